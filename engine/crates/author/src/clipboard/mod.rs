//! Copying and pasting.

mod copy;
mod html;
mod paste;

pub use copy::{Fragment, copy, element_xml};
