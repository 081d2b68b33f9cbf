//! Decides which source node a match means, or that it is a coincidence.
//!
//! Three kinds of evidence count: where the surrounding target came from, what sort of node like
//! places in the target took, and document order.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chance::{drop_coincidences, is_telling, tally};
use super::place::{Place, Sort};
use super::segment::Strings;
use super::{Link, Policy};
use crate::infer::corpus::Corpus;
use crate::infer::forest::{At, Forest, TEXT};
use recto_tree::NodeKind;

/// A match that waits for its source node.
pub struct Open {
    pub slot: At,
    pub range: Range<usize>,
    pub string: usize,
    /// How many matches come before it in its slot.
    pub ordinal: usize,
}

#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub piece: &'a Open,
    pub node: At,
    /// Whether it continues its neighbour in the target as the node does in the source.
    pub is_sure: bool,
}

/// Where a candidate is, seen from the item that the surrounding target came from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Elsewhere,
    /// In a neighbouring item, and not yet used in a like place.
    Beside,
    /// A field of an item further out.
    Around,
    Inside,
}

pub struct Chooser<'a> {
    corpus: &'a Corpus<'a>,
    open: &'a [Open],
    is_removed: &'a dyn Fn(At, At) -> bool,
    /// The nodes of each string, by sort.
    candidates: FxHashMap<usize, Vec<(Sort, Vec<At>)>>,
    /// How many different strings a sort of node could explain in a place.
    votes: FxHashMap<(Place, Sort), usize>,
    /// How many matches each place has.
    sizes: FxHashMap<Place, usize>,
    /// A pair made by hand speaks for all like places.
    taught: FxHashSet<(Place, Sort)>,
    /// The source's texts in order, each as the node that a match would name.
    texts: Vec<At>,
}

/// The choices so far.
#[derive(Default)]
struct Progress<'a> {
    /// By the index of the piece.
    choices: Vec<Option<Choice<'a>>>,
    /// For a target node, the lowest source node that holds what is surely in it.
    anchors: FxHashMap<At, At>,
    /// The last node of each sort that each sort of slot took.
    cursors: FxHashMap<(Sort, Sort), At>,
    taken: FxHashSet<(Sort, At)>,
    used: FxHashSet<At>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        corpus: &'a Corpus,
        strings: &Strings,
        open: &'a [Open],
        by_hand: &[Link],
        is_removed: &'a dyn Fn(At, At) -> bool,
    ) -> Self {
        let Corpus { sources, targets, .. } = corpus;
        let mut candidates = FxHashMap::default();
        let mut votes = FxHashMap::default();
        let mut counted = FxHashSet::default();
        for piece in open {
            let groups = candidates
                .entry(piece.string)
                .or_insert_with(|| by_sort(sources, strings.nodes(piece.string)));
            for place in places(targets, piece)
                .into_iter()
                .filter(|&place| counted.insert((place, piece.string)))
            {
                groups.iter().for_each(|(sort, _)| *votes.entry((place, *sort)).or_default() += 1);
            }
        }
        let sizes = tally(open.iter().flat_map(|piece| places(targets, piece)));
        let lessons = |link: &Link| {
            let before =
                |piece: &&Open| piece.slot == link.slot && piece.range.end <= link.range.start;
            let fine = Place::fine(targets, link.slot, open.iter().filter(before).count());
            [Place::coarse(targets, link.slot), fine]
                .map(|place| (place, sources.sort_of(link.source)))
        };
        let root = open.first().map_or(0, |piece| sources.roots[targets[piece.slot].example]);
        let texts = (root..sources[root].end)
            .filter(|&at| sources.label(at) == TEXT && !sources.is_blank_text(at));
        let texts = texts
            .map(|text| {
                sources[text].parent.filter(|&parent| sources[parent].is_leaf).unwrap_or(text)
            })
            .collect();
        Self {
            corpus,
            open,
            is_removed,
            candidates,
            votes,
            sizes,
            taught: by_hand.iter().flat_map(lessons).collect(),
            texts,
        }
    }

    /// A link for each match that is no coincidence.
    pub fn choose(&self, by_hand: &[Link], policy: Policy) -> Vec<Link> {
        let targets = &self.corpus.targets;
        let mut progress = Progress { choices: vec![None; self.open.len()], ..Progress::default() };
        by_hand.iter().for_each(|link| self.anchor(&mut progress, link.slot, link.source));
        let mut waiting = Vec::new();
        for (index, piece) in self.open.iter().enumerate() {
            match self.candidates[&piece.string].as_slice() {
                [(_, nodes)] if nodes.len() == 1 && is_telling(targets, piece) => {
                    self.anchor(&mut progress, piece.slot, nodes[0]);
                    self.take(&mut progress, index, nodes[0], false);
                }
                _ => waiting.push(index),
            }
        }
        (0..self.open.len()).for_each(|index| self.follow(&mut progress, index));
        progress.cursors.clear();
        let mut ahead = None;
        for (piece, choice) in
            self.open.iter().zip(progress.choices.clone()).rev().filter(|_| policy.looks_ahead)
        {
            ahead = choice.map(|choice| choice.node).or(ahead);
            if let Some(node) = ahead {
                progress.anchors.entry(piece.slot).or_insert(node);
            }
        }
        // Those with the surest surroundings choose first.
        waiting.sort_by_cached_key(|&index| {
            targets.upwards(self.open[index].slot).position(|at| progress.anchors.contains_key(&at))
        });
        for index in waiting {
            let piece = &self.open[index];
            if progress.choices[index].is_none()
                && let Some((node, standing)) = self.best(&progress, piece, policy)
            {
                self.take(&mut progress, index, node, false);
                self.follow(&mut progress, index);
                // What else is close to it in the target is likely to be from the same item.
                for outer in targets
                    .upwards(piece.slot)
                    .take(policy.reach)
                    .filter(|_| standing != Standing::Around)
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

    /// From a piece that has its node, goes both ways for as long as the target's texts repeat the
    /// source's within one paragraph or list.
    fn follow(&self, progress: &mut Progress<'a>, start: usize) {
        let Corpus { sources, targets, shape, .. } = self.corpus;
        let is_text = |index: &usize| targets.label(self.open[*index].slot) == TEXT;
        let Some(first) = progress.choices[start].filter(|_| is_text(&start)) else { return };
        let Ok(first_text) = self.texts.binary_search(&first.node) else { return };
        for step in [1, -1] {
            let beyond = |from: usize, end: usize| {
                std::iter::successors(Some(from), move |at| at.checked_add_signed(step))
                    .skip(1)
                    .take_while(move |&at| at < end)
            };
            let mut last = first.node;
            for (index, text) in beyond(start, self.open.len())
                .filter(is_text)
                .zip(beyond(first_text, self.texts.len()))
            {
                let piece = &self.open[index];
                let node = self.texts[text];
                let is_running = [last, node].iter().all(|&at| shape.is_inline(sources, at))
                    && sources.has_text(sources.common(last, node));
                let is_listed = sources.sort_of(last) == sources.sort_of(node)
                    && sources[last].parent == sources[node].parent;
                let is_candidate = self.candidates[&piece.string]
                    .iter()
                    .any(|(_, nodes)| nodes.binary_search(&node).is_ok());
                let is_open =
                    progress.choices[index].is_none() && !(self.is_removed)(node, piece.slot);
                if !(is_running || is_listed) || !is_candidate || !is_open {
                    break;
                }
                self.take(progress, index, node, true);
                last = node;
            }
        }
    }

    fn best(&self, progress: &Progress, piece: &Open, policy: Policy) -> Option<(At, Standing)> {
        let Corpus { sources, targets, shape, .. } = self.corpus;
        let anchor = targets.upwards(piece.slot).find_map(|at| progress.anchors.get(&at).copied());
        let slot_sort = targets.sort_of(piece.slot);
        let offer = |(sort, nodes): &(Sort, Vec<At>)| {
            let (node, standing) = self.nearest(progress, piece, nodes, anchor, policy)?;
            let [coarse, fine] = places(targets, piece).map(|place| (place, *sort));
            let is_taught = self.taught.contains(&fine);
            let is_new_here = !progress.taken.contains(&(slot_sort, node));
            let is_near = standing != Standing::Elsewhere
                && (standing != Standing::Beside || !policy.is_confined);
            let is_namesake = field_name(sources, node) == field_name(targets, piece.slot);
            let is_own = anchor.is_some_and(|anchor| shape.home(anchor) == shape.home(node));
            let is_unused = !progress.used.contains(&node);
            let scope = anchor.map_or(sources.root_of(node), |anchor| shape.home(anchor));
            let items_between = sources
                .upwards(node)
                .take_while(|&at| !sources.within(scope, at))
                .filter(|&at| shape.home(at) == at);
            let nearness = (!policy.trusts_columns)
                .then(|| (Reverse(items_between.count().max(1)), is_unused));
            // What the target shows just once is most likely a field of the item around it.
            let is_heading = is_own && self.sizes[&coarse.0] == 1;
            let evidence = (
                is_heading,
                nearness,
                self.votes[&fine],
                self.taught.contains(&coarse),
                is_namesake,
                is_unused,
                self.votes[&coarse],
            );
            Some((
                (is_taught, is_near, evidence, is_new_here, standing, is_own),
                Reverse(node),
                standing,
            ))
        };
        self.candidates[&piece.string]
            .iter()
            .filter_map(offer)
            .max()
            .map(|(_, Reverse(node), standing)| (node, standing))
    }

    /// The likeliest of `nodes`, which are of one sort, for a piece whose surroundings came from `anchor`.
    fn nearest(
        &self,
        progress: &Progress,
        piece: &Open,
        nodes: &[At],
        anchor: Option<At>,
        policy: Policy,
    ) -> Option<(At, Standing)> {
        /// How many used nodes a search for a new one passes.
        const PATIENCE: usize = 16;
        let Corpus { sources, targets, shape, .. } = self.corpus;
        let slot_sort = targets.sort_of(piece.slot);
        let between = |start: At, outer: At| {
            let later =
                nodes[nodes.partition_point(|&node| node < start.max(outer))..].iter().copied();
            later
                .take_while(move |&node| sources.within(node, outer))
                .filter(|&node| !(self.is_removed)(node, piece.slot))
        };
        let cursor = progress
            .cursors
            .get(&(slot_sort, sources.sort_of(nodes[0])))
            .map_or(0, |last| last + 1);
        let new_in = |outer: At| {
            let mut candidates =
                between(cursor, outer).take(PATIENCE).chain(between(0, outer).take(PATIENCE));
            candidates.find(|&node| !progress.taken.contains(&(slot_sort, node)))
        };
        let root = sources.root_of(nodes[0]);
        let scope = anchor.map_or(root, |anchor| shape.home(anchor));
        let outer_items =
            || sources.upwards(scope).skip(1).filter(|&outer| shape.home(outer) == outer);
        let used_inside = || between(0, scope).next().map(|node| (node, Standing::Inside));
        let around = || {
            let mut ends = outer_items().flat_map(|outer| {
                between(0, outer).take(1).chain(between(sources[scope].end, outer).take(PATIENCE))
            });
            ends.find(|&node| sources.within(scope, shape.home(node)))
                .map(|node| (node, Standing::Around))
        };
        let beside = || outer_items().take(2).find_map(new_in).map(|node| (node, Standing::Beside));
        let elsewhere = || {
            new_in(root).or_else(|| between(0, root).next()).filter(|_| is_telling(targets, piece))
        };
        (new_in(scope).map(|node| (node, Standing::Inside)))
            .or_else(|| used_inside().filter(|_| policy.is_confined))
            .or_else(around)
            .or_else(beside)
            .or_else(used_inside)
            .or_else(|| elsewhere().map(|node| (node, Standing::Elsewhere)))
    }

    fn take(&self, progress: &mut Progress<'a>, index: usize, node: At, is_sure: bool) {
        let piece = &self.open[index];
        progress.choices[index] = Some(Choice { piece, node, is_sure });
        let slot_sort = self.corpus.targets.sort_of(piece.slot);
        progress.cursors.insert((slot_sort, self.corpus.sources.sort_of(node)), node);
        progress.taken.insert((slot_sort, node));
        progress.used.insert(node);
    }

    fn anchor(&self, progress: &mut Progress, slot: At, source: At) {
        let Corpus { sources, targets, shape, .. } = self.corpus;
        for outer in targets.upwards(slot) {
            let anchor = progress.anchors.entry(outer).or_insert(source);
            *anchor = shape.home(sources.common(*anchor, source));
        }
    }
}

fn places(targets: &Forest, piece: &Open) -> [Place; 2] {
    [Place::coarse(targets, piece.slot), Place::fine(targets, piece.slot, piece.ordinal)]
}

fn by_sort(sources: &Forest, nodes: &[At]) -> Vec<(Sort, Vec<At>)> {
    let mut groups: Vec<(Sort, Vec<At>)> = Vec::new();
    for &node in nodes {
        let sort = sources.sort_of(node);
        match groups.iter_mut().find(|group| group.0 == sort) {
            Some(group) => group.1.push(node),
            None => groups.push((sort, vec![node])),
        }
    }
    groups
}

fn field_name(forest: &Forest, node: At) -> &'static str {
    let is_text = forest[node].kind == NodeKind::Text;
    if is_text { forest.parent_name(node).local() } else { forest[node].name.local() }
}
