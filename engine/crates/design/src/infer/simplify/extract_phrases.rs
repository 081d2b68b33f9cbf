//! Extract: a phrase that the templates repeat becomes a global variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Environment, instruction_namespaces, is_binding, templates_mut};
use crate::infer::xslt::model::{Element, Module, Node};
use crate::infer::xslt::path::quoted;
use crate::infer::xslt::syntax;
use recto_tree::Name;

/// A shorter phrase is easier to read than a reference to it.
const MIN_LETTERS: usize = 8;

pub fn extract_phrases(module: &mut Module, environment: Environment) -> bool {
    let instructions = instruction_namespaces(module);
    let mut order = Vec::new();
    let mut counts = FxHashMap::<String, usize>::default();
    let parents = module
        .templates()
        .flat_map(Element::walk)
        .filter(|parent| holds_content(parent, &instructions));
    for phrase in parents.flat_map(|parent| &parent.children).filter_map(phrase) {
        let count = counts.entry(phrase.clone()).or_default();
        *count += 1;
        order.extend((*count == 2).then_some(phrase));
    }
    // An expression that is computed at run time might name the new variable.
    if order.is_empty() || environment.evaluates(module) {
        return false;
    }
    let mut taken = FxHashSet::default();
    for element in environment.all_elements(module) {
        taken.extend(
            element.get("name").filter(|_| is_binding(element)).map(|name| name.trim().to_owned()),
        );
        let references = syntax::expressions(element).into_iter().flat_map(syntax::references);
        taken.extend(references.map(|(_, name)| name.to_owned()));
    }
    let names: FxHashMap<&String, String> =
        order.iter().map(|phrase| (phrase, name_for(phrase, &mut taken))).collect();

    let top = module.top.name;
    let instruction = |local| Element::new(Name::new(top.prefix(), local, top.uri()));
    for template in templates_mut(module) {
        template.walk_mut(&mut |parent| {
            let is_content = holds_content(parent, &instructions);
            for child in parent.children.iter_mut().filter(|_| is_content) {
                if let Some(name) = phrase(child).and_then(|phrase| names.get(&phrase)) {
                    *child = instruction("value-of").with("select", format!("${name}")).into();
                }
            }
        });
    }
    let declarations = &mut module.top.children;
    let mut place = declarations
        .iter()
        .position(|node| node.element().is_some_and(|element| element.is("template")))
        .unwrap_or(0);
    // The comments just above the first template belong to it.
    while place > 0 && matches!(declarations[place - 1], Node::Misc(_)) {
        place -= 1;
    }
    let variable = |phrase: &String| {
        instruction("variable").with("name", &names[phrase]).with("select", quoted(phrase))
    };
    declarations.splice(place..place, order.iter().map(variable).map(Node::from));
    true
}

/// Whether an element's children are a template. Text beside a comment is left alone, because
/// processors differ on the white space there.
fn holds_content(parent: &Element, instructions: &[&str]) -> bool {
    let takes_content =
        ["template", "if", "when", "otherwise", "for-each", "element", "attribute", "copy"];
    (!instructions.contains(&parent.name.uri()) || takes_content.iter().any(|name| parent.is(name)))
        && !parent.children.iter().any(|child| matches!(child, Node::Misc(_)))
}

/// The text of a node, if it is literal, on one line, and long enough to deserve a name.
fn phrase(node: &Node) -> Option<String> {
    let text = match node {
        Node::Text(text) => text.clone(),
        Node::Element(text)
            if text.is("text") && text.attributes.is_empty() && text.children.len() == 1 =>
        {
            text.text()
        }
        _ => return None,
    };
    (!text.contains('\n') && text.chars().filter(|c| c.is_alphabetic()).count() >= MIN_LETTERS)
        .then_some(text)
}

fn name_for(phrase: &str, taken: &mut FxHashSet<String>) -> String {
    let words = phrase.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    let stem = words.take(3).collect::<Vec<_>>().join("-").to_lowercase();
    let stem = if stem.is_empty() { "phrase".into() } else { stem };
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    std::iter::once(stem.clone())
        .chain(numbered)
        .find(|name| taken.insert(name.clone()))
        .unwrap_or(stem)
}
