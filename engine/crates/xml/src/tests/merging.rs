//! The three-way merge of texts.

use super::for_seeds;
use crate::{Merge, Side};

/// Each letter stands for a line.
fn lines(letters: &str) -> String {
    letters.chars().flat_map(|letter| [letter, '\n']).collect()
}

fn merge(base: &str, mine: &str, theirs: &str) -> Merge {
    Merge::of(&lines(base), &lines(mine), &lines(theirs))
}

#[test]
fn changes_on_different_lines_merge_even_if_they_are_neighbours() {
    for (mine, theirs, merged) in [
        ("Abcd", "abcD", "AbcD"),
        ("aBcd", "abCd", "aBCd"),
        ("abxcd", "abCd", "abxCd"),
        ("acd", "abd", "ad"),
        ("aBcd", "aBcD", "aBcD"),
        ("xabcd", "abcdy", "xabcdy"),
        ("", "abcd", ""),
    ] {
        assert_eq!(merge("abcd", mine, theirs).clean(), Some(lines(merged)), "{mine} {theirs}");
        assert_eq!(merge("abcd", theirs, mine).clean(), Some(lines(merged)), "{theirs} {mine}");
    }
}

#[test]
fn changes_to_one_line_or_at_one_place_conflict() {
    for (mine, theirs) in [("aXcd", "aYcd"), ("aXcd", "acd"), ("axbcd", "aybcd"), ("abxcd", "ad")] {
        assert_eq!(merge("abcd", mine, theirs).conflicts().count(), 1, "{mine} {theirs}");
    }
    // Taking both would repeat the line that both added.
    assert_eq!(merge("abcd", "abxcd", "abxCd").clean(), None);
}

#[test]
fn each_conflict_is_chosen_by_itself() {
    let merge = merge("abcdefg", "Abcd1fG", "aBCd2f3");
    let at: Vec<_> = merge.conflicts().map(|conflict| conflict.line).collect();
    assert_eq!(at, [5, 7]);
    let text = merge.text(|conflict| if conflict.line == 5 { Side::Both } else { Side::Theirs });
    assert_eq!(text, lines("ABCd12f3"));
}

#[test]
fn a_change_of_line_ends_is_no_conflict() {
    for end in ["\r\n", "\r"] {
        let theirs = lines("abC").replace('\n', end);
        let merged = Merge::of(&lines("abc"), &lines("Axbc"), &theirs).clean();
        assert_eq!(merged, Some(lines("AxbC").replace('\n', end)));
    }
}

#[test]
fn a_last_line_without_an_end_never_runs_into_another() {
    assert_eq!(Merge::of("a\nb", "A\nb", "a\nB").clean().unwrap(), "A\nB");
    let merge = Merge::of("a\nb\n", "a\nb", "a\nb\nc\n");
    assert_eq!(merge.text(|_| Side::Both), "a\nb\nb\nc\n");
}

#[test]
fn words_of_one_line_merge() {
    let merge = Merge::by_words("the red fig", "the ripe red fig", "the red date");
    assert_eq!(merge.clean().unwrap(), "the ripe red date");
    let merge = Merge::of("the red fig\n", "the ripe red fig\n", "the red date\n");
    assert_eq!((merge.clean(), merge.text(|_| Side::Both)), (None, "the ripe red date\n".into()));
}

#[test]
fn the_hunks_give_back_all_three_texts() {
    for_seeds(2000, |rng| {
        let mut text =
            || lines(&(0..rng.usize(..9)).map(|_| rng.char('a'..'e')).collect::<String>());
        let [base, mine, theirs] = [text(), text(), text()];
        let merge = Merge::of(&base, &mine, &theirs);
        assert_eq!(merge.join(|change| change.base.clone()), base);
        assert_eq!(merge.join(|change| change.mine.clone()), mine);
        assert_eq!(merge.join(|change| change.theirs.clone()), theirs);
        assert_eq!(Merge::of(&base, &mine, &base).clean().unwrap(), mine);
        assert_eq!(Merge::of(&base, &theirs, &theirs).clean().unwrap(), theirs);
    });
}
