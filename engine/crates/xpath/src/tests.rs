use super::*;
use recto_tree::{Content, Name, NodeId, Scope, Tree};

/// `<r><a n="1"><b>x</b><b>y</b></a><a n="2"><b>z</b></a></r>`
fn sample() -> Tree {
    let element = |name| Content::Element { name: Name::plain(name), scope: Scope::EMPTY };
    let mut tree = Tree::new();
    let top = tree.append(NodeId::ROOT, element("r"));
    for (number, texts) in [("1", &["x", "y"][..]), ("2", &["z"])] {
        let a = tree.append(top, element("a"));
        tree.append(a, Content::attribute(Name::plain("n"), number));
        for text in texts {
            let b = tree.append(a, element("b"));
            tree.append(b, Content::text(*text));
        }
    }
    tree
}

#[test]
fn expressions_have_the_values_that_the_specification_gives() {
    let tree = sample();
    for (text, expected) in [
        ("count(//b[1])", "2"),
        ("(//b)[last()]", "z"),
        ("//b[. = 'z']/preceding::b[1]", "y"),
        ("name(//b[1]/ancestor::*)", "r"),
        ("//a[1]/@n/following::b[2]", "y"),
        ("sum(//@n) div 2", "1.5"),
        ("/ = /r and /r = 'xyz' and //a[2] = //a[2]/b and /r != //a[1]", "true"),
        ("/r = 'xy' or /r = 'xyzz' or /r = '' or //a[1] = /r or /r != /r", "false"),
        ("//@n > 1 and //@n < 2", "true"),
        ("- - 5 mod -2", "1"),
        ("1 div round(-0.2)", "-Infinity"),
        ("1000000 * 1000000 * 1000000 * 1000000", "1000000000000000000000000"),
        ("number('1e3')", "NaN"),
        ("substring('12345', 1.5, 2.6)", "234"),
        ("substring('12345', -1 div 0, 1 div 0)", ""),
        ("substring('日本語', 2)", "本語"),
        ("translate('--aaa--', 'abc-', 'ABC')", "AAA"),
        ("normalize-space(' a \n b c ')", "a b c"),
        ("count(/ | * | //b/..)", "4"),
    ] {
        let expr = parse(text, Scope::EMPTY).unwrap();
        assert_eq!(
            PlainHost::new(&tree, NodeId::ROOT).string(&expr).unwrap().as_str(),
            expected,
            "{text}"
        );
    }
}

#[test]
fn each_node_is_selected_by_its_own_path() {
    let tree = sample();
    for node in tree.subtree_nodes(NodeId::ROOT) {
        assert_eq!(
            select(&tree, NodeId::ROOT, &path_of(&tree, node), Scope::EMPTY).unwrap(),
            [node]
        );
    }
}

#[test]
fn string_functions_keep_the_origin_of_each_character() {
    let node = NodeId::from_index(9);
    let mut joined = TextBuilder::default();
    joined.push(&"1. ".into());
    joined.push(&Text::from_source(" two \n words".into(), node).normalize_space());
    let text = joined.finish().translate("w", "W").substring(2.0, Some(8.0));
    assert_eq!(text.as_str(), ". tWo Wo");
    let spans: Vec<_> = text.spans().map(|span| (span.at, span.len, span.offset)).collect();
    assert_eq!(spans, [(2, 4, 1), (6, 2, 7)]);
}

#[test]
fn deep_nesting_is_refused() {
    for text in ["(".repeat(9000), "-".repeat(9000), "1+".repeat(9000), "a[".repeat(9000)] {
        assert_eq!(parse(&text, Scope::EMPTY).unwrap_err().kind(), recto_tree::ErrorKind::Limit);
    }
}

#[test]
fn random_text_is_evaluated_or_refused() {
    let pieces: Vec<&str> =
        "a|b|r|*|@|n|/|//|.|..|[|]|(|)|,| |1|0.5|'é'|'|$v|::|:|-|+|=|<| div | or |\
        é|text()|node()|last()|position()|count(|substring(|translate(|id(|lang(|name(|sum(|\
        preceding::|following::|namespace::|ancestor-or-self::|preceding-sibling::|xml:"
            .split('|')
            .chain(["|"])
            .collect();
    let seconds = std::env::var("RECTO_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let tree = sample();
    let started = std::time::Instant::now();
    let mut random = fastrand::Rng::with_seed(1);
    let mut tried = 0;
    let mut accepted = 0;
    while tried < 50_000 || started.elapsed().as_secs() < seconds {
        let text: String =
            (0..random.usize(1..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut host =
            PlainHost::new(&tree, NodeId::from_index(random.u32(..tree.id_bound() as u32)));
        accepted +=
            usize::from(parse(&text, Scope::EMPTY).and_then(|expr| host.string(&expr)).is_ok());

        tried += 1;
    }
    println!("{tried} cases");
    assert!(accepted > 1000, "only {accepted} of {tried} were expressions");
}
