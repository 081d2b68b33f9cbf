//! The page: `preview` lays out and paints a result, and `widget` adds a caret to it.

mod preview;
mod widget;

pub use preview::{Origins, OutputInfo, OutputKind, machine_has_fonts};
pub use widget::{Event, Highlight, HighlightKind, Page, View, Width};
