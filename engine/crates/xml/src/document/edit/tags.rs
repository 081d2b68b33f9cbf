//! Edits of an element's tags, which leave the rest of each tag as it is spelled.

use std::ops::Range;

use super::content::check_characters;
use crate::XLINK_NAMESPACE;
use crate::document::{Document, refusal};
use crate::read::expand::Instance;
use crate::read::lexical::{attributes, declared_prefix, escape_attribute, tag_name};
use crate::read::syntax::PieceId;
use recto_tree::Result;
use recto_tree::{Name, NodeId, is_ncname, is_space, split_qname};

impl Document {
    /// Gives an element a new local name in the same namespace.
    pub fn rename(&mut self, element: NodeId, local: &str) -> Result<()> {
        self.require_element(element)?;
        if !is_ncname(local) {
            return Err(refusal(format!("\"{local}\" is not a name without a prefix")));
        }
        let old = self.tree().name(element);
        let scope = self.tree().scope(element);
        let new = Name::new(old.prefix(), local, old.uri());
        self.transaction(|document| {
            if new == old {
                return Ok(());
            }
            document.check_not_assembled(element)?;
            let instance = document.materialize(element)?;
            // The DTD may declare namespaces on the old name that the new one does not get.
            let declared = document.store.dtd(instance.usage).clone();
            let inherited = document.store.inherited_scope(instance)?;
            for attribute in
                declared.element(old.qualified()).into_iter().flat_map(|old| &old.attributes)
            {
                if let Some(prefix) = declared_prefix(&attribute.name)
                    .filter(|prefix| inherited.uri(prefix) != scope.uri(prefix))
                {
                    document.declare(instance.piece, prefix, scope.uri(prefix).unwrap_or_default());
                }
            }
            let syntax = &mut document.store.syntax;
            let [span, end_tag] = [syntax[instance.piece].span, syntax[instance.piece].end_tag]
                .map(|tag| {
                    syntax.store(&syntax.text(tag).replacen(old.qualified(), new.qualified(), 1))
                });
            document.respell(instance.piece, span, end_tag);
            document.check_name(new.qualified(), instance)
        })
    }

    /// Sets an attribute or a namespace declaration, or with `None` removes it if it is written.
    /// The prefix `xlink` is declared if it has to be.
    pub fn set_attribute(
        &mut self,
        element: NodeId,
        name: &str,
        value: Option<&str>,
    ) -> Result<()> {
        self.require_element(element)?;
        check_characters(value.unwrap_or_default())?;
        let (prefix, _) =
            split_qname(name).ok_or_else(|| refusal(format!("\"{name}\" is not a valid name")))?;
        let scope = self.tree().scope(element);
        let is_bound = prefix.is_empty() || prefix == "xmlns" || scope.uri(prefix).is_some();
        if !is_bound && prefix != "xlink" {
            return Err(refusal(format!("the namespace prefix \"{prefix}\" is not declared")));
        }
        let present = scope
            .attribute_name(name)
            .and_then(|name| self.tree().attribute_node(element, name.expanded()));
        let name = present.map_or(name, |attribute| self.tree().name(attribute).qualified());
        let written = present.filter(|&attribute| !self.is_defaulted(attribute));
        let is_unchanged = declared_prefix(name).is_none()
            && written.map(|attribute| self.tree().text(attribute)) == value;
        self.transaction(|document| {
            if is_unchanged {
                return Ok(());
            }
            let instance = document.materialize(element)?;
            if !is_bound {
                document.declare(instance.piece, prefix, XLINK_NAMESPACE);
            }
            if name == "xml:base" {
                document.dirty.note_new_context(element);
            }
            let value =
                value.map(|value| document.written_value(element, name, value)).transpose()?;
            document.write_attribute(instance.piece, name, value.as_deref());
            document.check_not_overridden(element, name)?;
            document.check_name(name, instance)
        })
    }

    /// Whether an attribute is not written in its tag, but supplied by the DTD or by an include.
    pub fn is_defaulted(&self, attribute: NodeId) -> bool {
        let tree = self.tree();
        tree.parent(attribute)
            .filter(|_| tree.kind(attribute) == recto_tree::NodeKind::Attribute)
            .is_some_and(|element| {
                let tag = self.store.syntax.spelling(self.view.origin(element).piece);
                !attributes(tag).any(|written| written.name == tree.name(attribute).qualified())
            })
    }

    /// Binds a prefix on an element, unless its tag does.
    pub(crate) fn declare(&mut self, element: PieceId, prefix: &str, uri: &str) {
        let name = if prefix.is_empty() { "xmlns".to_string() } else { format!("xmlns:{prefix}") };
        if !attributes(self.store.syntax.spelling(element)).any(|written| written.name == name) {
            self.write_attribute(element, &name, Some(uri));
        }
    }

    pub(crate) fn write_attribute(&mut self, element: PieceId, name: &str, value: Option<&str>) {
        let tag = self.store.syntax.spelling(element);
        let quote_at = |end: usize| char::from(tag.as_bytes()[end]);
        let (range, text) = match (attributes(tag).find(|written| written.name == name), value) {
            (Some(old), Some(value)) => {
                (old.value.clone(), escape_attribute(value, quote_at(old.value.end)))
            }
            (Some(old), None) => (
                tag[..old.start].trim_end_matches(is_space).len()..old.value.end + 1,
                String::new(),
            ),
            (None, Some(value)) => {
                let last = attributes(tag)
                    .last()
                    .map(|last| (last.value.end + 1, quote_at(last.value.end)));
                let (at, quote) = last.unwrap_or((1 + tag_name(tag).len(), '"'));
                (at..at, format!(" {name}={quote}{}{quote}", escape_attribute(value, quote)))
            }
            (None, None) => return,
        };
        self.splice_spelling(element, range, &text);
    }

    /// Turns `<a/>` into `<a></a>`, so that it can take children.
    pub(crate) fn open_up(&mut self, element: PieceId) {
        let syntax = &mut self.store.syntax;
        if let Some(tag) = syntax.spelling(element).strip_suffix("/>") {
            let start = format!("{}>", tag.trim_end_matches(is_space));
            let end = format!("</{}>", tag_name(tag));
            let span = syntax.store(&start);
            let end_tag = syntax.store(&end);
            self.respell(element, span, end_tag);
        }
    }

    pub(crate) fn splice_spelling(&mut self, piece: PieceId, range: Range<usize>, text: &str) {
        let mut spelling = self.store.syntax.spelling(piece).to_string();
        spelling.replace_range(range, text);
        let span = self.store.syntax.store(&spelling);
        self.respell(piece, span, self.store.syntax[piece].end_tag);
    }

    /// Refuses a spelling that the file of `place` cannot hold.
    pub(crate) fn check_name(&self, spelling: &str, place: Instance) -> Result<()> {
        let encoder = &self.store[self.store[place.usage].source].body.encoder;
        encoder.check(spelling).map_err(|fault| fault.unplaced())
    }

    fn require_element(&self, node: NodeId) -> Result<()> {
        self.require(node)?;
        if self.tree().is_element(node) {
            Ok(())
        } else {
            Err(refusal("that node is not an element"))
        }
    }
}
