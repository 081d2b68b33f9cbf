//! Gives inline elements the margins, padding, borders and offsets that Blitz leaves out.

use style::computed_values::direction::T as Direction;
use taffy::{CoreStyle, Position};

use super::generated::has_background_image;
use crate::dom::geometry::length;
use crate::dom::{Dom, Handle};
use crate::result::Omission;

/// A character that shows nothing and allows no line break. Letter spacing makes it wide.
pub const WORD_JOINER: char = '\u{2060}';

impl Dom {
    pub(super) fn repair_inline(&mut self, element: Handle) {
        let Some(node) = self.displayed(element) else { return };
        let Some(styles) = node.primary_styles().map(|it| it.clone()) else { return };
        // Blitz lays such an element out as a block, with its own margins.
        if node.is_or_contains_block() {
            return;
        }
        if has_background_image(&styles) {
            self.resources.note_omissions([Omission::Css("images behind inline elements")]);
        }
        let style = node.layout_style();
        let px = |value| length(value).unwrap_or(0.0);
        let margin = style.margin().map(|side| px(side.into_raw()));
        let padding = style.padding().map(|side| px(side.into_raw()));
        let inset = padding + style.border().map(|side| px(side.into_raw()));
        let offsets = style.inset().map(|side| length(side.into_raw()));
        let offset = |start: Option<f32>, end: Option<f32>| match node.taffy_position() {
            Position::Relative => start.or(end.map(|end| -end)).unwrap_or(0.0),
            _ => 0.0,
        };
        // To move sideways is to have more margin on one side, and as much less on the other.
        let across = offset(offsets.left, offsets.right);
        let down = offset(offsets.top, offsets.bottom);
        let mut sides = [(margin.left + across, inset.left), (margin.right - across, inset.right)];
        if styles.clone_direction() == Direction::Rtl {
            sides.reverse();
        }
        let [before, mut after] = sides.map(|(margin, inset)| {
            let spacers = [self.spacer("margin", margin), self.spacer("inset", inset)];
            spacers.into_iter().flatten().collect::<Vec<Handle>>()
        });
        after.reverse();
        self.add_helpers(element, &before, &after);
        self.lower(element, down);
        if styles.get_effects().opacity < 1.0 {
            self.fade_boxes_in(element);
        }
    }

    /// Turns the vertical offset of `position: relative` into a shift of the baseline.
    fn lower(&mut self, element: Handle, down: f32) {
        if down == 0.0 {
            return;
        }
        let around = self.parent(element).map_or(0.0, |parent| self.pixels(parent, "font-size"));
        let align = self.style(element, "vertical-align");
        let up = match &*align {
            "baseline" => 0.0,
            "super" => around / 3.0 + 1.0,
            "sub" => -around / 5.0 - 1.0,
            length if length.ends_with("px") => self.pixels(element, "vertical-align"),
            _ => return,
        };
        let mut css = vec![format!("vertical-align:{}px", up - down)];
        // The offset must not push the lines apart.
        css.extend((up == 0.0).then(|| "line-height:0".into()));
        self.impose(element, "offset", &css);
        self.rebuild_boxes(element);
    }

    /// The text of a faint element is painted faint, but not its pictures and inline blocks.
    fn fade_boxes_in(&mut self, element: Handle) {
        for child in self.children(element).to_vec() {
            if self.displayed(child).is_some_and(|child| !child.is_non_atomic_inline()) {
                self.impose(child, "opacity", &["opacity:inherit".into()]);
            }
        }
    }

    /// A helper of this width, unless that is nothing.
    fn spacer(&mut self, role: &str, width: f32) -> Option<Handle> {
        let style = (width != 0.0).then(|| format!("letter-spacing:{width}px"))?;
        Some(self.helper_with_text(role, &style, &WORD_JOINER.to_string()))
    }
}
