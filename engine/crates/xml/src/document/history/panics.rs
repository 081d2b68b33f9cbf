//! What a panic leaves of a document.
//!
//! Between two changes, a panic is harmless: the transaction takes back those before it. Inside a
//! change it may leave the tree half altered. The files' text is still right then, since a change
//! to the pieces only exchanges a few fields, so the tree can be derived from it again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use recto_tree::Result;

use super::{Change, Document, History};
use crate::document::sync::NodeIndex;
use crate::read::store::SourceId;

impl Document {
    /// For whoever has caught a panic of this document: derives the tree again if it is torn.
    ///
    /// Returns whether it did. If so the text is kept, but the history is gone and all nodes have
    /// new ids, so a clone of the tree must be made anew.
    pub fn mend_after_panic(&mut self) -> Result<bool> {
        if !self.history.is_torn {
            return Ok(false);
        }
        self.store.includes.forget();
        self.store.budget = self.expansion_budget();
        let top = self.store.top(SourceId::MAIN);
        self.view = self.store.view(top)?;
        self.store.former_problems.clear();
        self.index = NodeIndex::of(&self.view);
        self.dirty = Default::default();
        self.edits.take();
        // The clock goes on, because the files' revisions were taken from it.
        self.history = History { clock: self.history.clock + 1, ..History::default() };
        Ok(true)
    }

    /// Applies a change and gives its inverse, or notes that it was torn and gives the panic.
    pub(super) fn try_apply(&mut self, change: Change) -> std::thread::Result<Change> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.apply(change)));
        self.history.is_torn |= outcome.is_err();
        outcome
    }
}

#[cfg(test)]
mod tests {
    use recto_tree::{Edit, NodeId};

    use super::*;
    use crate::Loader;

    const EDITED: &str = "<a n='1'>one<b/></a>";

    /// A document with one step to undo and one to redo, and its root element.
    fn edited_document() -> (Document, NodeId) {
        let url = "file:///a.xml".parse().unwrap();
        let mut document = Document::from_text("<a>one<b/></a>", &url, &Loader::new()).unwrap();
        document.set_text(EDITED).unwrap();
        document.set_text("<a>undone</a>").unwrap();
        document.undo();
        document.take_edits();
        let root = document.tree().document_element().unwrap();
        (document, root)
    }

    /// A change that no tree can take.
    fn impossible_change() -> Change {
        Change::Tree(Edit::Remove { node: NodeId::from_index(1_000_000) })
    }

    fn expect_panic<T>(work: impl FnOnce() -> T) {
        assert!(catch_unwind(AssertUnwindSafe(work)).is_err());
    }

    #[test]
    fn a_panic_in_nested_transactions_leaves_no_trace() {
        let (mut document, root) = edited_document();
        expect_panic(|| {
            document.transaction(|document| {
                document.set_text("<a>two</a>")?;
                document.transaction::<()>(|document| {
                    document.set_text("<a>three<c/></a>")?;
                    panic!("a fault in a command")
                })
            })
        });
        assert_eq!(document.mend_after_panic(), Ok(false));
        assert_eq!(document.text(), EDITED);
        assert_eq!(document.tree().string_value(root), "one");
        assert!(document.take_edits().is_empty());

        document.redo().unwrap();
        assert_eq!(document.text(), "<a>undone</a>");
        while document.undo().is_some() {}
        assert_eq!(document.text(), "<a>one<b/></a>");
    }

    #[test]
    fn a_tree_that_a_command_tore_is_derived_again_from_the_text_before_it() {
        let (mut document, _) = edited_document();
        expect_panic(|| {
            document.transaction(|document| {
                document.set_text("<a>two</a>")?;
                document.record(impossible_change());
                Ok(())
            })
        });
        assert_eq!(document.mend_after_panic(), Ok(true));
        assert_eq!(document.text(), EDITED);
        assert_eq!(document.tree().string_value(NodeId::ROOT), "one");
        assert!(document.is_modified() && !document.can_undo());

        document.set_text("<a>four</a>").unwrap();
        assert_eq!(document.tree().string_value(NodeId::ROOT), "four");
        document.undo().unwrap();
        assert_eq!(document.text(), EDITED);
    }

    #[test]
    fn an_undo_that_panics_still_takes_back_the_whole_step() {
        let (mut document, _) = edited_document();
        document.history.done[0].changes.push(impossible_change());
        expect_panic(|| document.undo());
        assert_eq!(document.mend_after_panic(), Ok(true));
        assert_eq!(document.text(), "<a>one<b/></a>");
        let root = document.tree().document_element().unwrap();
        assert_eq!(document.tree().attribute(root, "n"), None);
    }
}
