//! `recto infer`: a stylesheet from examples.

use std::path::PathBuf;

use recto_design::infer::{Example, HandPairs, Pairing, Refinement, Target};
use recto_xml::Loader;

use super::common::failure::{Failure, Outcome, Status, print};
use super::common::input::read_document;
use super::refine::Strategy;

/// Print a stylesheet that is inferred from a source and the output that you want for it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A source and its target, which is XML, HTML or plain text; more such pairs may follow
    #[arg(required = true, num_args = 2.., value_names = ["SOURCE", "TARGET"])]
    files: Vec<String>,
    /// A RON file of pairs to add and remove
    #[arg(long, value_name = "FILE")]
    pairs: Option<PathBuf>,
    /// Print the pairs that were found, in the form of a --pairs file, and stop
    #[arg(long)]
    show_pairs: bool,
    /// Add a refinement of your own: a stylesheet that transforms stylesheets
    #[arg(long, value_name = "SHEET")]
    refinement: Vec<String>,
    #[command(flatten)]
    strategy: Strategy,
}

const EXAMPLES: &str = "\
Examples:
  recto infer orders.xml orders.html > orders.xsl
  recto infer a.xml a.html b.xml b.html                One stylesheet for two examples
  recto infer a.xml a.html --show-pairs > pairs.ron    Correct it, then give it as --pairs";

impl Arguments {
    pub fn run(self) -> Outcome {
        let loader = Loader::new();
        let (pairs, []) = self.files.as_chunks::<2>() else {
            return Err(Failure::new(Status::General, "each SOURCE needs a TARGET after it"));
        };
        let read = |[source, target]: &[String; 2]| {
            let target = loader.resolve(target, None).and_then(|url| Target::read(&url, &loader));
            Ok(Example {
                source: read_document(&loader, source)?,
                target: target.map_err(Failure::document)?,
            })
        };
        let examples = pairs.iter().map(read).collect::<Outcome<Vec<Example>>>()?;
        let mut hand = self.hand_pairs()?;

        let pairing = Pairing::new(&examples, &hand, &loader).map_err(Failure::general)?;
        if self.show_pairs {
            hand.add = pairing.pairs().into_iter().map(|pair| pair.paths).collect();
            return print(hand.to_ron());
        }
        let mut usual = Refinement::ALL.to_vec();
        for sheet in &self.refinement {
            usual.push(Refinement::Own(loader.resolve(sheet, None).map_err(Failure::general)?));
        }
        let order = self.strategy.order(usual)?;
        self.strategy.print(&pairing.derive(&order).map_err(Failure::general)?)
    }

    fn hand_pairs(&self) -> Outcome<HandPairs> {
        let Some(path) = &self.pairs else { return Ok(HandPairs::default()) };
        let name = path.display().to_string();
        let text = std::fs::read_to_string(path).map_err(|error| {
            Failure::new(Status::General, format!("cannot read {name}: {error}"))
        })?;
        HandPairs::from_ron(&text, &name).map_err(Failure::general)
    }
}
