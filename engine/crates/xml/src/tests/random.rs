//! Random edits across entities and includes.

use std::ops::Range;

use fastrand::Rng;

use super::{Folder, loader, outline};
use crate::{Document, Point};
use recto_tree::{Location, Result};
use recto_tree::{NodeId, NodeKind, Tree};

pub(super) const FILES: &[(&str, &str)] = &[
    (
        "main.xml",
        "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- head -->\r\n<!DOCTYPE a SYSTEM 'a.dtd' [\r\n\
         <!ENTITY name 'Rec&#116;o'>\r\n<!ENTITY rich 'x<b k=\"&name;\">&name; y</b>z'>\r\n<!ENTITY none ''>\r\n]>\r\n\
         <a XI xmlns:n='urn:n'>one &amp; &name;&none;\r\n<b  id = 'i' >two &rich; ]] > <![CDATA[<]]]]><![CDATA[>]]></b >\r\
         &twice;<c/>\n<n:d n:k='v'>&twice;&once;<?pi data?></n:d><xi:include href='sub/whole.xml'/>\
         <c><xi:include href='notes.txt' parse='text'/></c><xi:include href='parts.xml' xpointer='p'/>\
         <xi:include href='parts.xml' xpointer='xpointer(/parts/c)'/>\
         <c><xi:include href='sub/leaf.xml' parse='text'/></c>\
         <xi:include href='gone.xml'><xi:fallback>fall <b>back</b></xi:fallback></xi:include>&rich;</a>\r\n",
    ),
    (
        "a.dtd",
        "<!ATTLIST b id ID #IMPLIED role CDATA 'plain' size NMTOKEN 'm'>\n<!ENTITY more 'more &name;'>\n\
         <!ENTITY twice SYSTEM 'twice.ent'>\n<!ENTITY once SYSTEM 'sub/once.ent'>",
    ),
    ("twice.ent", "<?xml encoding='UTF-8'?>é <c>&more;</c> tail"),
    ("sub/once.ent", "<!-- once -->\n<b>only</b>\n"),
    (
        "sub/whole.xml",
        "\u{FEFF}<!DOCTYPE w [<!ENTITY name 'other'><!ENTITY own '<c>own</c>'>]><!--c-->\
         <w xmlns='urn:w' XI k='&name;'>&name; &own;<xi:include href='leaf.xml'/></w>",
    ),
    ("sub/leaf.xml", "<c>leaf 日本</c>"),
    ("notes.txt", "a < b\r\n& c"),
    (
        "parts.xml",
        "<parts xmlns:q='urn:q'><b xml:id='p'>p <q:e/></b> <c>first</c> <c>second</c></parts>",
    ),
];

/// Everything that makes the tree differ from the files: parts of text, fix-up and transclusion.
const MODULAR_FILES: &[(&str, &str)] = &[
    (
        "main.xml",
        "<a XI xmlns:n='urn:n' xmlns:t='http://docbook.org/ns/transclusion' xml:lang='en'>\
         <c><xi:include href='code.txt' parse='text/plain' fragid='line=1,3'/></c>\
         <c>x<xi:include href='code.txt' parse='text' fragid='char=3,7'/></c><b linkend='m p'/>\
         <xi:include href='m.xml' t:idfixup='auto'/>\
         <b><xi:include href='m.xml' t:idfixup='suffix' t:suffix='-2' t:linkscope='global'/></b>\
         <xi:include href='de.xml' fragid='p' set-xml-id='q' n:k='copied'/>\
         <xi:include href='de.xml' t:idfixup='auto' t:linkscope='local'/></a>",
    ),
    ("code.txt", "zero\r\né one\ntwo\r\nthree"),
    ("m.xml", "<m XI xml:id='m'>m<b linkend='m'/><xi:include href='de.xml' fragid='p'/></m>"),
    ("de.xml", "<d xml:lang='de'><c><b xml:id='p'>p<c linkend='p'/></b></c></d>"),
];

const TEXTS: &[&str] = &["", "x", "é€😀", "<&>", "]]", ">", "]]>", "\n", "\r", "\"'", " \t"];
const FRAGMENTS: &[&str] = &[
    "<b>new</b>",
    "t<c k='€'/>u",
    "&name;",
    "&rich;",
    "<![CDATA[€]]]>",
    "<!--é€-->",
    "<n:d>\n</n:d>",
    "<c xmlns='urn:c'><b/></c>",
    "<unclosed>",
    "<title xml:id='p' linkend='m'>t</title>",
];

#[test]
fn random_edits_survive_reopening_and_undo_restores_every_byte() {
    check_random_edits(FILES);
}

#[test]
fn random_edits_of_fixed_up_content_survive_reopening() {
    check_random_edits(MODULAR_FILES);
}

#[test]
fn random_edits_of_an_assembly_survive_reopening() {
    check_random_edits(super::assemblies::FILES);
}

fn check_random_edits(files: &[(&str, &str)]) {
    super::for_seeds(60, |random| {
        let folder = Folder::new(files);
        let original: Vec<_> = files.iter().map(|(name, _)| folder.bytes(name)).collect();
        let mut document = folder.open();
        let mut replica = document.tree().clone();
        let mut states = vec![state(document.tree())];
        for _ in 0..25 {
            match random_edit(&mut document, random) {
                Ok(()) => states.push(state(document.tree())),
                Err(_) => assert_eq!(states.last(), Some(&state(document.tree()))),
            }
            if random.u8(..6) == 0 && document.undo().is_some() {
                states.pop();
                assert_eq!(states.last(), Some(&state(document.tree())));
            }
            document.take_edits().iter().for_each(|edit| drop(replica.apply(edit)));
            assert_eq!(state(&replica), state(document.tree()));
            let texts = document.unsaved_texts().map(|(url, _, text)| (url, text)).collect();
            let reopened = Document::with_unsaved(document.url(), &loader(), texts).unwrap();
            assert_eq!(outline(reopened.tree()), outline(document.tree()));
            assert_eq!(element_locations(&reopened), element_locations(&document));
        }
        document.save().unwrap();
        assert_eq!(outline(&folder.read().unwrap().tree), outline(document.tree()));
        for earlier in states.iter().rev().skip(1) {
            document.undo().unwrap();
            assert_eq!(*earlier, state(document.tree()));
        }
        document.save().unwrap();
        assert!(files.iter().map(|(name, _)| folder.bytes(name)).eq(original));
        for later in &states[1..] {
            document.redo().unwrap();
            assert_eq!(*later, state(document.tree()));
        }
    });
}

/// In a document of one file, nothing but the plain meaning of each edit may happen to the text.
#[test]
fn splices_and_moves_keep_the_text_that_they_should() {
    let text = "<!DOCTYPE a [<!ENTITY e 'é<b>&f;</b>'><!ENTITY f 'f&#10;g'>]><a>1&e;\r\n2<b>&f;&#x20AC;<![CDATA[]]]>&e;</b>&e;</a>";
    super::for_seeds(60, |random| {
        let mut document = Folder::new(&[("main.xml", text)]).open();
        for _ in 0..20 {
            let (from, to) = random_range(document.tree(), random);
            let destination = random_point(document.tree(), random);
            let before = document.tree().string_value(NodeId::ROOT);
            let [start, end, at] =
                [from, to, destination].map(|point| text_offset(document.tree(), point));
            let typed = TEXTS[random.usize(..TEXTS.len())];
            let expected = match random.u8(..4) {
                0 if document.insert_text(destination, typed).is_ok() => {
                    [&before[..at], typed, &before[at..]].concat()
                }
                1 if document.remove_range(from, to).is_ok() => {
                    [&before[..start], &before[end..]].concat()
                }
                2 if document.move_range(from, to, destination).is_ok()
                    && !(start..end).contains(&at) =>
                {
                    let mut rest = [&before[..start], &before[end..]].concat();
                    rest.insert_str(
                        if at < start { at } else { at - (end - start) },
                        &before[start..end],
                    );
                    rest
                }
                _ => before,
            };
            assert_eq!(document.tree().string_value(NodeId::ROOT), expected);
        }
    });
}

#[test]
fn a_batch_of_splices_equals_the_same_splices_one_by_one() {
    let text = "<!DOCTYPE a [<!ENTITY e 'é<b>&f;</b>'><!ENTITY f 'f&#10;g'>]>\
        <a>1&e;\r\n2&amp;3<b>&f;&#x20AC;<![CDATA[]]]>&e;</b>&e;&f;&f;45</a>";
    super::for_seeds(100, |random| {
        let folder = Folder::new(&[("main.xml", text)]);
        let mut batched = folder.open();
        for _ in 0..3 {
            let mut single =
                Document::from_text(&batched.text(), batched.url(), &loader()).unwrap();
            let mut same_choices = random.clone();
            for (node, range, text) in random_splices(single.tree(), random).into_iter().rev() {
                single.splice(node, range, text).unwrap();
            }
            batched.splice_all(random_splices(batched.tree(), &mut same_choices)).unwrap();
            assert_eq!(outline(batched.tree()), outline(single.tree()));
            let reopened = Document::from_text(&batched.text(), batched.url(), &loader()).unwrap();
            assert_eq!(outline(reopened.tree()), outline(single.tree()));
        }
        while batched.undo().is_some() {}
        assert_eq!(batched.text(), text);
    });
}

/// Splices in document order, with at least one character between two of the same text.
fn random_splices(tree: &Tree, random: &mut Rng) -> Vec<(NodeId, Range<usize>, &'static str)> {
    let mut splices = Vec::new();
    for node in tree.descendants(NodeId::ROOT).filter(|&node| tree.kind(node) == NodeKind::Text) {
        let text = tree.text(node);
        let places: Vec<usize> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
        let mut start = random.usize(..6);
        while start < places.len() {
            let end = (start + random.usize(..4)).min(places.len() - 1);
            splices.push((node, places[start]..places[end], TEXTS[random.usize(..TEXTS.len())]));
            start = end + random.usize(1..8);
        }
    }
    splices
}

pub(super) fn random_edit(document: &mut Document, random: &mut Rng) -> Result<()> {
    let tree = document.tree();
    let node = random_node(tree, random);
    let point = random_point(tree, random);
    let (from, to) = random_range(tree, random);
    let text = TEXTS[random.usize(..TEXTS.len())];
    let xml = FRAGMENTS[random.usize(..FRAGMENTS.len())];
    let mut offsets =
        [0; 2].map(|_| tree.text(node).floor_char_boundary(random.usize(..=tree.text(node).len())));
    offsets.sort();
    match random.u8(..20) {
        0..3 => document.splice(node, offsets[0]..offsets[1], text),
        3 => document.insert_text(point, text),
        4 | 5 => document.insert_xml(point, xml).map(drop),
        6 => document.remove(node),
        7 | 8 => document.move_node(node, point),
        9 => document.move_range(from, to, point),
        10 => document.remove_range(from, to),
        11 => document.rename(node, ["b", "c", "é"][random.usize(..3)]),
        12 => {
            let names = "role size id xml:id n:k xmlns:n xlink:href xml:lang linkend renderas";
            let name = random.choice(names.split(' ').collect::<Vec<_>>()).unwrap();
            document.set_attribute(
                node,
                name,
                random.bool().then_some(["p", " a  b ", text][random.usize(..3)]),
            )
        }
        13 => document.wrap(from, to, "<c/>").map(drop),
        14 => document.unwrap(node),
        15 => document.replace_xml(node, &document.source_of(node)).map(drop),
        16 => document.spell_out(node, offsets[0]),
        17 => document.splice_all(random_splices(tree, random)),
        18 => document.remove_ranges(&[(from, to), random_range(tree, random)]),
        _ => document.define_entity_at(
            node,
            ["name", "more", "new"][random.usize(..3)],
            ["v", "50% \"€\" &#60;"][random.usize(..2)],
        ),
    }
}

fn state(tree: &Tree) -> (String, Vec<NodeId>) {
    (outline(tree), tree.subtree_nodes(NodeId::ROOT).collect())
}

fn element_locations(document: &Document) -> Vec<Option<Location>> {
    let tree = document.tree();
    let elements = tree.descendants(NodeId::ROOT).filter(|&node| tree.is_element(node));
    elements.map(|element| document.location(element)).collect()
}

fn random_node(tree: &Tree, random: &mut Rng) -> NodeId {
    random.choice(tree.descendants(NodeId::ROOT).collect::<Vec<_>>()).unwrap()
}

fn points(tree: &Tree, parent: NodeId) -> Vec<Point> {
    let mut points = Vec::new();
    for child in tree.children(parent) {
        points.push(Point::Before(child));
        if tree.kind(child) == NodeKind::Text {
            points.extend(
                tree.text(child).char_indices().skip(1).map(|(at, _)| Point::InText(child, at)),
            );
        }
    }
    points.push(Point::End(parent));
    points
}

fn random_range(tree: &Tree, random: &mut Rng) -> (Point, Point) {
    let node = random_node(tree, random);
    let points =
        points(tree, if tree.is_element(node) { node } else { tree.parent(node).unwrap() });
    let from = random.usize(..points.len());
    (points[from], points[random.usize(from..points.len())])
}

fn random_point(tree: &Tree, random: &mut Rng) -> Point {
    random_range(tree, random).0
}

/// How much of the document's text precedes a point.
fn text_offset(tree: &Tree, point: Point) -> usize {
    let (stop, inside) = match point {
        Point::Before(node) => (Some(node), 0),
        Point::InText(node, offset) => (Some(node), offset),
        Point::End(parent) => (tree.next_after_subtree(parent, NodeId::ROOT), 0),
    };
    let earlier = tree.descendants(NodeId::ROOT).take_while(|&node| Some(node) != stop);
    earlier
        .filter(|&node| tree.kind(node) == NodeKind::Text)
        .map(|node| tree.text(node).len())
        .sum::<usize>()
        + inside
}
