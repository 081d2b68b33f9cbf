//! Output before it is in a tree.
//!
//! A unit's output stands in its parent's as a *hole*. Passing output on, even through variables
//! and `xsl:copy-of`, copies the hole and reads nothing, so the parent need not run again when the
//! child's output changes. Only code that looks inside a hole depends on it.

use std::cell::Cell;
use std::rc::Rc;

use ecow::EcoString;
use smallvec::SmallVec;

use crate::compile::Site;
use crate::limits::with_stack;
use crate::record::UnitId;
use recto_tree::{ExpandedName, Name, NodeId, Scope};
use recto_xpath::{Text, TreeId};

pub type Value = recto_xpath::Value<Rc<ResultFragment>>;

/// A parameter as it is passed.
pub type Argument = (ExpandedName, Value);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Text { text: Text, site: Site, raw: bool },
    Element(Rc<Element>),
    Attribute(Name, LeafText, Site),
    Namespace(Scope),
    Comment(LeafText),
    Instruction(Name, LeafText),
    Hole(UnitId),
}

/// The text of an attribute, a comment or an instruction. Few have origins that matter, so those
/// are boxed, which keeps every item small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LeafText {
    Plain(EcoString),
    Traced(Rc<Text>),
}

impl LeafText {
    #[inline]
    pub fn shared(&self) -> &EcoString {
        match self {
            Self::Plain(text) => text,
            Self::Traced(text) => text.shared(),
        }
    }

    /// The text with its origins, if it has any.
    #[inline]
    pub fn traced(&self) -> Option<&Text> {
        match self {
            Self::Plain(_) => None,
            Self::Traced(text) => Some(text),
        }
    }
}

/// An element, or with no name the root of a tree.
#[derive(Debug, PartialEq, Eq)]
pub struct Element {
    pub name: Name,
    pub scope: Scope,
    pub site: Site,
    /// The node of the source document that it stands for.
    pub source: Option<NodeId>,
    pub items: Box<[Item]>,
}

/// The value of a variable that has content.
#[derive(Clone, Debug)]
pub struct ResultFragment {
    pub items: SmallVec<[Item; 1]>,
    /// Tells it from every other fragment, and is the same when its variable is evaluated again.
    pub identity: u64,
    /// The tree that is kept equal to it, if it has one.
    pub tree: Option<TreeId>,
    /// About the steps that making it from nothing would take.
    pub weight: u32,
}

thread_local! {
    static HELD_ITEMS: Cell<usize> = const { Cell::new(0) };
}

/// How many items this thread's elements hold, so that runaway output can be refused.
pub fn held_items() -> usize {
    HELD_ITEMS.get()
}

impl Element {
    #[inline]
    pub fn new(
        name: Name,
        scope: Scope,
        site: Site,
        source: Option<NodeId>,
        items: Box<[Item]>,
    ) -> Rc<Self> {
        HELD_ITEMS.set(HELD_ITEMS.get() + items.len());
        Rc::new(Self { name, scope, site, source, items })
    }

    pub fn root(items: Box<[Item]>) -> Rc<Self> {
        Self::new(Name::NONE, Scope::EMPTY, Site::default(), None, items)
    }
}

impl Drop for Element {
    fn drop(&mut self) {
        HELD_ITEMS.set(HELD_ITEMS.get() - self.items.len());
        if self.items.iter().any(|item| matches!(item, Item::Element(_))) {
            // Dropping nested elements recurses as deeply as they nest.
            with_stack(|| self.items = Box::default());
        }
    }
}

/// Whether two values are alike in everything that a stylesheet or an origin can show.
pub fn is_same_value(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Boolean(a), Value::Boolean(b)) => a == b,
        (Value::Number(a), Value::Number(b)) => a.to_bits() == b.to_bits(),
        (Value::String(a), Value::String(b)) => a == b,
        (Value::Nodes(a), Value::Nodes(b)) => a == b,
        (Value::Fragment(a), Value::Fragment(b)) => {
            Rc::ptr_eq(a, b) || (a.identity == b.identity && a.tree == b.tree && a.items == b.items)
        }
        _ => false,
    }
}

/// Combines two numbers into one whose bits all depend on both.
#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9E37_79B9_7F4A_7C15)
        * u128::from(b.wrapping_mul(2).wrapping_add(0xD1B5_4A32_D192_ED03));
    (product as u64) ^ (product >> 64) as u64
}
