//! Validation, outline and word count: questions about the whole document, answered on a thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};

use recto_author::Overview;
use recto_engine::{Diagnostic, Edit, Error, Result, Tree};
use recto_schema::{Schema, Validator};

use crate::support::panics::contain;
use crate::support::waker::Waker;

/// Results wait for a pause in typing, so that they do not flicker or take the page's processor.
const PAUSE: Duration = Duration::from_millis(150);

const VALIDATION: &str = "the validation";

/// The window's end of the thread. Dropping it ends the thread.
pub struct Checker {
    /// The latest answers. They may name nodes that have just been removed.
    results: Option<CheckResults>,
    /// Why the thread has ended, if it has.
    failure: Option<Error>,
    was_edited: bool,
    edits: Sender<Vec<Edit>>,
    /// An error is the last that comes.
    reports: Receiver<Result<CheckResults>>,
}

pub struct CheckResults {
    pub problems: Vec<Diagnostic>,
    pub overview: Overview,
    /// Why `problems` is empty although the document may be invalid.
    failure: Option<Error>,
}

impl Checker {
    pub fn start(tree: Tree, schema: Arc<Schema>, waker: &Waker) -> Self {
        let (edits, inbox) = channel();
        let (outbox, reports) = channel();
        let waker = waker.clone();
        std::thread::spawn(move || {
            let report = |results| {
                outbox.send(results).ok();
                waker.wake();
            };
            let check = || serve(tree, schema, &inbox, |results| report(Ok(results)));
            if let Err(error) = contain(VALIDATION, check) {
                report(Err(error));
            }
        });
        Self { results: None, failure: None, was_edited: false, edits, reports }
    }

    pub fn results(&self) -> Option<&CheckResults> {
        self.results.as_ref()
    }

    /// Why the document as it is now has not been validated, if a panic is the reason.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref().or(self.results.as_ref()?.failure.as_ref())
    }

    /// Whether the thread has ended, and a new one would not get the tree that it ended on.
    pub fn needs_restart(&self) -> bool {
        self.failure.is_some() && self.was_edited
    }

    pub fn edit(&mut self, edits: Vec<Edit>) {
        self.was_edited = true;
        self.edits.send(edits).ok();
    }

    /// Takes in new results or a failure, and says whether there were any.
    pub fn poll(&mut self) -> bool {
        let mut has_news = false;
        loop {
            match self.reports.try_recv() {
                Ok(Ok(results)) => self.results = Some(results),
                Ok(Err(error)) => self.failure = Some(error),
                Err(TryRecvError::Empty | TryRecvError::Disconnected) => return has_news,
            }
            has_news = true;
        }
    }
}

/// The thread's loop: report, then follow the edits until there is a pause in them.
fn serve(
    mut tree: Tree,
    schema: Arc<Schema>,
    inbox: &Receiver<Vec<Edit>>,
    report: impl Fn(CheckResults),
) {
    let mut validation = Validation { schema, validator: None };
    let mut overview = Overview::new(&tree);
    loop {
        let (problems, failure) = match validation.problems(&tree) {
            Ok(problems) => (problems, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        report(CheckResults { problems, overview: overview.clone(), failure });
        let Ok(first) = inbox.recv() else { return };
        let rest = std::iter::from_fn(|| inbox.recv_timeout(PAUSE).ok());
        for edits in std::iter::once(first).chain(rest) {
            overview.apply_all(&mut tree, &edits);
            validation.update(&tree, &edits);
        }
    }
}

/// A validator that is made anew after a panic, so that the outline and the count go on without it.
struct Validation {
    schema: Arc<Schema>,
    /// It is taken out while it works, so that a panic drops it.
    validator: Option<Validator>,
}

impl Validation {
    fn update(&mut self, tree: &Tree, edits: &[Edit]) {
        let Some(mut validator) = self.validator.take() else { return };
        let update = || {
            validator.update(tree, edits);
            validator
        };
        self.validator = contain(VALIDATION, update).ok();
    }

    fn problems(&mut self, tree: &Tree) -> Result<Vec<Diagnostic>> {
        contain(VALIDATION, || {
            let started = Instant::now();
            let fresh = || Validator::new(Arc::clone(&self.schema), tree);
            let validator = self.validator.take().unwrap_or_else(fresh);
            let problems = validator.problems(tree);
            log::debug!("listed {} validity problems in {:.1?}", problems.len(), started.elapsed());
            self.validator = Some(validator);
            problems
        })
    }
}

#[cfg(test)]
mod tests {
    use recto_engine::NodeId;

    use super::*;

    fn invalid_article() -> (Tree, Arc<Schema>) {
        let xml = "<article><title>T</title><para>P</para><bogus/></article>";
        let tree = recto_xml::Loader::new().parse(xml, &"file:///a.xml".parse().unwrap());
        let tree = tree.unwrap().tree;
        let schema = Schema::builtin_for(&tree);
        (tree, schema)
    }

    /// An edit of a node that no tree has, at which whatever follows the tree panics.
    fn impossible_edit() -> Vec<Edit> {
        vec![Edit::Remove { node: NodeId::from_index(1_000_000) }]
    }

    #[test]
    fn a_validator_that_panics_is_replaced_and_finds_the_same_problems() {
        let (tree, schema) = invalid_article();
        let mut validation = Validation { schema, validator: None };
        let count = validation.problems(&tree).unwrap().len();
        validation.update(&tree, &impossible_edit());
        assert!(validation.validator.is_none());
        assert!(count > 0);
        assert_eq!(validation.problems(&tree).unwrap().len(), count);
    }

    #[test]
    fn a_thread_that_panics_says_so_and_keeps_its_last_results() {
        let (tree, schema) = invalid_article();
        let (wake, woken) = channel();
        let waker = Waker::new(move |_| wake.send(()).unwrap_or_default());
        let mut checker = Checker::start(tree, schema, &waker);
        checker.edit(impossible_edit());
        while checker.failure().is_none() {
            woken.recv_timeout(Duration::from_secs(120)).unwrap();
            checker.poll();
        }
        assert_eq!(
            checker.failure().unwrap().message(),
            "An internal error stopped the validation"
        );
        assert!(checker.needs_restart());
        assert!(!checker.results().unwrap().problems.is_empty());
    }
}
