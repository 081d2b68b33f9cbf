//! Where keys go: shortcuts, the focus, and the pacing that keeps fast typing in order.

use std::collections::VecDeque;

use egui::{Context, Event, Key, Popup, RawInput};

use super::action::{Action, FindAction, Queue};
use super::app::{App, Screen};
use super::commands::{self, Needs};
use super::panes::source;

/// A new dialog is measured in one frame, and takes the focus in the next.
const FRAMES_TO_SETTLE: u8 = 3;

#[derive(Default)]
pub struct Keyboard {
    backlog: VecDeque<Event>,
    frames_to_wait: u8,
    /// Whether the source tree had the focus more recently than a page.
    is_tree_home: bool,
    has_sent_focus_home: bool,
}

impl Keyboard {
    /// Holds back the input that follows a key which may move the focus, until it has moved.
    /// Otherwise text typed straight after Ctrl+F would land in the document on a slow frame.
    pub fn pace(&mut self, ctx: &Context, input: &mut RawInput, in_dialog: bool) {
        self.backlog.extend(input.events.drain(..));
        self.frames_to_wait = self.frames_to_wait.saturating_sub(1);
        let in_page = !in_dialog && !self.is_tree_home && !ctx.text_edit_focused();
        while self.frames_to_wait == 0
            && let Some(event) = self.backlog.pop_front()
        {
            if moves_focus(&event, in_page) {
                self.frames_to_wait = FRAMES_TO_SETTLE;
                // The key gets a frame to itself, after the text that came before it.
                if input.events.iter().any(|earlier| matches!(earlier, Event::Text(_))) {
                    self.backlog.push_front(event);
                    self.frames_to_wait = 1;
                    break;
                }
            }
            input.events.push(event);
        }
        if self.frames_to_wait > 0 || !self.backlog.is_empty() {
            ctx.request_repaint();
        }
    }
}

fn moves_focus(event: &Event, in_page: bool) -> bool {
    let Event::Key { key, modifiers, pressed: true, .. } = *event else { return false };
    match commands::for_key(key, modifiers).map(|command| &command.action) {
        Some(
            Action::Ask(_)
            | Action::File(_)
            | Action::View(_)
            | Action::Find(FindAction::Open { .. }),
        ) => true,
        Some(_) => false,
        None => {
            key == Key::Escape
                || (!in_page && matches!(key, Key::Enter | Key::Tab | Key::F2 | Key::Insert))
        }
    }
}

impl App {
    /// Queues the commands of this frame's keys. A page passes its own on, in order with its text.
    pub(super) fn read_shortcuts(&self, queue: &mut Queue) {
        if self.dialog.is_some() || self.focused_page().is_some() {
            return;
        }
        let in_field = self.ctx.text_edit_focused();
        self.ctx.input_mut(|input| {
            input.events.retain(|event| {
                let Event::Key { key, modifiers, pressed: true, .. } = *event else { return true };
                let command = commands::for_key(key, modifiers).filter(|command| {
                    self.is_enabled(command) && !(in_field && command.needs == Needs::Caret)
                });
                command.map(|command| queue.push(command.action.clone())).is_none()
            });
        });
    }

    /// Gives the focus back to the page or the tree when a menu, button or dialog is done with it.
    pub(super) fn keep_focus(&mut self) {
        let focused = self.ctx.memory(|memory| memory.focused());
        if let Some(id) = focused {
            self.keyboard.has_sent_focus_home = false;
            self.keyboard.is_tree_home = id == source::focus_id()
                || (self.keyboard.is_tree_home && self.focused_page().is_none());
            return;
        }
        let is_busy = self.dialog.is_some()
            || Popup::is_any_open(&self.ctx)
            || self.ctx.input(|i| i.pointer.any_down());
        if is_busy {
            self.keyboard.has_sent_focus_home = false;
        } else if !std::mem::replace(&mut self.keyboard.has_sent_focus_home, true) {
            self.focus_home();
        }
    }

    pub(super) fn focus_home(&mut self) {
        // A pane that is hidden must not be given the focus, so the page is the fallback.
        if self.keyboard.is_tree_home && self.ctx.read_response(source::focus_id()).is_some() {
            self.ctx.memory_mut(|memory| memory.request_focus(source::focus_id()));
        } else {
            self.focus_page();
        }
    }

    pub(super) fn focus_page(&mut self) {
        self.keyboard.is_tree_home = false;
        if let Screen::Editing(session) = &mut self.screen {
            session.presentation_mut().page.focus();
            self.ctx.request_repaint();
        }
    }

    fn focused_page(&self) -> Option<usize> {
        self.session()?.presentations.iter().position(|presentation| presentation.page.has_focus())
    }
}

#[cfg(test)]
mod tests {
    use egui::Modifiers;

    use super::*;

    #[test]
    fn text_on_either_side_of_a_shortcut_comes_in_frames_of_its_own() {
        let modifiers = Modifiers::COMMAND;
        let find =
            Event::Key { key: Key::F, physical_key: None, pressed: true, repeat: false, modifiers };
        let burst = [Event::Text("a".into()), find, Event::Text("b".into())];
        let (ctx, mut keyboard) = (Context::default(), Keyboard::default());
        let mut input = RawInput { events: burst.to_vec(), ..RawInput::default() };
        let frames = [(); 5].map(|()| {
            keyboard.pace(&ctx, &mut input, false);
            std::mem::take(&mut input.events)
        });
        assert_eq!(frames.concat(), burst);
        assert_eq!(frames.map(|events| events.len()), [1, 1, 0, 0, 1]);
    }
}
