//! The check that soundness rests on: in a debug build, each look at a tracked tree must be covered
//! by a read of the innermost call. A read of its caller will not do, since the call may become a
//! unit and run again alone.

use super::Recorder;
use super::reads::Read;
use recto_tree::Tree;
use recto_xpath::{Node, Question, ReadLog};

impl ReadLog for Recorder {
    fn covers(&self, tree: &Tree, node: Node, question: Question) -> bool {
        let reads = self.reads_of_call();
        // Nearly every look comes straight after its question.
        if reads.last() == Some(&Read::node(node, question)) {
            return true;
        }
        let covering = covering_reads(tree, node, question);
        reads.iter().rev().any(|read| covering.contains(read))
    }
}

/// Reads that [`TreeEditor`](super::TreeEditor) invalidates whenever the answer changes.
fn covering_reads(tree: &Tree, node: Node, question: Question) -> Vec<Read> {
    let mut covering = vec![Read::node(node, question)];
    let mut holder = Some(node.id);
    if let Question::PrecedingSiblings(class) | Question::FollowingSiblings(class) = question {
        holder = tree.parent(node.id);
        if let Some(parent) = holder.map(|parent| node.with(parent)) {
            covering.extend(class.and_wider().map(|of| Read::node(parent, Question::Children(of))));
        }
    }
    let holders = holder.into_iter().flat_map(|inner| tree.ancestors_or_self(inner));
    covering.extend(holders.map(|outer| Read::node(node.with(outer), Question::Subtree)));
    covering
}
