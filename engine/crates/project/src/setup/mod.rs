//! From a failure to the set-up that mends it.
//!
//! [`name_causes`] puts one missing file in the place of the many problems that follow from it. A
//! [`Need`] says what a problem lacks, an [`Adviser`] looks for that among the project's files, and
//! a [`Remedy`] changes the project so that it is found.

mod adviser;
mod causes;
mod docbook_xsl;
mod remedy;
#[cfg(test)]
mod tests;
mod user_catalog;

pub use adviser::{Advice, Adviser};
pub use causes::{Gaps, name_causes};
use recto_tree::{Diagnostic, MissingFile, Subject, code};
pub use remedy::Remedy;

/// What a project lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Need {
    /// A DTD, an entity's file, an included file, a schema or a module.
    File(MissingFile),
    /// The release of DocBook XSL whose addresses start with this.
    DocBookXsl(String),
    /// The images and CSS files that a page names by these references.
    Images(Vec<String>),
    /// A value for the parameter of this name.
    Parameter(String),
}

impl Need {
    /// What would mend a problem, if that is a matter of set-up.
    pub fn of(problem: &Diagnostic) -> Option<Self> {
        if let Subject::Variable(name) = &problem.span.subject {
            let is_unknown = problem.code == code::UNKNOWN_VARIABLE;
            return is_unknown.then(|| Self::Parameter(name.clone()));
        }
        let file = problem.missing.as_deref()?;
        Some(match docbook_xsl::release_of(&file.address) {
            _ if problem.code == code::MISSING_ASSET => Self::Images(vec![file.address.clone()]),
            Some(release) => Self::DocBookXsl(release.into()),
            None => Self::File(file.clone()),
        })
    }

    /// What some problems need, each once, and all their images together.
    pub fn all_of<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<Self> {
        let mut needs = Vec::new();
        let mut images = Vec::new();
        for need in problems.into_iter().filter_map(Self::of) {
            match need {
                Self::Images(more) => images.extend(more),
                _ if needs.contains(&need) => {}
                _ => needs.push(need),
            }
        }
        needs.extend((!images.is_empty()).then_some(Self::Images(images)));
        needs
    }

    /// A sentence that says what is missing.
    pub fn describe(&self) -> String {
        match self {
            Self::File(file) => format!("{} is missing.", last_segment(&file.address)),
            Self::DocBookXsl(release) => {
                format!("{} is not installed.", docbook_xsl::Edition::of_release(release))
            }
            Self::Images(references) => match &references[..] {
                [only] if is_css(only) => format!("The page’s CSS, {only}, is missing."),
                [only] => format!("The image {only} is missing."),
                all if all.iter().any(|reference| is_css(reference)) => {
                    format!("{} files of the page are missing, with its CSS.", all.len())
                }
                all => format!("{} images are missing.", all.len()),
            },
            Self::Parameter(name) => format!("The stylesheet needs a value for {name}."),
        }
    }
}

fn is_css(reference: &str) -> bool {
    reference.to_ascii_lowercase().ends_with(".css")
}

/// The name of the file at an address.
fn last_segment(address: &str) -> String {
    let name = address.rsplit('/').next().unwrap_or(address);
    percent_encoding::percent_decode_str(name).decode_utf8_lossy().into()
}
