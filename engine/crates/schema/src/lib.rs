//! Content models: what fits at a place, what must be filled in, and whether a document is valid.
//!
//! The built-in DocBook schemas, a DTD and RELAX NG are all read into one grammar, which compiles
//! to one automaton.
//!
//! | Folder | Job |
//! |---|---|
//! | `grammar` | Reads a schema as RELAX NG's patterns |
//! | `datatype` | XML Schema's datatypes and regular expressions |
//! | `model` | Compiles those, and answers questions about names |
//! | `validate` | Checks elements, and keeps a document's diagnostics up to date |
//! | `complete` | Says what fits at a place, and what must be filled in |

mod association;
mod builtin;
mod complete;
mod datatype;
mod grammar;
mod model;
mod select;
#[cfg(test)]
mod tests;
mod validate;

pub use association::may_change_schema;
pub use builtin::DOCBOOK_NAMESPACE;
pub use complete::fill::{RequiredAttribute, Skeleton};
pub use complete::fit::Gap;
pub use datatype::{Role, collapse};
pub use model::{AttributeChoice, Schema, XLINK_NAMESPACE};
pub use validate::validator::Validator;
