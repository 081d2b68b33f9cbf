//! Turns outputs that only some nodes have into `xsl:if` and `xsl:choose`, or into separate rules.

pub mod learner;
pub mod predicate;

use self::learner::{Condition, GUESS, IMPLAUSIBLE, Learner};
use super::{Case, Generalizer};
use crate::infer::examples::corpus::excerpt;
use crate::infer::examples::forest::Forest;
use crate::infer::xslt::model::{Element, Node, xsl};
use crate::infer::xslt::path::Path;

/// With more branches than this, no test is sought: the nodes of each are simply listed.
const MAX_BRANCHES: usize = 24;

/// Instructions, and the cases that need them.
pub struct Branch {
    pub cases: Vec<Case>,
    /// Paths that the body reads.
    pub hints: Vec<Path>,
    pub body: Vec<Node>,
}

impl Generalizer<'_> {
    /// Runs each branch for its cases, and nothing for `rest`.
    pub fn choose(&mut self, mut branches: Vec<Branch>, rest: &[Case]) -> Vec<Node> {
        let mut whens = Vec::new();
        let mut otherwise = rest.to_vec();
        let mut is_noted = false;
        // Each round takes out the branch with the cheapest test. The last one needs no test,
        // unless some cases must get nothing.
        while branches.len() > usize::from(otherwise.is_empty()) {
            let others = |index: usize, otherwise: &[Case]| -> Vec<Case> {
                let others = branches.iter().enumerate().filter(|(other, _)| *other != index);
                others.flat_map(|(_, branch)| &branch.cases).chain(otherwise).copied().collect()
            };
            let learner = self.learner();
            let tried = if branches.len() > MAX_BRANCHES { 0 } else { branches.len() };
            let offers = branches[..tried].iter().enumerate().filter_map(|(index, branch)| {
                Some((
                    index,
                    learner.separate(&branch.cases, &others(index, &otherwise), &branch.hints)?,
                ))
            });
            let mut best = offers
                .min_by_key(|(index, condition)| (condition.cost, branches[*index].cases.len()));
            // It may be easier to test for the cases that get nothing, and leave the last branch
            // untested.
            if tried > 1
                && !otherwise.is_empty()
                && best.as_ref().is_none_or(|(_, found)| found.cost >= GUESS)
            {
                let condition = learner.separate(&otherwise, &others(usize::MAX, &[]), &[]);
                if let Some(Condition { test, .. }) = condition.filter(|found| found.cost < GUESS) {
                    whens.push(xsl("when").with("test", test.to_string()));
                    otherwise.clear();
                    continue;
                }
            }
            let (index, condition) = best.take().unwrap_or_else(|| {
                let index = (0..branches.len())
                    .min_by_key(|&index| branches[index].cases.len())
                    .unwrap_or(0);
                (index, learner.enumerate(&branches[index].cases, &others(index, &otherwise)))
            });
            let branch = branches.remove(index);
            self.penalty += condition.penalty();
            // If each branch has a single case, almost any test fits, so a test is believed less
            // readily.
            let is_table = branches.len() > 1
                && branches.iter().chain([&branch]).all(|branch| branch.cases.len() == 1);
            let limit = if is_table { IMPLAUSIBLE } else { GUESS };
            if condition.cost >= limit && !std::mem::replace(&mut is_noted, true) {
                self.note_unexplained_choice(&branch, &branches, &otherwise);
            }
            whens.push(
                xsl("when").with("test", condition.test.to_string()).with_children(branch.body),
            );
        }
        let last = branches.pop().map(|branch| branch.body).unwrap_or_default();
        match (whens.len(), last.is_empty()) {
            (0, _) => last,
            (1, true) => vec![Element { name: xsl("if").name, ..whens.remove(0) }.into()],
            (_, is_empty) => {
                let otherwise = (!is_empty).then(|| xsl("otherwise").with_children(last));
                vec![
                    xsl("choose")
                        .with_children(whens.into_iter().chain(otherwise).map(Node::from))
                        .into(),
                ]
            }
        }
    }

    pub fn learner(&self) -> Learner<'_> {
        Learner { sources: &self.corpus.sources, used: &self.used }
    }

    fn note_unexplained_choice(&mut self, branch: &Branch, others: &[Branch], rest: &[Case]) {
        let sources = &self.corpus.sources;
        let theirs: Vec<Case> =
            others.iter().flat_map(|other| &other.cases).chain(rest).copied().collect();
        let ours = branch.cases[0].node;
        let other = theirs[0].node;
        let question = format!(
            "why {} has {} for {} but {} for {}",
            self.target_place(),
            summary(&branch.body),
            self.corpus.describe(ours),
            others.first().map_or_else(|| "nothing".into(), |other| summary(&other.body)),
            self.corpus.describe(other),
        );
        let examples: Vec<usize> =
            branch.cases.iter().map(|case| sources[case.node].example).collect();
        let is_between_examples =
            theirs.iter().all(|case| !examples.contains(&sources[case.node].example));
        self.note_unexplained(ours, question);
        if let Some(note_unexplained) = self.unexplained.last_mut() {
            note_unexplained.is_contradiction = is_between_examples;
        }
    }
}

/// Splits a rule whose body is one `xsl:choose` into a template for each branch, if patterns can
/// make that choice.
pub fn split_rule(sources: &Forest, rule: Element, cases: &[Case]) -> Vec<Element> {
    let ([Node::Element(choose)], Some(name)) = (rule.children.as_slice(), rule.get("match"))
    else {
        return vec![rule];
    };
    let tests: Vec<&str> = choose.elements().filter_map(|branch| branch.get("test")).collect();
    let parent = |test: &str| {
        test.strip_prefix("parent::").filter(|name| !name.contains('[')).map(str::to_owned)
    };
    let subject = |test: &str| {
        test.split_once(" = ").filter(|_| !test.contains(" or ")).map(|(path, _)| path.to_owned())
    };
    let paths: Option<Vec<Path>> = tests.iter().map(|test| Path::parse(sources, test)).collect();
    let holds_once = |paths: Vec<Path>| {
        cases.iter().all(|case| {
            paths.iter().filter(|path| path.first(sources, case.node).is_some()).count() < 2
        })
    };
    // Templates have no order to fall back on, so no node may pass two of the tests.
    let are_exclusive = tests.len() == 1
        || tests.iter().all(|test| parent(test).is_some())
        || tests.iter().all(|test| subject(test).is_some() && subject(test) == subject(tests[0]))
        || paths.is_some_and(holds_once);
    let has_otherwise = choose.elements().any(|branch| branch.is("otherwise"));
    if !choose.is("choose")
        || !has_otherwise
        || !are_exclusive
        || tests.iter().any(|test| test.contains("position()"))
    {
        return vec![rule];
    }
    let template = |branch: &Element| {
        let pattern = match branch.get("test") {
            Some(test) => parent(test)
                .map_or_else(|| format!("{name}[{test}]"), |parent| format!("{parent}/{name}")),
            None => name.into(),
        };
        let empty = Element { attributes: rule.attributes.clone(), ..xsl("template") };
        empty.with("match", pattern).with_children(branch.children.clone())
    };
    choose.elements().map(template).collect()
}

/// A branch's body in a few words, for a message.
fn summary(body: &[Node]) -> String {
    match body.first().and_then(Node::element) {
        Some(text) if text.is("text") => excerpt(&text.text()),
        Some(literal) if !literal.is_xslt() => format!("<{}>", literal.name),
        Some(attribute) if attribute.is("attribute") => {
            format!("@{}", attribute.get("name").unwrap_or(""))
        }
        Some(other) => other
            .get("select")
            .map_or_else(|| "content".into(), |select| format!("a copy of {select}")),
        None => "nothing".into(),
    }
}
