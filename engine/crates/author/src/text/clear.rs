//! Removing selected siblings, without destroying the markup among them that cannot be seen.
//!
//! Index terms, anchors, comments and the like stay where they are. Those inside an element that
//! goes are written again nearby. An include or entity that is selected whole loses its reference.

use recto_tree::{NodeId, NodeKind, Result};

use crate::command::Command;
use crate::editor::Editor;
use crate::markup::MarkupPart;
use crate::model::Direction::Forward;
use crate::model::vocabulary::{NameSet, TABLE_PART, is_info_name};
use crate::model::{Position, Segment, Selection, StablePoint, StableSpan, Structure};

/// Elements that a page does not show, and that mean something on their own.
const HIDDEN: NameSet =
    NameSet("indexterm anchor remark beginpage annotation keywordset subjectset itermset");
const COLUMNS: NameSet = NameSet("colspec spanspec col colgroup");

/// What a deletion does with the hidden markup in the selection.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HiddenMarkup {
    Keep,
    /// It goes with the element that was selected as a whole, and the author is told.
    Remove,
    /// It is on the clipboard, with the rest of the selection.
    Cut,
}

/// The hidden markup that was inside the elements that a deletion removed.
#[derive(Default)]
struct Displaced {
    /// What still needs a place, the last in document order first.
    waiting: Vec<SavedMarkup>,
    /// How much has gone for good.
    lost: usize,
}

/// Hidden markup as it was spelled.
struct SavedMarkup {
    xml: String,
    /// The names of its elements, to tell where it fits.
    names: Vec<&'static str>,
}

/// Neighbours that are removed together.
struct Deletion {
    span: StableSpan,
    /// The elements in it, other than those that a reference supplies.
    elements: Vec<NodeId>,
}

impl HiddenMarkup {
    /// What a command is to do with the hidden markup in a selection.
    pub fn in_selection(structure: Structure, selection: Selection, command: &Command) -> Self {
        let tree = structure.tree;
        let selected_node = match selection.ordered(tree) {
            (Position::Between { before: Some(node), .. }, end) => {
                (end == Position::after(tree, node)).then_some(node)
            }
            _ => None,
        };
        let only_deletes = matches!(
            command,
            Command::Backspace
                | Command::Delete
                | Command::BackspaceWord
                | Command::DeleteWord
                | Command::DeleteSelection
        );
        match command {
            Command::Cut | Command::Drop { .. } => Self::Cut,
            Command::Remove(_) => Self::Remove,
            _ if selected_node.is_some_and(|n| only_deletes || structure.is_hidden_markup(n)) => {
                Self::Remove
            }
            _ => Self::Keep,
        }
    }
}

impl Structure<'_> {
    fn is_hidden_markup(self, node: NodeId) -> bool {
        matches!(self.tree.kind(node), NodeKind::Comment | NodeKind::Instruction)
            || self.is(node, HIDDEN)
    }
}

impl Editor<'_> {
    /// Removes all that a selection has. The elements that it starts and ends in
    /// stay.
    pub fn clear(&mut self, span: StableSpan) -> Result<()> {
        let mut displaced = Displaced::default();
        // From the end, so that the earlier places hold.
        for layer in span.sibling_spans(self.tree()).into_iter().rev() {
            self.clear_layer(layer, &mut displaced)?;
        }
        displaced.waiting.reverse();
        let homeless = self.write_nearby(span.start, displaced.waiting);
        self.count_removed_hidden_markup(displaced.lost + homeless.len());
        Ok(())
    }

    /// Call this before an element is removed whole, so that the author is told what was hidden
    /// in it. One that a reference supplies keeps that in its own file.
    pub fn announce_hidden_markup_in(&mut self, element: NodeId) {
        let inclusions = self.inclusions();
        let mut hidden = Vec::new();
        if inclusions.segments(inclusions.covering_node(element)).iter().any(|s| !s.is_reference) {
            self.find_hidden(element, &mut hidden);
        }
        self.count_removed_hidden_markup(hidden.len());
    }

    fn clear_layer(&mut self, layer: StableSpan, displaced: &mut Displaced) -> Result<()> {
        let tree = self.tree();
        if !layer.start.precedes(tree, layer.end) {
            return Ok(());
        }
        let is_stray_text =
            || layer.start.after == layer.end.after && !layer.text(tree).trim_ascii().is_empty();
        if self.structure().has_running_text(layer.start.parent) || is_stray_text() {
            self.clear_text(layer, displaced)
        } else {
            self.clear_blocks(layer, displaced)
        }
    }

    /// An element keeps its padding.
    fn clear_text(&mut self, layer: StableSpan, displaced: &mut Displaced) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let parent = layer.start.parent;
        let content = if structure.is_inline(parent) { layer } else { structure.content(parent) };
        let StableSpan { start, end } = layer;
        let start = if start.precedes(tree, content.start) { content.start } else { start };
        let end = if content.end.precedes(tree, end) { content.end } else { end };
        let mut runs = Vec::new();
        let mut run = Deletion { span: StableSpan::new(start, end), elements: Vec::new() };
        for segment in self.inclusions().segments(run.span) {
            if self.is_kept(&segment) {
                run.span.end = segment.span.start;
                let next =
                    Deletion { span: StableSpan::new(segment.span.end, end), elements: Vec::new() };
                runs.push(std::mem::replace(&mut run, next));
            } else if !segment.is_reference {
                run.elements.extend(segment.nodes);
            }
        }
        runs.push(run);
        for run in runs.into_iter().rev() {
            let saved = self.save_hidden(&run, displaced);
            self.erase(run.span)?;
            let rest = self.write_saved(run.span.start, saved);
            displaced.waiting.extend(rest.into_iter().rev());
        }
        Ok(())
    }

    /// A table keeps its grid, and a title that stays keeps the `info` beside it.
    fn clear_blocks(&mut self, layer: StableSpan, displaced: &mut Displaced) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let title = structure.title(layer.start.parent);
        let keeps_title =
            title.is_some_and(|t| layer.end.precedes(tree, StablePoint::after(tree, t)));
        let is_fixed = |&node: &NodeId| {
            structure.is(node, COLUMNS) || keeps_title && is_info_name(structure.name(node))
        };
        let mut runs: Vec<Deletion> = Vec::new();
        let mut table_parts = Vec::new();
        let mut follows_removed = false;
        for segment in self.inclusions().segments(layer) {
            let is_table_part = !segment.is_reference && structure.is(segment.nodes[0], TABLE_PART);
            if is_table_part || segment.nodes.iter().any(is_fixed) || self.is_kept(&segment) {
                table_parts.extend(is_table_part.then_some(segment.nodes[0]));
                follows_removed = false;
                continue;
            }
            let elements = if segment.is_reference { Vec::new() } else { segment.nodes };
            match runs.last_mut().filter(|_| follows_removed) {
                Some(run) => {
                    run.span.end = segment.span.end;
                    run.elements.extend(elements);
                }
                None => runs.push(Deletion { span: segment.span, elements }),
            }
            follows_removed = true;
        }
        for part in table_parts.into_iter().rev() {
            self.clear_layer(StableSpan::inside(self.tree(), part), displaced)?;
        }
        for run in runs.iter().rev() {
            let saved = self.save_hidden(run, displaced);
            displaced.waiting.extend(saved.into_iter().rev());
        }
        self.remove_all_lines(&runs.iter().map(|run| run.span).collect::<Vec<_>>())
    }

    fn is_kept(&self, segment: &Segment) -> bool {
        self.context().hidden_markup == HiddenMarkup::Keep && self.is_out_of_sight(segment)
    }

    fn is_out_of_sight(&self, segment: &Segment) -> bool {
        let is_hidden =
            |&n: &NodeId| self.structure().is_hidden_markup(n) && !(self.context().is_shown)(n);
        segment.nodes.iter().all(is_hidden)
            && (!segment.is_reference || self.inclusions().shows_nothing(segment.span))
    }

    /// The hidden markup inside a run's elements that is to be kept, in document order.
    fn save_hidden(&self, run: &Deletion, displaced: &mut Displaced) -> Vec<SavedMarkup> {
        let policy = self.context().hidden_markup;
        let mut saved = Vec::new();
        for &element in run.elements.iter().filter(|_| policy != HiddenMarkup::Cut) {
            let mut hidden = Vec::new();
            self.find_hidden(element, &mut hidden);
            // What is hidden in a section, such as the name of its output file, is about that
            // section, and would be wrong in another.
            if policy == HiddenMarkup::Remove || self.structure().is_division(element) {
                displaced.lost += hidden.len();
                continue;
            }
            for Segment { span, nodes, .. } in hidden {
                let tree = self.tree();
                let elements = nodes.into_iter().filter(|&node| tree.is_element(node));
                let names = elements.map(|element| tree.name(element).local()).collect();
                match self
                    .document()
                    .source_of_range(span.start.to_point(tree), span.end.to_point(tree))
                {
                    Ok(xml) => saved.push(SavedMarkup { xml, names }),
                    Err(_) => displaced.lost += 1,
                }
            }
        }
        saved
    }

    /// What an included file hides stays in that file, so the search does not enter it.
    fn find_hidden(&self, element: NodeId, found: &mut Vec<Segment>) {
        if self.structure().is_hidden_markup(element) {
            return;
        }
        for segment in self.inclusions().segments(StableSpan::inside(self.tree(), element)) {
            if self.is_out_of_sight(&segment) {
                found.push(segment);
            } else if !segment.is_reference {
                self.find_hidden(segment.nodes[0], found);
            }
        }
    }

    /// Writes markup near the start of a deletion, and gives back what fits nowhere.
    fn write_nearby(&mut self, start: StablePoint, saved: Vec<SavedMarkup>) -> Vec<SavedMarkup> {
        if saved.is_empty() {
            return saved;
        }
        let structure = self.structure();
        // The end of the block comes after the hidden markup that stayed in it, which keeps the
        // start and the end of an index range in order.
        let first =
            structure.text_block(start.parent).map_or(start, |block| structure.content(block).end);
        let rest = self.write_saved(first, saved);
        let second = self.structure().nearest_text(start, Forward);
        match self.inclusions().are_in_one_file(start, second) {
            true => self.write_saved(second, rest),
            false => rest,
        }
    }

    /// Writes the markup that fits at a point, and gives back the rest.
    fn write_saved(&mut self, point: StablePoint, saved: Vec<SavedMarkup>) -> Vec<SavedMarkup> {
        let structure = self.structure();
        let fits = |item: &SavedMarkup| {
            item.names.iter().all(|name| structure.may_contain(point.parent, name))
        };
        let (fitting, mut rest): (Vec<SavedMarkup>, Vec<SavedMarkup>) =
            saved.into_iter().partition(fits);
        if fitting.is_empty() {
            return rest;
        }
        let xml: String = fitting.iter().map(|item| item.xml.as_str()).collect();
        let written =
            self.attempt(|editor| match editor.structure().has_running_text(point.parent) {
                true => editor.insert_xml(point, &xml),
                false => editor.insert_line(point, &MarkupPart::Xml(xml)),
            });
        if written.is_err() {
            rest.extend(fitting);
        }
        rest
    }
}
