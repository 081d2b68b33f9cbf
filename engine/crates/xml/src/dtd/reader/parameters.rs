//! Expands parameter entities, within the limits on depth and size.

use std::borrow::Cow;
use std::sync::Arc;

use url::Url;

use super::{Input, Origin, Reader, malformed};
use crate::dtd::{EntityValue, ExternalId, docbook, spend};
use crate::read::lexical::{
    Escape, escape, find_unquoted, leading_name, skip_space, unify_line_ends,
};
use crate::read::places::Fault;
use crate::read::prolog::{declaration_flaw, declaration_length};
use crate::storage::disk::Modified;
use crate::{decode, limits};
use recto_tree::{Error, ErrorKind, Result};

impl Reader<'_> {
    /// Expands parameter entities and character references in an entity's value.
    pub(super) fn literal(&mut self, text: &str, value: &mut String) -> Result<()> {
        self.literal_part(text, true, value)
    }

    /// `is_written` tells the value itself from the text of an entity in it.
    fn literal_part(&mut self, mut text: &str, is_written: bool, value: &mut String) -> Result<()> {
        while let Some(at) = memchr::memchr2(b'%', b'&', text.as_bytes()) {
            value.push_str(&text[..at]);
            text = &text[at..];
            let length = if text.starts_with('&') {
                let (escape, length) = escape(text, 0).map_err(Fault::unplaced)?;
                match escape {
                    Escape::Char(c) if text.starts_with("&#") => value.push(c),
                    _ => value.push_str(&text[..length]),
                }
                length
            } else if let Some(name) = parameter_reference(text) {
                self.replacement(name, |reader, inner| reader.literal_part(inner, false, value))?;
                name.len() + 2
            } else {
                // An entity's text may have got its "%" from a character reference, as the way
                // to declare parameter entities from within another requires.
                if is_written {
                    self.flaw("in an entity's value, \"%\" must be written \"&#37;\"");
                }
                value.push('%');
                1
            };
            text = &text[length..];
        }
        value.push_str(text);
        Ok(())
    }

    /// What `text` has before the first `end` outside quotes, with the parameter entities
    /// expanded, and how much of `text` that and the `end` take up.
    pub(super) fn expanded_until<'t>(
        &mut self,
        text: &'t str,
        end: u8,
    ) -> Result<Option<(Cow<'t, str>, usize)>> {
        let written_end = find_unquoted(text, end);
        let written = &text[..written_end.unwrap_or(text.len())];
        let mut value = String::new();
        let mut copied = 0;
        let mut at = 0;
        while let Some(found) = find_unquoted(&written[at..], b'%') {
            at += found + 1;
            let Some(name) = parameter_reference(&written[at - 1..]) else { continue };
            value.extend([&written[copied..at - 1], " "]);
            let start = value.len();
            self.append_expansion(name, &mut value)?;
            at += name.len() + 1;
            copied = at;
            if let Some(inner_end) = find_unquoted(&value[start..], end)
                && skip_space(&value[start + inner_end + 1..]).is_empty()
            {
                self.violation(|| format!("\"%{name};\" closes what was opened outside it"));
                value.truncate(start + inner_end);
                return Ok(Some((value.into(), at)));
            }
        }
        let value = if copied == 0 { written.into() } else { (value + &written[copied..]).into() };
        Ok(written_end.map(|end| (value, end + 1)))
    }

    /// Appends the text of a parameter entity, with those outside its quotes expanded, and a space.
    fn append_expansion(&mut self, name: &str, value: &mut String) -> Result<()> {
        self.replacement(name, |reader, mut text| {
            // What has a content model in it has no quotes, so any others hold no group.
            if reader.loader.dtd_validation
                && !text.contains(['"', '\''])
                && text.matches('(').count() != text.matches(')').count()
            {
                reader.violation(|| format!("\"%{name};\" holds only one end of a group"));
            }
            while let Some(at) = find_unquoted(text, b'%') {
                let inner = parameter_reference(&text[at..]);
                value.push_str(&text[..at]);
                value.push(if inner.is_some() { ' ' } else { '%' });
                inner.map_or(Ok(()), |inner| reader.append_expansion(inner, value))?;
                text = &text[at + inner.map_or(1, |inner| inner.len() + 2)..];
            }
            value.extend([text, " "]);
            Ok(())
        })
    }

    /// Calls `read` with the text of a parameter entity, if it has any.
    fn replacement(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Self, &str) -> Result<()>,
    ) -> Result<()> {
        self.nested(name, |reader, value| match value {
            EntityValue::Internal(text) => read(reader, text),
            EntityValue::External(id) | EntityValue::Unparsed(id) => match reader.load(id)? {
                Some((_, text, start)) => read(reader, &unify_line_ends(&text[start..])),
                None => Ok(()),
            },
        })
    }

    /// Calls `read` with a parameter entity, within the limits on depth and size.
    pub(super) fn nested(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Self, &EntityValue) -> Result<()>,
    ) -> Result<()> {
        self.dtd.is_open = true;
        let value = self.parameters.get(name).cloned();
        let size = if let Some(EntityValue::Internal(text)) = &value { text.len() } else { 0 };
        spend(&mut self.budget, size).map_err(Fault::unplaced)?;
        let Some(value) = value else {
            self.unknown_references += usize::from(self.dtd.lacks_file);
            self.warn(malformed(&format!("the parameter entity \"{name}\" is not declared")));
            return Ok(());
        };
        if self.open.iter().any(|open| open == name) {
            let message = format!("the parameter entity \"{name}\" refers to itself");
            return Err(Fault::recursion(&message).unplaced());
        }
        if self.open.len() >= limits::REFERENCE_DEPTH {
            let message = format!("the parameter entity \"{name}\" is nested too deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.open.push(name.into());
        let result = read(self, &value);
        self.open.pop();
        result
    }

    /// A file's URL, its text, and where its declarations start. A missing file is a warning.
    pub(super) fn load(&mut self, id: &ExternalId) -> Result<Option<(Arc<Url>, String, usize)>> {
        /// Opening a file takes about as long as reading this many bytes.
        const OPENING_COST: usize = 4096;
        spend(&mut self.budget, OPENING_COST).map_err(Fault::unplaced)?;
        let url =
            self.loader.resolve_identifiers(id.public.as_deref(), &id.system, Some(&id.base))?;
        if !self.dtd.files.contains(&url) {
            self.dtd.files.push(url.clone());
            self.dtd.modified.push(Modified::of(&url));
        }
        if id.base.join(&id.system).as_ref() != Ok(&url) {
            self.installed.extend(url.join(".").map(String::from));
        }
        let text = match (self.overlay.get(&url), self.loader.bytes(&url)) {
            (Some(text), _) => text.clone(),
            (None, Ok(bytes)) => decode(&bytes, &url)?,
            (None, Err(missing)) => {
                if !docbook::stand_in(&mut self.dtd, id) {
                    self.dtd.lacks_file = true;
                    self.warn(id.naming(missing).with_missing(|file| file.has_declarations = true));
                }
                return Ok(None);
            }
        };
        spend(&mut self.budget, text.len()).map_err(Fault::unplaced)?;
        let start = declaration_length(&text).map_err(|fault| fault.in_file(&url, &text))?;
        if let Some(flaw) = declaration_flaw(&text[..start], false) {
            self.note(flaw.in_file(&url, &text));
        }
        let url = Arc::new(url);
        self.check_characters(
            Input { text: &text, url: &url, origin: Origin::File },
            0..text.len(),
        );
        Ok(Some((url, text, start)))
    }
}

/// Whether an entity's value refers to a parameter entity.
pub(super) fn has_reference(value: &str) -> bool {
    value.match_indices('%').any(|(at, _)| parameter_reference(&value[at..]).is_some())
}

pub(super) fn parameter_reference(text: &str) -> Option<&str> {
    let name = leading_name(text.strip_prefix('%')?);
    (!name.is_empty() && text[1 + name.len()..].starts_with(';')).then_some(name)
}
