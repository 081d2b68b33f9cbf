//! What an operator is for, in the classes of MathML's operator dictionary.

use recto_tree::NodeId;

use super::Context;
use crate::result::tags::tag;

const FENCES: &str = "()[]{}⟨⟩〈〉⌈⌉⌊⌋⟦⟧‖";
const VERTICAL_ARROWS: &str = "↑↓↕⇑⇓⇕";
const HORIZONTAL: &str = "←→↔⇐⇒⇔↦⟵⟶⟷⟸⟹⟺=^ˆˇ~˜¯‾_⏞⏟⏜⏝⎴⎵";
const SUMS: &str = "∑∏∐⋃⋂⋀⋁⨀⨁⨂⨄⨆";
const INTEGRALS: &str = "∫∬∭∮∯∰";
const SIGNS: &str = "+-−±∓/÷∧∨∩∪∖⊕⊖";
const PRODUCTS: &str = "*×·⋅∗∘∙⊗⊙%.";
const TIGHT: &str = "!'′″‴°∂∇¬∀∃\\\u{2061}\u{2062}\u{2063}\u{2064}";

/// Where an operator stands in its row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Prefix,
    Infix,
    Postfix,
}

/// An `mo` element.
#[derive(Clone, Copy)]
pub struct Operator<'a> {
    context: Context<'a>,
    element: NodeId,
    /// Its text, if that is one character.
    pub symbol: Option<char>,
}

impl<'a> Operator<'a> {
    pub fn new(context: Context<'a>, element: NodeId) -> Self {
        let text = context.tree.string_value(element);
        Self { context, element, symbol: text.trim().parse().ok() }
    }

    /// The operator that an element is, with or without scripts and wrappers.
    pub fn at_core_of(context: Context<'a>, mut element: NodeId) -> Option<Self> {
        loop {
            let mut children = context.tree.child_elements(element);
            element = match tag(context.tree, element) {
                "mo" => return Some(Self::new(context, element)),
                "msub" | "msup" | "msubsup" | "mmultiscripts" | "munder" | "mover"
                | "munderover" | "semantics" => children.next()?,
                "mrow" | "mstyle" | "mphantom" | "mpadded" => {
                    children.next().filter(|_| children.next().is_none())?
                }
                _ => return None,
            };
        }
    }

    /// The space before and after it.
    pub fn spacing(self, form: Form) -> [f64; 2] {
        let eighteenths = match self.form().unwrap_or(form) {
            _ if self.is_in(FENCES) || self.is_in(TIGHT) => [0.0, 0.0],
            _ if self.is_in(",;:") => [0.0, 3.0],
            _ if self.is_in(SUMS) || self.is_in(INTEGRALS) || self.is_in(PRODUCTS) => [3.0, 3.0],
            Form::Prefix | Form::Postfix if self.is_in(SIGNS) || self.is_in("|") => [0.0, 0.0],
            _ if self.is_in(SIGNS) => [4.0, 4.0],
            _ => [5.0, 5.0],
        };
        let [before, after] = eighteenths.map(|count| count / 18.0 * self.context.size);
        [self.length("lspace", before), self.length("rspace", after)]
    }

    pub fn stretches_vertically(self, form: Form) -> bool {
        let is_bar = self.is_in("|") && self.form().unwrap_or(form) != Form::Infix;
        let by_default = is_bar || self.is_in(FENCES) || self.is_in(VERTICAL_ARROWS);
        !self.is_in(HORIZONTAL) && self.flag("stretchy").unwrap_or(by_default)
    }

    pub fn stretches_horizontally(self) -> bool {
        self.is_in(HORIZONTAL) && self.flag("stretchy").unwrap_or(true)
    }

    /// Whether it grows equally far above and below the axis.
    pub fn is_symmetric(self) -> bool {
        self.flag("symmetric").unwrap_or(!self.is_in(VERTICAL_ARROWS))
    }

    /// How much larger it is on a line of its own, if it is a sum or the like.
    pub fn display_scale(self) -> Option<f64> {
        let is_large = self.flag("largeop").unwrap_or(self.is_in(SUMS) || self.is_in(INTEGRALS));
        is_large.then_some(if self.is_in(INTEGRALS) { 2.0 } else { 1.45 })
    }

    /// Whether its limits become scripts in a line of text.
    pub fn has_movable_limits(self) -> bool {
        self.flag("movablelimits").unwrap_or(self.is_in(SUMS))
    }

    pub fn length(self, name: &str, default: f64) -> f64 {
        self.context.length(self.element, name, default)
    }

    pub fn is_in(self, class: &str) -> bool {
        self.symbol.is_some_and(|symbol| class.contains(symbol))
    }

    fn flag(self, name: &str) -> Option<bool> {
        self.context.flag(self.element, name)
    }

    fn form(self) -> Option<Form> {
        match self.context.tree.attribute(self.element, "form")? {
            "prefix" => Some(Form::Prefix),
            "infix" => Some(Form::Infix),
            "postfix" => Some(Form::Postfix),
            _ => None,
        }
    }
}
