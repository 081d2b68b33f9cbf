//! A match with the words around it, for a list of results.

use recto_schema::Schema;
use recto_tree::{NodeId, NodeKind, Tree};

use super::offset_of;
use crate::model::{Selection, Structure};

/// How many characters are kept before a match, of it, and after it.
const BEFORE: usize = 20;
const FOUND: usize = 120;
const AFTER: usize = 120;

/// One line of text, in which white space is collapsed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MatchContext {
    pub before: String,
    pub found: String,
    pub after: String,
}

impl MatchContext {
    pub fn of(tree: &Tree, found: Selection) -> Self {
        let first = found.anchor.node();
        let is_attribute = tree.kind(first) == NodeKind::Attribute;
        let mut parts: [String; 3] = Default::default();
        let mut part = 0;
        for node in if is_attribute { vec![first] } else { texts_around(tree, first) } {
            let text = tree.text(node);
            let mut start = 0;
            for end in [found.anchor, found.focus].into_iter().filter(|end| end.node() == node) {
                parts[part].push_str(&text[start..offset_of(end)]);
                start = offset_of(end);
                part += 1;
            }
            parts[part].push_str(&text[start..]);
        }
        let [before, found, after] = parts;
        let backwards = clipped(before.trim_start().chars().rev(), BEFORE);
        let mut before: String = backwards.chars().rev().collect();
        let mut after = clipped(after.trim_end().chars(), AFTER);
        if is_attribute {
            before = format!("{}=\"{before}", tree.name(first).qualified());
            after.push('"');
        }
        Self { before, found: clipped(found.chars(), FOUND), after }
    }
}

/// The text nodes of the block that `text` is in.
fn texts_around(tree: &Tree, text: NodeId) -> Vec<NodeId> {
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let parent = structure.parent(text);
    let nodes = tree.descendants(structure.text_block(parent).unwrap_or(parent));
    nodes.filter(|&node| tree.kind(node) == NodeKind::Text).collect()
}

fn clipped(characters: impl Iterator<Item = char>, most: usize) -> String {
    let mut text = String::new();
    let mut count = 0;
    for character in characters.map(|it| if it.is_ascii_whitespace() { ' ' } else { it }) {
        if character == ' ' && text.ends_with(' ') {
            continue;
        }
        if count == most {
            text.push('…');
            break;
        }
        text.push(character);
        count += 1;
    }
    text
}
