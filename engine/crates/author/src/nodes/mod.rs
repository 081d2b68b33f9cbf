//! Commands that name one node: rename, remove, unwrap, move, and set its text or an attribute.

mod ids;
mod images;

use recto_schema::{Role, XLINK_NAMESPACE};
use recto_tree::{NodeId, NodeKind, Result};

use crate::command::TableCommand;
use crate::editor::{Editor, refusal};
use crate::markup::clean;
use crate::model::Direction::Forward;
use crate::model::vocabulary::{LIST, SECTION, TABLE_PART};
use crate::model::{StablePoint, StableSpan};
use crate::table::grid::ENTRY;

impl Editor<'_> {
    /// Renames an element, and drops the attributes that only its old kind takes.
    pub fn change_element_type(&mut self, element: NodeId, name: &str) -> Result<()> {
        let offered =
            |editor: &Self| editor.structure().schema.attributes_of(editor.tree(), element);
        let before = offered(self);
        self.rename(element, name)?;
        let after = offered(self);
        let lost = before
            .into_iter()
            .filter(|old| !after.is_empty() && after.iter().all(|new| new.name != old.name));
        lost.into_iter()
            .try_for_each(|attribute| self.set_attribute(element, &attribute.name, None))
    }

    /// Gives an element the name that the author chose, and what it then requires.
    pub fn rename_node(&mut self, element: NodeId, name: &str) -> Result<()> {
        self.without_validation(|editor| {
            match editor.structure().is(element, SECTION) && SECTION.has(name) {
                true => editor.set_section_level(element, name, false)?,
                false => editor.change_element_type(element, name)?,
            }
            editor.add_required_children()
        })
    }

    pub fn remove_node(&mut self, node: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let covered = self.inclusions().covering(StableSpan::around(tree, node));
        let point = match tree.kind(node) {
            NodeKind::Root | NodeKind::Attribute => return Err(refusal("this cannot be removed")),
            NodeKind::Element if structure.parent(node) == NodeId::ROOT => {
                return Err(refusal("the document element cannot be removed"));
            }
            // The node is all that an include shows, though not the top of it.
            _ if covered.start.parent != structure.parent(node) => self.delete(covered)?,
            NodeKind::Element
                if structure.is_item(node) || structure.name(node) == "varlistentry" =>
            {
                self.announce_hidden_markup_in(node);
                self.remove_with_empty_ancestors(node)?
            }
            NodeKind::Element
                if structure.name(node) == "row" && structure.child(node, ENTRY).is_some() =>
            {
                return self.table(structure.caret_in(node).into(), TableCommand::DeleteRow);
            }
            // A cell that went would pull the others out of their columns.
            NodeKind::Element if structure.name(node) == "entry" => {
                let content = StableSpan::inside(tree, node);
                self.announce_hidden_markup_in(node);
                self.erase(content)?;
                StablePoint::start(node)
            }
            _ => {
                self.announce_hidden_markup_in(node);
                self.remove_block(node)?
            }
        };
        self.add_required_children()?;
        Ok(self.structure().nearest_text(point, Forward))
    }

    pub fn unwrap_node(&mut self, span: StableSpan, element: NodeId) -> Result<StableSpan> {
        let structure = self.structure();
        if structure.parent(element) == NodeId::ROOT {
            Err(refusal("the document element cannot be removed"))
        } else if structure.is(element, SECTION) {
            self.preserving_selection(span, |editor| {
                let title = editor
                    .structure()
                    .title(element)
                    .filter(|&title| !editor.structure().is_blank(title));
                title.into_iter().try_for_each(|title| {
                    let content = editor
                        .structure()
                        .tree
                        .child_elements(element)
                        .find(|&c| !editor.structure().is_heading(c));
                    editor.move_block(
                        title,
                        content.map_or(StablePoint::end(editor.tree(), element), |c| {
                            StablePoint::before(editor.tree(), c)
                        }),
                    )?;
                    editor.rename(title, "para")
                })?;
                editor.remove_heading(element)
            })
        } else if structure.is_item(element) || structure.name(element) == "varlistentry" {
            self.preserving_selection(span, |editor| editor.unlist(element))
        } else if structure.is(element, LIST) || structure.name(element) == "variablelist" {
            self.preserving_selection(span, |editor| {
                editor.unlist_all(StableSpan::inside(editor.tree(), element), element)
            })
        } else if structure.is(element, TABLE_PART) {
            Err(refusal("a part of a table cannot be unwrapped"))
        } else if structure.has_running_text(element)
            && !structure.holds_text(structure.parent(element))
        {
            self.change_element_type(element, "para").map(|()| span)
        } else if structure.is_inline(element) || structure.holds_text(element) {
            self.preserving_selected_text(span, |editor| {
                editor.inherit_id(editor.structure().parent(element), element)?;
                editor.unwrap(element)
            })
        } else {
            self.preserving_selection(span, |editor| editor.unwrap_blocks(element))
        }
    }

    pub fn move_to(&mut self, node: NodeId, parent: NodeId, before: Option<NodeId>) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let to =
            before.map_or(StablePoint::end(tree, parent), |next| StablePoint::before(tree, next));
        if to.parent != parent || tree.is_within(parent, node) {
            return Err(refusal("a node cannot be moved into itself"));
        }
        let is_line = tree.kind(node) != NodeKind::Text && !structure.has_running_text(parent);
        let is_section = structure.is(node, SECTION);
        let level =
            structure.section_name_in(parent).filter(|name| is_section && SECTION.has(name));
        self.without_validation(|editor| {
            if !is_line {
                return editor.move_node(node, to);
            }
            editor.move_block(node, to)?;
            level.into_iter().try_for_each(|level| editor.set_section_level(node, &level, false))
        })
    }

    /// Changes only what differs, so that the references and CDATA in the rest survive.
    pub fn set_text(&mut self, node: NodeId, text: &str) -> Result<()> {
        let tree = self.tree();
        let text =
            if tree.kind(node) == NodeKind::Comment { comment_text(text) } else { clean(text) };
        let only_child = tree
            .first_child(node)
            .filter(|&c| tree.last_child(node) == Some(c) && tree.kind(c) == NodeKind::Text);
        let node = only_child.unwrap_or(node);
        if tree.is_element(node) {
            self.erase(StableSpan::inside(tree, node))?;
            return self.write(StablePoint::start(node), &text).map(drop);
        }
        let old = tree.text(node);
        let same = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
        let start: usize = old.chars().zip(text.chars()).map_while(same).sum();
        let end: usize =
            old[start..].chars().rev().zip(text[start..].chars().rev()).map_while(same).sum();
        if old == text {
            Ok(())
        } else {
            self.splice(node, start..old.len() - end, &text[start..text.len() - end])
        }
    }

    /// Sets what the author chose in the inspector, valid or not: some changes take two steps.
    pub fn set_chosen_attribute(
        &mut self,
        element: NodeId,
        name: &str,
        value: Option<&str>,
    ) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let is_id = |choice: &recto_schema::AttributeChoice| {
            choice.name == name && choice.role == Some(Role::Id)
        };
        if let Some(id) =
            value.filter(|_| structure.schema.attributes_of(tree, element).iter().any(is_id))
        {
            return self.set_id(element, id);
        }
        let lacks_prefix = name.starts_with("xlink:") && tree.scope(element).uri("xlink").is_none();
        self.without_validation(|editor| {
            if lacks_prefix && value.is_some() {
                editor.set_attribute(element, "xmlns:xlink", Some(XLINK_NAMESPACE))?;
            }
            editor.set_attribute(element, name, value.map(clean).as_deref())
        })
    }

    pub fn replace_xml(&mut self, element: NodeId, xml: &str) -> Result<StablePoint> {
        let place = StablePoint::before(self.tree(), element);
        let nodes = self.edit_document(|document| document.replace_xml(element, xml))?;
        let structure = self.structure();
        let first = nodes.into_iter().find(|&node| structure.tree.is_element(node));
        Ok(first.map_or_else(
            || structure.nearest_text(place, Forward),
            |first| structure.caret_in(first),
        ))
    }
}

/// A comment cannot hold two hyphens in a row, or end in one.
pub fn comment_text(text: &str) -> String {
    let text = clean(text).replace("--", "- -").replace("--", "- -");
    if text.ends_with('-') { text + " " } else { text }
}
