//! Lines up the outputs of similar nodes in columns, each of which becomes one instruction.
//!
//! This is progressive multiple sequence alignment. The *profile* is the list of columns so far,
//! and each further row is aligned with it by dynamic programming.

use rustc_hash::FxHashMap;

use super::Case;
use super::runs::{Runs, Token};
use crate::infer::examples::forest::{Forest, Label};
use crate::infer::outline::{Part, each_sequence};
use crate::infer::push_new;
use crate::infer::xslt::path::Path;
use recto_tree::ExpandedName;

/// Tokens that play the same part, each with the index of its row.
pub type Column<'a> = Vec<(usize, Token<'a>)>;

/// How text tokens are compared.
#[derive(Clone, Copy, PartialEq)]
pub enum Granularity {
    /// Any text may go with any other.
    Coarse,
    /// A token is one literal or value, and goes only with the same.
    Fine,
}

/// What matters about a token for lining it up.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Symbol {
    kind: TokenKind,
    /// The labels that a run has, or that the values in a token have.
    labels: Vec<Label>,
    /// The first literal in it, if it has no value.
    literal: String,
    class: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum TokenKind {
    Text,
    Literal(String),
    Value(Path),
    Element(ExpandedName),
    Run { mode: usize },
}

/// One step in the alignment of a row's symbols with the profile's columns.
#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// The symbol joins the column.
    Both,
    /// The row has nothing for the column.
    ColumnOnly,
    /// The symbol starts a new column.
    SymbolOnly,
}

/// Aligns the rows one by one, the longest first. Rows with the same symbols are aligned together.
pub fn columns<'a>(
    sources: &Forest,
    runs: &Runs,
    rows: Vec<(Case, Vec<Token<'a>>)>,
    granularity: Granularity,
) -> Vec<Column<'a>> {
    if rows.len() == 1 {
        return rows
            .into_iter()
            .flat_map(|(_, tokens)| tokens)
            .map(|token| vec![(0, token)])
            .collect();
    }
    let mut numbers: FxHashMap<Vec<Symbol>, usize> = FxHashMap::default();
    let mut groups: Vec<(Vec<Symbol>, Vec<usize>)> = Vec::new();
    for (index, (case, tokens)) in rows.iter().enumerate() {
        let symbols: Vec<Symbol> =
            tokens.iter().map(|token| symbol(sources, *case, token, granularity)).collect();
        let number = *numbers.entry(symbols.clone()).or_insert(groups.len());
        if number == groups.len() {
            groups.push((symbols, Vec::new()));
        }
        groups[number].1.push(index);
    }
    groups.sort_by_key(|(symbols, _)| std::cmp::Reverse(symbols.len()));

    let mut rows: Vec<_> = rows.into_iter().map(|(_, tokens)| tokens.into_iter()).collect();
    let mut profile: Vec<(Symbol, Column)> = Vec::new();
    for (symbols, members) in groups {
        let steps = best_steps(runs, &profile, &symbols);
        let mut old = std::mem::take(&mut profile).into_iter();
        let mut new = symbols.into_iter();
        for step in steps {
            let known = if step == Move::SymbolOnly { None } else { old.next() };
            let Some(symbol) = (if step == Move::ColumnOnly { None } else { new.next() }) else {
                profile.extend(known);
                continue;
            };
            let (mut known, mut column) = known.unwrap_or_else(|| (symbol.clone(), Vec::new()));
            symbol.labels.into_iter().for_each(|label| push_new(&mut known.labels, label));
            column.extend(members.iter().filter_map(|&row| Some((row, rows[row].next()?))));
            profile.push((known, column));
        }
    }
    let sorted = |(_, mut column): (Symbol, Column<'a>)| {
        column.sort_by_key(|(row, _)| *row);
        column
    };
    profile.into_iter().map(sorted).collect()
}

/// The alignment of a row with the profile that has the highest total similarity.
fn best_steps(runs: &Runs, profile: &[(Symbol, Column)], symbols: &[Symbol]) -> Vec<Move> {
    let width = symbols.len() + 1;
    // The best score that can still be had from each column and symbol on.
    let mut best = vec![0_u32; (profile.len() + 1) * width];
    let pair = |i: usize, j: usize| similarity(runs, &profile[i].0, &symbols[j]);
    for i in (0..profile.len()).rev() {
        for j in (0..symbols.len()).rev() {
            let both = pair(i, j).map_or(0, |score| score + best[(i + 1) * width + j + 1]);
            best[i * width + j] = both.max(best[(i + 1) * width + j]).max(best[i * width + j + 1]);
        }
    }
    let mut steps = Vec::new();
    let mut i = 0;
    let mut j = 0;
    while i < profile.len() || j < symbols.len() {
        let here = best[i * width + j];
        let can_pair = i < profile.len() && j < symbols.len();
        let step = if can_pair
            && pair(i, j).is_some_and(|score| score + best[(i + 1) * width + j + 1] == here)
        {
            Move::Both
        } else {
            let skips_column = i < profile.len() && best[(i + 1) * width + j] == here;
            // Another element for the same values goes right after the first, as its alternative.
            let is_alternative = steps.last() == Some(&Move::ColumnOnly)
                && j < symbols.len()
                && best[i * width + j + 1] == here
                && symbols[j].labels.iter().any(|label| profile[i - 1].0.labels.contains(label));
            if skips_column && !is_alternative { Move::ColumnOnly } else { Move::SymbolOnly }
        };
        i += usize::from(step != Move::SymbolOnly);
        j += usize::from(step != Move::ColumnOnly);
        steps.push(step);
    }
    steps
}

/// How well two symbols go into one column, or `None` if they cannot.
fn similarity(runs: &Runs, a: &Symbol, b: &Symbol) -> Option<u32> {
    if a.kind != b.kind {
        return None;
    }
    let shares_values = a.labels.iter().any(|label| b.labels.contains(label));
    let is_same_literal = a.labels.is_empty() && b.labels.is_empty() && a.literal == b.literal;
    let are_apart = || a.labels.iter().any(|&x| b.labels.iter().any(|&y| runs.are_apart(x, y)));
    if matches!(a.kind, TokenKind::Run { .. }) && !shares_values && are_apart() {
        return None;
    }
    Some(
        1 + 4 * u32::from(shares_values)
            + 3 * u32::from(is_same_literal)
            + 2 * u32::from(a.class == b.class),
    )
}

fn symbol(sources: &Forest, case: Case, token: &Token, granularity: Granularity) -> Symbol {
    let mut symbol = Symbol {
        kind: TokenKind::Text,
        labels: Vec::new(),
        literal: String::new(),
        class: String::new(),
    };
    let mut note = |parts: &[Part]| {
        for part in parts {
            let node = match part {
                Part::Value(value) => value.node,
                Part::Apply(node, _) => *node,
                Part::Literal(text) if symbol.literal.is_empty() => {
                    symbol.literal.clone_from(text);
                    continue;
                }
                _ => continue,
            };
            push_new(&mut symbol.labels, sources.label(node));
        }
    };
    match token {
        Token::Text(parts) => note(parts),
        Token::Element(target_element) => {
            each_sequence(&target_element.children, &mut note);
            target_element.attributes.iter().for_each(|(_, value)| note(value));
        }
        Token::Run(run) => {
            run.members
                .iter()
                .for_each(|member| push_new(&mut symbol.labels, sources.label(member.node)));
        }
    }
    symbol.kind = match token {
        Token::Text(parts) => match (granularity, parts.as_slice()) {
            (Granularity::Fine, [Part::Literal(text)]) => TokenKind::Literal(text.clone()),
            (Granularity::Fine, [Part::Value(value)]) => {
                TokenKind::Value(Path::general(sources, case.node, value.node))
            }
            _ => TokenKind::Text,
        },
        Token::Element(target_element) => {
            symbol.class = target_element.class().into();
            TokenKind::Element(target_element.name.expanded())
        }
        Token::Run(run) => TokenKind::Run { mode: run.mode },
    };
    if !symbol.labels.is_empty() {
        symbol.literal.clear();
    }
    symbol
}
