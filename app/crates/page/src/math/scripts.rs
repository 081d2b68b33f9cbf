//! What stands beside, under or over a base.

use recto_tree::NodeId;

use super::operators::Operator;
use super::{Context, Formula, Stretch};
use crate::result::tags::tag;

/// What is below and what is above: a subscript and a superscript, or two limits.
type Pair = [Option<NodeId>; 2];

/// The least distances of the scripts' baselines from that of the base.
const SUBSCRIPT_DROP: f64 = 0.2;
const SUPERSCRIPT_RISE: f64 = 0.38;
/// The least room between a subscript and the superscript above it.
const SCRIPT_GAP: f64 = 0.16;
const SPACE_BESIDE_SCRIPT: f64 = 0.05;
const LIMIT_GAP: f64 = 0.14;
const ACCENT_GAP: f64 = 0.07;

impl<'a> Context<'a> {
    pub(super) fn multiscripts(
        self,
        base: NodeId,
        scripts: &[NodeId],
        stretch: Option<Stretch>,
    ) -> Formula<'a> {
        let mut sides = scripts.splitn(2, |&script| tag(self.tree, script) == "mprescripts");
        let mut pairs = || -> Vec<Pair> {
            let side = sides.next().unwrap_or_default();
            side.chunks(2).map(|pair| [pair.first().copied(), pair.get(1).copied()]).collect()
        };
        let after = pairs();
        self.scripts(base, &pairs(), &after, stretch)
    }

    /// All subscripts share one baseline, and so do all superscripts.
    pub(super) fn scripts(
        self,
        base: NodeId,
        before: &[Pair],
        after: &[Pair],
        stretch: Option<Stretch>,
    ) -> Formula<'a> {
        let base = self.element(base, stretch);
        let lay_out = |pair: &Pair| {
            pair.map(|script| script.map(|it| self.script().element(it, None)).unwrap_or_default())
        };
        let before: Vec<[Formula; 2]> = before.iter().map(lay_out).collect();
        let after: Vec<[Formula; 2]> = after.iter().map(lay_out).collect();
        let (drop, rise) = self.script_shifts(&base, before.iter().chain(&after));

        let space = SPACE_BESIDE_SCRIPT * self.size;
        let mut whole = Formula::default();
        let place = |whole: &mut Formula<'a>, script: Formula<'a>, x, y| {
            // A script that is absent must not make the box taller.
            if script.width > 0.0 {
                whole.place(script, x, y);
            }
        };
        for [sub, sup] in before {
            let right = whole.width + space + sub.width.max(sup.width);
            for (script, y) in [(sub, drop), (sup, -rise)] {
                let x = right - script.width;
                place(&mut whole, script, x, y);
            }
        }
        let mut overhang = base.overhang;
        whole.place(base, whole.width, 0.0);
        for [sub, sup] in after {
            let x = whole.width;
            place(&mut whole, sub, x, drop);
            place(&mut whole, sup, x + std::mem::take(&mut overhang), -rise);
            whole.width += space;
        }
        whole
    }

    /// How far the subscripts go down, and the superscripts up.
    fn script_shifts<'f>(
        self,
        base: &Formula,
        pairs: impl Iterator<Item = &'f [Formula<'f>; 2]>,
    ) -> (f64, f64) {
        let mut drop = (SUBSCRIPT_DROP * self.size).max(base.descent);
        let mut rise = (SUPERSCRIPT_RISE * self.size).max(base.ascent - 0.35 * self.size);
        for [sub, sup] in pairs {
            drop = drop.max(sub.ascent - 0.36 * self.size);
            rise = rise.max(sup.descent + 0.11 * self.size);
            if sub.width > 0.0 && sup.width > 0.0 {
                let gap = (rise - sup.descent) - (sub.ascent - drop);
                let lack = (SCRIPT_GAP * self.size - gap).max(0.0);
                drop += lack / 2.0;
                rise += lack / 2.0;
            }
        }
        (drop, rise)
    }

    /// Limits or accents under and over a base.
    pub(super) fn limits(self, element: NodeId, base: NodeId, [under, over]: Pair) -> Formula<'a> {
        let operator = |part| Operator::at_core_of(self, part);
        if !self.is_display && operator(base).is_some_and(Operator::has_movable_limits) {
            return self.scripts(base, &[], &[[under, over]], None);
        }
        let is_accent =
            ["accentunder", "accent"].map(|name| self.flag(element, name) == Some(true));
        let [below, above] =
            is_accent.map(|is_accent| if is_accent { self } else { self.script() });
        let parts = [(Some(base), self), (under, below), (over, above)];
        // What does not stretch comes first, since it decides the width of what does.
        let mut laid_out = parts.map(|(part, context)| {
            let rigid =
                part.filter(|&it| !operator(it).is_some_and(Operator::stretches_horizontally));
            rigid.map(|part| context.element(part, None))
        });
        let widest =
            |all: &[Option<Formula>]| all.iter().flatten().map(|it| it.width).fold(0.0, f64::max);
        let stretch = Some(Stretch::Horizontal { width: widest(&laid_out) });
        for (slot, (part, context)) in laid_out.iter_mut().zip(parts) {
            *slot = slot.take().or_else(|| Some(context.element(part?, stretch)));
        }

        let width = widest(&laid_out);
        let [base, under, over] = laid_out;
        let base = base.unwrap_or_default();
        let [gap_below, gap_above] = is_accent.map(|it| if it { ACCENT_GAP } else { LIMIT_GAP });
        let bottom = base.descent + gap_below * self.size;
        let top = -base.ascent - gap_above * self.size;
        let mut whole = Formula::default();
        whole.centre(base, width, 0.0);
        if let Some(under) = under {
            let y = bottom + under.ascent;
            whole.centre(under, width, y);
        }
        if let Some(over) = over {
            let y = top - over.descent;
            whole.centre(over, width, y);
        }
        whole
    }
}
