//! Turns a grammar into a schema.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Leaf, State};
use super::cache::DefinitionCache;
use super::value::Value;
use super::{AttributeRule, Definition, Schema};
use crate::datatype::{Datatype, collapse};
use crate::grammar::{FORMAT_VERSION, Grammar, NameClass, Pattern};

/// How far references may lead to references with no element between them.
const MAX_NESTING: usize = 200;

/// How large one content model, and all values together, may be with their references written out.
const MAX_PARTS: u32 = 1_000_000;

/// The error says what is wrong with the grammar.
pub fn compile(grammar: &Grammar) -> Result<Schema, String> {
    if grammar.version != FORMAT_VERSION {
        return Err(format!("format version {} is not supported", grammar.version));
    }
    let mut compiler = Compiler {
        grammar,
        automaton: Automaton::new(),
        compiled: FxHashMap::default(),
        elements: Vec::new(),
        attributes: Vec::new(),
        data: Vec::new(),
        value_parts: Cell::new(0),
    };
    let start = compiler.state_of(&grammar.start, 0)?;
    // Compiling an element's content finds more elements.
    let mut definitions = Vec::new();
    while let Some(&(names, content)) = compiler.elements.get(definitions.len()) {
        definitions.push(Definition::new(names.clone(), compiler.state_of(content, 0)?));
    }
    let mut by_name = FxHashMap::<String, Vec<usize>>::default();
    let mut wildcards = Vec::new();
    for (index, definition) in definitions.iter().enumerate() {
        match definition.names.single("") {
            Some((_, local)) => by_name.entry(local.to_owned()).or_default().push(index),
            None => wildcards.push(index),
        }
    }
    Ok(Schema {
        title: grammar.title.clone(),
        namespace: grammar.namespace.clone(),
        checks_declarations: false,
        others: Vec::new(),
        unchecked: Vec::new(),
        start,
        definitions,
        by_name,
        wildcards,
        cache: DefinitionCache::new(),
        attributes: compiler.attributes,
        data: compiler.data,
        costs: OnceLock::new(),
        automaton: Mutex::new(compiler.automaton),
    })
}

struct Compiler<'g> {
    grammar: &'g Grammar,
    automaton: Automaton,
    compiled: FxHashMap<&'g str, State>,
    elements: Vec<(&'g NameClass, &'g Pattern)>,
    attributes: Vec<AttributeRule>,
    data: Vec<Value>,
    value_parts: Cell<u32>,
}

impl<'g> Compiler<'g> {
    fn state_of(&mut self, pattern: &'g Pattern, depth: usize) -> Result<State, String> {
        let mut each = |patterns: &'g [Pattern]| -> Result<Vec<State>, String> {
            patterns.iter().map(|pattern| self.state_of(pattern, depth)).collect()
        };
        Ok(match pattern {
            Pattern::At(_, inner) => self.state_of(inner, depth)?,
            Pattern::Empty => State::EMPTY,
            Pattern::NotAllowed => State::DEAD,
            Pattern::Text => self.automaton.leaf(Leaf::Text),
            Pattern::Ref(name) => self.reference(name, depth)?,
            Pattern::OneOf(names) => {
                let states: Result<Vec<State>, String> =
                    names.iter().map(|name| self.reference(name, depth)).collect();
                self.automaton.choice(states?)
            }
            Pattern::Element(names, content) => {
                let first = self.elements.len();
                self.elements.extend(names.alternatives().into_iter().map(|n| (n, &**content)));
                self.any_of((first..self.elements.len()).map(Leaf::Element))
            }
            Pattern::Attribute(names, value) => {
                let first = self.attributes.len();
                let value = self.value(value, depth)?;
                for names in names.alternatives() {
                    let names = names.clone();
                    let value = value.clone();
                    self.attributes.push(AttributeRule { names, value });
                }
                self.any_of((first..self.attributes.len()).map(Leaf::Attribute))
            }
            Pattern::Choice(patterns) => {
                let states = each(patterns)?;
                self.automaton.choice(states)
            }
            Pattern::Group(patterns) => {
                let states = each(patterns)?;
                self.balanced(&states, Automaton::group)
            }
            Pattern::Interleave(patterns) => {
                let states = each(patterns)?;
                self.balanced(&states, Automaton::interleave)
            }
            Pattern::Optional(inner) => {
                let inner = self.state_of(inner, depth)?;
                self.automaton.choice([inner, State::EMPTY])
            }
            Pattern::ZeroOrMore(inner) => {
                let inner = self.state_of(inner, depth)?;
                let repeated = self.automaton.one_or_more(inner);
                self.automaton.choice([repeated, State::EMPTY])
            }
            Pattern::OneOrMore(inner) => {
                let inner = self.state_of(inner, depth)?;
                self.automaton.one_or_more(inner)
            }
            _ => {
                self.data.push(self.value(pattern, depth)?);
                self.automaton.leaf(Leaf::Data(self.data.len() - 1))
            }
        })
    }

    fn any_of(&mut self, leaves: impl Iterator<Item = Leaf>) -> State {
        let states: Vec<State> = leaves.map(|leaf| self.automaton.leaf(leaf)).collect();
        self.automaton.choice(states)
    }

    /// Halving keeps the expression shallow, and so a step short.
    fn balanced(
        &mut self,
        states: &[State],
        join: fn(&mut Automaton, State, State) -> State,
    ) -> State {
        match states {
            [] => State::EMPTY,
            [only] => *only,
            _ => {
                let (left, right) = states.split_at(states.len() / 2);
                let left = self.balanced(left, join);
                let right = self.balanced(right, join);
                join(&mut self.automaton, left, right)
            }
        }
    }

    fn reference(&mut self, name: &'g str, depth: usize) -> Result<State, String> {
        if let Some(&state) = self.compiled.get(name) {
            return Ok(state);
        }
        let state = self.state_of(self.look_up(name, depth)?, depth + 1)?;
        check_size(self.automaton.size(state))?;
        self.compiled.insert(name, state);
        Ok(state)
    }

    fn look_up(&self, name: &str, depth: usize) -> Result<&'g Pattern, String> {
        if depth > MAX_NESTING {
            return Err(format!("\"{name}\" refers to itself with no element in between"));
        }
        self.grammar.rules.get(name).ok_or_else(|| format!("\"{name}\" is not defined"))
    }

    fn value(&self, pattern: &Pattern, depth: usize) -> Result<Value, String> {
        self.value_parts.update(|parts| parts + 1);
        check_size(self.value_parts.get())?;
        let named = |name: &String| self.value(self.look_up(name, depth)?, depth + 1);
        let boxed = |pattern: &Pattern| self.value(pattern, depth).map(Box::new);
        let each = |patterns: &[Pattern]| -> Result<Vec<Value>, String> {
            patterns.iter().map(|pattern| self.value(pattern, depth)).collect()
        };
        let repeated = |pattern: &Pattern| self.value(pattern, depth).map(Value::repeated);
        Ok(match pattern {
            Pattern::At(_, inner) => self.value(inner, depth)?,
            Pattern::Empty => Value::EMPTY,
            // A correct schema has markup in a value only where `notAllowed` wipes it out.
            Pattern::NotAllowed | Pattern::Element(..) | Pattern::Attribute(..) => Value::NEVER,
            Pattern::Text => Value::Any,
            Pattern::Ref(name) => named(name)?,
            Pattern::OneOf(names) => {
                Value::choice(names.iter().map(named).collect::<Result<_, _>>()?)
            }
            Pattern::Choice(patterns) => Value::choice(each(patterns)?),
            Pattern::Group(patterns) | Pattern::Interleave(patterns) => {
                Value::sequence(each(patterns)?)
            }
            Pattern::Optional(inner) => {
                Value::choice(vec![self.value(inner, depth)?, Value::EMPTY])
            }
            Pattern::ZeroOrMore(inner) => Value::choice(vec![repeated(inner)?, Value::EMPTY]),
            Pattern::OneOrMore(inner) => repeated(inner)?,
            Pattern::Token(token) => Value::Token(collapse(token)),
            Pattern::Tokens(tokens) => {
                Value::Choice(tokens.iter().map(|token| Value::Token(collapse(token))).collect())
            }
            Pattern::Exact(value) => Value::Exact(value.clone()),
            Pattern::Data(name, facets) => {
                Value::Typed(Datatype::new(name, facets, self.grammar.namespace.is_none())?)
            }
            Pattern::Except(value, except) => Value::Except(boxed(value)?, boxed(except)?),
            Pattern::List(items) => Value::List(boxed(items)?),
            Pattern::Typed(datatype) => Value::Typed((**datatype).clone()),
            Pattern::Constant(constant) => Value::Constant(constant.clone()),
        })
    }
}

fn check_size(parts: u32) -> Result<(), String> {
    if parts > MAX_PARTS {
        return Err(format!("the references expand past the limit of {MAX_PARTS} parts"));
    }
    Ok(())
}
