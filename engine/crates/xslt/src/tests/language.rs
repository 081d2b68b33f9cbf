//! XSLT's rules, the choices that it leaves open, and its errors.

use super::*;

const SOURCE: &str = "<r><a k='2'>b</a><a k='10'>B</a><s><a k='2' xml:id='i'>a</a></s></r>";

fn run(declarations: &str) -> Result<String> {
    let sheets = vec![compile(&Loader::new(), 0, declarations)?];
    let mut batch = Transformation::new(sheets, parse(SOURCE).tree, Options::default());
    batch.update()?;
    Ok(show(batch.outputs().next().unwrap().tree, NodeId::ROOT))
}

fn at_root(content: &str) -> String {
    format!("<xsl:template match='/'>{content}</xsl:template>")
}

#[test]
fn instructions_give_what_the_specification_says() {
    let each = |inner: &str| format!("<xsl:for-each select='//a'>{inner}</xsl:for-each>");
    for (content, expected) in [
        (each("<xsl:sort/><xsl:value-of select='.'/>"), "Bab"),
        (each("<xsl:sort lang='en' case-order='lower-first'/><xsl:value-of select='.'/>"), "abB"),
        (each("<xsl:sort select='@k' data-type='number'/><xsl:value-of select='.'/>"), "baB"),
        (each("<xsl:number level='any' format='i.'/>"), "i.ii.iii."),
        (each("<xsl:number level='multiple' count='a|s' format='1-A;'/>"), "1;2;3-A;"),
        ("<xsl:copy-of select='id(\"i\")'/>".into(), "<a k='2' xml:id='i'>a</a>"),
        ("<e x='1'><xsl:attribute name='x'>2</xsl:attribute></e>".into(), "<e x='2'></e>"),
        ("<xsl:attribute name='x'/>text".into(), "text"),
        ("<xsl:comment>a--b-</xsl:comment>".into(), "<!--a- -b- -->"),
        ("<xsl:value-of select='1000000000 * 1000000000000'/>".into(), "1000000000000000000000"),
        ("<xsl:value-of select='count(str:replace(\"aba\", \"a\", \"c\"))'/>".into(), "1"),
        ("<xsl:value-of select='count(document(\"\", /..))'/>".into(), "0"),
    ] {
        assert_eq!(run(&at_root(&content)).unwrap(), expected, "{content}");
    }
}

#[test]
fn the_last_of_two_rules_that_tie_wins() {
    let rules = "<xsl:template match='r'>1</xsl:template><xsl:template match='r'>2</xsl:template>";
    assert_eq!(run(rules).unwrap(), "2");
}

#[test]
fn a_fault_that_libxslt_finds_only_by_running_counts_only_if_it_runs() {
    for (fault, expected) in [
        ("<xsl:value-of select='z:f()'/>", "the prefix `z` is not declared"),
        ("<xsl:copy-of select='r[z:a]'/>", "the prefix `z` is not declared"),
        ("<xsl:value-of select='$z:v'/>", "the prefix `z` is not declared"),
        ("<xsl:value-of select='1 + count()'/>", "count() cannot take 0 arguments"),
        ("<xsl:variable name='v'/><xsl:variable name='v'/>", "$v is already bound"),
    ] {
        assert_eq!(run(&at_root(&format!("a<xsl:if test='0'>{fault}</xsl:if>"))).unwrap(), "a");
        let error = run(&at_root(&format!("\n{fault}"))).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert_eq!(error.location().unwrap().line, 2, "{error}");
    }
    assert_eq!(run(&at_root("<xsl:value-of select='false() and z:f()'/>")).unwrap(), "false");
    assert!(run("<xsl:template match='z:a'/>").is_err());
}

#[test]
fn slips_that_stylesheets_written_for_libxslt_rely_on_are_accepted() {
    let show = "<xsl:value-of select='$p'/>";
    let repeated = "<xsl:param name='p' select='1'/><xsl:param name='p' select='2'/>";
    assert_eq!(run(&(at_root(show) + repeated)).unwrap(), "1");
    let hidden = format!(
        "<xsl:param name='p' select='1'/><xsl:for-each select='r'>{show}\
         <xsl:variable name='p' select='$p + 1'/>{show}</xsl:for-each>{show}"
    );
    assert_eq!(run(&at_root(&hidden)).unwrap(), "121");
    let signed = "<xsl:template match='r' priority='+1'>1</xsl:template><xsl:template match='r'/>";
    assert_eq!(run(signed).unwrap(), "1");
}

#[test]
fn an_unread_variable_still_has_its_effects() {
    let unread = at_root("<xsl:variable name='v'><xsl:message>said</xsl:message></xsl:variable>");
    assert_eq!(Vec::from_iter(messages(&Bench::new(&unread, SOURCE).live)), ["said"]);
}

#[test]
fn a_late_attribute_is_left_out_with_a_warning() {
    let mut bench = Bench::new(&at_root("<e>x<xsl:attribute name='late'/></e>"), SOURCE);
    assert_eq!(bench.result(), "<e>x</e>");
    assert!(bench.live.take_messages()[0].text.contains("`late` comes after"));
}

#[test]
fn errors_say_what_and_where() {
    for (declarations, expected) in [
        (at_root("\n<xsl:value-of select='1 +'/>"), ""),
        (at_root("\n<xsl:copy-of select='//@k'/>"), "no element to give"),
        (at_root("\n<xsl:value-of/>"), "needs a `select` attribute"),
        (at_root("\n<xsl:call-template name='none'/>"), "no template called `none`"),
        (at_root("\n<xsl:for-each select='1'/>"), "expected a node-set"),
        (at_root("\n<xsl:apply-templates select='.'/>"), "3000 deep"),
        (at_root("\n<xsl:element name=''/>"), "cannot be an element's name"),
        (at_root("\n<xsl:copy-of select='key(\"none\", 1)'/>"), "no key called `none`"),
        (
            at_root("<xsl:copy-of select='$v'/>") + "\n<xsl:variable name='v' select='$v'/>",
            "itself",
        ),
        ("\n<xsl:import href='stage0.xsl'/>".into(), "imports or includes itself"),
    ] {
        let error = run(&declarations).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert_eq!(error.location().unwrap().line, 2, "{error}");
    }
}

#[test]
fn text_keeps_its_origin_through_string_functions_and_temporary_trees() {
    let sheet = at_root(
        "<xsl:variable name='v'><x><xsl:value-of select='normalize-space(/)'/></x></xsl:variable>
         <xsl:value-of select='concat(\"[\", substring-after(exsl:node-set($v)/x, \" \"))'/>",
    );
    let mut bench = Bench::new(&sheet, "<r>  one   two</r>");
    assert_eq!(bench.result(), "[two");
    let result = bench.mirrors[&OutputId::MAIN].first_child(NodeId::ROOT).unwrap();
    let node = bench.node("//text()");
    let mut origin = |at| bench.live.origin(OutputId::MAIN, result, at).unwrap();
    assert!(matches!(origin(0), Origin::Generated { .. }));
    assert_eq!(origin(2), Origin::Source { node, offset: 9 });
}

const RELEASE: &str =
    "<xsl:template match='a'><p><xsl:value-of select='$release'/></p></xsl:template>";

#[test]
fn a_parameter_that_is_given_needs_no_declaration() {
    let mut bench = Bench::with(Loader::new(), &[RELEASE], "<r><a/><a/></r>", options(Mode::Live));
    assert!(bench.update().unwrap_err().message().contains("no variable $release"));
    bench.set_parameter("release", "7");
    bench.check();
    assert_eq!(bench.result(), "<p>7</p><p>7</p>");
    bench.set_parameter("release", "8");
    bench.check();
    assert_eq!(bench.result(), "<p>8</p><p>8</p>");
    bench.live.set_parameter("release", None);
    assert!(bench.update().unwrap_err().message().contains("no variable $release"));
}

#[test]
fn an_undeclared_parameter_follows_the_source_and_gives_way_to_a_variable() {
    let mut options = options(Mode::Live);
    options.parameters.push(("release".into(), Parameter::Expression("/r/v + 1".into())));
    let mut bench = Bench::with(Loader::new(), &[RELEASE], "<r><a/><v>1</v></r>", options);
    bench.check();
    bench.set_text("//v/text()", "4");
    assert_eq!(bench.result(), "<p>5</p>4");
    bench.restyle(0, &format!("{RELEASE}<xsl:variable name='release' select='0'/>"));
    bench.check();
    assert_eq!(bench.result(), "<p>0</p>4");
    bench.restyle(0, RELEASE);
    bench.check();
    assert_eq!(bench.result(), "<p>5</p>4");
}

#[test]
fn a_fragment_that_stands_for_a_node_set_follows_edits() {
    let sheet = "<xsl:variable name='all'><xsl:apply-templates select='//a'/></xsl:variable>
        <xsl:template match='r'>
          <xsl:variable name='first'><xsl:apply-templates select='a[1]'/></xsl:variable>
          <xsl:value-of select='concat(count($all), \":\", sum($all), \":\", str:concat($first))'/>
        </xsl:template>
        <xsl:template match='a'><b><xsl:apply-templates/></b></xsl:template>";
    for granularity in [0, 300] {
        let options = Options { granularity, ..options(Mode::Live) };
        let mut bench = Bench::with(Loader::new(), &[sheet], "<r><a>1</a><a>2</a></r>", options);
        bench.check();
        assert_eq!(bench.result(), "1:12:1");
        bench.set_text("//a/text()", "3");
        bench.insert_before("//a[2]", "<a>4</a>");
        assert_eq!(bench.result(), "1:342:3");
    }
}
