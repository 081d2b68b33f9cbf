//! Pairs an element's old children with its new ones, and finds the fewest that must move.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::gather::Child;
use crate::forest::TreeEntry;
use crate::fragment::Element;
use recto_tree::{Name, NodeId, NodeKind};

/// Two elements are versions of one another if they have the same name and source node.
pub type Identity = (Name, Option<NodeId>);

pub struct Alignment {
    /// For each new child, the old node that becomes it.
    pub partners: Vec<Option<Partner>>,
    pub leaving: Vec<NodeId>,
}

pub struct Partner {
    pub node: NodeId,
    /// Whether it need not be moved.
    pub stays: bool,
}

pub fn identity_of(element: &Element) -> Identity {
    (element.name, element.source)
}

pub fn align(entry: &TreeEntry, old: &[NodeId], new: &[Child]) -> Alignment {
    let is_equal = |&(&node, child): &(&NodeId, &Child)| is_equal(entry, node, child);
    // Most changes are in one place, so what is equal at both ends needs no table.
    let head = old.iter().zip(new).take_while(is_equal).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_equal).count();
    let old_middle = &old[head..old.len() - tail];
    let new_middle = &new[head..new.len() - tail];

    let mut by_identity: FxHashMap<Identity, VecDeque<usize>> = FxHashMap::default();
    for (index, &node) in old_middle.iter().enumerate() {
        if let Some(element) = entry.made_from(node) {
            by_identity.entry(identity_of(element)).or_default().push_back(index);
        }
    }
    let mut pairs: Vec<Option<usize>> = (new_middle.iter())
        .map(|child| match child {
            Child::Element(element) => by_identity.get_mut(&identity_of(element))?.pop_front(),
            _ => None,
        })
        .collect();
    // Other nodes have no identity, so each takes the old node beside a neighbour's partner.
    let mut is_taken = vec![false; old_middle.len()];
    pairs.iter().flatten().for_each(|&index| is_taken[index] = true);
    for (index, child) in new_middle.iter().enumerate() {
        let after_previous =
            index.checked_sub(1).map_or(Some(0), |previous| pairs[previous].map(|old| old + 1));
        let before_next = pairs
            .get(index + 1)
            .copied()
            .unwrap_or(Some(old_middle.len()))
            .and_then(|old| old.checked_sub(1));
        let fits = |&old: &usize| {
            is_taken.get(old) == Some(&false) && can_become(entry, old_middle[old], child)
        };
        if let Some(old) = after_previous.into_iter().chain(before_next).find(fits) {
            pairs[index] = Some(old);
            is_taken[old] = true;
        }
    }

    // The most partners that are in order already stay, and the rest move.
    let stays = longest_rising(&pairs);
    let kept = |&node: &NodeId| Some(Partner { node, stays: true });
    let middle = pairs
        .iter()
        .zip(stays)
        .map(|(pair, stays)| pair.map(|old| Partner { node: old_middle[old], stays }));
    Alignment {
        partners: old[..head]
            .iter()
            .map(kept)
            .chain(middle)
            .chain(old[old.len() - tail..].iter().map(kept))
            .collect(),
        leaving: old_middle
            .iter()
            .zip(is_taken)
            .filter(|pair| !pair.1)
            .map(|pair| *pair.0)
            .collect(),
    }
}

fn is_equal(entry: &TreeEntry, node: NodeId, child: &Child) -> bool {
    match child {
        Child::Element(new) => {
            entry.made_from(node).is_some_and(|old| identity_of(old) == identity_of(new))
        }
        Child::Text { pieces, .. } => {
            let rest = pieces.iter().try_fold(entry.tree().text(node), |rest, piece| {
                rest.strip_prefix(piece.0.as_str())
            });
            rest == Some("") && can_become(entry, node, child)
        }
        Child::Other(..) => can_become(entry, node, child),
    }
}

/// Whether a node other than an element can be kept for `child`.
fn can_become(entry: &TreeEntry, node: NodeId, child: &Child) -> bool {
    let tree = entry.tree();
    match child {
        Child::Element(_) => false,
        Child::Text { raw, .. } => tree.kind(node) == NodeKind::Text && tree.is_raw(node) == *raw,
        Child::Other(..) => tree.content(node) == child.content(),
    }
}

/// Which of the numbers are in a longest rising subsequence.
fn longest_rising(numbers: &[Option<usize>]) -> Vec<bool> {
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = vec![None; numbers.len()];
    for (index, number) in numbers.iter().enumerate().filter(|entry| entry.1.is_some()) {
        let length = ends.partition_point(|&end| numbers[end] < *number);
        previous[index] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut chosen = vec![false; numbers.len()];
    std::iter::successors(ends.last().copied(), |&index| previous[index])
        .for_each(|index| chosen[index] = true);
    chosen
}
