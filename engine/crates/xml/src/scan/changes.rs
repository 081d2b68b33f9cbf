//! Finds where a text that is being typed has changed.

use std::ops::Range;

/// Compared at once, which is many times faster than byte by byte.
const BLOCK: usize = 256;

/// What is left of two texts without their common start and their common end.
pub fn changed_ranges(old: &str, new: &str) -> (Range<usize>, Range<usize>) {
    let [a, b] = [old, new].map(str::as_bytes);
    let blocks = a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK));
    let same = blocks.take_while(|(a, b)| a == b).count() * BLOCK;
    let rest = a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count();
    let start = old.floor_char_boundary(same + rest);

    let [a, b] = [&a[start..], &b[start..]];
    let blocks = a.rchunks_exact(BLOCK).zip(b.rchunks_exact(BLOCK));
    let same = blocks.take_while(|(a, b)| a == b).count() * BLOCK;
    let bytes = a[..a.len() - same].iter().rev().zip(b[..b.len() - same].iter().rev());
    let rest = bytes.take_while(|(a, b)| a == b).count();
    let end = old.ceil_char_boundary(old.len() - same - rest);
    (start..end, start..new.len() - (old.len() - end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranges_are_whole_characters_and_do_not_overlap() {
        assert_eq!(changed_ranges("aéb", "aèb"), (1..3, 1..3));
        assert_eq!(changed_ranges("aéb", "aĩb"), (1..3, 1..3));
        let long = "a".repeat(600);
        assert_eq!(changed_ranges(&long, &"a".repeat(601)), (600..600, 600..601));
        assert_eq!(
            changed_ranges(&format!("{long}x{long}"), &long.repeat(2)),
            (600..601, 600..600)
        );
    }
}
