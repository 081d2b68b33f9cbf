//! Chooses the result node that shows a source node or position, whether it is on screen or not.
//!
//! A title is shown in its heading, in the contents and in links. The copy that the caret was
//! last in is kept; otherwise the one that is not a link is taken.

use recto_author::Position;
use recto_tree::{NodeId, NodeKind, Tree, is_blank};
use recto_xslt::{Origin, OutputId};

use crate::math::formula_around;
use crate::preview::Preview;
use crate::result::tags::{self, is_in_link, tag};
use crate::result::{Mirror, empty_source};

/// A position this many bytes from a copy's text still belongs to it: spaces may have been trimmed.
const TRIMMED: usize = 2;

/// A node of one of the result documents.
#[derive(Clone, Copy)]
pub struct ResultNode {
    pub output: OutputId,
    pub node: NodeId,
}

/// What speaks against one copy of some source text, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Drawbacks {
    lacks_position: bool,
    /// The caret was last in another copy.
    is_not_last: bool,
    is_link: bool,
    /// How many bytes the position is from its text.
    miss: usize,
    /// It is text outside a heading.
    is_aside: bool,
    /// Its document's place among the pages, where the one on screen is first.
    page: usize,
    order: u64,
}

/// The result node at `position`. `last` is the element that the caret was last seen in.
pub fn at_position(
    preview: &Preview,
    source: &Tree,
    position: Position,
    last: Option<ResultNode>,
) -> Option<ResultNode> {
    let element = position.element(source);
    let position = position.in_text(source);
    let (own, offset) = match position {
        Position::Text { node, offset } => (Some(node), offset),
        Position::Between { .. } => (None, 0),
    };
    let neighbours = match position {
        Position::Text { node, .. } => [source.previous_sibling(node), source.next_sibling(node)],
        Position::Between { parent, before } => {
            [before.map_or(source.last_child(parent), |n| source.previous_sibling(n)), before]
        }
    };
    let is_empty = tags::is_empty(source, element);
    // The stylesheet may show nothing of the text itself. Then what is beside or around it serves.
    let near = own.into_iter().chain(neighbours.into_iter().flatten());
    near.chain(source.ancestors_or_self(element)).find_map(|node| {
        best(preview, node, last, |mirror, made| match mirror.tree.kind(made) {
            NodeKind::Text if Some(node) == own => distance(mirror, made, node, offset),
            NodeKind::Element
                if is_empty && empty_source(mirror, source, made) != Some(element) =>
            {
                usize::MAX
            }
            _ => 0,
        })
    })
}

/// The result text that copies the character at `offset` of the source text `node`, if any does.
pub fn copy_of(
    preview: &Preview,
    node: NodeId,
    offset: usize,
    last: Option<ResultNode>,
) -> Option<ResultNode> {
    let miss = |mirror: &Mirror, made: NodeId| {
        let has_it = |origin, length| {
            matches!(origin, Origin::Source { node: from, offset: start }
                if from == node && (start..start + length).contains(&offset))
        };
        if mirror.runs(made).any(|(_, run)| has_it(run.origin, run.len)) { 0 } else { usize::MAX }
    };
    let found = best(preview, node, last, miss)?;
    (miss(preview.mirror(found.output)?, found.node) == 0).then_some(found)
}

/// The result node for a source node, or for the nearest one inside or around it that has output.
pub fn for_source(preview: &Preview, source: &Tree, node: NodeId) -> Option<ResultNode> {
    let mut near = source.descendants_or_self(node).chain(source.ancestors(node));
    near.find_map(|near| best(preview, near, None, |_, _| 0))
}

/// About where in a result text node a source position is.
pub fn offset_in(mirror: &Mirror, text: NodeId, position: Position) -> usize {
    let Position::Text { node: wanted, offset: at } = position else { return 0 };
    let offsets = mirror.runs(text).filter_map(|(start, run)| match run.origin {
        Origin::Source { node, offset } if node == wanted => {
            Some(start + at.checked_sub(offset)?.min(run.len))
        }
        _ => None,
    });
    offsets.last().unwrap_or(0)
}

/// The best of the nodes made from `source`. `miss` says how far one is from the wanted position.
fn best(
    preview: &Preview,
    source: NodeId,
    last: Option<ResultNode>,
    miss: impl Fn(&Mirror, NodeId) -> usize,
) -> Option<ResultNode> {
    let candidates = preview.pages().enumerate().flat_map(|(rank, mirror)| {
        let made = mirror.made_from(source).iter().copied();
        made.filter(|&node| is_shown(mirror, node)).map(move |node| (rank, mirror, node))
    });
    let chosen = candidates.min_by_key(|&(rank, mirror, node)| {
        let tree = &mirror.tree;
        let is_last =
            last.is_some_and(|last| last.output == mirror.id && tree.is_within(node, last.node));
        let block = tag(tree, tags::block_around(tree, node));
        // A chunk's header and footer repeat titles in the cells of a table.
        let is_aside = !tree.is_element(node) && !tags::is_heading(block);
        let miss = miss(mirror, node);
        Drawbacks {
            lacks_position: miss > TRIMMED,
            is_not_last: !is_last,
            is_link: is_in_link(tree, node),
            miss,
            is_aside,
            page: rank,
            order: tree.order(node),
        }
    });
    // A formula is one piece, which stands for all that is in it.
    chosen.map(|(_, mirror, node)| ResultNode {
        output: mirror.id,
        node: formula_around(&mirror.tree, node).unwrap_or(node),
    })
}

fn is_shown(mirror: &Mirror, node: NodeId) -> bool {
    let tree = &mirror.tree;
    let is_in_listing = || tag(tree, tags::block_around(tree, node)) == "pre";
    (tree.is_element(node) || !is_blank(tree.text(node)) || is_in_listing())
        && !tree.ancestors_or_self(node).any(|outer| tags::is_omitted(tag(tree, outer)))
}

/// How many bytes `offset` in the text node `source` is from what `text` copies of it.
fn distance(mirror: &Mirror, text: NodeId, source: NodeId, at: usize) -> usize {
    let distances = mirror.runs(text).filter_map(|(_, run)| match run.origin {
        Origin::Source { node, offset } if node == source => {
            Some(offset.saturating_sub(at).max(at.saturating_sub(offset + run.len)))
        }
        _ => None,
    });
    distances.min().unwrap_or(usize::MAX)
}
