//! Where sentences end, in text that may have tags in it.

use recto_tree::is_space;

use crate::model::vocabulary::NameSet;

const ABBREVIATIONS: NameSet =
    NameSet("cf etc vs approx resp incl Mr Mrs Ms Dr Prof St No Fig bzw");

/// Whether the white space between these two pieces of XML parts two sentences.
pub fn parts_sentences(before: &str, after: &str) -> bool {
    let word = before.rsplit(is_space).next().unwrap_or_default();
    let Some(stem) = without_closers(word).strip_suffix(['.', '!', '?']) else { return false };
    let stem = stem.rsplit(['>', '(']).next().unwrap_or(stem);
    let is_initial = |part: &str| part.len() == 1 && part.starts_with(char::is_alphabetic);
    let is_abbreviation = ABBREVIATIONS.has(stem) || stem.split('.').all(is_initial);
    let starts_sentence = after
        .trim_start_matches(['(', '"', '“', '„', '«'])
        .starts_with(|c: char| c.is_uppercase() || c == '<' || c == '&');
    starts_sentence && !is_abbreviation && !after.starts_with("</")
}

/// A word without the end tags, quotes and brackets that follow its full stop.
fn without_closers(mut word: &str) -> &str {
    loop {
        word = word.trim_end_matches([')', '"', '”', '»']);
        match word.rfind("</").filter(|_| word.ends_with('>')) {
            Some(tag) => word = &word[..tag],
            None => return word,
        }
    }
}
