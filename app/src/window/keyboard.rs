//! Where keys go: shortcuts and the focus.

use std::time::Instant;

use egui::{Event, Popup};

use super::action::Queue;
use super::app::{App, Screen};
use super::commands::{self, Needs};
use super::pacing::{Pacing, Recipient};
use super::panes::source;

#[derive(Default)]
pub struct Keyboard {
    /// Keys are kept until then, for a dialog that may be about to open.
    pub held_until: Option<Instant>,
    pub(super) home: Home,
    has_sent_focus_home: bool,
}

/// Where the user was last typing. The focus goes back there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Home {
    #[default]
    Page,
    Tree,
    Stylesheet,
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

    /// Tells the pacing what the next frame's keys will go to.
    pub(super) fn expect_keys(&self) {
        let hold =
            self.keyboard.held_until.and_then(|end| end.checked_duration_since(Instant::now()));
        hold.into_iter().for_each(|wait| self.ctx.request_repaint_after(wait));
        let mut pages = self.session().into_iter().flat_map(|s| &s.presentations).map(|p| &p.page);
        let recipient = match pages.find(|page| page.has_focus()) {
            _ if hold.is_some() || matches!(self.screen, Screen::Opening(_)) => Recipient::Nobody,
            Some(page) if page.has_waiting_input() => Recipient::BusyPage,
            Some(_) if self.dialog.is_none() => Recipient::Page,
            _ => Recipient::Control,
        };
        self.ctx.plugin_or_default::<Pacing>().lock().recipient = recipient;
    }

    /// Gives the focus back to the page or the tree when a menu, button or dialog is done with it.
    pub(super) fn keep_focus(&mut self) {
        let focused = self.ctx.memory(|memory| memory.focused());
        if let Some(id) = focused {
            self.keyboard.has_sent_focus_home = false;
            if id == source::focus_id() {
                self.keyboard.home = Home::Tree;
            } else if self.designer.has_focus(&self.ctx) {
                self.keyboard.home = Home::Stylesheet;
            } else if self.focused_page().is_some() {
                self.keyboard.home = Home::Page;
            }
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
        if self.keyboard.home == Home::Tree && self.ctx.read_response(source::focus_id()).is_some()
        {
            self.ctx.memory_mut(|memory| memory.request_focus(source::focus_id()));
        } else if self.keyboard.home != Home::Stylesheet || !self.designer.take_focus(&self.ctx) {
            self.focus_page();
        }
    }

    pub(super) fn focus_page(&mut self) {
        self.keyboard.home = Home::Page;
        if let Screen::Editing(session) = &mut self.screen {
            session.presentation_mut().page.focus();
            self.ctx.request_repaint();
        }
    }

    fn focused_page(&self) -> Option<usize> {
        self.session()?.presentations.iter().position(|presentation| presentation.page.has_focus())
    }
}
