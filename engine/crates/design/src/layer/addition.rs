//! Adds a declaration to a layer, with the namespaces and entities that it needs.

use std::collections::BTreeSet;

use recto_tree::Result;
use recto_xml::scan::{Markup, Tag, declaration_end, scan, word_at};

use super::entities::Entities;
use super::{add_to_root, point, root_of};
use crate::sources::Buffer;

/// A declaration on its way into a layer.
pub struct Addition {
    text: String,
    indentation: String,
    comment: Option<&'static str>,
    namespaces: Vec<UsedNamespace>,
    entities: Entities,
}

/// A binding that a declaration inherits in its own module, and so needs in the layer too.
struct UsedNamespace {
    prefix: String,
    uri: String,
    /// Whether its elements are extension instructions.
    is_extension: bool,
}

impl Addition {
    /// `text` stands for `original`, whose module declares `entities`.
    pub fn new(
        original: Tag,
        text: String,
        comment: Option<&'static str>,
        entities: Entities,
    ) -> Self {
        let namespaces = namespaces_used(original, &entities.expand(&text));
        Self { text, indentation: original.indentation().into(), comment, namespaces, entities }
    }

    /// `known` are the layer's own entities.
    pub fn write(mut self, layer: &mut Buffer, known: &Entities) -> Result<()> {
        for (name, value) in self.entities.used_in(&self.text) {
            match known.get(&name) {
                // The layer means something else by this name, so the value is spelled out.
                Some(other) if other != value => {
                    let spelled = self.entities.expand(&value).replace('"', "&quot;");
                    self.text = self.text.replace(&format!("&{name};"), &spelled);
                }
                Some(_) => {}
                None => declare_entity(layer, &name, &value)?,
            }
        }
        let mut rebound = Vec::new();
        for UsedNamespace { prefix, uri, is_extension } in &self.namespaces {
            let attribute = format!("xmlns:{prefix}");
            let attribute = attribute.trim_end_matches(':');
            match root_of(layer)?.namespace(prefix).or(prefix.is_empty().then_some("")) {
                Some(bound) if bound == uri => {}
                // The layer binds the prefix to another namespace, so the copy binds it for itself.
                Some(_) => {
                    self.text.insert_str(
                        word_at(&self.text, 1).end,
                        &format!(r#" {attribute}="{uri}""#),
                    );
                    rebound.extend(Some(prefix.as_str()).filter(|prefix| !prefix.is_empty()));
                }
                None => {
                    add_to_root(layer, attribute, uri)?;
                    add_to_root(layer, "exclude-result-prefixes", prefix)?;
                }
            }
            if *is_extension {
                add_to_root(layer, "extension-element-prefixes", prefix)?;
            }
        }
        exclude_from_result(&mut self.text, &rebound);
        // The original's own indentation is kept: white space inside literal text is output.
        let Self { text, indentation, comment, .. } = self;
        let comment =
            comment.map(|comment| format!("{indentation}<!-- {comment} -->\n")).unwrap_or_default();
        let end = layer.text()[..root_of(layer)?.content.end].trim_end().len();
        layer.replace(point(end), &format!("\n\n{comment}{indentation}{text}"));
        Ok(())
    }
}

/// Keeps prefixes that a declaration binds for itself out of the elements that it makes.
fn exclude_from_result(declaration: &mut String, prefixes: &[&str]) {
    let elements = scan(declaration);
    let markup = Markup { text: declaration, elements: &elements };
    let Some(root) = markup.root().filter(|_| !prefixes.is_empty()) else { return };
    let Some((xsl, _)) = root.name().split_once(':') else { return };
    let name = format!("{xsl}:exclude-result-prefixes");
    let is_literal = |tag: &Tag| tag.name().split_once(':').is_none_or(|(prefix, _)| prefix != xsl);
    let outermost = markup
        .tags()
        .filter(|tag| is_literal(tag) && tag.ancestors_or_self().filter(is_literal).count() == 1);
    let list = prefixes.join(" ");
    let insertion = |tag: Tag| match tag.value_range(&name) {
        Some(value) => (value.end, format!(" {list}")),
        None => (tag.name.end, format!(r#" {name}="{list}""#)),
    };
    for (at, text) in outermost.rev().map(insertion).collect::<Vec<_>>() {
        declaration.insert_str(at, &text);
    }
}

fn namespaces_used(tag: Tag, text: &str) -> Vec<UsedNamespace> {
    let Some(root) = tag.parent_tag() else { return Vec::new() };
    let extensions = root.attribute("extension-element-prefixes").unwrap_or_default();
    // Any word before a colon may be a prefix, in a name or an expression. One too many is
    // harmless.
    let prefixes = text
        .match_indices(':')
        .filter_map(|(at, _)| text[word_at(text, at).start..at].rsplit(':').next());
    let prefixes: BTreeSet<_> = prefixes.chain([""]).collect();
    let is_own =
        |prefix: &str| tag.attribute(format!("xmlns:{prefix}").trim_end_matches(':')).is_some();
    let used = prefixes.into_iter().filter(|prefix| !is_own(prefix)).filter_map(|prefix| {
        let uri = root.namespace(prefix).or(prefix.is_empty().then_some(""))?;
        let is_extension = extensions.split_whitespace().any(|listed| listed == prefix);
        Some(UsedNamespace { prefix: prefix.into(), uri: uri.into(), is_extension })
    });
    used.collect()
}

fn declare_entity(layer: &mut Buffer, name: &str, value: &str) -> Result<()> {
    let root = root_of(layer)?;
    let literal = value.replace("&#", "&#38;#").replace('%', "&#37;").replace('"', "&#34;");
    let declaration = format!("<!ENTITY {name} \"{literal}\">");
    let prolog = &layer.text()[..root.range.start];
    let (at, text) = match prolog.find("<!DOCTYPE").map(|start| declaration_end(prolog, start)) {
        _ if prolog.contains(&declaration) => return Ok(()),
        None => (prolog.len(), format!("<!DOCTYPE {} [\n{declaration}\n]>\n", root.name())),
        Some(end) if prolog[..end].ends_with('[') => (end, format!("\n{declaration}")),
        Some(end) => (end - 1, format!(" [\n{declaration}\n]")),
    };
    layer.replace(point(at), &text);
    Ok(())
}
