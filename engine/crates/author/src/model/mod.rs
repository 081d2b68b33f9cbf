//! How commands see a document: places in it, and the parts that its elements play. Nothing here
//! changes the document.

mod inclusions;
mod navigation;
mod point;
mod position;
mod structure;
pub mod vocabulary;
mod whitespace;

pub use inclusions::{Inclusions, Segment, file_name};
pub use point::{Direction, StablePoint, StableSpan, TextOffset};
pub use position::{Position, Selection};
pub use structure::{Structure, Textless, is_inline};
pub use whitespace::{
    advance, indent_of, last_line, leading_space, shifted_indent, trailing_space,
};
