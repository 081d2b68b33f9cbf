//! Gathers the outputs of all elements of one name, so that one template can be learned from them.
//!
//! A node that is used twice in different ways, as in a table of contents, needs a second mode.

use rustc_hash::{FxHashMap, FxHashSet};

use super::runs::{Run, Runs, Token};
use super::{Case, ContextPosition};
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::outline::{Part, each_sequence, top_name};
use crate::infer::push_new;
use recto_tree::Name;

/// A mode's number and an element's name.
pub type RuleKey = (usize, Name);

#[derive(Default)]
pub struct RuleInstances<'a> {
    /// For each rule, the nodes that it applies to and their outputs.
    pub uses: FxHashMap<RuleKey, Vec<(Case, &'a [Part])>>,
    /// The name of each mode. That of the default mode is empty.
    pub modes: Vec<String>,

    /// The items that stand for a group, of which they are also a member.
    pub group_leaders: FxHashSet<NodeIndex>,
    /// The output that a node has in a mode. A node can have only one.
    bodies: FxHashMap<(usize, NodeIndex), &'a [Part]>,
    /// For a source element and the first element of its output, the modes in which that was seen.
    tops: FxHashMap<(Name, Name), Vec<usize>>,
    /// The mode that was first chosen at a place in a rule's output: by the rule, the enclosing
    /// element and the first element of the items' output.
    sites: FxHashMap<(RuleKey, Name, Name), usize>,
}

impl<'a> RuleInstances<'a> {
    /// Also tells `runs` the mode of each run.
    pub fn new(sources: &Forest, runs: &mut Runs<'a>, outlines: &'a [Vec<Part>]) -> Self {
        let mut instances = Self { modes: vec![String::new()], ..Self::default() };
        for (outline, &root) in outlines.iter().zip(&sources.roots) {
            instances.add_body(sources, runs, outline, (0, Name::NONE), root);
        }
        instances
    }

    fn add_body(
        &mut self,
        sources: &Forest,
        runs: &mut Runs<'a>,
        body: &'a [Part],
        owner: RuleKey,
        context: NodeIndex,
    ) {
        let mut found = Vec::new();
        find_runs(runs, body, Name::NONE, &mut found);
        // The fullest use of a node gets the default mode.
        found.sort_by_cached_key(|(_, run)| std::cmp::Reverse(weight(run)));
        for (parent, run) in found {
            let mode = self.mode_for(sources, &run, owner, parent);
            let has_positions = run
                .members
                .iter()
                .all(|member| member.gap.is_empty() && sources.is_element(member.node));

            for (index, member) in run.members.iter().enumerate() {
                runs.modes.insert(member.body.as_ptr(), mode);
                if !sources.is_element(member.node) {
                    continue;
                }
                self.group_leaders.extend((member.node == context).then_some(context));
                let name = sources[member.node].name;

                push_new(self.tops.entry((name, top_name(member.body))).or_default(), mode);
                self.bodies.insert((mode, member.node), member.body);
                let place = has_positions
                    .then_some(ContextPosition { position: index + 1, size: run.members.len() });
                self.uses
                    .entry((mode, name))
                    .or_default()
                    .push((Case { node: member.node, place }, member.body));
                self.add_body(sources, runs, member.body, (mode, name), member.node);
            }
        }
    }

    /// A mode in which no member of `run` has another output already. One that was used at the same
    /// place or for the same output is preferred, and a new one is the last resort.
    fn mode_for(&mut self, sources: &Forest, run: &Run, owner: RuleKey, parent: Name) -> usize {
        let Some(first) = run.members.iter().find(|member| sources.is_element(member.node)) else {
            return owner.0;
        };
        let top = top_name(first.body);
        let site = (owner, parent, top);
        let alike = self.tops.get(&(sources[first.node].name, top)).into_iter().flatten().copied();
        let is_free = |&mode: &usize| {
            run.members.iter().all(|member| {
                self.bodies.get(&(mode, member.node)).is_none_or(|&body| body == member.body)
            })
        };
        let mut preferred =
            self.sites.get(&site).copied().into_iter().chain(alike).chain([owner.0, 0]);
        let mode = preferred.find(is_free).unwrap_or(self.modes.len());
        if mode == self.modes.len() {
            let stem = [top, parent]
                .into_iter()
                .map(Name::local)
                .find(|name| !name.is_empty())
                .unwrap_or("text");
            let taken: FxHashSet<&String> = self.modes.iter().collect();
            let numbered = (2..).map(|number| format!("{stem}{number}"));
            let name =
                std::iter::once(stem.to_owned()).chain(numbered).find(|name| !taken.contains(name));
            self.modes.extend(name);
        }
        self.sites.entry(site).or_insert(mode);
        mode
    }
}

/// The runs of one template's output, each with the name of the element around it.
fn find_runs<'a>(
    runs: &Runs<'a>,
    parts: &'a [Part],
    parent: Name,
    found: &mut Vec<(Name, Run<'a>)>,
) {
    for token in runs.tokens(parts) {
        match token {
            Token::Run(run) => found.push((parent, run)),
            Token::Element(target_element) => {
                target_element
                    .attributes
                    .iter()
                    .for_each(|(name, value)| find_runs(runs, value, *name, found));
                find_runs(runs, &target_element.children, target_element.name, found);
            }
            Token::Text(_) => {}
        }
    }
}

/// How many parts the outputs of a run's members have.
fn weight(run: &Run) -> usize {
    let mut parts = 0;
    run.members
        .iter()
        .for_each(|member| each_sequence(member.body, &mut |sequence| parts += sequence.len()));
    parts
}
