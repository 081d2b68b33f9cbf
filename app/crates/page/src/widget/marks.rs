//! Draws the marks that show the source's markup, and answers clicks and keys on them.

use egui::{Color32, FontId, Key, Painter, Pos2, Rect, Shape, Stroke, pos2, vec2};
use recto_author::Position;
use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::Document;

use super::input::Press;
use super::{Event, PageFrame};
use crate::marks::{FONT_SIZE, Mark, MarkKind};
use crate::text::{Glyph, GlyphKind};

/// Marks are opaque, so that they can be read on a page of any colour.
struct Colours {
    fill: Color32,
    ink: Color32,
}

const TAG: Colours = Colours::of([0xe3, 0xe8, 0xf0], [0x4a, 0x56, 0x68]);
const CURRENT: Colours = Colours::of([0xc9, 0xdd, 0xfb], [0x14, 0x47, 0x99]);
const SELECTED: Colours = Colours::of([0x1f, 0x6f, 0xeb], [0xff, 0xff, 0xff]);
const CONDITIONAL: Colours = Colours::of([0xff, 0xe2, 0xae], [0x74, 0x46, 0x00]);
const UNSHOWN: Colours = Colours::of([0xe9, 0xdf, 0xf7], [0x5b, 0x3a, 0x8e]);
const NOTE: Colours = Colours::of([0xf6, 0xf0, 0xb8], [0x5f, 0x58, 0x0c]);
const ENTITY: Colours = Colours::of([0xd5, 0xef, 0xdc], [0x1d, 0x62, 0x35]);

/// A mark's height and the length of a tag's point, in CSS pixels.
const HEIGHT: f32 = 13.0;
const POINT: f32 = 3.5;

/// How many bytes of a node's source its tooltip shows.
const LONGEST_TIP: usize = 400;

impl Colours {
    const fn of(fill: [u8; 3], ink: [u8; 3]) -> Self {
        Self {
            fill: Color32::from_rgb(fill[0], fill[1], fill[2]),
            ink: Color32::from_rgb(ink[0], ink[1], ink[2]),
        }
    }
}

impl<'a> PageFrame<'a> {
    /// The document, if its markup is to be shown.
    pub(super) fn marked_document(&self) -> Option<&'a Document> {
        self.view.document.filter(|_| self.view.shows_markup)
    }

    pub(super) fn draw_markup(&mut self, painter: &Painter) {
        self.page.unshown_on_screen.clear();
        let Some(document) = self.marked_document() else { return };
        let mut unshown = Vec::new();
        for ((index, _), row) in self.text_map().visible_rows() {
            for (glyph, mark) in row.glyphs.iter().filter_map(|it| Some((it, self.mark_of(it)?))) {
                let size = vec2(glyph.x.span() - 1.0, HEIGHT);
                let rect = Rect::from_center_size(pos2(glyph.x.center(), row.y.center()), size);
                let Some(seen) = self.seen_part(index, rect) else { continue };
                let painter = painter.with_clip_rect(seen.expand(1.0));
                let label = mark.label(document);
                let colours = self.colours_of(mark, document);
                draw(&painter, self.page.to_screen(rect), mark.kind, label, &colours);
                unshown.extend((mark.kind == MarkKind::Whole).then_some(mark.node));
            }
        }
        self.page.unshown_on_screen = unshown;
    }

    /// What pointing at a mark tells: how its node, or its start tag, is written.
    pub(super) fn tip_for_mark(&self, point: Pos2) -> Option<String> {
        let document = self.marked_document()?;
        let source = document.tree();
        let mark = self.mark_at(point)?;
        let name = || source.name(mark.node).qualified();
        let mut tip = match mark.kind {
            MarkKind::EntityStart(_) | MarkKind::EntityEnd(_) => {
                format!("&{};", mark.entity(document)?)
            }
            MarkKind::EndTag => format!("</{}>", name()),
            MarkKind::StartTag => {
                let written =
                    |it| format!(" {}=\"{}\"", source.name(it).qualified(), source.text(it));
                format!(
                    "<{}{}>",
                    name(),
                    source.attributes(mark.node).map(written).collect::<String>()
                )
            }
            MarkKind::Whole | MarkKind::Deleted(_) => document.source_of(mark.node),
        };
        if tip.len() > LONGEST_TIP {
            tip.replace_range(tip.floor_char_boundary(LONGEST_TIP).., "…");
        }
        Some(tip)
    }

    /// Selects what the mark at a point stands for, and says whether there is one. A double click
    /// edits that.
    pub(super) fn press_on_mark(&mut self, press: Press, point: Pos2) -> bool {
        let Some((mark, document)) = self.mark_at(point).zip(self.marked_document()) else {
            return false;
        };
        if press.modifiers.shift {
            return false;
        } else if document.tree().kind(mark.node) == NodeKind::Text {
            self.select(mark.selection(document));
        } else {
            self.select_node(mark.node);
        }
        if press.count == 2 && self.view.editable {
            self.events
                .push(mark.entity(document).map_or(Event::EditNode(mark.node), Event::EditEntity));
        }
        true
    }

    /// What Backspace or Delete does beside a mark in running text. It removes an element's tags,
    /// and selects a whole node, which a second press deletes.
    pub(super) fn erase_mark(&self, key: Key) -> Option<Event> {
        let source = self.marked_document()?.tree();
        let side = [Key::Delete, Key::Backspace].iter().position(|&erasing| erasing == key)?;
        let selection =
            self.view.selection.filter(|it| it.is_caret(source) && !self.may_have_edited)?;
        let caret = selection.focus.in_text(source);
        let glyphs = self.caret_paragraph()?.glyphs();
        let mut beside =
            glyphs.filter(|glyph| glyph.ends(source).is_some_and(|ends| ends[side] == caret));
        let Mark { node, kind } = beside.find_map(|glyph| self.mark_of(glyph))?;
        Some(if kind == MarkKind::Whole { Event::SelectNode(node) } else { Event::Unwrap(node) })
    }

    fn mark_at(&self, point: Pos2) -> Option<Mark> {
        let (_, glyph) = self.text_map().glyph_at(point)?;
        // A click on its very edge is meant for the place beside it.
        self.mark_of(glyph).filter(|_| glyph.x.shrink(1.5).contains(point.x))
    }

    /// `None` also for deleted text, and for a mark whose node an edit has just removed.
    fn mark_of(&self, glyph: &Glyph) -> Option<Mark> {
        let GlyphKind::Mark { mark, .. } = glyph.kind else { return None };
        let is_markup = !matches!(mark.kind, MarkKind::Deleted(_));
        (is_markup && self.view.source.contains(mark.node)).then_some(mark)
    }

    fn colours_of(&self, mark: Mark, document: &Document) -> Colours {
        let source = document.tree();
        let is_selected = || {
            let whole = || mark.selection(document);
            self.view.marked.is_some_and(|marked| source.is_within(mark.node, marked))
                || self.selected().is_some_and(|selected| selected.covers(whole()))
        };
        let current =
            self.view.selection.map(|selection| Position::element(selection.focus, source));
        match mark.kind {
            _ if is_selected() => SELECTED,
            MarkKind::EntityStart(_) | MarkKind::EntityEnd(_) => ENTITY,
            _ if mark.is_conditional(source) => CONDITIONAL,
            MarkKind::Whole if is_note(source, mark.node) => NOTE,
            MarkKind::Whole => UNSHOWN,
            _ if current == Some(mark.node) => CURRENT,
            _ => TAG,
        }
    }
}

fn is_note(source: &Tree, node: NodeId) -> bool {
    !source.is_element(node) || source.name(node).local() == "remark"
}

/// The marks at the two ends of something point at what is between them.
fn draw(painter: &Painter, rect: Rect, kind: MarkKind, label: String, colours: &Colours) {
    let zoom = rect.height() / HEIGHT;
    let point = vec2((POINT * zoom).min(rect.width()), 0.0);
    let mut room = rect;
    painter.add(match kind {
        MarkKind::Whole | MarkKind::Deleted(_) => {
            Shape::rect_filled(rect, 3.0 * zoom, colours.fill)
        }
        MarkKind::StartTag | MarkKind::EntityStart(_) => {
            room.max.x -= point.x / 2.0;
            let corners = [
                rect.left_top(),
                rect.right_top() - point,
                rect.right_center(),
                rect.right_bottom() - point,
                rect.left_bottom(),
            ];
            Shape::convex_polygon(corners.into(), colours.fill, Stroke::NONE)
        }
        MarkKind::EndTag | MarkKind::EntityEnd(_) => {
            let corners = [
                rect.left_center(),
                rect.left_top() + point,
                rect.right_top(),
                rect.right_bottom(),
                rect.left_bottom() + point,
            ];
            // Without a label, it needs an edge to be seen.
            let edge = Stroke::new(1.0, colours.ink.gamma_multiply(0.3));
            Shape::convex_polygon(corners.into(), colours.fill, edge)
        }
    });
    if label.is_empty() {
        return;
    }
    let lay_out =
        |size: f32| painter.layout_no_wrap(label.clone(), FontId::proportional(size), colours.ink);
    let mut text = lay_out(FONT_SIZE * zoom);
    // The room is made of the page's own characters, and in a narrow font can be a little short.
    let share = (room.width() - 2.0) / text.size().x;
    if share < 1.0 {
        text = lay_out((FONT_SIZE * zoom * share).floor().max(4.0));
    }
    painter.galley(room.center() - text.size() / 2.0, text, colours.ink);
}
