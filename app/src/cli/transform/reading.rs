//! The options of `transform` that say how files are read.

use clap::Args;
use recto_engine::{Error, NodeId, Result, Tree};
use recto_xml::html::Html;
use recto_xml::{Loader, Parsed, decode_as, display_name, file_url};
use url::Url;

use crate::cli::common::failure::{Failure, Outcome, tell};
use crate::cli::common::input::locate;

#[derive(Args, Clone)]
pub struct Reading {
    /// Read the documents as HTML
    #[arg(long)]
    html: bool,
    /// Read the documents in this encoding, whatever they declare
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Do not give elements the default attributes of their DTD
    #[arg(long)]
    nodtdattr: bool,
    /// Resolve XInclude in the stylesheet
    #[arg(long)]
    xincludestyle: bool,
    /// Look first in the catalogs that SGML_CATALOG_FILES lists
    #[arg(long)]
    catalogs: bool,
    /// Print the name of each file that is read
    #[arg(long)]
    pub load_trace: bool,
}

/// A document to transform.
pub struct Source {
    pub tree: Tree,
    pub warnings: Vec<Error>,
}

impl From<Parsed> for Source {
    fn from(mut parsed: Parsed) -> Self {
        let warnings = std::mem::take(&mut parsed.warnings);
        Self { tree: parsed.into_tree_with_line_numbers(), warnings }
    }
}

impl Source {
    /// Notes how the command line named it, which a stylesheet can ask.
    pub fn named(mut self, name: &str) -> Self {
        self.tree.properties.given_name = Some(name.to_owned());
        self
    }
}

impl Reading {
    /// The loader, with these options.
    pub fn adapt(&self, loader: Loader) -> Loader {
        let loader =
            if self.catalogs { loader.with_catalogs_first(&sgml_catalogs()) } else { loader };
        loader
            .with_default_attributes(!self.nodtdattr)
            .with_xinclude_in_modules(self.xincludestyle)
            .with_trace(self.load_trace.then_some(trace))
    }

    /// Reads a path, a URI that a catalog knows, or standard input.
    pub fn read(&self, loader: &Loader, name: &str) -> Outcome<Source> {
        let source = locate(loader, name).and_then(|url| self.read_at(loader, &url));
        Ok(source.map_err(Failure::document)?.named(name))
    }

    fn read_at(&self, loader: &Loader, url: &Url) -> Result<Source> {
        if !self.html && self.encoding.is_none() {
            return loader.read(url).map(Source::from);
        }
        let bytes = loader.bytes(url)?;
        let encoding = self.encoding.clone().unwrap_or_else(|| encoding_of_page(&bytes));
        let text = decode_as(&bytes, url, &encoding)?;
        if !self.html {
            return loader.parse(&text, url).map(Source::from);
        }
        let mut tree = Html::whole_page(&text).tree;
        tree.properties.url = Some(url.clone().into());
        Ok(Source { tree, warnings: Vec::new() })
    }
}

/// Builds make their lists of dependencies from these lines, so they have `xsltproc`'s form.
fn trace(url: &Url) {
    tell(format_args!("Loaded URL=\"{}\" ID=\"(null)\"", display_name(url)));
}

fn sgml_catalogs() -> Vec<Url> {
    let Some(list) = std::env::var_os("SGML_CATALOG_FILES") else {
        tell("--catalogs has no effect, since SGML_CATALOG_FILES is not set");
        return Vec::new();
    };
    std::env::split_paths(&list).filter_map(|path| file_url(&path).ok()).collect()
}

/// The encoding that a `meta` element names. Failing that, UTF-8 if the page is valid in it.
fn encoding_of_page(bytes: &[u8]) -> String {
    /// HTML wants the declaration in the first 1,024 bytes, but not every page obeys.
    const SEARCHED_BYTES: usize = 16 << 10;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SEARCHED_BYTES)]).to_lowercase();
    let tree = Html::whole_page(&start).tree;
    let mut metas = tree.descendants(NodeId::ROOT).filter(|&node| tree.name(node).is("", "meta"));
    let declared = metas.find_map(|meta| {
        let in_content_type = || {
            tree.attribute(meta, "http-equiv").filter(|&header| header == "content-type")?;
            Some(tree.attribute(meta, "content")?.split_once("charset=")?.1)
        };
        tree.attribute(meta, "charset").or_else(in_content_type)
    });
    let guessed = || if str::from_utf8(bytes).is_ok() { "utf-8" } else { "iso-8859-1" };
    declared.unwrap_or_else(guessed).trim_matches([' ', ';', '"', '\'']).to_owned()
}
