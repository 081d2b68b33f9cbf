//! `recto transform` on the command lines that builds write for `xsltproc`.

use crate::sandbox::{RECTO, Ran, Sandbox, root_sheet, sheet};

const TEXT: &str = "<xsl:value-of select='.'/>";

fn sandbox(body: &str) -> Sandbox {
    Sandbox::new(&[("s.xsl", &root_sheet(body)), ("a.xml", "<a>A</a>"), ("b.xml", "<b>B</b>")])
}

fn result(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.run(&format!("transform {arguments}")).succeeded().stdout
}

#[cfg(unix)]
#[test]
fn under_the_name_xsltproc_it_transforms() {
    let sandbox = sandbox(TEXT);
    let link = sandbox.path("xsltproc");
    std::os::unix::fs::symlink(RECTO, &link).unwrap();
    let run = |arguments| Ran::from(sandbox.command(&link, arguments).output().unwrap());
    assert_eq!(run("-nonet s.xsl a.xml").succeeded().stdout, "A");
    assert!(run("--version").succeeded().stdout.contains("libxslt 10135"));
    run("--no-such").assert_failed(3, "--no-such");
    sandbox.run("transform").assert_failed(1, "Usage");
}

#[test]
fn long_options_take_one_dash_but_their_values_stay_as_they_are() {
    let sandbox = sandbox("<xsl:value-of select='concat($p, $q)'/>");
    let options = "-nonet -norman -stringparam p -nonet -param q -1 -output out -maxvars 9 -huge";
    result(&sandbox, &format!("{options} -maxparserdepth 9 -nodict -repeat s.xsl a.xml"));
    assert_eq!(sandbox.read("out").trim(), "-nonet-1");
    assert!(result(&sandbox, "-version").contains("libxslt"));
    assert!(result(&sandbox, "-dumpextensions").contains("{http://exslt.org/crypto}md5"));
}

#[test]
fn a_stylesheet_alone_is_only_checked() {
    let sandbox = sandbox(TEXT);
    sandbox.write("wrong.xsl", &sheet("<xsl:import href='none.xsl'/>"));
    assert_eq!(result(&sandbox, "--nonet s.xsl"), "");
    sandbox.run("transform none.xsl").assert_failed(4, "none.xsl");
    sandbox.run("transform wrong.xsl").assert_failed(5, "none.xsl");
    sandbox.run("transform a.xml").assert_failed(5, "a.xml:1:");
}

#[test]
fn each_document_is_transformed_even_after_one_fails() {
    let sandbox = sandbox(TEXT);
    assert_eq!(result(&sandbox, "s.xsl a.xml b.xml"), "A\nB");
    for files in ["none.xml a.xml b.xml", "a.xml none.xml b.xml"] {
        let ran = sandbox.run(&format!("transform s.xsl {files}"));
        ran.assert_failed(6, "none.xml");
        assert_eq!(ran.stdout, "A\nB");
    }
}

#[test]
fn a_document_may_name_its_stylesheet() {
    let sandbox = sandbox(TEXT);
    let link = |href: &str| format!("<?xml-stylesheet type='text/xsl' href='{href}'?>");
    let css = "<?xml-stylesheet type='text/css' href='a.css'?>";
    sandbox.write("sub/d.xml", &format!("{css}{}<d>D</d>", link("../s.xsl")));
    assert_eq!(result(&sandbox, "sub/d.xml"), "D");
    let piped = sandbox.run_with_input("transform -", &format!("{}<d>D</d>", link("s.xsl")));
    assert_eq!(piped.succeeded().stdout, "D");
    let embedded = root_sheet("inside").replacen("version", "id='own' version", 1);
    sandbox.write("e.xml", &format!("{}<e>{embedded}</e>", link("#own")));
    assert_eq!(result(&sandbox, "e.xml"), "inside");
    sandbox.write("lost.xml", &format!("{}<d/>", link("none.xsl")));
    sandbox.run("transform lost.xml").assert_failed(5, "none.xsl");
}

#[test]
fn documents_may_be_html_or_in_another_encoding() {
    let sandbox = sandbox(TEXT);
    let write = |name: &str, bytes: &[u8]| std::fs::write(sandbox.path(name), bytes).unwrap();
    write("k.xml", b"<?xml version='1.0' encoding='UTF-8'?><a>\xD1</a>");
    assert_eq!(result(&sandbox, "--encoding KOI8-R s.xsl k.xml"), "я");
    sandbox.run("transform --encoding none s.xsl k.xml").assert_failed(6, "\"none\"");

    sandbox.write("h.xsl", &root_sheet("<xsl:value-of select='html/body/p[2]'/>"));
    write(
        "meta.html",
        b"<META HTTP-EQUIV=Content-Type content='text/html; charset=KOI8-R'><p>1<p>\xD1",
    );
    write("latin.html", b"<P>1<P>\xE9&nbsp;x");
    write("utf8.html", "<p>1<p>é".as_bytes());
    assert_eq!(result(&sandbox, "--html h.xsl meta.html latin.html utf8.html"), "я\né\u{A0}x\né");
}

#[test]
fn default_attributes_catalogs_and_includes_follow_their_options() {
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='a.xml'/>";
    let sandbox = sandbox("<xsl:value-of select='concat(d/@b, d)'/>");
    sandbox.write("dtd/d.dtd", "<!ATTLIST d b CDATA 'default '><!ENTITY e 'entity'>");
    sandbox.write("d.xml", "<!DOCTYPE d SYSTEM 'dtd/d.dtd'><d>&e;</d>");
    assert_eq!(result(&sandbox, "--nodtdattr s.xsl d.xml"), "entity");
    let trace = sandbox.run("transform --load-trace s.xsl d.xml").succeeded().stderr;
    assert_eq!(trace.matches("Loaded URL=\"").count(), 3, "{trace}");
    assert!(trace.contains("d.dtd\" ID="), "{trace}");

    sandbox.write("dtd/catalog", "PUBLIC '-//D//DTD' d.dtd");
    sandbox.write("p.xml", "<!DOCTYPE d PUBLIC '-//D//DTD' 'none.dtd'><d>&e;</d>");
    let mut command = sandbox.command(RECTO, "transform --catalogs s.xsl p.xml");
    let ran = Ran::from(command.env("SGML_CATALOG_FILES", "dtd/catalog").output().unwrap());
    assert_eq!(ran.succeeded().stdout, "default entity");

    sandbox.write("i.xsl", &root_sheet(include));
    assert!(result(&sandbox, "--xincludestyle i.xsl b.xml").contains(">A</a>"));
}

#[test]
fn writing_can_be_kept_to_a_folder_or_to_those_that_exist() {
    let sandbox = sandbox("<exsl:document href='{$to}' method='text'>x</exsl:document>");
    let run = |options: &str, to: &str| {
        sandbox.run(&format!("transform {options} --stringparam to {to} s.xsl a.xml"))
    };
    run("--nomkdir", "out/x").assert_failed(9, "--nomkdir");
    for outside in ["x", "outer/x", "out/../x"] {
        run("--writesubtree out", outside).assert_failed(9, "--writesubtree");
    }
    assert_eq!(sandbox.list(""), ["a.xml", "b.xml", "s.xsl"]);
    run("--writesubtree out", "out/deep/x").succeeded();
    run("--nomkdir", "out/y").succeeded();
    assert_eq!(sandbox.list("out"), ["deep/x", "y"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("..", sandbox.path("out/up")).unwrap();
        run("--writesubtree out", "out/up/x").assert_failed(9, "--writesubtree");
    }
}

#[test]
fn a_seed_repeats_the_random_numbers() {
    let sandbox = sandbox("<xsl:value-of xmlns:m='http://exslt.org/math' select='m:random()'/>");
    let random = |seed: u8| result(&sandbox, &format!("--seed-rand {seed} s.xsl a.xml"));
    assert_eq!(random(1), random(1));
    assert_ne!(random(1), random(2));
}

#[test]
fn a_stylesheet_can_ask_for_the_file_and_line_of_a_node() {
    let body = "<xsl:value-of xmlns:s='http://icl.com/saxon' \
        select='concat(s:systemId(), s:line-number(//b))'/>";
    let sandbox = sandbox(body);
    sandbox.write("sub/lines.xml", "<a>\n\n<b/></a>");
    assert_eq!(result(&sandbox, "s.xsl sub/lines.xml"), "sub/lines.xml3");
}
