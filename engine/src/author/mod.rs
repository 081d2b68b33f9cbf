//! Authoring commands: from a document, its schema and a selection to one undoable step.

mod command;
mod position;

pub use command::{Clipboard, Command, Inline, ListKind, Query, TableCommand};
pub use position::{Position, Selection};
