//! The `html` output method.

use rustc_hash::FxHashMap;

use super::charset::Charset;
use super::namespaces::Namespaces;
use super::{
    Visitor, buffer_for, escape, is_text, next_sibling, walk, write_doctype, write_remark,
};
use crate::serialize::OutputFormat;
use recto_tree::{Name, NodeId, Tree};

pub fn write(tree: &Tree, format: &OutputFormat, charset: Charset) -> String {
    let mut out = buffer_for(tree);
    let public = format.doctype_public.as_deref();
    let system = format.doctype_system.as_deref();
    if public.or(system).is_some() || matches!(format.version.as_deref(), Some("5" | "5.0")) {
        write_doctype(&mut out, "html", public, system.filter(|&id| id != "about:legacy-compat"));
    }
    let mut writer = Writer {
        tree,
        format,
        charset,
        out,
        namespaces: Namespaces::default(),
        open: Vec::new(),
        elements: FxHashMap::default(),
        attributes: FxHashMap::default(),
    };
    walk(tree, &mut writer);
    writer.out + "\n"
}

/// Whether this is the HTML element `local`, in any case.
pub fn is_named(name: Name, local: &str) -> bool {
    name.uri().is_empty() && name.local().eq_ignore_ascii_case(local)
}

/// Whether an element has no end tag.
pub fn is_void(local: &str) -> bool {
    is_among(local, VOID)
}

/// Whether an attribute is true by being there.
pub fn is_boolean(name: Name) -> bool {
    name.uri().is_empty() && is_among(name.local(), BOOLEANS)
}

const VOID: &str =
    "area base basefont br col embed frame hr img input isindex link meta param source track wbr";
/// The elements of HTML 4 around which a line break changes nothing.
const BLOCKS: &str = "address area base blockquote body caption center col colgroup dd dir div dl \
    dt fieldset form frame frameset h1 h2 h3 h4 h5 h6 head hr html isindex legend li link menu \
    meta noframes noscript ol optgroup option p param pre style table tbody td tfoot th thead \
    title tr ul";
const BOOLEANS: &str = "checked compact declare defer disabled ismap multiple nohref noresize \
    noshade nowrap readonly selected";
const OTHER_URIS: &str = "archive background cite classid codebase data longdesc profile usemap";

struct Writer<'a> {
    tree: &'a Tree,
    format: &'a OutputFormat,
    charset: Charset<'a>,
    out: String,
    namespaces: Namespaces,
    open: Vec<Open>,
    elements: FxHashMap<Name, Element>,
    attributes: FxHashMap<Name, Attribute>,
}

/// What HTML says of an element's name.
#[derive(Clone, Copy)]
struct Element {
    is_void: bool,
    is_block: bool,
    is_head: bool,
    is_anchor: bool,
    is_meta: bool,
    holds_code: bool,
    /// Its children get no line breaks between them.
    is_tight: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Attribute {
    Plain,
    Boolean,
    Link,
    Uri,
    AnchorName,
}

struct Open {
    element: Element,
    /// Where its start tag begins, if it is to be taken out again.
    dropped_from: Option<usize>,
    children: usize,
    ends_with_text: bool,
}

impl Visitor for Writer<'_> {
    fn open(&mut self, node: NodeId, first: Option<NodeId>) {
        let tree = self.tree;
        let name = self.tree.name(node);
        let element = *self.elements.entry(name).or_insert_with(|| Element::named(name));
        let is_stale = element.is_meta
            && self.open.last().is_some_and(|outer| outer.element.is_head)
            && has_attribute(tree, node, "http-equiv", "content-type");
        let dropped_from = is_stale.then_some(self.out.len());
        self.count_child(false);
        self.start_tag(node, element);
        let mut open = Open { element, dropped_from, children: 0, ends_with_text: false };
        if element.is_head && !self.declares_charset(node) {
            self.content_type(first);
            open.children = 1;
        } else if self.breaks_inside(element)
            && first.is_some_and(|f| !is_text(tree, f) && next_sibling(tree, f).is_some())
        {
            self.out.push('\n');
        }
        self.open.push(open);
    }

    fn close(&mut self, node: NodeId) {
        let name = self.namespaces.end();
        let Some(open) = self.open.pop() else { return };
        if let Some(length) = open.dropped_from {
            return self.out.truncate(length);
        }
        if !open.element.is_void {
            if self.breaks_inside(open.element) && open.children > 1 && !open.ends_with_text {
                self.out.push('\n');
            }
            self.out += "</";
            self.out += name;
            self.out.push('>');
        }
        if open.element.is_block
            && self.open.last().is_some_and(|outer| !outer.element.is_tight)
            && self.breaks_before(next_sibling(self.tree, node))
        {
            self.out.push('\n');
        }
    }

    fn leaf(&mut self, node: NodeId) {
        let tree = self.tree;
        self.count_child(is_text(tree, node));
        if !is_text(tree, node) {
            write_remark(&mut self.out, tree, node, ">");
        } else if tree.is_raw(node) || self.open.last().is_some_and(|o| o.element.holds_code) {
            self.out += tree.text(node);
        } else {
            escape::xml_text(&mut self.out, tree.text(node));
        }
    }
}

impl Writer<'_> {
    fn start_tag(&mut self, node: NodeId, element: Element) {
        let is_html = self.tree.name(node).uri().is_empty();
        self.namespaces.start_tag(&mut self.out, self.tree, node, |out, name, value| {
            let kind = *self.attributes.entry(name).or_insert_with(|| Attribute::named(name));
            if kind == Attribute::Boolean && is_html {
                return;
            }
            *out += "=\"";
            match kind {
                Attribute::Link if is_html => escape::html_link(out, value),
                Attribute::AnchorName if element.is_anchor => escape::html_link(out, value),
                Attribute::Uri if is_html => escape::html_uri(out, value),
                _ => escape::html_attribute(out, value),
            }
            out.push('"');
        });
        self.out.push('>');
    }

    fn count_child(&mut self, is_text: bool) {
        if let Some(parent) = self.open.last_mut() {
            parent.children += 1;
            parent.ends_with_text = is_text;
        }
    }

    /// Whether `head` has HTML5's `<meta charset>`, and that names the right encoding.
    fn declares_charset(&self, head: NodeId) -> bool {
        self.tree.children(head).any(|c| has_attribute(self.tree, c, "charset", self.charset.name))
    }

    /// Writes the `meta` element that names the encoding, before the head's `first` child.
    fn content_type(&mut self, first: Option<NodeId>) {
        if first.is_some() && self.indents() {
            self.out.push('\n');
        }
        self.out += "<meta http-equiv=\"Content-Type\" content=\"";
        let media_type = self.format.media_type.as_deref().unwrap_or("text/html");
        escape::html_attribute(&mut self.out, media_type);
        self.out.extend(["; charset=", self.charset.name, "\">"]);
        if self.breaks_before(first) {
            self.out.push('\n');
        }
    }

    fn indents(&self) -> bool {
        self.format.indent != Some(false)
    }

    fn breaks_inside(&self, element: Element) -> bool {
        element.is_block && !element.is_tight && self.indents()
    }

    fn breaks_before(&self, next: Option<NodeId>) -> bool {
        self.indents() && next.is_some_and(|next| !is_text(self.tree, next))
    }
}

impl Element {
    fn named(name: Name) -> Self {
        let among = |list| name.uri().is_empty() && is_among(name.local(), list);
        Self {
            is_void: among(VOID),
            is_block: among(BLOCKS),
            is_head: among("head"),
            is_anchor: among("a"),
            is_meta: among("meta"),
            holds_code: is_among(name.local(), "script style"),
            is_tight: among("p pre param"),
        }
    }
}

impl Attribute {
    fn named(name: Name) -> Self {
        let among = |list| name.uri().is_empty() && is_among(name.local(), list);
        [
            (BOOLEANS, Self::Boolean),
            ("href src action", Self::Link),
            (OTHER_URIS, Self::Uri),
            ("name", Self::AnchorName),
        ]
        .into_iter()
        .find_map(|(list, kind)| among(list).then_some(kind))
        .unwrap_or(Self::Plain)
    }
}

fn is_among(local: &str, list: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(local))
}

fn has_attribute(tree: &Tree, element: NodeId, local: &str, value: &str) -> bool {
    tree.attributes(element)
        .any(|a| is_named(tree.name(a), local) && tree.text(a).eq_ignore_ascii_case(value))
}
