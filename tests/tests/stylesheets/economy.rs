//! How the work of `builtin:article` grows, in the engine's steps.

use recto_tree::Edit;
use recto_xslt::Mode;

use super::*;

struct Live {
    transformation: Transformation,
    source: Tree,
}

impl Live {
    fn new(content: &str) -> Self {
        let source = parsed(&format!("<article>{content}</article>"));
        let mut options = Options::default();
        options.mode = Mode::Live;
        let sheet = compiled("builtin:article");
        let mut transformation = Transformation::new(vec![sheet], source.clone(), options);
        transformation.update().unwrap();
        Self { transformation, source }
    }

    fn node(&self, path: &str) -> NodeId {
        recto_xpath::select(&self.source, NodeId::ROOT, path, Scope::EMPTY).unwrap()[0]
    }

    /// The steps that the edit takes. Its result must be that of a fresh run.
    fn cost(&mut self, edit: Edit) -> u64 {
        let before = self.transformation.steps();
        self.source.apply(&edit);
        self.transformation.edit(&[edit]);
        self.transformation.update().unwrap();
        let sheets = self.transformation.stylesheets().cloned().collect();
        let mut fresh = Transformation::new(sheets, self.source.clone(), Options::default());
        fresh.update().unwrap();
        let page = |run: &Transformation| run.outputs().next().unwrap().serialize().unwrap();
        assert!(page(&fresh) == page(&self.transformation));
        self.transformation.steps() - before
    }

    fn set_text(&mut self, path: &str, text: &str) -> u64 {
        self.cost(Edit::Text { node: self.node(path), text: text.into() })
    }

    fn insert_before(&mut self, path: &str, xml: &str) -> u64 {
        let before = self.node(path);
        let new = parsed(xml);
        let subtree = self.source.adopt(new.subtree(new.document_element().unwrap()));
        let parent = self.source.parent(before).unwrap();
        self.cost(Edit::Insert { parent, before: Some(before), subtree })
    }
}

#[test]
fn tall_entries_take_linear_time_and_a_key_among_them_constant() {
    // Each row is reached from the one above, so the table falls into no independent bands.
    let [small, large] = [50, 400].map(|count| {
        let rows = "<row><entry morerows='1'>a</entry></row>".repeat(count);
        let mut live = Live::new(&format!(
            "<tgroup cols='3'><tbody><row><entry/><entry morerows='1'/></row>{rows}</tbody></tgroup>"
        ));
        (live.transformation.steps(), live.set_text("//row[20]/entry/text()", "ab"))
    });
    assert!(large.0 < 9 * small.0 && large.1 <= small.1, "{small:?} {large:?}");
}

#[test]
fn a_key_in_an_index_term_leaves_the_other_groups_alone() {
    let [small, large] = [50, 500].map(|count| {
        let term =
            |n| format!("<para><indexterm><primary>pg_{n:03}_x</primary></indexterm></para>");
        let mut live = Live::new(&((0..count).map(term).collect::<String>() + "<index/>"));
        let cost = live.set_text("//para[25]//text()", "pg_024_xyz");
        live.set_text("//para[1]//text()", "other");
        cost
    });
    assert!(large <= 2 * small, "{small} {large}");
}

#[test]
fn renumbering_a_section_leaves_its_content_alone() {
    let [short, long] = [10, 600].map(|count| {
        let section =
            format!("<section><title>S</title>{}</section>", "<para>p</para>".repeat(count));
        Live::new(&section.repeat(10)).insert_before("//section", "<section/>")
    });
    assert!(long <= 2 * short, "{short} {long}");
}

#[test]
fn a_new_paragraph_leaves_the_references_to_its_section_alone() {
    let [few, many] = [10, 600].map(|count| {
        let references = "<para><xref linkend='s'/></para>".repeat(count);
        let paragraphs = "<para>p</para>".repeat(20);
        let mut live = Live::new(&format!(
            "{references}<section id='s'><title>S</title>{paragraphs}</section>"
        ));
        live.insert_before("//section/para", "<para/>")
    });
    assert!(many <= 2 * few, "{few} {many}");
}
