//! The window's building blocks. Nothing here knows of documents or commands.

pub mod code;
pub mod dialogs;
pub mod highlight;
pub mod queue;
pub mod theme;
pub mod widgets;
