//! What must be filled in: the least that makes an element, or an element's content, valid.

use smallvec::smallvec;

use crate::datatype::Role;
use crate::model::Schema;
use crate::model::automaton::{Leaf, State, Symbol};
use recto_tree::{NodeId, Tree};

/// A new element with its required attributes and children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skeleton {
    pub name: String,
    /// The namespace, or `None` under a DTD.
    pub namespace: Option<String>,
    pub attributes: Vec<RequiredAttribute>,
    pub children: Vec<Skeleton>,
    /// The text of an element that must hold data.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequiredAttribute {
    pub name: String,
    /// An allowed value, unless there is a role: then only the document can supply one.
    pub value: String,
    pub role: Option<Role>,
}

/// DocBook's everyday elements, the most usual first.
const FAMILIAR: &[&str] = &[
    "para",
    "title",
    "listitem",
    "section",
    "sect1",
    "sect2",
    "sect3",
    "chapter",
    "emphasis",
    "literal",
    "itemizedlist",
    "orderedlist",
    "variablelist",
    "programlisting",
    "note",
    "tgroup",
    "tbody",
    "row",
    "entry",
    "imageobject",
    "imagedata",
    "mediaobject",
    "figure",
    "table",
    "informaltable",
    "link",
    "ulink",
    "xref",
    "footnote",
    "simpara",
    "step",
    "term",
    "primary",
    "glossdef",
    "glossentry",
    "qandaentry",
    "question",
    "answer",
    "refsect1",
    "refsection",
    "biblioentry",
    "article",
    "book",
];

/// The place of a name among the everyday elements. All others come last.
pub(crate) fn familiarity(name: &str) -> usize {
    FAMILIAR.iter().position(|&known| known == name).unwrap_or(FAMILIAR.len())
}

impl Schema {
    /// The elements that would make an element's content valid, each with the child that it goes
    /// before. Empty if none is needed, or if adding elements cannot help.
    pub fn missing(&self, tree: &Tree, element: NodeId) -> Vec<(Option<NodeId>, Skeleton)> {
        let children = self.children(tree, element, 0);
        let additions = |definition: usize| {
            let mut state = self.after_start_tag(tree, element, definition, &mut Vec::new());
            let mut added = Vec::new();
            for child in &children {
                state = match self.step(state, &child.symbol) {
                    State::DEAD => {
                        let (missing, next) = self.required_before(state, &child.symbol)?;
                        added.extend(
                            missing.into_iter().map(|definition| (Some(child.node), definition)),
                        );
                        next
                    }
                    next => next,
                };
            }
            added.extend(self.completion(state)?.into_iter().map(|definition| (None, definition)));
            Some(added)
        };
        let definitions = self.definitions_in_context(tree, element).into_iter();
        let least = definitions.filter_map(additions).min_by_key(Vec::len).unwrap_or_default();
        least
            .into_iter()
            .filter_map(|(before, definition)| Some((before, self.skeleton_of(definition)?)))
            .collect()
    }

    /// The smallest valid element of a definition, if one can be made up.
    pub(crate) fn skeleton_of(&self, definition: usize) -> Option<Skeleton> {
        let (uri, name) = self.element_name(definition)?;
        let mut skeleton = Skeleton {
            name: name.to_owned(),
            namespace: self.namespace.as_ref().map(|_| uri.to_owned()),
            attributes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
        };
        for leaf in self.cheapest(self.definitions[definition].content)? {
            match leaf {
                Leaf::Text => {}
                Leaf::Data(index) => skeleton.text = self.data[index].example(),
                // This ends: each child costs less than its parent.
                Leaf::Element(child) => skeleton.children.push(self.skeleton_of(child)?),
                Leaf::Attribute(index) => {
                    let name = self.attribute_name(index)?;
                    let value = &self.attributes[index].value;
                    let role = value.role();
                    let value = value.example();
                    skeleton.attributes.push(RequiredAttribute { name, value, role });
                }
            }
        }
        Some(skeleton)
    }

    /// The required elements that stand between `state` and `symbol`, and the state after it.
    pub(crate) fn required_before(
        &self,
        mut state: State,
        symbol: &Symbol,
    ) -> Option<(Vec<usize>, State)> {
        let mut missing = Vec::new();
        for definition in self.completion(state)? {
            missing.push(definition);
            state = self.step(state, &smallvec![Leaf::Element(definition)]);
            match self.step(state, symbol) {
                State::DEAD => {}
                next => return Some((missing, next)),
            }
        }
        None
    }

    /// The cheapest elements that complete the content.
    fn completion(&self, state: State) -> Option<Vec<usize>> {
        let elements = self.cheapest(state)?.into_iter().filter_map(|leaf| match leaf {
            Leaf::Element(definition) => Some(definition),
            _ => None,
        });
        Some(elements.collect())
    }

    fn cheapest(&self, state: State) -> Option<Vec<Leaf>> {
        let costs = self.costs();
        Some(self.automaton().cheapest(state, &|leaf| self.cost(leaf, costs))?.1)
    }

    /// For each definition, the cost of its smallest valid element. Definitions refer to each
    /// other, so this repeats until no cost falls. One that requires itself is left with none.
    pub(crate) fn costs(&self) -> &[Option<u32>] {
        self.costs.get_or_init(|| {
            let automaton = self.automaton();
            let mut costs = vec![None; self.definitions.len()];
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for (index, definition) in self.definitions.iter().enumerate() {
                    let Some((_, name)) = self.element_name(index) else { continue };
                    // A few familiar elements make a better start than one strange one.
                    let rank = familiarity(name);
                    let own = if rank < FAMILIAR.len() { 50 + rank as u32 } else { 1000 };
                    let content =
                        automaton.cheapest(definition.content, &|leaf| self.cost(leaf, &costs));
                    let cost = content.map(|(cost, _)| cost.saturating_add(own));
                    changed |= cost != std::mem::replace(&mut costs[index], cost);
                }
            }
            costs
        })
    }

    fn cost(&self, leaf: Leaf, elements: &[Option<u32>]) -> Option<u32> {
        match leaf {
            Leaf::Text | Leaf::Data(_) => Some(1),
            Leaf::Element(definition) => elements[definition],
            Leaf::Attribute(index) => {
                let rule = &self.attributes[index];
                rule.names.single("")?;
                // An ID or a reference has to come from the document, so it is the last resort.
                Some(if rule.value.role().is_some() { 5000 } else { 10 })
            }
        }
    }
}
