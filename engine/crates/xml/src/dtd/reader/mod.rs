//! Reads the internal and external subsets, with parameter entities and conditional sections.

mod declarations;
mod parameters;
mod validity;

use std::ops::Range;
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::words::Words;
use super::{Definition, Dtd, EntityValue, ExternalId};
use crate::read::lexical::{forbidden_character, leading_name, skip_space};
use crate::read::places::{Fault, Lines};
use crate::read::prolog::{check_comment_or_instruction, comment_or_instruction};
use crate::{Loader, limits};
use declarations::external_id;
use parameters::parameter_reference;
use recto_tree::{Error, ErrorKind, Result};

/// Unsaved texts that count instead of the files at their URLs.
pub(crate) type Overlay = FxHashMap<Url, String>;

const MAX_WARNINGS: usize = 100;
const SYSTEM_FOLDERS: [&str; 5] =
    ["file:///usr/", "file:///etc/", "file:///opt/", "file:///nix/", "builtin:"];

/// Reads the DOCTYPE that lies at `doctype` in the document `text`.
pub(super) fn read(
    loader: &Loader,
    overlay: &Overlay,
    url: &Arc<Url>,
    text: &str,
    doctype: Range<usize>,
) -> Result<Dtd> {
    let mut reader = Reader {
        loader,
        overlay,
        dtd: Dtd::default(),
        parameters: FxHashMap::default(),
        notations: FxHashSet::default(),
        budget: limits::EXPANSION_BYTES,
        open: Vec::new(),
        unknown_references: 0,
        document: url,
        installed: SYSTEM_FOLDERS.map(String::from).into(),
    };
    let input = Input { text, url, origin: Origin::Doctype(doctype.start) };
    reader.check_characters(input, doctype.clone());
    reader.placed(input, doctype.start, |reader| reader.doctype(input, doctype))?;
    reader.withdraw_unfounded();
    Ok(reader.dtd)
}

struct Reader<'a> {
    loader: &'a Loader,
    overlay: &'a Overlay,
    dtd: Dtd,
    parameters: FxHashMap<EcoString, EntityValue>,
    notations: FxHashSet<EcoString>,
    budget: usize,
    /// The parameter entities that are being read, outermost first.
    open: Vec<EcoString>,
    /// How often a parameter entity has been used that a missing file may declare.
    unknown_references: usize,
    document: &'a Url,
    /// The folders of installed DTDs: the system's, and those that a catalog led to.
    installed: Vec<String>,
}

#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    url: &'a Arc<Url>,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The document, whose DOCTYPE starts at this offset.
    Doctype(usize),
    File,
    /// An internal parameter entity. Its problems are reported where it is used.
    Replacement,
}

impl Reader<'_> {
    fn doctype(&mut self, input: Input, range: Range<usize>) -> Result<()> {
        let text = &input.text[..range.end - 1];
        let mut words = Words::new(&text[range.start + "<!DOCTYPE".len()..]);
        let root = words.required_name("the root element's name");
        let external = external_id(&mut words, input.url)?;
        let rest = words.rest;
        self.note_flaws(words);
        self.dtd.root = Some(root.to_string());
        self.dtd.public_id = external.as_ref().and_then(|id| id.public.clone());
        self.dtd.system_id = external.as_ref().map(|id| id.system.clone());
        self.dtd.is_open = external.is_some();
        let subset =
            rest.strip_prefix('[').and_then(|rest| rest.trim_ascii_end().strip_suffix(']'));
        if root.is_empty() || (subset.is_none() && !rest.is_empty()) {
            return Err(malformed(
                "a DOCTYPE has a name, then identifiers, then declarations in \"[ ]\"",
            ));
        }
        if let Some(subset) = subset {
            let start = text.len() - rest.len() + 1;
            self.subset(input, start..start + subset.len())?;
        }
        match external {
            Some(id) if self.loader.external_dtd => self.external_subset(&id),
            _ => Ok(()),
        }
    }

    fn external_subset(&mut self, id: &ExternalId) -> Result<()> {
        let Some((url, text, start)) = self.load(id)? else { return Ok(()) };
        self.subset(Input { text: &text, url: &url, origin: Origin::File }, start..text.len())
    }

    fn subset(&mut self, input: Input, range: Range<usize>) -> Result<()> {
        let mut at = range.start;
        let mut open_sections = 0;
        loop {
            let rest = skip_space(&input.text[at..range.end]);
            at = range.end - rest.len();
            if rest.is_empty() && open_sections == 0 {
                return Ok(());
            }
            at +=
                self.placed(input, at, |reader| reader.item(input, at, rest, &mut open_sections))?;
        }
    }

    /// Gives the error and the warnings of `read` a place, unless they have a closer one.
    fn placed<T>(
        &mut self,
        input: Input,
        at: usize,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let counts = |dtd: &Dtd| [dtd.warnings.len(), dtd.faults.len()];
        let earlier = counts(&self.dtd);
        let result = read(self);
        if input.origin == Origin::Replacement || (result.is_ok() && earlier == counts(&self.dtd)) {
            return result;
        }
        let location = Lines::default().locate(input.url, input.text, at);
        let warnings = self.dtd.warnings[earlier[0]..].iter_mut();
        for warning in warnings.chain(&mut self.dtd.faults[earlier[1]..]) {
            *warning = warning.clone().at(location.clone());
        }
        result.map_err(|error| error.at(location))
    }

    /// Reads what `rest` starts with, and returns its length.
    fn item(
        &mut self,
        input: Input,
        at: usize,
        rest: &str,
        open_sections: &mut usize,
    ) -> Result<usize> {
        if let Some(length) = comment_or_instruction(rest) {
            if rest.starts_with("<?") && leading_name(&rest[2..]).eq_ignore_ascii_case("xml") {
                self.flaw("the XML declaration must be the very first thing in its file");
            }
            return check_comment_or_instruction(&rest[..length])
                .map(|()| length)
                .map_err(Fault::unplaced);
        }
        if let Some(name) = parameter_reference(rest) {
            self.nested(name, |reader, value| match value {
                EntityValue::Internal(text) => reader
                    .subset(Input { text, origin: Origin::Replacement, ..input }, 0..text.len()),
                EntityValue::External(id) | EntityValue::Unparsed(id) => reader.external_subset(id),
            })?;
            return Ok(name.len() + 2);
        }
        if let Some(section) = rest.strip_prefix("<![") {
            if input.is_internal_subset() {
                self.flaw("a conditional section belongs in a file of declarations");
            }
            let unknown_before = self.unknown_references;
            let (keyword, length) =
                self.expanded_until(section, b'[')?.ok_or_else(unclosed_section)?;
            let body = &section[length..];
            let skipped = match keyword.trim_ascii() {
                "INCLUDE" => 0,
                keyword if keyword == "IGNORE" || self.unknown_references > unknown_before => {
                    ignored_length(body).ok_or_else(unclosed_section)?
                }
                _ => return Err(malformed("a conditional section must say INCLUDE or IGNORE")),
            };
            *open_sections += usize::from(skipped == 0);
            return Ok(rest.len() - body.len() + skipped);
        }
        if rest.starts_with("]]>") && *open_sections > 0 {
            *open_sections -= 1;
            return Ok("]]>".len());
        }
        match rest {
            "" => Err(unclosed_section()),
            _ if rest.starts_with("<!--") => Err(malformed("the comment is never closed")),
            _ if rest.starts_with("<!") => self.declaration(input, at, rest),
            _ => Err(malformed("expected a declaration, a comment or a parameter entity")),
        }
    }

    fn is_installed(&self, file: &Url) -> bool {
        let lies_in = |url: &Url, folder: &String| url.as_str().starts_with(folder);
        self.installed.iter().any(|folder| lies_in(file, folder) && !lies_in(self.document, folder))
    }

    fn warn(&mut self, warning: Error) {
        if self.dtd.warnings.len() < MAX_WARNINGS {
            self.dtd.warnings.push(warning);
        }
    }

    /// Notes what is ill-formed or invalid, but leaves no doubt about what is declared.
    fn note(&mut self, fault: Error) {
        if self.dtd.faults.len() < MAX_WARNINGS {
            self.dtd.faults.push(fault);
        }
    }

    fn flaw(&mut self, message: &str) {
        self.note(Fault::flaw(0, message).unplaced());
    }

    fn note_flaws(&mut self, words: Words) {
        words.flaws.iter().for_each(|message| self.flaw(message));
    }

    fn check_characters(&mut self, input: Input, range: Range<usize>) {
        if let Some((at, c)) = forbidden_character(&input.text[range.clone()]) {
            let message = format!("XML does not allow the character U+{:04X}", u32::from(c));
            self.note(Fault::flaw(range.start + at, &message).in_file(input.url, input.text));
        }
    }
}

impl Input<'_> {
    fn definition(self, range: Range<usize>) -> Option<Definition> {
        match self.origin {
            Origin::Doctype(start) => {
                Some(Definition { file: None, range: range.start - start..range.end - start })
            }
            Origin::File => Some(Definition { file: Some(self.url.clone()), range }),
            Origin::Replacement => None,
        }
    }
}

/// The length of an ignored section's body with its end, allowing for sections inside it.
fn ignored_length(body: &str) -> Option<usize> {
    let bytes = body.as_bytes();
    let mut depth = 1;
    memchr::memchr2_iter(b'[', b'>', bytes).map(|at| at + 1).find(|&end| {
        depth += usize::from(bytes[..end].ends_with(b"<!["));
        depth -= usize::from(bytes[..end].ends_with(b"]]>"));
        depth == 0
    })
}

fn unclosed_section() -> Error {
    malformed("a conditional section is never closed")
}

fn malformed(message: &str) -> Error {
    Error::new(ErrorKind::Syntax, message)
}
