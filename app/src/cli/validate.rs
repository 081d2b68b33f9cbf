//! `recto validate`: checks a document against its schema.

use std::io::Read;

use clap::Args;
use recto_engine::schema::{Schema, Validator};
use recto_engine::xml::Loader;
use recto_engine::{Error, ErrorKind};

use super::failure::{Failure, Outcome, Status, print};
use super::input::{STDIN, stdin_url, unreadable_stdin};

/// Check documents against their DTD, their RELAX NG schema or DocBook
///
/// Prints FILE:LINE:COLUMN: MESSAGE for each problem, and exits with 1 if there is one.
#[derive(Args)]
pub struct Arguments {
    /// The documents, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (loader, mut is_valid) = (Loader::new().with_xinclude(true), true);
        for file in &self.files {
            let problems = problems(&loader, file)?;
            is_valid &= problems.is_empty();
            print(problems.iter().map(|problem| format!("{problem}\n")).collect::<String>())?;
        }
        if is_valid { Ok(()) } else { Err(Failure::silent(Status::General)) }
    }
}

/// Bad XML and a bad schema are problems like any other.
fn problems(loader: &Loader, file: &str) -> Outcome<Vec<Error>> {
    let parsed = if file == STDIN {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).map_err(unreadable_stdin)?;
        loader.parse_bytes(&bytes, &stdin_url()?)
    } else {
        loader.resolve(file, None).and_then(|url| loader.read(&url))
    };
    let document = match parsed {
        Ok(document) => document,
        Err(error) if error.location().is_none() => return Err(Failure::document(error)),
        Err(error) => return Ok(vec![error]),
    };
    let mut problems = document.warnings.clone();
    match Schema::for_parsed(&document, loader) {
        Ok(schema) => {
            let invalid = Validator::new(schema, &document.tree).problems(&document.tree);
            problems.extend(invalid.into_iter().map(|problem| {
                Error::new(ErrorKind::Validity, problem.message).at(document.location(problem.node))
            }));
        }
        Err(error) => problems.push(error),
    }
    Ok(problems)
}
