//! The panes. They read the session and queue actions; they change only their own view state.

pub mod attributes;
pub mod find;
pub mod guard;
mod header;
pub mod matches;
pub mod outline;
pub mod pages;
pub mod problems;
pub mod review;
mod setup;
pub mod source;
pub mod source_text;
