//! Merges two texts that grew from one, as version control does.

use std::hash::Hash;
use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};

use crate::read::lexical::{unify_line_ends, usual_line_end};

/// After this long a comparison settles for larger hunks, which can only mean more conflicts.
const COMPARISON_TIME: Duration = Duration::from_secs(2);

/// A three-way merge: the parts that nobody changed, and between them the changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Merge {
    /// In the order of the text.
    pub hunks: Vec<Hunk>,
}

/// A part of a merge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hunk {
    /// Text that all three versions share.
    Same(String),
    /// Text that one side changed, or both.
    Changed(Change),
}

/// The three versions of one part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// What both sides started from.
    pub base: String,
    /// What the author has.
    pub mine: String,
    /// What the other program wrote.
    pub theirs: String,
    /// The line of the author's text at which it starts, counted from 1.
    pub line: usize,
}

/// Which version of a change to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The author's.
    Mine,
    /// The other program's.
    Theirs,
    /// Both changes: merged by words if they can be, and otherwise one after the other.
    Both,
}

/// One side replaces the tokens `old` of the base with its tokens `new`.
struct Replacement {
    is_mine: bool,
    old: Range<usize>,
    new: Range<usize>,
}

impl Merge {
    /// Merges by lines. If `theirs` has been converted to other line ends, the result has those.
    pub fn of(base: &str, mine: &str, theirs: &str) -> Self {
        match only_line_end(theirs).filter(|&end| only_line_end(base) != Some(end)) {
            Some(end) => {
                let convert = |text| unify_line_ends(text).replace('\n', end);
                Self::of_tokens(&lines(&convert(base)), &lines(&convert(mine)), &lines(theirs))
            }
            None => Self::of_tokens(&lines(base), &lines(mine), &lines(theirs)),
        }
    }

    /// Merges by words and single marks, so that changes in one line need not conflict.
    pub fn by_words(base: &str, mine: &str, theirs: &str) -> Self {
        Self::of_tokens(&words(base), &words(mine), &words(theirs))
    }

    /// What either side changed.
    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.hunks.iter().filter_map(|hunk| match hunk {
            Hunk::Same(_) => None,
            Hunk::Changed(change) => Some(change),
        })
    }

    /// What the two sides changed in different ways.
    pub fn conflicts(&self) -> impl Iterator<Item = &Change> {
        self.changes().filter(|change| change.side().is_none())
    }

    /// The merged text, if there is no conflict.
    pub fn clean(&self) -> Option<String> {
        self.conflicts().next().is_none().then(|| self.text(|_| Side::Mine))
    }

    /// The merged text, with the version of each conflict that `choose` picks.
    pub fn text(&self, mut choose: impl FnMut(&Change) -> Side) -> String {
        self.join(|change| change.text(change.side().unwrap_or_else(|| choose(change))))
    }

    /// The text with what `version` gives for each change, in order.
    pub fn join(&self, mut version: impl FnMut(&Change) -> String) -> String {
        let mut text = String::new();
        for hunk in &self.hunks {
            match hunk {
                Hunk::Same(same) => text += same,
                Hunk::Changed(change) => text += &version(change),
            }
        }
        text
    }

    fn of_tokens(base: &[&str], mine: &[&str], theirs: &[&str]) -> Self {
        let mut replacements = replacements(base, mine, true);
        replacements.extend(self::replacements(base, theirs, false));
        replacements.sort_by_key(|replacement| (replacement.old.start, replacement.old.end));
        let tokens = |replacement: &Replacement| {
            &(if replacement.is_mine { mine } else { theirs })[replacement.new.clone()]
        };

        let mut hunks = Vec::new();
        let mut line = 1;
        let mut reached = 0;
        let mut rest = &replacements[..];
        while let Some(first) = rest.first() {
            let mut old = first.old.clone();
            let mut count = 1;
            while let Some(next) = rest.get(count)
                && rest[..count]
                    .iter()
                    .rev()
                    .take(2)
                    .any(|earlier| next.old.start < old.end || is_entangled(earlier, next, tokens))
            {
                old.end = old.end.max(next.old.end);
                count += 1;
            }
            let (group, later) = rest.split_at(count);
            rest = later;

            let version = |is_mine: bool| {
                let mut text = String::new();
                let mut at = old.start;
                for replacement in group.iter().filter(|other| other.is_mine == is_mine) {
                    text.extend(base[at..replacement.old.start].iter().copied());
                    text.extend(tokens(replacement).iter().copied());
                    at = replacement.old.end;
                }
                text + &base[at..old.end].concat()
            };
            let same = base[reached..old.start].concat();
            line += line_end_count(&same);
            hunks.extend((!same.is_empty()).then_some(Hunk::Same(same)));
            let change = Change {
                base: base[old.clone()].concat(),
                mine: version(true),
                theirs: version(false),
                line,
            };
            line += line_end_count(&change.mine);
            hunks.push(Hunk::Changed(change));
            reached = old.end;
        }
        hunks.extend((reached < base.len()).then(|| Hunk::Same(base[reached..].concat())));
        Self { hunks }
    }
}

impl Change {
    /// The version that a merge takes without asking, or `None` in a conflict.
    pub fn side(&self) -> Option<Side> {
        if self.theirs == self.base || self.theirs == self.mine {
            Some(Side::Mine)
        } else {
            (self.mine == self.base).then_some(Side::Theirs)
        }
    }

    /// The text that a choice stands for.
    pub fn text(&self, side: Side) -> String {
        match side {
            Side::Mine => self.mine.clone(),
            Side::Theirs => self.theirs.clone(),
            Side::Both if let Some(merged) = self.merged_by_words() => merged,
            Side::Both => {
                // The last line of a file may have no end of its own.
                let is_open = !self.mine.is_empty() && !self.mine.ends_with(['\n', '\r']);
                let end = usual_line_end(&self.mine).or(usual_line_end(&self.theirs));
                let gap = if is_open && !self.theirs.is_empty() { end.unwrap_or("\n") } else { "" };
                [&self.mine, gap, &self.theirs].concat()
            }
        }
    }

    fn merged_by_words(&self) -> Option<String> {
        // If a side added or removed the last line end, merging would join two lines.
        let ending = |text: &str| text.chars().last().map(|last| matches!(last, '\n' | '\r'));
        let ends_alike =
            [&self.mine, &self.theirs].iter().all(|side| ending(side) == ending(&self.base));
        ends_alike.then(|| Merge::by_words(&self.base, &self.mine, &self.theirs).clean())?
    }

    /// Whether both sides changed it, even if in the same way.
    pub(crate) fn is_shared(&self) -> bool {
        self.mine != self.base && self.theirs != self.base
    }
}

/// The ranges of `old` and of `new` that differ, in order.
pub(crate) fn differences<T: Hash + Ord>(old: &[T], new: &[T]) -> Vec<[Range<usize>; 2]> {
    let deadline = Some(Instant::now() + COMPARISON_TIME);
    let mut differences: Vec<[Range<usize>; 2]> = Vec::new();
    let mut old_end = 0;
    let mut new_end = 0;
    // Only the lengths are used: the position of a deletion in `new` is not always right.
    for operation in similar::capture_diff_slices_deadline(Algorithm::Myers, old, new, deadline) {
        let in_old = old_end..old_end + operation.old_range().len();
        let in_new = new_end..new_end + operation.new_range().len();
        old_end = in_old.end;
        new_end = in_new.end;
        match differences.last_mut() {
            _ if operation.tag() == DiffTag::Equal => {}
            Some([last_old, last_new]) if last_old.end == in_old.start => {
                last_old.end = old_end;
                last_new.end = new_end;
            }
            _ => differences.push([in_old, in_new]),
        }
    }
    differences
}

fn replacements(base: &[&str], side: &[&str], is_mine: bool) -> Vec<Replacement> {
    let replacement = |[old, new]: [Range<usize>; 2]| Replacement { is_mine, old, new };
    differences(base, side).into_iter().map(replacement).collect()
}

/// Whether two replacements that only touch must still be judged together.
fn is_entangled<'a>(
    earlier: &Replacement,
    next: &Replacement,
    tokens: impl Fn(&Replacement) -> &'a [&'a str],
) -> bool {
    if earlier.old.end != next.old.start || earlier.is_mine == next.is_mine {
        return false;
    }
    // Nothing says which of two insertions at one place comes first.
    let is_one_place = earlier.old.is_empty() && next.old.is_empty();
    // If both sides added the same text here, keeping both would give it twice.
    let added: rustc_hash::FxHashSet<_> = tokens(earlier).iter().map(|text| text.trim()).collect();
    let repeats = |text: &&str| !text.trim().is_empty() && added.contains(text.trim());
    // A line that lost its end is the last of its file, and would run into what follows.
    // Words have no ends either, so two that touch are never merged.
    let is_open = |last: &&str| !last.ends_with(['\n', '\r']);
    let runs_on = tokens(earlier).last().is_some_and(is_open) && !next.new.is_empty();
    is_one_place || runs_on || tokens(next).iter().any(repeats)
}

/// The lines of a text, each with its end: LF, CRLF or CR.
fn lines(text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    let mut start = 0;
    for end in line_ends(text) {
        lines.push(&text[start..end]);
        start = end;
    }
    lines.extend((start < text.len()).then(|| &text[start..]));
    lines
}

fn line_ends(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let marks = memchr::memchr2_iter(b'\n', b'\r', bytes);
    marks.filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| at + 1)
}

fn line_end_count(text: &str) -> usize {
    line_ends(text).count()
}

/// The line end of a text that has only one kind.
fn only_line_end(text: &str) -> Option<&'static str> {
    let usual = usual_line_end(text)?;
    let marks = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).count();
    (text.matches(usual).count() * usual.len() == marks).then_some(usual)
}

/// Runs of letters and digits, and every other character alone.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let letters = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let (word, later) = rest.split_at(letters.max(first.len_utf8()));
        words.push(word);
        rest = later;
    }
    words
}
