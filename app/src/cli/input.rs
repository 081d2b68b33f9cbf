//! Reading the documents and stylesheets that the command line names.

use std::io::{self, Read};

use recto_engine::xml::{self, Loader, Parsed};
use url::Url;

use super::failure::{Failure, Outcome, Status};

/// The name of standard input.
pub const STDIN: &str = "-";

/// Reads a path, a URI that a catalog knows, or standard input.
pub fn read_document(loader: &Loader, name: &str) -> Outcome<Parsed> {
    let parsed = if name == STDIN {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(unreadable_stdin)?;
        loader.parse_bytes(&bytes, &stdin_url()?)
    } else {
        loader.resolve(name, None).and_then(|url| loader.read(&url))
    };
    parsed.map_err(Failure::document)
}

/// What references in a document on standard input resolve against: the working folder.
pub fn stdin_url() -> Outcome<Url> {
    xml::file_url(STDIN.as_ref()).map_err(Failure::document)
}

pub fn unreadable_stdin(error: io::Error) -> Failure {
    Failure::new(Status::Document, format!("cannot read standard input: {error}"))
}
