//! The words of a page with their boxes, for comparing it with a browser's.

use std::ops::Range;

use blitz_dom::Node;
use egui::{Rangef, Rect};
use parley::PositionedLayoutItem;
use recto_tree::is_space;
use rustc_hash::FxHashMap;

use super::editing::role;
use super::geometry::{inline_layout, tag, text_corner};
use super::{Dom, Handle};

/// A run of characters between white space, with its first box.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub text: String,
    pub bounds: Rect,
}

/// A character of a text node, as it was laid out.
struct PlacedCluster {
    written: Range<usize>,
    /// The top of its line.
    line: f32,
    bounds: Rect,
}

type PlacedText = FxHashMap<Handle, Vec<PlacedCluster>>;

impl Dom {
    /// The words that are laid out, in the order of the document.
    pub fn words(&self) -> Vec<Word> {
        let placed = self.placed_text();
        let mut words = Vec::new();
        self.collect_words(self.root(), &placed, &mut words);
        words.retain(|word| word.bounds.width() > 0.0);
        words
    }

    fn collect_words(&self, parent: Handle, placed: &PlacedText, words: &mut Vec<Word>) {
        let is_text = |&child: &Handle| self.own_text(child).is_some();
        let is_added = |node: &Node| {
            tag(node) == "recto-missing"
                || role(node).is_some_and(|role| !matches!(role, "lines" | "raw" | "folded"))
        };
        let mut children = self.children(parent).to_vec();
        children.retain(|&child| !self.document.get_node(child).is_some_and(is_added));
        for run in children.chunk_by(|a, b| is_text(a) && is_text(b)) {
            if is_text(&run[0]) {
                self.split_into_words(run, placed, words);
            } else if self.pictures.contains_key(&run[0]) {
                words.extend(self.drawn_words(run[0]));
            } else {
                self.collect_words(run[0], placed, words);
            }
        }
    }

    /// Adds the words of neighbouring text nodes.
    fn split_into_words(&self, run: &[Handle], placed: &PlacedText, words: &mut Vec<Word>) {
        let mut text = String::new();
        let mut first_line: Option<(f32, Rect)> = None;
        let mut finish = |text: String, first_line: Option<(f32, Rect)>| {
            words.extend(first_line.map(|(_, bounds)| Word { text, bounds }));
        };
        for &node in run {
            let clusters = placed.get(&node).map_or(&[][..], Vec::as_slice);
            for (offset, c) in self.own_text(node).unwrap_or("").char_indices() {
                if is_space(c) {
                    finish(std::mem::take(&mut text), first_line.take());
                    continue;
                }
                text.push(c);
                let index = clusters.partition_point(|cluster| cluster.written.end <= offset);
                let Some(cluster) = clusters.get(index).filter(|it| it.written.contains(&offset))
                else {
                    continue;
                };
                let (line, bounds) = first_line.get_or_insert((cluster.line, cluster.bounds));
                // A change of direction ends the first box, and so does a first letter.
                let is_beside = bounds.x_range().expand(0.5).intersects(cluster.bounds.x_range());
                let follows_letter = self.end_of_first_letter(node) == Some(offset);
                if *line == cluster.line
                    && is_beside
                    && (!follows_letter || text.len() == c.len_utf8())
                {
                    *bounds = bounds.union(cluster.bounds);
                } else {
                    *line = f32::NAN;
                }
            }
        }
        finish(text, first_line);
    }

    /// The content of a text node as the result has it.
    pub fn own_text(&self, node: Handle) -> Option<&str> {
        let given = &self.document.get_node(node)?.text_data()?.content;
        Some(self.originals.get(&node).map_or(given, |(original, _)| original))
    }

    fn placed_text(&self) -> PlacedText {
        let mut placed = PlacedText::default();
        for node in self.inline_roots() {
            let Some(lines) = self.lines(node.id) else { continue };
            for (line, fonts) in lines.lines.into_iter().zip(font_boxes(node)) {
                for cluster in line.clusters {
                    let Some((text, written)) = cluster.written else { continue };
                    let font = fonts.iter().find(|it| it.x_range().contains(cluster.x.center()));
                    let y = font.map_or(line.y, Rect::y_range);
                    let bounds = Rect::from_x_y_ranges(cluster.x, y);
                    let cluster = PlacedCluster { written, line: line.y.min, bounds };
                    placed.entry(text).or_default().push(cluster);
                }
            }
        }
        // Right-to-left text comes in the order of the screen.
        placed.values_mut().for_each(|clusters| clusters.sort_by_key(|it| it.written.start));
        placed
    }
}

/// For each line with text, a box as tall as the font around each stretch in one style.
fn font_boxes(node: &Node) -> Vec<Vec<Rect>> {
    let Some(layout) = inline_layout(node) else { return Vec::new() };
    let lines = layout.lines().filter(|line| line.runs().any(|run| !run.is_empty()));
    let boxes = lines.map(|line| {
        let boxes = line.items().filter_map(|item| {
            let PositionedLayoutItem::GlyphRun(run) = item else { return None };
            let font = run.run().font_metrics();
            let x = Rangef::new(run.offset(), run.offset() + run.advance());
            let y = Rangef::new(run.baseline() - font.ascent, run.baseline() + font.descent);
            Some((Rect::from_x_y_ranges(x, y) / layout.scale()).translate(text_corner(node)))
        });
        boxes.collect()
    });
    boxes.collect()
}
