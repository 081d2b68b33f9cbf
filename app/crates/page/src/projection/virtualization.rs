//! Decides which children of a long element are laid out.
//!
//! Only the children near the screen are mounted. Those before and those after them are each
//! replaced by one empty box, a *placeholder*, of about their height. So the cost of layout depends
//! on the size of the screen and not on that of the document. A wrong guess at a height moves the
//! page, which the preview's anchor undoes.

use std::ops::Range;

use egui::Rangef;
use recto_tree::{NodeId, Tree};

use super::content::Item;
use super::siblings::representatives;
use super::{Pass, Projection};
use crate::dom::Handle;
use crate::result::Mirror;
use crate::result::tags::{self, tag};

/// An element that is guessed to be shorter than this is laid out whole.
const LONG: f32 = 1200.0;

/// The same for the body of a table, whose columns change their widths with the rows laid out.
const LONG_TABLE: f32 = 4000.0;

/// Distances from the screen, in screens. What is nearer than `NEAR` must be mounted and what is
/// beyond `FAR` must not. When either rule is broken, the mounted part is set to reach `USUAL`. The
/// slack between them lets most frames of a scroll go by without a layout.
const NEAR: f32 = 0.5;
const USUAL: f32 = 1.0;
const FAR: f32 = 2.0;

/// A placeholder's height is a guess anyway: a change by less than this share is not worth a
/// layout.
const PLACEHOLDER_TOLERANCE: f32 = 0.01;

/// What is to be seen.
pub struct VisiblePart {
    /// The top and the bottom of the screen.
    pub y: Rangef,
    /// A node that is not mounted, and the height at which it is to appear.
    pub pin: Option<(NodeId, f32)>,
}

#[derive(Default)]
pub struct Virtualized {
    /// The placeholders before and after the mounted children, with their heights.
    placeholders: [Option<(Handle, f32)>; 2],
    /// Set when the children turn out to lie side by side.
    pub mounts_all: bool,
    /// The hidden copies of children before and after the mounted ones, and which those were.
    copies: Option<(Range<usize>, [Vec<Handle>; 2])>,
}

impl Virtualized {
    pub fn forget_copies(&mut self) {
        self.copies = None;
    }
}

/// The children that an element is to have in the DOM.
pub struct ChildPlan {
    /// What stands for the children that are not mounted. A sticky first child stays among it.
    pub before: Vec<Item>,
    /// Each mounted child, with about where its top is.
    pub mounted: Vec<(NodeId, f32)>,
    pub after: Vec<Item>,
}

impl Projection {
    /// Plans the children of a mounted element whose top is at about `top`.
    pub(super) fn plan(&mut self, pass: Pass, element: NodeId, top: f32) -> ChildPlan {
        let Pass { mirror, visible, .. } = pass;
        let children: Vec<NodeId> = mirror.tree.children(element).collect();
        if !is_long(mirror, element) {
            self.virtualized.remove(&element);
            let mounted = children.into_iter().map(|child| (child, top)).collect();
            return ChildPlan { before: Vec::new(), mounted, after: Vec::new() };
        }
        let mounts_all = self.virtualized.entry(element).or_default().mounts_all;
        let pinned = visible.pin.and_then(|pin| pinned_child(mirror, element, &children, pin));
        let header = children.iter().position(|&child| mirror.guessed_height(child) > 0.0);
        let header = header
            .filter(|&index| self.handle(children[index]).is_some_and(|it| self.dom.is_sticky(it)));
        // While a placeholder follows the header, that is not a part of the mounted run.
        let apart = header.filter(|_| self.virtualized[&element].placeholders[0].is_some());
        let is_mounted = |child: &NodeId| {
            self.handle(*child).is_some() && apart.is_none_or(|index| children[index] != *child)
        };
        let mounted =
            match (children.iter().position(is_mounted), children.iter().rposition(is_mounted)) {
                (Some(first), Some(last)) => first..last + 1,
                _ => 0..0,
            };
        // The top of each child, and the bottom of the last.
        let edges = match pinned {
            Some((index, y)) => guess_edges(mirror, &children, index, y),
            None if mounted.is_empty() => guess_edges(mirror, &children, 0, top),
            None => self.measure_edges(mirror, element, &children, mounted.clone(), top),
        };

        let reach = |screens: f32| within(&edges, visible.y.expand(screens * visible.y.span()));
        let mut range = if mounts_all || !can_virtualize(&mirror.tree, element) {
            0..children.len()
        } else if pinned.is_none()
            && covers(&mounted, &reach(NEAR))
            && covers(&reach(FAR), &mounted)
        {
            mounted
        } else {
            reach(USUAL)
        };
        if let Some((index, _)) = pinned {
            range = range.start.min(index)..range.end.max(index + 1);
        }
        let range = widen_to_blocks(&mirror.tree, &children, range);

        let height = |part: &[NodeId]| part.iter().map(|&c| mirror.guessed_height(c)).sum();
        let header = header.filter(|&index| index < range.start);
        let skipped = header.map_or(0, |index| index + 1)..range.start;
        let heights = [height(&children[skipped.clone()]), height(&children[range.end..])];
        let [above, below] =
            [0, 1].map(|side| self.placeholder(&mirror.tree, element, side, heights[side]));
        let [earlier, later] = self.copies(mirror, element, &children, skipped, range.clone());
        let header = header.and_then(|index| self.handle(children[index]));
        let first = children[range.clone()].first().copied();
        let mut before: Vec<Item> = header.map(Item::Node).into_iter().collect();
        before.extend((range.start > 0 || range.is_empty()).then_some(Item::Skipped(first)));
        before.extend(above.into_iter().chain(earlier).map(Item::Node));
        ChildPlan {
            before,
            mounted: range.map(|index| (children[index], edges[index])).collect(),
            after: later.into_iter().chain(below).map(Item::Node).collect(),
        }
    }

    /// The hidden copies that selectors need of the children on each side of the mounted ones.
    fn copies(
        &mut self,
        mirror: &Mirror,
        element: NodeId,
        children: &[NodeId],
        skipped: Range<usize>,
        mounted: Range<usize>,
    ) -> [Vec<Handle>; 2] {
        let Some(reach) = self.resources.css_uses().siblings else { return Default::default() };
        if let Some((_, copies)) =
            self.virtualized[&element].copies.as_ref().filter(|it| it.0 == mounted)
        {
            return copies.clone();
        }
        let sides = [
            representatives(&mirror.tree, children[skipped].iter().rev().copied(), reach),
            representatives(&mirror.tree, children[mounted.end..].iter().copied(), reach),
        ];
        let copies: [Vec<Handle>; 2] =
            sides.map(|side| side.into_iter().map(|it| self.hidden_copy(mirror, it)).collect());
        self.virtualized.entry(element).or_default().copies = Some((mounted, copies.clone()));
        copies
    }

    /// Like [`guess_edges`], but from the last layout as far as that goes.
    fn measure_edges(
        &self,
        mirror: &Mirror,
        element: NodeId,
        children: &[NodeId],
        mounted: Range<usize>,
        top: f32,
    ) -> Vec<f32> {
        let placeholders = self.virtualized[&element]
            .placeholders
            .map(|placeholder| self.dom.block_bounds(placeholder?.0));
        let start = placeholders[0].map_or(top, |placeholder| placeholder.bottom());
        let mut edges = guess_edges(mirror, children, mounted.start, start);
        let mut y = start;
        for index in mounted.start..children.len() {
            let handle = self.handle(children[index]);
            let bounds = handle.and_then(|handle| self.dom.bounds_in_flow(handle));
            if let Some(placeholder) = placeholders[1].filter(|_| index == mounted.end) {
                y = placeholder.top();
            }
            // Edges must not go back up the page, though a negative margin can make boxes do so.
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

    /// The placeholder on one side of an element's mounted children, if it needs one.
    fn placeholder(
        &mut self,
        tree: &Tree,
        element: NodeId,
        side: usize,
        height: f32,
    ) -> Option<Handle> {
        let placeholder = &mut self.virtualized.get_mut(&element)?.placeholders[side];
        let height = height.ceil();
        let css = format!("{height}px");
        match placeholder {
            _ if height == 0.0 => *placeholder = None,
            Some((_, old)) if (*old - height).abs() <= PLACEHOLDER_TOLERANCE * height => {}
            Some((handle, old)) => {
                *old = height;
                self.dom.set_style(*handle, "height", &css);
                if tag(tree, element) == "tbody" {
                    self.dom.rebuild_boxes(*handle);
                }
            }
            // Only a row has a place among rows.
            None if tag(tree, element) == "tbody" => {
                let row = self.dom.helper("gap", &format!("display:table-row;height:{css}"));
                let cell = self.dom.helper("cell", "display:table-cell");
                self.dom.insert(row, None, &[cell]);
                *placeholder = Some((row, height));
            }
            None => {
                let style = format!("display:block;flex:none;height:{css}");
                *placeholder = Some((self.dom.helper("gap", &style), height));
            }
        }
        placeholder.map(|(handle, _)| handle)
    }
}

fn is_long(mirror: &Mirror, element: NodeId) -> bool {
    let limit = if tag(&mirror.tree, element) == "tbody" { LONG_TABLE } else { LONG };
    mirror.guessed_height(element) > limit
}

fn can_virtualize(tree: &Tree, element: NodeId) -> bool {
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
