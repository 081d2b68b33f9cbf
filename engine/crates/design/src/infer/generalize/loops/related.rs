//! Selections of items that lie outside the context node, but belong to it.
//!
//! Each function gives a `select` expression, and the `xsl:key` that it needs, if any.

use rustc_hash::FxHashMap;

use super::selection::Wanted;
use crate::infer::examples::discriminator::base_name;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::text::lookup::declaration;
use crate::infer::push_new;
use crate::infer::xslt::model::Element;
use crate::infer::xslt::path::{Path, fields};

/// The siblings that share a value with the context node, if those are the items.
pub fn members_of_group(sources: &Forest, wanted: &[Wanted]) -> Option<String> {
    let first = wanted[0].0;
    let is_key = |key: &Path| {
        wanted.iter().all(|(context, items)| {
            let value = key.string(sources, *context);
            let siblings = sources
                .labelled(sources[*context].parent.unwrap_or(*context), sources.label(first));
            let mut items = items.clone();
            items.sort_unstable();
            siblings.iter().filter(|&&sibling| key.string(sources, sibling) == value).eq(&items)
        })
    };
    let key = fields(sources, first).into_iter().map(|(path, _)| path).skip(1).find(is_key)?;
    Some(format!("../{}[{key} = current()/{key}]", sources[first].name))
}

/// The siblings between the context node and the next of its name, if those are the items.
pub fn following_group(sources: &Forest, wanted: &[Wanted]) -> Option<(String, Option<Element>)> {
    let head = sources[wanted[0].0].name;
    let mut names = Vec::new();
    for (context, items) in wanted {
        for &item in items {
            (sources.is_element(item) && sources[item].parent == sources[*context].parent)
                .then_some(())?;
            push_new(&mut names, sources[item].name);
        }
    }
    let after = |context: NodeIndex| {
        sources.later_elements(context).take_while(|&at| sources[at].name != head)
    };
    if wanted.iter().all(|(context, items)| items.len() == 1 && after(*context).eq(items.clone())) {
        return Some(("following-sibling::*[1]".into(), None));
    }
    let are = |is_taken: &dyn Fn(&NodeIndex) -> bool| {
        wanted.iter().all(|(context, items)| after(*context).filter(is_taken).eq(items.clone()))
    };
    let test = match *names {
        [name] if are(&|&at| sources[at].name == name) => name.to_string(),
        _ => are(&|_| true).then(|| format!("*[not(self::{head})]"))?,
    };
    // XSLT 1.0 cannot select "up to the next head", so a key finds the siblings by their head.
    let name = format!("after-{}", base_name(head));
    let select = format!("key('{name}', generate-id())");
    Some((
        select,
        Some(declaration(name, &test, format!("generate-id(preceding-sibling::{head}[1])"))),
    ))
}

/// The elements that refer to the context node by its key, if those are the items.
pub fn referrers(sources: &Forest, wanted: &[Wanted]) -> Option<(String, Option<Element>)> {
    let (context, item) =
        wanted.iter().find_map(|(context, items)| Some((*context, *items.first()?)))?;
    let name = Some(sources[item].name).filter(|_| !sources.is_within(item, context))?;
    let leaves = |node: NodeIndex| {
        fields(sources, node)
            .into_iter()
            .filter(|(path, at)| sources[*at].is_leaf && !path.steps.is_empty())
    };
    let value = |path: &Path, node: NodeIndex| (sources[node].example, path.string(sources, node));
    for (reference, _) in leaves(item) {
        let mut index: FxHashMap<_, Vec<NodeIndex>> = FxHashMap::default();
        for node in sources.all().filter(|&at| sources.label(at) == sources.label(item)) {
            index.entry(value(&reference, node)).or_default().push(node);
        }
        let fits = |key: &Path| {
            wanted.iter().all(|(context, items)| {
                let found = index.get(&value(key, *context)).map_or(&[][..], Vec::as_slice);
                found.len() == items.len()
                    && items.iter().all(|item| found.binary_search(item).is_ok())
            })
        };
        if let Some(key) = leaves(context).map(|(key, _)| key).find(fits) {
            let key_name =
                format!("{}-by-{}", base_name(name), base_name(reference.steps.last()?.label.1));
            let select = format!("key('{key_name}', {key})");
            return Some((
                select,
                Some(declaration(key_name, name.qualified(), reference.to_string())),
            ));
        }
    }
    None
}
