//! `xsl:sort`. The keys of a long list are kept in segments, and its order is patched: only the
//! nodes of the segments that changed are given their places again.

use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;

use super::execute::failure;
use super::frame::Frame;
use super::list::{Found, Work};
use crate::compile::Sort;
use crate::fragment::mix;
use recto_tree::{Result, code};
use recto_xpath::formats::{CaseOrder, Collator};
use recto_xpath::{Expr, Focus, Host, Node, NodeSet};

/// One node's value for one `xsl:sort`.
#[derive(Clone, PartialEq, Eq)]
pub enum SortKey {
    /// The bits of a number, so that NaN equals itself.
    Number(u64),
    Text(EcoString),
}

/// How a node's keys are worked out.
#[derive(Clone)]
pub(super) struct SortKeys {
    sorts: Arc<[Sort]>,
    rules: Rc<[Rule]>,
}

/// What the attributes of one `xsl:sort` say.
#[derive(PartialEq)]
struct Rule {
    descends: bool,
    is_numeric: bool,
    lang: Option<EcoString>,
    case_order: Option<CaseOrder>,
}

/// The order of a list, and all that it was found from.
#[derive(Default)]
pub struct SortedRows {
    rules: Rc<[Rule]>,
    /// The keys of each segment's nodes.
    parts: Vec<Rc<[SortKey]>>,
    rows: Vec<Row>,
}

/// A node, by its segment and its index there. Rows compare in document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    part: u32,
    index: u32,
}

impl Frame<'_> {
    /// The nodes in sorted order. Equal ones stay in document order.
    pub(super) fn sorted(&mut self, nodes: &[Node], sorts: &Arc<[Sort]>) -> Result<NodeSet> {
        let rules = sorts.iter().map(|sort| self.sort_rule(sort)).collect::<Result<Rc<[_]>>>()?;
        let keys = SortKeys { sorts: sorts.clone(), rules: rules.clone() };
        let key = mix(self.context.path, sorts.as_ptr().addr() as u64);
        if nodes.first().is_some_and(|node| nodes.len() >= self.long_list(node.tree))
            && let Some(parts) =
                self.evaluate_in_segments(nodes, Work::SortKeys(keys.clone()), key, usize::MAX)?
        {
            let parts: Vec<_> = parts.into_iter().filter_map(Found::into_sort_keys).collect();
            return Ok(match parts.len() {
                1 => SortedRows::default().sort(nodes, rules, parts),
                _ => self.runtime.keep_order(key, |rows| rows.sort(nodes, rules, parts)),
            });
        }
        self.runtime.add_steps(nodes.len() as u64);
        let mut all = Vec::with_capacity(nodes.len() * sorts.len());
        for (index, &node) in nodes.iter().enumerate() {
            let focus = Focus::at(node, index + 1, nodes.len());
            self.with_current(node, |frame| keys.add(frame, focus, &mut all))?;
        }
        Ok(SortedRows::default().sort(nodes, rules, vec![all.into()]))
    }

    fn sort_rule(&mut self, sort: &Sort) -> Result<Rule> {
        let descends = match self.optional_string(sort.order.as_ref())?.as_deref() {
            None | Some("ascending") => false,
            Some("descending") => true,
            Some(other) => {
                let message = format!("a sort's `order` is ascending or descending, not `{other}`");
                return Err(failure(message).with_code(code::COMPUTED_VALUE));
            }
        };
        if self.optional_string(sort.data_type.as_ref())?.as_deref() == Some("number") {
            return Ok(Rule { descends, is_numeric: true, lang: None, case_order: None });
        }
        let lang = self.optional_string(sort.lang.as_ref())?.map(|lang| lang.shared().clone());
        let case_order = self.optional_string(sort.case_order.as_ref())?;
        let case_order = case_order.and_then(|order| CaseOrder::parse(&order));
        Ok(Rule { descends, is_numeric: false, lang, case_order })
    }
}

impl Found {
    fn into_sort_keys(self) -> Option<Rc<[SortKey]>> {
        match self {
            Self::SortKeys(keys) => Some(keys),
            _ => None,
        }
    }
}

impl SortKeys {
    /// Appends the keys of the focus's node, which is the current one.
    pub fn add(&self, frame: &mut Frame<'_>, focus: Focus, keys: &mut Vec<SortKey>) -> Result<()> {
        for (sort, rule) in self.sorts.iter().zip(&*self.rules) {
            keys.push(match rule.is_numeric {
                true => SortKey::Number(recto_xpath::number(frame, &sort.select, focus)?.to_bits()),
                false => {
                    SortKey::Text(recto_xpath::string(frame, &sort.select, focus)?.shared().clone())
                }
            });
        }
        Ok(())
    }

    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        self.sorts.iter().for_each(|sort| sort.select.walk(visit));
    }

    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.sorts, &other.sorts) && self.rules == other.rules
    }
}

impl SortedRows {
    /// Sorts the nodes that have these keys. The order of two rows depends only on their keys and
    /// on which comes first, so the rows of the parts that it had before keep theirs.
    fn sort(&mut self, nodes: &[Node], rules: Rc<[Rule]>, parts: Vec<Rc<[SortKey]>>) -> NodeSet {
        let width = rules.len();
        let (kept, is_kept) = self.kept_rows(&rules, &parts);
        let collators: Vec<_> = rules.iter().map(Rule::collator).collect();
        let keys_of = |row: Row| &parts[row.part as usize][row.index as usize * width..][..width];
        let compare = |a: Row, b: Row| {
            let pairs = keys_of(a).iter().zip(keys_of(b)).zip(rules.iter().zip(&collators));
            let mut orders = pairs.map(|((a, b), (rule, collator))| match rule.descends {
                true => b.compare(a, collator.as_ref()),
                false => a.compare(b, collator.as_ref()),
            });
            orders.find(|order| order.is_ne()).unwrap_or_else(|| a.cmp(&b))
        };

        let mut starts = Vec::with_capacity(parts.len());
        let mut added = Vec::new();
        let mut start = 0;
        for ((part, keys), is_kept) in (0..).zip(&parts).zip(is_kept) {
            let count = keys.len() / width;
            starts.push(start);
            start += count;
            if !is_kept {
                added.extend((0..count as u32).map(|index| Row { part, index }));
            }
        }
        #[cfg(test)]
        crate::tests::count_work(added.len());
        added.sort_by(|&a, &b| compare(a, b));
        let mut rows = Vec::with_capacity(nodes.len());
        let mut rest = &kept[..];
        for row in added {
            let (before, after) =
                rest.split_at(rest.partition_point(|&it| compare(it, row).is_lt()));
            rows.extend_from_slice(before);
            rows.push(row);
            rest = after;
        }
        rows.extend_from_slice(rest);
        let node_of = |row: &Row| nodes[starts[row.part as usize] + row.index as usize];
        let sorted: Vec<Node> = rows.iter().map(node_of).collect();
        *self = Self { rules, parts, rows };
        sorted[..].into()
    }

    /// The rows of the parts that are still there, in sorted order, and for each part if it is one.
    fn kept_rows(&self, rules: &[Rule], parts: &[Rc<[SortKey]>]) -> (Vec<Row>, Vec<bool>) {
        let mut is_kept = vec![false; parts.len()];
        if *self.rules != *rules {
            return (Vec::new(), is_kept);
        }
        let numbers: FxHashMap<_, u32> = parts.iter().map(|keys| keys.as_ptr()).zip(0..).collect();
        let renumbered: Vec<_> =
            self.parts.iter().map(|keys| numbers.get(&keys.as_ptr()).copied()).collect();
        if !renumbered.iter().flatten().is_sorted() {
            return (Vec::new(), is_kept);
        }
        renumbered.iter().flatten().for_each(|&part| is_kept[part as usize] = true);
        let renumber = |row: &Row| Some(Row { part: renumbered[row.part as usize]?, ..*row });
        (self.rows.iter().filter_map(renumber).collect(), is_kept)
    }
}

impl Rule {
    fn collator(&self) -> Option<Collator> {
        (self.lang.is_some() || self.case_order.is_some())
            .then(|| Collator::new(self.lang.as_deref(), self.case_order))
    }
}

impl SortKey {
    #[inline]
    fn compare(&self, other: &Self, collator: Option<&Collator>) -> Ordering {
        match (self, other, collator) {
            (&Self::Number(a), &Self::Number(b), _) => {
                let a = f64::from_bits(a);
                let b = f64::from_bits(b);
                // NaN comes first.
                a.partial_cmp(&b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
            }
            (Self::Text(a), Self::Text(b), Some(collator)) => collator.compare(a, b),
            (Self::Text(a), Self::Text(b), None) => a.as_str().cmp(b),
            // The keys of one `xsl:sort` are all of one kind.
            _ => Ordering::Equal,
        }
    }
}
