//! Inserting elements: where one fits, and what it starts with.

use recto_schema::{Gap, Role, Skeleton};
use recto_tree::{NodeId, Result, split_qname};

use crate::command::TableCommand;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{CELL, PARAGRAPH, SECTION, TABLE, is_block_name};
use crate::model::{StablePoint, StableSpan, Structure};
use crate::table::grid::ENTRY;

impl Structure<'_> {
    /// The names of the elements that can be inserted from `point`, those that fit nearest first.
    pub fn insertable(self, point: StablePoint) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for place in self.places(point) {
            for name in self.schema.choices(self.tree, place.gap(self.tree)) {
                if !names.iter().any(|known| known == name) {
                    names.push(name.to_owned());
                }
            }
        }
        let metadata =
            self.metadata_choices(point).filter(|&name| !names.iter().any(|n| n == name));
        names.extend(metadata.map(String::from).collect::<Vec<_>>());
        names
    }

    /// The nearest place from `point` where an element fits. A block goes among text only if it
    /// fits nowhere else.
    pub fn place_for(self, point: StablePoint, name: &str) -> Option<StablePoint> {
        let fits = |place: &StablePoint| {
            self.may_contain(place.parent, name)
                && self.schema.fits(
                    self.tree,
                    place.gap(self.tree),
                    &[self.name_in(place.parent, name)],
                )
        };
        let suits =
            |place: &StablePoint| !is_block_name(name) || !self.has_running_text(place.parent);
        let places = self.places(point);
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

    /// The places worth trying from `point`: the point itself, then around each element that it is
    /// in.
    fn places(self, point: StablePoint) -> Vec<StablePoint> {
        let tree = self.tree;
        let mut places = Vec::new();
        let mut here = point;
        while here.parent != NodeId::ROOT {
            let parent = here.parent;
            places.push(here);
            if !self.has_running_text(parent) {
                let later = || std::iter::successors(here.next(tree), |&n| tree.next_sibling(n));
                let content = later().find(|&node| self.is_content(node));
                let division = later().find(|&node| self.is_division(node));
                let last_division = later().filter(|&node| self.is(node, SECTION)).last();
                places.extend(
                    content.into_iter().chain(division).map(|node| StablePoint::before(tree, node)),
                );
                places.extend(last_division.map(|node| StablePoint::after(tree, node)));
                places.push(StablePoint::end(tree, parent));
            }
            let is_at_start = here == point
                && self.is(parent, PARAGRAPH)
                && !self.is_blank(parent)
                && self.is_at_edge(point, parent, Backward);
            places.extend(is_at_start.then(|| StablePoint::before(tree, parent)));
            here = StablePoint::after(tree, parent);
        }
        for parent in tree
            .ancestors_or_self(point.parent)
            .filter(|&e| e != NodeId::ROOT && !self.has_running_text(e))
        {
            let headings = tree.child_elements(parent).take_while(|&child| self.is_heading(child));
            places.extend(headings.map(|heading| StablePoint::after(tree, heading)));
            places.push(StablePoint::start(parent));
        }
        places.dedup();
        places
    }
}

impl Editor<'_> {
    /// Inserts an element by name, with what it requires.
    pub fn insert(&mut self, span: StableSpan, name: &str) -> Result<StablePoint> {
        if TABLE.has(name) {
            return self.insert_table(span, 2, 2, (name == "table").then_some(""));
        } else if let Some(command) = self.structure().table_command_for(span.end.parent, name) {
            return self.table(span, command);
        } else if split_qname(name).is_none() {
            return Err(refusal(format!("\"{name}\" cannot be the name of an element")));
        }
        if self.structure().belongs_in_info(span.end, name) {
            let element = self.add_metadata(self.structure().described_at(span.end), name)?;
            return Ok(self.structure().caret_in(element));
        }
        if let Some(argument) = self.create_next_argument(span.end, name)? {
            return Ok(self.structure().caret_in(argument));
        }
        let point = self.block_origin(span.end, name)?;
        let element = match self.structure().place_for(point, name) {
            Some(place) => self.create(place, name)?,
            None if self.structure().schema.knows(self.structure().name_in(point.parent, name)) => {
                return Err(no_place(name));
            }
            None => {
                self.without_validation(|editor| editor.insert_element(point, Markup::new(name)))?
            }
        };
        self.replace_blank(point, element)?;
        Ok(self.structure().caret_in(element))
    }

    /// Inserts ready-made markup at the nearest place where it fits.
    pub fn insert_where_it_fits(&mut self, point: StablePoint, markup: Markup) -> Result<NodeId> {
        let point = self.block_origin(point, &markup.name)?;
        let place = self
            .structure()
            .place_for(point, &markup.name)
            .ok_or_else(|| no_place(&markup.name))?;
        let element = self.insert_element(place, markup)?;
        self.replace_blank(point, element)?;
        Ok(element)
    }

    /// Gives a skeleton the IDs and references that only the document can supply.
    pub fn instantiate(&self, skeleton: &Skeleton, place: StablePoint) -> Result<Markup> {
        let mut markup = Markup::new(&skeleton.name);
        let outer = self.tree().name(place.parent).uri();
        markup.namespace = skeleton.namespace.clone().filter(|namespace| namespace != outer);
        for attribute in &skeleton.attributes {
            let needs =
                |what| refusal(format!("<{}> needs {what}, and there is none", skeleton.name));
            let value = match attribute.role {
                None => attribute.value.clone(),
                Some(Role::Id) => self.structure().fresh_id(&skeleton.name),
                Some(Role::Reference) => self
                    .structure()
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
            markup = markup.child(self.instantiate(child, place)?);
        }
        Ok(if skeleton.text.is_empty() { markup } else { markup.text(&skeleton.text) })
    }

    /// Inserts an element among text or on its own line, as suits the place.
    pub fn insert_element(&mut self, place: StablePoint, markup: Markup) -> Result<NodeId> {
        let structure = self.structure();
        if structure.has_running_text(place.parent) {
            let place = self.prepare_for_text(place.into())?;
            self.insert_inline(place, markup)
        } else if structure.is_inline(place.parent) {
            self.insert_inline(place, markup)
        } else {
            self.insert_block(place, markup)
        }
    }

    /// A block that is inserted from an empty paragraph takes its place.
    pub fn replace_blank(&mut self, origin: StablePoint, element: NodeId) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let paragraph = origin.parent;
        let is_needless = structure.is(paragraph, PARAGRAPH)
            && structure.is_blank(paragraph)
            && structure.id_attribute(paragraph).is_none()
            && structure.neighbour(paragraph, Forward) == Some(element)
            && structure.schema.fits(tree, Gap::replacing(tree, paragraph, paragraph), &[]);
        if is_needless && !structure.is(element, PARAGRAPH) {
            self.remove_block(paragraph)?;
        }
        Ok(())
    }

    /// The caret's place, once the text of a cell is in a paragraph that a block can follow.
    fn block_origin(&mut self, point: StablePoint, name: &str) -> Result<StablePoint> {
        let structure = self.structure();
        let cell = structure.text_block(point.parent).filter(|&block| structure.is(block, CELL));
        match cell {
            Some(cell) if is_block_name(name) && structure.may_contain(cell, name) => {
                Ok(self.paragraph_at(point)?.0)
            }
            _ => Ok(point),
        }
    }
}

fn no_place(name: &str) -> recto_tree::Error {
    refusal(format!("there is no place for <{name}> here"))
}
