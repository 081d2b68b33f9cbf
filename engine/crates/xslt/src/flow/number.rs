//! `xsl:number`.

use std::rc::Rc;

use smallvec::SmallVec;

use super::forest::Fill;
use super::frame::Frame;
use crate::compile::{NumberLevel, Numbering, Site};
use recto_tree::Result;
use recto_tree::{Name, NodeId, NodeKind};
use recto_xpath::formats::{LetterValue, NumberFormat, NumberOptions};
use recto_xpath::{Axis, Class, Host, Node, NodeTest, Pattern, Question, Step};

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
    pub fn number(&mut self, numbering: &Numbering, site: Site) -> Result<()> {
        let numbers = match &numbering.value {
            Some(value) => {
                let number = recto_xpath::number(self, value, self.focus())?;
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
        for class in self.classes(counted) {
            self.ask(node, Question::PrecedingSiblings(class))?;
        }
        if let Some(names) = self.counted_names(counted) {
            let count =
                |name| self.machine.count_preceding_siblings(node, NodeTest::Name(name)) as u64;
            return Ok(names.into_iter().map(count).sum());
        }
        let mut count = 0;
        let mut sibling = node;
        while let Some(earlier) = self.tree(node.tree).previous_sibling(sibling.id) {
            sibling.id = earlier;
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
        self.machine.fill(node.root(), Fill::Deep)?;
        let boundary = match from {
            Some(from) => self.last_before(node, from)?,
            None => None,
        };
        let tree = self.tree(node.tree);
        let top =
            boundary.filter(|&boundary| tree.is_within(node.id, boundary)).unwrap_or(NodeId::ROOT);
        for class in self
            .classes(counted)
            .into_iter()
            .chain(from.map(|from| self.classes(from)).unwrap_or_default())
        {
            self.ask(node.with(top), Question::Descendants(class))?;
        }
        let mut count = 0;
        let Some(lists) = self.indexed(node, counted) else {
            let mut next = Some(node);
            while let Some(candidate) = next {
                count += u64::from(self.is_counted(counted, candidate)?);
                next = self.step_back(candidate).filter(|_| Some(candidate.id) != boundary);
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
            let candidates = &list
                [first..list.partition_point(|&other| tree.order(other) <= tree.order(node.id))];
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

    /// The last node that matches, up to `node` itself in document order.
    fn last_before(&mut self, node: Node, wanted: Counted<'_>) -> Result<Option<NodeId>> {
        let Some(lists) = self.indexed(node, wanted) else {
            let mut next = Some(node);
            while let Some(candidate) = next {
                if self.is_counted(wanted, candidate)? {
                    return Ok(Some(candidate.id));
                }
                next = self.step_back(candidate);
            }
            return Ok(None);
        };
        let mut found = SmallVec::<[NodeId; 4]>::new();
        for list in lists {
            let tree = self.tree(node.tree);
            for &candidate in list
                [..list.partition_point(|&other| tree.order(other) <= tree.order(node.id))]
                .iter()
                .rev()
            {
                if self.is_counted(wanted, node.with(candidate))? {
                    found.push(candidate);
                    break;
                }
            }
        }
        Ok(found.into_iter().max_by_key(|&id| self.tree(node.tree).order(id)))
    }

    fn step_back(&self, node: Node) -> Option<Node> {
        let tree = self.tree(node.tree);
        match node.namespace != 0 || tree.kind(node.id) == NodeKind::Attribute {
            true => recto_xpath::parent(self, node),
            false => recto_xpath::before(tree, node.id).map(|id| node.with(id)),
        }
    }

    /// The lists of the name index that hold every counted node, if there are such.
    fn indexed(
        &mut self,
        node: Node,
        counted: Counted<'_>,
    ) -> Option<SmallVec<[Rc<Vec<NodeId>>; 4]>> {
        let classes = self.classes(counted);
        let list = |class| match class {
            Class::Named(name) => self.machine.elements_named(node.tree, name),
            _ => None,
        };
        classes.into_iter().map(list).collect()
    }

    /// The distinct names of the counted elements, if nothing but the name matters.
    fn counted_names(&self, counted: Counted<'_>) -> Option<SmallVec<[Name; 4]>> {
        let mut names: SmallVec<[Name; 4]> = match counted {
            Counted::Like(model) => {
                let tree = self.tree(model.tree);
                SmallVec::from_slice(&[tree
                    .is_element(model.id)
                    .then(|| tree.name(model.id))
                    .filter(|_| model.namespace == 0)?])
            }
            Counted::Matching(pattern) => (pattern.0.iter())
                .map(|alternative| match alternative.bare_step()? {
                    &Step { axis: Axis::Child, test: NodeTest::Name(name), .. } => Some(name),
                    _ => None,
                })
                .collect::<Option<_>>()?,
        };
        names.sort_unstable_by_key(|name| name.expanded());
        names.dedup_by_key(|name| name.expanded());
        Some(names)
    }

    fn classes(&self, counted: Counted<'_>) -> Classes {
        classes_of(&self.machine.forest, counted)
    }

    #[inline]
    fn is_counted(&mut self, counted: Counted<'_>, node: Node) -> Result<bool> {
        match counted {
            Counted::Matching(pattern) => recto_xpath::matches(self, pattern, node),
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

/// Distinct classes that together hold every counted node.
fn classes_of(forest: &super::forest::Forest, counted: Counted<'_>) -> Classes {
    let mut classes: Classes = match counted {
        Counted::Like(model) if model.namespace != 0 => SmallVec::from_slice(&[Class::Other]),
        Counted::Like(model) => Class::all_of(&forest[model.tree].tree, model.id).take(1).collect(),
        Counted::Matching(pattern) => (pattern.0.iter())
            .map(|alternative| alternative.steps.last().filter(|step| step.axis == Axis::Child))
            .map(|step| step.map_or(NodeTest::Node, |step| step.test).into())
            .collect(),
    };
    classes.sort_unstable();
    classes.dedup();
    classes
}
