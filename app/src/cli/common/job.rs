//! What `transform` and `live` have in common: their arguments, and what they do with a result.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use recto_xml::unwritable;
use recto_xslt::{Options, Output, Transformation, serialize};

use super::failure::{Failure, Outcome, Status, tell};
use super::progress::Steps;
use super::settings::Settings;

#[derive(Args)]
pub struct Job {
    /// Write the result to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Resolve XInclude in the document
    #[arg(long)]
    pub xinclude: bool,
    #[command(flatten)]
    pub settings: Settings,
    /// Refuse to write any file
    #[arg(long)]
    pub nowrite: bool,
    /// Print the time that each step takes
    #[arg(long)]
    pub timing: bool,
    /// Print the calls and the time of each template
    #[arg(long, alias = "norman")]
    profile: bool,
}

impl Job {
    /// The stages of the pipeline that starts with `first`.
    pub fn stylesheets<'a>(&'a self, first: &'a String) -> impl Iterator<Item = &'a String> {
        std::iter::once(first).chain(&self.settings.then)
    }

    pub fn options(&self) -> Options {
        let mut options = self.settings.options();
        options.profile = self.profile;
        options
    }

    pub fn steps(&self) -> Steps {
        Steps { timing: self.timing }
    }

    /// Writes one result, with the folders that lead to it.
    pub fn write(&self, output: &Output, path: &Path) -> Outcome {
        if self.nowrite {
            let message = format!("--nowrite forbids writing {}", path.display());
            return Err(Failure::new(Status::Processing, message));
        }
        let bytes = serialize(output.tree, output.format).map_err(Failure::processing)?;
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let written = folder.and_then(|()| fs::write(path, bytes));
        written.map_err(|error| Failure::write(unwritable(path, &error)))
    }

    pub fn print_profile(&self, transformation: &Transformation) {
        if !self.profile {
            return;
        }
        tell(format_args!("{:>10} {:>10}  template", "ms", "calls"));
        for template in transformation.profile().whole {
            let time = template.time.as_secs_f64() * 1000.0;
            let calls = template.count;
            let place = template.location.map(|at| format!("  {at}")).unwrap_or_default();
            tell(format_args!("{time:10.3} {calls:10}  {}{place}", template.label));
        }
    }
}
