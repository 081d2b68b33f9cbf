//! Checks one element's attributes and its sequence of children.
//!
//! Where a name has several definitions, a child counts as those that it satisfies, or as all of
//! them if it satisfies none. So a violation is reported once, and an element's verdict rests on a
//! child's content only if the child's name has several definitions.

use smallvec::smallvec;

use crate::datatype::{Context, Role};
use crate::model::automaton::{Leaf, State, Symbol};
use crate::model::{Definitions, Schema};
use recto_tree::{Diagnostic, Name, NodeId, NodeKind, Tree, is_blank};

/// Beyond this many nested elements with several definitions, the name alone decides.
const MAX_LOOKAHEAD: usize = 32;

/// A breach of the schema, before it is put into words. Editing commands only count these, and so
/// never pay for a message. A `state` says what could have come instead.
#[derive(Clone, Copy)]
pub(crate) enum Violation {
    UnknownAttribute {
        attribute: NodeId,
        definition: usize,
    },
    BadValue {
        attribute: NodeId,
        definition: usize,
    },
    /// The attribute is known, but not together with the others.
    Clash {
        attribute: NodeId,
    },
    UnknownEntity {
        attribute: NodeId,
    },
    UndeclaredNamespace {
        element: NodeId,
        prefix: &'static str,
    },
    MissingAttribute {
        element: NodeId,
        state: State,
    },
    Misplaced {
        child: NodeId,
        state: State,
    },
    /// The definition `missing` has to come before the child.
    Premature {
        child: NodeId,
        missing: usize,
    },
    Incomplete {
        element: NodeId,
        state: State,
    },
    NotEmpty {
        element: NodeId,
    },
}

/// A child that the content model sees. Text is matched when the definition is known.
pub(crate) struct Child {
    pub node: NodeId,
    pub symbol: Symbol,
}

impl Schema {
    /// What is wrong with an element's attributes and its sequence of children, or for the root
    /// with the choice of document element. IDs are the [`Validator`](crate::Validator)'s concern.
    pub fn check(&self, tree: &Tree, element: NodeId) -> Vec<Diagnostic> {
        let violations = self.fewest_violations(tree, element);
        violations.into_iter().map(|violation| self.describe(tree, violation).into()).collect()
    }

    /// How many problems [`Schema::check`] finds.
    pub fn fault_count(&self, tree: &Tree, element: NodeId) -> usize {
        self.fewest_violations(tree, element).len()
    }

    /// The element, and those of its ancestors whose verdict can change with its content.
    pub fn affected_by(&self, tree: &Tree, element: NodeId) -> Vec<NodeId> {
        let ambiguous = |node: NodeId| self.definitions_of(tree.name(node)).len() > 1;
        let next = |&node: &NodeId| tree.parent(node).filter(|_| ambiguous(node));
        std::iter::successors(Some(element), next).take(MAX_LOOKAHEAD + 2).collect()
    }

    /// The violations of whichever definition suits the element best.
    fn fewest_violations(&self, tree: &Tree, element: NodeId) -> Vec<Violation> {
        let children = self.children(tree, element, 0);
        if element == NodeId::ROOT {
            let mut violations = Vec::new();
            self.after_children(tree, None, self.start, &children, &mut violations);
            return violations;
        }
        let violations = |definition: usize| self.violations(tree, element, definition, &children);
        let definitions = self.definitions_of(tree.name(element));
        if definitions.len() > 1 {
            if definitions.iter().any(|&definition| violations(definition).is_empty()) {
                return Vec::new();
            }
            let in_context = self.definitions_in_context(tree, element).into_iter();
            return in_context.map(violations).min_by_key(Vec::len).unwrap_or_default();
        }
        definitions.first().copied().map(violations).unwrap_or_default()
    }

    /// What is wrong with an element if it is held against one definition.
    pub(crate) fn violations(
        &self,
        tree: &Tree,
        element: NodeId,
        definition: usize,
        children: &[Child],
    ) -> Vec<Violation> {
        let mut violations = Vec::new();
        let start = self.after_start_tag(tree, element, definition, &mut violations);
        // A DTD's EMPTY forbids even whitespace and comments.
        if self.namespace.is_none() && self.has_no_content(definition) {
            violations.extend(tree.first_child(element).map(|_| Violation::NotEmpty { element }));
            return violations;
        }
        let end = self.after_children(tree, Some(definition), start, children, &mut violations);
        // Blank text is not among the children, but a datatype may allow it.
        let blank_data = || self.step(end, &self.symbol_of_content(tree, definition, element));
        let already_told = matches!(violations.last(), Some(Violation::Misplaced { .. }));
        if !(self.can_end(end) || already_told || children.is_empty() && self.can_end(blank_data()))
        {
            violations.push(Violation::Incomplete { element, state: end });
        }
        violations
    }

    /// The state after the start tag.
    pub(crate) fn after_start_tag(
        &self,
        tree: &Tree,
        element: NodeId,
        definition: usize,
        violations: &mut Vec<Violation>,
    ) -> State {
        let mut state = self.definitions[definition].content;
        let context = Context::of(tree, element);
        for attribute in tree.attributes(element) {
            let value = tree.text(attribute);
            let rules: Definitions =
                self.attribute_rules(definition, tree.name(attribute)).collect();
            let mut matching = rules.clone();
            matching.retain(|&mut rule| self.attributes[rule].value.allows(value, context));
            let names_entities =
                |&rule: &usize| self.attributes[rule].value.role() == Some(Role::Entity);
            if rules.is_empty() {
                violations.push(Violation::UnknownAttribute { attribute, definition });
                continue;
            } else if matching.is_empty() {
                violations.push(match rules.iter().all(names_entities) {
                    true => Violation::UnknownEntity { attribute },
                    false => Violation::BadValue { attribute, definition },
                });
                // The attribute still counts as given, or it would be reported as missing too.
                matching = rules;
            }
            match self.step(state, &matching.into_iter().map(Leaf::Attribute).collect()) {
                State::DEAD => violations.push(Violation::Clash { attribute }),
                next => state = next,
            }
        }
        if self.checks_declarations {
            self.check_declarations(tree, element, definition, violations);
        }
        let mut automaton = self.automaton();
        match automaton.close_start_tag(state, State::DEAD) {
            State::DEAD => {
                violations.push(Violation::MissingAttribute { element, state });
                automaton.close_start_tag(state, State::EMPTY)
            }
            closed => closed,
        }
    }

    /// To a DTD, `xmlns` is an attribute like any other, which has to be declared.
    fn check_declarations(
        &self,
        tree: &Tree,
        element: NodeId,
        definition: usize,
        violations: &mut Vec<Violation>,
    ) {
        let outer = tree.scope(tree.parent(element).unwrap_or(NodeId::ROOT));
        for &(prefix, uri) in tree.scope(element).bindings() {
            if outer.uri(prefix) == Some(uri) {
                continue;
            }
            let name = if prefix.is_empty() {
                Name::plain("xmlns")
            } else {
                Name::new("xmlns", prefix, "")
            };
            let allows =
                |rule: usize| self.attributes[rule].value.allows(uri, Context::of(tree, element));
            if !self.attribute_rules(definition, name).any(allows) {
                violations.push(Violation::UndeclaredNamespace { element, prefix });
            }
        }
    }

    /// Steps over `children`. One that does not fit is passed over, unless all that it lacks is
    /// something before it.
    pub(crate) fn after_children(
        &self,
        tree: &Tree,
        definition: Option<usize>,
        mut state: State,
        children: &[Child],
        violations: &mut Vec<Violation>,
    ) -> State {
        for child in children {
            let text;
            let symbol = if tree.is_element(child.node) {
                &child.symbol
            } else {
                text = self.symbol_of_data(tree, definition, child.node);
                &text
            };
            state = match self.step(state, symbol) {
                State::DEAD => match self.required_before(state, symbol) {
                    Some((missing, next)) => {
                        violations
                            .push(Violation::Premature { child: child.node, missing: missing[0] });
                        next
                    }
                    None => {
                        violations.push(Violation::Misplaced { child: child.node, state });
                        state
                    }
                },
                next => next,
            };
        }
        state
    }

    /// The child elements, and the first piece of each stretch of text that is not blank.
    pub(crate) fn children(&self, tree: &Tree, parent: NodeId, depth: usize) -> Vec<Child> {
        let mut children: Vec<Child> = Vec::new();
        for node in tree.children(parent) {
            let follows_text = children.last().is_some_and(|last| !tree.is_element(last.node));
            let symbol = match tree.kind(node) {
                NodeKind::Element => self.symbol_of_element(tree, node, depth),
                NodeKind::Text if !follows_text && !is_blank(tree.text(node)) => {
                    smallvec![Leaf::Text]
                }
                _ => continue,
            };
            children.push(Child { node, symbol });
        }
        children
    }

    /// The definitions that an element satisfies, or all of its name if it satisfies none.
    pub(crate) fn symbol_of_element(&self, tree: &Tree, element: NodeId, depth: usize) -> Symbol {
        let all = self.symbol_of_name(tree.name(element));
        if all.len() < 2 || depth > MAX_LOOKAHEAD {
            return all;
        }
        let children = self.children(tree, element, depth + 1);
        let mut satisfied = all.clone();
        satisfied.retain(|leaf| {
            let Leaf::Element(definition) = *leaf else { return false };
            self.violations(tree, element, definition, &children).is_empty()
        });
        if satisfied.is_empty() { all } else { satisfied }
    }

    /// Data is all of an element's text, even if a comment cuts it in two.
    fn symbol_of_data(&self, tree: &Tree, definition: Option<usize>, text: NodeId) -> Symbol {
        let is_data = |leaf: &Leaf| matches!(leaf, Leaf::Data(_));
        // Leaves are sorted, so if there is data, it comes first or right after the one text leaf.
        match (definition, tree.parent(text)) {
            (Some(index), Some(parent)) if self.leaves(index).iter().take(2).any(is_data) => {
                self.symbol_of_content(tree, index, parent)
            }
            _ => smallvec![Leaf::Text],
        }
    }

    /// All of an element's text, as the data that a definition has.
    fn symbol_of_content(&self, tree: &Tree, definition: usize, element: NodeId) -> Symbol {
        let text = tree.string_value(element);
        let context = Context::of(tree, element);
        let data = self.leaves(definition).iter().copied().filter(
            |leaf| matches!(*leaf, Leaf::Data(index) if self.data[index].allows(&text, context)),
        );
        std::iter::once(Leaf::Text).chain(data).collect()
    }
}
