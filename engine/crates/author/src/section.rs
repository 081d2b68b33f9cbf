//! Sections: adding them, changing their level, and moving them.

use super::editor::{Editor, refusal};
use super::markup::{Markup, Part};
use super::shape::{Kind, PARAGRAPH, SECTION, Shape, is_info_name};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Direction, Span, Spot};
use recto_tree::NodeId;
use recto_tree::Result;

/// The components that become sections when they are demoted.
const CHAPTER: Kind = Kind("chapter appendix preface");

impl Shape<'_> {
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
    pub fn place_among(self, from: Spot, name: &str) -> Option<Spot> {
        let tree = self.tree;
        let parent = from.parent;
        let later = Span::new(from, Spot::end(tree, parent)).nodes(tree);
        let before_divisions =
            later.into_iter().filter(|&n| self.is_division(n)).map(|n| Spot::before(tree, n));
        let mut places = before_divisions.chain([Spot::end(tree, parent)]);
        places.find(|place| self.schema.fits(tree, place.gap(tree), &[self.name_in(parent, name)]))
    }

    /// The place after the last subsection of `parent`, or else where a first one goes.
    fn place_for_last_section(self, parent: NodeId, name: &str) -> Option<Spot> {
        let last =
            self.tree.child_elements(parent).filter(|&child| self.name(child) == name).last();
        last.map(|last| Spot::after(self.tree, last)).or_else(|| {
            let end = Spot::end(self.tree, parent);
            let fits =
                self.schema.fits(self.tree, end.gap(self.tree), &[self.name_in(parent, name)]);
            if fits { Some(end) } else { self.place_among(Spot::start(parent), name) }
        })
    }

    /// Where a new section goes from `spot`, and its name.
    pub fn next_section_place(self, spot: Spot, as_subsection: bool) -> Result<(Spot, String)> {
        let tree = self.tree;
        if let Some(section) =
            self.section(spot.parent).filter(|&s| !as_subsection && self.is(s, SECTION))
        {
            return Ok((Spot::after(tree, section), self.name(section).to_owned()));
        }
        let place_in = |parent: NodeId| {
            let name = self.section_name_in(parent)?;
            let child = tree.ancestors_or_self(spot.parent).find(|&e| self.parent(e) == parent);
            Some((
                self.place_among(child.map_or(spot, |child| Spot::after(tree, child)), &name)?,
                name,
            ))
        };
        let mut divisions = tree.ancestors_or_self(spot.parent).filter(|&e| self.is_division(e));
        let found = if as_subsection {
            divisions.next().and_then(place_in)
        } else {
            divisions.find_map(place_in)
        };
        found.ok_or_else(|| refusal("no further section can go here"))
    }
}

impl Editor<'_> {
    pub fn insert_section(&mut self, spot: Spot, as_subsection: bool) -> Result<Spot> {
        let (place, name) = self.shape().next_section_place(spot, as_subsection)?;
        let section = self.create(place, &name)?;
        self.replace_blank(spot, section)?;
        Ok(self.shape().writing_place(section))
    }

    /// Makes a paragraph the title of a section that holds the rest of the text around it.
    pub fn make_heading(&mut self, spot: Spot, as_subsection: bool) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let paragraph = (shape.text_block(spot.parent))
            .filter(|&block| shape.is(block, PARAGRAPH) && shape.is_division(shape.parent(block)))
            .ok_or_else(|| refusal("only a paragraph of the main text can become a heading"))?;
        let parent = shape.parent(paragraph);
        let after = Spot::after(tree, paragraph);
        let (place, name) = shape.next_section_place(after, as_subsection)?;
        let mut rest = Span::new(after, Spot::end(tree, parent)).nodes(tree);
        let blocks = rest.iter().take_while(|&&node| !shape.is_division(node)).count();
        let has_body = rest[..blocks].iter().any(|&node| shape.is_content(node));
        if place.parent == parent {
            rest.truncate(blocks);
        }

        let section = self.create(place, &name)?;
        let title = self.shape().title(section);
        let filler = self.shape().child(section, PARAGRAPH);
        let title = title.ok_or_else(too_deep)?;
        self.move_span(self.shape().content(paragraph), Spot::start(title))?;
        self.move_blocks(&rest, Spot::end(self.tree(), section))?;
        self.inherit_id(section, paragraph)?;
        for needless in filler.filter(|_| has_body).into_iter().chain([paragraph]) {
            self.remove_block(needless)?;
        }
        Ok(self.shape().content(title).end)
    }

    /// Makes a section the sibling of its parent. The sections after it become its own, so the
    /// text keeps its order.
    pub fn promote(&mut self, node: NodeId) -> Result<()> {
        let shape = self.shape();
        let section = self.movable_section(node)?;
        let parent = shape.parent(section);
        if shape.section(parent) != Some(parent) {
            return Err(refusal("this section is at the top level already"));
        }
        let name = if shape.is(parent, CHAPTER) { "chapter" } else { shape.name(parent) };
        let name = if shape.name(parent) == "appendix" { "appendix" } else { name };
        let below = shape.name(section);
        let later: Vec<NodeId> =
            shape.siblings(section, Forward).filter(|&s| shape.is(s, SECTION)).collect();
        self.move_line(section, Spot::after(self.tree(), parent))?;
        self.relevel(section, name, below == "sect1")?;
        for follower in later {
            self.adopt(section, follower)?;
        }
        Ok(())
    }

    /// Makes a section the last subsection of the one before it.
    pub fn demote(&mut self, node: NodeId) -> Result<()> {
        let shape = self.shape();
        let section = self.movable_section(node)?;
        let previous = shape.neighbour(section, Backward).filter(|&s| shape.section(s) == Some(s));
        self.adopt(
            previous.ok_or_else(|| refusal("there is no section before this one to go into"))?,
            section,
        )
    }

    /// Swaps a section with its neighbour.
    pub fn move_section(&mut self, node: NodeId, direction: Direction) -> Result<()> {
        let shape = self.shape();
        let section = self.movable_section(node)?;
        let neighbour = shape.neighbour(section, direction).filter(|&other| {
            shape.is_division(other) && shape.is(other, SECTION) == shape.is(section, SECTION)
        });
        let end = if direction == Forward { "last" } else { "first" };
        let neighbour =
            neighbour.ok_or_else(|| refusal(format!("this is the {end} section of its level")))?;
        let (upper, lower) =
            if direction == Forward { (section, neighbour) } else { (neighbour, section) };
        self.move_line(upper, Spot::after(shape.tree, lower))
    }

    /// Takes away a section's heading: its content goes on from what is before it.
    pub fn dissolve(&mut self, section: NodeId) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let parent = shape.parent(section);
        if parent == NodeId::ROOT {
            return Err(refusal("the document element cannot be removed"));
        }
        let previous = shape.neighbour(section, Backward).filter(|&other| shape.is(other, SECTION));
        let last_subsection =
            |&s: &NodeId| tree.child_elements(s).last().filter(|&c| shape.is(c, SECTION));
        let innermost = std::iter::successors(previous, last_subsection).last();
        let mut content = Span::inside(tree, section).nodes(tree);
        content.retain(|&node| {
            !shape.is_heading(node) && (!tree.is_element(node) || !shape.is_blank(node))
        });
        let (subsections, blocks): (Vec<NodeId>, Vec<NodeId>) =
            content.iter().partition(|&&n| shape.is(n, SECTION));
        let name = shape.name(section);
        self.move_blocks(
            &blocks,
            innermost.map_or(Spot::before(tree, section), |s| Spot::end(tree, s)),
        )?;
        for subsection in subsections {
            if let Some(previous) = previous {
                self.adopt(previous, subsection)?;
            } else {
                self.move_line(subsection, Spot::before(self.tree(), section))?;
                self.relevel(subsection, name, false)?;
            }
        }
        self.inherit_id(innermost.unwrap_or(parent), section)?;
        self.remove_block(section).map(drop)
    }

    /// Renames a section for its new level, and those inside it for theirs.
    pub fn relevel(&mut self, section: NodeId, name: &str, is_numbered: bool) -> Result<()> {
        let shape = self.shape();
        let old = shape.name(section);
        let subsections: Vec<NodeId> =
            shape.tree.child_elements(section).filter(|&c| shape.is(c, SECTION)).collect();
        let info = shape
            .tree
            .child_elements(section)
            .find(|&c| is_info_name(shape.name(c)) && shape.name(c) != "info");
        if old == name {
            return Ok(());
        }
        self.retype(section, name)?;
        info.into_iter().try_for_each(|info| self.rename(info, &format!("{name}info")))?;
        for subsection in subsections {
            if self.shape().name(subsection) != "simplesect" {
                let below =
                    self.shape().level_below(section, || is_numbered).ok_or_else(too_deep)?;
                self.relevel(subsection, &below, is_numbered)?;
            }
        }
        Ok(())
    }

    /// Adds a chapter to a book, or a section to an article, in a file of its own.
    pub fn include_chapter(&mut self, spot: Spot, file: &str, title: &str) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let is_holder = |&e: &NodeId| {
            matches!(shape.name(e), "book" | "part") || shape.parent(e) == NodeId::ROOT
        };
        let holder = tree.ancestors_or_self(spot.parent).find(is_holder).unwrap_or(spot.parent);
        let name = match shape.name(holder) {
            "book" | "part" => "chapter".to_owned(),
            _ => shape.section_name_in(holder).ok_or_else(too_deep)?,
        };
        let child = tree.ancestors_or_self(spot.parent).find(|&e| shape.parent(e) == holder);
        let place = shape.place_among(child.map_or(spot, |child| Spot::after(tree, child)), &name);
        let place =
            place.or_else(|| shape.place_for_last_section(holder, &name)).ok_or_else(too_deep)?;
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
        let xml = self.xml_at(place, &[Part::Element(markup)], Some("")) + "\n";
        let (place, _) = self.open_line(place)?;
        self.watch(holder);
        let chapter = self.document.add_included_file(place.point(self.tree()), file, &xml)?;
        let shape = self.shape();
        let block = shape.first_block(chapter, if title.is_empty() { Forward } else { Backward });
        Ok(shape.writing_place(block.unwrap_or(chapter)))
    }

    /// Makes `section` the last subsection of `parent`.
    fn adopt(&mut self, parent: NodeId, section: NodeId) -> Result<()> {
        let shape = self.shape();
        let name = shape.section_name_in(parent).ok_or_else(too_deep)?;
        let place = shape.place_for_last_section(parent, &name).ok_or_else(too_deep)?;
        self.move_line(section, place)?;
        self.relevel(section, &name, false)
    }

    fn movable_section(&self, node: NodeId) -> Result<NodeId> {
        self.shape().section(node).ok_or_else(|| refusal("the caret is not in a section"))
    }
}

fn too_deep() -> recto_tree::Error {
    refusal("no further level of section fits there")
}
