//! Literal result elements, namespace aliases and attribute value templates.

use ecow::EcoString;

use super::Compiler;
use crate::compile::XSLT_NAMESPACE;
use crate::compile::instruction::{Action, ElementAction, NodeName};
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{Name, NodeId, Scope};
use recto_xml::Parsed;
use recto_xpath::{Expr, Function};

/// `xsl:namespace-alias`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alias {
    literal_uri: &'static str,
    result_uri: &'static str,
}

pub fn read_alias(parsed: &Parsed, element: NodeId) -> Result<Alias> {
    let uri = |attribute: &str| {
        let scope = parsed.tree.scope(element);
        let uri = match parsed.tree.attribute(element, attribute) {
            Some("#default") => Some(scope.uri("").unwrap_or("")),
            prefix => prefix.and_then(|prefix| scope.uri(prefix)),
        };
        let message = format!("xsl:namespace-alias needs a declared prefix in `{attribute}`");
        uri.ok_or_else(|| {
            Error::new(ErrorKind::Stylesheet, message)
                .with_code(code::ALIAS_PREFIX)
                .at(parsed.location(element))
        })
    };
    Ok(Alias { literal_uri: uri("stylesheet-prefix")?, result_uri: uri("result-prefix")? })
}

impl Compiler<'_> {
    pub(super) fn literal_element(&mut self, element: NodeId) -> Result<Action> {
        let tree = self.tree;
        let mut attributes = Vec::new();
        for attribute in tree.attributes(element) {
            let name = tree.name(attribute);
            if name.uri() != XSLT_NAMESPACE {
                let name = if name.uri().is_empty() { name } else { self.aliased(name) };
                attributes.push((name, self.value_template(element, tree.text(attribute))?));
            }
        }
        let is_copied =
            |uri: &str| uri != XSLT_NAMESPACE && !self.inherited.excluded.contains(&uri);
        let bindings = tree.scope(element).bindings().iter().filter(|binding| is_copied(binding.1));
        let scope = Scope::new(bindings.map(|&(prefix, uri)| (prefix, self.result_uri(uri))));
        Ok(Action::Element(Box::new(ElementAction {
            name: NodeName::Fixed(self.aliased(tree.name(element))),
            scope,
            attribute_sets: self.attribute_sets(element, XSLT_NAMESPACE)?,
            attributes: attributes.into(),
            content: self.content(element)?,
        })))
    }

    pub(super) fn optional_template(
        &mut self,
        element: NodeId,
        attribute: &str,
    ) -> Result<Option<Expr>> {
        let text = self.tree.attribute(element, attribute);
        text.map(|text| self.value_template(element, text)).transpose()
    }

    /// Compiles an attribute value template to an expression whose string is its value.
    pub(super) fn value_template(&mut self, element: NodeId, text: &str) -> Result<Expr> {
        let mut parts = Vec::new();
        let mut literal = EcoString::new();
        let mut rest = text;
        while let Some(at) = rest.find(['{', '}']) {
            let brace = &rest[at..=at];
            let after = &rest[at + 1..];
            literal.push_str(&rest[..at]);
            if let Some(after_twin) = after.strip_prefix(brace) {
                literal.push_str(brace);
                rest = after_twin;
                continue;
            }
            let end = closing_brace(after).filter(|_| brace == "{").ok_or_else(|| {
                let code = if brace == "{" { code::UNCLOSED_BRACE } else { code::UNOPENED_BRACE };
                self.error(
                    code,
                    element,
                    format!(
                        "`{brace}` has no partner in \"{text}\"; double it to mean the character"
                    ),
                )
            })?;
            if !literal.is_empty() {
                parts.push(Expr::Literal(std::mem::take(&mut literal)));
            }
            parts.push(self.expr(element, &after[..end])?);
            rest = &after[end + 1..];
        }
        literal.push_str(rest);
        if !literal.is_empty() || parts.is_empty() {
            parts.push(Expr::Literal(literal));
        }
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => self.call(element, Function::Concat, Name::plain("concat"), parts),
        })
    }

    fn result_uri(&self, uri: &'static str) -> &'static str {
        self.aliases
            .iter()
            .rfind(|alias| alias.literal_uri == uri)
            .map_or(uri, |alias| alias.result_uri)
    }

    fn aliased(&self, name: Name) -> Name {
        match self.result_uri(name.uri()) {
            uri if uri == name.uri() => name,
            "" => Name::plain(name.local()),
            uri => Name::new(name.prefix(), name.local(), uri),
        }
    }
}

/// The first `}` that is not inside a string literal.
fn closing_brace(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if byte == open => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'}'
    })
}
