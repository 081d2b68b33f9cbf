//! XInclude 1.1 and assemblies, on the command line.

use crate::sandbox::{Sandbox, root_sheet};

const DOCBOOK: &str = "xmlns='http://docbook.org/ns/docbook' version='5.2' \
    xmlns:xi='http://www.w3.org/2001/XInclude'";

#[test]
fn only_the_named_parts_are_published_and_in_their_own_language() {
    let main = format!(
        "<article {DOCBOOK} xml:lang='en'><title>T</title>\
         <programlisting><xi:include href='code.txt' parse='text/plain' fragid='line=1,2'/></programlisting>\
         <xi:include href='de.xml' fragid='n'/></article>"
    );
    let german = format!(
        "<section {DOCBOOK} xml:lang='de'><title>Unwanted</title>\
         <note xml:id='n'><para><quote>Satz</quote></para></note></section>"
    );
    let code = "Unwanted\nsecond\nUnwanted\n";
    let sandbox = Sandbox::new(&[("a.xml", &main), ("de.xml", &german), ("code.txt", code)]);
    assert_eq!(sandbox.run("validate a.xml").succeeded().stdout, "");
    let page = sandbox.run("transform --xinclude builtin:article a.xml").succeeded().stdout;
    assert!(page.contains("second") && !page.contains("Unwanted"), "{page}");
    assert!(page.contains("„Satz“"), "{page}");
}

#[test]
fn a_copied_attribute_is_written_with_its_namespace() {
    let main = format!("<a {DOCBOOK}><xi:include href='b.xml' xmlns:n='urn:n' n:k='v'/></a>");
    let sheet = root_sheet("<xsl:copy-of select='*/*'/>");
    let sandbox = Sandbox::new(&[("a.xml", &main), ("b.xml", "<b/>"), ("s.xsl", &sheet)]);
    let result = sandbox.run("transform --xinclude s.xsl a.xml").succeeded().stdout;
    assert!(result.contains("<b xmlns:n=\"urn:n\" n:k=\"v\"/>"), "{result}");
}

fn assembly(structures: &str, content: &str) -> Sandbox {
    let main = format!(
        "<assembly {DOCBOOK}><resources><resource xml:id='r' href='topic.xml'/></resources>\n\
         {structures}</assembly>"
    );
    let topic = format!("<topic {DOCBOOK}><title>Part</title>\n{content}</topic>");
    let sheet = root_sheet("<html><p><xsl:value-of select='name(*)'/></p></html>");
    Sandbox::new(&[("a.xml", &main), ("topic.xml", &topic), ("s.xsl", &sheet)])
}

fn structure(id: &str, module: &str) -> String {
    format!(
        "<structure xml:id='{id}' renderas='article'><merge><title>Guide {id}</title></merge>\
         <module resourceref='r' {module}/></structure>"
    )
}

#[test]
fn an_assembly_is_published_as_its_document_and_transformed_as_it_is_written() {
    let sandbox =
        assembly(&(structure("one", "") + &structure("two", "")), "<para>The text.</para>");
    for (options, title) in [("", "Guide one"), (" --stringparam structure.id two", "Guide two")] {
        let ran = sandbox.run(&format!("publish a.xml -o site{options}")).succeeded();
        assert_eq!(ran.stderr.contains("only the first structure"), options.is_empty());
        let page = sandbox.read("site/index.html");
        assert!(page.contains(title) && page.contains("The text."), "{page}");
    }
    assert!(sandbox.run("transform --xinclude s.xsl a.xml").stdout.contains("<p>assembly</p>"));
    sandbox.run("publish a.xml -o raw --stylesheet s.xsl --no-assemble").succeeded();
    assert!(sandbox.read("raw/index.html").contains("<p>assembly</p>"));
}

#[test]
fn a_stylesheet_that_is_written_for_assemblies_gets_one_as_it_is_written() {
    let sandbox = assembly(&structure("one", ""), "<para/>");
    let count =
        "<xsl:value-of xmlns:d='http://docbook.org/ns/docbook' select='count(//d:module)'/>";
    sandbox.write("counts.xsl", &root_sheet(&format!("<html><p>{count}</p></html>")));
    sandbox.write("s.xsl", "<transform xmlns='http://www.w3.org/1999/XSL/Transform' version='1.0'><import href='counts.xsl'/></transform>");
    sandbox.run("publish a.xml -o site --stylesheet s.xsl").succeeded();
    assert!(sandbox.read("site/index.html").contains("<p>1</p>"));
}

#[test]
fn an_assembly_is_validated_as_itself_and_as_its_document() {
    let ran = assembly(&structure("one", "rendras='x'"), "<para><xref linkend='none'/></para>")
        .run("validate a.xml");
    let mut places: Vec<&str> = ran.stdout.lines().map(|line| &line[..7]).collect();
    places.dedup();
    assert_eq!((ran.status, places), (1, vec!["a.xml:2", "topic.x"]), "{}", ran.stdout);

    let ran =
        assembly(&structure("one", "chunk='true'"), "<para/>").run("validate a.xml").succeeded();
    assert!(ran.stdout.contains("chunk is not supported"), "{}", ran.stdout);
}
