//! Blitz, behind the few operations that the preview needs. No other module names Blitz or Parley.
//!
//! All geometry is in CSS pixels from the top left corner of the page.

mod clipping;
mod drawings;
mod drawn_words;
mod editing;
mod fonts;
mod geometry;
mod inline_blocks;
mod inline_boxes;
mod layout;
mod media;
mod outlines;
mod paint;
mod repairs;
mod scrolling;
mod table;
mod text;
mod text_effects;
mod words;

use std::sync::Arc;

use blitz_dom::{BaseDocument, DocumentConfig, UserAgentStylesheet};
use blitz_traits::net::{NetHandler, NetProvider, Request};
use blitz_traits::shell::{ColorScheme, Viewport};
use egui::Vec2;
use rustc_hash::FxHashMap;
use url::Url;

pub use blitz_dom::NodeId as Handle;
pub use editing::Spacing;
pub use fonts::machine_has_fonts;
pub use geometry::TextBox;
pub use media::Media;
pub use outlines::Outline;
pub use paint::{Painter, Strip};
pub use repairs::WORD_JOINER;
pub use text::{Cluster, Lines};
pub use words::Word;

use crate::result::css::{COUNTER_SET, Pseudo};
use crate::result::{Omission, Resources};
use repairs::Repairs;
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
    repairs: Repairs,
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
        stylo_static_prefs::set_pref!("layout.css.has-selector.enabled", true);
        stylo_static_prefs::set_pref!("layout.css.nth-child-of.enabled", true);
        let mut document = BaseDocument::new(DocumentConfig {
            viewport: Some(screen.viewport()),
            base_url: Some(base.to_string()),
            ua_stylesheets: SHEETS.with(Clone::clone),
            net_provider: Some(resources.clone()),
            font_ctx: Some(fonts::context()),
            ..DocumentConfig::default()
        });
        // These are about one element, so they must not be inherited.
        for property in Pseudo::ALL.map(Pseudo::flag).into_iter().chain([COUNTER_SET]) {
            document.register_custom_property(property, "*", false, None);
        }
        Self {
            document,
            originals: FxHashMap::default(),
            resources,
            pictures: FxHashMap::default(),
            named_shapes: FxHashMap::default(),
            repairs: Repairs::default(),
            hovered: Vec::new(),
            size: Vec2::ZERO,
            scrolling: Scrolling::default(),
            is_stale: true,
        }
    }

    pub fn set_screen(&mut self, screen: Screen) {
        let color_scheme = self.document.viewport().color_scheme;
        self.document.set_viewport(Viewport { color_scheme, ..screen.viewport() });
        self.undo_repairs();
        self.is_stale = true;
    }

    /// The parent of the `html` element.
    pub fn root(&self) -> Handle {
        self.document.root_node().id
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

    /// With the helpers that repairs have added.
    pub fn children(&self, node: Handle) -> &[Handle] {
        self.document.get_node(node).map_or(&[], |node| &node.children)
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
        let mut bytes = self.read(url).unwrap_or_else(|| {
            self.note_omissions([Omission::File(recto_xml::display_name(url))]);
            Vec::new()
        });
        // A request does not say what it is for. The only other text that is asked for is SVG.
        let is_css =
            |text: &&str| !text.trim_start_matches('\u{feff}').trim_start().starts_with('<');
        if let Some(css) = str::from_utf8(&bytes).ok().filter(is_css) {
            bytes = self.adapt_css(css).into_bytes();
        }
        handler.bytes(request.url.into(), bytes.into());
    }
}
