//! A box of text in terms of the source: what each character stands for, and where a caret can be.

use std::ops::Range;

use egui::{Rangef, Rect};
use recto_author::Position;
use recto_tree::{NodeId, NodeKind, Tree, is_blank};
use recto_xslt::{Origin, Site};

use super::map::TextMap;
use crate::dom::Cluster;
use crate::marks::{Mark, MarkKind, Part};
use crate::projection::WORD_JOINER;
use crate::result::{Mirror, empty_source, tags};

/// Stops that are closer than this, in CSS pixels, are at one place.
pub const SAME_PLACE: f32 = 0.3;

pub struct Paragraph {
    /// The result element that holds the text.
    pub element: NodeId,
    pub text: String,
    pub is_rtl: bool,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub y: Rangef,
    /// From left to right, as are the stops.
    pub glyphs: Vec<Glyph>,
    pub stops: Vec<CaretStop>,
}

/// What a reader takes for one character.
pub struct Glyph {
    pub x: Rangef,
    pub is_rtl: bool,
    /// Its place in [`Paragraph::text`].
    pub shown: Range<usize>,
    /// Its result node, and where that got it.
    pub node: Option<NodeId>,
    pub origin: Option<Origin>,
    pub kind: GlyphKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GlyphKind {
    /// Bytes of a source text node.
    Text(NodeId, Range<usize>),
    /// A source element that shows none of its own text here, such as a cross-reference or the
    /// mark of a footnote. The caret steps over it as a whole.
    Object(NodeId),
    /// The room for a mark. The caret stops on both sides of one in running text.
    Mark { mark: Mark, has_stops: bool },
    /// Nothing that can be edited.
    Generated,
}

/// A place where the caret can be.
#[derive(Clone, Copy, Debug)]
pub struct CaretStop {
    pub position: Position,
    pub x: f32,
    /// Its offset in [`Paragraph::text`].
    pub shown: usize,
    /// Whether it follows its character. One position can be at the end of a row and at the start
    /// of the next, or on both sides of text that runs the other way.
    pub is_trailing: bool,
    /// Whether it is just outside an inline element, and beside no character of its own element.
    pub is_outer: bool,
}

impl Paragraph {
    pub fn new(text_map: TextMap, index: usize) -> Self {
        let TextMap { preview, source, .. } = text_map;
        let text_box = &preview.text_boxes()[index];
        let element = preview.node_of(text_box.handle).unwrap_or(NodeId::ROOT);
        let Some(lines) = preview.lines(text_box) else {
            return Self { element, text: String::new(), is_rtl: false, rows: Vec::new() };
        };
        let mut tracer = Tracer { text_map, element, last_object: None };
        let line_start = lines.lines.first().map_or(0.0, |line| line.start);
        let rows = lines.lines.into_iter().map(|line| Row {
            y: line.y,
            glyphs: tracer.glyphs(line.clusters),
            stops: Vec::new(),
        });
        let mut paragraph =
            Self { element, text: lines.text, is_rtl: lines.is_rtl, rows: rows.collect() };
        for (math, bounds) in preview.formulas_in(text_box) {
            paragraph.add_formula(preview.shown(), source, math, bounds);
        }
        // If the element goes on in the next box, a row after a last line break belongs there.
        let next =
            preview.text_boxes().get(index + 1).and_then(|next| preview.node_of(next.handle));
        paragraph.add_stops(source, (next != Some(element)).then_some(line_start));
        if !paragraph.has_stops()
            && let Some(empty) = empty_source(preview.shown(), source, element)
        {
            paragraph.add_only_stop(Position::start_of(source, empty));
        }
        paragraph.add_outer_stops(text_map);
        paragraph
    }

    pub fn has_stops(&self) -> bool {
        self.rows.iter().any(|row| !row.stops.is_empty())
    }

    /// Every stop, with the index of its row.
    pub fn stops(&self) -> impl Iterator<Item = (usize, CaretStop)> + Clone {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(index, row)| row.stops.iter().map(move |&stop| (index, stop)))
    }

    pub fn glyphs(&self) -> impl Iterator<Item = &Glyph> + Clone {
        self.rows.iter().flat_map(|row| &row.glyphs)
    }

    /// The source positions around what can be edited of a part of the text.
    pub fn ends_of(&self, source: &Tree, shown: Range<usize>) -> Option<[Position; 2]> {
        let inside = self.glyphs().filter(|glyph| shown.contains(&glyph.shown.start));
        let ends = inside.filter_map(|glyph| Some((glyph.shown.start, glyph.ends(source)?)));
        let first = ends.clone().min_by_key(|(shown, _)| *shown)?.1;
        Some([first[0], ends.max_by_key(|(shown, _)| *shown)?.1[1]])
    }

    /// `line_start` is where a row after the last would start, unless another box holds that row.
    fn add_stops(&mut self, source: &Tree, line_start: Option<f32>) {
        let mut after_break = None;
        let mut stops: Vec<Vec<CaretStop>> = Vec::new();
        for row in &self.rows {
            let row_end = row.glyphs.iter().map(|glyph| glyph.shown.end).max();
            let mut found = Vec::new();
            for glyph in &row.glyphs {
                let Some([before, after]) = glyph.ends(source) else { continue };
                // An object of several glyphs has stops only at its two ends.
                let is_edge = |beyond: &dyn Fn(&Glyph) -> bool| {
                    !matches!(glyph.kind, GlyphKind::Object(_))
                        || !self.glyphs().any(|g| g.kind == glyph.kind && beyond(g))
                };
                let start = glyph.shown.start;
                let end = glyph.shown.end;
                let Rangef { min, max } = glyph.x;
                let (leading, trailing) = if glyph.is_rtl { (max, min) } else { (min, max) };
                if is_edge(&|other| other.shown.start < start) {
                    found.push(CaretStop {
                        position: before,
                        x: leading,
                        shown: start,
                        is_trailing: false,
                        is_outer: false,
                    });
                }
                let stop = CaretStop {
                    position: after,
                    x: trailing,
                    shown: end,
                    is_trailing: true,
                    is_outer: false,
                };
                let text = &self.text[start..end];
                let is_last = end == self.text.len();
                if text == "\n" && is_last {
                    after_break = line_start.map(|x| CaretStop { x, ..stop });
                }
                // What follows the space or the break that ends a row is on the next row.
                let ends_row = text == "\n" || (text == " " && Some(end) == row_end && !is_last);
                if !ends_row && is_edge(&|other| other.shown.start > start) {
                    found.push(stop);
                }
            }
            found.sort_by(|a, b| a.x.total_cmp(&b.x));
            stops.push(found);
        }
        for (row, stops) in self.rows.iter_mut().zip(stops) {
            row.stops = stops;
        }
        // A last line break starts a row that takes no room until something is typed in it.
        if let Some(stop) = after_break {
            let above = self.rows.last().map_or(Rangef::point(0.0), |row| row.y);
            let y = Rangef::new(above.max, above.max + above.span());
            self.rows.push(Row { y, glyphs: Vec::new(), stops: vec![stop] });
        }
    }

    /// Puts the caret of an empty element after whatever the stylesheet wrote for it.
    fn add_only_stop(&mut self, position: Position) {
        let is_blank =
            self.text.chars().all(|c| c.is_whitespace() || matches!(c, '\u{200b}' | WORD_JOINER));
        let is_own = |glyph: &&Glyph| !matches!(glyph.kind, GlyphKind::Mark { .. });
        let Some(row) = self.rows.iter_mut().rfind(|row| row.glyphs.iter().any(|it| is_own(&it)))
        else {
            return;
        };
        let own = row.glyphs.iter().filter(is_own).map(|glyph| glyph.x);
        let Some(own) = own.reduce(|left, right| Rangef::new(left.min, right.max)) else { return };
        let x = if is_blank == self.is_rtl { own.max } else { own.min };
        let shown = self.text.len();
        row.stops.push(CaretStop { position, x, shown, is_trailing: true, is_outer: false });
    }
}

impl Row {
    /// The stop nearest to `x`. Of several at one place it is the one that follows a character,
    /// so that typing goes on in that character's style.
    pub fn stop_near(&self, x: f32) -> Option<CaretStop> {
        let distance = |stop: &CaretStop| {
            let drawback = 2.0 * f32::from(stop.is_outer) - f32::from(stop.is_trailing);
            (stop.x - x).abs() + drawback * SAME_PLACE
        };
        self.stops.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The rectangles of the stretches of glyphs that pass a test.
    pub fn stretches(&self, mut test: impl FnMut(&Glyph) -> bool) -> Vec<Rect> {
        let mut stretches: Vec<Rect> = Vec::new();
        for glyph in self.glyphs.iter().filter(|glyph| test(glyph)) {
            match stretches.last_mut() {
                Some(last) if glyph.x.min - last.right() < SAME_PLACE => last.max.x = glyph.x.max,
                _ => stretches.push(Rect::from_x_y_ranges(glyph.x, self.y)),
            }
        }
        stretches
    }
}

impl Glyph {
    /// The source positions before and after it.
    pub fn ends(&self, source: &Tree) -> Option<[Position; 2]> {
        match self.kind {
            GlyphKind::Text(node, ref range) => {
                Some([range.start, range.end].map(|offset| Position::Text { node, offset }))
            }
            GlyphKind::Object(node) => Some(
                [Position::before(source, node), Position::after(source, node)]
                    .map(|position| position.in_text(source)),
            ),
            GlyphKind::Mark { mark, has_stops } => mark.ends(source).filter(|_| has_stops),
            GlyphKind::Generated => None,
        }
    }

    /// The source node and the instruction that it was generated by.
    pub fn generator(&self) -> Option<(Option<NodeId>, Site)> {
        match self.origin? {
            Origin::Generated { source, site } => Some((source, site)),
            Origin::Source { .. } => None,
        }
    }
}

/// Follows the clusters of one paragraph back to the source.
struct Tracer<'a> {
    text_map: TextMap<'a>,
    element: NodeId,
    /// The answer of [`Tracer::object_around`] for the last result node.
    last_object: Option<(NodeId, Option<NodeId>)>,
}

impl Tracer<'_> {
    /// The glyphs of a row. All the blanks that make room for a mark are one.
    fn glyphs(&mut self, clusters: Vec<Cluster>) -> Vec<Glyph> {
        let mut glyphs: Vec<Glyph> = clusters.into_iter().map(|it| self.glyph(it)).collect();
        glyphs.dedup_by(|next, first| {
            let is_same = matches!(first.kind, GlyphKind::Mark { .. }) && next.kind == first.kind;
            if is_same {
                first.x.max = next.x.max;
                first.shown =
                    first.shown.start.min(next.shown.start)..first.shown.end.max(next.shown.end);
            }
            is_same
        });
        for glyph in &mut glyphs {
            if let GlyphKind::Mark { mark, has_stops } = &mut glyph.kind {
                *has_stops = self.is_in_running_text(*mark);
            }
        }
        glyphs
    }

    fn is_in_running_text(&self, Mark { node, kind }: Mark) -> bool {
        let source = self.text_map.source;
        let is_words = |sibling: Option<NodeId>| {
            sibling
                .is_some_and(|it| source.kind(it) == NodeKind::Text && !is_blank(source.text(it)))
        };
        self.text_map.is_inline(node)
            || (kind == MarkKind::Whole
                && source.contains(node)
                && (is_words(source.previous_sibling(node)) || is_words(source.next_sibling(node))))
    }

    fn glyph(&mut self, cluster: Cluster) -> Glyph {
        let TextMap { preview, source, .. } = self.text_map;
        let Cluster { x, is_rtl, shown, written } = cluster;
        let mut glyph =
            Glyph { x, is_rtl, shown, node: None, origin: None, kind: GlyphKind::Generated };
        let Some((handle, range)) = written else { return glyph };
        let range = match preview.part_of(handle, range) {
            Part::Text(range) => range,
            Part::Mark(mark) => {
                return Glyph { kind: GlyphKind::Mark { mark, has_stops: false }, ..glyph };
            }
        };
        glyph.node = preview.node_of(handle);
        let Some(text) = glyph.node else { return glyph };
        let mirror = preview.shown();
        let run = mirror.runs(text).find(|(start, run)| range.start < start + run.len);
        glyph.origin = run.map(|(_, run)| run.origin);
        if self.last_object.is_none_or(|(last, _)| last != text) {
            self.last_object = Some((text, self.object_around(mirror, text)));
        }
        if let Some((_, Some(object))) = self.last_object {
            glyph.kind = GlyphKind::Object(object);
        } else if let Some((start, run)) = run
            && let Origin::Source { node, offset } = run.origin
            && source.contains(node)
            && source.kind(node) == NodeKind::Text
            && !mirror.is_markup(text)
        {
            let end = (range.end - start).min(run.len);
            glyph.kind = GlyphKind::Text(node, offset + range.start - start..offset + end);
        }
        glyph
    }

    /// The source element for which the outermost inline element around `text` was made, if that
    /// is a part of the paragraph's own source and shows none of its text.
    fn object_around(&self, mirror: &Mirror, text: NodeId) -> Option<NodeId> {
        let tree = &mirror.tree;
        let source = self.text_map.source;
        let block = tags::block_around(tree, text);
        let owner = mirror.source_of(block).or(mirror.source_of(self.element))?;
        let is_object = |&(inline, made_at): &(NodeId, NodeId)| {
            let is_own = |origin| {
                matches!(origin, Origin::Source { node, .. }
                    if source.contains(node)
                        && source.kind(node) == NodeKind::Text
                        && source.is_within(node, made_at))
            };
            let mut runs = tree.descendants(inline).flat_map(|inner| mirror.runs(inner));
            source.contains(made_at)
                && source.kind(made_at) != NodeKind::Attribute
                && source.ancestors(made_at).any(|outer| outer == owner)
                && !runs.any(|(_, run)| is_own(run.origin))
        };
        let inlines = tree.ancestors_or_self(text).take_while(|&n| n != block && n != self.element);
        let made = inlines.filter_map(|inline| Some((inline, mirror.source_of(inline)?)));
        made.filter(is_object).last().map(|(_, object)| object)
    }
}
