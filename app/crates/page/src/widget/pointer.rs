//! Clicks, drags and links.

use egui::{CursorIcon, PointerButton, Pos2, Response};
use percent_encoding::percent_decode_str;
use recto_author::{Position, Selection};
use recto_tree::NodeId;
use recto_xslt::Provenance;
use unicode_segmentation::UnicodeSegmentation;

use super::input::Press;
use super::paragraph::{Content, Glyph, SAME_PLACE};
use super::reader::Spot;
use super::reveal::MARGIN;
use super::{Event, Turn};
use crate::preview::Mirror;
use crate::preview::tags::tag;

/// A selection that is being dragged out.
#[derive(Clone, Copy)]
pub struct Drag {
    /// By characters, words or paragraphs: 1, 2 or 3.
    clicks: u8,
    /// What the press selected.
    start: [Position; 2],
}

/// Generated text that was clicked. Typing is refused until the caret is moved.
pub struct Refusal {
    pub event: Event,
    pub node: NodeId,
    /// The selection that the click made; `None` until the editor has told.
    pub selection: Option<Option<Selection>>,
}

impl Turn<'_> {
    pub(super) fn press(&mut self, press: Press) {
        let point = self.page.to_page(press.at);
        let caret = &mut self.page.caret;
        (caret.refusal, caret.drag, caret.column) = (None, None, None);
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
            self.select_at(press, point, node);
            self.report_click(point, node);
        }
        self.events.extend(is_menu.then_some(Event::Menu(press.at)));
    }

    pub(super) fn drag(&mut self, at: Pos2) {
        let Some(Drag { clicks, start }) = self.page.caret.drag else { return };
        let point = self.page.to_page(self.page.frame.rect.clamp(at));
        let Some(spot) = self.reader().spot_near(point) else { return };
        let [from, to] = self.unit_at(spot, point, clicks);
        let is_backward = from.compare(start[0], self.view.source).is_lt();
        let (anchor, focus) = if is_backward { (start[1], from) } else { (start[0], to) };
        if self.view.selection != Some(Selection { anchor, focus }) {
            self.page.caret.refusal = None;
            self.remember(spot);
            self.select(Selection { anchor, focus });
        }
    }

    /// Shows what a click would do.
    pub(super) fn hover(&self, response: &Response) {
        let Some(at) = response.hover_pos() else { return };
        let point = self.page.to_page(at);
        let preview = &self.page.preview;
        let link = preview.node_at(point).and_then(|node| link_around(preview.shown(), node));
        let follows = !self.view.editable || response.ctx.input(|input| input.modifiers.command);
        let content = self.reader().glyph_at(point).map(|(_, glyph)| &glyph.content);
        response.ctx.set_cursor_icon(match content {
            _ if link.is_some() && follows => CursorIcon::PointingHand,
            Some(Content::Generated | Content::Object(_)) => CursorIcon::Default,
            _ => CursorIcon::Text,
        });
        if let Some(link) = link.filter(|_| !follows) {
            let key = response.ctx.format_modifiers(egui::Modifiers::COMMAND);
            response.clone().on_hover_text_at_pointer(format!("{key}+click opens {link}"));
        }
    }

    fn select_at(&mut self, press: Press, point: Pos2, node: Option<NodeId>) {
        let tree = &self.page.preview.shown().tree;
        let is_picture = |node| matches!(tag(tree, node), "img" | "object" | "svg");
        if node.is_some_and(|node| tree.ancestors_or_self(node).any(is_picture)) {
            return;
        }
        let under = self.reader().glyph_at(point);
        let extended = self.view.selection.filter(|_| press.modifiers.shift);
        let spot = self.reader().spot_near(point);
        let Some(spot) = spot.filter(|spot| under.is_none_or(|(i, _)| i == spot.paragraph)) else {
            return;
        };
        let start = match (extended, under) {
            (Some(selection), _) => [selection.anchor; 2],
            (_, Some((_, glyph @ Glyph { content: Content::Object(_), .. })))
                if press.count < 3 && !is_beside(glyph, spot, point) =>
            {
                glyph.ends(self.view.source).unwrap_or([spot.stop.position; 2])
            }
            _ => self.unit_at(spot, point, press.count),
        };
        let focus = if extended.is_some() { spot.stop.position } else { start[1] };
        self.page.caret.drag = Some(Drag { clicks: press.count, start });
        self.remember(spot);
        self.select(Selection { anchor: start[0], focus });
    }

    fn report_click(&mut self, point: Pos2, node: Option<NodeId>) {
        let reader = self.reader();
        let mirror = self.page.preview.shown();
        let glyph = reader.glyph_at(point).map(|(_, glyph)| glyph);
        let Some(node) = node else { return };
        let source = mirror.tree.ancestors_or_self(node).find_map(|outer| mirror.source_of(outer));
        let clicked = Event::Clicked { output: mirror.id, node, source };
        let made_by = match mirror.provenance(node) {
            Some(&Provenance::Element { source, site }) => Some((source, site)),
            _ => None,
        };
        let is_selecting = self.view.selection.is_some_and(|s| !s.is_caret(self.view.source))
            && self.page.caret.drag.is_some();
        let generated = glyph.filter(|glyph| !matches!(glyph.content, Content::Text(..)));
        let generated = generated.and_then(|glyph| {
            let spot = reader.spot_near(point).filter(|_| self.page.caret.drag.is_some());
            if spot.is_some_and(|spot| is_beside(glyph, spot, point)) {
                return None;
            }
            let (source, site) = glyph.generator().or(made_by)?;
            Some((Event::Generated { source, site }, glyph.node?))
        });
        self.events.push(clicked);
        if let Some((event, node)) = generated {
            self.events.push(event.clone());
            self.page.caret.refusal =
                (!is_selecting).then_some(Refusal { event, node, selection: None });
        }
    }

    /// The place, word or paragraph that a number of clicks select at a spot.
    fn unit_at(&self, spot: Spot, point: Pos2, clicks: u8) -> [Position; 2] {
        let paragraph = self.reader().paragraph(spot.paragraph);
        let under = self.reader().glyph_at(point).filter(|(index, _)| *index == spot.paragraph);
        let beside = spot.stop.shown.saturating_sub(usize::from(spot.stop.is_trailing));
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
        ends.unwrap_or([spot.stop.position; 2])
    }

    fn is_selected(&self, point: Pos2) -> bool {
        let glyph = self.reader().glyph_at(point);
        glyph.is_some_and(|(_, glyph)| self.selected().is_some_and(|ends| ends.hold(glyph)))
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
            Some(target) => preview.scroll_to_node(target, MARGIN),
            None if fragment.is_empty() => preview.scroll_to(Pos2::ZERO),
            None => return,
        }
        self.settle();
        // The caret comes along, or the next key would scroll back.
        let reader = self.reader();
        let target = target.unwrap_or(NodeId::ROOT);
        let spot = reader.preview.shown().tree.ancestors_or_self(target).find_map(|outer| {
            let inside = reader.inside(outer).into_iter();
            let below = |&i: &usize| reader.bounds(i).bottom() > reader.preview.visible().top();
            inside.filter(below).find_map(|index| reader.paragraph_edge(index, false))
        });
        if let Some(spot) = spot {
            self.select_to(None, spot);
        }
    }
}

/// Whether a click on a glyph is on the half of it that touches the spot.
fn is_beside(glyph: &Glyph, spot: Spot, point: Pos2) -> bool {
    (point.x - spot.stop.x).abs() <= glyph.x.span() / 2.0 + SAME_PLACE
}

fn link_around(mirror: &Mirror, node: NodeId) -> Option<&str> {
    let tree = &mirror.tree;
    let mut links = tree.ancestors_or_self(node).filter(|&outer| tag(tree, outer) == "a");
    links.find_map(|link| tree.attribute(link, "href"))
}
