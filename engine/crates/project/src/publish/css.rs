//! Finds and rewrites the references in CSS.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The text with each `url()` and `@import` passed through `replace`, if that changed any.
pub fn rewrite(css: &str, mut replace: impl FnMut(&str) -> Option<String>) -> Option<String> {
    let mut rewritten = String::new();
    let mut copied = 0;
    for range in references(css) {
        if let Some(new) = replace(&css[range.clone()]) {
            rewritten.extend([&css[copied..range.start], &new]);
            copied = range.end;
        }
    }
    (copied > 0).then(|| rewritten + &css[copied..])
}

/// Like [`rewrite`], for a file in any encoding.
pub fn rewrite_file(bytes: &[u8], replace: impl FnMut(&str) -> Option<String>) -> Option<Vec<u8>> {
    if let Some((encoding, length)) = Encoding::for_bom(bytes) {
        let css = rewrite(&encoding.decode_without_bom_handling(&bytes[length..]).0, replace)?;
        return Some(format!("\u{FEFF}{css}").into_bytes());
    }
    let label =
        bytes.strip_prefix(b"@charset \"").and_then(|rest| rest.split(|&b| b == b'"').next());
    // Any bytes survive a round trip through windows-1252.
    let guess = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let encoding = label.and_then(Encoding::for_label).unwrap_or(guess).output_encoding();
    let css = rewrite(&encoding.decode_without_bom_handling(bytes).0, replace)?;
    Some(encoding.encode(&css).0.into_owned())
}

fn references(css: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut at = 0;
    let mut wants_reference = false;
    while let Some(c) = css[at..].chars().next() {
        let rest = &css[at..];
        let starts =
            |word: &str| rest.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
        if starts("/*") {
            at += rest[2..].find("*/").map_or(rest.len(), |end| end + 4);
        } else if c == '"' || c == '\'' {
            let end = at + 1 + string_length(&rest[1..], c);
            found.extend(std::mem::take(&mut wants_reference).then_some(at + 1..end));
            at = css.len().min(end + 1);
        } else if starts("@import") {
            (at, wants_reference) = (at + "@import".len(), true);
        } else if starts("url(") {
            at = css.len() - rest["url(".len()..].trim_start().len();
            wants_reference = css[at..].starts_with(['"', '\'']);
            if !wants_reference {
                let bare = css[at..].split(')').next().unwrap_or_default().trim_end();
                found.push(at..at + bare.len());
                at += bare.len();
            }
        } else {
            wants_reference &= c.is_whitespace();
            at += c.len_utf8();
        }
    }
    found
}

/// The bytes before the closing quote.
fn string_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    let ends = |c: char| {
        let was_escaped = escaped;
        escaped = !was_escaped && c == '\\';
        !was_escaped && (c == quote || c == '\n')
    };
    text.find(ends).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_references_are_rewritten() {
        let css = r#"@import 'a'; /* url(b) */ p { content: "\" url(c)"; x: URL( d ), url("e") }"#;
        assert_eq!(
            rewrite(css, |reference| Some(reference.to_uppercase())).unwrap(),
            r#"@import 'A'; /* url(b) */ p { content: "\" url(c)"; x: URL( D ), url("E") }"#
        );
    }

    #[test]
    fn a_file_keeps_its_encoding() {
        let rewritten = rewrite_file(b"/* \xE9 */ url(a)", |_| Some("b".into()));
        assert_eq!(rewritten.unwrap(), b"/* \xE9 */ url(b)");
    }

    #[test]
    fn any_text_is_scanned_to_its_end() {
        let pieces = ["url(", "@import", "/*", "*/", "\"", "'", "\\", ")", " ", "é", "\n"];
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let css: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let same = rewrite(&css, |reference| Some(reference.to_owned()));
            assert!(same.is_none_or(|same| same == css), "{css}");
        }
    }
}
