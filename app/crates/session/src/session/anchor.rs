//! Keeps an end of the selection at the same words while a file's text is replaced.

use recto_author::Position;
use recto_engine::Tree;
use recto_xml::{Hunk, Merge};

use crate::storage::bookmark::Bookmark;

pub(super) struct Anchor {
    position: Position,
    /// The text of the position's node before the change.
    text: String,
    /// For when the node itself goes.
    bookmark: Bookmark,
}

impl Anchor {
    pub fn at(tree: &Tree, position: Position) -> Self {
        let text = tree.text(position.node()).to_string();
        Self { position, text, bookmark: Bookmark::of(tree, position) }
    }

    /// The place in the changed tree, unless nothing like it is left.
    pub fn find(&self, tree: &Tree) -> Option<Position> {
        let position = match self.position {
            Position::Text { node, offset } if tree.contains(node) => {
                Position::Text { node, offset: shifted(offset, &self.text, tree.text(node)) }
            }
            position => position,
        };
        position.is_in(tree).then_some(position).or_else(|| self.bookmark.find(tree))
    }
}

/// Where an offset of `old` is in `new`. Inside a changed word, it goes to the new word's end.
fn shifted(offset: usize, old: &str, new: &str) -> usize {
    if old == new {
        return offset;
    }
    let mut old_end = 0;
    let mut new_end = 0;
    for hunk in Merge::by_words(old, old, new).hunks {
        match hunk {
            _ if offset <= old_end => break,
            Hunk::Same(same) if offset <= old_end + same.len() => {
                return new_end + offset - old_end;
            }
            Hunk::Same(same) => {
                old_end += same.len();
                new_end += same.len();
            }
            Hunk::Changed(change) => {
                old_end += change.base.len();
                new_end += change.theirs.len();
            }
        }
    }
    new_end
}

#[cfg(test)]
mod tests {
    use super::shifted;

    #[test]
    fn the_caret_stays_at_its_word() {
        for (old, expected) in [
            ("the re‸d fig", "Oh, the re‸d däte!"),
            ("the red fig‸", "the red däte‸"),
            ("the red f‸ig tree", "the red däte‸ tree"),
            ("‸fig", "‸a fig"),
            ("a b‸ c", "‸"),
        ] {
            let [old_text, new_text] = [old, expected].map(|text| text.replace('‸', ""));
            let offset = shifted(old.find('‸').unwrap(), &old_text, &new_text);
            assert_eq!(Some(offset), expected.find('‸'), "{old}");
        }
    }
}
