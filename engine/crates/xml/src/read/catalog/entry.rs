//! One entry of a catalog.

use url::Url;

use recto_tree::{NodeId, Tree};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// The kind of identifier that an entry maps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Public,
    System,
    Uri,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
    Next,
}

pub struct Entry {
    space: Space,
    pub rule: Rule,
    pub key: String,
    pub target: Url,
}

impl Entry {
    pub fn new(space: Space, rule: Rule, key: &str, target: Url) -> Self {
        let key =
            if space == Space::Public { normalize_public(key) } else { normalize_address(key) };
        Self { space, rule, key, target }
    }

    /// The entry that an element of an XML catalog is, if it is one.
    pub fn read(tree: &Tree, element: NodeId) -> Option<Self> {
        use {Rule::*, Space::*};
        let name = tree.name(element);
        let preference =
            || tree.ancestors_or_self(element).find_map(|node| tree.attribute(node, "prefer"));
        let (space, rule, key, target) = match name.local() {
            _ if name.uri() != NAMESPACE => return None,
            "public" => (Public, Exact, "publicId", "uri"),
            "system" => (System, Exact, "systemId", "uri"),
            "uri" => (Uri, Exact, "name", "uri"),
            "rewriteSystem" => (System, Rewrite, "systemIdStartString", "rewritePrefix"),
            "rewriteURI" => (Uri, Rewrite, "uriStartString", "rewritePrefix"),
            "systemSuffix" => (System, Suffix, "systemIdSuffix", "uri"),
            "uriSuffix" => (Uri, Suffix, "uriSuffix", "uri"),
            // This is the only entry for which libxml2 heeds `prefer`.
            "delegatePublic" if preference() == Some("system") => return None,
            "delegatePublic" => (Public, Delegate, "publicIdStartString", "catalog"),
            "delegateSystem" => (System, Delegate, "systemIdStartString", "catalog"),
            "delegateURI" => (Uri, Delegate, "uriStartString", "catalog"),
            "nextCatalog" => (Uri, Next, "", "catalog"),
            _ => return None,
        };
        let key = if rule == Next { "" } else { tree.attribute(element, key)? };
        let target = tree.base_url(element)?.join(tree.attribute(element, target)?).ok()?;
        Some(Self::new(space, rule, key, target))
    }

    pub fn matches(&self, space: Space, key: &str) -> bool {
        match self.rule {
            Rule::Next => true,
            _ if self.space != space => false,
            Rule::Exact => key == self.key,
            Rule::Rewrite | Rule::Delegate => key.starts_with(&self.key),
            Rule::Suffix => key.ends_with(&self.key),
        }
    }

    /// What the entry makes of an identifier that it matches.
    pub fn map(&self, key: &str) -> Option<Url> {
        let rest = if self.rule == Rule::Rewrite { &key[self.key.len()..] } else { "" };
        Url::parse(&format!("{}{rest}", self.target)).ok()
    }
}

/// The address with its scheme and host in lower case, as a `Url` has them.
pub fn normalize_address(address: &str) -> String {
    let Some((_, rest)) = address.split_once("://") else { return address.to_owned() };
    let path = rest.find('/').map_or("", |start| &rest[start..]);
    address[..address.len() - path.len()].to_ascii_lowercase() + path
}

pub fn normalize_public(identifier: &str) -> String {
    identifier.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
