//! How a document differs from an earlier version of itself, word by word.
//!
//! Two elements with the same digest are equal but for white space that DocBook ignores. Only the
//! others are looked into, so after an edit the work follows the differences, not the document.

mod digests;
mod items;
mod pairing;
mod restore;

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use recto_schema::Schema;
use recto_tree::{Edit, NodeId, Tree};
use similar::{Algorithm, DiffTag};

use crate::model::Direction::{Backward, Forward};
use crate::model::{Position, Selection, StablePoint, StableSpan, Structure};
use digests::Digests;
use items::{Item, Version};
use pairing::pair_elements;

pub use restore::Restoration;

/// After this long, a list of siblings is compared coarsely: right, but not in the fewest changes.
const PATIENCE: Duration = Duration::from_secs(1);

/// Compares a document, as it is edited, with one earlier version.
pub struct Comparer {
    schema: Arc<Schema>,
    old: Tree,
    old_digests: Digests,
    new: Tree,
    new_digests: Digests,
}

/// One place where the two differ. Its nodes are those of the present document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub kind: DifferenceKind,
    /// Neighbouring words or nodes that are new, or the place of those that are gone.
    pub selection: Selection,
    /// The text that is gone, as a reader saw it.
    pub deleted_text: String,
    /// The blocks to mark in the margin.
    pub blocks: Vec<NodeId>,
    /// What reverting replaces, and with which part of the earlier version.
    reverted: StableSpan,
    earlier: StableSpan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DifferenceKind {
    /// Words or inline markup, inside a block.
    Text,
    /// An element's name or attributes.
    Tag(NodeId),
    NewBlocks,
    ReplacedBlocks,
    /// Blocks are gone from before the marked one, or if there is none after them, from after it.
    DeletedBlocks {
        were_before: bool,
    },
}

impl Comparer {
    pub fn new(old: Tree, new: Tree) -> Self {
        let schema = Schema::builtin_for(&new);
        Self { schema, old, old_digests: Digests::default(), new, new_digests: Digests::default() }
    }

    /// Gives back the present tree.
    pub fn into_tree(self) -> Tree {
        self.new
    }

    pub fn apply(&mut self, edit: &Edit) {
        self.new_digests.forget_before(&self.new, edit);
        self.new.apply(edit);
    }

    /// In document order.
    pub fn differences(&mut self) -> Vec<Difference> {
        let old = Structure::new(&self.old, &self.schema);
        let new = Structure::new(&self.new, &self.schema);
        let (Some(old_top), Some(new_top)) =
            (old.tree.document_element(), new.tree.document_element())
        else {
            return Vec::new();
        };
        self.old_digests.complete(old, old_top, false);
        self.new_digests.complete(new, new_top, false);
        let mut walk = Walk {
            old: Version { structure: old, digests: &self.old_digests },
            new: Version { structure: new, digests: &self.new_digests },
            found: Vec::new(),
        };
        walk.elements(old_top, new_top);
        walk.found
    }
}

impl Difference {
    /// The new text, as parts of text nodes. Empty if the difference no longer fits the tree.
    pub fn inserted_text(&self, tree: &Tree) -> Vec<(NodeId, Range<usize>)> {
        let has_text = self.selection.is_in(tree) && !matches!(self.kind, DifferenceKind::Tag(_));
        let span = has_text.then(|| StableSpan::of(tree, self.selection));
        span.into_iter().flat_map(|span| span.texts(tree)).collect()
    }

    /// Where the deleted text is to be shown: in the text that is nearest to its place.
    pub fn place_of_deletion(&self, tree: &Tree, schema: &Schema) -> Option<Position> {
        let is_shown = !self.deleted_text.is_empty() && self.selection.is_in(tree);
        let start = is_shown.then(|| StableSpan::of(tree, self.selection).start)?;
        let is_last = self.kind == DifferenceKind::DeletedBlocks { were_before: false };
        let side = if is_last { Backward } else { Forward };
        Some(Structure::new(tree, schema).nearest_text(start, side).position(tree))
    }
}

struct Walk<'a> {
    old: Version<'a>,
    new: Version<'a>,
    found: Vec<Difference>,
}

/// The children of two elements that stand for each other.
struct Siblings {
    old_parent: NodeId,
    new_parent: NodeId,
    old: Vec<Item>,
    new: Vec<Item>,
    /// Whether they are words and inlines, and not blocks.
    is_text: bool,
}

impl Walk<'_> {
    fn elements(&mut self, old: NodeId, new: NodeId) {
        if self.old.digests.of(old) == self.new.digests.of(new) {
            return;
        }
        if self.old.tag_digest(old) != self.new.tag_digest(new) {
            self.note_tag(old, new);
        }
        let structure = self.new.structure;
        let siblings = Siblings {
            old_parent: old,
            new_parent: new,
            old: self.old.items(old),
            new: self.new.items(new),
            is_text: structure.has_running_text(new) || self.old.structure.has_text(old),
        };
        let first_found = self.found.len();
        for (old_run, new_run) in unequal_runs(&siblings) {
            self.run(&siblings, old_run, new_run);
        }
        // A paragraph's only change is reverted with all its text, which gives its lines back too.
        if let [only] = &mut self.found[first_found..]
            && only.kind == DifferenceKind::Text
            && siblings.is_text
        {
            only.reverted = StableSpan::inside(structure.tree, new);
            only.earlier = StableSpan::inside(self.old.structure.tree, old);
        }
    }

    /// Goes into the elements of a run that have been edited, and notes what lies between them.
    fn run(&mut self, siblings: &Siblings, mut old: Range<usize>, mut new: Range<usize>) {
        let pairs = pair_elements(
            self.old,
            &siblings.old[old.clone()],
            self.new,
            &siblings.new[new.clone()],
        );
        let old_start = old.start;
        let new_start = new.start;
        for pair in pairs {
            let old_index = old_start + pair.old_index;
            let new_index = new_start + pair.new_index;
            self.note_run(siblings, old.start..old_index, new.start..new_index);
            self.elements(pair.old, pair.new);
            old.start = old_index + 1;
            new.start = new_index + 1;
        }
        self.note_run(siblings, old, new);
    }

    fn note_run(&mut self, siblings: &Siblings, old: Range<usize>, new: Range<usize>) {
        if keys(&siblings.old[old.clone()]) == keys(&siblings.new[new.clone()]) {
            return;
        }
        let structure = self.new.structure;
        let earlier = self.old.span(siblings.old_parent, &siblings.old, old.clone());
        let span = self.new.span(siblings.new_parent, &siblings.new, new.clone());
        let nodes = |items: &[Item]| items.iter().filter_map(|item| item.node).collect::<Vec<_>>();
        let (kind, blocks) = if siblings.is_text {
            (DifferenceKind::Text, vec![self.block_of(siblings.new_parent)])
        } else if new.is_empty() {
            let is_content =
                |node: &NodeId| structure.tree.is_element(*node) && !structure.is_invisible(*node);
            let next = siblings.new[new.end..].iter().filter_map(|item| item.node).find(is_content);
            let previous =
                || siblings.new[..new.start].iter().filter_map(|item| item.node).rfind(is_content);
            let beside = next.or_else(previous).unwrap_or(siblings.new_parent);
            (DifferenceKind::DeletedBlocks { were_before: next.is_some() }, vec![beside])
        } else if old.is_empty() {
            (DifferenceKind::NewBlocks, nodes(&siblings.new[new]))
        } else {
            (DifferenceKind::ReplacedBlocks, nodes(&siblings.new[new]))
        };
        let mut deleted_text = self.old.structure.plain_text(earlier);
        // Words that only have other markup are not shown twice, nor is a space that words replace.
        let is_replaced_space =
            deleted_text == " " && !span.is_empty() && !structure.is_verbatim(siblings.new_parent);
        if is_replaced_space || siblings.is_text && deleted_text == structure.plain_text(span) {
            deleted_text.clear();
        }
        let selection = span.selection(structure.tree);
        self.found.push(Difference {
            kind,
            selection,
            deleted_text,
            blocks,
            reverted: span,
            earlier,
        });
    }

    fn note_tag(&mut self, old: NodeId, new: NodeId) {
        let structure = self.new.structure;
        let start = StablePoint::start;
        self.found.push(Difference {
            kind: DifferenceKind::Tag(new),
            selection: Selection::caret(start(new).position(structure.tree)),
            deleted_text: String::new(),
            // A section's own mark is at its title, since one along all of it would hide the others.
            blocks: vec![structure.title(new).unwrap_or_else(|| self.block_of(new))],
            reverted: start(new).into(),
            earlier: start(old).into(),
        });
    }

    fn block_of(&self, element: NodeId) -> NodeId {
        self.new.structure.text_block(element).unwrap_or(element)
    }
}

/// The runs of items that differ. Two that only a space keeps apart are one.
fn unequal_runs(siblings: &Siblings) -> Vec<(Range<usize>, Range<usize>)> {
    let deadline = Some(Instant::now() + PATIENCE);
    let old = keys(&siblings.old);
    let new = keys(&siblings.new);
    let mut runs: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    for step in similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let (tag, old_run, new_run) = step.as_tag_tuple();
        match runs.last_mut() {
            _ if tag == DiffTag::Equal => {}
            Some(last) if siblings.new[last.1.end..new_run.start].iter().all(Item::is_space) => {
                last.0.end = old_run.end;
                last.1.end = new_run.end;
            }
            _ => runs.push((old_run, new_run)),
        }
    }
    runs
}

fn keys(items: &[Item]) -> Vec<u64> {
    items.iter().map(|item| item.key).collect()
}
