//! `recto validate`: checks a document against its schema.

use std::io::{self, IsTerminal};
use std::path::Path;

use clap::Args;
use recto_engine::Error;
use recto_schema::{Schema, Validator};
use recto_xml::Loader;

use super::failure::{Failure, Outcome, Status, print};
use super::input::locate;
use super::report;

/// Check documents against their DTD, their RELAX NG schema or DocBook
///
/// Prints FILE:LINE:COLUMN: MESSAGE for each problem, and exits with 1 if there is one.
#[derive(Args)]
#[command(after_help = "Examples:\n  recto validate guide.xml\n  recto validate manual/*.xml")]
pub struct Arguments {
    /// The documents, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let loader = Loader::new().with_xinclude(true);
        let mut is_valid = true;
        for file in &self.files {
            let problems = problems(&loader, file)?;
            is_valid &= problems.is_empty();
            print(listing(&problems, file))?;
        }
        if is_valid { Ok(()) } else { Err(Failure::silent(Status::General)) }
    }
}

/// Bad XML and a bad schema are problems like any other.
fn problems(loader: &Loader, file: &str) -> Outcome<Vec<Error>> {
    let document = match locate(loader, file).and_then(|url| loader.read(&url)) {
        Ok(document) => document,
        Err(error) if error.location().is_none() => return Err(Failure::document(error)),
        Err(error) => return Ok(vec![error]),
    };
    let mut problems = document.warnings.clone();
    match Schema::for_parsed(&document, loader) {
        Ok(schema) => {
            let invalid = Validator::new(schema, &document.tree).problems(&document.tree);
            problems.extend(invalid.into_iter().map(|problem| {
                let location = problem.node.and_then(|node| document.location(node));
                Error::from(problem).at(location)
            }));
        }
        Err(error) => problems.push(error),
    }
    Ok(problems)
}

fn listing(problems: &[Error], file: &str) -> String {
    let is_terminal = io::stdout().is_terminal();
    let entry = |problem: &Error| {
        if is_terminal {
            return report::for_terminal(problem.diagnostic()) + "\n\n";
        }
        let line = format!("{problem}\n");
        // Like a compiler, it answers a relative path with relative paths.
        if Path::new(file).is_relative() { report::relative(&line).to_owned() } else { line }
    };
    problems.iter().map(entry).collect()
}
