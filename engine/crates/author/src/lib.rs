//! Authoring commands: from a document, its schema and a selection to one undoable step.
//!
//! [`Author`] is the entry point. A command is a method of `Editor`, which makes the edits and
//! keeps the result valid, and asks `Shape` what part each element plays.

mod clear;
mod column;
mod command;
mod copy;
mod dispatch;
mod editor;
mod erase;
mod find;
mod grid;
mod guard;
mod history;
mod html;
mod ids;
mod inclusions;
mod inline;
mod layout;
mod list;
mod markup;
mod nodes;
mod outline;
mod overview;
mod paste;
mod place;
mod position;
mod prose;
mod section;
mod shape;
mod shorthand;
mod split;
mod spot;
mod table;
#[cfg(test)]
mod tests;
mod typing;

pub use command::{Clipboard, Command, Inline, ListKind, Query, TableCommand};
pub use copy::{Fragment, copy, element_xml};
pub use find::{ReplaceReport, Replacement, Tally, find};
pub use guard::{Crossing, FileChange};
pub use history::{Author, Circumstances, Outcome};
pub use outline::{Heading, Target, first_position, targets};
pub use overview::Overview;
pub use position::{Position, Selection};
pub use prose::{Word, language, words_to_check};
