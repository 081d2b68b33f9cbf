//! The whitespace that lays a file out, read from what is there so that new markup can follow it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::editor::Editor;
use super::shape::{PARAGRAPH, Shape};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, is_blank, is_space};
use recto_xml::Inclusion;

/// How many nodes to look through for a paragraph whose layout can be followed.
const SAMPLE: usize = 200;

/// The whitespace that a text starts with.
pub fn leading_space(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_space).len()]
}

/// The whitespace that a text ends with.
pub fn trailing_space(text: &str) -> &str {
    &text[text.trim_end_matches(is_space).len()..]
}

fn last_line(space: &str) -> Option<&str> {
    Some(space.rsplit_once('\n')?.1)
}

impl<'a> Shape<'a> {
    /// The indentation of a node that starts a line.
    pub fn indent(self, node: NodeId) -> Option<&'a str> {
        match self.parent(node) {
            NodeId::ROOT => Some(""),
            _ => last_line(trailing_space(Spot::before(self.tree, node).sides(self.tree).0)),
        }
    }

    /// How much deeper than their parents the elements near `element` are indented.
    pub fn indent_step(self, element: NodeId) -> &'a str {
        let step = |outer: NodeId| {
            let inner =
                self.tree.child_elements(outer).take(8).find_map(|child| self.indent(child))?;
            let closing = last_line(trailing_space(Spot::end(self.tree, outer).sides(self.tree).0));
            inner.strip_prefix(closing.or_else(|| self.indent(outer))?)
        };
        let containers =
            self.tree.ancestors_or_self(element).filter(|&e| e != NodeId::ROOT && !self.flows(e));
        containers.filter_map(step).next().unwrap_or("  ")
    }

    /// An element's content, less the line breaks after its start tag and before its end tag.
    pub fn content(self, element: NodeId) -> Span {
        let Span { start, end } = Span::inside(self.tree, element);
        if self.is_verbatim(element) {
            return Span::new(start, end);
        }
        let first = start.sides(self.tree).1;
        let last = end.sides(self.tree).0;
        if start.after == end.after && is_blank(first) {
            return start.at(first.rfind('\n').unwrap_or(first.len())).into();
        }
        let lead = leading_space(first);
        let trail = trailing_space(last);
        let lead = if lead.contains('\n') { lead.len() } else { 0 };
        let trail = trail.find('\n').map_or(0, |at| trail.len() - at);
        Span::new(start.at(lead), end.at(end.offset - trail))
    }

    /// What [`Shape::content`] leaves out at each end.
    pub fn padding(self, element: NodeId) -> (&'a str, &'a str) {
        let Span { start, end } = self.content(element);
        (start.sides(self.tree).0, end.sides(self.tree).1)
    }

    /// Whether the paragraphs near `element` have their tags on lines of their own.
    pub fn pads_paragraphs(self, element: NodeId) -> bool {
        let nearby = self
            .tree
            .ancestors_or_self(element)
            .flat_map(|e| self.tree.descendants(e).take(SAMPLE));
        let mut paragraphs =
            nearby.filter(|&node| self.is(node, PARAGRAPH) && !self.is_blank(node));
        paragraphs
            .next()
            .map(|p| self.padding(p))
            .is_some_and(|(a, b)| !a.is_empty() && !b.is_empty())
    }
}

impl Editor<'_> {
    /// Makes room for a block at `spot`. Gives the place for it, and its indentation if it starts
    /// a line.
    pub fn open_line(&mut self, spot: Spot) -> Result<(Spot, Option<String>)> {
        let shape = self.shape();
        let tree = self.tree();
        let slot = self.slot(spot);
        let Span { start, end } = slot;
        let next = slot.end.next(tree);
        if !is_blank(&slot.text(tree)) || spot.parent == NodeId::ROOT {
            return Ok((spot, None));
        }
        let [of_previous, of_next] = [start.after, next].map(|node| self.separator(node?));
        let indent_of = |separator: &str| last_line(separator).map(str::to_owned);
        if let Some(previous) = start.after {
            // What follows a start tag says little about the distance between siblings.
            let is_first = Spot::before(tree, previous).after.is_none();
            let separator =
                if is_first { of_next.or(of_previous) } else { of_previous.or(of_next) };
            let separator = separator.unwrap_or_default();
            return Ok((self.write_beside(start, &separator)?, indent_of(&separator)));
        }
        if let Some(next) = next {
            let following = self.extent(next).end.next(tree).and_then(|n| self.separator(n));
            let separator = of_next.map(|own| following.unwrap_or(own)).unwrap_or_default();
            self.write_beside(end, &separator)?;
            return Ok((end, indent_of(&separator)));
        }
        let closing = last_line(start.sides(tree).1);
        let starts_line = shape.indent(spot.parent).filter(|_| !shape.holds_text(spot.parent));
        let Some(outer) = closing.or(starts_line) else { return Ok((start, None)) };
        let inner = format!("{outer}{}", shape.indent_step(spot.parent));
        let lines = format!("\n{inner}\n{outer}");
        self.erase(Span::new(start, end))?;
        self.write(start, &lines)?;
        Ok((start.at(1 + inner.len()), Some(inner)))
    }

    /// Removes a node together with its line, and gives the place where it was.
    pub fn remove_block(&mut self, node: NodeId) -> Result<Spot> {
        self.remove_lines(self.inclusions().covering_node(node))
    }

    /// Removes neighbouring blocks together with their lines, and gives the place where they were.
    pub fn remove_lines(&mut self, blocks: Span) -> Result<Spot> {
        self.erase(blocks)?;
        self.close_line(blocks.start)
    }

    /// Moves a block to a line of its own at `to`, and indents its lines to match.
    pub fn move_block(&mut self, node: NodeId, to: Spot) -> Result<()> {
        let old_indent = self.shape().indent(node).map(str::to_owned);
        self.move_line(node, to)?;
        self.reindent(node, old_indent.as_deref())
    }

    /// Moves a node to a line of its own at `to`, and leaves the lines inside it as they are.
    pub fn move_line(&mut self, node: NodeId, to: Spot) -> Result<()> {
        if self.included_with(node, &[node]).is_some() {
            return self.move_reference(node, to);
        }
        let extent = self.extent(node);
        if self.is_beside(extent, to) {
            return Ok(());
        }
        let (to, _) = self.open_line(to)?;
        let from = self.extent(node).start;
        self.move_node(node, to)?;
        self.close_line(from).map(drop)
    }

    /// Moves blocks to `to`, in order. If they are all that a reference shows, that is moved.
    pub fn move_blocks(&mut self, nodes: &[NodeId], mut to: Spot) -> Result<()> {
        let mut moved = FxHashSet::default();
        for &node in nodes {
            if moved.contains(&node) {
                continue;
            }
            let included = self.included_with(node, nodes);
            match included {
                Some(_) => self.move_reference(node, to)?,
                None => self.move_block(node, to)?,
            }
            let included = included.unwrap_or_default();
            to = Spot::after(self.tree(), included.last().copied().unwrap_or(node));
            moved.extend(included);
        }
        Ok(())
    }

    /// The nodes of the reference that supplies `node`, if it is not where the command was given
    /// and all its elements are among `chosen`.
    fn included_with(&self, node: NodeId, chosen: &[NodeId]) -> Option<Vec<NodeId>> {
        let tree = self.tree();
        let nodes = self.foreign_extent(node)?.nodes(tree);
        let chosen: FxHashSet<&NodeId> = chosen.iter().collect();
        nodes.iter().all(|node| chosen.contains(node) || !tree.is_element(*node)).then_some(nodes)
    }

    fn move_reference(&mut self, node: NodeId, to: Spot) -> Result<()> {
        if self.foreign_extent(node).is_none_or(|extent| self.is_beside(extent, to)) {
            return Ok(());
        }
        let (to, _) = self.open_line(to)?;
        // The new line may have shifted the extent.
        let Some(extent) = self.foreign_extent(node) else { return Ok(()) };
        self.move_span(extent, to)?;
        self.close_line(extent.start).map(drop)
    }

    /// Whether a move of `extent` to `to` would leave it between the same neighbours.
    fn is_beside(&self, extent: Span, to: Spot) -> bool {
        to.parent == extent.start.parent
            && [extent.start.after, extent.end.after].contains(&self.slot(to).start.after)
    }

    /// Shifts the lines inside `node`, which were laid out for the indentation `old`.
    pub fn reindent(&mut self, node: NodeId, old: Option<&str>) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let (Some(old), Some(new)) = (old, shape.indent(node).map(str::to_owned)) else {
            return Ok(());
        };
        let file = self.document.file_of(shape.parent(node));
        let is_laid_out = |&text: &NodeId| {
            tree.kind(text) == NodeKind::Text
                && !shape.is_verbatim(text)
                && self.document.file_of(text) == file
        };
        let mut lines = Vec::new();
        for text in tree.descendants(node).filter(|_| old != new).filter(is_laid_out) {
            for (at, _) in tree.text(text).match_indices('\n') {
                let line = &tree.text(text)[at + 1..];
                if line.starts_with(old)
                    && !line.starts_with('\n')
                    && self.reference_at(text, at).is_none()
                {
                    lines.push((text, at + 1..at + 1 + old.len(), new.as_str()));
                }
            }
        }
        self.splice_all(lines)
    }

    /// What goes when a node does: for a section that has a file to itself, the whole file.
    fn extent(&self, node: NodeId) -> Span {
        self.own_file_extent(node)
            .filter(|_| self.tree().is_element(node))
            .unwrap_or_else(|| Span::around(self.tree(), node))
    }

    /// The inclusion that `node` is at the top of, if new lines are to go outside it.
    fn file_extent(&self, node: NodeId) -> Option<Span> {
        self.foreign_extent(node).or_else(|| self.own_file_extent(node))
    }

    /// The inclusion that `node` is at the top of, unless the command was given inside it.
    fn foreign_extent(&self, node: NodeId) -> Option<Span> {
        let is_text = self.tree().kind(node) == NodeKind::Text;
        self.inclusions().extent_apart_from(node, self.context().home).filter(|_| !is_text)
    }

    /// The file that `node` is at the top of, if one section has that file to itself.
    fn own_file_extent(&self, node: NodeId) -> Option<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let file = self.document.file_of(node);
        if file == self.document.file_of(shape.parent(node)) {
            return None;
        }
        let in_file = |side| {
            shape
                .siblings(node, side)
                .find(|&n| tree.is_element(n))
                .filter(|&n| self.document.file_of(n) == file)
        };
        let element = Some(node)
            .filter(|&n| tree.is_element(n))
            .or_else(|| in_file(Backward))
            .or_else(|| in_file(Forward))?;
        let (from, to) = self.document.extent_of(element).filter(|_| shape.is_division(element))?;
        Some(Span::new(Spot::of_point(tree, from), Spot::of_point(tree, to)))
    }

    /// The text around `spot`, up to the nearest markup or the edge of a [`Self::file_extent`].
    /// From before that file's first element or after its last, it is the text just outside.
    fn slot(&self, spot: Spot) -> Span {
        let tree = self.tree();
        let extents =
            |spot: Spot| [spot.after, spot.next(tree)].map(|node| self.file_extent(node?));
        let has_element = |span: Span| span.nodes(tree).into_iter().any(|n| tree.is_element(n));
        let spot = match extents(spot) {
            [Some(file), Some(same)] if file == same => {
                if !has_element(Span::new(file.start, spot)) {
                    file.start
                } else if !has_element(Span::new(spot, file.end)) {
                    file.end
                } else {
                    spot
                }
            }
            _ => spot,
        };
        let [before, after] = match extents(spot) {
            [before, after] if before == after => [None, None],
            apart => apart,
        };
        let (head, tail) = spot.sides(tree);
        Span::new(
            before.map_or(spot.at(0), |file| file.end),
            after.map_or(spot.at(head.len() + tail.len()), |file| file.start),
        )
    }

    /// The line break, or the empty line, that sets `node` apart from what is before it.
    fn separator(&self, node: NodeId) -> Option<String> {
        let text = self
            .slot(self.file_extent(node).map_or(Spot::before(self.tree(), node), |file| file.start))
            .text(self.tree());
        let space = trailing_space(&text);
        Some("\n".repeat(space.matches('\n').count().min(2)) + last_line(space)?)
    }

    /// Adds whitespace. At the edge of a file, it goes outside the file, as markup does.
    fn write_beside(&mut self, spot: Spot, space: &str) -> Result<Spot> {
        if !space.is_empty() {
            self.insert_xml(spot, space)?;
        }
        Ok(spot.at(spot.offset + space.len()))
    }

    /// Takes out one of the two line breaks that meet where a block was.
    fn close_line(&mut self, spot: Spot) -> Result<Spot> {
        let tree = self.tree();
        let (head, tail) = spot.sides(tree);
        let spot = spot.at(head.len());
        // The line breaks at the ends of an included neighbour are in its file, and stay there.
        let own = self.inclusions().at(spot);
        let runs = spot.text_node(tree).map(|text| self.document.inclusion_runs(text));
        let is_here = |(run, inclusion): &(Range<usize>, Inclusion)| {
            *inclusion == own && run.start < spot.offset && spot.offset < run.end
        };
        let Some((run, _)) = runs.into_iter().flatten().find(is_here) else { return Ok(spot) };
        let head = &head[run.start..];
        let before = trailing_space(head);
        let after = leading_space(&tail[..run.end - spot.offset]);
        if !before.contains('\n') || !after.contains('\n') || self.shape().is_verbatim(spot.parent)
        {
            return Ok(spot);
        }
        let was_first = spot.after.is_none_or(|previous| self.shape().is_heading(previous))
            && is_blank(head)
            && spot.next(tree).is_some();
        let surplus = match was_first {
            true => Span::new(spot, spot.at(spot.offset + after.len())),
            false => Span::new(spot.at(spot.offset - before.len()), spot),
        };
        self.erase(surplus)?;
        Ok(surplus.start)
    }
}
