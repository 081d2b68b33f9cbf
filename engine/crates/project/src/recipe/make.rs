//! As much of `make` as it takes to expand a recipe. Nothing is ever run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// These two enclose the name of a variable without a value, in expanded text.
pub const UNKNOWN: [char; 2] = ['\u{E000}', '\u{E001}'];

/// Limits variables that refer to themselves, and makefiles that include each other.
const DEEPEST: usize = 8;
const LONGEST_VALUE: usize = 1 << 16;

/// The variables that stand for the makefile's own folder.
const HERE: [&str; 5] = ["srcdir", "builddir", "CURDIR", ".CURDIR", "PWD"];

/// The variables and rules of makefiles.
#[derive(Clone, Default)]
pub struct Makefile {
    variables: BTreeMap<String, String>,
    /// Those that are set only under a condition that does not hold, and so are empty.
    skipped: BTreeSet<String>,
    /// Each line of a recipe, with the prerequisites of its rule.
    recipes: Vec<(String, String)>,
}

impl Makefile {
    /// Takes in a makefile's text. Its includes start from `folder`.
    pub fn read(&mut self, text: &str, folder: &Path) {
        self.read_nested(text, folder, 0);
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.variables.insert(name.into(), value.into());
    }

    /// Sets `$<` and `$^` as the rule with this command does. Says whether there is such a rule.
    pub fn enter_rule_of(&mut self, command: &str) -> bool {
        let has_command = |(line, _): &&(String, String)| line.contains(command);
        let Some((_, prerequisites)) = self.recipes.iter().find(has_command) else { return false };
        let all = self.expand(prerequisites);
        self.set("<", all.split_whitespace().next().unwrap_or_default());
        self.set("^", &all);
        true
    }

    /// Replaces variables by their values, and marks those that have none with [`UNKNOWN`].
    pub fn expand(&self, text: &str) -> String {
        self.expand_nested(text, 0)
    }

    fn read_nested(&mut self, text: &str, folder: &Path, depth: usize) {
        // For each open conditional, whether the present branch counts.
        let mut branches: Vec<bool> = Vec::new();
        let mut prerequisites = String::new();
        for (is_recipe, line) in logical_lines(text) {
            let is_active = branches.iter().all(|&counts| counts);
            let statement = line.split('#').next().unwrap_or_default().trim_end();
            let (keyword, rest) = statement.split_once(' ').unwrap_or((statement, ""));
            match (keyword, assignment(statement)) {
                _ if is_recipe => self.recipes.push((line.clone(), prerequisites.clone())),
                ("ifdef" | "ifndef" | "ifeq" | "ifneq", _) => {
                    branches.push(self.holds(keyword, rest))
                }
                ("else", _) => {
                    let (keyword, condition) = rest.split_once(' ').unwrap_or_default();
                    let holds = rest.is_empty() || self.holds(keyword, condition);
                    branches.last_mut().into_iter().for_each(|counts| *counts = !*counts && holds);
                }
                ("endif", _) => drop(branches.pop()),
                ("include" | "-include", _) if is_active && depth < DEEPEST => {
                    for name in self.expand(rest).split_whitespace() {
                        let path = Some(folder.join(name)).filter(|path| path.is_file());
                        let text = path.and_then(|path| std::fs::read_to_string(path).ok());
                        self.read_nested(&text.unwrap_or_default(), folder, depth + 1);
                    }
                }
                (_, Some(assignment)) if is_active => self.assign(assignment),
                (_, Some(assignment)) => drop(self.skipped.insert(assignment.name.into())),
                _ => match statement.rsplit_once(':') {
                    Some((targets, rest)) if !targets.contains("xsltproc") => {
                        prerequisites = rest.into()
                    }
                    // Pasting may have turned a recipe's tab into spaces.
                    _ => self.recipes.push((line.clone(), prerequisites.clone())),
                },
            }
        }
    }

    fn assign(&mut self, Assignment { name, operator, value }: Assignment) {
        let value = match (operator, self.variables.get(name)) {
            ("?", Some(_)) => return,
            ("+", Some(old)) => format!("{old} {value}"),
            // Only a variable that refers to itself needs its value now. The others keep their
            // references, so that the user can still give values for those.
            (":", old) => value.replace(&format!("$({name})"), old.map_or("", String::as_str)),
            ("!", _) => format!("$(shell {value})"),
            _ => value.into(),
        };
        self.set(name, &value);
    }

    /// As in `make`, a variable without a value counts as empty here.
    fn holds(&self, keyword: &str, condition: &str) -> bool {
        let is_equal = || {
            let inner = condition.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            let (left, right) = inner.and_then(|inner| inner.rsplit_once(',')).unwrap_or_default();
            let known = |text| self.expand(text).split(UNKNOWN).step_by(2).collect::<String>();
            known(left).trim() == known(right).trim()
        };
        let is_defined = self.variables.get(condition).is_some_and(|value| !value.is_empty());
        match keyword {
            "ifdef" => is_defined,
            "ifndef" => !is_defined,
            "ifeq" => is_equal(),
            _ => !is_equal(),
        }
    }

    fn expand_nested(&self, mut text: &str, depth: usize) -> String {
        let mut expanded = String::new();
        while let Some(at) = text.find(['$', '`']).filter(|_| expanded.len() < LONGEST_VALUE) {
            expanded += &text[..at];
            let (name, rest) = reference(&text[at..]);
            expanded += &name.map_or_else(|| "$".into(), |name| self.value(name, depth));
            text = rest;
        }
        expanded + text
    }

    fn value(&self, name: &str, depth: usize) -> String {
        let value = match self.variables.get(name) {
            _ if depth >= DEEPEST => None,
            Some(value) => Some(self.expand_nested(value, depth + 1)),
            None if self.skipped.contains(name) => Some(String::new()),
            None if HERE.contains(&name) => Some(".".into()),
            None => self.call(name, depth),
        };
        match value {
            // `configure` leaves it empty where the program is not installed.
            _ if name.eq_ignore_ascii_case("xsltproc")
                && !value.as_ref().is_some_and(|value| value.contains("xsltproc")) =>
            {
                "xsltproc".into()
            }
            Some(value) => value,
            None => format!("{}{name}{}", UNKNOWN[0], UNKNOWN[1]),
        }
    }

    /// The functions by which recipes pick their stylesheet from the prerequisites.
    fn call(&self, call: &str, depth: usize) -> Option<String> {
        let (function, arguments) = call.split_once(' ')?;
        let arguments = self.expand_nested(arguments, depth + 1);
        let number = |text: &str| text.trim().parse::<usize>().ok()?.checked_sub(1);
        let (first, last, list) =
            match (function, &arguments.splitn(3, ',').collect::<Vec<_>>()[..]) {
                ("firstword", &[list]) => (0, 0, list),
                ("word", &[index, list]) => (number(index)?, number(index)?, list),
                ("wordlist", &[first, last, list]) => (number(first)?, number(last)?, list),
                ("abspath" | "realpath" | "strip", _) => return Some(arguments.clone()),
                _ => return None,
            };
        Some(list.split_whitespace().take(last + 1).skip(first).collect::<Vec<_>>().join(" "))
    }
}

struct Assignment<'a> {
    name: &'a str,
    /// What stands before the `=`.
    operator: &'a str,
    value: &'a str,
}

fn assignment(statement: &str) -> Option<Assignment<'_>> {
    let (left, value) = statement.split_once('=')?;
    let left = left.trim_start_matches("override ").trim_start_matches("export ");
    let name = left.trim_end_matches([':', '?', '+', '!']);
    let operator = left[name.len()..].get(..1).unwrap_or_default();
    let name = name.trim();
    let is_name = !name.is_empty() && !name.contains([' ', ':', '$']);
    is_name.then_some(Assignment { name, operator, value: value.trim() })
}

/// Whether a line is an assignment of a makefile, and not a command that sets its environment.
pub fn is_assignment(line: &str) -> bool {
    assignment(line).is_some_and(|it| !it.name.contains("CATALOG") && !it.value.contains(".xsl"))
}

/// The lines with their continuations joined and their spaces evened, and whether each starts with
/// a tab.
pub fn logical_lines(text: &str) -> Vec<(bool, String)> {
    let mut lines = Vec::new();
    let mut continues = false;
    for line in text.lines() {
        if !continues {
            lines.push((line.starts_with('\t'), String::new()));
        }
        continues = line.trim_end().ends_with('\\');
        if let Some((_, joined)) = lines.last_mut() {
            let line = line.trim();
            *joined += if continues { line[..line.len() - 1].trim_end() } else { line };
            joined.extend(continues.then_some(' '));
        }
    }
    lines.iter_mut().for_each(|(_, line)| *line = line.replace('\t', " ").trim().into());
    lines
}

/// The name in the reference that `text` starts with, and the text after it. `None` is a plain `$`.
fn reference(text: &str) -> (Option<&str>, &str) {
    let rest = &text[1..];
    if text.starts_with('`') {
        let (command, after) = rest.split_once('`').unwrap_or((rest, ""));
        return (Some(command), after);
    }
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let length = match rest.chars().next() {
        Some('$') => return (None, &rest[1..]),
        Some('(' | '{') => {
            let mut depth = 0;
            let end = rest.find(|c| {
                depth += i32::from(matches!(c, '(' | '{')) - i32::from(matches!(c, ')' | '}'));
                depth == 0
            });
            return end.map_or((None, rest), |end| (Some(&rest[1..end]), &rest[end + 1..]));
        }
        Some('<' | '^' | '@' | '*' | '+') => 1,
        // To `make` a name without brackets is one letter, but only a shell script has such names.
        _ => rest.len() - rest.trim_start_matches(is_in_name).len(),
    };
    (Some(&rest[..length]).filter(|name| !name.is_empty()), &rest[length..])
}
