//! Work on whole documents and their folders.
//!
//! A [`Project`] holds what the documents of a folder need to be read and shown, and its [`Index`]
//! knows which files include which. [`setup`] finds what a project lacks, and a [`Recipe`] takes it
//! from a command of its build. [`publish`] writes sites, [`live`] serves the live protocol, and
//! [`watch`] tells when files change.

mod assemblies;
mod figures;
mod index;
pub mod live;
mod messages;
mod own_file;
mod presentation;
mod project;
pub mod publish;
mod recipe;
pub mod setup;
#[cfg(test)]
mod testing;
pub mod watch;

pub use assemblies::wants_raw_assembly;
pub use figures::{ImageBase, base_of};
pub use index::{Index, MainDocument, is_same_file};
pub use messages::take_messages;
pub use own_file::{NotWritten, OwnFile};
pub use presentation::stylesheets::{DEFAULT_STYLESHEET, stylesheet_choices, stylesheet_title};
pub use presentation::{ColorScheme, Medium, PresentationConfig, PresentationsFile, Viewport};
pub use project::{LocalSetup, Project, ProjectSettings, SchemaRule};
pub use recipe::{NoRecipe, Recipe};
