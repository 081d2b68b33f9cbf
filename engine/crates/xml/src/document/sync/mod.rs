//! Brings the tree in line with the pieces, keeping the ids of the nodes that are still there.

mod window;

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use self::window::Window;
use super::history::Change;
use super::{Document, refusal};
use crate::limits;
use crate::read::build::{Attribute, Context, View};
use crate::read::expand::Leaf;
use crate::read::lexical::{common_ends, tag_name};
use crate::read::store::{Form, SourceId};
use crate::read::syntax::{Kind, PieceId, Syntax};
use recto_tree::Result;
use recto_tree::{AttributeValue, Content, Edit, NodeId, NodeKind, is_blank};

/// What has changed since the tree was last in line.
#[derive(Default)]
pub(super) struct Unsettled {
    /// Pieces in which any child may have changed.
    pub containers: Vec<PieceId>,
    /// For other pieces, where their children changed: before a child, or at the end.
    pub gaps: FxHashMap<PieceId, Vec<Option<PieceId>>>,
    /// The pieces that were added, moved, removed or spelled anew.
    pub changed: FxHashSet<PieceId>,
    /// Elements, comments and instructions that were spelled anew.
    pub respelled: FxHashSet<PieceId>,
    /// Whether any piece other than text was added, removed or spelled anew.
    pub has_markup: bool,
    /// Nodes in which anything may have a new meaning.
    pub displaced: FxHashSet<NodeId>,
}

/// The nodes that each element piece is, or once was, shown as. Nearly all have one.
#[derive(Default)]
pub(super) struct Shown {
    first: Vec<u32>,
    further: FxHashMap<PieceId, Vec<NodeId>>,
}

/// How much of a node's content is to be derived again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// The children around the places that changed.
    Changes,
    Children,
    Descendants,
}

type Work = (NodeId, Extent);

impl Unsettled {
    /// Notes a change to a piece at the place where it is now.
    pub fn note_piece(&mut self, syntax: &Syntax, piece: PieceId) {
        self.changed.insert(piece);
        self.has_markup |= !syntax[piece].kind.is_text();
        if let Some(container) = syntax[piece].parent {
            // The place is named by the next piece, because this one may be about to go.
            self.gaps.entry(container).or_default().push(syntax[piece].next);
        }
    }
}

impl Shown {
    const NONE: u32 = u32::MAX;

    pub fn of(view: &View) -> Self {
        let mut index = Self::default();
        view.tree.descendants_or_self(NodeId::ROOT).for_each(|node| index.add(view, node));
        index
    }

    /// Notes the piece that a node shows now. Text and attributes are never looked up.
    pub fn add(&mut self, view: &View, node: NodeId) {
        if matches!(view.tree.kind(node), NodeKind::Text | NodeKind::Attribute) {
            return;
        }
        let piece = view.origin(node).piece;
        if self.first.len() <= piece.index() {
            self.first.resize(piece.index() + 1, Self::NONE);
        }
        if self.first[piece.index()] == Self::NONE {
            self.first[piece.index()] = node.index() as u32;
        } else if !self.nodes(piece).any(|known| known == node) {
            self.further.entry(piece).or_default().push(node);
        }
    }

    pub fn nodes(&self, piece: PieceId) -> impl Iterator<Item = NodeId> + '_ {
        let first = self.first.get(piece.index()).filter(|&&index| index != Self::NONE);
        let further = self.further.get(&piece).into_iter().flatten().copied();
        first.map(|&index| NodeId::from_index(index)).into_iter().chain(further)
    }
}

impl Document {
    pub(super) fn settle(&mut self) -> Result<()> {
        let mut unsettled = take(&mut self.unsettled);
        let mut containers = take(&mut unsettled.containers);
        let mut changed: Vec<PieceId> =
            containers.iter().chain(unsettled.gaps.keys()).copied().collect();
        changed.sort();
        changed.dedup();
        for container in changed {
            let Some(source) = self.store.source_holding(container) else { continue };
            if container == self.store[source].body.top {
                self.check_top(source)?;
            }
            let stamp = self.tick();
            self.record(Change::Stamp { source, stamp });
            let syntax = &self.store.syntax;
            let includes = &mut self.store.includes;
            let includes = includes.invalidate(syntax, source, container, unsettled.has_markup);
            containers.extend(
                includes.into_iter().filter_map(|include| self.store.syntax[include].parent),
            );
        }
        let mut work = self.hosts(containers, &unsettled);
        if unsettled.displaced.contains(&NodeId::ROOT) {
            work = vec![(NodeId::ROOT, Extent::Descendants)];
        }
        self.store.budget = self.expansion_budget();
        while let Some((node, extent)) = work.pop() {
            if !self.tree().contains(node) {
                continue;
            }
            let windows = match extent {
                Extent::Changes => self.windows(node, &unsettled),
                Extent::Children | Extent::Descendants => vec![Window::whole(node)],
            };
            for window in windows {
                let deep = extent == Extent::Descendants;
                self.derive_children(window, deep, &unsettled, &mut work)?;
            }
        }
        Ok(())
    }

    /// How many bytes entities and includes may expand to while the tree follows one edit.
    fn expansion_budget(&self) -> usize {
        limits::EXPANSION_BYTES + self.store.syntax.buffer.len() * limits::EXPANSION_FACTOR
    }

    pub(super) fn set_origin(&mut self, node: NodeId, leaves: &[Leaf]) {
        if self.view.origins.len() <= node.index() {
            self.view.origins.resize(node.index() + 1, leaves[0]);
        }
        self.view.origins[node.index()] = leaves[0];
        match leaves {
            [_] => self.view.runs.remove(&node),
            _ => self.view.runs.insert(node, leaves.into()),
        };
        self.shown.add(&self.view, node);
    }

    /// Refuses what would leave a file that cannot be read again.
    fn check_top(&self, source: SourceId) -> Result<()> {
        let syntax = &self.store.syntax;
        let mut pieces = syntax.children(self.store[source].body.top);
        let may_surround = |piece: &PieceId| {
            matches!(syntax[*piece].kind, Kind::Hidden | Kind::Comment | Kind::Instruction)
        };
        let may_follow = |piece: PieceId| {
            may_surround(&piece)
                && (syntax[piece].kind != Kind::Hidden || is_blank(syntax.spelling(piece)))
        };
        match self.store[source].form {
            Form::Document => {
                let root = pieces.find(|piece| !may_surround(piece));
                if !root.is_some_and(|root| syntax[root].kind == Kind::Element)
                    || !pieces.all(may_follow)
                {
                    return Err(refusal(
                        "a file must keep one root element, with no text outside it",
                    ));
                }
            }
            Form::Text if pieces.any(|piece| syntax[piece].kind != Kind::Plain) => {
                return Err(refusal(
                    "this text is included from a plain text file, which cannot hold markup",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// The nodes whose children come from `containers` or from the pieces that have gaps, the last
    /// in document order first.
    fn hosts(&self, mut containers: Vec<PieceId>, unsettled: &Unsettled) -> Vec<Work> {
        let syntax = &self.store.syntax;
        let is_fallback = |piece| tag_name(syntax.spelling(piece)).ends_with("fallback");
        let mut local = Vec::new();
        for &container in unsettled.gaps.keys() {
            let mut nodes = self.nodes_showing(container);
            let is_element = syntax[container].kind == Kind::Element && !is_fallback(container);
            // What moved within an element that is shown twice keeps its id only if all the
            // children are matched together.
            match (nodes.next(), nodes.next()) {
                (Some(node), None) if is_element => local.push((container, node)),
                _ => containers.push(container),
            }
        }
        let mut seen = FxHashSet::default();
        let mut hosts = Vec::new();
        while let Some(container) = containers.pop() {
            if !seen.insert(container) {
                continue;
            }
            hosts.extend(self.nodes_showing(container).map(|node| (node, Extent::Children)));
            if syntax[container].kind == Kind::Top {
                let vias = self
                    .store
                    .tops
                    .get(&container)
                    .and_then(|source| self.store.uses.vias.get(source));
                containers.extend(vias.into_iter().flatten().filter_map(|&via| syntax[via].parent));
            } else if is_fallback(container) {
                containers.extend(syntax.ancestors_or_self(container).nth(2));
            }
        }
        local.retain(|(container, _)| !seen.contains(container));
        hosts.extend(local.into_iter().map(|(_, node)| (node, Extent::Changes)));
        hosts.sort_by_key(|&(node, _)| std::cmp::Reverse(self.tree().order(node)));
        hosts
    }

    /// The nodes that an element piece, or the main file's top, is shown as now.
    pub(super) fn nodes_showing(&self, piece: PieceId) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = self.shown.nodes(piece);
        nodes.filter(move |&node| {
            self.tree().contains(node) && self.view.origin(node).piece == piece
        })
    }

    fn derive_children(
        &mut self,
        window: Window,
        deep: bool,
        unsettled: &Unsettled,
        work: &mut Vec<Work>,
    ) -> Result<()> {
        let parent = window.parent;
        let scope = self.tree().scope(parent);
        let depth = self.tree().ancestors(parent).count();
        let context = Context { leaf: self.view.origin(parent), scope, depth };
        let mut leaves = Vec::new();
        let [after, before] =
            [window.after, window.before].map(|node| Some(self.view.origin(node?).piece));
        self.store.leaves_between(context.leaf, after, before, &mut leaves)?;
        let is_text = |leaf: &Leaf| self.store.syntax[leaf.piece].kind.is_text();
        let wanted: Vec<&[Leaf]> =
            leaves.chunk_by(|left, right| is_text(left) && is_text(right)).collect();
        let (matches, mut spare) = self.match_children(window, &wanted);
        for node in spare
            .extract_if(|&node| self.view.tree.kind(node) != NodeKind::Text)
            .collect::<Vec<_>>()
        {
            self.record(Change::Tree(Edit::Remove { node }));
        }
        let mut cursor = window.first(self.tree());
        for (&run, matched) in wanted.iter().zip(matches) {
            let is_text = self.store.syntax[run[0].piece].kind.is_text();
            let Some(node) =
                matched.or_else(|| cursor.filter(|text| is_text && spare.remove(text)))
            else {
                self.insert_derived(parent, cursor, context, run)?;
                continue;
            };
            // Text that is in the way is either spare or wanted later, when it will be moved.
            while let Some(text) = cursor.filter(|&text| {
                text != node
                    && self.tree().kind(text) == NodeKind::Text
                    && (!is_text || spare.contains(&text))
            }) {
                cursor = self.tree().next_sibling(text);
            }
            if cursor == Some(node) {
                cursor = self.tree().next_sibling(node);
            } else {
                self.record(Change::Tree(Edit::Move { node, parent, before: cursor }));
            }
            let has_moved = self.view.leaves(node) != run;
            if has_moved {
                self.update_origin(node, run);
            }
            let deep = deep || has_moved || unsettled.displaced.contains(&node);
            if !deep && !run.iter().any(|leaf| unsettled.respelled.contains(&leaf.piece)) {
                continue;
            }
            if !self.tree().is_element(node) {
                self.update_leaf(node, run);
            } else if self.update_element(node, context)? || deep {
                work.push((node, Extent::Descendants));
            }
        }
        for node in spare {
            self.record(Change::Tree(Edit::Remove { node }));
        }
        Ok(())
    }

    /// The present child, if any, for each wanted one, and the children that are left over.
    fn match_children(
        &self,
        window: Window,
        wanted: &[&[Leaf]],
    ) -> (Vec<Option<NodeId>>, FxHashSet<NodeId>) {
        let present: Vec<NodeId> = window.children(self.tree()).collect();
        let agree = |(node, run): &(&NodeId, &&[Leaf])| self.view.origin(**node) == run[0];
        let head = present.iter().zip(wanted).take_while(agree).count();
        let tail =
            present[head..].iter().rev().zip(wanted[head..].iter().rev()).take_while(agree).count();
        let middle = &present[head..present.len() - tail];
        let wanted = &wanted[head..wanted.len() - tail];
        let mut spare: FxHashSet<NodeId> = middle.iter().copied().collect();
        let exact: FxHashMap<Leaf, NodeId> =
            middle.iter().map(|&node| (self.view.origin(node), node)).collect();
        let mut matches: Vec<_> = wanted
            .iter()
            .map(|run| exact.get(&run[0]).copied().filter(|node| spare.remove(node)))
            .collect();
        let identity = |leaf: Leaf| self.copies.get(&leaf.piece).copied().unwrap_or(leaf.piece);
        let mut alike: FxHashMap<PieceId, Vec<NodeId>> = FxHashMap::default();
        for &node in middle.iter().rev().filter(|node| spare.contains(node)) {
            alike.entry(identity(self.view.origin(node))).or_default().push(node);
        }
        for (matched, run) in
            matches.iter_mut().zip(wanted).filter(|(matched, _)| matched.is_none())
        {
            *matched = alike
                .get_mut(&identity(run[0]))
                .and_then(Vec::pop)
                .filter(|node| spare.remove(node));
        }
        let head = present[..head].iter().copied().map(Some);
        let tail = present[present.len() - tail..].iter().copied().map(Some);
        (head.chain(matches).chain(tail).collect(), spare)
    }

    fn insert_derived(
        &mut self,
        parent: NodeId,
        before: Option<NodeId>,
        context: Context,
        run: &[Leaf],
    ) -> Result<()> {
        let mut built = View::new(context.leaf);
        self.store.build(&mut built, context, run.to_vec())?;
        let Some(top) = built.tree.first_child(NodeId::ROOT) else { return Ok(()) };
        let subtree = self.view.tree.adopt(built.tree.subtree(top));
        let adopted: Vec<NodeId> = subtree.nodes.iter().map(|node| node.id).collect();
        self.record(Change::Tree(Edit::Insert { parent, before, subtree }));
        for (scratch, node) in built.tree.subtree_nodes(top).zip(adopted) {
            self.set_origin(node, built.leaves(scratch));
            if let Some(base) = built.tree.properties.entity_bases.get(&scratch).cloned() {
                self.view.tree.properties.entity_bases.insert(node, base);
            }
        }
        Ok(())
    }

    fn update_origin(&mut self, node: NodeId, new: &[Leaf]) {
        let old = self.view.leaves(node);
        let agree = |(old, new): &(&Leaf, &Leaf)| old == new;
        let head = old.iter().zip(new).take_while(agree).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(agree).count();
        let range = head..old.len() - tail;
        self.record(Change::OriginPart { node, range, leaves: new[head..new.len() - tail].into() });
    }

    fn update_leaf(&mut self, node: NodeId, run: &[Leaf]) {
        let (Content::Text { text: new, .. }
        | Content::Comment(new)
        | Content::Instruction { data: new, .. }) = self.store.content(run)
        else {
            return;
        };
        let old = self.tree().text(node);
        if old != new {
            let (head, tail) = common_ends(old, &new);
            self.record(Change::Splice {
                node,
                range: head..old.len() - tail,
                text: new[head..new.len() - tail].into(),
            });
        }
    }

    /// Says whether the element's namespaces changed, which its descendants must follow.
    fn update_element(&mut self, node: NodeId, context: Context) -> Result<bool> {
        let leaf = self.view.origin(node);
        if !self.store.is_include(leaf)? {
            self.store.acquit(leaf.piece);
        }
        let start = self.store.element(leaf, context)?;
        let rescoped = start.scope != self.tree().scope(node);
        if rescoped || start.name != self.tree().name(node) {
            self.record(Change::Tree(Edit::Rename { node, name: start.name, scope: start.scope }));
        }
        let names: Vec<_> =
            self.tree().attributes(node).map(|attribute| self.tree().name(attribute)).collect();
        for name in
            names.into_iter().filter(|&name| !start.attributes.iter().any(|new| new.name == name))
        {
            self.record(Change::Tree(Edit::Attribute { element: node, name, value: None }));
        }
        let mut before = None;
        for attribute in start.attributes.into_iter().rev() {
            before = Some(self.update_attribute(node, attribute, before));
        }
        Ok(rescoped)
    }

    fn update_attribute(
        &mut self,
        element: NodeId,
        attribute: Attribute,
        before: Option<NodeId>,
    ) -> NodeId {
        let Attribute { name, value: text, is_id } = attribute;
        let tree = self.tree();
        let id = match tree.attribute_node(element, name.expanded()) {
            Some(id) if tree.next_sibling(id) != before => {
                self.record(Change::Tree(Edit::Attribute { element, name, value: None }));
                id
            }
            Some(id) if tree.text(id) == text && tree.is_id(id) == is_id => return id,
            Some(id) => id,
            None => self.view.tree.reserve_id(),
        };
        self.record(Change::Tree(Edit::Attribute {
            element,
            name,
            value: Some(AttributeValue { id, before, text, is_id }),
        }));
        self.set_origin(id, &[self.view.origin(element)]);
        id
    }
}
