//! Replacing text in all the documents of a project. The new texts are worked out on copies of the
//! documents, so that the author can read them before anything changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use recto_author::{
    Author, Circumstances, Command, Query, Replacement, Search, Selection, Wrapping, first_position,
};
use recto_engine::{Error, Result};
use recto_xml::{Merge, SaveBatch, decode, encode_like, file_url};

use super::reading::{Reader, Scope};
use crate::storage::stored::{file_name, io_error};
use crate::support::refusal;

/// What replacing every match would do.
#[derive(Default)]
pub struct ProjectReplacement {
    pub changes: Vec<TextChange>,
    /// How many documents have matches that are left, as those in entity references are.
    pub with_skipped: usize,
    /// The documents that are left as they are, because they could not be read or changed.
    pub failures: Vec<Error>,
}

/// The text of one file, before and after.
#[derive(Clone, Debug, PartialEq)]
pub struct TextChange {
    /// Its real path.
    pub file: PathBuf,
    pub before: String,
    pub after: String,
}

impl ProjectReplacement {
    /// This takes as long as reading every document does.
    pub fn plan(
        scope: Scope,
        query: &Query,
        replacement: &Replacement,
        wrapping: Wrapping,
    ) -> Result<Self> {
        let search = Search::new(query)?;
        let mut reader = Reader::new(scope);
        let mut plan = Self::default();
        let mut by_file: BTreeMap<PathBuf, TextChange> = BTreeMap::new();
        for path in reader.main_documents() {
            let mut document = match reader.read(&path) {
                Ok(document) => document,
                Err(error) => {
                    plan.failures.push(error);
                    continue;
                }
            };
            let rewrites = search.rewrites(&document, &replacement.text)?;
            let changed: Vec<Selection> = rewrites.iter().map(|rewrite| rewrite.changed).collect();
            let report = replacement.report(&document, &changed);
            plan.with_skipped += usize::from(report.skipped() > 0);
            if report.replaced.count == 0 {
                continue;
            }
            let revision = document.revision();
            let command =
                Command::ReplaceAll { query: query.clone(), replacement: replacement.clone() };
            let mut author = Author::new(reader.schema_of(&path, &document));
            let caret = Selection::caret(first_position(document.tree()));
            let circumstances = Circumstances { wrapping, ..Circumstances::default() };
            if let Err(error) = author.perform(&mut document, caret, &command, circumstances) {
                plan.failures.push(refusal(format!("{}: {}", file_name(&path), error.message())));
                continue;
            }
            let files = document.files_changed_since(revision);
            let texts: Vec<_> = files.iter().map(|url| document.text_of(url)).collect();
            document.undo();
            for (url, after) in files.iter().zip(texts) {
                let Some((before, after)) = document.text_of(url).zip(after) else { continue };
                TextChange { file: reader.real_path(url), before, after }.join(&mut by_file)?;
            }
        }
        plan.changes = by_file.into_values().filter(|it| it.before != it.after).collect();
        Ok(plan)
    }
}

impl TextChange {
    /// The change that takes this one back.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { file: self.file, before: self.after, after: self.before }
    }

    /// Refuses a file that no longer has the text which the change was made for.
    pub fn require_unchanged(&self, present: Option<&str>) -> Result<()> {
        match present == Some(&self.before) {
            true => Ok(()),
            false => Err(has_changed(&self.file)),
        }
    }

    /// Writes files that no tab has: all of them, or none.
    pub fn write_all<'a>(changes: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        let mut batch = SaveBatch::default();
        for change in changes {
            let url = file_url(&change.file)?;
            let read =
                || std::fs::read(&change.file).map_err(|it| io_error("read", &change.file, &it));
            batch.write(&change.file, &encode_like(&change.after, &read()?, &url)?)?;
            // After `write`, because the batch itself looks out for later changes.
            change.require_unchanged(decode(&read()?, &url).ok().as_deref())?;
        }
        batch.commit().map(drop)
    }

    /// Two documents may include different parts of one file, and so change different matches in it.
    fn join(self, changes: &mut BTreeMap<PathBuf, Self>) -> Result<()> {
        let Some(known) = changes.get_mut(&self.file) else {
            changes.insert(self.file.clone(), self);
            return Ok(());
        };
        self.require_unchanged(Some(&known.before))?;
        if known.after != self.after {
            let merge = Merge::of(&self.before, &known.after, &self.after).clean();
            let by_words = || Merge::by_words(&self.before, &known.after, &self.after).clean();
            known.after = merge.or_else(by_words).ok_or_else(|| {
                let name = file_name(&self.file);
                refusal(format!("two documents would change the same words of {name} differently"))
            })?;
        }
        Ok(())
    }
}

fn has_changed(file: &Path) -> Error {
    refusal(format!("{} has changed meanwhile, so nothing was replaced", file_name(file)))
}
