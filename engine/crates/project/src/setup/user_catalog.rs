//! The user's own XML catalog, which says where things are on this machine.

use std::io;
use std::path::Path;

use recto_tree::{Error, ErrorKind, Result};
use recto_xml::{scan, unwritable, write_file};

const EMPTY: &str = "<catalog xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\">\n</catalog>\n";

/// Puts entries at the start of the catalog, where they win. The rest stays as the user has it.
pub fn add(catalog: &Path, entries: &[String]) -> Result<()> {
    let failed = |error: io::Error| unwritable(catalog, &error);
    let mut text = match std::fs::read_to_string(catalog) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => EMPTY.into(),
        other => other.map_err(failed)?,
    };
    let lines: Vec<String> = entries.iter().map(|entry| format!("\n  {entry}")).collect();
    lines.iter().for_each(|line| text = text.replace(line, ""));
    let root =
        scan::scan(&text).into_iter().next().filter(|root| root.content.end < root.range.end);
    let root = root.ok_or_else(|| {
        Error::new(ErrorKind::Syntax, format!("{} is not a catalog", catalog.display()))
    })?;
    text.insert_str(root.content.start, &lines.concat());
    catalog.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(failed)?;
    write_file(catalog, text.as_bytes())
}

/// An entry with these attributes, whose values are URLs.
pub fn entry(name: &str, attributes: &[(&str, &str)]) -> String {
    let spelled =
        attributes.iter().map(|(name, url)| format!(" {name}=\"{}\"", url.replace('&', "&amp;")));
    format!("<{name}{}/>", spelled.collect::<String>())
}
