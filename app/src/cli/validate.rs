//! `recto validate`: checks a document against its schema.

use std::io::{self, IsTerminal};
use std::path::Path;

use clap::Args;
use recto_engine::{Error, Severity};
use recto_schema::{Schema, Validator};
use recto_xml::Loader;

use super::common::failure::{Failure, Outcome, Status, print};
use super::common::input::locate;
use super::common::report;

/// Check documents against their DTD, their RELAX NG schema or DocBook
///
/// Prints FILE:LINE:COLUMN: MESSAGE for each problem, and exits with 1 if one is more than a warning.
#[derive(Args)]
#[command(after_help = "Examples:\n  recto validate guide.xml\n  recto validate manual/*.xml")]
pub struct Arguments {
    /// The documents, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let loader = Loader::new().with_xinclude(true).with_dtd_validation(true);
        let mut is_valid = true;
        for file in &self.files {
            let problems = problems(&loader, file)?;
            is_valid &= problems.iter().all(|it| it.diagnostic().severity != Severity::Error);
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
        Err(error) => return Ok(vec![recto_xml::as_verdict(error)]),
    };
    // What leaves a document readable, such as a missing file, still makes it invalid.
    let as_error = |warning: &Error| warning.clone().with_severity(Severity::Error);
    let mut problems: Vec<Error> = document.warnings.iter().map(as_error).collect();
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

#[cfg(test)]
mod tests {
    use recto_engine::Excerpt;

    use super::*;

    #[test]
    fn the_fix_of_a_slip_makes_the_file_valid() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.xml");
        let problems_of = |text: &str| {
            std::fs::write(&path, text).unwrap();
            problems(&Loader::new(), path.to_str().unwrap()).ok().unwrap()
        };
        for (xml, wrong, right) in [
            ("<para>é <NAME role='emhpasis'>a</NAME></para>", "emhpasis", "emphasis"),
            ("<para id='rol' NAME='rol'/>", "rol", "role"),
            ("<row role='botom' valign='NAME'><entry/></row>", "botom", "bottom"),
            ("<para id='link'><xref linkend='NAME'/></para>", "lin", "link"),
            ("<screen id='one'><co id='two' linkends='one NAME'/></screen>", "ne", "one"),
        ] {
            let text = xml.replace("NAME", wrong);
            let [problem] = &problems_of(&text)[..] else { panic!("not one problem in {text}") };
            let fixed = Excerpt::new(problem.diagnostic(), &text).unwrap().fixed().unwrap();
            assert_eq!(fixed, xml.replace("NAME", right));
            assert_eq!(problems_of(&fixed), []);
        }
    }
}
