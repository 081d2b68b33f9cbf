//! `recto refine`, and the options for refinements that it shares with `recto infer`.

use std::io::IsTerminal;

use recto_design::infer::{self, Derivation, Refinement};
use recto_xml::Loader;

use super::common::failure::{Failure, Outcome, print, tell};

/// Print a stylesheet, simplified without changing what it does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A path, a URI in an XML catalog, or builtin:NAME
    sheet: String,
    #[command(flatten)]
    strategy: Strategy,
}

#[derive(clap::Args)]
pub struct Strategy {
    /// Apply only these refinements, in this order: structure, generalize (both only for infer),
    /// braces, context, mode, orphan, melt, extract, join, or the file of one of your own
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    order: Vec<String>,
    /// Switch these refinements off
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    without: Vec<String>,
    /// Show each intermediate stylesheet, on standard error
    #[arg(long)]
    steps: bool,
}

const EXAMPLES: &str = "\
Examples:
  recto refine custom.xsl > simpler.xsl
  recto refine custom.xsl --without extract --steps";

impl Arguments {
    pub fn run(self) -> Outcome {
        let loader = Loader::new();
        let order = self
            .strategy
            .order(Refinement::ALL.into_iter().filter(Refinement::is_simplification).collect())?;
        let failure = Failure::stylesheet;
        let url = loader.resolve(&self.sheet, None).map_err(failure)?;
        let derivation = infer::refine(&url, &loader, &order).map_err(failure)?;
        if derivation.steps[1..].iter().any(|step| step.fault.is_none()) {
            return self.strategy.print(&derivation);
        }
        // With nothing to simplify, the file keeps its own layout and encoding.
        self.strategy.report(&derivation);
        print(loader.bytes(&url).map_err(failure)?)
    }
}

impl Strategy {
    /// What the options make of the `usual` refinements. One's own come last, unless they are placed.
    pub fn order(&self, usual: Vec<Refinement>) -> Outcome<Vec<Refinement>> {
        let named = |name: &String| match Refinement::named(name) {
            Err(_) if name.contains(['.', '/']) => {
                Loader::new().resolve(name, None).map(Refinement::Own)
            }
            found => found,
        };
        let all = |names: &[String]| -> Outcome<Vec<Refinement>> {
            names.iter().map(named).collect::<Result<_, _>>().map_err(Failure::general)
        };
        let mut order = all(&self.order)?;
        let without = all(&self.without)?;
        for refinement in usual {
            if (self.order.is_empty() || matches!(refinement, Refinement::Own(_)))
                && !order.contains(&refinement)
            {
                order.push(refinement);
            }
        }
        order.retain(|refinement| !without.contains(refinement));
        Ok(order)
    }

    pub fn print(&self, derivation: &Derivation) -> Outcome {
        self.report(derivation);
        print(derivation.stylesheet())
    }

    fn report(&self, derivation: &Derivation) {
        for (number, step) in derivation.steps.iter().enumerate().filter(|_| self.steps) {
            let verdict = if step.fault.is_some() { " (taken back)" } else { "" };
            tell(format_args!("=== Step {number}: {}{verdict}\n{}", step.name, step.stylesheet));
        }
        for warning in &derivation.warnings {
            match std::io::stderr().is_terminal() {
                true => super::common::report::warning(warning),
                false => tell(format_args!("warning: {warning}")),
            }
        }
    }
}
