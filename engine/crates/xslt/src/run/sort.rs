//! `xsl:sort`.

use std::cmp::Ordering;

use super::execute::failure;
use super::frame::Frame;
use crate::compile::Sort;
use recto_tree::{Result, code};
use recto_xpath::formats::{CaseOrder, Collator};
use recto_xpath::{Focus, Node, NodeSet, Text};

/// One sort key's value for each node.
enum Column {
    Numbers(Vec<f64>),
    Texts(Vec<Text>, Option<Collator>),
}

impl Frame<'_> {
    /// The nodes in sorted order. Equal ones stay in document order.
    pub(super) fn sorted(&mut self, nodes: &[Node], sorts: &[Sort]) -> Result<NodeSet> {
        let columns =
            sorts.iter().map(|sort| self.column(nodes, sort)).collect::<Result<Vec<_>>>()?;
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_by(|&a, &b| {
            let compare = |(column, descends): &(Column, bool)| match descends {
                true => column.compare(b, a),
                false => column.compare(a, b),
            };
            columns.iter().map(compare).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(order.into_iter().map(|index| nodes[index]).collect())
    }

    /// A key's values, and whether they descend.
    fn column(&mut self, nodes: &[Node], sort: &Sort) -> Result<(Column, bool)> {
        let descends = match self.optional_string(sort.order.as_ref())?.as_deref() {
            None | Some("ascending") => false,
            Some("descending") => true,
            Some(other) => {
                return Err(failure(format!(
                    "a sort's `order` is ascending or descending, not `{other}`"
                ))
                .with_code(code::COMPUTED_VALUE));
            }
        };
        if self.optional_string(sort.data_type.as_ref())?.as_deref() == Some("number") {
            let numbers = self.for_each_node(nodes, |frame, focus| {
                recto_xpath::number(frame, &sort.select, focus)
            })?;
            return Ok((Column::Numbers(numbers), descends));
        }
        let lang = self.optional_string(sort.lang.as_ref())?;
        let case_order = self
            .optional_string(sort.case_order.as_ref())?
            .and_then(|order| CaseOrder::parse(&order));
        let collator = (lang.is_some() || case_order.is_some())
            .then(|| Collator::new(lang.as_deref(), case_order));
        let texts = self
            .for_each_node(nodes, |frame, focus| recto_xpath::string(frame, &sort.select, focus))?;
        Ok((Column::Texts(texts, collator), descends))
    }

    /// Evaluates something with each node in turn as the current one.
    fn for_each_node<T>(
        &mut self,
        nodes: &[Node],
        evaluate: impl Fn(&mut Self, Focus) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.runtime.add_steps(nodes.len() as u64);
        let mut values = Vec::with_capacity(nodes.len());
        for (index, &node) in nodes.iter().enumerate() {
            values.push(self.with_current(node, |frame| {
                evaluate(frame, Focus::at(node, index + 1, nodes.len()))
            })?);
        }
        Ok(values)
    }
}

impl Column {
    fn compare(&self, a: usize, b: usize) -> Ordering {
        match self {
            // NaN comes first.
            Self::Numbers(numbers) => {
                let a = numbers[a];
                let b = numbers[b];
                a.partial_cmp(&b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
            }
            Self::Texts(texts, Some(collator)) => collator.compare(&texts[a], &texts[b]),
            Self::Texts(texts, None) => texts[a].as_str().cmp(&texts[b]),
        }
    }
}
