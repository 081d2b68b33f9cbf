//! Edits in which nodes change place and keep their ids: move, wrap and unwrap.

use crate::document::history::Change;
use crate::document::locate::{Gap, SiblingRange};
use crate::document::{Document, Point, refusal};
use crate::read::expand::Instance;
use recto_tree::Result;
use recto_tree::{Edit, NodeId, NodeKind};

impl Document {
    /// Moves a node. An element that has a file to itself moves by its reference or include.
    pub fn move_node(&mut self, node: NodeId, destination: Point) -> Result<()> {
        self.move_siblings(self.locator().range_of(node)?, destination)
    }

    /// Moves what lies between two points of one parent, as it is spelled. All but text keeps its ids.
    pub fn move_range(&mut self, from: Point, to: Point, destination: Point) -> Result<()> {
        self.move_siblings(self.locator().range_between(from, to)?, destination)
    }

    /// Puts what lies between two points of one parent at the end of `xml`, one new element.
    pub fn wrap(&mut self, from: Point, to: Point, xml: &str) -> Result<NodeId> {
        let siblings = self.locator().with_its_file(self.locator().range_between(from, to)?, false);
        self.transaction(|document| {
            document.split_at_ends(&siblings)?;
            let pieces = document.locator().pieces(&siblings, false);
            let nodes = document.nodes_in(&siblings);
            let gap = pieces.first().map_or_else(
                || document.locator().gap(&siblings),
                |&first| document.locator().gap_before(first),
            );
            let [wrapper, ..] = document.insert_fragment(siblings.parent, gap, xml)?[..] else {
                return Err(refusal("only an element can wrap content"));
            };
            document.locator().range_at(Point::End(wrapper))?;
            let gap = Gap { container: document.materialize(wrapper)?, before: None };
            document.relocate(&pieces, &nodes, gap, Point::End(wrapper))?;
            Ok(wrapper)
        })
    }

    /// Replaces an element with its content.
    pub fn unwrap(&mut self, element: NodeId) -> Result<()> {
        self.locator()
            .range_at(Point::End(element))
            .and(self.locator().range_at(Point::Before(element)))?;
        self.check_not_assembled(element)?;
        self.transaction(|document| {
            let instance = document.materialize(element)?;
            let pieces: Vec<Instance> = document
                .store
                .syntax
                .children(instance.piece)
                .map(|piece| Instance { piece, ..instance })
                .collect();
            let nodes: Vec<NodeId> = document
                .tree()
                .children(element)
                .filter(|&node| document.tree().kind(node) != NodeKind::Text)
                .collect();
            let gap = document.locator().gap_before(instance);
            document.transplant(&pieces, &nodes, gap)?;
            document.place(instance.piece, None);
            document.follow_move(&nodes, gap, Point::Before(element))
        })
    }

    fn move_siblings(&mut self, siblings: SiblingRange, destination: Point) -> Result<()> {
        let siblings = self.locator().with_its_file(siblings, true);
        let insertion = self.locator().range_at(destination)?;
        let nodes = self.nodes_in(&siblings);
        if self.tree().ancestors_or_self(insertion.parent).any(|outer| nodes.contains(&outer)) {
            return Err(refusal("a node cannot be moved into itself"));
        }
        let is_there = self.locator().touches(&siblings, &insertion);
        self.transaction(|document| {
            if is_there || siblings.range.is_empty() {
                return Ok(());
            }
            document.split_at_ends(&insertion)?;
            document.split_at_ends(&siblings)?;
            let segments = document.locator().segments(&insertion);
            let next = segments.iter().find(|segment| {
                segment.range.start >= insertion.range.start
                    && document.view.origin(segment.node) == segment.instance
            });
            let place = Point::at(insertion.parent, next.map(|segment| segment.node));
            document.relocate(
                &document.locator().pieces(&siblings, true),
                &nodes,
                document.locator().gap(&insertion),
                place,
            )
        })
    }

    fn relocate(
        &mut self,
        pieces: &[Instance],
        nodes: &[NodeId],
        gap: Gap,
        place: Point,
    ) -> Result<()> {
        self.transplant(pieces, nodes, gap)?;
        self.follow_move(nodes, gap, place)
    }

    /// Moves nodes to where their pieces went, which is how they keep their ids.
    fn follow_move(&mut self, nodes: &[NodeId], gap: Gap, place: Point) -> Result<()> {
        let parent = self.locator().range_at(place)?.parent;
        let before = if let Point::Before(node) = place { Some(node) } else { None };
        for &node in nodes {
            self.require(node)?;
            self.record(Change::Tree(Edit::Move { node, parent, before }));
            self.dirty.note_new_context(node);
        }
        // Pieces that went into another file may not show in `parent`, where their nodes now are.
        if gap.container != self.view.origin(parent) {
            self.dirty.note_children(self.view.origin(parent).piece);
        }
        self.sync_tree()?;
        if nodes.iter().all(|&node| self.tree().contains(node)) {
            Ok(())
        } else {
            Err(self.unshown())
        }
    }

    /// The children in a range, other than text.
    fn nodes_in(&self, siblings: &SiblingRange) -> Vec<NodeId> {
        let inside = self
            .locator()
            .segments(siblings)
            .into_iter()
            .filter(|segment| siblings.range.contains(&segment.range.start));
        inside
            .map(|segment| segment.node)
            .filter(|&node| self.tree().kind(node) != NodeKind::Text)
            .collect()
    }
}
