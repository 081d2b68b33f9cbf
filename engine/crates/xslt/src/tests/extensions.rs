//! Recto's own extension functions.

use super::*;

fn rule(content: &str) -> String {
    format!(
        "<xsl:template match='code' xmlns:recto='urn:recto:functions'><pre>{content}</pre></xsl:template>
        <xsl:template match='b'><b><xsl:apply-templates/></b></xsl:template>
        <xsl:template match='plain'><xsl:apply-templates/></xsl:template>"
    )
}

const COLOURED: &str = "<xsl:variable name='text'><xsl:apply-templates/></xsl:variable>
    <xsl:copy-of select='recto:highlight($text, \"c\")'/>";

#[test]
fn colours_go_around_elements_and_follow_edits_whatever_is_a_unit() {
    for granularity in [1, 300] {
        let options = Options { granularity, ..options(Mode::Live) };
        let source = "<code>in<plain>t</plain> i<b>if</b>f /* a<b>b</b>c */</code>";
        let mut bench = Bench::with(Loader::new(), &[rule(COLOURED)], source, options);
        bench.check();
        let keyword = |text| format!("<span class='hl-keyword'>{text}</span>");
        let comment = |text| format!("<span class='hl-comment'>{text}</span>");
        let end = format!(" i<b>if</b>f {}<b>b</b>{}</pre>", comment("/* a"), comment("c */"));
        assert_eq!(bench.result(), format!("<pre>{}{}{end}", keyword("in"), keyword("t")));
        bench.set_text("//plain/text()", "k");
        assert_eq!(bench.result(), format!("<pre>ink{end}"));
    }
}

#[test]
fn coloured_text_keeps_its_origin_and_a_key_gives_one_patch() {
    let lines = "if (é) return \"a\"; // b\n".repeat(20);
    let mut bench = Bench::new(&rule(COLOURED), &format!("<code>{lines}</code>"));
    let edited = lines.replacen('(', "(x", 1);
    let update = bench.set_text("/code/text()", &edited);
    assert!(matches!(update.patches[..], [(_, Edit::Text { .. })]));
    let text = bench.node("/code/text()");
    let mut origins = origins(&bench.live, &bench.provenance);
    origins.retain(|&origin| origin != Some((bench.node("/code"), 0)));
    assert_eq!(origins, Vec::from_iter((0..edited.len()).map(|at| Some((text, at)))));
}

#[test]
fn a_text_file_is_read_from_its_elements_base_and_counts_among_the_files() {
    let loader = Loader::new();
    loader.set_draft(&url("sub/a.txt"), Some(b"caf\xE9\r\n<".into()));
    loader.set_draft(&url("binary"), Some(b"a\0".into()));
    let rule = rule("<xsl:value-of select='recto:unparsed-text(@file, @encoding)'/>");
    let source = "<all><code xml:base='sub/' file='a.txt' encoding='ISO-8859-1'/>\
        <code file='sub/a.txt'/><code file='binary'/><code file='none'/></all>";
    let mut bench = Bench::with(loader, &[rule], source, options(Mode::Live));
    bench.check();
    assert_eq!(bench.result(), "<pre>café\n<</pre><pre></pre><pre></pre><pre></pre>");
    assert_eq!(bench.live.messages().iter().filter(|message| message.is_warning).count(), 3);
    assert!(["sub/a.txt", "none"].iter().all(|name| bench.live.files().contains(&url(name))));
}
