//! The refinements by name, and the loop that applies them until nothing changes.

use url::Url;

use super::simplify::{self, Environment};
use super::xslt::model::Module;
use recto_tree::{Error, ErrorKind, Result, code};

/// A refinement that always changes something must not go on for ever.
const MAX_ROUNDS: usize = 12;

/// One way to improve a stylesheet. The names are those that users give on the command line and
/// that drafts store. [`Refinement::summary`] says what each does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refinement {
    Structure,
    Generalize,
    Context,
    Melt,
    Extract,
    Join,
    Braces,
    Mode,
    Orphan,
    /// A stylesheet that transforms stylesheets.
    Own(Url),
}

/// A stylesheet after one refinement.
#[derive(Clone, Debug)]
pub struct Step {
    pub name: String,
    pub stylesheet: String,
    /// Why the step was taken back, if it was.
    pub fault: Option<Error>,
}

/// The steps that led to a stylesheet. The first is where it started.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub steps: Vec<Step>,
    /// Steps that were taken back, and what could not be explained.
    pub warnings: Vec<Error>,
}

impl Refinement {
    /// The built-in refinements in their usual order.
    pub const ALL: [Self; 9] = [
        Self::Structure,
        Self::Generalize,
        Self::Braces,
        Self::Context,
        Self::Mode,
        Self::Orphan,
        Self::Melt,
        Self::Extract,
        Self::Join,
    ];

    /// The built-in refinement of this name, in any case.
    pub fn named(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(name)).ok_or_else(
            || {
                let names = Self::ALL.map(|known| known.name().to_lowercase()).join(", ");
                Error::new(
                    ErrorKind::Request,
                    format!("there is no refinement “{name}”; there are {names}"),
                )
            },
        )
    }

    pub fn name(&self) -> String {
        match self {
            Self::Own(url) => recto_xml::display_name(url),
            built_in => format!("{built_in:?}"),
        }
    }

    /// What it does, in a sentence.
    pub fn summary(&self) -> &'static str {
        match self {
            Self::Structure => "Gives each repeated source element a template of its own.",
            Self::Generalize => "Merges the templates of like elements, and drops the indexes.",
            Self::Context => "Moves what all paths of a template begin with into its pattern.",
            Self::Melt => "Merges templates that have the same body.",
            Self::Extract => "Moves a repeated phrase into a variable.",
            Self::Join => "Merges variables that have the same value.",
            Self::Braces => "Writes attributes with braces in place of xsl:attribute.",
            Self::Mode => "Removes modes that tell no templates apart.",
            Self::Orphan => "Removes templates that do what the built-in rule does.",
            Self::Own(_) => "Runs a stylesheet of yours on the stylesheet.",
        }
    }

    /// Whether it keeps every result, and so needs no example to check it.
    pub fn is_simplification(&self) -> bool {
        !matches!(self, Self::Structure | Self::Generalize | Self::Own(_))
    }

    /// The simpler module, if this is a simplification that has something to do.
    pub(super) fn simplify(&self, module: &Module, environment: Environment) -> Option<Module> {
        let simplify = match self {
            Self::Context => simplify::hoist_common_steps,
            Self::Melt => simplify::merge_rules,
            Self::Extract => simplify::extract_phrases,
            Self::Join => simplify::merge_variables,
            Self::Braces => simplify::use_value_templates,
            Self::Mode => simplify::remove_redundant_modes,
            Self::Orphan => simplify::remove_redundant_rules,
            Self::Structure | Self::Generalize | Self::Own(_) => return None,
        };
        let mut module = module.clone();
        simplify(&mut module, environment).then_some(module)
    }
}

impl Derivation {
    /// The stylesheet after the last step that was not taken back.
    pub fn stylesheet(&self) -> &str {
        self.steps.iter().rfind(|step| step.fault.is_none()).map_or("", |step| &step.stylesheet)
    }

    /// Goes through `order` again and again, starting from `module`. `apply` gives the changed
    /// module, if any, and `check` says what is wrong with its text. A step that fails is taken
    /// back, and is not tried again.
    pub(super) fn refine(
        &mut self,
        mut module: Module,
        order: &[Refinement],
        mut apply: impl FnMut(&Refinement, &Module) -> Result<Option<Module>>,
        mut check: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let mut has_failed = vec![false; order.len()];
        let mut current = module.to_text();
        for _ in 0..MAX_ROUNDS {
            let mut is_fixed_point = true;
            for (refinement, has_failed) in
                order.iter().zip(&mut has_failed).filter(|(_, failed)| !**failed)
            {
                let Some(refined) = apply(refinement, &module)? else { continue };
                let name = refinement.name();
                let stylesheet = refined.to_text();
                if stylesheet == current {
                    continue;
                }
                let fault = check(&stylesheet).err();
                if let Some(fault) = &fault {
                    let message = format!("{name} was taken back: {}", fault.message());
                    self.warnings
                        .push(fault.clone().with_message(message).with_code(code::NOT_REFINED));
                    *has_failed = true;
                } else {
                    module = refined;
                    current.clone_from(&stylesheet);
                    is_fixed_point = false;
                }
                self.steps.push(Step { name, stylesheet, fault });
            }
            if is_fixed_point {
                return Ok(());
            }
        }
        let message =
            format!("the refinements still changed the stylesheet after {MAX_ROUNDS} rounds");
        self.warnings.push(Error::new(ErrorKind::Limit, message));
        Ok(())
    }
}
