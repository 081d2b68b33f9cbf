use super::*;

fn text(text: &str) -> Command {
    Command::Paste(Clipboard { text: text.into(), ..Clipboard::default() })
}

/// A copy as another process gets it.
fn exported(marked: &str) -> Clipboard {
    let desk = Desk::new(marked);
    Clipboard { fragment: None, ..copy(&desk.document, desk.selection) }
}

/// Pastes in an article's paragraph, and gives the article's body.
fn pasted(version: &str, body: &str, command: Command) -> String {
    let start = format!("<article{version}><title>A</title>");
    let mut desk = Desk::new(&format!("{start}{body}</article>"));
    let marked = desk.run(command).marked();
    assert_eq!(desk.problems(), [""; 0]);
    marked[start.len()..marked.len() - "</article>".len()].to_owned()
}

#[test]
fn structure_survives_between_windows() {
    let steps =
        "<orderedlist><listitem><para>Run <command>ls</command>.</para></listitem></orderedlist>";
    let clipboard = exported(&format!("<article{FIVE}><title/>«{steps}»</article>"));
    let html = clipboard.html.clone().unwrap();
    assert!(html.ends_with("<ol><li><p>Run <code>ls</code>.</p></li></ol></div>"), "{html}");
    check_body("<para>‸</para>", Command::Paste(clipboard), &steps.replace(".<", ".‸<"));
    let items = exported(&list("«a|b»"));
    check_body(&list("x‸"), Command::Paste(items.clone()), &list("x|a|b‸"));
    check_body("<para>‸</para>", Command::Paste(items), &list("a|b‸"));
    let cut = exported("<note><para>a«b</para><screen>c\n</screen><para>d»e</para></note>");
    check_body(
        "<para>x‸y</para>",
        Command::Paste(cut),
        "<para>xb</para><screen>c\n</screen><para>d‸y</para>",
    );
    let entity =
        |text: &str| format!("<!DOCTYPE para [<!ENTITY p '\"R&#38;#38;D\"'>]><para>{text}</para>");
    let reference = Command::Paste(exported(&entity("«&p; x»")));
    check(&entity("‸"), reference.clone(), &entity("&p; x‸"));
    check("<para>‸</para>", reference, "<para>\"R&#38;D\" x‸</para>");
}

#[test]
fn html_cannot_bring_in_a_file() {
    let include =
        "<para><include xmlns='http://www.w3.org/2001/XInclude' href='a' parse='text'/></para>";
    let html = Some(format!("<span data-recto-docbook-1=\"{include}\">shown</span>"));
    let command = Command::Paste(Clipboard { html, ..Clipboard::default() });
    check_body("<para>‸</para>", command, "<para>shown‸</para>");
}

#[test]
fn source_becomes_markup() {
    for version in ["", FIVE] {
        let at_end = |source| pasted(version, "<para>a‸</para>", text(source));
        assert_eq!(
            at_end("<note><para>b</para></note>\n"),
            "<para>a</para><note><para>b‸</para></note>"
        );
        assert_eq!(at_end("see <option>-v</option>"), "<para>asee <option>-v</option>‸</para>");
        assert_eq!(
            at_end("<step><para>b</para></step>"),
            "<para>a</para><procedure><step><para>b‸</para></step></procedure>"
        );
        assert_eq!(at_end("<b>c</b>"), "<para>a&lt;b&gt;c&lt;/b&gt;‸</para>");
        assert_eq!(
            pasted(version, "<screen>‸</screen>", text("<para/>")),
            "<screen>&lt;para/&gt;‸</screen>"
        );
    }
    let link = pasted(FIVE, "<para>‸</para>", text("<ulink url='x:y'>z</ulink>"));
    assert!(link.starts_with("<para><link ") && link.contains("xlink:href=\"x:y\""), "{link}");
    let book = |body: &str| {
        format!(
            "<!DOCTYPE article [<!ENTITY p 'R'>]>\n<article>\n  <para>a</para>{body}\n</article>"
        )
    };
    let mut desk = Desk::new(&book("").replace(">a<", ">a‸<"));
    desk.run(text("<note>\n        <para>&p;</para>\n      </note>"));
    assert_eq!(desk.document.text(), book("\n  <note>\n    <para>&p;</para>\n  </note>"));
}

#[test]
fn markdown_becomes_docbook() {
    let read = |source| pasted("", "<para>‸</para>", text(source));
    assert_eq!(read("Intro\n\n- one\n- two\n"), format!("<para>Intro</para>{}", list("one|two‸")));
    assert_eq!(
        read("**a** `b` [c](d.html) <e>"),
        "<para><emphasis role=\"strong\">a</emphasis> <literal>b</literal> <ulink url=\"d.html\">c</ulink> &lt;e&gt;‸</para>"
    );
    assert_eq!(read("```c\nx;\n```"), "<programlisting language=\"c\">x;‸</programlisting>");
    assert!(read("|a|b|\n|-|-|\n|c|d|").contains("<thead><row><entry>a</entry>"));
    for plain in ["__init__ is 2*3*4", "# apt install", "- one", "*.xml and *.xsl"] {
        assert_eq!(read(plain), format!("<para>{plain}‸</para>"));
    }
}

#[test]
fn tab_separated_text_fills_a_table() {
    let table = |columns: usize, rows: &[&str]| {
        let row = |row: &&str| {
            format!("<row><entry>{}</entry></row>", row.replace('|', "</entry><entry>"))
        };
        let rows: String = rows.iter().map(row).collect();
        format!(
            "<informaltable><tgroup cols=\"{columns}\"><tbody>{rows}</tbody></tgroup></informaltable>"
        )
    };
    let cells = || text("1\t\"2\nb\"\n3\t4\n");
    assert_eq!(pasted(FIVE, &table(2, &["a|b‸"]), cells()), table(3, &["a|1|2 b", "|3|4‸"]));
    assert!(
        pasted("", "<para>‸</para>", cells())
            .contains("<row><entry>3</entry><entry>4‸</entry></row>")
    );
    assert_eq!(pasted("", "<para>‸</para>", text("a\tb")), "<para>a\tb‸</para>");
}

#[test]
fn one_undo_gives_the_literal_text() {
    let mut desk = Desk::new("<para>‸</para>");
    let converted = desk.run(text("`a`")).document.text();
    assert_eq!(converted, "<para><literal>a</literal></para>");
    desk.author.undo(&mut desk.document);
    assert_eq!(desk.document.text(), "<para>`a`</para>");
    assert!(desk.author.can_redo(&desk.document));
    desk.selection = desk.author.redo(&mut desk.document).unwrap();
    assert_eq!(desk.document.text(), converted);
    // Under a later step it is undone plainly, so that the later one can be redone.
    let typed = desk.keys("b").document.text();
    while desk.author.undo(&mut desk.document).is_some() {}
    assert_eq!(desk.document.text(), "<para></para>");
    while desk.author.redo(&mut desk.document).is_some() {}
    assert_eq!(desk.document.text(), typed);
}

#[test]
fn typed_marks_become_markup() {
    let typing = |keys: &'static str, after: &str| {
        check_with("<para>‸</para>", |desk| desk.keys(keys), &format!("<para>{after}</para>"));
    };
    typing("a **b c** d", "a <emphasis role=\"strong\">b c</emphasis> d‸");
    typing("(*b*)", "(<emphasis>b</emphasis>)‸");
    typing("`*a*`.", "<literal>*a*</literal>.‸");
    typing("(http://a.b/c). D", "(<ulink url=\"http://a.b/c\">http://a.b/c</ulink>). D‸");
    typing("2 * 3 * 4, a*b*, *.c or *.h", "2 * 3 * 4, a*b*, *.c or *.h‸");
    check_with("<screen>‸</screen>", |desk| desk.keys("`a`"), "<screen>`a`‸</screen>");
    let mut desk = Desk::new("<para>\n  ‸\n</para>");
    assert!(desk.keys("https://a.b x").marked().ends_with("</ulink> x‸\n</para>"));
    let mut desk = Desk::new("<para>‸</para>");
    desk.keys("`a`");
    desk.author.undo(&mut desk.document);
    assert_eq!(desk.document.text(), "<para>`a`</para>");
}
