//! Moves pieces so that they mean the same in their new place, which may have other namespaces,
//! other entities, another folder and another encoding.

use rustc_hash::FxHashSet;
use url::Url;

use crate::document::locate::Gap;
use crate::document::{Document, refusal};
use crate::read::address;
use crate::read::expand::Instance;
use crate::read::lexical::{attributes, entity_names, tag_name};
use crate::read::store::Form;
use crate::read::syntax::{Kind, PieceId};
use crate::{EntityValue, limits};
use recto_tree::Result;
use recto_tree::{NodeId, Scope};

impl Document {
    /// Moves `pieces`, which show as `nodes` and text, into a gap.
    pub(crate) fn transplant(
        &mut self,
        pieces: &[Instance],
        nodes: &[NodeId],
        mut gap: Gap,
    ) -> Result<()> {
        let mut moved: FxHashSet<PieceId> = pieces.iter().map(|instance| instance.piece).collect();
        let syntax = &self.store.syntax;
        if self
            .store
            .chain(gap.container)
            .flat_map(|outer| syntax.ancestors_or_self(outer.piece))
            .any(|outer| moved.contains(&outer))
        {
            return Err(refusal("a node cannot be moved into another use of itself"));
        }
        gap.before = std::iter::successors(gap.before, |&piece| syntax[piece].next)
            .find(|piece| !moved.contains(piece));
        let scope = self.scope_inside(gap.container)?;
        for &instance in pieces.iter().filter(|instance| moved.remove(&instance.piece)) {
            self.transplant_one(instance, nodes, scope, gap, 0)?;
        }
        Ok(())
    }

    /// Puts a piece in a gap if its file can hold it.
    pub(crate) fn place_checked(&mut self, piece: PieceId, gap: Gap) -> Result<()> {
        self.check_encodable(piece, gap.container)?;
        self.check_frame(Some(piece), gap.container)?;
        self.open_up(gap.container.piece);
        self.place(piece, Some(gap));
        Ok(())
    }

    /// Refuses names, comments and the like that the file of `place` has no characters for.
    pub(crate) fn check_encodable(&self, top: PieceId, place: Instance) -> Result<()> {
        let syntax = &self.store.syntax;
        if self.store[self.store[place.usage].source].body.encoder.is_unicode() {
            return Ok(());
        }
        syntax.descendants_or_self(top).try_for_each(|piece| {
            let spelling = syntax.spelling(piece);
            match syntax[piece].kind {
                Kind::Chars | Kind::Cdata => Ok(()),
                Kind::Element => {
                    let names = attributes(spelling)
                        .map(|written| written.name)
                        .chain(entity_names(spelling));
                    names
                        .chain([tag_name(spelling)])
                        .try_for_each(|name| self.check_name(name, place))
                }
                _ => self.check_name(spelling, place),
            }
        })
    }

    /// Makes the includes in `top`, which were written for its file, work from the base `new`.
    pub(crate) fn rebase_includes(&mut self, top: Instance, new: &Url) -> Result<()> {
        let pieces: Vec<PieceId> = self.store.syntax.descendants_or_self(top.piece).collect();
        for instance in pieces.into_iter().map(|piece| Instance { piece, ..top }) {
            if self.store.syntax[instance.piece].kind != Kind::Element
                || !self.store.is_include(instance)?
            {
                continue;
            }
            let start = self.store.start_tag_in_place(instance)?;
            let href = start.attribute("", "href").unwrap_or_default();
            let old = self.store.base(instance)?;
            if let Ok(target) = old.join(href)
                && new.join(href).as_ref() != Ok(&target)
            {
                self.write_attribute(
                    instance.piece,
                    "href",
                    Some(&address::relative(&target, new)),
                );
            }
        }
        Ok(())
    }

    pub(crate) fn scope_inside(&mut self, container: Instance) -> Result<Scope> {
        match self.store.syntax[container.piece].kind {
            Kind::Element => Ok(self.store.start_tag_in_place(container)?.scope),
            _ => self.store.inherited_scope(container),
        }
    }

    fn transplant_one(
        &mut self,
        instance: Instance,
        nodes: &[NodeId],
        scope: Scope,
        gap: Gap,
        depth: usize,
    ) -> Result<()> {
        let kind = self.store.syntax[instance.piece].kind;
        let form = self.store[self.store[gap.container.usage].source].form;
        if kind.is_text() && (kind == Kind::Plain) != (form == Form::Text) {
            let text = self.store.syntax.value(instance.piece).into_owned();
            self.place(instance.piece, None);
            return self.place_text(gap, Kind::Chars, &text);
        }
        if kind == Kind::Reference && depth < limits::REFERENCE_DEPTH {
            let text = self.entity_value(instance, instance).and_then(internal_text);
            let has_markup = text.is_none_or(|text| text.contains(['<', '&']));
            if self.is_foreign(instance, gap.container)
                || (has_markup && !self.lost_bindings(instance, nodes, scope)?.is_empty())
            {
                for piece in self.replace_with_content(instance)? {
                    self.transplant_one(
                        Instance { piece, ..instance },
                        nodes,
                        scope,
                        gap,
                        depth + 1,
                    )?;
                }
                return Ok(());
            }
        }
        if kind == Kind::Element {
            if self.store[instance.usage].document != self.store[gap.container.usage].document {
                self.spell_out_foreign(instance, gap.container)?;
            }
            let old = self.store.base(self.locator().gap_before(instance).container)?;
            let new = self.store.base(gap.container)?;
            if old != new {
                self.rebase_includes(instance, &new)?;
            }
            for (prefix, uri) in self.lost_bindings(instance, nodes, scope)? {
                self.declare(instance.piece, prefix, uri);
            }
        }
        self.place_checked(instance.piece, gap)
    }

    /// The bindings around `instance` that it or `nodes` may use, and that `scope` does not have.
    fn lost_bindings(
        &mut self,
        instance: Instance,
        nodes: &[NodeId],
        scope: Scope,
    ) -> Result<Vec<(&'static str, &'static str)>> {
        let old = self.store.inherited_scope(instance)?;
        let tree = self.tree();
        let syntax = &self.store.syntax;
        let all = || nodes.iter().flat_map(|&node| tree.subtree_nodes(node));
        let is_used = |prefix: &str| match prefix {
            "" => all().any(|node| tree.is_element(node) && tree.name(node).prefix().is_empty()),
            _ => {
                let mark = format!("{prefix}:");
                let mut tags = syntax
                    .descendants_or_self(instance.piece)
                    .filter(|&piece| syntax[piece].kind == Kind::Element);
                tags.any(|piece| syntax.spelling(piece).contains(&mark))
                    || all().any(|node| tree.name(node).prefix() == prefix)
            }
        };
        let prefixes =
            old.bindings().iter().map(|binding| binding.0).filter(|prefix| !prefix.is_empty());
        let lost = std::iter::once("")
            .chain(prefixes)
            .filter(|prefix| old.uri(prefix) != scope.uri(prefix) && is_used(prefix));
        Ok(lost.map(|prefix| (prefix, old.uri(prefix).unwrap_or_default())).collect())
    }

    /// What the reference `instance` would stand for at `place`.
    fn entity_value(&self, instance: Instance, place: Instance) -> Option<&EntityValue> {
        Some(
            &self
                .store
                .dtd(place.usage)
                .entity(self.store.syntax.entity_name(instance.piece))?
                .value,
        )
    }

    /// Whether a reference might stand for something else at `place`.
    fn is_foreign(&self, reference: Instance, place: Instance) -> bool {
        let here = self.entity_value(reference, reference);
        let there = self.entity_value(reference, place);
        let text = here.and_then(internal_text);
        let is_self_contained = text.is_some_and(|text| entity_names(text).next().is_none());
        self.store[reference.usage].document != self.store[place.usage].document
            && here.is_some()
            && !(here == there && is_self_contained)
    }

    /// Spells out the references in `top` that the DTD at `place` does not have.
    fn spell_out_foreign(&mut self, top: Instance, place: Instance) -> Result<()> {
        let mut pending = vec![top.piece];
        while let Some(piece) = pending.pop() {
            let instance = Instance { piece, ..top };
            match self.store.syntax[piece].kind {
                Kind::Reference if self.is_foreign(instance, place) => {
                    pending.extend(self.replace_with_content(instance)?)
                }
                Kind::Element => {
                    pending.extend(self.store.syntax.children(piece));
                    let tag = self.store.syntax.spelling(piece).to_string();
                    for written in attributes(&tag).filter(|written| {
                        entity_names(&tag[written.value.clone()]).next().is_some()
                    }) {
                        let start = self.store.start_tag_in_place(instance)?;
                        let value = match crate::read::lexical::declared_prefix(written.name) {
                            Some(prefix) => start.scope.uri(prefix),
                            None => start
                                .attributes
                                .iter()
                                .find(|attribute| attribute.name.qualified() == written.name)
                                .map(|attribute| attribute.value.as_str()),
                        };
                        self.write_attribute(piece, written.name, Some(value.unwrap_or_default()));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn internal_text(value: &EntityValue) -> Option<&str> {
    if let EntityValue::Internal(text) = value { Some(text) } else { None }
}
