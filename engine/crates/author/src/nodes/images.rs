//! The size of an image.

use recto_tree::{NodeId, Result};

use crate::editor::Editor;

/// The attributes that size an image. All grow together, so that it keeps its proportions.
const SIZES: [&str; 5] = ["width", "depth", "contentwidth", "contentdepth", "scale"];

impl Editor<'_> {
    /// Sizes keep their units, and an image that has none gets a width in pixels.
    pub fn resize_image(&mut self, image: NodeId, from: u32, to: u32) -> Result<()> {
        let factor = f64::from(to) / f64::from(from.max(1));
        let tree = self.tree();
        let sizes = SIZES.map(|name| Some((name, scaled(tree.attribute(image, name)?, factor)?)));
        if sizes.iter().all(Option::is_none) {
            return self.set_attribute(image, "width", Some(&format!("{to}px")));
        }
        let mut sizes = sizes.into_iter().flatten();
        sizes.try_for_each(|(name, value)| self.set_attribute(image, name, Some(&value)))
    }
}

fn scaled(length: &str, factor: f64) -> Option<String> {
    let length = length.trim();
    let number = length.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
    let unit = &length[number.len()..];
    let steps = if matches!(unit, "" | "px" | "pt" | "%") { 1.0 } else { 100.0 };
    let value = (number.trim().parse::<f64>().ok()? * factor * steps).round().max(1.0) / steps;
    Some(format!("{value}{unit}"))
}
