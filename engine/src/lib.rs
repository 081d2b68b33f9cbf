//! An incremental XSLT 1.0 engine, with EXSLT. A [`Transformation`] takes edits of its source and
//! answers with patches to its result, at a cost that follows the change and not the document.
//!
//! ```
#![doc = include_str!("../examples/follow.rs")]
//! ```
//!
//! [`Mode`] chooses between that, a plain batch run, and results that are computed in parts.
//!
//! The items listed here are the public API. The hidden modules serve the Recto application and
//! may change in any release.

mod error;

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod author;
#[doc(hidden)]
pub mod flow;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod infer;
#[doc(hidden)]
pub mod live;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod publish;
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod sheet;
#[doc(hidden)]
pub mod tree;
#[doc(hidden)]
pub mod xml;
#[doc(hidden)]
pub mod xpath;

pub use error::{Error, ErrorKind, Location, Result};
pub use flow::{Message, Mode, Options, Output, OutputId, Parameter, Transformation, Update};
pub use sheet::Stylesheet;
pub use tree::{
    AttributeValue, Content, Edit, Name, NodeId, NodeKind, Scope, Subtree, SubtreeNode, Tree,
};
pub use url::Url;
pub use xml::{Loader, Parsed};
