//! Dropping the selection at another place.

use recto_tree::{NodeId, NodeKind, Result};

use crate::command::Clipboard;
use crate::editor::{Editor, refusal};
use crate::model::{StablePoint, StableSpan};

/// The target of the instruction that holds the place while the selection is removed.
const PLACE_HOLDER: &str = "recto-drop";

impl Editor<'_> {
    /// Cuts or copies `span`, and pastes it at `to`.
    pub fn drop_at(
        &mut self,
        span: StableSpan,
        to: StablePoint,
        is_copy: bool,
    ) -> Result<StablePoint> {
        let tree = self.tree();
        let content: Clipboard = super::copy(self.document(), span.selection(tree));
        let is_later = span.end.precedes(tree, to);
        if span.is_empty() || !(is_later || to.precedes(tree, span.start)) {
            return Err(refusal("drop the text outside the selection"));
        }
        // The original goes first, or the IDs in it would be taken and the pasted ones renamed.
        let to = match (is_copy, is_later) {
            (true, _) => to,
            (false, false) => self.delete_selection_in_place(span).map(|_| to)?,
            (false, true) => self.delete_before(span, to)?,
        };
        self.paste(to.into(), &content)
    }

    /// Deletes a span, and gives where a later point is then. Its paragraph may have been joined
    /// to another and its text written anew, so only a node in the text can keep the place.
    fn delete_before(&mut self, span: StableSpan, later: StablePoint) -> Result<StablePoint> {
        self.insert_xml(later, &format!("<?{PLACE_HOLDER}?>"))?;
        self.delete_selection_in_place(span)?;
        let tree = self.tree();
        let is_holder = |&node: &NodeId| {
            tree.kind(node) == NodeKind::Instruction && tree.name(node).local() == PLACE_HOLDER
        };
        let holder = tree.descendants(NodeId::ROOT).find(is_holder);
        let around = StableSpan::around(
            tree,
            holder.ok_or_else(|| refusal("the text cannot be moved there"))?,
        );
        self.erase(around)?;
        Ok(around.start)
    }
}
