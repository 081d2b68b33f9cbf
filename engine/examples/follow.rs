// Transforms a document, changes its title, and prints the patches that follow.

use recto_engine::{Edit, Loader, Mode, NodeId, Options, Stylesheet, Transformation, Url};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let loader = Loader::new();
    let sheet = Stylesheet::load(&loader.resolve("builtin:article", None)?, &loader)?;
    let xml = "<article><title>Draft</title><para>Some text.</para></article>";
    let source = loader.parse(xml, &Url::parse("file:///article.xml")?)?.tree;

    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut transformation = Transformation::new(vec![sheet], source, options);
    transformation.update()?;

    let source = transformation.source();
    let mut node = NodeId::ROOT;
    while let Some(first) = source.children(node).next() {
        node = first;
    }
    transformation.edit(&[Edit::Text { node, text: "Final".into() }]);
    for (_, patch) in transformation.update()?.patches {
        println!("{patch:?}");
    }

    for output in transformation.outputs() {
        assert!(String::from_utf8(output.serialize()?)?.contains("<title>Final</title>"));
    }
    Ok(())
}
