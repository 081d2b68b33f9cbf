//! Work on all the documents of a project, open or not, each piece on a thread of its own.

mod reading;
mod replacing;
mod searching;
mod survey;
mod task;
#[cfg(test)]
mod tests;

pub use reading::{Scope, UnsavedFiles};
pub use replacing::{ProjectReplacement, TextChange};
pub use searching::{Hit, MatchPlace, ProjectSearch};
pub use survey::{Faults, ListedDocument, ListedFile, Survey};
