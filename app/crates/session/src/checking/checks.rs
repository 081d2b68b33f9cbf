//! The schema that the document is held to, the thread that checks it, and the list of problems.

use std::sync::Arc;

use recto_engine::{Diagnostic, Edit, Error, Result, Tree};
use recto_project::setup::Gaps;
use recto_schema::Schema;

use super::checker::{CheckResults, Checker};
use super::problems::ProblemList;
use crate::support::summary;
use crate::support::waker::Waker;

pub struct Checks {
    schema: Arc<Schema>,
    /// Why the document's own schema is not the one in use, if it is not.
    schema_failure: Option<Error>,
    checker: Checker,
    problems: ProblemList,
    waker: Waker,
}

impl Checks {
    /// A document whose schema cannot be read is still edited, by the rules of the built-in DocBook.
    pub fn start(schema: Result<Arc<Schema>>, tree: &Tree, waker: &Waker) -> Self {
        let schema_failure = schema.as_ref().err().cloned();
        if let Some(error) = &schema_failure {
            log::warn!("the document's schema is not used: {}", summary(error));
        }
        let schema = schema.unwrap_or_else(|_| Schema::builtin_for(tree));
        Self {
            checker: Checker::start(tree.clone(), Arc::clone(&schema), waker),
            schema,
            schema_failure,
            problems: ProblemList::default(),
            waker: waker.clone(),
        }
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    pub fn results(&self) -> Option<&CheckResults> {
        self.checker.results()
    }

    pub fn problems(&self) -> &ProblemList {
        &self.problems
    }

    pub fn edit(&mut self, edits: Vec<Edit>) {
        self.checker.edit(edits);
    }

    /// Takes in what the thread has found, and says whether there was anything.
    pub fn poll(&mut self, tree: &Tree) -> bool {
        let has_news = self.checker.poll();
        if self.checker.needs_restart() {
            self.checker = Checker::start(tree.clone(), Arc::clone(&self.schema), &self.waker);
        }
        has_news
    }

    /// Makes the list again, from its own findings and those of the files and the stylesheets.
    pub fn list_problems<'a>(
        &mut self,
        failures: impl Iterator<Item = &'a Error>,
        messages: impl Iterator<Item = &'a Diagnostic>,
        gaps: &Gaps,
    ) {
        let mut failures: Vec<&Error> = failures.collect();
        failures.extend(self.schema_failure.iter().chain(self.checker.failure()));
        let invalid = self.checker.results().map_or(&[][..], |results| &results.problems);
        self.problems = ProblemList::new(failures, invalid, messages, gaps);
    }
}
