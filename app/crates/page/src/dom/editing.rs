//! Makes, moves and removes the nodes of the DOM.

use blitz_dom::{Attribute, Node, QualName, RestyleHint, ns};
use rustc_hash::FxHashSet;
use style::selector_parser::RestyleDamage;

use super::geometry::tag;
use super::{Dom, Handle, text};
use crate::result::css::HELPER;

/// What to do to the white space of a text node before Blitz sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Prose,
    /// Blitz has no tab stops, so tabs become spaces.
    Listing,
    /// A browser's parser also drops a line break that follows `<pre>`.
    StartOfListing,
}

impl Dom {
    /// A new element, not yet in the document.
    pub fn element(&mut self, tag: &str, is_svg: bool, attributes: &[(&str, &str)]) -> Handle {
        let attribute = |&(name, value): &(&str, &str)| Attribute {
            name: attribute_name(name),
            value: value.to_owned(),
        };
        let name = QualName::new(None, if is_svg { ns!(svg) } else { ns!(html) }, tag.into());
        let attributes = attributes.iter().map(attribute).collect();
        let element = self.document.mutate().create_element(name, attributes);
        if matches!(tag, "img" | "svg") {
            self.pictures.insert(element, None);
        }
        if !is_svg && tag != HELPER {
            self.repairs.note_new(element);
        }
        element
    }

    /// A new element that the page's selectors overlook. `preview.css` styles it by its role.
    pub fn helper(&mut self, role: &str, style: &str) -> Handle {
        let attributes = [("role", role), ("style", style)];
        self.element(HELPER, false, &attributes[..if style.is_empty() { 1 } else { 2 }])
    }

    /// A new text node, not yet in the document.
    pub fn text(&mut self, content: &str) -> Handle {
        self.document.create_text_node(content)
    }

    /// A new helper that holds a text.
    pub(super) fn helper_with_text(&mut self, role: &str, style: &str, content: &str) -> Handle {
        let helper = self.helper(role, style);
        let text = self.text(content);
        self.insert(helper, None, &[text]);
        helper
    }

    pub fn set_text(&mut self, node: Handle, content: &str, spacing: Spacing) {
        self.join_text(node);
        self.forget_first_lines_around(node);
        let start = usize::from(spacing == Spacing::StartOfListing && content.starts_with('\n'));
        if spacing != Spacing::Prose && (start > 0 || content.contains('\t')) {
            self.document.mutate().set_node_text(node, &text::expand_tabs(&content[start..]));
            self.originals.insert(node, (content.to_owned(), start));
        } else {
            self.document.mutate().set_node_text(node, content);
            self.originals.remove(&node);
        }
        self.is_stale = true;
    }

    /// Changes the text that a helper or a pseudo-element holds.
    pub(super) fn set_only_text(&mut self, holder: Handle, text: &str) {
        let Some(&content) = self.children(holder).first() else { return };
        let old = self.document.get_node(content).and_then(|node| node.text_data());
        if old.is_some_and(|old| old.content != text) {
            self.document.mutate().set_node_text(content, text);
            self.is_stale = true;
        }
    }

    /// Adds `children` in front of the child `before`, or at the end.
    pub fn insert(&mut self, parent: Handle, before: Option<Handle>, children: &[Handle]) {
        match before {
            _ if children.is_empty() => return,
            Some(before) => self.document.mutate().insert_nodes_before(before, children),
            None => self.document.mutate().append_children(parent, children),
        }
        self.is_stale = true;
    }

    /// Gives an element these children, besides the helpers that repairs have added. The others
    /// are only taken out, and may be put elsewhere.
    pub fn set_children(&mut self, parent: Handle, wanted: &[Handle]) {
        let wanted = self.with_additions(parent, wanted);
        if self.children(parent) == wanted {
            return;
        }
        let mut kept: FxHashSet<Handle> = wanted.iter().copied().collect();
        let staying = self.children(parent).iter().filter(|child| kept.contains(child));
        if !staying.eq(wanted.iter().filter(|&&child| self.parent(child) == Some(parent))) {
            kept.clear();
        }
        for child in self.children(parent).to_vec() {
            if !kept.contains(&child) {
                self.detach(child);
            }
        }
        // Each run of new children goes in before the next child that is there already.
        let mut new = Vec::new();
        for &child in &wanted {
            if self.parent(child) == Some(parent) {
                self.insert(parent, Some(child), &std::mem::take(&mut new));
            } else {
                self.detach(child);
                new.push(child);
            }
        }
        self.insert(parent, None, &new);
        self.forget_first_lines_around(parent);
    }

    /// Takes a node out of its parent, if it has one.
    pub fn detach(&mut self, node: Handle) {
        let Some(parent) = self.parent(node) else { return };
        self.document.mutate().remove_node(node);
        self.restyle_inside(parent);
    }

    /// Removes a node with everything in it, unless it is gone already.
    pub fn remove(&mut self, node: Handle) {
        if self.document.get_node(node).is_none() {
            return;
        }
        let mut gone = Vec::new();
        self.document.mutate().remove_and_drop_node_with(node, &mut |inner| gone.push(inner));
        for inner in gone {
            self.originals.remove(&inner);
            self.pictures.remove(&inner);
            self.named_shapes.remove(&inner);
            self.forget_repairs(inner);
        }
        self.is_stale = true;
    }

    /// Sets one property in a helper's `style` attribute.
    pub fn set_style(&mut self, helper: Handle, property: &str, value: &str) {
        self.document.mutate().set_style_property(helper, property, value);
        self.is_stale = true;
    }

    /// Has an element's boxes made again, which Blitz leaves out for some changes of style.
    pub fn rebuild_boxes(&mut self, element: Handle) {
        if let Some(node) = self.document.get_node_mut(element) {
            node.insert_damage(RestyleDamage::from_bits_retain(u16::MAX));
            self.is_stale = true;
        }
    }

    /// The same for all that is in it too. Blitz never builds what it has once left out of a table.
    pub(super) fn rebuild_all_boxes(&mut self, element: Handle) {
        self.rebuild_boxes(element);
        self.children(element).to_vec().into_iter().for_each(|child| self.rebuild_all_boxes(child));
    }

    /// Has all selectors matched again, on an element and on everything in it.
    pub(super) fn restyle_inside(&mut self, element: Handle) {
        if let Some(node) = self.document.get_node_mut(element) {
            node.set_restyle_hint(RestyleHint::restyle_subtree());
            self.is_stale = true;
        }
    }

    /// Gives an element an empty attribute, or takes it away.
    pub(super) fn set_flag(&mut self, element: Handle, name: &str, is_set: bool) {
        let Some(node) = self.document.get_node(element) else { return };
        match (attribute(node, name).is_some(), is_set) {
            (false, true) => {
                self.document.mutate().set_attribute(element, attribute_name(name), "")
            }
            (true, false) => self.document.mutate().clear_attribute(element, attribute_name(name)),
            _ => return,
        }
        self.is_stale = true;
    }
}

pub(super) fn attribute_name(name: &str) -> QualName {
    QualName::new(None, ns!(), name.into())
}

pub(super) fn attribute<'a>(node: &'a Node, name: &str) -> Option<&'a str> {
    node.attrs()?.iter().find(|it| *it.name.local == *name).map(|it| &*it.value)
}

/// What a helper is for. `None` for any other node.
pub(super) fn role(node: &Node) -> Option<&str> {
    (tag(node) == HELPER).then(|| attribute(node, "role"))?
}
