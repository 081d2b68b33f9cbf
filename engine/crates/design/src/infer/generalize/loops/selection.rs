//! Finds the selection that gives each context node its run of items.

use rustc_hash::FxHashSet;

use super::related::{following_group, members_of_group, referrers};
use super::sort_key::sort;
use crate::infer::examples::forest::{Forest, Label, NodeIndex, TEXT};
use crate::infer::generalize::conditions::learner::{GUESS, IMPLAUSIBLE, Learner};
use crate::infer::generalize::{Case, ContextPosition, Generalizer};
use crate::infer::push_new;
use crate::infer::xslt::model::Element;
use crate::infer::xslt::path::{Path, node_test};
use recto_tree::{Name, NodeKind};

/// From this cost on, a test that leaves out just one item is a guess. It is a little above the
/// cost of leaving out the first.
const SINGLE_OMISSION_GUESS: u32 = 46;

/// The penalty for picking a child by its position among all children.
const POSITION_PENALTY: u32 = 20;

/// A context node and the items that it must give, in their order.
pub type Wanted = (NodeIndex, Vec<NodeIndex>);

pub struct Selection {
    /// `None` selects all children.
    pub select: Option<String>,
    pub sort: Option<Element>,
    /// The `xsl:key` that it needs.
    pub key: Option<Element>,
    pub is_filtered: bool,
    /// The cost of the filter.
    pub penalty: u32,
    /// A node that is left out, if the filter has no better reason for that than to list the
    /// others.
    pub guess: Option<NodeIndex>,
    /// Names that it may select besides those of the items.
    pub interchangeable: Vec<Name>,
    /// Elements that it selects and that must give nothing.
    pub silenced: Vec<Name>,
}

impl Generalizer<'_> {
    /// The simplest selection that gives each context its items. `None` if no sort gives their
    /// order.
    pub fn selection(&self, wanted: &[Wanted], mode: usize) -> Option<Selection> {
        let sources = &self.corpus.sources;
        let mut paths = Vec::new();
        for (context, items) in wanted {
            items
                .iter()
                .for_each(|&item| push_new(&mut paths, Path::general(sources, *context, item)));
        }
        let sort = if wanted.iter().all(|(_, items)| items.is_sorted()) {
            None
        } else {
            Some(sort(sources, wanted)?)
        };
        let has_one_parent = paths.iter().all(|path| path.parent() == paths[0].parent());
        let plain = |select| Selection {
            select,
            sort: None,
            key: None,
            is_filtered: false,
            penalty: 0,
            guess: None,
            interchangeable: Vec::new(),
            silenced: Vec::new(),
        };
        if wanted.iter().any(|(context, items)| items.contains(context)) {
            return Some(Selection { sort, ..plain(Some(members_of_group(sources, wanted)?)) });
        }
        if let Some((select, key)) =
            following_group(sources, wanted).or_else(|| referrers(sources, wanted))
        {
            return Some(Selection { sort, key, ..plain(Some(select)) });
        }
        let whole = if has_one_parent {
            self.children(wanted, &paths, mode, plain(None))
        } else {
            descendants(sources, wanted, &paths).map(|s| plain(Some(s)))
        };
        let selection = whole.unwrap_or_else(|| self.filtered(wanted, &paths, plain(None)));
        Some(Selection { sort, ..selection })
    }

    /// A selection among the children of one element, if names or a position tell the items from
    /// the others.
    fn children(
        &self,
        wanted: &[Wanted],
        paths: &[Path],
        mode: usize,
        mut selection: Selection,
    ) -> Option<Selection> {
        let sources = &self.corpus.sources;
        let parent = paths.first()?.parent();
        let labels: Vec<Label> =
            paths.iter().filter_map(|path| Some(path.steps.last()?.label)).collect();
        let is_mixed_content = labels.contains(&TEXT);
        // The names of the children that are no items, and the positions of those that are.
        let mut left_out = Vec::new();
        let mut only_first_is_left_out = true;
        let mut are_all_taken = true;
        let mut ranks = FxHashSet::default();
        for (context, items) in wanted {
            let items: FxHashSet<NodeIndex> = items.iter().copied().collect();
            for outer in parent.select(sources, *context) {
                let is_candidate = |&&at: &&NodeIndex| {
                    sources.is_element(at) || is_mixed_content && !sources.is_blank_text(at)
                };
                for (rank, &child) in
                    sources[outer].children.iter().filter(is_candidate).enumerate()
                {
                    only_first_is_left_out &= items.contains(&child) == (rank > 0);
                    if items.contains(&child) {
                        ranks.insert(rank + 1);
                    } else if labels.contains(&sources.label(child)) {
                        are_all_taken = false;
                    } else {
                        push_new(&mut left_out, sources[child].name);
                    }
                }
            }
        }
        for (_, name) in &labels {
            let interchangeable = self
                .corpus
                .vocabulary
                .interchangeable(*name)
                .filter(|&&other| self.instances.uses.contains_key(&(mode, other)));
            let is_new = |other: &&Name| {
                !left_out.contains(other) && !labels.contains(&(NodeKind::Element, **other))
            };
            interchangeable
                .filter(is_new)
                .for_each(|&other| push_new(&mut selection.interchangeable, other));
        }
        let is_varied = labels.len() + selection.interchangeable.len() > 1;
        let except = |names: &[Name]| match names {
            [] => String::new(),
            _ => format!(
                "[not({})]",
                names.iter().map(|name| format!("self::{name}")).collect::<Vec<_>>().join(" or ")
            ),
        };
        let step = if !are_all_taken {
            let rank = ranks
                .iter()
                .next()
                .filter(|_| ranks.len() == 1 && wanted.iter().all(|(_, items)| items.len() == 1));
            selection.is_filtered = true;
            selection.penalty = POSITION_PENALTY;
            match rank {
                _ if is_mixed_content || !is_varied => return None,
                Some(rank) => format!("*[{rank}]"),
                None => only_first_is_left_out.then(|| "*[position() > 1]".to_owned())?,
            }
        } else if is_mixed_content {
            // In mixed content, an element that is shown elsewhere is filtered out here. One that
            // is shown nowhere gets an empty template.
            let is_shown =
                |name: &Name| sources.all().any(|at| sources[at].name == *name && self.used[at]);
            let (shown, silenced): (Vec<Name>, Vec<Name>) =
                left_out.into_iter().partition(is_shown);
            selection.silenced = silenced;
            if shown.is_empty() && parent == Path::HERE {
                return Some(selection);
            }
            format!("node(){}", except(&shown))
        } else if is_varied && only_first_is_left_out && left_out.len() > 1 {
            "*[position() > 1]".into()
        } else if is_varied && (left_out.len() < 2 || left_out.len() == 2 && labels.len() > 3) {
            format!("*{}", except(&left_out))
        } else {
            let others =
                selection.interchangeable.iter().map(|name| parent.followed_by(name.qualified()));
            selection.select = Some(
                paths.iter().map(Path::to_string).chain(others).collect::<Vec<_>>().join(" | "),
            );
            return Some(selection);
        };
        Some(Selection { select: Some(parent.followed_by(&step)), ..selection })
    }

    /// A union of the paths, each with the predicate that it needs.
    fn filtered(&self, wanted: &[Wanted], paths: &[Path], mut selection: Selection) -> Selection {
        let sources = &self.corpus.sources;
        let learner = Learner { sources, used: &self.used };
        let items: FxHashSet<NodeIndex> =
            wanted.iter().flat_map(|(_, items)| items).copied().collect();
        let case = |node: NodeIndex| {
            let size = sources[node]
                .parent
                .map_or(1, |parent| sources.labelled(parent, sources.label(node)).len());
            Case { node, place: Some(ContextPosition { position: sources[node].index, size }) }
        };
        let mut branches = Vec::new();
        for path in paths {
            let all = wanted.iter().flat_map(|(context, _)| path.select(sources, *context));
            let (yes, no): (Vec<Case>, Vec<Case>) = all
                .filter(|&at| !sources.is_blank_text(at))
                .map(case)
                .partition(|case| items.contains(&case.node));
            if no.is_empty() {
                branches.push(path.to_string());
                continue;
            }
            let reason = learner.separate(&yes, &no, &[]);
            let is_plain = reason.as_ref().is_some_and(|reason| reason.cost < IMPLAUSIBLE);
            let distinct = (!is_plain
                || yes.iter().all(|case| self.instances.group_leaders.contains(&case.node)))
            .then(|| learner.first_of_each(&yes, &no));
            let condition =
                distinct.flatten().or(reason).unwrap_or_else(|| learner.enumerate(&yes, &no));
            selection.is_filtered = true;
            selection.penalty += condition.cost;
            // One item that is missing for no plain reason is likelier to be a slip in the target.
            let is_guess =
                condition.cost >= if no.len() == 1 { SINGLE_OMISSION_GUESS } else { GUESS };
            selection.guess = selection.guess.or(is_guess.then_some(no[0].node));
            branches.push(format!("{path}{}", condition.test.predicate()));
        }
        Selection { select: Some(branches.join(" | ")), ..selection }
    }
}

/// `.//name`, if the items are all the elements of one name at any depth.
fn descendants(sources: &Forest, wanted: &[Wanted], paths: &[Path]) -> Option<String> {
    let label = paths.first()?.steps.last()?.label;
    let is_all = |(context, items): &Wanted| {
        let inside = (context + 1..sources[*context].end).filter(|&at| sources.label(at) == label);
        items.iter().all(|&item| sources.label(item) == label) && inside.count() == items.len()
    };
    wanted.iter().all(is_all).then(|| format!(".//{}", node_test(label)))
}
