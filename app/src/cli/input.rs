//! Reading the documents and stylesheets that the command line names.

use std::io::{self, Read};

use recto_engine::sheet::Stylesheet;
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

/// Compiles a path, a URI that a catalog knows, or a bundled stylesheet.
pub fn load_stylesheet(loader: &Loader, name: &str) -> Outcome<Stylesheet> {
    let url = loader.resolve(name, None);
    url.and_then(|url| Stylesheet::load(&url, loader)).map_err(Failure::stylesheet)
}

/// Compiles the stylesheets of a pipeline, while another thread runs `read` for the document.
pub fn load_both<'a, T: Send + 'static>(
    loader: &Loader,
    stylesheets: impl Iterator<Item = &'a String>,
    read: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> Outcome<(Vec<Stylesheet>, T)> {
    let reading = super::spawn(recto_engine::flow::STACK_BYTES, read)?;
    let stages = stylesheets.map(|name| load_stylesheet(loader, name)).collect::<Outcome<_>>()?;
    Ok((stages, super::join(reading)?))
}

/// What references in a document on standard input resolve against: the working folder.
pub fn stdin_url() -> Outcome<Url> {
    xml::file_url(STDIN.as_ref()).map_err(Failure::document)
}

pub fn unreadable_stdin(error: io::Error) -> Failure {
    Failure::new(Status::Document, format!("cannot read standard input: {error}"))
}
