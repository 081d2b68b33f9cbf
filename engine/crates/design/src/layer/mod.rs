//! Writes into a customization layer: a stylesheet that imports another and overrides parts of it.

mod addition;
mod copying;
mod entities;
mod rivals;

use std::ops::Range;

use recto_tree::{Error, ErrorKind, Result};
use recto_xml::scan::Tag;

pub use self::copying::copy_into;
use crate::sources::Buffer;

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

/// Sets a top-level parameter in `layer`. A number is written as one if `is_numeric`.
pub fn set_parameter(layer: &mut Buffer, name: &str, value: &str, is_numeric: bool) -> Result<()> {
    let root = root_of(layer)?;
    let element = format!("{}param", root.xslt_prefix());
    let is_number = is_numeric && !recto_xpath::string_to_number(value).is_nan();
    let value = escaped(value);
    // An XPath string cannot escape its quote, so a value that has one is written as content.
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

/// The `xsl:stylesheet` element. It must have an end tag, or there is no inside to add to.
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

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}

/// The empty range by which [`Buffer::replace`] inserts.
fn point(offset: usize) -> Range<usize> {
    offset..offset
}

/// Text that can stand in content, or between double quotes.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;").replace('\n', "&#10;")
}

#[cfg(test)]
mod tests;
