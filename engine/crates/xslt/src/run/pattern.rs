//! Matching a node against a pattern, from the last step back to the first.

use crate::compile::{PathPattern, Pattern};
use recto_tree::{NodeId, NodeKind, Result};
use recto_xpath::{Axis, Focus, Host, Need, Node, Start, Step, nodes, parent, passes_predicates};

/// Whether a node matches any alternative of a pattern.
pub fn matches<H: Host>(host: &mut H, pattern: &Pattern, node: Node) -> Result<bool> {
    for alternative in &pattern.0 {
        if matches_path(host, alternative, node)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a node matches one alternative.
pub fn matches_path<H: Host>(host: &mut H, pattern: &PathPattern, node: Node) -> Result<bool> {
    Ok(node.namespace == 0 && matches_steps(host, &pattern.start, &pattern.steps, node)?)
}

fn matches_steps<H: Host>(host: &mut H, start: &Start, steps: &[Step], node: Node) -> Result<bool> {
    let Some((step, outer)) = steps.split_last() else {
        return Ok(match start {
            Start::Context => true,
            Start::Root => node.id == NodeId::ROOT,
            Start::Expr(lookup) => {
                nodes(host, lookup, Focus::at(node, 1, 1), Need::All)?.contains(&node)
            }
        });
    };
    if step.is_double_slash() {
        let mut ancestor = Some(node);
        while let Some(candidate) = ancestor {
            if matches_steps(host, start, outer, candidate)? {
                return Ok(true);
            }
            ancestor = parent(host, candidate);
        }
        return Ok(false);
    }
    let Some(above) = parent(host, node) else { return Ok(false) };
    let tree = host.tree(node.tree);
    let is_attribute = tree.kind(node.id) == NodeKind::Attribute;
    let principal = if is_attribute { NodeKind::Attribute } else { NodeKind::Element };
    // Ancestors come before predicates, because they cost no reads.
    Ok(is_attribute == (step.axis == Axis::Attribute)
        && tree.passes(node.id, step.test, principal)
        && matches_steps(host, start, outer, above)?
        && passes_predicates(host, step, node, above)?)
}

#[cfg(test)]
mod tests {
    use recto_tree::Scope;
    use recto_xpath::PlainHost;

    use super::*;
    use crate::tests::parse;

    #[test]
    fn random_text_is_refused_or_matches_the_nodes_that_it_selects() {
        let pieces: Vec<&str> = "a b r * @ n / // . .. [ ] ( ) , | 1 2 'x' = $v :: text() node() \
            last() position() id( key( [1] [last()] [b] child:: following:: xml:"
            .split(' ')
            .collect();
        let tree = parse("<r><a n='1'><b>x</b><b>y</b></a><a n='2'><b>z</b></a></r>").tree;
        let all: Vec<NodeId> = tree.subtree_nodes(NodeId::ROOT).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut matched = 0;
        for _ in 0..10_000 {
            let text: String =
                (0..random.usize(1..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let Ok(pattern) = Pattern::parse(&text, Scope::EMPTY, &mut [].as_slice()) else {
                continue;
            };
            let node = all[random.usize(..all.len())];
            let mut host = PlainHost::new(&tree, node);
            let context = host.context();
            // XSLT's definition: the pattern, as an expression, selects the node from an ancestor.
            let selections = tree.ancestors_or_self(node);
            let selections =
                selections.map(|from| recto_xpath::select(&tree, from, &text, Scope::EMPTY));
            if let Ok(is_match) = matches(&mut host, &pattern, context)
                && let Ok(selections) = selections.collect::<Result<Vec<_>>>()
            {
                assert_eq!(is_match, selections.concat().contains(&node), "{text}");
                matched += usize::from(is_match);
            }
        }
        assert!(matched > 50, "only {matched} patterns matched");
    }
}
