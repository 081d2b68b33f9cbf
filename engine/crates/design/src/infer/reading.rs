//! Picks, of the ways in which the examples can be read, the one that explains them best.
//!
//! Short strings match by chance, an element around one item may be a list or not, and an attribute
//! may be data or the name of a field. No rule settles these for every document. So each way is
//! followed through to a general stylesheet, and the one wins that says the most about the source in
//! the fewest words.

use rustc_hash::FxHashSet;

use super::corpus::Corpus;
use super::forest::At;
use super::markup::{Element, Module, Node};
use super::outline::Part;
use super::pairing::{self, HandPairs, Link};
use super::structure::Ruling;
use super::{check, generalize, keys, push_new, structure};
use recto_tree::Name;
use recto_tree::Result;
use recto_xml::Loader;

/// How many groups, keys and rulings each are tried, so that time stays in line with size.
const MOST_TRIES: usize = 24;

/// The examples, with all that was decided about them.
pub struct Reading<'a> {
    pub corpus: Corpus<'a>,
    /// Those of each example.
    pub links: Vec<Vec<Link>>,
    pub rulings: Vec<Ruling>,
    score: Score,
}

/// The lower the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    is_unrelated: bool,
    fails: bool,
    length: usize,
    strain: u32,
}

impl<'a> Reading<'a> {
    pub fn best(corpus: Corpus<'a>, hand: &HandPairs, loader: &Loader) -> Result<Self> {
        let mut best = Self::of(corpus, hand, loader)?;
        let mut items = Vec::new();
        for group in best.corpus.shape.groups().take(MOST_TRIES).collect::<Vec<_>>() {
            let more = [&items[..], &group].concat();
            let grouped = Self::of(best.corpus.varied(Vec::new(), &more), hand, loader)?;
            if grouped.score < best.score && grouped.score.strain <= best.score.strain {
                (best, items) = (grouped, more);
            }
        }
        if best.score.strain > 0 {
            for names in keys::candidates(&best.corpus, &best.links).into_iter().take(MOST_TRIES) {
                // One key for an element is enough.
                if names.iter().any(|&(node, _)| keys::is_keyed(best.corpus.sources[node].name)) {
                    continue;
                }
                let keyed = Self::of(best.corpus.varied(names, &items), hand, loader)?;
                if keyed.score.is_relief_from(best.score) {
                    best = keyed;
                }
            }
        }
        Ok(best)
    }

    pub fn outlines(&self) -> Vec<Vec<Part>> {
        outlines(&self.corpus, &self.links)
    }

    /// The best pairing and rulings for the names that `corpus` gives the elements.
    fn of(corpus: Corpus<'a>, hand: &HandPairs, loader: &Loader) -> Result<Self> {
        let by_example = (0..corpus.examples.len())
            .map(|example| pairing::links(&corpus, example, hand))
            .collect::<Result<Vec<_>>>()?;
        let mut pairings: Vec<Vec<Vec<Link>>> = Vec::new();
        for policy in 0..by_example[0].len() {
            push_new(
                &mut pairings,
                by_example.iter().map(|policies| policies[policy].clone()).collect(),
            );
        }
        let mut judged: Vec<_> = pairings
            .into_iter()
            .map(|links| (judge(&corpus, &links, &[], loader), links))
            .collect();
        judged.sort_by_key(|((score, _), _)| *score);
        let ((mut score, mut untried), links) = judged.swap_remove(0);

        let mut rulings = Vec::new();
        let mut tried = Vec::new();
        while score.strain > 0
            && tried.len() < MOST_TRIES
            && let Some(ruling) = untried.iter().find(|ruling| !tried.contains(*ruling))
        {
            tried.push(ruling.clone());
            rulings.push(ruling.clone());
            match judge(&corpus, &links, &rulings, loader) {
                (better, further) if better.is_relief_from(score) => {
                    (score, untried) = (better, further)
                }
                _ => drop(rulings.pop()),
            }
        }
        Ok(Self { corpus, links, rulings, score })
    }
}

impl Score {
    /// A reading that goes against the evidence must be less far-fetched, and not merely shorter.
    fn is_relief_from(self, usual: Self) -> bool {
        self < usual && (self.strain < usual.strain || usual.fails)
    }
}

fn outlines(corpus: &Corpus, links: &[Vec<Link>]) -> Vec<Vec<Part>> {
    let roots = &corpus.targets.roots;
    links.iter().zip(roots).map(|(links, &root)| pairing::outline(corpus, root, links)).collect()
}

/// The score of a reading, and the rulings that might better it.
fn judge(
    corpus: &Corpus,
    links: &[Vec<Link>],
    rulings: &[Ruling],
    loader: &Loader,
) -> (Score, Vec<Ruling>) {
    let mut outlines = outlines(corpus, links);
    let untried = structure::structure(corpus, rulings, &mut outlines);
    let general = generalize::generalize(corpus, &outlines);
    let strain = general.strain + 100 * general.doubts.len() as u32 + 20 * indexes(&general.module);
    let score = Score {
        is_unrelated: links.iter().all(Vec::is_empty),
        fails: check::check_examples(&general.module.to_text(), corpus.examples, loader).is_err(),
        length: length(&general.module) + strain as usize / 2 + waste(corpus, links),
        strain,
    };
    (score, untried)
}

/// What a pairing leaves unused. Of a sort of node that reaches the target, every one is expected to.
fn waste(Corpus { sources, .. }: &Corpus, links: &[Vec<Link>]) -> usize {
    let used: FxHashSet<At> = links.iter().flatten().map(|link| link.source).collect();
    let sorts: FxHashSet<_> = used.iter().map(|&node| sources.sort_of(node)).collect();
    let unused = sources.all().filter(|node| !used.contains(node) && !sources.is_blank_text(*node));
    unused.map(|node| if sorts.contains(&sources.sort_of(node)) { 50 } else { 10 }).sum()
}

/// How many steps pick a node by its number.
fn indexes(module: &Module) -> u32 {
    let values = module.top.walk().flat_map(super::syntax::expressions);
    let predicates = values.flat_map(|value| value.split('[').skip(1));
    predicates.filter(|predicate| predicate.starts_with(|c: char| c.is_ascii_digit())).count()
        as u32
}

/// How much there is to a stylesheet. Literal text weighs enough that a copy is always shorter, and
/// a test or a predicate weighs more than a path, unless it compares with a word.
fn length(module: &Module) -> usize {
    let weigh = |element: &Element| {
        let text = |child: &Node| if let Node::Text(text) = child { 4 + text.len() } else { 0 };
        let value = |(name, value): &(Name, String)| {
            if !element.is_xslt() && !value.contains('{') {
                return 4 + value.len();
            }
            let marks =
                value.matches(['[', '(', '=']).count() + usize::from(name.local() == "test");
            (2 * value.matches('/').count() + 12 * marks)
                .saturating_sub(18 * value.matches("']").count())
        };
        3 * usize::from(!element.is("text"))
            + element.children.iter().map(text).sum::<usize>()
            + element.attributes.iter().map(value).sum::<usize>()
    };
    module.top.walk().map(weigh).sum()
}
