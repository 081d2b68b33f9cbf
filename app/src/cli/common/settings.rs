//! The options that `transform`, `live` and `publish` share.

use std::path::PathBuf;

use clap::Args;
use recto_xml::Loader;
use recto_xslt::{Options, Parameter};

/// More than this would let an endless recursion use up the memory before it is stopped.
const DEEPEST: u32 = 500_000;

#[derive(Args)]
pub struct Settings {
    /// Set a top-level parameter to the value of an XPath expression
    #[arg(long, num_args = 2, value_names = ["NAME", "XPATH"], allow_hyphen_values = true)]
    param: Vec<String>,
    /// Set a top-level parameter to a string
    #[arg(long, num_args = 2, value_names = ["NAME", "VALUE"], allow_hyphen_values = true)]
    stringparam: Vec<String>,
    /// Pass the result on to another stylesheet; may be repeated
    #[arg(long, value_name = "SHEET")]
    pub then: Vec<String>,
    /// Also look in these folders for DTDs, entities and documents (separated by spaces or colons)
    #[arg(long, value_name = "FOLDERS")]
    path: Vec<String>,
    /// Do not read the document's external DTD
    #[arg(long)]
    novalid: bool,
    /// How deeply templates may nest, up to 500000 [default: 3000]
    #[arg(long, value_name = "DEPTH")]
    maxdepth: Option<u32>,
    /// Has no effect: Recto never uses a network
    #[arg(long)]
    nonet: bool,
}

impl Settings {
    pub fn loader(&self, xinclude: bool) -> Loader {
        Loader::new()
            .with_xinclude(xinclude)
            .with_external_dtd(self.reads_dtd())
            .with_search_path(self.search_path())
    }

    pub fn reads_dtd(&self) -> bool {
        !self.novalid
    }

    pub fn search_path(&self) -> Vec<PathBuf> {
        folders(&self.path)
    }

    pub fn options(&self) -> Options {
        let expressions = pairs(&self.param).map(|(name, it)| (name, Parameter::Expression(it)));
        let strings = pairs(&self.stringparam).map(|(name, it)| (name, Parameter::String(it)));
        let mut options = Options::default();
        options.parameters = expressions.chain(strings).collect();
        options.max_depth = self.maxdepth.unwrap_or(options.max_depth).min(DEEPEST);
        options
    }
}

/// The folders in the values of `--path`.
pub fn folders(lists: &[String]) -> Vec<PathBuf> {
    let parts = lists.iter().flat_map(std::env::split_paths);
    let folders = parts.flat_map(|folder| match folder.to_str() {
        Some(text) if !folder.is_dir() => text.split_whitespace().map(PathBuf::from).collect(),
        _ => vec![folder],
    });
    folders.collect()
}

/// The names and values of `--param` or `--stringparam`.
pub fn pairs(words: &[String]) -> impl Iterator<Item = (String, String)> {
    words.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone()))
}
