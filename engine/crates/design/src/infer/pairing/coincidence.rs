//! Tells matches that are meant from those that are there by chance, as a quantity of 1 is in
//! `border="1"` or in the number of a row.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Policy;
use super::choose::{Choice, SlotMatch};
use super::slot_class::SlotClass;
use crate::infer::examples::corpus::Corpus;
use crate::infer::examples::forest::Forest;
use recto_tree::{NodeKind, is_blank};

/// Whether a match is too long to be chance. One that fills its whole slot may be shorter.
pub fn is_significant(targets: &Forest, piece: &SlotMatch) -> bool {
    let matched = &targets[piece.slot].text[piece.range.clone()];
    let size = matched.chars().count();
    let letters = matched.chars().filter(|c| c.is_alphabetic()).count();
    if is_whole(targets, piece) { size > 3 || letters > 1 } else { size > 4 || letters > 2 }
}

/// Drops each short match that the rest of its column does not bear out.
pub fn drop_coincidences(corpus: &Corpus, choices: &mut Vec<Choice>, policy: Policy) {
    let Corpus { sources, targets, vocabulary, .. } = corpus;
    let Some(first) = choices.first() else { return };
    let column = |choice: &Choice| SlotClass::column(targets, choice.piece.slot);
    let target_root = targets.root_of(first.piece.slot);
    let source_root = sources.root_of(first.node);
    let slots_in_column =
        (target_root..targets[target_root].end).filter(|&at| !is_blank(&targets[at].text));
    let slots_in_column = tally(slots_in_column.map(|slot| SlotClass::column(targets, slot)));
    let nodes_by_signature =
        tally((source_root..sources[source_root].end).map(|at| sources.signature(at)));
    // A node that is matched twice in one slot counts once.
    let mut seen = FxHashSet::default();
    let distinct: Vec<&Choice> =
        choices.iter().filter(|choice| seen.insert((choice.piece.slot, choice.node))).collect();
    let links_in_column =
        tally(distinct.iter().map(|choice| (column(choice), sources.signature(choice.node))));
    let coarse = |choice: &Choice| {
        (SlotClass::coarse(targets, choice.piece.slot), sources.signature(choice.node))
    };
    let named =
        |choice: &Choice| (targets.label(choice.piece.slot), sources.signature(choice.node));
    let same_named = tally(distinct.iter().copied().map(named));
    let links_nearby = tally(distinct.into_iter().map(coarse));
    let uses = tally(choices.iter().map(|choice| choice.node));
    choices.retain(|choice| {
        let Choice { piece, node, is_sure } = *choice;
        let slot = &targets[piece.slot];
        let signature = sources.signature(node);
        let is_only_use = uses[&node] == 1;
        let count = links_in_column[&(column(choice), signature)];
        let is_whole = is_whole(targets, piece);
        // Usual: most nodes of this signature go to such slots, or most of this column comes from
        // them.
        let is_usual = links_nearby[&coarse(choice)] * 2 > nodes_by_signature[&signature]
            || count > 1 && count * 2 > slots_in_column[&column(choice)];
        // An attribute may also be borne out by attributes of its name on other elements.
        let is_usual = is_usual
            || slot.kind == NodeKind::Attribute
                && is_only_use
                && same_named[&named(choice)] * 2 > nodes_by_signature[&signature];
        let is_common_here = count * 2 >= slots_in_column[&column(choice)];
        let is_content = is_only_use && slot.kind == NodeKind::Text;
        if is_sure {
            return true;
        }
        if is_significant(targets, piece) {
            let is_long = piece.range.len() >= 8 && (is_whole || !policy.is_cautious);
            // The first item may be shown once more, as the latest news is.
            let is_lead = slots_in_column[&column(choice)] == 1
                && !is_whole
                && sources.ancestors_or_self(node).all(|at| sources[at].index == 1);
            return is_only_use
                || is_long
                || is_lead
                || is_usual && (is_common_here || !policy.is_cautious);
        }
        // Punctuation matches almost anywhere, and so needs the most support.
        if !slot.text[piece.range.clone()].contains(char::is_alphanumeric) {
            return is_whole && is_usual
                || is_only_use && (is_whole || is_usual || vocabulary.is_inline(sources, node));
        }
        match policy.is_cautious {
            true => {
                is_usual && (is_common_here || is_content && (is_whole || piece.range.len() > 2))
            }
            false => {
                is_content
                    || is_usual
                        && (is_common_here || is_only_use || nodes_by_signature[&signature] == 1)
            }
        }
    });
}

fn is_whole(targets: &Forest, piece: &SlotMatch) -> bool {
    piece.range.len() == targets[piece.slot].text.trim().len()
}

/// How often each item occurs.
pub fn tally<T: Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> FxHashMap<T, usize> {
    let mut counts = FxHashMap::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}
