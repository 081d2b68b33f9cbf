//! Shows where text from another file begins and ends, and which file that is.
//!
//! Whole lines get a bracket at the edge of the page, and a part of a line gets a tick at each end.
//! The marks come from where each character on screen was written, so they suit any stylesheet.

mod drawing;
mod regions;

use egui::Rect;
use recto_author::Position;
use recto_tree::NodeId;
use recto_xml::{Document, Inclusion, display_name, local_path};
use url::Url;

use crate::preview::Preview;
use crate::text::TextMap;
pub use regions::Region;

/// The marks for what is on screen, kept until that changes.
#[derive(Default)]
pub struct IncludedText {
    found_for: Option<State>,
    /// Outer ones come before those inside them.
    pub regions: Vec<Region>,
    /// Where there is text or a picture, which a file's name must not cover.
    occupied: Vec<Rect>,
}

#[derive(Clone, Copy, PartialEq)]
struct State {
    layout_revision: u64,
    document_revision: u64,
    visible: Rect,
    caret_element: Option<NodeId>,
}

impl IncludedText {
    /// Finds the marks again if need be. `is_pending` says that the page is behind the document.
    pub fn follow(
        &mut self,
        text_map: TextMap,
        document: &Document,
        caret_element: Option<NodeId>,
        is_pending: bool,
    ) {
        // Until the update comes, the page's offsets are those of the old text, and so are the
        // marks.
        let shown = self.found_for.filter(|_| is_pending).map(|old| old.document_revision);
        let state = State {
            layout_revision: text_map.preview.revision(),
            document_revision: shown.unwrap_or(document.revision()),
            visible: text_map.preview.visible(),
            caret_element,
        };
        if self.found_for.replace(state) != Some(state) {
            // Tracing every glyph on screen is the costly part, which most pages can do without.
            self.regions = match shows_other_files(text_map.preview, document) {
                true => regions::find(text_map, document, caret_element),
                false => Vec::new(),
            };
            self.occupied = if self.regions.is_empty() { Vec::new() } else { occupied(text_map) };
        }
    }
}

/// The file that typing at `position` would change.
pub fn file_at(document: &Document, position: Position) -> &Url {
    inclusion_at(document, position).map_or(document.url(), |inner| document.inclusion_file(inner))
}

fn shows_other_files(preview: &Preview, document: &Document) -> bool {
    let sources = preview.mounted_sources().filter(|&source| document.tree().contains(source));
    let mut runs = sources.flat_map(|source| document.inclusion_runs(source));
    runs.any(|(_, inclusion)| document.inclusion_file(inclusion) != document.url())
}

/// As for the author's commands, a caret at the edge of included text is outside it, unless its
/// element holds nothing else.
fn inclusion_at(document: &Document, position: Position) -> Option<Inclusion> {
    let tree = document.tree();
    let (node, offset) = match position.is_in(tree).then(|| position.in_text(tree))? {
        Position::Text { node, offset } => (node, offset),
        Position::Between { parent, .. } => return Some(document.inclusion_of(parent)),
    };
    let parent = tree.parent(node)?;
    let runs = document.inclusion_runs(node);
    let side = |byte: Option<usize>, neighbour: Option<NodeId>| {
        let run = runs.iter().find(|(bytes, _)| byte.is_some_and(|byte| bytes.contains(&byte)));
        run.map_or_else(|| document.inclusion_of(neighbour.unwrap_or(parent)), |(_, own)| *own)
    };
    let sides = [
        side(offset.checked_sub(1), tree.previous_sibling(node)),
        side(Some(offset), tree.next_sibling(node)),
    ];
    let holds = |outer, inner| document.enclosing_inclusions(inner).any(|it| it == outer);
    let outside = document.enclosing_inclusions(sides[0]).find(|&outer| holds(outer, sides[1]))?;
    let fills_parent = |&side: &Inclusion| {
        tree.children(parent).all(|child| {
            document.inclusion_runs(child).into_iter().all(|(bytes, inner)| {
                holds(side, inner)
                    || (!tree.is_element(child) && recto_tree::is_blank(&tree.text(child)[bytes]))
            })
        })
    };
    Some(sides.into_iter().filter(|&side| side != outside).find(fills_parent).unwrap_or(outside))
}

/// The inclusions around `inner`, and itself, that each lead into another file. Outermost first.
fn file_inclusions(document: &Document, inner: Inclusion) -> Vec<Inclusion> {
    let chain: Vec<Inclusion> = document.enclosing_inclusions(inner).collect();
    let file = |inclusion| document.inclusion_file(inclusion);
    let entering = chain.windows(2).filter(|pair| file(pair[0]) != file(pair[1]));
    entering.rev().map(|pair| pair[0]).collect()
}

/// The way to a file from the main file's folder, unless they have only the root in common.
fn name_of(document: &Document, file: &Url) -> String {
    let (Some(main), Some(path)) = (local_path(document.url()), local_path(file)) else {
        return display_name(file);
    };
    let mut folders = main.ancestors().skip(1).enumerate();
    let relative = folders.find_map(|(up, folder)| {
        let down =
            path.strip_prefix(folder).ok().filter(|_| up == 0 || folder.parent().is_some())?;
        Some(format!("{}{}", "../".repeat(up), down.display()))
    });
    relative.unwrap_or_else(|| display_name(file))
}

fn occupied(text_map: TextMap) -> Vec<Rect> {
    let rows = text_map.visible_rows().flat_map(|(_, row)| row.stretches(|_| true));
    rows.chain(text_map.preview.pictures().map(|(_, rect)| rect)).collect()
}
