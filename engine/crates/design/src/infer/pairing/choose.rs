//! Decides which source node a match means, where several have its string.
//!
//! Three kinds of evidence count: which item the surrounding part of the target came from (its
//! *anchor*), which signature of node similar slots took, and document order.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::coincidence::{drop_coincidences, is_significant, tally};
use super::segment::StringTrie;
use super::slot_class::{Signature, SlotClass};
use super::{Link, Policy};
use crate::infer::examples::corpus::Corpus;
use crate::infer::examples::forest::{Forest, NodeIndex, TEXT};
use recto_tree::NodeKind;

/// A stretch of a slot that equals a string of the source, before a node is chosen for it.
pub struct SlotMatch {
    pub slot: NodeIndex,
    pub range: Range<usize>,
    pub string: usize,
    /// How many matches come before it in its slot.
    pub ordinal: usize,
}

#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub piece: &'a SlotMatch,
    pub node: NodeIndex,
    /// Whether it follows its neighbour in the target just as the node does in the source.
    pub is_sure: bool,
}

/// Where a candidate is, seen from the item that the surrounding target came from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Proximity {
    Elsewhere,
    /// In a neighbouring item, and not yet used in a similar slot.
    Beside,
    /// A field of an item further out.
    Around,
    Inside,
}

/// What speaks for one candidate node. Candidates are compared field by field, so the order of the
/// fields is the order of their weight.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    /// The user paired a node of this signature with a slot of this column.
    is_paired_by_hand: bool,
    is_near: bool,
    /// The slot is the only one of its class, and the node is a field of the surrounding item.
    is_heading: bool,
    /// How few items lie between the surrounding item and the node, and whether it is unused. Only
    /// a policy that does not trust columns has this.
    nearness: Option<(Reverse<usize>, bool)>,
    votes_in_column: usize,
    /// This and `votes_nearby` count the slots of all columns.
    is_paired_by_hand_nearby: bool,
    /// The node has the name of the slot's element or attribute.
    has_same_name: bool,
    is_unused: bool,
    votes_nearby: usize,
    /// No slot of this signature has taken the node yet.
    is_new_here: bool,
    proximity: Proximity,
    /// The node is a field of the surrounding item.
    is_own: bool,
    /// All else being equal, the first node wins.
    node: Reverse<NodeIndex>,
}

pub struct Chooser<'a> {
    corpus: &'a Corpus<'a>,
    slot_matches: &'a [SlotMatch],
    is_removed: &'a dyn Fn(NodeIndex, NodeIndex) -> bool,
    /// The nodes that have each string, by signature.
    candidates: FxHashMap<usize, Vec<(Signature, Vec<NodeIndex>)>>,
    /// How many different strings in a class of slots the nodes of a signature could explain.
    votes: FxHashMap<(SlotClass, Signature), usize>,
    /// How many matches each class of slots has.
    sizes: FxHashMap<SlotClass, usize>,
    /// What the user has paired. One such pair counts for all slots of its class.
    paired_by_hand: FxHashSet<(SlotClass, Signature)>,
    /// The source's texts in document order. A text that is all of its element is given as that
    /// element.
    texts: Vec<NodeIndex>,
}

/// The choices so far.
#[derive(Default)]
struct Progress<'a> {
    /// By the index of the piece.
    choices: Vec<Option<Choice<'a>>>,
    /// For a target node, the source node that its content is known to come from.
    anchors: FxHashMap<NodeIndex, NodeIndex>,
    /// For a signature of slot and one of node, the node that was last taken. The search goes on
    /// from there.
    cursors: FxHashMap<(Signature, Signature), NodeIndex>,
    /// The nodes that the slots of each signature have taken.
    taken: FxHashSet<(Signature, NodeIndex)>,
    used: FxHashSet<NodeIndex>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        corpus: &'a Corpus,
        strings: &StringTrie,
        slot_matches: &'a [SlotMatch],
        by_hand: &[Link],
        is_removed: &'a dyn Fn(NodeIndex, NodeIndex) -> bool,
    ) -> Self {
        let Corpus { sources, targets, .. } = corpus;
        let mut candidates = FxHashMap::default();
        let mut votes = FxHashMap::default();
        let mut counted = FxHashSet::default();
        for piece in slot_matches {
            let groups = candidates
                .entry(piece.string)
                .or_insert_with(|| by_signature(sources, strings.nodes(piece.string)));
            for slot_class in slot_classes(targets, piece)
                .into_iter()
                .filter(|&slot_class| counted.insert((slot_class, piece.string)))
            {
                groups.iter().for_each(|(signature, _)| {
                    *votes.entry((slot_class, *signature)).or_default() += 1
                });
            }
        }
        let sizes = tally(slot_matches.iter().flat_map(|piece| slot_classes(targets, piece)));
        let classes_of_pair = |link: &Link| {
            let before =
                |piece: &&SlotMatch| piece.slot == link.slot && piece.range.end <= link.range.start;
            let fine =
                SlotClass::fine(targets, link.slot, slot_matches.iter().filter(before).count());
            [SlotClass::coarse(targets, link.slot), fine]
                .map(|slot_class| (slot_class, sources.signature(link.source)))
        };
        let root =
            slot_matches.first().map_or(0, |piece| sources.roots[targets[piece.slot].example]);
        let texts = (root..sources[root].end)
            .filter(|&at| sources.label(at) == TEXT && !sources.is_blank_text(at));
        let texts = texts
            .map(|text| {
                sources[text].parent.filter(|&parent| sources[parent].is_leaf).unwrap_or(text)
            })
            .collect();
        Self {
            corpus,
            slot_matches,
            is_removed,
            candidates,
            votes,
            sizes,
            paired_by_hand: by_hand.iter().flat_map(classes_of_pair).collect(),
            texts,
        }
    }

    /// A link for each match that is no coincidence.
    pub fn choose(&self, by_hand: &[Link], policy: Policy) -> Vec<Link> {
        let targets = &self.corpus.targets;
        let mut progress =
            Progress { choices: vec![None; self.slot_matches.len()], ..Progress::default() };
        by_hand.iter().for_each(|link| self.anchor(&mut progress, link.slot, link.source));
        // A significant string that only one node has is certain, and anchors its surroundings.
        let mut waiting = Vec::new();
        for (index, piece) in self.slot_matches.iter().enumerate() {
            match self.candidates[&piece.string].as_slice() {
                [(_, nodes)] if nodes.len() == 1 && is_significant(targets, piece) => {
                    self.anchor(&mut progress, piece.slot, nodes[0]);
                    self.take(&mut progress, index, nodes[0], false);
                }
                _ => waiting.push(index),
            }
        }
        (0..self.slot_matches.len()).for_each(|index| self.follow(&mut progress, index));
        progress.cursors.clear();
        let mut ahead = None;
        for (piece, choice) in self
            .slot_matches
            .iter()
            .zip(progress.choices.clone())
            .rev()
            .filter(|_| policy.looks_ahead)
        {
            ahead = choice.map(|choice| choice.node).or(ahead);
            if let Some(node) = ahead {
                progress.anchors.entry(piece.slot).or_insert(node);
            }
        }
        // The matches that are closest to an anchor choose first, and anchor others in turn.
        waiting.sort_by_cached_key(|&index| {
            targets
                .ancestors_or_self(self.slot_matches[index].slot)
                .position(|at| progress.anchors.contains_key(&at))
        });
        for index in waiting {
            let piece = &self.slot_matches[index];
            if progress.choices[index].is_none()
                && let Some((node, proximity)) = self.best(&progress, piece, policy)
            {
                self.take(&mut progress, index, node, false);
                self.follow(&mut progress, index);
                // What else is close to it in the target is likely to be from the same item.
                for outer in targets
                    .ancestors_or_self(piece.slot)
                    .take(policy.reach)
                    .filter(|_| proximity != Proximity::Around)
                {
                    progress.anchors.entry(outer).or_insert(node);
                }
            }
        }
        let mut choices = progress.choices.into_iter().flatten().collect();
        drop_coincidences(self.corpus, &mut choices, policy);
        let link = |Choice { piece, node, .. }| Link {
            slot: piece.slot,
            range: piece.range.clone(),
            source: node,
            by_hand: false,
        };
        choices.into_iter().map(link).collect()
    }

    /// Extends a decided match to its neighbours in both directions, for as long as the target
    /// repeats the source's texts in order, within one paragraph or list.
    fn follow(&self, progress: &mut Progress<'a>, start: usize) {
        let Corpus { sources, targets, vocabulary, .. } = self.corpus;
        let is_text = |index: &usize| targets.label(self.slot_matches[*index].slot) == TEXT;
        let Some(first) = progress.choices[start].filter(|_| is_text(&start)) else { return };
        let Ok(first_text) = self.texts.binary_search(&first.node) else { return };
        for step in [1, -1] {
            let beyond = |from: usize, end: usize| {
                std::iter::successors(Some(from), move |at| at.checked_add_signed(step))
                    .skip(1)
                    .take_while(move |&at| at < end)
            };
            let mut last = first.node;
            for (index, text) in beyond(start, self.slot_matches.len())
                .filter(is_text)
                .zip(beyond(first_text, self.texts.len()))
            {
                let piece = &self.slot_matches[index];
                let node = self.texts[text];
                let is_mixed_content =
                    [last, node].iter().all(|&at| vocabulary.is_inline(sources, at))
                        && sources.has_text(sources.common_ancestor(last, node));
                let is_listed = sources.signature(last) == sources.signature(node)
                    && sources[last].parent == sources[node].parent;
                let is_candidate = self.candidates[&piece.string]
                    .iter()
                    .any(|(_, nodes)| nodes.binary_search(&node).is_ok());
                let is_undecided =
                    progress.choices[index].is_none() && !(self.is_removed)(node, piece.slot);
                if !(is_mixed_content || is_listed) || !is_candidate || !is_undecided {
                    break;
                }
                self.take(progress, index, node, true);
                last = node;
            }
        }
    }

    /// The node with the best [`Evidence`], of the nearest one of each signature.
    fn best(
        &self,
        progress: &Progress,
        piece: &SlotMatch,
        policy: Policy,
    ) -> Option<(NodeIndex, Proximity)> {
        let Corpus { sources, targets, vocabulary, .. } = self.corpus;
        let anchor =
            targets.ancestors_or_self(piece.slot).find_map(|at| progress.anchors.get(&at).copied());
        let slot_signature = targets.signature(piece.slot);
        let offer = |(signature, nodes): &(Signature, Vec<NodeIndex>)| {
            let (node, proximity) = self.nearest(progress, piece, nodes, anchor, policy)?;
            let [coarse, fine] =
                slot_classes(targets, piece).map(|slot_class| (slot_class, *signature));
            let is_paired_by_hand = self.paired_by_hand.contains(&fine);
            let is_new_here = !progress.taken.contains(&(slot_signature, node));
            let is_near = proximity != Proximity::Elsewhere
                && (proximity != Proximity::Beside || !policy.is_confined);
            let has_same_name = field_name(sources, node) == field_name(targets, piece.slot);
            let is_own =
                anchor.is_some_and(|anchor| vocabulary.owner(anchor) == vocabulary.owner(node));
            let is_unused = !progress.used.contains(&node);
            let scope = anchor.map_or(sources.root_of(node), |anchor| vocabulary.owner(anchor));
            let items_between = sources
                .ancestors_or_self(node)
                .take_while(|&at| !sources.is_within(scope, at))
                .filter(|&at| vocabulary.owner(at) == at);
            let nearness = (!policy.trusts_columns)
                .then(|| (Reverse(items_between.count().max(1)), is_unused));
            // What the target shows just once is most likely a field of the item around it.
            let is_heading = is_own && self.sizes[&coarse.0] == 1;
            let evidence = Evidence {
                is_paired_by_hand,
                is_near,
                is_heading,
                nearness,
                votes_in_column: self.votes[&fine],
                is_paired_by_hand_nearby: self.paired_by_hand.contains(&coarse),
                has_same_name,
                is_unused,
                votes_nearby: self.votes[&coarse],
                is_new_here,
                proximity,
                is_own,
                node: Reverse(node),
            };
            Some(evidence)
        };
        let best = self.candidates[&piece.string].iter().filter_map(offer).max()?;
        Some((best.node.0, best.proximity))
    }

    /// The likeliest of `nodes`, which have one signature, for a match whose surroundings came from
    /// `anchor`.
    fn nearest(
        &self,
        progress: &Progress,
        piece: &SlotMatch,
        nodes: &[NodeIndex],
        anchor: Option<NodeIndex>,
        policy: Policy,
    ) -> Option<(NodeIndex, Proximity)> {
        /// How many used nodes the search for an unused one passes. No limit would make it
        /// quadratic.
        const MAX_SKIPPED: usize = 16;
        let Corpus { sources, targets, vocabulary, .. } = self.corpus;
        let slot_signature = targets.signature(piece.slot);
        let between = |start: NodeIndex, outer: NodeIndex| {
            let later =
                nodes[nodes.partition_point(|&node| node < start.max(outer))..].iter().copied();
            later
                .take_while(move |&node| sources.is_within(node, outer))
                .filter(|&node| !(self.is_removed)(node, piece.slot))
        };
        let cursor = progress
            .cursors
            .get(&(slot_signature, sources.signature(nodes[0])))
            .map_or(0, |last| last + 1);
        let new_in = |outer: NodeIndex| {
            let mut candidates =
                between(cursor, outer).take(MAX_SKIPPED).chain(between(0, outer).take(MAX_SKIPPED));
            candidates.find(|&node| !progress.taken.contains(&(slot_signature, node)))
        };
        let root = sources.root_of(nodes[0]);
        let scope = anchor.map_or(root, |anchor| vocabulary.owner(anchor));
        let outer_items = || {
            sources
                .ancestors_or_self(scope)
                .skip(1)
                .filter(|&outer| vocabulary.owner(outer) == outer)
        };
        let used_inside = || between(0, scope).next().map(|node| (node, Proximity::Inside));
        let around = || {
            let mut ends = outer_items().flat_map(|outer| {
                between(0, outer)
                    .take(1)
                    .chain(between(sources[scope].end, outer).take(MAX_SKIPPED))
            });
            ends.find(|&node| sources.is_within(scope, vocabulary.owner(node)))
                .map(|node| (node, Proximity::Around))
        };
        let beside =
            || outer_items().take(2).find_map(new_in).map(|node| (node, Proximity::Beside));
        // Far from the anchor, a short string is more likely to be a coincidence.
        let elsewhere = || {
            new_in(root)
                .or_else(|| between(0, root).next())
                .filter(|_| is_significant(targets, piece))
        };
        (new_in(scope).map(|node| (node, Proximity::Inside)))
            .or_else(|| used_inside().filter(|_| policy.is_confined))
            .or_else(around)
            .or_else(beside)
            .or_else(used_inside)
            .or_else(|| elsewhere().map(|node| (node, Proximity::Elsewhere)))
    }

    fn take(&self, progress: &mut Progress<'a>, index: usize, node: NodeIndex, is_sure: bool) {
        let piece = &self.slot_matches[index];
        progress.choices[index] = Some(Choice { piece, node, is_sure });
        let slot_signature = self.corpus.targets.signature(piece.slot);
        progress.cursors.insert((slot_signature, self.corpus.sources.signature(node)), node);
        progress.taken.insert((slot_signature, node));
        progress.used.insert(node);
    }

    /// Notes that `slot` comes from `source`. Each of its ancestors is then anchored at the lowest
    /// item that holds all that it is known to copy.
    fn anchor(&self, progress: &mut Progress, slot: NodeIndex, source: NodeIndex) {
        let Corpus { sources, targets, vocabulary, .. } = self.corpus;
        for outer in targets.ancestors_or_self(slot) {
            let anchor = progress.anchors.entry(outer).or_insert(source);
            *anchor = vocabulary.owner(sources.common_ancestor(*anchor, source));
        }
    }
}

fn slot_classes(targets: &Forest, piece: &SlotMatch) -> [SlotClass; 2] {
    [SlotClass::coarse(targets, piece.slot), SlotClass::fine(targets, piece.slot, piece.ordinal)]
}

fn by_signature(sources: &Forest, nodes: &[NodeIndex]) -> Vec<(Signature, Vec<NodeIndex>)> {
    let mut groups: Vec<(Signature, Vec<NodeIndex>)> = Vec::new();
    for &node in nodes {
        let signature = sources.signature(node);
        match groups.iter_mut().find(|group| group.0 == signature) {
            Some(group) => group.1.push(node),
            None => groups.push((signature, vec![node])),
        }
    }
    groups
}

fn field_name(forest: &Forest, node: NodeIndex) -> &'static str {
    let is_text = forest[node].kind == NodeKind::Text;
    if is_text { forest.parent_name(node).local() } else { forest[node].name.local() }
}
