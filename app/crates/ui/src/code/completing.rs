//! What the code editor adds to typed text: indentation and end tags.

use std::any::TypeId;
use std::ops::Range;

use egui::TextBuffer;
use egui::text::CharIndex;
use recto_xml::scan::{self, Markup};

const INDENT: &str = "  ";

/// A text buffer that indents and completes as it is typed in.
///
/// This is done here, and not after the frame, because one frame may bring many keys.
#[derive(Default)]
pub struct CompletingBuffer {
    pub text: String,
    /// The rest of an end tag that was just completed. Typing it out of habit adds nothing.
    pub completed_tag: String,
    pub is_css: bool,
    pub is_read_only: bool,
    /// A change was tried although the text is read-only.
    pub was_refused: bool,
}

impl CompletingBuffer {
    /// What to insert for a key, which is nothing if it repeats a completed end tag.
    pub fn text_to_insert(&mut self, typed: &str, at: usize) -> String {
        let completed_tag = std::mem::take(&mut self.completed_tag);
        if let Some(rest) =
            completed_tag.strip_prefix(typed).filter(|_| self.text[..at].ends_with(&completed_tag))
        {
            self.completed_tag = rest.into();
            return String::new();
        }
        let inserted = self.completed(typed, at);
        if typed == "/" {
            self.completed_tag = inserted[1..].into();
        }
        inserted
    }

    /// What to insert at a byte offset when `typed` is.
    fn completed(&self, typed: &str, at: usize) -> String {
        let (before, after) = self.text.split_at(at);
        let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let margin = &line[..line.len() - line.trim_start().len()];
        let elements = if self.is_css || !matches!(typed, "\n" | "/") {
            Vec::new()
        } else {
            scan::scan(before)
        };
        let open = Markup { text: before, elements: &elements };
        match typed {
            "\t" => INDENT.into(),
            "\n" => {
                let opens = line.ends_with('{')
                    || open.at(at).is_some_and(|tag| tag.is_whole && tag.content.start == at);
                let closes = after.starts_with("</") || after.starts_with('}');
                format!("\n{margin}{}", if opens && !closes { INDENT } else { "" })
            }
            "/" if before.ends_with('<') && !is_rest_of_tag(after) => {
                let parent = open.at(at).and_then(|tag| tag.parent_tag());
                parent.map_or_else(|| typed.into(), |parent| format!("/{}>", parent.name()))
            }
            _ => typed.replace("\r\n", "\n"),
        }
    }
}

impl TextBuffer for CompletingBuffer {
    /// Even when read-only, because the field would otherwise draw no caret.
    fn is_mutable(&self) -> bool {
        true
    }

    fn as_str(&self) -> &str {
        &self.text
    }

    fn insert_text(&mut self, text: &str, char_index: CharIndex) -> usize {
        self.was_refused |= self.is_read_only;
        if self.is_read_only {
            return 0;
        }
        let at = byte_offset(&self.text, char_index.0);
        let inserted = self.text_to_insert(text, at);
        self.text.insert_str(at, &inserted);
        inserted.chars().count()
    }

    fn delete_char_range(&mut self, char_range: Range<CharIndex>) {
        self.was_refused |= self.is_read_only && !char_range.is_empty();
        if !self.is_read_only {
            self.text.delete_char_range(char_range);
        }
    }

    fn replace_with(&mut self, text: &str) {
        if !self.is_read_only {
            text.clone_into(&mut self.text);
        }
    }

    fn type_id(&self) -> TypeId {
        TypeId::of::<Self>()
    }
}

/// Whether a text starts with a name and `>`, and not with the prose that a tag is typed into.
fn is_rest_of_tag(text: &str) -> bool {
    text.starts_with(scan::is_qname_char)
        && text.trim_start_matches(scan::is_qname_char).starts_with('>')
}

/// Indents or outdents the lines of a selection. Returns the text and the selection in it.
pub fn reindent(text: &str, selection: &Range<usize>, deeper: bool) -> (String, Range<usize>) {
    let start = text[..selection.start].rfind('\n').map_or(0, |end| end + 1);
    let last = selection.end - usize::from(text[selection.clone()].ends_with('\n'));
    let end = text[last..].find('\n').map_or(text.len(), |end| last + end);
    let shift = |line: &str| match deeper {
        true if line.is_empty() => String::new(),
        true => format!("{INDENT}{line}"),
        false => [INDENT, " ", "\t"]
            .iter()
            .find_map(|margin| line.strip_prefix(margin))
            .unwrap_or(line)
            .into(),
    };
    let lines = text[start..end].split('\n').map(shift).collect::<Vec<_>>().join("\n");
    let new_end = (selection.end + lines.len()).saturating_sub(end - start).max(start);
    (
        [&text[..start], &lines, &text[end..]].concat(),
        if selection.is_empty() { new_end..new_end } else { start..new_end },
    )
}

pub fn byte_offset(text: &str, characters: usize) -> usize {
    text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_lines_are_shifted_and_stay_selected() {
        assert_eq!(reindent("a\n\né\nb", &(0..6), true), ("  a\n\n  é\nb".into(), 0..10));
        assert_eq!(reindent("a\n   b", &(6..6), false), ("a\n b".into(), 4..4));
    }

    #[test]
    fn a_new_line_is_indented_and_an_end_tag_is_named() {
        let mut buffer =
            CompletingBuffer { text: " <a><b/>".into(), ..CompletingBuffer::default() };
        for key in ["\n", "<é>", "\n", "<", "/", "é", ">", "<", "/"] {
            buffer.insert_text(key, CharIndex(buffer.text.chars().count()));
        }
        assert_eq!(buffer.text, " <a><b/>\n <é>\n   </é></a>");
    }
}
