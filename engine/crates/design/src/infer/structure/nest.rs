//! Wraps the neighbouring parts that have the same owner in one [`Part::Apply`].

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::Part;
use recto_tree::is_blank;

pub struct Nester<'a> {
    pub sources: &'a Forest,
    pub vocabulary: &'a Vocabulary,
    pub used: &'a [bool],
}

impl Nester<'_> {
    /// Gathers neighbours that belong to one item below `context`.
    pub fn group(&self, parts: Vec<Part>, context: NodeIndex) -> Vec<Part> {
        let item_of = |part: &Part| {
            let owner = part.owner().filter(|&owner| self.sources.is_within(owner, context))?;
            let below = self.sources.ancestors_or_self(owner).take_while(|&at| at != context);
            below.filter(|&at| self.vocabulary.is_item(self.sources, at)).last()
        };
        let mut grouped: Vec<Part> = Vec::new();
        let groups: Vec<NodeIndex> = parts.iter().filter_map(Part::applied).collect();
        // The item that is being gathered. Literals join it only if more of its output follows
        // them.
        let mut open: Option<usize> = None;
        for part in parts {
            match (item_of(&part), open) {
                (Some(item), Some(start)) if grouped[start].applied() == Some(item) => {
                    let between = grouped.split_off(start + 1);
                    if let Part::Apply(_, body) = &mut grouped[start] {
                        body.extend(between.into_iter().chain([part]));
                    }
                }
                (Some(item), _) => {
                    open = Some(grouped.len());
                    grouped.push(Part::Apply(item, vec![part]));
                }
                (None, _) => {
                    open = open.filter(|_| part.owner().is_none() && part.applied().is_none());
                    grouped.push(part);
                }
            }
        }
        for part in &mut grouped {
            // The head of a group stands for its siblings, so they are sought from the same
            // context.
            let inner_context =
                part.applied().filter(|item| !groups.contains(item)).unwrap_or(context);
            for sequence in part.sequences_mut() {
                *sequence = self.group(std::mem::take(sequence), inner_context);
            }
        }
        self.pair_empty_items(&mut grouped);
        grouped
    }

    /// Pairs the items that give no value, such as line breaks and footnotes, with literal
    /// elements. This is done where a gap between two paired items has as many of the one as of the
    /// other.
    fn pair_empty_items(&self, parts: &mut [Part]) {
        let applied: Vec<(usize, NodeIndex)> = parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| Some((index, part.applied()?)))
            .collect();
        for gap in 0..=applied.len() {
            let before = gap.checked_sub(1).map(|gap| applied[gap]);
            let after = applied.get(gap).copied();
            let range = before.map_or(0, |(index, _)| index + 1)
                ..after.map_or(parts.len(), |(index, _)| index);
            let Some((_, neighbour)) = before.or(after).filter(|_| !range.is_empty()) else {
                continue;
            };
            let Some(parent) = self.sources[neighbour].parent else { continue };
            let siblings = &self.sources[parent].children;
            let low = before.map_or(0, |(_, node)| siblings.partition_point(|&at| at <= node));
            let high =
                after.map_or(siblings.len(), |(_, node)| siblings.partition_point(|&at| at < node));
            let is_at_edge = (before.is_none() || after.is_none())
                && !self.vocabulary.is_inline(self.sources, neighbour);
            let is_empty_item = |&at: &NodeIndex| {
                let is_empty = !self.used[at] && is_blank(&self.sources.string(at));
                let is_mark = is_empty || self.vocabulary.is_inline(self.sources, at);
                self.sources.is_element(at) && is_mark && self.vocabulary.is_item(self.sources, at)
            };
            let items: Vec<NodeIndex> = siblings
                .get(low..high)
                .unwrap_or(&[])
                .iter()
                .copied()
                .filter(is_empty_item)
                .collect();
            let is_literal = |&index: &usize| {
                parts[index].as_element().is_some_and(|target_element| {
                    target_element.owner.is_none()
                        && (!is_at_edge || target_element.children.is_empty())
                })
            };
            let literals: Vec<usize> = range.filter(is_literal).collect();
            if items.len() == literals.len() {
                for (item, index) in items.into_iter().zip(literals) {
                    parts[index] = Part::Apply(item, vec![parts[index].clone()]);
                }
            }
        }
    }
}
