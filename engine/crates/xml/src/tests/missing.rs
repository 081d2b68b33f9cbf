//! Files that are not where a document says, and the other places in which they are found.

use super::*;

#[test]
fn only_a_release_of_docbook_is_stood_in_for_in_silence() {
    for (identifiers, is_stock) in [
        ("PUBLIC '-//OASIS//DTD DocBook XML V4.1.2//EN' 'dtd/own.dtd'", true),
        ("PUBLIC '-//OASIS//DTD DocBook V4.5//EN' 'docbook.dtd'", true),
        ("SYSTEM 'http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd'", true),
        ("PUBLIC '-//Acme//DTD DocBook XML V4.5-Based Variant V1.0//EN' 'dtd/acme.dtd'", false),
        ("PUBLIC '-//Acme//DTD DocBook XML V4.5//EN' 'docbookx.dtd'", false),
        ("PUBLIC '-//OASIS//DTD DocBook XML V4.5-Based Subset//EN' 'docbookx.dtd'", false),
        ("PUBLIC '-//OASIS//DTD DocBook MathML Module V1.0//EN' 'dbmathml.dtd'", false),
    ] {
        let text = format!("<!DOCTYPE a {identifiers}><a>&mdash;</a>");
        let parsed = Folder::new(&[("main.xml", &text)]).read().unwrap();
        assert_eq!(parsed.tree.string_value(NodeId::ROOT), "—");
        let missing = parsed.warnings.iter().filter_map(|it| it.diagnostic().missing.as_ref());
        let named = missing.filter(|file| file.has_declarations && file.public_id.is_some());
        assert_eq!(named.count(), usize::from(!is_stock), "{identifiers}");
    }
}

#[test]
fn another_loader_finds_what_was_missing_and_leaves_the_edits_and_their_history() {
    let main = "<!DOCTYPE a [<!ENTITY % e SYSTEM 'e.ent'>%e;]>\
        <a XI><b>x</b><c>&name;</c><d><xi:include href='part.xml'/></d></a>";
    let folder = Folder::new(&[
        ("main.xml", main),
        ("good/e.ent", "<!ENTITY name 'Tea'>"),
        ("good/part.xml", "<p>Part</p>"),
        ("bad/e.ent", "<!ENTITY"),
    ]);
    let mut document = folder.open();
    let mut gaps: Vec<_> =
        document.gaps().iter().map(|&it| document.tree().name(it).local()).collect();
    gaps.sort();
    assert_eq!(gaps, ["c", "d", "include"]);
    assert_eq!(folder.read().unwrap().gaps().len(), 3);
    document.set_text(&document.text().replace(">x<", ">y<")).unwrap();

    let searching = |name| loader().with_search_path(vec![folder.path(name)]);
    assert!(document.set_loader(searching("bad")).is_err());
    assert_eq!(document.problems().len(), 3);
    document.set_loader(searching("good")).unwrap();
    assert_eq!(document.tree().string_value(NodeId::ROOT), "yTeaPart");
    assert!(document.problems().is_empty() && document.gaps().is_empty());
    document.undo();
    assert_eq!(document.tree().string_value(NodeId::ROOT), "xTeaPart");
}

#[test]
fn an_image_is_found_by_either_convention_or_in_a_folder_of_images() {
    let images =
        ["art/a.png", "é 1/own.png", "é 1/twice.png", "two/twice.png", "src/png/deep/b.png"];
    let folder = Folder::new(&images.map(|name| (name, "")));
    let files = ["main.xml", "é 1/one.xml", "two/two.xml"].map(|name| folder.url(name));
    let image_folder = Url::from_directory_path(folder.path("src/png")).unwrap();
    let loader = loader().with_image_folders(vec![image_folder]).with_images_around(&files);
    for (reference, image) in [
        ("two/art/a.png", Some("art/a.png")),
        ("%C3%A9%201/art/a.png", Some("art/a.png")),
        ("../art/a.png", Some("art/a.png")),
        ("own.png", Some("é 1/own.png")),
        ("images/deep/b.png", Some("src/png/deep/b.png")),
        ("twice.png", None),
        ("one.xml", None),
        ("http://example.org/own.png", None),
    ] {
        let found = loader.find_image(reference, &files[0]);
        assert_eq!(found, image.map(|name| folder.url(name)), "{reference}");
    }
    assert_eq!(loader.missed_images(), ["twice.png"]);
}
