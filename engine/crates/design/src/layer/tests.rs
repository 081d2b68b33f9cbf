//! A copy in the layer must compile, change nothing by itself, and then be the one that counts.

use recto_xml::Loader;
use recto_xslt::{Options, Stylesheet, Transformation, serialize};

use super::*;
use crate::sources::fixture::gathered;
use crate::sources::{Place, Sources, title_of};

const SOURCE: &str = "<a xmlns:s='urn:s'><p/><q><p/></q><r><p/></r><s:p/></a>";

fn page(sources: &Sources, source: &str) -> String {
    let loader = Loader::new();
    let layer = &sources.buffers[0];
    loader.set_draft(&layer.url, Some(layer.bytes().unwrap()));
    let stylesheet = Stylesheet::load(&layer.url, &loader).unwrap();
    let source = loader.parse(source, &layer.url).unwrap().tree;
    let mut transformation = Transformation::new(vec![stylesheet], source, Options::default());
    transformation.update().unwrap();
    assert_eq!(transformation.messages(), []);
    let main = transformation.outputs().next().unwrap();
    String::from_utf8(serialize(main.tree, main.format).unwrap()).unwrap()
}

/// Overrides the imported template with this title, and checks that the page stays.
fn take(sources: &mut Sources, title: &str) -> Place {
    let before = page(sources, SOURCE);
    let place = sources
        .declarations()
        .rfind(|found| found.module.file != 0 && title_of(found.tag) == title)
        .unwrap()
        .place();
    let copy = copy_into(sources, 0, &place, &Loader::new()).unwrap();
    assert_eq!(page(sources, SOURCE), before, "{}", sources.buffers[0].text());
    copy
}

fn retype(sources: &mut Sources, from: &str, to: &str) -> String {
    let text = sources.buffers[0].text().replacen(from, to, 1);
    sources.buffers[0].set_text(text);
    page(sources, SOURCE)
}

#[test]
fn more_specific_rules_keep_their_nodes_and_can_be_overridden_in_turn() {
    let base = "<xsl:stylesheet XSL><xsl:output method='text'/>
        <xsl:template match='p'>plain </xsl:template>
        <xsl:template match='q/p|x:p' xmlns:x='urn:x'>quoted </xsl:template>
        <xsl:template match='r'><xsl:apply-templates><xsl:with-param name='v' select='7'/></xsl:apply-templates></xsl:template>
        <xsl:template match='r/p'><xsl:param name='v'/><xsl:value-of select='$v'/></xsl:template>
        </xsl:stylesheet>";
    let (_folder, mut sources) = gathered(&[("layer.xsl", &empty("base.xsl")), ("base.xsl", base)]);
    let copy = take(&mut sources, "p");
    assert_eq!(take(&mut sources, "p"), copy);
    assert_eq!(retype(&mut sources, "plain", "new"), "new quoted 7");
    take(&mut sources, "q/p|x:p");
    assert_eq!(retype(&mut sources, "quoted", "too"), "new too 7");
}

#[test]
fn a_copy_brings_its_namespaces_entities_and_base() {
    let base = r#"<!DOCTYPE x [<!ENTITY one "1"><!ENTITY two "'%&one;&#34;'"><!ENTITY clash "theirs">]>
        <t:stylesheet version="1.0" xmlns:t="http://www.w3.org/1999/XSL/Transform" xmlns="urn:out" xmlns:n="urn:s"
            xmlns:c="http://exslt.org/common" extension-element-prefixes="c" exclude-result-prefixes="n">
        <t:template match="n:p"><b k="&two;"><t:value-of select="count(c:node-set(.)/self::n:p)"/>&clash;<t:value-of
            select="count(document('')/*/*)"/></b></t:template></t:stylesheet>"#;
    let layer = "<!DOCTYPE x [<!ENTITY clash 'mine'>]><xsl:stylesheet xmlns:n='urn:other' exclude-result-prefixes='n' XSL>
        <xsl:import href='base.xsl'/></xsl:stylesheet>";
    let (_folder, mut sources) =
        gathered(&[("layer.xsl", layer), ("base.xsl", &base.replace("'%", "'&#37;"))]);
    take(&mut sources, "n:p");
    assert!(
        retype(&mut sources, "theirs", "new")
            .contains(r#"<b xmlns="urn:out" k="'%1&quot;'">1new1</b>"#)
    );
}

#[test]
fn overriding_any_bundled_template_leaves_the_page_as_it_was() {
    let handbook = include_str!("../../../../../samples/handbook.xml");
    let (_folder, mut sources) = gathered(&[("layer.xsl", &empty("builtin:article"))]);
    let before = page(&sources, handbook);
    let templates = sources.declarations().filter(|found| found.tag.is("template"));
    let mut places: Vec<_> = templates.map(|found| found.place()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut places);
    for batch in places.chunks(30) {
        sources.buffers[0].set_text(empty("builtin:article"));
        for place in batch {
            copy_into(&mut sources, 0, place, &Loader::new()).unwrap();
        }
        assert_eq!(page(&sources, handbook), before, "{}", sources.buffers[0].text());
    }
}

#[test]
fn parameters_are_written_once_each_with_any_value() {
    let base = "<xsl:stylesheet XSL><xsl:output method='text'/><xsl:param name='a' select='1'/><xsl:param name='b'/>
        <xsl:template match='/'><xsl:value-of select='concat(boolean($a), $b)'/></xsl:template></xsl:stylesheet>";
    let (_folder, mut sources) = gathered(&[("layer.xsl", &empty("base.xsl")), ("base.xsl", base)]);
    set_parameter(&mut sources.buffers[0], "a", "0", true).unwrap();
    for value in ["<&\"", "it's \"so\"", ""] {
        set_parameter(&mut sources.buffers[0], "b", value, false).unwrap();
        assert_eq!(page(&sources, SOURCE), format!("false{value}"));
    }
    let written = "base.xsl\"/>\n\n  <xsl:param name=\"a\" select=\"0\"/>\n  <xsl:param name=\"b\" select=\"''\"/>\n\n</";
    assert!(sources.buffers[0].text().contains(written));
}

#[test]
fn a_rule_that_applies_imports_is_not_run_twice() {
    let base = "<xsl:stylesheet XSL><xsl:import href='low.xsl'/>
        <xsl:template match='q'>[<xsl:call-template name='t'/>]</xsl:template>
        <xsl:template name='t'><xsl:apply-imports/></xsl:template></xsl:stylesheet>";
    let low = "<xsl:stylesheet XSL><xsl:template match='q'>q</xsl:template></xsl:stylesheet>";
    let (_folder, mut sources) =
        gathered(&[("layer.xsl", &empty("base.xsl")), ("base.xsl", base), ("low.xsl", low)]);
    let copy = take(&mut sources, "q");
    assert!(
        retype(&mut sources, "<xsl:apply-imports/>", "(<xsl:apply-imports/>)").contains("([q])")
    );
    assert_eq!(take(&mut sources, "q"), copy);
}
