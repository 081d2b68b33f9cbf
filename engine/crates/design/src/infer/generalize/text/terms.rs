//! Explains a column of strings as one series of literals and expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Expression;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::Case;
use crate::infer::outline::Part;
use crate::infer::xslt::emit;
use crate::infer::xslt::model::Node;
use crate::infer::xslt::path::fields;

/// How many dead ends the search may meet.
const MAX_DEAD_ENDS: usize = 500;

/// One step of an explanation.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Literal(String),
    Expression(Expression),
}

pub fn string(sources: &Forest, parts: &[Part]) -> String {
    let string = |part: &Part| match part {
        Part::Literal(text) => text.clone(),
        Part::Value(value) => value.string(sources),
        _ => String::new(),
    };
    parts.iter().map(string).collect()
}

/// Terms that give each case its text. Expressions that the pairs suggest are tried before computed
/// ones.
pub fn explain(sources: &Forest, cases: &[Case], texts: &[&[Part]]) -> Option<Vec<Term>> {
    if let Some(terms) = as_paired(sources, cases, texts) {
        return Some(terms);
    }
    let strings: Vec<String> = texts.iter().map(|parts| string(sources, parts)).collect();
    let paired = paired(sources, cases, texts);
    search(sources, cases, &strings, &paired, &[]).or_else(|| {
        let fullest = (0..cases.len())
            .max_by_key(|&index| (strings[index].len(), std::cmp::Reverse(index)))?;
        let mut computed = Expression::computed(sources, cases[fullest].node);
        computed.extend(Expression::fitted(sources, cases, &strings));
        search(sources, cases, &strings, &paired, &computed)
    })
}

/// Terms that give each case the name of its element, if a field or the depth has it.
pub fn explain_names(sources: &Forest, cases: &[Case], names: &[String]) -> Option<Vec<Term>> {
    let node = cases[0].node;
    let mut offers: Vec<_> =
        fields(sources, node).into_iter().map(|(path, _)| Expression::Copy(path)).collect();
    if names.iter().collect::<FxHashSet<_>>().len() > 2 {
        offers.extend(
            Expression::computed(sources, node)
                .into_iter()
                .filter(|expression| matches!(expression, Expression::Depth(..))),
        );
    }
    search(sources, cases, names, &[], &offers)
}

/// Replaces a literal number by a count or sum that has its value. This is for a single case, where
/// nothing varies and so every number would pass for a literal.
pub fn find_totals(sources: &Forest, context: NodeIndex, terms: Vec<Term>) -> Vec<Term> {
    let total = |word: &str| {
        let is_total = |expression: &Expression| {
            let (Expression::Count(path) | Expression::Sum(path)) = expression else {
                return false;
            };
            let case = Case { node: context, place: None };
            path.select(sources, context).len() > 1
                && expression.strings(sources, &[case]).is_some_and(|value| value == [word])
        };
        word.parse::<f64>()
            .ok()
            .and_then(|_| Expression::computed(sources, context).into_iter().find(is_total))
    };
    let split = |term: Term| {
        let Term::Literal(text) = &term else { return vec![term] };
        let mut words = text
            .split([' ', '(', ')', '$', '€', '£'])
            .map(|word| word.trim_end_matches(['.', ',']));
        let found = words.find_map(|word| Some((text.split_once(word)?, total(word)?)));
        let Some(((before, after), total)) = found else { return vec![term] };
        let literal = |text: &str| (!text.is_empty()).then(|| Term::Literal(text.into()));
        literal(before).into_iter().chain([Term::Expression(total)]).chain(literal(after)).collect()
    };
    terms.into_iter().flat_map(split).collect()
}

pub fn instructions(terms: &[Term]) -> Vec<Node> {
    let instruction = |term: &Term| match term {
        Term::Literal(text) => emit::text(text),
        Term::Expression(expression) => expression.instruction(),
    };
    terms.iter().map(instruction).collect()
}

/// The first case's parts as terms, if all other cases agree with them part by part.
fn as_paired(sources: &Forest, cases: &[Case], texts: &[&[Part]]) -> Option<Vec<Term>> {
    let term = |(index, part): (usize, &Part)| {
        let column = || texts.iter().map(move |parts| &parts[index]);
        let Part::Value(value) = part else {
            return column()
                .all(|other| other == part)
                .then(|| Term::Literal(string(sources, &texts[0][index..=index])));
        };
        let is_same_path = |(case, other): (&Case, &Part), expression: &Expression| {
            let Part::Value(other) = other else { return false };
            Expression::for_value(sources, case.node, *other).contains(expression)
        };
        let offers = Expression::for_value(sources, cases[0].node, *value);
        let fits = |expression: &Expression| {
            cases.iter().zip(column()).all(|pair| is_same_path(pair, expression))
        };
        offers.into_iter().find(fits).map(Term::Expression)
    };
    let has_one_length = texts.iter().all(|parts| parts.len() == texts[0].len());
    has_one_length.then(|| texts[0].iter().enumerate().map(term).collect()).flatten()
}

/// The expressions that the pairs suggest, the best supported first.
fn paired(sources: &Forest, cases: &[Case], texts: &[&[Part]]) -> Vec<Expression> {
    const LIMIT: usize = 24;
    // For each expression: how many values it explains, and when it was first seen.
    let mut votes: FxHashMap<Expression, (usize, usize)> = FxHashMap::default();
    for (case, parts) in cases.iter().zip(texts) {
        for part in *parts {
            let Part::Value(value) = part else { continue };
            for expression in Expression::for_value(sources, case.node, *value) {
                let order = votes.len();
                votes.entry(expression).or_insert((0, order)).0 += 1;
            }
        }
    }
    let mut votes: Vec<_> = votes
        .into_iter()
        .filter(|(expression, (count, _))| !expression.is_particular() || *count >= cases.len())
        .collect();
    let is_normalized = |expression: &Expression| matches!(expression, Expression::Normalized(_));
    votes.sort_by_key(|(expression, (count, order))| {
        (!is_normalized(expression), std::cmp::Reverse(*count), *order)
    });
    votes.into_iter().map(|(expression, _)| expression).take(LIMIT).collect()
}

/// Consumes all strings from the left at once, with backtracking. At each step it tries the
/// `paired` expressions, then the `computed` ones, then a character that all strings have next.
fn search(
    sources: &Forest,
    cases: &[Case],
    strings: &[String],
    paired: &[Expression],
    computed: &[Expression],
) -> Option<Vec<Term>> {
    let offer = |expression: &Expression, must_vary: bool| {
        let values = expression.strings(sources, cases)?;
        // A computed value that is the same for all cases cannot be told from a literal.
        let says_something = if must_vary {
            values.iter().any(|value| *value != values[0])
        } else {
            values.iter().any(|value| !value.is_empty())
        };
        says_something.then(|| Some((expression.clone(), values)))
    };
    // `None` stands for the shared character.
    let mut moves: Vec<Option<(Expression, Vec<String>)>> =
        paired.iter().filter_map(|expression| offer(expression, false)).collect();
    moves.extend(computed.iter().filter_map(|expression| offer(expression, true)));
    moves.push(None);

    let mut dead_ends: FxHashSet<Vec<usize>> = FxHashSet::default();
    // For each step so far: where it starts in every string, and the next move to try there.
    let mut stack = vec![(vec![0; strings.len()], 0)];
    while let Some((offsets, next)) = stack.last_mut() {
        let rests =
            || strings.iter().zip(offsets.iter()).map(|(string, &offset)| &string[offset..]);
        if rests().all(str::is_empty) {
            break;
        }
        let Some(step) = moves.get(*next) else {
            dead_ends.insert(stack.pop()?.0);
            if dead_ends.len() > MAX_DEAD_ENDS {
                return None;
            }
            continue;
        };
        *next += 1;
        let shared = rests().next().and_then(|rest| rest.get(..rest.chars().next()?.len_utf8()));
        let advance = |(index, rest): (usize, &str)| {
            let piece = step.as_ref().map_or(shared, |(_, values)| Some(&values[index]))?;
            rest.starts_with(piece).then(|| offsets[index] + piece.len())
        };
        let further: Option<Vec<usize>> = rests().enumerate().map(advance).collect();
        stack.extend(
            further.filter(|further| !dead_ends.contains(further)).map(|further| (further, 0)),
        );
    }
    let mut terms = Vec::new();
    for [(from, next), (to, _)] in stack.array_windows() {
        let piece = &strings[0][from[0]..to[0]];
        match (&moves[next - 1], terms.last_mut()) {
            (Some((expression, _)), _) => terms.push(Term::Expression(expression.clone())),
            (None, Some(Term::Literal(text))) => text.push_str(piece),
            (None, _) => terms.push(Term::Literal(piece.into())),
        }
    }
    (!stack.is_empty()).then_some(terms)
}
