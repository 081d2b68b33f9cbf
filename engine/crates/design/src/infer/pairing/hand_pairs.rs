//! Pairs that are added and removed by hand, and the file that keeps them.

use serde::{Deserialize, Serialize};

use crate::infer::Example;
use recto_tree::{Error, ErrorKind, Location, Result};
use recto_tree::{NodeId, NodeKind, Tree};

const VERSION: u32 = 1;

/// Corrections to the pairing of one or more examples.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandPairs {
    version: u32,
    /// Pairs to make.
    #[serde(default)]
    pub add: Vec<HandPair>,
    /// Pairs not to make.
    #[serde(default)]
    pub remove: Vec<HandPair>,
}

/// A string of the source and a string of the target, each named by an XPath.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandPair {
    /// Which example, counting from 1.
    #[serde(default = "first_example")]
    pub example: usize,
    pub source: String,
    pub target: String,
}

impl HandPair {
    /// Names two nodes of the example with this index.
    pub fn of(example: &Example, index: usize, source: NodeId, target: NodeId) -> Self {
        Self {
            example: index + 1,
            source: path_to(&example.source.tree, source),
            target: path_to(example.target.tree(), target),
        }
    }
}

impl Default for HandPairs {
    fn default() -> Self {
        Self { version: VERSION, add: Vec::new(), remove: Vec::new() }
    }
}

impl HandPairs {
    /// Reads the text of the pairs file that is called `file`.
    pub fn from_ron(text: &str, file: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let place = |line: usize, column: usize| Location {
            file: file.into(),
            line: line as u32,
            column: column as u32,
        };
        let syntax = |error: ron::error::SpannedError| {
            Error::new(ErrorKind::Syntax, error.code.to_string())
                .at(place(error.span.start.line, error.span.start.col))
        };
        let Header { version } = ron::from_str(text).map_err(syntax)?;
        if version != VERSION {
            let message =
                format!("this pairs file has version {version}; Recto reads version {VERSION}");
            return Err(Error::new(ErrorKind::Syntax, message).at(place(1, 1)));
        }
        ron::from_str(text).map_err(syntax)
    }

    pub fn to_ron(&self) -> String {
        let config = ron::ser::PrettyConfig::new().depth_limit(2);
        ron::ser::to_string_pretty(self, config).unwrap_or_default() + "\n"
    }
}

fn first_example() -> usize {
    1
}

/// A path by names, so that it outlives most edits of the document.
fn path_to(tree: &Tree, node: NodeId) -> String {
    let step = |node: NodeId| {
        let kind = tree.kind(node);
        let name = tree.name(node);
        let is_plain = name.uri().is_empty() || name.prefix() == "xml";
        let test = match kind {
            NodeKind::Text => "text()".into(),
            NodeKind::Comment => "comment()".into(),
            NodeKind::Instruction => format!("processing-instruction('{name}')"),
            _ if is_plain => name.to_string(),
            _ => format!("*[local-name() = '{}']", name.local()),
        };
        let earlier = std::iter::successors(Some(node), |&sibling| tree.previous_sibling(sibling));
        let is_alike = |&other: &NodeId| {
            let theirs = tree.name(other);
            tree.kind(other) == kind
                && if is_plain { theirs == name } else { theirs.local() == name.local() }
        };
        match kind {
            NodeKind::Attribute => format!("/@{test}"),
            _ => format!("/{test}[{}]", earlier.filter(is_alike).count()),
        }
    };
    let steps: Vec<String> =
        tree.ancestors_or_self(node).filter(|&at| at != NodeId::ROOT).map(step).collect();
    steps.into_iter().rev().collect()
}
