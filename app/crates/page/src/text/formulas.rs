//! Puts the formulas of a paragraph among its characters, each as one glyph.

use egui::{Rangef, Rect};
use recto_tree::{NodeId, Tree};

use super::paragraph::{Glyph, GlyphKind, Paragraph, Row};
use crate::result::Mirror;
use crate::result::tags::tag;

/// What stands for a formula in the text of a paragraph.
const OBJECT_REPLACEMENT: char = '\u{fffc}';

/// The elements that are nothing but the formula in them, unless they have other content.
const WRAPPERS: [&str; 5] =
    ["inlineequation", "informalequation", "imagedata", "imageobject", "inlinemediaobject"];

impl Paragraph {
    /// `math` is a result element, and `bounds` its box.
    pub(super) fn add_formula(
        &mut self,
        mirror: &Mirror,
        source: &Tree,
        math: NodeId,
        bounds: Rect,
    ) {
        let middle = bounds.center();
        let number = self.rows.partition_point(|row| row.y.max < middle.y);
        if !self.rows.get(number).is_some_and(|row| row.y.contains(middle.y)) {
            let row = Row { y: bounds.y_range(), glyphs: Vec::new(), stops: Vec::new() };
            self.rows.insert(number, row);
        }
        let glyphs = &self.rows[number].glyphs;
        let index = glyphs.partition_point(|glyph| glyph.x.center() < middle.x);
        // Boxes are rounded to pixels and text is not, but the caret must have one place between.
        let snapped =
            |edge: f32, to: Option<f32>| to.filter(|to| (to - edge).abs() < 2.0).unwrap_or(edge);
        let left = snapped(bounds.left(), glyphs[..index].last().map(|glyph| glyph.x.max));
        let right = snapped(bounds.right(), glyphs.get(index).map(|glyph| glyph.x.min));
        let on_its_row = if self.is_rtl { &glyphs[index..] } else { &glyphs[..index] };
        let earlier = self.rows[..number].iter().flat_map(|row| &row.glyphs).chain(on_its_row);
        let start = earlier.map(|glyph| glyph.shown.end).max().unwrap_or(0);

        let length = OBJECT_REPLACEMENT.len_utf8();
        self.text.insert(start, OBJECT_REPLACEMENT);
        let glyphs = self.rows.iter_mut().flat_map(|row| &mut row.glyphs);
        for later in glyphs.filter(|glyph| glyph.shown.start >= start) {
            later.shown = later.shown.start + length..later.shown.end + length;
        }
        let glyph = Glyph {
            x: Rangef::new(left, right),
            is_rtl: self.is_rtl,
            shown: start..start + length,
            node: Some(math),
            origin: None,
            kind: formula_source(mirror, source, math)
                .map_or(GlyphKind::Generated, GlyphKind::Object),
        };
        self.rows[number].glyphs.insert(index, glyph);
    }
}

/// The source element that a result node is the formula of, with what merely wraps that.
pub fn formula_source(mirror: &Mirror, source: &Tree, math: NodeId) -> Option<NodeId> {
    let made_at = mirror.source_of(math).filter(|_| tag(&mirror.tree, math) == "math")?;
    let is_formula = |&node: &NodeId| matches!(tag(source, node), "math" | "inlineequation");
    let wrapper = |&inner: &NodeId| {
        let outer = source.parent(inner)?;
        (WRAPPERS.contains(&tag(source, outer)) && source.child_elements(outer).count() == 1)
            .then_some(outer)
    };
    std::iter::successors(
        Some(made_at).filter(|&it| source.contains(it)).filter(is_formula),
        wrapper,
    )
    .last()
}
