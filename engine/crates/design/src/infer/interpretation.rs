//! Picks, of the ways in which the examples can be understood, the one that explains them best.
//!
//! Short strings match by chance, an element around one item may be a list or not, and an attribute
//! may be data or the name of a field. No rule decides these for every document. So each
//! alternative is followed through to a general stylesheet, and the shortest stylesheet that uses
//! most of the source wins. This is the principle of minimum description length.

use rustc_hash::FxHashSet;

use super::examples::corpus::Corpus;
use super::examples::discriminator;
use super::examples::forest::NodeIndex;
use super::outline::Part;
use super::pairing::{self, HandPairs, Link};
use super::structure::Assumption;
use super::xslt::model::{Element, Module, Node};
use super::{check, generalize, push_new, structure};
use recto_tree::Name;
use recto_tree::Result;
use recto_xml::Loader;

/// How many groups, discriminators and assumptions each are tried. Every try is a whole inference.
const MAX_TRIES: usize = 24;

/// The examples, with all that was decided about them.
pub struct Interpretation<'a> {
    pub corpus: Corpus<'a>,
    /// The links of each example.
    pub links: Vec<Vec<Link>>,
    pub assumptions: Vec<Assumption>,
    score: Score,
}

/// How bad an interpretation is. Scores are compared field by field, and the lowest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// No string of any target is paired.
    is_unrelated: bool,
    /// The general stylesheet does not give the targets.
    fails: bool,
    description_length: usize,
    /// How implausible its tests and selections are.
    penalty: u32,
}

impl<'a> Interpretation<'a> {
    /// A greedy search: it starts from the plain evidence, and keeps each change that lowers the
    /// score.
    pub fn best(corpus: Corpus<'a>, hand: &HandPairs, loader: &Loader) -> Result<Self> {
        let mut best = Self::of(corpus, hand, loader)?;
        let mut items = Vec::new();
        for group in best.corpus.vocabulary.groups().take(MAX_TRIES).collect::<Vec<_>>() {
            let more = [&items[..], &group].concat();
            let grouped = Self::of(best.corpus.reinterpreted(Vec::new(), &more), hand, loader)?;
            if grouped.score < best.score && grouped.score.penalty <= best.score.penalty {
                best = grouped;
                items = more;
            }
        }
        // Discriminators can only help where some test or selection is implausible.
        if best.score.penalty > 0 {
            for names in
                discriminator::candidates(&best.corpus, &best.links).into_iter().take(MAX_TRIES)
            {
                // One discriminator for an element is enough.
                if names.iter().any(|&(node, _)| {
                    discriminator::is_discriminated(best.corpus.sources[node].name)
                }) {
                    continue;
                }
                let discriminated =
                    Self::of(best.corpus.reinterpreted(names, &items), hand, loader)?;
                if discriminated.score.improves_on(best.score) {
                    best = discriminated;
                }
            }
        }
        Ok(best)
    }

    pub fn outlines(&self) -> Vec<Vec<Part>> {
        outlines(&self.corpus, &self.links)
    }

    /// The best pairing and assumptions for the names that `corpus` gives the elements.
    fn of(corpus: Corpus<'a>, hand: &HandPairs, loader: &Loader) -> Result<Self> {
        let by_example = (0..corpus.examples.len())
            .map(|example| pairing::links(&corpus, example, hand))
            .collect::<Result<Vec<_>>>()?;
        // Most policies give the same links, and those are evaluated only once.
        let mut pairings: Vec<Vec<Vec<Link>>> = Vec::new();
        for policy in 0..by_example[0].len() {
            push_new(
                &mut pairings,
                by_example.iter().map(|policies| policies[policy].clone()).collect(),
            );
        }
        let mut evaluated: Vec<_> = pairings
            .into_iter()
            .map(|links| (evaluate(&corpus, &links, &[], loader), links))
            .collect();
        evaluated.sort_by_key(|((score, _), _)| *score);
        let ((mut score, mut untried), links) = evaluated.swap_remove(0);

        let mut assumptions = Vec::new();
        let mut tried = Vec::new();
        while score.penalty > 0
            && tried.len() < MAX_TRIES
            && let Some(assumption) = untried.iter().find(|assumption| !tried.contains(*assumption))
        {
            tried.push(assumption.clone());
            assumptions.push(assumption.clone());
            match evaluate(&corpus, &links, &assumptions, loader) {
                (better, further) if better.improves_on(score) => {
                    score = better;
                    untried = further;
                }
                _ => drop(assumptions.pop()),
            }
        }
        Ok(Self { corpus, links, assumptions, score })
    }
}

impl Score {
    /// An interpretation that goes against the evidence must be more plausible, not merely shorter.
    fn improves_on(self, usual: Self) -> bool {
        self < usual && (self.penalty < usual.penalty || usual.fails)
    }
}

fn outlines(corpus: &Corpus, links: &[Vec<Link>]) -> Vec<Vec<Part>> {
    let roots = &corpus.targets.roots;
    links.iter().zip(roots).map(|(links, &root)| pairing::outline(corpus, root, links)).collect()
}

/// The score of an interpretation, and further assumptions that might improve it.
fn evaluate(
    corpus: &Corpus,
    links: &[Vec<Link>],
    assumptions: &[Assumption],
    loader: &Loader,
) -> (Score, Vec<Assumption>) {
    let mut outlines = outlines(corpus, links);
    let untried = structure::structure(corpus, assumptions, &mut outlines);
    let general = generalize::generalize(corpus, &outlines);
    let penalty = general.penalty
        + 100 * general.unexplained.len() as u32
        + 20 * indexed_steps(&general.module);
    let score = Score {
        is_unrelated: links.iter().all(Vec::is_empty),
        fails: check::check_examples(&general.module.to_text(), corpus.examples, loader).is_err(),
        description_length: description_length(&general.module)
            + penalty as usize / 2
            + unused_cost(corpus, links),
        penalty,
    };
    (score, untried)
}

/// The cost of the source nodes that the pairing leaves unused. A node costs more if others of its
/// signature do reach the target, since it is then likely that a pair was missed.
fn unused_cost(Corpus { sources, .. }: &Corpus, links: &[Vec<Link>]) -> usize {
    let used: FxHashSet<NodeIndex> = links.iter().flatten().map(|link| link.source).collect();
    let signatures: FxHashSet<_> = used.iter().map(|&node| sources.signature(node)).collect();
    let unused = sources.all().filter(|node| !used.contains(node) && !sources.is_blank_text(*node));
    unused.map(|node| if signatures.contains(&sources.signature(node)) { 50 } else { 10 }).sum()
}

/// How many steps pick a node by its number.
fn indexed_steps(module: &Module) -> u32 {
    let values = module.top.walk().flat_map(super::xslt::syntax::expressions);
    let predicates = values.flat_map(|value| value.split('[').skip(1));
    predicates.filter(|predicate| predicate.starts_with(|c: char| c.is_ascii_digit())).count()
        as u32
}

/// The size of a stylesheet, weighted. Literal text weighs so much that copying it from the source
/// is always shorter. A test or predicate weighs more than a path, unless it compares with a word.
fn description_length(module: &Module) -> usize {
    let weigh = |element: &Element| {
        let text = |child: &Node| if let Node::Text(text) = child { 4 + text.len() } else { 0 };
        let value = |(name, value): &(Name, String)| {
            if !element.is_xslt() && !value.contains('{') {
                return 4 + value.len();
            }
            let marks =
                value.matches(['[', '(', '=']).count() + usize::from(name.local() == "test");
            // A predicate that ends in `']` compares with a word, and gets most of its weight back.
            (2 * value.matches('/').count() + 12 * marks)
                .saturating_sub(18 * value.matches("']").count())
        };
        3 * usize::from(!element.is("text"))
            + element.children.iter().map(text).sum::<usize>()
            + element.attributes.iter().map(value).sum::<usize>()
    };
    module.top.walk().map(weigh).sum()
}
