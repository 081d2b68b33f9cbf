//! A document takes the states that others have given its files, or says why it cannot.

use std::path::{Path, PathBuf};

use recto_engine::{Error, Result};
use recto_xml::FileState;
use url::Url;

use super::Session;
use super::known_files::{KnownFile, Unfit};
use super::sharing::{SharedFile, SharedFiles};
use crate::presenting::view::ResultView;
use crate::storage::stored::file_name_in;
use crate::support::refusal;

/// A state that a document is to take.
struct Offer<'a> {
    url: Url,
    file: &'a SharedFile,
    /// The state with the document's own edits in it too, if it has any.
    merged: Option<FileState>,
}

impl SharedFiles {
    pub(super) fn take_latest<V: ResultView>(&self, session: &mut Session<V>) {
        // A file that is taken may include further ones, which the next round finds.
        loop {
            session.known.list(&session.document, self);
            let mut offers = self.offers_for(session);
            if offers.is_empty() {
                return;
            }
            // Together first, because a file may need another's change, such as a new entity.
            if session.take(&offers).is_ok() {
                continue;
            }
            let count = offers.len();
            offers.retain(|offer| session.take(std::slice::from_ref(offer)).is_err());
            if offers.len() < count {
                session.known.retry_unfit();
            }
        }
    }

    fn offers_for<V: ResultView>(&self, session: &mut Session<V>) -> Vec<Offer<'_>> {
        let mut offers = Vec::new();
        let urls: Vec<Url> = session.known.iter().map(|(url, _)| url.clone()).collect();
        for url in urls {
            let Some(known) = session.known.get_mut(&url) else { continue };
            let Some(file) = self.files.get(&known.path).filter(|it| it.version != known.version)
            else {
                known.unfit = None;
                continue;
            };
            if known.unfit.as_ref().is_some_and(|unfit| !unfit.may_retry) {
                continue;
            }
            // Edits of its own were recovered after a crash, or made while the file did not fit.
            let stamp = session.document.file_stamp(&url);
            let has_own_edits = stamp != known.stamp && stamp.is_some_and(|it| it.is_unsaved());
            let own = has_own_edits.then(|| session.document.file_state(&url)).flatten();
            let merged = own.as_ref().and_then(|own| file.state.merged_with(own));
            if let (Some(own), None) = (own, &merged) {
                match own.set_aside(&known.path) {
                    Ok(copy) => {
                        known.stamp = stamp;
                        session.known.set_aside.push(copy);
                    }
                    Err(error) => {
                        known.note_unfit(error, file);
                        continue;
                    }
                }
            }
            offers.push(Offer { url, file, merged });
        }
        offers
    }
}

impl KnownFile {
    fn note_unfit(&mut self, error: Error, file: &SharedFile) {
        self.unfit = Some(Unfit { error, is_unsaved: file.is_unsaved, may_retry: false });
    }
}

impl<V: ResultView> Session<V> {
    /// The address under which the document reads the file with this real path.
    pub fn url_of_file(&self, real_path: &Path) -> Option<&Url> {
        self.known.url_of(real_path)
    }

    /// The files with unsaved edits in another document that this one could not take, each with the
    /// cause. It shows their earlier text.
    pub fn missed_edits(&self) -> impl Iterator<Item = (&Url, &Error)> {
        self.known.iter().filter_map(|(url, known)| Some((url, known.missed_edits()?)))
    }

    /// The new files with this document's edits that could not be merged with another's, once each.
    pub fn take_set_aside(&mut self) -> Vec<PathBuf> {
        std::mem::take(&mut self.known.set_aside)
    }

    /// Refuses to edit or write a file whose text is out of date here.
    pub(super) fn require_latest(&self, is_meant: impl Fn(&Url) -> bool) -> Result<()> {
        match self.missed_edits().find(|(url, _)| is_meant(url)) {
            None => Ok(()),
            Some((url, error)) => Err(refusal(format!(
                "{} has later edits in another tab, which this document cannot read: {}",
                file_name_in(url),
                error.message()
            ))),
        }
    }

    fn take(&mut self, offers: &[Offer]) -> Result<()> {
        let states: Vec<_> = offers
            .iter()
            .map(|offer| (&offer.url, offer.merged.as_ref().unwrap_or(&offer.file.state)))
            .collect();
        let outcome = self.replacing_texts(|document| document.adopt(&states));
        if outcome.is_ok() {
            // The disk may have changed since, or a conflict may have been settled.
            self.note_disk_change();
        }
        for Offer { url, file, merged } in offers {
            let Some(known) = self.known.get_mut(url) else { continue };
            match &outcome {
                Ok(()) => {
                    known.version = file.version;
                    // A merged text is a change of its own, to be given back.
                    known.stamp = self.document.file_stamp(url).filter(|_| merged.is_none());
                    known.unfit = None;
                }
                Err(error) => known.note_unfit(error.clone(), file),
            }
        }
        outcome
    }
}
