use super::TableCommand::*;
use super::*;

/// A table. Rows are separated by `/` and cells by `|`; `[…]` holds a cell's attributes.
fn table(columns: usize, specs: &str, rows: &str) -> String {
    let cell = |cell: &str| match cell.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((attributes, text)) => format!("<entry {attributes}>{text}</entry>"),
        None => format!("<entry>{cell}</entry>"),
    };
    let rows: String = rows
        .split('/')
        .map(|row| format!("<row>{}</row>", row.split('|').map(cell).collect::<String>()))
        .collect();
    let specs: String = specs
        .split_terminator('|')
        .map(|spec| format!("<colspec {spec}/>").replace(" /", "/"))
        .collect();
    format!(
        "<informaltable><tgroup cols=\"{columns}\">{specs}<tbody>{rows}</tbody></tgroup></informaltable>"
    )
}

const TWO: &str = r#"colname="c1"|colname="c2""#;
const WIDE: &str = r#"[namest="c1" nameend="c2"]"#;

#[test]
fn a_table_is_made_and_filled_with_tab() {
    let made = table(2, TWO, "|")
        .replace("<tbody>", "<thead><row><entry>‸</entry><entry></entry></row></thead><tbody>");
    let insert = |title: &str| Command::InsertTable { rows: 1, columns: 2, title: title.into() };
    check_body("<para>‸</para>", insert(""), &made);
    let titled = made.replace("<informaltable>", "<table><title>T</title>").replace("informal", "");
    check_body("<para>‸</para>", insert("T"), &titled);
    check_body(&table(2, "", "a‸|b"), Command::Tab, &table(2, "", "a|b‸"));
    check_body(&table(2, "", "a|b‸"), Command::Tab, &table(2, "", "a|b/‸|"));
    check_body(&table(2, "", "a|b/c‸|d"), Command::ShiftTab, &table(2, "", "a|b‸/c|d"));
}

#[test]
fn rows() {
    let tall = |rows: usize| format!("[morerows=\"{rows}\"]");
    check_body(&table(2, "", "a|b‸"), Command::Table(RowAbove), &table(2, "", "|‸/a|b"));
    check_body(
        &table(2, "", &format!("{}a|b‸/c", tall(1))),
        Command::Table(RowBelow),
        &table(2, "", &format!("{}a|b/‸/c", tall(2))),
    );
    check_body(
        &table(2, "", &format!("{}a|b‸/c", tall(1))),
        Command::Table(DeleteRow),
        &table(2, "", "a|c‸"),
    );
    check_body(
        &format!("<para>x</para>{}", table(1, "", "‸")),
        Command::Table(DeleteRow),
        "<para>x‸</para>",
    );
}

#[test]
fn columns() {
    check_body(&table(2, "", "a‸|b/c"), Command::Table(ColumnAfter), &table(3, "", "a|‸|b/c||"));
    let three = r#"colname="c1"|colname="c3"|colname="c2""#;
    check_body(
        &table(2, TWO, &format!("{WIDE}a/b‸|c")),
        Command::Table(ColumnAfter),
        &table(3, three, &format!("{WIDE}a/b|‸|c")),
    );
    check_body(
        &table(2, TWO, &format!("{WIDE}a/b‸|c")),
        Command::Table(DeleteColumn),
        &table(1, r#"colname="c2""#, "a/c‸"),
    );
    check_body(
        &table(2, "colnum='2'", "‸a|b"),
        Command::Table(DeleteColumn),
        &table(1, "colnum='1'", "b‸"),
    );
}

#[test]
fn merging_and_splitting() {
    check_body(
        &table(2, "", "a‸|b/c|d"),
        Command::Table(MergeRight),
        &table(2, TWO, &format!("{WIDE}a b‸/c|d")),
    );
    check_body(
        &table(2, "", "a‸|b/|d"),
        Command::Table(MergeDown),
        &table(2, "", "[morerows=\"1\"]a‸|b/d"),
    );
    check_body(
        &table(2, TWO, "«a|b/c|d»"),
        Command::Table(MergeCells),
        &table(2, TWO, &format!("{WIDE}a b c d‸")),
    );
    check_body(
        &table(2, TWO, &format!("{WIDE}a‸")),
        Command::Table(SplitCell),
        &table(2, TWO, "a‸|"),
    );
    check_refused(
        &table(1, "", "a‸"),
        Command::Table(MergeRight),
        "there is no cell to merge with",
    );
}
