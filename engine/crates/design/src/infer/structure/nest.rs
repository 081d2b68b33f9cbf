//! Wraps the neighbouring parts that have their homes in one item.

use crate::infer::forest::{At, Forest};
use crate::infer::outline::Part;
use crate::infer::shape::Shape;
use recto_tree::is_blank;

pub struct Nester<'a> {
    pub sources: &'a Forest,
    pub shape: &'a Shape,
    pub used: &'a [bool],
}

impl Nester<'_> {
    /// Gathers neighbours that belong to one item below `context`.
    pub fn group(&self, parts: Vec<Part>, context: At) -> Vec<Part> {
        let item_of = |part: &Part| {
            let home = part.home().filter(|&home| self.sources.within(home, context))?;
            let below = self.sources.upwards(home).take_while(|&at| at != context);
            below.filter(|&at| self.shape.is_item(self.sources, at)).last()
        };
        let mut grouped: Vec<Part> = Vec::new();
        let groups: Vec<At> = parts.iter().filter_map(Part::applied).collect();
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
                    open = open.filter(|_| part.home().is_none() && part.applied().is_none());
                    grouped.push(part);
                }
            }
        }
        for part in &mut grouped {
            let inner_context =
                part.applied().filter(|item| !groups.contains(item)).unwrap_or(context);
            for sequence in part.sequences_mut() {
                *sequence = self.group(std::mem::take(sequence), inner_context);
            }
        }
        self.pair_empty_items(&mut grouped);
        grouped
    }

    /// Pairs items that give no value, such as line breaks and footnotes, with literal elements in
    /// the same gap.
    fn pair_empty_items(&self, parts: &mut [Part]) {
        let applied: Vec<(usize, At)> = parts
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
                && !self.shape.is_inline(self.sources, neighbour);
            let is_empty_item = |&at: &At| {
                let is_empty = !self.used[at] && is_blank(&self.sources.string(at));
                let is_mark = is_empty || self.shape.is_inline(self.sources, at);
                self.sources.is_element(at) && is_mark && self.shape.is_item(self.sources, at)
            };
            let items: Vec<At> = siblings
                .get(low..high)
                .unwrap_or(&[])
                .iter()
                .copied()
                .filter(is_empty_item)
                .collect();
            let is_literal = |&index: &usize| {
                parts[index].made().is_some_and(|made| {
                    made.home.is_none() && (!is_at_edge || made.children.is_empty())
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
