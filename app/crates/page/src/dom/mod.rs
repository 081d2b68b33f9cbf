//! Blitz, behind the few operations that the preview needs. No other module names Blitz or Parley.
//!
//! All geometry is in CSS pixels from the top left corner of the page.

mod clipping;
mod counters;
mod drawings;
mod drawn_words;
mod fonts;
mod geometry;
mod inline_blocks;
mod inline_boxes;
mod layout;
mod media;
mod outlines;
mod paint;
mod scrolling;
mod table;
mod text;
mod words;

use std::sync::Arc;

use blitz_dom::{Attribute, BaseDocument, DocumentConfig, QualName, UserAgentStylesheet, ns};
use blitz_traits::net::{NetHandler, NetProvider, Request};
use blitz_traits::shell::{ColorScheme, Viewport};
use egui::Vec2;
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

pub use blitz_dom::NodeId as Handle;
pub use counters::CounterEvent;
pub use fonts::machine_has_fonts;
pub use geometry::TextBox;
pub use media::Media;
pub use outlines::Outline;
pub use paint::{Painter, Strip};
pub use table::{ContentWidths, SpecifiedWidth, TableMeasures};
pub use text::{Cluster, Lines};
pub use words::Word;

use crate::result::{Omission, Resources};
use scrolling::Scrolling;

const BASE_CSS: &str = include_str!("../../../../../assets/preview.css");

/// The part of the page that is on screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Screen {
    /// Width and height in device pixels.
    pub pixels: [u16; 2],
    /// Device pixels to a CSS pixel.
    pub scale: f32,
}

/// What to do to the white space of a text node before Blitz sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Prose,
    /// Blitz has no tab stops, so tabs become spaces.
    Listing,
    /// A browser's parser also drops a line break that follows `<pre>`.
    StartOfListing,
}

/// An HTML document with style and layout.
pub struct Dom {
    document: BaseDocument,
    /// The text nodes that Blitz was given changed: their own text, and where what it got starts.
    originals: FxHashMap<Handle, (String, usize)>,
    resources: Arc<Resources>,
    /// The `img` and `svg` elements, each with its drawing once the text of that has been set.
    pictures: FxHashMap<Handle, Option<Arc<usvg::Tree>>>,
    /// The words that drawings show as shapes.
    named_shapes: FxHashMap<Handle, Vec<Word>>,
    /// The inline elements that have a background or a border.
    framed: FxHashSet<Handle>,
    /// The element under the pointer and those around it.
    hovered: Vec<Handle>,
    /// The size of the page, without what its main scroller holds.
    size: Vec2,
    scrolling: Scrolling,
    is_stale: bool,
}

impl Screen {
    /// Width and height in CSS pixels.
    pub fn size(self) -> Vec2 {
        Vec2::new(self.pixels[0].into(), self.pixels[1].into()) / self.scale
    }

    fn viewport(self) -> Viewport {
        Viewport::new(self.pixels[0].into(), self.pixels[1].into(), self.scale, ColorScheme::Light)
    }
}

impl Dom {
    pub fn new(resources: Arc<Resources>, base: &Url, screen: Screen) -> Self {
        thread_local! {
            static SHEETS: Vec<UserAgentStylesheet> =
                vec![UserAgentStylesheet::default_sheet(), UserAgentStylesheet::parse(BASE_CSS)];
        }
        let document = BaseDocument::new(DocumentConfig {
            viewport: Some(screen.viewport()),
            base_url: Some(base.to_string()),
            ua_stylesheets: SHEETS.with(Clone::clone),
            net_provider: Some(resources.clone()),
            font_ctx: Some(fonts::context()),
            ..DocumentConfig::default()
        });
        Self {
            document,
            originals: FxHashMap::default(),
            resources,
            pictures: FxHashMap::default(),
            named_shapes: FxHashMap::default(),
            framed: FxHashSet::default(),
            hovered: Vec::new(),
            size: Vec2::ZERO,
            scrolling: Scrolling::default(),
            is_stale: true,
        }
    }

    pub fn set_screen(&mut self, screen: Screen) {
        let color_scheme = self.document.viewport().color_scheme;
        self.document.set_viewport(Viewport { color_scheme, ..screen.viewport() });
        self.is_stale = true;
    }

    /// The parent of the `html` element.
    pub fn root(&self) -> Handle {
        self.document.root_node().id
    }

    /// A new element, not yet in the document.
    pub fn element(&mut self, tag: &str, is_svg: bool, attributes: &[(&str, &str)]) -> Handle {
        let attribute = |&(name, value): &(&str, &str)| Attribute {
            name: QualName::new(None, ns!(), name.into()),
            value: value.to_owned(),
        };
        let name = QualName::new(None, if is_svg { ns!(svg) } else { ns!(html) }, tag.into());
        let attributes = attributes.iter().map(attribute).collect();
        let element = self.document.mutate().create_element(name, attributes);
        if matches!(tag, "img" | "svg") {
            self.pictures.insert(element, None);
        }
        element
    }

    /// A new text node, not yet in the document.
    pub fn text(&mut self, content: &str) -> Handle {
        self.document.create_text_node(content)
    }

    pub fn set_text(&mut self, node: Handle, content: &str, spacing: Spacing) {
        let start = usize::from(spacing == Spacing::StartOfListing && content.starts_with('\n'));
        if spacing != Spacing::Prose && (start > 0 || content.contains('\t')) {
            self.document.mutate().set_node_text(node, &text::expand_tabs(&content[start..]));
            self.originals.insert(node, (content.to_owned(), start));
        } else {
            self.document.mutate().set_node_text(node, content);
            self.originals.remove(&node);
        }
        self.is_stale = true;
    }

    pub fn parent(&self, node: Handle) -> Option<Handle> {
        self.document.get_node(node)?.parent
    }

    /// A node and those around it, from the inside out.
    pub fn around(&self, node: Handle) -> impl Iterator<Item = Handle> {
        std::iter::successors(Some(node), |&inner| self.parent(inner))
    }

    pub fn is_element(&self, node: Handle) -> bool {
        self.document.get_node(node).is_some_and(|node| node.is_element())
    }

    pub fn children(&self, node: Handle) -> &[Handle] {
        self.document.get_node(node).map_or(&[], |node| &node.children)
    }

    /// Adds `children` in front of the child `before`, or at the end.
    pub fn insert(&mut self, parent: Handle, before: Option<Handle>, children: &[Handle]) {
        match before {
            _ if children.is_empty() => return,
            Some(before) => self.document.mutate().insert_nodes_before(before, children),
            None => self.document.mutate().append_children(parent, children),
        }
        self.is_stale = true;
    }

    /// Takes a node out of its parent, to be inserted elsewhere.
    pub fn detach(&mut self, node: Handle) {
        self.document.mutate().remove_node(node);
        self.is_stale = true;
    }

    /// Removes a node with everything in it, and reports each node that is gone.
    pub fn remove(&mut self, node: Handle, mut gone: impl FnMut(Handle)) {
        self.document.mutate().remove_and_drop_node_with(node, &mut |inner| {
            self.originals.remove(&inner);
            self.pictures.remove(&inner);
            self.named_shapes.remove(&inner);
            self.framed.remove(&inner);
            gone(inner);
        });
        self.is_stale = true;
    }

    /// Sets one property in an element's `style` attribute.
    pub fn set_style(&mut self, element: Handle, property: &str, value: &str) {
        self.document.mutate().set_style_property(element, property, value);
        self.is_stale = true;
    }

    /// Has an element's boxes made again, which Blitz leaves out for some changes of style.
    pub fn rebuild_boxes(&mut self, element: Handle) {
        self.set_flag(element, "data-recto");
    }

    /// Gives an element an empty attribute.
    pub fn set_flag(&mut self, element: Handle, name: &str) {
        self.document.mutate().set_attribute(element, QualName::new(None, ns!(), name.into()), "");
        self.is_stale = true;
    }

    pub fn matches(&self, element: Handle, selector: &str) -> bool {
        self.document.matches_selector(element, selector).unwrap_or(false)
    }

    /// The value that a property had in the last layout.
    pub fn style(&self, element: Handle, property: &str) -> String {
        self.document.resolved_style_value(element, property)
    }

    /// Tells which element `:hover` matches, and says whether that is news.
    pub fn set_hovered(&mut self, element: Option<Handle>) -> bool {
        let around = element.into_iter().flat_map(|element| self.around(element));
        let new: Vec<Handle> = around.filter(|&outer| self.is_element(outer)).collect();
        if new == self.hovered {
            return false;
        }
        let old = std::mem::replace(&mut self.hovered, new);
        for &element in old.iter().chain(&self.hovered) {
            let is_hovered = self.hovered.contains(&element);
            if self.document.get_node(element).is_some_and(|it| it.is_hovered() != is_hovered) {
                self.document.snapshot_node_state_only(element);
                let Some(node) = self.document.get_node_mut(element) else { continue };
                if is_hovered { node.hover() } else { node.unhover() }
            }
        }
        self.is_stale = true;
        true
    }
}

impl NetProvider for Resources {
    /// Always answers, if only with nothing: Blitz draws no page while it waits for a style sheet.
    fn fetch(&self, _document: usize, request: Request, handler: Box<dyn NetHandler>) {
        let url = &request.url;
        let bytes = self.read(url).unwrap_or_else(|| {
            self.note_omissions([Omission::File(recto_xml::display_name(url))]);
            Vec::new()
        });
        if url.path().ends_with(".css") {
            self.note_omissions(Omission::in_css(&String::from_utf8_lossy(&bytes)));
        }
        handler.bytes(request.url.into(), bytes.into());
    }
}
