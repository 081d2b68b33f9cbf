//! Where keys go: shortcuts and the focus.

use std::time::{Duration, Instant};

use egui::{Event, Popup};

use super::{App, Screen};
use crate::window::commands::action::Queue;
use crate::window::commands::{self, CommandState, Needs};
use crate::window::input::pacing::{Pacing, Recipient};
use crate::window::panes::source;

#[derive(Default)]
pub struct Keyboard {
    /// Keys are kept until then, for a dialog that may be about to open.
    held_until: Option<Instant>,
    typing: Typing,
    has_returned_focus: bool,
}

/// Where the user was last typing. The focus goes back there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Typing {
    #[default]
    Page,
    Tree,
    Stylesheet,
}

impl Keyboard {
    pub fn typing(&self) -> Typing {
        self.typing
    }

    pub fn set_typing(&mut self, typing: Typing) {
        self.typing = typing;
    }

    /// Keeps keys back, for at most this long, because what they are meant for is not there yet.
    pub fn hold_for(&mut self, longest: Duration) {
        self.held_until = Some(Instant::now() + longest);
    }

    pub fn release(&mut self) {
        self.held_until = None;
    }
}

impl App {
    /// Queues the commands of this frame's keys. A page passes its own on, in order with its text.
    pub(super) fn read_shortcuts(&self, queue: &mut Queue) {
        if self.messages.has_dialog() || self.focused_page().is_some() {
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

    /// Tells the pacing what the next frame's keys will go to.
    pub(super) fn expect_keys(&self) {
        let hold =
            self.keyboard.held_until.and_then(|end| end.checked_duration_since(Instant::now()));
        hold.into_iter().for_each(|wait| self.ctx.request_repaint_after(wait));
        let mut pages = self
            .session()
            .into_iter()
            .flat_map(|session| session.presentations().iter())
            .map(|presentation| &presentation.page);
        let recipient = match pages.find(|page| page.has_focus()) {
            _ if hold.is_some() || matches!(self.screen, Screen::Opening(_)) => Recipient::Nobody,
            Some(page) if page.has_waiting_input() => Recipient::BusyPage,
            Some(_) if !self.messages.has_dialog() => Recipient::Page,
            _ => Recipient::Control,
        };
        self.ctx.plugin_or_default::<Pacing>().lock().recipient = recipient;
    }

    /// Gives the focus back to the page or the tree when a menu, button or dialog is done with it.
    pub(super) fn keep_focus(&mut self) {
        let focused = self.ctx.memory(|memory| memory.focused());
        if let Some(id) = focused {
            self.keyboard.has_returned_focus = false;
            if id == source::focus_id() {
                self.keyboard.typing = Typing::Tree;
            } else if self.screen.designer().is_some_and(|designer| designer.has_focus(&self.ctx)) {
                self.keyboard.typing = Typing::Stylesheet;
            } else if self.focused_page().is_some() {
                self.keyboard.typing = Typing::Page;
            }
            return;
        }
        let is_busy = self.messages.has_dialog()
            || Popup::is_any_open(&self.ctx)
            || self.ctx.input(|i| i.pointer.any_down());
        if is_busy {
            self.keyboard.has_returned_focus = false;
        } else if !std::mem::replace(&mut self.keyboard.has_returned_focus, true) {
            self.return_focus();
        }
    }

    fn return_focus(&mut self) {
        // A pane that is hidden must not be given the focus, so the page is the fallback.
        if self.keyboard.typing == Typing::Tree
            && self.ctx.read_response(source::focus_id()).is_some()
        {
            self.ctx.memory_mut(|memory| memory.request_focus(source::focus_id()));
        } else if self.keyboard.typing != Typing::Stylesheet
            || !self.screen.designer().is_some_and(|designer| designer.take_focus(&self.ctx))
        {
            self.focus_page();
        }
    }

    pub(super) fn focus_page(&mut self) {
        self.keyboard.typing = Typing::Page;
        if let Ok(session) = self.screen.session_mut() {
            session.presentation_mut().page.focus();
            self.ctx.request_repaint();
        }
    }

    fn focused_page(&self) -> Option<usize> {
        self.session()?
            .presentations()
            .iter()
            .position(|presentation| presentation.page.has_focus())
    }
}
