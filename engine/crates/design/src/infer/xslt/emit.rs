//! Builds the pieces that every inferred stylesheet has.

use super::model::{Element, Module, Node, XSLT, xsl};
use crate::infer::examples::corpus::Corpus;
use crate::infer::outline::TargetElement;
use recto_tree::{Name, Scope};

/// A stylesheet of `templates`, with the examples' namespaces and output method.
pub fn stylesheet(corpus: &Corpus, templates: Vec<Element>) -> Module {
    let Corpus { sources, targets, examples, .. } = corpus;
    let in_targets = targets
        .elements(targets.roots[0])
        .map(|top| targets[top].scope)
        .fold(Scope::EMPTY, Scope::overlaid);
    // The sources' prefixes are needed only by paths, and must not leak into the result.
    let read = sources.prefixes.iter().map(|(prefix, uri)| (&**prefix, &**uri));
    let read: Vec<(&str, &str)> =
        read.filter(|&(prefix, _)| in_targets.uri(prefix).is_none()).collect();
    let mut top = xsl("stylesheet").with("version", "1.0");
    top.scope = Some(
        Scope::new([("xsl", XSLT)]).overlaid(in_targets).overlaid(Scope::new(read.iter().copied())),
    );
    if !read.is_empty() {
        top.set(
            "exclude-result-prefixes",
            read.iter().map(|binding| binding.0).collect::<Vec<_>>().join(" "),
        );
    }
    let declarations = std::iter::once(examples[0].target.output()).chain(templates);
    Module::new(top.with_children(declarations.map(Node::from)))
}

/// The literal result element or instruction that makes `target_element`, still without content.
pub fn element(target_element: &TargetElement) -> Element {
    Element {
        scope: (target_element.name.uri() != XSLT).then_some(target_element.scope),
        ..Element::new(target_element.name)
    }
}

/// Gives `element` an attribute whose value `content` makes.
pub fn add_attribute(element: &mut Element, name: Name, content: Vec<Node>) {
    match content.as_slice() {
        [] => element.attributes.push((name, String::new())),
        [Node::Element(text)] if text.is("text") => {
            element.attributes.push((name, escape_braces(&text.text())))
        }
        // `xsl:attribute` would add to the result, and not to the instruction.
        _ if element.is_xslt() => {
            element.attributes.extend(super::syntax::value_template(&content).map(|v| (name, v)))
        }
        _ => element.children.push(attribute(name, content).into()),
    }
}

pub fn attribute(name: Name, content: Vec<Node>) -> Element {
    xsl("attribute").with("name", name.qualified()).with_children(content)
}

pub fn text(text: &str) -> Node {
    xsl("text").with_children([Node::Text(text.into())]).into()
}

pub fn value_of(select: impl Into<String>) -> Node {
    xsl("value-of").with("select", select).into()
}

pub fn escape_braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// Unwraps each `xsl:text` that is its parent's only content and has no white space to protect.
pub fn tidy(template: &mut Element) {
    template.walk_mut(&mut |element| {
        if let [Node::Element(only)] = element.children.as_slice()
            && only.is("text")
            && !element.is("template")
            && only.text().trim() == only.text()
        {
            element.children = only.children.clone();
        }
    });
}
