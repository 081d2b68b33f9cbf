//! The reconciler: turns output into the nodes of a tree, and keeps the two equal with few edits.
//!
//! It serves temporary trees and the results of every stage alike. An edit to a tree that XPath can
//! read invalidates its readers; an edit to a final result is a patch for the client.

mod align;
mod documents;
mod fill;
mod frontier;
mod gather;
mod patch;
mod search;
mod stretch;
mod update;

use std::mem;

pub use stretch::Stretches;
pub use update::{Origin, OutputId, Provenance, Run, Update};

use crate::forest::{Forest, Role, TreeEntry};
use crate::machine::Pipeline;
use crate::options::Options;
use crate::record::{Message, Recorder, TreeEditor, UnitId};
use documents::SecondaryResult;
use recto_tree::{Edit, NodeId, Result};
use recto_xpath::TreeId;
use search::Searches;

/// All that the reconciler may touch.
pub trait Host {
    fn parts(&mut self) -> Parts<'_>;

    /// Runs a unit if it is suspended. That may use the reconciler again. With `is_hurried`, all
    /// that is inside its output is wanted too.
    fn force(&mut self, unit: UnitId, is_hurried: bool) -> Result<()>;
}

pub struct Parts<'a> {
    pub results: &'a mut Results,
    pub forest: &'a mut Forest,
    pub recorder: &'a mut Recorder,
    pub pipeline: &'a Pipeline,
}

pub struct Reconciler<'h, H> {
    host: &'h mut H,
}

/// The reconciler's state: what is still to be done, and what the client has yet to be told.
#[derive(Default)]
pub struct Results {
    reports_patches: bool,
    reports_provenance: bool,
    /// Whether the text of trees that XPath can read carries its origins.
    keeps_origins: bool,
    max_nesting: usize,
    update: Update,
    messages: Vec<Message>,
    secondary: Vec<SecondaryResult>,
    last_output_id: u32,
    /// The final results that have stale elements.
    stale_outputs: Vec<TreeId>,
    /// Elements of the main result that wait for a suspended unit, the next to be filled last.
    frontier: Vec<NodeId>,
    /// Text put into trees during this update, in bytes.
    filled_bytes: usize,
    searches: Searches,
}

impl Results {
    pub fn new(options: &Options, is_live: bool) -> Self {
        Self {
            reports_patches: is_live,
            reports_provenance: options.provenance,
            keeps_origins: is_live,
            // A low limit on templates is no reason to refuse a document of ordinary depth.
            max_nesting: options.max_depth.max(3000) as usize,
            frontier: vec![NodeId::ROOT],
            ..Self::default()
        }
    }

    /// Keeps origins in a run that is not live.
    pub fn keep_origins(&mut self) {
        self.keeps_origins = true;
    }

    pub fn start_update(&mut self) {
        self.filled_bytes = 0;
        self.searches.start_update();
    }

    #[inline]
    pub fn count_unit_run(&mut self) {
        self.update.units_run += 1;
    }

    pub fn take_update(&mut self) -> Update {
        mem::take(&mut self.update)
    }

    pub fn add_message(&mut self, message: Message) {
        self.messages.push(message);
    }

    /// The messages that have not been taken yet.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    pub fn take_messages(&mut self) -> Vec<Message> {
        mem::take(&mut self.messages)
    }
}

impl<'h, H: Host> Reconciler<'h, H> {
    #[inline]
    pub fn new(host: &'h mut H) -> Self {
        Self { host }
    }

    #[inline]
    fn entry(&mut self, tree: TreeId) -> &mut TreeEntry {
        &mut self.host.parts().forest[tree]
    }

    #[inline]
    fn results(&mut self) -> &mut Results {
        self.host.parts().results
    }

    fn editor(&mut self) -> TreeEditor<'_> {
        let Parts { forest, recorder, pipeline, .. } = self.host.parts();
        TreeEditor::new(forest, recorder, pipeline)
    }

    fn edit(&mut self, tree: TreeId, edit: Edit) {
        self.editor().apply(tree, &edit);
        self.report_patch(tree, |_| edit);
    }

    /// Passes on a change to a final result, if patches are wanted.
    fn report_patch(&mut self, tree: TreeId, edit: impl FnOnce(&TreeEntry) -> Edit) {
        let Parts { results, forest, .. } = self.host.parts();
        if let Role::Output(output) = forest[tree].role()
            && results.reports_patches
        {
            results.update.patches.push((output, edit(&forest[tree])));
        }
    }
}
