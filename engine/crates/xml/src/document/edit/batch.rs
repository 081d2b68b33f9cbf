//! Many edits at once. A single edit costs as much as the text node that it changes, so a batch
//! changes the pieces first and brings the tree up to date once.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::content::check_characters;
use crate::document::{Document, Point, refusal};
use crate::read::expand::{Instance, Link};
use crate::read::syntax::{PieceId, Span};
use recto_tree::{NodeId, NodeKind, Result};

/// New text for some bytes of a text node.
struct Splice<'a> {
    node: NodeId,
    range: Range<usize>,
    text: &'a str,
}

/// Where a part of a text node is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextOrigin<'a> {
    /// The bytes of the node's text.
    pub range: Range<usize>,
    /// The file that has the text, or the reference that supplies it.
    pub file: &'a Url,
    /// The entity whose reference supplies the text. An external entity counts only for the text
    /// that it puts straight into another file's element.
    pub entity: Option<&'a str>,
    /// Whether the file is included with `parse="text"`.
    pub is_plain_text: bool,
    /// The same for the parts that show the same bytes, because their file is used more than once.
    /// It holds until the next edit.
    pub key: (usize, usize),
}

/// What the splices do to one piece, in bytes of its value.
struct PieceSplices<'a> {
    instance: Instance,
    parts: Vec<(Range<usize>, &'a str)>,
}

impl Document {
    /// Where each part of a text node is written, in order.
    pub fn text_origins(&self, node: NodeId) -> Vec<TextOrigin<'_>> {
        if !self.tree().contains(node) || self.tree().kind(node) != NodeKind::Text {
            return Vec::new();
        }
        let parent = self.view.origin(self.tree().parent(node).unwrap_or(NodeId::ROOT));
        let mut end = 0;
        let origin = |(instance, width): (Instance, usize)| {
            let written = self.store.written(instance);
            let usage = self.store[instance.usage];
            let reference = match usage.link {
                _ if written != instance => Some(written),
                Link::External if instance.usage != parent.usage => usage.via,
                _ => None,
            };
            end += width;
            TextOrigin {
                range: end - width..end,
                file: self.store.url(instance),
                entity: reference.map(|instance| self.store.syntax.entity_name(instance.piece)),
                is_plain_text: usage.link == Link::Text,
                key: (written.piece.index(), instance.piece.index()),
            }
        };
        self.locator().instance_widths(node).map(origin).collect()
    }

    /// Makes splices whose ranges all refer to the text as it is now, and do not overlap. A splice
    /// that is given for each use of a file is made once. A reference that one touches is spelled out.
    pub fn splice_all<'a>(
        &mut self,
        splices: impl IntoIterator<Item = (NodeId, Range<usize>, &'a str)>,
    ) -> Result<()> {
        let mut splices: Vec<Splice> =
            splices.into_iter().map(|(node, range, text)| Splice { node, range, text }).collect();
        for splice in &splices {
            self.require(splice.node)?;
            check_characters(splice.text)?;
            if self.tree().kind(splice.node) != NodeKind::Text
                || self.tree().text(splice.node).get(splice.range.clone()).is_none()
            {
                return Err(refusal("that range is not in the text"));
            }
        }
        let tree = self.tree();
        splices.retain(|splice| tree.text(splice.node)[splice.range.clone()] != *splice.text);
        splices.sort_by_key(|splice| (tree.order(splice.node), splice.range.start));
        self.transaction(|document| {
            let mut parts = document.parts_of(&splices)?;
            while document.spell_out_all(parts.iter().map(|piece| piece.instance))? {
                parts = document.parts_of(&splices)?;
            }
            merge_uses(parts)?.into_iter().try_for_each(|piece| document.splice_piece(piece))
        })
    }

    /// Like [`Document::remove_range`], for ranges that all refer to the tree as it is now.
    pub fn remove_ranges(&mut self, ranges: &[(Point, Point)]) -> Result<()> {
        let mut sibling_ranges = Vec::new();
        for &(from, to) in ranges {
            sibling_ranges
                .push(self.locator().with_its_file(self.locator().range_between(from, to)?, false));
        }
        sibling_ranges.retain(|siblings| !siblings.range.is_empty());
        self.transaction(|document| {
            // Splitting leaves the tree's text as it is, so every range still holds afterwards.
            sibling_ranges.iter().try_for_each(|siblings| document.split_at_ends(siblings))?;
            let pieces: Vec<Instance> = sibling_ranges
                .iter()
                .flat_map(|siblings| document.locator().pieces(siblings, true))
                .collect();
            document.take_out(&pieces);
            Ok(())
        })
    }

    /// Divides sorted splices among the instances that they touch. New text goes to the first.
    fn parts_of<'a>(&self, splices: &[Splice<'a>]) -> Result<Vec<PieceSplices<'a>>> {
        let mut divided = Vec::new();
        for of_node in splices.chunk_by(|left, right| left.node == right.node) {
            self.require(of_node[0].node)?;
            if of_node.windows(2).any(|pair| pair[0].range.end > pair[1].range.start) {
                return Err(overlap());
            }
            let mut pending = of_node.iter().peekable();
            let mut start = 0;
            for (instance, width) in self.locator().instance_widths(of_node[0].node) {
                let end = start + width;
                let mut parts = Vec::new();
                // An insertion between two instances belongs to the earlier.
                while let Some(splice) = pending
                    .peek()
                    .filter(|splice| splice.range.start < end || splice.range.end == end)
                {
                    let Range { start: from, end: to } = splice.range;
                    let text = if from >= start { splice.text } else { "" };
                    parts.push((from.max(start) - start..to.min(end) - start, text));
                    if to > end {
                        break;
                    }
                    pending.next();
                }
                divided.extend((!parts.is_empty()).then_some(PieceSplices { instance, parts }));
                start = end;
            }
        }
        Ok(divided)
    }

    /// Takes a step towards all of `instances` being pieces of files, and says if one was needed.
    fn spell_out_all(&mut self, instances: impl Iterator<Item = Instance>) -> Result<bool> {
        let instances: Vec<Instance> = instances.collect();
        if let Some(&slice) = instances.iter().find(|&&instance| self.is_slice(instance)) {
            return self.cut_slice(slice).map(|()| true);
        }
        let mut done = FxHashSet::default();
        for instance in instances {
            let reference = self.store.written(instance);
            if reference != instance && done.insert(reference.piece) {
                self.replace_with_content(reference)?;
            }
        }
        self.sync_tree()?;
        Ok(!done.is_empty())
    }

    /// Replaces a piece by what stays of it, in its own spelling, with the new text in between.
    fn splice_piece(&mut self, PieceSplices { instance, parts }: PieceSplices) -> Result<()> {
        let kind = self.store.syntax[instance.piece].kind;
        let gap = self.locator().gap_after(instance);
        let mut rest = self.store.syntax[instance.piece].span;
        let mut passed = 0;
        let mut kept = Vec::new();
        for (range, _) in &parts {
            let syntax = &self.store.syntax;
            let start = syntax.written_length_in(kind, rest, range.start - passed);
            kept.push(rest.part(0..start));
            rest = rest.part(start..rest.len());
            rest = rest.part(syntax.written_length_in(kind, rest, range.len())..rest.len());
            passed = range.end;
        }
        kept.push(rest);
        // The piece keeps the first part, because its node is recognised by it.
        if kept[0].is_empty() {
            self.place(instance.piece, None);
        } else {
            self.respell(instance.piece, kept[0], Span::default());
        }
        for ((_, text), &span) in parts.iter().zip(&kept[1..]) {
            if !text.is_empty() {
                self.place_text(gap, kind, text)?;
            }
            if !span.is_empty() {
                let piece = self.store.syntax.add(kind, span);
                self.place(piece, Some(gap));
            }
        }
        Ok(())
    }
}

/// Joins the splices that different uses of one piece were given.
fn merge_uses(uses: Vec<PieceSplices>) -> Result<Vec<PieceSplices>> {
    let mut indices = FxHashMap::<PieceId, usize>::default();
    let mut pieces: Vec<PieceSplices> = Vec::new();
    for mut usage in uses {
        let index = *indices.entry(usage.instance.piece).or_insert(pieces.len());
        match pieces.get_mut(index) {
            Some(known) => known.parts.append(&mut usage.parts),
            None => pieces.push(usage),
        }
    }
    for PieceSplices { parts, .. } in &mut pieces {
        parts.sort_by_key(|(range, _)| (range.start, range.end));
        parts.dedup();
        if parts.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
            return Err(overlap());
        }
    }
    Ok(pieces)
}

fn overlap() -> recto_tree::Error {
    refusal("the same text cannot change in two ways at once")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    fn open(text: &str) -> Document {
        Document::from_text(text, &"file:///a.xml".parse().unwrap(), &Loader::new()).unwrap()
    }

    #[test]
    fn many_splices_in_one_text_are_one_edit_and_keep_the_spelling_between_them() {
        let text = format!("<a>{}</a>", "ab &#233;\r\n".repeat(500));
        let mut document = open(&text);
        let node = document.tree().last_descendant_or_self(NodeId::ROOT);
        document.splice_all((0..500).map(|line| (node, 6 * line..6 * line + 2, "<"))).unwrap();
        assert_eq!(document.text(), text.replace("ab", "&lt;"));
        assert_eq!(document.take_edits().len(), 1);
        document.undo();
        assert_eq!(document.text(), text);
        assert_eq!(document.take_edits().len(), 1);
    }

    #[test]
    fn overlapping_splices_are_refused() {
        let mut document = open("<a>abc</a>");
        let node = document.tree().last_descendant_or_self(NodeId::ROOT);
        assert_eq!(document.splice_all([(node, 0..2, "x"), (node, 1..3, "y")]), Err(overlap()));
        assert_eq!(document.text(), "<a>abc</a>");
    }

    #[test]
    fn removing_many_inlines_joins_their_text_once() {
        let mut document = open(&format!("<a>{}</a>", "x<b/>".repeat(100)));
        let tree = document.tree();
        let inlines = tree.child_elements(tree.document_element().unwrap());
        let ranges: Vec<_> = inlines.map(|b| (Point::Before(b), Point::after(tree, b))).collect();
        document.remove_ranges(&ranges).unwrap();
        assert_eq!(document.text(), format!("<a>{}</a>", "x".repeat(100)));
        let edits = document.take_edits();
        let rewrites = edits.iter().filter(|edit| matches!(edit, recto_tree::Edit::Text { .. }));
        assert_eq!(rewrites.count(), 1);
    }
}
