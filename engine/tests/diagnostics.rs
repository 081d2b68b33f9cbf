//! Codes, spans, fixes and stacks of templates.

use recto_engine::{
    Diagnostic, Error, Excerpt, Loader, Mode, Options, Severity, Stylesheet, Transformation, Url,
};

/// A stylesheet with these declarations, which start in line 2.
fn stylesheet(declarations: &str) -> String {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
         xmlns:s='http://exslt.org/strings'>\r\n{declarations}\n</xsl:stylesheet>"
    )
}

/// A stylesheet whose only rule has this content, beside a few things that it may refer to.
fn with_rule(content: &str) -> String {
    stylesheet(&format!(
        "<xsl:param name='width'/><xsl:key name='by-id' match='*' use='@id'/>\
         <xsl:template name='header'/><xsl:template match='/'>é{content}</xsl:template>"
    ))
}

fn run(sheet: &str, mode: Mode) -> Result<Transformation, Error> {
    let url = Url::parse("file:///s.xsl").unwrap();
    let loader = Loader::new();
    loader.set_draft(&url, Some(sheet.into()));
    let source = loader.parse("<a><b><c/></b></a>", &url)?.tree;
    let mut options = Options::default();
    options.mode = mode;
    let stages = vec![Stylesheet::load(&url, &loader)?];
    let mut transformation = Transformation::new(stages, source, options);
    transformation.update()?;
    Ok(transformation)
}

#[track_caller]
fn failure(sheet: &str) -> Diagnostic {
    run(sheet, Mode::Batch).err().unwrap_or_else(|| panic!("no error in {sheet}")).into()
}

#[test]
fn an_error_has_its_code_and_marks_what_is_wrong() {
    for (content, code, marked) in [
        ("<xsl:if test='1 &lt; 2 nand 3'/>", "XPST0003", "nand"),
        ("<xsl:if test='a[\r\n&#x31; &gt;&gt; 2]'/>", "XPST0003", "&gt;"),
        ("<xsl:if test='count(a'/>", "XPST0003", "count(a"),
        ("<p id='1 2' title='{{x}} {1 2 3}'/>", "XPST0003", "2"),
        ("<xsl:number count='a/..'/>", "XTSE0340", "a/.."),
        ("<xsl:if test='$depth'/>", "XPST0008", "depth"),
        ("<xsl:if test='x:a'/>", "XPST0081", "<xsl:if test='x:a'/>"),
        ("<xsl:if test='not()'/>", "XPST0017", "<xsl:if test='not()'/>"),
        ("<xsl:for-each select='1'>x</xsl:for-each>", "XPTY0004", "<xsl:for-each select='1'>"),
        ("<xsl:choose/>", "XTSE0010", "<xsl:choose/>"),
        ("<p a='{'/>", "XTSE0350", "<p a='{'/>"),
        ("<xsl:message terminate='yes'/>", "XTMM9000", "<xsl:message terminate='yes'/>"),
    ] {
        let sheet = with_rule(content);
        let diagnostic = failure(&sheet);
        let excerpt = Excerpt::new(&diagnostic, &sheet).unwrap();
        assert_eq!((diagnostic.code.as_str(), &sheet[excerpt.range()]), (code, marked));
        assert_eq!(excerpt.fixed(), None, "{content}");
    }
}

#[test]
fn a_misspelt_name_in_a_stylesheet_has_a_fix() {
    for (content, wrong, right) in [
        ("<xsl:NAME select='*'><xsl:for-each select='.'/></xsl:NAME>", "for-aech", "for-each"),
        ("<xsl:choose><xsl:NAME test='1'/></xsl:choose>", "wen", "when"),
        ("<xsl:if NAME='1'/>", "tset", "test"),
        ("<xsl:if test='widht or $NAME'/>", "widht", "width"),
        ("<xsl:variable name='size'/><p><q a='{$NAME}'/></p>", "sise", "size"),
        ("<xsl:if test='contain or NAME (1, 2)'/>", "contain", "contains"),
        ("<xsl:if test='s:NAME(1)'/>", "tokenise", "tokenize"),
        ("<xsl:call-template name='NAME'/>", "haeder", "header"),
        ("<xsl:if test='key(\"NAME\", 1)'/>", "by_id", "by-id"),
    ] {
        let sheet = with_rule(&content.replace("NAME", wrong));
        let mended = with_rule(&content.replace("NAME", right));
        let diagnostic = failure(&sheet);
        assert_eq!(Excerpt::new(&diagnostic, &sheet).unwrap().fixed().as_ref(), Some(&mended));
        assert!(run(&mended, Mode::Batch).is_ok(), "{mended}");
    }
}

#[test]
fn a_name_that_is_no_slip_gets_a_note_and_no_fix() {
    for (content, note) in [
        ("<xsl:for-each-group/>", "later version of XSLT"),
        ("<xsl:if test='ends-with(1, 2)'/>", "later version of XSLT"),
        ("<p><xsl:variable name='widt'/></p><xsl:if test='$widt'/>", "in scope only"),
    ] {
        let diagnostic = failure(&with_rule(content));
        assert!(diagnostic.notes.concat().contains(note) && diagnostic.fix.is_none(), "{content}");
    }
}

#[test]
fn a_fix_is_not_made_in_a_text_that_has_changed() {
    let sheet = with_rule("<xsl:if test='$widht'/>");
    let diagnostic = failure(&sheet);
    let changed = sheet.replace("widht", "other");
    assert_eq!(Excerpt::new(&diagnostic, &changed).unwrap().replacements(), []);
    assert!(Excerpt::new(&diagnostic, "<short/>").is_none());
}

/// The error of an XML text, or else its first warning.
fn xml_problem(xml: &str) -> Option<Diagnostic> {
    match Loader::new().parse(xml, &Url::parse("file:///a.xml").unwrap()) {
        Ok(parsed) => parsed.warnings.into_iter().next().map(Diagnostic::from),
        Err(error) => Some(error.into()),
    }
}

#[test]
fn bad_xml_has_its_code_and_a_slip_its_fix() {
    for (xml, code, mended) in [
        ("<title>a</titel>", "end-tag", Some("<title>a</title>")),
        ("<p><b>a</b> <i>b</p>", "end-tag", Some("<p><b>a</b> <i>b</i></p>")),
        ("<p><i>a<br/></p>", "end-tag", None),
        ("<div><span>a<em>b</em></div>", "end-tag", None),
        ("<sect1><p/></sect2>", "end-tag", None),
        ("<a>R&D</a>", "bare-ampersand", Some("<a>R&amp;D</a>")),
        ("<a b='?x=1&page=2'/>", "bare-ampersand", Some("<a b='?x=1&amp;page=2'/>")),
        ("<a>1 &lt 2</a>", "bare-ampersand", Some("<a>1 &lt; 2</a>")),
        ("<a>1&nbsp 2</a>", "bare-ampersand", None),
        ("<!DOCTYPE a [<!ENTITY e '&#38;'>]><a b='&e;'/>", "bare-ampersand", None),
        ("<a>&qout;</a>", "undeclared-entity", Some("<a>&quot;</a>")),
        (
            "<!DOCTYPE a [<!ENTITY product ''>]><a b='&prodcut;'/>",
            "undeclared-entity",
            Some("<!DOCTYPE a [<!ENTITY product ''>]><a b='&product;'/>"),
        ),
        ("<a>&nbsp;</a>", "undeclared-entity", None),
        ("<x:a/>", "undeclared-prefix", None),
        ("<a b='' b=''/>", "repeated-attribute", None),
        ("<a xmlns:x='u' xmlns:y='u' x:b='' y:b=''/>", "repeated-attribute", None),
        ("<a b=c/>", "syntax", None),
    ] {
        let diagnostic = xml_problem(xml).unwrap_or_else(|| panic!("no problem in {xml}"));
        let fixed = Excerpt::new(&diagnostic, xml).unwrap().fixed();
        assert_eq!((diagnostic.code.as_str(), fixed.as_deref()), (code, mended), "{xml}");
        assert_eq!(mended.and_then(xml_problem), None);
    }
}

#[test]
fn a_file_that_is_not_in_its_encoding_says_so() {
    let url = Url::parse("file:///a.xml").unwrap();
    for bytes in [&b"<a>\xE9</a>"[..], b"<?xml version='1.0' encoding='nonsense'?><a/>"] {
        let loader = Loader::new();
        loader.set_draft(&url, Some(bytes.into()));
        assert_eq!(loader.read(&url).err().unwrap().diagnostic().code.as_str(), "encoding");
    }
}

fn stack(diagnostic: &Diagnostic) -> Vec<(&str, u32, usize)> {
    let calls = diagnostic.stack.iter();
    calls.map(|call| (&*call.template, call.location.as_ref().unwrap().line, call.times)).collect()
}

#[test]
fn a_failure_has_the_templates_that_led_to_it() {
    let sheet = stylesheet(
        "<xsl:template match='/'><p><xsl:if test='1'>
           <xsl:apply-templates/></xsl:if></p></xsl:template>
         <xsl:template match='b'><xsl:call-template name='t'/></xsl:template>
         <xsl:template name='t'><q><xsl:value-of select='$g'/></q></xsl:template>
         <xsl:variable name='g' select='count(1)'/>",
    );
    for mode in [Mode::Batch, Mode::Live] {
        let diagnostic = Diagnostic::from(run(&sheet, mode).err().unwrap());
        let expected =
            [("$g", 6, 1), ("name=\"t\"", 5, 1), ("match=\"b\"", 4, 1), ("match=\"/\"", 3, 1)];
        assert_eq!(stack(&diagnostic), expected, "{mode:?}");
        assert_eq!(diagnostic.to_string(), format!("/s.xsl:6:10: {}", diagnostic.message));
    }
}

#[test]
fn a_recursion_is_on_the_stack_once() {
    let diagnostic = failure(&stylesheet(
        "<xsl:template match='/'><xsl:call-template name='a'/></xsl:template>
         <xsl:template name='a'><xsl:call-template name='b'/></xsl:template>
         <xsl:template name='b'><xsl:call-template name='a'/></xsl:template>",
    ));
    let expected = [("name=\"a\"", 3, 1500), ("name=\"b\"", 4, 1499), ("match=\"/\"", 2, 1)];
    assert_eq!(stack(&diagnostic), expected);
}

#[test]
fn messages_and_warnings_are_diagnostics_too() {
    let sheet = with_rule("<xsl:message>Hello</xsl:message>\n<xsl:element name='{1}'/>");
    let mut transformation = run(&sheet, Mode::Batch).unwrap();
    let messages = transformation.take_messages();
    let [hello, warning] = [0, 1].map(|index| transformation.diagnostic(&messages[index]));
    assert_eq!((hello.severity, hello.location().unwrap().line), (Severity::Message, 2));
    assert_eq!(hello.to_string(), "Hello");
    assert_eq!((warning.severity, warning.code.as_str()), (Severity::Warning, "XTDE0820"));
    assert!(warning.to_string().starts_with("/s.xsl:3:1: warning: `1` cannot"), "{warning}");
}

#[test]
fn the_manual_lists_every_code() {
    let manual = include_str!("../../docs/diagnostics.md");
    for code in recto_tree::code::ALL {
        assert!(manual.contains(&format!("`{code}`")), "{code}");
    }
}
