//! The lossless document, with the part of its interface that is meant to last.

use std::ops::Range;

use recto_tree::{Diagnostic, Edit, Error, ErrorKind, Location, NodeId, NodeKind, Result, Tree};
use recto_xml::{Loader, Point};
use url::Url;

/// An XML document, with its entities and includes, that can be edited and saved without
/// disturbing a byte that was not edited.
///
/// Offsets are in bytes of a node's text, as [`Tree::text`] gives it. Every edit is one step for
/// [`undo`](Self::undo), and changes nothing if it fails. An edit of included text changes the file
/// that the text is in.
///
/// To keep a [`Transformation`](crate::Transformation) in step, start it with a clone of
/// [`tree`](Self::tree) and pass it what [`take_edits`](Self::take_edits) gives:
///
/// ```
#[doc = include_str!("../examples/edit.rs")]
/// ```
pub struct Document(recto_xml::Document);

impl Document {
    /// Reads a document.
    pub fn open(url: &Url, loader: &Loader) -> Result<Self> {
        recto_xml::Document::open(url, loader).map(Self)
    }

    /// A document with this text, which [`save`](Self::save) will write to `url`.
    pub fn from_text(text: &str, url: &Url, loader: &Loader) -> Result<Self> {
        recto_xml::Document::from_text(text, url, loader).map(Self)
    }

    /// The document as XPath sees it: entities and includes expanded, neighbouring text joined.
    pub fn tree(&self) -> &Tree {
        self.0.tree()
    }

    /// The text of the main file, with every edit so far.
    pub fn text(&self) -> String {
        self.0.text()
    }

    /// Where a node is written now.
    pub fn location(&self, node: NodeId) -> Option<Location> {
        self.0.location(node)
    }

    /// What is wrong without keeping the rest from being read, such as a missing include.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.problems().into_iter().map(Diagnostic::from).collect()
    }

    /// Replaces a part of a text node, a comment, an instruction's data or an attribute's value.
    /// The characters are escaped as they need to be.
    pub fn splice(&mut self, node: NodeId, range: Range<usize>, text: &str) -> Result<()> {
        self.0.splice(node, range, text)
    }

    /// Inserts well-formed content, as it is spelled, before a child of `parent` or else at its
    /// end. Returns the new children other than text.
    pub fn insert_xml(
        &mut self,
        parent: NodeId,
        before: Option<NodeId>,
        xml: &str,
    ) -> Result<Vec<NodeId>> {
        let tree = self.tree();
        let is_child = |node| {
            tree.contains(node)
                && tree.parent(node) == Some(parent)
                && tree.kind(node) != NodeKind::Attribute
        };
        if !before.is_none_or(is_child) {
            let message = "the node to insert before is not a child of that parent";
            return Err(Error::new(ErrorKind::Request, message));
        }
        self.0.insert_xml(Point::at(parent, before), xml)
    }

    /// Removes a node. For the root of an included document that removes the include, and leaves
    /// its file as it is.
    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.0.remove(node)
    }

    /// Gives an element a new local name in the same namespace.
    pub fn rename(&mut self, element: NodeId, local_name: &str) -> Result<()> {
        self.0.rename(element, local_name)
    }

    /// Sets the attribute with this qualified name, or with `None` removes it.
    pub fn set_attribute(
        &mut self,
        element: NodeId,
        name: &str,
        value: Option<&str>,
    ) -> Result<()> {
        self.0.set_attribute(element, name, value)
    }

    /// Takes back the last edit, and says whether there was one. Nodes come back with their ids.
    pub fn undo(&mut self) -> bool {
        self.0.undo().is_some()
    }

    /// Makes the edit that was last undone again, and says whether there was one.
    pub fn redo(&mut self) -> bool {
        self.0.redo().is_some()
    }

    /// What has happened to the tree since the last call, by edits, undo and redo.
    pub fn take_edits(&mut self) -> Vec<Edit> {
        self.0.take_edits()
    }

    /// Whether any file has edits that are not saved.
    pub fn is_modified(&self) -> bool {
        self.0.is_modified()
    }

    /// Writes every edited file, each in its own encoding. If one cannot be written, or another
    /// program has changed it, none is.
    pub fn save(&mut self) -> Result<()> {
        self.0.save()?;
        Ok(())
    }
}
