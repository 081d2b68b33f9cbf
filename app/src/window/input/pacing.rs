//! Keeps fast typing in order.
//!
//! egui gives all of a frame's keys to the control that has the focus. On a slow frame, text typed
//! straight after Ctrl+F would land in the document. So a key that may move the focus gets a frame
//! of its own, and the keys after it wait until the focus has moved.

use std::collections::VecDeque;

use egui::{Context, Event, Key, Plugin, RawInput, Ui};

use super::chords::Chords;
use crate::window::commands;
use crate::window::commands::action::{Action, FindAction};

/// The longest way is back from a dialog: egui drops its focus, the window notices, the page takes
/// the focus, and only a frame later may it claim the arrows and Tab.
pub const FRAMES_TO_SETTLE: u8 = 5;

#[derive(Default)]
pub struct Pacing {
    pub recipient: Recipient,
    backlog: VecDeque<Event>,
    frames_to_wait: u8,
    /// Whether a key began the wait. Then clicks wait too.
    waits_for_key: bool,
    chords: Chords,
}

/// What the next keys will go to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Recipient {
    #[default]
    Control,
    Page,
    /// A page that has not answered the keys before them yet.
    BusyPage,
    /// What they are meant for is not there yet, such as a document that is being read.
    Nobody,
}

impl Pacing {
    pub fn is_idle(&self) -> bool {
        self.frames_to_wait == 0 && self.backlog.is_empty()
    }

    fn must_wait(&self, event: &Event, delivered: &[Event]) -> bool {
        let follows_keys = self.recipient == Recipient::BusyPage || delivered.iter().any(is_key);
        if matches!(event, Event::PointerButton { pressed: true, .. }) {
            return delivered.iter().any(is_key) || (self.frames_to_wait > 0 && self.waits_for_key);
        }
        is_key(event)
            && (self.frames_to_wait > 0
                || self.recipient == Recipient::Nobody
                || (follows_keys && self.may_move_focus(event)))
    }

    fn may_move_focus(&self, event: &Event) -> bool {
        let Event::Key { key, modifiers, pressed: true, .. } = *event else {
            return matches!(event, Event::PointerButton { pressed: false, .. });
        };
        let in_page = matches!(self.recipient, Recipient::Page | Recipient::BusyPage);
        match commands::for_key(key, modifiers).map(|command| &command.action) {
            Some(Action::Author(_) | Action::Edit(_)) => !in_page,
            Some(Action::Find(FindAction::Next | FindAction::Previous)) => false,
            Some(_) => true,
            None if in_page => key == Key::Escape,
            None => matches!(key, Key::Escape | Key::Enter | Key::Tab | Key::F2 | Key::Insert),
        }
    }
}

impl Plugin for Pacing {
    fn debug_name(&self) -> &'static str {
        "pacing"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        for event in input.events.drain(..) {
            self.chords.filter(event, |event| self.backlog.push_back(event));
        }
        self.frames_to_wait = self.frames_to_wait.saturating_sub(1);
        while self.backlog.front().is_some_and(|event| !self.must_wait(event, &input.events)) {
            input.events.extend(self.backlog.pop_front());
            if let Some(event) = input.events.last().filter(|event| self.may_move_focus(event)) {
                self.frames_to_wait = FRAMES_TO_SETTLE;
                self.waits_for_key = is_key(event);
            }
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        // While keys wait, the frames in between need not be painted.
        if self.frames_to_wait > 0 && self.backlog.iter().any(is_key) {
            ui.ctx().request_discard("keys are waiting");
        }
        if !self.is_idle() && self.recipient != Recipient::Nobody {
            ui.ctx().request_repaint();
        }
    }
}

fn is_key(event: &Event) -> bool {
    matches!(event, Event::Key { pressed: true, .. } | Event::Text(_))
        || matches!(event, Event::Copy | Event::Cut | Event::Paste(_))
        || matches!(event, Event::Ime(egui::ImeEvent::Commit(_)))
}
