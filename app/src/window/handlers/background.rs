//! Slow work that is done on a thread, and finished by the window in a later frame.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use recto_engine::{Location, Result};
use recto_project::publish::Report;
use recto_project::{ImageBase, Project};
use recto_session::folder::ProjectReplacement;
use recto_session::{Opened, Waker, contain, refusal};

use crate::window::commands::action::PathPurpose;
use crate::window::commands::tabs::TabId;

/// What a thread hands back.
pub enum Finished {
    /// The books of a file that is to be opened have been found.
    FindingBooks {
        file: PathBuf,
        books: Vec<PathBuf>,
    },
    /// The same for a file that is open, for the user to choose from.
    ListingBooks {
        file: PathBuf,
        books: Vec<PathBuf>,
    },
    Reading(Box<Reading>),
    /// The stylesheet has shown from where a new figure is to name its image.
    TryingImages {
        image: PathBuf,
        base: ImageBase,
    },
    /// The desktop's file dialog has closed, after being open for so long.
    FileDialog {
        purpose: PathPurpose,
        path: Option<PathBuf>,
        elapsed: Duration,
    },
    PlanningReplacement(Result<ProjectReplacement>),
    Publishing {
        folder: PathBuf,
        report: Result<Report>,
    },
    /// A site has been written for the browser, with perhaps the page that is on screen.
    Previewing {
        page: Option<PathBuf>,
        report: Result<Report>,
    },
    /// The place of the instruction that generated some text has been looked up.
    Explaining(Option<Location>),
}

/// A document that has been read, or has failed to be.
pub struct Reading {
    pub path: PathBuf,
    /// The file in it that the user has asked for.
    pub part: Option<PathBuf>,
    pub project: Project,
    pub opened: Result<Opened>,
    pub is_new: bool,
}

pub struct Background {
    sender: Sender<(TabId, Result<Finished>)>,
    finished: Receiver<(TabId, Result<Finished>)>,
    /// What has been finished for tabs that are behind.
    waiting: Vec<(TabId, Result<Finished>)>,
    /// The tab that new work is for.
    tab: TabId,
    waker: Waker,
}

impl Background {
    pub fn new(waker: Waker) -> Self {
        let (sender, finished) = channel();
        Self { sender, finished, waiting: Vec::new(), tab: TabId::default(), waker }
    }

    pub fn work_for(&mut self, tab: TabId) {
        self.tab = tab;
    }

    pub fn spawn(&self, work: impl FnOnce() -> Finished + Send + 'static) -> Result<()> {
        let sender = self.sender.clone();
        let waker = self.waker.clone();
        let tab = self.tab;
        let job = move || {
            sender.send((tab, contain("the work", work))).ok();
            waker.wake();
        };
        let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
        thread
            .spawn(job)
            .map(drop)
            .map_err(|error| refusal(format!("cannot start a thread: {error}")))
    }

    /// Work for a tab that `is_behind` waits until that comes to the front. An error stands for
    /// work that panicked.
    pub fn next_finished(&mut self, is_behind: impl Fn(TabId) -> bool) -> Option<Result<Finished>> {
        self.waiting.extend(self.finished.try_iter());
        let index = self.waiting.iter().position(|&(tab, _)| !is_behind(tab))?;
        Some(self.waiting.remove(index).1)
    }
}
