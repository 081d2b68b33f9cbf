//! Shows a transformation's result as a browser would, and follows its patches.
//!
//! A [`Mirror`] copies each result document. The projection keeps a DOM of the part that is near
//! the screen, and `dom` has Blitz lay that out and paint it. Nothing here knows of carets or
//! input.

mod details;
mod marks;
mod media;
mod outputs;
mod scrolling;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use egui::{ColorImage, Pos2, Rect, Vec2};
use recto_tree::{Edit, NodeId};
use recto_xslt::{Origin, OutputId, Update};
use rustc_hash::FxHashMap;
use url::Url;

use crate::dom::{Handle, Lines, Media, Painter, Screen, Strip, TextBox, Word};
use crate::marks::{MarkingState, Padding};
use crate::projection::{self, Projection};
use crate::result::{Mirror, Omission, OutputInfo, PageInputs, Resources, tags};
use scrolling::Anchor;

pub struct Preview {
    mirrors: FxHashMap<OutputId, Mirror>,
    outputs: Vec<OutputInfo>,
    /// Result documents that are gone, and are kept only until their last patches have come.
    dropped: Vec<OutputId>,
    shown: OutputId,
    resources: Arc<Resources>,
    /// `None` until the next layout, whenever the page must be made anew.
    projection: Option<Projection>,
    padding: Padding,
    /// The revisions of the page and the document that the padding is for, and whether the page was behind.
    marked_for: Option<(u64, MarkingState, bool)>,
    painter: Painter,
    screen: Screen,
    media: Media,
    /// Whether a page without CSS is to get margins and shorter lines.
    wants_measure: bool,
    /// The point of the page that is at the top left of the screen.
    scroll: Vec2,
    /// Nodes that are to stay where they are, the best first.
    anchors: Vec<Anchor>,
    /// Whether the first anchor has yet to be brought into view in the boxes that scroll.
    is_jumping: bool,
    /// The least height of page that is laid out, from the top of the screen.
    reach: f32,
    text_boxes: Vec<TextBox>,
    revision: u64,
    is_laid_out: bool,
    is_painted: bool,
    has_failed: bool,
}

impl Preview {
    pub fn new(inputs: PageInputs) -> Self {
        Self {
            mirrors: FxHashMap::from_iter([(OutputId::MAIN, Mirror::new(OutputId::MAIN))]),
            outputs: Vec::new(),
            dropped: Vec::new(),
            shown: OutputId::MAIN,
            resources: Arc::new(Resources::new(inputs)),
            projection: None,
            padding: Padding::default(),
            marked_for: None,
            painter: Painter::default(),
            screen: Screen { pixels: [800, 600], scale: 1.0 },
            media: Media::default(),
            wants_measure: false,
            scroll: Vec2::ZERO,
            anchors: Vec::new(),
            is_jumping: false,
            reach: 0.0,
            text_boxes: Vec::new(),
            revision: 0,
            is_laid_out: false,
            is_painted: false,
            has_failed: false,
        }
    }

    pub fn apply(&mut self, update: &Update) {
        let sheets = self.shown().sheets();
        let mut changed_css = Vec::new();
        for (output, edit) in &update.patches {
            let mirror = self.mirrors.entry(*output).or_insert_with(|| Mirror::new(*output));
            // The projection goes first, since it needs the tree as it was before the edit.
            if *output == self.shown {
                self.projection.take_if(|projection| !projection.can_patch(mirror, edit));
                if let Some(projection) = &mut self.projection {
                    projection.patch(mirror, edit);
                }
            } else if !changed_css.contains(output) && mirror.address.path().ends_with(".css") {
                changed_css.push(*output);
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
                    // Whether an empty block gets a line for the caret depends on its source.
                    projection.mark_dirty(&mirror.tree, *node);
                }
            }
        }
        for mirror in changed_css.iter().filter_map(|output| self.mirrors.get(output)) {
            let text = mirror.tree.string_value(NodeId::ROOT);
            self.resources.set_generated(mirror.address.clone(), text);
        }
        self.note_patched_text(update);
        self.follow_outputs();
        let has_top = self.projection.as_ref().is_some_and(|p| p.has_top_of(self.shown()));
        // Blitz is given its style sheets and its outermost element only when it starts.
        if !changed_css.is_empty() || !has_top || sheets != self.shown().sheets() {
            self.reload();
        }
        self.revision += 1;
        self.is_laid_out = false;
        self.has_failed = false;
    }

    /// Reads the style sheets and images again.
    pub fn reload(&mut self) {
        self.projection = None;
        self.is_laid_out = false;
        self.has_failed = false;
    }

    /// Where the style sheets that the page links to were found.
    pub fn linked_sheets(&self) -> Vec<Url> {
        let mirror = self.shown();
        let links = mirror.sheets().into_iter();
        links.filter_map(|link| projection::linked_sheet(&self.resources, mirror, link)).collect()
    }

    pub fn set_screen(&mut self, screen: Screen) {
        let old = std::mem::replace(&mut self.screen, screen);
        if old != screen {
            self.is_laid_out = false;
            // What is held still keeps its place in the window through a zoom.
            self.anchors.iter_mut().for_each(|anchor| anchor.offset *= old.scale / screen.scale);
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
        self.contain_panic(|preview| {
            let dom = &mut preview.projection.as_mut()?.dom;
            preview.painter.paint(dom, preview.screen, preview.scroll)
        })?
    }

    /// Has the page laid out this far down, and not only near the screen.
    pub fn lay_out_down_to(&mut self, reach: f32) {
        self.reach = reach;
        self.is_laid_out = false;
    }

    /// The page from its top, however tall the screen is, in at most `tallest` rows.
    pub fn paint_whole(&mut self, tallest: u16) -> Option<ColorImage> {
        self.contain_panic(|preview| {
            let dom = &mut preview.projection.as_mut()?.dom;
            let Screen { pixels: [width, height], scale } = preview.screen;
            let height = ((dom.own_height() * scale).ceil() as u16).max(height).min(tallest);
            let whole = Screen { pixels: [width, height], scale };
            Some(Painter::default().paint(dom, whole, Vec2::ZERO)?.image)
        })?
    }

    /// What a browser would show of the page on screen, and this does not.
    pub fn omissions(&self) -> Vec<Omission> {
        let lacks_counters =
            self.projection.as_ref().is_some_and(|it| it.dom.has_unknown_counters());
        let counters = lacks_counters.then_some(Omission::FarCounters);
        self.shown().omissions().chain(self.resources.omissions()).chain(counters).collect()
    }

    pub fn words(&self) -> Vec<Word> {
        self.projection.as_ref().map(|projection| projection.dom.words()).unwrap_or_default()
    }

    /// Tells where on the page the pointer is, for `:hover`.
    pub fn point_at(&mut self, point: Option<Pos2>) {
        let Some(Projection { dom, .. }) = &mut self.projection else { return };
        if dom.set_hovered(point.and_then(|point| dom.element_at(point))) {
            self.is_laid_out = false;
        }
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
            Some(handle) => projection.dom.text_box_of(projection.dom.piece_at(handle, offset))?,
            None => projection.block_of(self.shown().tree.parent(node)?, node, offset)?,
        };
        self.text_boxes.iter().position(|text_box| text_box.handle == handle)
    }

    /// The result node that a node of the DOM shows, or shows a part of.
    pub fn node_of(&self, handle: Handle) -> Option<NodeId> {
        self.projection.as_ref()?.node_around(handle)
    }

    /// Where in its result node the text of a node of the DOM starts.
    fn offset_of(&self, handle: Handle) -> usize {
        self.projection.as_ref().map_or(0, |projection| projection.offset_of(handle))
    }

    /// Whether a node is near enough to the screen to have been laid out.
    pub fn is_mounted(&self, node: NodeId) -> bool {
        self.projection
            .as_ref()
            .is_some_and(|p| p.nearest_handle(&self.shown().tree, node).is_some())
    }

    /// The boxes of an element that is near the screen.
    pub fn boxes(&self, element: NodeId) -> Vec<Rect> {
        let boxes = self.projection.as_ref().and_then(|p| Some(p.dom.boxes(p.handle(element)?)));
        boxes.unwrap_or_default()
    }

    /// The source nodes of all that is near the screen, in no order and with repeats.
    pub fn mounted_sources(&self) -> impl Iterator<Item = NodeId> {
        let mounted = self.projection.iter().flat_map(Projection::mounted_nodes);
        // The text of a long listing is mounted in pieces, which only the second part covers.
        mounted.flat_map(|node| self.shown().sources_of(node)).chain(self.visible_sources())
    }

    /// The images and drawings near the screen, each with its box, in no order.
    pub fn pictures(&self) -> impl Iterator<Item = (NodeId, Rect)> {
        let mounted = self.projection.iter().flat_map(Projection::mounted_nodes);
        let pictures =
            mounted.filter(|&node| tags::is_picture(tags::tag(&self.shown().tree, node)));
        pictures.filter_map(|node| Some((node, self.boxes(node).into_iter().reduce(Rect::union)?)))
    }

    pub fn is_selected_by(&self, element: NodeId, selector: &str) -> bool {
        let projection = self.projection.as_ref();
        projection.is_some_and(|p| {
            p.handle(element).is_some_and(|handle| p.dom.matches(handle, selector))
        })
    }

    /// The source nodes whose text is in the boxes on screen.
    pub fn visible_sources(&self) -> Vec<NodeId> {
        let Some(projection) = &self.projection else { return Vec::new() };
        let mirror = self.shown();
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

    /// Whether a box of text is cut off at a point by a box around it.
    pub fn is_clipped(&self, text_box: &TextBox, point: Pos2) -> bool {
        self.projection.as_ref().is_some_and(|it| it.dom.is_clipped(text_box.handle, point))
    }

    /// The part of the screen in which a box of text is not cut off, or covered by a header.
    pub fn window_on(&self, text_box: &TextBox) -> Rect {
        let Some(Projection { dom, .. }) = &self.projection else { return Rect::NOTHING };
        let clear = dom.clear_part(text_box.handle, text_box.bounds, self.visible());
        clear.intersect(dom.clip_around(text_box.handle))
    }

    /// The formulas in a box of text, each with its `math` element and its box, in no order.
    pub fn formulas_in(&self, text_box: &TextBox) -> impl Iterator<Item = (NodeId, Rect)> {
        self.projection.iter().flat_map(|projection| projection.formulas_in(text_box.handle))
    }

    /// The innermost node at a point of the page.
    pub fn node_at(&self, point: Pos2) -> Option<NodeId> {
        let projection = self.projection.as_ref()?;
        projection.node_around(projection.dom.element_at(point)?)
    }

    /// Runs something that calls Blitz. If that panics the page is lost, but not the author's work.
    fn contain_panic<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| action(self))).ok();
        if result.is_none() {
            self.projection = None;
            self.painter = Painter::default();
            self.text_boxes.clear();
            self.revision += 1;
            self.is_laid_out = true;
            self.has_failed = true;
        }
        result
    }
}
