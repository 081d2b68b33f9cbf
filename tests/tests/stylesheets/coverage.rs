//! `builtin:article` against the content models of DocBook 5.2.

use std::collections::{BTreeMap, BTreeSet};

use recto_schema::Schema;
use recto_tree::Name;

use super::*;

const MANUAL: &str = include_str!("../../../docs/stylesheets.md");

fn name(local: &str) -> Name {
    Name::new("", local, DOCBOOK_5)
}

/// The names in the first column of the manual's table of elements that are not shown.
fn unshown() -> BTreeSet<&'static str> {
    let (_, table) = MANUAL.split_once("| Not shown |").unwrap();
    let rows = table.lines().skip(2).take_while(|line| line.starts_with('|'));
    rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)).collect()
}

/// The DocBook 5 elements that some rule of the default mode names, with no condition.
fn elements_with_rules() -> BTreeSet<String> {
    let sheet = compiled("builtin:article");
    let patterns = sheet.modules().iter().flat_map(|module| {
        texts(&module.parsed.tree, "/*/*[local-name()='template'][not(@mode)]/@match")
    });
    let patterns = patterns.collect::<Vec<_>>().join("|");
    patterns.split('|').filter_map(|path| path.trim().strip_prefix("d:")).map(Into::into).collect()
}

#[test]
fn every_element_has_a_rule_or_is_listed_as_unshown() {
    let schema = Schema::latest_docbook();
    let mut elements = schema.element_names();
    assert!(elements.len() > 380);
    let unshown = unshown();
    assert!(unshown.iter().all(|listed| elements.contains(listed)));
    let ruled = elements_with_rules();
    elements.retain(|&element| !ruled.contains(element) && !unshown.contains(element));
    assert_eq!(elements, [""; 0]);
}

/// An element with this content, and with what it needs around it or in it to make sense.
fn in_context(element: &str, content: &str) -> String {
    let plain = format!("<{element}>{content}</{element}>");
    match element {
        "glossentry" => format!("<glossentry><glossterm/>{content}</glossentry>"),
        "toc" => format!("<toc>{content}<tocentry/></toc>"),
        "refmeta" => format!("<refentry>{plain}</refentry>"),
        "audiodata" | "imagedata" | "textdata" | "videodata" => {
            in_context(&element.replace("data", "object"), &plain)
        }
        "audioobject" | "imageobject" | "imageobjectco" | "textobject" | "videoobject" => {
            format!("<mediaobject>{plain}</mediaobject>")
        }
        _ => plain,
    }
}

#[test]
fn text_reaches_the_page_from_every_child_of_every_element() {
    let schema = Schema::latest_docbook();
    let unshown = unshown();
    let mut elements = schema.element_names();
    elements.retain(|element| !unshown.contains(element));
    let (mixed, containers): (Vec<&str>, Vec<&str>) =
        elements.iter().partition(|element| schema.allows_text(name(element)));
    let children = |parent: &str| {
        let parent = name(parent);
        Vec::from_iter(elements.iter().filter(|child| schema.may_contain(parent, name(child))))
    };
    let containers = Vec::from_iter(containers.into_iter().map(|it| (it, children(it))));

    // For each element, a short way down to some text, which `@` stands for.
    let mut fillings: BTreeMap<&str, String> =
        mixed.iter().map(|&element| (element, format!("<{element}>@</{element}>"))).collect();
    let mut cases = Vec::from_iter(fillings.values().cloned());
    for _depth in 0..6 {
        let known = fillings.clone();
        for (parent, children) in &containers {
            let mut ways = children.iter().filter(|child| ***child != "info");
            let Some(way) = ways.find_map(|child| known.get(**child)) else { continue };
            fillings.entry(parent).or_insert_with(|| match *parent {
                "glossentry" => in_context(parent, way),
                _ => format!("<{parent}>{way}</{parent}>"),
            });
        }
    }
    for (parent, children) in &containers {
        let ways = children.iter().filter_map(|child| fillings.get(**child));
        cases.extend(ways.map(|way| in_context(parent, way)));
    }
    assert!(cases.len() > 5000);

    let numbered = |(number, case): (usize, &String)| {
        format!("<sidebar>{}</sidebar>", case.replace('@', &format!("@{number}@")))
    };
    let content: String = cases.iter().enumerate().map(numbered).collect();
    let page = Site::new("builtin:article", &article_5(&content), &[]).text("/html | //@title");
    let shown: BTreeSet<usize> = page.split('@').filter_map(|part| part.parse().ok()).collect();
    let lost = cases.iter().enumerate().filter(|(number, _)| !shown.contains(number));
    assert_eq!(Vec::from_iter(lost.map(|(_, case)| case.as_str())), [""; 0]);
}

#[test]
fn any_element_with_text_can_be_the_root() {
    let schema = Schema::latest_docbook();
    let sheet = compiled("builtin:article");
    for element in schema.element_names().into_iter().filter(|it| schema.allows_text(name(it))) {
        let source = parsed(&format!("<{element} xmlns='{DOCBOOK_5}'>@</{element}>"));
        let mut run = Transformation::new(vec![sheet.clone()], source, Options::default());
        run.update().unwrap();
        let page = run.outputs().next().unwrap().tree;
        assert!(texts(page, "//main")[0].contains('@'), "{element}");
    }
    check("<row><entry>a</entry></row>", &[], &[("//main/table/tr/td", "a")]);
    check("<listitem><para>a</para></listitem>", &[], &[("//main/ul/li", "a")]);
    let topic = "<topic><title>T</title><section><title>S</title></section></topic>";
    check(topic, &[], &[("//h1 | //h2", "T|1 S")]);
}
