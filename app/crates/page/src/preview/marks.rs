//! Keeps room in the text for the marks that show the source's markup.

use std::ops::Range;

use recto_tree::Edit;
use recto_xslt::Update;

use super::Preview;
use crate::dom::Handle;
use crate::marks::{Marking, Part};
use crate::result::Mirror;

/// Room moves the text, which brings other text near the screen, which needs room too.
const ROUNDS: usize = 4;

impl Preview {
    /// Like [`Preview::update_layout`], with room for marks. `is_pending` says that the page is
    /// behind the document.
    pub fn update_layout_with_marks(&mut self, marking: Marking, is_pending: bool) {
        let state = |preview: &Self| Some((preview.revision, marking.state(), is_pending));
        if self.is_laid_out && self.marked_for == state(self) {
            return;
        }
        // Text that a patch has changed gets its room first, so that typing needs one layout.
        self.make_room(marking, is_pending);
        for _ in 0..ROUNDS {
            self.update_layout(marking.document.tree());
            if !self.make_room(marking, is_pending) {
                break;
            }
        }
        self.update_layout(marking.document.tree());
        self.marked_for = state(self);
    }

    /// Takes the room for marks away.
    pub fn hide_marks(&mut self) {
        if !self.padding.is_empty() {
            self.reload();
        }
    }

    /// What the bytes of one character in a text node of the DOM stand for.
    pub fn part_of(&self, handle: Handle, bytes: Range<usize>) -> Part {
        match self.padding.part(handle, bytes) {
            Part::Text(bytes) => {
                let base = self.offset_of(handle);
                Part::Text(base + bytes.start..base + bytes.end)
            }
            mark => mark,
        }
    }

    pub(super) fn note_patched_text(&mut self, update: &Update) {
        let patched = update.patches.iter().filter_map(|(output, edit)| match edit {
            Edit::Text { node, .. } if *output == self.shown => {
                self.projection.as_ref()?.handle(*node)
            }
            _ => None,
        });
        self.padding.note_patches(patched);
    }

    fn make_room(&mut self, marking: Marking, is_pending: bool) -> bool {
        let Some(projection) = &mut self.projection else { return false };
        let others = self.mirrors.values().filter(|it| it.id != self.shown && it.is_page());
        let pages: Vec<&Mirror> = [&self.mirrors[&self.shown]].into_iter().chain(others).collect();
        let has_changed = self.padding.follow(projection, &pages, marking, is_pending);
        self.is_laid_out &= !has_changed;
        has_changed
    }
}
