//! Find and replace.

use recto_author::{Command, Query, Selection};
use recto_engine::Result;
use recto_session::refusal;
use recto_ui::widgets::counted;

use super::{Workbench, reveal_selection};
use crate::window::commands::action::FindAction;
use crate::window::messages::{Messages, Notice};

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
            FindAction::Replace(replacement) => {
                find.search(session);
                if find.current(session).is_some() {
                    let is_deletion = replacement.is_empty();
                    session.run(&if is_deletion {
                        Command::DeleteSelection
                    } else {
                        Command::Type(replacement)
                    })?;
                    find.search(session);
                }
                find.count_before(session.tree(), session.selection().focus)
            }
            FindAction::ReplaceAll(replacement) => {
                find.search(session);
                let count = counted(find.matches.len(), "match", "matches");
                session.run(&Command::ReplaceAll { query: find.query.clone(), replacement })?;
                messages.notify(Notice::news(format!("Replaced {count}")));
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
