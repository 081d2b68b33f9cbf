//! Actions on the text and the selection.

use egui::Context;
use recto_author::{Clipboard, Command, Outcome, Position, Selection};
use recto_engine::{Location, Result};
use recto_session::{Speller, refusal};
use recto_xslt::Site;
use url::Url;

use super::background::Background;
use super::background::Finished;
use crate::window::commands::action::Queue;
use crate::window::commands::action::{EditAction, FileAction, FindAction, PathPurpose};
use crate::window::dialogs::crossing;
use crate::window::input::clipboard::SystemClipboard;
use crate::window::messages::Messages;
use crate::window::messages::Notice;
use crate::window::panes::problems::short_place;
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::settings::UserSettings;
use crate::window::settings::preferences::Switch;
use crate::window::workbench::{all_text, first_text, reveal_selection, selection_for_click};

pub struct EditHandler<'a> {
    pub ctx: &'a Context,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub background: &'a Background,
    pub speller: &'a Speller,
    pub keyboard: &'a mut Keyboard,
    pub clipboard: &'a mut SystemClipboard,
    pub next: &'a mut Queue,
}

impl EditHandler<'_> {
    /// Runs a command that changes the document, such as typing, at the selection.
    pub fn run_author(&mut self, command: &Command) -> Result<()> {
        self.run_author_with_consent(command, &[])
    }

    /// Runs a command, or asks first if it would change other files than its own and these.
    fn run_author_with_consent(&mut self, command: &Command, agreed_files: &[Url]) -> Result<()> {
        let session = self.screen.session_mut()?;
        // A new element goes after a selected node, not in its place.
        if let (Command::Insert(_), Some(node)) = (command, session.selected_node()) {
            session.select(Selection::caret(Position::after(session.tree(), node)));
        }
        session.set_wraps_lines(self.settings.preferences.is_on(Switch::Wrapping));
        match session.perform(command, agreed_files)? {
            Outcome::Done { notices, .. } if notices.is_empty() => {}
            Outcome::Done { notices, .. } => {
                self.messages.notify(Notice::warning(notices.join(". ")))
            }
            Outcome::NeedsConsent(crossing) => {
                self.messages.open_dialog(crossing::question(crossing));
                return Ok(());
            }
        }
        if matches!(command, Command::IncludeChapter { .. } | Command::Include { .. }) {
            session.watch_files();
        }
        if session.selected_node().is_none() {
            reveal_selection(session);
        }
        Ok(())
    }

    pub fn run_edit(&mut self, action: EditAction) -> Result<()> {
        let session = self.screen.session_mut()?;
        match action {
            EditAction::Undo => {
                session.undo()?;
                reveal_selection(session);
            }
            EditAction::Redo => {
                session.redo()?;
                reveal_selection(session);
            }
            EditAction::Copy | EditAction::Cut if session.selection().is_caret(session.tree()) => {}
            EditAction::Copy | EditAction::Cut => {
                self.clipboard
                    .put(self.ctx, recto_author::copy(session.document(), session.selection()));
                if action == EditAction::Cut {
                    self.run_author(&Command::Cut)?;
                }
            }
            EditAction::CopySource => {
                let copy = recto_author::copy(session.document(), session.selection());
                let fragment = copy.fragment.ok_or_else(|| refusal("Select something first"))?;
                let text = fragment.to_source();
                self.clipboard
                    .put(self.ctx, Clipboard { text, html: None, fragment: Some(fragment) });
            }
            EditAction::Paste(delivered) => match self.clipboard.get(delivered) {
                Some(content) => self.run_author(&Command::Paste(content))?,
                None if self.clipboard.image().is_some() => {
                    self.next.push(FileAction::Choose(PathPurpose::PastedImage))
                }
                None => return Err(refusal("The clipboard is empty")),
            },
            EditAction::PasteAsText => {
                let text =
                    self.clipboard.get(None).ok_or_else(|| refusal("The clipboard is empty"))?.text;
                self.run_author(&Command::PasteText(text))?;
            }
            EditAction::Select(selection) => {
                session.select(selection);
                let active = session.presentations().active();
                let others = session
                    .presentations_mut()
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| *index != active);
                others.for_each(|(_, presentation)| presentation.page.reveal_selection());
            }
            EditAction::SelectNode(node) => {
                session.select_node(node);
                reveal_selection(session);
            }
            EditAction::PickNode(node) => session.select_node(node),
            EditAction::PickOutput(node) if session.tree().contains(node) => {
                session.select_node_with(node, selection_for_click(session.tree(), node));
            }
            EditAction::PickOutput(_) => {}
            EditAction::SelectParent => {
                let parent = session.selected_node().and_then(|node| session.tree().parent(node));
                session.select_node(parent.unwrap_or_else(|| session.current_element()));
            }
            EditAction::SelectAll => {
                if let Some(all) = all_text(session.tree()) {
                    session.select(all);
                }
            }
            EditAction::GoTo(node) if session.tree().contains(node) => {
                match first_text(session.tree(), node) {
                    Some(start) => session.select(Selection::caret(start)),
                    None => session.select_node(node),
                }
                for presentation in session.presentations_mut().iter_mut() {
                    presentation.prioritize(node);
                    presentation.page.reveal(node);
                }
                self.keyboard.focus_page(self.screen);
            }
            EditAction::GoTo(_) => {}
            EditAction::NextProblem => {
                let tree = session.tree();
                let here = session.current_node();
                let nodes = session
                    .problems()
                    .iter()
                    .filter_map(|problem| problem.node)
                    .filter(|&node| tree.contains(node));
                // Those after the caret come first, so that the search wraps around.
                let next = nodes
                    .min_by_key(|&node| (tree.order(node) <= tree.order(here), tree.order(node)));
                session.select_node(
                    next.ok_or_else(|| refusal("The document has no validity problems"))?,
                );
                reveal_selection(session);
            }
            EditAction::Unwrap => {
                let element = session.current_element();
                self.run_author(&Command::Unwrap(element))?;
            }
            EditAction::RemoveElement => {
                let element = session.current_element();
                self.run_author(&Command::Remove(element))?;
            }
            EditAction::At(selection, command) => {
                if !selection.is_in(session.tree()) {
                    return Err(refusal("That place is no longer in the document"));
                }
                session.select(selection);
                self.run_author(&command)?;
            }
            EditAction::Agree(crossing) => {
                // Another program may have changed a file while the question was open.
                let document = session.document();
                let is_current = crossing
                    .changes
                    .iter()
                    .all(|change| document.text_of(&change.file).as_ref() == Some(&change.before));
                if !is_current || crossing.selection != session.selection() {
                    return Err(refusal("The document has changed since this question was asked"));
                }
                self.run_author_with_consent(&crossing.command, &crossing.files())?;
            }
            EditAction::LearnWord(word) => {
                self.settings.preferences.words.insert(word);
                self.messages.warn_if_failed(self.settings.save());
            }
            EditAction::LearnProjectWord(word) => self.speller.add_to_word_list(&word)?,
            EditAction::ExplainGenerated(site) => self.explain_generated(site)?,
        }
        Ok(())
    }

    pub fn run_find(&mut self, action: FindAction) -> Result<()> {
        let returns_to_page =
            matches!(action, FindAction::Close | FindAction::Select(_) | FindAction::Show(..));
        self.screen.workbench_mut()?.run_find(action, self.messages)?;
        if returns_to_page {
            self.keyboard.focus_page(self.screen);
        }
        Ok(())
    }

    fn explain_generated(&mut self, site: Site) -> Result<()> {
        let (sender, receiver) = std::sync::mpsc::channel();
        self.screen
            .session()?
            .presentation()
            .ask(move |transformation| sender.send(transformation.describe(site)).is_ok());
        self.background.spawn(move || {
            Finished::Explaining(receiver.recv().ok().and_then(|description| description.location))
        })
    }

    pub fn finish_explaining(&mut self, location: Option<Location>) {
        let place =
            location.map(|place| format!(", at {}", short_place(&place))).unwrap_or_default();
        let text = format!("The stylesheet generates this text{place}. It cannot be typed in.");
        self.messages.notify(Notice::info(text));
    }
}
