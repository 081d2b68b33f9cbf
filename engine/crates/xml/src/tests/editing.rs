//! What each edit writes, byte for byte.

use super::{Folder, find, outline};
use crate::{Document, Point, Reference};
use recto_tree::{Edit, NodeId};
use recto_tree::{ErrorKind, Result};

/// Checks the files that an edit changes, that reopening agrees, and that undo restores all.
#[track_caller]
fn check<T>(
    files: &[(&str, &str)],
    edit: impl FnOnce(&mut Document) -> Result<T>,
    changed: &[(&str, &str)],
) {
    let folder = Folder::new(files);
    let mut document = folder.open();
    document.transaction(edit).unwrap();
    document.save().unwrap();
    let kept = files.iter().filter(|(name, _)| !changed.iter().any(|(other, _)| name == other));
    for (name, text) in changed.iter().chain(kept) {
        assert_eq!(folder.text(name), *text);
    }
    assert_eq!(outline(&folder.read().unwrap().tree), outline(document.tree()));
    document.undo().unwrap();
    document.save().unwrap();
    for (name, text) in files {
        assert_eq!(folder.text(name), *text);
    }
}

#[track_caller]
fn check_main<T>(before: &str, edit: impl FnOnce(&mut Document) -> Result<T>, after: &str) {
    check(&[("main.xml", before)], edit, &[("main.xml", after)]);
}

fn splice(
    path: &'static str,
    range: std::ops::Range<usize>,
    text: &'static str,
) -> impl FnOnce(&mut Document) -> Result<()> {
    move |document| document.splice(find(document, path), range, text)
}

fn move_to_end(
    path: &'static str,
    parent: &'static str,
) -> impl FnOnce(&mut Document) -> Result<()> {
    move |document| {
        let node = find(document, path);
        document.move_node(node, Point::End(find(document, parent)))?;
        assert!(document.tree().contains(node));
        Ok(())
    }
}

#[test]
fn typing_leaves_references_and_line_ends_alone() {
    check_main(
        "<a>x&#233;\r\n&lt;y</a>\r\n",
        splice("//text()", 4..4, "1\n&"),
        "<a>x&#233;\r\n1\r\n&amp;&lt;y</a>\r\n",
    );
    check_main("<a><![CDATA[<x>]]></a>", splice("//text()", 2..2, "&"), "<a><![CDATA[<x&>]]></a>");
    check_main("<a><![CDATA[x]]></a>", splice("//text()", 0..0, "<"), "<a><![CDATA[<x]]></a>");
}

#[test]
fn a_new_line_ends_like_the_one_that_it_divides() {
    let before = "<a>\n<b>1</b>\r\n<c>2</c>\n\n</a>";
    check_main(before, splice("//b/text()", 1..1, "\n"), &before.replace('1', "1\r\n"));
    check_main(before, splice("//c/text()", 1..1, "\n"), &before.replace('2', "2\n"));
}

#[test]
fn deleting_cannot_make_neighbours_read_as_something_else() {
    check_main("<a>]]x></a>", splice("//text()", 2..3, ""), "<a>]]&gt;</a>");
    check_main(
        "<a><![CDATA[]x]>]]></a>",
        splice("//text()", 1..2, ""),
        "<a><![CDATA[]]]]><![CDATA[>]]></a>",
    );
    check_main("<a>\rx\n</a>", splice("//text()", 1..2, ""), "<a>\r\n\n</a>");
}

#[test]
fn characters_that_the_encoding_lacks_become_references() {
    let file = |body: &str| format!("<?xml version='1.0' encoding='US-ASCII'?>{body}");
    check_main(&file("<a>x</a>"), splice("//text()", 1..1, "é"), &file("<a>x&#xE9;</a>"));
    check_main(&file("<a k='x'/>"), splice("//@k", 1..1, "é'"), &file("<a k='x&#xE9;&apos;'/>"));
    let mut document = Folder::new(&[("main.xml", &file("<a><!--x--></a>"))]).open();
    assert!(document.splice(find(&document, "//comment()"), 0..0, "é").is_err());
    assert!(document.rename(find(&document, "/a"), "é").is_err());
    assert!(!document.is_modified());
}

#[test]
fn a_reference_to_an_internal_entity_is_one_piece() {
    let file = |body: &str| {
        format!("<!DOCTYPE a [<!ENTITY e 'one'><!ENTITY m '<b>&e;</b>'>]><a>{body}</a>")
    };
    check_main(&file("&e; &e;"), splice("//text()", 0..3, ""), &file(" &e;"));
    check_main(&file("&e; &e;"), splice("//text()", 3..3, "s"), &file("&e;s &e;"));
    check_main(&file("&e; &e;"), splice("//text()", 1..2, "w"), &file("owe &e;"));
    check_main(&file("&m;&m;"), splice("//b[2]/text()", 3..3, "!"), &file("&m;<b>&e;!</b>"));
    check_main(&file("&m;x"), |document| document.remove(find(document, "//b")), &file("x"));
    check_main(&file("&m;<c/>"), move_to_end("//b", "//c"), &file("<c>&m;</c>"));
    check_main(
        &file("x&e;"),
        |document| document.spell_out(find(document, "//text()"), 1),
        &file("xone"),
    );
    let document = Folder::new(&[("main.xml", &file("x&e;y"))]).open();
    let found = [0, 1, 4].map(|offset| document.reference_at(find(&document, "//text()"), offset));
    assert_eq!(found, [None, Some(Reference { name: "e".into(), range: 1..4 }), None]);
}

#[test]
fn entities_and_includes_are_edited_in_their_files_and_every_use_follows() {
    let main = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a XI>&e;<c>&e;</c>\
                <xi:include href='i.xml' xpointer='p'/><xi:include href='i.xml'/><t><xi:include href='t' parse='text'/></t></a>";
    let files = [
        ("main.xml", main),
        ("e.ent", "<b>e</b>"),
        ("i.xml", "<i><p xml:id='p'>p</p></i>"),
        ("t", "t"),
    ];
    check(&files, splice("//c/b/text()", 1..1, "!"), &[("e.ent", "<b>e!</b>")]);
    check(&files, |document| document.remove(find(document, "//b")), &[("e.ent", "")]);
    check(&files, splice("/a/p/text()", 0..1, "q"), &[("i.xml", "<i><p xml:id='p'>q</p></i>")]);
    check(&files, splice("//t/text()", 0..0, "<"), &[("t", "<t")]);
    let without_include = main.replace("<xi:include href='i.xml'/>", "");
    check(
        &files,
        |document| document.remove(find(document, "//i")),
        &[("main.xml", &without_include)],
    );
}

#[test]
fn a_file_that_is_both_included_and_listed_follows_an_edit_of_either() {
    let main = "<a XI><xi:include href='i.xml'/><t><xi:include href='i.xml' parse='text'/></t></a>";
    let files = [("main.xml", main), ("i.xml", "<i>x</i>")];
    let edit_both = |document: &mut Document| {
        splice("//i/text()", 0..0, "1")(document)?;
        splice("//t/text()", 5..5, "2")(document)
    };
    check(&files, splice("//i/text()", 0..0, "&"), &[("i.xml", "<i>&amp;x</i>")]);
    check(&files, splice("//t/text()", 3..4, "<b/>"), &[("i.xml", "<i><b/></i>")]);
    let folder = Folder::new(&files);
    let mut document = folder.open();
    assert!(splice("//t/text()", 3..3, "<")(&mut document).is_err());
    assert!(document.transaction(edit_both).is_err());
    edit_both(&mut document).unwrap();
    document.save().unwrap();
    assert_eq!((folder.text("i.xml").as_str(), document.changed_on_disk()), ("<i>1x2</i>", vec![]));

    let folder = Folder::new(&[("main.xml", "<a XI>x</a>")]);
    let mut document = folder.open();
    let listing = "<t><xi:include href='main.xml' parse='text'/></t>";
    document.insert_xml(Point::End(find(&document, "/a")), listing).unwrap();
    assert_eq!(document.tree().string_value(find(&document, "//t")), document.text());
}

#[test]
fn a_chapter_with_a_file_of_its_own_moves_by_its_reference() {
    let main = |body: &str| format!("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a>{body}</a>");
    let files = [("main.xml", &*main("&e;<c/>")), ("e.ent", "<!-- e -->\n<b/>\n")];
    check(&files, move_to_end("//b", "/a"), &[("main.xml", &main("<c/>&e;"))]);
    let remove = |document: &mut Document| {
        let (from, to) = document.extent_of(find(document, "//b")).unwrap();
        document.remove_range(from, to)
    };
    check(&files, remove, &[("main.xml", &main("<c/>"))]);
}

#[test]
fn moved_nodes_keep_their_meaning() {
    check_main(
        "<a><b xmlns:n='urn:n' xmlns:unused='u'><n:c><d/></n:c></b><e xmlns='urn:e'/></a>",
        move_to_end("//b/*", "/a/*[2]"),
        "<a><b xmlns:n='urn:n' xmlns:unused='u'></b><e xmlns='urn:e'><n:c xmlns=\"\" xmlns:n=\"urn:n\"><d/></n:c></e></a>",
    );
    let main = |body: &str| {
        format!("<!DOCTYPE a [<!ENTITY e 'é'>]><a XI>{body}<xi:include href='s/i.xml'/></a>")
    };
    let files = [
        ("main.xml", &*main("<b XI k='&e;'>&e;<xi:include href='j.xml'/></b>")),
        ("s/i.xml", "<i/>"),
        ("j.xml", "<j/>"),
    ];
    let moved = "<i><b XI k='é'>é<xi:include href='../j.xml'/></b></i>";
    let edit = |document: &mut Document| {
        document.move_node(find(document, "//b"), Point::End(find(document, "//i")))
    };
    let folder = Folder::new(&files);
    let mut document = folder.open();
    edit(&mut document).unwrap();
    document.save().unwrap();
    assert_eq!(
        folder.text("s/i.xml").replace(" xmlns:xi=\"http://www.w3.org/2001/XInclude\"", ""),
        moved
    );
}

#[test]
fn tags_keep_their_layout_and_defaults_are_never_saved() {
    let file = |body: &str| format!("<!DOCTYPE a [<!ATTLIST c role CDATA 'r'>]><a>{body}</a>");
    let set = |name, value| {
        move |document: &mut Document| document.set_attribute(find(document, "/a/*"), name, value)
    };
    check_main(
        &file("<b\n  k = 'v' ></b >"),
        set("j", Some("<\n")),
        &file("<b\n  k = 'v' j='&lt;&#10;' ></b >"),
    );
    check_main(&file("<b j='1'\n  k='v'/>"), set("k", None), &file("<b j='1'/>"));
    check_main(&file("<c/>"), set("role", None), &file("<c/>"));
    let rename = |document: &mut Document| {
        document.rename(find(document, "//b"), "c")?;
        assert!(document.is_defaulted(find(document, "//c/@role")));
        Ok(())
    };
    check_main(&file("<b k='b' ></b >"), rename, &file("<c k='b' ></c >"));
}

#[test]
fn runs_of_siblings_travel_as_they_are_spelled() {
    let file = |body: &str| format!("<!DOCTYPE a [<!ENTITY e 'one'>]><a>{body}</a>");
    let wrap = |document: &mut Document| {
        let from = Point::InText(find(document, "/a/text()"), 1);
        let to = Point::InText(find(document, "/a/text()[2]"), 1);
        assert_eq!(document.source_of_range(from, to)?, "&#65;&e;<b/><![CDATA[<]]>");
        document.wrap(from, to, "<w/>")
    };
    check_main(
        &file("x&#65;&e;<b/><![CDATA[<>]]>"),
        wrap,
        &file("x<w>&#65;&e;<b/><![CDATA[<]]></w><![CDATA[>]]>"),
    );
    check_main(
        &file("x<w>&e;<b/></w>"),
        |document| document.unwrap(find(document, "//w")),
        &file("x&e;<b/>"),
    );
    let replace =
        |document: &mut Document| document.replace_xml(find(document, "/a"), "<z>&e;</z>");
    check_main(&file(""), replace, "<!DOCTYPE a [<!ENTITY e 'one'>]><z>&e;</z>");
}

#[test]
fn definitions_are_edited_where_they_are_written() {
    let files = [
        ("main.xml", "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY e 'one'>]><a k='&e;'>&e;&f;</a>"),
        ("a.dtd", "<!ENTITY f \"two\">\r\n"),
    ];
    let main = files[0].1.replace("'one'", "'it&#39;s'");
    check(&files, |document| document.define_entity("e", "it's"), &[("main.xml", &main)]);
    check(
        &files,
        |document| document.define_entity("f", "<b>5%</b>"),
        &[("a.dtd", "<!ENTITY f \"<b>5&#37;</b>\">\r\n")],
    );
    check_main(
        "<a/>",
        |document| document.define_entity("e", "x"),
        "<!DOCTYPE a [\n<!ENTITY e \"x\">\n]>\n<a/>",
    );
}

#[test]
fn a_new_included_file_is_written_on_saving_and_goes_with_undo() {
    let folder = Folder::new(&[("main.xml", "<a xmlns='urn:a' XI></a>")]);
    let mut document = folder.open();
    let root =
        document.add_included_file(Point::End(find(&document, "/*")), "new.xml", "<b/>").unwrap();
    assert_eq!(
        (document.file_of(root), folder.path("new.xml").exists()),
        (&folder.url("new.xml"), false)
    );
    document.save().unwrap();
    assert_eq!(outline(&folder.read().unwrap().tree), "{urn:a}a[{urn:a}b[]]");
    assert!(document.add_included_file(Point::End(root), "main.xml", "<b/>").is_err());
    document.undo();
    document.save().unwrap();
    assert!(!folder.path("new.xml").exists());
}

#[test]
fn a_key_press_is_one_edit_and_merged_steps_undo_together() {
    let mut document = Folder::new(&[("main.xml", "<a>xy<b/></a>")]).open();
    let text = find(&document, "//text()");
    document.splice(text, 1..1, "1").unwrap();
    assert_eq!(document.take_edits(), [Edit::Text { node: text, text: "x1y".into() }]);
    let step = document.last_step();
    document.splice(text, 2..2, "2").unwrap();
    document.merge_last_steps();
    assert_eq!(
        (document.undo(), document.is_modified(), document.can_undo()),
        (step, false, false)
    );
    assert_eq!((document.redo(), document.text().as_str()), (step, "<a>x12y<b/></a>"));
}

#[test]
fn a_failed_transaction_leaves_nothing_behind() {
    let mut document = Folder::new(&[("main.xml", "<a>x</a>")]).open();
    let root = find(&document, "/a");
    let failed = document.transaction(|document| {
        document.insert_xml(Point::End(root), "<b/>")?;
        document.remove(root)
    });
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Request);
    assert!(document.insert_text(Point::End(NodeId::ROOT), "x").is_err());
    assert!(document.insert_xml(Point::End(root), "&nothing;").is_err());
    assert!(document.insert_text(Point::End(root), "\u{1}").is_err());
    assert_eq!(
        (document.take_edits(), document.can_undo(), document.is_modified()),
        (vec![], false, false)
    );
}

#[test]
fn locations_follow_edits() {
    let mut document = Folder::new(&[("main.xml", "<a>x\n <b k='v'/></a>")]).open();
    document.splice(find(&document, "//text()"), 0..0, "\n\n").unwrap();
    let attribute = find(&document, "//@k");
    let location = document.location(attribute).unwrap();
    assert_eq!((location.line, location.column), (4, 5));
    assert_eq!(document.snapshot().location(attribute), Some(location));
}

#[test]
fn the_whole_text_can_be_replaced() {
    check_main(
        "<a/>",
        |document| document.set_text("<!DOCTYPE b [<!ENTITY e 'x'>]>\r\n<b>&e;\n</b>"),
        "<!DOCTYPE b [<!ENTITY e 'x'>]>\r\n<b>&e;\n</b>",
    );
}
