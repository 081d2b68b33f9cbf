//! Strings that remember where their characters were written, and the functions that keep that.

use std::ops::{Deref, Range};
use std::rc::Rc;

use ecow::EcoString;
use smallvec::SmallVec;

use super::round;
use recto_tree::{NodeId, is_space};

/// A string value. `==` compares origins too; compare `as_str()` for XPath's equality.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Text {
    text: EcoString,
    trace: Trace,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Trace {
    #[default]
    Generated,
    Whole {
        node: NodeId,
        offset: u32,
    },
    Parts(Rc<Vec<Span>>),
}

/// The `len` bytes at `at` are those at `offset` in the source node `node`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub at: u32,
    pub len: u32,
    pub node: NodeId,
    pub offset: u32,
}

impl Text {
    /// The whole text of a node of the source document.
    #[inline]
    pub fn from_source(text: EcoString, node: NodeId) -> Self {
        Self { text, trace: Trace::Whole { node, offset: 0 } }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    #[inline]
    pub fn shared(&self) -> &EcoString {
        &self.text
    }

    pub fn is_generated(&self) -> bool {
        matches!(self.trace, Trace::Generated)
    }

    /// The stretches that come from the source, in order.
    pub fn spans(&self) -> impl Iterator<Item = Span> + '_ {
        let (whole, parts) = match &self.trace {
            Trace::Generated => (None, &[][..]),
            &Trace::Whole { node, offset } => {
                (Some(Span { at: 0, len: self.len() as u32, node, offset }), &[][..])
            }
            Trace::Parts(spans) => (None, &spans[..]),
        };
        whole.into_iter().chain(parts.iter().copied())
    }

    #[must_use]
    pub fn slice(&self, range: Range<usize>) -> Self {
        if range.len() == self.len() {
            return self.clone();
        }
        let trace = match self.trace {
            Trace::Whole { node, offset } if !range.is_empty() => {
                Trace::Whole { node, offset: offset + range.start as u32 }
            }
            Trace::Parts(_) => {
                let mut builder = TextBuilder::default();
                builder.push_slice(self, range);
                return builder.finish();
            }
            _ => Trace::Generated,
        };
        Self { text: self.text[range].into(), trace }
    }

    /// XPath's `substring()`.
    #[must_use]
    pub fn substring(&self, start: f64, length: Option<f64>) -> Self {
        let start = round(start);
        let end = length.map_or(f64::INFINITY, |length| start + round(length));
        if end.partial_cmp(&start) != Some(std::cmp::Ordering::Greater) {
            return Self::default();
        }
        let advance = |from: usize, chars: usize| {
            let rest = &self.text[from..];
            from + match rest.as_bytes().get(..chars) {
                None => rest.len(),
                Some(bytes) if bytes.is_ascii() => chars,
                Some(_) => rest.char_indices().nth(chars).map_or(rest.len(), |(at, _)| at),
            }
        };
        let skip = (start - 1.0) as usize;
        let stop = (end - 1.0) as usize;
        let from = advance(0, skip);
        self.slice(from..advance(from, stop - skip))
    }

    /// XPath's `normalize-space()`. A space stands for the first character of its run.
    #[must_use]
    pub fn normalize_space(&self) -> Self {
        let is_blank = |byte: &u8| is_space(char::from(*byte));
        let bytes = self.as_bytes();
        let start = bytes.iter().position(|byte| !is_blank(byte)).unwrap_or(bytes.len());
        let end = bytes.iter().rposition(|byte| !is_blank(byte)).map_or(start, |last| last + 1);
        let mut builder = TextBuilder::default();
        let mut kept = start;
        let mut at = start;
        while at < end {
            let run = bytes[at..].iter().take_while(|byte| is_blank(byte)).count();
            if run > 1 || (run == 1 && bytes[at] != b' ') {
                builder.push_slice(self, kept..at);
                builder.push_as(" ", self, at);
                kept = at + run;
            }
            at += run.max(1);
        }
        if kept == start {
            return self.slice(start..end);
        }
        builder.push_slice(self, kept..end);
        builder.finish()
    }

    /// XPath's `translate()`. A replacement of the same length keeps the character's origin.
    #[must_use]
    pub fn translate(&self, from: &str, to: &str) -> Self {
        let replacement =
            |c| from.find(c).map(|found| to.chars().nth(from[..found].chars().count()));
        let replaced = self.char_indices().filter_map(|(at, c)| Some((at, c, replacement(c)?)));
        let replaced: SmallVec<[_; 32]> = replaced.collect();
        if replaced.is_empty() {
            return self.clone();
        }
        // Changing case mostly leaves every byte in its place, and so with its origin.
        if replaced.iter().all(|&(_, c, new)| new.map(char::len_utf8) == Some(c.len_utf8())) {
            let mut bytes = SmallVec::<[u8; 128]>::from_slice(self.as_bytes());
            for &(at, _, new) in &replaced {
                new.into_iter().for_each(|new| _ = new.encode_utf8(&mut bytes[at..]));
            }
            let text = String::from_utf8_lossy(&bytes).as_ref().into();
            return Self { text, trace: self.trace.clone() };
        }
        let mut builder = TextBuilder::default();
        let mut kept = 0;
        for (at, c, new) in replaced {
            builder.push_slice(self, kept..at);
            kept = at + c.len_utf8();
            match new {
                Some(new) if new.len_utf8() == c.len_utf8() => {
                    builder.push_as(new.encode_utf8(&mut [0; 4]), self, at);
                }
                Some(new) => builder.push_str(new.encode_utf8(&mut [0; 4])),
                None => {}
            }
        }
        builder.push_slice(self, kept..self.len());
        builder.finish()
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.text
    }
}

impl From<EcoString> for Text {
    #[inline]
    fn from(text: EcoString) -> Self {
        Self { text, trace: Trace::Generated }
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        EcoString::from(text).into()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

/// Joins texts and their origins. Joining one text copies nothing.
#[derive(Default)]
pub struct TextBuilder {
    only: Option<Text>,
    text: EcoString,
    spans: Vec<Span>,
}

impl TextBuilder {
    #[inline]
    pub fn push(&mut self, text: &Text) {
        if text.is_empty() {
            return;
        }
        if self.only.is_none() && self.text.is_empty() {
            self.only = Some(text.clone());
        } else {
            self.push_slice(text, 0..text.len());
        }
    }

    /// Adds generated text.
    pub fn push_str(&mut self, text: &str) {
        self.spill();
        self.text.push_str(text);
    }

    pub fn len(&self) -> usize {
        self.only.as_ref().map_or(self.text.len(), |only| only.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn finish(self) -> Text {
        if let Some(only) = self.only {
            return only;
        }
        let trace = match self.spans[..] {
            [] => Trace::Generated,
            [Span { len, node, offset, .. }] if len as usize == self.text.len() => {
                Trace::Whole { node, offset }
            }
            _ => Trace::Parts(Rc::new(self.spans)),
        };
        Text { text: self.text, trace }
    }

    fn push_slice(&mut self, text: &Text, range: Range<usize>) {
        self.push_as(&text[range.clone()], text, range.start);
    }

    /// Adds `piece` with the origins of as many bytes of `model` from `start` on.
    fn push_as(&mut self, piece: &str, model: &Text, start: usize) {
        self.spill();
        let base = self.text.len() as u32;
        let start = start as u32;
        let end = start + piece.len() as u32;
        self.text.push_str(piece);
        if model.is_generated() {
            return;
        }
        for span in model.spans().take_while(|span| span.at < end) {
            let from = span.at.max(start);
            let to = (span.at + span.len).min(end);
            if from >= to {
                continue;
            }
            let at = base + from - start;
            let offset = span.offset + from - span.at;
            match self.spans.last_mut() {
                Some(last)
                    if (last.node, last.at + last.len, last.offset + last.len)
                        == (span.node, at, offset) =>
                {
                    last.len += to - from;
                }
                _ => self.spans.push(Span { at, len: to - from, node: span.node, offset }),
            }
        }
    }

    #[inline]
    fn spill(&mut self) {
        if let Some(only) = self.only.take() {
            self.spans.extend(only.spans());
            self.text = only.text;
        }
    }
}
