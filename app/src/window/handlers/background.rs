//! Slow work that is done on a thread, and finished by the window in a later frame.

use std::sync::mpsc::{Receiver, Sender, channel};

use recto_engine::Result;
use recto_session::{Waker, contain, refusal};

use super::App;

/// The rest of a task, which needs the window's state.
type Completion = Box<dyn FnOnce(&mut App) -> Result<()> + Send>;

pub struct Background {
    sender: Sender<Completion>,
    completions: Receiver<Completion>,
    waker: Waker,
}

impl Background {
    pub fn new(waker: Waker) -> Self {
        let (sender, completions) = channel();
        Self { sender, completions, waker }
    }

    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut App, T) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let sender = self.sender.clone();
        let waker = self.waker.clone();
        let job = move || {
            let outcome = contain("the work", work);
            let completion = move |app: &mut App| finish(app, outcome?);
            sender.send(Box::new(completion)).ok();
            waker.wake();
        };
        let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
        thread
            .spawn(job)
            .map(drop)
            .map_err(|error| refusal(format!("cannot start a thread: {error}")))
    }

    pub fn next_completion(&self) -> Option<Completion> {
        self.completions.try_recv().ok()
    }
}
