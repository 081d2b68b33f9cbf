//! What a row of the source tree says.

use egui::{FontId, Ui};
use recto_engine::{NodeId, NodeKind, Tree};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{Line, excerpt};

use super::rows::holds_only_text;

const MOST_CHARS: usize = 90;

/// The start of a row: the node's name, which stays while its text is edited.
pub fn name(ui: &Ui, tree: &Tree, node: NodeId, is_invalid: bool) -> Line {
    let colors = colors(ui);
    let name = tree.name(node).qualified();
    let (text, color) = match tree.kind(node) {
        NodeKind::Element => (name.into(), colors.element),
        NodeKind::Attribute => (format!("@{name}"), colors.attribute),
        NodeKind::Instruction => (format!("?{name}"), colors.weak),
        NodeKind::Comment => ("comment".into(), colors.weak),
        NodeKind::Text | NodeKind::Root => (String::new(), colors.text),
    };
    let color = if is_invalid { colors.error } else { color };
    Line::default().with_font(&text, color, FontId::monospace(sizes().code - 0.5))
}

/// The whole row. An element with structure in it is followed by its title or first words.
pub fn full(ui: &Ui, tree: &Tree, node: NodeId, is_invalid: bool, is_expanded: bool) -> Line {
    let colors = colors(ui);
    let line = name(ui, tree, node, is_invalid);
    match tree.kind(node) {
        NodeKind::Element if holds_only_text(tree, node) => {
            line.with(&first_words(tree, node), colors.text)
        }
        NodeKind::Element => match title(tree, node) {
            Some(title) => line.with(&first_words(tree, title), colors.weak),
            None if is_expanded => line,
            None => line.with(&first_words(tree, node), colors.weak),
        },
        NodeKind::Attribute => line.with(&excerpt(tree.text(node), MOST_CHARS), colors.value),
        NodeKind::Text => line.with(&excerpt(tree.text(node), MOST_CHARS), colors.text),
        _ => line.with(&excerpt(tree.text(node), MOST_CHARS), colors.weak),
    }
}

fn title(tree: &Tree, element: NodeId) -> Option<NodeId> {
    let first = |parent| tree.child_elements(parent).take(2);
    let in_info =
        first(element).filter(|&child| tree.name(child).local().ends_with("info")).flat_map(first);
    first(element).chain(in_info).find(|&child| tree.name(child).local() == "title")
}

fn first_words(tree: &Tree, element: NodeId) -> String {
    // A bounded walk: the element may be a whole book.
    let texts =
        tree.descendants(element).take(24).filter(|&node| tree.kind(node) == NodeKind::Text);
    let start: String =
        texts.flat_map(|node| tree.text(node).chars()).take(4 * MOST_CHARS).collect();
    excerpt(&start, MOST_CHARS)
}
