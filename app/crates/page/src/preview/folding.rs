//! Decides which children of a long element are laid out.
//!
//! Only the children near the screen are live. Those before and those after them are each replaced
//! by one empty box, a *gap*, of about their height. So the cost of layout depends on the size of
//! the screen and not on that of the document. A wrong guess at a height moves the page, which
//! the preview's anchor undoes.

use std::ops::Range;

use egui::Rangef;
use recto_tree::{NodeId, Tree};

use super::dom::Handle;
use super::mirror::Mirror;
use super::projection::{Pass, Projection};
use super::tags::{self, tag};

/// An element that is guessed to be shorter than this is laid out whole.
const LONG: f32 = 1200.0;

/// The same for the body of a table, whose columns change their widths with the rows laid out.
const LONG_TABLE: f32 = 4000.0;

/// Distances from the screen, in screens. What is nearer than `NEAR` must be live and what is
/// beyond `FAR` must not. When either rule is broken, the live part is set to reach `SETTLED`.
const NEAR: f32 = 0.5;
const SETTLED: f32 = 1.0;
const FAR: f32 = 2.0;

/// A gap's height is a guess anyway: a change by less than this share is not worth a layout.
const GAP_TOLERANCE: f32 = 0.01;

/// What is to be seen.
pub struct Sight {
    /// The top and the bottom of the screen.
    pub y: Rangef,
    /// A node that is not live, and the height at which it is to appear.
    pub pin: Option<(NodeId, f32)>,
}

#[derive(Default)]
pub struct Fold {
    /// The gaps before and after the live children, with their heights.
    gaps: [Option<(Handle, f32)>; 2],
    /// Set when the children turn out to lie side by side.
    pub is_whole: bool,
}

/// The children that an element is to have in the DOM.
pub struct Plan {
    /// Each live child, with about where its top is.
    pub live: Vec<(NodeId, f32)>,
    pub gaps: [Option<Handle>; 2],
}

impl Projection {
    /// Plans the children of a live element whose top is at about `top`.
    pub(super) fn plan(&mut self, pass: Pass, element: NodeId, top: f32) -> Plan {
        let Pass { mirror, sight, .. } = pass;
        let children: Vec<NodeId> = mirror.tree.children(element).collect();
        if !is_long(mirror, element) {
            self.folds.remove(&element);
            let live = children.into_iter().map(|child| (child, top)).collect();
            return Plan { live, gaps: [None; 2] };
        }
        let is_whole = self.folds.entry(element).or_default().is_whole;
        let pinned = sight.pin.and_then(|pin| pinned_child(mirror, element, &children, pin));
        let is_live = |child: &NodeId| self.handle(*child).is_some();
        let live = match (children.iter().position(is_live), children.iter().rposition(is_live)) {
            (Some(first), Some(last)) => first..last + 1,
            _ => 0..0,
        };
        let edges = match pinned {
            Some((index, y)) => guess_edges(mirror, &children, index, y),
            None if live.is_empty() => guess_edges(mirror, &children, 0, top),
            None => self.measure_edges(mirror, element, &children, live.clone(), top),
        };

        let reach = |screens: f32| within(&edges, sight.y.expand(screens * sight.y.span()));
        let mut range = if is_whole || !can_fold(&mirror.tree, element) {
            0..children.len()
        } else if pinned.is_none() && covers(&live, &reach(NEAR)) && covers(&reach(FAR), &live) {
            live
        } else {
            reach(SETTLED)
        };
        if let Some((index, _)) = pinned {
            range = range.start.min(index)..range.end.max(index + 1);
        }
        let range = widen_to_blocks(&mirror.tree, &children, range);

        let height = |part: &[NodeId]| part.iter().map(|&c| mirror.guessed_height(c)).sum();
        let heights = [height(&children[..range.start]), height(&children[range.end..])];
        let gaps = [0, 1].map(|side| self.gap(&mirror.tree, element, side, heights[side]));
        Plan { live: range.map(|index| (children[index], edges[index])).collect(), gaps }
    }

    /// Like [`guess_edges`], but from the last layout as far as that goes.
    fn measure_edges(
        &self,
        mirror: &Mirror,
        element: NodeId,
        children: &[NodeId],
        live: Range<usize>,
        top: f32,
    ) -> Vec<f32> {
        let gaps = self.folds[&element].gaps.map(|gap| self.dom.block_bounds(gap?.0));
        let start = gaps[0].map_or(top, |gap| gap.bottom());
        let mut edges = guess_edges(mirror, children, live.start, start);
        let mut y = start;
        for index in live.start..children.len() {
            let handle = self.handle(children[index]);
            let bounds = handle.and_then(|handle| self.dom.block_bounds(handle));
            if let Some(gap) = gaps[1].filter(|_| index == live.end) {
                y = gap.top();
            }
            edges[index] =
                bounds.map_or(y, |bounds| bounds.top()).max(edges[index.max(1) - 1].min(y));
            y = match (bounds, handle) {
                (Some(bounds), _) => y.max(bounds.bottom()),
                (None, Some(_)) => y,
                (None, None) => y + mirror.guessed_height(children[index]),
            };
        }
        let bounds = self.handle(element).and_then(|handle| self.dom.block_bounds(handle));
        edges[children.len()] = bounds.map_or(y, |bounds| y.max(bounds.bottom()));
        edges
    }

    /// The gap on one side of an element's live children, if it needs one.
    fn gap(&mut self, tree: &Tree, element: NodeId, side: usize, height: f32) -> Option<Handle> {
        let gap = &mut self.folds.get_mut(&element)?.gaps[side];
        let height = height.ceil();
        let css = format!("{height}px");
        match gap {
            _ if height == 0.0 => *gap = None,
            Some((_, old)) if (*old - height).abs() <= GAP_TOLERANCE * height => {}
            Some((handle, old)) => {
                *old = height;
                self.dom.set_style(*handle, "height", &css);
                if tag(tree, element) == "tbody" {
                    self.dom.rebuild_boxes(*handle);
                }
            }
            None if tag(tree, element) == "tbody" => {
                let row = self.dom.element("tr", false, &[("style", &format!("height:{css}"))]);
                let cell = self.dom.element("td", false, &[]);
                self.dom.insert(row, None, &[cell]);
                *gap = Some((row, height));
            }
            None => {
                let style = format!("all:initial;display:block;flex:none;height:{css}");
                *gap = Some((self.dom.element("recto-gap", false, &[("style", &style)]), height));
            }
        }
        gap.map(|(handle, _)| handle)
    }
}

fn is_long(mirror: &Mirror, element: NodeId) -> bool {
    let limit = if tag(&mirror.tree, element) == "tbody" { LONG_TABLE } else { LONG };
    mirror.guessed_height(element) > limit
}

fn can_fold(tree: &Tree, element: NodeId) -> bool {
    element == NodeId::ROOT || tags::holds_blocks(tag(tree, element))
}

/// The top of each child and the bottom of the last, if the child at `index` starts at `y`.
fn guess_edges(mirror: &Mirror, children: &[NodeId], index: usize, y: f32) -> Vec<f32> {
    let mut edges = vec![y; children.len() + 1];
    for earlier in (0..index).rev() {
        edges[earlier] = edges[earlier + 1] - mirror.guessed_height(children[earlier]);
    }
    for later in index..children.len() {
        edges[later + 1] = edges[later] + mirror.guessed_height(children[later]);
    }
    edges
}

/// The index of the child that holds the pinned node, and where that child would start.
fn pinned_child(
    mirror: &Mirror,
    element: NodeId,
    children: &[NodeId],
    (mut node, mut y): (NodeId, f32),
) -> Option<(usize, f32)> {
    let tree = &mirror.tree;
    tree.ancestors(node).find(|&ancestor| ancestor == element)?;
    while tree.parent(node)? != element {
        let earlier = std::iter::successors(tree.previous_sibling(node), |&sibling| {
            tree.previous_sibling(sibling)
        });
        y -= earlier.map(|sibling| mirror.guessed_height(sibling)).sum::<f32>();
        node = tree.parent(node)?;
    }
    Some((children.iter().position(|&child| child == node)?, y))
}

/// The children that reach into `band`.
fn within(edges: &[f32], band: Rangef) -> Range<usize> {
    let start = edges[1..].iter().take_while(|&&bottom| bottom < band.min).count();
    let count = edges[start..edges.len() - 1].iter().take_while(|&&top| top <= band.max).count();
    start..start + count
}

fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    inner.is_empty() || (outer.start <= inner.start && inner.end <= outer.end)
}

/// Widens a range until it cuts no line of text.
fn widen_to_blocks(tree: &Tree, children: &[NodeId], mut range: Range<usize>) -> Range<usize> {
    if range.is_empty() {
        return 0..0;
    }
    let is_cut = |index: usize| {
        index == 0
            || index == children.len()
            || children[index - 1..=index].iter().any(|&child| tags::is_block(tag(tree, child)))
    };
    while !is_cut(range.start) {
        range.start -= 1;
    }
    while !is_cut(range.end) {
        range.end += 1;
    }
    range
}
