//! A space that the author has typed or kept, and that the file has no place for yet.
//!
//! It would be a trailing blank, so it is left out. The next key at the same caret brings it back.

use recto_tree::{Result, Tree, is_space};
use recto_xml::{Document, StepId};

use crate::command::Command;
use crate::editor::Editor;
use crate::model::{Selection, StablePoint, StableSpan};

#[derive(Clone, Copy)]
pub struct PendingSpace {
    /// The state in which it was left out. It applies in no other.
    step: Option<StepId>,
    selection: Selection,
    place: Place,
}

#[derive(Clone, Copy)]
enum Place {
    /// After the last word of a line.
    At(StablePoint),
    /// Where Enter has cut a paragraph, should Backspace join it again.
    BetweenHalves,
}

impl PendingSpace {
    pub fn at(document: &Document, selection: Selection, point: StablePoint) -> Self {
        Self { step: document.last_step(), selection, place: Place::At(point) }
    }

    pub fn between_halves(document: &Document, selection: Selection) -> Self {
        Self { step: document.last_step(), selection, place: Place::BetweenHalves }
    }

    /// Whether this is Enter beside a space.
    pub fn is_cut_by(tree: &Tree, span: StableSpan, command: &Command) -> bool {
        let (head, tail) = span.start.sides(tree);
        matches!(command, Command::Enter | Command::SoftEnter)
            && span.is_empty()
            && (head.ends_with(is_space) || tail.starts_with(is_space))
    }

    pub fn applies(&self, document: &Document, selection: Selection) -> bool {
        let tree = document.tree();
        self.step == document.last_step()
            && StableSpan::of(tree, self.selection) == StableSpan::of(tree, selection)
    }

    /// Writes a space that would have ended a line, and gives the caret after it.
    pub fn write(self, editor: &mut Editor, caret: StablePoint) -> Result<StablePoint> {
        match self.place {
            Place::At(point) => editor.write(point, " "),
            Place::BetweenHalves => Ok(caret),
        }
    }
}

impl Editor<'_> {
    /// Runs a command as if the space were there.
    pub fn restoring_space(
        &mut self,
        space: Option<PendingSpace>,
        span: StableSpan,
        command: &Command,
        run: impl FnOnce(&mut Self, StableSpan) -> Result<StableSpan>,
    ) -> Result<StableSpan> {
        match space.map(|space| space.place) {
            Some(Place::At(point)) => {
                let caret = if edits_at_caret(command) { self.write(point, " ")? } else { point };
                run(self, caret.into())
            }
            Some(Place::BetweenHalves) if *command == Command::Backspace => {
                let seam = run(self, span)?.end;
                let (head, tail) = seam.sides(self.tree());
                let is_word = |c: char| !is_space(c);
                let parts_words = head.ends_with(is_word)
                    && (tail.starts_with(is_word)
                        || tail.is_empty() && seam.next(self.tree()).is_some());
                Ok(if parts_words { self.write(seam, " ")? } else { seam }.into())
            }
            _ => run(self, span),
        }
    }
}

fn edits_at_caret(command: &Command) -> bool {
    use Command::*;
    matches!(
        command,
        Type(_)
            | Backspace
            | BackspaceWord
            | Delete
            | DeleteWord
            | Paste(_)
            | PasteText(_)
            | Insert(_)
            | InsertEntity(_)
            | Link(_)
            | CrossReference(_)
            | Wrap(_)
            | Footnote
            | IndexTerm { .. }
            | InsertRemark(_)
            | InsertComment(_)
    )
}
