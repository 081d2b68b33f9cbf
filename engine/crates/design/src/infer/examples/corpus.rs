//! All the examples of one inference, with what is known about them.

use super::forest::{Forest, NodeIndex};
use super::vocabulary::Vocabulary;
use crate::infer::Example;
use crate::infer::xslt::model::XSLT;
use crate::infer::xslt::path::Path;
use recto_tree::{Error, ErrorKind, Location, Result};
use recto_tree::{Name, NodeId};

/// How deeply the elements of an example may nest. Inference recurses along them.
const MAX_DEPTH: usize = 200;

pub struct Corpus<'a> {
    pub examples: &'a [Example],
    pub sources: Forest,
    pub targets: Forest,
    pub vocabulary: Vocabulary,
}

impl<'a> Corpus<'a> {
    pub fn new(examples: &'a [Example]) -> Result<Self> {
        if examples.is_empty() {
            return Err(Error::new(ErrorKind::Request, "there is no example to infer from"));
        }
        for example in examples {
            let source = (&example.source.tree, example.source.location(NodeId::ROOT));
            for (tree, place) in
                [source, (example.target.tree(), example.target.location(NodeId::ROOT))]
            {
                if tree
                    .descendants(NodeId::ROOT)
                    .any(|node| tree.ancestors(node).nth(MAX_DEPTH).is_some())
                {
                    let message =
                        format!("an example may nest elements no more than {MAX_DEPTH} deep");
                    return Err(Error::new(ErrorKind::Limit, message).at(place));
                }
            }
        }
        for Example { target, .. } in examples {
            let tree = target.tree();
            if let Some(node) =
                tree.subtree_nodes(NodeId::ROOT).find(|&node| tree.name(node).uri() == XSLT)
            {
                let message =
                    "a target cannot be a stylesheet, or have any name in XSLT's namespace";
                return Err(Error::new(ErrorKind::Request, message).at(target.location(node)));
            }
        }
        let targets = Forest::of_targets(examples.iter().map(|example| example.target.tree()));
        let sources =
            Forest::of_sources(examples.iter().map(|example| &example.source.tree), &targets);
        let vocabulary = Vocabulary::of(&sources, &[]);
        Ok(Self { examples, sources, targets, vocabulary })
    }

    /// The same examples, with some source elements renamed, and the names `items` taken for items.
    pub fn reinterpreted(&self, names: Vec<(NodeIndex, Name)>, items: &[Name]) -> Self {
        let mut sources = self.sources.clone();
        sources.rename(names);
        Self {
            examples: self.examples,
            vocabulary: Vocabulary::of(&sources, items),
            sources,
            targets: self.targets.clone(),
        }
    }

    pub fn source_location(&self, node: NodeIndex) -> Option<Location> {
        self.examples[self.sources[node].example].source.location(self.sources[node].id)
    }

    /// A source node in words, for a message.
    pub fn describe(&self, node: NodeIndex) -> String {
        let sources = &self.sources;
        let path = Path::candidates(sources, sources.root_of(node), node).swap_remove(0);
        let path = if path.steps.is_empty() { "the source".into() } else { format!("/{path}") };
        match self.examples.len() {
            1 => path,
            _ => format!("{path} of example {}", sources[node].example + 1),
        }
    }
}

/// The start of a string on one line, in quotation marks.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 40;
    let text = crate::infer::outline::normalize_space(text);
    let start: String = text.chars().take(LENGTH).collect();
    if start.len() < text.len() { format!("“{start}…”") } else { format!("“{start}”") }
}
