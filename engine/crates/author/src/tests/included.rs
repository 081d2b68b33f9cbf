//! An edit stays in the file where it was made.

use super::Command::*;
use super::*;

const XI: &str = r#" xmlns:xi="http://www.w3.org/2001/XInclude""#;
const CODE: &str = "int main(void) {\n  return 0;\n}\n";
const LISTING: &str = "<programlisting><xi:include href='hello.c' parse='text'/></programlisting>";
const POINTER: &str = "<xi:include href='shared.xml' xpointer='element(/1/1)'/>";

fn article(lines: &[&str]) -> String {
    let entities = "<!ENTITY shared SYSTEM 'shared.xml'><!ENTITY name 'Recto'>";
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!(
        "<!DOCTYPE article [{entities}]>\n<article{XI}>\n  <title>T</title>\n{body}</article>\n"
    )
}

/// Each way of including `content`: the reference, and the text of `shared.xml`.
fn ways_to_include(content: &str) -> [(&'static str, String); 4] {
    [
        ("<xi:include href='shared.xml'/>", format!("<!-- Licence -->\n{content}\n")),
        (POINTER, format!("<section>\n  {content}\n  <para>Other.</para>\n</section>\n")),
        ("&shared;", format!("\n{content}\n")),
        ("&shared;", content.to_owned()),
    ]
}

/// A paragraph, the reference and another paragraph.
fn between(before: &str, reference: &str, after: &str, shared: &str) -> Desk {
    let paragraphs = [before, after].map(|text| format!("<para>{text}</para>"));
    let main = article(&[&paragraphs[0], reference, &paragraphs[1]]);
    Desk::with_files(&main, &[("shared.xml", shared)])
}

#[track_caller]
fn assert_only_main_is(desk: &mut Desk, lines: &[&str]) {
    assert_eq!(desk.modified(), ["main.xml"]);
    assert_eq!(desk.saved("main.xml"), article(lines));
}

/// Checks that a command asks and changes nothing, and gives the question.
#[track_caller]
fn question(desk: &mut Desk, command: Command) -> Crossing {
    let outcome = desk.perform(&command);
    let Ok(Outcome::NeedsConsent(crossing)) = outcome else { panic!("{command:?}: {outcome:?}") };
    assert!(!desk.document.can_undo() && !desk.document.is_modified());
    *crossing
}

#[test]
fn deleting_through_an_included_listing_removes_the_include() {
    // Shift+End stops before the file's last line break.
    for code in [CODE.replace("}\n", "}»\n"), format!("{CODE}»")] {
        for command in [Delete, Backspace, Cut] {
            let main = article(&["<para>Keep«, not this.</para>", LISTING, "<para>End.</para>"]);
            let mut desk = Desk::with_files(&main, &[("hello.c", &code)]);
            assert_only_main_is(desk.run(command), &["<para>Keep</para>", "<para>End.</para>"]);
        }
    }
}

#[test]
fn a_deleted_include_leaves_no_blank_line_before_the_end_tag() {
    let main = article(&["<note><para>Own.</para>\n", &format!("{POINTER}</note>")]);
    let shared = "<section><para>«Shared.»</para></section>";
    let mut desk = Desk::with_files(&main, &[("shared.xml", shared)]);
    assert_only_main_is(desk.run(Delete), &["<note><para>Own.</para></note>"]);
}

#[test]
fn typing_over_all_of_an_included_text_replaces_the_include() {
    let code = format!("«{}»\n", CODE.trim_end());
    let mut desk = Desk::with_files(&article(&[LISTING]), &[("hello.c", &code)]);
    assert_only_main_is(desk.keys("xy"), &["<programlisting>xy</programlisting>"]);
}

#[test]
fn deleting_all_that_a_reference_shows_removes_the_reference() {
    for (reference, shared) in ways_to_include("<para>Shared.»</para>") {
        let mut desk = between("One« two.", reference, "End.", &shared);
        assert_only_main_is(desk.run(Delete), &["<para>One</para>", "<para>End.</para>"]);
    }
    for (reference, shared) in ways_to_include("<para>«Shared.</para>") {
        let mut desk = between("One.", reference, "The »end.", &shared);
        assert_only_main_is(desk.run(Delete), &["<para>One.</para>", "<para>end.</para>"]);
    }
    for (reference, shared) in ways_to_include("<para>Shared.</para>") {
        let mut desk = between("One« two", reference, "three» four", &shared);
        assert_only_main_is(desk.run(Delete), &["<para>One four</para>"]);
    }
    let note = "<note>\n<para>«Shared.»<indexterm><primary>i</primary></indexterm></para>\n</note>";
    for (reference, shared) in ways_to_include(note) {
        let mut desk = between("One.", reference, "End.", &shared);
        assert_only_main_is(
            desk.keys("x"),
            &["<para>One.</para>", "<para>x</para>", "<para>End.</para>"],
        );
    }
}

#[test]
fn removing_the_only_element_of_a_reference_removes_the_reference() {
    for (reference, shared) in ways_to_include("<note><screen>‸a</screen></note>") {
        for name in ["note", "screen"] {
            let mut desk = between("One.", reference, "End.", &shared);
            desk.run(Remove(desk.element(name)));
            assert_only_main_is(&mut desk, &["<para>One.</para>", "<para>End.</para>"]);
        }
    }
}

#[test]
fn a_reference_that_shows_several_blocks_goes_as_one() {
    let blocks = "<para>a</para>\n<!--c-->\n<para>b»</para>\n";
    let pointer = "<xi:include href='shared.xml' xpointer='xpointer(/section/para)'/>";
    let section = format!("<section>{blocks}</section>");
    for (reference, shared) in [("&shared;", blocks), (pointer, &section)] {
        let mut desk = between("One«.", reference, "End.", shared);
        assert_only_main_is(desk.run(Delete), &["<para>One</para>", "<para>End.</para>"]);
    }
}

#[test]
fn deleting_an_option_leaves_the_line_that_every_page_includes() {
    let option = |lines: &str| {
        format!(
            "<variablelist><varlistentry><term>-a</term><listitem>{lines}</listitem></varlistentry></variablelist>"
        )
    };
    let include = "<xi:include href='version-info.xml' xpointer='v250'/>";
    let versions =
        "<refsect1><para xml:id='v249'>249.</para><para xml:id='v250'>250.»</para></refsect1>";
    let main = article(&[&option(&format!("<para>«Does a.</para>{include}"))]);
    let mut desk = Desk::with_files(&main, &[("version-info.xml", versions)]);
    assert_only_main_is(desk.run(Delete), &[&option("<para></para>")]);
}

#[test]
fn a_selection_that_reaches_partly_into_a_file_asks_first() {
    for (reference, shared) in ways_to_include("<para>Shared »warning.</para>") {
        let mut desk = between("One« two.", reference, "End.", &shared);
        for command in [typed("x"), Enter, Toggle(Inline::Strong), Cut] {
            question(&mut desk, command);
        }
        let crossing = question(&mut desk, Delete);
        let shared = shared.replace('»', "");
        let shortened = shared.replace("Shared ", "");
        assert_eq!(
            [&crossing.changes[0].before, &crossing.changes[0].after],
            [&shared, &shortened]
        );
        desk.agree(&crossing);
        // What is left of the two paragraphs stays in its own file.
        assert_eq!(desk.saved("shared.xml"), shortened);
        assert_eq!(
            desk.saved("main.xml"),
            article(&["<para>One</para>", reference, "<para>End.</para>"])
        );
    }
}

#[test]
fn a_selection_that_ends_at_the_start_of_included_text_leaves_it_alone() {
    for (reference, shared) in ways_to_include("<para>»Shared.</para>") {
        let mut desk = between("One« two.", reference, "End.", &shared);
        assert_only_main_is(
            desk.run(Delete),
            &["<para>One</para>", reference, "<para>End.</para>"],
        );
    }
}

#[test]
fn paragraphs_are_not_joined_across_the_edge_of_a_file() {
    let cases = [
        (["One.‸", "Shared.", "End."], Delete),
        (["One.", "‸Shared.", "End."], Backspace),
        (["One.", "Shared.‸", "End."], Delete),
        (["One.", "Shared.", "‸End."], Backspace),
    ];
    for ([before, inside, after], command) in cases {
        for (reference, shared) in ways_to_include(&format!("<para>{inside}</para>")) {
            let mut desk = between(before, reference, after, &shared);
            let error = desk.perform(&command).unwrap_err();
            assert!(error.message().contains("shared.xml"), "{error}");
            assert!(!desk.document.is_modified());
        }
    }
}

#[test]
fn an_empty_paragraph_comes_and_goes_beside_an_included_one() {
    for (reference, shared) in &ways_to_include("<para>Shared.‸</para>")[..2] {
        let mut desk = between("One.", reference, "End.", shared);
        assert_eq!(desk.run(Enter).modified(), ["main.xml"]);
        assert_eq!(desk.run(Backspace).modified(), [""; 0]);
    }
}

#[test]
fn moving_text_out_of_its_file_asks_first() {
    for (reference, shared) in &ways_to_include("<para>Shared ‸warning.</para>")[..2] {
        question(&mut between("One.", reference, "End.", shared), Enter);
    }
    for (reference, shared) in ways_to_include("<note><para>a</para><screen>‸b</screen></note>") {
        let mut desk = between("One.", reference, "End.", &shared);
        let [note, screen, article] = ["note", "screen", "article"].map(|name| desk.element(name));
        question(&mut desk, Move { node: screen, parent: article, before: None });
        let paragraph = desk.element("para");
        question(&mut desk, Move { node: paragraph, parent: note, before: None });
    }
}

#[test]
fn blocks_are_moved_and_wrapped_by_their_references() {
    for (reference, shared) in ways_to_include("<screen>Shared.</screen>") {
        let mut desk = between("«One.", reference, "End.»", &shared);
        desk.run(Admonition("note".into()));
        assert_eq!(desk.modified(), ["main.xml"]);
        assert!(desk.document.text().contains(&format!("\n    {reference}\n")));

        let mut desk = between("One.", reference, "End.", &shared);
        desk.run(Move {
            node: desk.element("screen"),
            parent: desk.element("article"),
            before: None,
        });
        assert_only_main_is(&mut desk, &["<para>One.</para>", "<para>End.</para>", reference]);
    }
    let inline = |text: &str| {
        Desk::with_files(&article(&[&format!("<para>{text}</para>")]), &[("shared.xml", "Word")])
    };
    let mut desk = inline("a «&shared;» b");
    desk.run(Toggle(Inline::Emphasis));
    assert_only_main_is(&mut desk, &["<para>a <emphasis>&shared;</emphasis> b</para>"]);
}

#[test]
fn typing_beside_included_words_stays_outside_them() {
    for reference in ["&shared;", "<xi:include href='shared.xml' parse='text'/>"] {
        let desk = |text: &str| {
            let paragraph = format!("<para>{}</para>", text.replace('@', reference));
            Desk::with_files(&article(&[&paragraph]), &[("shared.xml", "1.2")])
        };
        let expected = format!("<para>Version {reference}, &lt;</para>");
        assert_only_main_is(desk("Version @‸").keys(", <"), &[&expected]);
        assert_only_main_is(desk("‸@ is").keys("v"), &[&format!("<para>v{reference} is</para>")]);
        assert_only_main_is(desk("a «@» b").keys("x"), &["<para>a x b</para>"]);
        question(&mut desk("Version @‸ is"), Backspace);
    }
}

#[test]
fn editing_inside_included_text_edits_that_file() {
    for (reference, shared) in ways_to_include("<para>«Shared» warning.</para>") {
        let mut desk = between("One.", reference, "End.", &shared);
        assert_eq!(desk.keys("Our").modified(), ["shared.xml"]);
        assert_eq!(desk.saved("shared.xml"), shared.replace("«Shared»", "Our"));
    }
    let mut desk = Desk::with_files(&article(&[LISTING]), &[("hello.c", "a‸")]);
    assert_eq!(desk.keys("<c").run(Backspace).run(Enter).modified(), ["hello.c"]);
    assert_eq!(desk.saved("hello.c"), "a<\n");
}

#[test]
fn an_id_or_a_reference_in_another_file_changes_only_after_a_question() {
    let shared = "<note><title>N</title><para><xref linkend='old'/></para></note>";
    let main = article(&["<screen id='old'>‸</screen>", "&shared;"]);
    let mut desk = Desk::with_files(&main, &[("shared.xml", shared)]);
    let [note, screen] = ["note", "screen"].map(|name| desk.element(name));
    question(&mut desk, CrossReference(note));
    let crossing = question(&mut desk, SetId(screen, "new".into()));
    desk.agree(&crossing);
    assert_eq!(desk.saved("shared.xml"), shared.replace("old", "new"));
}

#[test]
fn a_copy_keeps_its_includes() {
    let shared = "<section><title>S</title><para xml:id='v1'>Since one.</para></section>";
    let includes = [
        "<xi:include href='shared.xml' xpointer='v1'/>",
        "<xi:include href='gone.xml'><xi:fallback><para>None.</para></xi:fallback></xi:include>",
    ];
    for include in includes {
        let first = format!("<para>First &name;.</para>{include}");
        let main = article(&[&list(&format!("{first}|Second.‸"))]);
        let mut desk = Desk::with_files(&main, &[("shared.xml", shared)]);
        let item = Selection::of_node(desk.tree(), desk.element("listitem"));
        desk.run(Paste(copy(&desk.document, item)));
        assert_only_main_is(&mut desk, &[&list(&format!("{first}|Second.|{first}"))]);
    }
    for (reference, shared) in ways_to_include("<para>«Shared.»</para>") {
        let mut desk = between("One.", reference, "End.", &shared);
        let clipboard = copy(&desk.document, desk.selection);
        let last = desk.tree().child_elements(desk.element("article")).last().unwrap();
        desk.selection = Selection::caret(Position::end_of(desk.tree(), last));
        desk.run(Paste(clipboard));
        assert_only_main_is(
            &mut desk,
            &["<para>One.</para>", reference, "<para>End.</para>", reference],
        );
    }
}

#[test]
fn a_pasted_include_leaves_the_id_that_it_points_to() {
    let shared =
        format!("<section{FIVE}><title>S</title><para xml:id='v1'>Since one.</para></section>");
    let first = "<para>First.</para><xi:include href='shared.xml' xpointer='v1'/>";
    let main =
        |items: &str| format!("<article{FIVE}{XI}><title>T</title>{}</article>", list(items));
    let mut desk =
        Desk::with_files(&main(&format!("{first}|Second.‸")), &[("shared.xml", &shared)]);
    assert_eq!(desk.problems(), [""; 0]);
    let item = Selection::of_node(desk.tree(), desk.element("listitem"));
    assert_eq!(desk.run(Paste(copy(&desk.document, item))).modified(), ["main.xml"]);
    assert_eq!(desk.saved("main.xml"), main(&format!("{first}|Second.|{first}")));
}

#[test]
fn a_copy_works_in_a_file_of_another_folder() {
    let copied = format!("<note><para>&name;</para>{LISTING}</note>");
    let main = article(&[&copied, "<xi:include href='parts/one.xml'/>"]);
    let section = |rest: &str| format!("<section><title>One</title><para>a{rest}</section>");
    let files = [("hello.c", CODE), ("parts/one.xml", &section("‸</para>"))];
    let mut desk = Desk::with_files(&main, &files);
    let clipboard = copy(&desk.document, Selection::of_node(desk.tree(), desk.element("note")));
    let Ok(Outcome::Done { notices, .. }) = desk.perform(&Paste(clipboard)) else { panic!() };
    assert_eq!(notices, ["&name; is not declared here, so its text was pasted"]);
    assert_eq!(desk.modified(), ["one.xml"]);
    let listing = LISTING.replace("hello.c", "../hello.c");
    let pasted = format!("</para><note{XI}><para>Recto</para>{listing}</note>");
    assert_eq!(desk.saved("parts/one.xml"), section(&pasted));
}
