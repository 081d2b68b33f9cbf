//! Marks that start a list or a heading when they are typed in an empty paragraph.

use crate::command::{Command, ListKind};
use crate::model::Direction::Backward;
use crate::model::vocabulary::PARAGRAPH;
use crate::model::{StablePoint, StableSpan, Structure};

impl Structure<'_> {
    /// If the paragraph holds just a mark and a space, before the caret: those, and their meaning.
    pub fn shorthand(self, caret: StablePoint) -> Option<(StableSpan, Command)> {
        let paragraph = caret.parent;
        let mark = caret.sides(self.tree).0.trim_ascii_start();
        let starts_item = || {
            self.is_item(self.parent(paragraph)) && self.neighbour(paragraph, Backward).is_none()
        };
        let command = match mark {
            "* " | "- " if !starts_item() => Command::List(ListKind::Itemized),
            "1. " if !starts_item() => Command::List(ListKind::Ordered),
            "# " => Command::MakeHeading,
            "## " => Command::MakeSubheading,
            _ => return None,
        };
        let is_alone = self.is(paragraph, PARAGRAPH)
            && caret.after.is_none()
            && caret.next(self.tree).is_none()
            && caret.sides(self.tree).1.trim_ascii().is_empty();
        is_alone.then(|| (StableSpan::new(caret.at(caret.offset - mark.len()), caret), command))
    }
}
