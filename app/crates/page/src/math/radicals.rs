//! Roots.

use kurbo::BezPath;
use recto_tree::NodeId;

use super::{Context, Formula, RULE};

impl<'a> Context<'a> {
    /// The sign is drawn and not taken from a font, so that it fits a base of any height.
    pub(super) fn radical(self, base: Formula<'a>, index: Option<NodeId>) -> Formula<'a> {
        let em = self.size;
        let rule = RULE * em;
        let top = -base.ascent.max(0.5 * em) - 0.14 * em - rule;
        let bottom = base.descent + 0.06 * em;
        let hook = bottom - ((bottom - top) * 0.5).min(0.6 * em);
        let sign_width = 0.6 * em + ((bottom - top) * 0.06).min(0.3 * em);
        let right = sign_width + base.width + base.overhang + 0.12 * em;
        let mut sign = BezPath::new();
        sign.move_to((0.02 * em, hook + 0.1 * em));
        for corner in [
            (0.19 * em, hook),
            (0.35 * em, bottom - 0.16 * em),
            (sign_width - rule, top),
            (right, top),
            (right, top + rule),
            (sign_width - 0.3 * rule, top + rule),
            (0.35 * em, bottom),
            (0.31 * em, bottom),
            (0.12 * em, hook + 0.09 * em),
            (0.04 * em, hook + 0.14 * em),
        ] {
            sign.line_to(corner);
        }
        sign.close_path();

        let mut whole = Formula::default();
        let mut left = 0.0;
        if let Some(index) = index {
            // The index ends over the hook, and pushes the sign aside if it is wide.
            let index = self.script().script().element(index, None);
            let end = index.width.max(0.35 * em);
            let x = end - index.width;
            let y = hook - 0.1 * em - index.descent;
            left = end - 0.35 * em;
            whole.place(index, x, y);
        }
        whole.place(Formula::of_shape(sign, self.colour), left, 0.0);
        whole.place(base, left + sign_width + 0.04 * em, 0.0);
        whole
    }
}
