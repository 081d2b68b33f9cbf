//! Finds a diagnostic's span and fix in the text of its file.

use std::ops::Range;

use recto_tree::{Diagnostic, ErrorKind, Location, Subject, is_space};
use recto_xml::scan::{self, is_qname_char};

/// A [`Diagnostic`] laid over the text of its file: which bytes to mark, and which to replace.
///
/// ```
/// use recto_engine::{Excerpt, Loader, Stylesheet};
///
/// let text = r#"<page xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
///   <xsl:value-of selct="title"/>
/// </page>"#;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("page.xsl");
/// std::fs::write(&path, text)?;
/// let loader = Loader::new();
/// let url = loader.resolve(path.to_str().unwrap(), None)?;
/// let error = Stylesheet::load(&url, &loader).err().unwrap();
/// assert_eq!(error.diagnostic().code.as_str(), "XTSE0010");
///
/// let excerpt = Excerpt::new(error.diagnostic(), text).unwrap();
/// assert_eq!(&text[excerpt.range()], "selct");
/// assert!(excerpt.fixed().unwrap().contains(r#"<xsl:value-of select="title"/>"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Excerpt<'a> {
    text: &'a str,
    range: Range<usize>,
    /// What the fix puts in place of `range`, if the text there is what it expects.
    replacement: Option<&'a str>,
}

impl<'a> Excerpt<'a> {
    /// `text` is the whole file that the diagnostic's location names. Gives `None` if the
    /// diagnostic has no location, or the text has no such place.
    pub fn new(diagnostic: &'a Diagnostic, text: &'a str) -> Option<Self> {
        let mut start = offset_of(diagnostic.location()?, text)?;
        // A text node starts right after the tag before it, but its first word is what is wrong.
        if diagnostic.kind != ErrorKind::Syntax {
            start = text.len() - text[start..].trim_start_matches(is_space).len();
        }
        let rest = &text[start..];
        let part = find_subject(&diagnostic.span.subject, rest);
        // A subject that is not found is in an entity, or is computed. A fix cannot reach it.
        let fix = diagnostic.fix.as_ref().filter(|_| part.is_some());
        let range = shifted(part.unwrap_or_else(|| 0..markup_length(rest)), start);
        let fixable = fix.and_then(|fix| {
            let at = range.start + text[range.clone()].find(&fix.wrong)?;
            let range = at..at + fix.wrong.len();
            Some(Self { text, range, replacement: Some(fix.right.as_str()) })
        });
        fixable.or(Some(Self { text, range, replacement: None }))
    }

    /// The bytes of the text that the diagnostic is about. At the end of a file there are none.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The byte ranges that the fix replaces, in order, each with its new text. Renaming an element
    /// replaces two. There are none if there is no fix, or if it cannot be made in this text.
    pub fn replacements(&self) -> Vec<(Range<usize>, &'a str)> {
        let Some(replacement) = self.replacement else { return Vec::new() };
        let ranges = std::iter::once(self.range()).chain(self.name_in_end_tag());
        ranges.map(|range| (range, replacement)).collect()
    }

    /// The whole text after the fix, if there is one that can be made.
    pub fn fixed(&self) -> Option<String> {
        self.replacement?;
        let mut text = self.text.to_owned();
        for (range, replacement) in self.replacements().into_iter().rev() {
            text.replace_range(range, replacement);
        }
        Some(text)
    }

    /// If the range is the name in a start tag, where the end tag has that name.
    fn name_in_end_tag(&self) -> Option<Range<usize>> {
        let start = self.text[..self.range.start].strip_suffix('<')?.len();
        let rest = &self.text[start..];
        let element = scan::scan(rest).into_iter().next()?;
        let name = &self.text[self.range()];
        let end_tag = &rest[element.content.end..element.range.end];
        let is_written = end_tag.strip_prefix("</")?.starts_with(name);
        is_written.then(|| shifted(0..name.len(), start + element.content.end + "</".len()))
    }
}

/// Lines end as in XML: with LF, CR or both.
fn offset_of(location: &Location, text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    for _ in 1..location.line {
        let end = &rest[rest.find(['\n', '\r'])?..];
        rest = end.strip_prefix("\r\n").unwrap_or(&end[1..]);
    }
    let line = rest.split(['\n', '\r']).next()?;
    let mut columns = line.char_indices().map(|(at, _)| at).chain([line.len()]);
    Some(text.len() - rest.len() + columns.nth(location.column.checked_sub(1)? as usize)?)
}

/// The length of the tag, attribute, reference or word that `text` starts with.
fn markup_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let name_end = |from: usize| text.len() - text[from..].trim_start_matches(is_qname_char).len();
    let through = |end: usize, closer: char| end + usize::from(text[end..].starts_with(closer));
    match first {
        '<' if text.starts_with("</") => through(name_end(2), '>'),
        '<' if name_end(1) > 1 => scan::first_start_tag(text).map_or(1, |tag| tag.content.start),
        '&' => through(name_end(1), ';'),
        _ if is_qname_char(first) => leading_value(text).map_or(name_end(0), |value| value.end + 1),
        _ => first.len_utf8(),
    }
}

/// The value of the attribute that `text` starts with, without its quotes.
fn leading_value(text: &str) -> Option<Range<usize>> {
    scan::leading_attribute(text).map(|attribute| attribute.value)
}

/// Where a subject is, in the markup that `text` starts with.
fn find_subject(subject: &Subject, text: &str) -> Option<Range<usize>> {
    let attributes = scan::first_start_tag(text).map(|tag| tag.attributes).unwrap_or_default();
    let in_values = |find: &dyn Fn(&str) -> Option<Range<usize>>| {
        let values = attributes.iter().map(|attribute| attribute.value.clone());
        let mut values = values.chain(leading_value(text));
        values.find_map(|value| Some(shifted(find(&text[value.clone()])?, value.start)))
    };
    match subject {
        Subject::Markup => Some(0..markup_length(text)),
        Subject::Attribute(name) => {
            let mut names = attributes.iter().map(|attribute| attribute.name.clone());
            names.find(|range| text[range.clone()] == **name)
        }
        Subject::Expression { text: expression, offset } => {
            let is_whole = |value: &str| Value::read(value).text == *expression;
            let find = |value: &str| find_token(value, expression, *offset);
            // A short expression may also occur in another attribute, as a part of its value.
            in_values(&|value| find(value).filter(|_| is_whole(value))).or_else(|| in_values(&find))
        }
        Subject::Variable(name) => {
            in_values(&|value| find_name(value, name, |before, _| before.ends_with('$')))
        }
        Subject::Function(name) => in_values(&|value| {
            find_name(value, name, |_, after| after.trim_start_matches(is_space).starts_with('('))
        }),
        Subject::Word(word) => in_values(&|value| find_name(value, word, |_, _| true)),
    }
}

/// The first place where `name` is a whole name, and `fits` the text before and after it.
fn find_name(value: &str, name: &str, fits: impl Fn(&str, &str) -> bool) -> Option<Range<usize>> {
    value.match_indices(name).map(|(at, _)| at..at + name.len()).find(|range| {
        let before = &value[..range.start];
        let after = &value[range.end..];
        !before.ends_with(is_qname_char) && !after.starts_with(is_qname_char) && fits(before, after)
    })
}

/// The token at `offset` of `expression`, in an attribute value as it is `written`. Past the last
/// token it is the whole expression, since that is then incomplete.
fn find_token(written: &str, expression: &str, offset: usize) -> Option<Range<usize>> {
    let value = Value::read(written);
    let start = value.text.find(expression)?;
    let rest = expression.get(offset..)?;
    let name_length = rest.len() - rest.trim_start_matches(is_qname_char).len();
    let token = match rest.chars().next() {
        Some(first) => offset..offset + name_length.max(first.len_utf8()),
        None => 0..expression.len(),
    };
    Some(value.sources[start + token.start]..value.sources[start + token.end])
}

/// An attribute's value as a parser reports it.
struct Value {
    text: String,
    /// For each byte of `text`, and for its end, the offset in the value as it is written.
    sources: Vec<usize>,
}

impl Value {
    fn read(written: &str) -> Self {
        let mut text = String::new();
        let mut sources = Vec::new();
        let mut at = 0;
        while let Some(first) = written[at..].chars().next() {
            let rest = &written[at..];
            let (c, length) = match character_reference(rest) {
                Some(reference) => reference,
                None if rest.starts_with("\r\n") => (' ', 2),
                None if is_space(first) => (' ', 1),
                None => (first, first.len_utf8()),
            };
            text.push(c);
            sources.resize(text.len(), at);
            at += length;
        }
        sources.push(at);
        Self { text, sources }
    }
}

/// The character that `text` starts with a reference to, and the length of that reference.
fn character_reference(text: &str) -> Option<(char, usize)> {
    let (name, _) = text.strip_prefix('&')?.split_once(';')?;
    let c = match name {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        _ => match name.strip_prefix("#x") {
            Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
            None => char::from_u32(name.strip_prefix('#')?.parse().ok()?)?,
        },
    };
    Some((c, name.len() + "&;".len()))
}

fn shifted(range: Range<usize>, by: usize) -> Range<usize> {
    range.start + by..range.end + by
}
