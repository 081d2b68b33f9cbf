use super::*;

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
    let replace = Command::ReplaceAll { query: query("ab"), replacement: "<".into() };
    let term = "<indexterm><primary>i</primary></indexterm>";
    check(
        &format!("<para>ab a{term}<emphasis>b</emphasis></para>"),
        replace,
        &format!("<para>&lt;‸ &lt;{term}</para>"),
    );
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
