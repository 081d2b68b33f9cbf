//! Finding and replacing in all the documents of the open folder.

use std::collections::BTreeMap;
use std::sync::Arc;

use recto_author::{Query, Replacement};
use recto_engine::{Result, Url};
use recto_session::folder::{Hit, ProjectReplacement, ProjectSearch, Scope, TextChange};
use recto_session::stored::{file_name, real_path, relative_path};
use recto_session::{refusal, wrapping_in};
use recto_ui::widgets::counted;

use super::background::Finished;
use super::open::OpenHandler;
use crate::session::waker;
use crate::window::commands::action::{Action, Destination};
use crate::window::commands::folder::FolderAction;
use crate::window::commands::tabs::{TabAction, TabId};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Banner;
use crate::window::settings::preferences::Switch;

impl OpenHandler<'_> {
    pub(super) fn search_project(&mut self, query: Query) -> Result<()> {
        let scope = self.scope()?;
        let waker = waker(self.ctx);
        let search = (!query.text.is_empty()).then(|| ProjectSearch::start(scope, query, &waker));
        self.require_folder()?.search.set_search(search);
        Ok(())
    }

    pub(super) fn go_to_hit(&mut self, hit: Hit) -> Result<()> {
        self.next.push(TabAction::Open(Destination::File(hit.document.clone())));
        self.require_folder()?.search.choose(hit);
        Ok(())
    }

    pub(super) fn plan_replacement(
        &mut self,
        query: Query,
        replacement: Replacement,
    ) -> Result<()> {
        let scope = self.scope()?;
        let wrapping =
            wrapping_in(&scope.project, self.settings.preferences.is_on(Switch::Wrapping));
        self.background.spawn(move || {
            Finished::PlanningReplacement(ProjectReplacement::plan(
                scope,
                &query,
                &replacement,
                wrapping,
            ))
        })?;
        self.require_folder()?.search.is_planning = true;
        Ok(())
    }

    /// Shows every line that would change, and asks.
    pub fn finish_planning(&mut self, plan: Result<ProjectReplacement>) -> Result<()> {
        let Some(folder) = self.folder else { return Ok(()) };
        folder.search.is_planning = false;
        let root = real_path(folder.project().root());
        let plan = plan?;
        let left = what_is_left(&plan);
        if plan.changes.is_empty() {
            return Err(refusal(format!("There is nothing to replace.{left}")));
        }
        if self.messages.has_dialog() {
            return Err(refusal("Nothing was replaced, because another dialog was open"));
        }
        let open = plan.changes.iter().filter(|it| self.tab_with_file(it).is_some()).count();
        let text = consequences(open, plan.changes.len() - open) + &left;
        let mut question = Question::new(text);
        for TextChange { file, before, after } in &plan.changes {
            let name = relative_path(&root, file).unwrap_or_else(|| file_name(file));
            question = question.changing(&name, before, after);
        }
        let title = format!("Replace in {}?", counted(plan.changes.len(), "file", "files"));
        let question = question
            .answer("Cancel", Action::CloseDialog)
            .answer("Replace", FolderAction::Replace(plan.changes.into()));
        self.messages.open_dialog(Dialog::new(title, question));
        Ok(())
    }

    pub(super) fn replace_in_project(&mut self, changes: &[TextChange]) -> Result<()> {
        self.change_texts(changes, "Replaced the matches in")?;
        let undoing: Arc<[TextChange]> =
            changes.iter().cloned().map(TextChange::reversed).collect();
        self.require_folder()?.search.undoing = Some(undoing);
        Ok(())
    }

    pub(super) fn undo_replacement(&mut self) -> Result<()> {
        let undoing = self.require_folder()?.search.undoing.clone();
        let undoing = undoing.ok_or_else(|| refusal("Nothing has been replaced"))?;
        self.change_texts(&undoing, "Took the replacement back in")?;
        self.require_folder()?.search.undoing = None;
        Ok(())
    }

    fn scope(&mut self) -> Result<Scope> {
        self.tabs.collect(self.screen);
        let root = self.require_folder()?.project().root().to_owned();
        Ok(Scope {
            project: self.projects.open(&root),
            unsaved: self.tabs.shared().unsaved_states(),
        })
    }

    fn tab_with_file(&self, change: &TextChange) -> Option<TabId> {
        self.tabs.find(self.screen, |screen| {
            screen.session().is_ok_and(|session| session.url_of_file(&change.file).is_some())
        })
    }

    /// Edits each file in a tab that has it, and writes the others.
    fn change_texts(&mut self, changes: &[TextChange], outcome: &str) -> Result<()> {
        let front = self.tabs.front();
        let changed = self.change_in_tabs_and_on_disk(changes);
        self.show_tab(front);
        changed?;
        let files = counted(changes.len(), "file", "files");
        self.messages.open_banner(Banner::info(format!("{outcome} {files}.")));
        self.next.push(FolderAction::Refresh);
        let query = self.require_folder()?.search.query().clone();
        self.search_project(query)
    }

    /// Only the tab in front may be edited, so each comes there: once to be checked, so that
    /// nothing is changed unless all can be, and once for its edits.
    fn change_in_tabs_and_on_disk(&mut self, changes: &[TextChange]) -> Result<()> {
        let mut by_tab: BTreeMap<Option<TabId>, Vec<&TextChange>> = BTreeMap::new();
        for change in changes {
            by_tab.entry(self.tab_with_file(change)).or_default().push(change);
        }
        let closed = by_tab.remove(&None).unwrap_or_default();
        let mut edits = Vec::new();
        for (tab, changes) in by_tab.into_iter().filter_map(|(tab, all)| Some((tab?, all))) {
            self.tabs.show(tab, self.screen, self.messages);
            let session = self.screen.session()?;
            let new_text = |change: &TextChange| -> Result<(Url, String)> {
                let url = session.url_of_file(&change.file);
                let url = url.ok_or_else(|| refusal("A document has changed meanwhile"))?;
                change.require_unchanged(session.document().text_of(url).as_deref())?;
                Ok((url.clone(), change.after.clone()))
            };
            edits.push((tab, changes.into_iter().map(new_text).collect::<Result<Vec<_>>>()?));
        }
        TextChange::write_all(closed)?;
        for (tab, texts) in edits {
            self.tabs.show(tab, self.screen, self.messages);
            self.screen.session_mut()?.replace_texts(&texts)?;
        }
        Ok(())
    }
}

fn consequences(open: usize, closed: usize) -> String {
    let edited = "edited there, and left for you to save.";
    let written = "written at once. Undo the Last Replacement takes that back.";
    match (open, closed) {
        (_, 0) => format!("What is open in tabs is {edited}"),
        (0, _) => format!("What no tab has open is {written}"),
        _ => format!("What is open in tabs ({open}) is {edited} The rest ({closed}) is {written}"),
    }
}

/// Sentences, each after a space, on the matches that stay.
fn what_is_left(plan: &ProjectReplacement) -> String {
    let mut text = String::new();
    if plan.with_skipped > 0 {
        text += &format!(
            " Matches in entity references, in text files or across files are skipped in {}.",
            counted(plan.with_skipped, "document", "documents")
        );
    }
    if let Some(first) = plan.failures.first() {
        let count = counted(plan.failures.len(), "document", "documents");
        text += &format!(" Recto cannot read or change {count}. The first: {first}");
    }
    text
}
