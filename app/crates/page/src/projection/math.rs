//! Shows a formula as a drawing inside its `math` element, which the page's CSS can still style.

use egui::{Rect, pos2};
use kurbo::Affine;
use recto_tree::{NodeId, Tree};

use super::Projection;
use crate::dom::{Handle, Word};
use crate::math;

/// The drawing's units in an em.
const UNITS: f64 = 100.0;

/// How many ems the drawing reaches beyond the formula's box, for the symbols that stick out.
const BLEED: f64 = 0.25;

impl Projection {
    /// The drawing of a mounted `math` element. A patch inside a formula unmounts all of it, so a
    /// drawing that is there already is up to date.
    pub(super) fn draw_formula(&mut self, tree: &Tree, element: NodeId) -> Handle {
        if let Some(&drawing) = self.formulas.get(&element) {
            return drawing;
        }
        let formula = math::lay_out(tree, element);
        let width = formula.width + formula.overhang + 2.0 * BLEED;
        let height = formula.ascent + formula.descent + 2.0 * BLEED;
        let style = format!(
            "all:unset;width:{width}em;height:{height}em;margin:-{BLEED}em;vertical-align:{}em",
            -formula.descent
        );
        let [width, height] = [width, height].map(|length| (length * UNITS).to_string());
        let view_box = format!("0 0 {width} {height}");
        let attributes = [
            ("style", &*style),
            ("width", &width),
            ("height", &height),
            ("viewBox", &view_box),
            ("fill", "currentColor"),
        ];
        let drawing = self.dom.element("svg", true, &attributes);

        let to_units = Affine::scale(UNITS) * Affine::translate((BLEED, BLEED + formula.ascent));
        for same_colour in formula.shapes.chunk_by(|a, b| a.1 == b.1) {
            let path: String = same_colour.iter().map(|(it, _)| (to_units * it).to_svg()).collect();
            let attributes = [("d", &*path), ("fill", same_colour[0].1.unwrap_or("inherit"))];
            let shape = self.dom.element("path", true, &attributes);
            self.dom.insert(drawing, None, &[shape]);
        }
        let words = formula.words.into_iter().map(|(text, bounds)| {
            let kurbo::Rect { x0, y0, x1, y1 } = to_units.transform_rect_bbox(bounds);
            let [min, max] = [(x0, y0), (x1, y1)].map(|(x, y)| pos2(x as f32, y as f32));
            Word { text, bounds: Rect { min, max } }
        });
        self.dom.name_shapes(drawing, words.collect());
        self.formulas.insert(element, drawing);
        drawing
    }

    /// The formulas in a box of text, each with its `math` element and its box.
    pub fn formulas_in(&self, text_box: Handle) -> impl Iterator<Item = (NodeId, Rect)> {
        self.formulas.iter().filter_map(move |(&element, &drawing)| {
            let holder = self.dom.text_box_of(self.dom.parent(drawing)?)?;
            let bounds = (holder == text_box).then(|| self.dom.block_bounds(drawing))??;
            let em: f32 = self.dom.style(drawing, "font-size").strip_suffix("px")?.parse().ok()?;
            Some((element, bounds.shrink(BLEED as f32 * em)))
        })
    }
}
