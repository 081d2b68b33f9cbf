//! One command as one transaction: it is committed only if its result is valid and allowed.

use recto_schema::Schema;
use recto_tree::{NodeId, Result};
use recto_xml::{Document, Url};

use super::guard::{Crossing, FileChange, home_of, needs_consent};
use crate::command::Command;
use crate::editor::{CommandContext, EditReport, Editor, refusal};
use crate::model::Direction::Forward;
use crate::model::{Inclusions, Selection, StablePoint, StableSpan, Structure, file_name};
use crate::reading::first_position;
use crate::text::HiddenMarkup;
use crate::wrap::{Layouts, Overflow, Wrapped, Wrapping};

/// What the window knows and the document does not.
#[derive(Clone, Copy)]
pub struct Circumstances<'a> {
    /// The files of a [`Crossing`] that the author has agreed to.
    pub agreed_files: &'a [Url],
    /// Whether the page shows a comment, an index term or another node that it usually hides.
    pub is_shown: &'a dyn Fn(NodeId) -> bool,
    pub wrapping: Wrapping,
}

impl Default for Circumstances<'_> {
    fn default() -> Self {
        Self { agreed_files: &[], is_shown: &|_| false, wrapping: Wrapping::default() }
    }
}

/// What became of a command that was not refused.
#[derive(Debug)]
pub enum Outcome {
    Done {
        selection: Selection,
        /// What it did that the page does not make plain.
        notices: Vec<String>,
    },
    /// Nothing has changed, and the author must be asked.
    NeedsConsent(Box<Crossing>),
}

impl Outcome {
    /// The new selection, or a refusal in place of the question.
    pub fn without_asking(self) -> Result<Selection> {
        match self {
            Self::Done { selection, .. } => Ok(selection),
            Self::NeedsConsent(crossing) => {
                let names: Vec<String> = crossing.files().iter().map(file_name).collect();
                Err(refusal(format!("this would change {}", names.join(" and "))))
            }
        }
    }
}

/// A command, with the place and the circumstances in which it is given.
#[derive(Clone, Copy)]
pub struct CommandRequest<'a> {
    pub selection: Selection,
    /// What the command acts on: the selection, or the word that a caret stands for.
    pub span: StableSpan,
    pub command: &'a Command,
    pub circumstances: Circumstances<'a>,
}

/// What a transaction came to.
pub struct Committed {
    pub outcome: Outcome,
    /// See [`Wrapped::omitted_space`].
    pub omitted_space: Option<StablePoint>,
    pub has_converted_text: bool,
}

impl From<Outcome> for Committed {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, omitted_space: None, has_converted_text: false }
    }
}

impl CommandRequest<'_> {
    /// Makes a command's edits as one step, and takes them back unless they are valid and allowed.
    pub fn commit(
        self,
        document: &mut Document,
        schema: &Schema,
        layouts: &mut Layouts,
        edit: impl FnOnce(&mut Editor) -> Result<StableSpan>,
    ) -> Result<Committed> {
        let CommandRequest { selection, span, command, circumstances } = self;
        let structure = Structure::new(document.tree(), schema);
        let context = CommandContext {
            schema,
            home: home_of(document, Inclusions::new(document, structure), span, command),
            hidden_markup: HiddenMarkup::in_selection(structure, selection, command),
            is_shown: circumstances.is_shown,
        };
        let revision = document.revision();
        let mut without_step = None;
        let committed = document.transaction(|document| {
            let mut editor = Editor::new(document, context);
            let span = edit(&mut editor)?;
            editor.finish()?;
            let span = surviving_span(editor.structure(), span, selection);
            let mut files = editor.document().files_changed_since(revision);
            // Text that comes as the file spells it keeps the lines that it is given.
            let is_spelled = matches!(command, Command::SetText(..) | Command::Restore(_));
            let to_wrap = if is_spelled { &[] } else { &files[..] };
            let overflow = match command {
                Command::Replace(_) | Command::ReplaceAll { .. } => Overflow::NextLine,
                _ => Overflow::OwnLine,
            };
            let Wrapped { span, omitted_space } =
                editor.wrap_lines(span, to_wrap, layouts, circumstances.wrapping, overflow)?;
            let EditReport { has_edits, has_converted_text, notices, .. } = editor.into_report();
            if let Command::IncludeChapter { .. } = command {
                // The caret is in the new file, which nobody else can be using yet.
                files.retain(|file| file != document.file_of(span.start.parent));
            }
            let is_agreed = files.iter().all(|file| circumstances.agreed_files.contains(file));
            let done = Outcome::Done { selection: span.selection(document.tree()), notices };
            if !is_agreed && needs_consent(document, context.home, command, &files) {
                files.sort_by_key(|file| file == document.url());
                let change = |file: Url| FileChange {
                    before: String::new(),
                    after: document.text_of(&file).unwrap_or_default(),
                    file,
                };
                let changes = files.into_iter().map(change).collect();
                let crossing = Crossing { selection, command: command.clone(), changes };
                without_step = Some(Outcome::NeedsConsent(Box::new(crossing)));
            } else if has_edits {
                return Ok(Committed { outcome: done, omitted_space, has_converted_text });
            } else {
                without_step = Some(done);
            }
            // Failing is how a transaction leaves no step.
            Err(refusal(""))
        });
        // Only now that the edits have been taken back do the files have their old texts.
        if let Some(Outcome::NeedsConsent(crossing)) = &mut without_step {
            for change in &mut crossing.changes {
                change.before = document.text_of(&change.file).unwrap_or_default();
            }
        }
        without_step.map_or(committed, |outcome| Ok(outcome.into()))
    }
}

/// A span, or if its nodes have gone, the nearest place that is still there.
fn surviving_span(structure: Structure, span: StableSpan, before: Selection) -> StableSpan {
    let tree = structure.tree;
    let is_there = |point: StablePoint| {
        tree.contains(point.parent)
            && point.after.is_none_or(|n| tree.contains(n) && tree.parent(n) == Some(point.parent))
    };
    if is_there(span.start) && is_there(span.end) {
        return span;
    }
    let survivor = [span.start.parent, before.focus.node()]
        .into_iter()
        .find(|&n| tree.contains(n) && tree.is_element(n));
    let near = survivor.map(|inside| structure.nearest_text(StablePoint::start(inside), Forward));
    near.unwrap_or_else(|| StablePoint::of(tree, first_position(tree))).into()
}
