use recto_tree::{Error, ErrorKind, NodeId};
use recto_xml::{Parsed, file_url};
use recto_xslt::{Options, Stylesheet, Transformation};

use super::*;
use crate::Project;
use crate::testing::Files;

const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
    <public publicId='-//Acme//DTD DocBook XML V4.5-Based Variant//EN' uri='dtd/acme.dtd'/></catalog>";
const VARIANT: &str = "<!DOCTYPE book PUBLIC '-//Acme//DTD DocBook XML V4.5-Based Variant//EN'
    'dtd/acme.dtd'><book>&product; &product; &mdash;</book>";

fn read(project: &Project, files: &Files, name: &str) -> Parsed {
    let path = files.path(name);
    project.loader(&path).read(&file_url(&path).unwrap()).unwrap()
}

/// The advice for the one cause of what is wrong with a document.
fn advice(project: &Project, files: &Files, name: &str) -> Advice {
    let warnings = read(project, files, name).warnings.into_iter().map(Diagnostic::from);
    let [cause] = &name_causes(warnings.collect(), None, |_| true)[..] else { panic!("not one") };
    Adviser::new(project, &files.path(name)).advise(&Need::of(cause).unwrap())
}

fn sheet(content: &str) -> String {
    let namespace = "xmlns:xsl='http://www.w3.org/1999/XSL/Transform'";
    format!("<xsl:stylesheet version='1.0' {namespace}>{content}</xsl:stylesheet>")
}

#[test]
fn a_variant_dtd_is_found_through_the_catalog_of_a_repository_beside_the_project() {
    let files = Files::new(&[
        ("app/.git/HEAD", ""),
        ("app/doc/index.docbook", VARIANT),
        ("tools/src/catalog.xml", CATALOG),
        ("tools/src/dtd/acme.dtd.cmake", ""),
    ]);
    let name = "app/doc/index.docbook";
    let mut project = Project::around(&files.path(name));
    let unbuilt = advice(&project, &files, name);
    assert_eq!(unbuilt.remedies, []);
    assert!(unbuilt.explanation.unwrap().ends_with("from ../tools/src/dtd/acme.dtd.cmake."));

    files.write("tools/src/dtd/acme.dtd", "<!ENTITY product 'Tea'><!ENTITY mdash '-'>");
    let remedy = advice(&project, &files, name).remedies.remove(0);
    assert_eq!(remedy.setting(&project).unwrap(), r#"catalogs: ["../tools/src/catalog.xml"]"#);
    remedy.apply(&mut project).unwrap();
    assert_eq!(read(&project, &files, name).tree.string_value(NodeId::ROOT), "Tea Tea -");
    assert!(!project.file().exists());
}

#[test]
fn a_generated_file_of_entities_is_found_in_the_build_folder() {
    let files = Files::repository(&[
        ("man/a.xml", "<!DOCTYPE a [<!ENTITY % e SYSTEM 'custom.ent'>%e;%more;]><a>&path;</a>"),
        ("build/man/custom.ent", "<!ENTITY path '/bin'><!ENTITY % more ''>"),
    ]);
    let mut project = Project::open(files.root());
    let remedies = advice(&project, &files, "man/a.xml").remedies;
    assert_eq!(remedies, [Remedy::SearchFolder(files.path("build/man"))]);
    remedies[0].apply(&mut project).unwrap();
    assert_eq!(read(&project, &files, "man/a.xml").warnings, []);
}

#[test]
fn what_depends_on_missing_declarations_does_not_keep_a_document_from_opening() {
    for (declarations, content) in [
        ("<![%draft;[<!ENTITY state 'draft'>]]>", "&state;"),
        ("<![ %draft; [<![INCLUDE[<!ENTITY state 'draft'>]]>]]>", ""),
        ("<!ELEMENT b %model;>", ""),
        ("<!ATTLIST b role %type; #IMPLIED>", ""),
        ("", "<b its:translate='no' x:translate='no'/>"),
        ("", "<its:rules/>"),
    ] {
        let dtd = format!("<!ENTITY % made SYSTEM 'made.ent'>%made;{declarations}");
        let made = "<!ENTITY % draft 'INCLUDE'><!ENTITY % model 'ANY'><!ENTITY % type 'CDATA'>
            <!ATTLIST a xmlns:its CDATA 'urn:its' xmlns:x CDATA 'urn:x'>";
        let files = Files::repository(&[
            ("a.xml", &format!("<!DOCTYPE a SYSTEM 'a.dtd'><a>{content}</a>")),
            ("a.dtd", &dtd),
            ("build/made.ent", made),
        ]);
        let mut project = Project::open(files.root());
        advice(&project, &files, "a.xml").remedies[0].apply(&mut project).unwrap();
        assert_eq!(read(&project, &files, "a.xml").warnings, [], "{declarations}{content}");

        // Once every file has been read, the same is a fault of the document.
        files.write("made.ent", "");
        let path = files.path("a.xml");
        let refused = Project::open(files.root()).loader(&path).read(&file_url(&path).unwrap());
        assert!(refused.is_err(), "{declarations}{content}");
    }
}

#[test]
fn css_that_a_build_copies_is_found_in_its_own_folder() {
    let files = Files::repository(&[("xsl/parts/book.css", "")]);
    let document = files.path("book.xml");
    let url = file_url(&document).unwrap();
    let mut project = Project::open(files.root());
    let loader = project.loader(&document);
    assert_eq!(loader.find_image("../styles/book.css", &url), None);
    let need = Need::Images(loader.missed_images());
    assert_eq!(need.describe(), "The page’s CSS, ../styles/book.css, is missing.");
    let remedies = Adviser::new(&project, &document).advise(&need).remedies;
    remedies[0].apply(&mut project).unwrap();
    let found = project.loader(&document).find_image("../styles/book.css", &url);
    assert_eq!(found, file_url(&files.path("xsl/parts/book.css")).ok());
}

#[test]
fn docbook_xsl_is_taken_from_a_folder_of_the_right_edition() {
    let import =
        "<xsl:import href='http://docbook.sourceforge.net/release/xsl/1.2/html/docbook.xsl'/>";
    let files = Files::repository(&[
        ("layer.xsl", &sheet(import)),
        ("a&b/plain/html/docbook.xsl", &sheet("")),
        ("a&b/plain/common/l10n.xsl", ""),
        ("ns/html/docbook.xsl", &sheet("<xsl:template match='d:a' xmlns:d='urn:d'/>")),
        ("ns/common/l10n.xsl", ""),
    ]);
    let layer = files.path("layer.xsl");
    let mut project = Project::open(files.root());
    project.local.user_catalog = Some(files.path("home/catalog.xml"));
    let load = |project: &Project| {
        // Whatever this machine has installed must not count.
        let catalog = file_url(project.local.user_catalog.as_ref().unwrap()).unwrap();
        let loader = project.loader(&layer).with_catalogs(&[catalog]);
        Stylesheet::load(&file_url(&layer).unwrap(), &loader).map(drop)
    };
    let need = Need::of(load(&project).unwrap_err().diagnostic()).unwrap();
    assert_eq!(need.describe(), "DocBook XSL for DocBook 4 is not installed.");
    let remedies = Adviser::new(&project, &layer).advise(&need).remedies;
    let [remedy @ Remedy::DocBookXsl { release, .. }] = &remedies[..] else { panic!("not one") };
    for wrong in ["ns", "a&b"] {
        let wrong = Remedy::DocBookXsl { folder: files.path(wrong), release: release.clone() };
        assert!(wrong.apply(&mut project).is_err());
    }
    remedy.apply(&mut project).unwrap();
    let once = std::fs::read(files.path("home/catalog.xml")).unwrap();
    remedy.apply(&mut project).unwrap();
    assert_eq!(std::fs::read(files.path("home/catalog.xml")).unwrap(), once);
    assert_eq!(load(&project), Ok(()));
    assert!(!project.is_changed());
}

#[test]
fn a_variable_that_nothing_declares_needs_a_value() {
    let text = sheet("<xsl:template match='/'><xsl:value-of select='$release'/></xsl:template>");
    let files = Files::new(&[("s.xsl", &text), ("a.xml", "<a/>")]);
    let project = Project::open(files.root());
    let url = file_url(&files.path("s.xsl")).unwrap();
    let stages = vec![Stylesheet::load(&url, &project.loader(files.root())).unwrap()];
    let source = read(&project, &files, "a.xml").tree;
    let error = Transformation::new(stages, source, Options::default()).update().err().unwrap();
    assert_eq!(Need::of(error.diagnostic()), Some(Need::Parameter("release".into())));
}

#[test]
fn many_missing_images_are_one_cause_with_the_folders_that_have_them() {
    let missing = |reference: &str| {
        let error = Error::new(ErrorKind::Io, format!("cannot find {reference}"));
        error.with_code(code::MISSING_ASSET).with_missing(|file| file.address = reference.into())
    };
    let references = ["img/a.png", "img/b.svg", "own.png", "img/c.png", "img/d.png", "too.png"];
    let named = name_causes(references.map(|it| missing(it).into()).into(), None, |_| true);
    assert_eq!(
        Vec::from_iter(named.iter().map(|problem| &problem.message)),
        [
            "cannot find img/a.png, nor 3 more of that folder",
            "cannot find own.png",
            "cannot find too.png"
        ]
    );

    let files =
        Files::repository(&[("src/png/a.png", ""), ("src/svg/b.svg", ""), ("x/y/z/a.png", "")]);
    let project = Project::open(files.root());
    let need = Need::Images(references.map(String::from).into());
    let remedies = Adviser::new(&project, &files.path("book.xml")).advise(&need).remedies;
    assert_eq!(remedies[0].title(&project), "Look in src/png, src/svg");
}
