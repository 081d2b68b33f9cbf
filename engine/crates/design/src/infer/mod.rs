//! Stylesheets by example, and the simplification of any stylesheet.
//!
//! Inference has four steps, and the engine checks after each that every example still gives its
//! target:
//!
//! - `pairing` finds which strings of a target are copies from its source. The target then becomes
//!   an *outline*: a tree of literal parts and copied values. `specific` writes the first
//!   stylesheet from it.
//! - `structure` finds the stretch of the outline that each source element produces.
//! - `generalize` lines up the outputs of elements of one name, and learns one template for them.
//! - `simplify` rewrites the stylesheet without changing its results.
//!
//! Examples are often ambiguous. `interpretation` runs the first three steps under several
//! assumptions, and keeps those that give the simplest stylesheet.
//!
//! These words are used throughout:
//!
//! - An *item* is a source node of which there may be any number, so that it needs a template or a
//!   loop. Every other node is a *field* of the nearest item, and a path reaches it.
//! - The *owner* of a node, or of a part of the target, is the item that it belongs to.
//! - A *slot* is a text node or attribute of a target.
//! - A *label* is a node's kind and name, and its *signature* adds its parent's name.

mod check;
mod derivation;
mod examples;
mod generalize;
mod interpretation;
mod outline;
mod pairing;
mod refine;
mod simplify;
mod specific;
mod structure;
#[cfg(test)]
mod tests;
mod xslt;

use std::ops::Range;

use self::check::check_examples;
pub use self::check::{compile, first_difference, run};
pub use self::derivation::{Derivation, Refinement, Step};
use self::examples::corpus::{Corpus, excerpt};
pub use self::examples::target::Target;
use self::generalize::Unexplained;
use self::interpretation::Interpretation;
use self::pairing::Link;
pub use self::pairing::{HandPair, HandPairs};
pub use self::refine::refine;
use self::simplify::Environment;
use self::xslt::model::Module;
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{NodeId, is_blank};
use recto_xml::{Loader, Parsed};
use recto_xslt::Stylesheet;

/// A source and the output that is wanted for it.
#[derive(Clone)]
pub struct Example {
    pub source: Parsed,
    pub target: Target,
}

/// A stretch of a target's text or attribute, and the source node that it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    pub source: NodeId,
    pub target: NodeId,
    /// Bytes of the target node's text.
    pub range: Range<usize>,
    /// The two nodes as XPaths.
    pub paths: HandPair,
    pub by_hand: bool,
}

/// Examples whose strings have been paired.
///
/// Like any transformation, inference needs a thread with [`recto_xslt::STACK_BYTES`] of stack.
pub struct Pairing<'a> {
    interpretation: Interpretation<'a>,
    loader: &'a Loader,
}

/// Infers a stylesheet that gives each example's target, refined in the given `order`.
pub fn infer(
    examples: &[Example],
    hand: &HandPairs,
    order: &[Refinement],
    loader: &Loader,
) -> Result<Derivation> {
    Pairing::new(examples, hand, loader)?.derive(order)
}

impl<'a> Pairing<'a> {
    pub fn new(examples: &'a [Example], hand: &HandPairs, loader: &'a Loader) -> Result<Self> {
        let is_stray = |pair: &&HandPair| !(1..=examples.len()).contains(&pair.example);
        if let Some(pair) = hand.add.iter().chain(&hand.remove).find(is_stray) {
            let message = format!("a pair is for example {}, which is not there", pair.example);
            return Err(Error::new(ErrorKind::Request, message));
        }
        Ok(Self {
            interpretation: Interpretation::best(Corpus::new(examples)?, hand, loader)?,
            loader,
        })
    }

    /// The pairs of all examples, in the targets' order.
    pub fn pairs(&self) -> Vec<Pair> {
        let Corpus { sources, targets, examples, .. } = &self.interpretation.corpus;
        let pair = |link: &Link| {
            let source = sources[link.source].id;
            let target = targets[link.slot].id;
            let example = targets[link.slot].example;
            let paths = HandPair::of(&examples[example], example, source, target);
            Pair { source, target, range: link.range.clone(), paths, by_hand: link.by_hand }
        };
        self.interpretation.links.iter().flatten().map(pair).collect()
    }

    /// Generates the first stylesheet, and refines it in the given `order`.
    pub fn derive(&self, order: &[Refinement]) -> Result<Derivation> {
        let Interpretation { corpus, links, assumptions, .. } = &self.interpretation;
        let loader = self.loader;
        let examples = corpus.examples;
        reject_equal_sources(corpus)?;
        reject_unrelated(corpus, links)?;
        let first = specific::write(corpus, &self.interpretation.outlines());
        let start = Step { name: "Generation".into(), stylesheet: first.to_text(), fault: None };
        check_examples(&start.stylesheet, examples, loader)?;
        let warnings =
            examples.iter().filter_map(|example| example.target.warning.clone()).collect();
        let mut derivation = Derivation { steps: vec![start], warnings };

        let environment = Environment { others: &[], sources: Some(&corpus.sources) };
        let mut abstracted = Vec::new();
        let mut unexplained = Vec::new();
        let apply = |refinement: &Refinement, module: &Module| match refinement {
            Refinement::Own(url) => {
                let source = loader.parse(&module.to_text(), &check::unsaved()?)?;
                let result = run(&Stylesheet::load(url, loader)?, &source.tree)?;
                Ok(Some(
                    Module::from_tree(&result)
                        .unwrap_or_else(|| Module::new(xslt::model::xsl("stylesheet"))),
                ))
            }
            Refinement::Structure | Refinement::Generalize => {
                // These two reach their result in one pass, so later rounds skip them.
                if abstracted.contains(refinement) {
                    return Ok(None);
                }
                abstracted.push(refinement.clone());
                Ok(specific::read(corpus, module).map(|mut outlines| {
                    if *refinement == Refinement::Structure {
                        structure::structure(corpus, assumptions, &mut outlines);
                        return specific::write(corpus, &outlines);
                    }
                    let general = generalize::generalize(corpus, &outlines);
                    unexplained = general.unexplained;
                    general.module
                }))
            }
            simplification => Ok(simplification.simplify(module, environment)),
        };
        derivation.refine(first, order, apply, |text| check_examples(text, examples, loader))?;
        report(corpus, &unexplained, &mut derivation.warnings)?;
        Ok(derivation)
    }
}

/// Fails if a target copies nothing from a source that has text, or if no target copies anything.
fn reject_unrelated(corpus: &Corpus, links: &[Vec<Link>]) -> Result<()> {
    let Corpus { targets, examples, .. } = corpus;
    // A source without text, such as an empty list, is a useful example beside others.
    let has_strings =
        |example: usize| !is_blank(&corpus.sources.string(corpus.sources.roots[example]));
    let unrelated =
        (0..examples.len()).find(|&example| links[example].is_empty() && has_strings(example));
    if let Some(example) = unrelated.or(links.iter().all(Vec::is_empty).then_some(0)) {
        let root = targets.roots[example];
        let string = (root..targets[root].end).find(|&at| !is_blank(&targets[at].text));
        let detail = string.map_or("it has no text".into(), |at| {
            format!(
                "neither {} nor any other of its strings comes from there",
                excerpt(&targets[at].text)
            )
        });
        let message = format!("the target has nothing in common with the source: {detail}");
        let place = examples[example].target.location(targets[string.unwrap_or(root)].id);
        return Err(Error::new(ErrorKind::Request, message).with_code(code::UNEXPLAINED).at(place));
    }
    Ok(())
}

/// Fails if two examples have the same source and different targets, which no stylesheet can give.
fn reject_equal_sources(corpus: &Corpus) -> Result<()> {
    for (later, example) in corpus.examples.iter().enumerate() {
        for earlier in (0..later)
            .filter(|&earlier| specific::difference(&corpus.sources, earlier, later).is_none())
        {
            if let Some((difference, node)) =
                first_difference(example.target.tree(), corpus.examples[earlier].target.tree())
            {
                let a = earlier + 1;
                let b = later + 1;
                let message = format!(
                    "examples {a} and {b} contradict each other: their sources are the same, but target {b} has {difference}"
                );
                return Err(Error::new(ErrorKind::Request, message)
                    .with_code(code::CONTRADICTION)
                    .at(corpus.examples[earlier].target.location(node)));
            }
        }
    }
    Ok(())
}

/// Warns of what could not be explained, or fails if that comes of examples that disagree.
fn report(corpus: &Corpus, unexplained: &[Unexplained], warnings: &mut Vec<Error>) -> Result<()> {
    for Unexplained { node, question, is_contradiction } in unexplained {
        let error = |message: String| {
            let code = if *is_contradiction { code::CONTRADICTION } else { code::UNEXPLAINED };
            Error::new(ErrorKind::Request, message)
                .with_code(code)
                .at(corpus.source_location(*node))
        };
        if *is_contradiction {
            return Err(error(format!(
                "the examples contradict each other: nothing in the sources explains {question}"
            )));
        }
        warnings.push(error(format!(
            "nothing in the source explains {question}; that part fits only the example"
        )));
    }
    Ok(())
}

/// Adds an item unless the list has it. The lists are short, and their order matters.
fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
