use super::*;
use crate::testing::Files;

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// An element that includes each of `hrefs`, which may have more attributes after a quote.
fn including(element: &str, hrefs: &[&str]) -> String {
    let includes = hrefs.iter().map(|href| format!("<xi:include href='{href}'/>"));
    format!("<{element} {XI}>{}</{element}>", includes.collect::<String>())
}

fn books(files: &Files, name: &str) -> Vec<String> {
    let path = files.path(name);
    files.names(&Project::around(&path).books_of(&path))
}

#[test]
fn a_chapter_is_found_through_parameter_entities_and_only_if_it_is_used() {
    let files = Files::new(&[
        (
            "book.sgml",
            "<!DOCTYPE book [<!ENTITY % files SYSTEM 'lists/files.list'>%files;]>
             <book>&part;<!-- &unused; --></book>",
        ),
        ("other.xml", "<!DOCTYPE book [<!ENTITY % f SYSTEM 'lists/files.list'>%f;]><book/>"),
        (
            "lists/files.list",
            "<!ENTITY part SYSTEM '../part.sgml'><!ENTITY one PUBLIC 'One' '../ref/o%20ne.sgml'>
             <!ENTITY unused SYSTEM '../unused.sgml'><!ENTITY product 'Tea'>",
        ),
        ("part.sgml", "<part>&one;</part>"),
        ("ref/o ne.sgml", "<chapter>&product;</chapter>"),
        ("unused.sgml", "<chapter/>"),
    ]);
    assert_eq!(books(&files, "ref/o ne.sgml"), ["book.sgml"]);
    assert_eq!(books(&files, "part.sgml"), ["book.sgml"]);
    assert_eq!(books(&files, "lists/files.list"), ["book.sgml", "other.xml"]);
    assert!(books(&files, "unused.sgml").is_empty());
    assert!(books(&files, "book.sgml").is_empty());

    files.write("ref/o ne.sgml", "<chapter>broken");
    assert_eq!(books(&files, "ref/o ne.sgml"), ["book.sgml"]);
}

#[test]
fn nested_includes_lead_to_the_outermost_files_anywhere_in_the_repository() {
    let files = Files::repository(&[
        (".gitignore", "build"),
        ("build/out/en/book.xml", &including("book", &["../../../src/a/b/part.xml"])),
        ("src/a/near.xml.in", &including("article", &["b/c/one.xml"])),
        (
            "src/a/b/part.xml",
            &format!("<part {XI} xml:base='c/'><xi:include href='one.xml'/></part>"),
        ),
        ("src/a/b/c/one.xml", "<chapter/>"),
        ("src/same/one.xml", "<chapter/>"),
        ("src/off.xml", &format!("<book {XI}><!-- <xi:include href='same/one.xml'/> --></book>")),
        (".cache/copy.xml", &including("book", &["../src/same/one.xml"])),
    ]);
    assert_eq!(books(&files, "src/a/b/c/one.xml"), ["src/a/near.xml.in", "build/out/en/book.xml"]);
    assert!(books(&files, "src/same/one.xml").is_empty());
}

#[test]
fn a_file_that_is_only_quoted_stays_a_document_of_its_own() {
    for (attribute, is_part) in [
        ("xpointer='inner", false),
        ("parse='text", false),
        ("xpointer='xpointer(/refentry/para[1])", false),
        ("xpointer='element(/1/1)", false),
        ("xpointer='top", true),
        ("xpointer='element(/1)", true),
        ("xpointer='xpointer(/*/*)", true),
        ("xpointer='xmlns(d=urn:d) xpointer(/d:refentry/node())", true),
    ] {
        let files = Files::new(&[
            ("a.xml", &including("refentry", &[&format!("b.xml' {attribute}")])),
            ("b.xml", "<refentry xml:id='top'><para xml:id='inner'/></refentry>"),
        ]);
        assert_eq!(books(&files, "b.xml").len(), usize::from(is_part), "{attribute}");
    }
}

#[test]
fn an_assembly_has_its_resources() {
    let assembly = "<assembly xmlns='http://docbook.org/ns/docbook'>
        <resources xml:base='../tasks/'><resource xml:id='a' href='a.xml'/></resources></assembly>";
    let files = Files::new(&[("articles/x.asm.xml", assembly), ("tasks/a.xml", "<topic/>")]);
    assert_eq!(books(&files, "tasks/a.xml"), ["articles/x.asm.xml"]);
}

#[test]
fn the_listed_main_documents_win_even_outside_the_root_or_inside_a_set() {
    let files = Files::new(&[
        ("base/manual.xml", &including("book", &["one.xml"])),
        ("en/recto.ron", r#"(version: 1, main: ["../base/manual.xml"], search_path: ["deep"])"#),
        ("en/set.xml", &including("set", &["../base/manual.xml"])),
        ("en/deep/one.xml", "<chapter/>"),
    ]);
    assert_eq!(books(&files, "en/deep/one.xml"), ["base/manual.xml"]);
}

#[test]
fn files_that_include_each_other_end_the_search() {
    let files = Files::new(&[
        ("a.xml", &including("book", &["b.xml", "c.xml"])),
        ("b.xml", &including("part", &["a.xml", "b.xml"])),
        ("c.xml", "<chapter/>"),
    ]);
    assert!(books(&files, "c.xml").is_empty());
}

#[cfg(unix)]
#[test]
fn a_file_is_found_through_a_linked_folder() {
    let files = Files::repository(&[
        ("guide/book.xml", &including("book", &["common/legal.xml"])),
        ("shared/legal.xml", "<legalnotice/>"),
    ]);
    std::os::unix::fs::symlink("../shared", files.path("guide/common")).unwrap();
    assert_eq!(books(&files, "shared/legal.xml"), ["guide/book.xml"]);
    assert_eq!(books(&files, "guide/common/legal.xml"), ["guide/book.xml"]);
}

#[test]
fn the_main_documents_come_with_their_files_in_order() {
    let files = Files::new(&[
        ("book.xml", &including("book", &["z.xml", "a.xml", "note.xml' xpointer='x"])),
        ("z.xml", &including("chapter", &["sub/s.xml"])),
        ("sub/s.xml", "<section/>"),
        ("a.xml", "<chapter/>"),
        ("note.xml", &including("article", &["own.xml"])),
        ("own.xml", "<para/>"),
        ("pom.xml", "<project/>"),
    ]);
    let found = Project::open(files.root()).index().main_documents();
    let paths: Vec<_> = found.iter().map(|main| main.path.clone()).collect();
    assert_eq!(files.names(&paths), ["book.xml", "note.xml"]);
    assert_eq!(found[0].element, "book");
    assert_eq!(files.names(&found[0].files), ["z.xml", "sub/s.xml", "a.xml", "note.xml"]);
}

#[test]
fn a_file_that_needs_a_books_entities_finds_the_book_in_a_repository_beside_its_own() {
    let files = Files::new(&[
        ("en/.git/HEAD", ""),
        ("en/ref/page.xml", "<refentry>&product;</refentry>"),
        ("en/ref/whole.xml", "<refentry/>"),
        ("base/.git/HEAD", ""),
        (
            "base/manual.xml",
            "<!DOCTYPE set [<!ENTITY % files SYSTEM 'temp/files.ent'>%files;]><set>&page;&whole;</set>",
        ),
    ]);
    assert_eq!(books(&files, "en/ref/page.xml"), [""; 0]);
    files.write(
        "base/temp/files.ent",
        "<!ENTITY page SYSTEM '../../en/ref/page.xml'><!ENTITY product 'Tea'>
         <!ENTITY whole SYSTEM '../../en/ref/whole.xml'>",
    );
    assert_eq!(books(&files, "en/ref/page.xml"), ["base/manual.xml"]);
    assert_eq!(books(&files, "en/ref/whole.xml"), [""; 0]);
}
