//! Content models: what fits at a place, what must be filled in, and whether a document is valid.
//!
//! The built-in DocBook schemas, a DTD and RELAX NG are all read into one grammar, which compiles
//! to one automaton.

mod automaton;
mod check;
mod compile;
mod datatype;
mod dtd;
mod fill;
mod fit;
mod grammar;
mod message;
mod model;
mod relaxng;
mod select;
#[cfg(test)]
mod tests;
mod validator;
mod value;

pub use check::Problem;
pub use datatype::{Role, collapse};
pub use fill::{RequiredAttribute, Skeleton};
pub use fit::Gap;
pub use model::{AttributeChoice, Schema, XLINK_NAMESPACE};
pub use select::DOCBOOK_NAMESPACE;
pub use validator::Validator;
