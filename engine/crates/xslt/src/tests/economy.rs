//! How little an edit runs again, and how few patches it gives.

use super::*;

/// A small book stylesheet with the features that tempt an engine to start over.
const BOOK: &str = "
<xsl:param name='mark' select='\"*\"'/>
<xsl:key name='target' match='section' use='@id'/>
<xsl:template match='book'>
  <html><ol><xsl:apply-templates select='section' mode='toc'/></ol><xsl:apply-templates/></html>
</xsl:template>
<xsl:template match='section' mode='toc'><li><xsl:value-of select='title'/></li></xsl:template>
<xsl:template match='section'><div><xsl:apply-templates/></div></xsl:template>
<xsl:template match='title'><h1><xsl:number count='section'/>. <xsl:apply-templates/></h1></xsl:template>
<xsl:template match='para'>
  <xsl:variable name='p'><p><xsl:apply-templates/></p></xsl:variable>
  <xsl:copy-of select='exsl:node-set($p)'/>
</xsl:template>
<xsl:template match='xref'><a><xsl:value-of select='key(\"target\", @to)/title'/></a></xsl:template>
<xsl:template match='note'><i><xsl:value-of select='$mark'/></i></xsl:template>";

/// `BOOK` over a filtered copy of the whole document.
const PROFILED: &str = "
<xsl:template match='/'>
  <xsl:variable name='copy'><xsl:apply-templates mode='copy'/></xsl:variable>
  <xsl:apply-templates select='exsl:node-set($copy)/*'/>
</xsl:template>
<xsl:template match='@*|node()' mode='copy'>
  <xsl:if test='not(@hidden)'><xsl:copy><xsl:apply-templates select='@*|node()' mode='copy'/></xsl:copy></xsl:if>
</xsl:template>";

fn book(sections: usize) -> String {
    let section = |n: usize| {
        let extra = if n == 7 { "<note/><xref to='s3'/>" } else { "" };
        let paras = "<para>Some text</para>".repeat(5);
        format!("<section id='s{n}'><title>Title {n}</title>{paras}{extra}</section>")
    };
    format!("<book>{}</book>", (1..=sections).map(section).collect::<String>())
}

#[test]
fn a_keystroke_runs_one_unit_and_gives_one_patch_at_any_size() {
    let costs = [100, 1000].map(|sections| {
        let mut bench = Bench::new(BOOK, &book(sections));
        let (steps, update) = bench.cost(|b| b.set_text("//section[50]/para[2]/text()", "x"));
        assert_eq!(update.units_run, 1);
        assert!(matches!(update.patches[..], [(_, Edit::Text { .. })]));
        steps
    });
    assert!(costs[1] <= costs[0], "{costs:?}");
}

#[test]
fn a_keystroke_passes_through_a_copy_of_the_document() {
    let mut bench = Bench::new(&format!("{BOOK}{PROFILED}"), &book(300));
    let whole = bench.live.steps();
    let (steps, update) = bench.cost(|b| b.set_text("//section[50]/para[2]/text()", "x"));
    assert_eq!(update.patches.len(), 1);
    assert!(update.units_run <= 3 && steps * 100 < whole, "{steps} of {whole}");
}

#[test]
fn a_title_changes_its_heading_its_entry_and_its_references() {
    let mut bench = Bench::new(BOOK, &book(400));
    let update = bench.set_text("//section[3]/title/text()", "New");
    assert_eq!((update.units_run, update.patches.len()), (3, 3));
}

#[test]
fn a_new_section_renumbers_only_those_after_it() {
    let mut bench = Bench::new(BOOK, &book(400));
    let update = bench.insert_before("//section[398]", "<section><title>New</title></section>");
    assert_eq!(update.patches.len(), 2 + 3);
    // Three of these are segments of the two lists of sections.
    assert!(update.units_run <= 10, "{}", update.units_run);
}

#[test]
fn an_edit_that_nothing_read_runs_nothing() {
    let mut bench = Bench::new(BOOK, &book(100));
    let edit = bench.attribute(bench.node("//para"), Name::plain("role"), Some("x"));
    bench.edit(edit);
    assert_eq!(bench.check(), Update::default());
}

#[test]
fn moved_output_keeps_its_ids() {
    let mut bench = Bench::new(BOOK, &book(100));
    let node = bench.node("//section[2]/para[3]");
    let parent = bench.node("//section[90]");
    bench.edit(Edit::Move { node, parent, before: None });
    assert!(matches!(bench.check().patches[..], [(_, Edit::Move { .. })]));
}

#[test]
fn a_stylesheet_edit_runs_only_the_users_of_that_declaration() {
    let mut bench = Bench::new(BOOK, &book(400));
    bench.restyle(0, &BOOK.replace("<i>", "<i>Note "));
    let update = bench.check();
    assert_eq!((update.units_run, update.patches.len()), (1, 1));

    bench.set_parameter("mark", "!");
    let update = bench.check();
    assert_eq!((update.units_run, update.patches.len()), (2, 1));

    bench.restyle(0, &format!("{}<xsl:template match='unused'/>", bench.stages[0]));
    assert_eq!(bench.check(), Update::default());
}

#[test]
fn a_call_with_the_same_inputs_is_remembered_with_its_reads() {
    let sheet = "<xsl:template match='para'>
        <xsl:call-template name='count'><xsl:with-param name='n' select='20'/></xsl:call-template>
        <xsl:for-each select='/*'><xsl:call-template name='label'/></xsl:for-each>
      </xsl:template>
      <xsl:template name='count'><xsl:param name='n'/>
        <xsl:if test='$n'><xsl:call-template name='count'><xsl:with-param name='n' select='$n - 1'/></xsl:call-template></xsl:if>
      </xsl:template>
      <xsl:template name='label'>[<xsl:value-of select='section[1]/title'/>]</xsl:template>";
    let mut bench = Bench::new(sheet, &book(100));
    assert!(bench.live.steps() < 500 * 20, "{}", bench.live.steps());
    bench.set_text("//title/text()", "New");
    assert_eq!(bench.result().matches("[New]").count(), 500);
}

#[test]
fn a_search_by_attribute_costs_what_a_key_does() {
    let sheet = "<xsl:template match='section'><p><xsl:value-of select='//*[@id = current()/@id]/title'/></p></xsl:template>";
    let mut bench = Bench::new(sheet, &book(1000));
    assert!(bench.live.steps() < 1000 * 20, "{}", bench.live.steps());
    let edit = bench.attribute(bench.node("//section[2]"), Name::plain("id"), Some("s9"));
    bench.edit(edit);
    assert_eq!(bench.check().units_run, 2);
    assert_eq!(bench.result().matches("Title 2<").count(), 2);
}

#[test]
fn the_first_of_a_wide_search_is_found_without_the_rest() {
    let sheet = "<xsl:template match='/'><xsl:value-of select='//*[name() = \"title\"][1]'/></xsl:template>";
    let bench = Bench::new(sheet, &book(1000));
    assert_eq!(bench.result(), "Title 1");
    assert!(bench.live.steps() < 20, "{}", bench.live.steps());
}

#[test]
fn comparing_with_the_whole_document_reads_only_as_far_as_they_agree() {
    let sheet = format!(
        "{BOOK}<xsl:template match='title'><h1><xsl:value-of select='/* != ..'/></h1></xsl:template>"
    );
    let mut bench = Bench::new(&sheet, &book(400));
    assert_eq!(bench.set_text("//section[50]/para/text()", "x").units_run, 1);
}

#[test]
fn the_record_is_smaller_than_the_trees_and_does_not_grow() {
    let mut bench = Bench::new(BOOK, &book(100));
    let mut sizes = Vec::new();
    for round in 0..10_000 {
        let section = bench.node(&format!("/*/*[{}]", round % 100 + 1));
        let edit = match round % 2 {
            0 => bench.insertion(section, None, &format!("<para>{round}<xref to='s1'/></para>")),
            _ => bench.attribute(section, Name::plain("id"), Some(&round.to_string())),
        };
        let inverse = bench.edit(edit);
        bench.update().unwrap();
        bench.edit(inverse);
        bench.update().unwrap();
        sizes.extend([999, 9999].contains(&round).then(|| bench.live.footprint()));
    }
    bench.check();
    assert_eq!(sizes[0].record_bytes, sizes[1].record_bytes);
    assert!(sizes[0].record_bytes < sizes[0].tree_bytes, "{sizes:?}");
}

#[test]
fn a_failed_update_gives_no_patches_and_the_next_catches_up() {
    let strict =
        "<xsl:template match='para[. = \"bad\"]'><xsl:message terminate='yes'/></xsl:template>";
    let mut bench = Bench::new(&format!("{BOOK}{strict}"), &book(100));
    let before = bench.result();
    bench.set_text("//section[9]/para/text()", "bad");
    bench.set_text("//section[2]/para/text()", "meanwhile");
    assert_eq!(bench.result(), before);
    assert_eq!(bench.set_text("//section[9]/para/text()", "good").patches.len(), 2);
}

#[test]
fn further_documents_and_messages_go_when_their_cause_does() {
    let sheet = "<xsl:template match='a'>
        <xsl:message><xsl:value-of select='@n'/></xsl:message>
        <exsl:document href='{@n}.html'><p><xsl:apply-templates/></p></exsl:document>
      </xsl:template>";
    let mut bench = Bench::new(sheet, "<r><a n='1'>x</a><a n='2'>y</a></r>");
    let update = bench.set_text("//a[2]/text()", "z");
    assert!(matches!(update.patches[..], [(OutputId(2), Edit::Text { .. })]));
    bench.edit(Edit::Remove { node: bench.node("//a") });
    bench.check();
    assert_eq!(bench.live.outputs().filter_map(|o| o.href).collect::<Vec<_>>(), ["2.html"]);
    assert_eq!(Vec::from_iter(messages(&bench.live)), ["2"]);
}
