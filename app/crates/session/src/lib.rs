//! An open document and the threads that serve it. Nothing here draws.
//!
//! One thread, the window's, owns the [`Session`]. Each presentation's transformation and the
//! checks of the whole document run on threads of their own. They work on copies of the tree, which
//! the session keeps in step by sending them every edit.

mod bookmark;
mod checker;
mod config;
mod presentation;
mod presentations;
mod problems;
mod promise;
mod recorder;
mod session;
mod spelling;
mod starters;
pub mod stored;
mod stylesheets;
mod view;
mod waker;
mod watcher;
mod worker;

pub use bookmark::Bookmark;
pub use checker::CheckResults;
pub use config::{PresentationConfig, Viewport};
pub use presentation::{Presentation, Progress};
pub use presentations::Presentations;
pub use problems::{Problem, Severity};
pub use promise::{AsyncMemo, Promise};
use recto_engine::{Error, ErrorKind};
pub use session::{Opened, Recovered, Session};
pub use spelling::Speller;
pub use starters::{SAMPLES, Sample, Template, recoverable_drafts};
pub use stylesheets::{DEFAULT_STYLESHEET, stylesheet_choices, stylesheet_title};
pub use view::{Headless, ResultView};
pub use waker::Waker;
pub use worker::options_with;

/// An error that says why a request was not carried out.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}
