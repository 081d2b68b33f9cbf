//! From a result back to the source.

use recto_tree::NodeId;
use recto_xslt::{OutputId, Provenance, Transformation};

/// Where a part of a result came from.
///
/// Origins are known in [`Mode::Live`](crate::Mode::Live) and [`Mode::Lazy`](crate::Mode::Lazy),
/// for the result as the last update left it. They lead through variables, temporary trees, string
/// functions and all stages of a pipeline. [`Document`](crate::Document) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It was copied from the source.
    Copied {
        /// A text node, attribute, comment or instruction of the source.
        node: NodeId,
        /// The byte in that node's text.
        offset: usize,
    },
    /// The stylesheet made it.
    Generated {
        /// The source node that was being processed, if it was one of the source.
        context: Option<NodeId>,
    },
}

impl Origin {
    /// The origin of the byte at `offset` of a result's text node, or `None` if it has no such byte.
    pub fn of_text(
        transformation: &mut Transformation,
        output: OutputId,
        text: NodeId,
        offset: usize,
    ) -> Option<Self> {
        Some(match transformation.origin(output, text, offset)? {
            recto_xslt::Origin::Source { node, offset } => Self::Copied { node, offset },
            recto_xslt::Origin::Generated { source, .. } => Self::Generated { context: source },
        })
    }

    /// The origin of a result's element, or `None` if the node is no element of that result. Even a
    /// copy of an element counts as [generated](Self::Generated), for the element that it copies.
    pub fn of_element(
        transformation: &mut Transformation,
        output: OutputId,
        element: NodeId,
    ) -> Option<Self> {
        match transformation.provenance(output, element)? {
            Provenance::Element { source, .. } => Some(Self::Generated { context: source }),
            Provenance::Text(_) => None,
        }
    }
}
