//! `recto publish`.

use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::process::{ChildStderr, ChildStdout, Stdio};

use crate::sandbox::{Running, Sandbox, root_sheet, sheet};

const PUBLISH: &str = "publish doc/a.xml --stylesheet xsl/html/s.xsl -o site";

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// `publish --watch`, while it runs.
struct Watch {
    _process: Running,
    reports: Lines<BufReader<ChildStdout>>,
    errors: Lines<BufReader<ChildStderr>>,
}

impl Watch {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut child = sandbox.start(&format!("{arguments} --watch"), Stdio::piped());
        let reports = BufReader::new(child.stdout.take().unwrap()).lines();
        let errors = BufReader::new(child.stderr.take().unwrap()).lines();
        Self { _process: Running(child), reports, errors }
    }

    #[track_caller]
    fn expect(&mut self, summary: &str) {
        let report = self.reports.next().unwrap().unwrap();
        assert!(report.contains(summary), "no {summary:?} in {report:?}");
    }

    fn expect_error(&mut self, message: &str) {
        assert!(self.errors.any(|line| line.unwrap().contains(message)));
    }
}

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
fn a_site_carries_its_sound_and_video() {
    let document =
        "<article><mediaobject><videoobject><videodata fileref='clip.mp4'/></videoobject>
        </mediaobject><audiodata fileref='../sound.OGG'/></article>";
    let clip = "frame".repeat(30_000);
    let sandbox =
        Sandbox::new(&[("doc/a.xml", document), ("doc/clip.mp4", &clip), ("sound.OGG", "")]);
    let publish = || sandbox.run("publish doc/a.xml -o site").succeeded();
    assert_eq!(publish().stderr, "");
    assert_eq!(sandbox.list("site").join(" "), "article.css assets/sound.OGG clip.mp4 index.html");
    assert!(publish().stdout.contains("wrote 0 of 4"));

    // The length stays, and only the last piece differs.
    let recut = clip[..clip.len() - 1].to_owned() + "!";
    sandbox.write("doc/clip.mp4", &recut);
    assert!(publish().stdout.contains("wrote 1 of 4"));
    assert!(sandbox.read("site/clip.mp4") == recut);
}

#[test]
fn a_listing_has_the_text_of_its_file_and_follows_it() {
    let document = "<programlisting language='python'>
        <textobject> <textdata fileref='hello.py'/> </textobject> </programlisting>";
    let sandbox = Sandbox::new(&[("a.xml", document), ("hello.py", "pass <")]);
    let mut watch = Watch::start(&sandbox, "publish a.xml -o site");
    watch.expect("wrote 2 of 2");
    let listing = "><span class=\"hl-keyword\">pass</span> &lt;</pre>";
    assert!(sandbox.read("site/index.html").contains(listing));
    sandbox.write("hello.py", "changed");
    watch.expect("wrote 1 of 2");
    fs::remove_file(sandbox.path("hello.py")).unwrap();
    watch.expect_error("hello.py");
}

#[test]
fn an_olink_finds_the_nearest_document_of_its_name() {
    let book = |title| {
        format!(
            "<book id='admin'><title>{title}</title><include xmlns='http://www.w3.org/2001/XInclude' href='c.xml'/></book>"
        )
    };
    let chapter = "<chapter id='backup'><title>Backup</title><para id='p'/></chapter>";
    let links = "<article id='me'><para id='here'>
        <olink targetdoc='admin' targetptr='backup'/><olink targetdoc='guide' targetptr='p'>text</olink>
        <olink targetdoc='../faq.xml'/><olink targetdoc='me' targetptr='here'>self</olink>
        <olink targetdoc='admin' targetptr='here'/></para></article>";
    let sandbox = Sandbox::new(&[
        (".git/HEAD", ""),
        ("de/guide.xml", &book("Handbuch")),
        ("de/c.xml", chapter),
        ("en/guide.xml", &book("Guide")),
        ("en/c.xml", chapter),
        ("en/a.xml", links),
        ("faq.xml", "<article><title>FAQ</title></article>"),
    ]);
    let ran = sandbox.run("publish en/a.xml -o site").succeeded();
    assert!(ran.stderr.contains("admin#here") && ran.stderr.matches("olink to").count() == 1);
    let page = sandbox.read("site/index.html");
    for link in [
        "\"../admin/index.html#backup\">Chapter\u{A0}1, “Backup” (<cite>Guide</cite>)<",
        "\"../admin/index.html#p\">text<",
        "\"../faq/index.html\">“FAQ”<",
        "\"#here\">self<",
        "\"olink broken\">[admin#here]<",
    ] {
        assert!(page.contains(link), "no {link} in {page}");
    }
    let split = "--stringparam split 1 --stringparam olink.site https://example.org/%d/v2/";
    sandbox.run(&format!("publish en/a.xml -o site {split}")).succeeded();
    assert!(sandbox.read("site/index.html").contains("https://example.org/admin/v2/backup.html#p"));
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
    let mut watch = Watch::start(&sandbox, PUBLISH);
    watch.expect("wrote 0 of 3");
    sandbox.write("doc/c.xml", "<c id='one'>broken");
    watch.expect_error("c.xml:1:");
    sandbox.write("doc/c.xml", "<c id='one'>newer</c>");
    watch.expect("wrote 1 of 3");
    sandbox.write("doc/a.png", "newer");
    watch.expect("wrote 1 of 3");
    sandbox.write("xsl/html/s.xsl", &sheet("<xsl:import href='new.xsl'/>"));
    watch.expect_error("new.xsl");
    sandbox.write("xsl/html/new.xsl", &sheet(&rules.replace("v1", "v2.0")));
    watch.expect("wrote 2 of 3");
    sandbox.write("doc/a.xml", &book(""));
    watch.expect("wrote 0 of 2 files, removed 1");
    assert_eq!(sandbox.list("site"), ["a.png", "one.html"]);
    assert!(sandbox.read("site/one.html").contains("v2.0 newer"));
}

/// Documents whose text "part" comes from the file `doc/part`, each with that file's content.
fn documents_with_a_part() -> [(String, &'static str); 5] {
    let including =
        |attributes| format!("<html {XI}><xi:include href='part' {attributes}/></html>");
    let with_doctype = |subset| format!("<!DOCTYPE html [{subset}]><html>&e;</html>");
    [
        (including(""), "<p>part</p>"),
        (including("parse='text'"), "part"),
        (including("xpointer='x'"), "<div><p xml:id='x'>part</p></div>"),
        (with_doctype("<!ENTITY e SYSTEM 'part'>"), "<p>part</p>"),
        (with_doctype("<!ENTITY % all SYSTEM 'part'>%all;"), "<!ENTITY e 'part'>"),
    ]
}

#[test]
fn a_missing_part_gives_status_6() {
    for (document, part) in documents_with_a_part() {
        let sandbox = page_sandbox("", &[]);
        sandbox.write("doc/a.xml", &document);
        sandbox.run(PUBLISH).assert_failed(6, "a.xml:1:");
        sandbox.write("doc/part", part);
        sandbox.run(PUBLISH).succeeded();
    }
    let pointing = format!("<xi:include {XI} href='part' xpointer='x'/>");
    let sandbox = page_sandbox(&pointing, &[("doc/part", "<p/>")]);
    sandbox.run(PUBLISH).assert_failed(6, "selects nothing");
}

#[test]
fn a_fallback_or_a_missing_dtd_leaves_nothing_out() {
    let sandbox = page_sandbox("", &[]);
    let include = "<xi:include href='part'><xi:fallback>instead</xi:fallback></xi:include>";
    let document = format!("<!DOCTYPE html SYSTEM 'none.dtd'><html {XI}>{include}</html>");
    sandbox.write("doc/a.xml", &document);
    sandbox.run(PUBLISH).succeeded();
    let mut watch = Watch::start(&sandbox, PUBLISH);
    watch.expect("wrote 0 of 1");
    sandbox.write("doc/part", "<p>part</p>");
    watch.expect("wrote 1 of 1");
    assert!(sandbox.read("site/index.html").contains(">part<"));
}

#[test]
fn watching_leaves_the_site_while_a_part_is_missing() {
    for (document, part) in documents_with_a_part() {
        let sandbox = page_sandbox("", &[("doc/part", part)]);
        sandbox.write("doc/a.xml", &document);
        let mut watch = Watch::start(&sandbox, PUBLISH);
        watch.expect("wrote 1 of 1");
        let page = sandbox.read("site/index.html");
        fs::remove_file(sandbox.path("doc/part")).unwrap();
        watch.expect_error("The site is left as it was");
        assert_eq!(sandbox.read("site/index.html"), page);
        sandbox.write("doc/part", &part.replace("part", "mended"));
        watch.expect("wrote 1 of 1");
        assert!(sandbox.read("site/index.html").contains("mended"));
    }
}

#[test]
fn watching_removes_what_no_page_uses() {
    let sandbox = page_sandbox(
        "<link rel='stylesheet' href='css/s.css'/><img src='a.png'/><img src='../a.png'/>",
        &[
            ("doc/css/s.css", "p { background: url(deep/one.png), url(../b.png) }"),
            ("doc/css/deep/one.png", "one"),
            ("doc/a.png", "a"),
            ("doc/b.png", "b"),
            ("a.png", "outer"),
            ("other/a.png", "other"),
            ("site/mine.png", "not Recto's"),
        ],
    );
    // The copies of an earlier run are removed as well.
    sandbox.run(PUBLISH).succeeded();
    let mut watch = Watch::start(&sandbox, PUBLISH);
    watch.expect("wrote 0 of 6");
    sandbox.write("doc/css/s.css", "p { background: url(../b.png) }");
    watch.expect("wrote 1 of 5 files, removed 1");
    assert!(!sandbox.path("site/css/deep").exists());
    sandbox.write("doc/a.xml", "<html><img src='b.png'/><img src='../other/a.png'/></html>");
    watch.expect("wrote 2 of 3 files, removed 2");
    assert_eq!(sandbox.list("site"), ["assets/a.png", "b.png", "index.html", "mine.png"]);
    assert_eq!(sandbox.read("site/assets/a.png"), "other");
}

#[test]
fn watching_never_removes_an_original() {
    let sandbox = page_sandbox("<img src='a.png'/>", &[("doc/a.png", "a")]);
    let mut watch = Watch::start(&sandbox, &PUBLISH.replace("site", "doc"));
    watch.expect("wrote 1 of 2");
    sandbox.write("doc/a.xml", "<html/>");
    watch.expect("wrote 1 of 1 file in");
    assert_eq!(sandbox.read("doc/a.png"), "a");
}

#[test]
fn watching_survives_the_loss_of_its_folders() {
    let sandbox = page_sandbox("<img src='a.png'/>", &[("doc/a.png", "a")]);
    let page = |text| format!("<html><img src='a.png'/>{text}</html>");
    let mut watch = Watch::start(&sandbox, PUBLISH);
    watch.expect("wrote 2 of 2");
    fs::remove_dir_all(sandbox.path("site")).unwrap();
    sandbox.write("doc/a.xml", &page("one"));
    watch.expect("wrote 2 of 2");
    fs::remove_file(sandbox.path("site/a.png")).unwrap();
    sandbox.write("doc/a.xml", &page("two"));
    watch.expect("wrote 2 of 2");

    fs::rename(sandbox.path("doc"), sandbox.path("old")).unwrap();
    watch.expect_error("The site is left as it was");
    sandbox.write("doc/a.png", "from another branch");
    watch.expect_error("The site is left as it was");
    sandbox.write("doc/a.xml", &page("three"));
    watch.expect("wrote 2 of 2");
    sandbox.write("doc/a.xml", &page("four"));
    watch.expect("wrote 1 of 2");
    assert!(sandbox.read("site/index.html").contains("four"));
}
