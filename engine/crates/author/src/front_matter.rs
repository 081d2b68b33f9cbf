//! The title, authors and date of a document, as one value for a form.

use recto_schema::Schema;
use recto_tree::{NodeId, Result, Tree, is_space};

use crate::editor::{Editor, refusal};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::NameSet;
use crate::model::{StablePoint, StableSpan, Structure, TextOffset};

const DATE: NameSet = NameSet("pubdate date");
const GIVEN_NAME: NameSet = NameSet("firstname givenname");
const FAMILY_NAME: NameSet = NameSet("surname");
/// What holds a name that is not divided into parts.
const WHOLE_NAME: NameSet = NameSet("personname orgname");

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrontMatter {
    pub title: String,
    pub subtitle: String,
    pub authors: Vec<Person>,
    pub date: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Person {
    /// The `author` that this was read from, whose address and the like are kept.
    pub element: Option<NodeId>,
    pub given_name: String,
    /// Or the whole name, if it is not divided.
    pub family_name: String,
}

impl FrontMatter {
    pub fn of(tree: &Tree) -> Self {
        let schema = Schema::builtin_for(tree);
        let structure = Structure::new(tree, &schema);
        let Some(top) = tree.document_element() else { return Self::default() };
        let text = |element: Option<NodeId>| element.map(|e| words(tree, e)).unwrap_or_default();
        let person = |author| Person {
            element: Some(author),
            given_name: text(structure.part_of_name(author, GIVEN_NAME)),
            family_name: text(structure.family_name(author)),
        };
        Self {
            title: text(structure.title(top)),
            subtitle: text(structure.detail(top, NameSet("subtitle"))),
            authors: structure.authors(top).into_iter().map(person).collect(),
            date: text(structure.detail(top, DATE)),
        }
    }
}

impl Structure<'_> {
    /// A child of `top` or of its `info`.
    fn detail(self, top: NodeId, kind: NameSet) -> Option<NodeId> {
        self.info(top).and_then(|info| self.child(info, kind)).or_else(|| self.child(top, kind))
    }

    fn authors(self, top: NodeId) -> Vec<NodeId> {
        let Some(info) = self.info(top) else { return Vec::new() };
        let is_listed = |e: NodeId| {
            self.parent(e) == info
                || self.name(self.parent(e)) == "authorgroup" && self.parent(self.parent(e)) == info
        };
        self.tree.descendants(info).filter(|&e| self.name(e) == "author" && is_listed(e)).collect()
    }

    fn part_of_name(self, author: NodeId, kind: NameSet) -> Option<NodeId> {
        self.child(self.child(author, WHOLE_NAME).unwrap_or(author), kind)
    }

    fn family_name(self, author: NodeId) -> Option<NodeId> {
        let whole = || self.child(author, WHOLE_NAME).filter(|&name| self.has_text(name));
        self.part_of_name(author, FAMILY_NAME).or_else(whole)
    }
}

impl Editor<'_> {
    /// Changes what differs, and no more.
    pub fn set_front_matter(&mut self, wanted: &FrontMatter) -> Result<()> {
        let top = self.tree().document_element().ok_or_else(|| refusal("the document is empty"))?;
        match self.structure().title(top) {
            Some(title) => self.retype(title, &wanted.title)?,
            None => self.set_field(None, &wanted.title, |editor| editor.add_title(top, "title"))?,
        }
        let subtitle = self.structure().detail(top, NameSet("subtitle"));
        self.set_field(subtitle, &wanted.subtitle, |editor| editor.add_title(top, "subtitle"))?;
        let present = self.structure().authors(top);
        for person in &wanted.authors {
            let is_named =
                !person.given_name.trim().is_empty() || !person.family_name.trim().is_empty();
            match person.element.filter(|author| present.contains(author)) {
                Some(author) => self.set_name(author, person)?,
                None if is_named => {
                    let author = self.add_metadata(top, "author")?;
                    self.set_name(author, person)?;
                }
                None => {}
            }
        }
        let date = self.structure().detail(top, DATE);
        self.set_field(date, &wanted.date, |editor| editor.add_metadata(top, "pubdate"))?;
        let is_kept = |author: &NodeId| wanted.authors.iter().any(|p| p.element == Some(*author));
        for author in present.into_iter().filter(|author| !is_kept(author)) {
            self.remove_with_empty_ancestors(author)?;
        }
        Ok(())
    }

    fn set_name(&mut self, author: NodeId, person: &Person) -> Result<()> {
        let structure = self.structure();
        let holder = structure.child(author, WHOLE_NAME).unwrap_or(author);
        if structure.has_text(holder) {
            return self.retype(holder, &format!("{} {}", person.given_name, person.family_name));
        }
        let given = structure.part_of_name(author, GIVEN_NAME);
        let family = structure.family_name(author);
        let start = StablePoint::start(holder);
        self.set_field(given, &person.given_name, |editor| editor.create(start, "firstname"))?;
        let given = self.structure().part_of_name(author, GIVEN_NAME);
        let place = given.map_or(start, |given| StablePoint::after(self.tree(), given));
        self.set_field(family, &person.family_name, |editor| editor.create(place, "surname"))
    }

    /// Changes, adds or removes an optional element, so that it has `text`.
    fn set_field(
        &mut self,
        element: Option<NodeId>,
        text: &str,
        add: impl FnOnce(&mut Self) -> Result<NodeId>,
    ) -> Result<()> {
        match element {
            None if text.trim().is_empty() => Ok(()),
            None => add(self).and_then(|element| self.retype(element, text)),
            // One with no words may still hold an instruction, such as a time stamp.
            Some(element) if text.trim().is_empty() && !words(self.tree(), element).is_empty() => {
                self.remove_with_empty_ancestors(element).map(drop)
            }
            Some(element) => self.retype(element, text),
        }
    }

    /// Adds a title, or a subtitle after it.
    fn add_title(&mut self, top: NodeId, name: &str) -> Result<NodeId> {
        let structure = self.structure();
        let start = StablePoint::start(structure.info(top).unwrap_or(top));
        let place =
            structure.title(top).map_or(start, |title| StablePoint::after(self.tree(), title));
        self.create(place, name)
    }

    /// Types over the words that differ, so that the markup and the references in the rest stay.
    fn retype(&mut self, element: NodeId, text: &str) -> Result<()> {
        let tree = self.tree();
        let whole = tree.string_value(element);
        let old = collapsed(&whole);
        let new: Vec<char> = collapsed(text).into_iter().map(|(_, c)| c).collect();
        let same = |(old, new): &(&(usize, char), &char)| old.1 == **new;
        let start = old.iter().zip(&new).take_while(same).count();
        let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(same).count();
        if start == old.len() && start == new.len() {
            return Ok(());
        }
        let offset = |index: usize| old.get(index).map_or(whole.trim_ascii_end().len(), |c| c.0);
        let point = |index, side| TextOffset::at(element, offset(index)).resolve(tree, side);
        let span = match old.len() - end {
            _ if old.is_empty() => self.structure().content(element).end.into(),
            last if last == start => point(start, Backward).into(),
            last => StableSpan::new(point(start, Forward), point(last, Backward)),
        };
        let middle: String = new[start..new.len() - end].iter().collect();
        self.type_text(span, &middle).map(drop)
    }
}

fn words(tree: &Tree, element: NodeId) -> String {
    collapsed(&tree.string_value(element)).into_iter().map(|(_, c)| c).collect()
}

/// The characters of a text as a reader sees them, each with its offset.
fn collapsed(text: &str) -> Vec<(usize, char)> {
    let mut after_space = true;
    let shown = text
        .trim_ascii_end()
        .char_indices()
        .filter(|&(_, c)| !(std::mem::replace(&mut after_space, is_space(c)) && is_space(c)));
    shown.map(|(at, c)| (at, if is_space(c) { ' ' } else { c })).collect()
}
