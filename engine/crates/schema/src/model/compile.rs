//! Turns a grammar into a schema.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Leaf, State};
use super::datatype::{Datatype, collapse};
use super::value::Value;
use super::{AttributeRule, Definition, Schema};
use crate::grammar::{FORMAT_VERSION, Grammar, NameClass, Rule};

/// How far references may lead to references with no element between them.
const MAX_NESTING: usize = 100;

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
    let start = compiler.rule(&grammar.start, 0)?;
    // Compiling an element's content finds more elements.
    let mut definitions = Vec::new();
    while let Some(&(names, content)) = compiler.elements.get(definitions.len()) {
        definitions.push(Definition::new(names.clone(), compiler.rule(content, 0)?));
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
        start,
        definitions,
        by_name,
        wildcards,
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
    elements: Vec<(&'g NameClass, &'g Rule)>,
    attributes: Vec<AttributeRule>,
    data: Vec<Value>,
    value_parts: Cell<u32>,
}

impl<'g> Compiler<'g> {
    fn rule(&mut self, rule: &'g Rule, depth: usize) -> Result<State, String> {
        let mut each = |rules: &'g [Rule]| -> Result<Vec<State>, String> {
            rules.iter().map(|rule| self.rule(rule, depth)).collect()
        };
        Ok(match rule {
            Rule::Empty => State::EMPTY,
            Rule::NotAllowed => State::DEAD,
            Rule::Text => self.automaton.leaf(Leaf::Text),
            Rule::Ref(name) => self.reference(name, depth)?,
            Rule::OneOf(names) => {
                let states: Result<Vec<State>, String> =
                    names.iter().map(|name| self.reference(name, depth)).collect();
                self.automaton.choice(states?)
            }
            Rule::Element(names, content) => {
                let first = self.elements.len();
                self.elements.extend(names.alternatives().into_iter().map(|n| (n, &**content)));
                self.any_of((first..self.elements.len()).map(Leaf::Element))
            }
            Rule::Attribute(names, value) => {
                let first = self.attributes.len();
                let value = self.value(value, depth)?;
                for names in names.alternatives() {
                    let names = names.clone();
                    let value = value.clone();
                    self.attributes.push(AttributeRule { names, value });
                }
                self.any_of((first..self.attributes.len()).map(Leaf::Attribute))
            }
            Rule::Choice(rules) => {
                let states = each(rules)?;
                self.automaton.choice(states)
            }
            Rule::Group(rules) => {
                let states = each(rules)?;
                self.balanced(&states, Automaton::group)
            }
            Rule::Interleave(rules) => {
                let states = each(rules)?;
                self.balanced(&states, Automaton::interleave)
            }
            Rule::Optional(inner) => {
                let inner = self.rule(inner, depth)?;
                self.automaton.choice([inner, State::EMPTY])
            }
            Rule::ZeroOrMore(inner) => {
                let inner = self.rule(inner, depth)?;
                let repeated = self.automaton.one_or_more(inner);
                self.automaton.choice([repeated, State::EMPTY])
            }
            Rule::OneOrMore(inner) => {
                let inner = self.rule(inner, depth)?;
                self.automaton.one_or_more(inner)
            }
            _ => {
                self.data.push(self.value(rule, depth)?);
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
        let state = self.rule(self.look_up(name, depth)?, depth + 1)?;
        check_size(self.automaton.size(state))?;
        self.compiled.insert(name, state);
        Ok(state)
    }

    fn look_up(&self, name: &str, depth: usize) -> Result<&'g Rule, String> {
        if depth > MAX_NESTING {
            return Err(format!("\"{name}\" refers to itself with no element in between"));
        }
        self.grammar.rules.get(name).ok_or_else(|| format!("\"{name}\" is not defined"))
    }

    fn value(&self, rule: &Rule, depth: usize) -> Result<Value, String> {
        self.value_parts.update(|parts| parts + 1);
        check_size(self.value_parts.get())?;
        let named = |name: &String| self.value(self.look_up(name, depth)?, depth + 1);
        let boxed = |rule: &Rule| self.value(rule, depth).map(Box::new);
        let each = |rules: &[Rule]| -> Result<Vec<Value>, String> {
            rules.iter().map(|rule| self.value(rule, depth)).collect()
        };
        let nothing = Value::Sequence(Vec::new());
        Ok(match rule {
            Rule::Empty => nothing,
            Rule::NotAllowed => Value::Choice(Vec::new()),
            Rule::Text => Value::Any,
            Rule::Ref(name) => named(name)?,
            Rule::OneOf(names) => Value::Choice(names.iter().map(named).collect::<Result<_, _>>()?),
            Rule::Choice(rules) => Value::Choice(each(rules)?),
            Rule::Group(rules) | Rule::Interleave(rules) => Value::Sequence(each(rules)?),
            Rule::Optional(inner) => Value::Choice(vec![self.value(inner, depth)?, nothing]),
            Rule::ZeroOrMore(inner) => Value::Choice(vec![Value::Repeated(boxed(inner)?), nothing]),
            Rule::OneOrMore(inner) => Value::Repeated(boxed(inner)?),
            Rule::Token(token) => Value::Token(collapse(token)),
            Rule::Tokens(tokens) => {
                Value::Choice(tokens.iter().map(|token| Value::Token(collapse(token))).collect())
            }
            Rule::Exact(value) => Value::Exact(value.clone()),
            Rule::Data(name, facets) => {
                Value::Typed(Datatype::new(name, facets, self.grammar.namespace.is_none())?)
            }
            Rule::Except(value, except) => Value::Except(boxed(value)?, boxed(except)?),
            Rule::List(items) => Value::List(boxed(items)?),
            Rule::Element(..) | Rule::Attribute(..) => {
                return Err("a value cannot hold an element or an attribute".into());
            }
        })
    }
}

fn check_size(parts: u32) -> Result<(), String> {
    if parts > MAX_PARTS {
        return Err(format!("the references expand past the limit of {MAX_PARTS} parts"));
    }
    Ok(())
}
