//! Prints an analysis as text.

use std::collections::BTreeSet;

use crate::analysis::{Analysis, Call, Cost, EditCost, Hint, Rule};
use recto_tree::Location;

/// Of a rule with more instructions than this, only the readers are listed.
pub const MAX_LISTED: usize = 100;

/// A longer list of rules or edits is grouped by cost.
const MAX_UNGROUPED: usize = 30;

const ROOT_RULE: &str = r#"match="/""#;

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
        let mut report =
            Report { analysis: self, detail, folder: self.common_folder(), lines: Vec::new() };
        report.summary();
        report.graph();
        report.rules();
        report.edits();
        report.unreachable();
        report.lines.join("\n") + "\n"
    }

    /// The answer of [`Analysis::edit`] as text.
    pub fn edit_to_text(&self, cost: &EditCost, instructions: &[usize], detail: &Detail) -> String {
        let mut report =
            Report { analysis: self, detail, folder: self.common_folder(), lines: Vec::new() };
        report.lines.push(format!("{}: {}", cost.edit, cost.hint));
        report.list(instructions, 40, "  ", |report, &instruction| {
            report.lines.push(format!("  {}", report.instruction(instruction)))
        });
        report.lines.join("\n") + "\n"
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

struct Report<'a> {
    analysis: &'a Analysis,
    detail: &'a Detail,
    folder: &'a str,
    lines: Vec<String>,
}

impl Report<'_> {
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
        let owner = |call: &Call| analysis.instructions[call.instruction].template;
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
        groups.sort_by_key(|calls| label(owner(&calls[0])) != ROOT_RULE);
        self.list(&groups, 8, "  ", |report, calls| {
            let head = owner(&calls[0]).map_or(label(None).into(), |owner| report.template(owner));
            report.lines.push(format!("  {head}"));
            report.calls(calls);
        });
    }

    /// The calls of one template.
    fn calls(&mut self, calls: &[Call]) {
        let is_choice = |call: &&Call| self.analysis.instructions[call.instruction].is_flow;
        let (choices, by_name): (Vec<&Call>, Vec<&Call>) = calls.iter().partition(is_choice);
        self.list(&choices, 3, "    ", |report, call| {
            report.lines.push(format!("    {}", report.instruction(call.instruction)));
            if call.templates.is_empty() {
                report.lines.push("      selects nothing".into());
            }
            report.list(&call.templates, 3, "      ", |report, &to| {
                report.lines.push(format!("      → {}", report.template(to)))
            });
        });
        let called: BTreeSet<usize> =
            by_name.iter().flat_map(|call| call.templates.clone()).collect();
        self.list(&Vec::from_iter(called), 3, "    ", |report, &to| {
            report.lines.push(format!("    calls {}", report.template(to)))
        });
    }

    fn rules(&mut self) {
        self.heading("Re-evaluation rules: what may change when such a node is edited");
        let analysis = self.analysis;
        let is_wanted = |rule: &&Rule| rule.pattern.contains(&self.detail.filter);
        let mut rules: Vec<&Rule> = analysis.rules.iter().filter(is_wanted).collect();
        if rules.len() > MAX_UNGROUPED {
            rules.sort_by_key(|rule| std::cmp::Reverse(rule.readers.len()));
        }
        self.by_cost(
            &rules,
            |rule| rule.hint.cost,
            4,
            |report, rule| {
                report.lines.push(format!("  {}: {}", rule.pattern, rule.hint));
                report.list(&rule.readers, 3, "    ", |report, &reader| {
                    report.lines.push(format!("    {}", report.instruction(reader)))
                });
                let further = rule.hint.instructions - rule.readers.len();
                if further > 4 && !report.detail.is_full || further > MAX_LISTED {
                    report.lines.push(format!("    and {further} that get a value from these"));
                } else if further > 0 {
                    let all = analysis.instructions_of(rule);
                    for dependent in
                        all.into_iter().filter(|dependent| !rule.readers.contains(dependent))
                    {
                        report.lines.push(format!("    then {}", report.instruction(dependent)));
                    }
                }
            },
        );
    }

    fn edits(&mut self) {
        self.heading("Cost of an edit, at worst");
        let is_wanted = |cost: &&EditCost| cost.edit.contains(&self.detail.filter);
        let edits: Vec<&EditCost> = self.analysis.edits.iter().filter(is_wanted).collect();
        self.by_cost(
            &edits,
            |edit| edit.hint.cost,
            8,
            |report, cost| report.lines.push(format!("  {}: {}", cost.edit, cost.hint)),
        );
    }

    /// Prints a short list whole, and of a long one, the first few at each cost.
    fn by_cost<T: Copy>(
        &mut self,
        items: &[T],
        cost: impl Fn(T) -> Cost,
        most: usize,
        mut print: impl FnMut(&mut Self, &T),
    ) {
        if items.len() <= MAX_UNGROUPED {
            return self.list(items, MAX_UNGROUPED, "  ", print);
        }
        for level in [Cost::High, Cost::Medium, Cost::Low] {
            let alike: Vec<T> = items.iter().copied().filter(|&item| cost(item) == level).collect();
            if !alike.is_empty() {
                self.list(&alike, most, "  ", &mut print);
            }
        }
    }

    fn unreachable(&mut self) {
        self.heading("Templates that nothing can reach");
        let templates = &self.analysis.templates;
        let is_listed = |&index: &usize| {
            !templates[index].is_reachable && templates[index].label.contains(&self.detail.filter)
        };
        let listed: Vec<usize> = (0..templates.len()).filter(is_listed).collect();
        self.list(&listed, 12, "  ", |report, &template| {
            report.lines.push(format!("  {}", report.template(template)))
        });
    }

    fn heading(&mut self, text: &str) {
        self.lines.extend([String::new(), text.into()]);
    }

    /// Prints the first `most` items, and says how many more there are. One more is just printed,
    /// since it takes no more room than saying so.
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
