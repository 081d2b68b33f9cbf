//! Content models as an automaton that is built as it is used.
//!
//! A state is a regular expression for what may still come, and a step is its Brzozowski
//! derivative. Equal expressions are one state and choices are sets, so the states are finite.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// What may still come in an element, as the number of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(u32);

/// One thing that a model can ask for. The numbers index the schema's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Leaf {
    Text,
    Data(usize),
    Element(usize),
    Attribute(usize),
}

/// A node as the automaton sees it: every leaf that it matches.
pub type Symbol = SmallVec<[Leaf; 2]>;

pub struct Automaton {
    /// By state, as are `can_end` and `sizes`.
    expressions: Vec<Expression>,
    can_end: Vec<bool>,
    sizes: Vec<u32>,
    states: FxHashMap<Expression, State>,
    /// The results of [`Self::step`] so far.
    steps: FxHashMap<(State, Symbol), State>,
    /// The results of [`Self::close_start_tag`] so far.
    closed: FxHashMap<(State, State), State>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Expression {
    Empty,
    Leaf(Leaf),
    Choice(Vec<State>),
    Group(State, State),
    Interleave(State, State),
    OneOrMore(State),
}

impl State {
    /// Matches nothing.
    pub const DEAD: Self = Self(0);
    /// Matches only the end.
    pub const EMPTY: Self = Self(1);

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Automaton {
    pub fn new() -> Self {
        let mut automaton = Self {
            expressions: Vec::new(),
            can_end: Vec::new(),
            sizes: Vec::new(),
            states: FxHashMap::default(),
            steps: FxHashMap::default(),
            closed: FxHashMap::default(),
        };
        // These get the numbers of `State::DEAD` and `State::EMPTY`.
        automaton.intern(Expression::Choice(Vec::new()));
        automaton.intern(Expression::Empty);
        automaton
    }

    pub fn leaf(&mut self, leaf: Leaf) -> State {
        self.intern(Expression::Leaf(leaf))
    }

    pub fn choice(&mut self, states: impl IntoIterator<Item = State>) -> State {
        let mut members = Vec::new();
        for state in states {
            match &self.expressions[state.index()] {
                Expression::Choice(inner) => members.extend(inner),
                _ => members.push(state),
            }
        }
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [only] => only,
            _ => self.intern(Expression::Choice(members)),
        }
    }

    pub fn group(&mut self, first: State, second: State) -> State {
        self.pair(first, second, Expression::Group)
    }

    pub fn interleave(&mut self, first: State, second: State) -> State {
        self.pair(first, second, Expression::Interleave)
    }

    pub fn one_or_more(&mut self, state: State) -> State {
        match state {
            State::DEAD | State::EMPTY => state,
            _ => self.intern(Expression::OneOrMore(state)),
        }
    }

    pub fn can_end(&self, state: State) -> bool {
        self.can_end[state.index()]
    }

    /// How many parts the expression would have if those that it shares were written out.
    pub fn size(&self, state: State) -> u32 {
        self.sizes[state.index()]
    }

    /// What may follow `symbol`. Attributes come in any order.
    pub fn step(&mut self, state: State, symbol: &Symbol) -> State {
        match self.expressions[state.index()] {
            // RELAX NG's `text` matches any number of text nodes, so it is never used up.
            Expression::Leaf(Leaf::Text) if symbol.contains(&Leaf::Text) => return state,
            Expression::Leaf(leaf) if symbol.contains(&leaf) => return State::EMPTY,
            Expression::Leaf(_) | Expression::Empty => return State::DEAD,
            _ => {}
        }
        let key = (state, symbol.clone());
        if let Some(&known) = self.steps.get(&key) {
            return known;
        }
        let next = match self.expressions[state.index()].clone() {
            Expression::Leaf(_) | Expression::Empty => State::DEAD,
            Expression::Choice(members) => {
                let next: Vec<State> =
                    members.iter().map(|&member| self.step(member, symbol)).collect();
                self.choice(next)
            }
            Expression::Group(first, second) => {
                let in_first = self.step(first, symbol);
                let in_second = self.step(second, symbol);
                // A child can pass over `first` only if that may end. An attribute has no order, so
                // it always can, and leaves `first` still to come.
                let skipping = match symbol.first() {
                    Some(Leaf::Attribute(_)) => self.group(first, in_second),
                    _ if self.can_end(first) => in_second,
                    _ => State::DEAD,
                };
                let staying = self.group(in_first, second);
                self.choice([staying, skipping])
            }
            Expression::Interleave(first, second) => {
                let in_first = self.step(first, symbol);
                let in_second = self.step(second, symbol);
                let both = [self.interleave(in_first, second), self.interleave(first, in_second)];
                self.choice(both)
            }
            Expression::OneOrMore(inner) => {
                let within = self.step(inner, symbol);
                let again = self.choice([state, State::EMPTY]);
                self.group(within, again)
            }
        };
        self.steps.insert(key, next);
        next
    }

    /// Ends the start tag: each attribute that has not come becomes `absent`, which is
    /// [`State::DEAD`] to require it and [`State::EMPTY`] to overlook it.
    pub fn close_start_tag(&mut self, state: State, absent: State) -> State {
        if let Some(&known) = self.closed.get(&(state, absent)) {
            return known;
        }
        let closed = match self.expressions[state.index()].clone() {
            Expression::Leaf(Leaf::Attribute(_)) => absent,
            Expression::Leaf(_) | Expression::Empty => state,
            Expression::Choice(members) => {
                let closed: Vec<State> =
                    members.iter().map(|&member| self.close_start_tag(member, absent)).collect();
                self.choice(closed)
            }
            Expression::Group(first, second) => {
                let first = self.close_start_tag(first, absent);
                let second = self.close_start_tag(second, absent);
                self.group(first, second)
            }
            Expression::Interleave(first, second) => {
                let first = self.close_start_tag(first, absent);
                let second = self.close_start_tag(second, absent);
                self.interleave(first, second)
            }
            Expression::OneOrMore(inner) => {
                let inner = self.close_start_tag(inner, absent);
                self.one_or_more(inner)
            }
        };
        self.closed.insert((state, absent), closed);
        closed
    }

    /// The leaves that can come next, sorted.
    pub fn next_leaves(&self, state: State) -> Vec<Leaf> {
        self.leaves(state, false)
    }

    /// The leaves that can still come, now or later, sorted.
    pub fn all_leaves(&self, state: State) -> Vec<Leaf> {
        self.leaves(state, true)
    }

    fn leaves(&self, state: State, anywhere: bool) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![state];
        while let Some(state) = pending.pop() {
            match self.expressions[state.index()] {
                Expression::Empty => {}
                Expression::Leaf(leaf) => leaves.push(leaf),
                _ if !seen.insert(state) => {}
                Expression::Choice(ref members) => pending.extend(members),
                Expression::Group(first, _) if !anywhere && !self.can_end(first) => {
                    pending.push(first);
                }
                Expression::Group(first, second) | Expression::Interleave(first, second) => {
                    pending.extend([first, second]);
                }
                Expression::OneOrMore(inner) => pending.push(inner),
            }
        }
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    /// The cheapest sequence that leads from `state` to an end, and its cost.
    pub fn cheapest(
        &self,
        state: State,
        cost: &impl Fn(Leaf) -> Option<u32>,
    ) -> Option<(u32, Vec<Leaf>)> {
        if self.can_end(state) {
            return Some((0, Vec::new()));
        }
        match self.expressions[state.index()] {
            Expression::Empty => Some((0, Vec::new())),
            Expression::Leaf(leaf) => Some((cost(leaf)?, vec![leaf])),
            Expression::Choice(ref members) => members
                .iter()
                .filter_map(|&member| self.cheapest(member, cost))
                .min_by_key(|way| way.0),
            Expression::Group(first, second) | Expression::Interleave(first, second) => {
                let first = self.cheapest(first, cost)?;
                let second = self.cheapest(second, cost)?;
                Some((first.0.saturating_add(second.0), [first.1, second.1].concat()))
            }
            Expression::OneOrMore(inner) => self.cheapest(inner, cost),
        }
    }

    fn pair(&mut self, a: State, b: State, make: fn(State, State) -> Expression) -> State {
        match (a, b) {
            (State::DEAD, _) | (_, State::DEAD) => State::DEAD,
            (State::EMPTY, other) | (other, State::EMPTY) => other,
            _ => self.intern(make(a, b)),
        }
    }

    fn intern(&mut self, expression: Expression) -> State {
        if let Some(&known) = self.states.get(&expression) {
            return known;
        }
        let can_end = match expression {
            Expression::Empty => true,
            Expression::Leaf(leaf) => leaf == Leaf::Text,
            Expression::Choice(ref members) => members.iter().any(|&member| self.can_end(member)),
            Expression::Group(a, b) | Expression::Interleave(a, b) => {
                self.can_end(a) && self.can_end(b)
            }
            Expression::OneOrMore(inner) => self.can_end(inner),
        };
        let parts = match expression {
            Expression::Empty | Expression::Leaf(_) => &[][..],
            Expression::Choice(ref members) => members,
            Expression::Group(a, b) | Expression::Interleave(a, b) => &[a, b],
            Expression::OneOrMore(inner) => &[inner],
        };
        let size = parts.iter().map(|&part| self.size(part)).fold(1, u32::saturating_add);
        let state = State(self.expressions.len() as u32);
        self.sizes.push(size);
        self.can_end.push(can_end);
        self.expressions.push(expression.clone());
        self.states.insert(expression, state);
        state
    }
}
