//! A session without a window, and what a panic leaves of it.

use std::time::{Duration, Instant};

use recto_author::{Command, Position, Selection};
use recto_engine::{Edit, NodeId};
use recto_project::PresentationConfig;
use tempfile::TempDir;

use super::Opened;
use crate::presenting::view::Headless;
use crate::support::panics::contain;
use crate::support::waker::Waker;

type Session = super::Session<Headless>;

const ARTICLE: &str = "<article><title>Bees</title><para>Workers</para></article>";

/// Opens `bees.xml` with the caret at the end of its paragraph.
fn open(home: &TempDir) -> Session {
    let path = home.path().join("bees.xml");
    if !path.exists() {
        std::fs::write(&path, ARTICLE).unwrap();
    }
    let configs = vec![PresentationConfig::new("builtin:article")];
    let opened = Opened::read(
        recto_project::Project::around(&path),
        &path,
        &home.path().join("journals"),
        &configs,
    )
    .unwrap();
    let mut session = Session::new(opened, configs, Vec::new(), &Waker::default());
    let node = session.tree().descendants(NodeId::ROOT).last().unwrap();
    let offset = session.tree().text(node).len();
    session.select(Selection::caret(Position::Text { node, offset }));
    session
}

fn poll_until(session: &mut Session, condition: impl Fn(&Session) -> bool) {
    let started = Instant::now();
    while !condition(session) {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
        session.poll();
    }
}

/// The text of the result, once the transformation has caught up.
fn result_text(session: &mut Session) -> String {
    poll_until(session, |session| session.presentation().is_up_to_date());
    let text = session.presentation().ask(|transformation| {
        transformation.outputs().next().unwrap().tree.string_value(NodeId::ROOT)
    });
    let text = text.unwrap();
    poll_until(session, |_| text.is_finished());
    text.get().unwrap().clone()
}

fn type_text(session: &mut Session, text: &str) {
    session.run(&Command::Type(text.into())).unwrap();
}

#[test]
fn the_schema_follows_the_version_and_warnings_count_as_problems() {
    let home = tempfile::tempdir().unwrap();
    let article = "<article xmlns='http://docbook.org/ns/docbook' version='5.0' \
        xmlns:xlink='http://www.w3.org/1999/xlink' xlink:href='#gone'><title>Bees</title>\
        <para outputformat='html'>Workers</para></article>";
    std::fs::write(home.path().join("bees.xml"), article).unwrap();
    let mut session = open(&home);
    let checked = |session: &mut Session| {
        poll_until(session, |session| session.check_results().is_some());
        (session.schema().title().to_owned(), session.problem_count())
    };
    assert_eq!(checked(&mut session), ("DocBook 5.0".into(), 2));

    let element = session.tree().document_element().unwrap();
    let value = Some("5.2".into());
    session.run(&Command::SetAttribute { element, name: "version".into(), value }).unwrap();
    assert_eq!(checked(&mut session), ("DocBook 5.2".into(), 1));
    assert_eq!(session.author().schema().title(), "DocBook 5.2");

    session.undo().unwrap();
    assert_eq!(checked(&mut session), ("DocBook 5.0".into(), 2));
}

#[test]
fn a_command_that_panics_leaves_the_document_its_history_and_its_journal_as_they_were() {
    for is_inside_transaction in [true, false] {
        let home = tempfile::tempdir().unwrap();
        let mut session = open(&home);
        type_text(&mut session, " dance");
        let before = session.document().text();
        let selection = session.selection();

        let outcome = session.edit(|author, document| {
            if is_inside_transaction {
                return document.transaction(|document| {
                    document.set_text("<article><title>Wasps</title></article>")?;
                    panic!("a fault in a command")
                });
            }
            let selection = author.run(document, selection, &Command::Enter)?;
            author.run(document, selection, &Command::Type("Wasps".into()))?;
            panic!("a fault after two steps")
        });
        assert_eq!(outcome.unwrap_err().message(), "An internal error stopped the command");
        assert_eq!(session.document().text(), before);
        assert_eq!(session.selection(), selection);

        type_text(&mut session, " well");
        let result = result_text(&mut session);
        assert!(result.contains("Workers dance well") && !result.contains("Wasps"), "{result}");
        while session.document().can_undo() {
            session.undo().unwrap();
        }
        assert_eq!(session.document().text(), ARTICLE);
    }
}

#[test]
fn a_panic_while_whole_texts_are_replaced_leaves_the_page_in_step_with_the_document() {
    let home = tempfile::tempdir().unwrap();
    let mut session = open(&home);
    let replace = || {
        session.replacing_texts::<()>(|document| {
            document.set_text(&ARTICLE.replace("Workers", "Drones")).unwrap();
            panic!("a fault after the first file")
        })
    };
    assert!(contain("the command", replace).is_err());
    assert!(result_text(&mut session).contains("Drones"));
    session.undo().unwrap();
    assert_eq!(session.document().text(), ARTICLE);
}

#[test]
fn a_crash_straight_after_a_contained_panic_loses_nothing() {
    let home = tempfile::tempdir().unwrap();
    let mut session = open(&home);
    type_text(&mut session, " dance");
    let before = session.document().text();
    assert!(session.edit(|_, _| panic!("a fault in a command")).is_err());
    drop(session);
    assert_eq!(open(&home).document().text(), before);
}

#[test]
fn a_transformation_that_panics_at_a_change_is_run_afresh() {
    let home = tempfile::tempdir().unwrap();
    let mut session = open(&home);
    result_text(&mut session);
    session.presentation_mut().change(|_| panic!("a fault in an update"));
    type_text(&mut session, " dance");
    assert!(result_text(&mut session).contains("Workers dance"));
    assert!(session.presentation().failure().is_none());
}

#[test]
fn a_transformation_that_panics_by_itself_is_a_problem_and_the_writing_goes_on() {
    let home = tempfile::tempdir().unwrap();
    let mut session = open(&home);
    session.presentation().ask::<()>(|_| panic!("a fault in a run"));
    poll_until(&mut session, |session| !session.presentation().is_running());
    let message = session.presentation().failure().unwrap().message();
    assert_eq!(message, "An internal error stopped the transformation");
    assert!(session.problem_count() > 0);

    type_text(&mut session, " dance");
    session.restart(0);
    assert!(result_text(&mut session).contains("Workers dance"));
}

#[test]
fn validation_goes_on_after_its_thread_has_panicked() {
    let home = tempfile::tempdir().unwrap();
    let mut session = open(&home);
    session.checks.edit(vec![Edit::Remove { node: NodeId::from_index(1_000_000) }]);
    let paragraph = session.current_element();
    session.run(&Command::Rename(paragraph, "bogus".into())).unwrap();
    poll_until(&mut session, |session| session.is_invalid(paragraph));
    assert!(session.problems().iter().all(|problem| problem.node.is_some()));
}
