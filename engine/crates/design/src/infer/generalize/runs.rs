//! Cuts a sequence into tokens: text, elements and runs. A *run* is a series of items that one
//! `xsl:apply-templates` or `xsl:for-each` could produce.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::examples::corpus::Corpus;
use crate::infer::examples::forest::{Label, NodeIndex};
use crate::infer::outline::{Part, TargetElement, each_sequence, top_name, values};
use recto_tree::is_blank;

#[derive(Clone)]
pub enum Token<'a> {
    /// Literals and values.
    Text(Vec<Part>),
    Element(&'a TargetElement),
    Run(Run<'a>),
}

#[derive(Clone)]
pub struct Run<'a> {
    pub members: Vec<Member<'a>>,
    /// 0 is the default mode.
    pub mode: usize,
}

#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub node: NodeIndex,
    /// What stands between this member and the one before.
    pub gap: &'a [Part],
    pub body: &'a [Part],
}

/// What all the outlines show about which items go together.
pub struct Runs<'a> {
    corpus: &'a Corpus<'a>,
    /// Pairs of labels that the target has in another order than the source. One selection keeps
    /// document order, so it cannot produce both.
    apart: FxHashSet<(Label, Label)>,
    /// Literals that were seen between two items of one name.
    separators: Vec<&'a [Part]>,
    /// The mode of each item's output, by the address of its first part.
    pub modes: FxHashMap<*const Part, usize>,
}

impl<'a> Runs<'a> {
    pub fn new(corpus: &'a Corpus<'a>, outlines: &'a [Vec<Part>]) -> Self {
        const MAX_SEPARATORS: usize = 32;
        let sources = &corpus.sources;
        let mut apart = FxHashSet::default();
        let mut separators = Vec::new();
        let mut visit = |parts: &'a [Part]| {
            let members = members(parts);
            for [(_, a), (_, b)] in members.array_windows() {
                let labels = (sources.label(a.node), sources.label(b.node));
                if labels.0 != labels.1 && b.node < a.node {
                    apart.extend([labels, (labels.1, labels.0)]);
                }
                if labels.0 == labels.1
                    && separators.len() < MAX_SEPARATORS
                    && !separators.contains(&b.gap)
                {
                    separators.push(b.gap);
                }
            }
        };
        outlines.iter().for_each(|outline| each_sequence(outline, &mut visit));
        Self { corpus, apart, separators, modes: FxHashMap::default() }
    }

    pub fn are_apart(&self, a: Label, b: Label) -> bool {
        self.apart.contains(&(a, b))
    }

    pub fn tokens(&self, parts: &'a [Part]) -> Vec<Token<'a>> {
        let mut tokens = Vec::new();
        let mut done = 0;
        for stretch in self.stretches(parts) {
            let is_mixed_content =
                self.is_mixed_content(stretch.iter().map(|(_, member)| member.node));
            let mut start = stretch[0].0;
            let mut end = stretch[stretch.len() - 1].0 + 1;
            if is_mixed_content {
                // The blanks around mixed content come from its own text nodes.
                start -= usize::from(start > done && is_blank_gap(&parts[start - 1..start]));
                end += usize::from(parts.get(end..=end).is_some_and(is_blank_gap));
            }
            push_plain(&mut tokens, &parts[done..start]);
            let member = |(index, &(_, member)): (usize, &(usize, Member<'a>))| Member {
                gap: if index == 0 || is_mixed_content { &[] } else { member.gap },
                ..member
            };
            let members: Vec<Member> = stretch.iter().enumerate().map(member).collect();
            let mode = self.modes.get(&members[0].body.as_ptr()).copied().unwrap_or(0);
            tokens.push(Token::Run(Run { members, mode }));
            done = end;
        }
        push_plain(&mut tokens, &parts[done..]);
        tokens
    }

    /// Whether some of these items are text nodes.
    pub fn is_mixed_content(&self, mut nodes: impl Iterator<Item = NodeIndex>) -> bool {
        nodes.any(|node| !self.corpus.sources.is_element(node))
    }

    /// The items of a sequence, with their indexes, grouped into the runs that they form.
    fn stretches(&self, parts: &'a [Part]) -> Vec<Vec<(usize, Member<'a>)>> {
        let mut stretches: Vec<Vec<(usize, Member)>> = Vec::new();
        let mut seen = FxHashSet::default();
        for (index, member) in members(parts) {
            match stretches.last_mut() {
                Some(last)
                    if !seen.contains(&member.node)
                        && self.continues(last[last.len() - 1].1, member) =>
                {
                    last.push((index, member));
                }
                _ => {
                    seen.clear();
                    stretches.push(vec![(index, member)]);
                }
            }
            seen.insert(member.node);
        }
        // A literal between only some neighbours is a heading, and starts a list of its own.
        let split = |stretch: Vec<(usize, Member<'a>)>| {
            let gaps = stretch[1..].iter().filter(|(_, member)| !member.gap.is_empty()).count();
            let is_in_order = stretch.is_sorted_by_key(|(_, member)| member.node);
            let is_mixed_content =
                self.is_mixed_content(stretch.iter().map(|(_, member)| member.node));
            if is_mixed_content || gaps + 1 == stretch.len() || is_in_order && gaps > 1 {
                return vec![stretch];
            }
            stretch.chunk_by(|_, (_, next)| next.gap.is_empty()).map(<[_]>::to_vec).collect()
        };
        stretches.into_iter().flat_map(split).collect()
    }

    /// Whether `next` can be in the same run as `last`.
    fn continues(&self, last: Member, next: Member) -> bool {
        let Corpus { sources, vocabulary, .. } = self.corpus;
        let a = sources.label(last.node);
        let b = sources.label(next.node);
        let is_in_order = last.node < next.node;
        let are_siblings = sources[last.node].parent == sources[next.node].parent;
        if are_siblings && vocabulary.is_inline(sources, next.node) {
            if next.gap.is_empty() || is_blank_gap(next.gap) {
                return is_in_order;
            }
            if self.is_mixed_content([last.node, next.node].into_iter()) {
                return false;
            }
        }
        // A separator is literal. A copied value between two items belongs to neither.
        if !values(next.gap).is_empty() {
            return false;
        }
        if a == b {
            return is_in_order || top_name(last.body) == top_name(next.body);
        }
        let are_operands = are_siblings
            && vocabulary.is_operand(a.1)
            && vocabulary.is_operand(b.1)
            && !is_heading(next.gap);
        !self.are_apart(a, b)
            && (next.gap.is_empty() || are_operands || self.separators.contains(&next.gap))
    }
}

/// Whether a literal has words, and so is more than an operator or a comma.
fn is_heading(gap: &[Part]) -> bool {
    let mut letters = 0;
    each_sequence(gap, &mut |parts| {
        for part in parts {
            if let Part::Literal(text) = part {
                letters += text.chars().filter(|c| c.is_alphabetic()).count();
            }
        }
    });
    letters > 3
}

/// The items of a sequence with their indexes. The gap of each is all since the item before it.
fn members(parts: &[Part]) -> Vec<(usize, Member<'_>)> {
    let mut members: Vec<(usize, Member)> = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        if let Part::Apply(node, body) = part {
            let start = members.last().map_or(index, |(last, _)| last + 1);
            members.push((index, Member { node: *node, gap: &parts[start..index], body }));
        }
    }
    members
}

fn is_blank_gap(gap: &[Part]) -> bool {
    matches!(gap, [Part::Literal(text)] if is_blank(text))
}

fn push_plain<'a>(tokens: &mut Vec<Token<'a>>, parts: &'a [Part]) {
    for chunk in parts.chunk_by(|a, b| a.is_text() && b.is_text()) {
        tokens.push(
            chunk[0].as_element().map_or_else(|| Token::Text(chunk.to_vec()), Token::Element),
        );
    }
}
