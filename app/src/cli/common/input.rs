//! Reading the documents and stylesheets that the command line names.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use recto_engine::{Error, ErrorKind, Result};
use recto_xml::{Loader, Parsed, limits};
use recto_xslt::Stylesheet;
use url::Url;

use super::failure::{Failure, Outcome};
use super::threads;

/// The name of standard input.
pub const STDIN: &str = "-";

/// Reads a path, a URI that a catalog knows, or standard input.
pub fn read_document(loader: &Loader, name: &str) -> Outcome<Parsed> {
    locate(loader, name).and_then(|url| loader.read(&url)).map_err(Failure::document)
}

/// Compiles a path, a URI that a catalog knows, a bundled stylesheet, or standard input.
pub fn load_stylesheet(loader: &Loader, name: &str) -> Outcome<Stylesheet> {
    compile(loader, &locate(loader, name).map_err(Failure::unreadable_stylesheet)?)
}

/// Compiles a stylesheet that has been located.
pub fn compile(loader: &Loader, url: &Url) -> Outcome<Stylesheet> {
    Stylesheet::load(url, loader).map_err(|error| match loader.for_modules().read(url) {
        Ok(_) => Failure::stylesheet(error),
        Err(_) => Failure::unreadable_stylesheet(error),
    })
}

/// Compiles the stylesheets of a pipeline, while another thread runs `read` for the document.
pub fn load_both<'a, T: Send + 'static>(
    loader: &Loader,
    stylesheets: impl Iterator<Item = &'a String>,
    file: &str,
    read: impl FnOnce(&Loader, &str) -> Outcome<T> + Send + 'static,
) -> Outcome<(Vec<Stylesheet>, T)> {
    let reader = loader.clone();
    let file = file.to_owned();
    let reading = threads::spawn(move || read(&reader, &file))?;
    let stages = stylesheets.map(|name| load_stylesheet(loader, name)).collect::<Outcome<_>>()?;
    Ok((stages, threads::join(reading)?))
}

/// The URL at which `loader` finds what an argument names. A loader reads only regular files, so
/// standard input or a pipe is read here and handed to it.
pub fn locate(loader: &Loader, name: &str) -> Result<Url> {
    let (url, stream): (_, Box<dyn Read>) = match Path::new(name) {
        _ if name == STDIN => (stdin_url()?, Box::new(io::stdin())),
        path if path.metadata().is_ok_and(|data| !data.is_file() && !data.is_dir()) => {
            let file = File::open(path).map_err(|error| unreadable(name, &error))?;
            (recto_xml::file_url(path)?, Box::new(file))
        }
        _ => return loader.resolve(name, None),
    };
    let mut stream = stream.take(limits::FILE_BYTES as u64 + 1);
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    super::report::remember_pipe(&url, &bytes);
    loader.set_draft(&url, Some(bytes));
    Ok(url)
}

/// What references in a document on standard input resolve against: the working folder.
pub fn stdin_url() -> Result<Url> {
    recto_xml::file_url(STDIN.as_ref())
}

pub fn unreadable(name: &str, error: &io::Error) -> Error {
    let name = if name == STDIN { "standard input" } else { name };
    Error::new(ErrorKind::Io, format!("cannot read {name}: {error}"))
}
