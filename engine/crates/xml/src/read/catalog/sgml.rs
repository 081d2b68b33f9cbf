//! The catalogs of SGML (OASIS TR 9401): keywords, each followed by its arguments.

use url::Url;

use super::entry::{Entry, Rule, Space};

/// Whether a file starts with a keyword or a comment, as no XML does.
pub fn is_catalog(bytes: &[u8]) -> bool {
    let first = bytes.trim_ascii_start().first();
    first.is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'-')
}

/// The entries that bear on XML.
pub fn entries(text: &str, file: &Url) -> Vec<Entry> {
    let mut base = file.clone();
    let mut words = Words(text);
    let mut entries = Vec::new();
    while let Some(keyword) = words.next() {
        let (space, rule) = match keyword.to_ascii_uppercase().as_str() {
            "PUBLIC" => (Space::Public, Rule::Exact),
            "SYSTEM" => (Space::System, Rule::Exact),
            "DELEGATE" => (Space::Public, Rule::Delegate),
            "CATALOG" => (Space::Uri, Rule::Next),
            "BASE" => {
                base = words.next().and_then(|word| base.join(word).ok()).unwrap_or(base);
                continue;
            }
            "DOCTYPE" | "DTDDECL" | "ENTITY" | "LINKTYPE" | "NOTATION" => {
                words.nth(1);
                continue;
            }
            "DOCUMENT" | "OVERRIDE" | "SGMLDECL" => {
                words.next();
                continue;
            }
            _ => continue,
        };
        let key = if rule == Rule::Next { Some("") } else { words.next() };
        let target = words.next().and_then(|word| base.join(word).ok());
        entries.extend(key.zip(target).map(|(key, target)| Entry::new(space, rule, key, target)));
    }
    entries
}

/// The words and quoted strings of a text, without the comments between `--` and `--`.
struct Words<'a>(&'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut text = self.0.trim_start();
        while let Some(comment) = text.strip_prefix("--") {
            text = comment.split_once("--")?.1.trim_start();
        }
        let (word, rest) = match text.chars().next()? {
            quote @ ('"' | '\'') => text[1..].split_once(quote)?,
            _ => text.split_once(char::is_whitespace).unwrap_or((text, "")),
        };
        self.0 = rest;
        Some(word)
    }
}
