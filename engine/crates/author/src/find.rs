//! Finding and replacing text as a reader sees it: across inline markup and line breaks, and
//! whichever way its accents and spaces are encoded.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::editor::Editor;
use super::markup::clean;
use super::prose::passages;
use super::shape::Kind;
use super::spot::{Span, Spot};
use super::{Position, Query, Selection};
use recto_tree::Result;
use recto_tree::{NodeId, Tree};

/// Every match, in document order.
pub fn find(tree: &Tree, query: &Query) -> Vec<Selection> {
    let mut needle = String::new();
    fold(&query.text, query.match_case, &mut needle, |_, _| {});
    if needle.is_empty() {
        return Vec::new();
    }
    let mut matches = Vec::new();
    let mut folded = String::new();
    for passage in passages(tree, NodeId::ROOT, Kind("/")) {
        folded.clear();
        for &node in &passage {
            fold(tree.text(node), query.match_case, &mut folded, |_, _| {});
        }
        if folded.contains(&needle) {
            matches.extend(find_in(tree, &passage, query, &needle));
        }
    }
    matches.sort_by(|a: &Selection, b| a.anchor.compare(b.anchor, tree));
    matches
}

impl Editor<'_> {
    /// Gives the place after the first replacement, if there is one.
    pub fn replace_all(&mut self, query: &Query, replacement: &str) -> Result<Option<Spot>> {
        let tree = self.tree();
        let replacement = clean(replacement);
        let spans: Vec<Span> =
            find(tree, query).into_iter().map(|found| Span::of(tree, found)).collect();
        let pieces: Vec<Vec<_>> =
            spans.iter().map(|&span| self.shape().running_text(span)).collect();
        // From the end, so that the places of the others hold.
        let mut edits: Vec<_> =
            pieces.iter().flat_map(|pieces| pieces.iter().enumerate()).collect();
        edits.sort_by_key(|(_, (node, range))| std::cmp::Reverse((tree.order(*node), range.start)));
        let mut seen = rustc_hash::FxHashSet::default();
        let mut end = None;
        // A file that is included twice has each match once.
        edits.retain(|(_, (node, range))| {
            let is_shared = self.document.file_of(*node) != self.document.url()
                && self.reference_at(*node, range.start).is_none();
            !is_shared || seen.insert((self.document.location(*node), range.start))
        });
        for (index, (node, range)) in edits {
            let spot = Spot::before(self.tree(), *node).at(range.start);
            let text = if index == 0 { replacement.as_str() } else { "" };
            self.splice(*node, range.clone(), text)?;
            end = Some(self.shed(spot.at(range.start + text.len()))?);
        }
        Ok(end)
    }
}

impl super::shape::Shape<'_> {
    /// The text of a match, less that of the footnotes and index terms that it passes.
    fn running_text(self, span: Span) -> Vec<(NodeId, std::ops::Range<usize>)> {
        let is_apart = |e: NodeId| {
            self.is(e, super::prose::APART) && !self.tree.is_within(span.start.parent, e)
        };
        span.texts(self.tree)
            .filter(|(node, _)| !self.tree.ancestors(*node).any(is_apart))
            .collect()
    }
}

/// A grapheme of the source, and where its folded form starts.
struct Origin {
    folded: usize,
    start: Position,
    end: Position,
}

fn find_in(tree: &Tree, passage: &[NodeId], query: &Query, needle: &str) -> Vec<Selection> {
    let mut folded = String::new();
    let mut origins = Vec::<Origin>::new();
    for &node in passage {
        fold(tree.text(node), query.match_case, &mut folded, |at, range| {
            let [start, end] =
                [range.start, range.end].map(|offset| Position::Text { node, offset });
            match (at, origins.last_mut()) {
                (Some(folded), _) => origins.push(Origin { folded, start, end }),
                (None, Some(last)) => last.end = end,
                (None, None) => {}
            }
        });
    }
    let index = |at: usize| match at == folded.len() {
        true => Some(origins.len()),
        false => origins.binary_search_by_key(&at, |origin| origin.folded).ok(),
    };
    let is_letter = |index: usize| {
        origins.get(index).is_some_and(|o| {
            folded[o.folded..].starts_with(|c: char| c.is_alphanumeric() || c == '_')
        })
    };
    let selection = |(at, _)| {
        let first = index(at)?;
        let next = index(at + needle.len())?;
        let is_inside_word = first > 0 && is_letter(first - 1) || is_letter(next);
        let selection = Selection { anchor: origins[first].start, focus: origins[next - 1].end };
        (!query.whole_words || !is_inside_word).then_some(selection)
    };
    folded.match_indices(needle).filter_map(selection).collect()
}

/// Appends the form of `text` in which it is compared. `note` is told of each grapheme: where its
/// form starts, unless it has none, and its bytes in `text`.
fn fold(
    text: &str,
    match_case: bool,
    folded: &mut String,
    mut note: impl FnMut(Option<usize>, std::ops::Range<usize>),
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
