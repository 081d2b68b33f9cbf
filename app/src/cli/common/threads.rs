//! Threads with a stack that is large enough for a transformation.

use std::thread::JoinHandle;

use super::failure::{Failure, Outcome, Status};

/// Templates recurse on the machine's stack, which the main thread has too little of.
pub fn on_large_stack(work: impl FnOnce() -> Outcome + Send + 'static) -> Outcome {
    join(spawn(work)?)
}

pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Outcome<JoinHandle<T>> {
    std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES).spawn(work).map_err(|error| {
        Failure::new(Status::Processing, format!("cannot reserve memory for a stack: {error}"))
    })
}

pub fn join<T>(thread: JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
