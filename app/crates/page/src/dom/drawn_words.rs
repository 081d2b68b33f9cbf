//! The words of the drawings in a page: the labels of SVG, and the symbols of a formula.

use blitz_dom::node::ImageData;
use egui::emath::RectTransform;
use egui::{Pos2, Rect, pos2, vec2};
use skrifa::prelude::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};
use usvg::layout::PositionedGlyph;

use super::geometry::{bounds, tag};
use super::{Dom, Handle, Word};

impl Dom {
    /// Tells which words an `svg` element shows as mere shapes. Their boxes are in the units of
    /// the element's `width` and `height`.
    pub fn name_shapes(&mut self, drawing: Handle, words: Vec<Word>) {
        self.named_shapes.insert(drawing, words);
    }

    /// The words of an `svg` element. Those of an image are not a part of the page.
    pub(super) fn drawn_words(&self, drawing: Handle) -> Vec<Word> {
        let Some(node) = self.displayed(drawing).filter(|node| tag(node) == "svg") else {
            return Vec::new();
        };
        let Some(ImageData::Svg(svg)) = node.element_data().and_then(|it| it.image_data()) else {
            return Vec::new();
        };
        let mut words = self.named_shapes.get(&drawing).cloned().unwrap_or_default();
        add_labels(&svg.tree, svg.tree.root(), &mut words);

        // A drawing keeps its proportions, in the middle of its box.
        let size = vec2(svg.tree.size().width(), svg.tree.size().height());
        let room = bounds(node);
        let shown = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
        let to_page = RectTransform::from_to(Rect::from_min_size(Pos2::ZERO, size), shown);
        words.iter_mut().for_each(|word| word.bounds = to_page.transform_rect(word.bounds));
        words
    }
}

fn add_labels(tree: &usvg::Tree, group: &usvg::Group, words: &mut Vec<Word>) {
    for child in group.children() {
        let text = match child {
            usvg::Node::Text(text) => text,
            usvg::Node::Group(inner) => {
                add_labels(tree, inner, words);
                continue;
            }
            _ => continue,
        };
        let spans = text.layouted().iter().filter(|span| span.visible);
        let is_space = |glyph: &PositionedGlyph| glyph.text == " ";
        for glyphs in spans.flat_map(|span| span.positioned_glyphs.split(is_space)) {
            let boxes = glyphs.iter().filter_map(|glyph| glyph_box(tree, text, glyph));
            words.extend(boxes.reduce(Rect::union).map(|bounds| Word {
                text: glyphs.iter().map(|glyph| &*glyph.text).collect(),
                bounds,
            }));
        }
    }
}

/// A box as wide as the glyph's advance and as tall as its font.
fn glyph_box(tree: &usvg::Tree, text: &usvg::Text, glyph: &PositionedGlyph) -> Option<Rect> {
    let in_font_units = tree.fontdb().with_face_data(glyph.font, |data, index| {
        let font = FontRef::from_index(data, index).ok()?;
        let size = Size::unscaled();
        let metrics = font.metrics(size, LocationRef::default());
        let advances = font.glyph_metrics(size, LocationRef::default());
        let advance = advances.advance_width(glyph.id.into())?;
        usvg::Rect::from_ltrb(0.0, -metrics.ascent, advance, -metrics.descent)
    })??;
    let placed = in_font_units.transform(text.abs_transform().pre_concat(glyph.transform()))?;
    Some(Rect::from_min_max(
        pos2(placed.left(), placed.top()),
        pos2(placed.right(), placed.bottom()),
    ))
}
