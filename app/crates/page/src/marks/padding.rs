//! Makes room for marks in the DOM's text, and tells that room from the text again.

use std::ops::Range;
use std::sync::Arc;

use recto_tree::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::Finder;
use super::{Mark, MarkKind, Marking, MarkingState};
use crate::dom::Handle;
use crate::projection::{MountedText, Projection};
use crate::result::{Mirror, empty_source};

/// A figure space is as wide as a digit, which is about this many ems in any font.
const FIGURE_SPACE_WIDTH: f32 = 0.52;
const NO_BREAK_SPACE_WIDTH: f32 = 0.25;

/// Taken for the size of text that has not been styled yet.
const USUAL_FONT_SIZE: f32 = 16.0;

/// The room that the mounted texts have been given.
#[derive(Default)]
pub struct Padding {
    texts: FxHashMap<Handle, PaddedText>,
    /// Counts the changes to the result and to the document.
    generation: u64,
    marking: MarkingState,
    empty_lines: FxHashSet<NodeId>,
}

/// What some bytes of a DOM text node are.
pub enum Part {
    /// These bytes of the text as it was before it was padded.
    Text(Range<usize>),
    Mark(Mark),
}

#[derive(Default)]
struct PaddedText {
    plain: String,
    gaps: Vec<Gap>,
    /// The generation for which the gaps are right.
    generation: Option<u64>,
    /// Whether a patch has given the node new text, without the gaps.
    was_patched: bool,
}

#[derive(Clone, PartialEq)]
struct Gap {
    /// Its offset in the plain text.
    at: usize,
    /// The characters that make its room.
    text: Arc<str>,
    mark: Mark,
}

impl Padding {
    /// Call this for each update, with the DOM text nodes that it has set.
    pub fn note_patches(&mut self, patched: impl Iterator<Item = Handle>) {
        self.generation += 1;
        for handle in patched {
            self.texts.entry(handle).and_modify(|text| text.was_patched = true);
        }
    }

    /// Gives each mounted text room for its marks, and says whether anything has changed. With
    /// `is_pending` the page is behind the document, so texts keep the marks that they have.
    pub fn follow(
        &mut self,
        projection: &mut Projection,
        pages: &[&Mirror],
        marking: Marking,
        is_pending: bool,
    ) -> bool {
        let Some((&mirror, other_pages)) = pages.split_first() else { return false };
        let document = marking.document;
        if std::mem::replace(&mut self.marking, marking.state()) != marking.state() {
            self.generation += 1;
        }
        let mounted = projection.mounted_texts(mirror);
        let empty = |text: &MountedText| empty_source(mirror, document.tree(), text.node);
        let empty_lines = mounted.iter().filter(|text| text.is_filler).filter_map(empty).collect();
        // A new empty line takes over the marks that its neighbours had for it.
        self.generation += u64::from(self.empty_lines != empty_lines);
        self.empty_lines = empty_lines;
        let finder = Finder { marking, mirror, other_pages, empty_lines: &self.empty_lines };
        // The pieces of a long listing share one text, whose marks are found once.
        let mut marks_of: FxHashMap<NodeId, Vec<(usize, Mark)>> = FxHashMap::default();
        let mut earlier = std::mem::take(&mut self.texts);
        let mut has_changed = false;
        for text in &mounted {
            let old = earlier.remove(&text.handle);
            let is_new = old.is_none();
            let mut padded = old.unwrap_or_default();
            let mut present = padded.gaps.clone();
            if is_new || std::mem::take(&mut padded.was_patched) {
                padded.set_plain(projection.unpadded(mirror, text));
                present.clear();
            }
            if padded.generation != Some(self.generation) && (is_new || !is_pending) {
                let marks = match empty(text).filter(|_| text.is_filler) {
                    Some(element) => at_ends(finder.marks_around(element), padded.plain.len()),
                    None => {
                        let all =
                            marks_of.entry(text.node).or_insert_with(|| finder.marks_in(text.node));
                        within(all, text.offset, &padded.plain, mirror.tree.text(text.node).len())
                    }
                };
                let font_size = match marks.is_empty() {
                    true => Some(USUAL_FONT_SIZE),
                    false => projection.font_size_of(text.handle),
                };
                let gap =
                    |(at, mark)| Gap::new(at, mark, marking, font_size.unwrap_or(USUAL_FONT_SIZE));
                padded.gaps = marks.into_iter().map(gap).collect();
                padded.generation = (font_size.is_some() && !is_pending).then_some(self.generation);
            }
            if padded.gaps != present {
                projection.show_text(mirror, text, &padded.text());
                has_changed = true;
            }
            self.texts.insert(text.handle, padded);
        }
        has_changed
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// What the bytes of one character in a DOM text node are.
    pub fn part(&self, handle: Handle, bytes: Range<usize>) -> Part {
        let mut added = 0;
        for gap in self.texts.get(&handle).map_or(&[][..], |text| &text.gaps) {
            let start = gap.at + added;
            let length = gap.text.len();
            if bytes.start < start {
                return Part::Text(bytes.start - added..bytes.end.min(start) - added);
            } else if bytes.start < start + length {
                return Part::Mark(gap.mark);
            }
            added += length;
        }
        Part::Text(bytes.start - added..bytes.end - added)
    }
}

impl PaddedText {
    /// Keeps each gap beside the text that it was beside.
    fn set_plain(&mut self, new: &str) {
        let same = self.plain.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        for gap in &mut self.gaps {
            let opens = matches!(gap.mark.kind, MarkKind::StartTag | MarkKind::EntityStart(_));
            if gap.at > same || (gap.at == same && gap.at > 0 && !opens) {
                gap.at = (gap.at + new.len()).saturating_sub(self.plain.len()).max(same);
            }
            gap.at = new.floor_char_boundary(gap.at);
        }
        self.gaps.sort_by_key(|gap| gap.at);
        new.clone_into(&mut self.plain);
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let mut copied = 0;
        for gap in &self.gaps {
            text.push_str(&self.plain[copied..gap.at]);
            text.push_str(&gap.text);
            copied = gap.at;
        }
        text + &self.plain[copied..]
    }
}

impl Gap {
    fn new(at: usize, mark: Mark, marking: Marking, font_size: f32) -> Self {
        let is_its_own = |(offset, _): &&(usize, Arc<str>)| mark.kind == MarkKind::Deleted(*offset);
        let deleted = marking.deletions_in(mark.node).iter().find(is_its_own);
        let text =
            deleted.map_or_else(|| blanks(mark, marking, font_size).into(), |it| it.1.clone());
        Self { at, text, mark }
    }
}

/// None of them collapses or lets the line break, so a tag stays with its word. The no-break space
/// keeps the others from hanging out of the line. After a whole node the line may break.
fn blanks(mark: Mark, marking: Marking, font_size: f32) -> String {
    let ems = mark.width(marking.document) / font_size.max(4.0) - NO_BREAK_SPACE_WIDTH;
    let figure_spaces = (ems / FIGURE_SPACE_WIDTH).round() as usize;
    let opportunity = (mark.kind == MarkKind::Whole).then_some('\u{200b}');
    std::iter::repeat_n('\u{2007}', figure_spaces).chain(['\u{a0}']).chain(opportunity).collect()
}

fn at_ends([before, after]: [Vec<Mark>; 2], length: usize) -> Vec<(usize, Mark)> {
    let at = |offset| move |mark| (offset, mark);
    before.into_iter().map(at(0)).chain(after.into_iter().map(at(length))).collect()
}

/// The marks that lie in `piece`, which starts at `offset` of a text of `length` bytes.
fn within(all: &[(usize, Mark)], offset: usize, piece: &str, length: usize) -> Vec<(usize, Mark)> {
    let end = offset + piece.len();
    let inside =
        all.iter().filter(|(at, _)| (offset..end).contains(at) || (*at == end && end == length));
    inside.map(|&(at, mark)| (piece.floor_char_boundary(at - offset), mark)).collect()
}
