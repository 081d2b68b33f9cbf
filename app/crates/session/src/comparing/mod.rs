//! How the document differs from a commit of its git repository.

mod git;
mod worker;

use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use recto_author::{Command, Difference, Selection};
use recto_engine::{Edit, Error, Result};
use recto_xml::Document;
use recto_xslt::STACK_BYTES;

use crate::support::panics::contain;
use crate::support::refusal;
use crate::support::waker::Waker;
use git::Repository;
use worker::{Report, Request};

pub use git::Revision;

pub const LAST_COMMIT: &str = "HEAD";

/// The window's end of the thread that compares. Dropping it ends the thread.
pub struct Comparison {
    revision: String,
    edits: Sender<Vec<Edit>>,
    edits_sent: u64,
    reports: Receiver<Report>,
    latest: Option<Report>,
    reports_received: u64,
}

impl Comparison {
    pub(crate) fn start(document: &Document, path: &Path, revision: &str, waker: &Waker) -> Self {
        let (edits, inbox) = channel();
        let (outbox, reports) = channel();
        let request = Request {
            path: path.to_owned(),
            revision: revision.to_owned(),
            tree: document.tree().clone(),
            files: document.files(),
            loader: document.loader().clone(),
            has_unsaved_edits: document.is_modified(),
        };
        let waker = waker.clone();
        let job = move || {
            let report = |report| {
                outbox.send(report).ok();
                waker.wake();
            };
            if let Err(error) = contain("the comparison", || worker::serve(request, &inbox, report))
            {
                report(Report { edits_seen: 0, found: Err(error) });
            }
        };
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).ok();
        let revision = revision.to_owned();
        Self { revision, edits, edits_sent: 0, reports, latest: None, reports_received: 0 }
    }

    /// What git calls the commit.
    pub fn revision(&self) -> &str {
        &self.revision
    }

    /// In document order. Unless the comparison is up to date, they may name nodes that are gone.
    pub fn differences(&self) -> &[Difference] {
        let found = self.latest.as_ref().and_then(|report| report.found.as_ref().ok());
        found.map_or(&[], |found| &found.differences)
    }

    /// Changes whenever the differences do.
    pub fn generation(&self) -> u64 {
        self.reports_received
    }

    /// Why nothing can be compared, if that is so.
    pub fn failure(&self) -> Option<&Error> {
        self.latest.as_ref()?.found.as_ref().err()
    }

    pub fn is_up_to_date(&self) -> bool {
        self.failure().is_some()
            || self.latest.as_ref().is_some_and(|report| report.edits_seen == self.edits_sent)
    }

    /// The command that reverts a difference, and where to give it.
    pub fn reverting(&self, index: usize, document: &Document) -> Result<(Selection, Command)> {
        let found = self.latest.as_ref().filter(|_| self.is_up_to_date());
        let found = found.ok_or_else(|| refusal("The changes are still being found"))?;
        let found = found.found.as_ref().map_err(Error::clone)?;
        let (difference, baseline) = (found.differences.get(index).zip(found.baseline.as_ref()))
            .ok_or_else(|| refusal("There is no change here"))?;
        let (selection, restoration) = difference.restoration(document, &baseline.document()?);
        Ok((selection, Command::Restore(restoration)))
    }

    pub(crate) fn edit(&mut self, edits: &[Edit]) {
        if self.edits.send(edits.to_vec()).is_ok() {
            self.edits_sent += 1;
        }
    }

    pub(crate) fn poll(&mut self) {
        if let Some(report) = self.reports.try_iter().last() {
            self.latest = Some(report);
            self.reports_received += 1;
        }
    }
}

/// What a file can be compared with.
pub fn revisions_of(file: &Path) -> Result<Vec<Revision>> {
    Ok(Repository::around(file)?.revisions())
}
