//! `recto transform`.

use crate::sandbox::{Sandbox, root_sheet, sheet};

const COPY: &str = "<xsl:copy-of select='.'/>";

#[test]
fn parameters_reach_every_stage() {
    let stage = sheet(
        "<xsl:param name='n'/><xsl:param name='s'/><xsl:template match='/'>\
         <r><xsl:value-of select='concat(., $n, $s)'/></r></xsl:template>",
    );
    let sandbox = Sandbox::new(&[("s.xsl", &stage)]);
    let command = "transform --param n -1+3 --stringparam s -'\" --nonet s.xsl - --then s.xsl";
    assert_eq!(
        sandbox.run_with_input(command, "<a>x</a>").succeeded().stdout,
        "<r>x2-'\"2-'\"</r>"
    );
}

#[test]
fn includes_and_dtds_are_read_on_request() {
    let sandbox = Sandbox::new(&[
        ("s.xsl", &root_sheet("<xsl:value-of select='concat(a/@b, a)'/>")),
        ("dtds/a.dtd", "<!ATTLIST a b CDATA 'default'>"),
        ("part.xml", "<p>part</p>"),
        (
            "a.xml",
            "<!DOCTYPE a SYSTEM 'a.dtd'>\
             <a><include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/></a>",
        ),
    ]);
    let result =
        |options| sandbox.run(&format!("transform {options} s.xsl a.xml")).succeeded().stdout;
    assert_eq!(result("--path none:dtds"), "default");
    assert_eq!(result("--path dtds --novalid --xinclude"), "part");
    std::fs::remove_file(sandbox.path("part.xml")).unwrap();
    sandbox.run("transform --xinclude s.xsl a.xml").assert_failed(6, "part.xml");
}

#[test]
fn an_include_in_a_stylesheet_is_part_of_its_result() {
    let include = "<include xmlns=\"http://www.w3.org/2001/XInclude\" href=\"a.xml\"/>";
    let sandbox = Sandbox::new(&[("s.xsl", &root_sheet(include)), ("a.xml", "<a/>")]);
    let ran = sandbox.run("transform --xinclude --xinclude s.xsl a.xml").succeeded();
    assert_eq!(ran.stdout, include);
}

#[test]
fn further_documents_go_beside_the_output() {
    let body = "<exsl:document href='a/one.txt' method='text'>1\
        <exsl:document href='two words.txt' method='text'>2</exsl:document></exsl:document><main/>";
    let sandbox = Sandbox::new(&[("s.xsl", &root_sheet(body)), ("a.xml", "<a/>")]);
    sandbox.run("transform --nowrite s.xsl a.xml").assert_failed(9, "--nowrite");
    assert_eq!(sandbox.list(""), ["a.xml", "s.xsl"]);
    sandbox.run("transform -o out/main.xml s.xsl a.xml").succeeded();
    assert_eq!(sandbox.list("out"), ["a/one.txt", "main.xml", "two words.txt"]);
    assert_eq!(sandbox.read("out/a/one.txt"), "1");
}

#[test]
fn each_failure_has_the_status_of_xsltproc_and_a_place() {
    let sandbox = Sandbox::new(&[
        ("a.xml", "<a/>"),
        ("broken.xml", "<a>\n</b>"),
        ("copy.xsl", &root_sheet(COPY)),
        ("wrong.xsl", &root_sheet("<xsl:value-of select='1 +'/>")),
        ("imports.xsl", &sheet("<xsl:import href='none.xsl'/>")),
        ("calls.xsl", &root_sheet("<xsl:call-template name='none'/>")),
        ("counts.xsl", &root_sheet("<xsl:value-of select='count(1)'/>")),
        ("endless.xsl", &root_sheet("<a><xsl:apply-templates select='.'/></a>")),
        ("stop.xsl", &root_sheet("<xsl:message terminate='yes'>enough</xsl:message>")),
    ]);
    for (arguments, status, message) in [
        ("copy.xsl a.xml --output", 1, "<FILE>"),
        ("--no-such copy.xsl a.xml", 3, "--no-such"),
        ("none.xsl a.xml", 4, "none.xsl"),
        ("broken.xml a.xml", 4, "broken.xml:2:"),
        ("wrong.xsl a.xml", 5, "wrong.xsl:2:"),
        ("imports.xsl a.xml", 5, "imports.xsl:2:"),
        ("calls.xsl a.xml", 9, "calls.xsl:2:"),
        ("counts.xsl a.xml", 10, "counts.xsl:2:"),
        ("copy.xsl broken.xml", 6, "broken.xml:2:"),
        ("--maxdepth 50 endless.xsl a.xml", 10, "endless.xsl:2:"),
        ("stop.xsl a.xml", 10, "enough"),
        ("-o a.xml/inside copy.xsl a.xml", 11, "inside"),
    ] {
        sandbox.run(&format!("transform {arguments}")).assert_failed(status, message);
    }
}

#[test]
fn messages_timing_and_the_profile_stay_off_standard_output() {
    let body = "<xsl:message>note</xsl:message><xsl:value-of select='date:date-time()'/>";
    let sandbox = Sandbox::new(&[("s.xsl", &root_sheet(body)), ("a.xml", "<a/>")]);
    let ran = sandbox.run("transform --timing --profile s.xsl a.xml").succeeded();
    assert_eq!(ran.stdout, "1970-01-02T00:00:00Z");
    for expected in ["note", "Transforming took", "s.xsl:2:"] {
        assert!(ran.stderr.contains(expected), "{}", ran.stderr);
    }
}

#[test]
fn the_manual_covers_each_command() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run("transfrom s.xsl a.xml").assert_failed(1, "'transform'");
    sandbox.run("man pages").succeeded();
    assert!(sandbox.read("pages/recto-transform.1").contains("stringparam"));
    assert!(sandbox.run("completions bash").succeeded().stdout.contains("--watch"));
}
