//! Shows the text at the caret in a note over the page, if the page itself does not show it.
//!
//! Find can select text that the stylesheet drops or its CSS hides, such as an index term. The
//! author must see it before a key changes it.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{Area, Order, Rect, Stroke, TextStyle, Ui, vec2};
use recto_author::Position;
use recto_tree::{NodeId, NodeKind, Tree, is_space};

use super::PageFrame;
use crate::math::formula_around;
use crate::result::tags::{self, tag};
use crate::text::result_node::{self, ResultNode};

/// How many bytes of the text the note shows on each side of the selection, and of its two ends.
const CONTEXT: usize = 80;
const NOTE_WIDTH: f32 = 420.0;
/// How many of the elements around the text the note names.
const NAMED_ELEMENTS: usize = 2;

impl PageFrame<'_> {
    pub(super) fn draw_unseen_text(&mut self, ui: &Ui) {
        let source = self.view.source;
        let Some(selection) = self.view.selection.filter(|_| self.view.editable) else { return };
        let (start, end) = selection.ordered(source);
        let ends = [selection.focus, selection.anchor];
        let mut parts = ends.into_iter().filter_map(|at| selected_part(source, at, start, end));
        let unseen = if self.view.pending {
            // Until the update comes, the page says nothing of the text as it is now.
            parts.find(|(node, _)| self.page.caret.unseen_text == Some(*node))
        } else {
            parts.find(|(node, range)| !self.shows(*node, range.clone()))
        };
        self.page.caret.unseen_text = unseen.as_ref().map(|(node, _)| *node);
        if let Some((node, range)) = unseen {
            self.draw_note(ui, node, range);
        }
    }

    /// Whether the page shows some bytes of a source text, or for none, a character beside them.
    fn shows(&self, node: NodeId, range: Range<usize>) -> bool {
        let text = self.view.source.text(node);
        let is_seen = |offset: usize| self.shows_character(node, offset);
        // Stylesheets trim white space, so only other characters tell.
        let next = text[range.start..].find(|c| !is_space(c)).map(|at| range.start + at);
        let previous = text[..range.end].rfind(|c| !is_space(c));
        match (next, previous) {
            (Some(first), Some(last)) if first <= last => is_seen(first) && is_seen(last),
            (None, None) => true,
            _ => next.into_iter().chain(previous).any(is_seen),
        }
    }

    fn shows_character(&self, node: NodeId, offset: usize) -> bool {
        let preview = &self.page.preview;
        let position = Position::Text { node, offset };
        let Some(ResultNode { output, node: text }) =
            result_node::copy_of(preview, node, offset, self.page.caret.element)
        else {
            return false;
        };
        let mirror = preview.shown();
        if output != mirror.id || !preview.is_mounted(text) {
            // What CSS makes of it is known only once it is laid out, as it is when it is revealed.
            return true;
        }
        let text_map = self.text_map();
        match preview.text_box_of(text, result_node::offset_in(mirror, text, position)) {
            Some(index) => text_map.paragraph(index).glyphs().any(|glyph| glyph.node == Some(text)),
            None => {
                // Of a long listing only the lines near the screen are laid out.
                let block = tags::block_around(&mirror.tree, text);
                tag(&mirror.tree, block) == "pre" && !text_map.inside(block).is_empty()
            }
        }
    }

    fn draw_note(&self, ui: &Ui, node: NodeId, range: Range<usize>) {
        let source = self.view.source;
        let page = self.page.placement.rect;
        let caret = self.page.caret.rect.map(|rect| self.page.to_screen(rect));
        let place = match caret.filter(|&caret| page.intersects(caret)) {
            Some(caret) => caret.left_bottom() + vec2(-12.0, 4.0),
            None => page.left_top() + vec2(12.0, 12.0),
        };
        let around = source.ancestors(node).filter(|&outer| source.is_element(outer));
        let mut names: Vec<&str> =
            around.take(NAMED_ELEMENTS).map(|outer| source.name(outer).local()).collect();
        names.reverse();
        let state = match formula_around(source, node) {
            Some(_) => "In a formula",
            None if self.view.growing => "Not in the page yet",
            None => "Not shown in the page",
        };
        let area = Area::new(self.page.id.with("unseen text")).order(Order::Middle);
        area.interactable(false).fade_in(false).fixed_pos(place).constrain_to(page).show(
            ui.ctx(),
            |ui| {
                egui::Frame::popup(ui.style()).show(ui, |ui| {
                    ui.set_max_width(NOTE_WIDTH.min(page.width() - 24.0));
                    ui.weak(format!("{state}: {}", names.join(" › ")));
                    show_text(ui, source.text(node), range);
                });
            },
        );
    }
}

/// The text node at one end of the selection, and its bytes that lie from `start` to `end`.
fn selected_part(
    source: &Tree,
    at: Position,
    start: Position,
    end: Position,
) -> Option<(NodeId, Range<usize>)> {
    let node = Some(at.node()).filter(|&node| source.kind(node) == NodeKind::Text)?;
    let offset_or = |position, outside| match position {
        Position::Text { node: found, offset } if found == node => offset,
        _ => outside,
    };
    Some((node, offset_or(start, 0)..offset_or(end, source.text(node).len())))
}

/// Writes the text around a range, with the range selected, or a caret if it is empty.
fn show_text(ui: &mut Ui, text: &str, range: Range<usize>) {
    let visuals = ui.visuals().clone();
    let plain = TextFormat::simple(TextStyle::Body.resolve(ui.style()), visuals.text_color());
    let selected = TextFormat { background: visuals.selection.bg_fill, ..plain.clone() };
    let before = shortened(&text[..range.start], 0, CONTEXT);
    let mut job = LayoutJob::default();
    job.append(&before, 0.0, plain.clone());
    job.append(&shortened(&text[range.clone()], CONTEXT, CONTEXT), 0.0, selected);
    job.append(&shortened(&text[range.end..], CONTEXT, 0), 0.0, plain);
    job.wrap.max_width = ui.available_width();
    let galley = ui.painter().layout_job(job);
    let caret = galley.pos_from_cursor(egui::text::CCursor::new(before.chars().count()));
    let corner = ui.label(galley).rect.min.to_vec2();
    if range.is_empty() {
        let caret: Rect = caret.translate(corner);
        ui.painter().vline(caret.left(), caret.y_range(), Stroke::new(2.0, visuals.text_color()));
    }
}

/// The first `head` and the last `tail` bytes of a text, with each run of white space as one space.
fn shortened(text: &str, head: usize, tail: usize) -> String {
    let head = text.floor_char_boundary(head);
    let tail = text.ceil_char_boundary(text.len().saturating_sub(tail));
    let kept =
        if head < tail { format!("{}…{}", &text[..head], &text[tail..]) } else { text.into() };
    let mut characters: Vec<char> =
        kept.chars().map(|c| if is_space(c) { ' ' } else { c }).collect();
    characters.dedup_by(|next, previous| *next == ' ' && *previous == ' ');
    characters.into_iter().collect()
}
