//! The elements that describe a document or a section, and the `info` that holds them.

use recto_tree::{NodeId, Result};

use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::vocabulary::{NameSet, TITLE, is_info_name};
use crate::model::{StablePoint, Structure};

const METADATA: NameSet = NameSet(
    "author authorgroup editor othercredit date pubdate copyright releaseinfo edition publisher \
     revhistory legalnotice abstract keywordset subjectset",
);

impl<'a> Structure<'a> {
    pub fn info(self, element: NodeId) -> Option<NodeId> {
        self.tree.child_elements(element).take(4).find(|&child| is_info_name(self.name(child)))
    }

    /// The section, chapter or document that metadata at `point` is about.
    pub fn described_at(self, point: StablePoint) -> NodeId {
        let is_described = |&e: &NodeId| self.is_division(e) || self.parent(e) == NodeId::ROOT;
        self.tree.ancestors_or_self(point.parent).find(is_described).unwrap_or(point.parent)
    }

    /// An author can be named in a title, but whoever inserts one there means the title page.
    pub fn belongs_in_info(self, point: StablePoint, name: &str) -> bool {
        let is_in_title = || self.enclosing(point.parent, TITLE).is_some();
        METADATA.has(name) && (is_in_title() || self.place_for(point, name).is_none())
    }

    /// What can be added to the `info`, when the caret is in a title.
    pub fn metadata_choices(self, point: StablePoint) -> impl Iterator<Item = &'a str> {
        let owner = self.described_at(point);
        let info = self.enclosing(point.parent, TITLE).and_then(|_| self.info_name(owner));
        METADATA.0.split(' ').filter(move |name| {
            let names = |info: &String| (self.name_in(owner, info), self.name_in(owner, name));
            info.as_ref().map(names).is_some_and(|(info, name)| self.schema.may_contain(info, name))
        })
    }

    fn info_name(self, owner: NodeId) -> Option<String> {
        let names = ["info".to_owned(), format!("{}info", self.name(owner))];
        names.into_iter().find(|name| self.may_contain(owner, name))
    }
}

impl Editor<'_> {
    /// Adds an element to the `info` of `owner`, beside the others of its name.
    pub fn add_metadata(&mut self, owner: NodeId, name: &str) -> Result<NodeId> {
        let info = self.info_of(owner)?;
        let structure = self.structure();
        let tree = self.tree();
        let group = structure.child(info, NameSet("authorgroup"));
        let parent = group.filter(|&group| structure.may_contain(group, name)).unwrap_or(info);
        let alike = tree.child_elements(parent).filter(|&e| structure.name(e) == name).last();
        let end = StablePoint::end(tree, parent);
        self.create(alike.map_or(end, |last| StablePoint::after(tree, last)), name)
    }

    fn info_of(&mut self, owner: NodeId) -> Result<NodeId> {
        let structure = self.structure();
        let tree = self.tree();
        if let Some(info) = structure.info(owner) {
            return Ok(info);
        }
        let no_info = || refusal(format!("<{}> has no place for metadata", structure.name(owner)));
        let name = structure.info_name(owner).ok_or_else(no_info)?;
        // DocBook 5 has it after the titles, and DocBook 4 mostly before them.
        let titles = tree.child_elements(owner).take_while(|&child| structure.is(child, TITLE));
        let after_titles = titles.last().map(|title| StablePoint::after(tree, title));
        let fits = |place: &StablePoint| {
            structure.schema.fits(tree, place.gap(tree), &[structure.name_in(owner, &name)])
        };
        let place = after_titles.into_iter().chain([StablePoint::start(owner)]).find(fits);
        let place = place.ok_or_else(no_info)?;
        self.insert_block(place, Markup::new(&name))
    }
}
