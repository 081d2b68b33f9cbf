//! Edits in which nodes change place and keep their ids: move, wrap and unwrap.

use super::content::unselected;
use crate::document::history::Change;
use crate::document::locate::{Gap, Stretch};
use crate::document::{Document, Point, refusal};
use crate::read::expand::Leaf;
use recto_tree::Result;
use recto_tree::{Edit, NodeId, NodeKind};

impl Document {
    /// Moves a node. An element that has a file to itself moves by its reference or include.
    pub fn move_node(&mut self, node: NodeId, destination: Point) -> Result<()> {
        self.move_stretch(self.stretch_of(node)?, destination)
    }

    /// Moves what lies between two points of one parent, as it is spelled. All but text keeps its ids.
    pub fn move_range(&mut self, from: Point, to: Point, destination: Point) -> Result<()> {
        self.move_stretch(self.stretch(from, to)?, destination)
    }

    /// Puts what lies between two points of one parent at the end of `xml`, one new element.
    pub fn wrap(&mut self, from: Point, to: Point, xml: &str) -> Result<NodeId> {
        let stretch = self.with_its_file(self.stretch(from, to)?, false);
        self.transaction(|document| {
            document.cut(&stretch)?;
            let pieces = document.pieces(&stretch, false);
            let nodes = document.nodes_in(&stretch);
            let gap = pieces
                .first()
                .map_or_else(|| document.gap(&stretch), |&first| document.gap_before(first));
            let [wrapper, ..] = document.insert_fragment(stretch.parent, gap, xml)?[..] else {
                return Err(refusal("only an element can wrap content"));
            };
            document.spot(Point::End(wrapper))?;
            let gap = Gap { container: document.materialize(wrapper)?, before: None };
            document.relocate(&pieces, &nodes, gap, Point::End(wrapper))?;
            Ok(wrapper)
        })
    }

    /// Replaces an element with its content.
    pub fn unwrap(&mut self, element: NodeId) -> Result<()> {
        self.spot(Point::End(element)).and(self.spot(Point::Before(element)))?;
        self.transaction(|document| {
            let leaf = document.materialize(element)?;
            let pieces: Vec<Leaf> = document
                .store
                .syntax
                .children(leaf.piece)
                .map(|piece| Leaf { piece, ..leaf })
                .collect();
            let nodes: Vec<NodeId> = document
                .tree()
                .children(element)
                .filter(|&node| document.tree().kind(node) != NodeKind::Text)
                .collect();
            let gap = document.gap_before(leaf);
            document.transplant(&pieces, &nodes, gap)?;
            document.place(leaf.piece, None);
            document.follow_move(&nodes, gap, Point::Before(element))
        })
    }

    fn move_stretch(&mut self, stretch: Stretch, destination: Point) -> Result<()> {
        let stretch = self.with_its_file(stretch, true);
        let spot = self.spot(destination)?;
        let nodes = self.nodes_in(&stretch);
        if self.tree().ancestors_or_self(spot.parent).any(|outer| nodes.contains(&outer)) {
            return Err(refusal("a node cannot be moved into itself"));
        }
        let is_there = self.touches(&stretch, &spot);
        self.transaction(|document| {
            if is_there || stretch.range.is_empty() {
                return Ok(());
            }
            document.cut(&spot)?;
            document.cut(&stretch)?;
            let cells = document.cells(&spot);
            let next = cells.iter().find(|cell| {
                cell.range.start >= spot.range.start && document.view.origin(cell.node) == cell.leaf
            });
            let place = Point::at(spot.parent, next.map(|cell| cell.node));
            document.relocate(&document.pieces(&stretch, true), &nodes, document.gap(&spot), place)
        })
    }

    fn relocate(
        &mut self,
        pieces: &[Leaf],
        nodes: &[NodeId],
        gap: Gap,
        place: Point,
    ) -> Result<()> {
        self.transplant(pieces, nodes, gap)?;
        self.follow_move(nodes, gap, place)
    }

    /// Moves nodes to where their pieces went, which is how they keep their ids.
    fn follow_move(&mut self, nodes: &[NodeId], gap: Gap, place: Point) -> Result<()> {
        let parent = self.spot(place)?.parent;
        let before = if let Point::Before(node) = place { Some(node) } else { None };
        for &node in nodes {
            self.require(node)?;
            self.record(Change::Tree(Edit::Move { node, parent, before }));
            self.unsettled.displaced.insert(node);
        }
        // Pieces that went into another file may not show in `parent`, where their nodes now are.
        if gap.container != self.view.origin(parent) {
            self.unsettled.containers.push(self.view.origin(parent).piece);
        }
        self.settle()?;
        if nodes.iter().all(|&node| self.tree().contains(node)) {
            Ok(())
        } else {
            Err(unselected())
        }
    }

    /// The children in a stretch, other than text.
    fn nodes_in(&self, stretch: &Stretch) -> Vec<NodeId> {
        let inside = self
            .cells(stretch)
            .into_iter()
            .filter(|cell| stretch.range.contains(&cell.range.start));
        inside
            .map(|cell| cell.node)
            .filter(|&node| self.tree().kind(node) != NodeKind::Text)
            .collect()
    }
}
