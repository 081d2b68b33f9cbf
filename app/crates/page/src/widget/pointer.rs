//! Clicks, drags and links.

use egui::{CursorIcon, PointerButton, Pos2, Response, RichText};
use percent_encoding::percent_decode_str;
use recto_author::{Position, Selection};
use recto_tree::NodeId;
use recto_xslt::Provenance;
use unicode_segmentation::UnicodeSegmentation;

use super::input::Press;
use super::reveal::MARGIN;
use super::{Event, PageFrame};
use crate::result::Mirror;
use crate::result::tags::{is_picture, tag};
use crate::text::CaretPlace;
use crate::text::{Glyph, GlyphKind, SAME_PLACE, formula_source};

/// A selection that is being dragged out.
#[derive(Clone, Copy)]
pub struct Drag {
    /// By characters, words or paragraphs: 1, 2 or 3.
    clicks: u8,
    /// What the press selected.
    start: [Position; 2],
}

/// Generated text that was clicked. Typing is refused until the caret is moved.
pub struct GeneratedClick {
    pub event: Event,
    pub node: NodeId,
    /// The editor's selection in the frame after the click, once that frame has come.
    pub selection: Option<Option<Selection>>,
}

impl PageFrame<'_> {
    pub(super) fn press(&mut self, press: Press) {
        if self.omissions_mark().is_some_and(|mark| mark.contains(press.at)) {
            return;
        }
        self.page.caret.drag = None;
        if press.button != PointerButton::Primary || !self.grip(press) {
            self.click(press);
        }
    }

    pub(super) fn click(&mut self, press: Press) {
        let point = self.page.to_page(press.at);
        let caret = &mut self.page.caret;
        caret.generated_click = None;
        caret.column = None;
        let node = self.page.preview.node_at(point);
        let is_primary = press.button == PointerButton::Primary;
        let link = node.and_then(|node| link_around(self.page.preview.shown(), node));
        if let Some(link) = link.map(str::to_owned)
            && is_primary
            && (press.modifiers.command || !self.view.editable)
        {
            return self.follow_link(&link);
        }
        let is_menu = press.button == PointerButton::Secondary;
        if is_primary || (is_menu && !self.is_selected(point)) {
            let details = node.and_then(|node| self.details_to_toggle(node, point));
            if !self.press_on_mark(press, point) && !self.press_on_formula(press, point) {
                self.select_at(press, point, node);
                self.report_click(point, node, details.is_none());
            }
            if let Some(details) = details.filter(|_| is_primary) {
                self.page.preview.toggle_details(details);
                self.update_layout();
            }
        }
        self.events.extend(is_menu.then_some(Event::Menu(press.at)));
    }

    pub(super) fn drag(&mut self, at: Pos2) {
        if self.drag_grip(at) {
            return;
        }
        let Some(Drag { clicks, start }) = self.page.caret.drag else { return };
        let point = self.page.to_page(self.page.placement.rect.clamp(at));
        let Some(place) = self.text_map().place_near(point) else { return };
        let [from, to] = self.unit_at(place, point, clicks);
        let is_backward = from.compare(start[0], self.view.source).is_lt();
        let (anchor, focus) = if is_backward { (start[1], from) } else { (start[0], to) };
        if self.view.selection != Some(Selection { anchor, focus }) {
            self.page.caret.generated_click = None;
            self.remember(place);
            self.select(Selection { anchor, focus });
        }
    }

    /// Lets the page's CSS see where the pointer is. Only a move counts, so that a key press or a
    /// turn of the wheel costs no second layout.
    pub(super) fn follow_pointer(&mut self, response: &Response) {
        let at = response.hover_pos();
        if std::mem::replace(&mut self.page.pointer, at) != at {
            self.page.preview.point_at(at.map(|at| self.page.to_page(at)));
        }
    }

    /// Shows what a click would do.
    pub(super) fn hover(&self, response: &Response) {
        let Some(at) = response.hover_pos() else { return };
        let point = self.page.to_page(at);
        let preview = &self.page.preview;
        let link = preview.node_at(point).and_then(|node| link_around(preview.shown(), node));
        let follows = !self.view.editable || response.ctx.input(|input| input.modifiers.command);
        let content = self.text_map().glyph_at(point).map(|(_, glyph)| &glyph.kind);
        response.ctx.set_cursor_icon(match content {
            _ if self.is_over_handle(at) => CursorIcon::ResizeNwSe,
            _ if link.is_some() && follows => CursorIcon::PointingHand,
            Some(GlyphKind::Text(..)) | None => CursorIcon::Text,
            Some(_) => CursorIcon::Default,
        });
        if let Some(tip) = self.tip_for_mark(point) {
            response.clone().on_hover_text_at_pointer(RichText::new(tip).monospace());
        } else if let Some(link) = link.filter(|_| !follows) {
            let key = response.ctx.format_modifiers(egui::Modifiers::COMMAND);
            response.clone().on_hover_text_at_pointer(format!("{key}+click opens {link}"));
        }
    }

    /// The `details` element that a click opens or closes. One on the author's own text of a summary
    /// does not close it, so that the text can be edited.
    fn details_to_toggle(&self, node: NodeId, point: Pos2) -> Option<NodeId> {
        let details = self.page.preview.details_of_summary(node)?;
        let under = self.text_map().glyph_at(point).filter(|_| self.view.editable);
        let is_on_text = under.is_some_and(|(_, glyph)| glyph.kind != GlyphKind::Generated);
        (self.page.preview.shown().is_closed(details) || !is_on_text).then_some(details)
    }

    /// Selects the formula at a point, and says whether there is one. A double click edits it.
    fn press_on_formula(&mut self, press: Press, point: Pos2) -> bool {
        let mirror = self.page.preview.shown();
        let under = self.text_map().glyph_at(point).and_then(|(_, glyph)| glyph.node);
        let formula = under.and_then(|node| formula_source(mirror, self.view.source, node));
        let Some(formula) = formula.filter(|_| !press.modifiers.shift) else { return false };
        self.events.extend(under.map(|node| Event::Clicked {
            output: mirror.id,
            node,
            source: None,
        }));
        self.select_node(formula);
        let edits = press.count == 2 && self.view.editable;
        self.events.extend(edits.then_some(Event::EditNode(formula)));
        true
    }

    fn select_at(&mut self, press: Press, point: Pos2, node: Option<NodeId>) {
        let tree = &self.page.preview.shown().tree;
        let shows_picture = |node| is_picture(tag(tree, node));
        if node.is_some_and(|node| tree.ancestors_or_self(node).any(shows_picture)) {
            return;
        }
        let under = self.text_map().glyph_at(point);
        let extended = self.view.selection.filter(|_| press.modifiers.shift);
        let place = self.text_map().place_near(point);
        let Some(place) = place.filter(|place| under.is_none_or(|(i, _)| i == place.paragraph))
        else {
            return;
        };
        let start = match (extended, under) {
            (Some(selection), _) => [selection.anchor; 2],
            (_, Some((_, glyph @ Glyph { kind: GlyphKind::Object(_), .. })))
                if press.count < 3 && !is_beside(glyph, place, point) =>
            {
                glyph.ends(self.view.source).unwrap_or([place.stop.position; 2])
            }
            _ => self.unit_at(place, point, press.count),
        };
        let focus = if extended.is_some() { place.stop.position } else { start[1] };
        self.page.caret.drag = Some(Drag { clicks: press.count, start });
        self.remember(place);
        self.select(Selection { anchor: start[0], focus });
    }

    /// With `explains`, a click on generated text is reported as such.
    fn report_click(&mut self, point: Pos2, node: Option<NodeId>, explains: bool) {
        let text_map = self.text_map();
        let mirror = self.page.preview.shown();
        let glyph = text_map.glyph_at(point).map(|(_, glyph)| glyph);
        let Some(node) = node else { return };
        let source = mirror.tree.ancestors_or_self(node).find_map(|outer| mirror.source_of(outer));
        let clicked = Event::Clicked { output: mirror.id, node, source };
        let made_by = match mirror.provenance(node) {
            Some(&Provenance::Element { source, site }) => Some((source, site)),
            _ => None,
        };
        let is_selecting = self.view.selection.is_some_and(|s| !s.is_caret(self.view.source))
            && self.page.caret.drag.is_some();
        let generated =
            glyph.filter(|glyph| matches!(glyph.kind, GlyphKind::Object(_) | GlyphKind::Generated));
        let generated = generated.and_then(|glyph| {
            let place = text_map.place_near(point).filter(|_| self.page.caret.drag.is_some());
            if place.is_some_and(|place| is_beside(glyph, place, point)) {
                return None;
            }
            let (source, site) = glyph.generator().or(made_by)?;
            Some((Event::Generated { source, site }, glyph.node?))
        });
        self.events.push(clicked);
        if let Some((event, node)) = generated.filter(|_| explains) {
            self.events.push(event.clone());
            self.page.caret.generated_click =
                (!is_selecting).then_some(GeneratedClick { event, node, selection: None });
        }
    }

    /// The place, word or paragraph that a number of clicks select at a place.
    fn unit_at(&self, place: CaretPlace, point: Pos2, clicks: u8) -> [Position; 2] {
        let paragraph = self.text_map().paragraph(place.paragraph);
        let under = self.text_map().glyph_at(point).filter(|(index, _)| *index == place.paragraph);
        let beside = place.stop.shown.saturating_sub(usize::from(place.stop.is_trailing));
        let at = under.map_or(beside, |(_, glyph)| glyph.shown.start);
        let around = |(start, part): (usize, &str)| {
            Some(start..start + part.len()).filter(|range| range.contains(&at))
        };
        let range = match clicks {
            1 => None,
            2 => paragraph.text.split_word_bound_indices().find_map(around),
            _ => (paragraph.text.split('\n'))
                .scan(0, |end, line| Some((std::mem::replace(end, *end + line.len() + 1), line)))
                .find_map(around),
        };
        let ends = range.and_then(|range| paragraph.ends_of(self.view.source, range));
        ends.unwrap_or([place.stop.position; 2])
    }

    pub(super) fn is_selected(&self, point: Pos2) -> bool {
        let glyph = self.text_map().glyph_at(point);
        glyph.is_some_and(|(_, glyph)| self.selected().is_some_and(|ends| ends.contains(glyph)))
    }

    fn follow_link(&mut self, link: &str) {
        let preview = &mut self.page.preview;
        let Ok(mut url) = preview.shown().address.join(link) else { return };
        let fragment = url.fragment().map(|name| percent_decode_str(name).decode_utf8_lossy());
        let fragment = fragment.unwrap_or_default().into_owned();
        let outside = url.clone();
        url.set_fragment(None);
        let Some(mirror) = preview.pages().find(|mirror| mirror.address == url) else {
            let is_absolute = url::Url::parse(link).is_ok();
            return self.events.extend(is_absolute.then_some(Event::Link(outside)));
        };
        let tree = &mirror.tree;
        let is_target = |&node: &NodeId| {
            ["id", "name"].iter().any(|name| tree.attribute(node, name) == Some(&fragment))
        };
        let output = mirror.id;
        let target = tree.descendants(NodeId::ROOT).find(is_target);
        preview.show_output(output);
        match target {
            Some(target) => {
                preview.unfold(target);
                preview.scroll_to_node(target, MARGIN);
            }
            None if fragment.is_empty() => preview.scroll_to(Pos2::ZERO),
            None => return,
        }
        self.update_layout();
        // The caret comes along, or the next key would scroll back.
        let text_map = self.text_map();
        let target = target.unwrap_or(NodeId::ROOT);
        let place = text_map.preview.shown().tree.ancestors_or_self(target).find_map(|outer| {
            let inside = text_map.inside(outer).into_iter();
            let below = |&i: &usize| text_map.bounds(i).bottom() > text_map.preview.visible().top();
            inside.filter(below).find_map(|index| text_map.paragraph_edge(index, false))
        });
        if let Some(place) = place {
            self.select_to(None, place);
        }
    }
}

/// Whether a click on a glyph is on the half of it that touches the place.
fn is_beside(glyph: &Glyph, place: CaretPlace, point: Pos2) -> bool {
    (point.x - place.stop.x).abs() <= glyph.x.span() / 2.0 + SAME_PLACE
}

fn link_around(mirror: &Mirror, node: NodeId) -> Option<&str> {
    let tree = &mirror.tree;
    let mut links = tree.ancestors_or_self(node).filter(|&outer| tag(tree, outer) == "a");
    links.find_map(|link| tree.attribute(link, "href"))
}
