use super::*;

fn element(name: &str) -> Content {
    Content::Element { name: Name::plain(name), scope: Scope::EMPTY }
}

fn assert_ordered(tree: &Tree) {
    let labels: Vec<u64> = tree.subtree_nodes(NodeId::ROOT).map(|node| tree.order(node)).collect();
    assert!(labels.is_sorted_by(|a, b| a < b));
}

#[test]
fn names_compare_by_namespace_and_local_part() {
    let a = Name::new("a", "x", "urn:one");
    let b = Name::new("b", "x", "urn:one");
    assert_ne!(a, b);
    assert_eq!(a.expanded(), b.expanded());
    assert_ne!(a.expanded(), Name::plain("x").expanded());
}

#[test]
fn labels_stay_ordered_when_one_gap_is_filled_again_and_again() {
    let mut tree = Tree::new();
    let top = tree.append(NodeId::ROOT, element("top"));
    let last = tree.append(top, element("last"));
    let mut first = last;
    for _ in 0..3000 {
        tree.insert(top, Some(last), element("late"));
        first = tree.insert(top, Some(first), element("early"));
    }
    assert_ordered(&tree);
}

#[test]
fn random_edits_replay_on_a_clone_and_their_inverses_undo_them() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut tree = Tree::new();
    let top = tree.append(NodeId::ROOT, element("top"));
    let original = tree.subtree(top);
    let mut replica = tree.clone();
    let mut inverses = Vec::new();
    for _ in 0..2000 {
        let elements: Vec<NodeId> = tree.descendants_or_self(top).collect();
        let mut pick = || elements[random.usize(..elements.len())];
        let node = pick();
        let parent = pick();
        let before = tree.children(parent).nth(random.usize(..3));
        let name = Name::plain(["a", "b"][random.usize(..2)]);
        let edit = match random.u8(..8) {
            0 if node != top && random.bool() => Edit::Remove { node },
            1 if !tree.is_within(parent, node) => Edit::Move { node, parent, before },
            2 => Edit::Rename { node, name, scope: Scope::EMPTY },
            3 => Edit::Attribute { element: node, name, value: None },
            4 => {
                let id = tree.reserve_id();
                let value = AttributeValue { id, before: None, text: "v".into(), is_id: false };
                Edit::Attribute { element: node, name, value: Some(value) }
            }
            _ => {
                let subtree = Subtree::single(tree.reserve_id(), element("new"));
                Edit::Insert { parent, before, subtree }
            }
        };
        inverses.push(tree.apply(&edit));
        replica.apply(&edit);
    }
    assert_ordered(&tree);
    assert_eq!(tree.subtree(top), replica.subtree(top));
    for inverse in inverses.iter().rev() {
        tree.apply(inverse);
    }
    assert_eq!(tree.subtree(top), original);
}
