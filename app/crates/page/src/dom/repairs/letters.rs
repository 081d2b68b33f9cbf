//! Finds the text that `::first-letter`, `::first-line` and small capitals apply to.

use std::ops::{ControlFlow, Range};

use parley::PositionedLayoutItem;
use recto_tree::is_blank;
use rustc_hash::{FxHashMap, FxHashSet};
use skrifa::raw::TableProvider;
use skrifa::{FontRef, Tag};
use style::computed_values::font_variant_caps::T as Capitals;
use style::values::specified::box_::{DisplayInside, DisplayOutside};
use unicode_segmentation::UnicodeSegmentation;

use super::splitting::Parts;
use crate::dom::editing::role;
use crate::dom::geometry::{display, inline_layout, tag};
use crate::dom::{Dom, Handle};
use crate::result::css::Pseudo;

/// The size of a small capital, as a share of the font's.
const SMALL: f32 = 0.7;

#[derive(Default)]
pub struct Letters {
    /// The elements whose font lacks the small capitals that they ask for, with a size for those.
    small_capitals: FxHashMap<Handle, f32>,
    /// The blocks that have a `::first-letter`.
    first_letters: FxHashSet<Handle>,
    /// Those that have a `::first-line`. Until its end is known, all their text is styled as that
    /// line, so that a layout shows how much of it fits.
    first_lines: FxHashMap<Handle, Option<LineEnd>>,
    /// As `small_capitals`, but for the first line of a block.
    line_capitals: FxHashMap<Handle, f32>,
}

#[derive(Clone, Copy)]
struct LineEnd {
    text: Handle,
    offset: usize,
    /// The width of the block that it was found for.
    width: f32,
}

impl Letters {
    pub fn forget(&mut self, element: Handle) {
        self.small_capitals.remove(&element);
        self.first_letters.remove(&element);
        self.first_lines.remove(&element);
        self.line_capitals.remove(&element);
    }
}

impl Dom {
    pub(super) fn note_letters(&mut self, element: Handle) {
        let Some(node) = self.displayed(element).filter(|it| role(it).is_none()) else { return };
        let is_block = !node.is_non_atomic_inline();
        if let Some(size) = self.size_of_small_capitals(element) {
            self.repairs.letters.small_capitals.insert(element, size);
        }
        if !is_block || !self.resources.css_uses().first_letters {
            return;
        }
        if !self.style(element, Pseudo::FirstLetter.flag()).is_empty() {
            self.repairs.letters.first_letters.insert(element);
        }
        if !self.style(element, Pseudo::FirstLine.flag()).is_empty() {
            self.repairs.letters.first_lines.insert(element, None);
        }
    }

    pub(in crate::dom) fn forget_first_lines_around(&mut self, node: Handle) {
        if self.repairs.letters.first_lines.is_empty() {
            return;
        }
        for outer in self.around(node).collect::<Vec<Handle>>() {
            self.repairs.letters.first_lines.entry(outer).and_modify(|end| *end = None);
        }
    }

    /// Splits the texts that have parts in other styles. It needs no layout.
    pub(in crate::dom) fn split_texts(&mut self) {
        let Letters { small_capitals, first_letters, first_lines, line_capitals } =
            &self.repairs.letters;
        let mut wanted: FxHashMap<Handle, Parts> = FxHashMap::default();
        for (&element, &size) in small_capitals {
            for &child in self.children(element) {
                if self.own_text(child).is_some_and(|text| text.contains(char::is_lowercase)) {
                    wanted.entry(child).or_default().small_capitals = Some(size);
                }
            }
        }
        for &block in first_letters {
            let letter = |text| Some((text, first_letter(self.own_text(text)?)?));
            if let Some((text, bytes)) = self.leading_texts(block).into_iter().find_map(letter) {
                wanted.entry(text).or_default().letter = bytes;
            }
        }
        for (&block, end) in first_lines {
            for text in self.leading_texts(block) {
                let end = end.filter(|end| end.text == text).map(|end| end.offset);
                let length = end.or(self.own_text(text).map(str::len)).unwrap_or(0);
                let parts = wanted.entry(text).or_default();
                parts.line = length;
                parts.line_capitals = line_capitals.get(&block).copied();
                if end.is_some() {
                    break;
                }
            }
        }
        self.set_splits(wanted);
    }

    /// Follows a layout.
    pub(super) fn find_first_lines(&mut self) {
        let blocks: Vec<Handle> = self.repairs.letters.first_lines.keys().copied().collect();
        for &block in &blocks {
            let Some(width) = self.displayed(block).map(|it| it.final_layout().size.width) else {
                continue;
            };
            let first =
                self.leading_texts(block).first().map(|&text| self.piece_at(text, usize::MAX));
            let capitals = first.and_then(|piece| self.size_of_small_capitals(self.parent(piece)?));
            let end = match self.repairs.letters.first_lines[&block] {
                Some(end) => Some(end).filter(|end| end.width == width),
                // They change how much fits, so the end is found after the next layout.
                None if capitals.is_some()
                    && !self.repairs.letters.line_capitals.contains_key(&block) =>
                {
                    self.repairs.letters.line_capitals.extend(capitals.map(|size| (block, size)));
                    None
                }
                None => self.end_of_first_line(block, width),
            };
            self.repairs.letters.first_lines.insert(block, end);
        }
        if !blocks.is_empty() {
            self.split_texts();
        }
    }

    fn end_of_first_line(&self, block: Handle, width: f32) -> Option<LineEnd> {
        let texts = self.leading_texts(block);
        let lines = self.lines(self.text_box_of(self.piece_at(*texts.last()?, usize::MAX))?)?;
        let [first, _, ..] = &lines.lines[..] else { return None };
        let written =
            first.clusters.iter().filter_map(|it| Some((&it.shown, it.written.as_ref()?)));
        let own = written.filter(|(_, (text, _))| texts.contains(text));
        let (_, (text, bytes)) = own.max_by_key(|(shown, _)| shown.end)?;
        Some(LineEnd { text: *text, offset: bytes.end, width })
    }

    /// The text nodes from a block's first character up to the first forced break.
    fn leading_texts(&self, block: Handle) -> Vec<Handle> {
        let mut texts = Vec::new();
        let _ = self.add_leading_texts(block, &mut texts);
        texts
    }

    fn add_leading_texts(&self, parent: Handle, texts: &mut Vec<Handle>) -> ControlFlow<()> {
        for &child in self.children(parent) {
            if let Some(text) = self.own_text(child) {
                texts.extend((!texts.is_empty() || !is_blank(text)).then_some(child));
            }
            let Some(node) = self.document.get_node(child).filter(|it| it.is_element()) else {
                continue;
            };
            let is_floated = node.primary_styles().is_some_and(|it| it.clone_float().is_floating());
            let display = display(node);
            match (display.outside(), display.inside()) {
                _ if tag(node) == "br" || role(node) == Some("gap") => {
                    return ControlFlow::Break(());
                }
                _ if role(node).is_some() || is_floated || node.is_out_of_flow() => {}
                (DisplayOutside::Inline, DisplayInside::Flow) | (_, DisplayInside::Contents) => {
                    self.add_leading_texts(child, texts)?;
                }
                (DisplayOutside::Block, _) => {
                    if texts.is_empty() {
                        self.add_leading_texts(child, texts)?;
                    }
                    if !texts.is_empty() {
                        return ControlFlow::Break(());
                    }
                }
                _ => {}
            }
        }
        ControlFlow::Continue(())
    }

    /// `None` unless an element asks for small capitals and its font has none.
    fn size_of_small_capitals(&self, element: Handle) -> Option<f32> {
        let capitals = self.displayed(element)?.primary_styles()?.clone_font_variant_caps();
        (capitals == Capitals::SmallCaps && !self.has_small_capitals(element))
            .then(|| (self.pixels(element, "font-size") * SMALL).round())
    }

    /// Whether the font of an element's text has small capitals of its own, which Blitz uses.
    fn has_small_capitals(&self, element: Handle) -> bool {
        let texts = self.children(element).iter().filter(|&&it| self.own_text(it).is_some());
        let text_box = texts.filter_map(|&text| self.displayed(self.text_box_of(text)?)).next();
        let Some((text_box, layout)) = text_box.and_then(|it| Some((it.id, inline_layout(it)?)))
        else {
            return false;
        };
        let is_inline = self.displayed(element).is_some_and(|it| it.is_non_atomic_inline());
        let owner = if is_inline { element } else { text_box };
        let has_them = layout.lines().flat_map(|line| line.items()).find_map(|item| {
            let PositionedLayoutItem::GlyphRun(run) = item else { return None };
            let font = Some(run.run().font()).filter(|_| run.style().brush.id == owner)?;
            let substitutions = FontRef::from_index(font.data.as_ref(), font.index).ok()?.gsub();
            let features = substitutions.ok()?.feature_list().ok()?;
            Some(features.feature_records().iter().any(|it| it.feature_tag() == Tag::new(b"smcp")))
        });
        has_them == Some(true)
    }
}

/// The bytes of a text's first letter or digit, with the punctuation before and after it.
fn first_letter(text: &str) -> Option<Range<usize>> {
    let is_punctuation = |(_, it): &(usize, &str)| {
        it.starts_with(|c: char| !c.is_alphanumeric() && !c.is_whitespace() && !"-–—_".contains(c))
    };
    let mut graphemes = text.grapheme_indices(true).skip_while(|(_, it)| is_blank(it)).peekable();
    let start = graphemes.peek()?.0;
    let mut rest = graphemes.skip_while(is_punctuation);
    rest.next().filter(|(_, letter)| letter.starts_with(char::is_alphanumeric))?;
    Some(start..rest.find(|it| !is_punctuation(it)).map_or(text.len(), |(end, _)| end))
}

#[test]
fn a_first_letter_has_its_accents_and_the_punctuation_around_it() {
    let letter = |text: &'static str| first_letter(text).map(|bytes| &text[bytes]);
    assert_eq!(letter(" “E\u{301}” said"), Some("“E\u{301}”"));
    assert_eq!(letter("A-frame"), Some("A"));
    assert_eq!(letter("… and"), None);
}
