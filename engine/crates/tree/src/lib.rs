//! The arena tree that sources, stylesheets and results all are, and its edits.

mod arena;
mod diagnostic;
mod edit;
mod error;
mod name;
mod node;
mod order;
#[cfg(test)]
mod tests;

pub use arena::{Properties, Tree};
pub use diagnostic::code::{self, Code};
pub use diagnostic::{
    Diagnostic, Fix, Location, MissingFile, Severity, Span, Subject, TemplateCall, nearest,
};
pub use edit::{AttributeValue, Edit, Subtree, SubtreeNode};
pub use error::{Error, ErrorKind, Result};
pub use name::{
    Binding, ExpandedName, Name, Scope, XML_NAMESPACE, is_blank, is_name_char, is_name_start,
    is_ncname, is_space, split_qname,
};
pub use node::{Content, NodeId, NodeKind};
