//! The smallest changes to a document, each of which has an inverse.

use std::mem::replace;
use std::ops::Range;

use ecow::EcoString;

use crate::document::Document;
use crate::read::expand::Instance;
use crate::read::places::Lines;
use crate::read::store::{Body, Problem, SourceId};
use crate::read::syntax::{PieceId, Span};
use crate::storage::base::Base;
use crate::storage::disk::Version;
use recto_tree::{Edit, NodeId};

/// A change to the tree or to the pieces. Applying one gives its inverse.
pub(crate) enum Change {
    Tree(Edit),
    /// Like [`Edit::Text`], without keeping a whole paragraph for each key press.
    Splice {
        node: NodeId,
        range: Range<usize>,
        text: EcoString,
    },
    Origin {
        node: NodeId,
        instances: Box<[Instance]>,
    },
    /// Like `Origin`, without keeping all the instances of a much edited text for each key press.
    OriginPart {
        node: NodeId,
        range: Range<usize>,
        instances: Box<[Instance]>,
    },
    Place {
        piece: PieceId,
        parent: Option<PieceId>,
        before: Option<PieceId>,
    },
    Spelling {
        piece: PieceId,
        span: Span,
        end_tag: Span,
    },
    Body {
        source: SourceId,
        body: Body,
    },
    Problem {
        piece: PieceId,
        problem: Option<Problem>,
    },
    Revision {
        source: SourceId,
        revision: u64,
    },
    /// The version on disk that a file's edits count from. It is set only if the present one is
    /// `expected`: once the file has been saved or changed again, the earlier ones are void.
    Base {
        source: SourceId,
        expected: Option<Version>,
        base: Box<Base>,
    },
    Nothing,
}

impl Document {
    /// Makes a change, and gives its inverse.
    pub(super) fn apply(&mut self, change: Change) -> Change {
        let syntax = &mut self.store.syntax;
        match change {
            Change::Tree(edit) => Change::Tree(self.apply_to_tree(edit)),
            Change::Splice { node, range, text } => {
                let old = self.tree().text(node);
                let whole = [&old[..range.start], &text, &old[range.end..]].concat().into();
                let inverse = Change::Splice {
                    node,
                    range: range.start..range.start + text.len(),
                    text: old[range].into(),
                };
                self.apply_to_tree(Edit::Text { node, text: whole });
                inverse
            }
            Change::Origin { node, instances } => {
                let inverse = Change::Origin { node, instances: self.view.instances(node).into() };
                self.set_origin(node, &instances);
                inverse
            }
            Change::OriginPart { node, range, instances } => {
                let old = self.view.instances(node);
                let whole = [&old[..range.start], &instances, &old[range.end..]].concat();
                let inverse = Change::OriginPart {
                    node,
                    range: range.start..range.start + instances.len(),
                    instances: old[range].into(),
                };
                self.set_origin(node, &whole);
                inverse
            }
            Change::Place { piece, parent, before } => {
                let inverse = Change::Place {
                    piece,
                    parent: syntax[piece].parent,
                    before: syntax[piece].next,
                };
                syntax.mark_edited(syntax[piece].parent);
                syntax.mark_edited(parent);
                syntax.unlink(piece);
                if let Some(parent) = parent {
                    syntax.link(piece, parent, before);
                }
                inverse
            }
            Change::Spelling { piece, span, end_tag } => {
                syntax.mark_edited(Some(piece));
                let span = replace(&mut syntax[piece].span, span);
                Change::Spelling {
                    piece,
                    span,
                    end_tag: replace(&mut syntax[piece].end_tag, end_tag),
                }
            }
            Change::Body { source, body } => {
                self.store.tops.insert(body.top, source);
                self.store[source].lines = Lines::default();
                Change::Body { source, body: replace(&mut self.store[source].body, body) }
            }
            Change::Problem { piece, problem } => {
                let former = self.store.problems.remove(&piece);
                self.store.problems.extend(problem.map(|problem| (piece, problem)));
                Change::Problem { piece, problem: former }
            }
            Change::Revision { source, revision } => Change::Revision {
                source,
                revision: replace(&mut self.store[source].revision, revision),
            },
            Change::Base { source, expected, base }
                if self.store[source].base.version == expected =>
            {
                self.disk.note_new_base();
                self.disk.forget(source);
                let expected = base.version;
                let base = Box::new(replace(&mut self.store[source].base, *base));
                Change::Base { source, expected, base }
            }
            Change::Base { .. } | Change::Nothing => Change::Nothing,
        }
    }

    fn apply_to_tree(&mut self, edit: Edit) -> Edit {
        let inverse = self.view.tree.apply(&edit);
        self.edits.push(edit);
        inverse
    }
}
