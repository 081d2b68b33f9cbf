//! Picks, of the ways in which the examples can be paired, the one that explains them best.
//!
//! Short strings match by chance, and no rule for telling chance from intent suits every document.
//! So each of several policies is followed through to a general stylesheet, and the one wins that says
//! the most about the source in the fewest words.

use rustc_hash::FxHashSet;

use super::corpus::Corpus;
use super::forest::At;
use super::markup::{Module, Node};
use super::outline::Part;
use super::pairing::{self, HandPairs, Link};
use super::{check, generalize, structure};
use crate::xml::Loader;
use crate::{Error, ErrorKind, Result};

/// The links of each example.
pub fn best_links(corpus: &Corpus, hand: &HandPairs, loader: &Loader) -> Result<Vec<Vec<Link>>> {
    let examples = corpus.examples.len();
    if let Some(pair) =
        hand.add.iter().chain(&hand.remove).find(|pair| !(1..=examples).contains(&pair.example))
    {
        return Err(Error::new(
            ErrorKind::Request,
            format!("a pair is for example {}, which is not there", pair.example),
        ));
    }
    let by_example = (0..examples)
        .map(|example| pairing::links(corpus, example, hand))
        .collect::<Result<Vec<_>>>()?;
    let mut readings: Vec<Vec<Vec<Link>>> = Vec::new();
    for policy in 0..by_example[0].len() {
        let reading = by_example.iter().map(|policies| policies[policy].clone()).collect();
        if !readings.contains(&reading) {
            readings.push(reading);
        }
    }
    if readings.len() > 1 {
        readings.sort_by_cached_key(|links| {
            let mut outlines = outlines(corpus, links);
            structure::structure(&corpus.sources, &corpus.shape, &mut outlines);
            let (module, doubts) = generalize::generalize(corpus, &outlines);
            let fails = check::check_examples(&module.to_text(), corpus.examples, loader).is_err();
            let used: FxHashSet<At> = links.iter().flatten().map(|link| link.source).collect();
            // Of a sort of node that reaches the target, every one is expected to.
            let sorts: FxHashSet<_> =
                used.iter().map(|&node| corpus.sources.sort_of(node)).collect();
            let unused = corpus
                .sources
                .all()
                .filter(|node| !used.contains(node) && !corpus.sources.is_blank_text(*node));
            let waste: usize = unused
                .map(|node| if sorts.contains(&corpus.sources.sort_of(node)) { 50 } else { 10 })
                .sum();
            (used.is_empty(), fails, length(&module) + 100 * doubts.len() + waste)
        });
    }
    Ok(readings.swap_remove(0))
}

pub fn outlines(corpus: &Corpus, links: &[Vec<Link>]) -> Vec<Vec<Part>> {
    links
        .iter()
        .zip(&corpus.targets.roots)
        .map(|(links, &root)| pairing::outline(corpus, root, links))
        .collect()
}

/// How much there is to a stylesheet. Literal text weighs enough that a copy is always shorter, and
/// a test or a predicate weighs more than a path.
fn length(module: &Module) -> usize {
    let weigh = |element: &super::markup::Element| {
        let text: usize = element
            .children
            .iter()
            .map(|child| if let Node::Text(text) = child { 4 + text.len() } else { 0 })
            .sum();
        let value = |(name, value): &(crate::tree::Name, String)| match element.is_xslt()
            || value.contains('{')
        {
            true => {
                2 * value.matches('/').count()
                    + 12 * value.matches(['[', '(', '=']).count()
                    + 12 * usize::from(name.local() == "test")
            }
            false => 4 + value.len(),
        };
        3 * usize::from(!element.is("text"))
            + text
            + element.attributes.iter().map(value).sum::<usize>()
    };
    module.top.walk().map(weigh).sum()
}
