//! Indexes for counting backwards, as in `preceding::footnote[not(@label)]` or `xsl:number`.
//!
//! Each of many nodes would test all those before it, which takes quadratic time and as many reads.
//! If the test depends on nothing but its node and the globals, it is made a *selector*: a key that
//! the stylesheet did not declare. Each node is then tested once, and the index is kept up to date
//! as any key's is.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use ecow::{EcoString, eco_format};
use rustc_hash::FxHashMap;

use super::{Interpreter, Runtime};
use crate::compile::{Pattern, Site, Stylesheet};
use crate::record::{KeyId, KeyedBy, Lookup};
use recto_tree::{ErrorKind, NodeId, Result};
use recto_xpath::{Axis, Expr, Function, Node, NodeSet, Start, TreeView};

/// A test is made a selector once it has been used this often.
const MIN_USES: u64 = 8;

pub struct Selector {
    pub pattern: Pattern,
    /// Whether each parent's children are listed apart.
    pub is_among_siblings: bool,
}

/// A test in a stylesheet that may become a selector.
pub struct Candidate<'a> {
    pub stage: u8,
    /// The body in which it runs.
    pub site: Site,
    /// Where it is in memory, which tells it from all others for as long as `owner` lives.
    pub address: usize,
    pub owner: &'a dyn Fn() -> Arc<dyn Any>,
    pub selector: &'a dyn Fn() -> Selector,
}

#[derive(Default)]
pub(super) struct Selectors {
    by_address: FxHashMap<(u8, usize), Known>,
    by_number: Vec<Rc<Selector>>,
}

struct Known {
    _owner: Arc<dyn Any>,
    site: Site,
    uses: u64,
    /// `None` before it is used often enough, or if it cannot be a selector.
    number: Option<u32>,
}

impl Selector {
    /// The key value of a node that matches.
    pub fn value_of(&self, tree: TreeView<'_>, node: NodeId) -> EcoString {
        let parent = tree.parent(node).filter(|_| self.is_among_siblings);
        parent.map_or_else(EcoString::new, |parent| eco_format!("{}", parent.index()))
    }

    fn is_self_contained(&self) -> bool {
        let mut is_closed = true;
        let mut visit = |expr: &Expr| {
            is_closed &= match expr {
                Expr::Variable(variable) => variable.slot.is_none(),
                Expr::Call(call) => !matches!(call.function, Function::Host(_) | Function::Id),
                _ => true,
            }
        };
        self.pattern.0.iter().flat_map(|path| &path.steps).for_each(|step| step.walk(&mut visit));
        is_closed
            && self.pattern.0.iter().all(|path| {
                !matches!(path.start, Start::Expr(_))
                    && path.steps.last().is_some_and(|step| step.axis == Axis::Child)
            })
    }
}

impl Interpreter {
    pub fn selector(&self, number: u32) -> Rc<Selector> {
        self.selectors.by_number[number as usize].clone()
    }

    /// Forgets the tests of a stage's declarations that have gone, and returns their selectors.
    pub fn forget_selectors(&mut self, stage: u8, sheet: &Stylesheet) -> Vec<u32> {
        let has_gone = |key: &(u8, usize), known: &mut Known| {
            key.0 == stage && sheet.place(known.site).is_none()
        };
        self.selectors
            .by_address
            .extract_if(has_gone)
            .filter_map(|(_, known)| known.number)
            .collect()
    }
}

impl Runtime<'_> {
    pub fn selector(&self, number: u32) -> Rc<Selector> {
        self.machine.interpreter.selector(number)
    }

    /// A list in document order of the nodes that pass a test, if there is an index of them. The
    /// caller may use those up to `node`: of its tree, or for a selector among siblings, of its parent.
    pub fn selected(&mut self, candidate: Candidate<'_>, node: Node) -> Result<Option<NodeSet>> {
        if self.machine.forest[node.tree].is_transient() || !self.is_worth_an_index(node.tree) {
            return Ok(None);
        }
        let Some(number) = self.selector_number(&candidate) else { return Ok(None) };
        let key = KeyId { tree: node.tree, stage: candidate.stage, by: KeyedBy::Selector(number) };
        if self.machine.forest[node.tree].keys().get(key).is_none() {
            match self.machine.scheduler().build_key(key) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                // The test may fail only for nodes that nobody would have tested.
                Err(_) => {
                    let known = &mut self.machine.interpreter.selectors.by_address;
                    known.entry((key.stage, candidate.address)).and_modify(|it| it.number = None);
                    return Ok(None);
                }
                Ok(()) => {}
            }
        }
        self.uses(key.stage, Lookup::Selector(number));
        let value = self.selector(number).value_of(self.view(node.tree), node.id);
        self.read_lookup(key, &value, Some(node));
        let (keys, tree) = self.machine.forest[node.tree].keys_mut();
        Ok(keys.get_mut(key).and_then(|index| index.lookup(tree, &value)))
    }

    fn selector_number(&mut self, candidate: &Candidate<'_>) -> Option<u32> {
        let Selectors { by_address, by_number } = &mut self.machine.interpreter.selectors;
        let known = by_address.entry((candidate.stage, candidate.address)).or_insert_with(|| {
            Known { _owner: (candidate.owner)(), site: candidate.site, uses: 0, number: None }
        });
        if known.uses == MIN_USES.min(self.machine.options.granularity) {
            let selector = (candidate.selector)();
            if selector.is_self_contained() {
                known.number = Some(by_number.len() as u32);
                by_number.push(Rc::new(selector));
            }
        }
        known.uses += 1;
        known.number
    }
}
