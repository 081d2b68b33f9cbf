//! Recto.

pub mod cli;
#[cfg(feature = "window")]
pub mod designer;
#[cfg(feature = "window")]
pub mod editor;
#[cfg(feature = "window")]
pub mod example;
#[cfg(feature = "window")]
pub mod page;
#[cfg(feature = "window")]
mod preview;
#[cfg(feature = "window")]
pub mod window;
