//! Keeps a bug in one piece of work from ending the program, and the author's unsaved edits with it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use recto_engine::{Error, ErrorKind, Result};

/// Does `work`, and turns a panic into an error for the user. `what` names the work in a sentence.
///
/// The panic hook has written the report by then. What `work` was changing may be half changed, so
/// the caller must mend or drop it.
pub fn contain<T>(what: &str, work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        log::error!("contained a panic in {what}");
        Error::new(ErrorKind::Request, format!("An internal error stopped {what}"))
    })
}
