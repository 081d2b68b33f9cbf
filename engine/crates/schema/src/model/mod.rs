//! A compiled schema, and what it knows of a name without looking at a document.

pub mod automaton;
mod cache;
pub mod compile;
pub mod value;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::automaton::{Automaton, Leaf, State, Symbol};
use self::cache::DefinitionCache;
use self::value::Value;
use crate::datatype::Role;
use crate::grammar::NameClass;
use recto_tree::{Diagnostic, Name, NodeId, Tree, XML_NAMESPACE};
pub use recto_xml::XLINK_NAMESPACE;

/// Content models and attribute lists.
pub struct Schema {
    pub(crate) title: String,
    /// `None` for a DTD, which knows names only as they are spelled.
    pub(crate) namespace: Option<String>,
    /// Whether `xmlns` declarations count as attributes, as they do for a document's own DTD.
    pub(crate) checks_declarations: bool,
    /// The further schemas that the document names. They are checked, but guide no editing.
    pub(crate) others: Vec<Arc<Schema>>,
    /// A problem for each schema that the document names and is not held to.
    pub(crate) unchecked: Vec<Diagnostic>,
    pub(crate) start: State,
    pub(crate) definitions: Vec<Definition>,
    /// The definitions of each local name.
    pub(crate) by_name: FxHashMap<String, Vec<usize>>,
    /// The definitions that stand for many names.
    pub(crate) wildcards: Vec<usize>,
    pub(crate) cache: DefinitionCache,
    pub(crate) attributes: Vec<AttributeRule>,
    /// The values that elements with typed content allow.
    pub(crate) data: Vec<Value>,
    /// How much there is to fill in for each definition, if it can be filled in at all.
    pub(crate) costs: OnceLock<Vec<Option<u32>>>,
    /// It grows as it is used, by any thread.
    pub(crate) automaton: Mutex<Automaton>,
}

/// An attribute that an element may have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeChoice {
    /// The name as it is written, such as `role` or `xml:id`.
    pub name: String,
    pub required: bool,
    /// The values that the schema lists. Empty if the value is free.
    pub values: Vec<String>,
    pub role: Option<Role>,
}

/// One declaration of an element. In RELAX NG a name may have several.
pub(crate) struct Definition {
    pub names: NameClass,
    /// The attributes and the children.
    pub content: State,
    leaves: OnceLock<Vec<Leaf>>,
}

/// One declaration of an attribute.
pub(crate) struct AttributeRule {
    pub names: NameClass,
    pub value: Value,
}

/// Indexes into [`Schema::definitions`].
pub(crate) type Definitions = SmallVec<[usize; 2]>;

impl Definition {
    pub fn new(names: NameClass, content: State) -> Self {
        Self { names, content, leaves: OnceLock::new() }
    }
}

impl Schema {
    /// Such as "DocBook 4.5", or the name of the document's own schema.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Whether the schema has an element of this name.
    pub fn knows(&self, name: Name) -> bool {
        !self.definitions_of(name).is_empty()
    }

    /// The names of the schema's elements, sorted.
    pub fn element_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.by_name.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// Whether an element may hold text. One that the schema does not know may.
    pub fn allows_text(&self, name: Name) -> bool {
        let definitions = self.definitions_of(name);
        let has_text = |&definition: &usize| {
            matches!(self.leaves(definition).first(), Some(Leaf::Text | Leaf::Data(_)))
        };
        definitions.is_empty() || definitions.iter().any(has_text)
    }

    /// Whether `child` can stand somewhere in `parent`. Anything can in an unknown parent.
    pub fn may_contain(&self, parent: Name, child: Name) -> bool {
        let parents = self.definitions_of(parent);
        let children = self.symbol_of_name(child);
        let holds = |&definition: &usize| {
            children.iter().any(|leaf| self.leaves(definition).binary_search(leaf).is_ok())
        };
        parents.is_empty() || parents.iter().any(holds)
    }

    /// Whether an attribute is an ID or refers to one.
    pub fn role(&self, element: Name, attribute: Name) -> Option<Role> {
        if attribute.is(XML_NAMESPACE, "id") {
            return Some(Role::Id);
        }
        let definitions = self.definitions_of(element);
        let mut rules =
            definitions.iter().flat_map(|&definition| self.attribute_rules(definition, attribute));
        rules.find_map(|index| self.attributes[index].value.role())
    }

    /// The attributes that an element may have, by name.
    pub fn attributes_of(&self, tree: &Tree, element: NodeId) -> Vec<AttributeChoice> {
        let definitions = self.definitions_in_context(tree, element);
        let content: Vec<State> =
            definitions.iter().map(|&definition| self.definitions[definition].content).collect();
        let content = self.automaton().choice(content);
        let leaves = self.automaton().all_leaves(content);
        let mut choices: Vec<AttributeChoice> = Vec::new();
        for leaf in leaves {
            let Leaf::Attribute(index) = leaf else { continue };
            let name = self.attribute_name(index).filter(|name| !name.starts_with("xmlns"));
            let Some(name) = name else { continue };
            let value = &self.attributes[index].value;
            let values = value.listed().into_iter().map(str::to_owned);
            if let Some(known) = choices.iter_mut().find(|choice| choice.name == name) {
                let new: Vec<String> =
                    values.filter(|value| !known.values.contains(value)).collect();
                known.values.extend(new);
                continue;
            }
            // An attribute is required if there is no way to the end without it.
            let all_others = |leaf| match leaf {
                Leaf::Attribute(other) if self.attribute_name(other).as_ref() == Some(&name) => {
                    None
                }
                _ => Some(0),
            };
            let required = self.automaton().cheapest(content, &all_others).is_none();
            let values = values.collect();
            let role = value.role();
            choices.push(AttributeChoice { name, required, values, role });
        }
        choices.sort_by(|a, b| a.name.cmp(&b.name));
        choices
    }

    pub(crate) fn automaton(&self) -> MutexGuard<'_, Automaton> {
        self.automaton.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn step(&self, state: State, symbol: &Symbol) -> State {
        self.automaton().step(state, symbol)
    }

    pub(crate) fn can_end(&self, state: State) -> bool {
        self.automaton().can_end(state)
    }

    pub(crate) fn own_namespace(&self) -> &str {
        self.namespace.as_deref().unwrap_or("")
    }

    /// The namespace and name by which this schema knows a name.
    pub(crate) fn key(&self, name: Name) -> (&'static str, &'static str) {
        match self.namespace {
            Some(_) => (name.uri(), name.local()),
            None => ("", name.qualified()),
        }
    }

    pub(crate) fn definitions_of(&self, name: Name) -> Definitions {
        self.cache.get_or_find(name, || self.find_definitions(name))
    }

    fn find_definitions(&self, name: Name) -> Definitions {
        let (uri, local) = self.key(name);
        let candidates = self.by_name.get(local).into_iter().flatten().chain(&self.wildcards);
        let has_name = |&definition: &usize| {
            self.definitions[definition].names.contains(self.own_namespace(), uri, local)
        };
        candidates.copied().filter(has_name).collect()
    }

    pub(crate) fn symbol_of_name(&self, name: Name) -> Symbol {
        self.definitions_of(name).into_iter().map(Leaf::Element).collect()
    }

    /// Everything that a definition's content mentions, sorted: text, data, elements, attributes.
    /// Callers rely on that to look at only one end.
    pub(crate) fn leaves(&self, definition: usize) -> &[Leaf] {
        let definition = &self.definitions[definition];
        definition.leaves.get_or_init(|| self.automaton().all_leaves(definition.content))
    }

    pub(crate) fn has_no_content(&self, definition: usize) -> bool {
        matches!(self.leaves(definition).first(), None | Some(Leaf::Attribute(_)))
    }

    /// The indexes of all of a definition's attribute rules.
    pub(crate) fn all_attribute_rules(&self, definition: usize) -> impl Iterator<Item = usize> {
        self.leaves(definition).iter().rev().map_while(|leaf| match leaf {
            Leaf::Attribute(index) => Some(*index),
            _ => None,
        })
    }

    /// The indexes of a definition's rules for one attribute.
    pub(crate) fn attribute_rules(
        &self,
        definition: usize,
        name: Name,
    ) -> impl Iterator<Item = usize> {
        let (uri, local) = self.key(name);
        self.all_attribute_rules(definition)
            .filter(move |&index| self.attributes[index].names.contains("", uri, local))
    }

    /// How an attribute is written, if it is in no namespace or a well-known one.
    pub(crate) fn attribute_name(&self, index: usize) -> Option<String> {
        match self.attributes[index].names.single("")? {
            ("", local) => Some(local.to_owned()),
            (XML_NAMESPACE, local) => Some(format!("xml:{local}")),
            (XLINK_NAMESPACE, local) => Some(format!("xlink:{local}")),
            _ => None,
        }
    }

    /// A definition's namespace and name, unless it stands for many names.
    pub(crate) fn element_name(&self, definition: usize) -> Option<(&str, &str)> {
        self.definitions[definition].names.single(self.own_namespace())
    }
}
