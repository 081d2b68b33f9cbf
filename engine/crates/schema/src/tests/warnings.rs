//! What no grammar can see: CALS tables that do not add up, and links that lead nowhere.

use super::*;
use recto_tree::Severity;

const XLINK: &str = "xmlns:xlink='http://www.w3.org/1999/xlink'";

/// The columns `a`, `b` and `last`, and the span `ab`.
fn table(declaration: &str, sections: &str) -> String {
    format!(
        "<informaltable {declaration}><tgroup cols='4'><colspec colname='a'/><colspec colname='b'/>\
         <colspec colname='last' colnum='4'/><spanspec spanname='ab' namest='a' nameend='b'/>\
         {sections}</tgroup></informaltable>"
    )
}

/// A `/` ends a row and a `|` a cell. Each cell is its attributes.
fn body(rows: &str) -> String {
    let cells = |row: &str| row.split('|').map(|it| format!("<entry {it}/>")).collect::<String>();
    let rows: String = rows.split('/').map(|row| format!("<row>{}</row>", cells(row))).collect();
    format!("<tbody>{rows}</tbody>")
}

fn warnings(xml: &str) -> Vec<String> {
    let problems = problems_with(xml, &[]);
    assert!(problems.iter().all(|problem| problem.severity == Severity::Warning), "{problems:?}");
    problems.into_iter().map(|problem| problem.message).collect()
}

#[test]
fn a_table_whose_cells_fit_has_no_warning() {
    for rows in [
        "||| / |",
        "spanname='ab' | |",
        "| namest='b' nameend='last' morerows='1' / ",
        "morerows='2' | | morerows='1' | / | / ||",
        "colname='last' / colname='b' | |",
    ] {
        assert_eq!(warnings(&table("", &body(rows))), [""; 0], "{rows}");
    }
    let head = "<thead><colspec colname='own'/><row><entry colname='own'/></row></thead>";
    assert_eq!(warnings(&table("", &format!("{head}{}", body("")))), [""; 0]);
}

#[test]
fn a_table_that_does_not_add_up_has_one_warning_for_each_fault() {
    let too_many = "<entry> reaches column 5, but the table has cols=\"4\"";
    for (rows, expected) in [
        ("|||||", too_many),
        ("spanname='ab' | | |", too_many),
        ("morerows='1' / |||", too_many),
        ("colname='last' |", too_many),
        ("namest='a' nameend='typo'", "nameend=\"typo\" names no <colspec> of this table"),
        ("colname='z'", "colname=\"z\" names no <colspec> of this table"),
        ("spanname='a'", "spanname=\"a\" names no <spanspec> of this table"),
        ("namest='b' nameend='a'", "the span starts in column 2, but ends in column 1"),
        (" / morerows='5' / ", "morerows=\"5\" reaches past the last row; it can be at most 1"),
        ("| morerows='1' / spanname='ab'", "<entry> overlaps another cell in column 2"),
    ] {
        for declaration in ["", FIVE] {
            assert_eq!(warnings(&table(declaration, &body(rows))), [expected], "{rows}");
        }
    }
}

#[test]
fn a_head_and_a_nested_table_have_their_own_bounds() {
    let head = format!("<thead><row><entry morerows='1'/></row></thead>{}", body(""));
    assert_eq!(warnings(&table("", &head)).len(), 1);
    let nested = format!("<tbody><row><entrytbl cols='1'>{}</entrytbl></row></tbody>", body("|"));
    assert_eq!(
        warnings(&table("", &nested)),
        ["<entry> reaches column 2, but the table has cols=\"1\""]
    );
}

#[test]
fn a_link_within_the_document_must_lead_to_an_id() {
    let check = |href: &str| {
        warnings(&format!(
            "<para {FIVE} {XLINK} xml:id='intro'><link xlink:href=\"{href}\"/></para>"
        ))
    };
    for href in ["#intro", "#", "other.html#nowhere", "#xpointer(id('intro'))", "#xpointer(/a)"] {
        assert_eq!(check(href), [""; 0], "{href}");
    }
    for href in ["#nowhere", "#xpointer(id('nowhere'))"] {
        assert_eq!(check(href), ["xlink:href refers to the missing ID \"nowhere\""]);
    }
    assert!(check("#intr")[0].ends_with("did you mean \"intro\"?"));
    let drawing = "<svg xmlns='http://www.w3.org/2000/svg'><g id='a'/><use xlink:href='#a'/></svg>";
    assert_eq!(warnings(&format!("<imagedata {FIVE} {XLINK}>{drawing}</imagedata>")), [""; 0]);
}

#[test]
fn typing_in_a_cell_does_not_lay_out_the_table_again() {
    let (Parsed { mut tree, .. }, schema) = load(&table(FIVE, &body(&"||| /".repeat(200))), &[]);
    let mut validator = Validator::new(schema.unwrap(), &tree);
    let parent = named(&tree, "entry");
    let node = tree.reserve_id();
    let subtree = Subtree::single(node, Content::text("a"));
    for edit in [
        Edit::Insert { parent, before: None, subtree },
        Edit::Text { node, text: "ab".into() },
        Edit::Remove { node },
    ] {
        tree.apply(&edit);
        assert_eq!(validator.update(&tree, &[edit]), 1);
    }
}

#[test]
fn warnings_follow_edits() {
    let tables =
        table("", &body("morerows='1' | spanname='ab' / ||| / colname='last' |")).repeat(2);
    let xml = format!("<article {FIVE} {XLINK}><title/>{tables}</article>");
    let names = ["entry", "entry", "row", "tbody", "tgroup", "entrytbl", "colspec", "para"];
    let attributes = [
        (Name::plain("cols"), "1"),
        (Name::plain("morerows"), "2"),
        (Name::plain("colname"), "b"),
        (Name::xml("id"), "a"),
        (Name::new("xlink", "href", XLINK_NAMESPACE), "#a"),
    ];
    (0..6).for_each(|seed| follow_random_edits(&xml, &names, &attributes, seed));
}
