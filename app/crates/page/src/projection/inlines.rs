//! Gives inline elements the margins, padding and backgrounds that Blitz leaves out.

use recto_tree::NodeId;

use super::Projection;
use crate::dom::Handle;

/// A character that shows nothing and allows no line break. Letter spacing makes it wide.
pub const WORD_JOINER: char = '\u{2060}';

/// The spacers before an element's own children, and those after them.
pub type Spacers = [Vec<Handle>; 2];

impl Projection {
    pub(super) fn repair_inline(&mut self, element: NodeId, handle: Handle) {
        if self.spacers.contains_key(&element) {
            return;
        }
        // Only the background of the innermost element is drawn.
        let outer = self.dom.parent(handle).filter(|&outer| self.dom.is_inline(outer));
        let around = std::iter::successors(outer, |&inner| self.dom.parent(inner));
        let mut around = around.take_while(|&outer| self.dom.is_inline(outer));
        if !self.dom.has_background(handle) && around.any(|outer| self.dom.has_background(outer)) {
            self.dom.set_style(handle, "background-color", "inherit");
        }
        let mut sides = ["left", "right"];
        if self.dom.style(handle, "direction") == "rtl" {
            sides.reverse();
        }
        let [before, mut after] = sides.map(|side| {
            let parts = [("margin", "transparent"), ("padding", "inherit")].into_iter();
            let spacer = |(part, colour)| self.spacer(handle, &format!("{part}-{side}"), colour);
            parts.filter_map(spacer).collect::<Vec<Handle>>()
        });
        after.reverse();
        self.dom.insert(handle, self.dom.children(handle).first().copied(), &before);
        self.dom.insert(handle, None, &after);
        self.spacers.insert(element, [before, after]);
    }

    /// An element as wide as a property of `owner` says, if that is more than nothing.
    fn spacer(&mut self, owner: Handle, property: &str, colour: &str) -> Option<Handle> {
        let width: f32 = self.dom.style(owner, property).strip_suffix("px")?.parse().ok()?;
        if width <= 0.0 {
            return None;
        }
        let style = format!("all:unset;letter-spacing:{width}px;background-color:{colour}");
        let spacer = self.dom.element("recto-space", false, &[("style", &style)]);
        let text = self.dom.text(&WORD_JOINER.to_string());
        self.dom.insert(spacer, None, &[text]);
        Some(spacer)
    }
}
