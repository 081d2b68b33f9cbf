//! What the other folders share: waking the window, values to come, refusals and panics.

pub mod panics;
pub mod promise;
pub mod waker;

use recto_engine::{Error, ErrorKind};

/// An error that says why a request was not carried out.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}

/// An error's code and place, for the log. Its message is left out: it may quote the document.
pub fn summary(error: &Error) -> String {
    let code = error.diagnostic().code.as_str();
    match error.location() {
        Some(location) => format!("error[{code}] at {location}"),
        None => format!("error[{code}]"),
    }
}
