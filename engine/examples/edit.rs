// Edits a document from its page, as Recto's editor does: finds where a character of the result
// came from, changes the source there, and lets the transformation follow.

use recto_engine::{
    Document, Loader, Mode, NodeId, Options, Origin, OutputId, Stylesheet, Transformation, Url,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let loader = Loader::new();
    let xml = "<article>\n  <para role='a'>Fish &amp; chips.</para>\n</article>\n";
    let mut document = Document::from_text(xml, &Url::parse("file:///menu.xml")?, &loader)?;

    let sheet = Stylesheet::load(&loader.resolve("builtin:article", None)?, &loader)?;
    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut transformation = Transformation::new(vec![sheet], document.tree().clone(), options);
    transformation.update()?;

    let page = transformation.outputs().next().ok_or("there is no result")?.tree;
    let (text, at) = find(page, NodeId::ROOT, "chips").ok_or("the page lacks the word")?;
    let origin = Origin::of_text(&mut transformation, OutputId::MAIN, text, at);
    let Some(Origin::Copied { node, offset }) = origin else {
        return Err("the stylesheet made that word".into());
    };

    document.splice(node, offset..offset + "chips".len(), "rice")?;
    transformation.edit(&document.take_edits());
    println!("{:?}", transformation.update()?.patches);
    assert_eq!(document.text(), xml.replace("chips", "rice"));

    document.undo();
    transformation.edit(&document.take_edits());
    println!("{:?}", transformation.update()?.patches);
    assert_eq!(document.text(), xml);
    Ok(())
}

/// The first text node at or below `node` that has `word`, and the word's offset in it.
fn find(tree: &recto_engine::Tree, node: NodeId, word: &str) -> Option<(NodeId, usize)> {
    let here = tree.text(node).find(word).map(|at| (node, at));
    here.or_else(|| tree.children(node).find_map(|child| find(tree, child, word)))
}
