//! Which marks belong in a text of the result.
//!
//! Between two source texts that the page shows lie end tags, start tags and nodes that it does not
//! show. The end tags go after the first text and the start tags before the second. A node goes
//! with the end tag after it or the text just before it, and otherwise with what follows.

use std::iter::successors;

use recto_tree::{NodeId, NodeKind, Tree, is_blank, is_space};
use recto_xml::InclusionKind;
use recto_xslt::Origin;
use rustc_hash::FxHashSet;

use super::{Mark, MarkKind, Marking};
use crate::result::Mirror;
use crate::result::tags::{self, tag};

/// An element with more nodes than this before its first shown text is taken for one that is shown
/// elsewhere, or will be. So is the rest of a longer row of siblings that are not shown.
const MOST_UNSHOWN_NODES: usize = 200;
const MOST_UNSHOWN_SIBLINGS: usize = 64;

pub struct Finder<'a> {
    pub marking: Marking<'a>,
    pub mirror: &'a Mirror,
    pub other_pages: &'a [&'a Mirror],
    /// The empty source elements that have a line in the page.
    pub empty_lines: &'a FxHashSet<NodeId>,
}

impl Finder<'_> {
    /// The marks of a result text, each with its offset, in order.
    pub fn marks_in(&self, text: NodeId) -> Vec<(usize, Mark)> {
        let source = self.marking.document.tree();
        let tree = &self.mirror.tree;
        let mut marks = Vec::new();
        for (start, run) in self.mirror.runs(text) {
            let Origin::Source { node, offset } = run.origin else { continue };
            if !source.contains(node) || source.kind(node) != NodeKind::Text {
                continue;
            }
            let content = source.text(node);
            let Some(first) = content.find(|c| !is_space(c)) else { continue };
            if self.is_repeated(text, node) {
                continue;
            }
            let end = content.trim_end_matches(is_space).len();
            let copied = offset..offset + run.len;
            let mut add = |at: usize, found: Vec<Mark>| {
                let at = start + at.clamp(copied.start, copied.end) - offset;
                let at = tree.text(text).floor_char_boundary(at);
                marks.extend(found.into_iter().map(|mark| (at, mark)));
            };
            for &(at, _) in self.marking.deletions_in(node) {
                // The page may have left out the white space at the ends of the text.
                if copied.contains(&at.clamp(first, end - 1)) {
                    add(at, vec![Mark { node, kind: MarkKind::Deleted(at) }]);
                }
            }
            if !self.marking.shows_markup {
                continue;
            }
            // White space that lays out the file stays outside, where it collapses as before.
            if copied.contains(&first) {
                let is_listing = || tag(tree, tags::block_around(tree, text)) == "pre";
                let at = match content[..first].rfind('\n') {
                    Some(line_break) if is_listing() => line_break + 1,
                    Some(_) => first,
                    None => 0,
                };
                add(at, self.leading(node));
            }
            for bytes in self.references_in(node) {
                let mark = |kind| vec![Mark { node, kind }];
                if copied.contains(&bytes.start) {
                    add(bytes.start, mark(MarkKind::EntityStart(bytes.start)));
                }
                if copied.contains(&(bytes.end - 1)) {
                    add(bytes.end, mark(MarkKind::EntityEnd(bytes.start)));
                }
            }
            if copied.contains(&(end - 1)) {
                let at = if content[end..].contains('\n') { end } else { content.len() };
                add(at, self.trailing(node));
            }
        }
        marks.sort_by_key(|(at, _)| *at);
        marks
    }

    /// The marks before the caret's place in an empty element, and those after it.
    pub fn marks_around(&self, empty: NodeId) -> [Vec<Mark>; 2] {
        if !self.marking.shows_markup {
            return Default::default();
        }
        let mut before = self.leading(empty);
        before.extend(self.start_tag(empty));
        [before, self.end_tag(empty).chain(self.trailing(empty)).collect()]
    }

    fn leading(&self, mut node: NodeId) -> Vec<Mark> {
        let source = self.marking.document.tree();
        let mut marks = Vec::new();
        loop {
            let (unshown, shown) = self.unshown_beside(node, |it| source.previous_sibling(it));
            if shown.is_none_or(|shown| source.kind(shown) != NodeKind::Text) {
                marks.extend(unshown);
            }
            match source.parent(node).filter(|&it| shown.is_none() && it != NodeId::ROOT) {
                Some(parent) => node = parent,
                None => break,
            }
            marks.extend(self.start_tag(node).rev());
        }
        marks.reverse();
        marks
    }

    fn trailing(&self, mut node: NodeId) -> Vec<Mark> {
        let source = self.marking.document.tree();
        let mut marks = Vec::new();
        loop {
            let (unshown, shown) = self.unshown_beside(node, |it| source.next_sibling(it));
            if shown.is_none() || source.kind(node) == NodeKind::Text {
                marks.extend(unshown);
            }
            match source.parent(node).filter(|&it| shown.is_none() && it != NodeId::ROOT) {
                Some(parent) => node = parent,
                None => return marks,
            }
            marks.extend(self.end_tag(node));
        }
    }

    /// The marks for the siblings on one side of a node, up to the first that is shown, and that.
    fn unshown_beside(
        &self,
        node: NodeId,
        step: impl Fn(NodeId) -> Option<NodeId>,
    ) -> (Vec<Mark>, Option<NodeId>) {
        let source = self.marking.document.tree();
        let mut marks = Vec::new();
        for sibling in successors(step(node), |&sibling| step(sibling)) {
            let mut budget = MOST_UNSHOWN_NODES;
            if marks.len() == MOST_UNSHOWN_SIBLINGS
                || self.is_shown(sibling, &mut budget)
                || self.is_on_another_page(sibling)
            {
                return (marks, Some(sibling));
            } else if source.kind(sibling) != NodeKind::Text {
                marks.push(Mark { node: sibling, kind: MarkKind::Whole });
            }
        }
        (marks, None)
    }

    /// Whether a source node has text in the page that can carry its marks.
    fn is_shown(&self, node: NodeId, budget: &mut usize) -> bool {
        let source = self.marking.document.tree();
        *budget = budget.saturating_sub(1);
        match source.kind(node) {
            NodeKind::Text => {
                let is_text = |&made: &NodeId| self.mirror.tree.kind(made) == NodeKind::Text;
                !is_blank(source.text(node)) && self.mirror.made_from(node).iter().any(is_text)
            }
            NodeKind::Element if !is_opaque(source, node) => {
                *budget == 0
                    || self.empty_lines.contains(&node)
                    || source.children(node).any(|child| self.is_shown(child, budget))
            }
            _ => false,
        }
    }

    fn is_on_another_page(&self, node: NodeId) -> bool {
        let source = self.marking.document.tree();
        source.is_element(node)
            && !is_opaque(source, node)
            && self.mirror.made_from(node).is_empty()
            && self.other_pages.iter().any(|page| !page.made_from(node).is_empty())
    }

    /// Whether a result text repeats the source text `node` away from its place, as the contents, a
    /// cross-reference or the index do.
    fn is_repeated(&self, text: NodeId, node: NodeId) -> bool {
        let source = self.marking.document.tree();
        let has_original = || {
            self.mirror.made_from(node).len() > 1
                || source.ancestors(node).any(|outer| tag(source, outer).contains("title"))
        };
        source.ancestors(node).any(|outer| is_opaque(source, outer))
            || (tags::is_in_link(&self.mirror.tree, text) && has_original())
    }

    fn start_tag(&self, node: NodeId) -> impl DoubleEndedIterator<Item = Mark> {
        let entity = self.is_entity(node).then_some(MarkKind::EntityStart(0));
        entity.into_iter().chain([MarkKind::StartTag]).map(move |kind| Mark { node, kind })
    }

    fn end_tag(&self, node: NodeId) -> impl Iterator<Item = Mark> {
        let entity = self.is_entity(node).then_some(MarkKind::EntityEnd(0));
        [MarkKind::EndTag].into_iter().chain(entity).map(move |kind| Mark { node, kind })
    }

    /// Whether an entity reference supplies an element, and not its parent too.
    fn is_entity(&self, element: NodeId) -> bool {
        let parent = self.marking.document.tree().parent(element);
        self.is_from_entity(element) && !parent.is_some_and(|parent| self.is_from_entity(parent))
    }

    fn is_from_entity(&self, node: NodeId) -> bool {
        let document = self.marking.document;
        node != NodeId::ROOT
            && document.inclusion_kind(document.inclusion_of(node)) == InclusionKind::InternalEntity
    }

    /// The bytes of a source text that each entity reference in it supplies.
    fn references_in(&self, text: NodeId) -> Vec<std::ops::Range<usize>> {
        let document = self.marking.document;
        let runs = document.inclusion_runs(text).into_iter();
        let supplied =
            runs.filter(|(_, it)| document.inclusion_kind(*it) == InclusionKind::InternalEntity);
        let references = supplied.filter_map(|(bytes, _)| document.reference_at(text, bytes.start));
        let mut ranges: Vec<_> =
            references.map(|it| it.range).filter(|it| !it.is_empty()).collect();
        // An entity that refers to others has several runs.
        ranges.dedup();
        if !ranges.is_empty()
            && document.tree().parent(text).is_some_and(|it| self.is_from_entity(it))
        {
            ranges.clear();
        }
        ranges
    }
}

/// Whether a source element has one mark, wherever its text may be shown.
fn is_opaque(source: &Tree, node: NodeId) -> bool {
    matches!(tag(source, node), "indexterm" | "math" | "svg")
}
