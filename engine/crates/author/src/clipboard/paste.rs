//! Pasting: which of the clipboard's forms is used, and how plain text is read.

use std::borrow::Cow;

use recto_tree::Result;

use super::Fragment;
use super::cells::Cells;
use super::html;
use super::markdown::read_markdown;
use super::source::read_source;
use crate::command::Clipboard;
use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart, clean, translated};
use crate::model::vocabulary::{LITERAL, VERBATIM};
use crate::model::{StablePoint, StableSpan};
use crate::table::grid::ENTRY;

/// The clipboard's content as markup.
struct Reading<'a> {
    fragment: Cow<'a, Fragment>,
    /// Whether it was DocBook already, whose spelling is worth keeping.
    is_docbook: bool,
    /// Whether it was plain text, which the author may have meant literally.
    is_from_text: bool,
}

impl Editor<'_> {
    /// Pastes the richest form that fits, and plain text if none does.
    pub fn paste(&mut self, span: StableSpan, clipboard: &Clipboard) -> Result<StablePoint> {
        let point = self.delete(span)?;
        let structure = self.structure();
        let is_verbatim = structure.is_verbatim(point.parent);
        let text = clean(&clipboard.text);
        let is_literal = is_verbatim || structure.enclosing(point.parent, LITERAL).is_some();
        // Text is read for what it may stand for, except where it is meant as it is written.
        let readable = if is_literal || clipboard.fragment.is_some() { "" } else { &text };
        let entry = structure.enclosing(point.parent, ENTRY);
        if let Some((entry, cells)) = entry.zip(Cells::read(readable)) {
            self.note_converted_text();
            return self.fill_cells(entry, &cells);
        }
        // A listing takes the text of anything that was not copied from another listing.
        let is_rich = |Reading { fragment, .. }: &Reading| {
            let from_listing = fragment.container.as_ref().is_some_and(|c| VERBATIM.has(&c.name));
            !fragment.parts.is_empty()
                && (!is_verbatim || from_listing && fragment.is_inline || text.is_empty())
        };
        let Some(reading) = self.read(clipboard, readable, point).filter(is_rich) else {
            return self.paste_text(point.into(), &text);
        };
        match self.paste_reading(point, &reading) {
            Err(error) if !text.is_empty() => {
                self.notify(format!("Only the text was pasted: {}", error.message()));
                self.paste_text(point.into(), &text)
            }
            pasted => pasted,
        }
    }

    /// Pastes text as it is written. Only its line breaks can stand for paragraphs.
    pub fn paste_text(&mut self, span: StableSpan, text: &str) -> Result<StablePoint> {
        let text = clean(text);
        if text.is_empty() {
            return Err(refusal("there is nothing to paste"));
        }
        let point = self.delete(span)?;
        let is_verbatim = self.structure().is_verbatim(point.parent);
        if !is_verbatim
            && let Some(paragraphs) = paragraphs_of(&text)
            && let Ok(end) = self.attempt(|editor| editor.paste_fragment(point, &paragraphs))
        {
            return Ok(end);
        }
        let line = if is_verbatim { text } else { text.trim_matches('\n').replace('\n', " ") };
        self.type_text(point.into(), &line)
    }

    fn read<'a>(
        &self,
        clipboard: &'a Clipboard,
        text: &str,
        point: StablePoint,
    ) -> Option<Reading<'a>> {
        let docbook = |fragment| Reading { fragment, is_docbook: true, is_from_text: false };
        let foreign = |fragment| Reading { is_docbook: false, ..docbook(Cow::Owned(fragment)) };
        let from_text = |reading| Reading { is_from_text: true, ..reading };
        if let Some(fragment) = &clipboard.fragment {
            return Some(docbook(Cow::Borrowed(fragment)));
        }
        let html = clipboard.html.as_deref().map(html::parse);
        if let Some(fragment) = html.as_deref().and_then(html::exported_docbook) {
            return Some(docbook(Cow::Owned(fragment)));
        }
        let file = self.document().file_of(point.parent);
        if let Some(fragment) = read_source(text, file, self.structure().is_docbook_5(point.parent))
        {
            return Some(from_text(docbook(Cow::Owned(fragment))));
        }
        let plain = || {
            let markdown = || read_markdown(text).map(|html| html::read(&html));
            Cells::read(text).and_then(|cells| cells.table()).or_else(markdown)
        };
        // A code editor's HTML only colours its text.
        let fragment = html.as_deref().is_none_or(html::is_from_code_editor).then(plain).flatten();
        let from_html = || html.as_deref().map(html::read).map(foreign);
        fragment.map(foreign).map(from_text).or_else(from_html)
    }

    /// Tries a fragment as it is spelled, and then with the names of the document's DocBook.
    fn paste_reading(&mut self, point: StablePoint, reading: &Reading) -> Result<StablePoint> {
        let fragment = &*reading.fragment;
        let to_5 = self.structure().is_docbook_5(point.parent);
        let attempt = |editor: &mut Self, version: &Fragment| {
            editor.attempt(|editor| match version.was_invalid {
                true => editor.without_validation(|editor| editor.paste_fragment(point, version)),
                false => editor.paste_fragment(point, version),
            })
        };
        let as_spelled = reading.is_docbook.then(|| attempt(self, fragment).ok()).flatten();
        let end = match as_spelled {
            Some(end) => end,
            None => {
                if fragment.has_includes {
                    let notice = "The copy's includes do not work here, so their text was pasted";
                    self.notify(notice.into());
                }
                let parts = translated(&fragment.parts, to_5);
                attempt(
                    self,
                    &Fragment { parts, container: fragment.container.clone(), ..*fragment },
                )?
            }
        };
        if reading.is_from_text {
            self.note_converted_text();
        }
        Ok(end)
    }
}

/// Text of more than one paragraph. Where there are empty lines they part the paragraphs, and
/// otherwise each line is one.
fn paragraphs_of(text: &str) -> Option<Fragment> {
    let lines: Vec<&str> = text.trim_matches('\n').split('\n').collect();
    let has_empty_lines = lines.iter().any(|line| line.trim().is_empty());
    let groups: Vec<&[&str]> = match has_empty_lines {
        true => {
            lines.split(|line| line.trim().is_empty()).filter(|group| !group.is_empty()).collect()
        }
        false => lines.chunks(1).collect(),
    };
    let paragraph = |group: &&[&str]| {
        let words: Vec<&str> = group.iter().map(|line| line.trim()).collect();
        MarkupPart::Element(Markup::new("para").text(&words.join(" ")))
    };
    let parts: Vec<MarkupPart> = groups.iter().map(paragraph).collect();
    (parts.len() > 1).then(|| Fragment { parts, is_open: [true; 2], ..Fragment::default() })
}
