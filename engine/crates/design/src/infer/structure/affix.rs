//! Moves into an item's output the literals that always come just before or after it: the quotation
//! marks around a quote, or the rule under each entry.

use rustc_hash::FxHashMap;

use crate::infer::examples::forest::{Forest, Label, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, each_sequence, each_sequence_mut, top_name};
use recto_tree::{Name, is_blank, is_space};

pub fn absorb(sources: &Forest, vocabulary: &Vocabulary, outlines: &mut [Vec<Part>]) {
    for side in [Side::Before, Side::After] {
        // Taking one affix may uncover another.
        for _ in 0..3 {
            let affixes = find(sources, vocabulary, outlines, side);
            if affixes.is_empty() {
                break;
            }
            for outline in outlines.iter_mut() {
                each_sequence_mut(outline, &mut |parts| take(sources, parts, &affixes, side));
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Before,
    After,
}

impl Side {
    fn step(self, index: usize) -> usize {
        if self == Self::Before { index.wrapping_sub(1) } else { index + 1 }
    }
}

/// An item's label, and the name of the first element in its output.
type ItemOutput = (Label, Name);

/// What has stood on one side of the outputs of one [`ItemOutput`].
#[derive(Default)]
struct Neighbours {
    /// The literal that all of them had there.
    common: Option<Part>,
    times: usize,
    /// Whether another item ever came after the literal.
    is_between_items: bool,
    /// Whether the text of mixed content ever did.
    is_in_text: bool,
}

fn item_output(sources: &Forest, part: &Part) -> Option<(NodeIndex, ItemOutput)> {
    match part {
        Part::Apply(node, body) if sources.is_element(*node) => {
            Some((*node, (sources.label(*node), top_name(body))))
        }
        _ => None,
    }
}

/// The literal that the outputs of each kind always have on this side, if there is one.
fn find(
    sources: &Forest,
    vocabulary: &Vocabulary,
    outlines: &[Vec<Part>],
    side: Side,
) -> FxHashMap<ItemOutput, Part> {
    let mut found: FxHashMap<ItemOutput, Neighbours> = FxHashMap::default();
    let mut visit = |parts: &[Part]| {
        for (index, part) in parts.iter().enumerate() {
            let Some((node, key)) = item_output(sources, part) else { continue };
            let is_literal = |part: &&Part| part.applied().is_none() && part.values().is_empty();
            let beside = parts.get(side.step(index)).filter(is_literal);
            let mut further =
                std::iter::successors(Some(side.step(index)), |&at| Some(side.step(at)));
            let beyond =
                further.by_ref().map_while(|at| parts.get(at)).find(|part| !is_literal(part));
            let beyond = beyond.and_then(Part::applied);
            let seen = found
                .entry(key)
                .or_insert_with(|| Neighbours { common: beside.cloned(), ..Neighbours::default() });
            let both = seen.common.take().zip(beside);
            seen.common = both.and_then(|(common, beside)| shared(common, beside, side));
            seen.times += 1;
            seen.is_between_items |= beyond.is_some();
            seen.is_in_text |= vocabulary.is_inline(sources, node)
                && beyond.is_some_and(|at| !sources.is_element(at));
        }
    };
    outlines.iter().for_each(|outline| each_sequence(outline, &mut visit));
    let affix = |(key, seen): (ItemOutput, Neighbours)| {
        let common =
            seen.common.filter(|part| !matches!(part, Part::Literal(text) if is_blank(text)))?;
        // A literal at the very end of a sequence may as well belong to the parent.
        (seen.is_in_text || seen.is_between_items && seen.times > 1).then_some((key, common))
    };
    found.into_iter().filter_map(affix).collect()
}

/// What two neighbours have in common on the side that touches the item, in whole words.
fn shared(common: Part, beside: &Part, side: Side) -> Option<Part> {
    let (Part::Literal(a), Part::Literal(b)) = (&common, beside) else {
        return (common == *beside).then_some(common);
    };
    let same = |(x, y): &(char, char)| x == y;
    let text: String = match side {
        _ if a == b => return Some(common),
        Side::After => a.chars().zip(b.chars()).take_while(same).map(|(c, _)| c).collect(),
        Side::Before => {
            let reversed: Vec<_> = a.chars().rev().zip(b.chars().rev()).take_while(same).collect();
            reversed.into_iter().rev().map(|(c, _)| c).collect()
        }
    };
    let is_whole = text == *a || text == *b;
    let text = match side {
        _ if is_whole => &text,
        Side::After => text.trim_end_matches(char::is_alphanumeric).trim_end_matches(is_space),
        Side::Before => text.trim_start_matches(char::is_alphanumeric).trim_start_matches(is_space),
    };
    Some(Part::Literal(text.into()))
}

/// Moves the affixes from beside the items in `parts` into them.
fn take(
    sources: &Forest,
    parts: &mut Vec<Part>,
    affixes: &FxHashMap<ItemOutput, Part>,
    side: Side,
) {
    for index in 0..parts.len() {
        let Some(affix) =
            item_output(sources, &parts[index]).and_then(|(_, key)| affixes.get(&key))
        else {
            continue;
        };
        let Some(beside) = parts.get_mut(side.step(index)) else { continue };
        let rest = match (&*beside, affix, side) {
            (Part::Literal(text), Part::Literal(affix), Side::Before) => text.strip_suffix(affix),
            (Part::Literal(text), Part::Literal(affix), Side::After) => text.strip_prefix(affix),
            _ => (beside == affix).then_some(""),
        };
        let Some(rest) = rest else { continue };
        *beside = Part::Literal(rest.into());
        if let Part::Apply(_, body) = &mut parts[index] {
            body.insert(if side == Side::Before { 0 } else { body.len() }, affix.clone());
        }
    }
    parts.retain(|part| !matches!(part, Part::Literal(text) if text.is_empty()));
}
