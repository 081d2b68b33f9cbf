//! Finding and reading the dictionary of a language.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use spellbook::{Dictionary, ParseDictionaryErrorSource};

use super::hunspell;

/// The languages that put no spaces between words.
const UNSPACED: [&str; 4] = ["th", "lo", "km", "my"];

/// The regions that are meant when none is named, where the code is not the language's own.
const USUAL_REGIONS: [&str; 3] = ["en_us", "sr_rs", "sv_se"];

pub struct Lexicon {
    pub dictionary: Dictionary,
    /// Those that its words are made of. A word with none of them is in another script.
    pub letters: FxHashSet<char>,
}

impl Lexicon {
    /// `language` is in lower case, with `_` before a region. An error is a sentence for the author.
    pub fn find(folders: &[PathBuf], language: &str) -> Result<Self, String> {
        let base = language.split('_').next().unwrap_or_default();
        if UNSPACED.contains(&base) {
            return Err(format!("Recto cannot divide text in “{language}” into words"));
        }
        // Norwegian has two written forms, and its code alone means the commoner.
        let file = best_match(folders, language)
            .or_else(|| best_match(folders, "nb").filter(|_| base == "no"))
            .ok_or_else(|| format!("No Hunspell dictionary for “{language}” is installed"))?;
        log::info!("reading the dictionary {}", file.display());
        Self::read(&file)
            .map_err(|cause| format!("The dictionary {} cannot be used: {cause}", file.display()))
    }

    fn read(words: &Path) -> Result<Self, String> {
        let affixes = words.with_extension("aff");
        let read = |path: &Path| {
            std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
        };
        let files = hunspell::normalize(&read(&affixes)?, &read(words)?)?;
        let dictionary = Dictionary::new(&files.affixes, &files.words).map_err(|error| {
            let (file, added_lines) = match error.source {
                ParseDictionaryErrorSource::Aff => (&*affixes, 1),
                ParseDictionaryErrorSource::Dic => (words, 0),
            };
            let line = error.line_number.map(|line| format!(":{}", line - added_lines));
            let name = file.file_name().unwrap_or_default().display();
            format!("{name}{}: {}", line.unwrap_or_default(), error.kind)
        })?;
        Ok(Self { dictionary, letters: files.letters })
    }
}

pub fn dictionary_folders() -> Vec<PathBuf> {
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

/// The `.dic` file of a language: the region or script that was asked for, else its usual one, else
/// any. A list of further words, which has no affix file, comes last.
fn best_match(folders: &[PathBuf], language: &str) -> Option<PathBuf> {
    let base = language.split('_').next()?;
    let files = folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
    let ranked = files.map(|entry| entry.path()).filter_map(|path| {
        let name = path.file_name()?.to_str()?.strip_suffix(".dic")?;
        let name = name.to_lowercase().replace('-', "_");
        let merits = [
            path.with_extension("aff").is_file(),
            name == language,
            name.starts_with(language),
            name == format!("{base}_{base}") || USUAL_REGIONS.contains(&&*name),
        ];
        let fits = name.split('_').next() == Some(base);
        fits.then(|| ((merits.map(|has| !has), name), path))
    });
    ranked.min_by(|a, b| a.0.cmp(&b.0)).map(|(_, path)| path)
}
