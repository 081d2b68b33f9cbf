//! Reads a RELAX NG schema. Section numbers are those of the OASIS specification.
//!
//! `xml` and `compact` know the two syntaxes. Both hand what they read to the `builder`, which puts
//! the files together. `restrictions` then says whether the whole is a correct schema.

mod builder;
mod compact;
mod restrictions;
mod xml;

use url::Url;

use self::builder::Builder;
use super::Grammar;
use recto_tree::{Error, ErrorKind, Location, Result};
use recto_xml::Loader;

pub const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// The namespace of `xmlns` attributes, as RELAX NG spells it.
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns";

/// Where something is written in a schema.
pub type Place = Option<Location>;

/// Reads a schema in either syntax.
pub fn read(url: &Url, title: String, loader: &Loader) -> Result<Grammar> {
    let grammar = Builder::new(loader).grammar(url, title)?;
    restrictions::check(&grammar)?;
    Ok(grammar)
}

fn incorrect(message: impl Into<String>, place: &Place) -> Error {
    Error::new(ErrorKind::Validity, message).at(place.clone())
}
