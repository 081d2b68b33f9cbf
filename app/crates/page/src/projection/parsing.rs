//! Arranges the DOM as a browser's parser does when it reads the published page.
//!
//! A result tree is serialized and parsed again before a reader sees it, and does not always come
//! back the same: rows get a `tbody`, a block ends the `p` that it is in, and a tag that was written
//! with `disable-output-escaping` holds what follows it. Selectors must match on that tree. So a
//! real parser is given an outline of the page, and the mounted nodes go where it puts them.

use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::html::Html;

use super::attributes::create_element;
use super::content::Arrangement;
use super::outline::{BLANK, Mark, NUMBER, QUOTE, SKIPPING};
use super::{Projection, attribute_pairs};
use crate::dom::Handle;
use crate::result::Mirror;
use crate::result::tags::{self, tag};

struct Reader<'a> {
    projection: &'a mut Projection,
    mirror: &'a Mirror,
    parsed: &'a Tree,
    marks: &'a [Mark],
    /// For each mark, whether its node has its place.
    is_placed: Vec<bool>,
    /// Whether the tags are those of a part that is not mounted.
    is_skipping: bool,
    arrangement: &'a mut Arrangement,
}

impl Projection {
    pub(super) fn arrange_as_parsed(&mut self, mirror: &Mirror, top: Handle, to: &mut Arrangement) {
        let outline = self.outline(mirror, top);
        self.has_text_in_tag = outline.has_text_in_tag;
        let parsed = &Html::as_in_browser(&outline.html).tree;
        let mut reader = Reader {
            projection: self,
            mirror,
            parsed,
            marks: &outline.marks,
            is_placed: vec![false; outline.marks.len()],
            is_skipping: false,
            arrangement: to,
        };
        let mut all = parsed.descendants(NodeId::ROOT);
        if let Some(top_element) = all.find(|&node| reader.number(node) == Some(0)) {
            reader.element(top_element, top);
        }
        let is_placed = reader.is_placed;
        for (mark, _) in outline.marks.iter().zip(is_placed).filter(|(_, is_placed)| !is_placed) {
            if let Mark::Open(handle) | Mark::Opaque(handle) = *mark {
                to.unplaced.push(handle);
            }
        }
    }
}

impl Reader<'_> {
    /// The DOM's nodes for the children of a parsed element, which is in the mounted `owner`.
    fn children(&mut self, parent: NodeId, owner: Handle) -> Vec<Handle> {
        let parsed = self.parsed;
        let mut children = Vec::new();
        for node in parsed.children(parent) {
            match parsed.kind(node) {
                NodeKind::Element => children.extend(self.element(node, owner)),
                NodeKind::Text => self.text(parsed.text(node), owner, &mut children),
                _ => match SKIPPING.iter().position(|edge| *edge == parsed.text(node)) {
                    Some(edge) => self.is_skipping = edge == 0,
                    None => {
                        let number = parsed.text(node).strip_prefix(QUOTE);
                        children.extend(number.and_then(|it| self.place(it.parse().ok()?)));
                    }
                },
            }
        }
        children
    }

    fn text(&mut self, text: &str, owner: Handle, children: &mut Vec<Handle>) {
        for (index, part) in text.split(QUOTE).enumerate() {
            if index % 2 == 1 {
                children.extend(part.parse().ok().and_then(|number| self.place(number)));
            } else if !self.is_skipping && !part.trim_matches(BLANK).is_empty() {
                let raw = part.replace(BLANK, "");
                let make = |it: &mut Projection| it.dom.text(&raw);
                children.push(self.projection.implied(owner, &raw, self.arrangement, make));
            }
        }
    }

    fn element(&mut self, node: NodeId, owner: Handle) -> Option<Handle> {
        let number = self.number(node);
        if let Some(handle) = number.and_then(|number| self.place(number)) {
            if matches!(self.marks[number?], Mark::Open(_)) {
                let children = self.children(node, handle);
                self.arrangement.children.push((handle, children));
            }
            return Some(handle);
        }
        let Self { parsed, mirror, is_skipping, .. } = *self;
        let name = tag(parsed, node);
        if tags::is_omitted(name) {
            return None;
        }
        let children = self.children(node, owner);
        if is_skipping && children.is_empty() {
            return None;
        }
        // It is a copy that the parser has made of a result element, or else all its own.
        let original = number.and_then(|number| match self.marks[number] {
            Mark::Open(handle) | Mark::Opaque(handle) => self.projection.node(handle),
            Mark::Skipped(element) => Some(element),
        });
        let attributes = match original {
            Some(element) => attribute_pairs(&mirror.tree, element),
            None => attribute_pairs(parsed, node),
        };
        let is_svg = parsed.ancestors_or_self(node).any(|outer| tag(parsed, outer) == "svg");
        let make = |it: &mut Projection| match is_svg {
            true => it.dom.element(parsed.name(node).local(), true, &attributes),
            false => create_element(&mut it.dom, &it.resources, &mirror.address, name, &attributes),
        };
        let handle = self.projection.implied(owner, (name, &attributes), self.arrangement, make);
        if !matches!(name, "img" | "object" | "embed") {
            self.arrangement.children.push((handle, children));
        }
        Some(handle)
    }

    /// The mounted node of a mark, unless it has its place already.
    fn place(&mut self, number: usize) -> Option<Handle> {
        if std::mem::replace(self.is_placed.get_mut(number)?, true) {
            return None;
        }
        match self.marks[number] {
            Mark::Open(handle) => Some(handle),
            Mark::Opaque(handle) => {
                self.projection.arrange_as_written(self.mirror, handle, self.arrangement);
                Some(handle)
            }
            Mark::Skipped(_) => None,
        }
    }

    fn number(&self, node: NodeId) -> Option<usize> {
        let number =
            self.parsed.is_element(node).then(|| self.parsed.attribute(node, NUMBER))??;
        number.parse().ok().filter(|&number| number < self.marks.len())
    }
}
