//! Reads the internal and external subsets, with parameter entities and conditional sections.

mod parameters;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use url::Url;

use super::{
    AttributeDecl, ContentModel, Definition, Dtd, Entity, EntityValue, ExternalId, ValueContext,
};
use crate::read::lexical::{find_unquoted, leading_name, quoted, skip_space, unify_line_ends};
use crate::read::places::{Fault, Lines};
use crate::read::prolog::{check_comment_or_instruction, comment_or_instruction, sgml};
use crate::{Loader, limits};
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
        budget: limits::EXPANSION_BYTES,
        depth: 0,
        document: url,
        installed: SYSTEM_FOLDERS.map(String::from).into(),
    };
    let input = Input { text, url, origin: Origin::Doctype(doctype.start) };
    reader.placed(input, doctype.start, |reader| reader.doctype(input, doctype))?;
    Ok(reader.dtd)
}

struct Reader<'a> {
    loader: &'a Loader,
    overlay: &'a Overlay,
    dtd: Dtd,
    parameters: FxHashMap<EcoString, EntityValue>,
    budget: usize,
    depth: usize,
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
        let rest = skip_space(&text[range.start + "<!DOCTYPE".len()..]);
        let root = leading_name(rest);
        let mut rest = skip_space(&rest[root.len()..]);
        let external = external_id(&mut rest, input.url)?;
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
        let earlier = self.dtd.warnings.len();
        let result = read(self);
        if input.origin == Origin::Replacement
            || (result.is_ok() && earlier == self.dtd.warnings.len())
        {
            return result;
        }
        let location = Lines::default().locate(input.url, input.text, at);
        for warning in &mut self.dtd.warnings[earlier..] {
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
            let (keyword, body) = section.split_once('[').ok_or_else(unclosed_section)?;
            let skipped = match self.expanded(keyword)?.trim_ascii() {
                "INCLUDE" => 0,
                "IGNORE" => ignored_length(body).ok_or_else(unclosed_section)?,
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

    fn declaration(&mut self, input: Input, at: usize, rest: &str) -> Result<usize> {
        let end = find_unquoted(rest, b'>')
            .ok_or_else(|| malformed("the declaration is never closed"))?;
        let keyword = leading_name(&rest[2..]);
        let start = 2 + keyword.len();
        let body = self.expanded(&rest[start..end])?;
        match keyword {
            "ENTITY" => {
                let written_at = matches!(body, Cow::Borrowed(_)).then_some(at + start);
                self.entity(input, written_at, &body)?;
            }
            "ELEMENT" => self.element(skip_space(&body))?,
            "ATTLIST" => self.attribute_list(skip_space(&body))?,
            "NOTATION" => {}
            _ => return Err(malformed(&format!("\"<!{keyword}\" is not a declaration in XML"))),
        }
        Ok(end + 1)
    }

    fn element(&mut self, body: &str) -> Result<()> {
        let (name, model) = body.split_at(leading_name(body).len());
        if ["- ", "O ", "o "].iter().any(|mark| skip_space(model).starts_with(mark)) {
            return Err(sgml(0, "the declaration has tag omission marks").unplaced());
        }
        ContentModel::parse(model).map_err(malformed)?;
        self.dtd.elements.entry(name.into()).or_default().model.get_or_insert_with(|| model.into());
        Ok(())
    }

    fn attribute_list(&mut self, body: &str) -> Result<()> {
        let (name, rest) = body.split_at(leading_name(body).len());
        let mut rest = skip_space(rest);
        let mut list = Vec::new();
        let mut context =
            ValueContext { dtd: &self.dtd, budget: &mut self.budget, undeclared: Vec::new() };
        while !rest.is_empty() {
            list.push(AttributeDecl::parse(&mut rest, &mut context).map_err(Fault::unplaced)?);
        }
        let element = self.dtd.elements.entry(name.into()).or_default();
        if element.attributes.len() + list.len() > limits::ATTRIBUTES {
            let message =
                format!("more than {} attributes are declared for <{name}>", limits::ATTRIBUTES);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        element.attributes.reserve_exact(list.len());
        for mut attribute in list {
            // As in libxml2, a default still declares a namespace, which the names need.
            if !self.loader.default_attributes && !attribute.name.starts_with("xmlns") {
                attribute.default = crate::AttributeDefault::Implied;
            }
            if element.attribute(&attribute.name).is_none() {
                element.attributes.push(attribute);
            }
        }
        Ok(())
    }

    /// `written_at` is the offset of `body` in the input, if it stands there as it is.
    fn entity(&mut self, input: Input, written_at: Option<usize>, body: &str) -> Result<()> {
        let is_parameter = skip_space(body).starts_with('%');
        let rest = skip_space(&skip_space(body)[usize::from(is_parameter)..]);
        let name = leading_name(rest);
        let mut rest = skip_space(&rest[name.len()..]);
        let mut definition = None;
        let value = if let Some((literal, after)) = quoted(rest) {
            let start = written_at.map(|at| at + body.len() - rest.len() + 1);
            definition = start
                .filter(|_| !self.is_installed(input.url))
                .and_then(|start| input.definition(start..start + literal.len()));
            rest = after;
            let mut text = String::with_capacity(literal.len());
            self.literal(&unify_line_ends(literal), &mut text)?;
            Some(EntityValue::Internal(text.into()))
        } else {
            external_id(&mut rest, input.url)?.map(|id| {
                match rest.strip_prefix("NDATA").map(skip_space) {
                    Some(notation) => {
                        rest = &notation[leading_name(notation).len()..];
                        EntityValue::Unparsed(id.into())
                    }
                    None => EntityValue::External(id.into()),
                }
            })
        };
        let value = value.filter(|_| !name.is_empty() && skip_space(rest).is_empty());
        let value = value.ok_or_else(|| {
            malformed("an entity has a name, then a quoted value or a file's identifiers")
        })?;
        if is_parameter {
            self.parameters.entry(name.into()).or_insert(value);
        } else {
            self.dtd.entities.entry(name.into()).or_insert(Entity { value, definition });
        }
        Ok(())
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

/// Reads `SYSTEM "…"` or `PUBLIC "…" "…"` if `rest` starts with one.
fn external_id(rest: &mut &str, base: &Arc<Url>) -> Result<Option<ExternalId>> {
    let keyword = leading_name(rest);
    if keyword != "SYSTEM" && keyword != "PUBLIC" {
        return Ok(None);
    }
    *rest = skip_space(&rest[keyword.len()..]);
    let mut literal = || {
        let (text, after) = quoted(rest)?;
        *rest = skip_space(after);
        Some(text.to_string())
    };
    let public = if keyword == "PUBLIC" { literal() } else { None };
    match literal() {
        Some(system) => Ok(Some(ExternalId { public, system, base: base.clone() })),
        None if public.is_some() => {
            Err(sgml(0, "a public identifier has no system identifier").unplaced())
        }
        None => Err(malformed(&format!("a quoted identifier must follow {keyword}"))),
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
