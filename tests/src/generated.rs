//! DocBook of any size, for benchmarks.

/// A book with this many chapters, or with none an article that just fills a few screens.
pub fn book(chapters: usize) -> String {
    if chapters == 0 {
        return format!("<article><title>Short</title>\n{}</article>\n", sections(0, 3));
    }
    let chapter = |n| format!("<chapter><title>Topic {n}</title>\n{}</chapter>\n", sections(n, 10));
    let chapters: String = (0..chapters).map(chapter).collect();
    format!("<book><title>Long</title>\n{chapters}</book>\n")
}

fn sections(chapter: usize, count: usize) -> String {
    (0..count).map(|number| section(&format!("s{chapter}.{number}"))).collect()
}

fn section(id: &str) -> String {
    let paragraph = format!(
        "<para>{} See <xref linkend='{id}'/> for <emphasis>more</emphasis>.</para>\n",
        "A paragraph has a few sentences, and most of them are of about this length. ".repeat(4)
    );
    let item = "<listitem><para>An item with <literal>code</literal>.</para></listitem>";
    format!(
        "<section id='{id}'><title>About {id}</title>\n{}<itemizedlist>{}</itemizedlist>\n\
         <programlisting>{}</programlisting></section>\n",
        paragraph.repeat(6),
        item.repeat(3),
        "let answer = ask(question);\n".repeat(4)
    )
}
