//! Inserting elements: where one fits, and what it starts with.

use super::TableCommand;
use super::editor::{Editor, refusal};
use super::grid::ENTRY;
use super::markup::Markup;
use super::shape::{CELL, COMPONENT, PARAGRAPH, SECTION, Shape, TABLE, is_block_name};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use recto_schema::{Gap, Role, Skeleton};
use recto_tree::Result;
use recto_tree::{NodeId, split_qname};

impl Shape<'_> {
    /// The names of the elements that can be inserted from `spot`, those that fit nearest first.
    pub fn insertable(self, spot: Spot) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for place in self.places(spot) {
            for name in self.schema.choices(self.tree, place.gap(self.tree)) {
                if !names.iter().any(|known| known == name) {
                    names.push(name.to_owned());
                }
            }
        }
        names
    }

    /// The nearest place from `spot` where an element fits. A block goes among text only if it
    /// fits nowhere else.
    pub fn place_for(self, spot: Spot, name: &str) -> Option<Spot> {
        let fits = |place: &Spot| {
            self.may_contain(place.parent, name)
                && self.schema.fits(
                    self.tree,
                    place.gap(self.tree),
                    &[self.name_in(place.parent, name)],
                )
        };
        let suits = |place: &Spot| !is_block_name(name) || !self.flows(place.parent);
        let places = self.places(spot);
        places.iter().copied().filter(suits).find(fits).or_else(|| places.into_iter().find(fits))
    }

    /// A row or a cell is never added alone, because the grid has to stay whole.
    fn table_command_for(self, node: NodeId, name: &str) -> Option<TableCommand> {
        self.enclosing(node, ENTRY)?;
        match name {
            "row" => Some(TableCommand::RowBelow),
            "entry" => Some(TableCommand::ColumnAfter),
            _ => None,
        }
    }

    /// The places worth trying from `spot`: the spot itself, then around each element that it is in.
    fn places(self, spot: Spot) -> Vec<Spot> {
        let tree = self.tree;
        let mut places = Vec::new();
        let mut here = spot;
        while here.parent != NodeId::ROOT {
            let parent = here.parent;
            places.push(here);
            if !self.flows(parent) {
                let later = || std::iter::successors(here.next(tree), |&n| tree.next_sibling(n));
                let content = later().find(|&node| self.is_content(node));
                let division = later().find(|&node| self.is_division(node));
                let last_division = later().filter(|&node| self.is(node, SECTION)).last();
                places.extend(
                    content.into_iter().chain(division).map(|node| Spot::before(tree, node)),
                );
                places.extend(last_division.map(|node| Spot::after(tree, node)));
                places.push(Spot::end(tree, parent));
            }
            let is_at_start = here == spot
                && self.is(parent, PARAGRAPH)
                && !self.is_blank(parent)
                && self.is_at_edge(spot, parent, Backward);
            places.extend(is_at_start.then(|| Spot::before(tree, parent)));
            here = Spot::after(tree, parent);
        }
        for parent in
            tree.ancestors_or_self(spot.parent).filter(|&e| e != NodeId::ROOT && !self.flows(e))
        {
            let headings = tree.child_elements(parent).take_while(|&child| self.is_heading(child));
            places.extend(headings.map(|heading| Spot::after(tree, heading)));
            places.push(Spot::start(parent));
        }
        places.dedup();
        places
    }
}

impl Editor<'_> {
    /// Inserts an element by name, with what it requires.
    pub fn insert(&mut self, span: Span, name: &str) -> Result<Spot> {
        if TABLE.has(name) {
            return self.insert_table(span, 2, 2, (name == "table").then_some(""));
        } else if let Some(command) = self.shape().table_command_for(span.end.parent, name) {
            return self.table(span, command);
        } else if split_qname(name).is_none() {
            return Err(refusal(format!("\"{name}\" cannot be the name of an element")));
        }
        let spot = self.block_origin(span.end, name)?;
        let element = match self.shape().place_for(spot, name) {
            Some(place) => self.create(place, name)?,
            None if self.shape().schema.knows(self.shape().name_in(spot.parent, name)) => {
                return Err(no_place(name));
            }
            None => self.unchecked(|editor| editor.put(spot, Markup::new(name)))?,
        };
        self.replace_blank(spot, element)?;
        Ok(self.shape().writing_place(element))
    }

    /// Inserts ready-made markup at the nearest place where it fits.
    pub fn place(&mut self, spot: Spot, markup: Markup) -> Result<NodeId> {
        let spot = self.block_origin(spot, &markup.name)?;
        let place =
            self.shape().place_for(spot, &markup.name).ok_or_else(|| no_place(&markup.name))?;
        let element = self.put(place, markup)?;
        self.replace_blank(spot, element)?;
        Ok(element)
    }

    /// Makes an element at `place`, with what it requires and somewhere to write.
    pub fn create(&mut self, place: Spot, name: &str) -> Result<NodeId> {
        let shape = self.shape();
        let tree = self.tree();
        let markup = match shape.schema.skeleton(tree, place.gap(tree), name) {
            Some(skeleton) => self.realize(&skeleton, place)?,
            None => Markup::new(name),
        };
        let element = self.put(place, markup)?;
        let wanted: &[&str] = match name {
            "indexterm" => &["primary"],
            "glossentry" => &["glossdef"],
            "qandaentry" => &["answer"],
            _ if SECTION.has(name) || COMPONENT.has(name) => &["title", "para"],
            _ => &[],
        };
        for &child in wanted {
            let shape = self.shape();
            let tree = self.tree();
            let end =
                if child == "title" { Spot::start(element) } else { Spot::end(tree, element) };
            let is_there = tree.descendants(element).any(|inner| shape.name(inner) == child);
            if !is_there && shape.schema.fits(tree, end.gap(tree), &[shape.name_in(element, child)])
            {
                self.create(end, child)?;
            }
        }
        Ok(element)
    }

    /// Gives a skeleton the IDs and references that only the document can supply.
    pub fn realize(&self, skeleton: &Skeleton, place: Spot) -> Result<Markup> {
        let mut markup = Markup::new(&skeleton.name);
        let outer = self.tree().name(place.parent).uri();
        markup.namespace = skeleton.namespace.clone().filter(|namespace| namespace != outer);
        for attribute in &skeleton.attributes {
            let needs =
                |what| refusal(format!("<{}> needs {what}, and there is none", skeleton.name));
            let value = match attribute.role {
                None => attribute.value.clone(),
                Some(Role::Id) => self.shape().fresh_id(&skeleton.name),
                Some(Role::Reference) => self
                    .shape()
                    .likely_target(place, &skeleton.name)
                    .ok_or_else(|| needs("an ID to refer to"))?,
                Some(Role::Entity) => {
                    let entities = self.tree().properties.unparsed_entities.keys();
                    entities.min().cloned().ok_or_else(|| needs("an unparsed entity"))?
                }
            };
            markup = markup.attribute(&attribute.name, value);
        }
        for child in &skeleton.children {
            markup = markup.child(self.realize(child, place)?);
        }
        Ok(if skeleton.text.is_empty() { markup } else { markup.text(&skeleton.text) })
    }

    /// Inserts an element among text or on its own line, as suits the place.
    pub fn put(&mut self, place: Spot, markup: Markup) -> Result<NodeId> {
        let shape = self.shape();
        if shape.flows(place.parent) {
            let place = self.make_room(place.into())?;
            self.insert_inline(place, markup)
        } else if shape.is_inline(place.parent) {
            self.insert_inline(place, markup)
        } else {
            self.insert_block(place, markup)
        }
    }

    /// A block that is inserted from an empty paragraph takes its place.
    pub fn replace_blank(&mut self, origin: Spot, element: NodeId) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let paragraph = origin.parent;
        let is_needless = shape.is(paragraph, PARAGRAPH)
            && shape.is_blank(paragraph)
            && shape.id_attribute(paragraph).is_none()
            && shape.neighbour(paragraph, Forward) == Some(element)
            && shape.schema.fits(tree, Gap::replacing(tree, paragraph, paragraph), &[]);
        if is_needless && !shape.is(element, PARAGRAPH) {
            self.remove_block(paragraph)?;
        }
        Ok(())
    }

    /// The caret's place, once the text of a cell is in a paragraph that a block can follow.
    fn block_origin(&mut self, spot: Spot, name: &str) -> Result<Spot> {
        let shape = self.shape();
        let cell = shape.text_block(spot.parent).filter(|&block| shape.is(block, CELL));
        match cell {
            Some(cell) if is_block_name(name) && shape.may_contain(cell, name) => {
                Ok(self.paragraph_at(spot)?.0)
            }
            _ => Ok(spot),
        }
    }
}

fn no_place(name: &str) -> recto_tree::Error {
    refusal(format!("there is no place for <{name}> here"))
}
