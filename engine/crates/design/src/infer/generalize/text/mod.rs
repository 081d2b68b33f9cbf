//! Turns a column of strings into instructions.

pub mod expression;
pub mod lookup;
pub mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use self::expression::Expression;
use self::terms::Term;
use super::Case;
use super::Generalizer;
use super::align::{Column, Granularity};
use super::conditions::Branch;
use super::runs::Token;
use super::sequence::texts;
use crate::infer::outline::{Part, values};
use crate::infer::push_new;
use crate::infer::xslt::emit;
use crate::infer::xslt::model::{Node, xsl};
use crate::infer::xslt::path::Start;
use recto_tree::{NodeKind, is_blank};

impl<'a> Generalizer<'a> {
    /// Tries one series of literals and expressions for all rows. Failing that it aligns their
    /// pieces, and as a last resort gives each different text a branch of its own.
    pub fn text(
        &mut self,
        column: &Column<'a>,
        cases: &[Case],
        granularity: Granularity,
    ) -> Vec<Node> {
        const MAX_LITERALS: usize = 24;
        let sources = &self.corpus.sources;
        let (cases, texts) = texts(column, cases);
        if let Some(mut terms) = terms::explain(sources, &cases, &texts) {
            if let ([only], false) =
                (&*cases, self.target_path.last().is_some_and(|name| name.starts_with('@')))
            {
                terms = terms::find_totals(sources, only.node, terms);
            }
            return self.text_instructions(&terms, &cases);
        }
        let mut literals = FxHashSet::default();
        literals.extend(texts.iter().flat_map(|parts| *parts).filter_map(|part| match part {
            Part::Literal(text) => Some(text),
            _ => None,
        }));
        let has_values = texts.iter().any(|parts| !values(parts).is_empty());
        if granularity == Granularity::Coarse && has_values && literals.len() <= MAX_LITERALS {
            let rows = cases.iter().zip(texts).map(|(case, parts)| (*case, fine_tokens(parts)));
            return self.aligned(rows.collect(), Granularity::Fine);
        }
        let mut numbers = FxHashMap::default();
        let mut branches: Vec<Branch> = Vec::new();
        for (case, parts) in cases.into_iter().zip(texts) {
            let body = self.spell(&terms::explain(sources, &[case], &[parts]).unwrap_or_default());
            let number = *numbers.entry(body.clone()).or_insert(branches.len());
            if number == branches.len() {
                branches.push(Branch { cases: Vec::new(), hints: Vec::new(), body });
            }
            branches[number].cases.push(case);
        }
        self.choose(branches, &[])
    }

    /// The instructions for `terms`. If the sources have mixed content anywhere, a text that
    /// happens to have no markup in the examples may have some in other documents, so templates are
    /// applied to it.
    pub fn text_instructions(&mut self, terms: &[Term], cases: &[Case]) -> Vec<Node> {
        let is_heading = self
            .target_path
            .last()
            .is_some_and(|name| matches!(name.as_bytes(), [b'h', b'1'..=b'6']));
        if let [Term::Expression(Expression::Copy(path))] = terms
            && self.may_hold_markup
            && is_heading
            && path.start == Start::Up(0)
            && let [step] = path.steps.as_slice()
            && step.label.0 == NodeKind::Element
            && cases
                .iter()
                .flat_map(|case| path.select(&self.corpus.sources, case.node))
                .all(|at| self.corpus.sources[at].is_leaf && step.index.is_none())
        {
            return vec![xsl("apply-templates").with("select", path.followed_by("node()")).into()];
        }
        let may_hold_markup =
            self.may_hold_markup && cases.iter().all(|case| self.corpus.sources[case.node].is_leaf);
        let mut instructions = self.spell(terms);
        for own_text in
            instructions.iter_mut().filter(|node| may_hold_markup && **node == emit::value_of("."))
        {
            *own_text = xsl("apply-templates").into();
        }
        instructions
    }

    /// The instructions for `terms`. The keys that they need are declared.
    fn spell(&mut self, terms: &[Term]) -> Vec<Node> {
        for term in terms {
            if let Term::Expression(expression) = term
                && let Some(key) = expression.declaration()
            {
                push_new(&mut self.keys, key);
            }
        }
        terms::instructions(terms)
    }
}

/// Cuts a text into values, phrases, and single punctuation marks and spaces.
fn fine_tokens<'a>(parts: &[Part]) -> Vec<Token<'a>> {
    let mut tokens = Vec::new();
    for part in parts {
        let Part::Literal(text) = part else {
            tokens.push(Token::Text(vec![part.clone()]));
            continue;
        };
        let mut rest = text.as_str();
        while let Some(first) = rest.chars().next() {
            let phrase = rest
                .split(|c: char| !c.is_alphanumeric() && c != ' ')
                .next()
                .unwrap_or("")
                .trim_end();
            let length = if first.is_alphanumeric() && !is_blank(phrase) {
                phrase.len()
            } else {
                first.len_utf8()
            };
            tokens.push(Token::Text(vec![Part::Literal(rest[..length].into())]));
            rest = &rest[length..];
        }
    }
    tokens
}
