//! Finds the name that a misspelt one was meant to be.

/// The candidate that `wrong` is most likely a slip for.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Two slips would turn almost any short name into another.
    let allowed = (wrong.len() / 3).clamp(1, 2);
    let is_as_long = |candidate: &&str| candidate.len().abs_diff(wrong.len()) <= allowed;
    let similar = candidates.into_iter().filter(is_as_long);
    let (slips, best) = similar.map(|candidate| (distance(wrong, candidate), candidate)).min()?;
    (slips <= allowed).then_some(best)
}

/// How many bytes must be added, dropped, replaced or swapped with their neighbour to make `a` into
/// `b`, regardless of case. This is the optimal string alignment distance.
fn distance(a: &str, b: &str) -> usize {
    let a = a.to_ascii_lowercase().into_bytes();
    let b = b.to_ascii_lowercase().into_bytes();
    // The row for `i` holds the distance from `a[..=i]` to each prefix of `b`.
    let mut before_last: Vec<usize> = Vec::new();
    let mut last: Vec<usize> = (0..=b.len()).collect();
    let mut row: Vec<usize> = Vec::new();
    for i in 0..a.len() {
        row.clear();
        row.push(i + 1);
        for j in 0..b.len() {
            let replaced = last[j] + usize::from(a[i] != b[j]);
            let mut least = replaced.min(last[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                least = least.min(before_last[j - 1] + 1);
            }
            row.push(least);
        }
        // The three rows take turns, since a missing ID is compared with every ID of a book.
        std::mem::swap(&mut before_last, &mut last);
        std::mem::swap(&mut last, &mut row);
    }
    last[b.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn a_slip_finds_its_name_and_another_word_does_not() {
        let known = ["para", "title", "itemizedlist"];
        for (wrong, right) in
            [("titel", "title"), ("PARA", "para"), ("itemisedlst", "itemizedlist")]
        {
            assert_eq!(nearest(wrong, known), Some(right));
        }
        assert_eq!(nearest("table", known), None);
        assert_eq!(nearest("", known), None);
    }
}
