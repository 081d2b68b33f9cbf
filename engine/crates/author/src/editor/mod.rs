//! The object through which every command edits the document.
//!
//! `edits` has the primitive edits, and this file the ways of grouping them. Commands are methods
//! of [`Editor`] in the other folders. They cannot reach its fields, so every edit that they make
//! is checked for validity unless they ask for it not to be.
//!
//! When a command ends, whatever the elements that it touched now lack is filled in. If they were
//! valid and no longer are, the command is refused. If they were invalid anyway, it goes through.

mod baseline;
mod edits;
mod tracking;

use recto_schema::Schema;
use recto_tree::{Error, ErrorKind, NodeId, Result, Tree};
use recto_xml::{Document, Inclusion};

use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::NameSet;
use crate::model::{Inclusions, StablePoint, StableSpan, Structure};
use crate::table::grid::TABLE_GROUP;
use crate::text::HiddenMarkup;
use baseline::FaultBaseline;
use tracking::TrackedSelection;

/// Carries out one command.
pub struct Editor<'a> {
    document: &'a mut Document,
    context: CommandContext<'a>,
    baseline: FaultBaseline,
    selection: TrackedSelection,
    report: EditReport,
}

/// What a command has done.
#[derive(Default)]
pub struct EditReport {
    pub has_edits: bool,
    /// What the author should be told.
    pub notices: Vec<String>,
    /// Whether pasted text was read as DocBook, Markdown or a table.
    pub has_converted_text: bool,
    /// The elements whose text, attributes or children were changed, some more than once.
    touched: Vec<NodeId>,
    /// How many index terms, comments and the like went unseen. It ends up as one notice.
    hidden_markup_removed: usize,
}

/// What holds for the whole of one command.
#[derive(Clone, Copy)]
pub struct CommandContext<'a> {
    pub schema: &'a Schema,
    /// The inclusion in which the command was given.
    pub home: Inclusion,
    pub hidden_markup: HiddenMarkup,
    /// Whether the page shows a node of a kind that it usually hides.
    pub is_shown: &'a dyn Fn(NodeId) -> bool,
}

/// The error of a command that makes no sense where it is given.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}

impl<'a> Editor<'a> {
    pub fn new(document: &'a mut Document, context: CommandContext<'a>) -> Self {
        Self {
            document,
            context,
            baseline: FaultBaseline::default(),
            selection: TrackedSelection::default(),
            report: EditReport::default(),
        }
    }

    pub fn context(&self) -> CommandContext<'a> {
        self.context
    }

    pub fn document(&self) -> &Document {
        self.document
    }

    pub fn tree(&self) -> &Tree {
        self.document.tree()
    }

    pub fn structure(&self) -> Structure<'_> {
        Structure::new(self.document.tree(), self.context.schema)
    }

    pub fn inclusions(&self) -> Inclusions<'_> {
        Inclusions::new(self.document, self.structure())
    }

    pub fn notify(&mut self, notice: String) {
        if !self.report.notices.contains(&notice) {
            self.report.notices.push(notice);
        }
    }

    pub fn count_removed_hidden_markup(&mut self, count: usize) {
        self.report.hidden_markup_removed += count;
    }

    pub fn note_converted_text(&mut self) {
        self.report.has_converted_text = true;
    }

    pub fn touched(&self) -> &[NodeId] {
        &self.report.touched
    }

    pub fn into_report(self) -> EditReport {
        self.report
    }

    /// Ends a command: completes what it touched, and fails if it has made that invalid.
    pub fn finish(&mut self) -> Result<()> {
        let worsened = self.baseline.worsened(self.structure());
        self.add_children_required_by(&worsened)?;
        // No schema checks that `cols` agrees with the rows, so it is corrected here.
        let structure = self.structure();
        let is_grid_part = |&element: &NodeId| {
            structure.tree.contains(element)
                && structure.is(element, NameSet("row thead tbody tfoot tgroup"))
        };
        let parts = self.baseline.elements().filter(is_grid_part);
        let mut groups: Vec<NodeId> =
            parts.filter_map(|part| structure.enclosing(part, TABLE_GROUP)).collect();
        groups.sort_unstable();
        groups.dedup();
        // If nothing was worse and nothing is changed since, there is no new fault to look for.
        let needs_check = !worsened.is_empty() || !groups.is_empty();
        groups.into_iter().try_for_each(|group| self.update_column_count(group))?;
        if needs_check && self.baseline.was_valid() {
            self.baseline.require_at_most(self.structure(), 0)?;
        }
        match self.report.hidden_markup_removed {
            0 => {}
            1 => {
                self.notify("An index term, comment or other hidden markup was deleted too".into())
            }
            count => self.notify(format!(
                "{count} index terms, comments and other hidden markup were deleted too"
            )),
        }
        Ok(())
    }

    /// Tries one way of doing something, and takes it back if it fails or adds a fault.
    pub fn attempt<T>(&mut self, act: impl FnOnce(&mut Editor) -> Result<T>) -> Result<T> {
        let context = self.context;
        let outer = &self.baseline;
        let (value, baseline, report) = self.document.transaction(|document| {
            let mut inner = Editor::new(document, context);
            let value = act(&mut inner)?;
            let worsened = inner.baseline.worsened(inner.structure());
            if !worsened.is_empty() {
                inner.add_children_required_by(&worsened)?;
                // The faults are counted from the start of the command. One that it has made, and
                // will mend later, must not let this attempt add another in its place.
                let allowed = inner.baseline.total_before(outer);
                inner.baseline.require_at_most(inner.structure(), allowed)?;
            }
            Ok((value, inner.baseline, inner.report))
        })?;
        self.baseline.absorb(baseline);
        self.absorb(report);
        Ok(value)
    }

    /// [`Editor::attempt`] for tidying up, which is never worth a change to a second file.
    pub fn attempt_in_one_file<T>(
        &mut self,
        act: impl FnOnce(&mut Editor) -> Result<T>,
    ) -> Result<T> {
        let revision = self.document.revision();
        self.attempt(|editor| {
            let value = act(editor)?;
            match editor.document.files_changed_since(revision).len() {
                0 | 1 => Ok(value),
                _ => Err(refusal("this would move text to another file")),
            }
        })
    }

    /// Makes edits that the author asked for explicitly, whether the result is valid or not.
    pub fn without_validation<T>(
        &mut self,
        act: impl FnOnce(&mut Editor) -> Result<T>,
    ) -> Result<T> {
        self.report.has_edits = true;
        // The inner editor's baseline is dropped, so nothing that it touched is checked.
        let mut inner = Editor::new(self.document, self.context);
        let value = act(&mut inner)?;
        let report = inner.report;
        self.absorb(report);
        Ok(value)
    }

    /// Edits the document itself, for what has no primitive edit. The result is not validated.
    pub fn edit_document<T>(&mut self, act: impl FnOnce(&mut Document) -> Result<T>) -> Result<T> {
        self.report.has_edits = true;
        act(self.document)
    }

    /// Moves blocks about, and gives the selection where it has gone with them.
    pub fn preserving_selection(
        &mut self,
        span: StableSpan,
        act: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<StableSpan> {
        // An end between blocks would stay behind, so each is first put in the nearest text.
        let start = self.structure().nearest_text(span.start, Forward);
        let end = self.structure().nearest_text(span.end, Backward);
        let moved = self.tracking(StableSpan::new(start, end), act)?;
        Ok(if span.is_empty() { moved.start.into() } else { moved })
    }

    /// Makes edits, and gives the span where the changes to the text before its ends have put it.
    pub fn tracking(
        &mut self,
        span: StableSpan,
        act: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<StableSpan> {
        self.selection.start(span);
        act(self)?;
        Ok(self.selection.stop().unwrap_or(span))
    }

    /// Adds the children that the schema requires and the edits so far have left missing.
    pub fn add_required_children(&mut self) -> Result<()> {
        self.add_children_required_by(&self.baseline.worsened(self.structure()))
    }

    fn add_children_required_by(&mut self, elements: &[NodeId]) -> Result<()> {
        for &element in elements {
            for (before, skeleton) in self.context.schema.missing(self.tree(), element) {
                let tree = self.tree();
                let point = before.map_or(StablePoint::end(tree, element), |next| {
                    StablePoint::before(tree, next)
                });
                let markup = self.instantiate(&skeleton, point)?;
                self.insert_block(point, markup)?;
            }
        }
        Ok(())
    }

    fn absorb(&mut self, nested: EditReport) {
        self.report.has_edits |= nested.has_edits;
        self.report.has_converted_text |= nested.has_converted_text;
        self.report.touched.extend(nested.touched);
        self.report.hidden_markup_removed += nested.hidden_markup_removed;
        nested.notices.into_iter().for_each(|notice| self.notify(notice));
    }
}
