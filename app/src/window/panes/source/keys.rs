//! The keyboard in the source tree.

use egui::{Event, EventFilter, Key, Modifiers, Ui};
use recto_author::Command;
use recto_engine::{NodeId, NodeKind};

use super::rows::{Row, inner_rows};
use super::{SourcePane, focus_id, removal};
use crate::session::Session;
use crate::window::commands::action::{EditAction, Prompt, Queue, ViewAction};

impl SourcePane {
    /// Acts on this frame's keys. `current` is the index of the selected row.
    pub(super) fn read_keys(
        &mut self,
        ui: &Ui,
        session: &Session,
        mut current: usize,
        queue: &mut Queue,
    ) {
        let filter = EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            escape: true,
            tab: false,
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(focus_id(), filter));
        for event in ui.input(|input| input.events.clone()) {
            let Some(Row { node, .. }) = self.rows.get(current) else { return };
            match event {
                Event::Key { key, modifiers, pressed: true, .. } => {
                    if let Some(target) = self.press(key, modifiers, current, session, queue) {
                        current = target.min(self.rows.count() - 1);
                        queue.push(EditAction::SelectNode(
                            self.rows.get(current).map_or(node, |row| row.node),
                        ));
                    }
                }
                Event::Text(text) if text == "*" => {
                    self.rows.set_all_expanded(session.tree(), node, true)
                }
                Event::Copy => queue.push(EditAction::Copy),
                Event::Cut => queue.push(EditAction::Cut),
                Event::Paste(text) => queue.push(EditAction::Paste(Some(text))),
                _ => {}
            }
            self.rows.refresh(session.document());
        }
    }

    /// Returns the row to move to, if the key moves.
    fn press(
        &mut self,
        key: Key,
        modifiers: Modifiers,
        at: usize,
        session: &Session,
        queue: &mut Queue,
    ) -> Option<usize> {
        let tree = session.tree();
        let node = self.rows.get(at)?.node;
        let is_branch = inner_rows(session.document(), node).next().is_some();
        let is_open = is_branch && self.rows.is_expanded(node);
        match key {
            Key::ArrowUp | Key::ArrowDown if modifiers.alt => {
                if let Some(command) = swap(session, node, key == Key::ArrowUp) {
                    queue.push(command);
                    queue.push(EditAction::SelectNode(node));
                }
            }
            Key::ArrowRight | Key::ArrowLeft if modifiers.shift => {
                self.rows.set_all_expanded(tree, node, key == Key::ArrowRight);
            }
            Key::ArrowUp => return at.checked_sub(1),
            Key::ArrowDown => return Some(at + 1),
            Key::PageUp => return Some(at.saturating_sub(self.rows_in_view)),
            Key::PageDown => return Some(at + self.rows_in_view),
            Key::Home => return Some(0),
            Key::End => return Some(usize::MAX),
            Key::ArrowRight if is_open => return Some(at + 1),
            Key::ArrowRight => self.rows.set_expanded(node, true),
            Key::ArrowLeft if is_open => self.rows.set_expanded(node, false),
            Key::ArrowLeft => return self.rows.index_of(tree, tree.parent(node)?),
            Key::F2 if tree.is_element(node) => queue.push(Prompt::Rename),
            Key::Enter | Key::F2 => self.activate(tree, node),
            Key::Insert => queue.push(Prompt::Insert),
            Key::Escape => queue.push(ViewAction::FocusPage),
            Key::Delete | Key::Backspace => {
                queue.push(removal(tree, node));
                return at.checked_sub(1);
            }
            _ => {}
        }
        None
    }
}

/// The move that takes a node past the row before or after it.
fn swap(session: &Session, node: NodeId, upwards: bool) -> Option<Command> {
    let tree = session.tree();
    let parent = tree.parent(node)?;
    let siblings: Vec<_> = inner_rows(session.document(), parent)
        .filter(|&row| tree.kind(row) != NodeKind::Attribute)
        .collect();
    let at = siblings.iter().position(|&sibling| sibling == node)?;
    let before = if upwards {
        Some(siblings[at.checked_sub(1)?])
    } else {
        tree.next_sibling(*siblings.get(at + 1)?)
    };
    Some(Command::Move { node, parent, before })
}
