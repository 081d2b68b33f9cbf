//! Keys and the clipboard, as they arrive from the window system.

mod chords;
pub mod clipboard;
pub mod os_window;
pub mod pacing;
