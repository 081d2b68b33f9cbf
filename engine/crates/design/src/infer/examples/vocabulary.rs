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
    /// Elements that somewhere repeat, nest in themselves or stand in mixed content.
    repeated: FxHashSet<Name>,
    /// Elements that never repeat, but are optional or move about among repeated ones, as a single
    /// list does among paragraphs.
    floating: FxHashSet<Name>,
    /// Elements that occur inside one of their own name.
    nesting: FxHashSet<Name>,
    /// The children that each element has anywhere.
    children: Vec<(Name, Vec<Name>)>,
    /// The owner of each node.
    owners: Vec<NodeIndex>,
}

impl Vocabulary {
    /// `items` are names to take for items, whatever the sources show.
    pub fn of(sources: &Forest, items: &[Name]) -> Self {
        let elements = || elements(sources);
        let mut children: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
        for node in elements() {
            push_new(children.entry(sources.parent_name(node)).or_default(), sources[node].name);
        }
        let mixed = mixed_names(sources, &children);
        let nests = |&node: &NodeIndex| {
            sources.ancestors_or_self(node).skip(1).any(|at| sources[at].name == sources[node].name)
        };
        let nesting: FxHashSet<Name> =
            elements().filter(nests).map(|at| sources[at].name).collect();
        // How often each element occurs, and whether it always has exactly one child.
        let mut holders: FxHashMap<Name, (usize, bool)> = FxHashMap::default();
        for node in elements() {
            let (times, holds_one) = holders.entry(sources[node].name).or_insert((0, true));
            *times += 1;
            *holds_one &= sources.elements(node).count() == 1;
        }
        // A parent whose children differ from one occurrence to the next holds alternatives. One
        // that occurs once and has a block of text holds the blocks of a short document.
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
        // A block of text may always repeat, unless it comes first among others, as a title does.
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
        // Parents come before their children, so a parent's owner is already known.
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

    /// Whether an element is an item only because it stands among repeated ones.
    pub fn is_floating(&self, name: Name) -> bool {
        self.floating.contains(&name)
    }

    /// Whether a node stands in mixed content.
    pub fn is_inline(&self, sources: &Forest, node: NodeIndex) -> bool {
        sources[node].kind != NodeKind::Attribute && self.mixed.contains(&sources.parent_name(node))
    }

    /// The elements that may be expected wherever this one is: those that were seen as its
    /// siblings, and if it nests, those that were seen as its children.
    pub fn interchangeable(&self, name: Name) -> impl Iterator<Item = &Name> {
        let has_it_inside = move |(parent, names): &&(Name, Vec<Name>)| {
            names.contains(&name) || *parent == name && self.nests(name)
        };
        self.children.iter().filter(has_it_inside).flat_map(|(_, names)| names)
    }

    /// Whether an element is a part of a recursive structure, such as a term of a formula.
    pub fn is_operand(&self, name: Name) -> bool {
        self.nests(name)
            || self
                .children
                .iter()
                .any(|(parent, names)| self.nests(*parent) && names.contains(&name))
    }

    /// The elements whose children also occur as their siblings, as the fields of a form occur both
    /// inside and beside a group. Each list has such an element and its children, which may all be
    /// items even if the examples never repeat them.
    pub fn groups(&self) -> impl Iterator<Item = Vec<Name>> {
        self.children.iter().filter_map(|(group, names)| {
            let is_beside = |name: &&Name| {
                self.children
                    .iter()
                    .any(|(_, others)| others.contains(group) && others.contains(name))
            };
            let adds_an_item =
                names.iter().filter(is_beside).any(|name| !self.repeated.contains(name));
            (adds_an_item && names.iter().filter(is_beside).count() > 1)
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

/// The orders in which siblings were seen, by the name of their parent.
#[derive(Default)]
pub struct SiblingOrders {
    /// A parent, an earlier child and a later child.
    seen: FxHashSet<[Name; 3]>,
    /// Parents, each with a child that was seen on both sides of another.
    moving: FxHashSet<(Name, Name)>,
}

impl SiblingOrders {
    pub fn add(&mut self, parent: Name, children: impl Iterator<Item = Name>) {
        /// How many earlier siblings a child is compared with. All of them would take quadratic
        /// time.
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

    /// Whether the children of `parent` were seen in different orders.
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

fn elements(sources: &Forest) -> impl Iterator<Item = NodeIndex> {
    sources.all().filter(|&node| sources.is_element(node))
}

/// The elements with mixed content. `children` has the names that occur in each element.
fn mixed_names(sources: &Forest, children: &FxHashMap<Name, Vec<Name>>) -> FxHashSet<Name> {
    let name = |node: NodeIndex| sources[node].name;
    let is_mixed = |&node: &NodeIndex| !sources[node].is_leaf && sources.has_text(node);
    let mut mixed: FxHashSet<Name> = elements(sources).filter(is_mixed).map(name).collect();

    // An element that has text in one place and only inline elements in another is mixed too.
    let inline: FxHashSet<Name> = mixed.iter().flat_map(|name| &children[name]).copied().collect();
    let holds_inline = |name: &Name| {
        children.get(name).is_some_and(|names| names.iter().all(|name| inline.contains(name)))
    };
    // A blank without a line break is a space between words, and not indentation.
    let is_space = |&text: &NodeIndex| !sources[text].text.contains('\n');
    let has_text = |&node: &NodeIndex| {
        sources.has_text(node)
            || !sources[node].is_leaf && sources.labelled(node, TEXT).iter().any(is_space)
    };
    mixed.extend(elements(sources).filter(has_text).map(name).filter(holds_inline));
    mixed
}

/// See [`Vocabulary::floating`].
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
    for parent in elements(sources) {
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
        // With one parent to go by, coming after a repeated element is all the evidence there can
        // be.
        let is_among_repeated = seen.after_repeated && (seen.before_repeated || times == 1);
        let is_absent = seen.times < times;
        holds_repeated && (is_absent || is_among_repeated)
            || orders.moves(*parent, *name)
            || is_absent && orders.vary(*parent)
    };
    children.into_iter().filter(is_floating).map(|((_, name), _)| name).collect()
}
