//! Recto.

pub mod cli;
#[cfg(feature = "window")]
pub mod designer;
#[cfg(feature = "window")]
pub mod example;
#[cfg(feature = "window")]
pub mod session;
#[cfg(feature = "window")]
pub mod window;
