//! What the command line says about the first document.

use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Default)]
pub struct Launch {
    pub file: Option<PathBuf>,
    /// The book to open the file in.
    pub main: Option<PathBuf>,
    /// Unlike the rest, this holds for every document.
    pub search_path: Vec<PathBuf>,
    /// A path from the working folder, or an address.
    pub stylesheet: Option<String>,
    pub parameters: BTreeMap<String, String>,
    pub expressions: BTreeMap<String, String>,
}
