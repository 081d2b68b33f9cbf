//! The code that carries out actions, by subject.
//!
//! A handler is made for one action, from borrows of the window's parts, so its fields are all that
//! it can touch. What belongs to another subject it queues in `next`, which is carried out straight
//! after it.

pub mod background;
mod books;
mod close;
pub mod design;
pub mod edit;
pub mod example;
mod folder;
pub mod open;
mod outside;
pub mod paths;
mod project_search;
pub mod prompts;
pub mod publish;
pub mod recovery;
mod review;
pub mod save;
mod setup;
mod source_text;
pub mod spelling;
mod tabs;
pub mod view;
