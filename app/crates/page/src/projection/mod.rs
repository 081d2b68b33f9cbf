//! Keeps the browser's DOM equal to the part of a result that is near the screen.
//!
//! A result node is *mounted* if it has a node in the DOM. A patch to a mounted node changes that
//! node, or makes its parent dirty, whose children [`Projection::sync`] then compares with the
//! result's. Patches to other nodes cost nothing here.

mod attributes;
mod columns;
mod counters;
mod inlines;
mod listing;
mod math;
mod nesting;
mod raw;
mod virtualization;
mod workarounds;

use std::sync::Arc;

use recto_tree::{Edit, NodeId, NodeKind, Tree, is_blank};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use crate::dom::{Dom, Handle, Screen, Spacing};
use crate::math::formula_around;
use crate::result::tags::{self, tag};
use crate::result::{Mirror, Omission, OutputKind, Resources, empty_source};
use attributes::create_element;
use columns::Columns;
use counters::CounterText;
use inlines::Spacers;
pub use inlines::WORD_JOINER;
use listing::{LineBlock, is_long_listing};
use nesting::{Implied, Nesting};
use virtualization::Virtualized;
pub use virtualization::VisiblePart;
use workarounds::ListMarker;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// Layout recurses, so elements nested deeper than this show only their text.
const DEEPEST: usize = 120;

pub struct Projection {
    pub dom: Dom,
    resources: Arc<Resources>,
    /// The result node that everything shown is inside: `html`, or else the root.
    top: NodeId,
    head: Handle,
    handles: FxHashMap<NodeId, Handle>,
    nodes: FxHashMap<Handle, NodeId>,
    /// Mounted elements whose children may differ from the DOM's.
    dirty: FxHashSet<NodeId>,
    /// The long mounted elements, of whose children only some are mounted.
    virtualized: FxHashMap<NodeId, Virtualized>,
    /// The long mounted listings.
    listings: FxHashMap<NodeId, Vec<LineBlock>>,
    /// For each piece of their text, its result node and where in that it starts.
    pieces: FxHashMap<Handle, (NodeId, usize)>,
    /// The mounted tables, with the columns that were worked out for them.
    tables: FxHashMap<NodeId, Option<Columns>>,
    /// The mounted inline elements that have been repaired.
    spacers: FxHashMap<NodeId, Spacers>,
    /// For each mounted element, the nodes in it that only a browser's parser would make.
    implied: FxHashMap<NodeId, Vec<(Implied, Handle)>>,
    /// The invisible character that gives each empty paragraph a line for the caret.
    fillers: FxHashMap<NodeId, Handle>,
    /// The drawing in each mounted `math` element.
    formulas: FxHashMap<NodeId, Handle>,
    /// Elements made or refilled since the last layout, for `workarounds`.
    unrepaired: Vec<NodeId>,
    /// The mounted list items.
    markers: FxHashMap<NodeId, ListMarker>,
    /// The generated content that shows counters, by its element and `before` or `after`.
    counter_texts: FxHashMap<(Handle, &'static str), CounterText>,
    pub has_unknown_counters: bool,
}

/// What a pass over the projection works from.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub mirror: &'a Mirror,
    pub source: &'a Tree,
    pub visible: &'a VisiblePart,
}

impl Projection {
    /// A page with the result's style sheets and nothing else yet.
    pub fn new(mirror: &Mirror, resources: Arc<Resources>, screen: Screen) -> Self {
        resources.forget_omissions();
        let mut dom = Dom::new(resources.clone(), &resources.base(), screen);
        let tree = &mirror.tree;
        let top = top(mirror);
        let mut attributes = attribute_pairs(tree, top);
        attributes.extend((mirror.kind == OutputKind::Quirks).then_some(("data-recto-quirks", "")));
        let html = create_element(&mut dom, &resources, &mirror.address, "html", &attributes);
        let head = dom.element("head", false, &[]);
        let sheets: Vec<Handle> = (mirror.sheets().into_iter())
            .filter_map(|sheet| style_sheet(&mut dom, &resources, mirror, sheet))
            .collect();
        dom.insert(head, None, &sheets);
        dom.insert(html, None, &[head]);
        let mut top_handle = html;
        if top == NodeId::ROOT {
            let attributes = [("data-recto-text", "")];
            top_handle = dom.element("body", false, &attributes[..usize::from(mirror.is_text())]);
            dom.insert(html, None, &[top_handle]);
        }
        dom.insert(dom.root(), None, &[html]);
        Self {
            dom,
            resources,
            top,
            head,
            handles: FxHashMap::from_iter([(top, top_handle)]),
            nodes: FxHashMap::from_iter([(top_handle, top)]),
            dirty: FxHashSet::from_iter([top]),
            virtualized: FxHashMap::default(),
            listings: FxHashMap::default(),
            pieces: FxHashMap::default(),
            tables: FxHashMap::default(),
            spacers: FxHashMap::default(),
            implied: FxHashMap::default(),
            fillers: FxHashMap::default(),
            formulas: FxHashMap::default(),
            unrepaired: Vec::new(),
            markers: FxHashMap::default(),
            counter_texts: FxHashMap::default(),
            has_unknown_counters: false,
        }
    }

    pub fn mounted_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.handles.keys().copied()
    }

    pub fn handle(&self, node: NodeId) -> Option<Handle> {
        self.handles.get(&node).copied()
    }

    /// Like [`Projection::handle`], but for the text of a long listing it gives the listing.
    pub fn nearest_handle(&self, tree: &Tree, node: NodeId) -> Option<Handle> {
        self.handle(node).or_else(|| {
            let parent = tree.contains(node).then(|| tree.parent(node))??;
            self.handle(parent).filter(|_| self.listings.contains_key(&parent))
        })
    }

    pub fn node(&self, handle: Handle) -> Option<NodeId> {
        self.nodes.get(&handle).copied().or_else(|| Some(self.pieces.get(&handle)?.0))
    }

    /// Where in its result node the text of a node of the DOM starts.
    pub fn offset_of(&self, handle: Handle) -> usize {
        self.pieces.get(&handle).map_or(0, |(_, offset)| *offset)
    }

    /// The result node of `handle`, or of the nearest DOM node around it that has one.
    pub fn node_around(&self, handle: Handle) -> Option<NodeId> {
        std::iter::successors(Some(handle), |&inner| self.dom.parent(inner))
            .find_map(|outer| self.node(outer))
    }

    /// Whether the projection can take `edit`, which `mirror` has not taken yet. If not, as when
    /// the style sheets change, it must be made anew.
    pub fn can_patch(&self, mirror: &Mirror, edit: &Edit) -> bool {
        let tree = &mirror.tree;
        let is_sheet = |node| matches!(tag(tree, node), "style" | "link");
        let in_sheet = |node| tree.ancestors_or_self(node).take(2).any(is_sheet);
        match *edit {
            Edit::Insert { parent, .. } => !in_sheet(parent),
            Edit::Text { node, .. } => !in_sheet(node),
            Edit::Remove { node }
            | Edit::Move { node, .. }
            | Edit::Rename { node, .. }
            | Edit::Attribute { element: node, .. } => node != self.top && !in_sheet(node),
        }
    }

    /// Whether the result still has the outermost element that this was made for.
    pub fn has_top_of(&self, mirror: &Mirror) -> bool {
        self.top == top(mirror)
    }

    /// Takes `edit`, which `mirror` has not taken yet.
    pub fn patch(&mut self, mirror: &Mirror, edit: &Edit) {
        let tree = &mirror.tree;
        let parent = match *edit {
            Edit::Insert { parent, .. } => Some(parent),
            Edit::Text { node, .. } | Edit::Remove { node } | Edit::Move { node, .. } => {
                tree.parent(node)
            }
            Edit::Rename { node, .. } | Edit::Attribute { element: node, .. } => Some(node),
        };
        let target = if let Edit::Move { parent, .. } = *edit { Some(parent) } else { None };
        if !self.formulas.is_empty() {
            let changed = parent.into_iter().chain(target);
            changed.filter_map(|it| formula_around(tree, it)).for_each(|it| self.unmount(tree, it));
        }
        match *edit {
            Edit::Insert { parent, .. } => self.mark_dirty(tree, parent),
            Edit::Text { node, ref text } if !tree.is_raw(node) => {
                if let Some(handle) = self.handle(node) {
                    self.dom.set_text(handle, text, spacing(mirror, node));
                }
                self.mark_dirty(tree, node);
            }
            Edit::Move { node, parent, .. } => {
                self.unmount(tree, node);
                self.mark_dirty(tree, parent);
            }
            // What Blitz is told of an element also shapes its content, so it is made again.
            Edit::Remove { node }
            | Edit::Rename { node, .. }
            | Edit::Text { node, .. }
            | Edit::Attribute { element: node, .. } => self.unmount(tree, node),
        }
    }

    /// Has the children of the block around `node` looked at again.
    pub fn mark_dirty(&mut self, tree: &Tree, node: NodeId) {
        if self.nearest_handle(tree, node).is_none() {
            return;
        }
        let block = tags::block_around(tree, node);
        self.dirty.extend([node, block].into_iter().filter(|&n| tree.kind(n) != NodeKind::Text));
        // Text is patched in place, so typing need not disturb the elements around its own.
        if tree.kind(node) != NodeKind::Text {
            self.dirty.extend(nesting::hosts(tree, node));
        }
    }

    /// Gives the dirty elements the result's children, and the long ones those near the screen.
    pub fn sync(&mut self, pass: Pass) {
        let tree = &pass.mirror.tree;
        let mut due: Vec<NodeId> =
            self.dirty.drain().chain(self.virtualized.keys().copied()).collect();
        due.retain(|node| self.handles.contains_key(node));
        // Outer elements come first, since they may unmount the inner ones.
        due.sort_by_key(|&node| tree.order(node));
        due.dedup();
        for element in due {
            let Some(handle) = self.handle(element) else { continue };
            let top = self.dom.content_top(handle).unwrap_or(pass.visible.y.min);
            self.sync_children(pass, element, handle, top);
        }
    }

    /// Gives a mounted element, whose top is at about `y`, the children that it should have.
    fn sync_children(&mut self, pass: Pass, element: NodeId, handle: Handle, y: f32) {
        let wanted = if is_long_listing(pass.mirror, element) {
            self.virtualized.remove(&element);
            self.cut_listing(pass, element, y).into()
        } else {
            if self.listings.remove(&element).is_some() {
                self.replace_children(handle, &[]);
            }
            self.build_children(pass, element, handle, y)
        };
        if self.apply_nesting(element, handle, wanted) {
            self.unrepaired.push(element);
        }
    }

    fn build_children(&mut self, pass: Pass, element: NodeId, handle: Handle, y: f32) -> Nesting {
        let tree = &pass.mirror.tree;
        let plan = self.plan(pass, element, y);
        let mut wanted = Vec::with_capacity(plan.mounted.len() + 2);
        wanted.extend((self.dom.parent(self.head) == Some(handle)).then_some(self.head));
        if tag(tree, element) == "table" {
            wanted
                .extend(self.tables.entry(element).or_default().as_ref().map(|(group, _)| *group));
        }
        let [before, after] = self.spacers.get(&element).cloned().unwrap_or_default();
        wanted.extend(before.into_iter().chain(plan.header).chain(plan.placeholders[0]));
        let mut nesting = Nesting::from(wanted);
        if tag(tree, element) == "math" {
            nesting.children.push(self.draw_formula(tree, element));
        } else {
            self.nest(pass, element, &plan.mounted, &mut nesting);
        }
        let wanted = &mut nesting.children;
        wanted.extend(plan.placeholders[1].into_iter().chain(after));
        if needs_filler(pass, element) {
            wanted.push(*self.fillers.entry(element).or_insert_with(|| self.dom.text("\u{200b}")));
        } else {
            self.fillers.remove(&element);
        }
        nesting
    }

    /// The DOM node for a result node, made if it is not mounted yet.
    fn build(&mut self, pass: Pass, node: NodeId, y: f32) -> Option<Handle> {
        if let Some(handle) = self.handle(node) {
            return Some(handle);
        }
        let Mirror { tree, address, .. } = pass.mirror;
        let dom = &mut self.dom;
        let resources = &*self.resources;
        let mut has_children = false;
        let handle = match tree.kind(node) {
            // CSS has no way to hide the text right inside an element.
            NodeKind::Text if pass.mirror.is_closed(tree.parent(node)?) => return None,
            NodeKind::Text if pass.mirror.is_markup(node) => {
                raw::build(dom, resources, address, tree.text(node))
            }
            NodeKind::Text => {
                let handle = dom.text("");
                dom.set_text(handle, tree.text(node), spacing(pass.mirror, node));
                handle
            }
            NodeKind::Element if tags::is_omitted(tag(tree, node)) => return None,
            NodeKind::Element if tree.ancestors(node).nth(DEEPEST).is_some() => {
                dom.text(&tree.string_value(node))
            }
            NodeKind::Element if tree.name(node).uri() == SVG_NAMESPACE => {
                has_children = true;
                dom.element(tree.name(node).local(), true, &attribute_pairs(tree, node))
            }
            NodeKind::Element => {
                has_children = !matches!(tag(tree, node), "object" | "embed");
                let mut attributes = attribute_pairs(tree, node);
                if tag(tree, node) == "details" {
                    attributes.retain(|(name, _)| *name != "open");
                    attributes.extend((!pass.mirror.is_closed(node)).then_some(("open", "")));
                }
                create_element(dom, resources, address, tag(tree, node), &attributes)
            }
            _ => return None,
        };
        self.handles.insert(node, handle);
        self.nodes.insert(handle, node);
        if has_children && tag(tree, node) != "img" {
            self.unrepaired.push(node);
            self.sync_children(pass, node, handle, y);
        }
        Some(handle)
    }

    /// Takes a node out of the DOM. It comes back with the next pass if it is still in the result.
    pub fn unmount(&mut self, tree: &Tree, node: NodeId) {
        // Raw markup that is read together with its neighbours has no node of its own.
        if self.nearest_handle(tree, node).is_none() && !tree.is_raw(node) {
            return;
        }
        if let Some(handle) = self.handle(node) {
            self.discard(handle);
        }
        // Some of their children are beside them in the DOM.
        if matches!(tag(tree, node), "table" | "p") {
            tree.children(node).for_each(|child| self.unmount(tree, child));
        }
        if let Some(parent) = tree.parent(node) {
            self.mark_dirty(tree, parent);
        }
    }

    fn discard(&mut self, handle: Handle) {
        self.dom.remove(handle, |gone| {
            self.pieces.remove(&gone);
            let Some(node) = self.nodes.remove(&gone) else { return };
            self.handles.remove(&node);
            self.dirty.remove(&node);
            self.virtualized.remove(&node);
            self.listings.remove(&node);
            self.tables.remove(&node);
            self.spacers.remove(&node);
            self.implied.remove(&node);
            self.fillers.remove(&node);
            self.formulas.remove(&node);
            self.markers.remove(&node);
        });
    }
}

/// Where the style sheet that a `link` element names can be read.
pub fn linked_sheet(resources: &Resources, mirror: &Mirror, link: NodeId) -> Option<Url> {
    resources.locate(&mirror.address, sheet_reference(&mirror.tree, link)?)
}

fn sheet_reference(tree: &Tree, link: NodeId) -> Option<&str> {
    let relation = tree.attribute(link, "rel")?.to_ascii_lowercase();
    let applies = relation.contains("stylesheet") && !relation.contains("alternate");
    tree.attribute(link, "href").filter(|_| applies)
}

fn top(mirror: &Mirror) -> NodeId {
    let html = mirror.tree.document_element().filter(|&top| tag(&mirror.tree, top) == "html");
    html.filter(|_| !mirror.is_text()).unwrap_or(NodeId::ROOT)
}

fn attribute_pairs(tree: &Tree, element: NodeId) -> Vec<(&str, &str)> {
    let attributes = tree.attributes(element);
    attributes.map(|attribute| (tree.name(attribute).local(), tree.text(attribute))).collect()
}

/// The DOM's copy of a `style` or `link` element, if it gives the screen a style sheet.
fn style_sheet(
    dom: &mut Dom,
    resources: &Resources,
    mirror: &Mirror,
    sheet: NodeId,
) -> Option<Handle> {
    let tree = &mirror.tree;
    let media = tree.attribute(sheet, "media").unwrap_or("");
    let css = if tag(tree, sheet) == "style" {
        // Stylesheets hide CSS from old browsers in comments, and from XML in CDATA marks.
        let text: String = tree.children(sheet).map(|child| tree.text(child)).collect();
        let text = text.replace("<![CDATA[", "").replace("]]>", "");
        resources.note_omissions(Omission::in_css(&text));
        if is_blank(media) { text } else { format!("@media {media} {{ {text} }}") }
    } else {
        let reference = sheet_reference(tree, sheet)?;
        let Some(url) = resources.locate(&mirror.address, reference) else {
            resources.note_omissions([Omission::File(reference.to_owned())]);
            return None;
        };
        format!("@import \"{}\" {media};", url.as_str().replace('"', "%22"))
    };
    let element = dom.element("style", false, &[]);
    let text = dom.text(&css);
    dom.insert(element, None, &[text]);
    Some(element)
}

fn spacing(mirror: &Mirror, text: NodeId) -> Spacing {
    let tree = &mirror.tree;
    let block = tags::block_around(tree, text);
    match tag(tree, block) {
        "pre" if tree.first_child(block) == Some(text) => Spacing::StartOfListing,
        "pre" => Spacing::Listing,
        _ if mirror.is_text() => Spacing::Listing,
        _ => Spacing::Prose,
    }
}

/// Whether an element would have no line, though the author can write in it.
fn needs_filler(pass: Pass, element: NodeId) -> bool {
    let tree = &pass.mirror.tree;
    let shows_nothing = |inner| match tree.kind(inner) {
        NodeKind::Text => is_blank(tree.text(inner)),
        _ => !tags::is_block(tag(tree, inner)) && !matches!(tag(tree, inner), "img" | "br"),
    };
    tags::is_block(tag(tree, element))
        && tree.descendants(element).all(shows_nothing)
        && empty_source(pass.mirror, pass.source, element).is_some()
}
