//! Nests the DOM as a browser's parser does when it reads the published page.
//!
//! A result tree is serialized and parsed again before a reader sees it, and does not always come
//! back the same: rows get a `tbody`, a block ends the `p` that it is in, and a tag that was written
//! with `disable-output-escaping` holds what follows it. Selectors must match on that tree.

use std::hash::BuildHasher;

use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::html::Html;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::attributes::create_element;
use super::{Pass, Projection, attribute_pairs};
use crate::dom::Handle;
use crate::result::Mirror;
use crate::result::tags::{self, tag};

/// The start of a comment that stands for the result nodes between two pieces of raw markup.
const GAP: &str = "recto-gap ";

/// Why the DOM has a node that the result does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Implied {
    /// The `tbody` around the run of rows with this number.
    Body(usize),
    /// The empty `p` that is made for the end tag of a `p` which a block has already ended.
    Paragraph(NodeId),
    /// A node of the tree of some raw markup, which is known by its hash.
    Markup(u64, NodeId),
}

/// The children that an element is to have in the DOM, and those of the implied nodes inside it.
#[derive(Default)]
pub struct Nesting {
    pub children: Vec<Handle>,
    inner: Vec<(Handle, Vec<Handle>)>,
    /// The implied nodes that are wanted now.
    implied: Vec<(Implied, Handle)>,
}

impl From<Vec<Handle>> for Nesting {
    fn from(children: Vec<Handle>) -> Self {
        Self { children, ..Self::default() }
    }
}

impl Projection {
    /// Mounts children of `element`, each with about where its top is, and adds them to `nesting`.
    pub(super) fn nest(
        &mut self,
        pass: Pass,
        element: NodeId,
        children: &[(NodeId, f32)],
        nesting: &mut Nesting,
    ) {
        let tree = &pass.mirror.tree;
        match tag(tree, element) {
            "table" => self.nest_rows(pass, element, children, nesting),
            _ if has_open_tag(pass.mirror, element) => {
                self.nest_in_markup(pass, element, children, nesting);
            }
            name => {
                let is_inside = |(child, _): &&(NodeId, f32)| {
                    name != "p" || !tags::ends_paragraph(tag(tree, *child))
                };
                for &(child, y) in children.iter().take_while(is_inside) {
                    self.add_child(pass, element, (child, y), nesting);
                }
            }
        }
    }

    /// Makes the DOM inside `handle` what `nesting` says, and says whether it was not yet.
    pub(super) fn apply_nesting(
        &mut self,
        element: NodeId,
        handle: Handle,
        nesting: Nesting,
    ) -> bool {
        let Nesting { children, mut inner, implied } = nesting;
        if implied.is_empty() {
            self.implied.remove(&element);
        } else {
            self.implied.insert(element, implied);
        }
        inner.retain(|(parent, wanted)| self.dom.children(*parent) != wanted);
        if self.dom.children(handle) != children {
            inner.push((handle, children));
        }
        // A node that changes parents leaves first, or the old parent would discard it.
        for (parent, wanted) in &inner {
            for &child in wanted {
                if self.dom.parent(child).is_some_and(|old| old != *parent) {
                    self.dom.detach(child);
                }
            }
        }
        inner.iter().for_each(|(parent, wanted)| self.replace_children(*parent, wanted));
        !inner.is_empty()
    }

    /// Adds a child, with the nodes from inside it that the DOM has beside it.
    fn add_child(&mut self, pass: Pass, host: NodeId, (child, y): (NodeId, f32), to: &mut Nesting) {
        let tree = &pass.mirror.tree;
        let name = tag(tree, child);
        // Blitz does not lay out a caption inside its table, so it goes in front of it.
        if name == "table" {
            let captions = tree.children(child).filter(|&inner| tag(tree, inner) == "caption");
            to.children.extend(captions.filter_map(|caption| self.build(pass, caption, y)));
        }
        to.children.extend(self.build(pass, child, y));
        if name == "p" && self.handle(child).is_some_and(|handle| self.dom.is_element(handle)) {
            let mut rest = after_paragraph(pass.mirror, child).peekable();
            if rest.peek().is_some() {
                rest.for_each(|later| self.add_child(pass, host, (later, y), to));
                let empty = self.implied(host, Implied::Paragraph(child), to, |projection| {
                    projection.dom.element("p", false, &[])
                });
                to.children.push(empty);
            }
        }
    }

    fn nest_rows(
        &mut self,
        pass: Pass,
        table: NodeId,
        children: &[(NodeId, f32)],
        to: &mut Nesting,
    ) {
        let tree = &pass.mirror.tree;
        let mut rows: Option<usize> = None;
        for &(child, y) in children {
            let name = tag(tree, child);
            if matches!(name, "caption" | "colgroup" | "col" | "thead" | "tbody" | "tfoot") {
                rows = None;
            } else if name == "tr" && rows.is_none() {
                let number = to.inner.len();
                let body = self.implied(table, Implied::Body(number), to, |projection| {
                    projection.dom.element("tbody", false, &[])
                });
                to.children.push(body);
                to.inner.push((body, Vec::new()));
                rows = Some(number);
            }
            if name != "caption" {
                let handle = self.build(pass, child, y);
                rows.map_or(&mut to.children, |number| &mut to.inner[number].1).extend(handle);
            }
        }
    }

    /// Reads the pieces of raw markup among the children as one text, with a comment in place of
    /// what lies between them.
    fn nest_in_markup(
        &mut self,
        pass: Pass,
        element: NodeId,
        mounted: &[(NodeId, f32)],
        to: &mut Nesting,
    ) {
        let mirror = pass.mirror;
        let outside = std::mem::take(&mut to.children);
        let mut markup = String::new();
        let mut gaps: Vec<Vec<Handle>> = Vec::new();
        let mut mounted = mounted.iter().copied().peekable();
        let children: Vec<NodeId> = mirror.tree.children(element).collect();
        for run in children.chunk_by(|&a, &b| has_tags(mirror, a) == has_tags(mirror, b)) {
            for &child in run {
                let place = mounted.next_if(|&(next, _)| next == child);
                if has_tags(mirror, child) {
                    markup.push_str(mirror.tree.text(child));
                } else if let Some(place) = place {
                    self.add_child(pass, element, place, to);
                }
            }
            if !has_tags(mirror, run[0]) {
                markup.push_str(&format!("<!--{GAP}{}-->", gaps.len()));
                gaps.push(std::mem::take(&mut to.children));
            }
        }
        let hash = FxBuildHasher.hash_one(&markup);
        let tree = Html::fragment(&markup).tree;
        let mut waiting = vec![(NodeId::ROOT, None)];
        to.children = outside;
        while let Some((parent, parent_handle)) = waiting.pop() {
            let mut wanted = Vec::new();
            for node in tree.children(parent) {
                let name = tag(&tree, node);
                if tree.kind(node) == NodeKind::Comment {
                    let number = tree.text(node).strip_prefix(GAP).and_then(|n| n.parse().ok());
                    let gap = number.and_then(|number: usize| gaps.get_mut(number));
                    wanted.extend(gap.map(std::mem::take).unwrap_or_default());
                } else if !tags::is_omitted(name) {
                    let handle = self.implied(element, Implied::Markup(hash, node), to, |it| {
                        if name.is_empty() {
                            return it.dom.text(tree.text(node));
                        }
                        let attributes = attribute_pairs(&tree, node);
                        create_element(
                            &mut it.dom,
                            &it.resources,
                            &mirror.address,
                            name,
                            &attributes,
                        )
                    });
                    wanted.push(handle);
                    waiting.extend(tree.first_child(node).map(|_| (node, Some(handle))));
                }
            }
            match parent_handle {
                Some(handle) => to.inner.push((handle, wanted)),
                None => to.children.extend(wanted),
            }
        }
        // What a comment or a script in the markup has swallowed is not shown.
        gaps.into_iter().flatten().for_each(|hidden| self.discard(hidden));
    }

    /// The node that `host` has for a reason, which `make` makes if there is none yet.
    fn implied(
        &mut self,
        host: NodeId,
        reason: Implied,
        nesting: &mut Nesting,
        make: impl FnOnce(&mut Self) -> Handle,
    ) -> Handle {
        let old = self.implied.get(&host).into_iter().flatten().find(|(old, _)| *old == reason);
        let handle = old.map(|(_, handle)| *handle).unwrap_or_else(|| make(self));
        nesting.implied.push((reason, handle));
        handle
    }

    /// Children that are in both lists keep their order, because a moved node is made again.
    pub(super) fn replace_children(&mut self, parent: Handle, wanted: &[Handle]) {
        let kept: FxHashSet<Handle> = wanted.iter().copied().collect();
        for child in self.dom.children(parent).to_vec() {
            if !kept.contains(&child) {
                self.discard(child);
            }
        }
        // Each run of new children goes in before the next child that is there already.
        let mut new = Vec::new();
        for &child in wanted {
            if self.dom.parent(child).is_some() {
                self.dom.insert(parent, Some(child), &std::mem::take(&mut new));
            } else {
                new.push(child);
            }
        }
        self.dom.insert(parent, None, &new);
    }
}

/// The elements around `element` that may have some of its children as their own in the DOM.
pub fn hosts(tree: &Tree, element: NodeId) -> impl Iterator<Item = NodeId> {
    let gives_away = |node| matches!(tag(tree, node), "p" | "table");
    let parent = move |&inner: &NodeId| tree.parent(inner).filter(|_| gives_away(inner));
    std::iter::successors(Some(element), parent).skip(1)
}

/// The children of a `p` from the first that ends it.
fn after_paragraph(mirror: &Mirror, paragraph: NodeId) -> impl Iterator<Item = NodeId> {
    let tree = &mirror.tree;
    let first = tree.children(paragraph).find(|&child| tags::ends_paragraph(tag(tree, child)));
    // A paragraph with an open tag keeps all its children, to nest them in the markup.
    let first = first.filter(|_| !has_open_tag(mirror, paragraph));
    std::iter::successors(first, |&child| tree.next_sibling(child))
}

fn has_tags(mirror: &Mirror, node: NodeId) -> bool {
    mirror.is_markup(node) && mirror.tree.text(node).contains('<')
}

/// Whether a piece of raw markup among the children leaves a tag open for what follows.
fn has_open_tag(mirror: &Mirror, element: NodeId) -> bool {
    let tree = &mirror.tree;
    tree.children(element).filter(|&child| has_tags(mirror, child)).any(|child| {
        let alone = Html::fragment(&format!("{}<!--{GAP}-->", tree.text(child))).tree;
        alone.last_child(NodeId::ROOT).is_none_or(|last| alone.text(last) != GAP)
    })
}
