//! Loops over a source element that never repeats in the examples, but surely may.

use super::{Case, Generalizer};
use crate::infer::emit;
use crate::infer::markup::{Node, xsl};
use crate::infer::outline::{Made, Part, each_sequence};
use crate::infer::path::Path;
use crate::infer::structure::holds_list;
use recto_tree::Name;

impl<'a> Generalizer<'a> {
    /// An `xsl:for-each` for elements that each stand for one whole source element, if they are the
    /// only entry of a list, or are missing for `rest`.
    pub(super) fn lone_record(
        &mut self,
        rows: &[(Case, &'a Made)],
        rest: &[Case],
        is_only_entry: bool,
    ) -> Option<Vec<Node>> {
        let sources = &self.corpus.sources;
        let first = rows[0].1;
        let is_listed = is_only_entry
            && self.trail.last().is_some_and(|list| holds_list(Name::plain(list), first.name));
        if !is_listed && rest.is_empty() {
            return None;
        }
        let record = |&(case, made): &(Case, &'a Made)| {
            let mut nodes = Vec::new();
            for parts in made.sequences() {
                each_sequence(parts, &mut |parts| {
                    nodes.extend(parts.iter().filter_map(|part| match part {
                        Part::Value(value) => Some(value.node),
                        _ => sources[part.applied()?].parent,
                    }));
                });
            }
            let common = nodes.into_iter().reduce(|a, b| sources.common(a, b))?;
            let node = sources.upwards(common).find(|&at| sources.is_element(at))?;
            let is_below = node > case.node
                && sources.within(node, case.node)
                && sources[node].parent != Some(sources.root_of(node));
            is_below.then_some((Case { node, place: None }, made))
        };
        let records: Vec<(Case, &Made)> = rows.iter().map(record).collect::<Option<_>>()?;
        let path = Path::general(sources, rows[0].0.node, records[0].0.node);
        let fits = rows
            .iter()
            .zip(&records)
            .all(|((case, _), (record, _))| path.select(sources, case.node) == [record.node])
            && rest.iter().all(|case| path.first(sources, case.node).is_none());
        let has_fields = records.iter().any(|(record, _)| !sources[record.node].is_leaf);
        (fits && (is_listed || has_fields)).then(|| {
            let body = self.element(emit::element(first), &records);
            vec![xsl("for-each").with("select", path.to_string()).holding([body.into()]).into()]
        })
    }
}
