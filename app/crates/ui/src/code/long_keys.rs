//! What keys do to a [`LongText`].

use egui::{Context, Event, ImeEvent, Key, Modifiers};

use super::completing::reindent;
use super::long_text::LongText;

/// Carries out events. It lasts from frame to frame.
#[derive(Default)]
pub struct Keys {
    /// The column that Up and Down aim for, across shorter rows.
    pub column: Option<usize>,
    /// What an input method has not committed yet.
    pub composing: String,
}

impl Keys {
    /// `page` is the number of rows in sight. Returns whether the event was meant for the text.
    pub fn read(&mut self, ctx: &Context, event: &Event, text: &mut LongText, page: usize) -> bool {
        let selection = text.selection();
        match event {
            Event::Text(typed) | Event::Paste(typed) | Event::Ime(ImeEvent::Commit(typed)) => {
                self.composing.clear();
                if !typed.is_empty() {
                    text.type_text(typed);
                }
            }
            Event::Ime(ImeEvent::Preedit { text, .. }) => self.composing.clone_from(text),
            Event::Copy | Event::Cut if !selection.is_empty() => {
                ctx.copy_text(text.as_str()[selection.clone()].into());
                if *event == Event::Cut {
                    text.replace(selection, "");
                }
            }
            &Event::Key { key, modifiers, pressed: true, .. } if self.composing.is_empty() => {
                return self.press(key, modifiers, text, page);
            }
            _ => return false,
        }
        self.column = None;
        true
    }

    fn press(&mut self, key: Key, modifiers: Modifiers, text: &mut LongText, page: usize) -> bool {
        let column = self.column.take();
        let selection = text.selection();
        let whole = text.as_str();
        let caret = text.caret();
        let row = text.rows.row_at(caret);
        let by_word = modifiers.ctrl || modifiers.alt;
        let collapses = !selection.is_empty() && !modifiers.shift;
        let target = match key {
            Key::ArrowLeft if collapses => selection.start,
            Key::ArrowRight if collapses => selection.end,
            Key::ArrowLeft => previous(whole, caret, by_word),
            Key::ArrowRight => next(whole, caret, by_word),
            Key::Home if modifiers.command => 0,
            Key::End if modifiers.command => whole.len(),
            Key::Home => {
                let range = text.rows.range(whole, row);
                let indented = range.end - whole[range.clone()].trim_start().len();
                if caret == indented { range.start } else { indented }
            }
            Key::End => in_row(text, row, usize::MAX),
            Key::ArrowUp | Key::ArrowDown | Key::PageUp | Key::PageDown => {
                let start = text.rows.range(whole, row).start;
                let column = column.unwrap_or_else(|| whole[start..caret].chars().count());
                self.column = Some(column);
                let distance = if matches!(key, Key::PageUp | Key::PageDown) { page } else { 1 };
                let row = match key {
                    Key::ArrowUp | Key::PageUp => row.saturating_sub(distance),
                    _ => (row + distance).min(text.rows.count() - 1),
                };
                in_row(text, row, column)
            }
            _ => return edit(key, modifiers, text),
        };
        text.select(if modifiers.shift { text.anchor() } else { target }, target);
        true
    }
}

fn edit(key: Key, modifiers: Modifiers, text: &mut LongText) -> bool {
    let selection = text.selection();
    let whole = text.as_str();
    let caret = text.caret();
    let by_word = modifiers.ctrl || modifiers.alt;
    match key {
        Key::A if modifiers.command => text.select(0, whole.len()),
        Key::Backspace | Key::Delete if !selection.is_empty() => text.replace(selection, ""),
        Key::Backspace => text.replace(previous(whole, caret, by_word)..caret, ""),
        Key::Delete => text.replace(caret..next(whole, caret, by_word), ""),
        Key::Enter => text.type_text("\n"),
        Key::Tab if modifiers.shift || whole[selection.clone()].contains('\n') => {
            let (shifted, lines) = reindent(whole, &selection, !modifiers.shift);
            text.edit_to(&shifted);
            text.select(lines.start, lines.end);
        }
        Key::Tab => text.type_text("\t"),
        _ => return false,
    }
    true
}

/// The offset of a column, or of the last place that is drawn in that row.
pub fn in_row(text: &LongText, row: usize, column: usize) -> usize {
    let whole = text.as_str();
    let range = text.rows.range(whole, row);
    let at = range.start + super::completing::byte_offset(&whole[range], column);
    if text.rows.row_at(at) == row { at } else { previous(whole, at, false) }
}

fn previous(text: &str, at: usize, by_word: bool) -> usize {
    let before = &text[..at];
    if by_word {
        let before = before.trim_end_matches(|c: char| !c.is_alphanumeric());
        return before.trim_end_matches(char::is_alphanumeric).len();
    }
    before.strip_suffix("\r\n").map_or(text.floor_char_boundary(at.saturating_sub(1)), str::len)
}

fn next(text: &str, at: usize, by_word: bool) -> usize {
    let after = &text[at..];
    if by_word {
        let after = after.trim_start_matches(|c: char| !c.is_alphanumeric());
        return text.len() - after.trim_start_matches(char::is_alphanumeric).len();
    }
    at + if after.starts_with("\r\n") { 2 } else { after.chars().next().map_or(0, char::len_utf8) }
}
