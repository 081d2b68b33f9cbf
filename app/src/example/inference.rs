//! Infers a stylesheet from the draft on a thread, again whenever the draft changes.

use egui::Context;
use recto_design::infer::{Derivation, Example, Pairing, Target};
use recto_engine::Result;
use recto_session::refusal;
use recto_xml::Loader;

use super::draft::{Draft, ExampleTexts};
use super::job::BackgroundJob;
use super::marks::PairMarks;

pub const ADVICE: &str = "Write or open a source, and the target that you want for it.";

#[derive(Default)]
pub struct Inference {
    job: BackgroundJob<Draft, Inferred>,
    /// The last derivation that succeeded. It stays in sight while a text is broken.
    last_good: Option<Derivation>,
}

/// All that follows from a draft.
pub struct Inferred {
    /// For each example, or none if they could not be paired.
    pub marks: Vec<PairMarks>,
    pub derivation: Result<Derivation>,
}

impl Inference {
    /// Sees to it that the draft is inferred from. Returns whether an answer has just arrived.
    pub fn follow(&mut self, ctx: &Context, draft: &Draft) -> bool {
        let has_news = self.job.ask(ctx, draft, infer_from);
        if has_news && let Some(Ok(derivation)) = self.latest() {
            self.last_good = Some(derivation.clone());
        }
        has_news
    }

    /// The last answer, which may be for an earlier draft.
    pub fn latest(&self) -> Option<&Result<Derivation>> {
        self.job.latest().map(|(_, inferred)| &inferred.derivation)
    }

    pub fn last_good(&self) -> Option<&Derivation> {
        self.last_good.as_ref()
    }

    /// For a draft that has nothing to do with the one before it.
    pub fn forget_last_good(&mut self) {
        self.last_good = None;
    }

    /// The finished stylesheet for exactly this draft.
    pub fn stylesheet(&self, draft: &Draft) -> Result<&str> {
        match self.job.answer_to(draft).map(|inferred| &inferred.derivation) {
            Some(Ok(derivation)) => Ok(derivation.stylesheet()),
            Some(Err(error)) => Err(error.clone()),
            None => Err(refusal("The stylesheet is still being inferred")),
        }
    }

    /// The marks of one example, if they are for its present texts.
    pub fn marks(&self, draft: &Draft, example: usize) -> Option<&PairMarks> {
        let (asked, inferred) = self.job.latest()?;
        let is_current = asked.examples.get(example) == draft.examples.get(example);
        inferred.marks.get(example).filter(|_| is_current)
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }

    pub fn has_panicked(&self) -> bool {
        self.job.has_panicked()
    }

    /// Whether the last answer was no stylesheet.
    pub fn has_failed(&self) -> bool {
        self.has_panicked() || self.latest().is_some_and(Result::is_err)
    }
}

pub fn infer_from(draft: &Draft) -> Inferred {
    let loader = Loader::new();
    let mut marks = Vec::new();
    // The marks are kept even if no stylesheet follows from them, to show what was paired.
    let mut derive = || {
        // An example that was only just added says nothing yet.
        let written =
            draft.examples.iter().rposition(|texts| !texts.is_blank()).map_or(1, |last| last + 1);
        let read = |texts: &ExampleTexts| {
            if texts.source.is_blank() || texts.target.is_blank() {
                return Err(refusal(ADVICE));
            }
            let source =
                loader.parse(&texts.source.text, &recto_xml::file_url(&texts.source.path)?)?;
            let target = Target::parse(
                &texts.target.text,
                &recto_xml::file_url(&texts.target.path)?,
                &loader,
            )?;
            Ok(Example { source, target })
        };
        let examples = draft.examples[..written].iter().map(read).collect::<Result<Vec<_>>>()?;
        let pairing = Pairing::new(&examples, &draft.pairs, &loader)?;
        let pairs = pairing.pairs();
        let mark =
            |(index, example)| PairMarks::new(&draft.examples[index], example, index, &pairs);
        marks.extend(examples.iter().enumerate().map(mark));
        pairing.derive(&draft.refinements())
    };
    let derivation = derive();
    Inferred { marks, derivation }
}
