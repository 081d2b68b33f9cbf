//! Inline markup: styles, links and conditions.

use unicode_segmentation::UnicodeSegmentation;

use super::Inline;
use super::editor::{Editor, refusal};
use super::layout::{leading_space, trailing_space};
use super::markup::Markup;
use super::shape::Shape;
use super::spot::Direction::{Backward, Forward};
use super::spot::{Mark, Span, Spot};
use recto_schema::{Gap, XLINK_NAMESPACE};
use recto_tree::Result;
use recto_tree::{Name, NodeId, is_blank};

impl Shape<'_> {
    /// Whether all the selected text has a style.
    pub fn is_styled(self, span: Span, style: Inline) -> bool {
        let mut texts = self.worded(span).peekable();
        match texts.peek() {
            Some(_) => texts.all(|text| self.styling(text, style).is_some()),
            None => self.styling(span.start.parent, style).is_some(),
        }
    }

    /// The names of the elements that the selection can be wrapped in.
    pub fn wrappers(self, span: Span) -> Vec<String> {
        let span = if span.is_empty() { self.word_at(span.start).unwrap_or(span) } else { span };
        let run = self.runs(span).first().copied().unwrap_or(span.start.into());
        let gap = Gap { before: run.end.gap(self.tree).before, ..run.start.gap(self.tree) };
        let inner: Vec<Name> = self.element_names(run);
        let mut names = self.schema.choices(self.tree, gap);
        names.retain(|&name| {
            let wrapper = self.name_in(gap.parent, name);
            !super::shape::is_block_name(name)
                && self.schema.allows_text(wrapper)
                && inner.iter().all(|&child| self.schema.may_contain(wrapper, child))
        });
        names.into_iter().map(str::to_owned).collect()
    }

    /// The word that `spot` is strictly inside.
    pub fn word_at(self, spot: Spot) -> Option<Span> {
        let text = self.tree.text(spot.text_node(self.tree)?);
        let mut words = text.unicode_word_indices();
        let (start, word) = words.find(|(start, word)| start + word.len() > spot.offset)?;
        (start < spot.offset).then(|| Span::new(spot.at(start), spot.at(start + word.len())))
    }

    /// The inline element around `node` that gives it a style.
    pub fn styling(self, node: NodeId, style: Inline) -> Option<NodeId> {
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
    fn worded(self, span: Span) -> impl Iterator<Item = NodeId> {
        let is_aside = move |e: NodeId| {
            (self.is_unseen(e) || self.name(e) == "footnote")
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

    fn element_names(self, run: Span) -> Vec<Name> {
        let elements = run.nodes(self.tree).into_iter().filter(|&node| self.tree.is_element(node));
        elements.map(|element| self.tree.name(element)).collect()
    }

    /// The selection as spans of inline siblings, without the spaces at their ends.
    fn runs(self, mut span: Span) -> Vec<Span> {
        let tree = self.tree;
        let leaves = |spot: Spot, other: Spot| {
            self.is_inline(spot.parent) && !tree.is_within(other.parent, spot.parent)
        };
        while leaves(span.start, span.end) && span.start == Spot::start(span.start.parent) {
            span.start = Spot::before(tree, span.start.parent);
        }
        while leaves(span.end, span.start) && span.end == Spot::end(tree, span.end.parent) {
            span.end = Spot::after(tree, span.end.parent);
        }
        let mut runs = Vec::new();
        for layer in span.layers(tree) {
            self.add_runs(layer, &mut runs);
        }
        runs
    }

    fn add_runs(self, layer: Span, runs: &mut Vec<Span>) {
        let tree = self.tree;
        let mut start = layer.start;
        let flows = self.flows(start.parent);
        for node in layer.nodes(tree) {
            if flows && (self.is_inline(node) || self.is_unseen(node)) {
                continue;
            }
            runs.extend(self.trimmed(Span::new(start, Spot::before(tree, node))).filter(|_| flows));
            if tree.is_element(node) && !self.is_unseen(node) {
                self.add_runs(Span::inside(tree, node), runs);
            }
            start = Spot::after(tree, node);
        }
        runs.extend(self.trimmed(Span::new(start, layer.end)).filter(|_| flows));
    }

    fn trimmed(self, Span { start, end }: Span) -> Option<Span> {
        let start = start.at(start.offset + leading_space(start.sides(self.tree).1).len());
        let end = end.at(end.offset.saturating_sub(trailing_space(end.sides(self.tree).0).len()));
        let is_seen = || {
            start.after == end.after
                || self.worded(Span::new(start, end)).next().is_some()
                || Span::new(start, end)
                    .nodes(self.tree)
                    .into_iter()
                    .any(|node| !self.is_unseen(node))
        };
        (start.precedes(self.tree, end) && is_seen()).then_some(Span::new(start, end))
    }
}

impl Editor<'_> {
    /// Toggles a style on a selection that is not empty.
    pub fn toggle(&mut self, span: Span, style: Inline) -> Result<Span> {
        let shape = self.shape();
        if shape.is_styled(span, style) {
            return self.marking(span, |editor| editor.unstyle(span, style));
        }
        let markup = match style {
            Inline::Emphasis => Markup::new("emphasis"),
            Inline::Strong => Markup::new("emphasis").attribute("role", "strong"),
            Inline::Code => Markup::new("literal"),
            Inline::Subscript => Markup::new("subscript"),
            Inline::Superscript => Markup::new("superscript"),
            Inline::Link => {
                let text = span.text(shape.tree);
                let is_url = text.contains("://") && !text.trim().contains(char::is_whitespace);
                shape.link(span.start.parent, if is_url { text.trim() } else { "" })
            }
        };
        self.wrap_selection(span, &markup, Some(style))
    }

    pub fn link(&mut self, span: Span, url: &str) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let first = shape.worded(span).next().unwrap_or(span.start.parent);
        let existing = shape.styling(first, Inline::Link);
        if let Some(link) = existing.filter(|_| shape.is_styled(span, Inline::Link)) {
            let is_address = |&a: &NodeId| {
                tree.name(a).is("", "url") || tree.name(a).is(XLINK_NAMESPACE, "href")
            };
            let address = tree.attributes(link).find(is_address).map(|a| tree.name(a).qualified());
            let address =
                address.ok_or_else(|| refusal("this is a cross-reference; remove it first"))?;
            self.set_attribute(link, address, Some(url))?;
            return Ok(span);
        }
        let markup = shape.link(span.start.parent, url);
        match if span.is_empty() { shape.word_at(span.start) } else { Some(span) } {
            Some(span) => self.wrap_selection(span, &markup, Some(Inline::Link)),
            None => {
                let spot = self.make_room(span)?;
                let link = self.place(spot, markup.text(url))?;
                Ok(Spot::after(self.tree(), link).into())
            }
        }
    }

    /// Wraps the selection, or the word at the caret, in an element of this name.
    pub fn wrap_named(&mut self, span: Span, name: &str) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let is_inline = shape.schema.allows_text(shape.name_in(span.start.parent, name));
        if !is_inline || super::shape::is_block_name(name) {
            return self.enclose(span, name);
        }
        let Some(span) = (if span.is_empty() { shape.word_at(span.start) } else { Some(span) })
        else {
            return Ok(self.insert(span, name)?.into());
        };
        let start = shape.runs(span).first().map_or(span.start, |run| run.start);
        let markup = match shape.schema.skeleton(tree, start.gap(tree), name) {
            Some(skeleton) => self.realize(&skeleton, start)?,
            None => Markup::new(name),
        };
        self.wrap_selection(span, &Markup { parts: Vec::new(), ..markup }, None)
    }

    /// Wraps each run of the selection. Markup of the style `absorbed` inside it is taken out.
    pub fn wrap_selection(
        &mut self,
        span: Span,
        markup: &Markup,
        absorbed: Option<Inline>,
    ) -> Result<Span> {
        let runs = self.shape().runs(span);
        let (Some(first), Some(last)) = (runs.first(), runs.last()) else {
            return Err(refusal("select some text first"));
        };
        self.marking(Span::new(first.start, last.end), |editor| {
            let results: Vec<Result<()>> =
                runs.iter().rev().map(|&run| editor.wrap_run(run, markup, absorbed)).collect();
            results.into_iter().reduce(Result::or).unwrap_or(Ok(()))
        })
    }

    /// Sets a conditional attribute on the selected blocks, or on a phrase around the selected text.
    pub fn condition(&mut self, span: Span, name: &str, value: Option<&str>) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let container = span.container(tree);
        let marked = tree.ancestors_or_self(container).find(|&e| tree.attribute(e, name).is_some());
        let covers = |e: NodeId| {
            shape.is_at_edge(span.start, e, Backward) && shape.is_at_edge(span.end, e, Forward)
        };
        let elements = match (marked, shape.text_block(container)) {
            (Some(marked), _) if span.is_empty() || value.is_none() || covers(marked) => {
                vec![marked]
            }
            (_, Some(block)) if span.is_empty() || covers(block) => {
                vec![shape.conditional_unit(block)]
            }
            (_, Some(_)) if value.is_some() => {
                let phrase = Markup::new("phrase").attribute(name, value.unwrap_or_default());
                return self.wrap_selection(span, &phrase, None);
            }
            _ => shape.selected_children(span, container),
        };
        self.marking(span, |editor| {
            for element in elements {
                editor.set_attribute(element, name, value)?;
                if editor.shape().name(element) == "phrase"
                    && editor.tree().first_attribute(element).is_none()
                {
                    editor.unwrap(element)?;
                }
            }
            Ok(())
        })
    }

    /// Changes inline markup, and gives the same text selected afterwards.
    pub fn marking(
        &mut self,
        span: Span,
        act: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let mark = |spot: Spot| {
            Mark::new(tree, shape.text_block(spot.parent).unwrap_or(spot.parent), spot)
        };
        let start = mark(span.start);
        let end = mark(span.end);
        act(self)?;
        let start = start.spot(self.tree(), Forward);
        let end = end.spot(self.tree(), Backward);
        Ok(if start.precedes(self.tree(), end) { Span::new(start, end) } else { end.into() })
    }

    /// Wraps a run whole, or from outside the inline that it fills, or piece by piece.
    fn wrap_run(&mut self, run: Span, markup: &Markup, absorbed: Option<Inline>) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let parent = run.start.parent;
        if absorbed.is_some_and(|style| shape.styling(parent, style).is_some()) {
            return Ok(());
        }
        let fills = shape.is_inline(parent) && run == Span::inside(tree, parent);
        let outer = Span::around(tree, parent);
        let nodes = run.nodes(tree);
        let whole = |editor: &mut Editor, run: Span| {
            let wrapper = editor.wrap(run, markup.clone())?;
            let shape = editor.shape();
            let mut inner: Vec<NodeId> = shape.tree.descendants(wrapper).collect();
            inner.retain(|&e| {
                absorbed.is_some()
                    && shape.style_of(e) == absorbed
                    && shape.id_attribute(e).is_none()
            });
            inner.into_iter().try_for_each(|element| editor.unwrap(element))
        };
        let mut result = self.attempt(|editor| whole(editor, run));
        if result.is_err() && fills {
            result = result.or(self.attempt(|editor| whole(editor, outer)));
        }
        if result.is_err() && !nodes.is_empty() {
            let tree = self.tree();
            let starts =
                std::iter::once(run.start).chain(nodes.iter().map(|&n| Spot::after(tree, n)));
            let ends = nodes.iter().map(|&n| Spot::before(tree, n)).chain([run.end]);
            let mut pieces: Vec<Span> =
                starts.zip(ends).map(|(start, end)| Span::new(start, end)).collect();
            let shape = self.shape();
            pieces.extend(
                nodes
                    .iter()
                    .filter(|&&n| shape.holds_text(n) && !shape.is_unseen(n))
                    .map(|&n| Span::inside(tree, n)),
            );
            for piece in
                pieces.into_iter().filter_map(|piece| shape.trimmed(piece)).collect::<Vec<_>>()
            {
                result = result.or(self.attempt(|editor| whole(editor, piece)));
            }
        }
        result
    }

    fn unstyle(&mut self, span: Span, style: Inline) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let mark = |spot: Spot| {
            Mark::new(tree, shape.text_block(spot.parent).unwrap_or(spot.parent), spot)
        };
        let start = mark(span.start);
        let end = mark(span.end);
        // Spaces next to the selection lose the style too, so that the halves do not end in them.
        for (mark, inward) in [(end, Backward), (start, Forward)] {
            let spot = mark.spot(self.tree(), inward);
            let (head, tail) = spot.sides(self.tree());
            let offset = if inward == Backward {
                head.len() + leading_space(tail).len()
            } else {
                head.len() - trailing_space(head).len()
            };
            if let Some(styled) = self.shape().styling(spot.parent, style) {
                self.split(spot.at(offset), styled)?;
            }
        }
        let shape = self.shape();
        let span = Span::new(start.spot(shape.tree, Forward), end.spot(shape.tree, Backward));
        let mut styled: Vec<NodeId> =
            shape.worded(span).filter_map(|text| shape.styling(text, style)).collect();
        styled.dedup();
        for element in styled {
            if self.tree().contains(element) {
                self.inherit_id(self.shape().parent(element), element)?;
                self.unwrap(element)?;
            }
        }
        Ok(())
    }
}

impl Shape<'_> {
    /// What is to be conditional with the caret in `block`: a title stands for its section, and an
    /// item's only paragraph for the item.
    fn conditional_unit(self, block: NodeId) -> NodeId {
        let parent = self.parent(block);
        let is_alone =
            [Backward, Forward].iter().all(|&side| self.neighbour(block, side).is_none());
        if self.name(block) == "title" || self.is_item(parent) && is_alone {
            return self.tree.ancestors(block).find(|&e| !self.is_heading(e)).unwrap_or(block);
        }
        block
    }
}
