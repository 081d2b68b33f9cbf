//! Cuts a text into pieces, with roxmltree as the parser.
//!
//! roxmltree would expand references and resolve namespaces without knowing the DTD or the files
//! around this one. So it is given a copy of equal length in which both are masked. It checks the
//! markup and says where each node lies, and the spellings are then taken from the real text.

use std::ops::Range;

use recto_tree::{Fix, code};
use roxmltree::NodeType;

use super::lexical::{Escape, attributes, escape, leading_name, tag_length, tag_name};
use super::places::Fault;
use super::prolog::{BAD_COMMENT, check_comment_or_instruction, sgml};
use super::syntax::{Kind, PieceId, Span, Syntax};
use crate::limits;
use crate::scan::scan;

/// The name of the element that holds a fragment while it is parsed.
const WRAPPER: &str = "_-";

/// What is known of a text before it is parsed.
#[derive(Clone, Default)]
pub(crate) struct Prolog {
    /// Whether it must have exactly one element at the top, and no text there.
    pub is_document: bool,
    /// The length of its XML or text declaration.
    pub declaration: usize,
    pub doctype: Option<Range<usize>>,
}

/// Appends the pieces of the text in `span` to `top`. Faults count from the start of `span`.
pub(crate) fn parse(
    syntax: &mut Syntax,
    span: Span,
    head: &Prolog,
    top: PieceId,
) -> Result<(), Fault> {
    let text = syntax.text(span);
    if head.is_document && text.trim_ascii().is_empty() {
        return Err(Fault::syntax(0, "the file is empty; an XML document needs a root element"));
    }
    if let Some(at) = crowded_tag(text) {
        let message = format!("the element has more than {} attributes", limits::ATTRIBUTES);
        return Err(Fault::limit(at, message));
    }
    let (masked, skipped) = mask(text, head);
    let parsed = roxmltree::Document::parse(&masked)
        .map_err(|error| explain(&error, text, &masked, skipped))?;
    let mut builder =
        PieceBuilder { syntax, span, done: head.declaration, is_document: head.is_document };
    if head.declaration > 0 {
        builder.syntax.append(top, Kind::Hidden, span.part(0..head.declaration));
    }
    let container = if head.is_document { parsed.root() } else { parsed.root_element() };
    let mut open = vec![(top, span.len())];
    for node in container.descendants().skip(1) {
        let kind = match node.node_type() {
            NodeType::Element => Kind::Element,
            NodeType::Comment => Kind::Comment,
            NodeType::PI => Kind::Instruction,
            NodeType::Root | NodeType::Text => continue,
        };
        let range = node.range().start - skipped..node.range().end - skipped;
        while let Some((piece, end)) = open.pop_if(|(_, end)| *end <= range.start) {
            builder.close(piece, end)?;
        }
        if open.len() > limits::NESTING {
            return Err(too_deep(range.start));
        }
        let parent = open.last().map_or(top, |&(piece, _)| piece);
        let piece = builder.node(parent, kind, range.clone())?;
        if builder.done < range.end {
            open.push((piece, range.end));
        }
    }
    for &(piece, end) in open[1..].iter().rev() {
        builder.close(piece, end)?;
    }
    builder.between(top, span.len())
}

pub(crate) fn too_deep(at: usize) -> Fault {
    Fault::limit(at, format!("elements are nested more than {} deep", limits::NESTING))
}

struct PieceBuilder<'a> {
    syntax: &'a mut Syntax,
    span: Span,
    /// How much of the text has become pieces.
    done: usize,
    is_document: bool,
}

impl PieceBuilder<'_> {
    fn node(&mut self, parent: PieceId, kind: Kind, range: Range<usize>) -> Result<PieceId, Fault> {
        self.between(parent, range.start)?;
        let length = match kind {
            Kind::Element => tag_length(self.rest(range.end)),
            Kind::Instruction => {
                check_comment_or_instruction(self.rest(range.end))
                    .map_err(|fault| fault.shifted(range.start))?;
                range.len()
            }
            _ => range.len(),
        };
        Ok(self.take(parent, kind, length))
    }

    fn close(&mut self, element: PieceId, end: usize) -> Result<(), Fault> {
        let start = self.done + memchr::memrchr(b'<', self.rest(end).as_bytes()).unwrap_or(0);
        self.between(element, start)?;
        self.syntax[element].end_tag = self.span.part(start..end);
        self.done = end;
        // The mask makes a colon and a full stop alike.
        let opened = tag_name(self.syntax.spelling(element));
        let closed = tag_name(self.syntax.text(self.syntax[element].end_tag));
        if opened == closed { Ok(()) } else { Err(mismatch(start, opened, closed)) }
    }

    /// Cuts what lies between two pieces of markup: text, references and CDATA sections.
    fn between(&mut self, parent: PieceId, end: usize) -> Result<(), Fault> {
        while self.done < end {
            let rest = self.rest(end);
            if self.is_document && self.syntax[parent].kind == Kind::Top {
                self.take(parent, Kind::Hidden, end - self.done);
            } else if let Some(section) = rest.strip_prefix("<![CDATA[") {
                let length = section.find("]]>").unwrap_or(section.len());
                self.done += "<![CDATA[".len();
                self.take(parent, Kind::Cdata, length);
                self.done += "]]>".len();
            } else {
                let (kind, length) =
                    leading_text(rest).map_err(|fault| fault.shifted(self.done))?;
                self.take(parent, kind, length);
            }
        }
        Ok(())
    }

    fn rest(&self, end: usize) -> &str {
        self.syntax.text(self.span.part(self.done..end))
    }

    fn take(&mut self, parent: PieceId, kind: Kind, length: usize) -> PieceId {
        self.done += length;
        self.syntax.append(parent, kind, self.span.part(self.done - length..self.done))
    }
}

/// The first tag with too many attributes, each of which roxmltree would compare with each other.
fn crowded_tag(text: &str) -> Option<usize> {
    // Such a tag is a long stretch with no `<` in it, so most of the text can be hopped over.
    const SHORTEST: usize = limits::ATTRIBUTES * " a=''".len();
    let bytes = text.as_bytes();
    let mut at = text.find('<')?;
    loop {
        if let Some(next) = memchr::memrchr(b'<', bytes.get(at + 1..at + SHORTEST)?) {
            at += 1 + next;
            continue;
        }
        let end = text[at + 1..].find('<').map_or(text.len(), |next| at + 1 + next);
        let tag = &text[at..at + tag_length(&text[at..end])];
        if !leading_name(&tag[1..]).is_empty() && attributes(tag).count() > limits::ATTRIBUTES {
            return Some(at);
        }
        at = end;
    }
}

/// The reference or the character data that `text` starts with.
fn leading_text(text: &str) -> Result<(Kind, usize), Fault> {
    for at in memchr::memchr2_iter(b'&', b'<', text.as_bytes()) {
        if text.as_bytes()[at] == b'<' {
            return Ok((Kind::Chars, at.max(1)));
        }
        match escape(text, at)? {
            (Escape::Char(_), _) => {}
            (Escape::Entity(_), length) if at == 0 => return Ok((Kind::Reference, length)),
            (Escape::Entity(_), _) => return Ok((Kind::Chars, at)),
        }
    }
    Ok((Kind::Chars, text.len()))
}

/// The text as roxmltree should see it, and the number of bytes added in front.
fn mask(text: &str, head: &Prolog) -> (String, usize) {
    let (open, close) = match head.is_document {
        true => (String::new(), String::new()),
        false => (format!("<{WRAPPER}>"), format!("</{WRAPPER}>")),
    };
    let mut masked = Vec::with_capacity(open.len() + text.len() + close.len());
    masked.extend(open.bytes());
    masked.extend(text.bytes().map(|byte| match byte {
        b'&' => b'$',
        b':' => b'.',
        b'\r' => b' ',
        other => other,
    }));
    let body = &mut masked[open.len()..];
    for at in memchr::memmem::find_iter(text.as_bytes(), "xmlns") {
        body[at] = b'_';
    }
    body[..head.declaration].fill(b' ');
    body[head.doctype.clone().unwrap_or_default()].fill(b' ');
    masked.extend(close.bytes());
    (String::from_utf8(masked).unwrap_or_default(), open.len())
}

/// Says what roxmltree found in an author's words, and in terms of the real text.
fn explain(error: &roxmltree::Error, text: &str, masked: &str, skipped: usize) -> Fault {
    use roxmltree::Error as E;
    let position = error.pos();
    let line: usize =
        masked.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column: usize =
        masked[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
    let mut at = text.floor_char_boundary((line + column).saturating_sub(skipped));
    let body = masked.get(skipped..skipped + at).unwrap_or_default();
    let unmasked = |name: &str| {
        let start = body.rfind(&format!("<{name}"));
        start.map_or(name.to_string(), |start| text[start + 1..][..name.len()].to_string())
    };
    let found = text[at..].chars().next().map_or("the end".to_string(), |c| format!("{c:?}"));
    let message = match error {
        E::UnexpectedCloseTag(expected, actual, _) => {
            let written = leading_name(text[at..].trim_start_matches(['<', '/']));
            let opened = unmasked(expected);
            let message = match (expected == WRAPPER, actual == WRAPPER) {
                (true, _) => format!("</{written}> closes an element that was never opened"),
                (_, true) => format!("<{opened}> is never closed"),
                _ if lacks_end_tag(&text[..at], written) => {
                    let fix = Fix::new("</", format!("</{opened}></"));
                    let fix = fix.titled(format!("add </{opened}> before it"));
                    return mismatch(at, &opened, written).with_fix(Some(fix));
                }
                _ => return mismatch(at, &opened, written),
            };
            return Fault::syntax(at, message).with_code(code::END_TAG);
        }
        E::UnclosedRootNode | E::UnexpectedEndOfStream => {
            at = text.len();
            "the text ends before its tags and elements are closed".to_string()
        }
        E::NoRootNode => "there is no root element".to_string(),
        E::DtdDetected => "there is more than one DOCTYPE".to_string(),
        E::DuplicatedAttribute(..) => return repeated_attribute(at, leading_name(&text[at..])),
        E::UnexpectedDeclaration(_) => {
            "the XML declaration must be the very first thing in the file".to_string()
        }
        E::InvalidName(_) if text[..at].ends_with("</") && text[at..].starts_with('>') => {
            return sgml(at - 2, "the end tag has no name");
        }
        E::InvalidChar2("a quote", ..) => {
            "XML needs quotes around an attribute's value".to_string()
        }
        E::InvalidName(_) => {
            format!("expected a name but found {found}; in text, write \"<\" as \"&lt;\"")
        }
        E::NonXmlChar(c, _) => format!("XML does not allow the character U+{:04X}", u32::from(*c)),
        E::InvalidChar(b'"' | b'\'', b'<', _) | E::InvalidAttributeValue(_) => {
            "an attribute value lacks its closing quote, or has a \"<\" in it".to_string()
        }
        E::InvalidChar(expected, ..) => {
            format!("expected {:?} but found {found}", char::from(*expected))
        }
        E::InvalidChar2(expected, ..) => format!("expected {expected} but found {found}"),
        E::InvalidString(expected, _) => format!("expected \"{expected}\" but found {found}"),
        E::InvalidComment(_) => BAD_COMMENT.to_string(),
        E::InvalidCharacterData(_) => "in text, \"]]>\" must be written \"]]&gt;\"".to_string(),
        E::UnknownToken(_) if text[at..].starts_with("<!DOCTYPE") => {
            "a DOCTYPE belongs only before the root element, never in an entity's file".to_string()
        }
        E::UnknownToken(_) if text[at..].starts_with("<!") => {
            "\"<!\" must start a comment or a CDATA section".to_string()
        }
        E::UnknownToken(_) => {
            "only comments and instructions may lie outside the root element".to_string()
        }
        other => other.to_string(),
    };
    Fault::syntax(at, message)
}

pub(crate) fn repeated_attribute(at: usize, name: &str) -> Fault {
    Fault::syntax(at, format!("the attribute \"{name}\" is given twice"))
        .with_code(code::REPEATED_ATTRIBUTE)
}

fn mismatch(at: usize, opened: &str, closed: &str) -> Fault {
    // `ul` and `ol`, or `sect1` and `sect2`, are different elements and no slip for each other.
    let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect::<String>();
    let may_be_slip =
        opened.eq_ignore_ascii_case(closed) || opened.len() > 3 && digits(opened) == digits(closed);
    let fix = Fix::of_spelling(closed, [opened]).filter(|_| may_be_slip);
    Fault::syntax(at, format!("expected </{opened}> but found </{closed}>"))
        .with_code(code::END_TAG)
        .with_fix(fix)
}

/// Whether the end tag `closed`, which comes after `before`, closes the parent of an element that
/// holds only text. With child elements there would be no telling where the lost end tag belongs.
fn lacks_end_tag(before: &str, closed: &str) -> bool {
    let elements = scan(before);
    let Some(last) = elements.last() else { return false };
    let is_open = last.content.end == before.len() && !before[..last.content.start].ends_with("/>");
    is_open && last.parent.is_some_and(|parent| before[elements[parent].name.clone()] == *closed)
}
