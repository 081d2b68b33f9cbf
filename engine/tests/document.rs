//! The lossless document and origins, as an outside program uses them.

use std::fs;

use recto_engine::{
    Document, ErrorKind, Loader, Mode, NodeId, Options, Origin, OutputId, Stylesheet,
    Transformation, Tree, Url,
};

const MAIN: &[u8] = b"<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- kept -->\r\n\
    <a  x = '1'><b>caf\xe9 &#65;</b><i:include xmlns:i='http://www.w3.org/2001/XInclude' href='c.xml'/></a>\r\n";

const SHEET: &str = "<p xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
    <xsl:for-each select='a/*'><q>No. <xsl:value-of select='substring(., 2)'/></q></xsl:for-each></p>";

struct Files {
    folder: tempfile::TempDir,
    loader: Loader,
}

impl Files {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.xml"), MAIN).unwrap();
        fs::write(folder.path().join("c.xml"), "<c>tea</c>").unwrap();
        fs::write(folder.path().join("s.xsl"), SHEET).unwrap();
        Self { folder, loader: Loader::new().with_xinclude(true) }
    }

    fn url(&self, name: &str) -> Url {
        Url::from_file_path(self.folder.path().join(name)).unwrap()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder.path().join(name)).unwrap()
    }

    fn open(&self) -> Document {
        Document::open(&self.url("a.xml"), &self.loader).unwrap()
    }

    fn transform(&self, document: &Document, mode: Mode) -> Transformation {
        let sheet = Stylesheet::load(&self.url("s.xsl"), &self.loader).unwrap();
        let mut options = Options::default();
        options.mode = mode;
        let mut transformation = Transformation::new(vec![sheet], document.tree().clone(), options);
        transformation.update().unwrap();
        transformation
    }
}

/// The node that these child indexes lead to from the document element.
fn at(tree: &Tree, path: &[usize]) -> NodeId {
    let top = tree.children(NodeId::ROOT).last().unwrap();
    path.iter().fold(top, |node, &index| tree.children(node).nth(index).unwrap())
}

fn result(transformation: &Transformation) -> &Tree {
    transformation.outputs().next().unwrap().tree
}

#[test]
fn saving_changes_only_what_was_edited_in_the_file_that_has_it() {
    let files = Files::new();
    let mut document = files.open();
    document.splice(at(document.tree(), &[1, 0]), 0..0, "<iced> ").unwrap();
    assert!(document.is_modified());
    document.save().unwrap();
    assert!(!document.is_modified());
    assert_eq!(files.bytes("a.xml"), MAIN);
    assert_eq!(files.open().tree().string_value(NodeId::ROOT), "café A<iced> tea");

    document.splice(at(document.tree(), &[0, 0]), 0..1, "C").unwrap();
    document.save().unwrap();
    let changed: Vec<_> =
        files.bytes("a.xml").into_iter().zip(MAIN).filter(|(a, b)| a != *b).collect();
    assert_eq!(changed, [(b'C', &b'c')]);
}

#[test]
fn a_transformation_follows_every_kind_of_edit_and_its_undo() {
    let files = Files::new();
    let mut document = files.open();
    let original = document.text();
    let mut live = files.transform(&document, Mode::Live);
    let mut check = |document: &mut Document, text: &str| {
        live.edit(&document.take_edits());
        live.update().unwrap();
        assert_eq!(result(&live).string_value(NodeId::ROOT), text);
    };
    let top = at(document.tree(), &[]);
    let first = at(document.tree(), &[0]);
    let new = document.insert_xml(top, Some(first), "<n>_one</n>").unwrap();
    check(&mut document, "No. oneNo. afé ANo. ea");
    document.rename(new[0], "m").unwrap();
    document.set_attribute(new[0], "k", Some("v")).unwrap();
    document.remove(first).unwrap();
    check(&mut document, "No. oneNo. ea");
    assert!(document.text().contains("<a  x = '1'><m k="), "{}", document.text());

    while document.undo() {}
    check(&mut document, "No. afé ANo. ea");
    assert_eq!(document.text(), original);
    assert!(document.redo());
    check(&mut document, "No. oneNo. afé ANo. ea");
}

#[test]
fn an_edit_that_cannot_be_made_is_refused_and_changes_nothing() {
    let files = Files::new();
    let mut document = files.open();
    let text = at(document.tree(), &[0, 0]);
    let top = at(document.tree(), &[]);
    let stranger = NodeId::from_index(9999);
    #[allow(clippy::reversed_empty_ranges)]
    let refusals = [
        document.splice(text, 4..4, "inside é"),
        document.splice(text, 2..99, ""),
        document.splice(text, 2..1, ""),
        document.splice(stranger, 0..0, ""),
        document.insert_xml(top, None, "<open>").map(drop),
        document.insert_xml(stranger, None, "<n/>").map(drop),
        document.insert_xml(top, Some(stranger), "<n/>").map(drop),
        document.insert_xml(top, Some(text), "<n/>").map(drop),
        document.rename(top, "not a name"),
        document.set_attribute(text, "k", Some("v")),
        document.remove(top),
    ];
    for (index, refusal) in refusals.into_iter().enumerate() {
        assert_eq!(refusal.map_err(|error| error.kind()), Err(ErrorKind::Request), "{index}");
    }
    assert!(!document.is_modified() && !document.undo() && document.take_edits().is_empty());
}

#[test]
fn a_missing_include_is_a_diagnostic_with_its_place() {
    let files = Files::new();
    fs::remove_file(files.folder.path().join("c.xml")).unwrap();
    let document = files.open();
    let [missing] = &document.diagnostics()[..] else { panic!() };
    assert_eq!(missing.code.as_str(), "missing-part");
    assert_eq!(missing.location(), document.location(at(document.tree(), &[1])).as_ref());
}

#[test]
fn origins_lead_from_the_result_to_the_source() {
    let files = Files::new();
    let document = files.open();
    let mut live = files.transform(&document, Mode::Live);
    let element = at(result(&live), &[1]);
    let text = at(result(&live), &[1, 0]);
    let made = Some(Origin::Generated { context: Some(at(document.tree(), &[1])) });
    let copied = Some(Origin::Copied { node: at(document.tree(), &[1, 0]), offset: 2 });
    assert_eq!(Origin::of_element(&mut live, OutputId::MAIN, element), made);
    assert_eq!(Origin::of_text(&mut live, OutputId::MAIN, text, 0), made);
    assert_eq!(Origin::of_text(&mut live, OutputId::MAIN, text, "No. e".len()), copied);

    assert_eq!(Origin::of_text(&mut live, OutputId::MAIN, text, "No. ea".len()), None);
    assert_eq!(Origin::of_text(&mut live, OutputId::MAIN, element, 0), None);
    assert_eq!(Origin::of_element(&mut live, OutputId::MAIN, NodeId::from_index(9999)), None);
    let mut batch = files.transform(&document, Mode::Batch);
    let text = at(result(&batch), &[1, 0]);
    assert_eq!(Origin::of_text(&mut batch, OutputId::MAIN, text, "No. e".len()), None);
}
