//! Lays out MathML Core, of which Blitz knows nothing, as one drawing for each formula.
//!
//! Lengths are in ems of the formula's own font size, from the start of a box's baseline, with y
//! running down. So a formula needs no computed style: the page scales it and gives it its colour.

mod formula;
mod operators;
mod radicals;
mod rows;
mod scripts;
mod stacks;
mod tokens;

use recto_tree::{NodeId, Tree};

use crate::result::tags::tag;
pub use formula::Formula;

/// The height of the middle of a minus sign, and the thickness of a bar.
const AXIS: f64 = 0.25;
const RULE: f64 = 0.06;

/// Each level of script is this much smaller, down to a size that can still be read.
const SCRIPT_SCALE: f64 = 0.71;
const SMALLEST: f64 = 0.5;

/// Layout recurses, so elements nested deeper than this show only their text.
const DEEPEST: usize = 60;

/// What an element inherits from those around it.
#[derive(Clone, Copy)]
struct Context<'a> {
    tree: &'a Tree,
    size: f64,
    /// Whether it is set as on a line of its own, with full-size fractions and limits.
    is_display: bool,
    colour: Option<&'a str>,
    depth: usize,
}

/// The size that an operator is to grow to.
#[derive(Clone, Copy)]
enum Stretch {
    Vertical { ascent: f64, descent: f64 },
    Horizontal { width: f64 },
}

/// Lays out a `math` element.
pub fn lay_out(tree: &Tree, math: NodeId) -> Formula<'_> {
    let is_display =
        tree.attribute(math, "display").is_some_and(|it| it.eq_ignore_ascii_case("block"));
    Context { tree, size: 1.0, is_display, colour: None, depth: 0 }.element(math, None)
}

/// The outermost `math` element at or around a node.
pub fn formula_around(tree: &Tree, node: NodeId) -> Option<NodeId> {
    tree.ancestors_or_self(node).filter(|&outer| tag(tree, outer) == "math").last()
}

impl<'a> Context<'a> {
    fn element(self, element: NodeId, stretch: Option<Stretch>) -> Formula<'a> {
        let context = self.inside(element);
        let children: Vec<NodeId> = self.tree.child_elements(element).collect();
        match (tag(self.tree, element), &children[..]) {
            ("mo", _) => context.operator(element, stretch),
            ("mi" | "mn" | "mtext" | "ms", _) => context.token(element),
            _ if context.depth > DEEPEST => context.token(element),
            ("mspace", _) => context.padded(element, Formula::default()),
            ("mpadded", _) => context.padded(element, context.row(&children, stretch)),
            ("mphantom", _) => context.row(&children, stretch).unseen(),
            ("merror", _) => Self { colour: Some("red"), ..context }.row(&children, stretch),
            ("semantics" | "maction", &[shown, ..]) => context.element(shown, stretch),
            ("mfrac", &[over, under]) => context.fraction(element, over, under),
            ("msqrt", _) => context.radical(context.row(&children, None), None),
            ("mroot", &[base, index]) => context.radical(context.element(base, None), Some(index)),
            ("msub", &[base, sub]) => context.scripts(base, &[], &[[Some(sub), None]], stretch),
            ("msup", &[base, sup]) => context.scripts(base, &[], &[[None, Some(sup)]], stretch),
            ("msubsup", &[base, sub, sup]) => {
                context.scripts(base, &[], &[[Some(sub), Some(sup)]], stretch)
            }
            ("mmultiscripts", &[base, ref scripts @ ..]) => {
                context.multiscripts(base, scripts, stretch)
            }
            ("munder", &[base, under]) => context.limits(element, base, [Some(under), None]),
            ("mover", &[base, over]) => context.limits(element, base, [None, Some(over)]),
            ("munderover", &[base, under, over]) => {
                context.limits(element, base, [Some(under), Some(over)])
            }
            ("mtable", _) => context.table(&children),
            // As in a browser, that includes an element with the wrong number of children.
            _ => context.row(&children, stretch),
        }
    }

    /// With the attributes that any element may have.
    fn inside(mut self, element: NodeId) -> Self {
        self.depth += 1;
        self.colour = self.tree.attribute(element, "mathcolor").or(self.colour);
        self.is_display = self.flag(element, "displaystyle").unwrap_or(self.is_display);
        if let Some(level) = self.tree.attribute(element, "scriptlevel")
            && let Ok(steps) = level.trim().parse::<i8>()
        {
            let base = if level.trim().starts_with(['+', '-']) { self.size } else { 1.0 };
            self.size = (base * SCRIPT_SCALE.powi(steps.into())).clamp(SMALLEST, 8.0);
        }
        self.size = self.length(element, "mathsize", self.size).clamp(0.1, 8.0);
        self
    }

    fn script(self) -> Self {
        let size = (self.size * SCRIPT_SCALE).max(SMALLEST.min(self.size));
        Self { size, is_display: false, ..self }
    }

    fn flag(self, element: NodeId, name: &str) -> Option<bool> {
        self.tree.attribute(element, name)?.trim().to_ascii_lowercase().parse().ok()
    }

    /// An attribute as a length. A percentage is of `default`, and an em is taken for 16 pixels.
    fn length(self, element: NodeId, name: &str, default: f64) -> f64 {
        let Some(value) = self.tree.attribute(element, name).map(str::trim) else { return default };
        let number = value.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
        let unit = match &value[number.len()..] {
            "em" => self.size,
            "ex" => 0.45 * self.size,
            "%" => default / 100.0,
            "px" => 1.0 / 16.0,
            "pt" => 1.0 / 12.0,
            "mm" => 6.0 / 25.4,
            "cm" => 6.0 / 2.54,
            "in" => 6.0,
            "" if number == "0" => 0.0,
            _ => return default,
        };
        let number = number.parse::<f64>().ok().filter(|number| number.is_finite());
        number.map_or(default, |number| (number * unit).clamp(-1000.0, 1000.0))
    }
}
