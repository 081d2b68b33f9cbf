//! Writes into a customization layer: a stylesheet that imports another and overrides parts of it.

mod entities;
mod rivals;

use std::collections::BTreeSet;
use std::ops::Range;

use recto_engine::Result;
use recto_engine::xml::Loader;
use rustc_hash::FxHashMap;

use self::entities::Entities;
use super::markup::{Markup, Tag, declaration_end, scan, word_at};
use super::{Buffer, Declaration, Place, Sources};
use crate::editor::refusal;

/// A layer that changes nothing yet.
pub fn empty(imported: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  {}

</xsl:stylesheet>
"#,
        import(imported)
    )
}

/// The declaration by which a layer that Recto made imports its stylesheet.
pub fn import(imported: &str) -> String {
    format!(r#"<xsl:import href="{}"/>"#, escaped(imported))
}

/// Binds `d` to the document's namespace, for the patterns that are still to be written.
pub fn bind_document(layer: &mut Buffer, namespace: &str) -> Result<()> {
    if namespace.is_empty() || root_of(layer)?.namespace("d").is_some() {
        return Ok(());
    }
    add_to_root(layer, "xmlns:d", &escaped(namespace))?;
    add_to_root(layer, "exclude-result-prefixes", "d")
}

/// Copies the declaration at `place` into `layer`, with all that it needs to give the same page.
/// Returns where the copy is. If there is one already, nothing changes.
pub fn copy_into(
    sources: &mut Sources,
    layer: usize,
    place: &Place,
    loader: &Loader,
) -> Result<Place> {
    let original =
        sources.declaration_at(place).ok_or_else(|| refusal("There is no template here"))?;
    let (identity, is_wrapped) = (Identity::of(original.tag), applies_imports(original.tag));
    let find = |buffer: &Buffer| {
        let is_copy = |&tag: &Tag| Identity::of(tag) == identity && (is_wrapped || !is_relay(tag));
        let copy = buffer.markup().declarations().rfind(is_copy)?;
        Some(Place::at(layer, copy.range.start))
    };
    if let Some(copy) = find(&sources.buffers[layer]) {
        return Ok(copy);
    }
    let additions = additions(sources, layer, original, loader)?;
    let known = Entities::of(&sources.buffers[layer], loader)?;
    let buffer = &mut sources.buffers[layer];
    let relay = buffer.markup().declarations().find(|&tag| Identity::of(tag) == identity);
    if let Some(range) = relay.map(|tag| tag.range.clone()) {
        let start = buffer.text()[..range.start].trim_end().len();
        buffer.replace(start..range.end, "");
    }
    for addition in additions {
        addition.write(buffer, &known)?;
    }
    find(buffer).ok_or_else(|| refusal("The copy was added, but its pattern had to be spelled out"))
}

/// Sets a top-level parameter in `layer`. A number is written as one if `is_numeric`.
pub fn set_parameter(layer: &mut Buffer, name: &str, value: &str, is_numeric: bool) -> Result<()> {
    let root = root_of(layer)?;
    let element = format!("{}param", root.xslt_prefix());
    let is_number = is_numeric && !recto_engine::xpath::string_to_number(value).is_nan();
    let value = escaped(value);
    let declaration = match (is_number, value.contains('\'')) {
        (true, _) => format!(r#"<{element} name="{name}" select="{}"/>"#, value.trim()),
        (false, false) => format!(r#"<{element} name="{name}" select="'{value}'"/>"#),
        (false, true) => format!(r#"<{element} name="{name}">{value}</{element}>"#),
    };
    let old = root.children().find(|tag| tag.is("param") && tag.attribute("name") == Some(name));
    let neighbour = root.children().filter(|tag| tag.is("param") || tag.is("import")).last();
    match (old, neighbour) {
        (Some(old), _) => layer.replace(old.range.clone(), &declaration),
        (None, Some(tag)) => {
            let gap = if tag.is("import") { "\n\n" } else { "\n" };
            layer
                .replace(point(tag.range.end), &format!("{gap}{}{declaration}", tag.indentation()));
        }
        (None, None) => layer.replace(point(root.content.start), &format!("\n  {declaration}")),
    }
    Ok(())
}

/// What makes a declaration in a layer stand for an imported one.
#[derive(PartialEq)]
struct Identity(Option<String>, [Option<String>; 3]);

impl Identity {
    fn of(tag: Tag) -> Self {
        let value = |name| Some(tag.attribute(name)?.split_whitespace().collect());
        Self(tag.instruction().map(String::from), ["name", "match", "mode"].map(value))
    }
}

/// Whether a template only hands its nodes on to the imported rules.
fn is_relay(tag: Tag) -> bool {
    tag.descendants().map(Tag::instruction).eq([Some("apply-imports")])
}

/// Whether a copy of a rule would run the original as well, and so give its output twice.
fn applies_imports(rule: Tag) -> bool {
    rule.attribute("match").is_some() && rule.descendants().any(|tag| tag.is("apply-imports"))
}

/// A declaration on its way into a layer.
struct Addition {
    text: String,
    indentation: String,
    comment: Option<&'static str>,
    /// The bindings that it uses, and whether each is for extension elements.
    namespaces: Vec<(String, String, bool)>,
    entities: Entities,
}

/// The copy, followed by what keeps each of its rivals winning.
fn additions(
    sources: &Sources,
    layer: usize,
    original: Declaration,
    loader: &Loader,
) -> Result<Vec<Addition>> {
    let mut read: FxHashMap<usize, Entities> = FxHashMap::default();
    read.insert(
        original.module.file,
        Entities::of(&sources.buffers[original.module.file], loader)?,
    );
    let rivals = rivals::of(sources, original, &mut |rule| {
        let pattern = rule.tag.attribute("match").unwrap_or_default();
        if !pattern.contains('&') {
            return pattern.into();
        }
        entities_of(&mut read, sources, rule, loader).expand(pattern)
    });
    let overridden: Vec<_> =
        sources.buffers[layer].markup().declarations().map(Identity::of).collect();
    let rivals =
        rivals.into_iter().filter(|rival| !overridden.contains(&Identity::of(rival.rule.tag)));
    let mut comment = Some("These more specific rules would otherwise lose to the one above.");
    let mut additions = Vec::new();
    let mut add = |rule: Declaration, mut text: String, comment| {
        let entities = entities_of(&mut read, sources, rule, loader).clone();
        // A relative address must still be read from beside the original.
        if ["document('", "document(\""].iter().any(|call| text.contains(call)) {
            let base = escaped(sources.buffers[rule.module.file].url.as_str());
            text.insert_str(1 + rule.tag.name().len(), &format!(r#" xml:base="{base}""#));
        }
        let namespaces = namespaces_used(rule.tag, &entities.expand(&text));
        additions.push(Addition {
            text,
            indentation: rule.tag.indentation().into(),
            comment,
            namespaces,
            entities,
        });
    };
    if applies_imports(original.tag) {
        add(
            original,
            stand_in(original.tag, None),
            Some("The original uses xsl:apply-imports, so it is run, not copied."),
        );
    } else {
        add(original, original.tag.source().into(), None);
    }
    for rival in rivals {
        add(rival.rule, stand_in(rival.rule.tag, rival.priority), comment.take());
    }
    Ok(additions)
}

fn entities_of<'a>(
    read: &'a mut FxHashMap<usize, Entities>,
    sources: &Sources,
    rule: Declaration,
    loader: &Loader,
) -> &'a Entities {
    let buffer = &sources.buffers[rule.module.file];
    read.entry(rule.module.file).or_insert_with(|| Entities::of(buffer, loader).unwrap_or_default())
}

/// A rule that does what `rule` does. `xsl:apply-imports` passes no parameters on, so a rule that
/// has any is copied.
fn stand_in(rule: Tag, priority: Option<f64>) -> String {
    let priority = priority.map(|priority| priority.to_string());
    let priority = priority.as_deref().or(rule.attribute("priority"));
    let attributes = [
        ("match", rule.attribute("match")),
        ("mode", rule.attribute("mode")),
        ("priority", priority),
    ];
    let attributes = attributes.into_iter().filter_map(|(name, value)| {
        Some(format!(r#" {name}="{}""#, value?.replace('"', "&quot;")))
    });
    let body = if rule.children().any(|child| child.is("param")) && !applies_imports(rule) {
        rule.inner().into()
    } else {
        format!("<{}apply-imports/>", rule.xslt_prefix())
    };
    format!("<{0}{1}>{body}</{0}>", rule.name(), attributes.collect::<String>())
}

fn namespaces_used(tag: Tag, text: &str) -> Vec<(String, String, bool)> {
    let Some(root) = tag.parent_tag() else { return Vec::new() };
    let extensions = root.attribute("extension-element-prefixes").unwrap_or_default();
    let prefixes = text
        .match_indices(':')
        .filter_map(|(at, _)| text[word_at(text, at).start..at].rsplit(':').next());
    let prefixes: BTreeSet<_> = prefixes.chain([""]).collect();
    let is_own =
        |prefix: &str| tag.attribute(format!("xmlns:{prefix}").trim_end_matches(':')).is_some();
    let used = prefixes.into_iter().filter(|prefix| !is_own(prefix)).filter_map(|prefix| {
        let uri = root.namespace(prefix).or(prefix.is_empty().then_some(""))?;
        Some((
            prefix.into(),
            uri.into(),
            extensions.split_whitespace().any(|listed| listed == prefix),
        ))
    });
    used.collect()
}

impl Addition {
    fn write(mut self, layer: &mut Buffer, known: &Entities) -> Result<()> {
        for (name, value) in self.entities.used_in(&self.text) {
            match known.get(&name) {
                Some(other) if other != value => {
                    let spelled = self.entities.expand(&value).replace('"', "&quot;");
                    self.text = self.text.replace(&format!("&{name};"), &spelled);
                }
                Some(_) => {}
                None => declare_entity(layer, &name, &value)?,
            }
        }
        let mut rebound = Vec::new();
        for (prefix, uri, is_extension) in &self.namespaces {
            let attribute = format!("xmlns:{prefix}");
            let attribute = attribute.trim_end_matches(':');
            match root_of(layer)?.namespace(prefix).or(prefix.is_empty().then_some("")) {
                Some(bound) if bound == uri => {}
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

fn root_of(layer: &Buffer) -> Result<Tag<'_>> {
    let root = layer
        .markup()
        .root()
        .filter(|root| root.instruction().is_some() && root.content.end < root.range.end);
    root.ok_or_else(|| refusal(format!("{} has no xsl:stylesheet element to add to", layer.name())))
}

/// Adds a word to an attribute of the root, which is made if it is missing.
fn add_to_root(layer: &mut Buffer, attribute: &str, word: &str) -> Result<()> {
    let root = root_of(layer)?;
    match root.value_range(attribute) {
        Some(range)
            if layer.text()[range.clone()].split_whitespace().any(|listed| listed == word) => {}
        Some(range) => layer.replace(point(range.end), &format!(" {word}")),
        None => {
            let margin = " ".repeat(root.name().len() + 2);
            layer.replace(
                point(root.content.start - 1),
                &format!("\n{margin}{attribute}=\"{word}\""),
            );
        }
    }
    Ok(())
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

fn point(offset: usize) -> Range<usize> {
    offset..offset
}

/// Text that can stand in content, or between double quotes.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;").replace('\n', "&#10;")
}

#[cfg(test)]
mod tests;
