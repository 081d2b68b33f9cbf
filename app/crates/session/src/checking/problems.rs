//! The one list of all that is wrong with a document and its presentations.

use recto_engine::{Diagnostic, Error, NodeId};
use rustc_hash::FxHashMap;

pub struct Problem {
    pub severity: Severity,
    pub error: Error,
    /// The node that it is about, whose place is looked up only when it is shown.
    pub node: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Invalid,
    Message,
}

#[derive(Default)]
pub struct ProblemList {
    /// In the order of [`Severity`].
    problems: Vec<Problem>,
    /// The index of each invalid node's first problem.
    invalid: FxHashMap<NodeId, usize>,
}

impl ProblemList {
    pub fn new<'a>(
        errors: impl Iterator<Item = &'a Error>,
        invalid: &[Diagnostic],
        messages: impl Iterator<Item = &'a (Error, Option<NodeId>)>,
    ) -> Self {
        let mut list = Self::default();
        for error in errors {
            list.push(Severity::Error, error.clone(), None);
        }
        // Presentations that share a stylesheet report the same errors.
        list.problems.dedup_by(|a, b| a.error == b.error);
        for problem in invalid {
            if let Some(node) = problem.node {
                list.invalid.entry(node).or_insert(list.problems.len());
            }
            list.push(Severity::Invalid, problem.clone().into(), problem.node);
        }
        for (error, node) in messages {
            list.push(Severity::Message, error.clone(), *node);
        }
        list
    }

    pub fn all(&self) -> &[Problem] {
        &self.problems
    }

    pub fn count_without_messages(&self) -> usize {
        self.problems.partition_point(|problem| problem.severity < Severity::Message)
    }

    /// The first of the problems that make a node invalid.
    pub fn first_with(&self, node: NodeId) -> Option<&Problem> {
        self.invalid.get(&node).map(|&index| &self.problems[index])
    }

    fn push(&mut self, severity: Severity, error: Error, node: Option<NodeId>) {
        self.problems.push(Problem { severity, error, node });
    }
}
