//! `recto publish`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::sandbox::{Running, Sandbox, root_sheet, sheet};

const PUBLISH: &str = "publish doc/a.xml --stylesheet xsl/html/s.xsl -o site";

/// The stylesheet copies the document, which can therefore be written as the page.
fn page_sandbox(page: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(files);
    sandbox.write("xsl/html/s.xsl", &root_sheet("<xsl:copy-of select='.'/>"));
    sandbox.write("doc/a.xml", &format!("<html>{page}</html>"));
    sandbox
}

#[test]
fn the_default_stylesheet_brings_its_css() {
    let sandbox = Sandbox::new(&[("a.xml", "<article><title>Hello</title></article>")]);
    let ran = sandbox.run("publish a.xml -o site").succeeded();
    assert_eq!(
        (ran.stderr.as_str(), sandbox.list("site").join(" ").as_str()),
        ("", "article.css index.html")
    );
    assert!(sandbox.read("site/index.html").contains("Hello"));
    assert!(sandbox.run("publish a.xml -o site").stdout.contains("wrote 0 of 2 files"));
}

#[test]
fn files_from_outside_are_brought_in() {
    let sandbox = page_sandbox(
        "<link rel='stylesheet' href='css/s.css?v=1'/><img src='pics/é 1.png'/><img src='../x.png'/>\
         <img src='../other/x.png'/><img src='images/note.svg'/><img src='https://example.org/y.png'/>",
        &[
            ("doc/css/s.css", "@import 'more.css'; p { background: url(../../x.png) }"),
            ("doc/css/more.css", "more"),
            ("doc/pics/é 1.png", "inside"),
            ("x.png", "first"),
            ("other/x.png", "second"),
            ("xsl/images/note.svg", "icon"),
        ],
    );
    assert_eq!(sandbox.run(PUBLISH).succeeded().stderr, "");
    assert_eq!(
        sandbox.list("site").join("|"),
        "assets/x-2.png|assets/x.png|css/more.css|css/s.css|images/note.svg|index.html|pics/é 1.png"
    );
    assert_eq!(sandbox.read("site/assets/x-2.png"), "second");
    assert!(sandbox.read("site/css/s.css").contains("url(../assets/x.png)"));
    let page = sandbox.read("site/index.html");
    for link in ["css/s.css?v=1", "assets/x.png", "assets/x-2.png", "https://example.org/y.png"] {
        assert!(page.contains(&format!("\"{link}\"")), "no {link} in {page}");
    }
}

#[test]
fn only_images_and_styles_are_copied() {
    let page = "<img src='secret.txt'/><a href='secret.txt'/><img src='none.png'/>";
    let sandbox = page_sandbox(page, &[("doc/secret.txt", "secret")]);
    let ran = sandbox.run(PUBLISH).succeeded();
    assert_eq!(sandbox.list("site"), ["index.html"]);
    assert!(ran.stderr.contains("is not copied") && ran.stderr.contains("cannot find none.png"));
}

#[test]
fn a_stylesheet_cannot_write_outside_the_folder() {
    let sandbox = Sandbox::new(&[("doc/a.xml", "<a/>")]);
    let absolute = sandbox.path("absolute.html").display().to_string();
    let body: String =
        ["../up.html", &absolute, "a%2F..%2F..%2Fcoded.html", ".git/config", "in/p.html"]
            .map(|href| format!("<exsl:document href='{href}'><html/></exsl:document>"))
            .concat();
    sandbox.write("xsl/html/s.xsl", &root_sheet(&(body + "<html><a href='../up.html#x'/></html>")));
    sandbox.run(PUBLISH).succeeded();
    assert_eq!(
        sandbox.list("").join(" "),
        "doc/a.xml site/absolute.html site/coded.html site/config site/in/p.html site/index.html \
         site/up.html xsl/html/s.xsl"
    );
    assert!(sandbox.read("site/index.html").contains("\"up.html#x\""));
}

#[test]
fn the_last_stage_of_a_pipeline_makes_the_site() {
    let sandbox = page_sandbox("one", &[("xsl/last/a.png", "image")]);
    let last = root_sheet("<html><img src='a.png'/><xsl:value-of select='.'/> two</html>");
    sandbox.write("xsl/last/t.xsl", &last);
    sandbox.run(&format!("{PUBLISH} --then xsl/last/t.xsl")).succeeded();
    assert_eq!(sandbox.list("site"), ["a.png", "index.html"]);
    assert!(sandbox.read("site/index.html").contains("one two"));
}

#[test]
fn a_source_is_never_overwritten() {
    let body = "<exsl:document href='a.xml'><gone/></exsl:document>";
    let sandbox = Sandbox::new(&[("a.xml", "<a/>"), ("s.xsl", &root_sheet(body))]);
    sandbox.run("publish a.xml --stylesheet s.xsl -o .").assert_failed(11, "made from it");
    assert_eq!(sandbox.read("a.xml"), "<a/>");
}

#[cfg(unix)]
#[test]
fn symbolic_links_lead_neither_out_nor_in() {
    let files = [("secret", "secret"), ("site/old", ""), ("out/old", ""), ("doc/sub/b.png", "")];
    let sandbox = page_sandbox("<img src='a.png'/>", &files);
    for (target, link) in
        [("secret", "doc/a.png"), ("secret", "site/index.html"), ("out", "site/sub")]
    {
        std::os::unix::fs::symlink(sandbox.path(target), sandbox.path(link)).unwrap();
    }
    sandbox.run(PUBLISH).succeeded();
    assert_eq!(sandbox.read("secret"), "secret");
    assert!(!sandbox.path("site/a.png").exists());
    sandbox.write("doc/a.xml", "<html><img src='sub/b.png'/></html>");
    sandbox.run(PUBLISH).assert_failed(11, "symbolic link");
    assert_eq!(sandbox.list("out"), ["old"]);
}

#[test]
fn watching_rewrites_only_what_changed() {
    let rules = "<xsl:template match='c'><exsl:document href='{@id}.html'><html>\
        <img src='a.png'/>v1 <xsl:value-of select='.'/></html></exsl:document></xsl:template>";
    let book = |more: &str| {
        format!("<b><include xmlns='http://www.w3.org/2001/XInclude' href='c.xml'/>{more}</b>")
    };
    let sandbox = Sandbox::new(&[
        ("xsl/html/s.xsl", &sheet(rules)),
        ("doc/a.xml", &book("<c id='two'/>")),
        ("doc/c.xml", "<c id='one'>old</c>"),
        ("doc/a.png", "old"),
    ]);
    sandbox.run(PUBLISH).succeeded();
    let mut watch = Running(sandbox.start(&format!("{PUBLISH} --watch"), Stdio::piped()));
    let mut reports = BufReader::new(watch.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut errors = BufReader::new(watch.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut expect = |summary: &str| {
        let report = reports.next().unwrap();
        assert!(report.contains(summary), "{report}");
    };
    expect("wrote 0 of 3");
    sandbox.write("doc/c.xml", "<c id='one'>broken");
    assert!(errors.any(|line| line.contains("c.xml:1:")));
    sandbox.write("doc/c.xml", "<c id='one'>newer</c>");
    expect("wrote 1 of 3");
    sandbox.write("doc/a.png", "newer");
    expect("wrote 1 of 3");
    sandbox.write("xsl/html/s.xsl", &sheet("<xsl:import href='new.xsl'/>"));
    assert!(errors.any(|line| line.contains("new.xsl")));
    sandbox.write("xsl/html/new.xsl", &sheet(&rules.replace("v1", "v2.0")));
    expect("wrote 2 of 3");
    sandbox.write("doc/a.xml", &book(""));
    expect("wrote 0 of 2 files, removed 1");
    assert_eq!(sandbox.list("site"), ["a.png", "one.html"]);
    assert!(sandbox.read("site/one.html").contains("v2.0 newer"));
}
