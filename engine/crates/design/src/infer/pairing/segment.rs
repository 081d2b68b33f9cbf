//! Finds the strings of a source inside a string of the target.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::outline::normalize_space;
use recto_tree::{NodeKind, is_space};

/// The strings of one source in a trie, with their white space normalized.
pub struct StringTrie {
    /// From a state and a character to the next state. State 0 is the empty string.
    edges: FxHashMap<(usize, char), usize>,
    /// The nodes whose string ends at each state, in document order.
    ends: FxHashMap<usize, Vec<NodeIndex>>,
}

/// A stretch of a target string that is the string of some source nodes.
pub struct Match {
    pub range: Range<usize>,
    /// Names the string, for [`StringTrie::nodes`].
    pub string: usize,
}

/// The best way to cover a text up to some character, by its last piece.
#[derive(Clone, Copy)]
struct Cover {
    score: usize,
    /// The character at which the last piece starts.
    start: usize,
    /// The source string that the last piece is, unless it is literal text.
    string: Option<usize>,
}

impl StringTrie {
    pub fn of(sources: &Forest, root: NodeIndex) -> Self {
        let mut strings = Self { edges: FxHashMap::default(), ends: FxHashMap::default() };
        for node in (root..sources[root].end).filter(|&node| is_value(sources, node)) {
            let mut state = 0;
            for c in normalize_space(&sources.string(node)).chars() {
                let fresh = strings.edges.len() + 1;
                state = *strings.edges.entry((state, c)).or_insert(fresh);
            }
            if state != 0 {
                strings.ends.entry(state).or_default().push(node);
            }
        }
        strings
    }

    pub fn nodes(&self, string: usize) -> &[NodeIndex] {
        &self.ends[&string]
    }

    /// The matches that cover most of `text` in the fewest pieces. A match begins and ends at the
    /// edge of a word, unless it touches another.
    pub fn matches(&self, text: &str, allowed: impl Fn(NodeIndex) -> bool) -> Vec<Match> {
        let chars: Vec<(usize, char)> = text.char_indices().collect();
        let size = chars.len();
        let is_edge =
            |at: usize| at == 0 || at == size || is_word_boundary(chars[at - 1].1, chars[at].1);
        // Dynamic programming, from left to right.
        let mut best: Vec<Option<Cover>> = vec![None; size + 1];
        best[0] = Some(Cover { score: 0, start: 0, string: None });
        for start in 0..size {
            let Some(Cover { score, .. }) = best[start] else { continue };
            let mut offer = |end: usize, score: usize, string| {
                if best[end].is_none_or(|known| known.score < score) {
                    best[end] = Some(Cover { score, start, string });
                }
            };
            // A word may always be passed over as literal text.
            if is_edge(start) {
                offer((start + 1..size).find(|&at| is_edge(at)).unwrap_or(size), score, None);
            }
            let mut state = 0;
            for end in start..size {
                let c = chars[end].1;
                if is_space(c) && end > start && is_space(chars[end - 1].1) {
                    continue;
                }
                let Some(&next) = self.edges.get(&(state, if is_space(c) { ' ' } else { c }))
                else {
                    break;
                };
                state = next;
                let length = end + 1 - start;
                let is_sure = length > 1 || is_edge(start) && is_edge(end + 1);
                if is_sure
                    && self.ends.get(&state).is_some_and(|nodes| nodes.iter().any(|&n| allowed(n)))
                {
                    // Each piece costs a little, so that one long match beats two that cover as
                    // much.
                    offer(end + 1, score + 4 * length - 1, Some(state));
                }
            }
        }
        let offset = |at: usize| chars.get(at).map_or(text.len(), |&(offset, _)| offset);
        let mut matches = Vec::new();
        let mut end = size;
        while let Some(Cover { start, string, .. }) = best[end].filter(|_| end > 0) {
            matches
                .extend(string.map(|string| Match { range: offset(start)..offset(end), string }));
            end = start;
        }
        matches.reverse();
        matches
    }
}

/// Whether a node's string may be copied: an attribute, an element with text, or a piece of mixed
/// content. A text that is all of its element is represented by that element.
fn is_value(sources: &Forest, node: NodeIndex) -> bool {
    match sources[node].kind {
        NodeKind::Attribute => true,
        NodeKind::Element => {
            let is_text =
                |&at: &NodeIndex| sources[at].kind == NodeKind::Text && !sources.is_blank_text(at);
            let has_several = || (node..sources[node].end).filter(is_text).nth(1).is_some();
            sources.has_text(node) && (sources[node].is_leaf || has_several())
        }
        NodeKind::Text => sources[node].parent.is_some_and(|parent| !sources[parent].is_leaf),
        _ => false,
    }
}

fn is_word_boundary(before: char, after: char) -> bool {
    // Scripts from Thai onwards are mostly written without spaces.
    let is_spaced =
        |c: char| c.is_alphanumeric() && (c < '\u{e00}' || c.is_lowercase() || c.is_uppercase());
    !is_spaced(before)
        || !is_spaced(after)
        || before.is_numeric() != after.is_numeric()
        || before.is_lowercase() && after.is_uppercase()
}
