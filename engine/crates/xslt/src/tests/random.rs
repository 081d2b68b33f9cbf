//! The central property: after any edit, the patched result equals a fresh run.
//!
//! `RECTO_SEEDS=5000` tries more seeds, and `RECTO_SEEDS=70..71` just one.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use fastrand::Rng;

use super::generate::{self, ATTRIBUTES, NAMES, Sheet, WORDS, pick};
use super::*;

/// Random stylesheets multiply, and one that has grown this costly is given up.
const MAX_STEPS: u64 = 20_000;

#[test]
fn source_edits_give_the_fresh_result() {
    for_seeds(|rng| Trial::new(rng, 1, Mode::Live).run(rng, 0));
}

#[test]
fn stylesheet_and_parameter_edits_give_the_fresh_result() {
    for_seeds(|rng| Trial::new(rng, 1, Mode::Live).run(rng, 70));
}

#[test]
fn edits_to_a_partial_lazy_result_give_the_fresh_result() {
    for_seeds(|rng| Trial::new(rng, 1, Mode::Lazy).run(rng, 20));
}

#[test]
fn edits_pass_through_a_pipeline() {
    for_seeds(|rng| {
        let mode = pick(rng, &[Mode::Live, Mode::Lazy]);
        // Fewer changes show through two stylesheets than through one, so these trials are longer.
        let mut trial = Trial::new(rng, 2, mode);
        trial.rounds = 15;
        trial.run(rng, 20)
    });
}

/// `test` returns how many of its changes showed in the result: a trial that shows none proves nothing.
fn for_seeds(test: impl Fn(&mut Rng) -> usize) {
    let wanted = std::env::var("RECTO_SEEDS").unwrap_or("300".into());
    let (first, end) = wanted.split_once("..").unwrap_or(("0", &wanted));
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let trial = |seed: u64| {
        catch_unwind(AssertUnwindSafe(|| test(&mut Rng::with_seed(seed)))).unwrap_or_else(|panic| {
            eprintln!("the seed is {seed}");
            resume_unwind(panic)
        })
    };
    let shown: usize = seeds.clone().map(trial).sum();
    assert!(shown >= 2 * seeds.count(), "only {shown} changes showed");
}

struct Trial {
    bench: Bench,
    sheets: Vec<Sheet>,
    undo: Vec<Edit>,
    /// How often it changes something and compares.
    rounds: usize,
}

impl Trial {
    fn new(rng: &mut Rng, stages: usize, mode: Mode) -> Self {
        let loader = Loader::new();
        for name in ["imported0.xsl", "imported1.xsl"] {
            loader.set_draft(&url(name), Some(module(&Sheet::rules(rng)).into_bytes()));
        }
        let sheets: Vec<Sheet> = (0..stages).map(|_| Sheet::new(rng)).collect();
        let texts: Vec<String> = sheets.iter().map(Sheet::text).collect();
        let source = generate::document(rng);
        let options = Options { granularity: pick(rng, &[0, 1, 4, 9, 20, 300]), ..options(mode) };
        Self {
            bench: Bench::with(loader, &texts, &source, options),
            sheets,
            undo: Vec::new(),
            rounds: 12,
        }
    }

    /// `restyling` is the percentage of changes that go to the stylesheet.
    fn run(mut self, rng: &mut Rng, restyling: u8) -> usize {
        let mut shown = 0;
        for step in 0..self.rounds {
            let mut probe = self.bench.fresh(Mode::Batch);
            if !probe.update_within(MAX_STEPS) {
                break;
            }
            if self.bench.options.mode == Mode::Lazy && (step < 2 || rng.u8(..4) == 0) {
                _ = self.bench.update();
            } else {
                shown += usize::from(!self.bench.check().patches.is_empty() && step > 0);
            }
            for _ in 0..pick(rng, &[1, 1, 1, 3]) {
                if rng.u8(..100) < restyling { self.restyle(rng) } else { self.edit(rng) }
            }
        }
        shown
    }

    fn restyle(&mut self, rng: &mut Rng) {
        if rng.u8(..6) == 0 {
            return self.bench.set_parameter("p", pick(rng, &WORDS));
        }
        let stage = rng.usize(..self.sheets.len());
        self.sheets[stage].change(rng);
        self.bench.restyle(stage, &self.sheets[stage].text());
    }

    fn edit(&mut self, rng: &mut Rng) {
        if let Some(inverse) = self.undo.pop_if(|_| rng.u8(..5) == 0) {
            self.bench.edit(inverse);
        } else if let Some(edit) = self.draw_edit(rng) {
            self.undo.push(self.bench.edit(edit));
        }
    }

    fn draw_edit(&mut self, rng: &mut Rng) -> Option<Edit> {
        let tree = &self.bench.source;
        let nodes: Vec<NodeId> = tree.descendants(NodeId::ROOT).collect();
        let elements: Vec<NodeId> = nodes.iter().copied().filter(|&n| tree.is_element(n)).collect();
        let node = *rng.choice(&nodes[1..])?;
        // Drawing a child's parent favours the long lists.
        let parent =
            if rng.bool() { pick(rng, &elements) } else { tree.parent(*rng.choice(&nodes[1..])?)? };
        let before = tree.children(parent).nth(rng.usize(..=tree.child_count(parent)));
        Some(match rng.u8(..8) {
            0 => Edit::Remove { node },
            1 if !tree.is_within(parent, node) => Edit::Move { node, parent, before },
            2 => {
                let name = Name::plain(pick(rng, &NAMES));
                Edit::Rename { node: parent, name, scope: Scope::EMPTY }
            }
            3 | 4 => {
                let name = Scope::EMPTY.attribute_name(pick(rng, &ATTRIBUTES))?;
                let value = rng.bool().then(|| pick(rng, &WORDS[..3]));
                self.bench.attribute(parent, name, value)
            }
            5 | 6 if !tree.is_element(node) => Edit::Text { node, text: pick(rng, &WORDS).into() },
            _ => self.bench.insertion(parent, before, &generate::node(rng, 2)),
        })
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let source = show(&self.bench.source, NodeId::ROOT);
            let granularity = self.bench.options.granularity;
            let stages = self.bench.stages.join("\n---\n");
            eprintln!("{stages}\n{source}\ngrain {granularity}, last undo {:?}", self.undo.last());
        }
    }
}
