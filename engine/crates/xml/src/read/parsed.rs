//! A document that was read to be used, not edited.

use std::sync::Arc;

use url::Url;

use super::lexical::attributes;
use super::places::Lines;
use super::store::{SourceId, Store};
use super::syntax::Span;
use crate::Dtd;
use recto_tree::{Error, Location, Result};
use recto_tree::{NodeId, NodeKind, Tree};

/// A document as XPath sees it, with entities and includes expanded.
#[derive(Clone)]
pub struct Parsed {
    /// The nodes.
    pub tree: Tree,
    /// Problems that left the rest readable, such as a missing file.
    pub warnings: Vec<Error>,
    /// The main file's declarations.
    #[doc(hidden)]
    pub dtd: Arc<Dtd>,
    /// Whether the main file is an assembly, and the tree is of the document that it describes.
    #[doc(hidden)]
    pub is_assembled: bool,
    pub(crate) spelling: Arc<Spelling>,
}

/// The text of a document's files, and where each node starts in it.
#[derive(Default)]
pub(crate) struct Spelling {
    pub text: String,
    /// The files, in the order in which they lie in `text`.
    pub parts: Vec<(Arc<Url>, Span, Lines)>,
    /// An offset for each node id. An attribute has its element's.
    pub starts: Vec<u32>,
    pub files: Vec<Url>,
    pub gaps: Vec<NodeId>,
}

impl Parsed {
    /// Where a node is written. For a node from an internal entity that is the reference.
    pub fn location(&self, node: NodeId) -> Option<Location> {
        self.spelling.locate(node, |text| offset_in_tag(&self.tree, node, text))
    }

    /// The tree, able to tell the line of each node. It must not be edited.
    #[doc(hidden)]
    pub fn into_tree_with_line_numbers(self) -> Tree {
        let Self { mut tree, spelling, .. } = self;
        let line = move |node| Some(spelling.locate(node, |_| 0)?.line);
        tree.properties.line_numbers = Some(Arc::new(line));
        tree
    }

    /// Every local file that was read, or looked for in vain. The main one is first.
    #[doc(hidden)]
    pub fn files(&self) -> &[Url] {
        &self.spelling.files
    }

    /// The file in which a node is written.
    #[doc(hidden)]
    pub fn file_of(&self, node: NodeId) -> Option<&Url> {
        Some(&self.spelling.part_at(*self.spelling.starts.get(node.index())?)?.0)
    }

    /// The includes that failed, and the elements that hold one or an entity that was not expanded.
    #[doc(hidden)]
    pub fn gaps(&self) -> &[NodeId] {
        &self.spelling.gaps
    }
}

impl Spelling {
    /// Where a node starts, plus the offset that `further` finds in the text from there on.
    fn locate(&self, node: NodeId, further: impl FnOnce(&str) -> usize) -> Option<Location> {
        let start = *self.starts.get(node.index())?;
        let (url, span, lines) = self.part_at(start)?;
        let text = &self.text[span.range()];
        let at = (start - span.start) as usize;
        Some(lines.locate(url, text, at + further(text.get(at..)?)))
    }

    fn part_at(&self, offset: u32) -> Option<&(Arc<Url>, Span, Lines)> {
        self.parts[..self.parts.partition_point(|part| part.1.start <= offset)].last()
    }
}

impl Store {
    /// The document whose main file has been added.
    pub fn into_parsed(mut self) -> Result<Parsed> {
        let mut view = self.main_view()?;
        view.tree.shrink_to_fit();
        let start = |&instance| self.syntax[self.written(instance).piece].span.start;
        let starts = view.origins.iter().map(start).collect();
        let problems = self.sorted_problems().into_iter().map(|problem| problem.error.clone());
        let mut warnings: Vec<Error> = self.prolog_warnings().chain(problems).collect();
        if self.loader.dtd_validation {
            warnings.extend(self.spelling_violations(&view));
        }
        let dtd = self[SourceId::MAIN].body.dtd.clone();
        let files = self.file_urls();
        let is_assembled = !self.assembly.is_empty();
        let pieces = self.gaps();
        let is_gap = |&node: &NodeId| pieces.contains(&view.origin(node).piece);
        let gaps = match pieces.is_empty() {
            true => Vec::new(),
            false => view.tree.descendants(NodeId::ROOT).filter(is_gap).collect(),
        };
        let parts = self
            .sources
            .into_iter()
            .filter_map(|source| Some((source.url?, source.body.span, source.lines)));
        let spelling =
            Spelling { text: self.syntax.buffer, parts: parts.collect(), starts, files, gaps };
        Ok(Parsed { tree: view.tree, warnings, dtd, is_assembled, spelling: Arc::new(spelling) })
    }
}

/// Where `node` starts in `text`, if it is an attribute that is written in the tag there.
pub(crate) fn offset_in_tag(tree: &Tree, node: NodeId, text: &str) -> usize {
    if node.index() >= tree.id_bound()
        || tree.kind(node) != NodeKind::Attribute
        || !text.starts_with('<')
    {
        return 0;
    }
    let tag = &text[..super::lexical::tag_length(text)];
    let written = attributes(tag).find(|written| written.name == tree.name(node).qualified());
    written.map_or(0, |written| written.start)
}
