//! How a file's authors lay out their paragraphs, read from its text.

use std::ops::RangeInclusive;

use recto_tree::is_space;
use recto_xml::scan::{TokenKind, tokens};

use super::sentences::parts_sentences;
use crate::model::vocabulary::{PARAGRAPH, is_block_name};
use crate::model::{advance, indent_of};

/// The widths that people wrap at.
const WIDTHS: RangeInclusive<usize> = 40..=160;
/// This many lines of prose show a file's habits well enough.
const SAMPLE_LINES: usize = 3000;
/// A line of prose that is longer than this shows that nobody has wrapped it.
const LONG_LINE: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Habits {
    /// `None` if lines are as long as their text.
    pub width: Option<usize>,
    /// Whether each sentence starts a line.
    pub breaks_after_sentences: bool,
    pub has_two_spaces_after_sentences: bool,
    /// The second line of a paragraph whose text starts beside its tag.
    pub hanging_indent: Option<Indent>,
    /// The text of a paragraph whose tag has a line to itself.
    pub padded_indent: Option<Indent>,
}

/// Where a paragraph's text stands, compared with the line of its start tag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Indent {
    /// At the left margin, however deep the tag is.
    Flush,
    Deeper(String),
}

impl Habits {
    /// `None` if the file has too little prose to tell.
    pub fn of(text: &str) -> Option<Self> {
        let sample = Sample::of(text);
        let breaks_after_sentences =
            sample.sentence_breaks >= 2 && sample.sentence_breaks >= 3 * sample.run_on_sentences;
        let habits = Self {
            width: sample.width(),
            breaks_after_sentences,
            has_two_spaces_after_sentences: 2 * sample.double_spaces > sample.run_on_sentences,
            hanging_indent: commonest(&sample.hanging_indents),
            padded_indent: commonest(&sample.padded_indents),
        };
        let is_unwrapped = sample.line_widths.iter().any(|&width| width > LONG_LINE);
        (is_unwrapped || habits != Self::default()).then_some(habits)
    }
}

impl Indent {
    pub fn under(&self, tag_indent: &str) -> String {
        match self {
            Self::Flush => String::new(),
            Self::Deeper(step) => format!("{tag_indent}{step}"),
        }
    }
}

#[derive(Default)]
struct Sample {
    line_widths: Vec<usize>,
    /// For each break in a sentence, the widths at which filling would have made it.
    breaks: Vec<RangeInclusive<usize>>,
    sentence_breaks: usize,
    /// The sentences that start in the middle of a line.
    run_on_sentences: usize,
    /// Those of them that follow two spaces.
    double_spaces: usize,
    hanging_indents: Vec<Indent>,
    padded_indents: Vec<Indent>,
}

/// The place that the reading of a file has reached.
#[derive(Default)]
struct Reader<'a> {
    /// The names of the blocks around it.
    blocks: Vec<&'a str>,
    line_start: usize,
    line_has_prose: bool,
    /// Whether there has been text since the last tag of a block.
    is_amid_text: bool,
    /// Whether a paragraph has started on this line.
    is_first_line: bool,
}

impl Sample {
    fn of(text: &str) -> Self {
        let mut sample = Self::default();
        let mut reader = Reader::default();
        let mut name = "";
        let mut opener = TokenKind::Text;
        for token in tokens(text) {
            let start = token.range.start;
            let spelling = &text[token.range];
            match token.kind {
                TokenKind::StartTagOpen | TokenKind::EndTagOpen | TokenKind::DeclarationOpen => {
                    opener = token.kind
                }
                TokenKind::TagName => name = spelling.rsplit(':').next().unwrap_or(spelling),
                TokenKind::Close if is_block_name(name) && !text[..start].ends_with('/') => {
                    reader.pass_block_tag(name, opener)
                }
                TokenKind::Text => sample.read_text(&mut reader, text, start, spelling),
                _ => {}
            }
            if let Some(at) = spelling.rfind('\n') {
                reader.line_start = start + at + 1;
            }
            if sample.line_widths.len() >= SAMPLE_LINES {
                break;
            }
        }
        sample
    }

    /// Reads the character data that is at `start` in the file.
    fn read_text(&mut self, reader: &mut Reader, file: &str, start: usize, data: &str) {
        let is_prose = reader.blocks.last().is_some_and(|name| PARAGRAPH.has(name));
        let mut after_word = true;
        for (at, c) in data.char_indices() {
            let line = &file[reader.line_start..start + at];
            let rest = || file[start + at..].trim_start_matches(is_space);
            if c == '\n' {
                self.end_line(reader, line.trim_end(), &file[start + at + 1..], is_prose);
                reader.line_start = start + at + 1;
            } else if !is_space(c) {
                reader.line_has_prose |= is_prose;
                reader.is_amid_text = true;
            } else if c == ' ' && is_prose && after_word && !line.is_empty() {
                let stays_on_line =
                    !file[start + at..].trim_start_matches(' ').starts_with(is_space);
                if stays_on_line && parts_sentences(line, rest()) {
                    self.run_on_sentences += 1;
                    self.double_spaces += usize::from(data[at..].starts_with("  "));
                }
            }
            after_word = !is_space(c);
        }
    }

    fn end_line(&mut self, reader: &mut Reader, line: &str, following: &str, is_prose: bool) {
        let width = advance(0, line);
        let has_prose = std::mem::take(&mut reader.line_has_prose);
        // A line of one word could not have been made shorter.
        if has_prose && line.trim_start().contains(' ') {
            self.line_widths.push(width);
        }
        let is_first_line = std::mem::take(&mut reader.is_first_line);
        let next = following.trim_start_matches([' ', '\t']);
        if !is_prose || !continues_prose(next) {
            return;
        }
        if is_first_line {
            let deeper = indent_of(following).strip_prefix(indent_of(line));
            let flush = indent_of(following).is_empty().then_some(Indent::Flush);
            let indents = match reader.is_amid_text {
                true => &mut self.hanging_indents,
                false => &mut self.padded_indents,
            };
            indents.extend(deeper.map(|step| Indent::Deeper(step.into())).or(flush));
        }
        if has_prose && parts_sentences(line, next) {
            self.sentence_breaks += 1;
        } else if has_prose {
            self.breaks.push(width..=width + advance(0, first_word(next)));
        }
    }

    /// The width that explains the most breaks, and that the fewest lines exceed.
    fn width(&self) -> Option<usize> {
        let score = |width: usize| {
            let explained = self.breaks.iter().filter(|widths| widths.contains(&width)).count();
            explained.saturating_sub(self.line_widths.iter().filter(|&&line| line > width).count())
        };
        let is_customary = |width: usize| width.is_multiple_of(10) || width == 72;
        // The last of equals is taken, so the narrowest wins.
        let best = WIDTHS.rev().max_by_key(|&width| (score(width), is_customary(width)));
        best.filter(|&width| score(width) > 0)
    }
}

impl<'a> Reader<'a> {
    fn pass_block_tag(&mut self, name: &'a str, opener: TokenKind) {
        match opener {
            TokenKind::StartTagOpen => self.blocks.push(name),
            TokenKind::EndTagOpen => drop(self.blocks.pop()),
            _ => {}
        }
        self.is_amid_text = false;
        self.is_first_line = opener == TokenKind::StartTagOpen && PARAGRAPH.has(name);
    }
}

/// Whether a line that starts like this goes on with the words of the line before.
fn continues_prose(line: &str) -> bool {
    let Some(tag) = line.strip_prefix('<') else { return !line.starts_with(is_space) };
    let name = tag.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    !name.is_empty() && !is_block_name(name)
}

/// The text up to the first white space outside a tag.
fn first_word(line: &str) -> &str {
    let mut is_in_tag = false;
    let ends_word = |c: char| {
        is_in_tag = c == '<' || is_in_tag && c != '>';
        c == '\n' || is_space(c) && !is_in_tag
    };
    &line[..line.find(ends_word).unwrap_or(line.len())]
}

fn commonest(indents: &[Indent]) -> Option<Indent> {
    let mut counts: Vec<(&Indent, usize)> = Vec::new();
    for indent in indents {
        match counts.iter_mut().find(|(known, _)| *known == indent) {
            Some((_, count)) => *count += 1,
            None => counts.push((indent, 1)),
        }
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(indent, _)| indent.clone())
}
