//! Answers the input that is waiting: typing goes out as events, and moves become selections.

use egui::{Context, ImeEvent, Key, pos2, vec2};
use recto_author::Selection;
use recto_tree::NodeKind;

use super::input::{self, Input};
use super::reveal::ScrollTarget;
use super::{Event, PageFrame};
use crate::text::CaretPlace;
use crate::text::Motion;

/// Seconds after which moves stop waiting for an update, and make do with the page as it is.
const LONGEST_WAIT: f64 = 3.0;

/// The share of the screen that Page Up and Page Down move by.
const SCREEN_STEP: f32 = 0.85;

impl PageFrame<'_> {
    pub(super) fn answer_input(&mut self, context: &Context) {
        let is_mac = context.os() == egui::os::OperatingSystem::Mac;
        let waited = self.page.pending_since.map(|since| self.now - since);
        let mut awaits_update = waited.is_some_and(|waited| waited < LONGEST_WAIT);
        while let Some(input) = self.page.queue.waiting.pop_front() {
            let is_composing = !self.page.caret.composing.is_empty();
            let motion = match input {
                // While an input method composes, the keys are its own.
                Input::Keyboard(egui::Event::Key { .. }) if is_composing => continue,
                Input::Keyboard(egui::Event::Key { key, modifiers, .. }) => {
                    Motion::of(key, modifiers, is_mac).map(|motion| (motion, modifiers.shift))
                }
                _ => None,
            };
            if awaits_update && (motion.is_some() || !matches!(input, Input::Keyboard(_))) {
                self.page.queue.waiting.push_front(input);
                context.request_repaint_after_secs(0.02);
                return;
            }
            self.page.caret.moved_at = self.now;
            match (input, motion) {
                (_, Some((motion, extends))) => self.move_caret(motion, extends),
                (Input::Press(press), _) => self.press(press),
                (Input::Drag(at), _) => self.drag(at),
                (Input::Release(modifiers), _) => awaits_update |= self.release(modifiers),
                (Input::Keyboard(event), _) => awaits_update |= self.type_in(event),
            }
        }
    }

    /// Passes on a key that is not a move, and says whether it may change the source.
    fn type_in(&mut self, event: egui::Event) -> bool {
        let (event, is_edit) = match event {
            egui::Event::Ime(ImeEvent::Preedit { text, .. }) => {
                self.page.caret.composing = text;
                return false;
            }
            egui::Event::Text(text) | egui::Event::Ime(ImeEvent::Commit(text)) => {
                self.page.caret.composing.clear();
                if text.is_empty() {
                    return false;
                }
                (Event::Text(text), true)
            }

            egui::Event::Key { key: Key::Escape, .. } if self.page.grip.take().is_some() => {
                return false;
            }
            egui::Event::Key { key, modifiers, .. } if input::is_command(key, modifiers) => {
                let on_mark = self.erase_mark(key).filter(|_| modifiers.is_none());
                (on_mark.unwrap_or(Event::Key(key, modifiers)), input::is_edit(key))
            }
            egui::Event::Copy => (Event::Copy, false),
            egui::Event::Cut => (Event::Cut, true),
            egui::Event::Paste(text) => (Event::Paste(text), true),
            _ => return false,
        };
        if is_edit && !self.view.editable {
            return false;
        }
        if let Some(generated_click) = self.page.caret.generated_click.as_ref().filter(|_| is_edit)
        {
            self.events.push(generated_click.event.clone());
            return false;
        }

        self.page.scroll_target =
            is_edit.then_some(ScrollTarget::Caret).or(self.page.scroll_target.take());
        self.page.caret.is_command_running = !is_edit;
        self.page.caret.is_trailing = true;
        self.page.caret.column = None;
        self.events.push(event);
        self.may_have_edited = true;
        true
    }

    fn move_caret(&mut self, motion: Motion, extends: bool) {
        self.page.caret.generated_click = None;
        let source = self.view.source;
        // A node that is selected as a whole is left like any other selection.
        let whole = self.view.marked.filter(|&node| {
            source.parent(node).is_some() && source.kind(node) != NodeKind::Attribute
        });
        let selection = self.view.selection.or(whole.map(|node| Selection::of_node(source, node)));
        let Some(mut selection) = selection.filter(|_| self.view.editable) else {
            return self.scroll_by_key(motion);
        };
        if !extends && !selection.is_caret(source) {
            let (start, end) = selection.ordered(source);
            let is_rtl =
                self.caret_place().is_some_and(|s| self.text_map().paragraph(s.paragraph).is_rtl);
            let onward = match motion {
                Motion::Character(rightward) | Motion::Word(rightward) => rightward != is_rtl,
                Motion::Row(on) | Motion::RowEdge(on) | Motion::Screen(on) => on,
                Motion::DocumentEdge(on) => on,
            };
            selection = Selection::caret(if onward { end } else { start });
            self.select(selection);
            if matches!(motion, Motion::Character(_)) {
                self.page.scroll_target = Some(ScrollTarget::Caret);
                return;
            }
        }
        self.reveal_caret();
        let Some(from) = self.caret_place() else { return self.scroll_by_key(motion) };
        let column = self.page.caret.column.unwrap_or(self.text_map().caret_rect(from).left());
        let to = match motion {
            // A selection grows by characters: the edge of an element would add nothing to it.
            Motion::Character(rightward) if !extends => self.text_map().step(from, rightward),
            _ => self.destination(from, motion, column),
        };
        if let Some(to) = to {
            self.select_to(extends.then_some(selection.anchor), to);
            self.reveal_caret();
        }
        let is_vertical = matches!(motion, Motion::Row(_) | Motion::Screen(_));
        self.page.caret.column = is_vertical.then_some(column);
    }

    fn destination(&mut self, from: CaretPlace, motion: Motion, column: f32) -> Option<CaretPlace> {
        let text_map = self.text_map();
        match motion {
            Motion::Character(rightward) => text_map.beside(from, rightward),
            Motion::Word(rightward) => text_map.past_word(from, rightward),
            Motion::RowEdge(is_end) => text_map.row_edge(from, is_end),
            Motion::Row(down) => (text_map.vertical(from, column, down))
                .or_else(|| self.destination(from, Motion::Screen(down), column)),
            Motion::Screen(down) => {
                let before = self.page.preview.visible();
                let height = text_map.caret_rect(from).center().y - before.top();
                self.scroll_by_key(motion);
                let after = self.page.preview.visible();
                if after == before {
                    return self.text_map().outermost(down);
                }
                self.text_map().place_near(pos2(column, after.top() + height))
            }
            Motion::DocumentEdge(is_end) => {
                self.scroll_by_key(motion);
                self.text_map().outermost(is_end)
            }
        }
    }

    fn scroll_by_key(&mut self, motion: Motion) {
        let visible = self.page.preview.visible();
        let (distance, onward) = match motion {
            Motion::Row(down) => (40.0, down),
            Motion::Screen(down) => (SCREEN_STEP * visible.height(), down),
            Motion::RowEdge(is_end) | Motion::DocumentEdge(is_end) => (f32::MAX / 2.0, is_end),
            Motion::Character(_) | Motion::Word(_) => return,
        };
        self.scroll_to(visible.min + vec2(0.0, if onward { distance } else { -distance }));
    }
}
