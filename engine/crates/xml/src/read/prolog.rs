//! Finds the XML declaration and the DOCTYPE at the start of a file.

use std::ops::Range;

use super::lexical::{attributes, leading_name, skip_space};
use super::places::Fault;
use recto_tree::ErrorKind;
use recto_tree::{is_ncname, is_space};

pub(crate) const BAD_COMMENT: &str = "a comment cannot contain \"--\" or end with \"-\"";

/// The length of the XML or text declaration, which is 0 if there is none.
pub(crate) fn declaration_length(text: &str) -> Result<usize, Fault> {
    if !is_declaration(text) {
        let rest = skip_space(text);
        if is_declaration(rest) {
            let message = "the XML declaration must be the very first thing in the file; \
                           remove the blank lines or spaces before it";
            return Err(Fault::syntax(text.len() - rest.len(), message));
        }
        return Ok(0);
    }
    let end = text.find('>').filter(|&end| text[..end].ends_with('?'));
    let end = end.ok_or_else(|| Fault::syntax(0, "the XML declaration must end with \"?>\""))?;
    let mut read = "<?xml".len();
    for attribute in attributes(&text[..end]) {
        let value = &text[attribute.value.clone()];
        let is_minor = |minor: &str| minor.bytes().all(|byte| byte.is_ascii_digit());
        let wrong = |wanted| Fault::syntax(attribute.start, format!("expected {wanted}"));
        match attribute.name {
            "version" if !value.strip_prefix("1.").is_some_and(is_minor) => {
                return Err(wrong("version=\"1.0\""));
            }
            "standalone" if !["yes", "no"].contains(&value) => {
                return Err(wrong("standalone=\"yes\" or \"no\""));
            }
            "version" | "encoding" | "standalone" => {}
            _ => break,
        }
        read = attribute.value.end + 1;
    }
    match skip_space(&text[read..end]) {
        "?" => Ok(end + 1),
        rest => Err(Fault::syntax(
            end - rest.len(),
            "the XML declaration takes only version, encoding and standalone, with quoted values",
        )),
    }
}

/// What XML forbids in a declaration that [`declaration_length`] has accepted. That of a document
/// needs a version, and that of an entity an encoding.
pub(crate) fn declaration_flaw(declaration: &str, is_document: bool) -> Option<Fault> {
    const ORDER: [&str; 3] = ["version", "encoding", "standalone"];
    if declaration.is_empty() {
        return None;
    }
    let mut expected = ORDER.iter();
    for attribute in attributes(declaration) {
        let name = attribute.name;
        let value = &declaration[attribute.value];
        let is_encoding_name = || {
            value.starts_with(|c: char| c.is_ascii_alphabetic())
                && value.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        };
        let message = if !declaration[..attribute.start].ends_with(is_space) {
            format!("a space must come before {name}")
        } else if !expected.any(|&next| next == name) {
            "the XML declaration has version, encoding and standalone once, in that order".into()
        } else if name == "standalone" && !is_document {
            "only a document can say standalone, not an entity's file".into()
        } else if name == "encoding" && !is_encoding_name() {
            format!("\"{value}\" is not the name of an encoding")
        } else {
            continue;
        };
        return Some(Fault::flaw(attribute.start, &message));
    }
    let (needed, message) = match is_document {
        true => ("version", "the XML declaration needs version=\"1.0\""),
        false => ("encoding", "in an entity's file the XML declaration needs an encoding"),
    };
    declared(declaration, needed).is_none().then(|| Fault::flaw(0, message))
}

/// The offset and the text of the declaration's `version`, `encoding` or `standalone`.
pub(crate) fn declared<'a>(text: &'a str, name: &str) -> Option<(usize, &'a str)> {
    let declaration = &text[..is_declaration(text).then(|| text.find("?>"))??];
    let value = attributes(declaration).find(|attribute| attribute.name == name)?.value;
    Some((value.start, &text[value]))
}

/// Where the DOCTYPE is, looking from `start`, the end of the declaration.
pub(crate) fn doctype(text: &str, start: usize) -> Result<Option<Range<usize>>, Fault> {
    let mut rest = skip_space(&text[start..]);
    while let Some(length) = comment_or_instruction(rest) {
        rest = skip_space(&rest[length..]);
    }
    let start = text.len() - rest.len();
    match rest.get(.."<!DOCTYPE".len()) {
        Some("<!DOCTYPE") => {}
        Some(keyword) if keyword.eq_ignore_ascii_case("<!DOCTYPE") => {
            return Err(sgml(start, "XML spells DOCTYPE in capitals"));
        }
        _ => return Ok(None),
    }
    let length = doctype_length(rest).ok_or_else(|| {
        Fault::syntax(
            start,
            "the DOCTYPE is never closed; look for a missing quote, \"]\" or \">\"",
        )
    })?;
    Ok(Some(start..start + length))
}

/// The fault of a file that shows the given sign of being SGML.
pub(crate) fn sgml(at: usize, sign: &str) -> Fault {
    let advice = "convert it first, for example with osx";
    Fault::syntax(at, format!("this looks like SGML, not XML ({sign}); {advice}"))
}

/// A fault in the markup, told as a sign of SGML if the DOCTYPE names a DocBook for SGML.
pub(crate) fn blame_sgml(fault: Fault, public_id: Option<&str>) -> Fault {
    let is_sgml = public_id.is_some_and(|id| id.contains("//DTD DocBook V"));
    let message = fault.error.message();
    if is_sgml && fault.error.kind() == ErrorKind::Syntax && !message.contains("SGML") {
        sgml(fault.at, message)
    } else {
        fault
    }
}

/// The length of the whole comment or processing instruction that `text` starts with.
pub(crate) fn comment_or_instruction(text: &str) -> Option<usize> {
    let (open, close) = match text.as_bytes() {
        [b'<', b'!', b'-', b'-', ..] => ("<!--", "-->"),
        [b'<', b'?', ..] => ("<?", "?>"),
        _ => return None,
    };
    let body = &text.as_bytes()[open.len()..];
    let end =
        memchr::memchr_iter(b'>', body).find(|&at| body[..=at].ends_with(close.as_bytes()))?;
    Some(open.len() + end + 1)
}

/// Checks the inside of what [`comment_or_instruction`] has measured.
pub(crate) fn check_comment_or_instruction(whole: &str) -> Result<(), Fault> {
    if let Some(comment) = whole.strip_prefix("<!--") {
        return match memchr::memmem::find(&comment.as_bytes()[..comment.len() - 2], b"--") {
            Some(at) => Err(Fault::syntax(at + "<!--".len(), BAD_COMMENT)),
            None => Ok(()),
        };
    }
    let (target, rest) = whole[2..].split_at(leading_name(&whole[2..]).len());
    if is_ncname(target) && (rest == "?>" || rest.starts_with(is_space)) {
        return Ok(());
    }
    Err(Fault::syntax(2, "an instruction starts with a name that has no colon, then a space"))
}

fn is_declaration(text: &str) -> bool {
    text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(is_space))
}

fn doctype_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 1;
    let mut brackets = 0;
    loop {
        match *bytes.get(at)? {
            quote @ (b'"' | b'\'') => at += memchr::memchr(quote, &bytes[at + 1..])? + 1,
            b'<' if bytes[at..].starts_with(b"<!--") || bytes[at..].starts_with(b"<?") => {
                at += comment_or_instruction(&text[at..])? - 1;
            }
            b'[' => brackets += 1,
            b']' => brackets -= 1,
            b'>' if brackets <= 0 => return Some(at + 1),
            _ => {}
        }
        at += 1;
    }
}
