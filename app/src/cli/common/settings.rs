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
        let lists = self.path.iter().flat_map(std::env::split_paths);
        let folders = lists.flat_map(|folder| match folder.to_str() {
            Some(text) if !folder.is_dir() => text.split_whitespace().map(PathBuf::from).collect(),
            _ => vec![folder],
        });
        Loader::new()
            .with_xinclude(xinclude)
            .with_external_dtd(!self.novalid)
            .with_search_path(folders.collect())
    }

    pub fn options(&self) -> Options {
        let pairs = |words: &[String], kind: fn(String) -> Parameter| -> Vec<_> {
            words.chunks_exact(2).map(|pair| (pair[0].clone(), kind(pair[1].clone()))).collect()
        };
        let mut options = Options::default();
        options.parameters = pairs(&self.param, Parameter::Expression);
        options.parameters.extend(pairs(&self.stringparam, Parameter::String));
        options.max_depth = self.maxdepth.unwrap_or(options.max_depth).min(DEEPEST);
        options
    }
}
