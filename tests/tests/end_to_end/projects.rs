//! Chapters within their books, `recto.ron`, and what is said when a project lacks something.

use crate::sandbox::{Sandbox, root_sheet};

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";
const SVG: &str = "<svg xmlns='http://www.w3.org/2000/svg'/>";

fn book(includes: &[&str]) -> String {
    let includes = includes.iter().map(|href| format!("\n<xi:include href='{href}'/>"));
    format!("<book {XI}><title>B</title>{}</book>", includes.collect::<String>())
}

fn chapter(id: &str, text: &str) -> String {
    format!("<chapter id='{id}' {XI}><title>C</title><para>{text}</para></chapter>")
}

fn figure(fileref: &str) -> String {
    format!(
        "<mediaobject><imageobject><imagedata fileref='{fileref}'/></imageobject></mediaobject>"
    )
}

fn lines(text: &str) -> Vec<&str> {
    text.lines().collect()
}

#[test]
fn a_chapter_has_its_books_entities_and_ids_and_only_its_own_problems() {
    let main = "<!DOCTYPE book [<!ENTITY product 'Tea'><!ENTITY one SYSTEM 'in/one.xml'>
        <!ENTITY two SYSTEM 'in/two.xml'><!ENTITY note SYSTEM 'note.xml'>]>
        <book><title>B</title>&one;&two;</book>";
    let sandbox = Sandbox::new(&[
        ("book.xml", main),
        (
            "in/one.xml",
            "<chapter id='one'><title>&product;</title><para><xref linkend='two'/></para></chapter>",
        ),
        ("in/two.xml", "<chapter id='two'><title>T</title>&note;</chapter>"),
        ("note.xml", "<para><xref linkend='nowhere'/></para>"),
    ]);
    assert_eq!(sandbox.run("validate in/one.xml").succeeded().stdout, "");
    for files in ["in/two.xml", "note.xml", "book.xml", "book.xml in/one.xml in/two.xml note.xml"] {
        let ran = sandbox.run(&format!("validate {files}"));
        let expected = ["note.xml:1:13: linkend refers to the missing ID \"nowhere\""];
        assert_eq!((ran.status, lines(&ran.stdout)), (1, expected.into()), "{files}");
    }
    sandbox.run("publish in/one.xml -o site").assert_failed(6, "a part of book.xml");

    sandbox.write("note.xml", "<para>");
    assert!(sandbox.run("validate in/one.xml").stdout.starts_with("note.xml:1:"));
}

#[test]
fn main_names_one_of_several_books() {
    let sandbox = Sandbox::new(&[
        ("a.xml", &book(&["one.xml", "two.xml"])),
        ("b.xml", &book(&["one.xml"])),
        ("one.xml", &chapter("one", "<xref linkend='two'/>")),
        ("two.xml", &chapter("two", "")),
    ]);
    let ran = sandbox.run("validate one.xml").succeeded();
    assert!(ran.stderr.contains("2 documents, and is checked in a.xml"), "{}", ran.stderr);
    assert_eq!(sandbox.run("validate --main b.xml one.xml").status, 1);
    assert_eq!(sandbox.run("validate --main one.xml one.xml").status, 1);
    sandbox.run("validate --main b.xml two.xml").assert_failed(6, "two.xml is no part of b.xml");
    sandbox.write("recto.ron", r#"(version: 1, main: ["b.xml"])"#);
    assert_eq!(sandbox.run("validate one.xml").status, 1);
}

#[test]
fn a_missing_variant_of_the_dtd_is_named_once_for_all_the_files_that_need_it() {
    let doctype = |root: &str| {
        format!(
            "<!DOCTYPE {root} PUBLIC '-//Acme//DTD DocBook XML V4.5-Based Variant//EN' 'dtd/acme.dtd'>"
        )
    };
    let sandbox = Sandbox::new(&[
        ("book.xml", &(doctype("book") + &book(&["in/one.xml"]))),
        ("in/one.xml", &(doctype("chapter") + &chapter("one", "&product; <acme>&product;</acme>"))),
    ]);
    for file in ["book.xml", "in/one.xml"] {
        let ran = sandbox.run(&format!("validate {file}"));
        let [line] = lines(&ran.stdout)[..] else { panic!("{}", ran.stdout) };
        assert!(
            line.contains("dtd/acme.dtd")
                && line.ends_with("(4 more problems may follow from this)"),
            "{line}"
        );
        assert_eq!(ran.status, 1);
    }
    let ran = sandbox.run("publish book.xml -o site");
    ran.assert_failed(6, "acme.dtd");
    assert!(!ran.stderr.contains("is not declared"), "{}", ran.stderr);
}

#[test]
fn a_missing_file_hides_only_the_problems_that_may_follow_from_it() {
    let article = "<!DOCTYPE article [<!ENTITY % e SYSTEM 'made.ent'>%e;]><article><title>T</title>
        <para>Version &version; <xref linkend='none'/></para></article>";
    let sandbox = Sandbox::new(&[
        (".git/HEAD", ""),
        ("man/a.xml", article),
        ("build/made.ent", "<!ENTITY version '7'>"),
        ("book.xml", &book(&["gone.xml", "two.xml"])),
        ("two.xml", &chapter("two", "<xref linkend='gone'/><emphasys/>")),
    ]);
    let ran = sandbox.run("validate man/a.xml");
    let [cause, own] = lines(&ran.stdout)[..] else { panic!("{}", ran.stdout) };
    assert!(cause.contains("made.ent") && own.contains("missing ID"), "{}", ran.stdout);
    assert_eq!(
        ran.stderr,
        r#"help: made.ent is missing. In recto.ron, try search_path: ["build"]"#
    );
    assert_eq!(lines(&sandbox.run("validate --path build man/a.xml").stdout), [own]);

    for file in ["book.xml", "two.xml"] {
        let ran = sandbox.run(&format!("validate {file}"));
        let [cause, own] = lines(&ran.stdout)[..] else { panic!("{}", ran.stdout) };
        assert!(
            cause.starts_with("book.xml:2:1: cannot read") && cause.contains("(1 more"),
            "{cause}"
        );
        assert!(own.contains("<emphasys>"), "{own}");
    }
}

#[test]
fn recto_ron_gives_the_presentation_the_parameters_and_the_schema() {
    let settings = r#"(version: 1, parameters: {"a": "A", "b": "B"},
        presentations: [(stylesheet: "xsl/web.xsl", expressions: {"b": "1 + 1"}),
                        (name: "Plain", stylesheet: "xsl/web.xsl")],
        schemas: [(schema: "house.rnc", under: "doc")])"#;
    let sandbox = Sandbox::new(&[
        ("recto.ron", settings),
        ("house.rnc", "element memo { text }"),
        ("xsl/web.xsl", &root_sheet("<html><xsl:value-of select='concat($a, $b)'/></html>")),
        ("doc/a.xml", "<memo/>"),
        (
            "doc/a.recto.ron",
            r#"(version: 1, presentations: [(name: "Own", stylesheet: "../xsl/web.xsl", parameters: {"a": "own"})])"#,
        ),
    ]);
    for (options, text) in [
        ("", "A2"),
        (" --stringparam b given", "Agiven"),
        (" --presentation Plain", "AB"),
        (" --presentation Own", "ownB"),
        (" --stylesheet xsl/web.xsl", "AB"),
    ] {
        sandbox.run(&format!("publish doc/a.xml -o site{options}")).succeeded();
        assert_eq!(sandbox.read("site/index.html").trim(), format!("<html>{text}</html>"));
    }
    sandbox
        .run("publish doc/a.xml -o site --presentation X")
        .assert_failed(1, "Own, web.xsl, Plain");
    sandbox.run("validate doc/a.xml").succeeded();

    sandbox.write("recto.ron", "(version: 1)");
    let ran = sandbox.run("publish doc/a.xml -o site --stylesheet xsl/web.xsl");
    ran.assert_failed(10, "--stringparam a VALUE");
    sandbox.write("recto.ron", "(version: 1,\n run: \"make\")");
    sandbox.run("validate doc/a.xml").assert_failed(1, "recto.ron:2:");
}

#[test]
fn a_site_has_its_images_whichever_folder_their_names_start_from() {
    let plain = root_sheet(
        "<html><xsl:for-each select='//@fileref'><img src='{.}'/></xsl:for-each></html>",
    );
    for fileref in ["art/pic.svg", "../art/pic.svg", "own.svg", "listed.svg"] {
        let sandbox = Sandbox::new(&[
            ("recto.ron", r#"(version: 1, image_folders: ["far/svg"])"#),
            ("main.xml", &book(&["parts/one.xml"])),
            ("parts/one.xml", &chapter("one", &figure(fileref))),
            ("plain.xsl", &plain),
            ("art/pic.svg", SVG),
            ("parts/own.svg", SVG),
            ("far/svg/listed.svg", SVG),
        ]);
        for (sheet, site) in [("builtin:article", "a"), ("plain.xsl", "b")] {
            let ran = sandbox.run(&format!("publish main.xml --stylesheet {sheet} -o {site}"));
            assert_eq!(ran.succeeded().stderr, "", "{fileref} by {sheet}");
            let page = sandbox.read(&format!("{site}/index.html"));
            let source = page.split("src=\"").nth(1).unwrap().split('"').next().unwrap();
            assert!(!source.starts_with(".."), "{source}");
            let url = recto_engine::Url::from_directory_path(sandbox.path(site)).unwrap();
            let image = url.join(source).unwrap().to_file_path().unwrap();
            assert_eq!(std::fs::read_to_string(image).unwrap(), SVG, "{fileref} by {sheet}");
        }
    }
}

#[test]
fn a_missing_folder_of_images_is_named_once() {
    let figures: String = (0..5).map(|number| figure(&format!("{number}.svg"))).collect();
    let sandbox = Sandbox::new(&[(".git/HEAD", ""), ("xml/a.xml", &chapter("a", &figures))]);
    (0..5).for_each(|number| sandbox.write(&format!("images/src/{number}.svg"), SVG));
    assert_eq!(
        lines(&sandbox.run("publish xml/a.xml -o site").succeeded().stderr),
        [
            "index.html: cannot find 0.svg, nor 4 more of that folder",
            r#"help: 5 images are missing. In recto.ron, try image_folders: ["images/src"]"#
        ]
    );
}
