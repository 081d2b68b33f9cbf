//! Find and replace.

use recto_author::{Command, Query, ReplaceReport, Replacement, Search, Selection, attribute_of};
use recto_engine::Result;
use recto_session::refusal;

use super::{Workbench, reveal_selection};
use crate::session::Session;
use crate::window::commands::action::FindAction;
use crate::window::messages::{Messages, Notice};
use crate::window::panes::find::{FindBar, selected_range};

impl Workbench {
    pub fn run_find(&mut self, action: FindAction, messages: &mut Messages) -> Result<()> {
        let session = &mut self.session;
        let find = &mut self.find;
        let (start, end) = selected_range(session);
        let index = match action {
            FindAction::Open { replace } => {
                find.open(replace, session.selection().ordered(session.tree()).0);
                // While a match is selected, the expression that found it is what the author wants.
                let keeps_query = find.query.is_regex && find.current(session).is_some();
                if let Some(text) = session.selected_phrase().filter(|_| !keeps_query) {
                    find.set_query(Query { text, is_regex: false, ..find.query.clone() }, session);
                }
                return Ok(());
            }
            FindAction::Close => {
                find.is_open = false;
                return Ok(());
            }
            FindAction::Search(query) => {
                find.set_query(query, session);
                let origin =
                    find.origin.filter(|origin| origin.is_in(session.tree())).unwrap_or(start);
                if find.matches.is_empty() {
                    // What matched a shorter query must not stay selected, to be typed over.
                    session.select(Selection::caret(origin));
                    return Ok(());
                }
                find.count_before(session.tree(), origin)
            }
            FindAction::Select(index) => index,
            FindAction::Show(query, hit) => {
                find.set_query(query, session);
                let index = hit.find_among(session.document(), &find.matches);
                index.ok_or_else(|| refusal("The document no longer has that text"))?
            }
            FindAction::Next => {
                find.search(session);
                find.count_before(session.tree(), end)
            }
            FindAction::Previous => {
                find.search(session);
                (find.count_before(session.tree(), start) + find.matches.len()).saturating_sub(1)
            }
            FindAction::Replace(text) => {
                find.search(session);
                if let Some(index) = find.current(session) {
                    let report = replace_one(session, find, index, text)?;
                    find.search(session);
                    tell(&report, find, messages);
                    if find.matches.is_empty() {
                        return Ok(());
                    }
                }
                find.count_before(session.tree(), selected_range(session).1)
            }
            FindAction::ReplaceAll(text) => {
                let rewrites = Search::new(&find.query)?.rewrites(session.document(), &text)?;
                let changed: Vec<Selection> = rewrites.iter().map(|it| it.changed).collect();
                let replacement = Replacement { text, ..find.replacement.clone() };
                let report = replacement.report(session.document(), &changed);
                // With no match at all, the command's refusal says so.
                if report.replaced.count > 0 || changed.is_empty() {
                    session.run(&Command::ReplaceAll { query: find.query.clone(), replacement })?;
                }
                tell(&report, find, messages);
                return Ok(());
            }
        };
        let index =
            index.checked_rem(find.matches.len()).ok_or_else(|| refusal("No more matches"))?;
        match attribute_of(session.tree(), find.matches[index]) {
            Some(attribute) => session.select_node(attribute),
            None => session.select(find.matches[index]),
        }
        reveal_selection(session);
        Ok(())
    }
}

fn replace_one(
    session: &mut Session,
    find: &FindBar,
    index: usize,
    text: String,
) -> Result<ReplaceReport> {
    let mut rewrites = Search::new(&find.query)?.rewrites(session.document(), &text)?.into_iter();
    let rewrite = rewrites.find(|rewrite| rewrite.found == find.matches[index]);
    let rewrite = rewrite.ok_or_else(|| refusal("The selection is no longer a match"))?;
    let replacement = Replacement { text: rewrite.text, ..find.replacement.clone() };
    let report = replacement.report(session.document(), &[rewrite.changed]);
    if report.replaced.count == 0 {
        return Ok(report);
    }
    let tree = session.tree();
    let attribute = attribute_of(tree, rewrite.found);
    match attribute.and_then(|attribute| Some((tree.parent(attribute)?, tree.name(attribute)))) {
        Some((element, name)) => {
            let name = name.qualified().into();
            session.run(&Command::SetAttribute { element, name, value: Some(replacement.text) })?;
        }
        None => {
            session.select(rewrite.changed);
            session.run(&Command::Replace(replacement))?;
        }
    }
    Ok(report)
}

/// The status line is short and soon says something else, so the bar keeps what must not be missed.
fn tell(report: &ReplaceReport, find: &mut FindBar, messages: &mut Messages) {
    let has_news = report.skipped() > 0 || !report.replaced.names.is_empty();
    find.remark = has_news.then(|| report.to_string());
    messages.notify(Notice::info(report.to_string()));
}
