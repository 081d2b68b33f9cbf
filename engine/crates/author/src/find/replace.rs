//! Replacing matches, other than those that are not this document's own to change.

use std::fmt;
use std::ops::Range;

use recto_schema::Schema;
use recto_tree::{NodeId, Result};
use recto_xml::Document;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::command::Query;
use crate::editor::{Editor, refusal};
use crate::markup::clean;
use crate::model::{Selection, StablePoint, StableSpan, Structure, file_name};
use crate::reading::OUT_OF_FLOW;

/// How many names a report lists before it only counts the rest.
const NAMES_LISTED: usize = 4;

/// What takes the place of a match, and where it may do so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Replacement {
    pub text: String,
    /// Whether to change text that an entity reference supplies. The reference to an internal
    /// entity is then spelled out, and the file of an external one is edited.
    pub in_entities: bool,
    /// Whether to change files that are included with `parse="text"`.
    pub in_text_files: bool,
}

/// What replacing some matches does, and what it leaves alone. It prints as sentences for the
/// author.
///
/// A match in a file that is included more than once counts once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReplaceReport {
    /// The matches that are replaced, with the names of the files other than the main one.
    pub replaced: Tally,
    /// The matches that are skipped in entity references, with those references.
    pub in_entities: Tally,
    /// The matches that are skipped in text files, with the names of those files.
    pub in_text_files: Tally,
    /// The matches that are skipped because they start in one file and end in another.
    pub across_files: usize,
}

/// A number of matches, and what they are in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub count: usize,
    /// In the order of their first matches.
    pub names: Vec<String>,
}

/// The text of one match: a range for each text node that it runs through.
type Parts = Vec<(NodeId, Range<usize>)>;

impl From<String> for Replacement {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

impl Replacement {
    /// What replacing `matches` would do.
    pub fn report(&self, document: &Document, matches: &[Selection]) -> ReplaceReport {
        let tree = document.tree();
        let schema = Schema::builtin_for(tree);
        let spans = matches.iter().map(|&found| StableSpan::of(tree, found));
        self.plan(document, Structure::new(tree, &schema), spans).1
    }

    /// The matches to replace, and the report.
    fn plan(
        &self,
        document: &Document,
        structure: Structure,
        matches: impl Iterator<Item = StableSpan>,
    ) -> (Vec<Parts>, ReplaceReport) {
        let mut origins_by_node = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut files_named = FxHashSet::default();
        let mut entities_named = FxHashSet::default();
        let mut chosen = Vec::new();
        let mut report = ReplaceReport::default();
        for parts in matches.map(|span| structure.running_text(span)) {
            let mut origins = Vec::new();
            for (node, range) in &parts {
                let all =
                    origins_by_node.entry(*node).or_insert_with(|| document.text_origins(*node));
                let first = all.partition_point(|origin| origin.range.end <= range.start);
                let touched =
                    all[first..].iter().take_while(|origin| origin.range.start < range.end);
                origins.extend(touched.cloned());
            }
            let Some(first) = origins.first() else { continue };
            let is_new = seen.insert((first.key, parts[0].1.start - first.range.start));
            let entity = origins.iter().find_map(|origin| origin.entity);
            let text_file = origins.iter().find(|origin| origin.is_plain_text);
            let count = usize::from(is_new);
            if let Some(name) = entity.filter(|_| !self.in_entities) {
                report.in_entities.count += count;
                report
                    .in_entities
                    .names
                    .extend(entities_named.insert(name).then(|| format!("&{name};")));
            } else if let Some(origin) = text_file.filter(|_| !self.in_text_files) {
                let is_unnamed = files_named.insert((origin.file, false));
                report.in_text_files.count += count;
                report.in_text_files.names.extend(is_unnamed.then(|| file_name(origin.file)));
            } else if origins.iter().any(|origin| origin.file != first.file) {
                report.across_files += count;
            } else {
                let is_unnamed =
                    first.file != document.url() && files_named.insert((first.file, true));
                report.replaced.count += count;
                report.replaced.names.extend(is_unnamed.then(|| file_name(first.file)));
                chosen.push(parts);
            }
        }
        (chosen, report)
    }
}

impl ReplaceReport {
    /// How many matches are left as they are.
    pub fn skipped(&self) -> usize {
        self.in_entities.count + self.in_text_files.count + self.across_files
    }
}

impl fmt::Display for ReplaceReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.replaced.count {
            0 => write!(out, "Replaced nothing.")?,
            1 => write!(out, "Replaced 1 match.")?,
            count => write!(out, "Replaced {count} matches.")?,
        }
        let mut skipped = Vec::new();
        let kinds = [
            (&self.in_entities, ["entity", "entities"]),
            (&self.in_text_files, ["text file", "text files"]),
        ];
        for (Tally { count, names }, nouns) in kinds.into_iter().filter(|kind| kind.0.count > 0) {
            let noun = nouns[usize::from(names.len() > 1)];
            skipped.push(format!("{count} in the {noun} {}", listed(names)));
        }
        if self.across_files > 0 {
            skipped.push(format!("{} across the edge of a file", self.across_files));
        }
        if !skipped.is_empty() {
            write!(out, " Skipped {}.", skipped.join(", and "))?;
        }
        match self.replaced.names.len() {
            0 => Ok(()),
            1 => write!(out, " Changed the included file {}.", self.replaced.names[0]),
            _ => write!(out, " Changed the included files {}.", listed(&self.replaced.names)),
        }
    }
}

impl Editor<'_> {
    /// Replaces every match, and gives the place after the first new text.
    pub fn replace_all(&mut self, query: &Query, replacement: &Replacement) -> Result<StablePoint> {
        let tree = self.tree();
        let matches: Vec<StableSpan> = crate::find::find(tree, query)
            .into_iter()
            .map(|found| StableSpan::of(tree, found))
            .collect();
        if matches.is_empty() {
            return Err(refusal(format!("\"{}\" was not found", query.text)));
        }
        self.replace(&matches, replacement)
    }

    /// Replaces matches that are in document order, and gives the place after the first new text.
    pub fn replace(
        &mut self,
        matches: &[StableSpan],
        replacement: &Replacement,
    ) -> Result<StablePoint> {
        let tree = self.tree();
        let text = clean(&replacement.text);
        let (chosen, report) =
            replacement.plan(self.document(), self.structure(), matches.iter().copied());
        let Some((node, range)) = chosen.first().map(|parts| &parts[0]) else {
            return Err(refusal(report.to_string()));
        };
        let end = StablePoint::before(tree, *node).at(range.start + text.len());
        let mut splices = Vec::new();
        for parts in chosen {
            // The new text takes the markup of the start of the match.
            let texts = std::iter::once(text.as_str()).chain(std::iter::repeat(""));
            splices.extend(
                parts.into_iter().zip(texts).map(|((node, range), text)| (node, range, text)),
            );
        }
        splices.retain(|(node, range, text)| tree.text(*node)[range.clone()] != **text);
        let parents = splices.iter().map(|(node, ..)| self.structure().parent(*node)).collect();
        self.splice_all(splices)?;
        self.remove_emptied(parents, end)
    }

    /// Removes the inlines that have nothing left in them, and gives the place where `caret` is
    /// then.
    fn remove_emptied(
        &mut self,
        mut inlines: Vec<NodeId>,
        mut caret: StablePoint,
    ) -> Result<StablePoint> {
        loop {
            inlines.sort_unstable();
            inlines.dedup();
            inlines.retain(|&inline| self.is_emptied(inline));
            if inlines.is_empty() {
                return Ok(caret);
            }
            let tree = self.tree();
            // The caret is at the first match, so nothing before it goes.
            if inlines.contains(&caret.parent) {
                caret = StablePoint::before(tree, caret.parent);
            }
            let parents = inlines.iter().map(|&inline| self.structure().parent(inline)).collect();
            let spans: Vec<_> = inlines.iter().map(|&e| StableSpan::around(tree, e)).collect();
            self.erase_all(&spans)?;
            inlines = parents;
        }
    }

    /// One with an ID may be referred to, and one at the top of a file is all that the file gives.
    fn is_emptied(&self, element: NodeId) -> bool {
        let structure = self.structure();
        let parent = structure.parent(element);
        structure.tree.contains(element)
            && structure.tree.first_child(element).is_none()
            && structure.is_inline(element)
            && structure.holds_text(parent)
            && structure.id_attribute(element).is_none()
            && self.document().file_of(element) == self.document().file_of(parent)
    }
}

impl Structure<'_> {
    /// The text of a match, less that of the footnotes and index terms that it passes.
    fn running_text(self, span: StableSpan) -> Parts {
        let is_apart = |element: NodeId| {
            !self.tree.is_within(span.start.parent, element) && self.is(element, OUT_OF_FLOW)
        };
        let texts = span.texts(self.tree);
        texts.filter(|(node, _)| !self.tree.ancestors(*node).any(is_apart)).collect()
    }
}

/// "a", "a and b", "a, b and c", or "a, b, c, d and 2 more".
fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if names.len() <= NAMES_LISTED + 1 => {
            format!("{} and {last}", first.join(", "))
        }
        _ => {
            format!("{} and {} more", names[..NAMES_LISTED].join(", "), names.len() - NAMES_LISTED)
        }
    }
}
