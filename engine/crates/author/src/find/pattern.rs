//! Regular expressions, and replacements that quote their groups.

use std::ops::Range;

use recto_tree::{NodeId, NodeKind, Result, Tree};
use regex::{Captures, Regex, RegexBuilder};

use super::Rewrite;
use crate::command::Query;
use crate::editor::refusal;
use crate::model::vocabulary::VERBATIM;
use crate::model::{Position, Selection};

pub(super) struct Pattern(Regex);

/// A replacement, cut at its references to groups.
pub(super) struct Template(Vec<TemplatePart>);

enum TemplatePart {
    Character(char),
    Group(usize),
}

/// A passage as an expression sees it. Outside verbatim text, each run of white space is one space,
/// and there is none at either end.
#[derive(Default)]
struct Haystack {
    text: String,
    runs: Vec<Run>,
}

/// A stretch of a haystack that is copied from one node, or a space that stands for a stretch.
struct Run {
    start: usize,
    node: NodeId,
    source: Range<usize>,
}

impl Pattern {
    pub fn new(query: &Query) -> Result<Self> {
        let build = |source: &str| {
            let mut builder = RegexBuilder::new(source);
            builder.case_insensitive(!query.match_case).multi_line(true).build().map_err(|error| {
                // The lines before the last repeat the expression.
                let text = error.to_string();
                let cause = text.lines().last().unwrap_or_default().trim_start_matches("error: ");
                refusal(format!("the regular expression is not valid: {cause}"))
            })
        };
        // Alone first, because the brackets around it could pair with stray ones of its own.
        let regex = build(&query.text)?;
        match query.whole_words {
            true => build(&format!(r"\b{{start-half}}(?:{})\b{{end-half}}", query.text)).map(Self),
            false => Ok(Self(regex)),
        }
    }

    /// Reads `$1`, `\1` and `${name}` as groups, `\n` and `\t` as a new line and a tab, and `$$`
    /// and `\\` as one such mark.
    pub fn template(&self, replacement: &str) -> Result<Template> {
        let mut parts = Vec::new();
        let mut rest = replacement;
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            let braced = rest.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            let (part, length) = match (first, rest.chars().next(), braced) {
                ('$' | '\\', ..) if digits > 0 => (self.group(&rest[..digits])?, digits),
                ('$', _, Some((name, _))) => (self.group(name)?, name.len() + 2),
                ('$', Some('$'), _) | ('\\', Some('\\'), _) => (TemplatePart::Character(first), 1),
                ('\\', Some('n'), _) => (TemplatePart::Character('\n'), 1),
                ('\\', Some('t'), _) => (TemplatePart::Character('\t'), 1),
                _ => (TemplatePart::Character(first), 0),
            };
            parts.push(part);
            rest = &rest[length..];
        }
        Ok(Template(parts))
    }

    /// The matches in a passage. One of no characters could be neither seen nor selected.
    pub fn matches(&self, tree: &Tree, passage: &[NodeId]) -> Vec<Selection> {
        let haystack = Haystack::of(tree, passage);
        let matches = self.0.find_iter(&haystack.text).filter(|found| !found.is_empty());
        matches.map(|found| haystack.selection(found.range())).collect()
    }

    pub fn rewrites(&self, tree: &Tree, passage: &[NodeId], template: &Template) -> Vec<Rewrite> {
        let haystack = Haystack::of(tree, passage);
        let rewrite = |captures: Captures| {
            let found = captures.get(0).filter(|found| !found.is_empty())?;
            let text = template.expand(&captures);
            // What is only quoted back is left alone, with its markup and its line breaks.
            let (head, tail) = shared_ends(found.as_str(), &text);
            Some(Rewrite {
                found: haystack.selection(found.range()),
                changed: haystack.selection(found.start() + head..found.end() - tail),
                text: text[head..text.len() - tail].into(),
            })
        };
        self.0.captures_iter(&haystack.text).filter_map(rewrite).collect()
    }

    fn group(&self, name: &str) -> Result<TemplatePart> {
        let by_name = || self.0.capture_names().position(|known| known == Some(name));
        let index = name.parse().ok().or_else(by_name);
        let index = index.filter(|&index| index < self.0.captures_len());
        let unknown = || refusal(format!("the regular expression has no group {name}"));
        index.map(TemplatePart::Group).ok_or_else(unknown)
    }
}

impl Template {
    fn expand(&self, captures: &Captures) -> String {
        let mut text = String::new();
        for part in &self.0 {
            match *part {
                TemplatePart::Character(character) => text.push(character),
                TemplatePart::Group(index) => {
                    text.extend(captures.get(index).map(|it| it.as_str()))
                }
            }
        }
        text
    }
}

impl Haystack {
    fn of(tree: &Tree, passage: &[NodeId]) -> Self {
        let is_verbatim = |&node: &NodeId| {
            tree.kind(node) == NodeKind::Attribute
                || tree.ancestors(node).any(|outer| VERBATIM.has(tree.name(outer).local()))
        };
        let is_verbatim = passage.first().is_some_and(is_verbatim);
        let mut haystack = Self::default();
        for &node in passage {
            let text = tree.text(node);
            if is_verbatim {
                haystack.push(node, 0..text.len(), text);
                continue;
            }
            let is_alike = |a: &u8, b: &u8| a.is_ascii_whitespace() == b.is_ascii_whitespace();
            let mut start = 0;
            for chunk in text.as_bytes().chunk_by(is_alike) {
                let source = start..start + chunk.len();
                start = source.end;
                if !chunk[0].is_ascii_whitespace() {
                    haystack.push(node, source.clone(), &text[source]);
                } else if !haystack.text.is_empty() && !haystack.text.ends_with(' ') {
                    haystack.push(node, source, " ");
                }
            }
        }
        if !is_verbatim && haystack.text.ends_with(' ') {
            haystack.text.pop();
            haystack.runs.pop();
        }
        haystack
    }

    fn push(&mut self, node: NodeId, source: Range<usize>, text: &str) {
        self.runs.push(Run { start: self.text.len(), node, source });
        self.text.push_str(text);
    }

    /// The source of a range that is not empty.
    fn selection(&self, range: Range<usize>) -> Selection {
        let index_at = |at: usize| self.runs.partition_point(|run| run.start <= at) - 1;
        let first = &self.runs[index_at(range.start)];
        let last_index = index_at(range.end - 1);
        let last = &self.runs[last_index];
        let last_end = self.runs.get(last_index + 1).map_or(self.text.len(), |next| next.start);
        let end = match range.end == last_end {
            true => last.source.end,
            false => last.source.start + range.end - last.start,
        };
        let start = first.source.start + range.start - first.start;
        Selection {
            anchor: Position::Text { node: first.node, offset: start },
            focus: Position::Text { node: last.node, offset: end },
        }
    }
}

/// How many bytes two texts share at their start and at their end. At least one character of `old`
/// is left between, for the new text to take its place and its markup.
fn shared_ends(old: &str, new: &str) -> (usize, usize) {
    fn shared(old: impl Iterator<Item = char>, new: impl Iterator<Item = char>) -> usize {
        old.zip(new).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    }
    let mut all_but_last = old.chars();
    all_but_last.next_back();
    let head = shared(all_but_last, new.chars());
    let mut all_but_first = old[head..].chars();
    all_but_first.next();
    (head, shared(all_but_first.rev(), new[head..].chars().rev()))
}
