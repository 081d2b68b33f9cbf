//! The general entities that a module declares.

use std::collections::BTreeMap;

use recto_tree::Result;
use recto_xml::{EntityValue, Loader};

use crate::sources::Buffer;

const PREDEFINED: [&str; 5] = ["lt", "gt", "amp", "quot", "apos"];

/// Replacement texts by name. They come from a module that parsed, so none refers to itself in use.
#[derive(Clone, Default)]
pub struct Entities(BTreeMap<String, String>);

impl Entities {
    pub fn of(module: &Buffer, loader: &Loader) -> Result<Self> {
        let parsed = loader.for_modules().parse_bytes(&module.bytes()?, &module.url)?;
        let internal = parsed.dtd.entities().filter_map(|(name, entity)| match &entity.value {
            EntityValue::Internal(text) if !PREDEFINED.contains(&name) => {
                Some((name.into(), text.to_string()))
            }
            _ => None,
        });
        Ok(Self(internal.collect()))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// The entities that `text` refers to, directly or through others.
    pub fn used_in(&self, text: &str) -> BTreeMap<String, String> {
        let mut used = BTreeMap::new();
        let mut unread = vec![text];
        while let Some(text) = unread.pop() {
            for name in text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0)) {
                if let Some(value) = self.get(name).filter(|_| !used.contains_key(name)) {
                    used.insert(name.to_owned(), value.to_owned());
                    unread.push(value);
                }
            }
        }
        used
    }

    /// `text` with its references spelled out.
    pub fn expand(&self, text: &str) -> String {
        let used = self.used_in(text);
        let once = |text: String| {
            used.iter().fold(text, |text, (name, value)| text.replace(&format!("&{name};"), value))
        };
        (0..used.len()).fold(text.into(), |text, _| once(text))
    }
}
