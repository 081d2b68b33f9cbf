//! Learns one sequence of instructions from what several context nodes give at one place.

use rustc_hash::FxHashSet;

use super::align::{self, Column, Granularity};
use super::conditions::Branch;

use super::runs::{Run, Token};
use super::text::terms;
use super::{Case, Generalizer, Row};
use crate::infer::examples::forest::NodeIndex;
use crate::infer::outline::{Part, TargetElement, values};
use crate::infer::push_new;
use crate::infer::xslt::model::{Element, Node, xsl};
use crate::infer::xslt::path::Path;
use crate::infer::xslt::{emit, syntax};
use recto_tree::Name;

/// What a column needs to know of the sequence that it is in.
#[derive(Clone, Copy)]
struct ColumnContext {
    granularity: Granularity,
    /// Whether just one element of the sequence has values, so that it may be a list's only entry.
    has_one_entry: bool,
}

impl<'a> Generalizer<'a> {
    pub(super) fn sequence(&mut self, rows: &[Row<'a>]) -> Vec<Node> {
        let mut rows: Vec<_> =
            rows.iter().map(|&(case, parts)| (case, self.runs.tokens(parts))).collect();
        self.split_text_into_runs(&mut rows);
        self.aligned(rows, Granularity::Coarse)
    }

    /// A sequence in which a copied string must stay a string.
    pub(super) fn plain_sequence(&mut self, rows: &[Row<'a>]) -> Vec<Node> {
        let outer = std::mem::replace(&mut self.may_hold_markup, false);
        let instructions = self.sequence(rows);
        self.may_hold_markup = outer;
        instructions
    }

    pub(super) fn aligned(
        &mut self,
        rows: Vec<(Case, Vec<Token<'a>>)>,
        granularity: Granularity,
    ) -> Vec<Node> {
        let cases: Vec<Case> = rows.iter().map(|(case, _)| *case).collect();
        let columns = align::columns(&self.corpus.sources, &self.runs, rows, granularity);
        let is_entry = |column: &&Column| match column[0].1 {
            Token::Element(target_element) => !values(&target_element.children).is_empty(),
            _ => false,
        };
        let entries = columns.iter().filter(is_entry).count();
        let has_runs = columns.iter().any(|column| matches!(column[0].1, Token::Run(_)));
        let column_context =
            ColumnContext { granularity, has_one_entry: entries == 1 && !has_runs };
        let have_same_rows =
            |a: &Column, b: &Column| a.iter().map(|cell| cell.0).eq(b.iter().map(|cell| cell.0));
        let mut instructions = Vec::new();
        // A block is a stretch of columns that the same rows have. Neighbouring blocks that share
        // no row are the branches of one choice.
        let mut branches: Vec<&[Column]> = Vec::new();
        let mut is_taken = vec![false; cases.len()];
        for block in columns.chunk_by(have_same_rows) {
            if block[0].iter().any(|(row, _)| is_taken[*row]) {
                instructions.extend(self.alternatives(
                    &std::mem::take(&mut branches),
                    &cases,
                    &is_taken,
                    column_context,
                ));
                is_taken.fill(false);
            }
            block[0].iter().for_each(|(row, _)| is_taken[*row] = true);
            branches.push(block);
        }
        instructions.extend(self.alternatives(&branches, &cases, &is_taken, column_context));
        instructions
    }

    /// The instructions for blocks that share no row. `is_taken` says which rows have any of them.
    fn alternatives(
        &mut self,
        blocks: &[&[Column<'a>]],
        cases: &[Case],
        is_taken: &[bool],
        column_context: ColumnContext,
    ) -> Vec<Node> {
        if blocks.len() > 1 && blocks.iter().all(|block| self.is_independent(block, cases)) {
            let alone = |block: &&[Column<'a>]| {
                self.alternatives(&[block], cases, &rows_of(block, cases.len()), column_context)
            };
            return blocks.iter().flat_map(alone).collect();
        }
        let rest: Vec<Case> = cases
            .iter()
            .zip(is_taken)
            .filter(|(_, is_taken)| !**is_taken)
            .map(|(case, _)| *case)
            .collect();
        let columns: Vec<&Column> = blocks.iter().flat_map(|block| block.iter()).collect();
        if columns.len() == blocks.len()
            && let Some(instructions) = self.without_test(&columns, cases, &rest)
        {
            return instructions;
        }
        let mut branches = Vec::new();
        if columns.len() == blocks.len()
            && let Some(branch) = self.named_by_source(&columns, cases)
        {
            branches.push(branch);
        } else {
            for block in blocks {
                let body = block
                    .iter()
                    .flat_map(|column| self.column(column, cases, column_context))
                    .collect();
                let present = block[0].iter().map(|(row, _)| cases[*row]).collect();
                branches.push(Branch { cases: present, hints: self.hints(block, cases), body });
            }
        }
        self.choose(branches, &rest)
    }

    /// Whether a block is there exactly when a node that it reads exists. It then gets a test of
    /// its own, and it is only chance that no row has both it and its neighbour.
    fn is_independent(&self, block: &[Column], cases: &[Case]) -> bool {
        let is_present = rows_of(block, cases.len());
        let exists =
            |hint: &Path, case: &Case| hint.first(&self.corpus.sources, case.node).is_some();
        let tells = |hint: &Path| {
            cases
                .iter()
                .zip(&is_present)
                .all(|(case, &is_present)| exists(hint, case) == is_present)
        };
        self.hints(block, cases).iter().any(tells)
    }

    /// The instructions for a column that the cases `rest` lack, if those give nothing for them
    /// anyway. A missing value gives no text, and a loop over no nodes gives nothing.
    fn without_test(
        &mut self,
        columns: &[&Column<'a>],
        cases: &[Case],
        rest: &[Case],
    ) -> Option<Vec<Node>> {
        let [column] = columns else { return None };
        match column[0].1 {
            _ if rest.is_empty() => None,
            Token::Run(_) => self.certain_loop(&runs(column, cases), rest),
            Token::Text(_) => {
                let (mut all, mut texts) = texts(column, cases);
                all.extend(rest);
                texts.resize(all.len(), &[]);
                let terms = terms::explain(&self.corpus.sources, &all, &texts)?;
                Some(self.text_instructions(&terms, &all))
            }
            Token::Element(_) => self.lone_record(&elements(column, cases), rest, false),
        }
    }

    fn column(
        &mut self,
        column: &Column<'a>,
        cases: &[Case],
        column_context: ColumnContext,
    ) -> Vec<Node> {
        match column[0].1 {
            Token::Run(_) => self.any_loop(&runs(column, cases)),
            Token::Text(_) => self.text(column, cases, column_context.granularity),
            Token::Element(target_element) => {
                let rows = elements(column, cases);
                self.lone_record(&rows, &[], column_context.has_one_entry).unwrap_or_else(|| {
                    vec![self.element(emit::element(target_element), &rows).into()]
                })
            }
        }
    }

    /// Fills `element` with the attributes and content that are learned from `rows`.
    pub(super) fn element(
        &mut self,
        mut element: Element,
        rows: &[(Case, &'a TargetElement)],
    ) -> Element {
        self.target_path.push(rows[0].1.name.to_string());
        let mut names: Vec<Name> = Vec::new();
        rows.iter()
            .flat_map(|(_, target_element)| &target_element.attributes)
            .for_each(|(name, _)| push_new(&mut names, *name));
        for name in names {
            let mut present = Vec::new();
            let mut absent = Vec::new();
            for (case, target_element) in rows {
                match target_element.attributes.iter().find(|attribute| attribute.0 == name) {
                    Some((_, value)) => present.push((*case, value.as_slice())),
                    None => absent.push(*case),
                }
            }
            self.target_path.push(format!("@{name}"));
            let content = self.plain_sequence(&present);
            self.target_path.pop();
            if absent.is_empty() && !element.is("element") {
                emit::add_attribute(&mut element, name, content);
                continue;
            }
            let hints = self.paths_to(present[0].0, &values(present[0].1));
            let cases = present.iter().map(|(case, _)| *case).collect();
            let branch = Branch { cases, hints, body: vec![emit::attribute(name, content).into()] };
            element.children.extend(self.choose(vec![branch], &absent));
        }
        let content: Vec<Row> = rows
            .iter()
            .map(|(case, target_element)| (*case, target_element.children.as_slice()))
            .collect();
        let is_text_only = element.is("comment") || element.is("processing-instruction");
        element.children.extend(if is_text_only {
            self.plain_sequence(&content)
        } else {
            self.sequence(&content)
        });
        self.target_path.pop();
        element
    }

    /// One `xsl:element` for several columns, if the source says what each element is called.
    fn named_by_source(&mut self, columns: &[&Column<'a>], cases: &[Case]) -> Option<Branch> {
        if columns.len() < 2
            || !columns.iter().all(|column| matches!(column[0].1, Token::Element(_)))
        {
            return None;
        }
        let rows: Vec<(Case, &TargetElement)> =
            columns.iter().flat_map(|column| elements(column, cases)).collect();
        let cases: Vec<Case> = rows.iter().map(|(case, _)| *case).collect();
        let names: Vec<String> =
            rows.iter().map(|(_, target_element)| target_element.name.to_string()).collect();
        let terms = terms::explain_names(&self.corpus.sources, &cases, &names)?;
        let name = syntax::value_template(&terms::instructions(&terms))?;
        let element = Element { scope: Some(rows[0].1.scope), ..xsl("element").with("name", name) };
        let hints = self.paths_to(cases[0], &values(&rows[0].1.children));
        Some(Branch { cases, hints, body: vec![self.element(element, &rows).into()] })
    }

    /// The paths that a block reads in its first row. Their existence is the first test to try for
    /// it. Operands of several names are left out, since the block does not depend on any one of
    /// them.
    fn hints(&self, block: &[Column], cases: &[Case]) -> Vec<Path> {
        let sources = &self.corpus.sources;
        let read = |token: &Token| {
            let mut found = Vec::new();
            match token {
                Token::Text(parts) => own_nodes(parts, &mut found),
                Token::Run(run) => {
                    found.extend(run.members.iter().map(|member| (member.node, true)))
                }
                Token::Element(target_element) => {
                    target_element.sequences().for_each(|parts| own_nodes(parts, &mut found))
                }
            }
            found
        };
        let all = block.iter().flatten().flat_map(|(_, token)| read(token));
        let names: FxHashSet<Name> =
            all.filter(|(_, is_item)| *is_item).map(|(node, _)| sources[node].name).collect();
        let is_telling = |&(node, is_item): &(NodeIndex, bool)| {
            !is_item || names.len() == 1 || !self.corpus.vocabulary.is_operand(sources[node].name)
        };
        let first = block.iter().flat_map(|column| read(&column[0].1)).filter(is_telling);
        self.paths_to(cases[block[0][0].0], &first.map(|(node, _)| node).collect::<Vec<_>>())
    }

    /// The paths to the first few of `nodes`, and to the elements on the way.
    fn paths_to(&self, case: Case, nodes: &[NodeIndex]) -> Vec<Path> {
        let mut paths = Vec::new();
        for &node in nodes.iter().take(6) {
            let path = Path::general(&self.corpus.sources, case.node, node);
            for length in 1..=path.steps.len() {
                push_new(
                    &mut paths,
                    Path { start: path.start, steps: path.steps[..length].to_vec() },
                );
            }
        }
        paths
    }
}

/// For each row, whether it has the block.
fn rows_of(block: &[Column], rows: usize) -> Vec<bool> {
    let mut has_block = vec![false; rows];
    block[0].iter().for_each(|(row, _)| has_block[*row] = true);
    has_block
}

/// The nodes that `parts` read, short of what other templates do, each with whether it is an item.
fn own_nodes(parts: &[Part], found: &mut Vec<(NodeIndex, bool)>) {
    for part in parts {
        match part {
            Part::Value(value) => found.push((value.node, false)),
            Part::Apply(node, _) => found.push((*node, true)),
            _ => part.sequences().into_iter().for_each(|inner| own_nodes(inner, found)),
        }
    }
}

fn runs<'c, 'a>(column: &'c Column<'a>, cases: &[Case]) -> Vec<(Case, &'c Run<'a>)> {
    let run = |(row, token): &'c (usize, Token<'a>)| {
        if let Token::Run(run) = token { Some((cases[*row], run)) } else { None }
    };
    column.iter().filter_map(run).collect()
}

fn elements<'a>(column: &Column<'a>, cases: &[Case]) -> Vec<(Case, &'a TargetElement)> {
    let target_element = |(row, token): &(usize, Token<'a>)| {
        if let Token::Element(target_element) = token {
            Some((cases[*row], *target_element))
        } else {
            None
        }
    };
    column.iter().filter_map(target_element).collect()
}

pub fn texts<'c>(column: &'c Column, cases: &[Case]) -> (Vec<Case>, Vec<&'c [Part]>) {
    let text = |(row, token): &'c (usize, Token)| {
        if let Token::Text(parts) = token { Some((cases[*row], &**parts)) } else { None }
    };
    column.iter().filter_map(text).unzip()
}
