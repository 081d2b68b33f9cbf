//! Mode: a mode that tells no templates apart is merged into the default mode.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node_class::NodeClass;
use super::{Environment, mode_of};
use crate::infer::xslt::model::{Element, Module, is_data};
use crate::infer::xslt::syntax;

pub fn remove_redundant_modes(module: &mut Module, environment: Environment) -> bool {
    let needless = needless_modes(module, environment);
    for declaration in module.top.elements_mut().filter(|element| !is_data(element)) {
        declaration.walk_mut(&mut |element| {
            if has_mode(element)
                && element.get("mode").is_some_and(|mode| needless.contains(mode.trim()))
            {
                element.remove("mode");
            }
        });
    }
    !needless.is_empty()
}

/// What is known of one mode.
#[derive(Default)]
struct Usage<'a> {
    matched: FxHashSet<NodeClass<'a>>,
    /// What some rule is sure to match, so that no built-in rule goes further down.
    caught: FxHashSet<NodeClass<'a>>,
    selected: FxHashSet<NodeClass<'a>>,
}

impl<'a> Usage<'a> {
    /// Whether a node that is processed in this mode could meet a rule of `other`.
    fn could_meet(&self, other: &Self) -> bool {
        let descends = |nodes: &NodeClass| {
            !matches!(nodes, NodeClass::Attributes | NodeClass::Leaves)
                && !self.caught.contains(nodes)
        };
        // A node that no rule is sure to match goes to the built-in rule, which processes its
        // children.
        let below = self.selected.iter().any(descends).then_some(&NodeClass::Children);
        self.selected
            .iter()
            .chain(below)
            .any(|nodes| other.matched.iter().any(|rule| nodes.may_overlap(*rule)))
    }
}

fn needless_modes(module: &Module, environment: Environment) -> FxHashSet<String> {
    let mut default = Usage::default();
    default.selected.insert(NodeClass::Root);
    let mut names = Vec::new();
    let mut modes = FxHashMap::<&str, Usage>::default();
    // `xsl:apply-imports` can reach a built-in rule from any rule.
    let can_fall_through =
        environment.all_elements(module).any(|element| element.is("apply-imports"));
    for element in environment.all_elements(module).filter(|element| has_mode(element)) {
        let usage = match element.get("mode").map(str::trim) {
            None => &mut default,
            Some(name) => modes.entry(name).or_insert_with(|| {
                names.push(name);
                Usage::default()
            }),
        };
        if element.is("apply-templates") {
            usage.selected.extend(NodeClass::selected_by(element));
        }
        for branch in element.get("match").map_or_else(Vec::new, syntax::alternatives) {
            let nodes = NodeClass::of(branch);
            usage.matched.insert(nodes);
            let is_plain = nodes == NodeClass::Root
                || nodes == NodeClass::Named(branch) && !branch.contains(':');
            usage.caught.extend((is_plain && !can_fall_through).then_some(nodes));
        }
    }
    let elsewhere: FxHashSet<&str> = environment.other_elements().filter_map(mode_of).collect();
    let mut needless = FxHashSet::default();
    for name in names.into_iter().filter(|name| !name.contains(':') && !elsewhere.contains(name)) {
        let usage = &modes[name];
        if !usage.could_meet(&default) && !default.could_meet(usage) {
            // The next mode must also be safe against the one that was just merged.
            default.matched.extend(&usage.matched);
            default.caught.extend(&usage.caught);
            default.selected.extend(&usage.selected);
            needless.insert(name.to_owned());
        }
    }
    needless
}

fn has_mode(element: &Element) -> bool {
    element.is("template") || element.is("apply-templates")
}
