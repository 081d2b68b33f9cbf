//! Adding, removing and moving blocks together with their lines and indentation.

use std::ops::Range;

use recto_tree::{NodeId, NodeKind, Result, is_blank};
use recto_xml::Inclusion;
use rustc_hash::FxHashSet;

use crate::editor::Editor;
use crate::model::Direction::{Backward, Forward};
use crate::model::{
    StablePoint, StableSpan, indent_of, last_line, leading_space, shifted_indent, trailing_space,
};

impl Editor<'_> {
    /// Makes room for a block at `point`. Gives the place for it, and its indentation if it starts
    /// a line.
    pub fn open_line(&mut self, point: StablePoint) -> Result<(StablePoint, Option<String>)> {
        let structure = self.structure();
        let tree = self.tree();
        let slot = self.text_around(point);
        let StableSpan { start, end } = slot;
        let next = slot.end.next(tree);
        if !is_blank(&slot.text(tree)) || point.parent == NodeId::ROOT {
            return Ok((point, None));
        }
        let [of_previous, of_next] = [start.after, next].map(|node| self.separator(node?));
        let indent_of = |separator: &str| last_line(separator).map(str::to_owned);
        if let Some(previous) = start.after {
            // What follows a start tag says little about the distance between siblings.
            let is_first = StablePoint::before(tree, previous).after.is_none();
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
        // The parent is empty, so the new line is indented from the parent's own tags.
        let closing = last_line(start.sides(tree).1);
        let starts_line =
            structure.indent(point.parent).filter(|_| !structure.holds_text(point.parent));
        let Some(outer) = closing.or(starts_line) else { return Ok((start, None)) };
        let inner = format!("{outer}{}", structure.indent_step(point.parent));
        let inner = structure.spelled_indent(point.parent, inner);
        let lines = format!("\n{inner}\n{outer}");
        self.erase(StableSpan::new(start, end))?;
        self.write(start, &lines)?;
        Ok((start.at(1 + inner.len()), Some(inner)))
    }

    /// Removes a node together with its line, and gives the place where it was.
    pub fn remove_block(&mut self, node: NodeId) -> Result<StablePoint> {
        self.remove_lines(self.inclusions().covering_node(node))
    }

    /// Removes neighbouring blocks together with their lines, and gives the place where they were.
    pub fn remove_lines(&mut self, blocks: StableSpan) -> Result<StablePoint> {
        self.erase(blocks)?;
        self.close_line(blocks.start)
    }

    /// [`Editor::remove_lines`] for many spans of one parent, in document order.
    ///
    /// One by one, each removal would look again at all the comments that the others have left.
    pub fn remove_all_lines(&mut self, spans: &[StableSpan]) -> Result<()> {
        let Some((&first, later)) = spans.split_first() else { return Ok(()) };
        let tree = self.tree();
        let inclusions = self.inclusions();
        let with_line_break = |&blocks: &StableSpan| {
            let before = trailing_space(blocks.start.sides(tree).0);
            let start = blocks.start.at(blocks.start.offset - before.len());
            let has_own_line = before.contains('\n')
                && leading_space(blocks.end.sides(tree).1).contains('\n')
                && inclusions.beside(start, Forward) == inclusions.at(blocks.start);
            if has_own_line { StableSpan::new(start, blocks.end) } else { blocks }
        };
        let lines: Vec<StableSpan> = later.iter().map(with_line_break).collect();
        self.erase_all(&lines)?;
        // Only the first can be at the start of its parent, where the other line break goes.
        self.remove_lines(first).map(drop)
    }

    /// Moves a block to a line of its own at `to`, and indents its lines to match.
    pub fn move_block(&mut self, node: NodeId, to: StablePoint) -> Result<()> {
        let old_indent = self.structure().indent(node).map(str::to_owned);
        self.move_line(node, to)?;
        self.reindent(node, old_indent.as_deref())
    }

    /// Moves a node to a line of its own at `to`, and leaves the lines inside it as they are.
    fn move_line(&mut self, node: NodeId, to: StablePoint) -> Result<()> {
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
    pub fn move_blocks(&mut self, nodes: &[NodeId], mut to: StablePoint) -> Result<()> {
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
            to = StablePoint::after(self.tree(), included.last().copied().unwrap_or(node));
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

    fn move_reference(&mut self, node: NodeId, to: StablePoint) -> Result<()> {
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
    fn is_beside(&self, extent: StableSpan, to: StablePoint) -> bool {
        to.parent == extent.start.parent
            && [extent.start.after, extent.end.after].contains(&self.text_around(to).start.after)
    }

    /// Shifts the lines inside `node`, which were laid out for the indentation `old`.
    pub fn reindent(&mut self, node: NodeId, old: Option<&str>) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let (Some(old), Some(new)) = (old, structure.indent(node).map(str::to_owned)) else {
            return Ok(());
        };
        let file = self.document().file_of(structure.parent(node));
        let is_laid_out = |&inner: &NodeId| {
            // A listing's own start tag is laid out, though nothing in it is.
            !structure.is_verbatim(structure.parent(inner))
                && self.document().file_of(inner) == file
        };
        let shift = |indent: &str| shifted_indent(indent, old, &new);
        let mut lines = Vec::new();
        let mut comments = Vec::new();
        let mut tags = Vec::new();
        for inner in tree.descendants_or_self(node).filter(|_| old != new).filter(is_laid_out) {
            let indents = || {
                let text = tree.text(inner);
                let starts = text.match_indices('\n').map(|(at, _)| at + 1);
                starts
                    .filter(|&at| !text[at..].starts_with('\n'))
                    .filter(|&at| self.reference_at(inner, at - 1).is_none())
                    .filter_map(|at| {
                        let indent = indent_of(&text[at..]);
                        Some((inner, at..at + indent.len(), shift(indent)?))
                    })
            };
            match tree.kind(inner) {
                NodeKind::Text => lines.extend(indents()),
                NodeKind::Comment => comments.extend(indents()),
                NodeKind::Element if tree.attributes(inner).next().is_some() => tags.push(inner),
                _ => {}
            }
        }
        for (comment, range, indent) in comments.into_iter().rev() {
            self.splice(comment, range, &indent)?;
        }
        for element in tags {
            self.edit_document(|document| document.reindent_tag(element, shift))?;
        }
        self.splice_all(
            lines.iter().map(|(text, range, indent)| (*text, range.clone(), &**indent)).collect(),
        )
    }

    /// What moves when a node does: for a section that has a file to itself, the whole file.
    fn extent(&self, node: NodeId) -> StableSpan {
        self.own_file_extent(node)
            .filter(|_| self.tree().is_element(node))
            .unwrap_or_else(|| StableSpan::around(self.tree(), node))
    }

    /// The inclusion that `node` is at the top of, if new lines are to go outside it.
    fn file_extent(&self, node: NodeId) -> Option<StableSpan> {
        self.foreign_extent(node).or_else(|| self.own_file_extent(node))
    }

    /// The inclusion that `node` is at the top of, unless the command was given inside it.
    fn foreign_extent(&self, node: NodeId) -> Option<StableSpan> {
        let is_text = self.tree().kind(node) == NodeKind::Text;
        self.inclusions().extent_apart_from(node, self.context().home).filter(|_| !is_text)
    }

    /// The file that `node` is at the top of, if one section has that file to itself.
    fn own_file_extent(&self, node: NodeId) -> Option<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let file = self.document().file_of(node);
        if file == self.document().file_of(structure.parent(node)) {
            return None;
        }
        let in_file = |side| {
            structure
                .siblings(node, side)
                .find(|&n| tree.is_element(n))
                .filter(|&n| self.document().file_of(n) == file)
        };
        let element = Some(node)
            .filter(|&n| tree.is_element(n))
            .or_else(|| in_file(Backward))
            .or_else(|| in_file(Forward))?;
        let (from, to) =
            self.document().extent_of(element).filter(|_| structure.is_division(element))?;
        Some(StableSpan::new(
            StablePoint::from_point(tree, from),
            StablePoint::from_point(tree, to),
        ))
    }

    /// The text around `point`, up to the nearest markup or the edge of a [`Self::file_extent`].
    /// From before that file's first element or after its last, it is the text just outside.
    fn text_around(&self, point: StablePoint) -> StableSpan {
        let tree = self.tree();
        let extents = |point: StablePoint| {
            [point.after, point.next(tree)].map(|node| self.file_extent(node?))
        };
        let has_element =
            |span: StableSpan| span.nodes(tree).into_iter().any(|n| tree.is_element(n));
        let point = match extents(point) {
            [Some(file), Some(same)] if file == same => {
                if !has_element(StableSpan::new(file.start, point)) {
                    file.start
                } else if !has_element(StableSpan::new(point, file.end)) {
                    file.end
                } else {
                    point
                }
            }
            _ => point,
        };
        let [before, after] = match extents(point) {
            [before, after] if before == after => [None, None],
            apart => apart,
        };
        let (head, tail) = point.sides(tree);
        StableSpan::new(
            before.map_or(point.at(0), |file| file.end),
            after.map_or(point.at(head.len() + tail.len()), |file| file.start),
        )
    }

    /// The line break, or the empty line, that sets `node` apart from what is before it.
    fn separator(&self, node: NodeId) -> Option<String> {
        let text = self
            .text_around(
                self.file_extent(node)
                    .map_or(StablePoint::before(self.tree(), node), |file| file.start),
            )
            .text(self.tree());
        let space = trailing_space(&text);
        Some("\n".repeat(space.matches('\n').count().min(2)) + last_line(space)?)
    }

    /// Adds whitespace. At the edge of a file, it goes outside the file, as markup does.
    fn write_beside(&mut self, point: StablePoint, space: &str) -> Result<StablePoint> {
        if !space.is_empty() {
            self.insert_xml(point, space)?;
        }
        Ok(point.at(point.offset + space.len()))
    }

    /// Takes out one of the two line breaks that meet where a block was.
    fn close_line(&mut self, point: StablePoint) -> Result<StablePoint> {
        let tree = self.tree();
        let (head, tail) = point.sides(tree);
        let point = point.at(head.len());
        // The line breaks at the ends of an included neighbour are in its file, and stay there.
        let own = self.inclusions().at(point);
        let runs = point.text_node(tree).map(|text| self.document().inclusion_runs(text));
        // An end tag that stood on the block's line moves up to the block before.
        let had_end_tag = tail.is_empty() && point.next(tree).is_none() && point.after.is_some();
        let is_here = |(run, inclusion): &(Range<usize>, Inclusion)| {
            *inclusion == own && run.start < point.offset && (point.offset < run.end || had_end_tag)
        };
        let Some((run, _)) = runs.into_iter().flatten().find(is_here) else { return Ok(point) };
        let head = &head[run.start..];
        let before = trailing_space(head);
        let after = leading_space(&tail[..run.end - point.offset]);
        if !before.contains('\n')
            || !(after.contains('\n') || had_end_tag)
            || self.structure().is_verbatim(point.parent)
        {
            return Ok(point);
        }
        // After the first block goes, the next takes over its distance from the start tag or title.
        let was_first = point.after.is_none_or(|previous| self.structure().is_heading(previous))
            && is_blank(head)
            && point.next(tree).is_some();
        let surplus = match was_first {
            true => StableSpan::new(point, point.at(point.offset + after.len())),
            false => StableSpan::new(point.at(point.offset - before.len()), point),
        };
        self.erase(surplus)?;
        Ok(surplus.start)
    }
}
