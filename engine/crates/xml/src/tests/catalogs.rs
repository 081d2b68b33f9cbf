//! Catalogs lead where libxml2's do.

use super::*;

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

/// The text of a document with this prolog, under the catalogs `first` and `second`. It tells
/// which DTD was found: `a.dtd` or `sub/b.dtd`.
fn found(prolog: &str, files: &[(&str, &str)]) -> String {
    let folder = Folder::new(files);
    folder.write("a.dtd", "<!ENTITY e 'a'>");
    folder.write("sub/b.dtd", "<!ENTITY e 'b'>");
    folder.write("main.xml", format!("{prolog}<d>&e;</d>"));
    let loader = loader().with_catalogs(&[folder.url("first"), folder.url("second")]);
    loader.read(&folder.url("main.xml")).unwrap().tree.string_value(NodeId::ROOT)
}

const DOCTYPE: &str = "<!DOCTYPE d PUBLIC '-//P//DTD D' 'urn:d'>";

#[test]
fn what_an_identifier_maps_to_is_looked_up_as_a_uri() {
    let second = catalog("<rewriteURI uriStartString='urn:shared/' rewritePrefix='sub/'/>");
    for entry in [
        "<system systemId='urn:d' uri='urn:shared/b.dtd'/>",
        "<public publicId='-//P//DTD D' uri='urn:shared/b.dtd'/>",
        "<rewriteSystem systemIdStartString='urn:' rewritePrefix='urn:shared/b.dt'/>",
    ] {
        assert_eq!(found(DOCTYPE, &[("first", &catalog(entry)), ("second", &second)]), "b");
    }
}

#[test]
fn the_case_of_a_host_does_not_matter() {
    let first = catalog(
        "<system systemId='http://Docs.example/D' uri='http://Docs.example/Shared/b.dtd'/>\
         <rewriteURI uriStartString='http://Docs.example/Shared/' rewritePrefix='sub/'/>",
    );
    assert_eq!(found("<!DOCTYPE d SYSTEM 'http://Docs.example/D'>", &[("first", &first)]), "b");
}

#[test]
fn a_catalog_is_asked_for_both_identifiers_before_the_next_is() {
    let public = "<public publicId='-//P//DTD D' uri='a.dtd'/>";
    let system = "<system systemId='urn:d' uri='sub/b.dtd'/>";
    assert_eq!(found(DOCTYPE, &[("first", &catalog(public)), ("second", &catalog(system))]), "a");
    assert_eq!(found(DOCTYPE, &[("first", &catalog(&[public, system].concat()))]), "b");
    let chained = catalog(&format!("<nextCatalog catalog='next'/>{public}"));
    assert_eq!(found(DOCTYPE, &[("first", &chained), ("next", &catalog(system))]), "a");
    let stale = catalog("<public publicId='-//P//DTD D' uri='gone.dtd'/>");
    assert_eq!(found(DOCTYPE, &[("first", &stale), ("second", &catalog(system))]), "b");
}

#[test]
fn delegates_are_tried_as_they_are_written_unless_system_is_preferred() {
    let to_a = catalog("<public publicId='-//P//DTD D' uri='a.dtd'/>");
    let to_b = catalog("<public publicId='-//P//DTD D' uri='sub/b.dtd'/>");
    for (preference, expected) in [("public", "a"), ("system", "b")] {
        let first = catalog(&format!(
            "<group prefer='{preference}'><delegatePublic publicIdStartString='-//' catalog='to-a'/></group>\
             <delegatePublic publicIdStartString='-//P//' catalog='to-b'/>"
        ));
        assert_eq!(
            found(DOCTYPE, &[("first", &first), ("to-a", &to_a), ("to-b", &to_b)]),
            expected
        );
    }
}

#[test]
fn a_public_identifier_may_be_written_as_a_urn() {
    let first = catalog("<public publicId='-//P//DTD D+::1' uri='a.dtd'/>");
    assert_eq!(
        found("<!DOCTYPE d SYSTEM 'urn:publicid:-:P:DTD+D%2B;1'>", &[("first", &first)]),
        "a"
    );
}

#[test]
fn a_document_may_name_a_catalog_of_its_own() {
    let first = catalog("<system systemId='urn:d' uri='a.dtd'/>");
    let own = catalog("<system systemId='urn:d' uri='b.dtd'/>");
    let files = [("first", first.as_str()), ("sub/own", own.as_str())];
    let instruction = "<?oasis-xml-catalog catalog='sub/own'?>";
    assert_eq!(found(&format!("{instruction}{DOCTYPE}"), &files), "b");
    assert_eq!(found(&format!("<!--{instruction}-->{DOCTYPE}"), &files), "a");
}

#[test]
fn an_sgml_catalog_is_read_too() {
    let first = "-- PUBLIC '-//P//DTD D' a.dtd --\nOVERRIDE YES DOCTYPE public a.dtd\ncatalog next";
    let next = "BASE 'sub/' PUBLIC \"-//P//DTD  D\" -- its file -- b.dtd";
    assert_eq!(found(DOCTYPE, &[("first", first), ("next", next)]), "b");
}

#[test]
fn what_is_mapped_to_the_null_device_is_empty() {
    let folder = Folder::new(&[
        ("first", &catalog("<public publicId='-//P//DTD D' uri='file:///dev/null'/>")),
        ("main.xml", &format!("{DOCTYPE}<d/>")),
    ]);
    let parsed = loader().with_catalogs(&[folder.url("first")]).read(&folder.url("main.xml"));
    assert!(parsed.unwrap().warnings.is_empty());
}
