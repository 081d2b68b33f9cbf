//! Loops over a source element that never repeats in the examples, but surely may.

use crate::infer::generalize::{Case, Generalizer};
use crate::infer::outline::{Part, TargetElement, each_sequence};
use crate::infer::structure::holds_list;
use crate::infer::xslt::emit;
use crate::infer::xslt::model::{Node, xsl};
use crate::infer::xslt::path::Path;
use recto_tree::Name;

impl<'a> Generalizer<'a> {
    /// An `xsl:for-each` for a column of elements that each show one source element. That is
    /// likelier than a literal element if it is the only entry of a list, or is missing just where
    /// the source element is, as for the cases `rest`.
    pub fn lone_record(
        &mut self,
        rows: &[(Case, &'a TargetElement)],
        rest: &[Case],
        is_only_entry: bool,
    ) -> Option<Vec<Node>> {
        let sources = &self.corpus.sources;
        let first = rows[0].1;
        let is_listed = is_only_entry
            && self
                .target_path
                .last()
                .is_some_and(|list| holds_list(Name::plain(list), first.name));
        if !is_listed && rest.is_empty() {
            return None;
        }
        let record = |&(case, target_element): &(Case, &'a TargetElement)| {
            let mut nodes = Vec::new();
            for parts in target_element.sequences() {
                each_sequence(parts, &mut |parts| {
                    nodes.extend(parts.iter().filter_map(|part| match part {
                        Part::Value(value) => Some(value.node),
                        _ => sources[part.applied()?].parent,
                    }));
                });
            }
            let common = nodes.into_iter().reduce(|a, b| sources.common_ancestor(a, b))?;
            let node = sources.ancestors_or_self(common).find(|&at| sources.is_element(at))?;
            let is_below = node > case.node
                && sources.is_within(node, case.node)
                && sources[node].parent != Some(sources.root_of(node));
            is_below.then_some((Case { node, place: None }, target_element))
        };
        let records: Vec<(Case, &TargetElement)> =
            rows.iter().map(record).collect::<Option<_>>()?;
        let path = Path::general(sources, rows[0].0.node, records[0].0.node);
        let fits = rows
            .iter()
            .zip(&records)
            .all(|((case, _), (record, _))| path.select(sources, case.node) == [record.node])
            && rest.iter().all(|case| path.first(sources, case.node).is_none());
        let has_fields = records.iter().any(|(record, _)| !sources[record.node].is_leaf);
        (fits && (is_listed || has_fields)).then(|| {
            let body = self.element(emit::element(first), &records);
            vec![
                xsl("for-each")
                    .with("select", path.to_string())
                    .with_children([body.into()])
                    .into(),
            ]
        })
    }
}
