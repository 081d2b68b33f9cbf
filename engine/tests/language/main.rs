//! XSLT, XPath and EXSLT as languages: the data files in `cases/`, run through the public API.

mod case;

use std::fs;
use std::path::Path;
use std::process::Command;

use case::Case;
use recto_engine::{Loader, Mode, Options, Result, Stylesheet, Transformation, Url};
use tempfile::TempDir;

/// What a run gave.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    result: String,
    messages: Vec<String>,
    documents: Vec<(String, String)>,
}

#[test]
fn every_case_gives_its_result_in_every_mode() {
    // CI names xsltproc here, so that a second processor confirms what the cases expect.
    let peer = std::env::var("RECTO_XSLTPROC").ok();
    let mut failures = Vec::new();
    for case in cases() {
        let folder = write_files(&case);
        let mut faults: Vec<String> = [Mode::Batch, Mode::Live, Mode::Lazy]
            .into_iter()
            .filter_map(|mode| {
                let outcome = run(folder.path(), mode).map_err(|error| error.to_string());
                fault(&case, outcome).map(|fault| format!("{mode:?}: {fault}"))
            })
            .take(1)
            .collect();
        faults.extend(peer.as_deref().and_then(|peer| fault_of_peer(peer, &case, folder.path())));
        failures.extend(faults.iter().map(|fault| format!("{}: {fault}", case.name)));
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}

#[test]
fn every_instruction_and_function_has_a_case() {
    let stylesheets: String = cases().into_iter().map(|case| case.stylesheet).collect();
    let names = fs::read_to_string(cases_folder().join("vocabulary.txt")).unwrap();
    let is_name_character = |c: char| c.is_alphanumeric() || "-:".contains(c);
    let is_used = |name: &str| {
        stylesheets.match_indices(name).any(|(start, _)| {
            let before = &stylesheets[..start];
            let after = &stylesheets[start + name.len()..];
            let is_element = before.ends_with('<') && !after.starts_with(is_name_character);
            let is_call = after.starts_with('(') && !before.ends_with(is_name_character);
            is_element || is_call
        })
    };
    let unused: Vec<&str> = names.split_whitespace().filter(|name| !is_used(name)).collect();
    assert_eq!(unused, [""; 0]);
}

fn cases_folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/language/cases"))
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for entry in fs::read_dir(cases_folder()).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        if name.ends_with(".cases") {
            cases.extend(case::parse(&name, &fs::read_to_string(entry.path()).unwrap()));
        }
    }
    assert!(!cases.is_empty());
    cases
}

fn write_files(case: &Case) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("source.xml"), &case.source).unwrap();
    fs::write(folder.path().join("main.xsl"), &case.stylesheet).unwrap();
    for (name, text) in &case.files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn run(folder: &Path, mode: Mode) -> Result<Outcome> {
    let url = |name: &str| Url::from_file_path(folder.join(name)).unwrap();
    let loader = Loader::new().with_catalogs(&[]);
    let stylesheet = Stylesheet::load(&url("main.xsl"), &loader)?;
    let source = loader.read(&url("source.xml"))?.tree;
    let mut options = Options::default();
    options.mode = mode;
    options.max_depth = 200;
    let mut transformation = Transformation::new(vec![stylesheet], source, options);
    transformation.update()?;
    while !transformation.is_complete() {
        transformation.update()?;
    }
    let mut outcome = Outcome::default();
    let messages = transformation.take_messages().into_iter();
    outcome.messages = messages.filter(|m| !m.is_warning).map(|m| m.text.to_string()).collect();
    for output in transformation.outputs() {
        let text = text_of(&output.serialize()?);
        match output.href {
            Some(href) => outcome.documents.push((href.to_string(), text)),
            None => outcome.result = text,
        }
    }
    Ok(outcome)
}

fn text_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end_matches('\n').to_owned()
}

/// How an outcome differs from what the case expects.
fn fault(case: &Case, outcome: Result<Outcome, String>) -> Option<String> {
    match (outcome, &case.error) {
        (Err(error), Some(expected)) if error.contains(expected) => None,
        (Err(error), _) => Some(format!("failed with {error}")),
        (Ok(outcome), Some(_)) => Some(format!("did not fail, but gave {outcome:?}")),
        (Ok(outcome), None) if outcome.result != case.result => {
            Some(unexpected_lines(&outcome.result, &case.result))
        }
        (Ok(outcome), None) => (outcome.messages != case.messages
            || outcome.documents != case.documents)
            .then(|| format!("gave {outcome:?}")),
    }
}

fn unexpected_lines(result: &str, expected: &str) -> String {
    let lines = result.lines().filter(|line| !expected.lines().any(|other| other == *line));
    format!("gave\n{}", lines.collect::<Vec<_>>().join("\n"))
}

fn fault_of_peer(program: &str, case: &Case, folder: &Path) -> Option<String> {
    let arguments = ["--nonet", "main.xsl", "source.xml"];
    let output = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
    let result = text_of(&output.stdout);
    let agrees = match case.error {
        Some(_) => !output.status.success(),
        None => output.status.success() && result == case.result,
    };
    (!agrees && !case.libxslt_differs).then(|| {
        format!("{program} {} {}", unexpected_lines(&result, &case.result), text_of(&output.stderr))
    })
}
