//! The attributes that an element gets because it is included. Only the tree has them.

use super::build::{Attribute, Start};
use super::expand::{Instance, Link, UseId};
use super::store::Store;
use super::syntax::Kind;
use super::{address, transclusion};
use recto_tree::{Name, Result, XML_NAMESPACE};

/// An include's attributes in this namespace are copied into no namespace.
const LOCAL_NAMESPACE: &str = "http://www.w3.org/2001/XInclude/local-attributes";

impl Store {
    /// Completes the `start` of an element that is shown in `parent`, but written elsewhere.
    pub fn fix_up(&mut self, element: Instance, parent: Instance, start: &mut Start) -> Result<()> {
        if let Some(base) = self.base_fixup(element, parent)? {
            start.set(Name::xml("base"), &base);
        }
        // XInclude would also give xml:lang="" to a file that names no language. Stylesheets would
        // then take every such chapter of a German book for English, so that is left out.
        if start.attribute(XML_NAMESPACE, "lang").is_none()
            && let Some(language) = self.language(element)?
            && self.language(parent)?.is_none_or(|outer| !outer.eq_ignore_ascii_case(&language))
        {
            start.set(Name::xml("lang"), &language);
        }
        for include in self.includes_of(element, parent) {
            if self.is_include(include)? {
                for attribute in self.start_tag_in_place(include)?.attributes {
                    start.take_from_include(attribute);
                }
            }
        }
        Ok(())
    }

    /// Whether a pointer chose `element` for `parent`, so that what surrounds it is not shown.
    pub fn is_pointed_at(&self, element: Instance, parent: Instance) -> bool {
        self.levels(element, parent).any(|inner| self[inner.usage].link == Link::Pointer)
    }

    /// As in libxml2, a file in the same folder gets no `xml:base`.
    fn base_fixup(&mut self, element: Instance, parent: Instance) -> Result<Option<String>> {
        if self[element.usage].document == self[parent.usage].document {
            return Ok(None);
        }
        let reference = address::relative(&self.base(element)?, &self.base(parent)?);
        Ok(reference.trim_start_matches("./").contains('/').then_some(reference))
    }

    /// The `xml:lang` that applies where an element is written, or else where its file is included.
    fn language(&mut self, element: Instance) -> Result<Option<String>> {
        let around = self.chain(element).flat_map(|inner| self.enclosing(inner));
        let mut candidates: Vec<Instance> = std::iter::once(element).chain(around).collect();
        candidates.retain(|outer| {
            self.syntax[outer.piece].kind == Kind::Element
                && self.syntax.spelling(outer.piece).contains("xml:lang")
        });
        for outer in candidates {
            if let Some(language) = self.start_tag_in_place(outer)?.attribute(XML_NAMESPACE, "lang")
            {
                return Ok(Some(language.into()));
            }
        }
        Ok(None)
    }

    /// `element` and the references that bring it in, as far as they lie below `parent`'s file.
    fn levels(&self, element: Instance, parent: Instance) -> impl Iterator<Item = Instance> + '_ {
        self.chain(element).take_while(move |inner| !self.leads_to(inner.usage, parent))
    }

    fn leads_to(&self, usage: UseId, instance: Instance) -> bool {
        self.chain(instance).any(|outer| outer.usage == usage)
    }

    /// The includes that have `element` at their top level, innermost first.
    fn includes_of(&self, element: Instance, parent: Instance) -> Vec<Instance> {
        let mut includes = Vec::new();
        // A pointer may reach deep into what its document includes.
        let mut is_top_level = true;
        for inner in self.levels(element, parent) {
            let Some(via) = self[inner.usage].via else { break };
            match self[inner.usage].link {
                Link::Document => is_top_level &= self.enclosing(inner).next().is_none(),
                Link::Pointer => {
                    is_top_level = self.leads_to(via.usage, parent)
                        || self.includes.selects(via.piece, element.piece);
                }
                _ => continue,
            }
            includes.extend(is_top_level.then_some(via));
        }
        includes
    }
}

impl Start {
    /// Adds an attribute, or gives the one of that name a new value.
    pub fn set(&mut self, name: Name, value: &str) {
        let is_same = |known: &&mut Attribute| known.name.expanded() == name.expanded();
        match self.attributes.iter_mut().find(is_same) {
            Some(known) => known.value = value.into(),
            None => {
                let is_id = name.is(XML_NAMESPACE, "id");
                self.attributes.push(Attribute { name, value: value.into(), is_id });
            }
        }
    }

    pub fn remove(&mut self, uri: &str, local: &str) {
        self.attributes.retain(|attribute| !attribute.name.is(uri, local));
    }

    /// XInclude 1.1, section 4.3. The prefix of a copied attribute is not added to the scope: the
    /// scope tells edits which prefixes the element's file declares.
    fn take_from_include(&mut self, attribute: Attribute) {
        let Attribute { name, ref value, .. } = attribute;
        match (name.uri(), name.local()) {
            ("", "set-xml-id") if value.is_empty() => self.remove(XML_NAMESPACE, "id"),
            ("", "set-xml-id") => self.set(Name::xml("id"), value),
            ("" | XML_NAMESPACE, _) => {}
            (LOCAL_NAMESPACE, local) => self.set(Name::plain(local), value),
            _ if transclusion::is_directive(name) => self.directives.push(attribute),
            _ => self.set(name, value),
        }
    }
}
