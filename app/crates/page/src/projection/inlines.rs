//! Gives inline elements the margins, padding, borders, offsets and opacity that Blitz leaves out.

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
        self.dom.frame_inline(handle);
        self.raise(handle);
        self.fade(handle);
        let mut sides = ["left", "right"];
        if self.dom.style(handle, "direction") == "rtl" {
            sides.reverse();
        }
        let [before, mut after] = sides.map(|side| {
            let has_border = !matches!(
                &*self.dom.style(handle, &format!("border-{side}-style")),
                "none" | "hidden"
            );
            let margin = self.pixels(handle, &format!("margin-{side}"));
            let mut inset = self.pixels(handle, &format!("padding-{side}"));
            if has_border {
                inset += self.pixels(handle, &format!("border-{side}-width"));
            }
            let spacers = [self.spacer(margin, true), self.spacer(inset, false)];
            spacers.into_iter().flatten().collect::<Vec<Handle>>()
        });
        after.reverse();
        self.dom.insert(handle, self.dom.children(handle).first().copied(), &before);
        self.dom.insert(handle, None, &after);
        self.spacers.insert(element, [before, after]);
    }

    /// Turns the vertical offset of `position: relative` into a shift of the baseline.
    fn raise(&mut self, element: Handle) {
        if self.dom.style(element, "position") != "relative"
            || self.dom.style(element, "vertical-align") != "baseline"
        {
            return;
        }
        let down = self.pixels(element, "top");
        let up = if down == 0.0 { self.pixels(element, "bottom") } else { -down };
        if up != 0.0 {
            self.dom.set_style(element, "vertical-align", &format!("{up}px"));
            // The offset must not push the lines apart.
            self.dom.set_style(element, "line-height", "0");
            self.dom.rebuild_boxes(element);
        }
    }

    /// Turns `opacity` into a fainter colour.
    fn fade(&mut self, element: Handle) {
        let opacity: f32 = self.dom.style(element, "opacity").parse().unwrap_or(1.0);
        // What is wholly transparent is mostly meant to appear under the pointer.
        if 0.0 < opacity && opacity < 1.0 {
            let colour = self.dom.style(element, "color");
            let faint = format!("color-mix(in srgb, {colour} {}%, transparent)", opacity * 100.0);
            self.dom.set_style(element, "color", &faint);
        }
    }

    /// The value of a property, or 0 if that is not a length.
    fn pixels(&self, element: Handle, property: &str) -> f32 {
        let value = self.dom.style(element, property);
        value.strip_suffix("px").and_then(|number| number.parse().ok()).unwrap_or(0.0)
    }

    /// An element of this width, if that is more than nothing.
    fn spacer(&mut self, width: f32, is_margin: bool) -> Option<Handle> {
        if width <= 0.0 {
            return None;
        }
        let style = format!("all:unset;letter-spacing:{width}px");
        let attributes = [("style", &*style), ("data-margin", "")];
        let spacer =
            self.dom.element("recto-space", false, &attributes[..1 + usize::from(is_margin)]);
        let text = self.dom.text(&WORD_JOINER.to_string());
        self.dom.insert(spacer, None, &[text]);
        Some(spacer)
    }
}
