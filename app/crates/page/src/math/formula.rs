//! A part of a formula that has been laid out.

use kurbo::{Affine, BezPath, Rect, Shape, Vec2};

/// A box, and what is drawn in it.
#[derive(Default)]
pub struct Formula<'a> {
    pub width: f64,
    /// How far it reaches above and below its baseline.
    pub ascent: f64,
    pub descent: f64,
    /// How far a slanted symbol leans over its right edge.
    pub overhang: f64,
    /// The shapes to fill, each with its colour unless that is the text's.
    pub shapes: Vec<(BezPath, Option<&'a str>)>,
    pub words: Vec<(String, Rect)>,
}

impl<'a> Formula<'a> {
    /// A box that just holds a shape.
    pub fn of_shape(shape: BezPath, colour: Option<&'a str>) -> Self {
        let Rect { y0, x1, y1, .. } = shape.bounding_box();
        Self {
            width: x1,
            ascent: -y0,
            descent: y1,
            shapes: vec![(shape, colour)],
            ..Self::default()
        }
    }

    /// Adds a part with the start of its baseline at `x` and `y`, and grows to hold it.
    pub fn place(&mut self, part: Self, x: f64, y: f64) {
        self.width = self.width.max(x + part.width);
        self.ascent = self.ascent.max(part.ascent - y);
        self.descent = self.descent.max(part.descent + y);
        let offset = Vec2::new(x, y);
        self.words.extend(part.words.into_iter().map(|(text, bounds)| (text, bounds + offset)));
        for (mut shape, colour) in part.shapes {
            shape.apply_affine(Affine::translate(offset));
            self.shapes.push((shape, colour));
        }
    }

    /// Adds a part in the middle of `width`.
    pub fn centre(&mut self, part: Self, width: f64, y: f64) {
        let x = (width - part.width) / 2.0;
        self.place(part, x, y);
    }

    /// The room that it takes, with nothing in it.
    pub fn unseen(self) -> Self {
        Self { shapes: Vec::new(), words: Vec::new(), ..self }
    }
}
