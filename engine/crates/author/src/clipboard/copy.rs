//! Copying a selection, as structure and as plain text.

use recto_schema::{DOCBOOK_NAMESPACE, Schema, XLINK_NAMESPACE};
use recto_tree::{NodeId, NodeKind, XML_NAMESPACE, is_blank, is_space};
use recto_xml::{Document, Inclusion};

use crate::command::Clipboard;
use crate::markup::{Markup, MarkupPart};
use crate::model::vocabulary::{CELL, NameSet, TABLE_PART};
use crate::model::{Inclusions, Selection, StablePoint, StableSpan, Structure, Textless};

/// Copied DocBook.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fragment {
    /// Inline content, or else one part for each block.
    pub(super) parts: Vec<MarkupPart>,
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
    let textless = Textless::default();
    let structure = Structure::new(tree, &schema).remembering(&textless);
    let span = selection
        .is_in(tree)
        .then(|| structure.within_document(StableSpan::of(tree, selection)).ok());
    let Some(span) = span.flatten().filter(|span| !span.is_empty()) else {
        return Clipboard::default();
    };
    let fragment = fragment_of(document, span);
    let container = span.container(tree);
    let namespace = if structure.is_docbook_5(container) { DOCBOOK_NAMESPACE } else { "" };
    let html = fragment.to_html(tree.scope(container), namespace);
    Clipboard { text: structure.plain_text(span), html: Some(html), fragment: Some(fragment) }
}

pub(super) fn fragment_of(document: &Document, span: StableSpan) -> Fragment {
    with_copier(document, span, |copier| Fragment {
        has_includes: copier.has_includes(),
        ..copier.fragment()
    })
}

/// Neighbouring nodes as they are spelled, without what is around them.
pub fn siblings_of(document: &Document, span: StableSpan, is_text: bool) -> Vec<MarkupPart> {
    with_copier(document, span, |copier| match is_text {
        _ if span.is_empty() => Vec::new(),
        true => copier.copied_parts(span, None),
        false => copier.blocks(copier.span),
    })
}

fn with_copier<T>(document: &Document, span: StableSpan, copy: impl FnOnce(Copier) -> T) -> T {
    let schema = Schema::builtin_for(document.tree());
    let textless = Textless::default();
    let structure = Structure::new(document.tree(), &schema).remembering(&textless);
    let inclusions = Inclusions::new(document, structure);
    copy(Copier { structure, document, inclusions, span: inclusions.covering(span) })
}

/// An element as its file spells it, for "edit as XML".
pub fn element_xml(document: &Document, element: NodeId) -> String {
    document.source_of(element)
}

struct Copier<'a> {
    structure: Structure<'a>,
    document: &'a Document,
    inclusions: Inclusions<'a>,
    span: StableSpan,
}

impl Copier<'_> {
    fn fragment(&self) -> Fragment {
        let structure = self.structure;
        let tree = self.structure.tree;
        let StableSpan { start, end } = self.span;
        let container = self.span.container(tree);
        let whole = self.span.sibling_spans(tree).into_iter().flat_map(|layer| layer.nodes(tree));
        let mut inner =
            whole.flat_map(|node| tree.descendants_or_self(node)).filter(|&n| tree.is_element(n));
        let was_invalid = inner.any(|e| {
            !structure.schema.knows(tree.name(e)) || structure.schema.fault_count(tree, e) > 0
        });
        if structure.is(container, TABLE_PART) && !structure.is(container, CELL) {
            return Fragment {
                parts: vec![MarkupPart::Element(self.table(container))],
                was_invalid,
                ..Fragment::default()
            };
        }
        // Parts of an inline that has no text of its own mean nothing without it.
        let (is_inline, parts) =
            match structure.is_inline(container) && !structure.holds_text(container) {
                true => (true, self.slice(container)),
                false => (structure.has_running_text(container), self.inside(container)),
            };
        let is_open = [start, end]
            .map(|point| point.parent != container && structure.text_block(point.parent).is_some());
        let container =
            (!structure.is_division(container)).then(|| self.shallow_copy_without_id(container));
        Fragment { parts, is_inline, is_open, container, was_invalid, has_includes: false }
    }

    fn has_includes(&self) -> bool {
        let inclusions = self.inclusions;
        let ends = [inclusions.at(self.span.start), inclusions.at(self.span.end)];
        let is_covered = |inclusion: Inclusion| {
            !ends.iter().any(|&end| inclusions.contains(inclusions.of_file(inclusion), end))
        };
        self.span.texts(self.structure.tree).any(|(text, selected)| {
            let runs = self.document.inclusion_runs(text).into_iter();
            runs.filter(|(run, _)| selected.contains(&run.start)).any(|run| is_covered(run.1))
        })
    }

    /// The selected part of an element's content.
    fn inside(&self, element: NodeId) -> Vec<MarkupPart> {
        let structure = self.structure;
        let tree = self.structure.tree;
        let StableSpan { start, end } = self.span;
        let cut_child = |point: StablePoint| {
            tree.ancestors_or_self(point.parent).find(|&e| tree.parent(e) == Some(element))
        };
        let first = cut_child(start);
        let last = cut_child(end);
        if let Some(only) = first.filter(|_| first == last) {
            return self.slice(only);
        }
        let content = if structure.is_inline(element) {
            StableSpan::inside(tree, element)
        } else {
            structure.content(element)
        };
        let from = first
            .map(|e| StablePoint::after(tree, e))
            .or((start.parent == element).then_some(start));
        let to =
            last.map(|e| StablePoint::before(tree, e)).or((end.parent == element).then_some(end));
        let whole = StableSpan::new(from.unwrap_or(content.start), to.unwrap_or(content.end));
        let middle = match structure.has_running_text(element) {
            true if whole.start.precedes(tree, whole.end) => self.copied_parts(whole, None),
            true => Vec::new(),
            false => self.blocks(whole),
        };
        let [first, last] =
            [first, last].map(|cut| cut.map(|cut| self.slice(cut)).unwrap_or_default());
        [first, middle, last].concat()
    }

    /// The selected part of an element that the selection starts or ends in. A section whose title
    /// is not selected gives only its blocks.
    fn slice(&self, element: NodeId) -> Vec<MarkupPart> {
        let structure = self.structure;
        let tree = self.structure.tree;
        if structure.name(element) == "tgroup" {
            return vec![MarkupPart::Element(self.rows(element))];
        }
        let parts = self.inside(element);
        let has_title = structure
            .title(element)
            .is_some_and(|title| self.span.start.precedes(tree, StablePoint::after(tree, title)));
        if structure.is_division(element) && !has_title
            || parts.is_empty() && !structure.has_running_text(element)
        {
            return parts;
        } else if parts.is_empty() && structure.is_inline(element) {
            return Vec::new();
        }
        // The ID goes with the start of the element.
        let is_headless = tree.is_within(self.span.start.parent, element) && !has_title;
        let copy = if is_headless {
            self.shallow_copy_without_id(element)
        } else {
            structure.shallow_copy(self.document, element)
        };
        vec![MarkupPart::Element(Markup { parts, ..copy })]
    }

    /// The rows that the selection touches, as a table of their own.
    fn table(&self, container: NodeId) -> Markup {
        let group =
            self.structure.enclosing(container, NameSet("tgroup entrytbl table informaltable"));
        Markup::new("informaltable").child(self.rows(group.unwrap_or(container)))
    }

    /// The rows that the selection touches, whole: as a `tgroup`, or for an HTML table a `tbody`.
    fn rows(&self, group: NodeId) -> Markup {
        let structure = self.structure;
        let tree = self.structure.tree;
        let parts = std::iter::once(group).chain(tree.child_elements(group));
        let rows = parts.flat_map(|part| {
            let children = structure.selected_children(self.span, part).into_iter();
            self.run_of(children.filter(|&row| structure.is(row, NameSet("row tr"))).collect())
        });
        let body = Markup { parts: rows.collect(), ..Markup::new("tbody") };
        let Some(columns) = tree.attribute(group, "cols") else { return body };
        let specs =
            tree.child_elements(group).filter(|&c| structure.is(c, NameSet("colspec spanspec")));
        let group = Markup { parts: self.run_of(specs.collect()), ..Markup::new("tgroup") };
        group.attribute("cols", columns).child(body)
    }

    /// The blocks from the first of some siblings to the last.
    fn run_of(&self, siblings: Vec<NodeId>) -> Vec<MarkupPart> {
        let (Some(&first), Some(&last)) = (siblings.first(), siblings.last()) else {
            return Vec::new();
        };
        let start = self.inclusions.covering_node(first).start;
        let end = self.inclusions.covering_node(last).end;
        self.blocks(StableSpan::new(start, end))
    }

    /// One part for each block in a span of siblings, or for each reference that supplies some.
    fn blocks(&self, span: StableSpan) -> Vec<MarkupPart> {
        let segments = self.inclusions.segments(span).into_iter();
        segments
            .flat_map(|segment| {
                self.copied_parts(segment.span, self.structure.indent(segment.nodes[0]))
            })
            .collect()
    }

    fn copied_parts(&self, span: StableSpan, indent: Option<&str>) -> Vec<MarkupPart> {
        let tree = self.structure.tree;
        let from = span.start.to_point(tree);
        let to = span.end.to_point(tree);
        let expanded = self.expanded(span);
        match self.document.excerpt(from, to, span.start.parent, self.inclusions.around(span)) {
            Ok(source) => {
                let indent = indent.map(str::to_owned);
                vec![MarkupPart::Copied { source: Box::new(source), expanded, indent }]
            }
            Err(_) => expanded,
        }
    }

    /// A span of siblings with entities and includes expanded.
    fn expanded(&self, span: StableSpan) -> Vec<MarkupPart> {
        let structure = self.structure;
        let tree = self.structure.tree;
        let mut parts = Vec::new();
        let mut point = span.start;
        let flows = structure.has_running_text(point.parent);
        let text = |from: StablePoint, to: StablePoint| {
            let text = StableSpan::new(from, to).text(tree);
            (if flows { !text.is_empty() } else { !is_blank(&text) })
                .then_some(MarkupPart::Text(text))
        };
        for node in span.nodes(tree) {
            parts.extend(text(point, StablePoint::before(tree, node)));
            parts.push(match tree.kind(node) {
                NodeKind::Comment => MarkupPart::Xml(format!("<!--{}-->", tree.text(node))),
                NodeKind::Instruction => {
                    MarkupPart::Xml(format!("<?{} {}?>", tree.name(node), tree.text(node)))
                }
                _ => {
                    let content = if structure.is_inline(node) {
                        StableSpan::inside(tree, node)
                    } else {
                        structure.content(node)
                    };
                    MarkupPart::Element(Markup {
                        parts: self.expanded(content),
                        ..structure.shallow_copy(self.document, node)
                    })
                }
            });
            point = StablePoint::after(tree, node);
        }
        parts.extend(text(point, span.end));
        parts
    }

    fn shallow_copy_without_id(&self, element: NodeId) -> Markup {
        let mut copy = self.structure.shallow_copy(self.document, element);
        let id =
            self.structure.id_attribute(element).map(|id| self.structure.tree.name(id).qualified());
        copy.attributes.retain(|(name, _)| Some(name.as_str()) != id);
        copy
    }
}

impl Structure<'_> {
    /// An element's name and the attributes that its file gives it.
    pub fn shallow_copy(self, document: &Document, element: NodeId) -> Markup {
        let name = self.tree.name(element);
        let is_foreign = !name.uri().is_empty() && name.uri() != DOCBOOK_NAMESPACE;
        let mut copy = Markup::new(name.local());
        copy.namespace = is_foreign.then(|| name.uri().to_owned());
        for attribute in self.tree.attributes(element).filter(|&a| !document.is_defaulted(a)) {
            let name = self.tree.name(attribute);
            let value = self.tree.text(attribute);
            copy = match name.uri() {
                XML_NAMESPACE if name.local() == "base" => copy,
                "" | XML_NAMESPACE => copy.attribute(name.qualified(), value),
                XLINK_NAMESPACE => copy.attribute(&format!("xlink:{}", name.local()), value),
                uri => {
                    let declaration = format!("xmlns:{}", name.prefix());
                    copy.attributes.retain(|(known, _)| *known != declaration);
                    copy.attribute(&declaration, uri).attribute(name.qualified(), value)
                }
            };
        }
        copy
    }

    /// The selected text as a reader sees it: blocks set apart, and spaces collapsed outside
    /// listings.
    pub fn plain_text(self, span: StableSpan) -> String {
        let tree = self.tree;
        let mut plain = String::new();
        let mut last_block = None;
        let is_aside = |e: NodeId| {
            (self.is_invisible(e) || self.name(e) == "footnote")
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
