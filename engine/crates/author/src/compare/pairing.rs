//! Which of the elements in a changed run are the same ones, edited.

use recto_tree::{NodeId, NodeKind};
use rustc_hash::FxHashSet;

use super::items::{Item, Version};
use crate::model::vocabulary::{ADMONITION, LIST, LITERAL, PARAGRAPH, SECTION, VERBATIM};

/// How many elements ahead a partner is looked for, and how many words of each are compared.
const REACH: usize = 40;
const SAMPLE_WORDS: usize = 200;

/// The share of their words that two elements must have in common: those of one name, and others.
const ALIKE: f32 = 0.4;
const NEARLY_EQUAL: f32 = 0.8;

pub struct Pair {
    pub old_index: usize,
    pub new_index: usize,
    pub old: NodeId,
    pub new: NodeId,
}

struct Candidate<'a> {
    index: usize,
    element: NodeId,
    name: &'static str,
    id: Option<&'a str>,
    words: FxHashSet<&'a str>,
}

/// The pairs, in the order of both runs.
pub fn pair_elements(
    old: Version,
    old_items: &[Item],
    new: Version,
    new_items: &[Item],
) -> Vec<Pair> {
    if old_items.is_empty() || new_items.is_empty() {
        return Vec::new();
    }
    let olds = candidates(old, old_items);
    let news = candidates(new, new_items);
    let mut pairs = Vec::new();
    let mut first_unpaired = 0;
    let mut next = 0;
    for (position, old) in olds.iter().enumerate() {
        let Some(at) = likest(old, &news[next..]).map(|at| next + at) else { continue };
        pairs.extend(by_position(&olds[first_unpaired..position], &news[next..at]));
        pairs.push(Pair::of(old, &news[at]));
        first_unpaired = position + 1;
        next = at + 1;
    }
    pairs.extend(by_position(&olds[first_unpaired..], &news[next..]));
    pairs
}

impl Pair {
    fn of(old: &Candidate, new: &Candidate) -> Self {
        Self { old_index: old.index, new_index: new.index, old: old.element, new: new.element }
    }
}

fn likest(old: &Candidate, news: &[Candidate]) -> Option<usize> {
    if likeness(old, news.first()?).is_some_and(|share| share >= NEARLY_EQUAL) {
        return Some(0);
    }
    let scored =
        news.iter().take(REACH).enumerate().filter_map(|(at, new)| Some((likeness(old, new)?, at)));
    // The last of equals is taken, so the nearest wins.
    scored.rev().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
}

/// If the same kinds of element are in the same order, each has been edited, however much.
fn by_position(olds: &[Candidate], news: &[Candidate]) -> Vec<Pair> {
    let is_same_shape = olds.iter().map(|old| old.name).eq(news.iter().map(|new| new.name));
    olds.iter().zip(news).filter(|_| is_same_shape).map(|(old, new)| Pair::of(old, new)).collect()
}

fn candidates<'a>(version: Version<'a>, items: &[Item]) -> Vec<Candidate<'a>> {
    let structure = version.structure;
    let tree = structure.tree;
    let candidate = |(index, item): (usize, &Item)| {
        let element = item.node.filter(|&node| tree.is_element(node))?;
        let texts = tree.descendants(element).filter(|&node| tree.kind(node) == NodeKind::Text);
        let words = texts.flat_map(|text| tree.text(text).split_ascii_whitespace());
        Some(Candidate {
            index,
            element,
            name: structure.name(element),
            id: structure.id_attribute(element).map(|id| tree.text(id)),
            words: words.take(SAMPLE_WORDS).collect(),
        })
    };
    items.iter().enumerate().filter_map(candidate).collect()
}

/// `None` if the two are not alike enough to be one element.
fn likeness(old: &Candidate, new: &Candidate) -> Option<f32> {
    if old.id.is_some() && old.id == new.id {
        return Some(f32::MAX);
    }
    let common = old.words.intersection(&new.words).count();
    let share = 2.0 * common as f32 / (old.words.len() + new.words.len()).max(1) as f32;
    // A renamed element must be of a kind with the old one, not a new note around a paragraph.
    let stem = |name: &'static str| name.trim_end_matches(|c: char| c.is_ascii_digit());
    let are_akin = stem(old.name) == stem(new.name)
        || [ADMONITION, LIST, SECTION, VERBATIM, PARAGRAPH, LITERAL]
            .iter()
            .any(|kind| kind.has(old.name) && kind.has(new.name));
    let needed = if old.name == new.name { ALIKE } else { NEARLY_EQUAL };
    (are_akin && share >= needed).then_some(share)
}
