//! IDs and the references to them.

use std::ops::Range;

use recto_schema::{Role, XLINK_NAMESPACE};
use recto_tree::{NodeId, Result, is_name_char, is_name_start, is_ncname};
use recto_xml::Inclusion;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::command::Inline;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::vocabulary::NameSet;
use crate::model::{StablePoint, StableSpan, Structure};

/// How many characters of a title go into an ID.
const ID_LENGTH: usize = 32;

/// What stylesheets can name in a reference even without a title.
const SELF_NAMING: NameSet =
    NameSet("refentry glossentry varlistentry biblioentry bibliomixed step question qandaentry");

impl<'a> Structure<'a> {
    pub fn id_attribute(self, element: NodeId) -> Option<NodeId> {
        self.tree.attributes(element).find(|&attribute| self.role(attribute) == Some(Role::Id))
    }

    pub fn id(self, element: NodeId) -> Option<&'a str> {
        self.id_attribute(element).map(|attribute| self.tree.text(attribute))
    }

    /// An ID made of `words` that nothing has or refers to.
    pub fn fresh_id(self, words: &str) -> String {
        let plain: String =
            words.nfd().filter(|c| !matches!(c, '\u{300}'..='\u{36F}')).nfc().collect();
        let mut stem = String::new();
        for word in plain.to_lowercase().split(|c: char| !c.is_alphanumeric() || !is_name_char(c)) {
            if word.is_empty()
                || !stem.is_empty() && stem.chars().count() + word.chars().count() >= ID_LENGTH
            {
                continue;
            }
            stem.extend(
                (!stem.is_empty()).then_some('-').into_iter().chain(word.chars().take(ID_LENGTH)),
            );
        }
        if !stem.starts_with(is_name_start) {
            stem = format!("id-{stem}").trim_end_matches('-').to_owned();
        }
        unused(&stem, &self.mentioned_ids())
    }

    /// The ID that a new element's required reference most likely means: the nearest earlier one
    /// of the right kind.
    pub fn likely_target(self, place: StablePoint, name: &str) -> Option<String> {
        let kind = match name {
            "footnoteref" => Some(NameSet("footnote")),
            "callout" | "coref" => Some(NameSet("co area areaset")),
            "synopfragmentref" => Some(NameSet("synopfragment")),
            _ => None,
        };
        let suits = |&e: &NodeId| kind.is_none_or(|kind| self.is(e, kind)) && self.id(e).is_some();
        let candidates: Vec<NodeId> = self.tree.descendants(NodeId::ROOT).filter(suits).collect();
        let earlier = candidates
            .partition_point(|&e| StablePoint::before(self.tree, e).precedes(self.tree, place));
        self.id(*candidates.get(earlier.saturating_sub(1))?).map(str::to_owned)
    }

    pub fn has_own_label(self, element: NodeId) -> bool {
        self.title(element).is_some()
            || self.is(element, SELF_NAMING)
            || self.tree.attribute(element, "xreflabel").is_some()
    }

    /// For an element that the schema does not know, DocBook's attribute names tell.
    fn role(self, attribute: NodeId) -> Option<Role> {
        let name = self.tree.name(attribute);
        let element = self.tree.name(self.parent(attribute));
        match name.qualified() {
            _ if self.tree.is_id(attribute) => Some(Role::Id),
            "id" if !self.schema.knows(element) => Some(Role::Id),
            "linkend" | "endterm" => Some(Role::Reference),
            _ => self.schema.role(element, name),
        }
    }

    /// Where in an attribute's value it names IDs, if it is a reference.
    fn references_in(self, attribute: NodeId) -> Vec<Range<usize>> {
        let value = self.tree.text(attribute);
        if self.tree.name(attribute).is(XLINK_NAMESPACE, "href") {
            return value.starts_with('#').then_some(1..value.len()).into_iter().collect();
        } else if self.role(attribute) != Some(Role::Reference) {
            return Vec::new();
        }
        let mut start = 0;
        let words = value.split(' ').map(|word| {
            start += word.len() + 1;
            start - word.len() - 1..start - 1
        });
        words.filter(|word| !word.is_empty()).collect()
    }

    fn attributes_within(self, top: NodeId) -> impl Iterator<Item = NodeId> + 'a {
        self.tree.descendants_or_self(top).flat_map(|element| self.tree.attributes(element))
    }

    /// Every word of every attribute. That includes all IDs and references, and is much quicker
    /// than asking the schema which attributes those are.
    fn mentioned_ids(self) -> FxHashSet<String> {
        let values =
            self.attributes_within(NodeId::ROOT).map(|attribute| self.tree.text(attribute));
        values.flat_map(|value| value.split([' ', '#'])).map(str::to_owned).collect()
    }

    fn owner_of(self, id: &str) -> Option<NodeId> {
        let is_it = |&a: &NodeId| self.tree.text(a) == id && self.role(a) == Some(Role::Id);
        self.attributes_within(NodeId::ROOT).find(is_it).map(|attribute| self.parent(attribute))
    }
}

impl Editor<'_> {
    /// Sets an element's ID, and makes the references to its old one follow.
    pub fn set_id(&mut self, element: NodeId, id: &str) -> Result<()> {
        let structure = self.structure();
        if !is_ncname(id) {
            return Err(refusal(
                "an ID starts with a letter, and has only letters, digits and . - _",
            ));
        } else if let Some(owner) = structure.owner_of(id).filter(|&owner| owner != element) {
            return Err(refusal(format!(
                "another <{}> has the ID \"{id}\"",
                structure.name(owner)
            )));
        }
        let old = structure.id(element).map(str::to_owned);
        self.write_id(element, id)?;
        // The references to a repeated ID stay with the element that still has it.
        match old.filter(|old| self.structure().owner_of(old).is_none()) {
            Some(old) => self.redirect(old, id.to_owned()),
            None => Ok(()),
        }
    }

    /// Lets the references to an element that is about to go lead to `heir`.
    pub fn inherit_id(&mut self, heir: NodeId, element: NodeId) -> Result<()> {
        let structure = self.structure();
        let Some(attribute) = structure.id_attribute(element) else { return Ok(()) };
        let name = structure.tree.name(attribute).qualified();
        let old = structure.tree.text(attribute).to_owned();
        match structure.id(heir).map(str::to_owned) {
            Some(new) => self.redirect(old, new),
            None => {
                self.set_attribute(element, name, None)?;
                self.set_attribute(heir, name, Some(&old))
            }
        }
    }

    pub fn cross_reference(&mut self, span: StableSpan, target: NodeId) -> Result<StableSpan> {
        let structure = self.structure();
        let label = structure.label(target);
        let name = structure.name(target);
        let id = match structure.id(target) {
            Some(id) => id.to_owned(),
            None => structure.fresh_id(if label.is_empty() { name } else { &label }),
        };
        let reference = |name| Markup::new(name).attribute("linkend", &id);
        let markup = match name {
            "footnote" => reference("footnoteref"),
            _ if structure.has_own_label(target) => reference("xref"),
            _ => reference("link").text(if label.is_empty() { name } else { &label }),
        };
        self.write_id(target, &id)?;
        if !span.is_empty() {
            return self.wrap_selection(span, &reference("link"), Some(Inline::Link));
        }
        let point = self.prepare_for_text(span)?;
        let element = self.insert_where_it_fits(point, markup)?;
        Ok(StablePoint::after(self.tree(), element).into())
    }

    /// Renames the IDs in new nodes that the document has elsewhere, with the references to them
    /// from inside those nodes. What their includes and entities supply is not theirs to change.
    pub fn make_ids_unique(&mut self, nodes: &[NodeId], written_in: Inclusion) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let inner = nodes.iter().flat_map(|&node| tree.descendants_or_self(node));
        let is_written_here =
            |&n: &NodeId| self.inclusions().contains(self.document().inclusion_of(n), written_in);
        let elements: Vec<NodeId> =
            inner.filter(|&node| tree.is_element(node)).filter(is_written_here).collect();
        let new: Vec<NodeId> = elements.iter().filter_map(|&e| structure.id_attribute(e)).collect();
        if new.is_empty() {
            return Ok(());
        }
        let values: FxHashSet<&str> = new.iter().map(|&attribute| tree.text(attribute)).collect();
        let own: FxHashSet<NodeId> = new.iter().copied().collect();
        let is_rival = |&a: &NodeId| {
            values.contains(tree.text(a))
                && structure.role(a) == Some(Role::Id)
                && !own.contains(&a)
        };
        let rivals: FxHashSet<&str> = structure
            .attributes_within(NodeId::ROOT)
            .filter(is_rival)
            .map(|a| tree.text(a))
            .collect();
        let mut taken = structure.mentioned_ids();
        let mut renamed = FxHashMap::default();
        let mut changes = Vec::new();
        for attribute in
            new.iter().copied().filter(|&attribute| rivals.contains(tree.text(attribute)))
        {
            let id = unused(tree.text(attribute), &taken);
            taken.insert(id.clone());
            renamed.insert(tree.text(attribute).to_owned(), id.clone());
            changes.push((structure.parent(attribute), id));
        }
        changes.into_iter().try_for_each(|(element, id)| self.write_id(element, &id))?;
        self.redirect_in(&elements, &renamed)
    }

    fn write_id(&mut self, element: NodeId, id: &str) -> Result<()> {
        let structure = self.structure();
        let present = structure
            .id_attribute(element)
            .map(|attribute| structure.tree.name(attribute).qualified().to_owned());
        let offered = || {
            structure
                .schema
                .attributes_of(structure.tree, element)
                .into_iter()
                .find(|a| a.role == Some(Role::Id))
        };
        let usual = if structure.is_docbook_5(element) { "xml:id" } else { "id" };
        let name = present.or_else(|| Some(offered()?.name)).unwrap_or_else(|| usual.to_owned());
        self.set_attribute(element, &name, Some(id))
    }

    /// Makes every reference to one ID lead to another.
    fn redirect(&mut self, old: String, new: String) -> Result<()> {
        let tree = self.tree();
        let elements: Vec<NodeId> =
            tree.descendants(NodeId::ROOT).filter(|&node| tree.is_element(node)).collect();
        self.redirect_in(&elements, &FxHashMap::from_iter([(old, new)]))
    }

    fn redirect_in(
        &mut self,
        elements: &[NodeId],
        renamed: &FxHashMap<String, String>,
    ) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let mut changes = Vec::new();
        let may_refer =
            |&a: &NodeId| tree.text(a).split([' ', '#']).any(|word| renamed.contains_key(word));
        for attribute in elements.iter().flat_map(|&e| tree.attributes(e)).filter(may_refer) {
            let mut value = tree.text(attribute).to_owned();
            for range in structure.references_in(attribute).into_iter().rev() {
                if let Some(new) = renamed.get(&value[range.clone()]) {
                    value.replace_range(range, new);
                }
            }
            changes.push((structure.parent(attribute), tree.name(attribute).qualified(), value));
        }
        changes
            .into_iter()
            .try_for_each(|(element, name, value)| self.set_attribute(element, name, Some(&value)))
    }
}

fn unused(stem: &str, taken: &FxHashSet<String>) -> String {
    let mut candidates =
        std::iter::once(stem.to_owned()).chain((2..).map(|n| format!("{stem}-{n}")));
    candidates.find(|id| !taken.contains(id)).unwrap_or_default()
}
