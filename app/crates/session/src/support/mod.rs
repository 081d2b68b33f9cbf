//! What the other folders share: waking the window, values to come, and refusals.

pub mod promise;
pub mod waker;

use recto_engine::{Error, ErrorKind};

/// An error that says why a request was not carried out.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}
