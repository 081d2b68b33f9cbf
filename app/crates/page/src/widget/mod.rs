//! The page as a widget to write in.
//!
//! It shows a result, traces each character back to the source, and reports what the user did in
//! terms of the source. It changes no document: what it shows changes only through patches.

mod accessibility;
mod changes;
mod dragging;
mod frame;
mod hints;
mod input;
mod keys;
mod marks;
mod omissions;
mod overlay;
mod pointer;
mod reveal;
mod scrollbar;
#[cfg(test)]
mod tests;
mod unseen;
mod view;

use std::sync::atomic::{AtomicU64, Ordering};

use egui::{Id, Pos2, Rect, TextureHandle, Ui};
use recto_author::{Position, Selection};
use recto_tree::{Edit, NodeId, Tree};
use recto_xslt::{OutputId, Provenance, Update};
use url::Url;

pub use view::{Event, Highlight, HighlightKind, View, Width};

use crate::included::IncludedText;
use crate::preview::Preview;
use crate::result::{OutputInfo, PageInputs};
use crate::text::{Paragraphs, ResultNode};
use dragging::Grip;
use frame::PageFrame;
use input::InputQueue;
use pointer::{Drag, GeneratedClick};
use reveal::ScrollTarget;
use scrollbar::ThumbDrag;
use view::Placement;

/// The result of one transformation, with a caret.
pub struct Page {
    id: Id,
    preview: Preview,
    paragraphs: Paragraphs,
    placement: Placement,
    texture: Option<TextureHandle>,
    queue: InputQueue,
    caret: Caret,
    included: IncludedText,
    scroll_target: Option<ScrollTarget>,
    /// When the page fell behind the source.
    pending_since: Option<f64>,
    /// Where in the window the pointer was last seen over the page.
    pointer: Option<Pos2>,
    has_focus: bool,
    wants_focus: bool,
    thumb_drag: Option<ThumbDrag>,
    grip: Option<Grip>,
    /// The source nodes that the last frame showed only as a mark.
    unshown_on_screen: Vec<NodeId>,
    marked_results: Vec<ResultNode>,
    /// The mounted elements that were patched since the last frame.
    patched: Vec<NodeId>,
    /// The elements that are lit up, each with the time at which that began.
    flashes: Vec<(NodeId, f64)>,
}

/// What the page knows of the caret besides its place in the source.
#[derive(Default)]
struct Caret {
    /// The selection of the last frame.
    selection: Option<Selection>,
    /// The result element that it was last in, which tells the copies of a title apart.
    element: Option<ResultNode>,
    /// Which side it is on, where one position has two places. See `CaretStop::is_trailing`.
    is_trailing: bool,
    /// Where it was last drawn, and the preview's revision then.
    rect: Option<Rect>,
    revision: u64,
    /// The index of its paragraph then, and the part of the page in which that could be seen.
    paragraph: Option<usize>,
    window: Option<Rect>,
    /// The place across the page that moving up and down tries to keep.
    column: Option<f32>,
    moved_at: f64,
    /// Whether the last key was a shortcut, after which a caret that has moved is revealed.
    is_command_running: bool,
    /// What an input method has composed so far.
    composing: String,
    drag: Option<Drag>,
    generated_click: Option<GeneratedClick>,
    /// The source text that it is in, if the page does not show that.
    unseen_text: Option<NodeId>,
}

impl Page {
    pub fn new(inputs: PageInputs) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: Id::unique(("page", COUNT.fetch_add(1, Ordering::Relaxed))),
            preview: Preview::new(inputs),
            paragraphs: Paragraphs::default(),
            placement: Placement::new(Rect::ZERO, Width::Pane, 1.0, 1.0, 1),
            texture: None,
            queue: InputQueue::default(),
            caret: Caret::default(),
            included: IncludedText::default(),
            scroll_target: None,
            pending_since: None,
            pointer: None,
            has_focus: false,
            wants_focus: false,
            thumb_drag: None,
            grip: None,
            unshown_on_screen: Vec::new(),
            marked_results: Vec::new(),
            patched: Vec::new(),
            flashes: Vec::new(),
        }
    }

    /// Takes over the place and the focus of the page that this one replaces.
    pub fn continue_from(&mut self, old: &Self) {
        self.id = old.id;
        self.has_focus = old.has_focus;
        self.wants_focus = old.wants_focus;
        self.queue.waiting.clone_from(&old.queue.waiting);
        self.scroll_target = match old.scroll_target {
            Some(ScrollTarget::Result(_)) | None => ScrollTarget::place_of(&old.preview),
            target => target,
        };
    }

    /// The source text that the page is scrolled to, and how far down the screen it is.
    pub fn place(&self) -> Option<(NodeId, f32)> {
        match self.scroll_target.or_else(|| ScrollTarget::place_of(&self.preview))? {
            ScrollTarget::Place(node, offset) => Some((node, offset)),
            _ => None,
        }
    }

    pub fn return_to(&mut self, node: NodeId, offset: f32) {
        self.scroll_target = Some(ScrollTarget::Place(node, offset));
    }

    /// Names the result documents that there are. Call it before [`Page::apply`].
    pub fn set_outputs(&mut self, outputs: Vec<OutputInfo>) {
        self.preview.set_outputs(outputs);
    }

    pub fn apply(&mut self, update: &Update) {
        // Note what to light up first, while a removed node still has its parent.
        let mirror = self.preview.shown();
        for (_, edit) in update.patches.iter().filter(|(output, _)| *output == mirror.id) {
            let (place, changed) = match *edit {
                Edit::Insert { parent, ref subtree, .. } => {
                    let is_leaf = subtree.nodes.len() == 1;
                    (parent, Some(if is_leaf { parent } else { subtree.top() }))
                }
                Edit::Move { node, parent, .. } => (parent, Some(node)),
                Edit::Rename { node, .. } | Edit::Attribute { element: node, .. } => {
                    (node, Some(node))
                }
                Edit::Text { node, .. } | Edit::Remove { node } => (
                    node,
                    self.preview.is_mounted(node).then(|| mirror.tree.parent(node)).flatten(),
                ),
            };
            self.patched.extend(changed.filter(|_| self.preview.is_mounted(place)));
        }
        self.patched.dedup();
        self.preview.apply(update);
        self.pending_since = None;
    }

    /// Draws the page in all the room that there is, and returns what the user did.
    pub fn show(&mut self, ui: &mut Ui, view: &View) -> Vec<Event> {
        PageFrame::new(self, *view, ui.input(|input| input.time)).run(ui)
    }

    pub fn reveal_selection(&mut self) {
        self.scroll_target = Some(ScrollTarget::Caret);
    }

    /// Scrolls to the output of a source node.
    pub fn reveal(&mut self, source: NodeId) {
        self.scroll_target = Some(ScrollTarget::Source(source));
    }

    pub fn reveal_result(&mut self, output: OutputId, node: NodeId) {
        self.scroll_target = Some(ScrollTarget::Result(ResultNode { output, node }));
    }

    /// Outlines these result elements from now on.
    pub fn mark_results(&mut self, results: Vec<(OutputId, NodeId)>) {
        self.marked_results =
            results.into_iter().map(|(output, node)| ResultNode { output, node }).collect();
    }

    /// Reads the CSS and the images again.
    pub fn reload_resources(&mut self) {
        self.preview.reload();
    }

    /// Paints the next frame even if nothing has changed, which is what a benchmark compares with.
    pub fn repaint(&mut self) {
        self.preview.repaint();
    }

    /// Where the CSS files that the page links to were found.
    pub fn style_sheets(&self) -> Vec<Url> {
        self.preview.linked_sheets()
    }

    /// Takes the keyboard in the next frame.
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    pub fn has_focus(&self) -> bool {
        self.has_focus || self.wants_focus
    }

    /// Whether it holds input that it cannot answer until an update comes.
    pub fn has_waiting_input(&self) -> bool {
        !self.queue.waiting.is_empty()
    }

    /// The source nodes whose text is on screen.
    pub fn visible_text(&self) -> Vec<NodeId> {
        self.preview.visible_sources()
    }

    /// The source nodes that have a mark on screen in place of any text, such as index terms.
    pub fn marked_nodes(&self) -> &[NodeId] {
        &self.unshown_on_screen
    }

    /// Where in the window the caret for a source position is, if that is laid out.
    pub fn rect_of(&self, source: &Tree, position: Position) -> Option<Rect> {
        let text_map = self.paragraphs.text_map(&self.preview, source);
        let place = text_map.locate(position, self.caret.element, self.caret.is_trailing)?;
        Some(self.to_screen(text_map.caret_rect(place)))
    }

    pub fn result(&self, output: OutputId) -> Option<&Tree> {
        self.preview.mirror(output).map(|mirror| &mirror.tree)
    }

    pub fn provenance(&self, output: OutputId, node: NodeId) -> Option<&Provenance> {
        self.preview.mirror(output)?.provenance(node)
    }

    /// Whether a CSS selector matches a result element that is on or near the screen.
    pub fn is_selected_by(&self, element: NodeId, selector: &str) -> bool {
        self.preview.is_selected_by(element, selector)
    }

    /// The result document that is on screen.
    pub fn shown(&self) -> OutputId {
        self.preview.shown().id
    }

    /// Where `exsl:document` writes the result document that is on screen.
    pub fn shown_href(&self) -> Option<&str> {
        self.preview.shown_href()
    }

    fn to_page(&self, at: Pos2) -> Pos2 {
        self.preview.visible().min + (at - self.placement.rect.min) / self.placement.zoom
    }

    fn to_screen(&self, rect: Rect) -> Rect {
        let corner = (rect.min - self.preview.visible().min) * self.placement.zoom;
        Rect::from_min_size(self.placement.rect.min + corner, rect.size() * self.placement.zoom)
    }
}
