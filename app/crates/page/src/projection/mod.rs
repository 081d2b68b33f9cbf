//! Keeps the browser's DOM equal to the part of a result that is near the screen.
//!
//! A result node is *mounted* if it has a node in the DOM. A patch to a mounted node changes that
//! node, or makes its parent dirty, whose children [`Projection::sync`] then compares with the
//! result's, before the DOM is arranged anew. Patches to other nodes cost nothing here.

mod attributes;
mod content;
mod listing;
mod math;
mod outline;
mod parsing;
mod raw;
mod siblings;
mod texts;
mod virtualization;

use std::sync::Arc;

use recto_tree::{Edit, NodeId, NodeKind, Tree, is_blank};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

pub use crate::dom::WORD_JOINER;
use crate::dom::{Dom, Handle, Screen, Spacing};
use crate::math::formula_around;
use crate::result::tags::{self, tag};
use crate::result::{Mirror, Omission, OutputKind, Resources, Syntax, empty_source};
use attributes::create_element;
use content::{ImpliedKey, Item};
use listing::{LineBlock, is_long_listing};
use outline::OpenTags;
pub use texts::MountedText;
use virtualization::Virtualized;
pub use virtualization::VisiblePart;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// The invisible character that gives an empty paragraph a line.
const FILLER: &str = "\u{200b}";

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
    /// What each mounted element holds.
    content: FxHashMap<Handle, Vec<Item>>,
    /// Whether the DOM follows `content`.
    is_arranged: bool,
    /// The nodes that are to be dropped from the DOM.
    discarded: Vec<Handle>,
    /// The nodes that only a browser's parser would make.
    implied: FxHashMap<ImpliedKey, Handle>,
    /// What has been found out about result nodes that are not mounted.
    open_tags: FxHashMap<NodeId, OpenTags>,
    has_text_in_tag: bool,
    /// The invisible character that gives each empty paragraph a line for the caret.
    fillers: FxHashMap<NodeId, Handle>,
    /// The drawing in each mounted `math` element.
    formulas: FxHashMap<NodeId, Handle>,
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
        resources.start_page(mirror.kind == OutputKind::Quirks);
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
            content: FxHashMap::default(),
            is_arranged: false,
            discarded: Vec::new(),
            implied: FxHashMap::default(),
            open_tags: FxHashMap::default(),
            has_text_in_tag: false,
            fillers: FxHashMap::default(),
            formulas: FxHashMap::default(),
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
        let is_typing = matches!(*edit, Edit::Text { node, ref text } if !tree.is_raw(node)
            && !self.has_text_in_tag
            && is_blank(text) == is_blank(tree.text(node)));
        if !is_typing {
            let (Edit::Insert { parent: node, .. }
            | Edit::Text { node, .. }
            | Edit::Remove { node }
            | Edit::Move { node, .. }
            | Edit::Rename { node, .. }
            | Edit::Attribute { element: node, .. }) = *edit;
            [node].into_iter().chain(target).for_each(|it| self.note_restructured(mirror, it));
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

    /// Forgets what was worked out from the shape of the result at `node`, mounted or not.
    fn note_restructured(&mut self, mirror: &Mirror, node: NodeId) {
        let tree = &mirror.tree;
        self.is_arranged &= self.handle(node).is_none() && !outline::may_leave_open(mirror);
        for outer in tree.ancestors_or_self(node) {
            self.open_tags.remove(&outer);
        }
        for outer in tree.ancestors_or_self(node).take(2) {
            self.virtualized.entry(outer).and_modify(Virtualized::forget_copies);
        }
    }

    /// Has the children of the block around `node` looked at again.
    pub fn mark_dirty(&mut self, tree: &Tree, node: NodeId) {
        if self.nearest_handle(tree, node).is_none() {
            return;
        }
        let block = tags::block_around(tree, node);
        self.dirty.extend([node, block].into_iter().filter(|&n| tree.kind(n) != NodeKind::Text));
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
        self.arrange(pass.mirror);
    }

    /// Brings the layout up to date, and says whether there was anything to do.
    pub fn lay_out(&mut self) -> bool {
        let has_changed = self.dom.lay_out();
        for (element, state) in self.virtualized.iter_mut().filter(|_| has_changed) {
            state.mounts_all = !self.dom.stacks_children(self.handles[element]);
        }
        has_changed
    }

    /// Lays out the text right inside closed `details` elements, unseen and without taking room.
    /// A browser does the same when it is asked where that text is.
    pub fn lay_out_folded_text(&mut self, mirror: &Mirror) {
        let tree = &mirror.tree;
        for (&details, &handle) in self.handles.iter().filter(|it| mirror.is_closed(*it.0)) {
            let texts = tree.children(details).filter(|&it| tree.kind(it) == NodeKind::Text);
            let texts: Vec<Handle> = texts.map(|text| self.dom.text(tree.text(text))).collect();
            let folded = self.dom.helper("folded", "");
            self.dom.insert(folded, None, &texts);
            self.dom.insert(handle, None, &[folded]);
        }
        self.dom.lay_out();
    }

    /// Gives a mounted element, whose top is at about `y`, the children that it should have.
    fn sync_children(&mut self, pass: Pass, element: NodeId, handle: Handle, y: f32) {
        let tree = &pass.mirror.tree;
        let content = if is_long_listing(pass.mirror, element) {
            self.virtualized.remove(&element);
            self.cut_listing(pass, element, y).into_iter().map(Item::Node).collect()
        } else if tag(tree, element) == "math" {
            vec![Item::Node(self.draw_formula(tree, element))]
        } else {
            if self.listings.remove(&element).is_some() {
                self.set_content(handle, Vec::new());
            }
            self.build_children(pass, element, handle, y)
        };
        self.set_content(handle, content);
        if matches!(tag(tree, element), "ol" | "ul") {
            self.number_items(tree, element);
        }
    }

    fn build_children(&mut self, pass: Pass, element: NodeId, handle: Handle, y: f32) -> Vec<Item> {
        let mirror = pass.mirror;
        let plan = self.plan(pass, element, y);
        let mut content = Vec::with_capacity(plan.mounted.len() + 2);
        content
            .extend((self.dom.parent(self.head) == Some(handle)).then_some(Item::Node(self.head)));
        content.extend(plan.before);
        for (child, y) in plan.mounted {
            if mirror.is_markup(child) && !is_text_with_entities(&mirror.tree, child) {
                content.push(Item::Markup(child));
            } else {
                content.extend(self.build(pass, child, y).map(Item::Node));
            }
        }
        content.extend(plan.after);
        if needs_filler(pass, element) {
            let filler = self.fillers.entry(element).or_insert_with(|| self.dom.text(FILLER));
            content.push(Item::Node(*filler));
        } else {
            self.fillers.remove(&element);
        }
        content
    }

    /// Tells the mounted items of a list their numbers, which depend on those that are not.
    fn number_items(&mut self, tree: &Tree, list: NodeId) {
        let integer = |node, name| tree.attribute(node, name)?.trim().parse::<i32>().ok();
        let items = tree.children(list).filter(|&child| tag(tree, child) == "li");
        let is_reversed = tree.attribute(list, "reversed").is_some();
        let (first, step) = if is_reversed { (items.clone().count() as i64, -1) } else { (1, 1) };
        let mut next = integer(list, "start").map_or(first, i64::from);
        for item in items {
            let number = integer(item, "value").map_or(next, i64::from);
            next = number + step;
            if let Some(handle) = self.handle(item) {
                self.dom.set_number(handle, number);
            }
        }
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
            NodeKind::Element if tags::is_omitted(tag(tree, node)) => {
                let is_counted = resources.css_uses().siblings.is_some();
                (is_counted && tag(tree, node) != "head")
                    .then(|| self.hidden_copy(pass.mirror, node))?
            }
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
        if let Some(parent) = tree.parent(node) {
            self.mark_dirty(tree, parent);
        }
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
        let is_escaped = matches!(mirror.syntax, Syntax::XmlAsHtml { escapes_css: true, .. });
        let published = |child: NodeId| match tree.kind(child) {
            NodeKind::Text if is_escaped && !tree.is_raw(child) => {
                tree.text(child).replace('>', "&gt;")
            }
            _ => tree.text(child).to_owned(),
        };
        let text: String = tree.children(sheet).map(published).collect();
        // Stylesheets hide CSS from old browsers in comments, and from XML in CDATA marks.
        let text = text.replace("<![CDATA[", "").replace("]]>", "");
        let text = resources.adapt_css(&text);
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
    // Blitz decodes entities in a style sheet, as no browser does.
    let text = dom.text(&css.replace('&', "&amp;"));
    dom.insert(element, None, &[text]);
    Some(element)
}

/// Whether raw text has no part of a tag.
fn is_text_with_entities(tree: &Tree, raw: NodeId) -> bool {
    !tree.text(raw).contains(['<', '>'])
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
