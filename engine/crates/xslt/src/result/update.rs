//! What a transformation reports after a run.

use crate::compile::Site;
use recto_tree::{Edit, NodeId};

/// The changes to the result since the last update.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Update {
    /// The edits that bring a copy of each result document up to date, in order.
    pub patches: Vec<(OutputId, Edit)>,
    /// Where each new or changed element and text node came from, if that was asked for.
    #[doc(hidden)]
    pub provenance: Vec<(OutputId, NodeId, Provenance)>,
    /// How many units of the execution flow tree were run.
    pub units_run: usize,
}

/// One of a transformation's result documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OutputId(#[doc(hidden)] pub u32);

impl OutputId {
    /// The principal result. The others come from `exsl:document`.
    pub const MAIN: Self = Self(0);
}

/// Where a result node came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// `source` was the current node when the instruction at `site` made the element.
    Element { source: Option<NodeId>, site: Site },
    /// The runs of a text node, which add up to its length.
    Text(Vec<Run>),
}

/// A stretch of result text with one origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// In bytes.
    pub len: usize,
    pub origin: Origin,
}

/// Where result text was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// In a source node (text, attribute, comment or instruction), at a byte offset.
    Source { node: NodeId, offset: usize },
    /// By the instruction at `site`, within the output for `source`.
    Generated { source: Option<NodeId>, site: Site },
}
