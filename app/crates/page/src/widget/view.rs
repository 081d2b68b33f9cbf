//! What the page is given for each frame, and what it reports back.

use std::ops::Range;
use std::sync::Arc;

use egui::{Key, Modifiers, Pos2, Rect, Vec2, pos2, vec2};
use recto_author::{Position, Selection};
use recto_schema::Schema;
use recto_tree::{NodeId, Tree};
use recto_xml::Document;
use recto_xslt::{OutputId, Site};
use url::Url;

use crate::dom::{Media, Screen};
use crate::marks::ChangeMarks;

/// The editor's state, as far as the page shows it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub source: &'a Tree,
    /// The document whose tree `source` is, if text from its other files is to be marked.
    pub document: Option<&'a Document>,
    /// With it, the caret knows the edges of inline elements.
    pub schema: Option<&'a Arc<Schema>>,
    /// Whether tags and hidden nodes are shown as marks, which needs `document`.
    pub shows_markup: bool,
    /// The differences from a commit, if they are to be marked.
    pub changes: Option<&'a ChangeMarks>,
    pub selection: Option<Selection>,
    /// The source node whose output is outlined.
    pub marked: Option<NodeId>,
    /// Whether the source has edits that no update has answered yet.
    pub pending: bool,
    /// Whether the result is still being computed, so that what it lacks may yet come.
    pub growing: bool,
    pub editable: bool,
    pub zoom: f32,
    pub width: Width,
    pub media: Media,
    /// Whether a page without CSS gets margins and shorter lines, which are not published.
    pub readable_measure: bool,
    /// Whether patched regions light up.
    pub flash: bool,
    pub highlights: &'a [Highlight],
}

/// The screen that the page is laid out for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Width {
    #[default]
    Pane,
    Desktop,
    Phone,
    Slides,
}

/// Bytes of a source text node that stand out wherever they are shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub node: NodeId,
    pub range: Range<usize>,
    pub kind: HighlightKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HighlightKind {
    Match,
    CurrentMatch,
    Inserted,
    Misspelt,
    Invalid,
}

/// Something that the user did in the page. A frame's events are to be handled in order.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Select(Selection),
    /// A source node was selected as a whole.
    SelectNode(NodeId),
    /// A source node that takes no typing in the page is to be edited in a dialog.
    EditNode(NodeId),
    /// The definition of the entity with this name is to be edited.
    EditEntity(String),
    /// The tags of an element are to be removed.
    Unwrap(NodeId),
    /// The selection was dragged to another place.
    Drop {
        to: Position,
        is_copy: bool,
    },
    /// The handle of an image was dragged from one width to another, in CSS pixels.
    Resize {
        image: NodeId,
        from: u32,
        to: u32,
    },
    /// Text to replace the selection with.
    Text(String),
    /// A key that neither types nor moves the caret.
    Key(Key, Modifiers),
    Copy,
    Cut,
    Paste(String),
    /// A click on a result node. It follows the click's `Select`, if the place takes a caret.
    Clicked {
        output: OutputId,
        node: NodeId,
        source: Option<NodeId>,
    },
    /// A click on text that the stylesheet made, or typing that was refused there.
    Generated {
        source: Option<NodeId>,
        site: Site,
    },
    /// A link that leads out of the result was followed.
    Link(Url),
    /// The page as it is now is to be shown in a browser.
    OpenInBrowser,
    Menu(Pos2),
    /// The zoom is to be multiplied by this.
    Zoom(f32),
}

/// Where the page is in the window.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub rect: Rect,
    /// egui's points to a CSS pixel.
    pub zoom: f32,
    pub screen: Screen,
}

impl<'a> View<'a> {
    /// An editable page with nothing selected.
    pub fn new(source: &'a Tree) -> Self {
        Self {
            source,
            document: None,
            schema: None,
            shows_markup: false,
            changes: None,
            selection: None,
            marked: None,
            pending: false,
            growing: false,
            editable: true,
            zoom: 1.0,
            width: Width::Pane,
            media: Media::default(),
            readable_measure: false,
            flash: false,
            highlights: &[],
        }
    }
}

impl Placement {
    /// Fits a page into `room`, on whole device pixels. A screen that is too wide is scaled down.
    pub fn new(room: Rect, width: Width, zoom: f32, pixels_per_point: f32, largest: usize) -> Self {
        let css_size = match width {
            Width::Pane => None,
            Width::Desktop => Some(vec2(1280.0, f32::INFINITY)),
            Width::Phone => Some(vec2(390.0, f32::INFINITY)),
            Width::Slides => Some(vec2(1280.0, 720.0)),
        };
        let zoom = css_size.map_or(zoom, |size| zoom.min(room.width() / size.x)).clamp(0.1, 10.0);
        let size = css_size.map_or(room.size(), |size| room.size().min(size * zoom));
        let largest = Vec2::splat(largest.min(usize::from(u16::MAX / 4)) as f32);
        let pixels = (size * pixels_per_point).round().clamp(Vec2::splat(1.0), largest);
        let corner = pos2(room.center().x - size.x / 2.0, room.top());
        let corner = (corner * pixels_per_point).round() / pixels_per_point;
        let scale = zoom * pixels_per_point;
        let screen = Screen { pixels: [pixels.x as u16, pixels.y as u16], scale };
        Self { rect: Rect::from_min_size(corner, pixels / pixels_per_point), zoom, screen }
    }
}
