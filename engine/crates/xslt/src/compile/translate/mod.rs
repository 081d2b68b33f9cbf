//! From a stylesheet's elements to declarations. This file has what all of its parts share.

mod declarations;
mod frames;
mod instructions;
mod literal;

use ecow::EcoString;

use super::instruction::Site;
use super::{Callee, XSLT_NAMESPACE, XsltFunction, advice, dialect, xslt_name};
use crate::compile::Pattern;
pub use declarations::{DECLARATIONS, compile, is_declaration};
use frames::Frames;
pub use instructions::is_instruction;
pub use literal::{Alias, read_alias};
use recto_tree::{Code, Error, ErrorKind, Result, code};
use recto_tree::{Name, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank, is_space};
use recto_xml::Parsed;
use recto_xpath::Faults::WhenEvaluated;
use recto_xpath::{Call, Expr, Function};

/// How deeply the elements of one declaration may nest.
const MAX_NESTING: usize = 256;

struct Compiler<'a> {
    parsed: &'a Parsed,
    tree: &'a Tree,
    aliases: &'a [Alias],
    /// The declaration's nodes in document order. A node's site is `first_site` plus its index.
    nodes: Vec<NodeId>,
    first_site: Site,
    frames: Frames,
    inherited: Inherited,
    nesting: usize,
    /// Counts the instructions so far that can have an effect besides their output.
    effects: usize,
    in_function: bool,
}

/// What an element takes from those around it.
#[derive(Clone, Default)]
struct Inherited {
    preserves_space: bool,
    is_forwards_compatible: bool,
    excluded: Vec<&'static str>,
    extensions: Vec<&'static str>,
}

enum Child {
    Element(NodeId),
    Text(NodeId, EcoString),
}

impl<'a> Compiler<'a> {
    fn site(&self, node: NodeId) -> Site {
        let order = self.tree.order(node);
        let index = self.nodes.partition_point(|&other| self.tree.order(other) < order);
        Site(self.first_site.0 + index as u32)
    }

    /// Runs `compile` with the settings and the variable scope of `element`'s content.
    fn inside<T>(
        &mut self,
        element: NodeId,
        compile: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("a stylesheet's elements nest more than {MAX_NESTING} deep");
            return Err(Error::new(ErrorKind::Limit, message).at(self.parsed.location(element)));
        }
        let tree = self.tree;
        let has_settings = tree.attributes(element).any(|a| !tree.name(a).uri().is_empty());
        let outer = has_settings.then(|| self.inherited.clone());
        if has_settings {
            self.inherit_from(element, XSLT_NAMESPACE)?;
        }
        self.nesting += 1;
        let result = compile(self);
        self.nesting -= 1;
        if let Some(outer) = outer {
            self.inherited = outer;
        }
        result
    }

    /// Takes on the settings of an element, whose attributes for them are in `namespace`.
    fn inherit_from(&mut self, element: NodeId, namespace: &str) -> Result<()> {
        let tree = self.tree;
        if let Some(space) = tree.attribute_in(element, XML_NAMESPACE, "space") {
            self.inherited.preserves_space = space == "preserve";
        }
        if let Some(version) = tree.attribute_in(element, namespace, "version") {
            self.inherited.is_forwards_compatible = recto_xpath::string_to_number(version) != 1.0;
        }
        for attribute in ["exclude-result-prefixes", "extension-element-prefixes"] {
            for prefix in words(tree.attribute_in(element, namespace, attribute)) {
                match tree.scope(element).uri(if prefix == "#default" { "" } else { prefix }) {
                    Some(uri) => {
                        self.inherited.excluded.push(uri);
                        if attribute.starts_with("extension") {
                            self.inherited.extensions.push(uri);
                        }
                    }
                    None if prefix == "#default" || self.inherited.is_forwards_compatible => {}
                    None => {
                        let is_extension = attribute.starts_with("extension");
                        let code = if is_extension {
                            code::EXTENSION_PREFIX
                        } else {
                            code::EXCLUDED_PREFIX
                        };
                        let message =
                            format!("the prefix `{prefix}` in {attribute} is not declared");
                        return Err(self.error(code, element, message));
                    }
                }
            }
        }
        Ok(())
    }

    /// The children that count. As in libxslt, blank text is dropped even if only a comment parts it
    /// from other text.
    fn children(&self, element: NodeId) -> Vec<Child> {
        let tree = self.tree;
        let keeps_space =
            self.inherited.preserves_space || xslt_name(tree, element) == Some("text");
        let mut children = Vec::new();
        for node in tree.children(element) {
            match (tree.kind(node), children.last_mut()) {
                (NodeKind::Element, _) => children.push(Child::Element(node)),
                (NodeKind::Text, _) if !keeps_space && is_blank(tree.text(node)) => {}
                (NodeKind::Text, Some(Child::Text(_, text))) => text.push_str(tree.text(node)),
                (NodeKind::Text, _) => children.push(Child::Text(node, tree.text(node).into())),
                _ => {}
            }
        }

        children
    }

    /// The children of an element that may hold only the XSLT elements named in `allowed`.
    fn only(&self, element: NodeId, allowed: &[&str]) -> Result<Vec<(&'static str, NodeId)>> {
        let mut found = Vec::new();
        for child in self.children(element) {
            let (node, what) = match child {
                Child::Text(_, text) if is_blank(&text) => continue,
                Child::Text(node, _) => (node, "text"),
                Child::Element(node) => (node, self.tree.name(node).qualified()),
            };
            match xslt_name(self.tree, node).filter(|name| allowed.contains(name)) {
                Some(name) => found.push((name, node)),
                None if self.inherited.is_forwards_compatible => {}
                None => {
                    let message = format!("{what} is not allowed in {}", self.tree.name(element));
                    let error = self.error(code::STYLESHEET_STRUCTURE, node, message);
                    return Err(advice::on_element(error, self.tree.name(node), allowed));
                }
            }
        }
        Ok(found)
    }

    fn required(&self, element: NodeId, attribute: &str) -> Result<&'a str> {
        self.tree.attribute(element, attribute).ok_or_else(|| {
            let message = format!("{} needs a `{attribute}` attribute", self.tree.name(element));
            let error = self.error(code::STYLESHEET_STRUCTURE, element, message);
            advice::on_missing_attribute(error, self.tree, element, &[attribute])
        })
    }

    fn qname(&self, element: NodeId, text: &str) -> Result<Name> {
        let text = text.trim_matches(is_space);
        self.tree.scope(element).attribute_name(text).ok_or_else(|| {
            let is_qname = recto_tree::split_qname(text).is_some();
            let code = if is_qname { code::STYLESHEET_PREFIX } else { code::STYLESHEET_VALUE };
            self.error(
                code,
                element,
                format!("`{text}` is not a name, or its prefix is not declared"),
            )
        })
    }

    fn name(&self, element: NodeId) -> Result<Name> {
        self.qname(element, self.required(element, "name")?)
    }

    /// An attribute that is a QName, or `Name::NONE` if it is absent.
    fn optional_name(&self, element: NodeId, attribute: &str) -> Result<Name> {
        match self.tree.attribute(element, attribute).map(|text| self.qname(element, text)) {
            Some(Err(_)) if self.inherited.is_forwards_compatible => Ok(Name::NONE),
            name => name.unwrap_or(Ok(Name::NONE)),
        }
    }

    fn attribute_sets(&mut self, element: NodeId, namespace: &str) -> Result<Box<[Name]>> {
        let names = self.tree.attribute_in(element, namespace, "use-attribute-sets");
        self.effects += usize::from(names.is_some());
        words(names).map(|name| self.qname(element, name)).collect()
    }

    fn is_yes(&self, element: NodeId, attribute: &str) -> bool {
        self.tree.attribute(element, attribute) == Some("yes")
    }

    fn select(&mut self, element: NodeId, attribute: &str) -> Result<Expr> {
        let text = self.required(element, attribute)?;
        self.expr(element, text)
    }

    fn expr(&mut self, element: NodeId, text: &str) -> Result<Expr> {
        let scope = self.tree.scope(element);
        let expr =
            match recto_xpath::parse_with(text, scope, &mut self.frames, dialect(WhenEvaluated)) {
                Ok(expr) => expr,
                // A later version's syntax is an error only if it is evaluated.
                Err(error) if self.inherited.is_forwards_compatible => Expr::fault(&error),
                Err(error) => return Err(error.at(self.parsed.location(element))),
            };
        if expr.may_read_context_node() {
            self.frames.mark_reading_node();
        }
        // Only functions with a prefix matter here, and few expressions have one.
        if text.contains(':') {
            expr.walk(&mut |inner| {
                let Expr::Call(call) = inner else { return };
                let Callee::Xslt(function) = Callee::of(call) else { return };
                if function == XsltFunction::Extension || function.is_dynamic() {
                    self.effects += 1;
                }
            });
        }
        Ok(expr)
    }

    fn pattern(&mut self, element: NodeId, attribute: &str) -> Result<Option<Pattern>> {
        let Some(text) = self.tree.attribute(element, attribute) else { return Ok(None) };
        let scope = self.tree.scope(element);
        let pattern = Pattern::parse(text, scope, &mut self.frames);
        pattern.map(Some).map_err(|error| error.at(self.parsed.location(element)))
    }

    fn call(&self, element: NodeId, function: Function, name: Name, arguments: Vec<Expr>) -> Expr {
        let arguments = arguments.into();
        let scope = self.tree.scope(element);
        let visible = Box::default();
        Expr::Call(Box::new(Call { function, name, arguments, scope, literal_name: None, visible }))
    }

    fn error(&self, code: Code, node: NodeId, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Stylesheet, message).with_code(code).at(self.parsed.location(node))
    }
}

fn words(list: Option<&str>) -> impl Iterator<Item = &str> {
    list.unwrap_or("").split(is_space).filter(|word| !word.is_empty())
}
