//! Identifiers, numbers, text and operators.

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape};
use recto_tree::NodeId;

use super::operators::Operator;
use super::{AXIS, Context, Formula, Stretch};
use crate::dom::Outline;
use crate::result::tags::tag;

/// The box of a word reaches this far above and below the baseline, as that of a usual font does.
const WORD_ASCENT: f64 = 0.89;
const WORD_DESCENT: f64 = 0.22;

/// These grow by a longer middle, so that their ends keep their shape. Others are scaled.
const STRAIGHT: &str = "[]⌈⌉⌊⌋⟦⟧↑↓↕⇑⇓⇕←→↔⇐⇒⇔↦⟵⟶⟷⟸⟹⟺⎴⎵";

impl<'a> Context<'a> {
    pub(super) fn token(self, element: NodeId) -> Formula<'a> {
        let text = self.tree.string_value(element);
        let variant = self.tree.attribute(element, "mathvariant");
        let is_italic = tag(self.tree, element) == "mi"
            && text.trim().parse().is_ok_and(char::is_alphabetic)
            && !variant.is_some_and(|variant| variant.eq_ignore_ascii_case("normal"));
        let mut line = BezPath::new();
        let mut words = Vec::new();
        let mut x = 0.0;
        for word in text.split_ascii_whitespace() {
            let start = if words.is_empty() { 0.0 } else { x + self.size / 4.0 };
            x = start;
            for c in word.chars() {
                let outline = shape_of(c, is_italic);
                line.extend(Affine::translate((x, 0.0)) * Affine::scale(self.size) * outline.path);
                x += outline.advance * self.size;
            }
            let bounds = Rect::new(start, -WORD_ASCENT * self.size, x, WORD_DESCENT * self.size);
            words.push((word.to_owned(), bounds));
        }
        let ink = Formula::of_shape(line, self.colour);
        Formula { width: x, overhang: (ink.width - x).max(0.0), words, ..ink }
    }

    pub(super) fn operator(self, element: NodeId, stretch: Option<Stretch>) -> Formula<'a> {
        let operator = Operator::new(self, element);
        let plain = self.token(element);
        let ink = plain.shapes[0].0.bounding_box();
        if operator.symbol.is_none() || ink.is_zero_area() {
            return plain;
        }
        let axis = AXIS * self.size;
        let is_straight = operator.is_in(STRAIGHT);
        match (stretch, operator.display_scale().filter(|_| self.is_display)) {
            (Some(Stretch::Vertical { ascent, descent }), _) => {
                let (middle, wanted) = if operator.is_symmetric() {
                    (-axis, 2.0 * (ascent - axis).max(descent + axis))
                } else {
                    ((descent - ascent) / 2.0, ascent + descent)
                };
                let most = operator.length("maxsize", f64::MAX);
                let height = wanted.max(operator.length("minsize", ink.height())).min(most);
                // A bracket that almost covers its content stays like those of the text around it.
                if height < 1.15 * ink.height() {
                    return plain;
                }
                let growth = height / ink.height();
                let widening = if is_straight { 1.0 } else { growth.powf(0.3).min(1.6) };
                let y = |y| middle + grown(y - ink.center().y, ink.height(), height, is_straight);
                reshaped(plain, widening, |point| Point::new(point.x * widening, y(point.y)))
            }
            (Some(Stretch::Horizontal { width }), _) if width > ink.width() => {
                let x =
                    |x| width / 2.0 + grown(x - ink.center().x, ink.width(), width, is_straight);
                let widening = width / plain.width.max(ink.width());
                reshaped(plain, widening, |point| Point::new(x(point.x), point.y))
            }
            (_, Some(scale)) => reshaped(plain, scale, |point| {
                Point::new(point.x * scale, (point.y - ink.center().y) * scale - axis)
            }),
            _ => plain,
        }
    }
}

fn shape_of(c: char, is_italic: bool) -> Outline {
    match c {
        // Invisible operators, such as "times", which few fonts have.
        '\u{2061}'..='\u{2064}' | '\u{200b}' => Outline::default(),
        _ => Outline::of(c, is_italic).or_else(|| Outline::of('?', false)).unwrap_or_default(),
    }
}

/// Where a point at `offset` from the middle of a shape goes when that grows from `old` to `new`.
fn grown(offset: f64, old: f64, new: f64, is_straight: bool) -> f64 {
    if is_straight { offset + offset.signum() * (new - old) / 2.0 } else { offset * new / old }
}

/// A symbol with every point moved, in a box that is `widening` times as wide.
fn reshaped<'a>(
    mut symbol: Formula<'a>,
    widening: f64,
    to: impl Fn(Point) -> Point,
) -> Formula<'a> {
    let (shape, colour) = symbol.shapes.swap_remove(0);
    let moved = shape.iter().map(|element| match element {
        PathEl::MoveTo(a) => PathEl::MoveTo(to(a)),
        PathEl::LineTo(a) => PathEl::LineTo(to(a)),
        PathEl::QuadTo(a, b) => PathEl::QuadTo(to(a), to(b)),
        PathEl::CurveTo(a, b, c) => PathEl::CurveTo(to(a), to(b), to(c)),
        PathEl::ClosePath => PathEl::ClosePath,
    });
    let ink = Formula::of_shape(moved.collect(), colour);
    let width = symbol.width * widening;
    let bounds = Rect::new(0.0, -ink.ascent, width, ink.descent);
    let words = symbol.words.into_iter().map(|(text, _)| (text, bounds)).collect();
    Formula { width, overhang: (ink.width - width).max(0.0), words, ..ink }
}
