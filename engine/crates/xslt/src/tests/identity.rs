//! What a node is, and where its text was written, stay right through edits.

use super::*;

fn id_of(nodes: &str) -> String {
    format!("<xsl:element name='i' namespace='{ID_NAMESPACE}{{generate-id({nodes})}}'/>")
}

fn at_each_granularity(sheet: &str, source: &str, test: impl Fn(&mut Bench)) {
    for granularity in [0, 1, 300] {
        let options = Options { granularity, ..options(Mode::Live) };
        let mut bench = Bench::with(Loader::new(), &[sheet], source, options);
        bench.check();
        test(&mut bench);
    }
}

fn set_flag(bench: &mut Bench, name: &str, value: Option<&str>) {
    let edit = bench.attribute(bench.node("/r"), Name::plain(name), value);
    bench.edit(edit);
    bench.check();
}

#[test]
fn calls_with_the_same_inputs_make_different_trees() {
    let call = "<xsl:call-template name='box'/>";
    let sheet = format!(
        "<xsl:template match='r'><xsl:if test='@a'>{call}</xsl:if><xsl:if test='@b'>{call}</xsl:if>{call}</xsl:template>
         <xsl:template name='box'><xsl:variable name='t'><x/></xsl:variable>{}<xsl:value-of select='@c'/></xsl:template>",
        id_of("exsl:node-set($t)/x")
    );
    at_each_granularity(&sheet, "<r/>", |bench| {
        for (name, value) in [("b", Some("")), ("c", Some("1")), ("a", Some("")), ("b", None)] {
            set_flag(bench, name, value);
        }
        let result = bench.result();
        let ids: Vec<&str> = result.split(['«', '»']).skip(1).step_by(2).collect();
        assert!(matches!(ids[..], [first, second] if first != second), "{result}");
    });
}

#[test]
fn an_equal_fragment_is_another_tree() {
    let sheet = format!(
        "<func:function name='f:pick'><xsl:param name='a'/><xsl:param name='b'/>
           <xsl:choose><xsl:when test='@a'><func:result select='$a'/></xsl:when>
             <xsl:otherwise><func:result select='$b'/></xsl:otherwise></xsl:choose>
         </func:function>
         <xsl:template match='r'>
           <xsl:variable name='a'>x</xsl:variable><xsl:variable name='b'>x</xsl:variable>{}
           <xsl:call-template name='show'><xsl:with-param name='t' select='f:pick($a, $b)'/></xsl:call-template>
         </xsl:template>
         <xsl:template name='show'><xsl:param name='t'/>{}</xsl:template>",
        id_of("exsl:node-set($a)"),
        id_of("exsl:node-set($t)")
    );
    at_each_granularity(&sheet, "<r/>", |bench| {
        set_flag(bench, "a", Some(""));
        set_flag(bench, "a", None);
    });
}

#[test]
fn text_keeps_its_origin_through_the_leaves_of_a_temporary_tree() {
    let value = "<xsl:value-of select='*[1]'/>";
    for (content, path) in [
        ("<a b='{*[1]}'/>".into(), "a/@b"),
        (format!("<a><xsl:attribute name='b'>{value}</xsl:attribute></a>"), "a/@b"),
        (format!("<xsl:comment>{value}</xsl:comment>"), "comment()"),
        (format!("<xsl:processing-instruction name='p'>{value}</xsl:processing-instruction>"), "node()"),
        ("<xsl:for-each select='*[1]'><xsl:copy-of select='exsl:node-set(f:leaf())'/></xsl:for-each>".into(), "a/@b"),
    ] {
        let sheet = format!(
            "<func:function name='f:leaf'><func:result><a b='{{.}}'/></func:result></func:function>
             <xsl:template match='r'><xsl:variable name='v'>{content}</xsl:variable>
               <xsl:value-of select='exsl:node-set($v)/{path}'/></xsl:template>"
        );
        at_each_granularity(&sheet, "<r><d>words</d><d>words</d></r>", |bench| {
            // The text stays the same, and only its origin changes.
            for _ in 0..2 {
                let result = bench.mirrors[&OutputId::MAIN].first_child(NodeId::ROOT).unwrap();
                let expected = Origin::Source { node: bench.node("//text()"), offset: 1 };
                assert_eq!(bench.live.origin(OutputId::MAIN, result, 1), Some(expected), "{path}");
                bench.edit(Edit::Move { node: bench.node("//d"), parent: bench.node("/r"), before: None });
                bench.check();
            }
        });
    }
}

#[test]
fn a_copied_attribute_keeps_its_origin() {
    let sheet =
        "<xsl:template match='r'><xsl:variable name='v'><xsl:copy-of select='.'/></xsl:variable>
        <xsl:value-of select='exsl:node-set($v)/r/@a'/></xsl:template>";
    at_each_granularity(sheet, "<r a='words'/>", |bench| {
        let result = bench.mirrors[&OutputId::MAIN].first_child(NodeId::ROOT).unwrap();
        let expected = Origin::Source { node: bench.node("//@a"), offset: 2 };
        assert_eq!(bench.live.origin(OutputId::MAIN, result, 2), Some(expected));
    });
}

#[test]
fn of_two_documents_with_one_name_the_later_stands() {
    let sheet = "<xsl:template match='a'><exsl:document href='d'><xsl:value-of select='.'/></exsl:document></xsl:template>";
    at_each_granularity(sheet, "<r><a>1</a><a>2</a></r>", |bench| {
        bench.insert_before("//a", "<a>0</a>");
        bench.edit(Edit::Move {
            node: bench.node("//a[2]"),
            parent: bench.node("/r"),
            before: None,
        });
        bench.check();
        assert_eq!(show(bench.live.outputs().last().unwrap().tree, NodeId::ROOT), "1");
    });
}
