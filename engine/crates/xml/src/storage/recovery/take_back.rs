//! Takes recovered edits out of a text again, and keeps what was typed after them.
//!
//! A merge by lines would not do, as the author most often goes on typing in the very same line.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};

/// After this long a difference is settled for that is right, though not the smallest.
const DIFF_TIME: Duration = Duration::from_secs(1);

/// A text without its recovered edits.
#[derive(Debug, PartialEq, Eq)]
pub struct TakenBack {
    pub text: String,
    /// How many recovered edits stay, because they made markup that has been edited since.
    pub kept: usize,
}

/// A stretch of the recovered text, and what another text has in its place.
struct Change<'a> {
    range: Range<usize>,
    text: &'a str,
}

/// `now` without the edits that led from `saved` to `recovered`. Those stay that added a
/// reference to one of the `needed_files`.
pub fn take_back(saved: &str, recovered: &str, now: &str, needed_files: &[String]) -> TakenBack {
    let typed: Vec<Change> = changes(recovered, now).into_iter().flatten().collect();
    let mut reversals = Vec::new();
    let mut kept = 0;
    // The changes in one run of lines go or stay together, as one may close what another opens.
    for group in changes(recovered, saved) {
        let is_markup_in_use = |reversal: &Change| {
            let has_markup = |text: &str| text.contains(['<', '>', '&']);
            let mut overlapping = overlapping(&typed, &reversal.range);
            overlapping.any(|edit| {
                has_markup(&recovered[reversal.range.clone()])
                    || has_markup(reversal.text)
                    || has_markup(&recovered[edit.range.clone()])
            })
        };
        let is_needed_reference = |reversal: &Change| {
            let added = &recovered[reversal.range.clone()];
            let is_added = |name: &String| added.contains(name) && !saved.contains(name);
            added.contains('<') && needed_files.iter().any(is_added)
        };
        if group.iter().any(|it| is_markup_in_use(it) || is_needed_reference(it)) {
            kept += 1;
            continue;
        }
        // Where the author has since replaced the whole of a recovered word, theirs is the last.
        let is_retyped = |reversal: &Change| {
            overlapping(&typed, &reversal.range).any(|edit| {
                edit.range.start <= reversal.range.start && reversal.range.end <= edit.range.end
            })
        };
        reversals.extend(group.into_iter().filter(|reversal| !is_retyped(reversal)));
    }
    TakenBack { text: apply_both(recovered, reversals, typed), kept }
}

/// Of changes in order, those that reach into `range` and do not merely touch it.
fn overlapping<'a, 'b>(
    changes: &'a [Change<'b>],
    range: &Range<usize>,
) -> impl Iterator<Item = &'a Change<'b>> {
    let first = changes.partition_point(|change| change.range.end <= range.start);
    let end = range.end;
    changes[first..].iter().take_while(move |change| change.range.start < end)
}

/// Removes what either list removes, and adds what either adds.
fn apply_both<'a>(text: &str, mut changes: Vec<Change<'a>>, more: Vec<Change<'a>>) -> String {
    changes.extend(more);
    changes.sort_by_key(|change| (change.range.start, change.range.end));
    let mut result = String::new();
    let mut done = 0;
    for change in changes {
        result += &text[done.min(change.range.start)..change.range.start];
        result += change.text;
        done = done.max(change.range.end);
    }
    result + &text[done..]
}

/// The changes from `old` to `new` in order, grouped by the runs of lines that differ.
fn changes<'a>(old: &str, new: &'a str) -> Vec<Vec<Change<'a>>> {
    let deadline = Instant::now() + DIFF_TIME;
    let lines = |text: &'_ str| text.split_inclusive('\n').map(str::len).collect();
    let whole = Change { range: 0..old.len(), text: new };
    let by_words = |run: Change<'a>| {
        let changes = differing(old, &run, words, deadline).into_iter();
        changes.flat_map(|change| by_letters(old, change, deadline)).collect()
    };
    differing(old, &whole, lines, deadline).into_iter().map(by_words).collect()
}

/// Divides a change into smaller ones. `cut` gives the lengths of the parts of a text.
fn differing<'a>(
    old: &str,
    change: &Change<'a>,
    cut: impl Fn(&str) -> Vec<usize>,
    deadline: Instant,
) -> Vec<Change<'a>> {
    let bounds = |text: &str| {
        let ends = cut(text).into_iter().scan(0, |end, length| {
            *end += length;
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect::<Vec<usize>>()
    };
    let old = &old[change.range.clone()];
    let old_bounds = bounds(old);
    let new_bounds = bounds(change.text);
    let old_parts: Vec<&str> = old_bounds.windows(2).map(|at| &old[at[0]..at[1]]).collect();
    let new_parts: Vec<&str> = new_bounds.windows(2).map(|at| &change.text[at[0]..at[1]]).collect();
    let steps = similar::capture_diff_slices_deadline(
        Algorithm::Myers,
        &old_parts,
        &new_parts,
        Some(deadline),
    );

    let mut smaller = Vec::new();
    let mut old_at = 0;
    let mut new_at = 0;
    for run in steps.chunk_by(|a, b| (a.tag() == DiffTag::Equal) == (b.tag() == DiffTag::Equal)) {
        let old_end = old_at + run.iter().map(|step| step.old_range().len()).sum::<usize>();
        let new_end = new_at + run.iter().map(|step| step.new_range().len()).sum::<usize>();
        if run[0].tag() != DiffTag::Equal {
            let start = change.range.start;
            smaller.push(Change {
                range: start + old_bounds[old_at]..start + old_bounds[old_end],
                text: &change.text[new_bounds[new_at]..new_bounds[new_end]],
            });
        }
        old_at = old_end;
        new_at = new_end;
    }
    smaller
}

/// The lengths of a text's tags, references, words and other characters.
fn words(mut text: &str) -> Vec<usize> {
    let mut lengths = Vec::new();
    while let Some(first) = text.chars().next() {
        let through = |closer: char, stops: &[char]| {
            let end = 1 + text[1..].find(|c| c == closer || stops.contains(&c))?;
            text[end..].starts_with(closer).then_some(end + 1)
        };
        let length = match first {
            '<' => through('>', &['<']),
            '&' => through(';', &['<', '&', ' ', '\n']),
            _ if first.is_alphanumeric() => {
                text.find(|c: char| !c.is_alphanumeric()).or(Some(text.len()))
            }
            _ => None,
        };
        let length = length.unwrap_or(first.len_utf8());
        lengths.push(length);
        text = &text[length..];
    }
    lengths
}

/// Narrows a change to the letters that it adds to a word, or takes from it. A word that was
/// replaced by another stays whole, whatever letters the two happen to share.
fn by_letters<'a>(old: &str, change: Change<'a>, deadline: Instant) -> Vec<Change<'a>> {
    if old[change.range.clone()].contains(['<', '&']) || change.text.contains(['<', '&']) {
        return vec![change];
    }
    let letters = |text: &str| text.chars().map(char::len_utf8).collect();
    let narrow = differing(old, &change, letters, deadline);
    let only_adds = narrow.iter().all(|change| change.range.is_empty());
    let only_removes = narrow.iter().all(|change| change.text.is_empty());
    if only_adds || only_removes { narrow } else { vec![change] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_recovered_edits_go() {
        for [saved, recovered, now, expected] in [
            ["a\nb\n", "a1\nb\n", "a1\nb\n", "a\nb\n"],
            ["a\nb\n", "a1\nb\n", "a1\nb2\n", "a\nb2\n"],
            ["The apple is red.", "The quince is red.", "The quince is big.", "The apple is big."],
            ["The apple", "The appleOLD", "The appleOLDnew", "The applenew"],
            ["The apple", "The appleOLD", "The appleOLnewD", "The applenew"],
            ["The apple", "The OLDapple", "The newOLDapple", "The newapple"],
            ["The apple.", "The quince.", "The quinces.", "The apples."],
            ["The apple.", "The quince.", "The medlar.", "The medlar."],
            ["a b c d", "a d", "a d é", "a b c d é"],
            ["<p>a</p>", "<p><b>a</b></p>", "<p><b>a z</b></p>", "<p>a z</p>"],
            ["<p>a</p>\n", "<p>a</p>\n<p>b</p>\n", "<p>a z</p>\n<p>b</p>\n", "<p>a z</p>\n"],
        ] {
            let expected = TakenBack { text: expected.into(), kept: 0 };
            assert_eq!(take_back(saved, recovered, now, &[]), expected, "{recovered} became {now}");
        }
    }

    #[test]
    fn a_recovered_element_stays_if_it_holds_newer_text() {
        let taken = take_back(
            "<p>a</p>\n<hr/>\n",
            "<p>a old</p>\n<hr/>\n<p>b</p>\n",
            "<p>a old</p>\n<hr/>\n<p>b new</p>\n",
            &[],
        );
        assert_eq!(taken, TakenBack { text: "<p>a</p>\n<hr/>\n<p>b new</p>\n".into(), kept: 1 });
    }

    #[test]
    fn every_letter_typed_since_stays_and_every_recovered_one_goes() {
        let mut random = fastrand::Rng::with_seed(1);
        let saved = "<p>one two three</p>\n<p>four five</p>\n<p>six</p>\n";
        let mut type_into = |text: &str, letters: &str| {
            let mut text = text.to_string();
            for letter in letters.chars() {
                let is_in_text = |at: usize| {
                    let tag = text[..at].rfind('<');
                    tag.is_some_and(|tag| text[tag..at].starts_with("<p>"))
                };
                let places: Vec<usize> = (0..text.len()).filter(|&at| is_in_text(at)).collect();
                text.insert(places[random.usize(..places.len())], letter);
            }
            text
        };
        for _ in 0..500 {
            let recovered = type_into(saved, "ABC");
            let now = type_into(&recovered, "123");
            let expected = now.replace(['A', 'B', 'C'], "");
            assert_eq!(take_back(saved, &recovered, &now, &[]).text, expected, "{recovered}{now}");
        }
    }
}
