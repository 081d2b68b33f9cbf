use std::fs;
use std::time::{Duration, Instant};

use recto_author::{Query, Wrapping};
use recto_project::Project;
use recto_xml::{Document, Loader, file_url};
use tempfile::TempDir;

use super::*;
use crate::storage::stored::{file_name, real_path};
use crate::support::waker::Waker;

const COMMON: &str = "<simplesect><title>Common</title>\n<para xml:id='one'>A unit.</para>\n\
    <para xml:id='two'>Its\nunit.</para>\n<para xml:id='three'>No unit.</para></simplesect>\n";

fn page(own: &str, ids: &[&str]) -> String {
    let include = |id| {
        format!(
            "<include xmlns='http://www.w3.org/2001/XInclude' href='common.xml' xpointer='{id}'/>"
        )
    };
    let includes: String = ids.iter().map(include).collect();
    format!("<article><title>T</title>\n<para>{own}</para>{includes}</article>\n")
}

/// Two pages that include one paragraph of `common.xml` each, and another both.
fn project() -> TempDir {
    let home = tempfile::tempdir().unwrap();
    let files = [
        ("a.xml", page("First unit", &["one", "three"])),
        ("b.xml", page("Second", &["two", "three"])),
        ("common.xml", COMMON.into()),
        ("recto.ron", "(version: 1, main: [\"a.xml\", \"b.xml\"])".into()),
    ];
    files.iter().for_each(|(name, text)| fs::write(home.path().join(name), text).unwrap());
    home
}

fn scope(home: &TempDir) -> Scope {
    Scope { project: Project::open(home.path()), unsaved: UnsavedFiles::default() }
}

fn wait(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn unit() -> Query {
    Query { text: "unit".into(), ..Query::default() }
}

fn search(scope: Scope) -> ProjectSearch {
    let mut search = ProjectSearch::start(scope, unit(), &Waker::default()).unwrap();
    wait(|| {
        search.poll();
        search.is_finished()
    });
    search
}

fn places(search: &ProjectSearch) -> Vec<String> {
    search.hits.iter().map(|hit| format!("{}:{}", file_name(&hit.file), hit.line)).collect()
}

#[test]
fn a_match_that_two_documents_include_is_listed_once_and_a_broken_document_is_named() {
    let home = project();
    fs::write(home.path().join("c.xml"), "<article><title>A & B</title></article>").unwrap();
    let search = search(scope(&home));
    assert_eq!(places(&search), ["a.xml:2", "common.xml:2", "common.xml:5", "common.xml:4"]);
    assert!(matches!(&search.failures[..], [only] if only.to_string().contains("c.xml:1:")));
}

#[test]
fn the_unsaved_text_is_what_is_searched() {
    let home = project();
    let path = home.path().join("a.xml");
    let url = file_url(&path).unwrap();
    let mut document = Document::open(&url, &Loader::new()).unwrap();
    document.set_text(&page("\nunit", &[])).unwrap();
    let mut scope = scope(&home);
    scope.unsaved.insert(real_path(&path), document.file_state(&url).unwrap());
    assert_eq!(places(&search(scope))[0], "a.xml:3");
}

#[test]
fn a_shared_file_has_each_match_replaced_once_and_is_written_only_if_it_is_unchanged() {
    let home = project();
    let text_of = |name: &str| fs::read_to_string(home.path().join(name)).unwrap();
    let plan = ProjectReplacement::plan(
        scope(&home),
        &unit(),
        &"unit file".to_owned().into(),
        Wrapping::Off,
    );
    let changes = plan.unwrap().changes;
    assert_eq!(
        Vec::from_iter(changes.iter().map(|it| file_name(&it.file))),
        ["a.xml", "common.xml"]
    );
    TextChange::write_all(&changes).unwrap();
    assert_eq!(text_of("common.xml"), COMMON.replace("unit", "unit file"));

    let undoing: Vec<TextChange> = changes.into_iter().map(TextChange::reversed).collect();
    fs::write(home.path().join("common.xml"), "<para/>").unwrap();
    assert!(
        TextChange::write_all(&undoing).unwrap_err().message().contains("common.xml has changed")
    );
    assert!(text_of("a.xml").contains("unit file"));
}

#[test]
fn a_survey_counts_the_errors_of_each_file_and_follows_their_mending() {
    let home = project();
    let [book, common] = ["b.xml", "common.xml"].map(|name| home.path().join(name));
    let with_ids = COMMON.replace("xml:id", "id");
    let doctype = "<!DOCTYPE simplesect [<!ATTLIST para id ID #IMPLIED>]>";
    fs::write(&common, format!("{doctype}{}", with_ids.replace("Its", "<bogus/>"))).unwrap();
    let mut survey = Survey::default();
    let counts = |survey: &mut Survey| {
        survey.refresh(Project::open(home.path()), &Waker::default());
        wait(|| !survey.poll() && survey.is_finished());
        let in_common = survey.faults(&book).unwrap().in_file(&real_path(&common));
        [survey.faults(&home.path().join("a.xml")).unwrap().total(), in_common]
    };
    assert_eq!(counts(&mut survey), [0, 1]);
    assert_eq!(survey.documents().unwrap()[1].parts[0].name, "common.xml");
    fs::write(&common, format!("{doctype}{with_ids}")).unwrap();
    assert_eq!(counts(&mut survey), [0, 0]);
}
