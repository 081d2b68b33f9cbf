//! Pasting: Recto's own fragments, HTML and plain text.

use rustc_hash::FxHashSet;

use super::editor::{Editor, refusal};
use super::markup::{Markup, Part, clean, translated};
use super::shape::{PARAGRAPH, SECTION, Shape, TITLE};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use super::{Clipboard, Fragment, html};
use recto_tree::Result;
use recto_tree::{NodeId, is_space};

/// That in some parent, an element of the second name was found to fit after one of the first.
///
/// Asking the schema takes a pass over all the siblings, so a long paste asks once for each pair.
/// The whole result is still validated at the end.
type Succession = (NodeId, &'static str, String);

impl Editor<'_> {
    /// Pastes the richest form that fits, and plain text if none does.
    pub fn paste(&mut self, span: Span, clipboard: &Clipboard) -> Result<Spot> {
        let spot = self.delete(span)?;
        let is_verbatim = self.shape().is_verbatim(spot.parent);
        let to_5 = self.shape().is_docbook_5(spot.parent);
        let from_html =
            clipboard.html.as_deref().filter(|_| clipboard.fragment.is_none()).map(html::read);
        let fragment = clipboard.fragment.as_ref().or(from_html.as_ref());
        let text = clean(&clipboard.text);
        let mut failure = refusal("there is nothing to paste");
        // A listing takes the text of anything that was not copied from another listing.
        let is_rich = |f: &&Fragment| {
            let from_listing =
                f.container.as_ref().is_some_and(|c| super::shape::VERBATIM.has(&c.name));
            !f.parts.is_empty() && (!is_verbatim || from_listing && f.is_inline || text.is_empty())
        };
        if let Some(fragment) = fragment.filter(is_rich) {
            let converted =
                Fragment { parts: translated(&fragment.parts, to_5), ..fragment.clone() };
            // HTML has no spelling that is worth keeping.
            let versions =
                [fragment, &converted].into_iter().skip(usize::from(from_html.is_some()));
            for version in versions {
                let pasted = self.attempt(|editor| match version.was_invalid {
                    true => editor.unchecked(|editor| editor.paste_fragment(spot, version)),
                    false => editor.paste_fragment(spot, version),
                });
                match pasted {
                    Ok(end) => return Ok(end),
                    Err(error) => failure = error,
                }
                if fragment.has_includes {
                    self.notify(
                        "The copy's includes do not work here, so their text was pasted".into(),
                    );
                }
            }
        }
        if text.is_empty() {
            return Err(failure);
        } else if !is_verbatim
            && let Some(paragraphs) = paragraphs_of(&text)
            && let Ok(end) = self.attempt(|editor| editor.paste_fragment(spot, &paragraphs))
        {
            return Ok(end);
        }
        let line = if is_verbatim { text } else { text.trim_matches('\n').replace('\n', " ") };
        self.type_text(spot.into(), &line)
    }

    fn paste_fragment(&mut self, spot: Spot, fragment: &Fragment) -> Result<Spot> {
        let inline = match &fragment.parts[..] {
            parts if fragment.is_inline => Some(parts),
            [Part::Element(only)] if fragment.is_open == [true; 2] && PARAGRAPH.has(&only.name) => {
                Some(&only.parts[..])
            }
            _ => None,
        };
        let Some(parts) = inline else { return self.paste_blocks(spot, fragment) };
        let spot = self.make_room(spot.into())?;
        let xml = self.xml_at(spot, parts, None);
        self.insert_parts(spot, &xml)
    }

    fn paste_blocks(&mut self, spot: Spot, fragment: &Fragment) -> Result<Spot> {
        let (spot, block) = self.paragraph_at(spot)?;
        let shape = self.shape();
        let tree = self.tree();
        let is_open = fragment.is_open[0];
        let mut parts: Vec<Part> =
            fragment.parts.iter().map(|part| as_block(part, is_open)).collect();
        let names: FxHashSet<&str> =
            parts.iter().filter_map(Part::element).map(|block| block.name.as_str()).collect();
        let is_homeless = |name: &str| !SECTION.has(name) && shape.place_for(spot, name).is_none();
        if let Some(container) = &fragment.container
            && names.into_iter().any(is_homeless)
        {
            parts = vec![Part::Element(Markup { parts, ..container.clone() })];
        }
        let first_name = parts.iter().find_map(Part::element).map_or("para", |markup| &markup.name);
        let in_paragraph = shape.is(block, PARAGRAPH);
        let cuts = in_paragraph
            && shape.may_contain(shape.parent(block), first_name)
            && !SECTION.has(first_name);
        let (head, tail) = spot.sides(tree);
        let spaces = [head.ends_with(is_space), tail.starts_with(is_space)];
        let [at_start, at_end] =
            [Backward, Forward].map(|side| shape.is_at_edge(spot, block, side));
        let (left, right) = match (at_start, at_end) {
            _ if !cuts => (None, None),
            (_, true) => (Some(block), None),
            (true, false) => (None, Some(block)),
            (false, false) => (Some(block), Some(self.split_text_block(spot, block)?)),
        };
        let mut cursor = match (left, right) {
            (_, Some(right)) => Spot::before(self.tree(), right),
            _ if self.shape().flows(block) && !(at_start && self.shape().is_heading(block)) => {
                Spot::after(self.tree(), block)
            }
            _ => spot,
        };
        let written_in = self.inclusions().at(cursor);
        let mut nodes = Vec::new();
        let mut fitting = FxHashSet::default();
        for part in parts {
            nodes.extend(self.paste_block(cursor, part, &mut fitting)?);
            cursor = Spot::after(self.tree(), nodes[nodes.len() - 1]);
        }
        self.make_ids_unique(&nodes, written_in)?;
        let (Some(&first), Some(mut last)) = (nodes.first(), nodes.last().copied()) else {
            return Ok(spot);
        };
        let touch = |editor: &Self, a: NodeId, b: NodeId| {
            let shape = editor.shape();
            shape.is(a, PARAGRAPH)
                && shape.is(b, PARAGRAPH)
                && shape.neighbour(a, Forward) == Some(b)
                && editor.inclusions().are_in_one_file(Spot::start(a), Spot::start(b))
        };
        if in_paragraph
            && self.shape().is_blank(block)
            && self.shape().id_attribute(block).is_none()
        {
            self.attempt(|editor| editor.prune(block)).ok();
        } else if let Some(left) = left.filter(|&left| is_open && touch(self, left, first)) {
            self.keep_space(self.shape().content(left).end, spaces[0])?;
            self.join(left, first)?;
            last = if last == first { left } else { last };
        }
        let shape = self.shape();
        let end = shape.first_block(last, Backward).map(|block| shape.content(block).end);
        let end = end.unwrap_or_else(|| shape.nearest_text(Spot::after(shape.tree, last), Forward));
        if let Some(right) = right.filter(|&right| fragment.is_open[1] && touch(self, last, right))
        {
            self.join(last, right)?;
            self.keep_space(end, spaces[1] && !at_start)?;
        }
        Ok(end)
    }

    /// Inserts one block at the first place from `cursor` that takes it. A section takes the level
    /// of the one that the caret is in.
    fn paste_block(
        &mut self,
        cursor: Spot,
        part: Part,
        fitting: &mut FxHashSet<Succession>,
    ) -> Result<Vec<NodeId>> {
        let old_indent =
            if let Part::Spelled { indent, .. } = &part { indent.clone() } else { None };
        let shape = self.shape();
        let (place, level) = match part.element().map(|markup| markup.name.as_str()) {
            Some(name) if SECTION.has(name) => {
                let (place, level) = shape.place_for_pasted_section(cursor)?;
                (place, Some(level))
            }
            Some(name) => (shape.place_for_pasted_block(cursor, name, fitting)?, None),
            None => (cursor, None),
        };
        let nodes = self.insert_line(place, part)?;
        for &node in &nodes {
            self.reindent(node, old_indent.as_deref())?;
            if let Some(level) = level.as_ref().filter(|_| self.shape().is(node, SECTION)) {
                self.relevel(node, level, false)?;
            }
        }
        Ok(nodes)
    }

    /// Puts back a space that was a line break in the source, and went when the paragraph was cut.
    fn keep_space(&mut self, seam: Spot, was_there: bool) -> Result<()> {
        let (head, tail) = seam.sides(self.tree());
        if was_there && !head.ends_with(is_space) && !tail.starts_with(' ') {
            self.write(seam, " ")?;
        }
        Ok(())
    }
}

impl Shape<'_> {
    /// Where a section that is pasted at `cursor` goes, and the name of its level there.
    fn place_for_pasted_section(self, cursor: Spot) -> Result<(Spot, String)> {
        if let Some(previous) = self.element_before(cursor).filter(|&e| self.is(e, SECTION)) {
            return Ok((cursor, self.name(previous).to_owned()));
        }
        let (place, level) = self.next_section_place(cursor, false)?;
        let heading = self.text_block(cursor.parent).filter(|&block| self.is_heading(block));
        let above = heading.and_then(|title| self.section(title)).filter(|&s| self.is(s, SECTION));
        Ok((above.map_or(place, |section| Spot::before(self.tree, section)), level))
    }

    fn place_for_pasted_block(
        self,
        cursor: Spot,
        name: &str,
        fitting: &mut FxHashSet<Succession>,
    ) -> Result<Spot> {
        let previous = self.element_before(cursor).map_or("", |element| self.name(element));
        let succession = (cursor.parent, previous, name.to_owned());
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

    fn element_before(self, spot: Spot) -> Option<NodeId> {
        let mut earlier = std::iter::successors(spot.after, |&n| self.tree.previous_sibling(n));
        earlier.find(|&node| self.tree.is_element(node))
    }
}

/// A title that was copied without its section is pasted as a paragraph.
fn as_block(part: &Part, is_open: bool) -> Part {
    match part.element() {
        Some(title) if is_open && TITLE.has(&title.name) => {
            Part::Element(Markup { parts: title.parts.clone(), ..Markup::new("para") })
        }
        _ => part.clone(),
    }
}

/// Text of more than one paragraph. Where there are empty lines they part the paragraphs, and
/// otherwise each line is one.
fn paragraphs_of(text: &str) -> Option<Fragment> {
    let lines: Vec<&str> = text.trim_matches('\n').split('\n').collect();
    let has_empty_lines = lines.iter().any(|line| line.trim().is_empty());
    let groups: Vec<&[&str]> = match has_empty_lines {
        true => {
            lines.split(|line| line.trim().is_empty()).filter(|group| !group.is_empty()).collect()
        }
        false => lines.chunks(1).collect(),
    };
    let paragraph = |group: &&[&str]| {
        let words: Vec<&str> = group.iter().map(|line| line.trim()).collect();
        Part::Element(Markup::new("para").text(&words.join(" ")))
    };
    let parts: Vec<Part> = groups.iter().map(paragraph).collect();
    (parts.len() > 1).then(|| Fragment { parts, is_open: [true; 2], ..Fragment::default() })
}
