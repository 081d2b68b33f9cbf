//! The lines of a box of text as plain data, with each character traced to its text node.
//!
//! Blitz hands Parley one string for a box, with white space collapsed and case changed, and does
//! not keep where each part came from. So the string is aligned with the text nodes again here.

use std::ops::Range;

use blitz_dom::Node;
use blitz_dom::node::{ListItemLayoutPosition, Marker, TextBrush};
use egui::{Rangef, Vec2};

use super::geometry::{tag, text_corner};
use super::{Dom, Handle};

const TAB_STOP: usize = 8;

/// The laid-out text of one box.
pub struct Lines {
    /// The text as it is shown.
    pub text: String,
    pub is_rtl: bool,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub y: Rangef,
    /// Where the text of the line starts.
    pub start: f32,
    /// From left to right.
    pub clusters: Vec<Cluster>,
}

/// What a reader takes for one character.
pub struct Cluster {
    pub x: Rangef,
    pub is_rtl: bool,
    /// Its place in [`Lines::text`].
    pub shown: Range<usize>,
    /// The text node and the bytes that it stands for: for a space, all that collapsed into it.
    pub written: Option<(Handle, Range<usize>)>,
}

/// One shown character, and the part of a text node that it stands for.
struct ShownChar {
    shown: usize,
    node: Handle,
    written: Range<usize>,
}

struct Alignment<'a> {
    dom: &'a Dom,
    text: &'a str,
    at: usize,
    chars: Vec<ShownChar>,
}

impl Dom {
    /// The lines of a box from [`Dom::text_boxes`].
    pub fn lines(&self, text_box: Handle) -> Option<Lines> {
        let node = self.document.get_node(text_box)?;
        let inline = node.element_data()?.inline_layout_data.as_ref()?;
        let at = marker_length(node);
        let mut alignment = Alignment { dom: self, text: &inline.text, at, chars: Vec::new() };
        alignment.align_inside(node);

        let corner = text_corner(node);
        let scale = inline.layout.scale();
        let lines = inline.layout.lines().map(|line| alignment.line(&line, corner, scale));
        let lines = lines.filter(|line| !line.clusters.is_empty());
        let is_rtl = inline.layout.is_rtl();
        Some(Lines { text: inline.text.clone(), is_rtl, lines: lines.collect() })
    }
}

/// Replaces each tab by the spaces up to the next tab stop.
pub fn expand_tabs(text: &str) -> String {
    with_widths(text).flat_map(|(_, c, width)| std::iter::repeat_n(untab(c), width)).collect()
}

impl Alignment<'_> {
    fn align_inside(&mut self, node: &Node) {
        let children = node.children.iter().copied();
        for child in node.before().into_iter().chain(children).chain(node.after()) {
            let Some(child) = self.dom.document.get_node(child) else { continue };
            if let Some(data) = child.text_data() {
                self.align_text(child.id, &data.content);
            } else if tag(child) == "br" {
                self.at += usize::from(self.text[self.at..].starts_with('\n'));
            } else if child.is_non_atomic_inline()
                || (!child.has_boxes() && self.dom.style(child.id, "display") == "contents")
            {
                self.align_inside(child);
            }
        }
    }

    fn align_text(&mut self, node: Handle, content: &str) {
        let original = self.dom.originals.get(&node);
        let (content, start) = original.map_or((content, 0), |(text, start)| (text, *start));
        let (node, base) = self.dom.whole_of(node);
        for (offset, written, width) in with_widths(&content[start..]) {
            let offset = base + start + offset;
            let range = offset..offset + written.len_utf8();
            let rest = &self.text[self.at..];
            let is_space = written.is_ascii_whitespace();
            // White space that is not shown has collapsed into the space before it.
            if is_space && !rest.starts_with([written, ' ']) {
                if let Some(last) = self.chars.last_mut()
                    && last.node == node
                    && last.written.end == offset
                    && self.text[last.shown..].starts_with(' ')
                {
                    last.written.end = range.end;
                }
                continue;
            }
            let rest = if is_space { rest } else { rest.trim_ascii_start() };
            self.at = self.text.len() - rest.len();
            let count = match written {
                '\t' if original.is_some() => width,
                _ if is_space || rest.starts_with(written) => 1,
                // `text-transform` has changed it, perhaps into several characters.
                _ => written.to_uppercase().len(),
            };
            for shown in rest.chars().take(count) {
                self.chars.push(ShownChar { shown: self.at, node, written: range.clone() });
                self.at += shown.len_utf8();
            }
        }
    }

    fn written(&self, shown: &Range<usize>) -> Option<(Handle, Range<usize>)> {
        let chars = &self.chars[self.chars.partition_point(|char| char.shown < shown.start)..];
        let first = chars.first()?;
        let same =
            chars.iter().take_while(|char| char.shown < shown.end && char.node == first.node);
        Some((first.node, first.written.start..same.last()?.written.end))
    }

    fn line(&self, line: &parley::Line<'_, TextBrush>, corner: Vec2, scale: f32) -> Line {
        let metrics = line.metrics();
        let page_x = |x: f32| corner.x + (metrics.inline_min_coord + x) / scale;
        let mut clusters: Vec<Cluster> = Vec::new();
        for run in line.runs() {
            let mut visual = run.visual_clusters().peekable();
            let mut left = visual.peek().and_then(parley::Cluster::visual_offset).unwrap_or(0.0);
            for cluster in visual {
                let x = Rangef::new(page_x(left), page_x(left + cluster.advance()));
                left += cluster.advance();
                let shown = cluster.text_range();
                let written = self.written(&shown);
                match clusters.last_mut() {
                    // The spaces of one tab, or the two capitals of "ß".
                    Some(last) if written.is_some() && last.written == written => {
                        last.x.max = x.max;
                        last.shown =
                            last.shown.start.min(shown.start)..last.shown.end.max(shown.end);
                    }
                    _ => clusters.push(Cluster { x, is_rtl: cluster.is_rtl(), shown, written }),
                }
            }
        }
        let [top, bottom] =
            [metrics.block_min_coord, metrics.block_max_coord].map(|y| corner.y + y / scale);
        Line { y: Rangef::new(top, bottom), start: page_x(metrics.offset), clusters }
    }
}

/// The bytes at the start of a box's text that are its list marker.
fn marker_length(node: &Node) -> usize {
    let item = node.element_data().and_then(|element| element.list_item_data.as_deref());
    let inside = item.filter(|item| matches!(item.position, ListItemLayoutPosition::Inside));
    inside.map_or(0, |item| match &item.marker {
        Marker::Char(bullet) => bullet.len_utf8(),
        Marker::String(label) => label.trim_ascii().len(),
    })
}

/// Each character with its offset and the columns that it takes.
fn with_widths(text: &str) -> impl Iterator<Item = (usize, char, usize)> {
    text.char_indices().scan(0, |column, (offset, c)| {
        let width = if c == '\t' { TAB_STOP - *column % TAB_STOP } else { 1 };
        *column = if c == '\n' { 0 } else { *column + width };
        Some((offset, c, width))
    })
}

fn untab(c: char) -> char {
    if c == '\t' { ' ' } else { c }
}
