//! Turns a column of runs into one `xsl:apply-templates` or `xsl:for-each`.

pub mod related;
pub mod selection;
pub mod single_record;
pub mod sort_key;

use self::selection::{Selection, Wanted};
use super::runs::{Member, Run, Token};
use super::{Case, ContextPosition, Generalizer, Row};
use crate::infer::examples::forest::NodeIndex;
use crate::infer::outline::Part;
use crate::infer::push_new;
use crate::infer::xslt::emit;
use crate::infer::xslt::model::{Element, Node, xsl};
use crate::infer::xslt::path::Path;

impl<'a> Generalizer<'a> {
    /// The loop for `runs` that also gives nothing for `others`, or `None` if its selection would
    /// be a guess.
    pub fn certain_loop(
        &mut self,
        runs: &[(Case, &Run<'a>)],
        others: &[Case],
    ) -> Option<Vec<Node>> {
        let wanted = wanted(runs, others);
        let selection =
            self.selection(&wanted, runs[0].1.mode).filter(|found| found.guess.is_none())?;
        let needs_filter = self
            .selection(&wanted[..runs.len()], runs[0].1.mode)
            .is_some_and(|own| own.is_filtered);
        (needs_filter || !selection.is_filtered || self.is_told_by_item(&wanted, runs.len()))
            .then(|| self.instruction(runs, selection))
    }

    /// A loop for `runs` in any case. If no selection gives their order, each item is named by its
    /// path.
    pub fn any_loop(&mut self, runs: &[(Case, &Run<'a>)]) -> Vec<Node> {
        let mode = runs[0].1.mode;
        if let Some(selection) = self.selection(&wanted(runs, &[]), mode) {
            if let Some(node) = selection.guess {
                self.note_unexplained(
                    node,
                    format!(
                        "why {} is left out of {}",
                        self.corpus.describe(node),
                        self.target_place()
                    ),
                );
            }
            return self.instruction(runs, selection);
        }
        let first = runs[0].1.members[0].node;
        self.note_unexplained(
            first,
            format!(
                "the order of {} and its like in {}",
                self.corpus.describe(first),
                self.target_place()
            ),
        );
        let mut branches = Vec::new();
        for (case, run) in runs {
            let mut body = Vec::new();
            for member in &run.members {
                body.extend(self.sequence(&[(*case, member.gap)]));
                self.need(mode, self.corpus.sources[member.node].name);
                let path =
                    Path::candidates(&self.corpus.sources, case.node, member.node).swap_remove(0);
                body.push(self.apply_templates(Some(path.to_string()), mode).into());
            }
            branches.push(super::conditions::Branch {
                cases: vec![*case],
                hints: Vec::new(),
                body,
            });
        }
        self.choose(branches, &[])
    }

    /// Where some rows have mixed content, turns the plain text of the others into a run of one
    /// text node, so that both go into one column.
    pub fn split_text_into_runs(&self, rows: &mut [(Case, Vec<Token<'a>>)]) {
        let sources = &self.corpus.sources;
        let mut running: Vec<(Path, usize)> = Vec::new();
        for (case, tokens) in rows.iter() {
            for token in tokens {
                if let Token::Run(Run { members, mode }) = token
                    && self.corpus.vocabulary.is_inline(sources, members[0].node)
                {
                    let parent = Path::general(sources, case.node, members[0].node).parent();
                    push_new(&mut running, (parent, *mode));
                }
            }
        }
        for (case, tokens) in rows.iter_mut().filter(|_| !running.is_empty()) {
            let as_run = |part: &Part| {
                let Part::Value(value) = part else { return None };
                let path = Path::general(sources, case.node, value.node);
                let &(_, mode) = running.iter().find(|(parent, _)| *parent == path)?;
                let children =
                    sources[value.node].children.iter().filter(|&&at| !sources.is_blank_text(at));
                Some(Token::Run(Run {
                    members: children.map(|&node| Member { node, gap: &[], body: &[] }).collect(),
                    mode,
                }))
            };
            let split_into_runs = |token| match token {
                Token::Text(parts) => {
                    let chunks = parts.chunk_by(|a, b| as_run(a).is_none() && as_run(b).is_none());
                    chunks
                        .map(|chunk| {
                            as_run(&chunk[0]).unwrap_or_else(|| Token::Text(chunk.to_vec()))
                        })
                        .collect()
                }
                other => vec![other],
            };
            *tokens = std::mem::take(tokens).into_iter().flat_map(split_into_runs).collect();
        }
    }

    pub fn apply_templates(&self, select: Option<String>, mode: usize) -> Element {
        let mut apply = xsl("apply-templates");
        if let Some(select) = select {
            apply.set("select", select);
        }
        if mode > 0 {
            apply.set("mode", &self.instances.modes[mode]);
        }
        apply
    }

    /// Whether the items themselves must explain why some cases have none, since no test on the
    /// cases does. The first `present` of `wanted` have items.
    fn is_told_by_item(&self, wanted: &[Wanted], present: usize) -> bool {
        let case = |(node, _): &Wanted| Case { node: *node, place: None };
        let yes: Vec<Case> = wanted[..present].iter().map(case).collect();
        let no: Vec<Case> = wanted[present..].iter().map(case).collect();
        self.learner()
            .separate(&yes, &no, &[])
            .is_none_or(|condition| condition.cost >= super::conditions::learner::GUESS)
    }

    /// The `xsl:apply-templates`, `xsl:for-each` or `xsl:value-of` for a selection.
    fn instruction(&mut self, runs: &[(Case, &Run<'a>)], selection: Selection) -> Vec<Node> {
        let sources = &self.corpus.sources;
        let mode = runs[0].1.mode;
        let mut members: Vec<(Case, Member<'a>)> = Vec::new();
        for (_, run) in runs {
            let case = |index: usize, node: NodeIndex| Case {
                node,
                place: Some(ContextPosition { position: index + 1, size: run.members.len() }),
            };
            members.extend(
                run.members
                    .iter()
                    .enumerate()
                    .map(|(index, &member)| (case(index, member.node), member)),
            );
        }
        let name = sources[members[0].1.node].name;
        let is_mixed_content =
            self.runs.is_mixed_content(members.iter().map(|(case, _)| case.node));
        let has_one_name =
            !is_mixed_content && members.iter().all(|(case, _)| sources[case.node].name == name);
        let has_gaps = members.iter().any(|(_, member)| !member.gap.is_empty());
        let is_text = members.iter().all(|(_, member)| member.body.iter().all(Part::is_text));
        let is_only_use =
            self.instances.uses.get(&(mode, name)).is_some_and(|uses| uses.len() == members.len());
        // Items that give only text, or need separators and occur nowhere else, read best as a
        // loop's body.
        let is_written_out = has_one_name
            && selection.interchangeable.is_empty()
            && (is_text || has_gaps && is_only_use);

        let rows = |part: fn(&Member<'a>) -> &'a [Part]| -> Vec<Row<'a>> {
            members.iter().map(|(case, member)| (*case, part(member))).collect()
        };
        let mut body =
            if has_gaps { self.separator(&rows(|member| member.gap)) } else { Vec::new() };
        let sort = selection.sort.map(Node::from);
        self.penalty += selection.penalty;
        selection.key.into_iter().for_each(|key| push_new(&mut self.keys, key));
        if is_written_out {
            body.extend(self.plain_sequence(&rows(|member| member.body)));
        } else {
            let names = members
                .iter()
                .map(|(case, _)| sources[case.node].name)
                .chain(selection.interchangeable);
            names.for_each(|name| self.need(mode, name));
            selection
                .silenced
                .into_iter()
                .for_each(|name| push_new(&mut self.silenced, (mode, name)));
            if !has_gaps {
                return vec![
                    self.apply_templates(selection.select, mode).with_children(sort).into(),
                ];
            }
            body.push(self.apply_templates(Some(".".into()), mode).into());
        }
        let select = selection.select.unwrap_or_else(|| "node()".into());
        let is_single = members.len() == runs.len()
            && (selection.is_filtered
                || !members.iter().any(|(case, _)| sources.repeats(case.node)));
        if is_single && body == [emit::value_of(".")] {
            return vec![emit::value_of(select)];
        }
        vec![xsl("for-each").with("select", select).with_children(sort).with_children(body).into()]
    }

    /// What goes before each item but the first.
    fn separator(&mut self, gaps: &[Row<'a>]) -> Vec<Node> {
        let later: Vec<Row> = gaps
            .iter()
            .copied()
            .filter(|(case, _)| case.place.is_some_and(|place| place.position > 1))
            .collect();
        vec![
            xsl("if")
                .with("test", "position() > 1")
                .with_children(self.plain_sequence(&later))
                .into(),
        ]
    }
}

fn wanted(runs: &[(Case, &Run)], others: &[Case]) -> Vec<Wanted> {
    let items = |(case, run): &(Case, &Run)| {
        (case.node, run.members.iter().map(|member| member.node).collect())
    };
    runs.iter().map(items).chain(others.iter().map(|case| (case.node, Vec::new()))).collect()
}
