//! Makes one press of a shortcut count once, in whatever order its keys are let go.

use egui::{Event, Key, Modifiers};

use crate::window::commands;

#[derive(Default)]
pub struct Chords {
    modifiers: Modifiers,
    /// The key of a command, while it is held.
    held: Option<HeldKey>,
    /// Whether the last event was a press that was dropped. Its text follows it.
    has_dropped_press: bool,
    /// Whether Ctrl alone has been down since V was last let go.
    was_ctrl_down: bool,
    /// Whether an event has told of the V that is down now.
    has_seen_v: bool,
}

struct HeldKey {
    /// The physical key where that is known, because Shift changes the logical one.
    key: Key,
    have_modifiers_changed: bool,
}

impl Chords {
    /// Passes an event on to `deliver`, unless it is the tail of a shortcut that has already run.
    pub fn filter(&mut self, event: Event, mut deliver: impl FnMut(Event)) {
        if let Event::ModifiersChanged(modifiers) = event {
            self.modifiers = modifiers;
        }
        if self.is_stale_repeat(&event) {
            return;
        }
        if self.ends_swallowed_paste(&event) {
            deliver(Event::Key {
                key: Key::V,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers: Modifiers::COMMAND,
            });
        }
        deliver(event);
    }

    /// A held key repeats with the modifiers of the moment. Without this, letting go of Shift first
    /// would turn Redo into Undo, and letting go of Ctrl would type the letter over the selection.
    fn is_stale_repeat(&mut self, event: &Event) -> bool {
        let follows_dropped_press = std::mem::take(&mut self.has_dropped_press);
        let (key, is_command) = match *event {
            Event::Text(_) => return follows_dropped_press,
            Event::Key { key, physical_key, pressed: true, modifiers, .. } => {
                (physical_key.unwrap_or(key), commands::for_key(key, modifiers).is_some())
            }
            Event::Key { key, physical_key, pressed: false, .. } => {
                self.held.take_if(|held| [Some(key), physical_key].contains(&Some(held.key)));
                return false;
            }
            // egui gives these in place of the press.
            Event::Cut if self.modifiers.command_only() => (Key::X, true),
            Event::Copy if self.modifiers.command_only() => (Key::C, true),
            Event::Paste(_) if self.modifiers.command_only() => (Key::V, true),
            Event::ModifiersChanged(_) => {
                self.held.iter_mut().for_each(|held| held.have_modifiers_changed = true);
                return false;
            }
            Event::WindowFocused(_) => {
                self.held = None;
                return false;
            }
            _ => return false,
        };
        match &self.held {
            Some(held) if held.key == key => self.has_dropped_press = held.have_modifiers_changed,
            _ if is_modifier(key) => {}
            _ => self.held = is_command.then_some(HeldKey { key, have_modifiers_changed: false }),
        }
        self.has_dropped_press
    }

    /// egui swallows Ctrl+V if the clipboard has no plain text, as when it has only HTML or an
    /// image. The one sign of it is a release of V whose press was never seen.
    fn ends_swallowed_paste(&mut self, event: &Event) -> bool {
        match *event {
            Event::ModifiersChanged(modifiers) => self.was_ctrl_down |= modifiers.command_only(),
            Event::Key { key: Key::V, pressed: true, .. } => self.has_seen_v = true,
            Event::Paste(_) => self.has_seen_v |= self.modifiers.command_only(),
            Event::Key { key: Key::V, pressed: false, modifiers, .. } => {
                let was_swallowed = self.was_ctrl_down && !self.has_seen_v;
                self.was_ctrl_down = modifiers.command_only();
                self.has_seen_v = false;
                return was_swallowed;
            }
            Event::Key { key, modifiers, .. } if !is_modifier(key) => {
                self.was_ctrl_down = modifiers.command_only();
            }
            // An input method swallows presses too, and so does another window.
            Event::Ime(_) | Event::WindowFocused(_) => self.was_ctrl_down = false,
            _ => {}
        }
        false
    }
}

fn is_modifier(key: Key) -> bool {
    ["Shift", "Control", "Alt", "Super"].iter().any(|name| key.name().starts_with(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays steps such as `+ctrl +V -V -ctrl` as the window system and egui would deliver them,
    /// and names what arrives. A second `+` of a key is its repeat.
    fn play(steps: &str, clipboard_has_text: bool) -> Vec<String> {
        let mut modifiers = Modifiers::NONE;
        let mut events = Vec::new();
        for step in steps.split(' ') {
            let pressed = step.starts_with('+');
            let Some(key) = Key::from_name(&step[1..]) else {
                match &step[1..] {
                    "ctrl" => (modifiers.ctrl, modifiers.command) = (pressed, pressed),
                    _ => modifiers.shift = pressed,
                }
                events.push(Event::ModifiersChanged(modifiers));
                continue;
            };
            if pressed && key == Key::V && modifiers.command_only() {
                events.extend(clipboard_has_text.then(|| Event::Paste("text".into())));
                continue;
            }
            events.push(Event::Key {
                key,
                physical_key: Some(key),
                pressed,
                repeat: false,
                modifiers,
            });
            events.extend((pressed && !modifiers.ctrl).then(|| Event::Text(key.name().into())));
        }
        let mut chords = Chords::default();
        let mut arrived = Vec::new();
        for event in events {
            chords.filter(event, |event| match event {
                Event::Key { key, modifiers, pressed: true, .. } => {
                    arrived
                        .extend(commands::for_key(key, modifiers).map(|found| found.label.into()));
                }
                Event::Paste(_) => arrived.push("Paste".into()),
                Event::Text(text) => arrived.push(text),
                _ => {}
            });
        }
        arrived
    }

    #[test]
    fn a_shortcut_runs_once_in_every_order_of_release() {
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        for (key, command) in [("V", "Paste as Plain Text"), ("Z", "Redo")] {
            let keys = ["ctrl", "shift", key];
            for (order, has_text) in orders.iter().flat_map(|order| [(order, true), (order, false)])
            {
                for repeats in [false, true] {
                    let mut steps = format!("+ctrl +shift +{key}");
                    let mut is_key_down = true;
                    for &index in order {
                        steps += &format!(" -{}", keys[index]);
                        is_key_down &= keys[index] != key;
                        if repeats && is_key_down {
                            steps += &format!(" +{key}");
                        }
                    }
                    assert_eq!(play(&steps, has_text), [command], "{steps}");
                }
            }
        }
    }

    #[test]
    fn each_paste_counts_once_whatever_the_clipboard_holds() {
        for (steps, expected) in [
            ("+ctrl +V -V -ctrl", &["Paste"][..]),
            ("+ctrl +V -ctrl -V", &["Paste"]),
            ("+ctrl +V -ctrl +ctrl -V -ctrl", &["Paste"]),
            ("+ctrl +V +shift -shift -V -ctrl", &["Paste"]),
            ("+ctrl +V -V +V -V -ctrl +V -V", &["Paste", "Paste", "V"]),
            ("+ctrl +A -A +V -V -ctrl", &["Select All", "Paste"]),
            ("+V +ctrl -V +S -S -ctrl", &["V", "Save"]),
            ("+ctrl -ctrl +V -V", &["V"]),
        ] {
            for has_text in [true, false] {
                assert_eq!(play(steps, has_text), expected, "{steps}");
            }
        }
    }

    #[test]
    fn a_shortcut_that_is_held_repeats_and_its_letter_can_be_typed_afterwards() {
        assert_eq!(play("+ctrl +Z +Z -ctrl +Z -Z +Z +Z -Z", true), ["Undo", "Undo", "Z", "Z"]);
    }
}
