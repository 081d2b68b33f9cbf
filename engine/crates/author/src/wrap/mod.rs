//! Laying out the lines that a command has changed, as the file's authors would have.
//!
//! A line that the file has on disk is never broken, so the diff has only the lines that were
//! edited, and those that they overflow into.

mod fill;
mod habits;
mod sentences;

use std::hash::BuildHasher;
use std::sync::Arc;

use recto_tree::{NodeId, Result};
use recto_xml::{Document, Url};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::editor::Editor;
use crate::model::vocabulary::FOOTNOTE;
use crate::model::{StablePoint, StableSpan, Structure, Textless};
use fill::Filler;
use habits::Habits;

/// How many of a document's files are asked for their habits, when the edited one shows none.
const FILES_TO_ASK: usize = 8;

/// Whether edited lines are wrapped, and at what width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrapping {
    Off,
    /// As each file is: at its own width, after each sentence, or not at all.
    #[default]
    LikeTheFile,
    /// At this many columns.
    At(usize),
}

/// Where the words go that no longer fit on an edited line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    /// More may follow with the next key, and would push words down through the whole paragraph.
    OwnLine,
    /// To the start of the next line, if that has room for them all.
    NextLine,
}

/// What is known of the layout of a document's files.
#[derive(Default)]
pub struct Layouts {
    files: FxHashMap<Url, FileLayout>,
}

/// The selection after wrapping.
pub struct Wrapped {
    pub span: StableSpan,
    /// Where a space before the caret has been left out, because it would have ended a line. It
    /// must be put back if the author goes on typing.
    pub omitted_space: Option<StablePoint>,
}

#[derive(Default)]
struct FileLayout {
    /// The text on disk that the next two were read from.
    base: Option<Arc<str>>,
    habits: Habits,
    lines_on_disk: FxHashSet<u64>,
    /// The lines that were typed here. Saving them does not stop them from being filled.
    typed_lines: FxHashSet<u64>,
}

impl Layouts {
    fn of(&mut self, document: &Document, file: &Url) -> &mut FileLayout {
        let base = document.base_text(file);
        let is_known = self.files.contains_key(file);
        let layout = self.files.entry(file.clone()).or_default();
        if !is_known || base.as_ref().map(Arc::as_ptr) != layout.base.as_ref().map(Arc::as_ptr) {
            let others = std::iter::once_with(|| document.files()).flatten().take(FILES_TO_ASK);
            let texts =
                base.clone().into_iter().chain(others.filter_map(|f| document.base_text(&f)));
            layout.habits = texts.filter_map(|text| Habits::of(&text)).next().unwrap_or_default();
            layout.lines_on_disk = base.iter().flat_map(|text| text.lines()).map(hash).collect();
            layout.base = base;
        }
        layout
    }
}

impl FileLayout {
    fn is_old(&self, line: &str) -> bool {
        let line = hash(line);
        self.lines_on_disk.contains(&line) && !self.typed_lines.contains(&line)
    }

    /// Whether a line has been edited. If so, it is remembered as typed.
    fn note_if_new(&mut self, line: &str) -> bool {
        let is_new = !self.is_old(line);
        self.typed_lines.extend(is_new.then(|| hash(line)));
        is_new
    }
}

impl Editor<'_> {
    /// Wraps the edited lines of each paragraph that the command has touched in `files`, and takes
    /// the blanks off their ends.
    pub fn wrap_lines(
        &mut self,
        span: StableSpan,
        files: &[Url],
        layouts: &mut Layouts,
        wrapping: Wrapping,
        overflow: Overflow,
    ) -> Result<Wrapped> {
        let mut omitted_space = None;
        let mut span = span;
        for block in self.touched_paragraphs() {
            let document = self.document();
            let file = document.file_of(block);
            let Some(lines) = files.contains(file).then(|| document.lines_of(block)).flatten()
            else {
                continue;
            };
            let layout = layouts.of(document, file);
            let changes = Filler::new(self.structure(), block, &lines, layout, wrapping)
                .changes(span.end, overflow);
            if changes.is_empty() {
                continue;
            }
            let tree = self.tree();
            let caret = span.start.text_node(tree).filter(|_| span.is_empty());
            let over_caret = changes.iter().find(|change| {
                Some(change.node) == caret && change.swallows_space_before(span.start.offset)
            });
            if let Some(change) = over_caret {
                // The caret keeps to the end of the word while the lines change.
                span = span.start.at(change.range.start).into();
            }
            let swallows_space = over_caret.is_some();
            let splices = changes.iter().map(|c| (c.node, c.range.clone(), c.text.as_str()));
            span = self.tracking(span, |editor| editor.splice_all(splices.collect()))?;
            if swallows_space {
                omitted_space = Some(span.start);
                // Past the first character of the white space, the page shows the caret after a space.
                span = span.start.at(span.start.offset + 1).into();
            }
        }
        Ok(Wrapped { span, omitted_space })
    }

    /// The blocks of prose that have been edited, in document order.
    fn touched_paragraphs(&self) -> Vec<NodeId> {
        let textless = Textless::default();
        let structure = self.structure().remembering(&textless);
        let tree = self.tree();
        let present = self.touched().iter().filter(|&&node| tree.contains(node));
        let mut blocks: Vec<NodeId> = present.filter_map(|&e| paragraph_of(structure, e)).collect();
        blocks.sort_unstable_by_key(|&block| tree.order(block));
        blocks.dedup();
        blocks
    }
}

/// The block whose lines an element is written on. A footnote shares those of its paragraph.
fn paragraph_of(structure: Structure, element: NodeId) -> Option<NodeId> {
    let outer = structure.enclosing(element, FOOTNOTE).map(|note| structure.parent(note));
    let outer = outer.filter(|&outer| !structure.is_verbatim(outer));
    let block = structure.text_block(outer.unwrap_or(element))?;
    (!structure.is_verbatim(block)).then_some(block)
}

fn hash(line: &str) -> u64 {
    FxBuildHasher.hash_one(line)
}
