//! The requests, as they arrive.

use serde::Deserialize;

use recto_tree::{Error, ErrorKind, Result};

/// One line of input.
#[derive(Deserialize)]
pub struct Request {
    /// The stylesheet module that an edit applies to, in place of the document.
    pub sheet: Option<String>,
    #[serde(flatten)]
    pub action: Action,
}

/// What a request asks for. Nodes are named by XPath, and offsets count characters.
#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Action {
    Splice {
        node: String,
        at: usize,
        #[serde(default)]
        delete: usize,
        #[serde(default)]
        insert: String,
    },
    Insert {
        parent: String,
        before: Option<String>,
        xml: String,
    },
    Remove {
        node: String,
    },
    Move {
        node: String,
        parent: String,
        before: Option<String>,
    },
    Rename {
        node: String,
        name: String,
    },
    Attribute {
        node: String,
        name: String,
        // Required, so that a misspelt key does not remove the attribute.
        #[serde(deserialize_with = "Option::deserialize")]
        value: Option<String>,
    },
    Param {
        name: String,
        #[serde(deserialize_with = "Option::deserialize")]
        value: Option<String>,
    },
    Undo,
    Redo,
    Save,
    Origin {
        id: u32,
        at: usize,
    },
}

impl Request {
    pub fn parse(line: &[u8]) -> Result<Self> {
        serde_json::from_slice(line).map_err(|error| refusal(format!("not a request: {error}")))
    }
}

/// The error for a request that cannot be carried out.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}

/// The error for an offset that `text` does not reach.
pub fn past_end(text: &str) -> Error {
    refusal(format!("the text has only {} characters", text.chars().count()))
}
