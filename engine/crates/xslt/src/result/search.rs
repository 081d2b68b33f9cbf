//! Finding the child that shows a piece of output.
//!
//! Units are cleaned in the order in which they ran, so the next child to change is mostly just
//! after the last. A search through a long list therefore goes on from where the last one ended.

use std::iter::successors;
use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::forest::TreeEntry;
use crate::fragment::Element;
use recto_tree::NodeId;
use recto_xpath::Node;

/// A search through more children than this is worth a bookmark.
const LONG_SEARCH: usize = 64;

/// After this many laps of one list in one update, comparing all of it is cheaper than more.
const MAX_LAPS: u32 = 32;

/// Where the last search ended in each long list of children.
#[derive(Default)]
pub(super) struct Searches {
    bookmarks: FxHashMap<Node, Bookmark>,
}

#[derive(Default)]
struct Bookmark {
    /// It may have been moved or removed since.
    child: Option<NodeId>,
    /// How often this update's searches have run off the end of the list.
    laps: u32,
    is_used: bool,
}

impl Searches {
    /// Keeps the bookmarks that the last update used, since this one may carry on its work.
    pub fn start_update(&mut self) {
        self.bookmarks.retain(|_, bookmark| {
            bookmark.laps = 0;
            mem::take(&mut bookmark.is_used)
        });
    }

    /// The child that shows `element`, unless the search for it is no longer worth making.
    pub fn child_showing(
        &mut self,
        entry: &TreeEntry,
        parent: Node,
        element: &Rc<Element>,
    ) -> Option<NodeId> {
        entry.made_from(parent.id)?;
        let tree = entry.tree();
        let bookmark = self.bookmarks.get(&parent);
        if bookmark.is_some_and(|bookmark| bookmark.laps >= MAX_LAPS) {
            return None;
        }
        let is_child = |&child: &NodeId| {
            entry.made_from(child).is_some() && tree.parent(child) == Some(parent.id)
        };
        let start = bookmark.and_then(|bookmark| bookmark.child).filter(is_child);
        let mut passed = 0;
        let mut shows_it = |&child: &NodeId| {
            passed += 1;
            entry.made_from(child).is_some_and(|shown| Rc::ptr_eq(shown, element))
        };
        let ahead = successors(start, |&child| tree.next_sibling(child)).find(&mut shows_it);
        let mut behind = tree.children(parent.id).take_while(|&child| Some(child) != start);
        let child = ahead.or_else(|| behind.find(shows_it));
        #[cfg(test)]
        crate::tests::count_work(passed);
        if bookmark.is_some() || passed > LONG_SEARCH {
            let bookmark = self.bookmarks.entry(parent).or_default();
            bookmark.child = child.or(start);
            bookmark.laps += u32::from(ahead.is_none());
            bookmark.is_used = true;
        }
        child
    }
}
