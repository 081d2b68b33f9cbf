//! Marking text as conditional, with attributes such as `os` and `audience`.

use recto_tree::{NodeId, Result};

use crate::editor::Editor;
use crate::markup::Markup;
use crate::model::Direction::{Backward, Forward};
use crate::model::{StableSpan, Structure};

impl Editor<'_> {
    /// Sets a conditional attribute on the selected blocks, or on a phrase around the selected
    /// text.
    pub fn condition(
        &mut self,
        span: StableSpan,
        name: &str,
        value: Option<&str>,
    ) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let container = span.container(tree);
        let marked = tree.ancestors_or_self(container).find(|&e| tree.attribute(e, name).is_some());
        let covers = |e: NodeId| {
            structure.is_at_edge(span.start, e, Backward)
                && structure.is_at_edge(span.end, e, Forward)
        };
        let elements = match (marked, structure.text_block(container)) {
            (Some(marked), _) if span.is_empty() || value.is_none() || covers(marked) => {
                vec![marked]
            }
            (_, Some(block)) if span.is_empty() || covers(block) => {
                vec![structure.conditional_unit(block)]
            }
            (_, Some(_)) if value.is_some() => {
                let phrase = Markup::new("phrase").attribute(name, value.unwrap_or_default());
                return self.wrap_selection(span, &phrase, None);
            }
            _ => structure.selected_children(span, container),
        };
        self.preserving_selected_text(span, |editor| {
            for element in elements {
                editor.set_attribute(element, name, value)?;
                if editor.structure().name(element) == "phrase"
                    && editor.tree().first_attribute(element).is_none()
                {
                    editor.unwrap(element)?;
                }
            }
            Ok(())
        })
    }
}

impl Structure<'_> {
    /// What is to be conditional with the caret in `block`: a title stands for its section, and an
    /// item's only paragraph for the item.
    fn conditional_unit(self, block: NodeId) -> NodeId {
        let parent = self.parent(block);
        let is_alone =
            [Backward, Forward].iter().all(|&side| self.neighbour(block, side).is_none());
        if self.name(block) == "title" || self.is_item(parent) && is_alone {
            return self.tree.ancestors(block).find(|&e| !self.is_heading(e)).unwrap_or(block);
        }
        block
    }
}
