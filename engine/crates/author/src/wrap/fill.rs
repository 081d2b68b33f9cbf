//! Where the edited lines of one paragraph should break.

use std::ops::Range;

use recto_tree::NodeId;
use recto_xml::{ElementLines, WrittenSpace};

use super::habits::Indent;
use super::sentences::parts_sentences;
use super::{FileLayout, Overflow, Wrapping};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{CELL, LITERAL, NameSet, PROSE};
use crate::model::{Direction, StablePoint, Structure, advance, indent_of, last_line};

/// Inlines that are kept on one line besides the literal ones, because tools compare their text.
const UNBROKEN: NameSet = NameSet("indexterm glossterm firstterm citerefentry citation");

/// New white space for a part of a text node.
pub struct Change {
    pub node: NodeId,
    pub range: Range<usize>,
    pub text: String,
    /// The offsets at which a caret would have had a space before it and another after it.
    amid_spaces: Range<usize>,
}

impl Change {
    pub fn swallows_space_before(&self, caret: usize) -> bool {
        self.amid_spaces.contains(&caret)
    }
}

/// Goes through the white space of a paragraph, and decides what each run becomes.
pub struct Filler<'a> {
    structure: Structure<'a>,
    block: NodeId,
    source: &'a ElementLines,
    layout: &'a FileLayout,
    lines: Vec<Line>,
    gaps: Vec<Gap<'a>>,
    width: Option<usize>,
    breaks_after_sentences: bool,
}

struct Line {
    range: Range<usize>,
    is_new: bool,
    /// Whether it may be broken. A row that has all its cells on one line is not.
    is_wrappable: bool,
}

/// White space that DocBook ignores.
struct Gap<'a> {
    space: &'a WrittenSpace,
    text: &'a str,
    /// The index of the line on which it starts.
    line: usize,
    /// The paragraph that it is in, which for a footnote is not the outer one.
    block: NodeId,
    /// Whether it lies between two words, and not beside the tag of a block.
    is_between_words: bool,
}

impl<'a> Filler<'a> {
    pub fn new(
        structure: Structure<'a>,
        block: NodeId,
        source: &'a ElementLines,
        layout: &'a mut FileLayout,
        wrapping: Wrapping,
    ) -> Self {
        let lines = lines_of(source, structure.is(block, CELL), layout);
        let gaps = gaps_of(structure, source, &lines);
        let breaks_after_sentences =
            wrapping != Wrapping::Off && layout.habits.breaks_after_sentences;
        let mut filler = Self {
            structure,
            block,
            source,
            layout,
            lines,
            gaps,
            width: None,
            breaks_after_sentences,
        };
        filler.width = match wrapping {
            Wrapping::Off => None,
            Wrapping::LikeTheFile => filler.layout.habits.width.map(|w| filler.own_width(w)),
            Wrapping::At(width) => Some(width),
        };
        filler
    }

    /// The changes, in document order.
    pub fn changes(&self, caret: StablePoint, overflow: Overflow) -> Vec<Change> {
        let before_caret = self.break_before(caret);
        let text = self.source.text.as_str();
        let mut changes = Vec::new();
        let mut column = 0;
        let mut reached = 0;
        // Whether the line that is being filled has only what overflowed from the one above.
        let mut is_overflow = false;
        for (index, gap) in self.gaps.iter().enumerate() {
            let written = &gap.space.written;
            column = column_after(column, &text[reached..written.start]);
            is_overflow &= !text[reached..written.start].contains('\n');
            reached = written.end;
            let word_end = self.gaps.get(index + 1).map_or(text.len(), |g| g.space.written.start);
            let word = text[reached..word_end].lines().next().unwrap_or_default().trim_end();
            let fits = |space: &str| {
                self.width.is_none_or(|width| advance(advance(column, space), word) <= width)
                    && !(self.breaks_after_sentences
                        && parts_sentences(&text[..written.start], &text[reached..]))
            };
            let replacement = if !gap.text.contains('\n') {
                let can_break = gap.is_between_words && self.lines[gap.line].is_wrappable;
                let line_break = (can_break && !fits(gap.text)).then(|| self.line_break(index));
                is_overflow |= line_break.is_some();
                line_break
            } else {
                // A word that went down with the end tag comes back when more words follow it.
                let is_filled = is_overflow || Some(index) == before_caret && self.width.is_some();
                let joint = self.joint(gap);
                let joins =
                    self.can_join(gap) && (is_filled && fits(joint) || self.was_one_line(gap));
                let moves_down = is_overflow
                    && overflow == Overflow::NextLine
                    && fits(joint)
                    && self.next_line_fits(gap, column + joint.len());
                is_overflow = false;
                if joins || moves_down {
                    Some(joint.to_owned())
                } else {
                    self.restored_indent(index)
                }
            };
            column = column_after(column, replacement.as_deref().unwrap_or(gap.text));
            match replacement {
                Some(replacement) => changes.push(gap.replaced_by(replacement)),
                None => changes.extend(self.trailing_blanks(gap)),
            }
        }
        changes.extend(self.blanks_after_end_tag());
        changes
    }

    /// The gap at which the caret's line starts.
    fn break_before(&self, caret: StablePoint) -> Option<usize> {
        let tree = self.structure.tree;
        let starts_earlier = |gap: &Gap| {
            let end =
                StablePoint::before(tree, gap.space.node).at(gap.space.offset + gap.text.len());
            gap.text.contains('\n') && end.precedes(tree, caret)
        };
        let gaps = tree.is_within(caret.parent, self.block).then_some(&self.gaps)?;
        gaps.iter().rposition(starts_earlier)
    }

    /// In a file that mixes widths, a paragraph that was wrapped wider keeps its own.
    fn own_width(&self, file_width: usize) -> usize {
        let breaks = self.gaps.iter().filter(|gap| gap.is_between_words && gap.text.contains('\n'));
        let wider: Vec<usize> = breaks
            .filter(|gap| !self.lines[gap.line].is_new)
            .map(|gap| advance(0, self.line_text(gap.line)))
            .filter(|&width| width > file_width)
            .collect();
        wider.iter().copied().max().filter(|_| wider.len() >= 2).unwrap_or(file_width)
    }

    /// Whether a gap is the break between two edited lines.
    fn can_join(&self, gap: &Gap) -> bool {
        gap.is_plain_break()
            && self.lines[gap.line..gap.line + 2].iter().all(|line| line.is_wrappable)
    }

    /// Whether all of the line after a gap fits from `column` on.
    fn next_line_fits(&self, gap: &Gap, column: usize) -> bool {
        let next = self.line_text(gap.line + 1).trim_start();
        gap.is_plain_break()
            // Blanks at its end would count as new ones in the diff.
            && !next.ends_with([' ', '\t'])
            && self.width.is_some_and(|width| advance(column, next) <= width)
    }

    /// Whether joining gives a line of the file back, as when what overflowed it has been deleted.
    fn was_one_line(&self, gap: &Gap) -> bool {
        let upper = self.line_text(gap.line).trim_end();
        let lower = self.line_text(gap.line + 1).trim_start();
        self.layout.is_old(&format!("{upper}{}{lower}", self.joint(gap)))
    }

    /// A line end, with the indentation that the paragraph's other lines have or would have.
    fn line_break(&self, index: usize) -> String {
        let gap = &self.gaps[index];
        let is_model = |&other: &usize| {
            let other = &self.gaps[other];
            other.block == gap.block && other.text.contains('\n') && !self.ends_block(other)
        };
        let later = (index..self.gaps.len()).filter(|&other| self.gaps[other].is_between_words);
        let mut models = (0..index).rev().chain(later).filter(is_model);
        // Some editors indent a line further if it starts at or in an inline element.
        let starts_with_words = |&other: &usize| {
            let space = self.gaps[other].space;
            self.structure.parent(space.node) == gap.block
                && !self.source.text[space.written.end..].starts_with('<')
        };
        let Some(model) = models.clone().find(starts_with_words).or_else(|| models.next()) else {
            let aligned = Indent::Deeper(String::new());
            let hanging = self.layout.habits.hanging_indent.as_ref().unwrap_or(&aligned);
            return format!("\n{}", self.indent_under(gap, hanging));
        };
        let indent = last_line(self.gaps[model].text).unwrap_or_default();
        self.restored_indent(model).unwrap_or_else(|| format!("\n{indent}"))
    }

    /// The line of an empty paragraph has no indentation, which would be trailing blanks. The
    /// first words bring it back.
    fn restored_indent(&self, index: usize) -> Option<String> {
        let gap = &self.gaps[index];
        let starts_block = gap.space.offset == 0
            && self.structure.tree.first_child(gap.block) == Some(gap.space.node);
        if gap.text != "\n" || !starts_block || self.ends_block(gap) {
            return None;
        }
        let other_lines = &self.gaps[index + 1..];
        let is_flush = |other: &Gap| other.is_between_words && other.text.ends_with('\n');
        if !self.lines[gap.line + 1].is_new || other_lines.iter().any(is_flush) {
            return None;
        }
        let usual = Indent::Deeper(self.structure.indent_step(gap.block).to_owned());
        let padded = self.layout.habits.padded_indent.as_ref().unwrap_or(&usual);
        let indent = self.indent_under(gap, padded);
        (!indent.is_empty()).then(|| format!("\n{indent}"))
    }

    /// The indentation of the line after that of a paragraph's start tag, on which `gap` lies.
    fn indent_under(&self, gap: &Gap, habit: &Indent) -> String {
        let indent = habit.under(indent_of(self.line_text(gap.line)));
        self.structure.spelled_indent(gap.block, indent)
    }

    /// What takes the place of a gap when its two lines are joined.
    fn joint(&self, gap: &Gap) -> &'static str {
        let text = &self.source.text;
        let written = &gap.space.written;
        let is_double = self.layout.habits.has_two_spaces_after_sentences
            && parts_sentences(&text[..written.start], &text[written.end..]);
        if is_double { "  " } else { " " }
    }

    /// Takes the blanks off the edited lines that end in a gap.
    fn trailing_blanks(&self, gap: &Gap) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut start = gap.space.offset;
        for (index, line) in gap.text.split_inclusive('\n').enumerate() {
            let blanks = line.strip_suffix('\n').unwrap_or_default().len();
            // The file may have such a line elsewhere, so an empty paragraph's is always cleared.
            let is_new = self.lines[gap.line + index].is_new
                || index > 0 && self.structure.is_blank(gap.block);
            if blanks > 0 && is_new {
                let range = start..start + blanks;
                let amid_spaces = if index == 0 { start + 1..range.end + 1 } else { 0..0 };
                changes.push(Change {
                    node: gap.space.node,
                    range,
                    text: String::new(),
                    amid_spaces,
                });
            }
            start += line.len();
        }
        changes
    }

    /// An edited line loses the blanks that it always had after the paragraph, too.
    fn blanks_after_end_tag(&self) -> Option<Change> {
        let tree = self.structure.tree;
        let after = &self.source.text[self.source.element.end..];
        let blanks = after.len() - after.trim_end_matches([' ', '\t']).len();
        if blanks == 0 || !self.lines.last()?.is_wrappable {
            return None;
        }
        let node = tree.ancestors_or_self(self.block).find_map(|outer| tree.next_sibling(outer))?;
        let is_there = !tree.is_element(node) && indent_of(tree.text(node)).len() == blanks;
        is_there.then(|| Change { node, range: 0..blanks, text: String::new(), amid_spaces: 0..0 })
    }

    /// Whether what follows a gap is not the paragraph's text, but its end tag or a block in it.
    fn ends_block(&self, gap: &Gap) -> bool {
        let end = gap.space.offset + gap.text.len();
        let point = StablePoint::before(self.structure.tree, gap.space.node).at(end);
        is_beside_block(self.structure, point, Forward)
    }

    fn line_text(&self, index: usize) -> &str {
        &self.source.text[self.lines[index].range.clone()]
    }
}

impl Gap<'_> {
    /// Whether it ends a line between two words, without an empty line.
    fn is_plain_break(&self) -> bool {
        self.is_between_words && self.text.matches('\n').count() == 1
    }

    fn replaced_by(&self, text: String) -> Change {
        let start = self.space.offset;
        let range = start..start + self.text.len();
        let end = self.text.find('\n').map_or(range.end, |line_end| start + line_end + 1);
        Change { node: self.space.node, range, text, amid_spaces: start + 1..end }
    }
}

fn lines_of(source: &ElementLines, is_cell: bool, layout: &mut FileLayout) -> Vec<Line> {
    let before = &source.text[..source.element.start];
    let after = &source.text[source.element.end..];
    let mut start = 0;
    let mut lines: Vec<Line> = Vec::new();
    for text in source.text.split('\n') {
        let is_new = layout.note_if_new(text);
        lines.push(Line { range: start..start + text.len(), is_new, is_wrappable: is_new });
        start += text.len() + 1;
    }
    let last = lines.len() - 1;
    lines[0].is_wrappable &= !(is_cell && before.contains("</"));
    lines[last].is_wrappable &= after.matches('<').count() == after.matches("</").count();
    lines
}

fn gaps_of<'a>(structure: Structure<'a>, source: &'a ElementLines, lines: &[Line]) -> Vec<Gap<'a>> {
    let tree = structure.tree;
    let mut gaps = Vec::new();
    for spaces in source.spaces.chunk_by(|left, right| left.node == right.node) {
        let node = spaces[0].node;
        let parent = structure.parent(node);
        let block = structure.text_block(parent).filter(|_| !structure.is_verbatim(parent));
        let Some(block) = block else { continue };
        let is_breakable = |inline: NodeId| {
            !structure.is(inline, LITERAL)
                && !structure.is(inline, UNBROKEN)
                && structure.holds_text(inline)
                && tree.name(inline).uri() == tree.name(block).uri()
        };
        let mut inlines = tree.ancestors_or_self(parent).take_while(|&inline| inline != block);
        let is_prose = structure.is(block, PROSE) && inlines.all(is_breakable);
        let start = StablePoint::before(tree, node);
        for space in spaces {
            let text = &source.text[space.written.clone()];
            let is_between_words = is_prose
                && !is_beside_block(structure, start.at(space.offset), Backward)
                && !is_beside_block(structure, start.at(space.offset + text.len()), Forward);
            // A space at which no line can break is a part of the word around it.
            if is_between_words || text.contains('\n') {
                let line = lines.partition_point(|line| line.range.end < space.written.start);
                gaps.push(Gap { space, text, line, block, is_between_words });
            }
        }
    }
    gaps
}

/// Whether the next thing on one side is the tag of a block.
fn is_beside_block(structure: Structure, point: StablePoint, side: Direction) -> bool {
    match point.toward(structure.tree, side) {
        ("", Some(node)) => !structure.is_inline(node) && structure.tree.is_element(node),
        ("", None) => !structure.is_inline(point.parent),
        _ => false,
    }
}

fn column_after(column: usize, text: &str) -> usize {
    match text.rsplit_once('\n') {
        Some((_, last_line)) => advance(0, last_line),
        None => advance(column, text),
    }
}
