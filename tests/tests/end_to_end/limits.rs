//! Input without end is refused by every command, with a message and an ordinary status.

use crate::sandbox::{Sandbox, root_sheet};

fn assert_refused(document: &str, cause: &str) {
    let sandbox = Sandbox::new(&[("a.xml", document), ("s.xsl", &root_sheet(""))]);
    for command in ["transform --xinclude s.xsl", "live --xinclude s.xsl", "publish -o site"] {
        sandbox.run(&format!("{command} a.xml")).assert_failed(6, cause);
    }
    let ran = sandbox.run("validate a.xml");
    assert!(ran.status == 1 && ran.stdout.starts_with("a.xml:1:") && ran.stdout.contains(cause));
}

#[test]
fn deep_nesting() {
    assert_refused(&("<a>".repeat(200_000) + &"</a>".repeat(200_000)), "nested more than");
}

#[test]
fn an_entity_that_multiplies() {
    let level = |n: u32| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10));
    let seed = "x".repeat(5000);
    let levels = (1..=11).map(level).collect::<String>();
    let document = format!("<!DOCTYPE a [<!ENTITY e0 '{seed}'>{levels}]><a>&e11;</a>");
    assert_refused(&document, "expand past the limit");
}

#[test]
fn an_include_of_itself() {
    let document = "<a><include xmlns='http://www.w3.org/2001/XInclude' href='a.xml'/></a>";
    assert_refused(document, "leads back to itself");
}

#[test]
fn endless_recursion() {
    let endless = root_sheet("<a><xsl:apply-templates select='.'/></a>");
    let sandbox = Sandbox::new(&[("a.xml", "<a/>"), ("s.xsl", &endless)]);
    for command in ["transform", "live", "publish -o site --stylesheet"] {
        sandbox.run(&format!("{command} s.xsl a.xml")).assert_failed(10, "3000 deep");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_only_if_the_command_line_names_it() {
    let reads = root_sheet("<xsl:copy-of select=\"document('/dev/stdin')\"/>");
    let copies = root_sheet("<xsl:copy-of select='.'/>");
    let sandbox = Sandbox::new(&[("a.xml", "<a/>"), ("s.xsl", &reads)]);
    assert!(sandbox.run("transform s.xsl a.xml").stderr.contains("not a regular file"));
    for name in ["-", "/dev/stdin"] {
        let ran = sandbox.run_with_input(&format!("transform {name} a.xml"), &copies);
        assert_eq!(ran.succeeded().stdout, "<a/>");
    }
}
