//! The window's copy of one result document, with where each node came from.

use std::collections::BTreeMap;

use recto_tree::{Edit, NodeId, NodeKind, Tree, is_blank};
use recto_xslt::{Origin, OutputId, Provenance, Run};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::{Omission, OutputKind, Syntax, resources, tags};

/// The bytes of text that fill one pixel of a page's height, roughly.
const BYTES_A_PIXEL: f32 = 4.0;

/// What a block adds to its text: margins and the rest of its last line.
const BLOCK_WEIGHT: u32 = 64;

pub struct Mirror {
    pub id: OutputId,
    pub tree: Tree,
    /// What links to this document resolve to.
    pub address: Url,
    pub kind: OutputKind,
    pub syntax: Syntax,
    /// Whether it has ever held a tag that was written with `disable-output-escaping`.
    pub has_raw_tags: bool,
    provenance: Vec<Option<Provenance>>,
    /// For each source node, the elements made at it and the text copied from it.
    made_from: FxHashMap<NodeId, Vec<NodeId>>,
    /// For each node, a guess at the room that its subtree takes, in bytes of text.
    weights: Vec<u32>,
    /// The `style` and `link` elements.
    sheets: Vec<NodeId>,
    /// How many elements there are of each kind that the page leaves out.
    omitted: BTreeMap<Omission, usize>,
    /// The `details` elements that the reader has opened or closed.
    toggled: FxHashSet<NodeId>,
}

impl Mirror {
    pub fn new(id: OutputId) -> Self {
        Self {
            id,
            tree: Tree::new(),
            address: resources::address(None),
            kind: OutputKind::default(),
            syntax: Syntax::default(),
            has_raw_tags: false,
            provenance: Vec::new(),
            made_from: FxHashMap::default(),
            weights: vec![0],
            sheets: Vec::new(),
            omitted: BTreeMap::new(),
            toggled: FxHashSet::default(),
        }
    }

    pub fn provenance(&self, node: NodeId) -> Option<&Provenance> {
        self.provenance.get(node.index())?.as_ref()
    }

    /// The context node when an element was made.
    pub fn source_of(&self, element: NodeId) -> Option<NodeId> {
        match self.provenance(element)? {
            Provenance::Element { source, .. } => *source,
            Provenance::Text(_) => None,
        }
    }

    /// The runs of a text node, each with the offset at which it starts.
    pub fn runs(&self, text: NodeId) -> impl Iterator<Item = (usize, &Run)> {
        let runs = match self.provenance(text) {
            Some(Provenance::Text(runs)) => &runs[..],
            _ => &[],
        };
        runs.iter().scan(0, |end, run| {
            let start = std::mem::replace(end, *end + run.len);
            Some((start, run))
        })
    }

    /// The source nodes that a result node was made at or copies from.
    pub fn sources_of(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        sources(self.provenance(node))
    }

    /// The elements made at a source node and the text nodes that copy from it, in no order.
    pub fn made_from(&self, source: NodeId) -> &[NodeId] {
        self.made_from.get(&source).map_or(&[], Vec::as_slice)
    }

    /// A guess at the height of a node that has not been laid out.
    pub fn guessed_height(&self, node: NodeId) -> f32 {
        self.weights[node.index()] as f32 / BYTES_A_PIXEL
    }

    /// The `style` and `link` elements, in order.
    pub fn sheets(&self) -> Vec<NodeId> {
        let mut sheets = self.sheets.clone();
        sheets.sort_by_key(|&sheet| self.tree.order(sheet));
        sheets
    }

    /// The kinds of element that a browser would run or show, and the page does not.
    pub fn omissions(&self) -> impl Iterator<Item = Omission> {
        self.omitted.iter().filter(|(_, count)| **count > 0).map(|(kind, _)| kind.clone())
    }

    /// Whether a node is a `details` element that shows only its summary.
    pub fn is_closed(&self, node: NodeId) -> bool {
        tags::tag(&self.tree, node) == "details"
            && self.tree.attribute(node, "open").is_some() == self.toggled.contains(&node)
    }

    /// Opens or closes a `details` element.
    pub fn toggle(&mut self, details: NodeId) {
        if !self.toggled.remove(&details) {
            self.toggled.insert(details);
        }
    }

    pub fn is_text(&self) -> bool {
        self.kind == OutputKind::Text
    }

    /// Whether a text node is shown as the markup that it spells, not as its own characters.
    pub fn is_markup(&self, text: NodeId) -> bool {
        self.tree.is_raw(text) && !self.is_text() && self.tree.text(text).contains(['<', '>', '&'])
    }

    /// Whether this is a page to read, and not CSS or the like.
    pub fn is_page(&self) -> bool {
        !self.is_text() && self.tree.document_element().is_some()
    }

    pub fn apply(&mut self, edit: &Edit) {
        let changed = match *edit {
            Edit::Insert { ref subtree, .. } => subtree.top(),
            Edit::Remove { node }
            | Edit::Move { node, .. }
            | Edit::Rename { node, .. }
            | Edit::Text { node, .. } => {
                self.unindex(node);
                node
            }
            Edit::Attribute { .. } => {
                self.tree.apply(edit);
                return;
            }
        };
        if let Edit::Remove { node } = *edit {
            for inner in self.tree.descendants_or_self(node).collect::<Vec<_>>() {
                self.set_provenance(inner, None);
                self.toggled.remove(&inner);
            }
            self.tree.detach(node);
        } else {
            self.tree.apply(edit);
            self.index(changed);
        }
    }

    pub fn set_provenance(&mut self, node: NodeId, provenance: Option<Provenance>) {
        if self.provenance.len() <= node.index() {
            self.provenance.resize_with(node.index() + 1, || None);
        }
        let old = std::mem::replace(&mut self.provenance[node.index()], provenance);
        for source in sources(old.as_ref()) {
            let Some(made) = self.made_from.get_mut(&source) else { continue };
            made.retain(|&other| other != node);
            if made.is_empty() {
                self.made_from.remove(&source);
            }
        }
        for source in sources(self.provenance[node.index()].as_ref()) {
            let made = self.made_from.entry(source).or_default();
            if made.last() != Some(&node) {
                made.push(node);
            }
        }
    }

    /// Takes a subtree out of the weights and the list of sheets.
    fn unindex(&mut self, top: NodeId) {
        let weight = self.weights[top.index()];
        for ancestor in self.tree.ancestors(top) {
            self.weights[ancestor.index()] -= weight;
        }
        self.sheets.retain(|&sheet| !self.tree.is_within(sheet, top));
        for node in self.tree.descendants_or_self(top) {
            if let Some(kind) = Omission::of_element(tags::tag(&self.tree, node)) {
                *self.omitted.entry(kind).or_default() -= 1;
            }
        }
    }

    /// The reverse of [`Mirror::unindex`].
    fn index(&mut self, top: NodeId) {
        let tree = &self.tree;
        self.weights.resize(tree.id_bound().max(self.weights.len()), 0);
        // Backwards, so that each node is weighed after its children.
        for node in tree.descendants_or_self(top).collect::<Vec<_>>().into_iter().rev() {
            let inside: u32 = tree.children(node).map(|child| self.weights[child.index()]).sum();
            self.weights[node.index()] = own_weight(tree, node) + inside;
            self.has_raw_tags |= tree.is_raw(node) && tree.text(node).contains('<');
            let tag = tags::tag(tree, node);
            if matches!(tag, "style" | "link") {
                self.sheets.push(node);
            } else if let Some(kind) = Omission::of_element(tag) {
                *self.omitted.entry(kind).or_default() += 1;
            }
        }
        let weight = self.weights[top.index()];
        for ancestor in tree.ancestors(top) {
            self.weights[ancestor.index()] += weight;
        }
    }
}

fn own_weight(tree: &Tree, node: NodeId) -> u32 {
    match tree.kind(node) {
        NodeKind::Text if !is_blank(tree.text(node)) => tree.text(node).len() as u32,
        NodeKind::Element => match tags::tag(tree, node) {
            "div" | "td" | "th" => 4,
            "img" | "svg" => 4 * BLOCK_WEIGHT,
            tag if tag == "br" || tags::is_block(tag) => BLOCK_WEIGHT,
            _ => 0,
        },
        _ => 0,
    }
}

fn sources(provenance: Option<&Provenance>) -> impl Iterator<Item = NodeId> {
    let (source, runs) = match provenance {
        Some(Provenance::Element { source, .. }) => (*source, &[][..]),
        Some(Provenance::Text(runs)) => (None, &runs[..]),
        None => (None, &[][..]),
    };
    source.into_iter().chain(runs.iter().filter_map(|run| match run.origin {
        Origin::Source { node, .. } => Some(node),
        Origin::Generated { .. } => None,
    }))
}
