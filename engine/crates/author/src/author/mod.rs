//! The entry point: runs each command as one undo step.

mod guard;
mod history;
mod pending_styles;
mod transaction;

use std::sync::Arc;

use recto_schema::Schema;
use recto_tree::{NodeId, Result, Tree};
use recto_xml::Document;

use crate::command::{Command, Inline};
use crate::editor::refusal;
use crate::model::{Selection, StablePoint, StableSpan, Structure};
use crate::reading::first_position;
use history::{StepSelections, UndoHistory};
use pending_styles::{CaretToggle, PendingStyles, toggle_at_caret};
use transaction::CommandRequest;

pub use guard::{Crossing, FileChange};
pub use transaction::{Circumstances, Outcome};

/// One document's authoring state.
pub struct Author {
    schema: Arc<Schema>,
    history: UndoHistory,
    pending_styles: PendingStyles,
}

impl Author {
    pub fn new(schema: Arc<Schema>) -> Self {
        Self { schema, history: UndoHistory::default(), pending_styles: PendingStyles::default() }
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
        let previous_step = document.last_step();
        let request = CommandRequest { selection, span, command, circumstances };
        let outcome = request.commit(document, &self.schema, |editor| match (command, caret) {
            (Command::Type(text), _) if !text.trim().is_empty() => {
                editor.type_styled(span, text, &std::mem::take(&mut styles))
            }
            (Command::Toggle(_), Some(caret)) => editor
                .preserving_selected_text(caret.into(), |editor| {
                    editor.run(span, command).map(drop)
                }),
            _ => editor.run(span, command),
        })?;
        let Outcome::Done { selection: after, notices } = outcome else { return Ok(outcome) };
        // Spaces take no style, so the styles wait for the first letter.
        if matches!(command, Command::Type(_)) && !styles.is_empty() {
            self.pending_styles.set(after.focus, styles);
        }
        if document.last_step() != previous_step {
            self.history.record(
                document,
                previous_step,
                command,
                StepSelections { before: selection, after },
            );
        }
        let is_space = matches!(command, Command::Type(text) if text.ends_with(' '));
        let expanded = is_space.then(|| self.expand_shorthand(document, after)).flatten();
        Ok(Outcome::Done { selection: expanded.unwrap_or(after), notices })
    }

    /// Takes back one step, if there is one, and gives the selection from before it.
    pub fn undo(&mut self, document: &mut Document) -> Option<Selection> {
        let step = document.undo()?;
        let selection = self.history.revisit(step).map(|selections| selections.before);
        Some(self.restore(document.tree(), selection))
    }

    /// Does an undone step again, and gives the selection from after it.
    pub fn redo(&mut self, document: &mut Document) -> Option<Selection> {
        let step = document.redo()?;
        let selection = self.history.revisit(step).map(|selections| selections.after);
        Some(self.restore(document.tree(), selection))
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

    /// Turns a typed `- ` or `# ` into a list or a heading. That is a step of its own, so that undo
    /// gives the characters back as they were typed.
    fn expand_shorthand(&mut self, document: &mut Document, typed: Selection) -> Option<Selection> {
        let tree = document.tree();
        let (mark, command) = self.structure(tree).shorthand(StablePoint::of(tree, typed.focus))?;
        let circumstances = Circumstances::default();
        let request = CommandRequest {
            selection: typed,
            span: mark.end.into(),
            command: &command,
            circumstances,
        };
        let expanded = request.commit(document, &self.schema, |editor| {
            editor.erase(mark)?;
            editor.run(mark.start.into(), &command)
        });
        let Ok(Outcome::Done { selection: after, .. }) = expanded else { return None };
        self.history.record(document, None, &command, StepSelections { before: typed, after });
        Some(after)
    }

    fn structure<'a>(&'a self, tree: &'a Tree) -> Structure<'a> {
        Structure::new(tree, &self.schema)
    }

    /// The selection that undo or redo has given back, if it still exists.
    fn restore(&mut self, tree: &Tree, selection: Option<Selection>) -> Selection {
        self.pending_styles.clear();
        selection
            .filter(|selection| selection.is_in(tree))
            .unwrap_or_else(|| Selection::caret(first_position(tree)))
    }
}
