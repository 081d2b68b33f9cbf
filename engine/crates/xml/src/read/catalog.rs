//! OASIS XML catalogs, which map public identifiers and web addresses to local files.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use url::Url;

use super::address;
use crate::Loader;
use recto_tree::{Error, Result};
use recto_tree::{NodeId, Tree};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// A list of catalog files, each read when a lookup first reaches it.
#[derive(Default)]
pub(crate) struct Catalogs {
    files: Vec<Url>,
    read: Mutex<FxHashMap<Url, Result<Arc<[Entry]>>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Space {
    Public,
    System,
    Uri,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

struct Entry {
    space: Space,
    rule: Rule,
    key: String,
    target: Url,
}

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

    /// The first file that exists among those that the identifiers map to.
    pub fn lookup(&self, public: Option<&str>, system: &str) -> Option<Url> {
        let public = public.map(normalize_public);
        let keys = [
            (Space::System, Some(system)),
            (Space::Public, public.as_deref()),
            (Space::Uri, Some(system)),
        ];
        keys.into_iter().find_map(|(space, key)| {
            self.search(&mut self.files.iter(), space, key?, &mut Vec::new())
                .filter(address::exists)
        })
    }

    /// Why a catalog that a lookup reached could not be used.
    pub fn problem(&self) -> Option<Error> {
        let read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.values().find_map(|entries| entries.as_ref().err().cloned())
    }

    fn search(
        &self,
        files: &mut dyn Iterator<Item = &Url>,
        space: Space,
        key: &str,
        visited: &mut Vec<Url>,
    ) -> Option<Url> {
        for file in files {
            if visited.contains(file) {
                continue;
            }
            visited.push(file.clone());
            let Ok(entries) = self.entries(file) else { continue };
            if let Some(found) = self.search_entries(&entries, space, key, visited) {
                return Some(found);
            }
        }
        None
    }

    fn search_entries(
        &self,
        entries: &[Entry],
        space: Space,
        key: &str,
        visited: &mut Vec<Url>,
    ) -> Option<Url> {
        let longest_first = |rule: Rule| {
            let mut matching: Vec<&Entry> = entries
                .iter()
                .filter(|entry| entry.rule == rule && entry.matches(space, key))
                .collect();
            matching.sort_by_key(|entry| std::cmp::Reverse(entry.key.len()));
            matching.into_iter()
        };
        if let Some(entry) = longest_first(Rule::Exact).next() {
            return Some(entry.target.clone());
        }
        if let Some(entry) = longest_first(Rule::Rewrite).next() {
            return Url::parse(&format!("{}{}", entry.target, &key[entry.key.len()..])).ok();
        }
        if let Some(entry) = longest_first(Rule::Suffix).next() {
            return Some(entry.target.clone());
        }
        let further = longest_first(Rule::Delegate).chain(longest_first(Rule::Next));
        self.search(&mut further.map(|entry| &entry.target), space, key, visited)
    }

    fn entries(&self, file: &Url) -> Result<Arc<[Entry]>> {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        read.entry(file.clone()).or_insert_with(|| read_entries(file)).clone()
    }
}

impl Entry {
    fn read(tree: &Tree, element: NodeId) -> Option<Self> {
        use {Rule::*, Space::*};
        let name = tree.name(element);
        let (space, rule, key, target) = match name.local() {
            _ if name.uri() != NAMESPACE => return None,
            "public" => (Public, Exact, "publicId", "uri"),
            "system" => (System, Exact, "systemId", "uri"),
            "uri" => (Uri, Exact, "name", "uri"),
            "rewriteSystem" => (System, Rewrite, "systemIdStartString", "rewritePrefix"),
            "rewriteURI" => (Uri, Rewrite, "uriStartString", "rewritePrefix"),
            "systemSuffix" => (System, Suffix, "systemIdSuffix", "uri"),
            "uriSuffix" => (Uri, Suffix, "uriSuffix", "uri"),
            "delegatePublic" => (Public, Delegate, "publicIdStartString", "catalog"),
            "delegateSystem" => (System, Delegate, "systemIdStartString", "catalog"),
            "delegateURI" => (Uri, Delegate, "uriStartString", "catalog"),
            "nextCatalog" => (Uri, Next, "", "catalog"),
            _ => return None,
        };
        let key = if rule == Next { "" } else { tree.attribute(element, key)? };
        let key = if space == Public { normalize_public(key) } else { key.to_string() };
        let target = tree.base_url(element)?.join(tree.attribute(element, target)?).ok()?;
        Some(Self { space, rule, key, target })
    }

    fn matches(&self, space: Space, key: &str) -> bool {
        match self.rule {
            Rule::Next => true,
            _ if self.space != space => false,
            Rule::Exact => key == self.key,
            Rule::Rewrite | Rule::Delegate => key.starts_with(&self.key),
            Rule::Suffix => key.ends_with(&self.key),
        }
    }
}

fn read_entries(file: &Url) -> Result<Arc<[Entry]>> {
    if !address::exists(file) {
        return Ok(Arc::new([]));
    }
    let tree = Loader::new().with_catalogs(&[]).with_external_dtd(false).read(file)?.tree;
    Ok(tree.descendants(NodeId::ROOT).filter_map(|node| Entry::read(&tree, node)).collect())
}

fn normalize_public(identifier: &str) -> String {
    identifier.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
