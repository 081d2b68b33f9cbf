//! An open document and the threads that serve it. Nothing here draws.
//!
//! The window's thread owns the [`Session`]. Each presentation's transformation and the survey of
//! the whole document run on threads of their own, on copies of the tree that edits keep in step.

mod answer;
mod bookmark;
mod files;
mod presentation;
mod recipe;
mod session;
mod spelling;
mod starters;
pub mod stored;
mod stylesheets;
mod survey;
mod watcher;
mod worker;

pub use answer::{Answer, Query};
pub use bookmark::Bookmark;
pub use files::{Opened, Recovered};
pub use presentation::{Presentation, Progress};
pub use recipe::{Recipe, Viewport};
pub use session::{Problem, Session, Severity};
pub use spelling::Speller;
pub use starters::{SAMPLES, Sample, Template, recoverable_drafts};
pub use stylesheets::{DEFAULT_STYLESHEET, stylesheet_choices, stylesheet_title};
pub use worker::options_with;

use recto_engine::{Error, ErrorKind};

/// An error that says why a request was not carried out.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}
