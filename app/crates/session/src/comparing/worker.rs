//! The thread that compares the document with a commit, and notices when that is another one.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use gix::ObjectId;
use recto_author::{Comparer, Difference};
use recto_engine::{Edit, Error, Result, Tree};
use recto_xml::{Loader, Url};

use super::git::{Baseline, Repository};
use crate::support::refusal;

/// Comparing waits for a pause in typing, so that it does not take the page's processor.
const PAUSE: Duration = Duration::from_millis(100);
/// How often to ask whether the revision names another commit, as it does after `git commit`.
const COMMIT_CHECK: Duration = Duration::from_secs(2);

/// What the thread starts from.
pub struct Request {
    pub path: PathBuf,
    pub revision: String,
    pub tree: Tree,
    /// The main one is first.
    pub files: Vec<Url>,
    pub loader: Loader,
    pub has_unsaved_edits: bool,
}

pub struct Report {
    /// How many lists of edits this takes into account.
    pub edits_seen: u64,
    pub found: Result<Found>,
}

#[derive(Default)]
pub struct Found {
    pub differences: Vec<Difference>,
    pub baseline: Option<Arc<Baseline>>,
}

/// The present tree. The earlier one is read only when there can be a difference.
enum State {
    Same(Tree),
    Failed(Tree, Error),
    Comparing(Box<Comparer>, Arc<Baseline>),
}

/// Reports, and again after each pause in the edits. It ends when the sender of the edits does.
pub fn serve(request: Request, inbox: &Receiver<Vec<Edit>>, report: impl Fn(Report)) {
    let Request { path, revision, tree, files, loader, has_unsaved_edits } = request;
    let repository = match Repository::around(&path) {
        Ok(repository) => repository,
        Err(error) => return report(Report { edits_seen: 0, found: Err(error) }),
    };
    let start = |tree: Tree, commit: &Result<ObjectId>, is_edited: bool| {
        let earlier =
            commit.clone().and_then(|commit| match repository.differs_on_disk(commit, &files) {
                None => Err(refusal(format!("{revision} does not have this document"))),
                Some(false) if !is_edited => Ok(None),
                Some(_) => repository.baseline(commit, &files, &loader).map(Some),
            });
        match earlier {
            Ok(None) => State::Same(tree),
            Ok(Some((baseline, old))) => {
                State::Comparing(Comparer::new(old, tree).into(), baseline.into())
            }
            Err(error) => State::Failed(tree, error),
        }
    };
    let mut commit = repository.commit_named(&revision);
    let mut state = start(tree, &commit, has_unsaved_edits);
    let mut edits_seen = 0;
    loop {
        report(Report { edits_seen, found: state.found() });
        let seen_before = edits_seen;
        let mut is_other_commit = false;
        while edits_seen == seen_before && !is_other_commit {
            let first = match inbox.recv_timeout(COMMIT_CHECK) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            for edits in std::iter::successors(first, |_| inbox.recv_timeout(PAUSE).ok()) {
                edits.iter().for_each(|edit| state.apply(edit));
                edits_seen += 1;
            }
            let latest = repository.commit_named(&revision);
            is_other_commit = latest.as_ref().ok() != commit.as_ref().ok();
            commit = latest;
        }
        if is_other_commit || matches!(state, State::Same(_)) {
            state = start(state.into_tree(), &commit, true);
        }
    }
}

impl State {
    fn apply(&mut self, edit: &Edit) {
        match self {
            Self::Same(tree) | Self::Failed(tree, _) => drop(tree.apply(edit)),
            Self::Comparing(comparer, _) => comparer.apply(edit),
        }
    }

    fn found(&mut self) -> Result<Found> {
        match self {
            Self::Same(_) => Ok(Found::default()),
            Self::Failed(_, error) => Err(error.clone()),
            Self::Comparing(comparer, baseline) => Ok(Found {
                differences: comparer.differences(),
                baseline: Some(Arc::clone(baseline)),
            }),
        }
    }

    fn into_tree(self) -> Tree {
        match self {
            Self::Same(tree) | Self::Failed(tree, _) => tree,
            Self::Comparing(comparer, _) => comparer.into_tree(),
        }
    }
}
