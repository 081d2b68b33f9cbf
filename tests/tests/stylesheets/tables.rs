//! Where the cells of a table go, and their widths and lines.

use super::*;

#[test]
fn cells_span_skip_columns_and_take_their_columns_alignment() {
    let table = "<informaltable><tgroup cols='4'>
        <colspec colname='a'/><colspec colname='b'/><colspec colnum='4' colname='d' align='right'/>
        <spanspec spanname='s' namest='a' nameend='b'/><tbody>
        <row><entry spanname='s' morerows='1'>1</entry><entry>2</entry><entry>3</entry></row>
        <row><entry colname='d'>4</entry></row>
        <row><entry namest='b' nameend='d'>5</entry></row>
        <row><entry>6</entry><entry>7</entry></row></tbody></tgroup></informaltable>";
    check(
        table,
        &[],
        &[
            ("//td", "1|2|3||4||5|6|7||"),
            ("//@colspan", "2|3"),
            ("//@rowspan", "2"),
            ("//td[@class='right']", "3|4"),
        ],
    );
}

/// A table that fills a grid with random rectangles, and the cells that HTML needs for each row.
fn random_table(random: &mut fastrand::Rng) -> (String, Vec<String>) {
    let width = random.usize(1..6);
    let height = random.usize(1..12);
    let mut free_from_row = vec![0; width];
    let mut source = format!("<informaltable><tgroup cols='{width}'>");
    source.extend((0..width).map(|column| format!("<colspec colname='c{column}'/>")));
    source += "<tbody>";
    let mut expected = Vec::new();
    for row in 0..height {
        if random.bool() {
            source += "<row os='mac'><entry morerows='2'>hidden</entry></row>";
        }
        source += "<row os='bsd'>";
        let mut cells = String::new();
        let mut has_skipped = false;
        for column in 0..width {
            let room = free_from_row[column..].iter().take_while(|&&free| free <= row).count();
            if room == 0 {
                continue;
            }
            if random.u8(..4) == 0 {
                has_skipped = true;
                cells += "[]";
                continue;
            }
            let columns = random.usize(1..=room.min(3));
            let rows = random.usize(1..=(height - row).min(4));
            free_from_row[column..column + columns].fill(row + rows);
            let place = match columns {
                1 if !has_skipped => String::new(),
                1 => format!("colname='c{column}'"),
                _ => format!("namest='c{column}' nameend='c{}'", column + columns - 1),
            };
            has_skipped = false;
            source += &format!("<entry {place} morerows='{}'>e</entry>", rows - 1);
            cells += &format!("[{columns}×{rows}]");
        }
        source += "</row>";
        expected.push(cells);
    }
    (source + "</tbody></tgroup></informaltable>", expected)
}

#[test]
fn random_spans_fill_the_grid_exactly() {
    let mut random = fastrand::Rng::with_seed(7);
    let (tables, expected): (String, Vec<_>) = (0..60).map(|_| random_table(&mut random)).unzip();
    let site = Site::new("builtin:article", &article_5(&tables), &[("profile.os", "bsd")]);
    let page = site.page("index.html");
    let describe = |cell| {
        let span = |name| page.attribute(cell, name).unwrap_or("1");
        match page.first_child(cell) {
            Some(_) => format!("[{}×{}]", span("colspan"), span("rowspan")),
            None => "[]".into(),
        }
    };
    let rows = recto_xpath::select(page, NodeId::ROOT, "//tr", Scope::EMPTY).unwrap();
    let found = rows.iter().map(|&row| page.children(row).map(describe).collect::<String>());
    assert_eq!(found.collect::<Vec<_>>(), expected.concat());
}

#[test]
fn widths_are_shares_lengths_or_both() {
    let cases = [
        (["3*", "*"], "75%|25%"),
        (["", "3*"], "25%|75%"),
        (["1IN", "20"], "72pt|20pt"),
        (["25%", "1*"], "25%|75%"),
        (["1*+262pt", "1*"], "75%|25%"),
        (["wide", "1*"], "50%|50%"),
    ];
    for ([left, right], expected) in cases {
        let table = format!(
            "<tgroup cols='2'><colspec colwidth='{left}'/><colspec colwidth='{right}'/></tgroup>"
        );
        let site = Site::new("builtin:article", &table, &[]);
        assert_eq!(site.text("//col/@style").replace("width: ", ""), expected);
    }
}

#[test]
fn the_nearest_setting_gives_a_cell_its_lines() {
    let table = "<informaltable frame='sides' colsep='1' rowheader='firstcol'><tgroup cols='3' rowsep='0'>
        <colspec/><colspec colsep='0'/><tbody>
        <row><entry>a</entry><entry>b</entry><entry rowsep='1'>c</entry></row>
        <row rowsep='1'><entry>d</entry><entry colsep='1'>e</entry></row></tbody></tgroup></informaltable>";
    check(
        table,
        &[],
        &[
            ("//table/@data-frame", "sides"),
            ("//tr/*[contains(@class, 'colsep')]", "a|d|e"),
            ("//tr/*[contains(@class, 'no-rowsep')]", "a|b"),
            ("//th", "a|d"),
        ],
    );
    let html =
        "<informaltable border='1' rules='cols' width='50%'><tr><td>a</td></tr></informaltable>";
    check(html, &[], &[("//table/@*", "box|cols|width: 50%")]);
}
