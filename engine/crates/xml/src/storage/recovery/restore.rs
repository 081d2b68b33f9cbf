//! Taking over what a crash left: each file's text is restored, merged, or set aside.

use std::path::PathBuf;

use url::Url;

use super::copies::{keep_damaged, set_aside};
use super::folder::{Abandoned, Search};
use super::format::Unsaved;
use super::identity::{DocumentIdentity, name_hash, real_url};
use super::{Cause, Journal, Report, Restored, SetAside, Subject};
use crate::read::address::local_path;
use crate::storage::disk::{self, Version};
use crate::{Document, Loader, Merge, encode_like};
use recto_tree::Result;

/// One file of one journal, under the name that it has now.
struct Candidate {
    /// An index into the journals that are taken over.
    journal: usize,
    file: Unsaved,
    outcome: Result<Restored, Cause>,
}

impl Journal {
    /// Reads a document, with the edits that a crash left unsaved. None of its files is written.
    /// If it cannot be read, the edits wait for the next attempt.
    pub fn open_document(&mut self, url: &Url, loader: &Loader) -> Result<(Document, Report)> {
        let now = self.identity_of(url);
        let mut report = Report::default();
        let (mut journals, mut others) = self.claim_abandoned(&now, &mut report);
        let has_mendings = others.iter().any(|other| other.subject == Subject::BrokenFile);
        others.retain(|other| other.subject == self.subject);
        if others.iter().any(|other| other.document.is_none()) {
            journals.extend(self.claim_nameless(url, loader, &others));
        }
        let mut candidates = self.candidates(&journals, url);
        let document = open_with(&mut candidates, url, loader)?;
        report.elsewhere = sharing_files(&document, others);
        self.take_over(journals, candidates, &now, &mut report);
        if has_mendings {
            self.set_aside_mendings(&document, &mut report);
        }
        Ok((document, report))
    }

    /// The texts that a crash left of [`Self::record_texts`]. The caller must record them again.
    pub fn recover_texts(&mut self, document: &Url) -> Report {
        let now = self.identity_of(document);
        let mut report = Report::default();
        let (journals, _) = self.claim_abandoned(&now, &mut report);
        let candidates = self.candidates(&journals, document);
        self.take_over(journals, candidates, &now, &mut report);
        report
    }

    /// This document's journals, the latest first, and an outline of the other documents'.
    fn claim_abandoned(
        &self,
        now: &DocumentIdentity,
        report: &mut Report,
    ) -> (Vec<Abandoned>, Vec<Other>) {
        let names = [now.url.clone(), real_url(&now.url)];
        let search = Search::begin(&self.folder);
        let mut own = Vec::new();
        let mut others = Vec::new();
        for journal in search.abandoned(&names) {
            let hash = journal.claim.name_hash();
            let is_named = names.iter().any(|name| Some(name_hash(name, self.subject)) == hash);
            match &journal.state.identity {
                _ if journal.failure.is_some() => {
                    report.failures.extend(journal.failure.filter(|_| is_named))
                }
                Some(identity) if identity.subject == self.subject && identity.has_become(now) => {
                    own.push(journal)
                }
                None if is_named => own.push(journal),
                identity => others.push(Other {
                    path: journal.claim.path.clone(),
                    subject: identity.as_ref().map_or(self.subject, |identity| identity.subject),
                    document: identity.as_ref().map(|identity| identity.url.clone()),
                    files: (journal.state.files.iter())
                        .filter(|file| !is_saved(file, self.subject))
                        .map(|file| real_url(&file.url))
                        .collect(),
                }),
            }
        }
        (own, others)
    }

    /// A version 1 journal does not name its document. It is this one's if all its files are.
    fn claim_nameless(&self, url: &Url, loader: &Loader, others: &[Other]) -> Vec<Abandoned> {
        let Ok(document) = Document::open(url, loader) else { return Vec::new() };
        let files: Vec<Url> = document.files().iter().map(real_url).collect();
        let is_own = |other: &Other| {
            other.document.is_none() && other.files.iter().all(|file| files.contains(file))
        };
        let search = Search::begin(&self.folder);
        let mut journals = search.abandoned(&[]);
        journals
            .retain(|it| others.iter().any(|other| other.path == it.claim.path && is_own(other)));
        journals
    }

    /// A file that was being mended as text is well-formed now, so someone else has mended it, and
    /// the window that would show that text again will never open.
    fn set_aside_mendings(&mut self, document: &Document, report: &mut Report) {
        let files = document.files();
        let real_files: Vec<Url> = files.iter().map(real_url).collect();
        let search = Search::begin(&self.folder);
        for Abandoned { claim, state, is_damaged, .. } in search.abandoned(&files) {
            let is_mending = state.identity.is_some_and(|it| it.subject == Subject::BrokenFile);
            let [file] = &state.files[..] else { continue };
            if !is_mending || is_damaged || !real_files.contains(&real_url(&file.url)) {
                continue;
            }
            if !is_saved(file, Subject::BrokenFile) {
                match set_aside(file, &self.folder) {
                    Ok(copy) => report.set_aside.push(SetAside {
                        url: file.url.clone(),
                        copy,
                        cause: Cause::Changed,
                    }),
                    Err(error) => {
                        report.failures.push(error);
                        continue;
                    }
                }
            }
            self.superseded.push(claim);
        }
    }

    fn candidates(&self, journals: &[Abandoned], main: &Url) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = Vec::new();
        for (index, journal) in journals.iter().enumerate() {
            for file in &journal.state.files {
                let follow = |identity: &DocumentIdentity| identity.follow(&file.url, main);
                let url = journal.state.identity.as_ref().map_or_else(|| file.url.clone(), follow);
                local_path(&url).inspect(|path| disk::remove_leftovers(path));
                let file = Unsaved { url, ..file.clone() };
                let mut rivals = candidates.iter().filter(|other| other.file.url == file.url);
                if is_saved(&file, self.subject)
                    || rivals.clone().any(|it| it.file.text == file.text)
                {
                    continue;
                }
                let outcome = match rivals.next() {
                    Some(_) => Err(Cause::Rival),
                    None => onto_disk(&file, self.subject),
                };
                // A merge gives the file's own text if the same edits were made there.
                if !outcome.as_ref().is_ok_and(|it| it.saved.as_ref() == Some(&it.text)) {
                    candidates.push(Candidate { journal: index, file, outcome });
                }
            }
        }
        candidates
    }

    /// Writes what is set aside, and marks the journals whose text is all safe as replaced.
    fn take_over(
        &mut self,
        journals: Vec<Abandoned>,
        candidates: Vec<Candidate>,
        now: &DocumentIdentity,
        report: &mut Report,
    ) {
        let mut is_needed = vec![false; journals.len()];
        for Candidate { journal, file, outcome } in candidates {
            let identity = journals[journal].state.identity.as_ref();
            if let Some(identity) = identity.filter(|identity| identity.has_moved_to(now)) {
                report.moved_from = Some(identity.url.clone());
            }
            match outcome.map_err(|cause| (cause, set_aside(&file, &self.folder))) {
                Ok(restored) => report.restored.push(restored),
                Err((cause, Ok(copy))) => {
                    report.set_aside.push(SetAside { url: file.url, copy, cause })
                }
                Err((_, Err(error))) => {
                    is_needed[journal] = true;
                    report.failures.push(error);
                }
            }
        }
        for (journal, is_needed) in journals.into_iter().zip(is_needed) {
            if journal.is_damaged {
                let kept = keep_damaged(&journal.claim.path);
                let is_kept = kept.is_ok();
                report.failures.push(kept.unwrap_or_else(|error| error));
                if !is_kept {
                    continue;
                }
            }
            match &self.claim {
                _ if is_needed => {}
                // Writing over the latest replaces it at one stroke, so no crash leaves both.
                None => self.claim = Some(journal.claim),
                Some(_) => self.superseded.push(journal.claim),
            }
        }
    }
}

/// An abandoned journal that is not known to be this document's.
struct Other {
    path: PathBuf,
    subject: Subject,
    document: Option<Url>,
    /// Its unsaved files, without symbolic links.
    files: Vec<Url>,
}

/// Whether the disk has this text, as it does when the crash came during or just after a save.
pub(crate) fn is_saved(file: &Unsaved, subject: Subject) -> bool {
    disk::read(&file.url).is_some_and(|bytes| {
        subject.text_of(&bytes, &file.url).is_some_and(|text| text == file.text)
            || encode_like(&file.text, &bytes, &file.url).is_ok_and(|encoded| encoded == bytes)
    })
}

/// The unsaved edits, applied to what the disk has now.
fn onto_disk(file: &Unsaved, subject: Subject) -> Result<Restored, Cause> {
    let bytes = disk::read(&file.url);
    let saved = bytes.as_ref().and_then(|bytes| subject.text_of(bytes, &file.url));
    let is_merged = bytes.is_some_and(|bytes| Some(Version::of(&bytes)) != file.base);
    let text = match (&file.original, &saved) {
        _ if !is_merged => file.text.clone(),
        (Some(original), Some(theirs)) => {
            Merge::of(original, &file.text, theirs).clean().ok_or(Cause::Changed)?
        }
        _ => return Err(Cause::Changed),
    };
    Ok(Restored { url: file.url.clone(), saved, text, is_merged })
}

/// Opens the document with as many of the texts as it can have, and marks the others.
fn open_with(candidates: &mut [Candidate], url: &Url, loader: &Loader) -> Result<Document> {
    let open = |candidates: &[Candidate], chosen: &[usize]| {
        let restored = chosen.iter().filter_map(|&index| candidates[index].outcome.as_ref().ok());
        let texts = restored.map(|file| (file.url.clone(), file.text.clone()));
        match chosen {
            [] => Document::open(url, loader),
            _ => Document::with_unsaved(url, loader, texts.collect()),
        }
    };
    let is_gone = |file: &Unsaved| {
        file.base.is_some() && file.url != *url && !crate::read::address::exists(&file.url)
    };
    let (mut gone, mut chosen): (Vec<usize>, Vec<usize>) = (0..candidates.len())
        .filter(|&index| candidates[index].outcome.is_ok())
        .partition(|&index| is_gone(&candidates[index].file));

    let mut document = open(candidates, &chosen);
    let mut unfit = Vec::new();
    if document.is_err() && !chosen.is_empty() {
        unfit = std::mem::take(&mut chosen);
        document = open(candidates, &[]);
    }
    // One text may need another, as an entity's use needs its declaration, so go round again
    // after each that fits.
    let mut try_to_add = |waiting: &mut Vec<usize>, document: &mut Result<Document>, needs_use| {
        let mut next = 0;
        while let Some(&index) = waiting.get(next) {
            let is_used = |open: &Document| open.files().contains(&candidates[index].file.url);
            next += 1;
            if needs_use && !document.as_ref().is_ok_and(is_used) {
                continue;
            }
            if let Ok(better) = open(candidates, &[&chosen[..], &[index]].concat()) {
                *document = Ok(better);
                chosen.push(waiting.remove(next - 1));
                next = 0;
            }
        }
    };
    try_to_add(&mut unfit, &mut document, false);
    // Saving would bring back a removed file that the document no longer shows.
    try_to_add(&mut gone, &mut document, true);

    for (left_out, cause) in [(unfit, Cause::Unfit), (gone, Cause::Gone)] {
        left_out.into_iter().for_each(|index| candidates[index].outcome = Err(cause));
    }
    document
}

/// The other documents whose journals have edits to files of this one.
fn sharing_files(document: &Document, mut others: Vec<Other>) -> Vec<Url> {
    others.retain(|other| other.document.is_some() && !other.files.is_empty());
    if others.is_empty() {
        return Vec::new();
    }
    let files: Vec<Url> = document.files().iter().map(real_url).collect();
    others.retain(|other| other.files.iter().any(|file| files.contains(file)));
    let mut documents: Vec<Url> = others.into_iter().filter_map(|other| other.document).collect();
    documents.sort();
    documents.dedup();
    documents
}
