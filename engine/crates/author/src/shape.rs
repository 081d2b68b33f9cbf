//! The parts that elements play for a writer: paragraphs, inlines, items, sections and cells.

use super::spot::{Direction, Spot};
use recto_schema::{DOCBOOK_NAMESPACE, Schema};
use recto_tree::{Name, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank};

/// A tree, read with its schema.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub tree: &'a Tree,
    pub schema: &'a Schema,
}

/// A set of element names, separated by spaces.
#[derive(Clone, Copy)]
pub struct Kind(pub &'static str);

pub const PARAGRAPH: Kind = Kind("para simpara");
pub const TITLE: Kind = Kind("title subtitle titleabbrev");
pub const VERBATIM: Kind =
    Kind("programlisting screen literallayout synopsis address funcsynopsisinfo classsynopsisinfo");
/// The lists whose items hold blocks directly.
pub const LIST: Kind = Kind("itemizedlist orderedlist procedure substeps");
pub const ITEM: Kind = Kind("listitem step");
pub const CELL: Kind = Kind("entry entrytbl td th");
pub const TABLE: Kind = Kind("table informaltable");
pub const TABLE_PART: Kind = Kind("tgroup thead tbody tfoot row tr entry entrytbl td th");
pub const FOOTNOTE: Kind = Kind("footnote");
pub const ADMONITION: Kind = Kind("note tip warning caution important");
/// The containers that a paragraph can be taken out of.
pub const BOX: Kind = Kind("note tip warning caution important blockquote sidebar");
pub const SECTION: Kind =
    Kind("section sect1 sect2 sect3 sect4 sect5 simplesect refsection refsect1 refsect2 refsect3");
/// What is above sections in an outline.
pub const COMPONENT: Kind = Kind(
    "set book part reference chapter appendix preface article refentry refsynopsisdiv glossary \
     glossdiv bibliography bibliodiv index colophon dedication acknowledgements partintro topic",
);
/// What leaves no trace where it stands in the text.
const UNSEEN: Kind = Kind("indexterm anchor remark beginpage colspec spanspec col colgroup");
/// Blocks that DocBook also allows among text.
const BLOCK: Kind = Kind(
    "formalpara variablelist simplelist segmentedlist glosslist calloutlist bibliolist figure \
     informalfigure example informalexample equation informalequation mediaobject graphic \
     screenshot programlistingco screenco mediaobjectco graphicco cmdsynopsis funcsynopsis \
     classsynopsis methodsynopsis constructorsynopsis destructorsynopsis fieldsynopsis epigraph \
     bridgehead qandaset msgset task revhistory highlights abstract authorblurb",
);

impl Kind {
    pub fn has(self, name: &str) -> bool {
        self.0.split(' ').any(|member| member == name)
    }
}

pub fn is_block_name(name: &str) -> bool {
    [PARAGRAPH, VERBATIM, LIST, TABLE, BOX, BLOCK].iter().any(|kind| kind.has(name))
}

pub fn is_info_name(name: &str) -> bool {
    name.ends_with("info")
        && !VERBATIM.has(name)
        && !Kind("releaseinfo refmiscinfo msginfo").has(name)
}

impl<'a> Shape<'a> {
    /// An element's local name, and an empty string for other nodes.
    pub fn name(self, node: NodeId) -> &'static str {
        if self.tree.is_element(node) { self.tree.name(node).local() } else { "" }
    }

    pub fn is(self, node: NodeId, kind: Kind) -> bool {
        kind.has(self.name(node))
    }

    pub fn parent(self, node: NodeId) -> NodeId {
        self.tree.parent(node).unwrap_or(NodeId::ROOT)
    }

    /// `node` or its nearest ancestor of a kind.
    pub fn enclosing(self, node: NodeId, kind: Kind) -> Option<NodeId> {
        self.tree.ancestors_or_self(node).find(|&outer| self.is(outer, kind))
    }

    pub fn child(self, element: NodeId, kind: Kind) -> Option<NodeId> {
        self.tree.children(element).find(|&child| self.is(child, kind))
    }

    /// The siblings on one side, nearest first.
    pub fn siblings(self, node: NodeId, side: Direction) -> impl Iterator<Item = NodeId> + 'a {
        let step = move |node: &NodeId| match side {
            Direction::Backward => self.tree.previous_sibling(*node),
            Direction::Forward => self.tree.next_sibling(*node),
        };
        std::iter::successors(step(&node), step)
    }

    /// The nearest sibling element that is content: neither unseen nor a title.
    pub fn neighbour(self, node: NodeId, side: Direction) -> Option<NodeId> {
        self.siblings(node, side).find(|&sibling| self.is_content(sibling))
    }

    pub fn is_content(self, node: NodeId) -> bool {
        self.tree.is_element(node) && !self.is_unseen(node) && !self.is_heading(node)
    }

    /// Whether this is a title or the `info` that can hold one.
    pub fn is_heading(self, node: NodeId) -> bool {
        self.is(node, TITLE) || is_info_name(self.name(node))
    }

    pub fn is_unseen(self, node: NodeId) -> bool {
        matches!(self.tree.kind(node), NodeKind::Comment | NodeKind::Instruction)
            || self.is(node, UNSEEN)
    }

    pub fn is_division(self, node: NodeId) -> bool {
        self.is(node, SECTION) || self.is(node, COMPONENT)
    }

    pub fn title(self, element: NodeId) -> Option<NodeId> {
        let mut infos =
            self.tree.child_elements(element).take(4).filter(|&c| is_info_name(self.name(c)));
        let own =
            self.tree.child_elements(element).take(4).find(|&child| self.name(child) == "title");
        own.or_else(|| infos.find_map(|info| self.child(info, Kind("title"))))
    }

    pub fn is_docbook_5(self, element: NodeId) -> bool {
        self.tree.ancestors_or_self(element).any(|e| self.tree.name(e).uri() == DOCBOOK_NAMESPACE)
    }

    /// The name that an element called `local` has when it is written in `parent`.
    pub fn name_in(self, parent: NodeId, local: &str) -> Name {
        let outer = self.tree.name(parent);
        match local.split_once(':') {
            Some((prefix, local)) => {
                Name::new(prefix, local, self.tree.scope(parent).uri(prefix).unwrap_or(""))
            }
            None => Name::new(outer.prefix(), local, outer.uri()),
        }
    }

    pub fn may_contain(self, parent: NodeId, local: &str) -> bool {
        self.schema.may_contain(self.tree.name(parent), self.name_in(parent, local))
    }

    /// Whether text belongs directly in this element. Without a schema, its content tells.
    pub fn holds_text(self, element: NodeId) -> bool {
        let name = self.tree.name(element);
        match self.tree.is_element(element) {
            true if self.schema.knows(name) && name.uri() == self.own_namespace() => {
                self.schema.allows_text(name)
            }
            true => self.has_text(element) || self.tree.child_elements(element).next().is_none(),
            false => false,
        }
    }

    /// Whether this element holds text now, unlike a cell that is made of paragraphs.
    pub fn flows(self, element: NodeId) -> bool {
        let has_blocks =
            || self.tree.children(element).any(|child| is_block_name(self.name(child)));
        self.holds_text(element)
            && (self.is(element, PARAGRAPH) || self.has_text(element) || !has_blocks())
    }

    pub fn is_inline(self, node: NodeId) -> bool {
        let is_candidate = |&n: &NodeId| self.tree.is_element(n) && !is_block_name(self.name(n));
        let mut chain = self.tree.ancestors_or_self(node).take_while(is_candidate);
        chain.any(|inner| self.holds_text(self.parent(inner)))
    }

    pub fn is_verbatim(self, node: NodeId) -> bool {
        let preserves = |e| self.tree.attribute_in(e, XML_NAMESPACE, "space") == Some("preserve");
        let mut around =
            self.tree.ancestors_or_self(node).take_while(|&e| self.name(e) != "footnote");
        around.any(|element| self.is(element, VERBATIM) || preserves(element))
    }

    /// The paragraph, title, cell or listing whose text `node` is part of.
    pub fn text_block(self, node: NodeId) -> Option<NodeId> {
        let mut around = self.tree.ancestors_or_self(node);
        around.find(|&outer| !self.is_inline(outer)).filter(|&block| self.flows(block))
    }

    /// Whether an element has no text, and nothing such as an image or a comment.
    pub fn is_blank(self, element: NodeId) -> bool {
        self.tree.descendants(element).all(|node| match self.tree.kind(node) {
            NodeKind::Text => is_blank(self.tree.text(node)),
            NodeKind::Element => {
                self.holds_text(node) || self.tree.child_elements(node).next().is_some()
            }
            _ => false,
        })
    }

    /// The first text block that one meets on walking through `node` in a direction.
    pub fn first_block(self, node: NodeId, direction: Direction) -> Option<NodeId> {
        if !self.tree.is_element(node) || self.is_unseen(node) || self.is_inline(node) {
            return None;
        } else if self.flows(node) {
            return Some(node);
        } else if is_info_name(self.name(node)) {
            return self.child(node, TITLE);
        }
        let first = match direction {
            Direction::Backward => self.tree.last_child(node)?,
            Direction::Forward => self.tree.first_child(node)?,
        };
        let mut children = std::iter::once(first).chain(self.siblings(first, direction));
        children.find_map(|child| self.first_block(child, direction))
    }

    /// The nearest text block beyond `node`.
    pub fn next_block(self, node: NodeId, direction: Direction) -> Option<NodeId> {
        let around =
            self.tree.ancestors_or_self(node).filter(|&n| !is_info_name(self.name(self.parent(n))));
        let mut beyond = around.flat_map(|outer| self.siblings(outer, direction));
        beyond.find_map(|sibling| self.first_block(sibling, direction))
    }

    /// Where the caret lands on entering a block in a direction.
    pub fn entry(self, block: NodeId, direction: Direction) -> Spot {
        match direction {
            Direction::Backward => self.content(block).end,
            Direction::Forward => self.content(block).start,
        }
    }

    /// Where writing goes on in a new element: its first text, or else the place after it.
    pub fn writing_place(self, element: NodeId) -> Spot {
        let mut inner = self.tree.descendants_or_self(element);
        match inner.find(|&node| self.flows(node)) {
            Some(block) => self.content(block).end,
            None => self.nearest_text(Spot::after(self.tree, element), Direction::Forward),
        }
    }

    /// `spot` if text can go there, or else the nearest place where it can.
    pub fn nearest_text(self, spot: Spot, preferred: Direction) -> Spot {
        if self.flows(spot.parent) {
            return spot;
        }
        let within = |direction| {
            let first = spot.look(self.tree, direction).1?;
            let mut nodes = std::iter::once(first).chain(self.siblings(first, direction));
            Some(self.entry(nodes.find_map(|node| self.first_block(node, direction))?, direction))
        };
        let beyond =
            |direction| Some(self.entry(self.next_block(spot.parent, direction)?, direction));
        let in_text = || {
            let mut around = self.tree.ancestors_or_self(spot.parent);
            Some(Spot::after(self.tree, around.find(|&node| self.flows(self.parent(node)))?))
        };
        let both = [preferred, preferred.reversed()];
        let found = both.into_iter().find_map(within).or_else(in_text);
        found.or_else(|| both.into_iter().find_map(beyond)).unwrap_or(spot)
    }

    /// Whether nothing that shows lies between `spot` and one end of `element`.
    pub fn is_at_edge(self, mut spot: Spot, element: NodeId, direction: Direction) -> bool {
        let is_verbatim = self.is_verbatim(spot.parent);
        loop {
            let (text, neighbour) = spot.look(self.tree, direction);
            if !(text.is_empty() || !is_verbatim && is_blank(text) && text.contains('\n')) {
                return false;
            }
            spot = match neighbour {
                Some(node) if self.is_unseen(node) => Spot::beside(self.tree, node, direction),
                Some(_) => return false,
                None if spot.parent == element || spot.parent == NodeId::ROOT => return true,
                None => Spot::beside(self.tree, spot.parent, direction),
            };
        }
    }

    pub fn has_text(self, element: NodeId) -> bool {
        let is_text =
            |node| self.tree.kind(node) == NodeKind::Text && !is_blank(self.tree.text(node));
        self.tree.children(element).any(is_text)
    }

    fn own_namespace(self) -> &'static str {
        self.tree.document_element().map_or("", |top| self.tree.name(top).uri())
    }
}
