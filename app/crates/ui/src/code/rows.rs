//! Where the rows of a long text start, when it is wrapped at a number of columns.

use std::ops::Range;

/// As egui draws it.
const TAB_WIDTH: usize = 4;

/// From here on most characters take two columns.
const FIRST_WIDE: char = '\u{2e80}';

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rows {
    /// Never empty.
    rows: Vec<Row>,
    columns: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Row {
    start: usize,
    /// Counted from 0.
    line: usize,
}

impl Default for Rows {
    fn default() -> Self {
        Self::of("", usize::MAX)
    }
}

impl Rows {
    pub fn of(text: &str, columns: usize) -> Self {
        Self { rows: wrap(text, Row { start: 0, line: 0 }, columns), columns }
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row_at(&self, offset: usize) -> usize {
        self.rows.partition_point(|row| row.start <= offset) - 1
    }

    /// The bytes of a row, without its line end.
    pub fn range(&self, text: &str, row: usize) -> Range<usize> {
        let start = self.rows[row].start;
        let end = self.rows.get(row + 1).map_or(text.len(), |next| next.start);
        start..start + text[start..end].trim_end_matches(['\r', '\n']).len()
    }

    /// The number of the line that a row starts, counted from 1, if it starts one.
    pub fn line_number(&self, row: usize) -> Option<usize> {
        let line = self.rows[row].line;
        (row == 0 || self.rows[row - 1].line != line).then_some(line + 1)
    }

    /// Where a line starts. It is counted from 0.
    pub fn line_start(&self, line: usize) -> Option<usize> {
        self.rows.get(self.rows.partition_point(|row| row.line < line)).map(|row| row.start)
    }

    /// Wraps only those lines again in which `old` was replaced by `length` bytes.
    pub fn follow(&mut self, text: &str, old: Range<usize>, length: usize) {
        // The byte before counts too, since it may be a CR that has gained or lost its LF.
        let first_line = self.rows[self.row_at(old.start.saturating_sub(1))].line;
        let last_line = self.rows[self.row_at(old.end)].line;
        let first = self.rows.partition_point(|row| row.line < first_line);
        let after = self.rows.partition_point(|row| row.line <= last_line);
        let moved = |start: usize| start + length - old.len();
        let end = self.rows.get(after).map(|row| moved(row.start));
        let mut fresh = wrap(&text[..end.unwrap_or(text.len())], self.rows[first], self.columns);
        if let Some(next) = fresh.pop_if(|_| end.is_some()) {
            for row in &mut self.rows[after..] {
                *row = Row { start: moved(row.start), line: row.line - last_line - 1 + next.line };
            }
        }
        self.rows.splice(first..after, fresh);
    }
}

/// The rows from `first` to the end of the text. A row ends after a space where it can.
fn wrap(text: &str, first: Row, columns: usize) -> Vec<Row> {
    let mut rows = vec![first];
    let mut line = first.line;
    let mut width = 0;
    // The place after the row's last space, and the width up to there.
    let mut last_space = None;
    for (at, c) in text[first.start..].char_indices() {
        let at = first.start + at;
        match c {
            '\r' if text[at..].starts_with("\r\n") => {}
            '\r' | '\n' => {
                line += 1;
                rows.push(Row { start: at + 1, line });
                width = 0;
                last_space = None;
            }
            _ => {
                if width >= columns {
                    let (start, used) = last_space.take().unwrap_or((at, width));
                    rows.push(Row { start, line });
                    width -= used;
                }
                width += if c == '\t' { TAB_WIDTH } else { 1 + usize::from(c >= FIRST_WIDE) };
                if c == ' ' {
                    last_space = Some((at + 1, width));
                }
            }
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn following_any_edit_gives_the_rows_of_the_new_text() {
        let text = "one two three\r\n\n界é\tlongestword\rend";
        let places: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
        for (index, &start) in places.iter().enumerate() {
            for &end in &places[index..] {
                for new in ["", "\n", "\r", "a b\r\nc", "unbreakable"] {
                    let edited = [&text[..start], new, &text[end..]].concat();
                    let mut rows = Rows::of(text, 6);
                    rows.follow(&edited, start..end, new.len());
                    assert_eq!(rows, Rows::of(&edited, 6), "{edited:?}");
                }
            }
        }
    }
}
