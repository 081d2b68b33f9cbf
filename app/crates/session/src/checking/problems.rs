//! The one list of all that is wrong with a document and its presentations.

use recto_engine::{Diagnostic, Error, ErrorKind, NodeId, Severity};
use recto_project::setup::{Gaps, name_causes};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct ProblemList {
    /// Failures, then validity problems, then messages. One that has a node has its location looked
    /// up only when it is shown, since every edit moves it.
    problems: Vec<Diagnostic>,
    /// The index of each invalid node's first problem.
    invalid: FxHashMap<NodeId, usize>,
    count_without_messages: usize,
}

impl ProblemList {
    pub fn new<'a>(
        mut failures: Vec<&Error>,
        invalid: &[Diagnostic],
        messages: impl Iterator<Item = &'a Diagnostic>,
        gaps: &Gaps,
    ) -> Self {
        // Presentations that share a stylesheet report the same errors.
        failures.dedup();
        // A missing file is only a warning to a command that goes on, but the author has to mend it.
        let as_error = |failure: &Error| failure.clone().with_severity(Severity::Error).into();
        let mut list = Self::default();
        let all = failures.into_iter().map(as_error).chain(invalid.iter().cloned());
        for problem in name_causes(all.collect(), Some(gaps), |_| true) {
            if let Some(node) = problem.node.filter(|_| problem.kind == ErrorKind::Validity) {
                list.invalid.entry(node).or_insert(list.problems.len());
            }
            list.problems.push(problem);
        }
        list.count_without_messages = list.problems.len();
        list.problems.extend(messages.cloned());
        list
    }

    pub fn all(&self) -> &[Diagnostic] {
        &self.problems
    }

    pub fn count_without_messages(&self) -> usize {
        self.count_without_messages
    }

    /// The first of the problems that make a node invalid.
    pub fn first_with(&self, node: NodeId) -> Option<&Diagnostic> {
        self.invalid.get(&node).map(|&index| &self.problems[index])
    }
}
