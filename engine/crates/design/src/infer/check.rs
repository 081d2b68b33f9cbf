//! Runs stylesheets with the engine, and compares what they give with a target.

use url::Url;

use super::Example;
use super::examples::corpus::excerpt;
use super::outline::normalize_space;
use recto_tree::{Error, ErrorKind, Result};
use recto_tree::{ExpandedName, NodeId, NodeKind, Tree};
use recto_xml::Loader;
use recto_xslt::{Options, OutputId, Stylesheet, Transformation};

/// The name that errors give to a stylesheet that is in no file.
const UNSAVED: &str = "builtin:/inferred.xsl";

/// Compiles the text of an inferred stylesheet.
pub fn compile(text: &str, loader: &Loader) -> Result<Stylesheet> {
    let url = unsaved()?;
    Stylesheet::from_parsed(&url, loader.parse(text, &url)?, loader)
}

pub fn unsaved() -> Result<Url> {
    Url::parse(UNSAVED).map_err(|error| Error::new(ErrorKind::Io, error.to_string()))
}

/// The main result of a stylesheet.
pub fn run(stylesheet: &Stylesheet, source: &Tree) -> Result<Tree> {
    let mut transformation =
        Transformation::new(vec![stylesheet.clone()], source.clone(), Options::default());
    transformation.update()?;
    let main = transformation.outputs().into_iter().find(|output| output.id == OutputId::MAIN);
    Ok(main.map(|output| output.tree.clone()).unwrap_or_default())
}

/// Whether the stylesheet in `text` gives each example's target.
pub fn check_examples(text: &str, examples: &[Example], loader: &Loader) -> Result<()> {
    let stylesheet = compile(text, loader)?;
    for Example { source, target } in examples {
        if let Some((difference, node)) =
            first_difference(&run(&stylesheet, &source.tree)?, target.tree())
        {
            let message = format!("the stylesheet gives {difference}");
            return Err(Error::new(ErrorKind::Transform, message).at(target.location(node)));
        }
    }
    Ok(())
}

/// Where two trees first differ, in words and as a node of `wanted`. White space counts only
/// inside text, so that indentation does not.
pub fn first_difference(got: &Tree, wanted: &Tree) -> Option<(String, NodeId)> {
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    add_events(got, NodeId::ROOT, &mut ours);
    add_events(wanted, NodeId::ROOT, &mut theirs);
    // Both lists end with the root's `End`, so neither can be a proper prefix of the other.
    let index = ours.iter().zip(&theirs).position(|(a, b)| a.0 != b.0)?;
    let ours = &ours[index];
    let theirs = &theirs[index];
    Some((format!("{} in place of {}", describe(got, ours), describe(wanted, theirs)), theirs.1))
}

/// A tree as a flat list, which is simple to compare.
#[derive(PartialEq)]
enum Event {
    Start(NodeKind, ExpandedName),
    Attribute(ExpandedName, String),
    Text(String),
    End,
}

fn add_events(tree: &Tree, node: NodeId, events: &mut Vec<(Event, NodeId)>) {
    events.push((Event::Start(tree.kind(node), tree.name(node).expanded()), node));
    let mut attributes: Vec<NodeId> = tree.attributes(node).collect();
    attributes.sort_by_key(|&attribute| tree.name(attribute).expanded());
    events.extend(
        attributes
            .into_iter()
            .map(|id| (Event::Attribute(tree.name(id).expanded(), tree.text(id).into()), id)),
    );
    let mut text = tree.text(node).to_owned();
    let mut last = node;
    // The final `None` flushes the text after the last element.
    for child in tree.children(node).map(Some).chain([None]) {
        if let Some(child) = child.filter(|&child| tree.kind(child) == NodeKind::Text) {
            text.push_str(tree.text(child));
            last = child;
            continue;
        }
        let words = normalize_space(&std::mem::take(&mut text));
        events.extend((!words.is_empty()).then_some((Event::Text(words), last)));
        child.into_iter().for_each(|child| add_events(tree, child, events));
    }
    events.push((Event::End, node));
}

fn describe(tree: &Tree, (event, node): &(Event, NodeId)) -> String {
    let name = tree.name(*node);
    match event {
        Event::Start(NodeKind::Element, _) => format!("<{name}>"),
        Event::Start(..) => "a comment or instruction".into(),
        Event::Attribute(_, value) => format!("{name}={}", excerpt(value)),
        Event::Text(text) => excerpt(text),
        Event::End if tree.is_element(*node) => format!("</{name}>"),
        Event::End => "the end".into(),
    }
}
