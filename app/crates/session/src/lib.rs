//! An open document and the threads that serve it. Nothing here draws.
//!
//! One thread, the window's, owns the [`Session`]. Each presentation's transformation and the
//! checks of the whole document run on threads of their own. They work on copies of the tree, which
//! the session keeps in step by sending them every edit.

mod checking;
mod comparing;
pub mod folder;
mod presenting;
mod session;
mod storage;
mod support;

pub use checking::checker::CheckResults;
pub use checking::spelling::Speller;
pub use comparing::{Comparison, LAST_COMMIT, Revision, revisions_of};
pub use presenting::presentation::{Presentation, Progress};
pub use presenting::presentations::Presentations;
pub use presenting::view::{Headless, ResultView};
pub use presenting::worker::options_with;
pub use recto_project::{
    DEFAULT_STYLESHEET, NotWritten, OwnFile, PresentationConfig, PresentationsFile, Viewport,
    stylesheet_choices, stylesheet_title,
};
pub use session::{Opened, Session, SharedFiles, wrapping_in};
pub use storage::bookmark::Bookmark;
pub use storage::recorder::TextRecorder;
pub use storage::starters::{SAMPLES, Sample, Template, recoverable_drafts};
pub use storage::stored;
pub use support::panics::contain;
pub use support::promise::{AsyncMemo, Promise};
pub use support::waker::Waker;
pub use support::{refusal, summary};
