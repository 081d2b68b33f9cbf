//! References to internal entities, and their definitions.

use std::ops::Range;

use url::Url;

use super::content::check_characters;
use crate::document::history::Change;
use crate::document::{Document, refusal};
use crate::dtd::Definition;
use crate::read::expand::{Instance, Link};
use crate::read::lexical::unify_line_ends;
use crate::read::prolog;
use crate::read::store::{Body, Form, SourceId};
use crate::read::syntax::{Kind, PieceId};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, is_ncname};

/// One use of an internal entity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The entity's name.
    pub name: String,
    /// The bytes of the node's text that it supplies.
    pub range: Range<usize>,
}

impl Document {
    /// The reference, written in a file, that supplies `node`, or in text the byte at `offset`.
    pub fn reference_at(&self, node: NodeId, offset: usize) -> Option<Reference> {
        let (reference, range) = self.written_reference(node, offset)?;
        Some(Reference { name: self.store.syntax.entity_name(reference.piece).to_string(), range })
    }

    /// Replaces the reference that [`Document::reference_at`] finds with the entity's text.
    pub fn spell_out(&mut self, node: NodeId, offset: usize) -> Result<()> {
        let (reference, _) = self
            .written_reference(node, offset)
            .ok_or_else(|| refusal("there is no entity reference here"))?;
        self.transaction(|document| document.replace_with_content(reference).map(drop))
    }

    /// Gives an internal entity of the main file new replacement text, where it is declared. One
    /// that is not declared is added to the DOCTYPE. An installed DTD is never changed.
    pub fn define_entity(&mut self, name: &str, xml: &str) -> Result<()> {
        self.define_entity_at(NodeId::ROOT, name, xml)
    }

    /// Like [`Document::define_entity`], for the DTD that applies at `node`.
    pub fn define_entity_at(&mut self, node: NodeId, name: &str, xml: &str) -> Result<()> {
        self.require(node)?;
        check_characters(xml)?;
        if !is_ncname(name) || ["amp", "lt", "gt", "quot", "apos"].contains(&name) {
            return Err(refusal(format!("\"{name}\" cannot be the name of a new entity")));
        }
        self.store.replacement(&xml.into()).map_err(|fault| refusal(fault.error.message()))?;
        let owner = self.store[self.origin(node).usage].document;
        let entity = self.dtd_at(node).entity(name).cloned();
        self.transaction(|document| {
            match entity.map(|entity| entity.definition) {
                Some(Some(definition)) => document.redefine(owner, definition, xml)?,
                Some(None) => {
                    let why = "it is external, or part of an installed DTD";
                    return Err(refusal(format!("\"{name}\" is not in your own files: {why}")));
                }
                None => document.add_declaration(owner, name, xml)?,
            }
            document.reread_dtds()
        })
    }

    /// If `instance` is in an internal entity, spells out the reference in the file and says so.
    pub(crate) fn spell_out_around(&mut self, instance: Instance) -> Result<bool> {
        let written = self.store.written(instance);
        if written != instance {
            self.replace_with_content(written)?;
            self.sync_tree()?;
        }
        Ok(written != instance)
    }

    /// Replaces a reference with a copy of its entity's pieces, and returns those.
    pub(crate) fn replace_with_content(&mut self, reference: Instance) -> Result<Vec<PieceId>> {
        let usage =
            self.store.follow(reference)?.ok_or_else(|| refusal("the entity's text is missing"))?;
        let syntax = &self.store.syntax;
        let top = self.store[self.store[usage].source].body.top;
        let originals: Vec<PieceId> =
            syntax.children(top).filter(|&piece| syntax[piece].kind != Kind::Hidden).collect();
        let copies: Vec<PieceId> =
            originals.into_iter().map(|original| self.copy(original)).collect();
        let gap = self.locator().gap_before(reference);
        for &copy in &copies {
            self.place_checked(copy, gap)?;
        }
        self.place(reference.piece, None);
        Ok(copies)
    }

    /// The hidden piece that holds a document's DOCTYPE, and where in it that is.
    pub(crate) fn doctype(&self, source: SourceId) -> Option<(PieceId, Range<usize>)> {
        let syntax = &self.store.syntax;
        let mut hidden = syntax
            .children(self.store[source].body.top)
            .filter(|&piece| syntax[piece].kind == Kind::Hidden);
        hidden.find_map(|piece| Some((piece, prolog::doctype(syntax.spelling(piece), 0).ok()??)))
    }

    /// Reads every DOCTYPE again, after one of them or one of their files was edited.
    pub(crate) fn reread_dtds(&mut self) -> Result<()> {
        self.refresh_overlay();
        for source in self.store.file_sources() {
            let (Some((piece, range)), Some(url)) = (self.doctype(source), &self.store[source].url)
            else {
                continue;
            };
            let loader = &self.store.loader;
            let text = self.store.syntax.spelling(piece);
            let dtd = loader.dtds.read(loader, &self.store.overlay, url, text, range)?;
            self.record(Change::Body {
                source,
                body: Body { dtd, ..self.store[source].body.clone() },
            });
        }
        self.store.includes.forget();
        self.dirty.note_new_context(NodeId::ROOT);
        Ok(())
    }

    /// Lets the DTD reader see the parts of DTDs that are being edited.
    pub(crate) fn refresh_overlay(&mut self) {
        let opaque = self.store.files.iter().filter(|((_, form), _)| *form == Form::Opaque);
        self.store.overlay = opaque
            .map(|((url, _), &source)| ((**url).clone(), self.store.file_text(source)))
            .collect();
    }

    fn written_reference(&self, node: NodeId, offset: usize) -> Option<(Instance, Range<usize>)> {
        let reference = |instance: Instance| {
            (self.store[instance.usage].link == Link::Internal)
                .then(|| self.store.written(instance))
        };
        self.require(node).ok()?;
        if self.tree().kind(node) != NodeKind::Text {
            return Some((reference(self.origin(node))?, 0..self.tree().text(node).len()));
        }
        let mut start = 0;
        for run in
            self.view.instances(node).chunk_by(|&left, &right| reference(left) == reference(right))
        {
            let end = start
                + run
                    .iter()
                    .map(|instance| self.store.syntax.value(instance.piece).len())
                    .sum::<usize>();
            if offset < end {
                return Some((reference(run[0])?, start..end));
            }
            start = end;
        }
        None
    }

    fn copy(&mut self, top: PieceId) -> PieceId {
        let mut copied = rustc_hash::FxHashMap::default();
        for original in self.store.syntax.descendants_or_self(top).collect::<Vec<_>>() {
            let syntax = &mut self.store.syntax;
            let piece = syntax[original];
            let copy = syntax.add(piece.kind, piece.span);
            (syntax[copy].end_tag, syntax[copy].is_edited) = (piece.end_tag, piece.is_edited);
            if let Some(&parent) = piece.parent.and_then(|parent| copied.get(&parent)) {
                syntax.link(copy, parent, None);
            }
            copied.insert(original, copy);
            self.index.note_copy(copy, original);
        }
        copied[&top]
    }

    /// The literal, for the file `source`, whose replacement text is `xml`.
    fn literal(&self, xml: &str, quote: char, source: SourceId) -> String {
        let encoder = &self.store[source].body.encoder;
        let line_end = self.store.line_end(source);
        let spell = |c: char| match c {
            '\n' => line_end.to_string(),
            _ if c == quote || c == '%' || !encoder.can_encode(c) => format!("&#{};", u32::from(c)),
            _ => c.to_string(),
        };
        unify_line_ends(xml).replace("&#", "&#38;#").chars().map(spell).collect()
    }

    /// Writes a new literal over the one in `owner`'s DOCTYPE, or in a file of its DTD.
    fn redefine(&mut self, owner: SourceId, definition: Definition, xml: &str) -> Result<()> {
        let (source, piece, start) = if let Some(url) = definition.file {
            let source = self.store.file(Url::clone(&url), Form::Opaque, None)?;
            let top = self.store[source].body.top;
            (source, self.store.syntax[top].first.unwrap_or(top), 0)
        } else {
            let (piece, doctype) = self.doctype(owner).ok_or_else(lost)?;
            (owner, piece, doctype.start)
        };
        let range = start + definition.range.start..start + definition.range.end;
        let after = self.store.syntax.spelling(piece).get(range.end..).unwrap_or_default();
        let quote = after.chars().next().ok_or_else(lost)?;
        self.splice_spelling(piece, range, &self.literal(xml, quote, source));
        Ok(())
    }

    fn add_declaration(&mut self, source: SourceId, name: &str, xml: &str) -> Result<()> {
        let top = self.store.top(source);
        self.check_name(name, top)?;
        let end = self.store.line_end(source);
        let declaration = format!("<!ENTITY {name} \"{}\">{end}", self.literal(xml, '"', source));
        let Some((piece, range)) = self.doctype(source) else {
            let syntax = &mut self.store.syntax;
            let root = syntax
                .children(top.piece)
                .find(|&piece| syntax[piece].kind == Kind::Element)
                .ok_or_else(lost)?;
            let root_name = crate::read::lexical::tag_name(syntax.spelling(root));
            let span = syntax.store(&format!("<!DOCTYPE {root_name} [{end}{declaration}]>{end}"));
            let piece = syntax.add(Kind::Hidden, span);
            self.place(piece, Some(self.locator().gap_before(Instance { piece: root, ..top })));
            return Ok(());
        };
        let head = self.store.syntax.spelling(piece)[..range.end - 1].trim_ascii_end();
        let (at, text) = match head.strip_suffix(']') {
            Some(subset) if subset.ends_with(['\n', '\r']) => (subset.len(), declaration),
            Some(subset) => (subset.len(), format!("{end}{declaration}")),
            None => (head.len(), format!(" [{end}{declaration}]")),
        };
        self.splice_spelling(piece, at..at, &text);
        Ok(())
    }
}

fn lost() -> recto_tree::Error {
    refusal("the declaration is no longer where it was read; reload the document")
}
