//! The text nodes of the DOM, for the editor to make room for its marks in.

use recto_tree::{NodeId, NodeKind};

use super::{FILLER, Projection, SVG_NAMESPACE, spacing};
use crate::dom::{Handle, Spacing};
use crate::result::Mirror;

/// A text node of the DOM.
pub struct MountedText {
    pub handle: Handle,
    /// The result text that it shows from `offset` on, or for a filler, the empty element.
    pub node: NodeId,
    pub offset: usize,
    /// Whether it only gives an empty element a line.
    pub is_filler: bool,
}

impl Projection {
    /// The text nodes that are laid out in lines, in no order.
    pub fn mounted_texts(&self, mirror: &Mirror) -> Vec<MountedText> {
        let tree = &mirror.tree;
        let is_in_drawing =
            |node| tree.parent(node).is_some_and(|it| tree.name(it).uri() == SVG_NAMESPACE);
        let is_plain = |node| {
            tree.kind(node) == NodeKind::Text && !mirror.is_markup(node) && !is_in_drawing(node)
        };
        let text = |handle, node, offset| MountedText { handle, node, offset, is_filler: false };
        let whole = self.handles.iter().filter(|(node, _)| is_plain(**node));
        let whole = whole.map(|(&node, &handle)| text(handle, node, 0));
        let pieces =
            self.pieces.iter().map(|(&handle, &(node, offset))| text(handle, node, offset));
        let fillers = (self.fillers.iter()).map(|(&node, &handle)| MountedText {
            handle,
            node,
            offset: 0,
            is_filler: true,
        });
        whole.chain(pieces).chain(fillers).filter(|text| tree.contains(text.node)).collect()
    }

    /// The content of a text node that has not been changed by [`Projection::show_text`].
    pub fn unpadded<'a>(&'a self, mirror: &'a Mirror, text: &MountedText) -> &'a str {
        match self.pieces.contains_key(&text.handle) {
            true => self.dom.own_text(text.handle).unwrap_or(""),
            false if text.is_filler => FILLER,
            false => mirror.tree.text(text.node),
        }
    }

    /// Gives a text node other content, until a patch sets it again.
    pub fn show_text(&mut self, mirror: &Mirror, text: &MountedText, content: &str) {
        let is_piece = self.pieces.contains_key(&text.handle);
        let spacing = if is_piece { Spacing::Listing } else { spacing(mirror, text.node) };
        self.dom.set_text(text.handle, content, spacing);
    }

    /// `None` until the text has been styled.
    pub fn font_size_of(&self, text: Handle) -> Option<f32> {
        self.dom.style(self.dom.parent(text)?, "font-size").strip_suffix("px")?.parse().ok()
    }
}
