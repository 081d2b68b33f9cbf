//! What is known of the cause of one result node.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::Context;
use recto_engine::{NodeId, Tree};
use recto_session::Promise;
use recto_xslt::{Description, OutputId, StackFrame, Transformation};

use crate::session::waker;

const ANCESTORS: usize = 4;

pub struct Explanation {
    pub output: OutputId,
    /// The inspected element and its nearest ancestors, outermost first, with their selectors.
    pub path: Vec<(NodeId, String)>,
    pub instruction: Description,
    pub source: Option<NodeId>,
    /// It is found by running the stylesheet again, on a thread of its own.
    pub stack: Promise<Vec<StackFrame>>,
    cancel: Arc<AtomicBool>,
}

impl Drop for Explanation {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}

/// Of the results for a source node, the first with this selector, or else the first.
pub fn successor(
    transformation: &Transformation,
    output: OutputId,
    (source, selector): (NodeId, String),
) -> Option<NodeId> {
    let tree = transformation.outputs().find(|found| found.id == output)?.tree;
    let results = transformation.results_of(source).into_iter().filter(|found| found.0 == output);
    results.map(|found| found.1).min_by_key(|&node| selector_of(tree, node) != selector)
}

pub fn explain(
    transformation: &mut Transformation,
    output: OutputId,
    node: NodeId,
    ctx: &Context,
) -> Option<Explanation> {
    let inspection = transformation.inspect(output, node)?;
    let tree = transformation.outputs().find(|found| found.id == output)?.tree;
    let elements =
        tree.ancestors_or_self(node).filter(|&node| tree.is_element(node)).take(ANCESTORS);
    let mut path: Vec<_> = elements.map(|node| (node, selector_of(tree, node))).collect();
    path.reverse();
    let instruction = transformation.describe(inspection.site);
    let source = inspection.source;
    let cancel = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&cancel);
    let stack = Promise::compute(&waker(ctx), move || inspection.stack(flag));
    Some(Explanation { output, path, instruction, source, stack, cancel })
}

/// An element as CSS would name it, such as `div.note`.
fn selector_of(tree: &Tree, node: NodeId) -> String {
    let classes = tree.attribute(node, "class").unwrap_or_default().split_whitespace();
    let escaped = classes.map(|class| class.replace('.', "\\.").replace(':', "\\:"));
    escaped.fold(tree.name(node).local().into(), |selector, class| format!("{selector}.{class}"))
}
