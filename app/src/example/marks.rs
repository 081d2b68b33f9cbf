//! Where an example's strings and pairs are in its two texts.

use std::ops::Range;

use recto_design::infer::{Example, HandPair, Pair};
use recto_engine::{Location, NodeId, NodeKind, Tree};
use recto_tree::is_blank;
use recto_xml::scan::{self, TokenKind};
use rustc_hash::FxHashMap;

use super::draft::ExampleTexts;

/// A side of an example, as an index.
pub const SOURCE: usize = 0;
pub const TARGET: usize = 1;

pub struct PairMarks {
    example: Example,
    index: usize,
    /// On each side, the bytes of each text and attribute value, in order.
    strings: [Vec<(Range<usize>, NodeId)>; 2],
    pub pairs: Vec<PairMark>,
}

/// A pair, with its bytes on each side.
pub struct PairMark {
    pub ranges: [Range<usize>; 2],
    /// Pairs from source nodes of the same name have the same number, and so the same colour.
    pub group: usize,
    pub pair: Pair,
}

impl PairMarks {
    pub fn new(texts: &ExampleTexts, example: &Example, index: usize, pairs: &[Pair]) -> Self {
        let source = &example.source.tree;
        let target = example.target.tree();
        let strings = [
            strings(&texts.source.text, source, |node| example.source.location(node)),
            strings(&texts.target.text, target, |node| example.target.location(node)),
        ];
        let [in_source, in_target] = strings.each_ref().map(|list| {
            list.iter().map(|(range, node)| (*node, range.clone())).collect::<FxHashMap<_, _>>()
        });
        let mut groups = FxHashMap::default();
        let mark = |pair: &Pair| {
            let inner = source
                .descendants_or_self(pair.source)
                .filter_map(|node| in_source.get(&node).cloned());
            let from = inner.reduce(|first, last| first.start..last.end)?;
            let to = narrowed(
                &texts.target.text,
                in_target.get(&pair.target)?.clone(),
                target.text(pair.target),
                &pair.range,
            );
            let named = source
                .ancestors_or_self(pair.source)
                .find(|&node| source.kind(node) != NodeKind::Text)?;
            let count = groups.len();
            Some(PairMark {
                ranges: [from, to],
                group: *groups.entry(source.name(named)).or_insert(count),
                pair: pair.clone(),
            })
        };
        let pairs =
            pairs.iter().filter(|pair| pair.paths.example == index + 1).filter_map(mark).collect();
        Self { example: example.clone(), index, strings, pairs }
    }

    /// The string that a selection is in, as its bytes and its node.
    pub fn string_at(
        &self,
        side: usize,
        selection: &Range<usize>,
    ) -> Option<&(Range<usize>, NodeId)> {
        let mut touched = self.strings[side].iter().filter(|(range, _)| touches(range, selection));
        touched.next().filter(|_| touched.next().is_none())
    }

    /// The pair of two nodes, or why there can be none.
    pub fn pair_of(&self, source: NodeId, target: NodeId) -> Result<HandPair, String> {
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let from = words(self.example.source.tree.text(source));
        let to = words(self.example.target.tree().text(target));
        if to.contains(&from) {
            return Ok(HandPair::of(&self.example, self.index, source, target));
        }
        let [from, to] = [from, to].map(|text| recto_ui::widgets::excerpt(&text, 30));
        Err(format!("A pair copies a whole string, and “{to}” does not contain “{from}”."))
    }
}

/// Whether a selection overlaps a range, or as a caret, is in it or at its edge.
pub fn touches(range: &Range<usize>, selection: &Range<usize>) -> bool {
    match selection.is_empty() {
        true => (range.start..=range.end).contains(&selection.start),
        false => range.start < selection.end && selection.start < range.end,
    }
}

fn strings(
    text: &str,
    tree: &Tree,
    location: impl Fn(NodeId) -> Option<Location>,
) -> Vec<(Range<usize>, NodeId)> {
    let lines: Vec<usize> =
        std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let file = tree.document_element().and_then(&location).map(|place| place.file);
    let string = |node: NodeId| {
        let place =
            location(node).filter(|place| file.as_ref().is_none_or(|file| *file == place.file))?;
        let line = *lines.get(place.line as usize - 1)?;
        let start = line + text[line..].char_indices().nth(place.column as usize - 1)?.0;
        let range = match tree.kind(node) {
            NodeKind::Text => content(&text[start..]),
            _ => attribute_value(&text[start..])?,
        };
        let inner = &text[start + range.start..start + range.end];
        let start = start + range.start + (inner.len() - inner.trim_start().len());
        Some((start..start + inner.trim().len(), node))
    };
    let is_string = |&node: &NodeId| {
        matches!(tree.kind(node), NodeKind::Text | NodeKind::Attribute)
            && !is_blank(tree.text(node))
    };
    tree.subtree_nodes(NodeId::ROOT).filter(is_string).filter_map(string).collect()
}

/// The text at the start of `rest`, with any CDATA sections in it.
fn content(rest: &str) -> Range<usize> {
    let is_text = |token: &scan::Token| {
        matches!(token.kind, TokenKind::Text | TokenKind::Reference | TokenKind::Cdata)
    };
    0..scan::tokens(rest).take_while(is_text).last().map_or(0, |last| last.range.end)
}

/// The value of the attribute at the start of `rest`. HTML may leave out its quotation marks.
fn attribute_value(rest: &str) -> Option<Range<usize>> {
    let (name, value) = rest.split_once('=').filter(|(name, _)| !name.contains(['<', '>']))?;
    let start = name.len() + 1 + (value.len() - value.trim_start().len());
    match rest[start..].chars().next()? {
        quote @ ('"' | '\'') => Some(start + 1..start + 1 + rest[start + 1..].find(quote)?),
        _ => Some(start..start + rest[start..].find([' ', '\n', '\t', '>'])?),
    }
}

/// The bytes of `text` for a `part` of the string `value`, which is spelled at `whole`. If
/// references hide the part, that is all of it.
fn narrowed(text: &str, whole: Range<usize>, value: &str, part: &Range<usize>) -> Range<usize> {
    let wanted = &value[part.clone()];
    let earlier = value[..part.start].matches(wanted).count();
    let found = text[whole.clone()].match_indices(wanted).nth(earlier);
    found.map_or(whole.clone(), |(at, _)| whole.start + at..whole.start + at + wanted.len())
}

#[cfg(test)]
mod tests {
    use super::super::draft::Draft;

    #[test]
    fn each_pair_of_a_shipped_example_marks_the_same_words_on_both_sides() {
        for index in 0..super::super::SHIPPED.len() {
            let draft = Draft::shipped(index);
            let inference = super::super::inference::infer_from(&draft);
            assert_eq!(inference.derivation.unwrap().warnings, []);
            let texts = &draft.examples[0];
            let pairs = &inference.marks[0].pairs;
            assert!(pairs.len() > 10);
            for [from, to] in pairs.iter().map(|mark| mark.ranges.clone()) {
                assert_eq!(texts.source.text[from], texts.target.text[to]);
            }
        }
    }
}
