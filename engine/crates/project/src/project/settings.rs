//! What `recto.ron` holds.

use std::collections::BTreeMap;

use recto_tree::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};

use crate::PresentationConfig;

pub const VERSION: u32 = 1;

/// The content of `recto.ron`. Every path leads from the project's root, with `/` between its parts.
///
/// The file comes with a clone of someone else's repository, so no field may ever name a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProjectSettings {
    pub version: u32,
    /// The documents to open a file in, where several include it or they lie outside the root.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub main: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub catalogs: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub search_path: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub image_folders: Vec<String>,
    /// String parameters for every stylesheet. A presentation's own override them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub presentations: Vec<PresentationConfig>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub schemas: Vec<SchemaRule>,
    #[serde(with = "bare", skip_serializing_if = "Option::is_none")]
    pub line_width: Option<u32>,
    #[serde(with = "bare", skip_serializing_if = "Option::is_none")]
    pub word_list: Option<String>,
}

/// Gives some of the project's documents a schema.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SchemaRule {
    /// A path, or an address that a catalog maps.
    pub schema: String,
    /// The document, or the folder of the documents. If it is empty, the rule is for all.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub under: String,
}

impl Default for ProjectSettings {
    fn default() -> Self {
        Self {
            version: VERSION,
            main: Vec::new(),
            catalogs: Vec::new(),
            search_path: Vec::new(),
            image_folders: Vec::new(),
            parameters: BTreeMap::new(),
            presentations: Vec::new(),
            schemas: Vec::new(),
            line_width: None,
            word_list: None,
        }
    }
}

impl ProjectSettings {
    /// Refuses what would not work in another clone of the project.
    pub fn check(&self) -> Result<()> {
        let Some(path) = self.first_absolute_path() else { return Ok(()) };
        let message = format!("\"{path}\" must be a relative path, from the folder of recto.ron");
        Err(Error::new(ErrorKind::Syntax, message))
    }

    pub(super) fn first_absolute_path(&self) -> Option<&String> {
        let lists = [&self.main, &self.catalogs, &self.search_path, &self.image_folders];
        let stylesheets = self.presentations.iter().flat_map(PresentationConfig::stages);
        let schemas = self.schemas.iter().flat_map(|rule| [&rule.schema, &rule.under]);
        let mut paths =
            lists.into_iter().flatten().chain(stylesheets).chain(schemas).chain(&self.word_list);
        paths.find(|path| is_absolute(path))
    }
}

/// Whether a path is absolute on any system, since the file is shared between them.
fn is_absolute(path: &str) -> bool {
    let has_drive =
        matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic());
    has_drive
        || path.starts_with(['/', '\\'])
        || path.starts_with("~/")
        || path.starts_with("file:")
}

/// Spells an optional field without `Some(…)`.
mod bare {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        value: &Option<T>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        match value {
            Some(value) => value.serialize(serializer),
            None => serializer.serialize_none(),
        }
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<T>, D::Error> {
        T::deserialize(deserializer).map(Some)
    }
}
