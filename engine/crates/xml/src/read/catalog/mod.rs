//! OASIS catalogs, which map public identifiers and web addresses to local files.
//!
//! Where libxml2 finds a file, the same one is found here. Where it gives up, or would turn to the
//! network, the search goes on.

mod entry;
mod sgml;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use url::Url;

use super::address;
use crate::Loader;
use entry::{Entry, Rule, Space, normalize_address, normalize_public};
use recto_tree::{Error, NodeId, Result};

/// A list of catalog files, each read when a lookup first reaches it.
#[derive(Default)]
pub(crate) struct Catalogs {
    files: Vec<Url>,
    read: Mutex<FxHashMap<Url, Result<Arc<[Entry]>>>>,
}

/// The identifiers to look for in each catalog, in order, before going on to the next.
type Query<'a> = [(Space, &'a str)];

impl Catalogs {
    pub fn new(files: Vec<Url>) -> Self {
        Self { files, ..Self::default() }
    }

    /// The catalogs that `XML_CATALOG_FILES` lists, or else the system's.
    pub fn from_environment() -> Self {
        let list = std::env::var("XML_CATALOG_FILES").unwrap_or_else(|_| "/etc/xml/catalog".into());
        let names = match Path::new(&list).is_file() {
            true => vec![list.as_str()],
            false => list.split_whitespace().collect(),
        };
        Self::new(names.into_iter().filter_map(|name| address::join(name, None).ok()).collect())
    }

    /// These catalogs, with `first` before them.
    pub fn after(&self, first: &[Url]) -> Self {
        let rest = self.files.iter().filter(|file| !first.contains(file));
        Self::new(first.iter().chain(rest).cloned().collect())
    }

    /// The first file that exists among those that the identifiers map to.
    pub fn lookup(&self, public: Option<&str>, system: &str) -> Option<Url> {
        let public = public.map(|id| unwrap_urn(id).unwrap_or_else(|| normalize_public(id)));
        let public = public.or_else(|| unwrap_urn(system));
        let system = &*normalize_address(system);
        let mut identifiers = vec![(Space::System, system)];
        identifiers.extend(public.as_deref().map(|id| (Space::Public, id)));

        let as_uri = |uri: &str| self.find(&[(Space::Uri, uri)]).filter(address::exists);
        // What an identifier maps to may be another address, for the `uri` entries to map in turn.
        let follow =
            |url: Url| if address::exists(&url) { Some(url) } else { as_uri(url.as_str()) };
        (self.find(&identifiers).and_then(follow))
            .or_else(|| as_uri(system))
            .or_else(|| identifiers.chunks(1).find_map(|one| self.find(one).and_then(follow)))
    }

    /// Why a catalog that a lookup reached could not be used.
    pub fn problem(&self) -> Option<Error> {
        let read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.values().find_map(|entries| entries.as_ref().err().cloned())
    }

    fn find(&self, query: &Query) -> Option<Url> {
        let mut visited = Vec::new();
        self.files.iter().find_map(|file| self.search(file, query, &mut visited))
    }

    /// `visited` has each file with the identifiers that it has been asked for, which ends cycles.
    fn search(&self, file: &Url, query: &Query, visited: &mut Vec<(Url, Space)>) -> Option<Url> {
        let is_asked = |&(space, _): &(Space, &str)| visited.contains(&(file.clone(), space));
        if query.iter().all(is_asked) {
            return None;
        }
        visited.extend(query.iter().map(|&(space, _)| (file.clone(), space)));
        let entries = self.entries(file).ok()?;
        for &(space, key) in query {
            let matching = |rule: Rule| {
                entries.iter().filter(move |entry| entry.rule == rule && entry.matches(space, key))
            };
            let longest =
                |rule| matching(rule).min_by_key(|entry| std::cmp::Reverse(entry.key.len()));
            if let Some(entry) =
                [Rule::Exact, Rule::Rewrite, Rule::Suffix].into_iter().find_map(longest)
            {
                return entry.map(key);
            }
            // The standard tries the longest prefix first, and libxml2 the one that is written first.
            let delegated = matching(Rule::Delegate)
                .find_map(|entry| self.search(&entry.target, &[(space, key)], visited));
            if delegated.is_some() {
                return delegated;
            }
        }
        let mut next = entries.iter().filter(|entry| entry.rule == Rule::Next);
        next.find_map(|entry| self.search(&entry.target, query, visited))
    }

    fn entries(&self, file: &Url) -> Result<Arc<[Entry]>> {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.entry(file.clone()).or_insert_with(|| read_entries(file)).clone()
    }
}

/// The catalogs that a document's `<?oasis-xml-catalog catalog="…"?>` instructions name.
pub(crate) fn named_in_prolog(prolog: &str, base: &Url) -> Vec<Url> {
    let named = crate::scan::tokens(prolog).filter_map(|token| {
        let text = prolog[token.range].strip_prefix("<?oasis-xml-catalog")?;
        let attribute = crate::scan::leading_attribute(text)?;
        (&text[attribute.name] == "catalog").then(|| base.join(&text[attribute.value]).ok())?
    });
    named.collect()
}

fn read_entries(file: &Url) -> Result<Arc<[Entry]>> {
    if !address::exists(file) {
        return Ok(Arc::new([]));
    }
    let loader = Loader::new().with_catalogs(&[]).with_external_dtd(false);
    let bytes = loader.bytes(file)?;
    if sgml::is_catalog(&bytes) {
        return Ok(sgml::entries(&String::from_utf8_lossy(&bytes), file).into());
    }
    let tree = loader.parse_bytes(&bytes, file)?.tree;
    Ok(tree.descendants(NodeId::ROOT).filter_map(|node| Entry::read(&tree, node)).collect())
}

/// The public identifier that is written as a `urn:publicid:` address (RFC 3151).
fn unwrap_urn(address: &str) -> Option<String> {
    let wrapped = address.strip_prefix("urn:publicid:")?;
    let spelled = wrapped.replace('+', " ").replace(':', "//").replace(';', "::");
    Some(percent_decode_str(&spelled).decode_utf8_lossy().into_owned())
}
