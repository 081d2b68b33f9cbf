//! Replacing matches, other than those that are not this document's own to change.

use std::fmt;
use std::ops::Range;

use recto_schema::Schema;
use recto_tree::{NodeId, Result};
use recto_xml::{Document, Url};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Rewrite, Search, attribute_of};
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

/// Where a match is written, as far as that decides whether it is replaced.
struct Site<'a> {
    file: &'a Url,
    /// The entity whose reference supplies some of it.
    entity: Option<String>,
    text_file: Option<&'a Url>,
    is_across_files: bool,
    /// False for the second use of a file that is included twice.
    is_new: bool,
}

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
        self.plan(document, Structure::new(tree, &schema), matches.iter().copied()).1
    }

    /// The matches to replace, each by its index and with its text, and the report.
    fn plan(
        &self,
        document: &Document,
        structure: Structure,
        matches: impl Iterator<Item = Selection>,
    ) -> (Vec<(usize, Parts)>, ReplaceReport) {
        let tree = structure.tree;
        let mut origins_by_node = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut attributes_seen = FxHashSet::default();
        let mut files_named = FxHashSet::default();
        let mut entities_named = FxHashSet::default();
        let mut chosen = Vec::new();
        let mut report = ReplaceReport::default();
        for (index, found) in matches.enumerate() {
            let mut parts = Parts::new();
            let site = if let Some(attribute) = attribute_of(tree, found) {
                let place = document.location(attribute).map(|place| place.to_string());
                Site::of_attribute(document, attribute, attributes_seen.insert(place))
            } else {
                parts = structure.running_text(StableSpan::of(tree, found));
                let mut origins = Vec::new();
                for (node, range) in &parts {
                    let all = origins_by_node
                        .entry(*node)
                        .or_insert_with(|| document.text_origins(*node));
                    let first = all.partition_point(|origin| origin.range.end <= range.start);
                    let touched =
                        all[first..].iter().take_while(|origin| origin.range.start < range.end);
                    origins.extend(touched.cloned());
                }
                let Some(first) = origins.first() else { continue };
                Site {
                    file: first.file,
                    entity: origins.iter().find_map(|origin| origin.entity).map(String::from),
                    text_file: origins.iter().find(|it| it.is_plain_text).map(|it| it.file),
                    is_across_files: origins.iter().any(|origin| origin.file != first.file),
                    is_new: seen.insert((first.key, parts[0].1.start - first.range.start)),
                }
            };
            let count = usize::from(site.is_new);
            if let Some(name) = site.entity.filter(|_| !self.in_entities) {
                let reference = format!("&{name};");
                report.in_entities.count += count;
                report.in_entities.names.extend(entities_named.insert(name).then_some(reference));
            } else if let Some(file) = site.text_file.filter(|_| !self.in_text_files) {
                let is_unnamed = files_named.insert((file, false));
                report.in_text_files.count += count;
                report.in_text_files.names.extend(is_unnamed.then(|| file_name(file)));
            } else if site.is_across_files {
                report.across_files += count;
            } else {
                let is_unnamed =
                    site.file != document.url() && files_named.insert((site.file, true));
                report.replaced.count += count;
                report.replaced.names.extend(is_unnamed.then(|| file_name(site.file)));
                chosen.push((index, parts));
            }
        }
        (chosen, report)
    }
}

impl<'a> Site<'a> {
    /// A new value would spell out any reference in the old one, wherever the match is.
    fn of_attribute(document: &'a Document, attribute: NodeId, is_new: bool) -> Self {
        let written = document.source_of(attribute);
        let mut names = written.split('&').skip(1).filter_map(|rest| rest.split(';').next());
        let is_character = |name: &str| {
            name.starts_with('#') || ["amp", "lt", "gt", "quot", "apos"].contains(&name)
        };
        let in_value = names.find(|name| !is_character(name)).map(String::from);
        Self {
            file: document.file_of(attribute),
            entity: document.reference_at(attribute, 0).map(|it| it.name).or(in_value),
            text_file: None,
            is_across_files: false,
            is_new,
        }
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
    /// Replaces every match, and gives the place after the first new text, if there is any.
    pub fn replace_all(
        &mut self,
        query: &Query,
        replacement: &Replacement,
    ) -> Result<Option<StablePoint>> {
        let rewrites = Search::new(query)?.rewrites(self.document(), &replacement.text)?;
        if rewrites.is_empty() {
            return Err(refusal(format!("\"{}\" was not found", query.text)));
        }
        self.rewrite(rewrites, replacement)
    }

    /// Replaces the selection, and gives the place after the new text.
    pub fn replace(&mut self, span: StableSpan, replacement: &Replacement) -> Result<StablePoint> {
        let found = span.selection(self.tree());
        let rewrite = Rewrite { found, changed: found, text: replacement.text.clone() };
        Ok(self.rewrite(vec![rewrite], replacement)?.unwrap_or(span.end))
    }

    fn rewrite(
        &mut self,
        mut rewrites: Vec<Rewrite>,
        reach: &Replacement,
    ) -> Result<Option<StablePoint>> {
        let tree = self.tree();
        rewrites.iter_mut().for_each(|rewrite| rewrite.text = clean(&rewrite.text));
        let changed = rewrites.iter().map(|rewrite| rewrite.changed);
        let (chosen, report) = reach.plan(self.document(), self.structure(), changed);
        if chosen.is_empty() {
            return Err(refusal(report.to_string()));
        }
        let mut end = None;
        let mut splices = Vec::new();
        let mut values = Vec::new();
        for (index, parts) in chosen {
            let Rewrite { changed, text, .. } = &rewrites[index];
            if let Some(attribute) = attribute_of(tree, *changed) {
                let name = tree.name(attribute).qualified().to_owned();
                values.push((self.structure().parent(attribute), name, text));
                continue;
            }
            let (node, range) = &parts[0];
            end.get_or_insert_with(|| {
                StablePoint::before(tree, *node).at(range.start + text.len())
            });
            // The new text takes the markup of the start of the match.
            let texts = std::iter::once(text.as_str()).chain(std::iter::repeat(""));
            splices.extend(
                parts.into_iter().zip(texts).map(|((node, range), text)| (node, range, text)),
            );
        }
        splices.retain(|(node, range, text)| tree.text(*node)[range.clone()] != **text);
        let parents = splices.iter().map(|(node, ..)| self.structure().parent(*node)).collect();
        self.splice_all(splices)?;
        // Like a value that is typed into the Attributes pane, a new one need not be valid.
        for (element, name, value) in values {
            self.without_validation(|editor| editor.set_attribute(element, &name, Some(value)))?;
        }
        end.map(|end| self.remove_emptied(parents, end)).transpose()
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
