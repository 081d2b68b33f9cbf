//! However a stylesheet passes a copy of the document on, an edit goes through it as a patch.

use super::*;

const RULES: &str = "
<xsl:template match='@*|node()' mode='copy'><xsl:copy><xsl:apply-templates select='@*|node()' mode='copy'/></xsl:copy></xsl:template>
<xsl:template match='book'><html><xsl:apply-templates/></html></xsl:template>
<xsl:template match='chapter|section'><div><xsl:apply-templates/></div></xsl:template>
<xsl:template match='para'><p><xsl:apply-templates/></p></xsl:template>
<xsl:template name='show'><xsl:param name='d'/><xsl:apply-templates select='exsl:node-set($d)/*'/></xsl:template>
<xsl:template name='passes'><xsl:param name='d' select='/'/><xsl:param name='left' select='3'/>
  <xsl:variable name='v'><xsl:apply-templates select='exsl:node-set($d)/*' mode='copy'/></xsl:variable>
  <xsl:if test='$left = 1'><xsl:apply-templates select='exsl:node-set($v)/*'/></xsl:if>
  <xsl:if test='$left > 1'><xsl:call-template name='passes'>
    <xsl:with-param name='d' select='$v'/><xsl:with-param name='left' select='$left - 1'/>
  </xsl:call-template></xsl:if>
</xsl:template>
<func:function name='f:pass'><xsl:param name='d'/>
  <xsl:variable name='v'><xsl:apply-templates select='$d/*' mode='copy'/></xsl:variable>
  <func:result select='exsl:node-set($v)'/>
</func:function>
<func:function name='f:fragment'><func:result><xsl:apply-templates select='/*' mode='copy'/></func:result></func:function>
<func:function name='f:passes'><xsl:param name='d'/><xsl:param name='left'/>
  <xsl:choose>
    <xsl:when test='$left'><func:result select='f:passes(f:pass($d), $left - 1)'/></xsl:when>
    <xsl:otherwise><func:result select='$d'/></xsl:otherwise>
  </xsl:choose>
</func:function>";

/// Stylesheets that give the same result, each after other passes.
fn sheets() -> Vec<String> {
    let pass = "<xsl:apply-templates select='/*' mode='copy'/>";
    let v = format!("<xsl:variable name='v'>{pass}</xsl:variable>");
    let show = |value: &str| format!("<xsl:apply-templates select='exsl:node-set({value})/*'/>");
    let via =
        |content: &str| format!("<xsl:variable name='w'>{content}</xsl:variable>{}", show("$w"));
    let local = [
        format!("{v}<xsl:variable name='w' select='$v'/>{}", show("$w")),
        format!(
            "{v}<xsl:call-template name='show'><xsl:with-param name='d' select='$v'/></xsl:call-template>"
        ),
        format!(
            "<xsl:call-template name='show'><xsl:with-param name='d'>{pass}</xsl:with-param></xsl:call-template>"
        ),
        format!("{v}<xsl:for-each select='*'>{}</xsl:for-each>", show("$v")),
        format!("{v}{}", via("<xsl:copy-of select='$v'/>")),
        format!("{v}{}", via("<xsl:copy-of select='exsl:node-set($v)/*'/>")),
        format!("{v}{}", via("<xsl:copy-of select='exsl:node-set($v)'/>")),
        via("<xsl:copy-of select='*'/>"),
        via("<xsl:copy-of select='f:pass(/)'/>"),
        "<xsl:call-template name='passes'/>".into(),
        show("f:pass(.)"),
        show("f:pass(f:pass(.))"),
        show("f:fragment()"),
        show("f:passes(., 3)"),
    ];
    let top_level = [
        format!("{v}<xsl:variable name='w' select='$v'/>"),
        "<xsl:variable name='w' select='f:pass(/)'/>".into(),
        "<xsl:param name='w' select='f:fragment()'/>".into(),
    ];
    let root = |content: &str| format!("{RULES}<xsl:template match='/'>{content}</xsl:template>");
    let local = local.iter().map(|content| root(content));
    local.chain(top_level.iter().map(|globals| root(&show("$w")) + globals)).collect()
}

/// Small steps keep the documents small: the scheduler's thresholds are all multiples of this.
const GRANULARITY: u64 = 20;

fn open(sheet: &str, chapters: usize, mode: Mode) -> Bench {
    let section = format!("<section>{}</section>", "<para>Some <b>text</b></para>".repeat(6));
    let book = format!(
        "<book>{}</book>",
        format!("<chapter>{}</chapter>", section.repeat(6)).repeat(chapters)
    );
    Bench::with(
        Loader::new(),
        &[sheet],
        &book,
        Options { granularity: GRANULARITY, ..options(mode) },
    )
}

#[test]
fn edits_cost_the_same_in_a_larger_document() {
    for sheet in sheets() {
        let [small, large] = [3, 9].map(|chapters| {
            let mut bench = open(&sheet, chapters, Mode::Live);
            bench.check();
            let (steps, _) = bench.cost(|bench| {
                let key = bench.set_text("/*/*[2]/*[2]/*[2]/text()", "x");
                let para = bench.insert_before("/*/*[2]/*[2]/*[2]", "<para>New</para>");
                assert_eq!([key.patches.len(), para.patches.len()], [1, 1]);
            });
            steps
        });
        assert!(large <= small, "{small}, then {large}: {}", &sheet[RULES.len()..]);
    }
}

#[test]
fn the_first_screen_does_not_wait_for_whole_passes() {
    for sheet in sheets() {
        let mut bench = open(&sheet, 100, Mode::Lazy);
        while !bench.result().contains("<p>Some text</p>") {
            assert!(!bench.live.is_complete());
            bench.update().unwrap();
        }
        let first = bench.live.steps();
        while !bench.live.is_complete() {
            bench.update().unwrap();
        }
        let whole = bench.live.steps();
        assert!(first * 2 < whole, "{first} of {whole}: {}", &sheet[RULES.len()..]);
    }
}

#[test]
fn what_a_deferred_pass_says_is_heard_though_nothing_looks_at_it() {
    let rules =
        "<xsl:variable name='v'><xsl:apply-templates select='/*' mode='copy'/></xsl:variable>
        <xsl:template match='/'><xsl:value-of select='name(exsl:node-set($v)/*)'/></xsl:template>";
    let last = "<xsl:template match='chapter[last()]//b' mode='copy'>";
    for (content, fails) in [
        ("<xsl:message>said</xsl:message><exsl:document href='d'>written</exsl:document>", false),
        ("<xsl:message terminate='yes'/>", true),
        ("<xsl:value-of select='name(exsl:node-set($v)/*)'/>", true),
    ] {
        let mut bench =
            open(&format!("{RULES}{rules}{last}{content}</xsl:template>"), 9, Mode::Lazy);
        bench.check();
        assert_eq!(bench.update().is_err(), fails, "{content}");
    }
}

#[test]
fn a_copy_of_a_temporary_tree_shares_its_output() {
    let cost = |usage: &str| {
        let sheet = format!(
            "{RULES}<xsl:template match='/'><xsl:variable name='v' select='f:pass(.)'/>{usage}</xsl:template>"
        );
        let mut bench = open(&sheet, 9, Mode::Live);
        bench.check();
        bench.live.steps()
    };
    let added = cost("<xsl:copy-of select='$v/*'/>") - cost("");
    assert!(added < 10, "{added}");
}

#[test]
fn a_small_tree_that_a_whole_pass_is_given_comes_to_last() {
    let sheet = "<xsl:template match='/'><xsl:variable name='v'><mark>*</mark></xsl:variable>
          <xsl:apply-templates><xsl:with-param name='mark' select='exsl:node-set($v)/mark'/></xsl:apply-templates>
        </xsl:template>
        <xsl:template match='para'><xsl:param name='mark'/><p><xsl:value-of select='concat($mark, .)'/></p></xsl:template>";
    let mut bench = open(sheet, 9, Mode::Live);
    bench.check();
    let whole = bench.live.steps();
    bench.set_text("//para/text()", "first");
    let (steps, _) = bench.cost(|bench| bench.set_text("//para/text()", "second"));
    assert!(steps * 20 < whole, "{steps} of {whole}");
}

#[test]
fn a_costly_function_runs_again_only_for_what_it_read_and_its_caller_only_for_another_value() {
    let sheet = "<func:function name='f:words'><func:result select='count(.//para[contains(., \"x\")])'/></func:function>
        <xsl:template match='book'><xsl:for-each select='*'><xsl:value-of select='concat(@n, f:words())'/></xsl:for-each></xsl:template>";
    let mut bench = open(sheet, 3, Mode::Live);
    bench.check();
    assert_eq!(bench.set_text("//para/text()", "y").patches.len(), 0);
    let edit = bench.attribute(bench.node("//chapter"), Name::plain("n"), Some("A"));
    bench.edit(edit);
    let (steps, _) = bench.cost(Bench::check);
    assert!(steps < GRANULARITY, "{steps}");
    bench.set_text("//b/text()", "none");
    assert_eq!(bench.result(), "A353636");
}
