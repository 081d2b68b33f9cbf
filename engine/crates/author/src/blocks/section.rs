//! Sections: adding them, changing their level, and moving them.

use recto_tree::{NodeId, Result};

use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{NameSet, PARAGRAPH, SECTION, is_info_name};
use crate::model::{Direction, StablePoint, StableSpan, Structure};

/// The components that become sections when they are demoted.
const CHAPTER: NameSet = NameSet("chapter appendix preface");

impl Structure<'_> {
    /// The name that the sections of `parent` have, or would have.
    pub fn section_name_in(self, parent: NodeId) -> Option<String> {
        let is_section = |&node: &NodeId| self.is(node, SECTION);
        if let Some(first) = self.tree.child_elements(parent).find(is_section) {
            return Some(self.name(first).to_owned());
        }
        let top = self.tree.ancestors_or_self(parent).filter(|&e| e != NodeId::ROOT).last()?;
        let is_numbered =
            || self.tree.descendants(top).find(is_section).is_some_and(|s| self.name(s) == "sect1");
        self.level_below(parent, is_numbered)
    }

    /// The name for sections one level below `parent`, whatever it holds now.
    fn level_below(self, parent: NodeId, is_numbered: impl FnOnce() -> bool) -> Option<String> {
        let name = self.name(parent);
        let below = match name {
            "book" | "part" => "chapter".to_owned(),
            "refentry" => "refsect1".to_owned(),
            "refsynopsisdiv" => "refsect2".to_owned(),
            "section" | "refsection" => name.to_owned(),
            _ => match name.strip_suffix(|c: char| c.is_ascii_digit()) {
                Some(stem) => format!("{stem}{}", name[stem.len()..].parse::<u8>().ok()? + 1),
                None => if is_numbered() { "sect1" } else { "section" }.to_owned(),
            },
        };
        self.may_contain(parent, &below).then_some(below)
    }

    /// The section or chapter around `node` that can change its place.
    pub fn section(self, node: NodeId) -> Option<NodeId> {
        let is_movable = |&e: &NodeId| self.is(e, SECTION) || self.is(e, CHAPTER);
        self.tree
            .ancestors_or_self(node)
            .find(is_movable)
            .filter(|&e| self.parent(e) != NodeId::ROOT)
    }

    /// The first place in `parent` from `from` on where an element fits.
    pub fn place_among(self, from: StablePoint, name: &str) -> Option<StablePoint> {
        let tree = self.tree;
        let parent = from.parent;
        let later = StableSpan::new(from, StablePoint::end(tree, parent)).nodes(tree);
        let before_divisions = later
            .into_iter()
            .filter(|&n| self.is_division(n))
            .map(|n| StablePoint::before(tree, n));
        let mut places = before_divisions.chain([StablePoint::end(tree, parent)]);
        places.find(|place| self.schema.fits(tree, place.gap(tree), &[self.name_in(parent, name)]))
    }

    /// The place after the last subsection of `parent`, or else where a first one goes.
    pub fn place_for_last_section(self, parent: NodeId, name: &str) -> Option<StablePoint> {
        let last =
            self.tree.child_elements(parent).filter(|&child| self.name(child) == name).last();
        last.map(|last| StablePoint::after(self.tree, last)).or_else(|| {
            let end = StablePoint::end(self.tree, parent);
            let fits =
                self.schema.fits(self.tree, end.gap(self.tree), &[self.name_in(parent, name)]);
            if fits { Some(end) } else { self.place_among(StablePoint::start(parent), name) }
        })
    }

    /// Where a new section goes from `point`, and its name.
    pub fn next_section_place(
        self,
        point: StablePoint,
        as_subsection: bool,
    ) -> Result<(StablePoint, String)> {
        let tree = self.tree;
        if let Some(section) =
            self.section(point.parent).filter(|&s| !as_subsection && self.is(s, SECTION))
        {
            return Ok((StablePoint::after(tree, section), self.name(section).to_owned()));
        }
        let place_in = |parent: NodeId| {
            let name = self.section_name_in(parent)?;
            let child = tree.ancestors_or_self(point.parent).find(|&e| self.parent(e) == parent);
            Some((
                self.place_among(
                    child.map_or(point, |child| StablePoint::after(tree, child)),
                    &name,
                )?,
                name,
            ))
        };
        let mut divisions = tree.ancestors_or_self(point.parent).filter(|&e| self.is_division(e));
        let found = if as_subsection {
            divisions.next().and_then(place_in)
        } else {
            divisions.find_map(place_in)
        };
        found.ok_or_else(|| refusal("no further section can go here"))
    }
}

impl Editor<'_> {
    pub fn insert_section(
        &mut self,
        point: StablePoint,
        as_subsection: bool,
    ) -> Result<StablePoint> {
        let (place, name) = self.structure().next_section_place(point, as_subsection)?;
        let section = self.create(place, &name)?;
        self.replace_blank(point, section)?;
        Ok(self.structure().caret_in(section))
    }

    /// Makes a paragraph the title of a section that holds the rest of the text around it.
    pub fn make_heading(&mut self, point: StablePoint, as_subsection: bool) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let paragraph = (structure.text_block(point.parent))
            .filter(|&block| {
                structure.is(block, PARAGRAPH) && structure.is_division(structure.parent(block))
            })
            .ok_or_else(|| refusal("only a paragraph of the main text can become a heading"))?;
        let parent = structure.parent(paragraph);
        let after = StablePoint::after(tree, paragraph);
        let (place, name) = structure.next_section_place(after, as_subsection)?;
        let mut rest = StableSpan::new(after, StablePoint::end(tree, parent)).nodes(tree);
        let blocks = rest.iter().take_while(|&&node| !structure.is_division(node)).count();
        let has_body = rest[..blocks].iter().any(|&node| structure.is_content(node));
        if place.parent == parent {
            rest.truncate(blocks);
        }

        let section = self.create(place, &name)?;
        let title = self.structure().title(section);
        let filler = self.structure().child(section, PARAGRAPH);
        let title = title.ok_or_else(too_deep)?;
        self.move_span(self.structure().content(paragraph), StablePoint::start(title))?;
        self.move_blocks(&rest, StablePoint::end(self.tree(), section))?;
        self.inherit_id(section, paragraph)?;
        for needless in filler.filter(|_| has_body).into_iter().chain([paragraph]) {
            self.remove_block(needless)?;
        }
        Ok(self.structure().content(title).end)
    }

    /// Makes a section the sibling of its parent. The sections after it become its own, so the
    /// text keeps its order.
    pub fn promote(&mut self, node: NodeId) -> Result<()> {
        let structure = self.structure();
        let section = self.movable_section(node)?;
        let parent = structure.parent(section);
        if structure.section(parent) != Some(parent) {
            return Err(refusal("this section is at the top level already"));
        }
        let name = if structure.is(parent, CHAPTER) { "chapter" } else { structure.name(parent) };
        let name = if structure.name(parent) == "appendix" { "appendix" } else { name };
        let below = structure.name(section);
        let later: Vec<NodeId> =
            structure.siblings(section, Forward).filter(|&s| structure.is(s, SECTION)).collect();
        self.move_block(section, StablePoint::after(self.tree(), parent))?;
        self.set_section_level(section, name, below == "sect1")?;
        for follower in later {
            self.make_last_subsection(section, follower)?;
        }
        Ok(())
    }

    /// Makes a section the last subsection of the one before it.
    pub fn demote(&mut self, node: NodeId) -> Result<()> {
        let structure = self.structure();
        let section = self.movable_section(node)?;
        let previous =
            structure.neighbour(section, Backward).filter(|&s| structure.section(s) == Some(s));
        self.make_last_subsection(
            previous.ok_or_else(|| refusal("there is no section before this one to go into"))?,
            section,
        )
    }

    /// Swaps a section with its neighbour.
    pub fn move_section(&mut self, node: NodeId, direction: Direction) -> Result<()> {
        let structure = self.structure();
        let section = self.movable_section(node)?;
        let neighbour = structure.neighbour(section, direction).filter(|&other| {
            structure.is_division(other)
                && structure.is(other, SECTION) == structure.is(section, SECTION)
        });
        let end = if direction == Forward { "last" } else { "first" };
        let neighbour =
            neighbour.ok_or_else(|| refusal(format!("this is the {end} section of its level")))?;
        let (upper, lower) =
            if direction == Forward { (section, neighbour) } else { (neighbour, section) };
        self.move_block(upper, StablePoint::after(structure.tree, lower))
    }

    /// Takes away a section's heading: its content goes on from what is before it.
    pub fn remove_heading(&mut self, section: NodeId) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let parent = structure.parent(section);
        if parent == NodeId::ROOT {
            return Err(refusal("the document element cannot be removed"));
        }
        let previous =
            structure.neighbour(section, Backward).filter(|&other| structure.is(other, SECTION));
        let last_subsection =
            |&s: &NodeId| tree.child_elements(s).last().filter(|&c| structure.is(c, SECTION));
        let innermost = std::iter::successors(previous, last_subsection).last();
        let mut content = StableSpan::inside(tree, section).nodes(tree);
        content.retain(|&node| {
            !structure.is_heading(node) && (!tree.is_element(node) || !structure.is_blank(node))
        });
        let (subsections, blocks): (Vec<NodeId>, Vec<NodeId>) =
            content.iter().partition(|&&n| structure.is(n, SECTION));
        let name = structure.name(section);
        self.move_blocks(
            &blocks,
            innermost.map_or(StablePoint::before(tree, section), |s| StablePoint::end(tree, s)),
        )?;
        for subsection in subsections {
            if let Some(previous) = previous {
                self.make_last_subsection(previous, subsection)?;
            } else {
                self.move_block(subsection, StablePoint::before(self.tree(), section))?;
                self.set_section_level(subsection, name, false)?;
            }
        }
        self.inherit_id(innermost.unwrap_or(parent), section)?;
        self.remove_block(section).map(drop)
    }

    /// Renames a section for its new level, and those inside it for theirs.
    pub fn set_section_level(
        &mut self,
        section: NodeId,
        name: &str,
        is_numbered: bool,
    ) -> Result<()> {
        let structure = self.structure();
        let old = structure.name(section);
        let subsections: Vec<NodeId> =
            structure.tree.child_elements(section).filter(|&c| structure.is(c, SECTION)).collect();
        let info = structure
            .tree
            .child_elements(section)
            .find(|&c| is_info_name(structure.name(c)) && structure.name(c) != "info");
        if old == name {
            return Ok(());
        }
        self.change_element_type(section, name)?;
        info.into_iter().try_for_each(|info| self.rename(info, &format!("{name}info")))?;
        for subsection in subsections {
            if self.structure().name(subsection) != "simplesect" {
                let below =
                    self.structure().level_below(section, || is_numbered).ok_or_else(too_deep)?;
                self.set_section_level(subsection, &below, is_numbered)?;
            }
        }
        Ok(())
    }

    /// Adds a chapter to a book, or a section to an article, in a file of its own.
    pub fn include_chapter(
        &mut self,
        point: StablePoint,
        file: &str,
        title: &str,
    ) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let is_holder = |&e: &NodeId| {
            matches!(structure.name(e), "book" | "part") || structure.parent(e) == NodeId::ROOT
        };
        let holder = tree.ancestors_or_self(point.parent).find(is_holder).unwrap_or(point.parent);
        let name = match structure.name(holder) {
            "book" | "part" => "chapter".to_owned(),
            _ => structure.section_name_in(holder).ok_or_else(too_deep)?,
        };
        let child = tree.ancestors_or_self(point.parent).find(|&e| structure.parent(e) == holder);
        let place = structure
            .place_among(child.map_or(point, |child| StablePoint::after(tree, child)), &name);
        let place = place
            .or_else(|| structure.place_for_last_section(holder, &name))
            .ok_or_else(too_deep)?;
        let mut markup =
            Markup::new(&name).child(Markup::new("title").text(title)).child(Markup::new("para"));
        let outer = tree.name(holder);
        if !outer.uri().is_empty() {
            let declaration = if outer.prefix().is_empty() {
                "xmlns".to_owned()
            } else {
                format!("xmlns:{}", outer.prefix())
            };
            markup = markup.attribute(&declaration, outer.uri());
        }
        if let Some(version) =
            tree.document_element().and_then(|top| tree.attribute(top, "version"))
        {
            markup = markup.attribute("version", version);
        }
        let xml = self.xml_at(place, &[MarkupPart::Element(markup)], Some("")) + "\n";
        let (place, _) = self.open_line(place)?;
        let chapter = self.add_included_file(place, file, &xml)?;
        let structure = self.structure();
        let block =
            structure.first_block(chapter, if title.is_empty() { Forward } else { Backward });
        Ok(structure.caret_in(block.unwrap_or(chapter)))
    }

    /// Makes `section` the last subsection of `parent`.
    fn make_last_subsection(&mut self, parent: NodeId, section: NodeId) -> Result<()> {
        let structure = self.structure();
        let name = structure.section_name_in(parent).ok_or_else(too_deep)?;
        let place = structure.place_for_last_section(parent, &name).ok_or_else(too_deep)?;
        self.move_block(section, place)?;
        self.set_section_level(section, &name, false)
    }

    fn movable_section(&self, node: NodeId) -> Result<NodeId> {
        self.structure().section(node).ok_or_else(|| refusal("the caret is not in a section"))
    }
}

fn too_deep() -> recto_tree::Error {
    refusal("no further level of section fits there")
}
