//! Spell checking with the Hunspell dictionaries that the machine has.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use recto_author::Word;
use recto_engine::{NodeId, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use spellbook::Dictionary;

use crate::support::panics::contain;
use crate::support::waker::Waker;

const SPELLING: &str = "the spelling check";

/// Loads each language's dictionary in the background when it is first needed.
///
/// Dictionaries are other people's files, and one that causes a panic only gives no answers.
pub struct Speller {
    folders: Vec<PathBuf>,
    dictionaries: RefCell<FxHashMap<String, Slot>>,
    waker: Waker,
}

/// Empty while loading, then `None` if the language has no dictionary.
type Slot = Arc<OnceLock<Option<Lexicon>>>;

struct Lexicon {
    dictionary: Dictionary,
    /// Those that its words are made of. A word with none of them is in another script.
    letters: FxHashSet<char>,
}

impl Speller {
    pub fn new(waker: &Waker) -> Self {
        Self::with_folders(dictionary_folders(), waker)
    }

    /// The words in a node that neither its language's dictionary nor `accepted` has.
    pub fn misspelt(&self, tree: &Tree, node: NodeId, accepted: &BTreeSet<String>) -> Vec<Word> {
        contain(SPELLING, || self.unknown_words(tree, node, accepted)).unwrap_or_default()
    }

    pub fn suggestions(&self, tree: &Tree, word: &Word) -> Vec<String> {
        let suggest = || {
            let text = &tree.text(word.node)[word.range.clone()];
            let mut suggestions = Vec::new();
            if let Some(Some(lexicon)) = self.dictionary(tree, word.node).get() {
                lexicon.dictionary.suggest(text, &mut suggestions);
            }
            suggestions
        };
        contain(SPELLING, suggest).unwrap_or_default()
    }

    /// The node's language, if it turned out to have no dictionary.
    pub fn missing_language<'t>(&self, tree: &'t Tree, node: NodeId) -> Option<&'t str> {
        matches!(self.dictionary(tree, node).get(), Some(None)).then(|| language(tree, node))
    }

    /// How many dictionaries have arrived. Earlier answers are out of date when this grows.
    pub fn loaded(&self) -> usize {
        self.dictionaries.borrow().values().filter(|slot| slot.get().is_some()).count()
    }

    fn with_folders(folders: Vec<PathBuf>, waker: &Waker) -> Self {
        Self { folders, dictionaries: RefCell::default(), waker: waker.clone() }
    }

    fn unknown_words(&self, tree: &Tree, node: NodeId, accepted: &BTreeSet<String>) -> Vec<Word> {
        let slot = self.dictionary(tree, node);
        let Some(Some(Lexicon { dictionary, letters })) = slot.get() else { return Vec::new() };
        let mut words = recto_author::words_to_check(tree, node);
        let checked = words.len();
        words.retain(|word| {
            let text = &tree.text(word.node)[word.range.clone()];
            text.chars().any(|letter| letters.contains(&letter))
                && !accepted.contains(text)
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
                    let file = best_match(&folders, &language)?;
                    let lexicon = contain(SPELLING, || load(&file)).ok().flatten();
                    match lexicon {
                        Some(_) => log::info!("read the dictionary {}", file.display()),
                        None => log::warn!("cannot read the dictionary {}", file.display()),
                    }
                    lexicon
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

fn dictionary_folders() -> Vec<PathBuf> {
    let mut folders: Vec<PathBuf> = std::env::var_os("DICPATH")
        .map(|paths| std::env::split_paths(&paths).collect())
        .unwrap_or_default();
    if let Some(user) = directories::BaseDirs::new() {
        folders
            .extend([user.data_dir().join("hunspell"), user.home_dir().join("Library/Spelling")]);
    }
    let system = [
        "/usr/share/hunspell",
        "/usr/local/share/hunspell",
        "/usr/share/myspell",
        "/Library/Spelling",
    ];
    folders.extend(system.map(PathBuf::from));
    folders
}

/// The `.dic` file of a language: the region that was asked for, else its usual one, else any.
fn best_match(folders: &[PathBuf], language: &str) -> Option<PathBuf> {
    let base = language.split('_').next()?;
    let usual = if base == "en" { "en_us".into() } else { format!("{base}_{base}") };
    let files = folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
    let ranked = files.map(|entry| entry.path()).filter_map(|path| {
        let stem = path.file_name()?.to_str()?.strip_suffix(".dic")?.to_lowercase();
        let fits = stem.split(['_', '-']).next() == Some(base);
        fits.then(|| ((stem != language, stem != usual, stem), path))
    });
    ranked.min_by(|a, b| a.0.cmp(&b.0)).map(|(_, path)| path)
}

fn load(words: &Path) -> Option<Lexicon> {
    let affixes = std::fs::read(words.with_extension("aff")).ok()?;
    let words = std::fs::read(words).ok()?;
    // Both files are in the encoding that the affix file's SET line names.
    let label = affixes.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"SET "));
    let encoding = label.and_then(encoding_rs::Encoding::for_label).unwrap_or(encoding_rs::UTF_8);
    let words = encoding.decode(&words).0;
    // Flags follow a slash, and are letters too.
    let stems = words.lines().filter_map(|line| line.split('/').next());
    let letters = stems.flat_map(str::chars).filter(|letter| letter.is_alphabetic()).collect();
    Some(Lexicon {
        dictionary: Dictionary::new(&encoding.decode(&affixes).0, &words).ok()?,
        letters,
    })
}

#[cfg(test)]
mod tests {
    use recto_xml::{Loader, file_url};

    use super::*;

    #[test]
    fn prose_is_checked_in_its_own_language_and_code_is_not() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("de_DE.aff"), "SET ISO8859-1\nTRY s\n").unwrap();
        std::fs::write(folder.path().join("de_DE.dic"), b"2\nsch\xf6nes\nHaus\n").unwrap();
        let xml = "<para lang='de'>schönes Hauss بيت Recto <code>xyzzy</code></para>";
        let url = file_url(&folder.path().join("a.xml")).unwrap();
        let tree = Loader::new().parse(xml, &url).unwrap().tree;
        let para = tree.document_element().unwrap();
        let speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
        speller.dictionary(&tree, para).wait();

        let words = speller.misspelt(&tree, para, &BTreeSet::from(["Recto".into()]));
        let texts: Vec<_> =
            words.iter().map(|word| &tree.text(word.node)[word.range.clone()]).collect();
        assert_eq!(texts, ["Hauss"]);
        assert_eq!(speller.suggestions(&tree, &words[0]), ["Haus"]);

        // A word that is not in its text makes the speller panic.
        let mut stale = words.into_iter().next().unwrap();
        stale.range = 900..905;
        assert!(speller.suggestions(&tree, &stale).is_empty());
        assert_eq!(speller.misspelt(&tree, para, &BTreeSet::from(["Recto".into()])).len(), 1);
    }

    #[test]
    fn text_in_an_undeclared_language_is_not_taken_for_bad_english() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("en_US.aff"), "").unwrap();
        std::fs::write(folder.path().join("en_US.dic"), "2\nthe\nhouse\n").unwrap();
        let xml = "<a><para>the hous</para><para>le nostre case sono</para></a>";
        let tree = Loader::new().parse(xml, &"file:///a.xml".parse().unwrap()).unwrap().tree;
        let top = tree.document_element().unwrap();
        let speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
        speller.dictionary(&tree, top).wait();
        let count = |para| speller.misspelt(&tree, para, &BTreeSet::new()).len();
        assert_eq!(tree.children(top).map(count).collect::<Vec<_>>(), [1, 0]);
    }
}
