//! Including files that exist, and writing in an assembly.

use fastrand::Rng;
use recto_xml::IncludedPart;

use super::Command::*;
use super::random::{random_command, random_selection, setting};
use super::*;

const XI: &str = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;

const PARTS: [(&str, &str); 3] = [
    (
        "sub/é 1.xml",
        "<section><title>S</title><para>A <phrase xml:id='p'>word</phrase></para></section>",
    ),
    ("code.c", "one\ntwo\nthree\n"),
    ("five.xml", "<para xmlns='http://docbook.org/ns/docbook'/>"),
];

fn include(desk: &Desk, file: &str, part: IncludedPart) -> Command {
    Include { file: file_url(&desk.folder.path().join(file)).unwrap(), part }
}

fn article(body: &str) -> String {
    format!("<article {XI}>\n  <title>T</title>\n  {body}\n</article>")
}

#[test]
fn a_file_is_included_where_its_element_fits() {
    let listing = |attributes| {
        format!("<programlisting><xi:include href=\"code.c\" {attributes}/></programlisting>")
    };
    for (before, file, part, after) in [
        (
            "<para>a‸b</para>",
            "sub/é 1.xml",
            IncludedPart::Root,
            "<para>ab</para>\n  <xi:include href=\"sub/é%201.xml\"/>".to_string(),
        ),
        (
            "<para>a‸b</para>",
            "sub/é 1.xml",
            IncludedPart::Element("p".into()),
            "<para>a<xi:include href=\"sub/é%201.xml\" xpointer=\"p\"/>b</para>".to_string(),
        ),
        ("<para>‸</para>", "code.c", IncludedPart::Text, listing("parse=\"text\"")),
        (
            "<programlisting>‸</programlisting>",
            "code.c",
            IncludedPart::Lines(2..=usize::MAX),
            listing("parse=\"text\" fragid=\"line=1,\""),
        ),
    ] {
        let mut desk = Desk::with_files(&article(before), &PARTS);
        let outcome = desk.perform(&include(&desk, file, part));
        assert!(matches!(outcome, Ok(Outcome::Done { .. })), "{outcome:?}");
        assert_eq!(desk.document.text(), article(&after));
        assert_eq!(desk.modified(), ["main.xml"]);
        assert!(desk.selection.is_in(desk.tree()));
        desk.author.undo(&mut desk.document);
        assert!(!desk.document.is_modified());
    }
}

#[test]
fn what_cannot_be_included_is_refused_with_the_reason() {
    for (file, part, reason) in [
        ("none.xml", IncludedPart::Root, "cannot read"),
        ("none.c", IncludedPart::Text, "cannot read"),
        ("main.xml", IncludedPart::Root, "no place for <article>"),
        ("five.xml", IncludedPart::Root, "not in this document's namespace"),
        ("sub/é 1.xml", IncludedPart::Element("q".into()), "has no ID \"q\""),
        ("code.c", IncludedPart::Lines(7..=9), "selects nothing"),
    ] {
        let mut desk = Desk::with_files(&article("<para>a‸</para>"), &PARTS);
        let refusal = desk.try_run(&include(&desk, file, part)).unwrap_err();
        assert!(refusal.message().contains(reason), "{refusal}");
        assert!(!desk.document.is_modified());
    }
}

const ASSEMBLY: &str = r#"<assembly xmlns="http://docbook.org/ns/docbook" version="5.2">
  <resources>
    <resource xml:id="a" href="a.xml"/>
    <resource xml:id="b" href="b.xml"/>
  </resources>
  <structure renderas="article">
    <merge><title>Guide</title></merge>
    <module resourceref="a">
      <merge><title>First</title></merge>
      <module resourceref="b" xml:id="inner"/>
    </module>
    <module resourceref="b"/>
  </structure>
</assembly>
"#;

fn topic(title: &str, text: &str) -> String {
    let info =
        format!("<info>\n    <title>{title}</title>\n    <subtitle>Sub</subtitle>\n  </info>");
    format!(
        "<topic xmlns=\"http://docbook.org/ns/docbook\">\n  {info}\n  <para>{text}</para>\n</topic>\n"
    )
}

/// The assembly, with the caret in the topic `a.xml`.
fn assembly() -> Desk {
    let [a, b, c] = [topic("A", "on‸e"), topic("B", "two"), topic("C", "three")];
    Desk::with_files(ASSEMBLY, &[("a.xml", &a), ("b.xml", &b), ("c.xml", &c)])
}

/// Runs a command that must need no consent, and gives the only file that it changes.
#[track_caller]
fn changed_by(desk: &mut Desk, command: &Command) -> (String, String) {
    let outcome = desk.perform(command);
    assert!(matches!(outcome, Ok(Outcome::Done { .. })), "{command:?}: {outcome:?}");
    let [name] = &desk.modified()[..] else { panic!("{:?}", desk.modified()) };
    assert_eq!(desk.problems(), [""; 0]);
    (name.clone(), desk.saved(name))
}

#[test]
fn writing_in_an_assembly_changes_the_topic() {
    let mut desk = assembly();
    assert_eq!(changed_by(&mut desk, &typed("c")), ("a.xml".into(), topic("A", "once")));
    let split = topic("A", "onc</para>\n  <para>e");
    assert_eq!(changed_by(&mut desk, &Enter), ("a.xml".into(), split));
}

#[test]
fn moving_or_removing_a_topic_changes_the_assembly() {
    let mut desk = assembly();
    let (first, rest) = ASSEMBLY.split_once("    <module resourceref=\"a\">").unwrap();
    let (inside, _) = rest.split_once("    <module resourceref=\"b\"/>").unwrap();
    let other = "    <module resourceref=\"b\"/>\n";
    let end = "  </structure>\n</assembly>\n";
    let moved = format!("{first}{other}    <module resourceref=\"a\">{inside}{end}");
    assert_eq!(changed_by(&mut desk, &MoveSectionDown), ("main.xml".into(), moved));
    let last = desk.tree().child_elements(desk.element("article")).last().unwrap();
    desk.selection = Selection::of_node(desk.tree(), last);
    assert_eq!(
        changed_by(&mut desk, &Remove(last)),
        ("main.xml".into(), format!("{first}{other}{end}"))
    );
}

#[test]
fn including_a_topic_in_an_assembly_adds_a_module_and_once_its_resource() {
    let mut desk = assembly();
    let command = include(&desk, "c.xml", IncludedPart::Root);
    let module = "    <module resourceref=\"_c\"/>\n";
    let expected = ASSEMBLY
        .replace("  </resources>", "    <resource xml:id=\"_c\" href=\"c.xml\"/>\n  </resources>")
        .replace("    </module>\n", &format!("    </module>\n{module}"));
    assert_eq!(changed_by(&mut desk, &command).1, expected);
    assert_eq!(changed_by(&mut desk, &command).1, expected.replace(module, &module.repeat(2)));
}

#[test]
fn random_commands_leave_an_assembly_as_it_would_be_read() {
    let mut done = 0;
    let seeds = setting("RECTO_SEEDS", 60);
    for seed in 0..seeds {
        let mut desk = assembly();
        let mut random = Rng::with_seed(seed);
        for step in 0..8 {
            desk.selection = random_selection(&mut random, desk.tree());
            let clipboard = copy(&desk.document, desk.selection);
            let command =
                random_command(&mut random, desk.tree(), &desk.author, desk.selection, &clipboard);
            let context = format!("seed {seed}, step {step}: {command:?}");
            done += u64::from(matches!(desk.perform(&command), Ok(Outcome::Done { .. })));
            assert!(desk.selection.is_in(desk.tree()), "{context}");
        }
        desk.document.save().unwrap();
        let reread = desk.document.loader().read(desk.document.url()).unwrap();
        let text = |tree: &Tree| tree.string_value(NodeId::ROOT);
        assert_eq!(text(&reread.tree), text(desk.tree()), "seed {seed}");
        assert_eq!(reread.warnings, [], "seed {seed}");
    }
    assert!(done > 2 * seeds, "{done}");
}
