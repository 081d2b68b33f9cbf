//! Who has the keyboard, and who gets it back after a menu or a dialog.

use std::time::{Duration, Instant};

use egui::{Context, Popup};
use recto_page::Page;

use crate::window::input::pacing::{Pacing, Recipient};
use crate::window::panes::{source, source_text};
use crate::window::screens::Screen;

pub struct Keyboard {
    ctx: Context,
    /// Keys are kept until then, for a dialog that may be about to open.
    held_until: Option<Instant>,
    target: InputTarget,
    /// The focus is given back only once, so that a target that cannot take it is not asked for ever.
    has_returned_focus: bool,
}

/// Where the user was last typing. The focus goes back there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputTarget {
    Page,
    Tree,
    SourceText,
    Stylesheet,
}

impl Keyboard {
    pub fn new(ctx: &Context) -> Self {
        Self {
            ctx: ctx.clone(),
            held_until: None,
            target: InputTarget::Page,
            has_returned_focus: false,
        }
    }

    pub fn target(&self) -> InputTarget {
        self.target
    }

    pub fn set_target(&mut self, target: InputTarget) {
        self.target = target;
    }

    /// Keeps keys back, for at most this long, because what they are meant for is not there yet.
    pub fn hold_for(&mut self, longest: Duration) {
        self.held_until = Some(Instant::now() + longest);
    }

    pub fn release(&mut self) {
        self.held_until = None;
    }

    pub fn focus_page(&mut self, screen: &mut Screen) {
        self.target = InputTarget::Page;
        if let Ok(session) = screen.session_mut() {
            session.presentation_mut().page.focus();
            self.ctx.request_repaint();
        }
    }

    /// Tells the pacing what the next frame's keys will go to.
    pub fn expect_keys(&self, screen: &Screen, has_dialog: bool) {
        let hold = self.held_until.and_then(|end| end.checked_duration_since(Instant::now()));
        if let Some(wait) = hold {
            self.ctx.request_repaint_after(wait);
        }
        let recipient = match focused_page(screen) {
            _ if hold.is_some() || matches!(screen, Screen::Opening(_)) => Recipient::Nobody,
            Some(page) if page.has_waiting_input() => Recipient::BusyPage,
            Some(_) if !has_dialog => Recipient::Page,
            _ => Recipient::Control,
        };
        self.ctx.plugin_or_default::<Pacing>().lock().recipient = recipient;
    }

    /// Notes who has the focus, and gives it back when a menu, button or dialog is done with it.
    pub fn keep_focus(&mut self, screen: &mut Screen, has_dialog: bool) {
        if let Some(id) = self.ctx.memory(|memory| memory.focused()) {
            self.has_returned_focus = false;
            if id == source::focus_id() {
                self.target = InputTarget::Tree;
            } else if id == source_text::focus_id() {
                self.target = InputTarget::SourceText;
            } else if screen.designer().is_some_and(|designer| designer.has_focus(&self.ctx)) {
                self.target = InputTarget::Stylesheet;
            } else if focused_page(screen).is_some() {
                self.target = InputTarget::Page;
            }
            return;
        }
        let is_busy = has_dialog
            || Popup::is_any_open(&self.ctx)
            || self.ctx.input(|input| input.pointer.any_down());
        if is_busy {
            self.has_returned_focus = false;
        } else if !std::mem::replace(&mut self.has_returned_focus, true) {
            self.return_focus(screen);
        }
    }

    fn return_focus(&mut self, screen: &mut Screen) {
        // A pane that is hidden must not be given the focus, so the page is the fallback.
        match self.target {
            InputTarget::Tree if self.ctx.read_response(source::focus_id()).is_some() => {
                self.ctx.memory_mut(|memory| memory.request_focus(source::focus_id()));
            }
            InputTarget::SourceText
                if self.ctx.read_response(source_text::focus_id()).is_some() =>
            {
                self.ctx.memory_mut(|memory| memory.request_focus(source_text::focus_id()));
            }
            InputTarget::Stylesheet
                if screen.designer().is_some_and(|designer| designer.take_focus(&self.ctx)) => {}
            _ => self.focus_page(screen),
        }
    }
}

pub(super) fn focused_page(screen: &Screen) -> Option<&Page> {
    let presentations = screen.session().ok()?.presentations();
    presentations.iter().map(|presentation| &*presentation.page).find(|page| page.has_focus())
}
