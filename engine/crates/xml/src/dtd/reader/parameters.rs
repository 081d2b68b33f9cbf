//! Expands parameter entities, within the limits on depth and size.

use std::borrow::Cow;
use std::sync::Arc;

use url::Url;

use super::{Reader, malformed};
use crate::dtd::{EntityValue, ExternalId, docbook, spend};
use crate::read::lexical::{Escape, escape, find_unquoted, leading_name, unify_line_ends};
use crate::read::places::Fault;
use crate::read::prolog::declaration_length;
use crate::storage::disk::Modified;
use crate::{decode, limits};
use recto_tree::{Error, ErrorKind, Result};

impl Reader<'_> {
    /// Expands parameter entities and character references in an entity's value.
    pub(super) fn literal(&mut self, mut text: &str, value: &mut String) -> Result<()> {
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
                self.replacement(name, |reader, inner| reader.literal(inner, value))?;
                name.len() + 2
            } else {
                value.push('%');
                1
            };
            text = &text[length..];
        }
        value.push_str(text);
        Ok(())
    }

    /// `text` with the parameter entities outside its quotes expanded.
    pub(super) fn expanded<'t>(&mut self, text: &'t str) -> Result<Cow<'t, str>> {
        let mut value = String::new();
        let mut copied = 0;
        let mut at = 0;
        while let Some(found) = find_unquoted(&text[at..], b'%') {
            at += found + 1;
            let Some(name) = parameter_reference(&text[at - 1..]) else { continue };
            value.extend([&text[copied..at - 1], " "]);
            self.replacement(name, |reader, inner| {
                value.extend([&*reader.expanded(inner)?, " "]);
                Ok(())
            })?;
            at += name.len() + 1;
            copied = at;
        }
        Ok(if copied == 0 { text.into() } else { (value + &text[copied..]).into() })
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
            self.warn(malformed(&format!("the parameter entity \"{name}\" is not declared")));
            return Ok(());
        };
        if self.depth >= limits::REFERENCE_DEPTH {
            let message =
                format!("the parameter entity \"{name}\" refers to itself, or is nested too deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.depth += 1;
        let result = read(self, &value);
        self.depth -= 1;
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
                    self.warn(missing);
                }
                return Ok(None);
            }
        };
        spend(&mut self.budget, text.len()).map_err(Fault::unplaced)?;
        let start = declaration_length(&text).map_err(|fault| fault.in_file(&url, &text))?;
        Ok(Some((Arc::new(url), text, start)))
    }
}

pub(super) fn parameter_reference(text: &str) -> Option<&str> {
    let name = leading_name(text.strip_prefix('%')?);
    (!name.is_empty() && text[1 + name.len()..].starts_with(';')).then_some(name)
}
