//! Draws a whole page at once, without a window.

use egui::ColorImage;
use recto_tree::{Edit, NodeId, Tree};
use recto_xslt::{OutputId, Transformation, Update};

use crate::dom::{Media, Screen, Word};
use crate::preview::Preview;
use crate::result::{OutputInfo, PageInputs};

/// A page as the editor shows it, but with no caret and no marks.
pub struct Snapshot {
    /// As wide as the viewport and as tall as the page, up to [`Snapshot::TALLEST`]. It is opaque.
    pub image: ColorImage,
    /// Empty unless they were asked for.
    pub words: Vec<Word>,
}

/// What to take a [`Snapshot`] of.
#[derive(Clone, Copy)]
pub struct SnapshotRequest {
    pub output: OutputId,
    /// The width and the height of the viewport, in CSS pixels.
    pub viewport: [u16; 2],
    pub media: Media,
    /// With them, all of a long page is laid out, and not only what the picture shows.
    pub with_words: bool,
}

impl Snapshot {
    pub const TALLEST: u16 = 16_000;

    /// Draws a result of a transformation that has run. `None` if it cannot be laid out.
    pub fn of(
        transformation: &Transformation,
        inputs: PageInputs,
        request: SnapshotRequest,
    ) -> Option<Self> {
        let mut update = Update::default();
        for output in transformation.outputs() {
            // The other documents matter only as style sheets.
            if output.id == request.output || output.href.is_some_and(|it| it.ends_with(".css")) {
                update.patches.extend(output.tree.children(NodeId::ROOT).map(|top| {
                    let subtree = output.tree.subtree(top);
                    (output.id, Edit::Insert { parent: NodeId::ROOT, before: None, subtree })
                }));
            }
        }
        let mut preview = Preview::new(inputs);
        preview.set_screen(Screen { pixels: request.viewport, scale: 1.0 });
        preview.set_media(request.media);
        preview.set_outputs(OutputInfo::all_of(transformation));
        preview.show_output(request.output);
        preview.apply(&update);
        preview.lay_out_down_to(if request.with_words { 1e12 } else { Self::TALLEST.into() });
        // Without a source, no empty paragraph gets a line for the caret.
        preview.update_layout(&Tree::new());

        let mut image = preview.paint_whole(Self::TALLEST)?;
        let canvas = preview.canvas();
        image.pixels.iter_mut().for_each(|pixel| *pixel = canvas.blend(*pixel));
        let mut words = Vec::new();
        if request.with_words {
            preview.lay_out_folded_text();
            words = preview.words();
        }
        Some(Self { image, words })
    }
}
