//! The colour scheme and the medium that the page is shown for, and the measure of a bare page.

use egui::Color32;
use recto_tree::NodeId;

use super::Preview;
use crate::dom::Media;
use crate::projection::Projection;
use crate::result::Mirror;
use crate::result::tags::tag;

impl Preview {
    pub fn set_media(&mut self, media: Media) {
        if std::mem::replace(&mut self.media, media) != media {
            self.reload();
        }
    }

    /// Asks for margins and shorter lines, which only a page without CSS gets.
    pub fn set_readable_measure(&mut self, is_wanted: bool) {
        let had_it = self.has_readable_measure();
        self.wants_measure = is_wanted;
        if self.has_readable_measure() != had_it {
            self.reload();
        }
    }

    pub fn has_readable_measure(&self) -> bool {
        self.wants_measure && is_bare(self.shown())
    }

    /// The colour that shows where the page paints nothing.
    pub fn canvas(&self) -> Color32 {
        self.projection.as_ref().map_or(Color32::WHITE, |projection| projection.dom.canvas())
    }

    pub(super) fn new_projection(&self) -> Projection {
        let mut projection = Projection::new(self.shown(), self.resources.clone(), self.screen);
        projection.dom.set_media(self.media, declared_schemes(self.shown()));
        if self.has_readable_measure() {
            projection.dom.add_readable_measure();
        }
        projection
    }
}

/// Whether a result is a page without a style sheet.
fn is_bare(mirror: &Mirror) -> bool {
    let tree = &mirror.tree;
    let gives_css = |sheet: NodeId| {
        let relation = tree.attribute(sheet, "rel").unwrap_or("");
        tag(tree, sheet) == "style" || relation.to_ascii_lowercase().contains("stylesheet")
    };
    mirror.is_page() && !mirror.sheets().into_iter().any(gives_css)
}

/// The content of `<meta name="color-scheme">`.
fn declared_schemes(mirror: &Mirror) -> Option<&str> {
    let tree = &mirror.tree;
    let head = tree.children(tree.document_element()?).find(|&it| tag(tree, it) == "head")?;
    let mut metas = tree.children(head).filter(|&it| tag(tree, it) == "meta");
    let meta = metas.find(|&it| tree.attribute(it, "name") == Some("color-scheme"))?;
    tree.attribute(meta, "content")
}
