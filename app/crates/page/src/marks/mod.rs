//! Marks that show the source's markup in the page: tags, entity references, and what the
//! stylesheet leaves out.
//!
//! `finding` works out from the origins of the laid-out text where each mark belongs, so marks suit
//! any stylesheet and cost only what is near the screen. `padding` makes room for them by blank
//! characters in the DOM's text. It adds no element, so the page's selectors match as before, and
//! the result never changes. The widget draws the marks over that room.

mod changes;
mod finding;
mod padding;

use std::sync::Arc;

use recto_author::{Position, Selection};
use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::Document;

use crate::result::tags::tag;
pub use changes::{ChangeMarks, MarginMark};
pub use padding::{Padding, Part};

/// The size of a mark's text, in CSS pixels.
pub const FONT_SIZE: f32 = 10.0;

/// The attributes by which DocBook makes content conditional.
const CONDITIONS: [&str; 11] = [
    "arch",
    "audience",
    "condition",
    "conformance",
    "os",
    "outputformat",
    "revision",
    "security",
    "userlevel",
    "vendor",
    "wordsize",
];

/// How many characters of a comment, a term or a value a mark shows.
const EXCERPT: usize = 24;

/// What is to be marked.
#[derive(Clone, Copy)]
pub struct Marking<'a> {
    pub document: &'a Document,
    pub shows_markup: bool,
    /// The deleted text, if any is to be shown.
    pub changes: Option<&'a ChangeMarks>,
}

/// All that the marks depend on, besides the page.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct MarkingState {
    document_revision: u64,
    shows_markup: bool,
    changes: Option<u64>,
}

impl Marking<'_> {
    pub fn state(self) -> MarkingState {
        MarkingState {
            document_revision: self.document.revision(),
            shows_markup: self.shows_markup,
            changes: self.changes.map(ChangeMarks::generation),
        }
    }

    fn deletions_in(&self, text: NodeId) -> &[(usize, Arc<str>)] {
        self.changes.map_or(&[], |changes| changes.deletions_in(text))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The source node that it stands for, or the text that holds its reference.
    pub node: NodeId,
    pub kind: MarkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    StartTag,
    EndTag,
    /// All of a node that shows no text of its own, such as an index term or a comment.
    Whole,
    /// The start and the end of what an entity reference supplies. In text, that includes the byte
    /// at this offset.
    EntityStart(usize),
    EntityEnd(usize),
    /// Text that an earlier version had at this offset. The page itself shows it, in its own font.
    Deleted(usize),
}

impl Mark {
    /// What is written on it. The end of an element or an entity has only its shape.
    pub fn label(self, document: &Document) -> String {
        let source = document.tree();
        let node = self.node;
        match (self.kind, source.kind(node)) {
            (MarkKind::EndTag | MarkKind::EntityEnd(_) | MarkKind::Deleted(_), _) => String::new(),
            (MarkKind::EntityStart(_), _) => {
                format!("&{};", self.entity(document).unwrap_or_default())
            }
            (_, NodeKind::Comment) => format!("<!-- {}", excerpt(source.text(node))),
            (_, NodeKind::Instruction) => format!("<?{}", source.name(node).local()),
            (kind, _) => {
                let mut label = source.name(node).qualified().to_owned();
                if kind == MarkKind::Whole {
                    label = describe_content(source, node).unwrap_or(label);
                }
                for condition in conditions(source, node) {
                    let name = source.name(condition).local();
                    label += &format!(" {name}={}", excerpt(source.text(condition)));
                }
                label
            }
        }
    }

    /// The name of the entity that it is a mark of.
    pub fn entity(self, document: &Document) -> Option<String> {
        Some(self.reference(document)?.name)
    }

    /// All that it stands for.
    pub fn selection(self, document: &Document) -> Selection {
        let node = self.node;
        let source = document.tree();
        match self.reference(document).filter(|_| source.kind(node) == NodeKind::Text) {
            Some(reference) => Selection {
                anchor: Position::Text { node, offset: reference.range.start },
                focus: Position::Text { node, offset: reference.range.end },
            },
            None => Selection::of_node(source, node),
        }
    }

    /// The source positions before and after it. An entity's marks lie between no two.
    pub fn ends(self, source: &Tree) -> Option<[Position; 2]> {
        let node = Some(self.node).filter(|&node| source.contains(node))?;
        let ends = match self.kind {
            MarkKind::StartTag => {
                [Position::before(source, node), Position::start_of(source, node)]
            }
            MarkKind::EndTag => [Position::end_of(source, node), Position::after(source, node)],
            MarkKind::Whole => [Position::before(source, node), Position::after(source, node)],
            MarkKind::EntityStart(_) | MarkKind::EntityEnd(_) | MarkKind::Deleted(_) => {
                return None;
            }
        };
        Some(ends.map(|position| position.in_text(source)))
    }

    pub fn is_conditional(self, source: &Tree) -> bool {
        conditions(source, self.node).next().is_some()
    }

    /// About how many CSS pixels it needs.
    fn width(self, document: &Document) -> f32 {
        let ems = |c: char| match c {
            'i' | 'l' | 'j' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | ';' | '!' | '-' => 0.33,
            'm' | 'w' => 0.85,
            _ if c.len_utf8() > 2 => 1.0,
            _ => 0.55,
        };
        // An end tag has no label, but must be wide enough to click.
        FONT_SIZE * (0.6 + self.label(document).chars().map(ems).sum::<f32>()).max(1.1)
    }

    fn reference(self, document: &Document) -> Option<recto_xml::Reference> {
        let (MarkKind::EntityStart(offset) | MarkKind::EntityEnd(offset)) = self.kind else {
            return None;
        };
        document.reference_at(self.node, offset)
    }
}

fn conditions(source: &Tree, node: NodeId) -> impl Iterator<Item = NodeId> {
    let is_condition =
        |&attribute: &NodeId| CONDITIONS.contains(&source.name(attribute).qualified());
    source.attributes(node).filter(is_condition)
}

/// A label that says more than its name for an element that is not shown.
fn describe_content(source: &Tree, element: NodeId) -> Option<String> {
    match tag(source, element) {
        "indexterm" => {
            let terms: Vec<String> =
                source.child_elements(element).map(|it| source.string_value(it)).collect();
            (!terms.is_empty()).then(|| format!("index: {}", excerpt(&terms.join(", "))))
        }
        "anchor" => {
            let id = source.attributes(element).find(|&it| source.name(it).local() == "id")?;
            Some(format!("#{}", excerpt(source.text(id))))
        }
        "remark" => Some(format!("remark: {}", excerpt(&source.string_value(element)))),
        _ => None,
    }
}

/// The start of a text, on one line.
fn excerpt(text: &str) -> String {
    let mut characters =
        text.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
    let start: String = characters.by_ref().take(EXCERPT).collect();
    if characters.next().is_some() { start + "…" } else { start }
}
