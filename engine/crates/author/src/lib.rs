//! Authoring commands: from a document, its schema and a selection to one undoable step.
//!
//! [`Author`] is the entry point. It runs a [`Command`] in a transaction (`author`), where
//! `dispatch` hands it to a method of `Editor`:
//!
//! | Folder | Holds |
//! |---|---|
//! | `model` | Places in the document, and what DocBook's elements are for. It only reads |
//! | `markup` | New content, and how it is written as XML |
//! | `editor` | The primitive edits, and the check that a command adds no validity fault |
//! | `text`, `blocks`, `table`, `nodes`, `clipboard`, `find`, `front_matter` | The commands, by subject |
//! | `compare` | The differences from an earlier version, and reverting one |
//! | `wrap` | How the lines that a command has edited are laid out in their file |
//! | `author` | Undo steps, and the guard that keeps an edit in the file where it was made |
//! | `reading` | The outline, the targets of references, and the words |

mod author;
mod blocks;
mod clipboard;
mod command;
mod compare;
mod dispatch;
mod editor;
mod find;
mod front_matter;
mod markup;
mod model;
mod nodes;
mod reading;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wrap;

pub use author::{Author, Circumstances, Crossing, FileChange, Outcome};
pub use clipboard::{Fragment, copy, element_xml};
pub use command::{Clipboard, Command, Inline, ListKind, Placement, Query, TableCommand};
pub use compare::{Comparer, Difference, DifferenceKind, Restoration};
pub use find::{
    MatchContext, ReplaceReport, Replacement, Rewrite, Search, Tally, attribute_of, find,
};
pub use front_matter::{FrontMatter, Person};
pub use model::{Position, Selection, is_inline};
pub use reading::{
    Heading, Overview, Target, Word, first_position, language, outline_numbers, targets,
    words_to_check,
};
pub use wrap::Wrapping;
