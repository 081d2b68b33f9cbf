//! The tabs, and what fills each: a workbench, or one of the screens without a document.

pub mod broken_file;
mod screen;
pub mod start;
mod tabs;
mod unrecovered;

pub use screen::Screen;
pub use tabs::Tabs;
