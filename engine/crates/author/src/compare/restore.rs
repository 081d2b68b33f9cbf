//! Reverting one difference.

use recto_schema::Schema;
use recto_tree::{NodeId, Result};
use recto_xml::Document;

use super::{Difference, DifferenceKind};
use crate::clipboard::{old_indent, siblings_of};
use crate::editor::Editor;
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::Forward;
use crate::model::{Selection, StablePoint, StableSpan, Structure};

/// What an earlier version had in place of the selection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Restoration(Earlier);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Earlier {
    Text(Vec<MarkupPart>),
    Blocks {
        parts: Vec<MarkupPart>,
        /// How many line ends set the first apart from what was before it.
        line_ends: usize,
    },
    Tag(NodeId, Markup),
}

impl Difference {
    /// What to select in `present`, and what to restore there from the earlier document.
    pub fn restoration(&self, present: &Document, earlier: &Document) -> (Selection, Restoration) {
        let content = match self.kind {
            DifferenceKind::Tag(element) => {
                let schema = Schema::builtin_for(earlier.tree());
                let structure = Structure::new(earlier.tree(), &schema);
                Earlier::Tag(element, structure.shallow_copy(earlier, self.earlier.start.parent))
            }
            DifferenceKind::Text => Earlier::Text(siblings_of(earlier, self.earlier, true)),
            _ => Earlier::Blocks {
                parts: siblings_of(earlier, self.earlier, false),
                line_ends: self.earlier.start.sides(earlier.tree()).0.matches('\n').count(),
            },
        };
        (self.reverted.selection(present.tree()), Restoration(content))
    }
}

impl Editor<'_> {
    /// Valid or not, since other differences may be waiting to be reverted too.
    pub fn restore(&mut self, span: StableSpan, restoration: &Restoration) -> Result<StablePoint> {
        let place = self.without_validation(|editor| match &restoration.0 {
            Earlier::Text(parts) => editor.restore_text(span, parts),
            Earlier::Blocks { parts, line_ends } => editor.restore_blocks(span, parts, *line_ends),
            Earlier::Tag(element, tag) => editor.restore_tag(*element, tag).map(|()| span.start),
        })?;
        Ok(self.structure().nearest_text(place, Forward))
    }

    fn restore_text(&mut self, span: StableSpan, parts: &[MarkupPart]) -> Result<StablePoint> {
        self.erase(span)?;
        let xml = self.xml_at(span.start, parts, None);
        if !xml.is_empty() {
            self.insert_xml(span.start, &xml)?;
        }
        let content = self.structure().content(span.start.parent);
        Ok(if span.start.precedes(self.tree(), content.start) { content.start } else { span.start })
    }

    fn restore_blocks(
        &mut self,
        span: StableSpan,
        parts: &[MarkupPart],
        line_ends: usize,
    ) -> Result<StablePoint> {
        let replaced = span.nodes(self.tree());
        let mut place = span.end;
        let mut restored = Vec::new();
        // The old blocks go in first, so that they take their lines from those that they replace.
        for part in parts {
            let nodes = self.insert_line(place, part)?;
            nodes.iter().try_for_each(|&node| self.reindent(node, old_indent(part)))?;
            place = nodes.last().map_or(place, |&last| StablePoint::after(self.tree(), last));
            restored.extend(nodes);
        }
        if let (Some(&first), Some(&last)) = (replaced.first(), replaced.last()) {
            let start = self.inclusions().covering_node(first).start;
            let end = self.inclusions().covering_node(last).end;
            place = self.remove_lines(StableSpan::new(start, end))?;
        }
        let Some(&first) = restored.first() else { return Ok(place) };
        self.set_apart(first, line_ends)?;
        Ok(StablePoint::before(self.tree(), first))
    }

    /// Puts back the empty lines before a block that starts a line, or takes out those that it lacked.
    fn set_apart(&mut self, block: NodeId, line_ends: usize) -> Result<()> {
        let tree = self.tree();
        let before = StablePoint::before(tree, block);
        let space = before.sides(tree).0;
        let present = space.len() - space.trim_start_matches('\n').len();
        let is_own = |text: &NodeId| {
            self.document().inclusion_runs(*text).len() == 1
                && self.document().file_of(*text) == self.document().file_of(before.parent)
        };
        match before.text_node(tree).filter(is_own) {
            Some(text) if present > 0 && line_ends > 0 && present != line_ends => {
                self.splice(text, 0..present, &"\n".repeat(line_ends))
            }
            _ => Ok(()),
        }
    }

    fn restore_tag(&mut self, element: NodeId, tag: &Markup) -> Result<()> {
        self.rename(element, &tag.name)?;
        let present = self.structure().shallow_copy(self.document(), element).attributes;
        for (name, _) in present.iter().filter(|(name, _)| tag.value(name).is_none()) {
            self.set_attribute(element, name, None)?;
        }
        tag.attributes
            .iter()
            .try_for_each(|(name, value)| self.set_attribute(element, name, Some(value)))
    }
}
