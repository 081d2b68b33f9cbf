//! Find and replace.

use recto_author::{Command, Query, ReplaceReport, Replacement, Selection};
use recto_engine::Result;
use recto_session::refusal;

use super::{Workbench, reveal_selection};
use crate::window::commands::action::FindAction;
use crate::window::messages::{Messages, Notice};
use crate::window::panes::find::FindBar;

impl Workbench {
    pub fn run_find(&mut self, action: FindAction, messages: &mut Messages) -> Result<()> {
        let session = &mut self.session;
        let find = &mut self.find;
        let (start, end) = session.selection().ordered(session.tree());
        let index = match action {
            FindAction::Open { replace } => {
                find.open(replace, start);
                if let Some(text) = session.selected_phrase() {
                    find.set_query(Query { text, ..find.query.clone() }, session);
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
                if find.current(session).is_some() {
                    let replacement = Replacement { text, ..find.replacement.clone() };
                    let report = replacement.report(session.document(), &[session.selection()]);
                    if report.replaced.count > 0 {
                        session.run(&Command::Replace(replacement))?;
                        find.search(session);
                    }
                    tell(&report, find, messages);
                    if find.matches.is_empty() {
                        return Ok(());
                    }
                }
                let (_, end) = session.selection().ordered(session.tree());
                find.count_before(session.tree(), end)
            }
            FindAction::ReplaceAll(text) => {
                find.search(session);
                let replacement = Replacement { text, ..find.replacement.clone() };
                let report = replacement.report(session.document(), &find.matches);
                // With no match at all, the command's refusal says so.
                if report.replaced.count > 0 || find.matches.is_empty() {
                    session.run(&Command::ReplaceAll { query: find.query.clone(), replacement })?;
                }
                tell(&report, find, messages);
                return Ok(());
            }
        };
        let index =
            index.checked_rem(find.matches.len()).ok_or_else(|| refusal("No more matches"))?;
        session.select(find.matches[index]);
        reveal_selection(session);
        Ok(())
    }
}

/// The status line is short and soon says something else, so the bar keeps what must not be missed.
fn tell(report: &ReplaceReport, find: &mut FindBar, messages: &mut Messages) {
    let has_news = report.skipped() > 0 || !report.replaced.names.is_empty();
    find.remark = has_news.then(|| report.to_string());
    messages.notify(Notice::info(report.to_string()));
}
