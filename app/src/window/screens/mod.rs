//! What fills the window while no document is being edited.

pub mod broken_file;
mod screen;
pub mod start;
mod unrecovered;

pub use screen::Screen;
