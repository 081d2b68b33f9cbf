//! Shows a transformation's result as a browser would, and follows its patches.
//!
//! A [`Mirror`] copies each result document. The projection keeps a DOM of the part that is near
//! the screen, and `dom` has Blitz lay that out and paint it. Nothing here knows of carets or input.

mod attributes;
mod columns;
mod dom;
mod empty;
mod folding;
mod inlines;
mod listing;
mod mirror;
mod projection;
mod raw;
mod repairs;
mod resources;
mod scrolling;
pub mod tags;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use egui::{Pos2, Rect, Vec2};
use recto_engine::flow::{Origin, Output, OutputId, Transformation, Update};
use recto_engine::formats::Method;
use recto_engine::output::method_of;
use recto_engine::tree::{Edit, NodeId};
use rustc_hash::FxHashMap;
use url::Url;

pub use dom::{Cluster, Handle, Lines, Screen, Strip, TextBox};
pub use empty::empty_source;
pub use inlines::WORD_JOINER;
pub use mirror::Mirror;
pub use resources::Origins;

use dom::Painter;
use projection::Projection;
use resources::Resources;
use scrolling::Anchor;

/// What the preview needs to know of a result document besides its patches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputInfo {
    pub id: OutputId,
    /// Where `exsl:document` writes it.
    pub href: Option<String>,
    pub kind: OutputKind,
}

/// How a browser would take a result document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutputKind {
    #[default]
    Markup,
    /// HTML without a modern DOCTYPE, which is laid out by the old rules.
    Quirks,
    Text,
}

pub struct Preview {
    mirrors: FxHashMap<OutputId, Mirror>,
    outputs: Vec<OutputInfo>,
    /// Result documents that are gone, and are kept only until their last patches have come.
    dropped: Vec<OutputId>,
    shown: OutputId,
    resources: Arc<Resources>,
    /// `None` until the next layout, whenever the page must be made anew.
    projection: Option<Projection>,
    painter: Painter,
    screen: Screen,
    /// The point of the page that is at the top left of the screen.
    scroll: Vec2,
    /// Nodes that are to stay where they are, the best first.
    anchors: Vec<Anchor>,
    text_boxes: Vec<TextBox>,
    revision: u64,
    is_settled: bool,
    is_painted: bool,
    has_failed: bool,
}

impl OutputInfo {
    /// The result documents that a transformation has now.
    pub fn all_of(transformation: &Transformation) -> Vec<Self> {
        let describe = |output: Output| Self {
            id: output.id,
            href: output.href.map(str::to_owned),
            kind: OutputKind::of(&output),
        };
        transformation.outputs().map(describe).collect()
    }
}

impl OutputKind {
    fn of(output: &Output) -> Self {
        let Output { tree, format, .. } = *output;
        let has_doctype = format.doctype_system.is_some()
            || format.doctype_public.as_ref().is_some_and(|name| !name.contains("Transitional"))
            || tree.children(NodeId::ROOT).any(|node| tree.is_raw(node));
        match method_of(tree, format) {
            Method::Text => Self::Text,
            Method::Html if !has_doctype => Self::Quirks,
            Method::Html | Method::Xml => Self::Markup,
        }
    }
}

impl Preview {
    pub fn new(origins: Origins) -> Self {
        Self {
            mirrors: FxHashMap::from_iter([(OutputId::MAIN, Mirror::new(OutputId::MAIN))]),
            outputs: Vec::new(),
            dropped: Vec::new(),
            shown: OutputId::MAIN,
            resources: Arc::new(Resources::new(origins)),
            projection: None,
            painter: Painter::default(),
            screen: Screen { pixels: [800, 600], scale: 1.0 },
            scroll: Vec2::ZERO,
            anchors: Vec::new(),
            text_boxes: Vec::new(),
            revision: 0,
            is_settled: false,
            is_painted: false,
            has_failed: false,
        }
    }

    /// Names the result documents that there are now.
    pub fn set_outputs(&mut self, outputs: Vec<OutputInfo>) {
        if outputs == self.outputs {
            return;
        }
        for info in &outputs {
            let mirror = self.mirrors.entry(info.id).or_insert_with(|| Mirror::new(info.id));
            mirror.address = resources::address(info.href.as_deref());
            if std::mem::replace(&mut mirror.kind, info.kind) != info.kind && info.id == self.shown
            {
                self.reload();
            }
        }
        let is_kept = |old: &&OutputInfo| outputs.iter().any(|new| new.id == old.id);
        self.dropped.extend(self.outputs.iter().filter(|old| !is_kept(old)).map(|old| old.id));
        self.outputs = outputs;
    }

    pub fn apply(&mut self, update: &Update) {
        let sheets = self.shown().sheets();
        let mut texts = Vec::new();
        for (output, edit) in &update.patches {
            let mirror = self.mirrors.entry(*output).or_insert_with(|| Mirror::new(*output));
            if *output == self.shown {
                self.projection.take_if(|projection| !projection.survives(mirror, edit));
                if let Some(projection) = &mut self.projection {
                    projection.patch(mirror, edit);
                }
            } else if !texts.contains(output) && mirror.address.path().ends_with(".css") {
                texts.push(*output);
            }
            mirror.apply(edit);
            if *output == self.shown && matches!(edit, Edit::Remove { .. }) {
                self.anchors.retain(|anchor| mirror.tree.contains(anchor.node));
            }
        }
        for (output, node, provenance) in &update.provenance {
            let Some(mirror) = self.mirrors.get_mut(output) else { continue };
            if mirror.tree.contains(*node) {
                mirror.set_provenance(*node, Some(provenance.clone()));
                if let Some(projection) = self.projection.as_mut().filter(|_| *output == self.shown)
                {
                    projection.mark(&mirror.tree, *node);
                }
            }
        }
        for mirror in texts.iter().filter_map(|output| self.mirrors.get(output)) {
            let text = mirror.tree.string_value(NodeId::ROOT);
            self.resources.set_generated(mirror.address.clone(), text);
        }
        for output in std::mem::take(&mut self.dropped) {
            if output == self.shown {
                self.show_output(OutputId::MAIN);
            }
            self.mirrors.remove(&output);
        }
        let has_top = self.projection.as_ref().is_some_and(|p| p.has_top_of(self.shown()));
        if !texts.is_empty() || !has_top || sheets != self.shown().sheets() {
            self.reload();
        }
        if !self.has_content(self.shown)
            && let Some(first) = self.first_page()
        {
            self.show_output(first);
        }
        self.revision += 1;
        (self.is_settled, self.has_failed) = (false, false);
    }

    /// Reads the style sheets and images again.
    pub fn reload(&mut self) {
        self.projection = None;
        (self.is_settled, self.has_failed) = (false, false);
    }

    /// Where the style sheets that the page links to were found.
    pub fn linked_sheets(&self) -> Vec<Url> {
        let mirror = self.shown();
        let links = mirror.sheets().into_iter();
        links.filter_map(|link| projection::linked_sheet(&self.resources, mirror, link)).collect()
    }

    /// The result document that is on screen.
    pub fn shown(&self) -> &Mirror {
        &self.mirrors[&self.shown]
    }

    pub fn mirror(&self, output: OutputId) -> Option<&Mirror> {
        self.mirrors.get(&output)
    }

    /// The result documents that can be put on screen, the one that is there first.
    pub fn pages(&self) -> impl Iterator<Item = &Mirror> {
        let others = self.outputs.iter().filter(|info| info.id != self.shown);
        let others = others.filter_map(|info| self.mirror(info.id));
        std::iter::once(self.shown()).chain(others.filter(|mirror| mirror.is_page()))
    }

    /// Puts another result document on screen, from its top.
    pub fn show_output(&mut self, output: OutputId) {
        if output != self.shown && self.mirrors.contains_key(&output) {
            (self.shown, self.scroll) = (output, Vec2::ZERO);
            self.anchors.clear();
            self.reload();
        }
    }

    pub fn set_screen(&mut self, screen: Screen) {
        if std::mem::replace(&mut self.screen, screen) != screen {
            self.is_settled = false;
            if let Some(projection) = &mut self.projection {
                projection.dom.set_screen(screen);
            }
        }
    }

    /// The rows of the screen that differ from what was returned before.
    pub fn paint(&mut self) -> Option<Strip> {
        if std::mem::replace(&mut self.is_painted, true) {
            return None;
        }
        self.guarded(|preview| {
            let dom = &mut preview.projection.as_mut()?.dom;
            preview.painter.paint(dom, preview.screen, preview.scroll)
        })?
    }

    pub fn repaint(&mut self) {
        self.painter.forget();
        self.is_painted = false;
    }

    /// Whether Blitz gave up on the page as it is now.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// A number that changes whenever layout or provenance does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The boxes of text near the screen, in the order of the document.
    pub fn text_boxes(&self) -> &[TextBox] {
        &self.text_boxes
    }

    pub fn lines(&self, text_box: &TextBox) -> Option<Lines> {
        self.projection.as_ref()?.dom.lines(text_box.handle)
    }

    /// The index of the box of text that a node is, or that shows its byte at `offset`.
    pub fn text_box_of(&self, node: NodeId, offset: usize) -> Option<usize> {
        let projection = self.projection.as_ref()?;
        let handle = match projection.handle(node) {
            Some(handle) => projection.dom.text_box_of(handle)?,
            None => projection.block_of(self.shown().tree.parent(node)?, node, offset)?,
        };
        self.text_boxes.iter().position(|text_box| text_box.handle == handle)
    }

    /// The result node that a node of the DOM shows, or shows a part of.
    pub fn node_of(&self, handle: Handle) -> Option<NodeId> {
        self.projection.as_ref()?.node_around(handle)
    }

    /// Where in its result node the text of a node of the DOM starts.
    pub fn offset_of(&self, handle: Handle) -> usize {
        let piece = self.projection.as_ref().and_then(|projection| projection.pieces.get(&handle));
        piece.map_or(0, |(_, offset)| *offset)
    }

    /// Whether a node is near enough to the screen to have been laid out.
    pub fn is_live(&self, node: NodeId) -> bool {
        self.projection
            .as_ref()
            .is_some_and(|p| p.nearest_handle(&self.shown().tree, node).is_some())
    }

    /// The boxes of an element that is near the screen.
    pub fn boxes(&self, element: NodeId) -> Vec<Rect> {
        let boxes = self.projection.as_ref().and_then(|p| Some(p.dom.boxes(p.handle(element)?)));
        boxes.unwrap_or_default()
    }

    pub fn is_selected_by(&self, element: NodeId, selector: &str) -> bool {
        let projection = self.projection.as_ref();
        projection.is_some_and(|p| {
            p.handle(element).is_some_and(|handle| p.dom.matches(handle, selector))
        })
    }

    /// The source nodes whose text is in the boxes on screen.
    pub fn visible_sources(&self) -> Vec<NodeId> {
        let (Some(projection), mirror) = (&self.projection, self.shown()) else {
            return Vec::new();
        };
        let on_screen = self.text_boxes.iter().filter(|b| b.bounds.intersects(self.visible()));
        let parts = on_screen.flat_map(|text_box| projection.dom.children(text_box.handle));
        let nodes = parts.filter_map(|&part| projection.node(part));
        let texts = nodes.flat_map(|node| mirror.tree.descendants_or_self(node));
        let mut sources: Vec<NodeId> = (texts.flat_map(|text| mirror.runs(text)))
            .filter_map(|(_, run)| match run.origin {
                Origin::Source { node, .. } => Some(node),
                Origin::Generated { .. } => None,
            })
            .collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// The innermost node at a point of the page.
    pub fn node_at(&self, point: Pos2) -> Option<NodeId> {
        let projection = self.projection.as_ref()?;
        projection.node_around(projection.dom.element_at(point)?)
    }

    fn has_content(&self, output: OutputId) -> bool {
        let tree = &self.mirrors[&output].tree;
        !tags::is_empty(tree, NodeId::ROOT)
    }

    /// The document to start with, when the main result is empty because all is in chunks.
    fn first_page(&self) -> Option<OutputId> {
        let ids = self.outputs.iter().map(|info| info.id).filter(|&id| self.has_content(id));
        ids.min_by_key(|id| {
            let mirror = &self.mirrors[id];
            (*id != OutputId::MAIN, !mirror.is_page(), !mirror.address.path().contains("/index."))
        })
    }

    /// Runs something that calls Blitz. If that panics the page is lost, but not the author's work.
    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| action(self))).ok();
        if result.is_none() {
            (self.projection, self.painter) = (None, Painter::default());
            self.text_boxes.clear();
            self.revision += 1;
            (self.is_settled, self.has_failed) = (true, true);
        }
        result
    }
}
