//! Where the selection goes for a click or a command, and scrolling the pages to it.

use std::path::Path;

use recto_author::{Position, Selection};
use recto_engine::{NodeId, NodeKind, Tree};
use recto_tree::is_blank;

use super::Workbench;
use crate::session::Session;

impl Workbench {
    /// Shows one of the document's files, with the caret at its start unless it is in there already.
    /// Returns whether the document has an element from that file.
    pub fn go_to_file(&mut self, file: &Path) -> bool {
        let session = &mut self.session;
        let Some(top) = session.first_element_in(file) else { return false };
        let document = session.document();
        if document.file_of(session.current_element()) != document.file_of(top) {
            match first_text(session.tree(), first_shown(session.tree(), top).unwrap_or(top)) {
                Some(start) => session.select(Selection::caret(start)),
                None => session.select_node(top),
            }
        }
        reveal_selection(session);
        true
    }
}

/// Scrolls every page to the selection.
pub fn reveal_selection(session: &mut Session) {
    let node = session.selected_node();
    let focus = session.selection().focus.node();
    for presentation in session.presentations_mut().iter_mut() {
        presentation.prioritize(node.unwrap_or(focus));
        match node {
            Some(node) => presentation.page.reveal(node),
            None => presentation.page.reveal_selection(),
        }
    }
}

/// What keys act on after a click on a node's output. A click on an image must let Delete remove
/// all of its figure, but one on a section's number must not let it remove the section.
pub fn selection_for_click(tree: &Tree, node: NodeId) -> Selection {
    let is_picture = |&element: &NodeId| match tree.name(element).local() {
        "figure" | "informalfigure" | "screenshot" => {
            let is_content = |&child: &NodeId| !tree.name(child).local().starts_with("title");
            element != node && tree.child_elements(element).filter(is_content).count() == 1
        }
        name => ["imagedata", "imageobject", "mediaobject", "graphic"]
            .iter()
            .any(|end| name.ends_with(end)),
    };
    match (tree.ancestors_or_self(node).take_while(is_picture).last(), first_text(tree, node)) {
        (None, Some(start)) => Selection::caret(start),
        (picture, _) => Selection::of_node(tree, picture.unwrap_or(node)),
    }
}

/// The first text in an element that a page is likely to show. A page can be scrolled only to that.
fn first_shown(tree: &Tree, top: NodeId) -> Option<NodeId> {
    words_in(tree, top).find(|&text| {
        let around = tree.ancestors(text).take_while(|&outer| outer != top);
        let names: Vec<&str> = around.map(|outer| tree.name(outer).local()).collect();
        let is_aside =
            |name: &&str| ["indexterm", "remark", "refmeta", "refentryinfo"].contains(name);
        let is_metadata =
            names.iter().any(|name| name.ends_with("info")) && !names.contains(&"title");
        !names.iter().any(is_aside) && !is_metadata
    })
}

fn words_in(tree: &Tree, top: NodeId) -> impl Iterator<Item = NodeId> + '_ {
    tree.descendants_or_self(top)
        .filter(|&node| tree.kind(node) == NodeKind::Text && !is_blank(tree.text(node)))
}

pub fn first_text(tree: &Tree, top: NodeId) -> Option<Position> {
    let node = tree.contains(top).then(|| words_in(tree, top).next()).flatten()?;
    let text = tree.text(node);
    Some(Position::Text { node, offset: text.len() - text.trim_start().len() })
}

pub fn all_text(tree: &Tree) -> Option<Selection> {
    let node = words_in(tree, NodeId::ROOT).last()?;
    // A selection that ends in a cell would empty the table, but leave it there.
    let is_table = |&outer: &NodeId| matches!(tree.name(outer).local(), "table" | "informaltable");
    let table = tree.ancestors(node).filter(is_table).last();
    let end = Position::Text { node, offset: tree.text(node).trim_end().len() };
    let focus = table.map_or(end, |table| Position::after(tree, table));
    Some(Selection { anchor: first_text(tree, NodeId::ROOT)?, focus })
}
