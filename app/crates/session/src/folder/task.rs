//! A thread that reports as it goes, and ends early if nobody listens.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use recto_engine::Result;
use recto_xslt::STACK_BYTES;

use crate::support::panics::contain;
use crate::support::refusal;
use crate::support::waker::Waker;

/// The window's end. Dropping it makes the next report fail.
pub struct Task<T> {
    reports: Receiver<Result<T>>,
    is_finished: bool,
}

/// The thread's end.
pub struct Reporter<T> {
    sender: Sender<Result<T>>,
    waker: Waker,
}

impl<T: Send + 'static> Task<T> {
    /// If `work` fails or panics, that error is the last report.
    pub fn start(
        waker: &Waker,
        work: impl FnOnce(&Reporter<T>) -> Result<()> + Send + 'static,
    ) -> Self {
        let (sender, reports) = channel();
        let reporter = Reporter { sender: sender.clone(), waker: waker.clone() };
        let job = move || {
            if let Err(error) = contain("the work on the project", || work(&reporter)).flatten() {
                reporter.sender.send(Err(error)).ok();
            }
            // The window learns of the end from the closed channel, so that comes first.
            let Reporter { sender, waker } = reporter;
            drop(sender);
            waker.wake();
        };
        if let Err(error) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job) {
            sender.send(Err(refusal(format!("cannot start a thread: {error}")))).ok();
        }
        Self { reports, is_finished: false }
    }

    pub fn next_report(&mut self) -> Option<Result<T>> {
        let report = self.reports.try_recv();
        self.is_finished = matches!(report, Err(TryRecvError::Disconnected));
        report.ok()
    }

    /// Whether all the reports have been taken.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }
}

impl<T> Reporter<T> {
    /// Fails once the task has been dropped.
    pub fn report(&self, news: T) -> Result<()> {
        self.sender.send(Ok(news)).map_err(|_| refusal("nobody waits for the result"))?;
        // Hundreds of documents a second need not draw as many frames.
        self.waker.wake_after(std::time::Duration::from_millis(100));
        Ok(())
    }
}
