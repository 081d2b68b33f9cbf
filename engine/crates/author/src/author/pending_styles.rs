//! Styles that are toggled with nothing selected, and wait for what is typed next.

use recto_tree::Tree;

use crate::command::Inline;
use crate::model::Direction::{Backward, Forward};
use crate::model::{Position, Selection, StablePoint, StableSpan, Structure};

/// The waiting styles, and the place where they were toggled. They apply nowhere else.
#[derive(Default)]
pub struct PendingStyles(Option<(Position, Vec<Inline>)>);

/// What toggling a style at a caret comes to.
pub enum CaretToggle {
    /// The caret stands for the link or the word that it is in.
    OnText(StableSpan),
    /// Nothing changes yet. The caret goes here, for what is typed next.
    Deferred(StablePoint),
}

impl PendingStyles {
    pub fn at(&self, tree: &Tree, selection: Selection) -> &[Inline] {
        match &self.0 {
            Some((position, styles))
                if selection.is_caret(tree) && selection.focus.in_text(tree) == *position =>
            {
                styles
            }
            _ => &[],
        }
    }

    pub fn set(&mut self, position: Position, styles: Vec<Inline>) {
        self.0 = Some((position, styles));
    }

    pub fn clear(&mut self) {
        self.0 = None;
    }
}

/// Decides what a style is toggled on, and updates the styles that are `pending` at the caret.
pub fn toggle_at_caret(
    structure: Structure,
    caret: StablePoint,
    style: Inline,
    pending: &mut Vec<Inline>,
) -> CaretToggle {
    let styled = structure.element_with_style(caret.parent, style);
    let edge = || {
        let mut sides = [Forward, Backward].into_iter().filter(|_| styled == Some(caret.parent));
        sides.find(|&side| structure.is_at_edge(caret, caret.parent, side))
    };
    if let Some(index) = pending.iter().position(|&other| other == style) {
        pending.remove(index);
    } else if let Some(link) = styled.filter(|_| style == Inline::Link) {
        return CaretToggle::OnText(StableSpan::inside(structure.tree, link));
    } else if let Some(word) = structure.word_at(caret) {
        return CaretToggle::OnText(word);
    } else if let Some(side) = edge() {
        // At the edge of styled text, stepping out of its element is enough to end the style.
        return CaretToggle::Deferred(StablePoint::beside(structure.tree, caret.parent, side));
    } else {
        pending.push(style);
    }
    CaretToggle::Deferred(caret)
}
