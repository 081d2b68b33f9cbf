//! Regular expressions, and finding in attributes.

use super::*;

fn regex(text: &str) -> Query {
    Query { text: text.into(), is_regex: true, ..Query::default() }
}

fn attributes(text: &str) -> Query {
    Query { text: text.into(), in_attributes: true, ..Query::default() }
}

/// Each match in its context, as `before[found]after`.
fn listed(xml: &str, query: &Query) -> Vec<String> {
    let desk = Desk::new(xml);
    let line = |found| {
        let MatchContext { before, found, after } = MatchContext::of(desk.tree(), found);
        format!("{before}[{found}]{after}")
    };
    Search::new(query).unwrap().matches(&desk.document).into_iter().map(line).collect()
}

fn replace_all(query: Query, text: &str) -> Command {
    Command::ReplaceAll { query, replacement: text.to_owned().into() }
}

fn replaced(xml: &str, query: Query, text: &str) -> String {
    Desk::new(xml).run(replace_all(query, text)).document.text()
}

#[test]
fn an_expression_sees_a_paragraph_as_one_line_and_a_listing_as_its_lines() {
    let para = "<para>\n  Use\n  <option>--für</option>=12 now\n</para>";
    assert_eq!(listed(para, &regex(r"^use --\w+=\d")), ["[Use --für=1]2 now"]);
    assert_eq!(listed(para, &regex(r"\w+$")), ["Use --für=12 [now]"]);
    assert!(listed(para, &regex("\n|x*")).is_empty());
    assert_eq!(listed("<screen>$ a\n$ b</screen>", &regex(r"^\$ b$")), ["$ a [$ b]"]);
    let strict = Query { match_case: true, whole_words: true, ..regex("cats?|dog") };
    assert_eq!(listed("<para>Cat cats dogs</para>", &strict), ["Cat [cats] dogs"]);
}

#[test]
fn a_faulty_expression_or_replacement_is_refused_with_its_cause() {
    let query = Query { whole_words: true, ..regex("a)(b") };
    assert!(Search::new(&query).err().unwrap().message().ends_with("unopened group"));
    for text in ["$2", r"\2", "${name}"] {
        let error = Desk::new("<para>a</para>").try_run(&replace_all(regex("(a)"), text));
        assert!(error.unwrap_err().message().contains("has no group"), "{text}");
    }
}

#[test]
fn a_replacement_quotes_groups_and_keeps_the_markup_and_lines_that_it_does_not_change() {
    for (xml, pattern, text, expected) in [
        ("a=1 b=2", r"(?<key>\w)=(\d)", r"$2x${key}$$\1\\", r"1xa$a\ 2xb$b\"),
        ("see\n <code>ls</code> 12", r"(see \w+) \d+", "$1 13", "see\n <code>ls</code> 13"),
        ("<code>é</code>é", "éé", "$0s", "<code>é</code>és"),
        ("old\n  words", r"old ", "", "words"),
        ("aa", "aa", "a", "a"),
    ] {
        let para = |content| format!("<para>{content}</para>");
        assert_eq!(replaced(&para(xml), regex(pattern), text), para(expected));
    }
    let plain = Query { is_regex: false, ..regex("a") };
    assert_eq!(replaced("<para>a</para>", plain, "$1"), "<para>$1</para>");
}

#[test]
fn written_attributes_are_found_and_replaced_when_asked() {
    let xml = "<!DOCTYPE para [<!ATTLIST xref role CDATA 'old'><!ENTITY site 'old.org'>]>\
        <para id='old-old'>old <xref linkend='old-old'/><ulink url='&site;'/></para>";
    assert_eq!(listed(xml, &Query { in_attributes: false, ..attributes("old") }), ["[old]"]);
    assert_eq!(
        listed(xml, &attributes("OLD")),
        ["id=\"[old]-old\"", "[old]", "linkend=\"[old]-old\"", "url=\"[old].org\""]
    );
    let expected = xml.replace("old-old", "new-new").replace(">old ", ">new ");
    assert_eq!(replaced(xml, attributes("old"), "new"), expected);
    let swap = Query { is_regex: true, ..attributes(r"^(\w)(\w+)-") };
    assert_eq!(replaced(xml, swap, "$2$1_"), xml.replace("old-old", "ldo_old"));

    let desk = Desk::new(xml);
    let matches = Search::new(&attributes("old")).unwrap().matches(&desk.document);
    let report = Replacement::default().report(&desk.document, &matches);
    assert_eq!(report.to_string(), "Replaced 3 matches. Skipped 1 in the entity &site;.");
}
