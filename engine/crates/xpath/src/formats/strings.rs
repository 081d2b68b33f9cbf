//! The EXSLT string functions, as libxslt has them.

use std::ops::Range;

use percent_encoding::percent_decode_str;

/// The longest string that [`padding`] makes, in characters.
pub const MAX_PADDING: usize = 100_000;

/// A stretch of the result of [`replace_pieces`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// These bytes of the input.
    Kept(Range<usize>),
    /// The replacement for the search string with this index.
    Replaced(usize),
}

/// `str:tokenize`: the byte ranges between any of the delimiters, or with none, of each character.
pub fn tokenize(text: &str, delimiters: &str) -> Vec<Range<usize>> {
    if delimiters.is_empty() {
        return text.char_indices().map(|(at, c)| at..at + c.len_utf8()).collect();
    }
    let found = text.match_indices(|c| delimiters.contains(c));
    between(text, found.map(|(at, delimiter)| at..at + delimiter.len()))
}

/// `str:split`: the byte ranges between uses of the pattern, whose ASCII case libxslt ignores.
pub fn split(text: &str, pattern: &str) -> Vec<Range<usize>> {
    if pattern.is_empty() {
        return tokenize(text, "");
    }
    let folded = text.to_ascii_lowercase();
    let pattern = pattern.to_ascii_lowercase();
    between(text, folded.match_indices(&pattern).map(|(at, _)| at..at + pattern.len()))
}

/// `str:padding`: `length` characters of `pattern` repeated, or of spaces if it is empty.
pub fn padding(length: f64, pattern: &str) -> String {
    let pattern = if pattern.is_empty() { " " } else { pattern };
    pattern.chars().cycle().take((length as usize).min(MAX_PADDING)).collect()
}

/// `str:align`: `text` laid over `padding`. An unknown alignment means `left`.
pub fn align(text: &str, padding: &str, alignment: &str) -> String {
    let length = text.chars().count();
    let width = padding.chars().count();
    let before = match alignment {
        "right" => width.saturating_sub(length),
        "center" => width.saturating_sub(length) / 2,
        _ => 0,
    };
    let after = padding.chars().skip(before + length);
    padding.chars().take(before).chain(text.chars()).chain(after).take(width).collect()
}

/// `str:replace`. A search string with no replacement is deleted.
pub fn replace(text: &str, searches: &[&str], replacements: &[&str]) -> String {
    let spell = |piece| match piece {
        Piece::Kept(range) => &text[range],
        Piece::Replaced(index) => replacements.get(index).copied().unwrap_or(""),
    };
    replace_pieces(text, searches).into_iter().map(spell).collect()
}

/// What `str:replace` keeps and what it replaces. At each place the longest search string wins,
/// and an empty one matches between any two characters that are kept.
pub fn replace_pieces(text: &str, searches: &[&str]) -> Vec<Piece> {
    let empty = searches.iter().position(|search| search.is_empty());
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let matching =
            searches.iter().enumerate().rev().filter(|(_, s)| text[at..].starts_with(*s));
        let (index, length) = match matching.max_by_key(|(_, search)| search.len()) {
            Some((index, search)) if !search.is_empty() => (Some(index), search.len()),
            _ => (empty.filter(|_| start < at), 0),
        };
        if let Some(index) = index {
            pieces.extend((start < at).then_some(Piece::Kept(start..at)));
            pieces.push(Piece::Replaced(index));
            start = at + length;
        }
        at += if length == 0 { c.len_utf8() } else { length };
    }
    pieces.extend((start < at).then_some(Piece::Kept(start..at)));
    pieces
}

/// `str:encode-uri`. The only encoding is UTF-8; any other gives an empty string.
/// Like libxslt, it never escapes `@`.
pub fn encode_uri(text: &str, escape_reserved: bool, encoding: Option<&str>) -> String {
    let mut encoded = String::new();
    for byte in text.bytes().filter(|_| is_utf8(encoding)) {
        let reserved = b";/?:&=+$,[]".contains(&byte);
        if byte.is_ascii_alphanumeric()
            || b"-_.!~*'()@".contains(&byte)
            || reserved && !escape_reserved
        {
            encoded.push(char::from(byte));
        } else {
            encoded += percent_encoding::percent_encode_byte(byte);
        }
    }
    encoded
}

/// `str:decode-uri`. Anything but UTF-8 gives an empty string.
pub fn decode_uri(text: &str, encoding: Option<&str>) -> String {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|_| is_utf8(encoding));
    decoded.unwrap_or_default().into_owned()
}

fn is_utf8(encoding: Option<&str>) -> bool {
    encoding.is_none_or(|name| name.eq_ignore_ascii_case("UTF-8"))
}

/// The stretches of `text` between the gaps, less the empty ones.
fn between(text: &str, gaps: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut start = 0;
    gaps.chain(std::iter::once(text.len()..text.len()))
        .map(|gap| std::mem::replace(&mut start, gap.end)..gap.start)
        .filter(|range| !range.is_empty())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_are_never_empty() {
        assert_eq!(tokenize(" é-b  c", " -"), [1..3, 4..5, 7..8]);
        assert_eq!(tokenize("éb", ""), [0..2, 2..3]);
        assert_eq!(split("a, b, , c", ", "), [0..1, 3..4, 8..9]);
    }

    #[test]
    fn padding_and_alignment_count_characters() {
        assert_eq!(padding(5.0, "äb"), "äbäbä");
        assert_eq!(padding(f64::NAN, "x"), "");
        assert_eq!(align("é", "1234", "center"), "1é34");
        assert_eq!(align("abc", "12", "right"), "ab");
    }

    #[test]
    fn the_longest_search_string_wins() {
        assert_eq!(replace("abcab", &["a", "abc", "b"], &["1", "2"]), "21");
        assert_eq!(replace("abc", &[""], &["-"]), "a-b-c");
    }

    #[test]
    fn uris() {
        assert_eq!(encode_uri("a b/é", false, None), "a%20b/%C3%A9");
        assert_eq!(encode_uri("a/b@", true, Some("UTF-8")), "a%2Fb@");
        assert_eq!(decode_uri("a%20%C3%A9", None), "a é");
        assert_eq!(decode_uri("%E9", None), "");
    }
}
