use super::*;

fn copied(marked: &str) -> Clipboard {
    let desk = Desk::new(marked);
    copy(&desk.document, desk.selection)
}

fn text(text: &str) -> Command {
    Command::Paste(Clipboard { text: text.into(), ..Clipboard::default() })
}

fn html(html: &str) -> Command {
    Command::Paste(Clipboard { html: Some(html.into()), ..Clipboard::default() })
}

#[test]
fn plain_text_stays_text() {
    check_body("<para>a‸</para>", text("<b> & c"), "<para>a&lt;b&gt; &amp; c‸</para>");
    check_body("<para>a‸z</para>", text("b\r\nc\r\n\r\nd"), "<para>ab c</para><para>d‸z</para>");
    check_body("<screen>‸</screen>", text("a\n\n b"), "<screen>a\n\n b‸</screen>");
}

#[test]
fn structure_is_kept() {
    let inline = copied("<para>a«b<emphasis>c\n  d»e</emphasis></para>");
    assert_eq!(inline.text, "bc d");
    check_body(
        "<para>x‸y</para>",
        Command::Paste(inline),
        "<para>xb<emphasis>c\n  d</emphasis>‸y</para>",
    );
    let blocks = copied("<note><para>a«b</para><screen>c</screen><para>d»e</para></note>");
    assert_eq!(blocks.text, "b\n\nc\n\nd");
    check_body(
        "<para>x‸y</para>",
        Command::Paste(blocks),
        "<para>xb</para><screen>c</screen><para>d‸y</para>",
    );
    let items = copied(&list("«a|b»"));
    check_body(&list("x‸"), Command::Paste(items.clone()), &list("x|a|b‸"));
    check_body("<para>‸</para>", Command::Paste(items), &list("a|b‸"));
}

#[test]
fn what_is_pasted_suits_its_new_place() {
    let section = copied("<article>«<section><title>T</title><para>a</para></section>»</article>");
    let first = |caret: &str| format!("<sect1><title/><para>x{caret}</para></sect1>");
    check_body(
        &first("‸"),
        Command::Paste(section),
        &format!("{}<sect1><title>T</title><para>a‸</para></sect1>", first("")),
    );
    let anchored = |id: &str| format!("<anchor id='{id}'/><xref linkend='{id}'/>");
    let pasted = Command::Paste(copied(&format!("<para>«{}»</para>", anchored("a"))));
    check(
        &format!("<para>{}‸</para>", anchored("a")),
        pasted,
        &format!("<para>{}{}‸</para>", anchored("a"), anchored("a-2")),
    );
    let entity = |text: &str| format!("<!DOCTYPE para [<!ENTITY p 'Recto'>]><para>{text}</para>");
    let reference = Command::Paste(copied(&entity("«&p;»")));
    check(&entity("‸"), reference.clone(), &entity("&p;‸"));
    check("<para>‸</para>", reference, "<para>Recto‸</para>");
    let five = Command::Paste(copied(&format!("<para{FIVE}>«<tag xml:id='t'>a</tag>»</para>")));
    check("<para>‸</para>", five, "<para><sgmltag id=\"t\">a</sgmltag>‸</para>");
}

#[test]
fn html_becomes_docbook() {
    check_body(
        "<para>x‸</para>",
        html("<style>p{}</style><i>a</i> &lt;<code><b>b</b></code>"),
        "<para>x<emphasis>a</emphasis> &lt;<literal>b</literal>‸</para>",
    );
    check_body(
        "<para>‸</para>",
        html("<ul><li>a<li><p> b </ul><pre>\n c</pre>"),
        &format!("{}<programlisting> c‸</programlisting>", list("a|b")),
    );
    let sections = "<section><title>H</title><para>a</para><section><title>I</title><para>‸</para></section></section>";
    check_body(
        "<para>x‸</para>",
        html("<h1>H</h1>a<h3>I</h3>"),
        &format!("<para>x</para>{sections}"),
    );
    let table = "<informaltable><tgroup cols=\"2\"><colspec colname=\"c1\"/><colspec colname=\"c2\"/>\
        <thead><row><entry namest=\"c1\" nameend=\"c2\">h</entry></row></thead>\
        <tbody><row><entry>a</entry><entry>b‸</entry></row></tbody></tgroup></informaltable>";
    check_body("<para>‸</para>", html("<table><tr><th colspan=2>h<tr><td>a<td>b</table>"), table);
}

#[test]
fn many_siblings_are_cut_and_pasted_with_a_few_edits_each() {
    const COUNT: usize = 300;
    let entry =
        |n| format!("  <!-- {n} -->\n  <para id='p{n}'>{n}</para>\n  <screen>{n}</screen>\n");
    let entries: String = (0..COUNT).map(entry).collect();
    let article = |first: &str, rest: &str| {
        format!("<article><title>T</title>\n  <para>a{first}</para>\n{rest}</para>\n</article>")
    };
    let mut desk = Desk::new(&article("«b", &format!("{entries}  <para>y»z")));
    let original = desk.document.text();
    let clipboard = copy(&desk.document, desk.selection);
    desk.run(Command::Cut);
    assert_eq!(desk.document.text(), "<article><title>T</title>\n  <para>az</para>\n</article>");
    // An entry is three nodes, and a line break before each.
    assert!(desk.document.take_edits().len() < 7 * COUNT);
    desk.run(Command::Paste(clipboard));
    assert_eq!(desk.document.text(), original);
    // Most go in together, each with its line break, and so split no text.
    let edits = desk.document.take_edits().len();
    assert!(edits < 7 * COUNT, "{edits}");
}

#[test]
fn copying_the_children_of_an_unknown_element_is_linear() {
    let [small, large] = [100, 400].map(|count| {
        let entries = "<entry><item>x</item></entry>\n".repeat(count);
        let desk = Desk::new(&format!(
            "<article><title>T</title><rack><item>«a</item>{entries}<item>z»</item></rack></article>"
        ));
        let before = WORK.get();
        assert_eq!(copy(&desk.document, desk.selection).text.matches('x').count(), count);
        WORK.get() - before
    });
    assert!(large <= 5 * small, "{small}, then {large}");
}

#[test]
fn a_valid_paste_is_validated_once_when_tried_and_once_when_finished() {
    const COUNT: usize = 300;
    let mut desk = Desk::new("<article><title>T</title><para>a‸</para></article>");
    let before = WORK.get();
    desk.run(text(&"line\n".repeat(COUNT)));
    let work = WORK.get() - before;
    assert!((2 * COUNT..3 * COUNT).contains(&work), "{work}");
}

#[test]
fn a_run_of_pasted_blocks_takes_the_layout_of_its_new_place() {
    let blocks = |separator: &str, indent: &str| -> String {
        let block = |n| format!("{separator}<note>\n{indent}  <para>{n}</para>\n{indent}</note>");
        (0..5).map(block).collect()
    };
    let clipboard = copied(&format!(
        "<article><title>T</title>\n<para>«a</para>{}\n<para>z»</para>\n</article>",
        blocks("\n", "")
    ));
    let article =
        |rest: &str| format!("<article>\n  <title>T</title>\n\n  <para>x{rest}</para>\n</article>");
    let mut desk = Desk::new(&article("‸"));
    desk.run(Command::Paste(clipboard));
    let pasted = format!("a</para>{}\n\n  <para>z", blocks("\n\n  ", "  "));
    assert_eq!(desk.document.text(), article(&pasted));
}
