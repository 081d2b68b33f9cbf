//! What fills the window while no document is being edited.

pub mod broken_file;
pub mod start;
mod unrecovered;
