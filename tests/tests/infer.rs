//! Inferred stylesheets reproduce their example, and fit documents that they have not seen.

use recto_tests::by_example::Trial;

/// Each file has a hidden stylesheet's templates and two documents, between lines of `---`.
#[test]
fn each_case_fits_its_unseen_document_without_a_warning() {
    let mut faults = Vec::new();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/infer")).unwrap();
    for path in files.map(|file| file.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        let [templates, seen, unseen] =
            text.split("\n---\n").map(String::from).collect::<Vec<_>>().try_into().unwrap();
        let trial = Trial { templates, seen, unseen };
        let derivation = trial.infer().unwrap();
        let warning = derivation.warnings.first().map(ToString::to_string);
        if let Some(fault) =
            warning.or(trial.difference(derivation.stylesheet(), &trial.unseen).unwrap())
        {
            faults.push(format!(
                "{}: {fault}\n{}",
                path.display(),
                derivation.steps.last().unwrap().stylesheet
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_random_example_is_always_reproduced() {
    for seed in 0..60 {
        let trial = Trial::random(seed);
        let derivation = trial.infer().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(
            trial.difference(derivation.stylesheet(), &trial.seen).unwrap(),
            None,
            "seed {seed}"
        );
    }
}
