//! Writes the mounted part of a page as HTML in which each node is only a number.
//!
//! The tags are those that would be published, so a parser nests the outline as it would the page.
//! Of the part above that is not mounted, the outline has only the tags that stay open.

use std::fmt::Write;

use recto_tree::{NodeId, Tree, is_blank};
use rustc_hash::FxHashMap;

use super::Projection;
use super::content::Item;
use crate::dom::Handle;
use crate::result::tags::{self, tag};
use crate::result::{Mirror, OutputKind};

/// The attribute that holds an element's number.
pub const NUMBER: &str = "data-recto";

/// Stands before and after a number in a text, and before one in a comment. XML cannot hold it.
pub const QUOTE: char = '\u{1}';

/// White space that stands for a blank text. XML cannot hold it either.
pub const BLANK: char = '\u{c}';

/// The comments around the tags of a part that is not mounted.
pub const SKIPPING: [&str; 2] = ["\u{1}(", "\u{1})"];

/// Each empty element that stays open makes the rest of the page deeper. After this many, the
/// others are taken as closed.
const MOST_LEFT_OPEN: usize = 40;

/// What a number stands for.
#[derive(Clone, Copy)]
pub enum Mark {
    /// A node whose content is in the outline too.
    Open(Handle),
    /// One whose content a parser would not change, or must not.
    Opaque(Handle),
    /// An element that is not mounted.
    Skipped(NodeId),
}

#[derive(Default)]
pub struct Outline {
    pub html: String,
    pub marks: Vec<Mark>,
    /// Whether raw markup has put a text node inside a tag.
    pub has_text_in_tag: bool,
}

/// The tags that a subtree leaves open.
#[derive(Clone, Copy, Default)]
pub struct OpenTags {
    /// Raw start tags less raw end tags.
    raw: i32,
    /// Whether it has an empty element that a browser takes for a start tag.
    has_empty: bool,
}

struct Writer<'a> {
    projection: &'a Projection,
    mirror: &'a Mirror,
    known: &'a mut FxHashMap<NodeId, OpenTags>,
    outline: Outline,
    left_open: usize,
    is_in_tag: bool,
}

impl Projection {
    pub(super) fn outline(&mut self, mirror: &Mirror, top: Handle) -> Outline {
        let mut known = std::mem::take(&mut self.open_tags);
        let mut writer = Writer {
            projection: self,
            mirror,
            known: &mut known,
            outline: Outline::default(),
            left_open: 0,
            is_in_tag: false,
        };
        if mirror.kind != OutputKind::Quirks {
            writer.outline.html.push_str("<!DOCTYPE html>");
        }
        writer.start_tag(if self.top == NodeId::ROOT { "body" } else { "html" }, Mark::Open(top));
        writer.content(top, self.top);
        let outline = writer.outline;
        self.open_tags = known;
        outline
    }
}

/// Whether a part of a page that is not mounted can leave tags open.
pub fn may_leave_open(mirror: &Mirror) -> bool {
    mirror.has_raw_tags || mirror.syntax.leaves_empty_open()
}

impl Writer<'_> {
    fn content(&mut self, handle: Handle, element: NodeId) {
        let Self { projection, mirror, .. } = *self;
        for &item in projection.content.get(&handle).into_iter().flatten() {
            match item {
                Item::Node(child) => self.node(child),
                Item::Markup(text) => self.markup(mirror.tree.text(text)),
                Item::Skipped(end) if may_leave_open(mirror) => {
                    let skipped = mirror.tree.children(element).take_while(|&it| Some(it) != end);
                    let _ = write!(self.outline.html, "<!--{}-->", SKIPPING[0]);
                    for child in skipped.filter(|&child| projection.handle(child).is_none()) {
                        self.skipped(child);
                    }
                    let _ = write!(self.outline.html, "<!--{}-->", SKIPPING[1]);
                }
                Item::Skipped(_) => {}
            }
        }
    }

    fn node(&mut self, handle: Handle) {
        let Self { projection, mirror, .. } = *self;
        let tree = &mirror.tree;
        let Some(&node) = projection.nodes.get(&handle) else {
            // A filler is text. All else that the projection adds must stay where it is put.
            return self.leaf(handle, !projection.dom.is_element(handle));
        };
        let name = tag(tree, node);
        match name {
            "" if self.is_in_tag => {
                self.outline.has_text_in_tag = true;
                self.outline.html.push_str(tree.text(node));
            }
            "" => {
                let is_blank = is_blank(tree.text(node));
                self.outline.html.extend(is_blank.then_some(BLANK));
                self.leaf(handle, !is_blank);
            }
            _ if !projection.dom.is_element(handle) => self.leaf(handle, true),
            _ if tags::is_omitted(name) => self.leaf(handle, false),
            // A parser puts this one wherever it would put an inline element.
            _ if is_opaque(name) => self.start_tag("wbr", Mark::Opaque(handle)),
            _ if tags::is_void(name) => self.start_tag(name, Mark::Opaque(handle)),
            _ if projection.listings.contains_key(&node) => {
                self.start_tag(name, Mark::Opaque(handle));
                self.end_tag(node);
            }
            _ => {
                self.start_tag(name, Mark::Open(handle));
                self.content(handle, node);
                self.end_tag(node);
            }
        }
    }

    fn skipped(&mut self, node: NodeId) {
        let mirror = self.mirror;
        let tree = &mirror.tree;
        let open = *self.known.entry(node).or_insert_with(|| OpenTags::of(mirror, node));
        let name = tag(tree, node);
        if open.raw == 0 && !(open.has_empty && self.left_open < MOST_LEFT_OPEN) {
            return;
        }
        if name.is_empty() {
            self.markup(tree.text(node));
        } else if !tags::is_omitted(name) && !is_opaque(name) {
            self.start_tag(name, Mark::Skipped(node));
            tree.children(node).for_each(|child| self.skipped(child));
            self.end_tag(node);
        }
    }

    fn markup(&mut self, markup: &str) {
        self.outline.html.push_str(markup);
        if let Some(last) = markup.rfind(['<', '>']) {
            let rest = &markup[last..];
            self.is_in_tag = rest.starts_with('<') && !rest[1..].starts_with([' ', '!']);
        }
    }

    fn leaf(&mut self, handle: Handle, is_text: bool) {
        let number = self.number(Mark::Opaque(handle));
        let _ = match is_text {
            true => write!(self.outline.html, "{QUOTE}{number}{QUOTE}"),
            false => write!(self.outline.html, "<!--{QUOTE}{number}-->"),
        };
    }

    fn start_tag(&mut self, name: &str, mark: Mark) {
        let number = self.number(mark);
        let _ = write!(self.outline.html, "<{name} {NUMBER}={number}>");
    }

    fn end_tag(&mut self, element: NodeId) {
        let tree = &self.mirror.tree;
        let is_missing =
            self.mirror.syntax.leaves_empty_open() && tree.first_child(element).is_none();
        let is_lasting = is_missing && stays_open(tree, element);
        self.left_open += usize::from(is_lasting);
        if !is_missing || (is_lasting && self.left_open > MOST_LEFT_OPEN) {
            let _ = write!(self.outline.html, "</{}>", tag(tree, element));
        }
    }

    fn number(&mut self, mark: Mark) -> usize {
        self.outline.marks.push(mark);
        self.outline.marks.len() - 1
    }
}

impl OpenTags {
    fn of(mirror: &Mirror, top: NodeId) -> Self {
        let tree = &mirror.tree;
        let mut open = Self::default();
        for node in tree.descendants_or_self(top) {
            if tree.is_raw(node) {
                open.raw += tree.text(node).split('<').skip(1).map(balance).sum::<i32>();
            } else if mirror.syntax.leaves_empty_open() && tree.first_child(node).is_none() {
                open.has_empty |= stays_open(tree, node);
            }
        }
        open
    }
}

/// 1 for what follows the `<` of a start tag that needs an end tag, and -1 for an end tag.
fn balance(markup: &str) -> i32 {
    let name = markup.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or("");
    match name {
        "" => -i32::from(markup.starts_with('/')),
        _ => i32::from(!tags::is_void(&name.to_ascii_lowercase())),
    }
}

/// Whether an element without an end tag can outlast its parent. An `a` does, but the next ends it.
fn stays_open(tree: &Tree, element: NodeId) -> bool {
    match tag(tree, element) {
        "a" | "body" | "dd" | "li" | "tbody" | "td" => false,
        name => tags::holds_blocks(name) || tags::is_formatting(name),
    }
}

/// Whether a parser reads an element's content by other rules than those for HTML.
fn is_opaque(tag: &str) -> bool {
    matches!(tag, "svg" | "math" | "object" | "embed" | "select" | "textarea" | "noscript")
        || matches!(tag, "xmp" | "plaintext" | "noembed" | "noframes" | "frameset" | "image")
}
