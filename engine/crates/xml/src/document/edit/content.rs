//! Edits of text and of children: splice, insert, replace and remove.

use std::ops::Range;

use crate::document::locate::{Gap, SiblingRange};
use crate::document::{Document, Point, refusal};
use crate::read::expand::Instance;
use crate::read::lexical::{entity_names, escape_text, is_char};
use crate::read::places::{Fault, Lines};
use crate::read::prolog::BAD_COMMENT;
use crate::read::store::Form;
use crate::read::syntax::{Kind, PieceId, Span};
use recto_tree::{Error, Result};
use recto_tree::{NodeId, NodeKind, is_blank, is_space};

impl Document {
    /// Replaces part of a text node, a comment, an instruction's data or an attribute's value.
    pub fn splice(&mut self, node: NodeId, range: Range<usize>, text: &str) -> Result<()> {
        self.require(node)?;
        check_characters(text)?;
        let Some(old) = self.tree().shared_text(node).cloned() else {
            return Err(refusal("an element has no text of its own; name one of its text nodes"));
        };
        if old.get(range.clone()).is_none() {
            return Err(refusal("that range is not in the text"));
        }
        let whole = || [&old[..range.start], text, &old[range.end..]].concat();
        self.transaction(|document| {
            match (document.tree().kind(node), document.tree().parent(node)) {
                _ if old[range.clone()] == *text => Ok(()),
                (NodeKind::Text, _) => {
                    let siblings = document.locator().range_between(
                        Point::InText(node, range.start),
                        Point::InText(node, range.end),
                    )?;
                    document.replace_text(&siblings, text)
                }
                (NodeKind::Attribute, Some(element)) => document.set_attribute(
                    element,
                    document.tree().name(node).qualified(),
                    Some(&whole()),
                ),
                _ => document.reword(node, &whole()),
            }
        })
    }

    /// Inserts characters, which are escaped as they need to be.
    pub fn insert_text(&mut self, point: Point, text: &str) -> Result<()> {
        check_characters(text)?;
        let insertion = self.locator().range_at(point)?;
        self.transaction(|document| {
            if text.is_empty() { Ok(()) } else { document.replace_text(&insertion, text) }
        })
    }

    /// Inserts any well-formed content as it is spelled, in the namespaces in scope there.
    /// Returns the new children other than text.
    pub fn insert_xml(&mut self, point: Point, xml: &str) -> Result<Vec<NodeId>> {
        let insertion = self.locator().range_at(point)?;
        self.transaction(|document| {
            document.split_at_ends(&insertion)?;
            document.insert_fragment(insertion.parent, document.locator().gap(&insertion), xml)
        })
    }

    /// Replaces a node, in the file that it is written in. Returns the new nodes other than text.
    pub fn replace_xml(&mut self, node: NodeId, xml: &str) -> Result<Vec<NodeId>> {
        let siblings = self.locator().range_of(node)?;
        self.transaction(|document| {
            let old = if document.tree().kind(node) == NodeKind::Text {
                document.split_at_ends(&siblings)?;
                document.locator().pieces(&siblings, false)
            } else {
                vec![document.materialize(node)?]
            };
            let gap = document.locator().gap_before(old[0]);
            let first_new = document.tree().id_bound();
            document.place_fragment(siblings.parent, gap, xml)?;
            document.take_out(&old);
            document.sync_tree()?;
            Ok(document.children_since(siblings.parent, first_new))
        })
    }

    /// Removes a node. Removing the root of an included document removes the include.
    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.require(node)?;
        if let (NodeKind::Attribute, Some(element)) =
            (self.tree().kind(node), self.tree().parent(node))
        {
            return self.set_attribute(element, self.tree().name(node).qualified(), None);
        }
        self.remove_siblings(self.locator().range_of(node)?, false)
    }

    /// Removes what lies between two points of one parent. A file that lies wholly between them
    /// loses its reference or include, and stays as it is.
    pub fn remove_range(&mut self, from: Point, to: Point) -> Result<()> {
        self.remove_siblings(self.locator().range_between(from, to)?, true)
    }

    fn remove_siblings(&mut self, siblings: SiblingRange, whole_files: bool) -> Result<()> {
        let siblings = self.locator().with_its_file(siblings, false);
        self.transaction(|document| {
            if siblings.range.is_empty() {
                return Ok(());
            }
            document.keeping_fragments(&siblings, 0, |document| {
                document.split_at_ends(&siblings)?;
                document.take_out(&document.locator().pieces(&siblings, whole_files));
                Ok(())
            })
        })
    }

    fn children_since(&self, parent: NodeId, first_new: usize) -> Vec<NodeId> {
        let tree = self.tree();
        let new = (first_new..tree.id_bound()).map(|index| NodeId::from_index(index as u32));
        let mut children: Vec<NodeId> = new
            .filter(|&node| tree.contains(node) && tree.parent(node) == Some(parent))
            .filter(|&node| !matches!(tree.kind(node), NodeKind::Text | NodeKind::Attribute))
            .collect();
        children.sort_by_key(|&node| tree.order(node));
        children
    }

    pub(super) fn take_out(&mut self, pieces: &[Instance]) {
        for instance in pieces {
            self.place(instance.piece, None);
        }
    }

    fn replace_text(&mut self, siblings: &SiblingRange, text: &str) -> Result<()> {
        self.keeping_fragments(siblings, text.len(), |document| document.write_text(siblings, text))
    }

    /// New text goes into the file, and the CDATA section, of the text that it replaces or touches.
    fn write_text(&mut self, siblings: &SiblingRange, text: &str) -> Result<()> {
        self.split_at_ends(siblings)?;
        let old = self.locator().pieces(siblings, false);
        if !text.is_empty() {
            let segments = self.locator().segments(siblings);
            let touching = |at: fn(&Range<usize>) -> usize| {
                let segment =
                    segments.iter().find(|segment| at(&segment.range) == siblings.range.start)?;
                (self.tree().kind(segment.node) == NodeKind::Text)
                    .then(|| self.store.written(segment.instance))
            };
            let left = touching(|range| range.end);
            let right = touching(|range| range.start);
            if let Some(slice) = left.or(right).filter(|&it| old.is_empty() && self.is_slice(it)) {
                self.cut_slice(slice)?;
                return self.write_text(siblings, text);
            }
            let (gap, like) = match (old.first().copied(), left, right) {
                (None, Some(left), _) => {
                    (self.locator().gap_after(left), self.store.syntax[left.piece].kind)
                }
                (Some(right), ..) | (_, _, Some(right)) => {
                    (self.locator().gap_before(right), self.store.syntax[right.piece].kind)
                }
                (None, None, None) => (self.locator().gap(siblings), Kind::Chars),
            };
            self.place_text(gap, like, text)?;
        }
        self.take_out(&old);
        Ok(())
    }

    /// Writes text in a gap, as CDATA if its neighbour is `like` that and the text allows it.
    pub(crate) fn place_text(&mut self, gap: Gap, like: Kind, text: &str) -> Result<()> {
        if !is_blank(text) {
            self.check_frame(None, gap.container)?;
        }
        let file = &self.store[self.store[gap.container.usage].source];
        let fits_cdata = !text.contains('\r')
            && !text.contains("]]>")
            && text.chars().all(|c| file.body.encoder.can_encode(c));
        let (kind, spelling) = match file.form {
            Form::Text => (Kind::Plain, text.to_string()),
            _ if like == Kind::Cdata && fits_cdata => (Kind::Cdata, text.to_string()),
            _ => (Kind::Chars, escape_text(text)),
        };
        let syntax = &mut self.store.syntax;
        let span = syntax.store(&spelling);
        let previous =
            gap.before.map_or(syntax[gap.container.piece].last, |next| syntax[next].previous);
        let piece = match previous.map(|piece| (piece, syntax[piece])) {
            Some((piece, typed))
                if kind == Kind::Chars && typed.kind == kind && typed.span.end == span.start =>
            {
                self.respell(
                    piece,
                    Span { start: typed.span.start, end: span.end },
                    Span::default(),
                );
                return Ok(());
            }
            _ => syntax.add(kind, span),
        };
        self.place_checked(piece, gap)
    }

    pub(crate) fn insert_fragment(
        &mut self,
        parent: NodeId,
        gap: Gap,
        xml: &str,
    ) -> Result<Vec<NodeId>> {
        let first_new = self.tree().id_bound();
        let has_element = self.place_fragment(parent, gap, xml)?;
        self.sync_tree()?;
        self.require(parent)?;
        let nodes = self.children_since(parent, first_new);
        if has_element && nodes.is_empty() { Err(self.unshown()) } else { Ok(nodes) }
    }

    /// Says whether the fragment has an element at its top that is sure to be shown.
    pub(crate) fn place_fragment(&mut self, parent: NodeId, gap: Gap, xml: &str) -> Result<bool> {
        let top =
            self.store.parse_fragment(xml).map_err(|fault| self.fragment_error(xml, fault))?.top;
        self.remove_suffixes(top, parent)?;
        let syntax = &self.store.syntax;
        let dtd = self.store.dtd(gap.container.usage);
        let tags = syntax
            .descendants_or_self(top)
            .filter(|&piece| matches!(syntax[piece].kind, Kind::Element | Kind::Reference));
        let unknown = tags
            .flat_map(|piece| entity_names(syntax.spelling(piece)))
            .find(|name| dtd.entity(name).is_none());
        if let Some(name) = unknown.filter(|_| dtd.warnings.is_empty()) {
            return Err(refusal(format!("the entity \"{name}\" is not declared")));
        }
        let pieces: Vec<PieceId> = syntax.children(top).collect();
        let has_element = pieces.iter().any(|&piece| {
            syntax[piece].kind == Kind::Element && !syntax.spelling(piece).contains("include")
        });
        let is_outside_root = syntax[gap.container.piece].kind == Kind::Top
            && self.store[self.store[gap.container.usage].source].form == Form::Document;
        for piece in pieces {
            let syntax = &mut self.store.syntax;
            syntax.unlink(piece);
            if is_outside_root
                && syntax[piece].kind == Kind::Chars
                && is_blank(syntax.spelling(piece))
            {
                let line_end = self.store.line_end(self.store[gap.container.usage].source);
                let syntax = &mut self.store.syntax;
                let span = syntax.store(&syntax.value(piece).replace('\n', line_end));
                (syntax[piece].kind, syntax[piece].span) = (Kind::Hidden, span);
            }
            self.place_checked(piece, gap)?;
        }
        Ok(has_element)
    }

    fn fragment_error(&self, xml: &str, fault: Fault) -> Error {
        let place = Lines::default().locate(self.url(), xml, fault.at);
        refusal(format!(
            "line {}, column {} of the XML: {}",
            place.line,
            place.column,
            fault.error.message()
        ))
    }

    /// Gives a comment or an instruction a new text.
    fn reword(&mut self, node: NodeId, text: &str) -> Result<()> {
        let instance = self.materialize(node)?;
        let spelling = match self.tree().kind(node) {
            NodeKind::Comment if text.contains("--") || text.ends_with('-') => {
                return Err(refusal(BAD_COMMENT));
            }
            NodeKind::Comment => format!("<!--{text}-->"),
            _ if text.contains("?>") || text.starts_with(is_space) => {
                return Err(refusal("an instruction cannot contain \"?>\" or start with a space"));
            }
            _ => format!("<?{} {text}?>", self.tree().name(node)),
        };
        let span = self.store.syntax.store(&spelling);
        self.respell(instance.piece, span, Span::default());
        self.check_encodable(instance.piece, instance)
    }
}

pub(crate) fn check_characters(text: &str) -> Result<()> {
    match text.chars().find(|&c| !is_char(c)) {
        Some(c) => Err(refusal(format!("XML does not allow the character U+{:04X}", u32::from(c)))),
        None => Ok(()),
    }
}
