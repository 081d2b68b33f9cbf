//! Putting a fragment into the document: among text, or as blocks where they fit.

use std::borrow::Cow;

use recto_tree::{NodeId, Result, is_space};
use rustc_hash::FxHashSet;

use super::Fragment;
use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{PARAGRAPH, SECTION, TITLE};
use crate::model::{StablePoint, Structure};

/// A parent, the name of a child, and the name of an element that is known to fit after that child.
///
/// Asking the schema takes a pass over all the siblings, so a long paste asks once for each pair.
/// The whole result is still validated at the end.
type Succession = (NodeId, String, String);

impl Editor<'_> {
    pub fn paste_fragment(
        &mut self,
        point: StablePoint,
        fragment: &Fragment,
    ) -> Result<StablePoint> {
        let inline = match &fragment.parts[..] {
            parts if fragment.is_inline => Some(parts),
            [MarkupPart::Element(only)]
                if fragment.is_open == [true; 2] && PARAGRAPH.has(&only.name) =>
            {
                Some(&only.parts[..])
            }
            _ => None,
        };
        let Some(parts) = inline else { return self.paste_blocks(point, fragment) };
        let point = self.prepare_for_text(point.into())?;
        let xml = self.xml_at(point, parts, None);
        self.insert_parts(point, &xml)
    }

    fn paste_blocks(&mut self, point: StablePoint, fragment: &Fragment) -> Result<StablePoint> {
        let (point, block) = self.paragraph_at(point)?;
        let structure = self.structure();
        let tree = self.tree();
        let is_open = fragment.is_open[0];
        let mut parts: Vec<Cow<MarkupPart>> =
            fragment.parts.iter().map(|part| as_block(part, is_open)).collect();
        let names: FxHashSet<&str> = parts
            .iter()
            .filter_map(|part| part.element())
            .map(|block| block.name.as_str())
            .collect();
        let is_homeless =
            |name: &str| !SECTION.has(name) && structure.place_for(point, name).is_none();
        if let Some(container) = &fragment.container
            && names.into_iter().any(is_homeless)
        {
            let inner = parts.into_iter().map(Cow::into_owned).collect();
            let wrapper = Markup { parts: inner, ..container.clone() };
            parts = vec![Cow::Owned(MarkupPart::Element(wrapper))];
        }
        let first_name =
            parts.iter().find_map(|part| part.element()).map_or("para", |markup| &markup.name);
        let in_paragraph = structure.is(block, PARAGRAPH);
        let cuts = in_paragraph
            && structure.may_contain(structure.parent(block), first_name)
            && !SECTION.has(first_name);
        let (head, tail) = point.sides(tree);
        let spaces = [head.ends_with(is_space), tail.starts_with(is_space)];
        let [at_start, at_end] =
            [Backward, Forward].map(|side| structure.is_at_edge(point, block, side));
        // The parts of the paragraph that will lie before and after the pasted blocks.
        let (left, right) = match (at_start, at_end) {
            _ if !cuts => (None, None),
            (_, true) => (Some(block), None),
            (true, false) => (None, Some(block)),
            (false, false) => (Some(block), Some(self.split_text_block(point, block)?)),
        };
        let cursor = match (left, right) {
            (_, Some(right)) => StablePoint::before(self.tree(), right),
            _ if self.structure().has_running_text(block)
                && !(at_start && self.structure().is_heading(block)) =>
            {
                StablePoint::after(self.tree(), block)
            }
            _ => point,
        };
        let written_in = self.inclusions().at(cursor);
        let nodes = self.insert_pasted(cursor, &parts, fragment.has_includes)?;
        self.make_ids_unique(&nodes, written_in)?;
        let (Some(&first), Some(mut last)) = (nodes.first(), nodes.last().copied()) else {
            return Ok(point);
        };
        let touch = |editor: &Self, a: NodeId, b: NodeId| {
            let structure = editor.structure();
            structure.is(a, PARAGRAPH)
                && structure.is(b, PARAGRAPH)
                && structure.neighbour(a, Forward) == Some(b)
                && editor.inclusions().are_in_one_file(StablePoint::start(a), StablePoint::start(b))
        };
        if in_paragraph
            && self.structure().is_blank(block)
            && self.structure().id_attribute(block).is_none()
        {
            self.attempt(|editor| editor.remove_with_empty_ancestors(block)).ok();
        } else if let Some(left) = left.filter(|&left| is_open && touch(self, left, first)) {
            self.keep_space(self.structure().content(left).end, spaces[0])?;
            self.join(left, first)?;
            last = if last == first { left } else { last };
        }
        let structure = self.structure();
        let end = structure.first_block(last, Backward).map(|block| structure.content(block).end);
        let end = end.unwrap_or_else(|| {
            structure.nearest_text(StablePoint::after(structure.tree, last), Forward)
        });
        if let Some(right) = right.filter(|&right| fragment.is_open[1] && touch(self, last, right))
        {
            self.join(last, right)?;
            self.keep_space(end, spaces[1] && !at_start)?;
        }
        Ok(end)
    }

    /// Inserts blocks one after another. Those that are known to fit go in together, which spares
    /// the document and all that follows its edits most of their work.
    fn insert_pasted(
        &mut self,
        mut cursor: StablePoint,
        mut parts: &[Cow<MarkupPart>],
        has_includes: bool,
    ) -> Result<Vec<NodeId>> {
        let mut nodes: Vec<NodeId> = Vec::new();
        let mut fitting = FxHashSet::default();
        while let Some(first) = parts.first() {
            let document = self.document();
            // After an included block, the edge of its file decides where the next line goes.
            let follows_own_block = nodes.last().is_some_and(|&last| {
                document.inclusion_of(last) == document.inclusion_of(cursor.parent)
            });
            let run = match follows_own_block && !has_includes {
                true => self.structure().run_that_fits(cursor, parts, &fitting),
                false => 0,
            };
            if run == 0 {
                nodes.extend(self.paste_block(cursor, first, &mut fitting)?);
            } else {
                nodes.extend(self.paste_run(cursor, &parts[..run])?);
            }
            parts = &parts[run.max(1)..];
            cursor = StablePoint::after(self.tree(), nodes[nodes.len() - 1]);
        }
        Ok(nodes)
    }

    /// Inserts blocks that had one indentation, right after the node before `cursor`.
    fn paste_run(&mut self, cursor: StablePoint, run: &[Cow<MarkupPart>]) -> Result<Vec<NodeId>> {
        let (point, indent) = self.open_line(cursor)?;
        let separator = point.sides(self.tree()).0.to_owned();
        let blocks: Vec<String> = (run.iter())
            .map(|part| self.xml_at(point, std::slice::from_ref(part), indent.as_deref()))
            .collect();
        let nodes = self.insert_xml(point, &blocks.join(&separator))?;
        nodes.iter().try_for_each(|&node| self.reindent(node, old_indent(&run[0])))?;
        Ok(nodes)
    }

    /// Inserts one block at the first place from `cursor` that takes it. A section takes the level
    /// of the one that the caret is in.
    fn paste_block(
        &mut self,
        cursor: StablePoint,
        part: &MarkupPart,
        fitting: &mut FxHashSet<Succession>,
    ) -> Result<Vec<NodeId>> {
        let structure = self.structure();
        let (place, level) = match part.element().map(|markup| markup.name.as_str()) {
            Some(name) if SECTION.has(name) => {
                let (place, level) = structure.place_for_pasted_section(cursor)?;
                (place, Some(level))
            }
            Some(name) => (structure.place_for_pasted_block(cursor, name, fitting)?, None),
            None => (cursor, None),
        };
        let nodes = self.insert_line(place, part)?;
        for &node in &nodes {
            self.reindent(node, old_indent(part))?;
            if let Some(level) = level.as_ref().filter(|_| self.structure().is(node, SECTION)) {
                self.set_section_level(node, level, false)?;
            }
        }
        Ok(nodes)
    }

    /// Puts back a space that was a line break in the source, and went when the paragraph was cut.
    fn keep_space(&mut self, seam: StablePoint, was_there: bool) -> Result<()> {
        let (head, tail) = seam.sides(self.tree());
        if was_there && !head.ends_with(is_space) && !tail.starts_with(' ') {
            self.write(seam, " ")?;
        }
        Ok(())
    }
}

impl Structure<'_> {
    /// Where a section that is pasted at `cursor` goes, and the name of its level there.
    fn place_for_pasted_section(self, cursor: StablePoint) -> Result<(StablePoint, String)> {
        if let Some(previous) = self.element_before(cursor).filter(|&e| self.is(e, SECTION)) {
            return Ok((cursor, self.name(previous).to_owned()));
        }
        let (place, level) = self.next_section_place(cursor, false)?;
        let heading = self.text_block(cursor.parent).filter(|&block| self.is_heading(block));
        let above = heading.and_then(|title| self.section(title)).filter(|&s| self.is(s, SECTION));
        Ok((above.map_or(place, |section| StablePoint::before(self.tree, section)), level))
    }

    fn place_for_pasted_block(
        self,
        cursor: StablePoint,
        name: &str,
        fitting: &mut FxHashSet<Succession>,
    ) -> Result<StablePoint> {
        let previous = self.element_before(cursor).map_or("", |element| self.name(element));
        let succession = (cursor.parent, previous.to_owned(), name.to_owned());
        if fitting.contains(&succession) {
            return Ok(cursor);
        }
        let is_unknown = !self.schema.knows(self.name_in(cursor.parent, name));
        let place = self.place_for(cursor, name).or(is_unknown.then_some(cursor));
        if place == Some(cursor) {
            fitting.insert(succession);
        }
        place.ok_or_else(|| refusal(format!("there is no place for <{name}> here")))
    }

    /// How many of `parts`, from the first on, can go to `cursor` as they are, by what is known.
    fn run_that_fits(
        self,
        cursor: StablePoint,
        parts: &[Cow<MarkupPart>],
        fitting: &FxHashSet<Succession>,
    ) -> usize {
        let mut previous = self.element_before(cursor).map_or("", |element| self.name(element));
        for (index, part) in parts.iter().enumerate() {
            let expanded = match &**part {
                MarkupPart::Copied { expanded, .. } => &expanded[..],
                other => std::slice::from_ref(other),
            };
            let fits = match expanded {
                [MarkupPart::Xml(_)] => true,
                [MarkupPart::Element(Markup { name, .. })] => {
                    let previous = std::mem::replace(&mut previous, name);
                    match SECTION.has(name) {
                        true => previous == name,
                        false => fitting.contains(&(cursor.parent, previous.into(), name.clone())),
                    }
                }
                _ => false,
            };
            if !fits || old_indent(part) != old_indent(&parts[0]) {
                return index;
            }
        }
        parts.len()
    }

    fn element_before(self, point: StablePoint) -> Option<NodeId> {
        let mut earlier = std::iter::successors(point.after, |&n| self.tree.previous_sibling(n));
        earlier.find(|&node| self.tree.is_element(node))
    }
}

/// A block's indentation where it was copied.
pub fn old_indent(part: &MarkupPart) -> Option<&str> {
    if let MarkupPart::Copied { indent, .. } = part { indent.as_deref() } else { None }
}

/// A title that was copied without its section is pasted as a paragraph.
fn as_block(part: &MarkupPart, is_open: bool) -> Cow<'_, MarkupPart> {
    match part.element() {
        Some(title) if is_open && TITLE.has(&title.name) => {
            let paragraph = Markup { parts: title.parts.clone(), ..Markup::new("para") };
            Cow::Owned(MarkupPart::Element(paragraph))
        }
        _ => Cow::Borrowed(part),
    }
}
