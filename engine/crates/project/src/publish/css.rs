//! Finds and rewrites the references in CSS.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use recto_xml::css::{Token, tokens};

/// The text with each `url()` and `@import` passed through `replace`, if that changed any.
pub fn rewrite(css: &str, mut replace: impl FnMut(&str) -> Option<String>) -> Option<String> {
    let mut rewritten = String::new();
    let mut copied = 0;
    for (bytes, reference) in references(css) {
        if let Some(new) = replace(&reference).filter(|new| *new != reference) {
            rewritten.extend([&css[copied..bytes.start], &escaped(&new)]);
            copied = bytes.end;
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

/// Each reference, with the bytes that spell it inside its quotes or brackets.
fn references(css: &str) -> Vec<(Range<usize>, String)> {
    let mut found = Vec::new();
    let mut expects_reference = false;
    for (bytes, token) in tokens(css) {
        let spelling = &css[bytes.clone()];
        match &token {
            Token::WhiteSpace(_) | Token::Comment(_) => continue,
            Token::QuotedString(reference) if expects_reference => {
                // The end of the text may stand for the closing quote, or for the bracket below.
                let (quote, rest) = spelling.split_at(1);
                let inside = rest.strip_suffix(quote).unwrap_or(rest);
                found
                    .push((bytes.start + 1..bytes.start + 1 + inside.len(), reference.to_string()));
            }
            Token::UnquotedUrl(reference) => {
                let rest = spelling.split_once('(').map_or("", |(_, rest)| rest.trim_ascii_start());
                let inside = rest.strip_suffix(')').unwrap_or(rest).trim_ascii_end();
                let start = bytes.end - rest.len();
                found.push((start..start + inside.len(), reference.to_string()));
            }
            _ => {}
        }
        expects_reference = match token {
            Token::AtKeyword(name) => name.eq_ignore_ascii_case("import"),
            Token::Function(name) => name.eq_ignore_ascii_case("url"),
            _ => false,
        };
    }
    found
}

/// A spelling of a reference that is right both in quotes and without them.
fn escaped(reference: &str) -> String {
    let spell = |c: char| match c.is_ascii_whitespace() || "\"'()\\".contains(c) {
        true => format!("\\{:x} ", u32::from(c)),
        false => c.to_string(),
    };
    reference.chars().map(spell).collect()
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
    fn escapes_are_read_and_written() {
        let css = r"p { a: url(b\ c); d: myurl(e); f: url('\67') }";
        assert_eq!(
            rewrite(css, |reference| Some(format!("{reference})"))).unwrap(),
            r"p { a: url(b\20 c\29 ); d: myurl(e); f: url('g\29 ') }"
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
            assert_eq!(same, None, "{css}");
            let count = |css: &str| references(css).len();
            let other = rewrite(&css, |_| Some("other".to_owned()));
            assert_eq!(other.map_or(0, |other| count(&other)), count(&css), "{css}");
        }
    }
}
