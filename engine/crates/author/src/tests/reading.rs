use super::*;
use crate::find::Replacement;
use recto_tree::Edit;

fn query(text: &str) -> Query {
    Query { text: text.into(), ..Query::default() }
}

fn found(xml: &str, query: &Query) -> Vec<String> {
    let mut desk = Desk::new(xml);
    let mark = |selection| {
        desk.selection = selection;
        desk.marked()
    };
    find(Desk::new(xml).tree(), query).into_iter().map(mark).collect()
}

#[test]
fn find_sees_text_as_a_reader_does() {
    assert_eq!(
        found("<para>cafe\u{301}\u{a0}x</para>", &query("CAFÉ x")),
        ["<para>«cafe\u{301}\u{a0}x»</para>"]
    );
    assert_eq!(
        found("<para>a\n  <literal>bc</literal></para>", &query("a b")),
        ["<para>«a\n  <literal>b»c</literal></para>"]
    );
    assert!(found("<para>café</para>", &query("cafe")).is_empty());
    assert!(found("<note><para>a</para><para>b</para></note>", &query("ab")).is_empty());
    let strict = Query { match_case: true, whole_words: true, ..query("cat") };
    assert_eq!(found("<para>Cat cats cat</para>", &strict), ["<para>Cat cats «cat»</para>"]);
}

#[test]
fn replacing_keeps_what_lies_between() {
    let replace = Command::ReplaceAll { query: query("ab"), replacement: "<".to_owned().into() };
    let term = "<indexterm><primary>i</primary></indexterm>";
    check(
        &format!("<para>ab a{term}<emphasis>b</emphasis></para>"),
        replace,
        &format!("<para>&lt;‸ &lt;{term}</para>"),
    );
}

const SHARED_TEXT: &str = "<!DOCTYPE article [<!ENTITY product 'Widget'><!ENTITY year SYSTEM 'year.ent'>\
    <!ENTITY part SYSTEM 'part.ent'>]>\
    <article xmlns:xi='http://www.w3.org/2001/XInclude'><title>Widget</title>\
    <para>Use &product;, &product; and &year;.</para>&part;&part;\
    <screen>Wid<xi:include href='code.c' parse='text'/></screen></article>";
const SHARED_FILES: [(&str, &str); 3] =
    [("year.ent", "Widget 2"), ("part.ent", "<para>A Widget</para>"), ("code.c", "get(Widget);")];

/// Replaces "Widget", and gives the report.
fn replace_widgets(desk: &mut Desk, replacement: Replacement) -> String {
    let report = replacement.report(&desk.document, &find(desk.tree(), &query("Widget")));
    desk.run(Command::ReplaceAll { query: query("Widget"), replacement });
    report.to_string()
}

#[test]
fn replace_all_leaves_references_and_text_files_alone_and_says_so() {
    let mut desk = Desk::with_files(SHARED_TEXT, &SHARED_FILES);
    assert_eq!(
        replace_widgets(&mut desk, "Gadget".to_owned().into()),
        "Replaced 2 matches. Skipped 3 in the entities &product; and &year;, \
         and 2 in the text file code.c. Changed the included file part.ent."
    );
    assert_eq!(desk.saved("main.xml"), SHARED_TEXT.replace(">Widget<", ">Gadget<"));
    let saved = SHARED_FILES.map(|(name, _)| desk.saved(name));
    assert_eq!(saved, ["Widget 2", "<para>A Gadget</para>", "get(Widget);"]);
}

#[test]
fn replace_all_reaches_references_and_text_files_if_asked_but_crosses_no_edge() {
    let mut desk = Desk::with_files(SHARED_TEXT, &SHARED_FILES);
    let everywhere = Replacement { text: "Gadget".into(), in_entities: true, in_text_files: true };
    assert_eq!(
        replace_widgets(&mut desk, everywhere),
        "Replaced 6 matches. Skipped 1 across the edge of a file. \
         Changed the included files year.ent, part.ent and code.c."
    );
    let expected = SHARED_TEXT.replace(">Widget<", ">Gadget<").replace("&product;", "Gadget");
    assert_eq!(desk.saved("main.xml"), expected);
    let saved = SHARED_FILES.map(|(name, _)| desk.saved(name));
    assert_eq!(saved, ["Gadget 2", "<para>A Gadget</para>", "get(Gadget);"]);
}

#[test]
fn replacing_one_match_takes_the_same_care() {
    let replace = || Command::Replace("x".to_owned().into());
    check("<para>«a<!--why-->b» c</para>", replace(), "<para>x‸<!--why--> c</para>");
    let mut desk = Desk::new("<!DOCTYPE para [<!ENTITY e 'abc'>]><para>&e;</para>");
    desk.selection = find(desk.tree(), &query("b"))[0];
    let refusal = desk.try_run(&replace()).unwrap_err();
    assert_eq!(refusal.message(), "Replaced nothing. Skipped 1 in the entity &e;.");
    assert!(!desk.document.can_undo());
}

#[test]
fn replace_all_rewrites_a_long_text_once() {
    let rewrites = |unit: &str, replacement: &str| {
        let mut desk = Desk::new(&format!("<para>{}</para>", unit.repeat(300)));
        let replacement = replacement.to_owned().into();
        desk.run(Command::ReplaceAll { query: query("river"), replacement });
        let edits = desk.document.take_edits();
        let count = edits.iter().filter(|edit| matches!(edit, Edit::Text { .. })).count();
        (count, desk.document.text())
    };
    assert_eq!(
        rewrites("a river ", "brook"),
        (1, format!("<para>{}</para>", "a brook ".repeat(300)))
    );
    let nested = "a <phrase><emphasis>river</emphasis></phrase>";
    assert_eq!(rewrites(nested, ""), (1, format!("<para>{}</para>", "a ".repeat(300))));
}

#[test]
fn outline_targets_and_words() {
    let desk = Desk::new(
        "<article lang='en'><articleinfo><title>The\n book</title></articleinfo><section><title>One</title>\
         <para id='p' lang='de'>Zwei <emphasis>W</emphasis>örter <literal>ls</literal> x86<indexterm><primary>no</primary></indexterm></para></section></article>",
    );
    let tree = desk.tree();
    let headings: Vec<_> =
        Overview::new(tree).headings.iter().map(|h| (h.depth, h.title.clone())).collect();
    assert_eq!(headings, [(0, "The book".into()), (1, "One".into())]);
    let targets: Vec<_> = targets(tree).into_iter().map(|target| target.title).collect();
    assert_eq!(targets, ["The book", "One", "Zwei Wörter ls x86"]);
    assert_eq!(Overview::new(tree).words, 7);
    let words: Vec<&str> = words_to_check(tree, desk.element("para"))
        .into_iter()
        .map(|w| &tree.text(w.node)[w.range])
        .collect();
    assert_eq!(words, ["Zwei", "no"]);
    assert_eq!(
        [NodeId::ROOT, desk.element("literal")].map(|node| language(tree, node)),
        [Some("en"), Some("de")]
    );
}
