//! Prints an analysis for other programs: as JSON, and for Graphviz.

use std::collections::BTreeSet;

use serde_json::json;

use super::text::{Detail, MAX_LISTED};
use crate::analysis::{Analysis, Rule};
use recto_tree::Location;

/// The version of the JSON format.
const VERSION: u32 = 1;

impl Analysis {
    pub fn to_json(&self) -> serde_json::Value {
        let place = |location: &Option<Location>| {
            let Location { file, line, column } = location.as_ref()?;
            Some(json!({ "file": &**file, "line": line, "column": column }))
        };
        let templates = self.templates.iter().map(|template| {
            json!({
                "label": template.label,
                "location": place(&template.location),
                "reachable": template.is_reachable,
            })
        });
        let instructions = self.instructions.iter().map(|instruction| {
            json!({
                "label": instruction.label,
                "location": place(&instruction.location),
                "template": instruction.template,
                "flow": instruction.is_flow,
            })
        });
        let rule = |rule: &Rule| {
            let all = (rule.hint.instructions <= MAX_LISTED).then(|| self.instructions_of(rule));
            json!({
                "pattern": rule.pattern,
                "readers": rule.readers,
                "instructions": all,
                "hint": rule.hint,
            })
        };
        json!({
            "version": VERSION,
            "templates": templates.collect::<Vec<_>>(),
            "instructions": instructions.collect::<Vec<_>>(),
            "calls": self.calls,
            "rules": self.rules.iter().map(rule).collect::<Vec<_>>(),
            "edits": self.edits,
        })
    }

    /// The template graph. With a filter, the matching templates and their neighbours.
    pub fn to_dot(&self, detail: &Detail) -> String {
        /// An instruction that can run more templates than this points to one node for them all.
        const MAX_ARROWS: usize = 20;
        let quote = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let is_wanted = |template: usize| self.templates[template].label.contains(&detail.filter);
        let mut shown: BTreeSet<usize> =
            (0..self.templates.len()).filter(|&template| is_wanted(template)).collect();
        let mut edges = BTreeSet::new();
        for call in &self.calls {
            let instruction = &self.instructions[call.instruction];
            let Some(from) = instruction.template else { continue };
            let style = if instruction.is_flow { "" } else { " [style=dashed]" };
            if call.templates.len() > MAX_ARROWS && !detail.is_full {
                let many = format!("{} templates", call.templates.len());
                edges.extend(is_wanted(from).then(|| format!("  t{from} -> {};", quote(&many))));
                continue;
            }
            for &to in call.templates.iter().filter(|&&to| is_wanted(from) || is_wanted(to)) {
                shown.extend([from, to]);
                edges.insert(format!("  t{from} -> t{to}{style};"));
            }
        }
        let node = |index: usize| {
            let template = &self.templates[index];
            let style = if template.is_reachable { "" } else { ", color=gray, fontcolor=gray" };
            format!("  t{index} [label={}{style}];", wrapped(&quote(&template.label)))
        };
        let head =
            ["digraph templates {", "  rankdir=LR;", "  node [shape=box];"].map(String::from);
        head.into_iter()
            .chain(shown.into_iter().map(node))
            .chain(edges)
            .collect::<Vec<_>>()
            .join("\n")
            + "\n}\n"
    }
}

/// Breaks a label into lines, or one pattern with many alternatives would set the graph's width.
fn wrapped(label: &str) -> String {
    const WIDTH: usize = 50;
    let mut text = String::new();
    let mut line_start = 0;
    for word in label.split_inclusive([' ', '|']) {
        if text.len() > line_start && text.len() - line_start + word.len() > WIDTH {
            text += "\\n";
            line_start = text.len();
        }
        text += word;
    }
    text
}

#[test]
fn a_long_label_is_broken_between_alternatives() {
    let a = "a".repeat(30);
    let b = "b".repeat(30);
    assert_eq!(wrapped(&format!("{a} | {b} | c")), format!("{a} | \\n{b} | c"));
}
