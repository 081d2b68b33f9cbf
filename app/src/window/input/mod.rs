//! Keys and the clipboard, as they arrive from the window system.

pub mod clipboard;
pub mod pacing;
