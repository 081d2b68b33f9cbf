use recto_tree::{NodeId, NodeKind, Tree};

use super::{Html, MAX_DEPTH};

/// Elements as `name[attribute=value](content)`.
fn outline(tree: &Tree, parent: NodeId) -> String {
    let attribute = |node| format!("[{}={}]", tree.name(node).qualified(), tree.text(node));
    let child = |node| match tree.kind(node) {
        NodeKind::Element => {
            let attributes: String = tree.attributes(node).map(attribute).collect();
            format!("{}{attributes}({})", tree.name(node).local(), outline(tree, node))
        }
        NodeKind::Comment => format!("#{}#", tree.text(node)),
        _ => format!("'{}'", tree.text(node)),
    };
    tree.children(parent).map(child).collect()
}

#[track_caller]
fn check(read: fn(&str) -> Html, cases: &[(&str, &str)]) {
    for (html, expected) in cases {
        assert_eq!(outline(&read(html).tree, NodeId::ROOT), *expected, "{html}");
    }
}

#[test]
fn end_tags_are_supplied_and_elements_are_not() {
    let cases = [
        ("<UL><li>a<li>b<br>c</ul>", "ul(li('a')li('b'br()'c'))"),
        (
            "<p>a<table><tr><td>b<td>c<tr><td>d</table>",
            "p('a')table(tr(td('b')td('c'))tr(td('d')))",
        ),
        ("<table><col><tbody><td>a</table>", "table(col()tbody(td('a')))"),
        ("<p>a<div>b</div></p></span>c", "p('a')div('b')'c'"),
        ("<tr><td>a<tr><td>b", "tr(td('a'))tr(td('b'))"),
        ("<b>a<p>b</b>c", "b('a')p(b('b')'c')"),
        ("<script>a<b</script><!--c-->&lt;&nbsp;&copy", "script('a<b')#c#'<\u{a0}©'"),
    ];
    check(Html::document, &cases);
    check(Html::fragment, &cases);
}

#[test]
fn a_page_keeps_the_outer_elements_that_it_writes() {
    check(
        Html::document,
        &[
            ("<!DOCTYPE html>\n<html><title>a</title><h1>b", "html(title('a')h1('b'))"),
            ("<head></head><body id=a>b</body>\n</html>\n", "head()body[id=a]('b')"),
            ("<p>a</p><body id=b>", "body[id=b](p('a'))"),
        ],
    );
}

#[test]
fn markup_means_what_it_would_in_xhtml() {
    check(
        Html::fragment,
        &[
            (
                " <a name='x'/>a<br/><script src='y'/><i>b</i>",
                "' 'a[name=x]()'a'br()script[src=y]()i('b')",
            ),
            (
                "<pre>\na</pre><pre>b</pre><textarea>\n</textarea>",
                "pre('\na')pre('b')textarea('\n')",
            ),
            ("<svg viewbox='1'><g><g/>a</g></svg>", "svg[viewBox=1](g(g()'a'))"),
            ("a<o:p>b</o:p>c<i v:x=1 xml:lang=en xmlns=y>", "'abc'i[xml:lang=en]()"),
            ("<i>\u{feff}</i>", "i('\u{feff}')"),
        ],
    );
}

#[test]
fn each_node_knows_where_it_is_written() {
    let text = "<p title='id x'\n ID=é>1 < 2 &amp<!--a>b--><b>c</b>d";
    let html = Html::document(text);
    let start = |node| text[html.offset(node)..].chars().take(4).collect::<String>();
    let starts: Vec<String> = html.tree.subtree_nodes(NodeId::ROOT).skip(1).map(start).collect();
    assert_eq!(starts, ["<p t", "titl", "ID=é", "1 < ", "<!--", "<b>c", "c</b", "d"]);
}

#[test]
fn depth_is_limited_and_no_text_is_lost() {
    for tag in ["<div>", "<b>", "<table><td>", "<svg>", "<template>", "<ul><li>"] {
        let tree = Html::document(&format!("{tag}x").repeat(300)).tree;
        let deepest = tree.descendants(NodeId::ROOT).map(|node| tree.ancestors(node).count()).max();
        assert!(deepest.unwrap() <= MAX_DEPTH + 4, "{tag}");
        assert_eq!(tree.string_value(NodeId::ROOT).len(), 300, "{tag}");
    }
}

#[test]
fn any_text_gives_a_tree() {
    let pieces: Vec<&str> =
        "<p> </p> <table> </table> <tr/> <td> <col> <b> </b> <a\tid=1> </a> <svg> \
        <math> <title/> <select> <option> <template/> </template> <html/> </body> <frameset> <pre> \
        <script/> <textarea/> <plaintext/> <!-- --> <? < > &am é \0 \r"
            .split(' ')
            .collect();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..1000 {
        let text: String = (0..10).map(|_| pieces[random.usize(..pieces.len())]).collect();
        for html in [Html::document(&text), Html::fragment(&text)] {
            let mut nodes = html.tree.subtree_nodes(NodeId::ROOT);
            assert!(nodes.all(|node| text.is_char_boundary(html.offset(node))), "{text}");
        }
    }
}
