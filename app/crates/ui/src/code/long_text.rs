//! An XML text of any length with its selection. An edit costs about as much as its own lines.

use std::ops::Range;

use recto_xml::scan::{self, Token, TokenKind};

use super::completing::CompletingBuffer;
use super::rows::Rows;

/// The least number of bytes between two places from which colouring can start.
const RESTART_DISTANCE: usize = 1000;

#[derive(Default)]
pub struct LongText {
    buffer: CompletingBuffer,
    pub(super) rows: Rows,
    /// The starts of some tags, as far as the text has been looked at.
    restarts: Vec<usize>,
    anchor: usize,
    caret: usize,
    /// What takes back each edit since [`LongText::reset`], and what makes it again.
    undoing: Vec<Splice>,
    redoing: Vec<Splice>,
}

struct Splice {
    range: Range<usize>,
    text: String,
}

impl LongText {
    pub fn as_str(&self) -> &str {
        &self.buffer.text
    }

    pub fn anchor(&self) -> usize {
        self.anchor
    }

    pub fn caret(&self) -> usize {
        self.caret
    }

    pub fn selection(&self) -> Range<usize> {
        self.anchor.min(self.caret)..self.anchor.max(self.caret)
    }

    pub fn select(&mut self, anchor: usize, caret: usize) {
        let text = &self.buffer.text;
        [self.anchor, self.caret] = [anchor, caret].map(|at| {
            let at = text.floor_char_boundary(at);
            at - usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
        });
    }

    /// The offset of a line and a column, both counted from 1.
    pub fn offset_of(&self, line: usize, column: usize) -> usize {
        let text = self.as_str();
        let start = self.rows.line_start(line.saturating_sub(1)).unwrap_or(text.len());
        start + super::completing::byte_offset(&text[start..], column.saturating_sub(1))
    }

    /// Whether there is an edit since the last [`LongText::reset`].
    pub fn is_edited(&self) -> bool {
        !self.undoing.is_empty()
    }

    /// It grows with each edit.
    pub fn edit_count(&self) -> usize {
        self.undoing.len()
    }

    /// Takes a text from elsewhere, and forgets the edits. The selection stays at its words.
    pub fn reset(&mut self, text: &str) {
        let (old, new) = scan::changed_ranges(self.as_str(), text);
        let moved = |at: usize| match at {
            _ if at <= old.start => at,
            _ if at >= old.end => at - old.end + new.end,
            _ => at.min(new.end),
        };
        let [anchor, caret] = [self.anchor, self.caret].map(moved);
        self.apply(Splice { range: old, text: text[new].into() });
        self.select(anchor, caret);
        self.undoing.clear();
        self.redoing.clear();
    }

    /// Makes one edit of whatever differs in `text`.
    pub fn edit_to(&mut self, text: &str) {
        let (old, new) = scan::changed_ranges(self.as_str(), text);
        self.replace(old, &text[new]);
    }

    /// Puts `text` in place of a range, and the caret after it.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        if !(range.is_empty() && text.is_empty()) {
            let inverse = self.apply(Splice { range, text: text.into() });
            self.undoing.push(inverse);
            self.redoing.clear();
        }
    }

    /// Types over the selection, with indentation, end tags and the line end of the caret's line.
    pub fn type_text(&mut self, typed: &str) {
        let range = self.selection();
        let text = self.as_str();
        let is_line_end = |c| c == '\r' || c == '\n';
        let nearest = text[range.start..].find(is_line_end).map(|at| range.start + at);
        let line_end = match nearest.or_else(|| text.find(is_line_end)).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        let inserted = self.buffer.text_to_insert(typed, range.start).replace('\n', line_end);
        self.replace(range, &inserted);
    }

    /// Takes back an edit, or makes it again. Returns whether there was one.
    pub fn step(&mut self, forward: bool) -> bool {
        let from = if forward { &mut self.redoing } else { &mut self.undoing };
        let Some(splice) = from.pop() else { return false };
        let inverse = self.apply(splice);
        if forward { &mut self.undoing } else { &mut self.redoing }.push(inverse);
        true
    }

    /// The tokens that cover a range. The last is cut off at its end.
    pub fn tokens(&mut self, range: Range<usize>) -> Vec<Token> {
        let known = self.restarts.partition_point(|&restart| restart <= range.start);
        let from = known.checked_sub(1).map_or(0, |index| self.restarts[index]);
        let mut found = Vec::new();
        for Token { kind, range: relative } in scan::tokens(&self.buffer.text[from..range.end]) {
            let start = from + relative.start;
            let is_far = start >= self.restarts.last().unwrap_or(&0) + RESTART_DISTANCE;
            if is_far && kind == TokenKind::StartTagOpen {
                self.restarts.push(start);
            }
            if from + relative.end > range.start {
                found.push(Token { kind, range: start..from + relative.end });
            }
        }
        found
    }

    /// Returns the inverse.
    fn apply(&mut self, Splice { range, text }: Splice) -> Splice {
        let removed = self.buffer.text[range.clone()].to_owned();
        self.buffer.text.replace_range(range.clone(), &text);
        self.rows.follow(&self.buffer.text, range.clone(), text.len());
        self.restarts.truncate(self.restarts.partition_point(|&restart| restart < range.start));
        let end = range.start + text.len();
        self.select(end, end);
        Splice { range: range.start..end, text: removed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_keeps_the_line_ends_and_is_undone() {
        let mut text = LongText::default();
        text.reset("<a>\r\n <b>\r\n</a>");
        text.select(9, 9);
        ["\n", "<", "/"].into_iter().for_each(|key| text.type_text(key));
        assert_eq!(text.as_str(), "<a>\r\n <b>\r\n   </b>\r\n</a>");
        while text.step(false) {}
        assert_eq!(text.as_str(), "<a>\r\n <b>\r\n</a>");
    }

    #[test]
    fn a_comment_that_is_opened_far_above_changes_the_colours() {
        let mut text = LongText::default();
        text.reset(&"<a/>".repeat(2000));
        assert_eq!(text.tokens(7000..7001)[0].kind, TokenKind::StartTagOpen);
        text.replace(4..4, "<!--");
        assert_eq!(text.tokens(7000..7001)[0].kind, TokenKind::Comment);
    }
}
