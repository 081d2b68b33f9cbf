//! Finds the strings of a source inside a string of the target.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::outline::normalize_space;
use recto_tree::{NodeKind, is_space};

/// The strings of one source in a trie, with their white space normalized.
pub struct StringTrie {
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
        let is_edge = |at: usize| at == 0 || at == size || is_edge(chars[at - 1].1, chars[at].1);
        // For each place: the best score up to it, where the last step began, and its string.
        let mut best: Vec<Option<(usize, usize, Option<usize>)>> = vec![None; size + 1];
        best[0] = Some((0, 0, None));
        for start in 0..size {
            let Some((score, ..)) = best[start] else { continue };
            let mut offer = |end: usize, score: usize, string| {
                if best[end].is_none_or(|(known, ..)| known < score) {
                    best[end] = Some((score, start, string));
                }
            };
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
                    offer(end + 1, score + 4 * length - 1, Some(state));
                }
            }
        }
        let offset = |at: usize| chars.get(at).map_or(text.len(), |&(offset, _)| offset);
        let mut matches = Vec::new();
        let mut end = size;
        while let Some((_, start, string)) = best[end].filter(|_| end > 0) {
            matches
                .extend(string.map(|string| Match { range: offset(start)..offset(end), string }));
            end = start;
        }
        matches.reverse();
        matches
    }
}

/// Whether a node's string may be copied: an attribute, an element with text, or a piece of
/// running text. Text that is all of its element goes by the element.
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

fn is_edge(before: char, after: char) -> bool {
    // Scripts from Thai onwards are mostly written without spaces.
    let is_spaced =
        |c: char| c.is_alphanumeric() && (c < '\u{e00}' || c.is_lowercase() || c.is_uppercase());
    !is_spaced(before)
        || !is_spaced(after)
        || before.is_numeric() != after.is_numeric()
        || before.is_lowercase() && after.is_uppercase()
}
