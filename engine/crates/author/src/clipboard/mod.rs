//! Copying and pasting.

mod cells;
mod copy;
mod drop;
mod export;
mod html;
mod markdown;
mod paste;
mod placing;
mod source;

pub use copy::{Fragment, copy, element_xml, siblings_of};
pub use placing::old_indent;
