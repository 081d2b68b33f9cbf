//! Prints an analysis as text, as JSON and for Graphviz.

use std::collections::BTreeSet;

use serde_json::json;

use super::{Analysis, Cost, EditCost, Hint, Rule};
use crate::Location;

/// The version of the JSON format.
const VERSION: u32 = 1;

/// A rule with more instructions than this has only its readers in the JSON.
const MOST_IN_JSON: usize = 100;

/// How much of a large analysis the text shows.
#[derive(Clone, Debug, Default)]
pub struct Detail {
    /// No list is cut short.
    pub is_full: bool,
    /// Only the templates, rules and edits whose label has this in it.
    pub filter: String,
}

impl Analysis {
    pub fn to_text(&self, detail: &Detail) -> String {
        let mut page =
            Page { analysis: self, detail, folder: self.common_folder(), lines: Vec::new() };
        page.summary();
        page.graph();
        page.rules();
        page.edits();
        page.unreachable();
        page.lines.join("\n") + "\n"
    }

    /// The answer of [`Analysis::edit`] as text.
    pub fn edit_to_text(&self, cost: &EditCost, instructions: &[usize], detail: &Detail) -> String {
        let mut page =
            Page { analysis: self, detail, folder: self.common_folder(), lines: Vec::new() };
        page.lines.push(format!("{}: {}", cost.edit, cost.hint));
        page.list(instructions, 40, "  ", |page, &instruction| {
            page.lines.push(format!("  {}", page.instruction(instruction)))
        });
        page.lines.join("\n") + "\n"
    }

    pub fn to_json(&self) -> serde_json::Value {
        let place = |location: &Option<Location>| {
            location.as_ref().map(|Location { file, line, column }| json!({ "file": &**file, "line": line, "column": column }))
        };
        let templates = self.templates.iter().map(|t| json!({ "label": t.label, "location": place(&t.location), "reachable": t.is_reachable }));
        let instructions = (self.instructions.iter())
            .map(|i| json!({ "label": i.label, "location": place(&i.location), "template": i.template, "flow": i.is_flow }));
        let rule = |rule: &Rule| {
            let all = (rule.hint.instructions <= MOST_IN_JSON).then(|| self.instructions_of(rule));
            json!({ "pattern": rule.pattern, "readers": rule.readers, "instructions": all, "hint": rule.hint })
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
        const MOST_ARROWS: usize = 20;
        let quote = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let is_wanted = |template: usize| self.templates[template].label.contains(&detail.filter);
        let mut shown: BTreeSet<usize> =
            (0..self.templates.len()).filter(|&template| is_wanted(template)).collect();
        let mut edges = BTreeSet::new();
        for call in &self.calls {
            let instruction = &self.instructions[call.instruction];
            let Some(from) = instruction.template else { continue };
            let style = if instruction.is_flow { "" } else { " [style=dashed]" };
            if call.templates.len() > MOST_ARROWS && !detail.is_full {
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
            format!("  t{index} [label={}{style}];", quote(&template.label))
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

    /// The folder that all modules are in, with its last slash.
    fn common_folder(&self) -> &str {
        let files =
            self.templates.iter().filter_map(|template| Some(&*template.location.as_ref()?.file));
        let folder = |path: &'_ str| path.rfind('/').map_or(0, |slash| slash + 1);
        let shorten = |mut common: &'_ str, file: &str| {
            while !file.starts_with(common) {
                common = &common[..folder(&common[..common.len() - 1])];
            }
            common.len()
        };
        let Some(first) = files.clone().next() else { return "" };
        files.fold(&first[..folder(first)], |common, file| &common[..shorten(common, file)])
    }
}

struct Page<'a> {
    analysis: &'a Analysis,
    detail: &'a Detail,
    folder: &'a str,
    lines: Vec<String>,
}

impl Page<'_> {
    fn summary(&mut self) {
        let Analysis { templates, instructions, rules, .. } = self.analysis;
        let written = templates.iter().filter(|template| template.location.is_some()).count();
        let unreachable = templates.iter().filter(|template| !template.is_reachable).count();
        self.lines.push(format!(
            "{}, {unreachable} unreachable; {}; {}",
            counted(written, "template"),
            counted(instructions.len(), "instruction"),
            counted(rules.len(), "re-evaluation rule"),
        ));
        if !self.folder.is_empty() {
            self.lines.push(format!("Files are in {}", self.folder));
        }
    }

    fn graph(&mut self) {
        self.heading("Template graph: what each instruction can run");
        let analysis = self.analysis;
        let owner = |call: &super::Call| analysis.instructions[call.instruction].template;
        let label = |owner: Option<usize>| {
            owner.map_or("other declarations", |owner| &analysis.templates[owner].label)
        };
        let mut groups: Vec<_> = analysis.calls.chunk_by(|a, b| owner(a) == owner(b)).collect();
        groups.retain(|calls| label(owner(&calls[0])).contains(&self.detail.filter));
        // The main module's templates come last in precedence, and matter most to its author.
        let file = |owner: Option<usize>| {
            owner.and_then(|owner| analysis.templates[owner].location.as_ref()).map(|at| &at.file)
        };
        groups.sort_by_key(|calls| file(owner(&calls[0])) != Some(&analysis.main_file));
        self.list(&groups, 15, "  ", |page, calls| {
            page.lines.push(format!(
                "  {}",
                owner(&calls[0]).map_or(label(None).into(), |owner| page.template(owner))
            ));
            page.list(calls, 6, "    ", |page, call| {
                page.lines.push(format!("    {}", page.instruction(call.instruction)));
                if call.templates.is_empty() {
                    page.lines.push("      selects nothing".into());
                }
                page.list(&call.templates, 4, "      ", |page, &to| {
                    page.lines.push(format!("      → {}", page.template(to)))
                });
            });
        });
    }

    fn rules(&mut self) {
        self.heading("Re-evaluation rules: what may change when such a node is edited");
        let analysis = self.analysis;
        let mut rules: Vec<&Rule> = analysis
            .rules
            .iter()
            .filter(|rule| rule.pattern.contains(&self.detail.filter))
            .collect();
        if rules.len() > 30 && !self.detail.is_full {
            rules.sort_by_key(|rule| std::cmp::Reverse(rule.readers.len()));
        }
        self.list(&rules, 30, "  ", |page, rule| {
            page.lines.push(format!("  {}: {}", rule.pattern, rule.hint));
            page.list(&rule.readers, 4, "    ", |page, &reader| {
                page.lines.push(format!("    {}", page.instruction(reader)))
            });
            let further = rule.hint.instructions - rule.readers.len();
            if further > 8 {
                page.lines.push(format!("    and {further} that get a value from these"));
            } else if further > 0 {
                for taker in analysis
                    .instructions_of(rule)
                    .into_iter()
                    .filter(|taker| !rule.readers.contains(taker))
                {
                    page.lines.push(format!("    then {}", page.instruction(taker)));
                }
            }
        });
    }

    fn edits(&mut self) {
        self.heading("Cost of an edit, at worst");
        let edits: Vec<_> = self
            .analysis
            .edits
            .iter()
            .filter(|cost| cost.edit.contains(&self.detail.filter))
            .collect();
        self.list(&edits, 25, "  ", |page, cost| {
            page.lines.push(format!("  {}: {}", cost.edit, cost.hint))
        });
    }

    fn unreachable(&mut self) {
        self.heading("Templates that nothing can reach");
        let templates = &self.analysis.templates;
        let is_listed = |&index: &usize| {
            !templates[index].is_reachable && templates[index].label.contains(&self.detail.filter)
        };
        let listed: Vec<usize> = (0..templates.len()).filter(is_listed).collect();
        self.list(&listed, 20, "  ", |page, &template| {
            page.lines.push(format!("  {}", page.template(template)))
        });
    }

    fn heading(&mut self, text: &str) {
        self.lines.extend([String::new(), text.into()]);
    }

    fn list<T>(
        &mut self,
        items: &[T],
        most: usize,
        indent: &str,
        mut print: impl FnMut(&mut Self, &T),
    ) {
        let shown = if self.detail.is_full || items.len() <= most + 1 { items.len() } else { most };
        items[..shown].iter().for_each(|item| print(self, item));
        match items.len() - shown {
            0 if items.is_empty() && indent == "  " => self.lines.push("  none".into()),
            0 => {}
            more if indent == "  " => {
                self.lines.push(format!("  … and {more} more: see --only TEXT and --all"))
            }
            more => self.lines.push(format!("{indent}… and {more} more")),
        }
    }

    fn template(&self, index: usize) -> String {
        let template = &self.analysis.templates[index];
        self.entry(&template.label, template.location.as_ref())
    }

    fn instruction(&self, index: usize) -> String {
        let instruction = &self.analysis.instructions[index];
        self.entry(&instruction.label, instruction.location.as_ref())
    }

    fn entry(&self, label: &str, location: Option<&Location>) -> String {
        const WIDTH: usize = 70;
        let is_long = !self.detail.is_full && label.chars().count() > WIDTH;
        let label = if is_long {
            label.chars().take(WIDTH - 1).chain(['…']).collect()
        } else {
            label.to_owned()
        };
        match location {
            Some(Location { file, line, .. }) => {
                format!("{label}  ({}:{line})", file.strip_prefix(self.folder).unwrap_or(file))
            }
            None => label,
        }
    }
}

impl std::fmt::Display for Hint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let cost = match self.cost {
            Cost::None => return f.write_str("no cost"),
            Cost::Low => "low",
            Cost::Medium => "medium",
            Cost::High => "high",
        };
        write!(f, "{cost} cost, {}", counted(self.instructions, "instruction"))?;
        if self.flow > 0 { write!(f, ", {} of flow", self.flow) } else { Ok(()) }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
