//! Reads of the part of a list that comes before a node in document order.
//!
//! Numbering reads that for each of a document's footnotes. A new one then changes only the later
//! numbers, and the record has one read for each number.
//!
//! Why the result equals a fresh run: whoever asks makes the node a *watcher* of the list. A change
//! to the list invalidates the read of every watcher at or after its place. Only then does a node
//! stop being one, and its readers are dirty until they have asked again. A watcher that is moved
//! is displaced, so its readers ask again too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Recorder;
use super::invalidate::Cause;
use super::reads::Read;
use crate::forest::TreeEntry;
use recto_tree::NodeId;

/// Each change goes through the watchers. After so many, it is cheaper to invalidate them all.
const MAX_SEARCHES: u32 = 32;

/// The watchers in one tree, by the read of the whole list.
#[derive(Default)]
pub struct Watchers(FxHashMap<Read, Watched>);

#[derive(Default)]
struct Watched {
    nodes: FxHashSet<NodeId>,
    /// How many changes there have been since a node last asked.
    searches: u32,
}

impl Recorder {
    /// Notes that the running code depends on the nodes of a list up to `node`.
    pub fn read_before(&mut self, entry: &mut TreeEntry, list: Read, node: NodeId) {
        let watched = entry.watchers_mut().0.0.entry(list).or_default();
        watched.nodes.insert(node);
        watched.searches = 0;
        self.read(Read::before(list, node));
    }

    /// Takes note that a list gains or loses nodes at `place`, which is in the tree now.
    pub(super) fn invalidate_from(
        &mut self,
        entry: &mut TreeEntry,
        list: Read,
        place: NodeId,
        cause: Cause,
    ) {
        let (Watchers(lists), tree) = entry.watchers_mut();
        let Some(Watched { nodes, searches }) = lists.get_mut(&list) else { return };
        *searches += 1;
        let first = if *searches > MAX_SEARCHES { 0 } else { tree.order(place) };
        #[cfg(test)]
        crate::tests::count_work(nodes.len());
        for node in nodes.extract_if(|&node| !tree.contains(node) || tree.order(node) >= first) {
            self.invalidate_readers(Read::before(list, node), cause);
        }
        if nodes.is_empty() {
            lists.remove(&list);
        }
    }
}
