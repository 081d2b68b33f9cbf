//! Undo and redo under the changes of other programs.
//!
//! A step can be replayed only in the state that it left, and an outside change ends that state.
//! So the outside change is recorded as a step too. To pass it, undo takes it back, takes back the
//! author's step, and then carries the outside change over by a three-way merge of the texts. What
//! it took back goes on the redo stack, so that redo returns to exactly the state before.

use std::mem::take;

use url::Url;

use super::{Change, Step, StepId, StepKind};
use crate::document::Document;
use crate::document::files::NewText;
use crate::read::store::{Body, Form};
use crate::storage::merge::{self, Merge};
use recto_tree::Result;

/// One file at one point of the history.
#[derive(Clone)]
struct Snapshot {
    url: Url,
    text: String,
    body: Body,
}

/// Outside changes that have been taken back, and are to be made again in another state.
struct OutsideChanges {
    /// Each file with the changes.
    with: Vec<Snapshot>,
    /// The same files without them.
    without: Vec<Snapshot>,
    rereads: bool,
}

impl Document {
    /// Runs `edits` as a step that is not the author's, and leaves the redo stack alone.
    pub(crate) fn outside_step(
        &mut self,
        kind: StepKind,
        edits: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        // With no step of the author's to reach, nothing will pass under the earlier ones.
        if !self.can_undo() && !self.can_redo() {
            self.history.done.clear();
        }
        let undone = take(&mut self.history.undone);
        let result = self.transaction(edits);
        self.history.undone = undone;
        if let Some(step) = self.history.done.last_mut().filter(|_| result.is_ok()) {
            step.kind = kind;
        }
        result
    }

    /// Takes back the last step and forgets it.
    pub(crate) fn retract_step(&mut self) {
        if let Some(step) = self.history.done.pop() {
            self.replay(step.changes);
        }
    }

    /// Says whether `edits` would succeed, and leaves all as it was.
    pub(crate) fn rehearse(&mut self, edits: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        // Failing is how a transaction leaves no trace.
        let _ = self.transaction(|document| {
            outcome = edits(document);
            Err::<(), _>(crate::document::refusal(""))
        });
        outcome
    }

    /// Undoes the author's last step, which lies under outside changes. Where these overwrote the
    /// step, it takes back only them, so that the step's text can be seen before it goes too.
    pub(super) fn undo_under(&mut self) -> Option<StepId> {
        let outside_steps =
            self.history.done.iter().rev().position(|step| step.kind == StepKind::Edit)?;
        let (with, rereads) = self.changed_by_last(outside_steps);
        for _ in 0..outside_steps {
            self.step_back();
        }
        let outside = OutsideChanges { without: self.snapshots_like(&with), with, rereads };
        let id = self.step_back()?;
        let undone = self.snapshots_like(&outside.with);
        let merges = outside.merges(&undone);
        let is_clear = !merges.iter().flat_map(Merge::changes).any(is_overwritten);
        let merged = || merges.iter().map(|merge| merge.join(merged_version)).collect();
        if is_clear && self.carry(StepKind::Carried { rereads }, &outside, &undone, merged()) {
            return Some(id);
        }

        self.step_forward();
        let stand_in =
            Step { id, below: Some(id), kind: StepKind::Uncovering, changes: Vec::new() };
        self.history.undone.push(stand_in);
        let mut attempts: Vec<Vec<String>> = Vec::new();
        if !is_clear {
            let versions = [uncovered_by_words, uncovered_by_lines];
            attempts
                .extend(versions.map(|version| merges.iter().map(|m| m.join(version)).collect()));
            // An attempt that takes nothing back would leave undo stuck at this step.
            attempts.retain(|texts| !texts.iter().eq(outside.with.iter().map(|file| &file.text)));
        }
        let kind = StepKind::Carried { rereads };
        self.carry_what_fits(kind, &outside, &outside.without, &undone, attempts);
        Some(id)
    }

    /// Redoes a step, although outside changes have been made or carried since it was undone.
    pub(super) fn redo_under(&mut self) -> Option<StepId> {
        let below = self.history.undone.last()?.below;
        let done = self.history.done.iter().rev();
        let later = done.take_while(|step| Some(step.id) != below);
        let kinds: Vec<StepKind> = later.map(|step| step.kind).collect();
        // What was only carried is on the redo stack, and comes back from there.
        let new_count =
            kinds.iter().take_while(|kind| matches!(kind, StepKind::Outside { .. })).count();
        let (with, rereads) = self.changed_by_last(new_count);
        (0..new_count).for_each(|_| self.retract_step());
        let outside = OutsideChanges { without: self.snapshots_like(&with), with, rereads };
        (new_count..kinds.len()).for_each(|_| self.retract_step());

        let id = self.step_forward()?;
        self.history.done.pop_if(|step| step.kind == StepKind::Uncovering);
        let mut restored = 0;
        while self.history.undone.last().is_some_and(|step| step.kind.is_outside()) {
            self.step_forward();
            restored += 1;
        }
        for file in self.changed_by_last(restored).0 {
            self.store.note_if_saved(&file.url);
        }
        if new_count > 0 {
            let redone = self.snapshots_like(&outside.with);
            let merges = outside.merges(&redone);
            let merged = merges.iter().map(|merge| merge.join(merged_version)).collect();
            let kind = StepKind::Outside { rereads };
            if self.carry_what_fits(kind, &outside, &redone, &outside.without, vec![merged]) {
                // Only the files in which the step met the outside change have lost anything.
                let is_clear = |url: &Url| {
                    let mut files = outside.with.iter().zip(&merges);
                    files.any(|(file, merge)| file.url == *url && !merge.changes().any(is_lost))
                };
                self.disk.withdraw_overridden(is_clear);
            }
        }
        Some(id)
    }

    /// Carries as much as stays well-formed: one of the `attempts`, or else the files that the author's
    /// step does not touch, or else nothing. The step leads between `present` and `other`.
    /// Says whether an attempt was carried.
    fn carry_what_fits(
        &mut self,
        kind: StepKind,
        outside: &OutsideChanges,
        present: &[Snapshot],
        other: &[Snapshot],
        attempts: Vec<Vec<String>>,
    ) -> bool {
        let is_touched = |index: usize| present[index].text != other[index].text;
        let whole_file =
            |index| if is_touched(index) { &present[index] } else { &outside.with[index] };
        let whole_files = (0..present.len()).map(|index| whole_file(index).text.clone()).collect();
        let is_carried =
            attempts.into_iter().any(|texts| self.carry(kind, outside, present, texts));
        if !is_carried {
            self.carry(kind, outside, present, whole_files);
        }
        for (file, now) in outside.with.iter().zip(self.snapshots_like(&outside.with)) {
            if file.text != now.text {
                self.disk.note_overridden(now.url);
            }
        }
        is_carried
    }

    /// Gives the files of `outside`, which are now as in `present`, these texts. Says if it could.
    fn carry(
        &mut self,
        kind: StepKind,
        outside: &OutsideChanges,
        present: &[Snapshot],
        texts: Vec<String>,
    ) -> bool {
        let carried = self.outside_step(kind, |document| {
            let mut new_texts = Vec::new();
            for ((file, present), text) in outside.with.iter().zip(present).zip(texts) {
                // Undoing the creation of a file must not remove what another program put in it.
                let text = if present.body.exists { text } else { file.text.clone() };
                if text == file.text && text != present.text {
                    document.reuse_body(file);
                }
                let encoder = Some(file.body.encoder.clone());
                new_texts.push(NewText { url: file.url.clone(), text, encoder });
            }
            document.refresh_overlay();
            // A body that is used again has the declarations of its own time.
            let has_dtd_edits = document.store.files.keys().any(|(_, form)| *form == Form::Opaque);
            document.put_texts(&new_texts, outside.rereads || has_dtd_edits)
        });
        outside.with.iter().for_each(|file| self.store.note_if_saved(&file.url));
        carried.is_ok()
    }

    /// Puts back the pieces that a file had, which saves cutting and storing its text once more.
    fn reuse_body(&mut self, file: &Snapshot) {
        if let Some(source) = self.store.source_of_file(&file.url)
            && self.store[source].body.top != file.body.top
        {
            self.put_body(source, file.body.clone());
        }
    }

    /// The files that the last `count` steps changed, and whether one of them read files again.
    fn changed_by_last(&self, count: usize) -> (Vec<Snapshot>, bool) {
        let steps = &self.history.done[self.history.done.len() - count..];
        let changed_url = |change: &Change| match change {
            Change::Revision { source, .. } => self.store[*source].url.as_deref(),
            _ => None,
        };
        let changes = steps.iter().flat_map(|step| &step.changes);
        let mut urls: Vec<&Url> = changes.filter_map(changed_url).collect();
        urls.sort();
        urls.dedup();
        let files = urls.into_iter().filter_map(|url| self.snapshot_of(url)).collect();
        (files, steps.iter().any(|step| step.kind.rereads()))
    }

    fn snapshots_like(&self, files: &[Snapshot]) -> Vec<Snapshot> {
        files.iter().filter_map(|file| self.snapshot_of(&file.url)).collect()
    }

    fn snapshot_of(&self, url: &Url) -> Option<Snapshot> {
        let source = self.store.source_of_file(url)?;
        let text = self.store.file_text(source);
        Some(Snapshot { url: url.clone(), text, body: self.store[source].body.clone() })
    }
}

impl OutsideChanges {
    /// For each file, the merge of the author's undo or redo, which gave `own`, with these changes.
    fn merges(&self, own: &[Snapshot]) -> Vec<Merge> {
        let files = self.without.iter().zip(own).zip(&self.with);
        files.map(|((base, own), with)| Merge::of(&base.text, &own.text, &with.text)).collect()
    }
}

fn by_words(change: &merge::Change) -> Merge {
    Merge::by_words(&change.base, &change.mine, &change.theirs)
}

/// Whether the other program changed the very words that the step did.
fn is_overwritten(change: &merge::Change) -> bool {
    change.is_shared() && by_words(change).changes().any(merge::Change::is_shared)
}

/// The other program's version, but with the step's words wherever it overwrote those.
fn uncovered_by_words(change: &merge::Change) -> String {
    match change.is_shared() {
        true => by_words(change).join(|w| if w.is_shared() { &w.base } else { &w.theirs }.clone()),
        false => change.theirs.clone(),
    }
}

/// The same with whole lines, for when single words would not be well-formed.
fn uncovered_by_lines(change: &merge::Change) -> String {
    if is_overwritten(change) { &change.base } else { &change.theirs }.clone()
}

/// Whether the other program's change cannot be kept beside the step's.
fn is_lost(change: &merge::Change) -> bool {
    change.side().is_none() && by_words(change).clean().is_none()
}

/// Both changes if they can be merged, if only by words, and otherwise the step's.
fn merged_version(change: &merge::Change) -> String {
    match change.side() {
        Some(side) => change.text(side),
        None => by_words(change).clean().unwrap_or_else(|| change.mine.clone()),
    }
}
