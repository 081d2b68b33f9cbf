//! The entry point: runs each command as one undo step.

mod conversion;
mod guard;
mod history;
mod pending_space;
mod pending_styles;
mod transaction;

use std::sync::Arc;

use recto_schema::Schema;
use recto_tree::{NodeId, Result, Tree};
use recto_xml::Document;

use crate::command::{Command, Inline};
use crate::editor::{Editor, refusal};
use crate::model::{Selection, StableSpan, Structure};
use crate::reading::first_position;
use crate::wrap::Layouts;
use conversion::Conversion;
use history::{StepSelections, UndoHistory};
use pending_space::PendingSpace;
use pending_styles::{CaretToggle, PendingStyles, toggle_at_caret};
use transaction::{CommandRequest, Committed};

pub use guard::{Crossing, FileChange};
pub use transaction::{Circumstances, Outcome};

/// One document's authoring state.
pub struct Author {
    schema: Arc<Schema>,
    history: UndoHistory,
    layouts: Layouts,
    pending_styles: PendingStyles,
    pending_space: Option<PendingSpace>,
    conversion: Option<Conversion>,
}

impl Author {
    pub fn new(schema: Arc<Schema>) -> Self {
        Self {
            schema,
            history: UndoHistory::default(),
            layouts: Layouts::default(),
            pending_styles: PendingStyles::default(),
            pending_space: None,
            conversion: None,
        }
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// For when the document's DOCTYPE or `xml-model` has changed.
    pub fn set_schema(&mut self, schema: Arc<Schema>) {
        self.schema = schema;
    }

    /// [`Author::perform`] with nobody to ask: a command that needs consent is refused.
    pub fn run(
        &mut self,
        document: &mut Document,
        selection: Selection,
        command: &Command,
    ) -> Result<Selection> {
        self.perform(document, selection, command, Circumstances::default())?.without_asking()
    }

    /// Carries out a command as one undo step. After an error nothing has changed. A command that
    /// only moves the caret makes no step.
    pub fn perform(
        &mut self,
        document: &mut Document,
        selection: Selection,
        command: &Command,
        circumstances: Circumstances,
    ) -> Result<Outcome> {
        let tree = document.tree();
        if !selection.is_in(tree) {
            return Err(refusal("the selection is no longer there"));
        } else if !command.names_existing_nodes(tree) {
            return Err(refusal("that part of the document is no longer there"));
        }
        let mut span = StableSpan::of(tree, selection);
        let mut styles = self.pending_styles.at(tree, selection).to_vec();
        self.pending_styles.clear();
        let space = self.pending_space.filter(|space| space.applies(document, selection));
        let caret = span.is_empty().then_some(span.start);
        if let (Command::Toggle(style), Some(caret)) = (command, caret) {
            match toggle_at_caret(self.structure(tree), caret, *style, &mut styles) {
                CaretToggle::OnText(text) => span = text,
                CaretToggle::Deferred(caret) => {
                    let position = caret.position(tree);
                    self.pending_styles.set(position, styles);
                    let selection = Selection::caret(position);
                    return Ok(Outcome::Done { selection, notices: Vec::new() });
                }
            }
        }
        let splits_at_space = PendingSpace::is_cut_by(tree, span, command);
        let request = CommandRequest { selection, span, command, circumstances };
        let outcome = self.commit(document, request, |editor| match (command, caret) {
            (Command::Toggle(_), Some(caret)) => editor
                .preserving_selected_text(caret.into(), |editor| {
                    editor.run(span, command).map(drop)
                }),
            _ => editor.restoring_space(space, span, command, |editor, span| match command {
                Command::Type(text) if !text.trim().is_empty() => {
                    editor.type_styled(span, text, &std::mem::take(&mut styles))
                }
                _ => editor.run(span, command),
            }),
        })?;
        let Outcome::Done { selection: after, notices } = outcome else { return Ok(outcome) };
        if splits_at_space {
            self.pending_space = Some(PendingSpace::between_halves(document, after));
        }
        let Command::Type(text) = command else {
            return Ok(Outcome::Done { selection: after, notices });
        };
        // Spaces take no style, so the styles wait for the first letter.
        if !styles.is_empty() {
            self.pending_styles.set(after.focus, styles);
        }
        let expanded = self.expand_shorthand(document, after, text, circumstances);
        Ok(Outcome::Done { selection: expanded.unwrap_or(after), notices })
    }

    /// Takes back one step, if there is one, and gives the selection from before it. Text that has
    /// just been pasted as markup is first pasted again as it was written.
    pub fn undo(&mut self, document: &mut Document) -> Option<Selection> {
        let conversion = self.conversion.take().filter(|c| c.is_latest(document) && !c.is_literal);
        let step = document.undo()?;
        let selection = self.history.revisit(step).map(|selections| selections.before);
        let selection = self.restore(document.tree(), selection);
        Some(conversion.and_then(|c| self.paste_otherwise(document, c)).unwrap_or(selection))
    }

    /// Does an undone step again, and gives the selection from after it.
    pub fn redo(&mut self, document: &mut Document) -> Option<Selection> {
        if let Some(literal) = self.conversion.take_if(|c| c.is_latest(document) && c.is_literal) {
            document.undo()?;
            let before = self.restore(document.tree(), Some(literal.selection));
            return Some(self.paste_otherwise(document, literal).unwrap_or(before));
        }
        let step = document.redo()?;
        let selection = self.history.revisit(step).map(|selections| selections.after);
        Some(self.restore(document.tree(), selection))
    }

    /// Notes where undo and redo put the selection for a step that no command made.
    pub fn note_step(&mut self, step: recto_xml::StepId, before: Selection, after: Selection) {
        self.history.note(step, StepSelections { before, after });
    }

    pub fn can_redo(&self, document: &Document) -> bool {
        let is_literal = |paste: &Conversion| paste.is_latest(document) && paste.is_literal;
        document.can_redo() || self.conversion.as_ref().is_some_and(is_literal)
    }

    /// Whether the selected text has a style, or what is typed next will.
    pub fn is_active(&self, tree: &Tree, selection: Selection, style: Inline) -> bool {
        selection.is_in(tree)
            && self.structure(tree).is_styled(StableSpan::of(tree, selection), style)
                != self.pending_styles.at(tree, selection).contains(&style)
    }

    /// The names that [`Command::Insert`] has a place for, those that fit nearest first.
    pub fn insertable(&self, tree: &Tree, selection: Selection) -> Vec<String> {
        let end = selection.is_in(tree).then(|| StableSpan::of(tree, selection).end);
        end.map(|point| self.structure(tree).insertable(point)).unwrap_or_default()
    }

    /// The names of the inlines that [`Command::Wrap`] can put the selection in.
    pub fn wrappers(&self, tree: &Tree, selection: Selection) -> Vec<String> {
        let span = selection.is_in(tree).then(|| StableSpan::of(tree, selection));
        span.map(|span| self.structure(tree).wrappers(span)).unwrap_or_default()
    }

    /// The names that [`Command::Rename`] can give an element and leave it valid.
    pub fn renames(&self, tree: &Tree, element: NodeId) -> Vec<String> {
        let is_there = tree.contains(element) && tree.is_element(element);
        let names = is_there.then(|| self.schema.other_names(tree, element));
        names.into_iter().flatten().map(String::from).collect()
    }

    /// Runs a command's transaction, and notes what the next command and undo must know of it.
    fn commit(
        &mut self,
        document: &mut Document,
        request: CommandRequest,
        edit: impl FnOnce(&mut Editor) -> Result<StableSpan>,
    ) -> Result<Outcome> {
        let previous_step = document.last_step();
        let Committed { outcome, omitted_space, has_converted_text } =
            request.commit(document, &self.schema, &mut self.layouts, edit)?;
        if let Outcome::Done { selection: after, .. } = outcome
            && document.last_step() != previous_step
        {
            let selections = StepSelections { before: request.selection, after };
            self.history.record(document, previous_step, request.command, selections);
            self.pending_space = omitted_space.map(|at| PendingSpace::at(document, after, at));
            self.conversion =
                has_converted_text.then(|| Conversion::of(document, request)).flatten();
        }
        Ok(outcome)
    }

    /// Turns marks that have just been typed, such as `- ` or `**`, into markup. That is a step of
    /// its own, so that undo gives the characters back as they were typed.
    fn expand_shorthand(
        &mut self,
        document: &mut Document,
        selection: Selection,
        typed: &str,
        circumstances: Circumstances,
    ) -> Option<Selection> {
        let tree = document.tree();
        let span = StableSpan::of(tree, selection);
        let shorthand = self.structure(tree).shorthand(span.end, typed)?;
        let space = self.pending_space.filter(|space| space.applies(document, selection));
        let request =
            CommandRequest { selection, span, command: &shorthand.command, circumstances };
        let expanded = self.commit(document, request, |editor| {
            let caret = space.map_or(Ok(span.end), |space| space.write(editor, span.end))?;
            editor.expand_shorthand(&shorthand, caret)
        });
        expanded.and_then(Outcome::without_asking).ok()
    }

    /// Pastes as text what has been undone as markup, or the other way round.
    fn paste_otherwise(&mut self, document: &mut Document, paste: Conversion) -> Option<Selection> {
        let command = match paste.is_literal {
            true => Command::Paste(paste.clipboard.clone()),
            false => Command::PasteText(paste.clipboard.text.clone()),
        };
        let circumstances = Circumstances { wrapping: paste.wrapping, ..Circumstances::default() };
        let outcome = self.perform(document, paste.selection, &command, circumstances);
        let after = outcome.and_then(Outcome::without_asking).ok()?;
        let step = document.last_step()?;
        self.conversion = Some(Conversion { step, is_literal: !paste.is_literal, ..paste });
        Some(after)
    }

    fn structure<'a>(&'a self, tree: &'a Tree) -> Structure<'a> {
        Structure::new(tree, &self.schema)
    }

    /// The selection that undo or redo has given back, if it still exists.
    fn restore(&mut self, tree: &Tree, selection: Option<Selection>) -> Selection {
        self.pending_styles.clear();
        self.pending_space = None;
        selection
            .filter(|selection| selection.is_in(tree))
            .unwrap_or_else(|| Selection::caret(first_position(tree)))
    }
}
