//! Runs Blitz's layout, and mends what its caches leave wrong.

use blitz_dom::Node;

use super::{Dom, Handle};

/// After this many attempts to lay out only some boxes of text again, all of them are.
const ATTEMPTS: usize = 2;

/// Each repair needs a layout before it, and a table needs those of the tables around it.
const ROUNDS: usize = 12;

impl Dom {
    /// Brings style and layout up to date, and says whether there was anything to do.
    pub fn lay_out(&mut self) -> bool {
        if !self.is_stale {
            return false;
        }
        self.undo_shifts();
        self.repairs.widened.clear();
        // Typing has joined the text that it changed.
        self.split_texts();
        for round in 1..=ROUNDS {
            self.is_stale = false;
            self.resolve();
            if self.measure_page().has_trial_lines {
                self.break_lines_again();
                self.measure_page();
            }
            if round < ROUNDS {
                self.repair();
            }
            if !self.is_stale {
                break;
            }
        }
        self.set_text_of_drawings();
        self.choose_main_scroller();
        self.shift_boxes();
        true
    }

    /// A flex or grid container measures its content by breaking the lines at trial widths. If the
    /// final layout of a box then comes from the cache, its lines stay as the last trial left them.
    fn break_lines_again(&mut self) {
        let mut wrong: Vec<Handle> = Vec::new();
        for attempt in 0..=ATTEMPTS {
            if !self.inline_roots().any(has_trial_lines) {
                return;
            }
            let chosen =
                self.inline_roots().filter(|node| attempt == ATTEMPTS || has_trial_lines(node));
            wrong.extend(chosen.map(|node| node.id));
            for &text_box in &wrong {
                let mut next = Some(text_box);
                while let Some(node) = next.and_then(|handle| self.document.get_node_mut(handle)) {
                    node.clear_layout_cache();
                    next = node.layout_parent.get();
                }
            }
            self.resolve();
        }
    }

    fn resolve(&mut self) {
        self.document.resolve(0.0);
        self.place_captions();
        self.forget_inline_blocks();
    }
}

/// Whether the lines of a box were broken at another width than the box has.
pub(super) fn has_trial_lines(node: &Node) -> bool {
    let inline = node.element_data().and_then(|element| element.inline_layout_data.as_ref());
    let Some(inline) = inline.filter(|inline| !inline.text.is_empty()) else { return false };
    let layout = node.unrounded_layout();
    let inset = layout.padding + layout.border;
    let width = layout.size.width - inset.left - inset.right;
    let broken_at = inline.layout.layout_max_advance() / inline.layout.scale();
    // Blitz does not record the padding of a float inside a line.
    let is_floated = || node.primary_styles().is_some_and(|it| it.clone_float().is_floating());
    (broken_at.max(0.0) - width.max(0.0)).abs() > 0.5 && !is_floated()
}
