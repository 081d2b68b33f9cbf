//! Which of the result documents is on screen.

use egui::Vec2;
use recto_tree::NodeId;
use recto_xslt::OutputId;

use super::Preview;
use crate::result::{Mirror, OutputInfo, resources, tags};

impl Preview {
    /// Names the result documents that there are now.
    pub fn set_outputs(&mut self, outputs: Vec<OutputInfo>) {
        if outputs == self.outputs {
            return;
        }
        for info in &outputs {
            let mirror = self.mirrors.entry(info.id).or_insert_with(|| Mirror::new(info.id));
            mirror.address = resources::address(info.href.as_deref());
            let is_read_anew = (mirror.kind, mirror.syntax) != (info.kind, info.syntax);
            mirror.kind = info.kind;
            mirror.syntax = info.syntax;
            let has_moved = info.id == OutputId::MAIN && self.resources.set_modules(&info.modules);
            if has_moved || (is_read_anew && info.id == self.shown) {
                self.reload();
            }
        }
        let is_kept = |old: &&OutputInfo| outputs.iter().any(|new| new.id == old.id);
        self.dropped.extend(self.outputs.iter().filter(|old| !is_kept(old)).map(|old| old.id));
        self.outputs = outputs;
    }

    /// The result document that is on screen.
    pub fn shown(&self) -> &Mirror {
        &self.mirrors[&self.shown]
    }

    pub fn shown_href(&self) -> Option<&str> {
        self.outputs.iter().find(|info| info.id == self.shown)?.href.as_deref()
    }

    pub fn mirror(&self, output: OutputId) -> Option<&Mirror> {
        self.mirrors.get(&output)
    }

    /// The result documents that can be put on screen, the one that is there first.
    pub fn pages(&self) -> impl Iterator<Item = &Mirror> {
        let others = self.outputs.iter().filter(|info| info.id != self.shown);
        let others = others.filter_map(|info| self.mirror(info.id));
        std::iter::once(self.shown()).chain(others.filter(|mirror| mirror.is_page()))
    }

    /// Puts another result document on screen, from its top.
    pub fn show_output(&mut self, output: OutputId) {
        if output != self.shown && self.mirrors.contains_key(&output) {
            self.shown = output;
            self.scroll = Vec2::ZERO;
            self.anchors.clear();
            self.reload();
        }
    }

    /// Forgets the documents that are gone, and leaves one that is empty for one that is not.
    pub(super) fn follow_outputs(&mut self) {
        for output in std::mem::take(&mut self.dropped) {
            if output == self.shown {
                self.show_output(OutputId::MAIN);
            }
            self.mirrors.remove(&output);
        }
        if !self.has_content(self.shown)
            && let Some(first) = self.first_page()
        {
            self.show_output(first);
        }
    }

    fn has_content(&self, output: OutputId) -> bool {
        let tree = &self.mirrors[&output].tree;
        !tags::is_empty(tree, NodeId::ROOT)
    }

    /// The document to start with, when the main result is empty because all is in chunks.
    fn first_page(&self) -> Option<OutputId> {
        let ids = self.outputs.iter().map(|info| info.id).filter(|&id| self.has_content(id));
        ids.min_by_key(|id| {
            let mirror = &self.mirrors[id];
            (*id != OutputId::MAIN, !mirror.is_page(), !mirror.address.path().contains("/index."))
        })
    }
}
