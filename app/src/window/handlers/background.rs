//! Slow work that is done on a thread, and finished by the window in a later frame.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use recto_engine::{Location, Result};
use recto_project::publish::Report;
use recto_session::{Opened, Waker, contain, refusal};

use crate::window::commands::action::PathPurpose;

/// What a thread hands back.
pub enum Finished {
    Reading {
        path: PathBuf,
        opened: Result<Box<Opened>>,
        is_new: bool,
    },
    /// The desktop's file dialog has closed, after being open for so long.
    FileDialog {
        purpose: PathPurpose,
        path: Option<PathBuf>,
        elapsed: Duration,
    },
    Publishing {
        folder: PathBuf,
        report: Result<Report>,
    },
    /// The place of the instruction that generated some text has been looked up.
    Explaining(Option<Location>),
}

pub struct Background {
    sender: Sender<Result<Finished>>,
    finished: Receiver<Result<Finished>>,
    waker: Waker,
}

impl Background {
    pub fn new(waker: Waker) -> Self {
        let (sender, finished) = channel();
        Self { sender, finished, waker }
    }

    pub fn spawn(&self, work: impl FnOnce() -> Finished + Send + 'static) -> Result<()> {
        let sender = self.sender.clone();
        let waker = self.waker.clone();
        let job = move || {
            sender.send(contain("the work", work)).ok();
            waker.wake();
        };
        let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
        thread
            .spawn(job)
            .map(drop)
            .map_err(|error| refusal(format!("cannot start a thread: {error}")))
    }

    /// An error stands for work that panicked.
    pub fn next_finished(&self) -> Option<Result<Finished>> {
        self.finished.try_recv().ok()
    }
}
