//! Copied XML that keeps its includes and entity references, and means the same where it is pasted:
//! in another folder, under other namespace declarations, or with another DTD.

use std::collections::BTreeMap;

use url::Url;

use super::{Document, Inclusion, Point};
use crate::dtd::Dtd;
use crate::read::include::XINCLUDE_NAMESPACE;
use crate::read::lexical::{
    attributes, entity_names, escape_attribute, tag_length, tag_name, unescape,
};
use crate::read::{address, prolog};
use crate::scan::{self, Token, TokenKind};
use crate::{EntityValue, limits};
use recto_tree::{NodeId, Result, Scope, XML_NAMESPACE};

/// A part of a file as it is spelled, with what that spelling depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    content: Content,
    /// The document that an include without `href` refers to.
    document: Url,
    /// The namespaces that were in scope.
    scope: Scope,
    /// The entities that it refers to, directly or through others.
    entities: BTreeMap<String, Content>,
}

/// XML, and the URL that the includes in it are relative to.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Content {
    xml: String,
    base: Url,
}

/// An excerpt as it must be written in its new place.
pub struct AdaptedExcerpt {
    pub xml: String,
    /// The entities that are not declared there. Their text has replaced the references to them.
    pub expanded_entities: Vec<String>,
}

impl Excerpt {
    pub fn xml(&self) -> &str {
        &self.content.xml
    }

    /// The name and the replacement text of each entity that it refers to.
    pub fn entities(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entities.iter().map(|(name, content)| (name.as_str(), content.xml.as_str()))
    }
}

impl Document {
    /// Copies what lies between two points among the children of `parent`. `written_in` is the
    /// innermost inclusion that the range does not cover whole.
    pub fn excerpt(
        &self,
        from: Point,
        to: Point,
        parent: NodeId,
        written_in: Inclusion,
    ) -> Result<Excerpt> {
        let xml = self.source_of_range(from, to)?;
        let content = Content { xml, base: self.base_in(parent, written_in) };
        Ok(Excerpt {
            entities: self.entities_used_by(&content, self.store.dtd(written_in.0)),
            document: self.store.url_of(self.store[written_in.0].document).clone(),
            scope: self.tree().scope(parent),
            content,
        })
    }

    /// Spells an excerpt for a place among the children of `parent` that lies in `inclusion`.
    pub fn adapt_excerpt(
        &self,
        excerpt: &Excerpt,
        parent: NodeId,
        inclusion: Inclusion,
    ) -> AdaptedExcerpt {
        let mut adapter = Adapter {
            document: self,
            excerpt,
            inclusion,
            base: self.base_in(parent, inclusion),
            scope: self.tree().scope(parent),
            open: Vec::new(),
            adapted: AdaptedExcerpt { xml: String::new(), expanded_entities: Vec::new() },
        };
        adapter.content(&excerpt.content, 0);
        adapter.adapted
    }

    /// The URL that references are relative to, in the part of `parent` that `inclusion` supplies.
    fn base_in(&self, parent: NodeId, inclusion: Inclusion) -> Url {
        let tree = self.tree();
        let file = self.inclusion_file(inclusion);
        let in_file = tree.ancestors_or_self(parent).take_while(|&e| self.file_of(e) == file);
        let written_bases: Vec<&str> = in_file
            .flat_map(|element| tree.attributes(element))
            .filter(|&a| tree.name(a).is(XML_NAMESPACE, "base") && !self.is_defaulted(a))
            .map(|attribute| tree.text(attribute))
            .collect();
        written_bases.iter().rev().fold(file.clone(), |base, next| base.join(next).unwrap_or(base))
    }

    fn entities_used_by(&self, content: &Content, dtd: &Dtd) -> BTreeMap<String, Content> {
        let mut entities = BTreeMap::new();
        let mut pending: Vec<String> = entity_names(&content.xml).map(String::from).collect();
        while let Some(name) = pending.pop() {
            if !entities.contains_key(&name)
                && let Some(entity) = dtd.entity(&name)
                && let Some(replacement) = self.replacement_of(&entity.value, &content.base)
            {
                pending.extend(entity_names(&replacement.xml).map(String::from));
                entities.insert(name, replacement);
            }
        }
        entities
    }

    fn replacement_of(&self, value: &EntityValue, base: &Url) -> Option<Content> {
        match value {
            EntityValue::Internal(xml) => Some(Content { xml: xml.into(), base: base.clone() }),
            EntityValue::External(id) => {
                let public = id.public.as_deref();
                let file =
                    self.loader().resolve_identifiers(public, &id.system, Some(&id.base)).ok()?;
                let text = self.text_of(&file)?;
                let xml = text[prolog::declaration_length(&text).ok()?..].to_owned();
                Some(Content { xml, base: file })
            }
            EntityValue::Unparsed(_) => None,
        }
    }
}

/// Rewrites an excerpt for its new place. The excerpt is known to be well-formed.
struct Adapter<'a> {
    document: &'a Document,
    excerpt: &'a Excerpt,
    inclusion: Inclusion,
    /// The base URL and the namespaces at the new place.
    base: Url,
    scope: Scope,
    /// For each open element, whether it has an `xml:base` or lies in one that has.
    open: Vec<bool>,
    adapted: AdaptedExcerpt,
}

impl<'a> Adapter<'a> {
    /// `depth` counts the entities that are being expanded.
    fn content(&mut self, content: &Content, depth: usize) {
        let mut rest = content.xml.as_str();
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest));
            rest = after;
            if let Some(replacement) = self.replacement_for(token, depth) {
                self.content(replacement, depth + 1);
            } else if token.starts_with('<') && !token[1..].starts_with(['/', '!', '?']) {
                self.start_tag(token, &content.base);
            } else {
                if token.starts_with("</") {
                    self.open.pop();
                }
                self.adapted.xml += token;
            }
        }
    }

    /// What must replace a token, if it refers to an entity that the new place lacks.
    fn replacement_for(&mut self, token: &str, depth: usize) -> Option<&'a Content> {
        let name = token.strip_prefix('&')?.strip_suffix(';')?;
        let is_declared = self.document.store.dtd(self.inclusion.0).entity(name).is_some();
        if is_declared || depth >= limits::REFERENCE_DEPTH {
            return None;
        }
        let replacement = self.excerpt.entities.get(name)?;
        if !self.adapted.expanded_entities.iter().any(|known| known == name) {
            self.adapted.expanded_entities.push(name.to_owned());
        }
        Some(replacement)
    }

    fn start_tag(&mut self, tag: &str, old_base: &Url) {
        let has = |name: &str| attributes(tag).any(|attribute| attribute.name == name);
        let is_under_base = self.open.last() == Some(&true);
        let is_include = self.is_include(tag);
        // An `xml:base` governs all below it, so it is the only reference there to correct.
        let relative_attribute = match has("xml:base") {
            _ if is_under_base => None,
            true => Some("xml:base"),
            false => is_include.then_some("href"),
        };
        let mut copied = 1 + tag_name(tag).len();
        self.adapted.xml += &tag[..copied];
        if self.open.is_empty() {
            self.declare_lost_prefixes(tag);
        }
        let new_document =
            self.document.store.url_of(self.document.store[self.inclusion.0].document);
        if is_include && !has("href") && *new_document != self.excerpt.document {
            let href = address::relative(&self.excerpt.document, &self.base);
            self.adapted.xml += &format!(" href=\"{}\"", escape_attribute(&href, '"'));
        }
        for attribute in attributes(tag) {
            let quote = char::from(tag.as_bytes()[attribute.value.end]);
            let mut value = self.attribute_value(&tag[attribute.value.clone()], quote, 0);
            if Some(attribute.name) == relative_attribute
                && let Some(reference) = self.rebased(&value, old_base)
            {
                value = escape_attribute(&reference, quote);
            }
            self.adapted.xml += &tag[copied..attribute.value.start];
            self.adapted.xml += &value;
            copied = attribute.value.end;
        }
        self.adapted.xml += &tag[copied..];
        if !tag.ends_with("/>") {
            self.open.push(is_under_base || has("xml:base"));
        }
    }

    fn is_include(&self, tag: &str) -> bool {
        let name = tag_name(tag);
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        // The prefix may be declared on the tag, or on another in the excerpt.
        let namespace = self.excerpt.scope.uri(prefix).filter(|_| !tag.contains("xmlns"));
        let is_xinclude = |uri: &str| uri == XINCLUDE_NAMESPACE || uri.ends_with("/XInclude");
        local == "include" && namespace.is_none_or(is_xinclude)
    }

    /// Declares the prefixes that the excerpt relies on, and that mean something else here.
    fn declare_lost_prefixes(&mut self, tag: &str) {
        let excerpt = self.excerpt;
        for &(prefix, uri) in excerpt.scope.bindings() {
            if prefix.is_empty() || self.scope.uri(prefix) == Some(uri) {
                continue;
            }
            let declaration = format!("xmlns:{prefix}");
            let qualifier = format!("{prefix}:");
            let mut texts = excerpt.entities.values().chain([&excerpt.content]);
            let is_used = texts.any(|content| content.xml.contains(&qualifier));
            if is_used && attributes(tag).all(|attribute| attribute.name != declaration) {
                self.adapted.xml += &format!(" {declaration}=\"{}\"", escape_attribute(uri, '"'));
            }
        }
    }

    fn attribute_value(&mut self, written: &str, quote: char, depth: usize) -> String {
        let mut value = String::new();
        let mut rest = written;
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest));
            rest = after;
            match self.replacement_for(token, depth) {
                Some(entity) => value += &self.attribute_value(&entity.xml, quote, depth + 1),
                None => value += &token.replace(quote, &format!("&#{};", u32::from(quote))),
            }
        }
        value
    }

    /// The reference that leads from the new place to where `written` led, if that is another one.
    fn rebased(&self, written: &str, old_base: &Url) -> Option<String> {
        if written.is_empty() || entity_names(written).next().is_some() {
            return None;
        }
        let reference = unescape(written);
        let target = old_base.join(&reference).ok()?;
        // What a catalog or the search path supplies is found from any folder.
        let found = self.document.loader().resolve(&reference, Some(old_base)).ok()?;
        let is_relative = found.path() == target.path();
        (is_relative && self.base.join(&reference).as_ref() != Ok(&target))
            .then(|| address::relative(&target, &self.base))
    }
}

/// The length of the tag, comment, instruction, CDATA section, reference or text that `xml` starts with.
fn token_length(xml: &str) -> usize {
    match scan::tokens(xml).next() {
        Some(Token { kind: TokenKind::StartTagOpen | TokenKind::EndTagOpen, .. }) => {
            tag_length(xml)
        }
        token => token.map_or(0, |token| token.range.end),
    }
}
