mod soundness;

use url::Url;

use super::*;
use recto_xml::{Loader, Parsed};

/// Like the paper's example: a front page with numbered, indented section titles.
const FRONT_PAGE: &str = r#"
<xsl:param name="levels">2</xsl:param>
<xsl:template match="article">
  <h1><xsl:value-of select="title"/></h1>
  <p><xsl:value-of select="info/author/surname"/></p>
  <xsl:apply-templates select="section"><xsl:with-param name="margin">0</xsl:with-param></xsl:apply-templates>
  <xsl:apply-templates select="info/authors"/>
  <xsl:value-of select="count(section)"/>
</xsl:template>
<xsl:template match="section">
  <xsl:param name="margin"/>
  <xsl:variable name="tag">h<xsl:value-of select="count(ancestor::section) + 2"/></xsl:variable>
  <xsl:element name="{$tag}">
    <xsl:attribute name="style"><xsl:value-of select="$margin"/></xsl:attribute>
    <xsl:number value="position()"/>
    <xsl:value-of select="title"/>
  </xsl:element>
  <xsl:if test="count(ancestor::section) &lt; $levels">
    <xsl:apply-templates select="section"><xsl:with-param name="margin" select="$margin + 20"/></xsl:apply-templates>
  </xsl:if>
</xsl:template>
<xsl:template match="authors">
  <xsl:for-each select="author">
    <xsl:value-of select="surname"/>
    <xsl:if test="position() != last()">, </xsl:if>
  </xsl:for-each>
</xsl:template>"#;

fn parse(text: &str) -> Parsed {
    Loader::new().parse(text, &Url::parse("file:///test.xml").unwrap()).unwrap()
}

fn compile(declarations: &str) -> Stylesheet {
    let text = format!(
        r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">{declarations}</xsl:stylesheet>"#
    );
    Stylesheet::from_parsed(&Url::parse("file:///test.xml").unwrap(), parse(&text), &Loader::new())
        .unwrap()
}

fn labels(analysis: &Analysis, instructions: &[usize]) -> Vec<String> {
    instructions.iter().map(|&index| analysis.instructions[index].label.replace('"', "'")).collect()
}

#[test]
fn inserting_a_section_names_its_list_the_count_and_the_numbers() {
    let analysis = Analysis::of(&compile(&format!(
        r#"<xsl:template match="/"><xsl:apply-templates select="article"/></xsl:template>{FRONT_PAGE}"#
    )));
    let mut source =
        parse("<article><title>T</title><section><title>A</title></section></article>").tree;
    let article = source.document_element().unwrap();
    let section = source.last_child(article).unwrap();
    let subtree = source.adopt(source.subtree(section));
    let named = analysis
        .named_by(&source, &Edit::Insert { parent: article, before: Some(section), subtree });
    let expected = [
        "xsl:apply-templates select='section'",
        "xsl:value-of select='count(section)'",
        "xsl:number value='position()'",
    ];
    assert_eq!(labels(&analysis, &named), expected);
    assert_eq!(analysis.edit("article/section").unwrap().1, named);

    let (cost, named) = analysis.edit("section/title/text()").unwrap();
    assert_eq!(cost.hint, Hint { cost: Cost::Low, instructions: 1, flow: 0 });
    assert_eq!(
        analysis.templates[analysis.instructions[named[0]].template.unwrap()].label,
        r#"match="section""#
    );
    assert_eq!(analysis.edit("section/para").unwrap().0.hint.cost, Cost::None);
    assert!(analysis.edit("text()/para").is_err());
}

#[test]
fn a_variable_passes_on_its_nodes_and_its_changes() {
    let analysis = Analysis::of(&compile(
        r#"<xsl:variable name="all" select="/list/item"/>
           <xsl:template match="/"><xsl:value-of select="$all/@price"/><xsl:value-of select="/list/@name"/></xsl:template>"#,
    ));
    let rule = |pattern: &str| analysis.rules.iter().find(|rule| rule.pattern == pattern).unwrap();
    assert_eq!(
        labels(&analysis, &analysis.instructions_of(rule("/list/item/@price"))),
        ["xsl:value-of select='$all/@price'"]
    );
    assert_eq!(analysis.instructions_of(rule("/list/item")).len(), 2);
    assert_eq!(rule("/list/item").hint.instructions, 2);
}

#[test]
fn the_graph_follows_names_modes_parents_and_priorities() {
    let analysis = Analysis::of(&compile(
        r#"<xsl:template match="/"><xsl:apply-templates select="book/chapter/title"/><xsl:call-template name="used"/></xsl:template>
           <xsl:template match="title"/>
           <xsl:template match="chapter/title"/>
           <xsl:template match="chapter/title[@short]" priority="2"/>
           <xsl:template match="figure/title"/>
           <xsl:template match="title" mode="toc"/>
           <xsl:template name="used"/>
           <xsl:template name="unused"><xsl:apply-templates mode="toc"/></xsl:template>"#,
    ));
    let reachable: Vec<bool> =
        analysis.templates.iter().map(|template| template.is_reachable).collect();
    assert_eq!(reachable, [true, false, true, true, false, false, true, false]);
    assert_eq!(
        analysis.calls.iter().map(|call| call.templates.clone()).collect::<Vec<_>>(),
        [vec![2, 3], vec![6]]
    );
    let (_, named) = analysis.edit("title/@short").unwrap();
    assert_eq!(labels(&analysis, &named), ["xsl:apply-templates select='book/chapter/title'"]);
    assert!(analysis.to_dot(&Detail::default()).contains("t0 -> t6 [style=dashed];"));
    assert!(analysis.to_text(&Detail::default()).contains("name=\"unused\"  (test.xml:8)"));
    assert_eq!(analysis.to_json()["calls"][0]["templates"], serde_json::json!([2, 3]));
}
