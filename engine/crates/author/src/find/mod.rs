//! Finding text as a reader sees it: across inline markup and line breaks.

mod context;
mod literal;
mod pattern;
mod replace;

use recto_tree::{NodeId, NodeKind, Result, Tree};
use recto_xml::Document;

use self::literal::Literal;
use self::pattern::Pattern;
use crate::command::Query;
use crate::model::vocabulary::NameSet;
use crate::model::{Position, Selection};
use crate::reading::passages;

pub use context::MatchContext;
pub use replace::{ReplaceReport, Replacement, Tally};

/// A query that is ready to be run on any number of documents.
///
/// An attribute is one match, however often it has the text. Its ends are offsets in the attribute
/// node, where no caret can be: see [`attribute_of`].
pub struct Search {
    matcher: Matcher,
    in_attributes: bool,
}

enum Matcher {
    Literal(Literal),
    Pattern(Pattern),
}

/// What replacing one match does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rewrite {
    pub found: Selection,
    /// The part of the match that `text` takes the place of.
    pub changed: Selection,
    /// For an attribute, its whole new value.
    pub text: String,
}

/// Every match in the text, in document order. A faulty query has none.
pub fn find(tree: &Tree, query: &Query) -> Vec<Selection> {
    let mut matches = Search::new(query).map_or(Vec::new(), |search| search.text_matches(tree));
    matches.sort_by(|a, b| a.anchor.compare(b.anchor, tree));
    matches
}

/// The attribute that a match is in, if it is in one.
pub fn attribute_of(tree: &Tree, found: Selection) -> Option<NodeId> {
    let node = found.anchor.node();
    (tree.contains(node) && tree.kind(node) == NodeKind::Attribute).then_some(node)
}

impl Search {
    /// Fails for a regular expression that is not valid.
    pub fn new(query: &Query) -> Result<Self> {
        let matcher = match query.is_regex {
            true => Matcher::Pattern(Pattern::new(query)?),
            false => Matcher::Literal(Literal::new(query)),
        };
        Ok(Self { matcher, in_attributes: query.in_attributes })
    }

    /// Every match, in document order.
    pub fn matches(&self, document: &Document) -> Vec<Selection> {
        let tree = document.tree();
        let mut matches = self.text_matches(tree);
        matches.extend(self.attribute_matches(document));
        matches.sort_by(|a, b| a.anchor.compare(b.anchor, tree));
        matches
    }

    /// What each match becomes, in document order. Fails if `replacement` quotes a group that the
    /// regular expression lacks.
    pub fn rewrites(&self, document: &Document, replacement: &str) -> Result<Vec<Rewrite>> {
        let tree = document.tree();
        let quoting = match &self.matcher {
            Matcher::Pattern(pattern) => Some((pattern, pattern.template(replacement)?)),
            Matcher::Literal(_) => None,
        };
        let whole = |found| Rewrite { found, changed: found, text: replacement.into() };
        let rewrites_in = |passage: &[NodeId]| match &quoting {
            Some((pattern, template)) => pattern.rewrites(tree, passage, template),
            None => self.matches_in(tree, passage).into_iter().map(whole).collect(),
        };
        let mut rewrites: Vec<Rewrite> =
            all_passages(tree).iter().flat_map(|passage| rewrites_in(passage)).collect();
        for found in self.attribute_matches(document) {
            let attribute = found.anchor.node();
            let mut text = tree.text(attribute).to_string();
            for part in rewrites_in(&[attribute]).iter().rev() {
                let range = offset_of(part.changed.anchor)..offset_of(part.changed.focus);
                text.replace_range(range, &part.text);
            }
            rewrites.push(Rewrite { found, changed: found, text });
        }
        rewrites.sort_by(|a, b| a.found.anchor.compare(b.found.anchor, tree));
        Ok(rewrites)
    }

    fn text_matches(&self, tree: &Tree) -> Vec<Selection> {
        all_passages(tree).iter().flat_map(|passage| self.matches_in(tree, passage)).collect()
    }

    /// The first match in each attribute that is written in its tag.
    fn attribute_matches(&self, document: &Document) -> Vec<Selection> {
        if !self.in_attributes {
            return Vec::new();
        }
        let tree = document.tree();
        let attributes = tree.descendants(NodeId::ROOT).flat_map(|node| tree.attributes(node));
        attributes
            .filter_map(|attribute| self.matches_in(tree, &[attribute]).first().copied())
            .filter(|found| !document.is_defaulted(found.anchor.node()))
            .collect()
    }

    fn matches_in(&self, tree: &Tree, passage: &[NodeId]) -> Vec<Selection> {
        match &self.matcher {
            Matcher::Literal(literal) => literal.matches(tree, passage),
            Matcher::Pattern(pattern) => pattern.matches(tree, passage),
        }
    }
}

fn all_passages(tree: &Tree) -> Vec<Vec<NodeId>> {
    passages(tree, NodeId::ROOT, NameSet("/"))
}

/// Both ends of a match are in text.
fn offset_of(end: Position) -> usize {
    match end {
        Position::Text { offset, .. } => offset,
        Position::Between { .. } => 0,
    }
}
