//! `xsl:number`.

use std::rc::Rc;

use smallvec::SmallVec;

use super::frame::Frame;
use super::pattern;
use crate::compile::{NumberLevel, Numbering, PathPattern, Pattern, Site};
use crate::forest::Fill;
use recto_tree::{Name, NodeId, NodeKind, Result};
use recto_xpath::formats::{LetterValue, NumberFormat, NumberOptions};
use recto_xpath::{Axis, Class, Cursor, Host, Node, NodeTest, Question};

/// The nodes that are counted.
#[derive(Clone, Copy)]
enum Counted<'a> {
    Matching(&'a Pattern),
    /// Those with the kind and name of this one.
    Like(Node),
}

type Classes = SmallVec<[Class; 4]>;

impl Frame<'_> {
    #[inline(never)]
    pub(super) fn number(&mut self, numbering: &Numbering, site: Site) -> Result<()> {
        let numbers = match &numbering.value {
            Some(value) => {
                let number = recto_xpath::number(self, value, self.focus())?;
                // What no format can show is written as a plain number, which is XSLT's recovery.
                if !(0.0..1e18).contains(&recto_xpath::round(number)) {
                    self.put_text(recto_xpath::number_to_string(number).into(), site, false);
                    return Ok(());
                }
                SmallVec::from_slice(&[recto_xpath::round(number) as u64])
            }
            None => self.place_numbers(numbering)?,
        };
        let grouping = match &numbering.grouping {
            Some((separator, size)) => {
                let separator = self.string(separator)?.chars().next();
                let size = self.string(size)?;
                separator.zip(size.trim().parse().ok()).filter(|grouping| grouping.1 > 0)
            }
            None => None,
        };
        let lang = self.optional_string(numbering.lang.as_ref())?;
        let letter_value = self
            .optional_string(numbering.letter_value.as_ref())?
            .and_then(|text| LetterValue::parse(&text));
        let options = NumberOptions { grouping, letter_value, lang: lang.as_deref() };
        let text = match &numbering.fixed_format {
            Some(format) => format.format(&numbers, &options),
            None => {
                NumberFormat::parse(&self.string(&numbering.format)?).format(&numbers, &options)
            }
        };
        self.put_text(text.into(), site, false);
        Ok(())
    }

    fn place_numbers(&mut self, numbering: &Numbering) -> Result<SmallVec<[u64; 4]>> {
        let node = self.context.node;
        let counted = numbering.count.as_ref().map_or(Counted::Like(node), Counted::Matching);
        let from = numbering.from.as_ref().map(Counted::Matching);
        let mut numbers = SmallVec::new();
        if numbering.level == NumberLevel::Any {
            numbers.push(self.count_any(node, counted, from)?);
            return Ok(numbers);
        }
        let mut next = Some(node);
        while let Some(candidate) = next {
            if let Some(from) = from
                && candidate != node
                && self.is_counted(from, candidate)?
            {
                break;
            }
            if self.is_counted(counted, candidate)? {
                numbers.insert(0, 1 + self.count_siblings(candidate, counted)?);
                if numbering.level == NumberLevel::Single {
                    break;
                }
            }
            next = recto_xpath::parent(self, candidate);
        }
        Ok(numbers)
    }

    fn count_siblings(&mut self, node: Node, counted: Counted<'_>) -> Result<u64> {
        if node.namespace != 0 || self.tree(node.tree).kind(node.id) == NodeKind::Attribute {
            return Ok(0);
        }
        let classes = self.classes(counted);
        for &class in &classes {
            self.ask(node, Question::PrecedingSiblings(class))?;
        }
        if let Some(tests) = self.counted_tests(counted) {
            let count = |test| self.runtime.count_preceding_siblings(node, test) as u64;
            return Ok(tests.into_iter().map(count).sum());
        }
        if let Counted::Matching(pattern) = counted
            && let Some(count) = self.count_selected(node, pattern, true)?
        {
            return Ok(count);
        }
        let mut count = 0;
        let mut siblings = Cursor::preceding_siblings(self.tree(node.tree), node, &classes);
        while let Some(sibling) = siblings.next(self.tree(node.tree)) {
            count += u64::from(self.is_counted(counted, sibling)?);
        }
        Ok(count)
    }

    /// Counts back from `node` in document order, as far as the last node that matches `from`.
    fn count_any(
        &mut self,
        node: Node,
        counted: Counted<'_>,
        from: Option<Counted<'_>>,
    ) -> Result<u64> {
        // The name index needs the whole tree.
        self.runtime.fill(node.root(), Fill::Deep)?;
        if from.is_none()
            && let Some(count) = self.count_from_start(node, counted)?
        {
            return Ok(count);
        }
        let top = match from {
            Some(from) => self.nearest_matching(node, from)?,
            None => node.root(),
        };
        // The count stops at `top` or sooner, so it depends on nothing outside that.
        let classes = self.classes(counted);
        let from_classes = from.map(|from| self.classes(from)).unwrap_or_default();
        for &class in classes.iter().chain(&from_classes) {
            self.ask(top, Question::Descendants(class))?;
        }
        let boundary = match from {
            Some(from) => self.last_before(node, top, from)?,
            None => None,
        };
        let mut count = 0;
        let Some(lists) = self.indexed(top, &classes) else {
            let mut earlier = Cursor::back_to(self.tree(node.tree), node, top.id, &classes);
            while let Some(candidate) = earlier.next(self.tree(node.tree)) {
                count += u64::from(self.is_counted(counted, candidate)?);
                if Some(candidate.id) == boundary {
                    break;
                }
            }
            return Ok(count);
        };
        let is_certain = match counted {
            Counted::Matching(pattern) => {
                pattern.0.iter().all(|alternative| alternative.bare_step().is_some())
            }
            Counted::Like(_) => true,
        };
        for list in lists {
            let tree = self.tree(node.tree);
            let first = boundary.map_or(0, |boundary| {
                list.partition_point(|&other| tree.order(other) < tree.order(boundary))
            });
            let end = list.partition_point(|&other| tree.order(other) <= tree.order(node.id));
            let candidates = &list[first.min(end)..end];
            if is_certain {
                count += candidates.len() as u64;
                continue;
            }
            for &candidate in candidates {
                count += u64::from(self.is_counted(counted, node.with(candidate))?);
            }
        }
        Ok(count)
    }

    /// How many nodes up to `node` are counted, if an index can say. That depends on no later node.
    fn count_from_start(&mut self, node: Node, counted: Counted<'_>) -> Result<Option<u64>> {
        let classes = self.classes(counted);
        let lists = self.counted_tests(counted).and_then(|_| self.indexed(node, &classes));
        let Some(lists) = lists else {
            let Counted::Matching(pattern) = counted else { return Ok(None) };
            return self.count_selected(node, pattern, false);
        };
        for &class in &classes {
            self.ask_before(node, class)?;
        }
        let tree = self.tree(node.tree);
        let count = |list: &Rc<Vec<NodeId>>| {
            list.partition_point(|&other| tree.order(other) <= tree.order(node.id)) as u64
        };
        Ok(Some(lists.iter().map(count).sum()))
    }

    /// The nearest of `node` and its ancestors that matches, or else the root.
    fn nearest_matching(&mut self, mut node: Node, wanted: Counted<'_>) -> Result<Node> {
        while let Some(parent) = recto_xpath::parent(self, node)
            && !self.is_counted(wanted, node)?
        {
            node = parent;
        }
        Ok(node)
    }

    /// The last node that matches, from `top` up to `node` itself in document order.
    fn last_before(
        &mut self,
        node: Node,
        top: Node,
        wanted: Counted<'_>,
    ) -> Result<Option<NodeId>> {
        let classes = self.classes(wanted);
        let Some(lists) = self.indexed(top, &classes) else {
            let mut earlier = Cursor::back_to(self.tree(node.tree), node, top.id, &classes);
            while let Some(candidate) = earlier.next(self.tree(node.tree)) {
                if self.is_counted(wanted, candidate)? {
                    return Ok(Some(candidate.id));
                }
            }
            return Ok(None);
        };
        let mut found = SmallVec::<[NodeId; 4]>::new();
        for list in lists {
            let tree = self.tree(node.tree);
            let start = list.partition_point(|&other| tree.order(other) < tree.order(top.id));
            let end = list.partition_point(|&other| tree.order(other) <= tree.order(node.id));
            for &candidate in list[start.min(end)..end].iter().rev() {
                if self.is_counted(wanted, node.with(candidate))? {
                    found.push(candidate);
                    break;
                }
            }
        }
        Ok(found.into_iter().max_by_key(|&id| self.tree(node.tree).order(id)))
    }

    /// The lists of the name index that hold every counted node, if there are such.
    fn indexed(&mut self, top: Node, classes: &[Class]) -> Option<SmallVec<[Rc<Vec<NodeId>>; 4]>> {
        let list = |class: &Class| match *class {
            Class::Named(name) => self.elements_named(top.tree, name),
            _ => None,
        };
        classes.iter().map(list).collect()
    }

    /// Node tests that each counted node passes one of, if nothing else matters.
    fn counted_tests(&self, counted: Counted<'_>) -> Option<SmallVec<[NodeTest; 4]>> {
        let pattern = match counted {
            Counted::Matching(pattern) => pattern,
            Counted::Like(model) => {
                let tree = self.tree(model.tree);
                let is_element = tree.is_element(model.id) && model.namespace == 0;
                return is_element
                    .then(|| SmallVec::from_slice(&[NodeTest::Name(tree.name(model.id))]));
            }
        };
        let test_of = |alternative: &PathPattern| {
            alternative.bare_step().filter(|step| step.axis == Axis::Child).map(|step| step.test)
        };
        if let [only] = &pattern.0[..] {
            return test_of(only).map(|test| SmallVec::from_slice(&[test]));
        }
        let name_of = |alternative| match test_of(alternative)? {
            NodeTest::Name(name) => Some(name),
            _ => None,
        };
        let mut names: SmallVec<[Name; 4]> =
            pattern.0.iter().map(name_of).collect::<Option<_>>()?;
        names.sort_unstable_by_key(|name| name.expanded());
        names.dedup_by_key(|name| name.expanded());
        Some(names.into_iter().map(NodeTest::Name).collect())
    }

    /// Distinct classes that together hold every counted node.
    fn classes(&self, counted: Counted<'_>) -> Classes {
        let mut classes: Classes = match counted {
            Counted::Like(model) if model.namespace != 0 => SmallVec::from_slice(&[Class::Other]),
            Counted::Like(model) => {
                let tree = self.tree(model.tree);
                SmallVec::from_slice(&[Class::of(tree.kind(model.id), tree.name(model.id))])
            }
            Counted::Matching(pattern) => (pattern.0.iter())
                .map(|alternative| alternative.steps.last().filter(|step| step.axis == Axis::Child))
                .map(|step| step.map_or(NodeTest::Node, |step| step.test).into())
                .collect(),
        };
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    #[inline]
    fn is_counted(&mut self, counted: Counted<'_>, node: Node) -> Result<bool> {
        match counted {
            Counted::Matching(pattern) => pattern::matches(self, pattern, node),
            Counted::Like(model) => {
                let tree = self.tree(node.tree);
                Ok(node.namespace == model.namespace
                    && tree.kind(node.id) == tree.kind(model.id)
                    && tree.name(node.id).expanded() == tree.name(model.id).expanded()
                    && !tree.is_stripped(node.id))
            }
        }
    }
}
