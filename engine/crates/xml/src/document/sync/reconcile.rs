//! Compares children with what their pieces now give, and records the fewest edits between them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::window::Window;
use super::{Dirty, Extent, Work};
use crate::document::Document;
use crate::document::history::Change;
use crate::read::build::{Attribute, Context, View};
use crate::read::expand::Instance;
use crate::read::lexical::common_ends;
use crate::read::syntax::PieceId;
use recto_tree::{AttributeValue, Content, Edit, NodeId, NodeKind, Result, Tree, XML_NAMESPACE};

struct Reconciler<'a> {
    document: &'a mut Document,
    dirty: &'a Dirty,
    /// A stack, so that deep documents need no deep recursion.
    work: Vec<Work>,
}

/// Brings the nodes of `work` up to date, from its last to its first.
pub(super) fn reconcile(document: &mut Document, dirty: &Dirty, work: Vec<Work>) -> Result<()> {
    let mut reconciler = Reconciler { document, dirty, work };
    while let Some((node, extent)) = reconciler.work.pop() {
        // It may have gone with an ancestor, which comes earlier.
        if !reconciler.tree().contains(node) {
            continue;
        }
        let windows = match extent {
            Extent::Changes => reconciler.document.windows(node, dirty),
            Extent::Children | Extent::Descendants => vec![Window::whole(node)],
        };
        for window in windows {
            reconciler.derive_children(window, extent == Extent::Descendants)?;
        }
    }
    Ok(())
}

impl Reconciler<'_> {
    fn tree(&self) -> &Tree {
        self.document.tree()
    }

    /// With `deep`, all that is inside the children is derived again too.
    fn derive_children(&mut self, window: Window, deep: bool) -> Result<()> {
        let parent = window.parent;
        let scope = self.tree().scope(parent);
        let depth = self.tree().ancestors(parent).count();
        let context = Context { instance: self.document.view.origin(parent), scope, depth };
        let mut instances = Vec::new();
        let [after, before] =
            [window.after, window.before].map(|node| Some(self.document.view.origin(node?).piece));
        match (after, before) {
            (None, None) => self.document.store.children(context.instance, &mut instances)?,
            _ => self.document.store.instances_between(
                context.instance,
                after,
                before,
                &mut instances,
            )?,
        }
        let is_text =
            |instance: &Instance| self.document.store.syntax[instance.piece].kind.is_text();
        let wanted: Vec<&[Instance]> =
            instances.chunk_by(|left, right| is_text(left) && is_text(right)).collect();
        let (matches, mut spare) = self.match_children(window, &wanted);
        // Markup goes at once. A spare text node waits, since new text in its place can use it.
        for node in spare
            .extract_if(|&node| self.document.view.tree.kind(node) != NodeKind::Text)
            .collect::<Vec<_>>()
        {
            self.document.record(Change::Tree(Edit::Remove { node }));
        }
        // All children before the cursor are as they should be.
        let mut cursor = window.first(self.tree());
        for (&run, matched) in wanted.iter().zip(matches) {
            let is_text = self.document.store.syntax[run[0].piece].kind.is_text();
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
                self.document.record(Change::Tree(Edit::Move { node, parent, before: cursor }));
            }
            let has_moved = self.document.view.instances(node) != run;
            if has_moved {
                self.update_origin(node, run);
            }
            let deep = deep || has_moved || self.dirty.displaced.contains(&node);
            // The tags of these also depend on pieces that are not shown.
            let is_assembled = self.document.store.is_assembled(run[0]);
            let is_stale = is_assembled
                || self.document.store.is_pointed_at(run[0], context.instance)
                || run.iter().any(|instance| self.dirty.respelled.contains(&instance.piece));
            if !deep && !is_stale {
                continue;
            }
            if !self.tree().is_element(node) {
                self.update_text(node, run);
            } else if self.update_element(node, context)? || deep {
                self.work.push((node, Extent::Descendants));
            } else if is_assembled {
                self.work.push((node, Extent::Children));
            }
        }
        for node in spare {
            self.document.record(Change::Tree(Edit::Remove { node }));
        }
        Ok(())
    }

    /// The present child, if any, for each wanted one, and the children that are left over.
    fn match_children(
        &self,
        window: Window,
        wanted: &[&[Instance]],
    ) -> (Vec<Option<NodeId>>, FxHashSet<NodeId>) {
        let present: Vec<NodeId> = window.children(self.tree()).collect();
        // Most edits leave both ends alone, and those need no tables.
        let agree =
            |(node, run): &(&NodeId, &&[Instance])| self.document.view.origin(**node) == run[0];
        let head = present.iter().zip(wanted).take_while(agree).count();
        let tail =
            present[head..].iter().rev().zip(wanted[head..].iter().rev()).take_while(agree).count();
        let middle = &present[head..present.len() - tail];
        let wanted = &wanted[head..wanted.len() - tail];
        let mut spare: FxHashSet<NodeId> = middle.iter().copied().collect();
        let exact: FxHashMap<Instance, NodeId> =
            middle.iter().map(|&node| (self.document.view.origin(node), node)).collect();
        let mut matches: Vec<_> = wanted
            .iter()
            .map(|run| exact.get(&run[0]).copied().filter(|node| spare.remove(node)))
            .collect();
        // What is left may be the same piece in another use, or a copy of it.
        let identity = |instance: Instance| self.document.index.identity(instance.piece);
        let mut alike: FxHashMap<PieceId, Vec<NodeId>> = FxHashMap::default();
        for &node in middle.iter().rev().filter(|node| spare.contains(node)) {
            alike.entry(identity(self.document.view.origin(node))).or_default().push(node);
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
        run: &[Instance],
    ) -> Result<()> {
        // The nodes are built apart and inserted as one subtree, which is one edit to follow.
        let mut built = View::new(context.instance);
        self.document.store.build(&mut built, context, run.to_vec())?;
        let Some(top) = built.tree.first_child(NodeId::ROOT) else { return Ok(()) };
        let subtree = self.document.view.tree.adopt(built.tree.subtree(top));
        let adopted: Vec<NodeId> = subtree.nodes.iter().map(|node| node.id).collect();
        self.document.record(Change::Tree(Edit::Insert { parent, before, subtree }));
        for (scratch, node) in built.tree.subtree_nodes(top).zip(adopted) {
            self.document.set_origin(node, built.instances(scratch));
            if let Some(base) = built.tree.properties.entity_bases.get(&scratch).cloned() {
                self.document.view.tree.properties.entity_bases.insert(node, base);
            }
        }
        Ok(())
    }

    fn update_origin(&mut self, node: NodeId, new: &[Instance]) {
        let old = self.document.view.instances(node);
        let agree = |(old, new): &(&Instance, &Instance)| old == new;
        let head = old.iter().zip(new).take_while(agree).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(agree).count();
        let range = head..old.len() - tail;
        self.document.record(Change::OriginPart {
            node,
            range,
            instances: new[head..new.len() - tail].into(),
        });
    }

    fn update_text(&mut self, node: NodeId, run: &[Instance]) {
        let (Content::Text { text: new, .. }
        | Content::Comment(new)
        | Content::Instruction { data: new, .. }) = self.document.store.content(run)
        else {
            return;
        };
        let old = self.tree().text(node);
        if old != new {
            let (head, tail) = common_ends(old, &new);
            self.document.record(Change::Splice {
                node,
                range: head..old.len() - tail,
                text: new[head..new.len() - tail].into(),
            });
        }
    }

    /// Says whether the element's namespaces or language changed, which its descendants must follow.
    fn update_element(&mut self, node: NodeId, context: Context) -> Result<bool> {
        let instance = self.document.view.origin(node);
        // The problems of includes and modules are found when their parents are derived.
        if !self.document.store.is_include(instance)? && !self.document.store.is_assembled(instance)
        {
            self.document.store.clear_problem(instance.piece);
        }
        let start = self.document.store.element(instance, context)?;
        let rescoped = start.scope != self.tree().scope(node);
        let has_new_language = start.attribute(XML_NAMESPACE, "lang")
            != self.tree().attribute_in(node, XML_NAMESPACE, "lang");
        if rescoped || start.name != self.tree().name(node) {
            self.document.record(Change::Tree(Edit::Rename {
                node,
                name: start.name,
                scope: start.scope,
            }));
        }
        let names: Vec<_> =
            self.tree().attributes(node).map(|attribute| self.tree().name(attribute)).collect();
        for name in
            names.into_iter().filter(|&name| !start.attributes.iter().any(|new| new.name == name))
        {
            self.document.record(Change::Tree(Edit::Attribute {
                element: node,
                name,
                value: None,
            }));
        }
        // From the last, so that the attribute which each goes before is in place already.
        let mut before = None;
        for attribute in start.attributes.into_iter().rev() {
            before = Some(self.update_attribute(node, attribute, before));
        }
        Ok(rescoped || has_new_language)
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
            // An attribute changes its place only by being removed and set again.
            Some(id) if tree.next_sibling(id) != before => {
                self.document.record(Change::Tree(Edit::Attribute { element, name, value: None }));
                id
            }
            Some(id) if tree.text(id) == text && tree.is_id(id) == is_id => return id,
            Some(id) => id,
            None => self.document.view.tree.reserve_id(),
        };
        self.document.record(Change::Tree(Edit::Attribute {
            element,
            name,
            value: Some(AttributeValue { id, before, text, is_id }),
        }));
        self.document.set_origin(id, &[self.document.view.origin(element)]);
        id
    }
}
