//! An incremental XSLT 1.0 engine, with EXSLT. A [`Transformation`] takes edits of its source and
//! answers with patches to its result, at a cost that follows the change and not the document.
//!
//! ```
#![doc = include_str!("../examples/follow.rs")]
//! ```
//!
//! [`Mode`] chooses between that, a plain batch run, and results that are computed in parts.
//!
//! | To | Use |
//! |---|---|
//! | Edit XML files without disturbing their spelling, and get the edits for a transformation | [`Document`] |
//! | Find where a character or an element of a result came from | [`Origin`] |
//! | Get an error's code, notes, fix and stack of templates | [`Error::diagnostic`] |
//! | Mark or fix an error in the text of its file | [`Excerpt`] |

#![warn(missing_docs)]

mod document;
mod excerpt;
mod origin;

pub use document::Document;
pub use excerpt::Excerpt;
pub use origin::Origin;

pub use recto_tree::{
    AttributeValue, Code, Content, Diagnostic, Edit, Error, ErrorKind, Fix, Location, Name, NodeId,
    NodeKind, Result, Scope, Severity, Span, Subtree, SubtreeNode, TemplateCall, Tree,
};
pub use recto_xml::{Loader, Parsed};
pub use recto_xslt::{
    Message, Mode, Options, Output, OutputId, Parameter, Stylesheet, Transformation, Update,
};
pub use url::Url;
