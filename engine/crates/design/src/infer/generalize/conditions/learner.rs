//! Finds the simplest test that tells some source nodes from others.
//!
//! Candidate tests are generated from the first node, each with a cost that says how unlikely an
//! author is to have meant it. The cheapest that fits all nodes wins. The costs are heuristic, and
//! only their order and the two thresholds below matter.

use rustc_hash::FxHashSet;

use super::predicate::{Test, depth};
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::{Case, ContextPosition};
use crate::infer::xslt::path::{Path, Start, fields};
use recto_tree::NodeKind;
use recto_xpath::string_to_number;

/// A test and its cost.
pub struct Condition {
    pub test: Test,
    pub cost: u32,
}

/// From this cost on, a test needs more than one node on each side to be believed.
pub const IMPLAUSIBLE: u32 = 40;

/// From this cost on, a test only names the nodes and explains nothing.
pub const GUESS: u32 = 90;

pub struct Learner<'a> {
    pub sources: &'a Forest,
    /// For each node, whether it reaches the target. One that does not is likelier to be there only
    /// to be tested.
    pub used: &'a [bool],
}

impl Condition {
    /// What the test adds to a stylesheet's penalty. It is nothing if the test only asks whether a
    /// node exists that the output shows.
    pub fn penalty(&self) -> u32 {
        if matches!(self.test, Test::Exists(_)) && self.cost < 5 { 0 } else { self.cost }
    }
}

impl Learner<'_> {
    /// The cheapest single test, or a short list of values, that holds for `yes` and not for `no`.
    /// `hints` are paths that the output in question reads.
    pub fn separate(&self, yes: &[Case], no: &[Case], hints: &[Path]) -> Option<Condition> {
        let mut offers = Vec::new();
        for (index, hint) in hints.iter().enumerate() {
            let cost = index.min(4) as u32;
            offers.extend([
                (Test::Exists(hint.clone()), cost),
                (Test::HasText(hint.clone()), 12 + cost),
            ]);
        }
        self.offer(yes, no, &mut |test, cost| offers.push((test, cost)));
        self.offer(no, yes, &mut |test, cost| offers.push((Test::Not(Box::new(test)), cost + 3)));
        offers.sort_by_key(|(_, cost)| *cost);
        let fits = |(test, _): &(Test, u32)| {
            let all = |cases: &[Case], wanted| {
                cases.iter().all(|&case| test.holds(self.sources, case) == Some(wanted))
            };
            // Most candidates fail on the first counterexample, so that is tried first.
            all(&no[..no.len().min(1)], false) && all(yes, true) && all(no, false)
        };
        offers.into_iter().find(fits).map(|(test, cost)| Condition { test, cost })
    }

    /// The test that keeps only the first node for each value of some field, if that fits.
    pub fn first_of_each(&self, yes: &[Case], no: &[Case]) -> Option<Condition> {
        let sources = self.sources;
        let [first, _, ..] = yes else { return None };
        let keys = fields(sources, first.node)
            .into_iter()
            .filter(|&(_, at)| sources[at].is_leaf && self.used[at]);
        let fits = |test: &Test| {
            let all = |cases: &[Case], wanted| {
                cases.iter().all(|&case| test.holds(sources, case) == Some(wanted))
            };
            all(no, false) && all(yes, true)
        };
        keys.map(|(key, _)| Test::FirstWith(sources[first.node].name, key))
            .find(fits)
            .map(|test| Condition { test, cost: 0 })
    }

    /// A test that just lists the nodes of `yes`.
    pub fn enumerate(&self, yes: &[Case], no: &[Case]) -> Condition {
        let sources = self.sources;
        let by_value = |(path, _): (Path, NodeIndex)| {
            let value = |case: &Case| path.first(sources, case.node).map(|at| sources.string(at));
            let others: FxHashSet<String> = no.iter().filter_map(value).collect();
            let mut ours: Vec<String> = yes.iter().map(value).collect::<Option<_>>()?;
            ours.sort();
            ours.dedup();
            let is_key = ours.iter().all(|value| !others.contains(value) && value.len() < 80);
            let test = Test::Any(
                ours.into_iter().map(|value| Test::Equals(path.clone(), value)).collect(),
            );
            (is_key && no.iter().all(|&case| test.holds(sources, case) == Some(false)))
                .then_some(test)
        };
        let is_leaf = |(_, at): &(Path, NodeIndex)| sources[*at].is_leaf;
        let test = fields(sources, yes[0].node).into_iter().filter(is_leaf).find_map(by_value);
        let test = test.unwrap_or_else(|| {
            Test::Any(yes.iter().map(|case| identity(sources, case.node)).collect())
        });
        Condition { test, cost: GUESS + 10 }
    }

    /// Offers tests that hold for the first of `yes`.
    fn offer(&self, yes: &[Case], no: &[Case], offer: &mut impl FnMut(Test, u32)) {
        let (sources, Some(&Case { node, place })) = (self.sources, yes.first()) else { return };
        let total = yes.len() + no.len();
        for (up, outer) in sources
            .ancestors_or_self(node)
            .enumerate()
            .take(3)
            .filter(|&(up, at)| up == 0 || sources.is_element(at))
        {
            // A field of an ancestor is a less likely reason than one of the node itself.
            let distance = 22 * up as u32;
            for (mut path, at) in fields(sources, outer) {
                if up > 0
                    && (path.steps.len() > 1
                        || sources.is_within(node, at)
                        || at != outer && sources.repeats(at))
                {
                    continue;
                }
                path.start = Start::Up(up);
                let cost =
                    distance + 2 * path.steps.len() as u32 + if self.used[at] { 14 } else { 0 };
                // An empty element is there only to say something about its parent.
                let is_marker = sources.is_element(at) && sources[at].end == at + 1;
                offer(Test::Exists(path.clone()), cost + if is_marker { 4 } else { 10 });
                offer(Test::Several(path.clone()), 50 + cost);
                if sources[at].is_leaf && (up == 0 || at != outer) {
                    self.offer_values(yes, no, &path, at, cost, offer);
                }
            }
            if up > 0 && sources[outer].index == 1 {
                offer(Test::InFirst(up, sources[outer].name), 58 + up as u32);
            }
        }
        for (up, outer) in sources
            .ancestors_or_self(node)
            .enumerate()
            .skip(1)
            .filter(|&(_, at)| sources.is_element(at))
        {
            let name = sources[outer].name;
            if up == 1 {
                offer(Test::Parent(name), 8);
            }
            offer(Test::Ancestor(name), 30);
            offer(Test::Depth(name, depth(sources, node, name)), 36);
        }
        if let Some(ContextPosition { position, .. }) = place {
            // A single first item may be chance. The first items of several lists are not.
            let evidence = if yes.len() > 1 { 0 } else { 22 };
            offer(Test::Position(position), evidence + if position == 1 { 20 } else { 44 });
            offer(Test::Last, evidence + 24);
            offer(Test::Odd, if total > 3 { 40 } else { 66 });
            offer(
                Test::PositionUpTo(
                    yes.iter()
                        .filter_map(|case| case.place)
                        .map(|place| place.position)
                        .max()
                        .unwrap_or(1),
                ),
                70,
            );
        }
    }

    /// Offers tests on the value at `path`, which for the first of `yes` is the node `at`.
    fn offer_values(
        &self,
        yes: &[Case],
        no: &[Case],
        path: &Path,
        at: NodeIndex,
        cost: u32,
        offer: &mut impl FnMut(Test, u32),
    ) {
        const MAX_VALUES: usize = 3;
        const SWITCHES: [&str; 8] =
            ["class", "kind", "level", "rend", "role", "status", "style", "type"];
        let sources = self.sources;
        let value = |case: &Case| path.first(sources, case.node).map(|at| sources.string(at));
        let ours: Vec<String> = yes.iter().filter_map(value).collect();
        let theirs: Vec<String> = no.iter().filter_map(value).collect();
        let mut listed: Vec<&String> = ours.iter().collect::<FxHashSet<_>>().into_iter().collect();
        listed.sort();
        let distinct = listed.len() + theirs.iter().collect::<FxHashSet<_>>().len();
        // A value that names a category recurs, or is a short word that the target does not show.
        let is_word =
            ours.iter().all(|value| value.chars().all(|c| c.is_alphabetic() || "-_".contains(c)));
        let is_shown = yes
            .iter()
            .chain(no)
            .filter_map(|case| path.first(sources, case.node))
            .any(|at| self.used[at]);
        let is_switch = !is_shown && is_word && sources[at].name.local() != "id";
        // The first of the two says whether any value occurs more than once.
        let base = match (distinct < ours.len() + theirs.len(), is_switch) {
            _ if is_switch && SWITCHES.contains(&sources[at].name.local()) => 2,
            _ if is_switch && theirs.is_empty() && !ours[0].is_empty() => 9,
            (true, _) => 16,
            (false, true) if sources[at].kind == NodeKind::Attribute => 30,
            (false, true) => 44,
            (false, false) if sources[at].kind == NodeKind::Attribute && is_word => 56,
            (false, false) => GUESS,
        };
        let equals = |value: &String| Test::Equals(path.clone(), value.clone());
        match listed.as_slice() {
            [only] => offer(equals(only), base + cost),
            _ if listed.len() <= MAX_VALUES => {
                let recurs = listed.len() < ours.len();
                offer(
                    Test::Any(listed.into_iter().map(equals).collect()),
                    base + cost + if recurs { 24 } else { 44 },
                );
            }
            _ => {}
        }
        offer(Test::HasText(path.clone()), 14 + cost);
        let numbers = |values: &[String]| {
            values.iter().map(|value| string_to_number(value)).collect::<Vec<f64>>()
        };
        let ours = numbers(&ours);
        let theirs = numbers(&theirs);
        if !theirs.is_empty() && ours.iter().chain(&theirs).all(|number| number.is_finite()) {
            let low = theirs.iter().copied().fold(f64::MIN, f64::max);
            let high = ours.iter().copied().fold(f64::MAX, f64::min);
            let cost = if ours.len() + theirs.len() > 3 { 48 + cost } else { GUESS - 2 };
            offer(Test::AtLeast(path.clone(), roundest_between(low, high)), cost);
        }
    }
}

/// A test that holds for this one node, and for no node of another example.
fn identity(sources: &Forest, node: NodeIndex) -> Test {
    let example = sources[node].example;
    let root = sources.root_of(node);
    let path = Path::exact(sources, root, node);
    let mut terms = vec![format!("generate-id() = generate-id({path})")];
    let others = (0..sources.roots.len()).filter(|&other| other != example);
    terms.extend(
        others.filter_map(|other| crate::infer::specific::difference(sources, example, other)),
    );
    Test::Is(node, terms.join(" and "))
}

/// The number above `low` and up to `high` that has the fewest digits.
fn roundest_between(low: f64, high: f64) -> f64 {
    let units = (-2..=9).rev().flat_map(|power| [10_f64.powi(power), 10_f64.powi(power) / 2.0]);
    units
        .map(|unit| (high / unit).floor() * unit)
        .find(|&round| round > low && round <= high)
        .unwrap_or(high)
}
