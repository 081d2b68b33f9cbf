//! Copying a selection, as structure and as plain text.

use super::inclusions::Inclusions;
use super::markup::{Markup, Part};
use super::shape::{CELL, Kind, Shape, TABLE_PART};
use super::spot::{Span, Spot};
use super::{Clipboard, Selection};
use recto_schema::{DOCBOOK_NAMESPACE, Schema, XLINK_NAMESPACE};
use recto_tree::{NodeId, NodeKind, XML_NAMESPACE, is_blank, is_space};
use recto_xml::{Document, Inclusion};

/// Copied DocBook.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fragment {
    /// Inline content, or else one part for each block.
    pub(super) parts: Vec<Part>,
    pub(super) is_inline: bool,
    /// Whether the first and the last block are to run on with the text around the caret.
    pub(super) is_open: [bool; 2],
    /// What the blocks were in, for a place that cannot take them as they are.
    pub(super) container: Option<Markup>,
    /// Whether it was invalid where it was copied, and so need not be valid where it is pasted.
    pub(super) was_invalid: bool,
    /// Whether it has an XInclude or a reference to an external entity.
    pub(super) has_includes: bool,
}

/// What the selection puts on the clipboard.
pub fn copy(document: &Document, selection: Selection) -> Clipboard {
    let tree = document.tree();
    let schema = Schema::builtin_for(document.tree());
    let shape = Shape { tree, schema: &schema };
    let span = selection.is_in(tree).then(|| shape.within_document(Span::of(tree, selection)).ok());
    let Some(span) = span.flatten().filter(|span| !span.is_empty()) else {
        return Clipboard::default();
    };
    let inclusions = Inclusions::new(document, shape);
    let copier = Copier { shape, document, inclusions, span: inclusions.covering(span) };
    let fragment = Fragment { has_includes: copier.has_includes(), ..copier.fragment() };
    Clipboard { text: shape.plain_text(span), html: None, fragment: Some(fragment) }
}

/// An element as its file spells it, for "edit as XML".
pub fn element_xml(document: &Document, element: NodeId) -> String {
    document.source_of(element)
}

struct Copier<'a> {
    shape: Shape<'a>,
    document: &'a Document,
    inclusions: Inclusions<'a>,
    span: Span,
}

impl Copier<'_> {
    fn fragment(&self) -> Fragment {
        let shape = self.shape;
        let tree = self.shape.tree;
        let Span { start, end } = self.span;
        let container = self.span.container(tree);
        let whole = self.span.layers(tree).into_iter().flat_map(|layer| layer.nodes(tree));
        let mut inner =
            whole.flat_map(|node| tree.descendants_or_self(node)).filter(|&n| tree.is_element(n));
        let was_invalid = inner
            .any(|e| !shape.schema.knows(tree.name(e)) || shape.schema.fault_count(tree, e) > 0);
        if shape.is(container, TABLE_PART) && !shape.is(container, CELL) {
            return Fragment {
                parts: vec![Part::Element(self.table(container))],
                was_invalid,
                ..Fragment::default()
            };
        }
        // Parts of an inline that has no text of its own mean nothing without it.
        let (is_inline, parts) = match shape.is_inline(container) && !shape.holds_text(container) {
            true => (true, self.slice(container)),
            false => (shape.flows(container), self.inside(container)),
        };
        let is_open = [start, end]
            .map(|spot| spot.parent != container && shape.text_block(spot.parent).is_some());
        let container = (!shape.is_division(container)).then(|| self.shell_without_id(container));
        Fragment { parts, is_inline, is_open, container, was_invalid, has_includes: false }
    }

    fn has_includes(&self) -> bool {
        let inclusions = self.inclusions;
        let ends = [inclusions.at(self.span.start), inclusions.at(self.span.end)];
        let is_covered = |inclusion: Inclusion| {
            !ends.iter().any(|&end| inclusions.contains(inclusions.of_file(inclusion), end))
        };
        self.span.texts(self.shape.tree).any(|(text, selected)| {
            let runs = self.document.inclusion_runs(text).into_iter();
            runs.filter(|(run, _)| selected.contains(&run.start)).any(|run| is_covered(run.1))
        })
    }

    /// The selected part of an element's content.
    fn inside(&self, element: NodeId) -> Vec<Part> {
        let shape = self.shape;
        let tree = self.shape.tree;
        let Span { start, end } = self.span;
        let cut_child = |spot: Spot| {
            tree.ancestors_or_self(spot.parent).find(|&e| tree.parent(e) == Some(element))
        };
        let first = cut_child(start);
        let last = cut_child(end);
        if let Some(only) = first.filter(|_| first == last) {
            return self.slice(only);
        }
        let content = if shape.is_inline(element) {
            Span::inside(tree, element)
        } else {
            shape.content(element)
        };
        let from =
            first.map(|e| Spot::after(tree, e)).or((start.parent == element).then_some(start));
        let to = last.map(|e| Spot::before(tree, e)).or((end.parent == element).then_some(end));
        let whole = Span::new(from.unwrap_or(content.start), to.unwrap_or(content.end));
        let middle = match shape.flows(element) {
            true if whole.start.precedes(tree, whole.end) => self.spelled(whole, None),
            true => Vec::new(),
            false => self.blocks(whole),
        };
        let [first, last] =
            [first, last].map(|cut| cut.map(|cut| self.slice(cut)).unwrap_or_default());
        [first, middle, last].concat()
    }

    /// An element that the selection starts or ends in. A section cut below its title is no section.
    fn slice(&self, element: NodeId) -> Vec<Part> {
        let shape = self.shape;
        let tree = self.shape.tree;
        if shape.name(element) == "tgroup" {
            return vec![Part::Element(self.rows(element))];
        }
        let parts = self.inside(element);
        let has_title = shape
            .title(element)
            .is_some_and(|title| self.span.start.precedes(tree, Spot::after(tree, title)));
        if shape.is_division(element) && !has_title || parts.is_empty() && !shape.flows(element) {
            return parts;
        } else if parts.is_empty() && shape.is_inline(element) {
            return Vec::new();
        }
        // The ID goes with the start of the element.
        let is_headless = tree.is_within(self.span.start.parent, element) && !has_title;
        let shell = if is_headless {
            self.shell_without_id(element)
        } else {
            shape.shell(self.document, element)
        };
        vec![Part::Element(Markup { parts, ..shell })]
    }

    /// The rows that the selection touches, as a table of their own.
    fn table(&self, container: NodeId) -> Markup {
        let group = self.shape.enclosing(container, Kind("tgroup entrytbl table informaltable"));
        Markup::new("informaltable").child(self.rows(group.unwrap_or(container)))
    }

    /// The rows that the selection touches, whole: as a `tgroup`, or for an HTML table a `tbody`.
    fn rows(&self, group: NodeId) -> Markup {
        let shape = self.shape;
        let tree = self.shape.tree;
        let parts = std::iter::once(group).chain(tree.child_elements(group));
        let rows = parts.flat_map(|part| {
            let children = shape.selected_children(self.span, part).into_iter();
            self.run_of(children.filter(|&row| shape.is(row, Kind("row tr"))).collect())
        });
        let body = Markup { parts: rows.collect(), ..Markup::new("tbody") };
        let Some(columns) = tree.attribute(group, "cols") else { return body };
        let specs = tree.child_elements(group).filter(|&c| shape.is(c, Kind("colspec spanspec")));
        let group = Markup { parts: self.run_of(specs.collect()), ..Markup::new("tgroup") };
        group.attribute("cols", columns).child(body)
    }

    /// The blocks from the first of some siblings to the last.
    fn run_of(&self, siblings: Vec<NodeId>) -> Vec<Part> {
        let (Some(&first), Some(&last)) = (siblings.first(), siblings.last()) else {
            return Vec::new();
        };
        let start = self.inclusions.covering_node(first).start;
        let end = self.inclusions.covering_node(last).end;
        self.blocks(Span::new(start, end))
    }

    /// One part for each block in a span of siblings, or for each reference that supplies some.
    fn blocks(&self, span: Span) -> Vec<Part> {
        let segments = self.inclusions.segments(span).into_iter();
        segments
            .flat_map(|segment| self.spelled(segment.span, self.shape.indent(segment.nodes[0])))
            .collect()
    }

    fn spelled(&self, span: Span, indent: Option<&str>) -> Vec<Part> {
        let tree = self.shape.tree;
        let from = span.start.point(tree);
        let to = span.end.point(tree);
        let meaning = self.meaning(span);
        match self.document.excerpt(from, to, span.start.parent, self.inclusions.around(span)) {
            Ok(source) => {
                let indent = indent.map(str::to_owned);
                vec![Part::Spelled { source: Box::new(source), meaning, indent }]
            }
            Err(_) => meaning,
        }
    }

    /// A span of siblings with entities and includes expanded.
    fn meaning(&self, span: Span) -> Vec<Part> {
        let shape = self.shape;
        let tree = self.shape.tree;
        let mut parts = Vec::new();
        let mut spot = span.start;
        let flows = shape.flows(spot.parent);
        let text = |from: Spot, to: Spot| {
            let text = Span::new(from, to).text(tree);
            (if flows { !text.is_empty() } else { !is_blank(&text) }).then_some(Part::Text(text))
        };
        for node in span.nodes(tree) {
            parts.extend(text(spot, Spot::before(tree, node)));
            parts.push(match tree.kind(node) {
                NodeKind::Comment => Part::Aside(format!("<!--{}-->", tree.text(node))),
                NodeKind::Instruction => {
                    Part::Aside(format!("<?{} {}?>", tree.name(node), tree.text(node)))
                }
                _ => {
                    let content = if shape.is_inline(node) {
                        Span::inside(tree, node)
                    } else {
                        shape.content(node)
                    };
                    Part::Element(Markup {
                        parts: self.meaning(content),
                        ..shape.shell(self.document, node)
                    })
                }
            });
            spot = Spot::after(tree, node);
        }
        parts.extend(text(spot, span.end));
        parts
    }

    fn shell_without_id(&self, element: NodeId) -> Markup {
        let mut shell = self.shape.shell(self.document, element);
        let id = self.shape.id_attribute(element).map(|id| self.shape.tree.name(id).qualified());
        shell.attributes.retain(|(name, _)| Some(name.as_str()) != id);
        shell
    }
}

impl Shape<'_> {
    /// An element's name and the attributes that its file gives it.
    pub fn shell(self, document: &Document, element: NodeId) -> Markup {
        let name = self.tree.name(element);
        let is_foreign = !name.uri().is_empty() && name.uri() != DOCBOOK_NAMESPACE;
        let mut shell = Markup::new(name.local());
        shell.namespace = is_foreign.then(|| name.uri().to_owned());
        for attribute in self.tree.attributes(element).filter(|&a| !document.is_defaulted(a)) {
            let name = self.tree.name(attribute);
            let value = self.tree.text(attribute);
            shell = match name.uri() {
                XML_NAMESPACE if name.local() == "base" => shell,
                "" | XML_NAMESPACE => shell.attribute(name.qualified(), value),
                XLINK_NAMESPACE => shell.attribute(&format!("xlink:{}", name.local()), value),
                uri => {
                    let declaration = format!("xmlns:{}", name.prefix());
                    shell.attributes.retain(|(known, _)| *known != declaration);
                    shell.attribute(&declaration, uri).attribute(name.qualified(), value)
                }
            };
        }
        shell
    }

    /// The selected text as a reader sees it: blocks set apart, and spaces collapsed outside listings.
    pub fn plain_text(self, span: Span) -> String {
        let tree = self.tree;
        let mut plain = String::new();
        let mut last_block = None;
        let is_aside = |e: NodeId| {
            (self.is_unseen(e) || self.name(e) == "footnote")
                && !tree.is_within(span.start.parent, e)
        };
        for (node, range) in
            span.texts(tree).filter(|(node, _)| !tree.ancestors(*node).any(is_aside))
        {
            let block = self.text_block(self.parent(node));
            let text = tree.text(node).get(range).unwrap_or("");
            if block.is_none() && is_blank(text) {
                continue;
            }
            if let Some((earlier, block)) =
                last_block.zip(block).filter(|(earlier, block)| earlier != block)
            {
                let row = |block| self.enclosing(block, CELL).map(|cell| self.parent(cell));
                plain.truncate(plain.trim_end_matches(' ').len());
                plain += match (row(earlier), row(block)) {
                    (Some(a), Some(b)) if a == b => "\t",
                    (Some(_), Some(_)) => "\n",
                    _ => "\n\n",
                };
            }
            last_block = block.or(last_block);
            if self.is_verbatim(node) {
                plain += text;
                continue;
            }
            for c in text.chars() {
                if !is_space(c)
                    || !plain.ends_with(is_space) && (!plain.is_empty() || !text.contains('\n'))
                {
                    plain.push(if is_space(c) { ' ' } else { c });
                }
            }
        }
        plain
    }
}
