//! An incremental XSLT 1.0 engine, with EXSLT. A [`Transformation`] takes edits of its source and
//! answers with patches to its result, at a cost that follows the change and not the document.
//!
//! ```
#![doc = include_str!("../examples/follow.rs")]
//! ```
//!
//! [`Mode`] chooses between that, a plain batch run, and results that are computed in parts.

pub use recto_tree::{
    AttributeValue, Content, Edit, Error, ErrorKind, Location, Name, NodeId, NodeKind, Result,
    Scope, Subtree, SubtreeNode, Tree,
};
pub use recto_xml::{Loader, Parsed};
pub use recto_xslt::Stylesheet;
pub use recto_xslt::{Message, Mode, Options, Output, OutputId, Parameter, Transformation, Update};
pub use url::Url;
