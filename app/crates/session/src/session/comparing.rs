//! Starting and ending the comparison with a commit.

use super::Session;
use crate::comparing::Comparison;
use crate::presenting::view::ResultView;

impl<V: ResultView> Session<V> {
    pub fn comparison(&self) -> Option<&Comparison> {
        self.comparison.as_ref()
    }

    /// Compares the document with what git calls `revision` from now on, or with `None` with nothing.
    pub fn compare_with(&mut self, revision: Option<&str>) {
        if self.comparison.as_ref().map(Comparison::revision) != revision {
            let start =
                |revision| Comparison::start(&self.document, &self.path, revision, &self.waker);
            self.comparison = revision.map(start);
        }
    }
}
