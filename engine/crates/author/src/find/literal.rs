//! Finding plain text, whichever way its accents and spaces are encoded.

use std::ops::Range;

use recto_tree::{NodeId, Tree};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use crate::command::Query;
use crate::model::{Position, Selection};

pub(super) struct Literal {
    query: Query,
    /// The query's text, in the form in which it is compared.
    needle: String,
}

impl Literal {
    pub fn new(query: &Query) -> Self {
        let mut needle = String::new();
        fold(&query.text, query.match_case, &mut needle, |_, _| {});
        Self { query: query.clone(), needle }
    }

    pub fn matches(&self, tree: &Tree, passage: &[NodeId]) -> Vec<Selection> {
        let Self { query, needle } = self;
        let mut folded =
            String::with_capacity(passage.iter().map(|&node| tree.text(node).len()).sum());
        for &node in passage {
            fold(tree.text(node), query.match_case, &mut folded, |_, _| {});
        }
        if needle.is_empty() || !folded.contains(needle) {
            return Vec::new();
        }
        let ranges = folded.match_indices(needle).map(|(at, _)| at..at + needle.len());
        locate(tree, passage, query, &folded, ranges)
    }
}

/// Finds the source text for `ranges` of a passage's folded form. A range that would cut a
/// grapheme, or a word when whole words are wanted, has none.
///
/// It folds the passage a second time, because a table of all its graphemes would take forty times
/// the memory of its text.
fn locate(
    tree: &Tree,
    passage: &[NodeId],
    query: &Query,
    folded: &str,
    ranges: impl Iterator<Item = Range<usize>>,
) -> Vec<Selection> {
    let continues_word = |at: usize| {
        query.whole_words && folded[at..].starts_with(|c: char| c.is_alphanumeric() || c == '_')
    };
    let mut ranges = ranges.peekable();
    let mut matches = Vec::new();
    // The match that has begun, as far as it has come, and where its folded form ends.
    let mut open: Option<(Selection, usize)> = None;
    let mut follows_word = false;
    let mut refolded = String::with_capacity(folded.len());
    for &node in passage {
        fold(tree.text(node), query.match_case, &mut refolded, |at, bytes| {
            if let Some(at) = at {
                if let Some((found, end)) = open.take_if(|(_, end)| *end <= at) {
                    matches.extend((end == at && !continues_word(at)).then_some(found));
                }
                while let Some(range) = ranges.next_if(|range| range.start <= at) {
                    let start = Selection::caret(Position::Text { node, offset: bytes.start });
                    open = (range.start == at && !follows_word).then_some((start, range.end));
                }
                follows_word = continues_word(at);
            }
            if let Some((found, _)) = &mut open {
                found.focus = Position::Text { node, offset: bytes.end };
            }
        });
    }
    matches.extend(open.filter(|&(_, end)| end == folded.len()).map(|(found, _)| found));
    matches
}

/// Appends the form of `text` in which it is compared. `note` is told of each grapheme: where its
/// form starts, unless it has none, and its bytes in `text`.
fn fold(
    text: &str,
    match_case: bool,
    folded: &mut String,
    mut note: impl FnMut(Option<usize>, Range<usize>),
) {
    let mut add = |at: usize, grapheme: &str| {
        let start = folded.len();
        match grapheme {
            "\u{AD}" | "\u{200B}" | "\u{2060}" => {}
            _ if grapheme.chars().all(char::is_whitespace) => {
                folded.extend((!folded.ends_with(' ')).then_some(' '))
            }
            "’" | "‘" => folded.push('\''),
            "“" | "”" => folded.push('"'),
            "\u{2010}" | "\u{2011}" => folded.push('-'),
            _ if grapheme.len() == 1 => {
                folded.push_str(grapheme);
                folded[start..]
                    .get_mut(..usize::from(!match_case))
                    .into_iter()
                    .for_each(str::make_ascii_lowercase);
            }
            _ if match_case => folded.extend(grapheme.nfd()),
            _ => folded.extend(
                grapheme.nfd().flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c }),
            ),
        }
        note((folded.len() > start).then_some(start), at..at + grapheme.len());
    };
    if text.is_ascii() {
        (0..text.len()).for_each(|at| add(at, &text[at..=at]));
    } else {
        text.grapheme_indices(true).for_each(|(at, grapheme)| add(at, grapheme));
    }
}
