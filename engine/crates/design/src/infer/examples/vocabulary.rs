//! What the sources show of their vocabulary: which elements come in any number or order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::{Forest, NodeIndex, TEXT};
use crate::infer::push_new;
use recto_tree::{Name, NodeKind};

/// An *item* is a source node that gets output of its own through a template, because there may
/// be any number of it. Other nodes are *fields* of the nearest item, reached by paths.
pub struct Vocabulary {
    /// Elements that hold both text and elements somewhere.
    mixed: FxHashSet<Name>,
    /// Elements that repeat, nest in themselves or stand in running text somewhere.
    repeated: FxHashSet<Name>,
    /// Elements that stand among repeated ones without a fixed place.
    floating: FxHashSet<Name>,
    /// Elements that occur inside one of their own name.
    nesting: FxHashSet<Name>,
    /// The children that each element has anywhere.
    children: Vec<(Name, Vec<Name>)>,
    owners: Vec<NodeIndex>,
}

impl Vocabulary {
    /// `items` are names to take for items, whatever the sources show.
    pub fn of(sources: &Forest, items: &[Name]) -> Self {
        let elements = || sources.all().filter(|&node| sources.is_element(node));
        let is_mixed = |&node: &NodeIndex| !sources[node].is_leaf && sources.has_text(node);
        let mut mixed: FxHashSet<Name> =
            elements().filter(is_mixed).map(|at| sources[at].name).collect();
        let mut children: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
        for node in elements() {
            push_new(children.entry(sources.parent_name(node)).or_default(), sources[node].name);
        }
        // An element that has text in one place and only inline elements in another is mixed too.
        let inline: FxHashSet<Name> =
            mixed.iter().flat_map(|name| &children[name]).copied().collect();
        let holds_inline = |name: &Name| {
            children.get(name).is_some_and(|names| names.iter().all(|name| inline.contains(name)))
        };
        let is_space = |&text: &NodeIndex| !sources[text].text.contains('\n');
        let has_spaces =
            |at: NodeIndex| !sources[at].is_leaf && sources.labelled(at, TEXT).iter().any(is_space);
        mixed.extend(
            elements()
                .filter(|&at| sources.has_text(at) || has_spaces(at))
                .map(|at| sources[at].name)
                .filter(holds_inline),
        );
        let nests = |&node: &NodeIndex| {
            sources.ancestors_or_self(node).skip(1).any(|at| sources[at].name == sources[node].name)
        };
        let nesting: FxHashSet<Name> =
            elements().filter(nests).map(|at| sources[at].name).collect();
        // How often each element occurs, and whether it always has exactly one child.
        let mut holders: FxHashMap<Name, (usize, bool)> = FxHashMap::default();
        for node in elements() {
            let (times, holds_one) = holders.entry(sources[node].name).or_insert((0, true));
            (*times, *holds_one) = (*times + 1, *holds_one && sources.elements(node).count() == 1);
        }
        // Such children are alternatives, or the blocks of a document with one paragraph.
        let holds_any = |parent: Name| {
            holders.get(&parent).is_some_and(|&(times, holds_one)| {
                let names = &children[&parent];
                names.len() > 1
                    && (holds_one
                        || times == 1
                            && names
                                .iter()
                                .any(|name| mixed.contains(name) && name.local() != "title"))
            })
        };
        // A block of running text is one of any number, unless it always comes first, as a title does.
        let is_heading = |node: NodeIndex| {
            let mut siblings =
                sources[node].parent.into_iter().flat_map(|parent| sources.elements(parent));
            siblings.next() == Some(node) && siblings.next().is_some()
        };
        let is_block = |&node: &NodeIndex| {
            mixed.contains(&sources[node].name)
                && sources[node].name.local() != "title"
                && !is_heading(node)
        };
        let is_repeated = |&node: &NodeIndex| {
            let name = sources[node].name;
            let parent = sources.parent_name(node);
            sources.repeats(node)
                || items.contains(&name)
                || mixed.contains(&parent)
                || is_list_of(parent, name)
                || nesting.contains(&name)
                || is_block(&node) && parent != Name::NONE
                || holds_any(parent)
                    && name.local() != "title"
                    && (holders[&parent].1 || sources[node].is_leaf || mixed.contains(&name))
        };
        let repeated = elements().filter(is_repeated).map(|at| sources[at].name).collect();
        let floating = floating_names(sources, &repeated, &nesting);
        let mut children: Vec<(Name, Vec<Name>)> = children.into_iter().collect();
        children.sort_by_key(|(parent, _)| parent.qualified());
        let mut vocabulary =
            Self { mixed, repeated, floating, nesting, children, owners: Vec::new() };
        for node in sources.all() {
            let owner = match sources[node].parent {
                Some(parent) if !vocabulary.is_item(sources, node) => vocabulary.owners[parent],
                _ => node,
            };
            vocabulary.owners.push(owner);
        }
        vocabulary
    }

    pub fn is_item(&self, sources: &Forest, node: NodeIndex) -> bool {
        let name = sources[node].name;
        match sources[node].kind {
            NodeKind::Element => self.repeated.contains(&name) || self.floating.contains(&name),
            NodeKind::Text => self.is_inline(sources, node),
            _ => false,
        }
    }

    /// Whether an element is an item only for the company that it keeps.
    pub fn is_floating(&self, name: Name) -> bool {
        self.floating.contains(&name)
    }

    /// Whether a node stands in running text.
    pub fn is_inline(&self, sources: &Forest, node: NodeIndex) -> bool {
        sources[node].kind != NodeKind::Attribute && self.mixed.contains(&sources.parent_name(node))
    }

    /// The elements that may stand wherever one of this name does, since somewhere they do.
    /// What stands in an element that nests may stand beside it too.
    pub fn interchangeable(&self, name: Name) -> impl Iterator<Item = &Name> {
        let is_company = move |(parent, names): &&(Name, Vec<Name>)| {
            names.contains(&name) || *parent == name && self.nests(name)
        };
        self.children.iter().filter(is_company).flat_map(|(_, names)| names)
    }

    /// Whether an element is a part of a recursive structure, such as a term of a formula.
    pub fn is_operand(&self, name: Name) -> bool {
        self.nests(name)
            || self
                .children
                .iter()
                .any(|(parent, names)| self.nests(*parent) && names.contains(&name))
    }

    /// Each element that holds what also stands beside it, as a group of a form does, with its children.
    pub fn groups(&self) -> impl Iterator<Item = Vec<Name>> {
        self.children.iter().filter_map(|(group, names)| {
            let is_beside = |name: &&Name| {
                self.children
                    .iter()
                    .any(|(_, others)| others.contains(group) && others.contains(name))
            };
            let is_news = names.iter().filter(is_beside).any(|name| !self.repeated.contains(name));
            (is_news && names.iter().filter(is_beside).count() > 1)
                .then(|| [&names[..], &[*group]].concat())
        })
    }

    pub fn nests(&self, name: Name) -> bool {
        self.nesting.contains(&name)
    }

    pub fn has_mixed_content(&self) -> bool {
        !self.mixed.is_empty()
    }

    /// The nearest item at or above a node, or else its root.
    pub fn owner(&self, node: NodeIndex) -> NodeIndex {
        self.owners[node]
    }
}

/// Which children were seen before which, in each parent.
#[derive(Default)]
pub struct SiblingOrders {
    seen: FxHashSet<[Name; 3]>,
    /// Parents, each with a child that was seen on both sides of another.
    moving: FxHashSet<(Name, Name)>,
}

impl SiblingOrders {
    pub fn add(&mut self, parent: Name, children: impl Iterator<Item = Name>) {
        /// How far back a child is compared, so that time stays in line with size.
        const REACH: usize = 8;
        let children: Vec<Name> = children.collect();
        for (index, &later) in children.iter().enumerate() {
            for &earlier in
                children[index.saturating_sub(REACH)..index].iter().filter(|&&name| name != later)
            {
                self.seen.insert([parent, earlier, later]);
                if self.seen.contains(&[parent, later, earlier]) {
                    self.moving.extend([(parent, earlier), (parent, later)]);
                }
            }
        }
    }

    pub fn vary(&self, parent: Name) -> bool {
        self.moving.iter().any(|(holder, _)| *holder == parent)
    }

    fn moves(&self, parent: Name, child: Name) -> bool {
        self.moving.contains(&(parent, child))
    }
}

/// Whether the names alone say that `outer` is a list of `inner`, as with `books` and `book`.
pub fn is_list_of(outer: Name, inner: Name) -> bool {
    let outer = outer.local().to_lowercase();
    let inner = inner.local().to_lowercase();
    let ending = outer.strip_prefix(&inner).filter(|_| !inner.is_empty());
    matches!(ending, Some("s" | "es" | "list" | "-list" | "_list" | "set"))
        || inner.strip_suffix('y').is_some_and(|stem| outer.strip_prefix(stem) == Some("ies"))
}

fn floating_names(
    sources: &Forest,
    repeated: &FxHashSet<Name>,
    nesting: &FxHashSet<Name>,
) -> FxHashSet<Name> {
    #[derive(Default)]
    struct Seen {
        times: usize,
        after_repeated: bool,
        before_repeated: bool,
    }
    let mut orders = SiblingOrders::default();
    let mut parents: FxHashMap<Name, (usize, bool)> = FxHashMap::default();
    let mut children: FxHashMap<(Name, Name), Seen> = FxHashMap::default();
    for parent in sources.all().filter(|&node| sources.is_element(node)) {
        let names: Vec<Name> = sources.elements(parent).map(|child| sources[child].name).collect();
        orders.add(
            sources[parent].name,
            names.iter().copied().filter(|name| !repeated.contains(name)),
        );
        let first = names.iter().position(|name| repeated.contains(name));
        let last = names.iter().rposition(|name| repeated.contains(name));
        let (times, holds_repeated) = parents.entry(sources[parent].name).or_default();
        *times += 1;
        *holds_repeated |= first.is_some() || nesting.contains(&sources[parent].name);
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !repeated.contains(name)) {
            let seen = children.entry((sources[parent].name, *name)).or_default();
            seen.times += 1;
            seen.after_repeated |= first.is_some_and(|first| first < index);
            seen.before_repeated |= last.is_some_and(|last| index < last);
        }
    }
    let is_floating = |((parent, name), seen): &((Name, Name), Seen)| {
        let (times, holds_repeated) = parents[parent];
        let wanders = seen.after_repeated && (seen.before_repeated || times == 1);
        let is_absent = seen.times < times;
        holds_repeated && (is_absent || wanders)
            || orders.moves(*parent, *name)
            || is_absent && orders.vary(*parent)
    };
    children.into_iter().filter(is_floating).map(|((_, name), _)| name).collect()
}
