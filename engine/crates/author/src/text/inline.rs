//! Inline markup: styles, links and other elements around text.

use recto_schema::{Gap, XLINK_NAMESPACE};
use recto_tree::{Name, NodeId, Result, is_blank};
use unicode_segmentation::UnicodeSegmentation;

use crate::command::Inline;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::is_block_name;
use crate::model::{StablePoint, StableSpan, Structure, TextOffset, leading_space, trailing_space};

impl Structure<'_> {
    /// Whether all the selected text has a style.
    pub fn is_styled(self, span: StableSpan, style: Inline) -> bool {
        let mut texts = self.texts_with_words(span).peekable();
        match texts.peek() {
            Some(_) => texts.all(|text| self.element_with_style(text, style).is_some()),
            None => self.element_with_style(span.start.parent, style).is_some(),
        }
    }

    /// The names of the elements that the selection can be wrapped in.
    pub fn wrappers(self, span: StableSpan) -> Vec<String> {
        let span = if span.is_empty() { self.word_at(span.start).unwrap_or(span) } else { span };
        let run = self.runs(span).first().copied().unwrap_or(span.start.into());
        let gap = Gap { before: run.end.gap(self.tree).before, ..run.start.gap(self.tree) };
        let inner: Vec<Name> = self.element_names(run);
        let mut names = self.schema.choices(self.tree, gap);
        names.retain(|&name| {
            let wrapper = self.name_in(gap.parent, name);
            !is_block_name(name)
                && self.schema.allows_text(wrapper)
                && inner.iter().all(|&child| self.schema.may_contain(wrapper, child))
        });
        names.into_iter().map(str::to_owned).collect()
    }

    /// The word that `point` is strictly inside.
    pub fn word_at(self, point: StablePoint) -> Option<StableSpan> {
        let text = self.tree.text(point.text_node(self.tree)?);
        let mut words = text.unicode_word_indices();
        let (start, word) = words.find(|(start, word)| start + word.len() > point.offset)?;
        (start < point.offset)
            .then(|| StableSpan::new(point.at(start), point.at(start + word.len())))
    }

    /// The inline element around `node` that gives it a style.
    pub fn element_with_style(self, node: NodeId, style: Inline) -> Option<NodeId> {
        let start = if self.tree.is_element(node) { node } else { self.parent(node) };
        let mut inlines = self.tree.ancestors_or_self(start).take_while(|&e| self.is_inline(e));
        inlines.find(|&inline| self.style_of(inline) == Some(style))
    }

    pub fn link(self, context: NodeId, url: &str) -> Markup {
        Markup::new("ulink").attribute("url", url).translated(self.is_docbook_5(context))
    }

    fn style_of(self, element: NodeId) -> Option<Inline> {
        let is_strong = matches!(self.tree.attribute(element, "role"), Some("strong" | "bold"));
        Some(match self.name(element) {
            "emphasis" if is_strong => Inline::Strong,
            "emphasis" => Inline::Emphasis,
            "literal" | "code" => Inline::Code,
            "link" | "ulink" => Inline::Link,
            "subscript" => Inline::Subscript,
            "superscript" => Inline::Superscript,
            _ => return None,
        })
    }

    /// The text nodes that have selected words, those in footnotes and index terms aside.
    fn texts_with_words(self, span: StableSpan) -> impl Iterator<Item = NodeId> {
        let is_aside = move |e: NodeId| {
            (self.is_invisible(e) || self.name(e) == "footnote")
                && !self.tree.is_within(span.start.parent, e)
        };
        let texts = span.texts(self.tree);
        texts
            .filter(move |(node, range)| {
                !self.tree.text(*node).get(range.clone()).is_none_or(is_blank)
            })
            .map(|(node, _)| node)
            .filter(move |&node| !self.tree.ancestors(node).any(is_aside))
    }

    fn element_names(self, run: StableSpan) -> Vec<Name> {
        let elements = run.nodes(self.tree).into_iter().filter(|&node| self.tree.is_element(node));
        elements.map(|element| self.tree.name(element)).collect()
    }

    /// The selection as spans of inline siblings, without the spaces at their ends.
    fn runs(self, mut span: StableSpan) -> Vec<StableSpan> {
        let tree = self.tree;
        let leaves = |point: StablePoint, other: StablePoint| {
            self.is_inline(point.parent) && !tree.is_within(other.parent, point.parent)
        };
        // An inline that is selected up to its edge is taken whole, so that it need not be split.
        while leaves(span.start, span.end) && span.start == StablePoint::start(span.start.parent) {
            span.start = StablePoint::before(tree, span.start.parent);
        }
        while leaves(span.end, span.start) && span.end == StablePoint::end(tree, span.end.parent) {
            span.end = StablePoint::after(tree, span.end.parent);
        }
        let mut runs = Vec::new();
        for layer in span.sibling_spans(tree) {
            self.add_runs(layer, &mut runs);
        }
        runs
    }

    fn add_runs(self, layer: StableSpan, runs: &mut Vec<StableSpan>) {
        let tree = self.tree;
        let mut start = layer.start;
        let flows = self.has_running_text(start.parent);
        for node in layer.nodes(tree) {
            if flows && (self.is_inline(node) || self.is_invisible(node)) {
                continue;
            }
            runs.extend(
                self.trimmed(StableSpan::new(start, StablePoint::before(tree, node)))
                    .filter(|_| flows),
            );
            if tree.is_element(node) && !self.is_invisible(node) {
                self.add_runs(StableSpan::inside(tree, node), runs);
            }
            start = StablePoint::after(tree, node);
        }
        runs.extend(self.trimmed(StableSpan::new(start, layer.end)).filter(|_| flows));
    }

    fn trimmed(self, StableSpan { start, end }: StableSpan) -> Option<StableSpan> {
        let start = start.at(start.offset + leading_space(start.sides(self.tree).1).len());
        let end = end.at(end.offset.saturating_sub(trailing_space(end.sides(self.tree).0).len()));
        let is_seen = || {
            start.after == end.after
                || self.texts_with_words(StableSpan::new(start, end)).next().is_some()
                || StableSpan::new(start, end)
                    .nodes(self.tree)
                    .into_iter()
                    .any(|node| !self.is_invisible(node))
        };
        (start.precedes(self.tree, end) && is_seen()).then_some(StableSpan::new(start, end))
    }
}

impl Editor<'_> {
    /// Toggles a style on a selection that is not empty.
    pub fn toggle(&mut self, span: StableSpan, style: Inline) -> Result<StableSpan> {
        let structure = self.structure();
        if structure.is_styled(span, style) {
            return self.preserving_selected_text(span, |editor| editor.unstyle(span, style));
        }
        let markup = match style {
            Inline::Emphasis => Markup::new("emphasis"),
            Inline::Strong => Markup::new("emphasis").attribute("role", "strong"),
            Inline::Code => Markup::new("literal"),
            Inline::Subscript => Markup::new("subscript"),
            Inline::Superscript => Markup::new("superscript"),
            Inline::Link => {
                let text = span.text(structure.tree);
                let is_url = text.contains("://") && !text.trim().contains(char::is_whitespace);
                structure.link(span.start.parent, if is_url { text.trim() } else { "" })
            }
        };
        self.wrap_selection(span, &markup, Some(style))
    }

    pub fn link(&mut self, span: StableSpan, url: &str) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let first = structure.texts_with_words(span).next().unwrap_or(span.start.parent);
        let existing = structure.element_with_style(first, Inline::Link);
        if let Some(link) = existing.filter(|_| structure.is_styled(span, Inline::Link)) {
            let is_address = |&a: &NodeId| {
                tree.name(a).is("", "url") || tree.name(a).is(XLINK_NAMESPACE, "href")
            };
            let address = tree.attributes(link).find(is_address).map(|a| tree.name(a).qualified());
            let address =
                address.ok_or_else(|| refusal("this is a cross-reference; remove it first"))?;
            self.set_attribute(link, address, Some(url))?;
            return Ok(span);
        }
        let markup = structure.link(span.start.parent, url);
        match if span.is_empty() { structure.word_at(span.start) } else { Some(span) } {
            Some(span) => self.wrap_selection(span, &markup, Some(Inline::Link)),
            None => {
                let point = self.prepare_for_text(span)?;
                let link = self.insert_where_it_fits(point, markup.text(url))?;
                Ok(StablePoint::after(self.tree(), link).into())
            }
        }
    }

    /// Wraps the selection, or the word at the caret, in an element of this name.
    pub fn wrap_named(&mut self, span: StableSpan, name: &str) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let is_inline = structure.schema.allows_text(structure.name_in(span.start.parent, name));
        if !is_inline || is_block_name(name) {
            return self.enclose(span, name);
        }
        let Some(span) = (if span.is_empty() { structure.word_at(span.start) } else { Some(span) })
        else {
            return Ok(self.insert(span, name)?.into());
        };
        let start = structure.runs(span).first().map_or(span.start, |run| run.start);
        let markup = match structure.schema.skeleton(tree, start.gap(tree), name) {
            Some(skeleton) => self.instantiate(&skeleton, start)?,
            None => Markup::new(name),
        };
        self.wrap_selection(span, &Markup { parts: Vec::new(), ..markup }, None)
    }

    /// Wraps each run of the selection. Markup of the style `absorbed` inside it is taken out.
    pub fn wrap_selection(
        &mut self,
        span: StableSpan,
        markup: &Markup,
        absorbed: Option<Inline>,
    ) -> Result<StableSpan> {
        let runs = self.structure().runs(span);
        let (Some(first), Some(last)) = (runs.first(), runs.last()) else {
            return Err(refusal("select some text first"));
        };
        self.preserving_selected_text(StableSpan::new(first.start, last.end), |editor| {
            // From the end, so that the earlier runs hold. One run that can be wrapped is enough.
            let results: Vec<Result<()>> =
                runs.iter().rev().map(|&run| editor.wrap_run(run, markup, absorbed)).collect();
            results.into_iter().reduce(Result::or).unwrap_or(Ok(()))
        })
    }

    /// Changes inline markup, and gives the same text selected afterwards.
    pub fn preserving_selected_text(
        &mut self,
        span: StableSpan,
        act: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let mark = |point: StablePoint| {
            TextOffset::new(tree, structure.text_block(point.parent).unwrap_or(point.parent), point)
        };
        let start = mark(span.start);
        let end = mark(span.end);
        act(self)?;
        let start = start.resolve(self.tree(), Forward);
        let end = end.resolve(self.tree(), Backward);
        Ok(if start.precedes(self.tree(), end) { StableSpan::new(start, end) } else { end.into() })
    }

    /// Wraps a run in the first way that the schema allows: whole, together with the inline that it
    /// fills, or piece by piece around and inside its elements.
    fn wrap_run(
        &mut self,
        run: StableSpan,
        markup: &Markup,
        absorbed: Option<Inline>,
    ) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let parent = run.start.parent;
        if absorbed.is_some_and(|style| structure.element_with_style(parent, style).is_some()) {
            return Ok(());
        }
        let fills = structure.is_inline(parent) && run == StableSpan::inside(tree, parent);
        let outer = StableSpan::around(tree, parent);
        let nodes = run.nodes(tree);
        let whole = |editor: &mut Editor, run: StableSpan| {
            let wrapper = editor.wrap(run, markup.clone())?;
            let structure = editor.structure();
            let mut inner: Vec<NodeId> = structure.tree.descendants(wrapper).collect();
            inner.retain(|&e| {
                absorbed.is_some()
                    && structure.style_of(e) == absorbed
                    && structure.id_attribute(e).is_none()
            });
            inner.into_iter().try_for_each(|element| editor.unwrap(element))
        };
        let mut result = self.attempt(|editor| whole(editor, run));
        if result.is_err() && fills {
            result = result.or(self.attempt(|editor| whole(editor, outer)));
        }
        if result.is_err() && !nodes.is_empty() {
            let tree = self.tree();
            let starts = std::iter::once(run.start)
                .chain(nodes.iter().map(|&n| StablePoint::after(tree, n)));
            let ends = nodes.iter().map(|&n| StablePoint::before(tree, n)).chain([run.end]);
            let mut pieces: Vec<StableSpan> =
                starts.zip(ends).map(|(start, end)| StableSpan::new(start, end)).collect();
            let structure = self.structure();
            pieces.extend(
                nodes
                    .iter()
                    .filter(|&&n| structure.holds_text(n) && !structure.is_invisible(n))
                    .map(|&n| StableSpan::inside(tree, n)),
            );
            for piece in
                pieces.into_iter().filter_map(|piece| structure.trimmed(piece)).collect::<Vec<_>>()
            {
                result = result.or(self.attempt(|editor| whole(editor, piece)));
            }
        }
        result
    }

    fn unstyle(&mut self, span: StableSpan, style: Inline) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let mark = |point: StablePoint| {
            TextOffset::new(tree, structure.text_block(point.parent).unwrap_or(point.parent), point)
        };
        let start = mark(span.start);
        let end = mark(span.end);
        // Spaces next to the selection lose the style too, so that the halves do not end in them.
        for (mark, inward) in [(end, Backward), (start, Forward)] {
            let point = mark.resolve(self.tree(), inward);
            let (head, tail) = point.sides(self.tree());
            let offset = if inward == Backward {
                head.len() + leading_space(tail).len()
            } else {
                head.len() - trailing_space(head).len()
            };
            if let Some(styled) = self.structure().element_with_style(point.parent, style) {
                self.split(point.at(offset), styled)?;
            }
        }
        let structure = self.structure();
        let span = StableSpan::new(
            start.resolve(structure.tree, Forward),
            end.resolve(structure.tree, Backward),
        );
        let mut styled: Vec<NodeId> = structure
            .texts_with_words(span)
            .filter_map(|text| structure.element_with_style(text, style))
            .collect();
        styled.dedup();
        for element in styled {
            if self.tree().contains(element) {
                self.inherit_id(self.structure().parent(element), element)?;
                self.unwrap(element)?;
            }
        }
        Ok(())
    }
}
