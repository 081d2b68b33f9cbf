//! The laid-out text in terms of the source: what each character stands for, and where the caret
//! can go.

mod edges;
mod formulas;
mod map;
mod motion;
mod paragraph;
pub mod result_node;

pub use formulas::formula_source;
pub use map::{CaretPlace, Paragraphs, TextMap};
pub use motion::Motion;
pub use paragraph::{Glyph, GlyphKind, Paragraph, SAME_PLACE};
pub use result_node::ResultNode;
