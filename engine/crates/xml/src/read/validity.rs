//! XML's validity constraints that rest on how a document is spelled. The tree does not show that,
//! so no validator of trees can check them.

use super::build::View;
use super::expand::Instance;
use super::lexical::{attributes, tag_name};
use super::store::Store;
use super::syntax::Kind;
use crate::dtd::{AttributeType, ContentModel, Dtd, ValueContext};
use recto_tree::{Error, ErrorKind, NodeId, NodeKind, Tree, is_blank};
use rustc_hash::FxHashMap;

const STANDALONE: &str = "which a document with standalone=\"yes\" cannot leave to an external DTD";

/// An element, with the declarations that apply to it.
struct Declared<'a> {
    node: NodeId,
    tag: &'a str,
    dtd: &'a Dtd,
    is_standalone: bool,
}

impl Store {
    /// The violations in the documents of `view` that have a DTD as their schema.
    pub fn spelling_violations(&self, view: &View) -> Vec<Error> {
        let tree = &view.tree;
        let mut models = FxHashMap::default();
        let mut violations = Vec::new();
        for node in tree.descendants(NodeId::ROOT).filter(|&node| tree.is_element(node)) {
            let instance = view.origin(node);
            let document = self[instance.usage].document;
            let body = &self[document].body;
            if !body.dtd.is_schema() {
                continue;
            }
            let tag = self.syntax.spelling(instance.piece);
            let element = Declared { node, tag, dtd: &body.dtd, is_standalone: body.is_standalone };
            let name = tag_name(tag);
            let model =
                models.entry((document, name)).or_insert_with(|| body.dtd.element(name)?.content());
            let content =
                model.as_ref().and_then(|model| self.content_fault(view, &element, model));
            let in_tag = element.attribute_faults(tree).into_iter().map(|fault| (instance, fault));
            violations.extend(in_tag.chain(content).map(|(place, message)| {
                Error::new(ErrorKind::Validity, message).at(self.locate(place, 0))
            }));
        }
        violations
    }

    fn content_fault(
        &self,
        view: &View,
        element: &Declared,
        model: &ContentModel,
    ) -> Option<(Instance, String)> {
        let tree = &view.tree;
        let instance = view.origin(element.node);
        let name = tag_name(element.tag);
        if *model == ContentModel::Empty {
            let hides_content = self.syntax[instance.piece].first.is_some()
                && tree.first_child(element.node).is_none();
            let message = || format!("<{name}> must be empty, without even a reference");
            return hides_content.then(|| (instance, message()));
        }
        let ContentModel::Children(_) = model else { return None };
        let mut spaces = tree
            .children(element.node)
            .filter(|&child| tree.kind(child) == NodeKind::Text && is_blank(tree.text(child)))
            .flat_map(|text| view.instances(text).iter().copied())
            .peekable();
        if element.is_standalone && !element.dtd.internal.elements.contains(name) {
            let message = format!("the space in <{name}> is to be ignored, {STANDALONE}");
            return spaces.peek().map(|&space| (space, message));
        }
        // An empty section makes no text, so only the pieces have it.
        let written =
            self.syntax.children(instance.piece).map(|piece| Instance { piece, ..instance });
        let mut empty = written.filter(|inner| self.syntax[inner.piece].span.is_empty());
        let escaped = spaces.find(|space| {
            self.syntax[space.piece].kind == Kind::Cdata
                || self.syntax.spelling(space.piece).contains('&')
        });
        let message =
            format!("<{name}> holds only elements: no CDATA section or character reference");
        Some((escaped.or_else(|| empty.next())?, message))
    }
}

impl Declared<'_> {
    fn attribute_faults(&self, tree: &Tree) -> Vec<String> {
        let element = tag_name(self.tag);
        let Some(declarations) = self.dtd.element(element) else { return Vec::new() };
        let mut faults = Vec::new();
        // This binding is in every scope, so the tree does not tell where it is written.
        if attributes(self.tag).any(|written| written.name == "xmlns:xml")
            && declarations.attribute("xmlns:xml").is_none()
        {
            faults.push(format!("<{element}> has no attribute xmlns:xml"));
        }
        for attribute in tree.attributes(self.node) {
            let name = tree.name(attribute).qualified();
            let Some(declaration) = declarations.attribute(name) else { continue };
            let value = tree.text(attribute);
            let is_token = declaration.kind != AttributeType::Cdata;
            if is_token && value.contains(['\t', '\n', '\r']) {
                faults.push(format!("only plain spaces may separate the words of {name}"));
            }
            if declaration.kind == AttributeType::Id && value.contains(':') {
                faults.push(format!("the ID \"{value}\" cannot have a colon in it"));
            }
            if !self.is_standalone
                || self.dtd.internal.attributes.contains(&(element.into(), name.into()))
            {
                continue;
            }
            match attributes(self.tag).find(|written| written.name == name) {
                None => faults.push(format!("{name} gets its default value, {STANDALONE}")),
                Some(written)
                    if self.undeclared_value(&self.tag[written.value.clone()]) != value =>
                {
                    faults.push(format!("the spaces in {name} are to be removed, {STANDALONE}"));
                }
                Some(_) => {}
            }
        }
        faults
    }

    /// What an attribute that is written like this would mean without its declaration.
    fn undeclared_value(&self, written: &str) -> ecow::EcoString {
        // The same value has been expanded within the limits already.
        let mut budget = usize::MAX;
        let mut context =
            ValueContext { dtd: self.dtd, budget: &mut budget, undeclared: Vec::new() };
        context.normalize(written, &AttributeType::Cdata).unwrap_or_default()
    }
}
