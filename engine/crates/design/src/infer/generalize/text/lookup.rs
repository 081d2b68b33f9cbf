//! Values that are found through an `xsl:key`: a field of the record that another field refers to.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::infer::examples::discriminator::base_name;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::Case;
use crate::infer::xslt::model::{Element, xsl};
use crate::infer::xslt::path::{Path, fields};
use recto_tree::Name;

/// `field` of the record whose `key` equals the context node's `reference`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lookup {
    /// The name of the records, unless they may have any.
    record: Option<Name>,
    key: Path,
    reference: Path,
    field: Path,
}

impl Lookup {
    /// The ways in which `context` refers to the record that `value` is in.
    pub fn all(sources: &Forest, context: NodeIndex, value: NodeIndex) -> Vec<Self> {
        let leaves = |node: NodeIndex| {
            let leaves = fields(sources, node).into_iter().filter(|(_, at)| sources[*at].is_leaf);
            leaves
                .map(|(path, at)| (path, at, sources.string(at)))
                .filter(|(.., string)| !string.is_empty())
                .collect::<Vec<_>>()
        };
        let references = leaves(context);
        let mut found = Vec::new();
        let records = sources
            .ancestors_or_self(value)
            .filter(|&at| sources.is_element(at) && !sources.is_within(context, at));
        for record in records {
            let field = Path::candidates(sources, record, value).swap_remove(0);
            let keys = leaves(record)
                .into_iter()
                .filter(|(key, at, _)| *at != value && key.steps.len() == 1);
            for (key, at, wanted) in keys {
                // An ID may be that of any element.
                let any = (sources[at].name.local() == "id").then_some(None);
                for (reference, ..) in references.iter().filter(|(.., string)| *string == wanted) {
                    let lookup = |record| Self {
                        record,
                        key: key.clone(),
                        reference: reference.clone(),
                        field: field.clone(),
                    };
                    found.extend([Some(sources[record].name)].into_iter().chain(any).map(lookup));
                }
            }
        }
        found
    }

    /// The value that the look-up gives for each case.
    pub fn strings(&self, sources: &Forest, cases: &[Case]) -> Vec<String> {
        let keyed = |node: NodeIndex, path: &Path| {
            path.first(sources, node).map(|at| (sources[at].example, sources.string(at)))
        };
        let is_record = |&at: &NodeIndex| {
            sources.is_element(at) && self.record.is_none_or(|name| sources[at].name == name)
        };
        // Backwards, so that of several records with one key the first is left in the index.
        let records = sources.all().rev().filter(is_record);
        let index: FxHashMap<_, NodeIndex> =
            records.filter_map(|record| Some((keyed(record, &self.key)?, record))).collect();
        let string = |case: &Case| {
            let record = keyed(case.node, &self.reference).and_then(|wanted| index.get(&wanted));
            record.map(|&record| self.field.string(sources, record)).unwrap_or_default()
        };
        cases.iter().map(string).collect()
    }

    pub fn declaration(&self) -> Element {
        declaration(self.name(), self.record.map_or("*", Name::qualified), self.key.to_string())
    }

    fn name(&self) -> String {
        format!(
            "{}-by-{}",
            self.record.map_or("element", base_name),
            base_name(self.key.steps[0].label.1)
        )
    }
}

impl fmt::Display for Lookup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "key('{}', {}){}", self.name(), self.reference, self.field.as_rest())
    }
}

/// An `xsl:key`.
pub fn declaration(name: String, pattern: &str, value: String) -> Element {
    xsl("key").with("name", name).with("match", pattern).with("use", value)
}
