//! The author's changes to the document: commands, undo and redo.

use recto_author::{Author, Circumstances, Command, Outcome, Selection, Wrapping};
use recto_engine::{Edit, NodeId, NodeKind, Result};
use recto_project::Project;
use recto_xml::{Document, StepId, Url};

use super::Session;
use crate::presenting::view::ResultView;
use crate::support::panics::contain;
use crate::support::summary;

/// A project's line width counts before the one that each file shows.
pub fn wrapping_in(project: &Project, wraps_lines: bool) -> Wrapping {
    match project.settings.line_width {
        _ if !wraps_lines => Wrapping::Off,
        Some(width) => Wrapping::At(width as usize),
        None => Wrapping::LikeTheFile,
    }
}

impl<V: ResultView> Session<V> {
    /// [`Session::perform`] with nobody to ask: a command that needs consent is refused.
    pub fn run(&mut self, command: &Command) -> Result<()> {
        self.perform(command, &[])?.without_asking().map(drop)
    }

    /// Runs an authoring command at the selection, and sends its edits to the workers.
    /// `agreed_files` are those that the author has allowed it to change, when asked.
    pub fn perform(&mut self, command: &Command, agreed_files: &[Url]) -> Result<Outcome> {
        let ends = [self.selection.anchor, self.selection.focus];
        self.require_latest(|file| {
            ends.iter().any(|end| self.document.file_of(end.node()) == file)
        })?;
        // These change a node in place, so one that was selected as a whole stays so.
        let keeps_node = matches!(
            command,
            Command::SetAttribute { .. }
                | Command::SetId(..)
                | Command::SetText(..)
                | Command::Rename(..)
        );
        let node = self.node.filter(|_| keeps_node);
        let selection = self.selection;
        let notes = self.notes_on_screen();
        let is_shown = |node| notes.contains(&node);
        let circumstances =
            Circumstances { agreed_files, is_shown: &is_shown, wrapping: self.wrapping };
        let mut outcome = Outcome::Done { selection, notices: Vec::new() };
        self.edit(|author, document| {
            outcome = author.perform(document, selection, command, circumstances)?;
            Ok(match outcome {
                Outcome::Done { selection, .. } => Some(selection),
                Outcome::NeedsConsent(_) => None,
            })
        })?;
        if let Some(node) = node {
            self.select_node(node);
        }
        Ok(outcome)
    }

    /// Says whether the lines that later commands edit are wrapped.
    pub fn set_wraps_lines(&mut self, wraps_lines: bool) {
        self.wrapping = wrapping_in(self.project(), wraps_lines);
    }

    /// The comments, instructions and remarks whose text the active page has on screen, and the
    /// nodes for which it has a mark.
    fn notes_on_screen(&self) -> Vec<NodeId> {
        let tree = self.tree();
        // A caret selects none of them, so typing does not pay for the search.
        if self.selection.is_caret(tree) {
            return Vec::new();
        }
        let is_note = |&node: &NodeId| match tree.kind(node) {
            NodeKind::Element => tree.name(node).local() == "remark",
            kind => matches!(kind, NodeKind::Comment | NodeKind::Instruction),
        };
        let shown = self.presentation().page.visible_text().into_iter();
        // The page may be a few edits behind the document.
        let present = shown.filter(|&node| tree.contains(node));
        let notes = present.filter_map(|node| tree.ancestors_or_self(node).find(is_note));
        notes.chain(self.presentation().page.marked_nodes().iter().copied()).collect()
    }

    pub fn undo(&mut self) -> Result<()> {
        self.edit(|author, document| Ok(author.undo(document)))
    }

    pub fn can_redo(&self) -> bool {
        self.author.can_redo(&self.document)
    }

    pub fn redo(&mut self) -> Result<()> {
        self.edit(|author, document| Ok(author.redo(document)))
    }

    /// Changes the document, moves the selection to where `change` says, and lets all follow.
    ///
    /// If `change` panics, what it did is taken back and the result is an error.
    pub(super) fn edit(
        &mut self,
        change: impl FnOnce(&mut Author, &mut Document) -> Result<Option<Selection>>,
    ) -> Result<()> {
        let last_step = self.document.last_step();
        let outcome = contain("the command", || change(&mut self.author, &mut self.document));
        match outcome {
            Ok(Ok(Some(selection))) => self.select(selection),
            Ok(_) => {}
            Err(_) => self.roll_back_to(last_step),
        }
        self.broadcast_edits();
        outcome?.map(drop)
    }

    /// Puts the document in order after a panic.
    pub(super) fn roll_back_to(&mut self, last_step: Option<StepId>) {
        // An open transaction has taken itself back. These are the ones that had been completed.
        let document = &mut self.document;
        let undo_new_steps = || {
            // An undo under an outside change leaves a newer step on top, so look at what it undid.
            while document.last_step() > last_step && document.undo() > last_step {}
        };
        contain("the rollback", undo_new_steps).ok();

        match contain("the rollback", || self.document.mend_after_panic()).flatten() {
            Ok(false) => {}
            Ok(true) => {
                log::warn!("the tree was derived from the text again, and the history is lost");
                self.select(Selection::caret(recto_author::first_position(self.tree())));
                self.restart_all();
            }
            Err(error) => log::error!("the tree could not be mended: {}", summary(&error)),
        }
        // One panic may soon be followed by another that cannot be contained.
        self.write_journal();
    }

    /// Records the unsaved edits for recovery now, and not when that is next due.
    pub fn write_journal(&mut self) {
        contain("the journal", || self.recorder.record(&self.document)).ok();
    }

    /// The edits since the last call, for the one pane that keeps its own rows of the tree.
    pub fn take_unseen_edits(&mut self) -> Vec<Edit> {
        self.changes.take_unseen()
    }

    /// Passes the document's latest edits on to all that keep a copy of its tree. Each worker
    /// answers later, in [`Session::poll`].
    pub(super) fn broadcast_edits(&mut self) {
        let edits = self.document.take_edits();
        if edits.is_empty() {
            return;
        }
        self.repair_selection();
        self.changes.note_edits(&edits);
        self.comparison.iter_mut().for_each(|comparison| comparison.edit(&edits));
        for presentation in self.presentations.iter_mut() {
            presentation.edit(edits.clone());
        }
        if edits.iter().any(|edit| recto_schema::may_change_schema(self.tree(), edit)) {
            self.choose_schema_again();
            self.list_problems();
        } else {
            self.checks.edit(edits);
        }
    }
}
