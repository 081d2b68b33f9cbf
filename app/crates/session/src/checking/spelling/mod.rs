//! Spell checking with the Hunspell dictionaries that the machine has.

mod hunspell;
mod lexicon;
#[cfg(test)]
mod tests;
mod word_list;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use recto_author::Word;
use recto_engine::{NodeId, Result, Tree};
use rustc_hash::FxHashMap;

use self::lexicon::{Lexicon, dictionary_folders};
use self::word_list::WordList;
use crate::support::panics::contain;
use crate::support::refusal;
use crate::support::waker::Waker;

const SPELLING: &str = "the spelling check";

/// Loads each language's dictionary in the background when it is first needed.
///
/// Dictionaries are other people's files, and one that causes a panic only gives no answers.
pub struct Speller {
    folders: Vec<PathBuf>,
    dictionaries: RefCell<FxHashMap<String, Slot>>,
    word_list: Option<WordList>,
    /// Counts the times that the word list has become another.
    word_list_changes: usize,
    waker: Waker,
}

/// Empty while loading. An error says why the language is not checked.
type Slot = Arc<OnceLock<Result<Lexicon, String>>>;

impl Speller {
    pub fn new(waker: &Waker) -> Self {
        Self::with_folders(dictionary_folders(), waker)
    }

    /// The words in a node that neither its language's dictionary, the word list nor `accepted` has.
    pub fn misspelt(&self, tree: &Tree, node: NodeId, accepted: &BTreeSet<String>) -> Vec<Word> {
        contain(SPELLING, || self.unknown_words(tree, node, accepted)).unwrap_or_default()
    }

    pub fn suggestions(&self, tree: &Tree, word: &Word) -> Vec<String> {
        let suggest = || {
            let text = &tree.text(word.node)[word.range.clone()];
            let mut suggestions = Vec::new();
            if let Some(Ok(lexicon)) = self.dictionary(tree, word.node).get() {
                lexicon.dictionary.suggest(text, &mut suggestions);
            }
            suggestions
        };
        contain(SPELLING, suggest).unwrap_or_default()
    }

    /// Why a node's language is not checked, or the word list not used, once that is known.
    pub fn why_unchecked(&self, tree: &Tree, node: NodeId) -> Option<String> {
        let of_list = || Some(self.word_list.as_ref()?.failure()?.to_string());
        let slot = self.dictionary(tree, node);
        slot.get().and_then(|outcome| outcome.as_ref().err().cloned()).or_else(of_list)
    }

    /// Whether a dictionary that has been asked for is still being read.
    pub fn is_loading(&self) -> bool {
        self.dictionaries.borrow().values().any(|slot| slot.get().is_none())
    }

    /// Earlier answers are out of date when this grows.
    pub fn revision(&self) -> usize {
        let loaded = self.dictionaries.borrow().values().filter(|it| it.get().is_some()).count();
        loaded + self.word_list_changes
    }

    /// Accepts the words in this file, as it is now, in place of those of the one before.
    pub fn use_word_list(&mut self, path: Option<&Path>) {
        let is_current = match (&self.word_list, path) {
            (Some(list), Some(path)) => list.is_current(path),
            (list, path) => list.is_none() && path.is_none(),
        };
        if !is_current {
            self.word_list = path.map(WordList::read);
            self.word_list_changes += 1;
        }
    }

    pub fn has_word_list(&self) -> bool {
        self.word_list.is_some()
    }

    /// Writes a word into the word list's file.
    pub fn add_to_word_list(&self, word: &str) -> Result<()> {
        self.word_list.as_ref().ok_or_else(|| refusal("The project has no word list"))?.add(word)
    }

    fn with_folders(folders: Vec<PathBuf>, waker: &Waker) -> Self {
        Self {
            folders,
            dictionaries: RefCell::default(),
            word_list: None,
            word_list_changes: 0,
            waker: waker.clone(),
        }
    }

    fn unknown_words(&self, tree: &Tree, node: NodeId, accepted: &BTreeSet<String>) -> Vec<Word> {
        let slot = self.dictionary(tree, node);
        let Some(Ok(Lexicon { dictionary, letters })) = slot.get() else { return Vec::new() };
        let mut words = recto_author::words_to_check(tree, node);
        let checked = words.len();
        words.retain(|word| {
            let text = &tree.text(word.node)[word.range.clone()];
            text.chars().any(|letter| letters.contains(&letter))
                && !accepted.contains(text)
                && !self.word_list.as_ref().is_some_and(|list| list.has(text))
                && !dictionary.check(&text.replace('’', "'"))
        });
        // Where no language is declared English is only a guess, and this says it was wrong.
        let is_foreign =
            words.len() > (checked / 2).max(2) && recto_author::language(tree, node).is_none();
        if is_foreign { Vec::new() } else { words }
    }

    fn dictionary(&self, tree: &Tree, node: NodeId) -> Slot {
        let language = language(tree, node).replace('-', "_").to_lowercase();
        let mut dictionaries = self.dictionaries.borrow_mut();
        let slot = dictionaries.entry(language).or_insert_with_key(|language| {
            let slot = Slot::default();
            let target = Arc::clone(&slot);
            let folders = self.folders.clone();
            let language = language.clone();
            let waker = self.waker.clone();
            std::thread::spawn(move || {
                target.get_or_init(|| {
                    let found = contain(SPELLING, || Lexicon::find(&folders, &language));
                    let found = found.unwrap_or_else(|error| Err(error.message().into()));
                    found.inspect_err(|cause| log::info!("{cause}"))
                });
                waker.wake();
            });
            slot
        });
        Arc::clone(slot)
    }
}

fn language(tree: &Tree, node: NodeId) -> &str {
    recto_author::language(tree, node).unwrap_or("en")
}
