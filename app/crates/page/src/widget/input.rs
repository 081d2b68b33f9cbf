//! Collects keys and clicks, and lets them out in order when the page can answer them.
//!
//! Typing needs only the source, so it never waits. A move of the caret needs the page to show the
//! edits before it, so it waits for their update, and all later input waits behind it.

use std::collections::VecDeque;

use egui::{Event, ImeEvent, Key, Modifiers, PointerButton, Pos2, Response};

/// Presses that are nearer than this in time and place count as a double or triple click.
const MULTIPLE_CLICK_SECONDS: f64 = 0.45;
const MULTIPLE_CLICK_POINTS: f32 = 5.0;

#[derive(Clone, Debug)]
pub enum Input {
    Keyboard(Event),
    Press(Press),
    Drag(Pos2),
    Release(Modifiers),
}

#[derive(Clone, Copy, Debug)]
pub struct Press {
    pub at: Pos2,
    pub button: PointerButton,
    pub modifiers: Modifiers,
    /// 2 for the second press of a double click, and so on.
    pub count: u8,
}

#[derive(Default)]
pub struct InputQueue {
    pub waiting: VecDeque<Input>,
    /// Where the pointer is, while its button is down after a press in the page.
    pub dragging_at: Option<Pos2>,
    last_press: Option<(f64, Press)>,
}

impl InputQueue {
    /// Takes this frame's input. Keys that the page takes are seen by no later widget.
    pub fn collect(&mut self, response: &Response) {
        let context = &response.ctx;
        let (events, now) = context.input(|input| (input.events.clone(), input.time));
        for event in events {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if is_over(response, pos) =>
                {
                    response.request_focus();
                    self.press(Press { at: pos, button, modifiers, count: 1 }, now);
                }
                Event::PointerButton { pressed: false, modifiers, .. } => {
                    self.waiting.extend(self.dragging_at.take().map(|_| Input::Release(modifiers)));
                }
                Event::PointerMoved(at) if self.dragging_at.is_some_and(|old| old != at) => {
                    self.drag(at);
                }
                _ if is_keyboard(&event) && has_focus(response) => {
                    self.waiting.push_back(Input::Keyboard(event));
                }
                _ => {}
            }
        }
        if has_focus(response) {
            context.input_mut(|input| input.events.retain(|event| !is_keyboard(event)));
        }
    }

    pub fn drag(&mut self, at: Pos2) {
        self.waiting.pop_back_if(|last| matches!(last, Input::Drag(_)));
        self.waiting.push_back(Input::Drag(at));
        self.dragging_at = Some(at);
    }

    fn press(&mut self, mut press: Press, now: f64) {
        if let Some((then, last)) = self.last_press
            && now - then < MULTIPLE_CLICK_SECONDS
            && press.at.distance(last.at) < MULTIPLE_CLICK_POINTS
            && press.button == last.button
        {
            press.count = last.count % 3 + 1;
        }
        self.last_press = Some((now, press));
        self.dragging_at = (press.button == PointerButton::Primary).then_some(press.at);
        self.waiting.push_back(Input::Press(press));
    }
}

/// Whether a key press is a command, and not one whose character also arrives as text.
pub fn is_command(key: Key, modifiers: Modifiers) -> bool {
    let name = key.name();
    let is_modifier = ["Shift", "Control", "Alt", "Super"].iter().any(|m| name.starts_with(m));
    let is_function = name.strip_prefix('F').is_some_and(|rest| rest.parse::<u8>().is_ok());
    let is_chord = modifiers.alt || modifiers.ctrl || modifiers.command;
    !is_modifier
        && (is_chord || is_function || is_edit(key) || matches!(key, Key::Escape | Key::Insert))
}

/// Whether a key changes the text at the caret.
pub fn is_edit(key: Key) -> bool {
    matches!(key, Key::Enter | Key::Backspace | Key::Delete | Key::Tab)
}

/// Unlike [`Response::has_focus`], this holds while another program's window is in front.
pub fn has_focus(response: &Response) -> bool {
    response.ctx.memory(|memory| memory.has_focus(response.id))
}

/// Whether a press is for the page, and not for a menu or the edge of a pane that lies over it.
fn is_over(response: &Response, at: Pos2) -> bool {
    let context = &response.ctx;
    response.rect.contains(at)
        && context.layer_id_at(at).is_none_or(|top| top == response.layer_id)
        && context.dragged_id().is_none_or(|id| id == response.id)
}

fn is_keyboard(event: &Event) -> bool {
    matches!(event, Event::Text(_) | Event::Key { pressed: true, .. })
        || matches!(event, Event::Copy | Event::Cut | Event::Paste(_))
        || matches!(event, Event::Ime(ImeEvent::Preedit { .. } | ImeEvent::Commit(_)))
}
