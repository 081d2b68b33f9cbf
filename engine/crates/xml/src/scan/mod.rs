//! The tolerant scanner, for XML text that is being typed and so may be broken in any way.
//!
//! It never fails, and gives only byte ranges. [`tokens`] is enough for colouring. [`scan`] nests
//! the tags among them, and [`Markup`] answers questions about the result. Documents are read by
//! the strict reader instead, which reports what is wrong.

mod changes;
mod elements;
mod markup;
mod tokens;

pub use changes::changed_ranges;
pub use elements::{Attribute, Element, first_start_tag, leading_attribute, scan};
pub use markup::{Markup, Tag};
pub use tokens::{Token, TokenKind, declaration_end, is_qname_char, tokens, word_at};
