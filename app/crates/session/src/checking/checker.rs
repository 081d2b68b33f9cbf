//! Validation, outline and word count: questions about the whole document, answered on a thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use recto_author::Overview;
use recto_engine::{Diagnostic, Edit, Tree};
use recto_schema::{Schema, Validator};

use crate::support::waker::Waker;

/// Results wait for a pause in typing, so that they do not flicker or take the page's processor.
const PAUSE: Duration = Duration::from_millis(150);

pub struct Checker {
    /// The latest answers. They may name nodes that have just been removed.
    results: Option<CheckResults>,
    edits: Sender<Vec<Edit>>,
    reports: Receiver<CheckResults>,
}

pub struct CheckResults {
    pub problems: Vec<Diagnostic>,
    pub overview: Overview,
}

impl Checker {
    pub fn start(mut tree: Tree, schema: Arc<Schema>, waker: &Waker) -> Self {
        let (edits, inbox) = channel::<Vec<Edit>>();
        let (outbox, reports) = channel();
        let waker = waker.clone();
        std::thread::spawn(move || {
            let mut validator = Validator::new(schema, &tree);
            let mut overview = Overview::new(&tree);
            loop {
                let results = CheckResults {
                    problems: validator.problems(&tree),
                    overview: overview.clone(),
                };
                outbox.send(results).ok();
                waker.wake();
                let Ok(first) = inbox.recv() else { return };
                let rest = std::iter::from_fn(|| inbox.recv_timeout(PAUSE).ok());
                for edits in std::iter::once(first).chain(rest) {
                    overview.apply_all(&mut tree, &edits);
                    validator.update(&tree, &edits);
                }
            }
        });
        Self { results: None, edits, reports }
    }

    pub fn results(&self) -> Option<&CheckResults> {
        self.results.as_ref()
    }

    pub fn edit(&self, edits: Vec<Edit>) {
        self.edits.send(edits).ok();
    }

    /// Takes in new results, and says whether there were any.
    pub fn poll(&mut self) -> bool {
        self.reports.try_iter().last().map(|results| self.results = Some(results)).is_some()
    }
}
