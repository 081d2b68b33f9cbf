//! Where nodes are written and how they are spelled, in the text that saving would write.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use url::Url;

use super::locate::{Segment, SiblingRange};
use super::{Document, Point};
use crate::Parsed;
use crate::read::expand::Instance;
use crate::read::lexical::attributes;
use crate::read::parsed::{Spelling, offset_in_tag};
use crate::read::places::Lines;
use crate::read::store::SourceId;
use crate::read::syntax::{PieceId, Span};
use crate::storage::writer::Writer;
use recto_tree::{Error, Location, Result};
use recto_tree::{NodeId, NodeKind};

/// The layouts that have been worked out, because each takes a pass over its file.
#[derive(Default)]
pub(super) struct Layouts(Mutex<FxHashMap<SourceId, Layout>>);

/// The text of an edited file, and where its pieces are in it.
struct Layout {
    revision: u64,
    text: String,
    starts: FxHashMap<PieceId, u32>,
    lines: Lines,
}

impl Document {
    /// Where a node is written now. For a node from an internal entity that is the reference.
    pub fn location(&self, node: NodeId) -> Option<Location> {
        self.require(node).ok()?;
        let instance = self.origin(node);
        self.locate(
            instance,
            offset_in_tag(self.tree(), node, self.store.syntax.spelling(instance.piece)),
        )
    }

    /// What is wrong without keeping the rest from being read, such as a missing file.
    pub fn problems(&self) -> Vec<Error> {
        let current = self
            .store
            .sorted_problems()
            .into_iter()
            .filter(|problem| self.store.source_holding(problem.instance.piece).is_some());
        let placed =
            current.map(|problem| problem.error.clone().moved_to(self.locate(problem.instance, 0)));
        self.store.prolog_warnings().chain(placed).collect()
    }

    /// The includes that failed, and the elements that hold one or an entity that was not expanded.
    pub fn gaps(&self) -> Vec<NodeId> {
        let nodes = self.store.gaps().into_iter().flat_map(|piece| self.index.nodes(piece));
        nodes.filter(|&node| self.tree().contains(node)).collect()
    }

    /// A copy that can be read, with the same node ids.
    pub fn snapshot(&self) -> Parsed {
        let mut spelling =
            Spelling { files: self.files(), gaps: self.gaps(), ..Spelling::default() };
        let mut starts = FxHashMap::default();
        for source in self.store.file_sources() {
            let layout = self.layout(source);
            let start = spelling.text.len() as u32;
            starts.extend(layout.starts.into_iter().map(|(piece, at)| (piece, start + at)));
            spelling.text.push_str(&layout.text);
            let span = Span { start, end: spelling.text.len() as u32 };
            spelling
                .parts
                .extend(self.store[source].url.clone().map(|url| (url, span, layout.lines)));
        }
        let start = |index| {
            let written = self.store.written(self.origin(NodeId::from_index(index as u32)));
            self.start_of(written.piece, &starts).unwrap_or_default()
        };
        spelling.starts = (0..self.view.origins.len()).map(start).collect();
        Parsed {
            tree: self.tree().clone(),
            warnings: self.problems(),
            dtd: self.dtd().clone(),
            is_assembled: !self.store.assembly.is_empty(),
            spelling: Arc::new(spelling),
        }
    }

    /// The text of the main file.
    pub fn text(&self) -> String {
        self.store.file_text(SourceId::MAIN)
    }

    /// The text of the main file, an external entity or an included file.
    pub fn text_of(&self, url: &Url) -> Option<String> {
        let (_, &source) = self.store.files.iter().find(|((read, _), _)| **read == *url)?;
        Some(self.store.file_text(source))
    }

    /// A node as it is spelled, with LF line ends: references and includes in it are not expanded.
    pub fn source_of(&self, node: NodeId) -> String {
        let syntax = &self.store.syntax;
        let tree = self.tree();
        if !tree.contains(node) {
            return String::new();
        }
        let piece = self.origin(node).piece;
        let mut writer = Writer::new(syntax);
        match tree.kind(node) {
            NodeKind::Text => {
                return self
                    .locator()
                    .range_of(node)
                    .map(|siblings| self.spell(&siblings))
                    .unwrap_or_default();
            }
            NodeKind::Attribute => {
                let tag = syntax.spelling(piece);
                let written =
                    attributes(tag).find(|written| written.name == tree.name(node).qualified());
                return written
                    .map(|written| tag[written.start..=written.value.end].to_string())
                    .unwrap_or_default();
            }
            _ => writer.piece(piece),
        }
        writer.finish()
    }

    /// What lies between two points of one parent, as it is spelled. An entity or include that
    /// lies wholly between them is given as its reference.
    pub fn source_of_range(&self, from: Point, to: Point) -> Result<String> {
        Ok(self.spell(&self.locator().range_between(from, to)?))
    }

    fn spell(&self, siblings: &SiblingRange) -> String {
        let syntax = &self.store.syntax;
        let segments = self.locator().segments(siblings);
        let range = &siblings.range;
        let mut writer = Writer::new(syntax);
        let divided_at = |at: usize| {
            segments.iter().find(|segment| segment.range.start < at && at < segment.range.end)
        };
        let write_part = |writer: &mut Writer, segment: &Segment| {
            let written = |at: usize| {
                syntax.written_length(
                    segment.instance.piece,
                    at.clamp(segment.range.start, segment.range.end) - segment.range.start,
                )
            };
            let piece = syntax[segment.instance.piece];
            writer.part(
                piece.kind,
                piece.span.part(written(range.start)..written(range.end)),
                None,
            );
        };
        if let Some(first) = divided_at(range.start).filter(|_| !range.is_empty()) {
            write_part(&mut writer, first);
        }
        for instance in self.locator().pieces(siblings, true) {
            writer.piece(instance.piece);
        }
        if let Some(last) = divided_at(range.end).filter(|last| last.range.start >= range.start) {
            write_part(&mut writer, last);
        }
        writer.finish()
    }

    fn locate(&self, instance: Instance, offset: usize) -> Option<Location> {
        if let Some(piece) = self.store.fragments.whole_of(instance.piece) {
            let syntax = &self.store.syntax;
            let skipped = syntax[instance.piece].span.start - syntax[piece].span.start;
            return self.locate(Instance { piece, ..instance }, offset + skipped as usize);
        }
        let written = self.store.written(instance);
        let source = self.store.source_holding(written.piece)?;
        let file = &self.store[source];
        if file.revision == 0 && written.piece != file.body.top {
            return self.store.locate(instance, offset);
        }
        let mut layouts = self.layouts.0.lock().unwrap_or_else(PoisonError::into_inner);
        if layouts.get(&source).is_none_or(|layout| layout.revision != file.revision) {
            layouts.insert(source, self.layout(source));
        }
        let layout = &layouts[&source];
        let start = self.start_of(written.piece, &layout.starts)? as usize;
        let at = start + if written == instance { offset } else { 0 };
        Some(layout.lines.locate(file.url.as_ref()?, &layout.text, at))
    }

    /// A piece inside an element that was copied whole is as far from its start as it was.
    pub(super) fn start_of(&self, piece: PieceId, starts: &FxHashMap<PieceId, u32>) -> Option<u32> {
        let syntax = &self.store.syntax;
        let mut enclosing = syntax.ancestors_or_self(piece);
        let (outer, start) = enclosing.find_map(|outer| Some((outer, starts.get(&outer)?)))?;
        Some(start + syntax[piece].span.start.checked_sub(syntax[outer].span.start)?)
    }

    /// A file's text, and the starts that [`Document::start_of`] needs.
    pub(super) fn text_with_starts(&self, source: SourceId) -> (String, FxHashMap<PieceId, u32>) {
        let mut writer = Writer::for_file(&self.store, source);
        writer.starts = Some(FxHashMap::default());
        writer.piece(self.store[source].body.top);
        let starts = writer.starts.take().unwrap_or_default();
        (writer.finish(), starts)
    }

    fn layout(&self, source: SourceId) -> Layout {
        let (text, starts) = self.text_with_starts(source);
        Layout { revision: self.store[source].revision, text, starts, lines: Lines::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    #[test]
    fn writing_a_file_visits_only_the_pieces_around_its_edits() {
        let section = format!("<s>{}</s>", "<p>text</p>".repeat(30));
        let text = format!("<a>{}</a>", section.repeat(30));
        let url = "file:///a.xml".parse().unwrap();
        let mut document = Document::from_text(&text, &url, &Loader::new()).unwrap();
        let last = document.tree().last_descendant_or_self(NodeId::ROOT);
        document.splice(last, 4..4, "!").unwrap();
        let layout = document.layout(SourceId::MAIN);
        assert_eq!(layout.text, text.replace("</p></s></a>", "!</p></s></a>"));
        assert!(layout.starts.len() < 70, "{}", layout.starts.len());
    }
}
