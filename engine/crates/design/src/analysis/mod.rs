//! Static analysis: what a stylesheet can do, whatever the document.
//!
//! It finds the templates that each instruction can run, and the *re-evaluation rules*: patterns,
//! each with the instructions whose value may change when a matching node is edited. The engine
//! does not need them, since it records what is really read. They explain a stylesheet.

mod build;
mod dependencies;
mod node_type;
mod print;
mod read;
mod solver;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::Serialize;

use self::dependencies::DependencyGraph;
use self::node_type::KindTest;
pub use self::print::text::Detail;
use self::read::{Change, EditKind, Read};
use recto_tree::{Edit, Name, Scope, Tree};
use recto_tree::{Location, Result};
use recto_xslt::{Site, Stylesheet};

/// What is known of a stylesheet. Its lists refer to each other by index.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// All templates, by rising import precedence, and then the built-in rules that may run.
    pub templates: Vec<TemplateInfo>,
    /// The instructions that run templates or may depend on the source, in the order of the
    /// modules.
    pub instructions: Vec<InstructionInfo>,
    /// The template graph.
    pub calls: Vec<Call>,
    /// In the order of their patterns.
    pub rules: Vec<Rule>,
    /// The cost of each kind of edit that the stylesheet's names suggest, the highest first.
    pub edits: Vec<EditCost>,
    dependencies: DependencyGraph,
    main_file: Arc<str>,
    /// The namespaces of the main module, for [`Analysis::edit`].
    scope: Scope,
    strips_space: bool,
}

#[derive(Clone, Debug)]
pub struct TemplateInfo {
    /// Such as `match="para" mode="toc"`.
    pub label: String,
    /// A built-in rule has none.
    pub location: Option<Location>,
    pub site: Site,
    /// Whether any document can make it run.
    pub is_reachable: bool,
}

#[derive(Clone, Debug)]
pub struct InstructionInfo {
    /// Such as `xsl:value-of select="title"`.
    pub label: String,
    pub location: Option<Location>,
    pub site: Site,
    /// The template that it is in, unless it is in another declaration.
    pub template: Option<usize>,
    /// Whether it decides what else runs, so that a change in it may start much more work.
    pub is_flow: bool,
}

/// An `xsl:apply-templates`, `xsl:apply-imports` or `xsl:call-template`, and what it can run.
#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub instruction: usize,
    pub templates: Vec<usize>,
}

/// A re-evaluation rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Such as `article/section` or `section/title//text()`.
    pub pattern: String,
    /// The instructions that read such nodes themselves. [`Analysis::instructions_of`] has them
    /// all.
    pub readers: Vec<usize>,
    pub hint: Hint,
    read: Read,
    /// The cells that read it, each with whether it reads the text too.
    cells: Vec<(usize, bool)>,
}

/// A kind of edit and what it may cost.
#[derive(Clone, Debug, Serialize)]
pub struct EditCost {
    /// Such as "typing in title".
    pub edit: String,
    #[serde(flatten)]
    pub hint: Hint,
}

/// How much may have to be evaluated again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Hint {
    pub cost: Cost,
    pub instructions: usize,
    /// How many of the instructions decide what else runs.
    pub flow: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cost {
    /// No instruction can change.
    #[default]
    None,
    /// A few values change, and nothing that decides what runs.
    Low,
    Medium,
    High,
}

impl Analysis {
    pub fn of(stylesheet: &Stylesheet) -> Self {
        build::analysis(stylesheet)
    }

    /// All the instructions of a rule: its readers, and those that get a value from them through
    /// variables, parameters, keys and positions.
    pub fn instructions_of(&self, rule: &Rule) -> Vec<usize> {
        self.dependencies.reach(rule.cells.iter().map(|(cell, _)| *cell))
    }

    /// The instructions that the rules name for an edit of `source`, before it is applied.
    ///
    /// No other instruction changes its value at any node that the edit leaves in its place.
    pub fn named_by(&self, source: &Tree, edit: &Edit) -> Vec<usize> {
        let mut starts = Vec::new();
        for (parent, change) in Change::all_of(source, edit) {
            // Changing `xml:space` can make blank text come or go anywhere below it.
            let keeps_space = self.strips_space
                && KindTest::Attribute(Some(Name::xml("space"))).covers(change.nodes[0]);
            starts.extend(
                self.starts(&change, |read| keeps_space || read.matches(source, parent, &change)),
            );
        }
        self.dependencies.reach(starts)
    }

    /// The cost and the instructions of the edit that a path stands for: `chapter/section` for
    /// inserting or removing one, `title/text()` for typing, `link/@href` for setting an attribute.
    pub fn edit(&self, path: &str) -> Result<(EditCost, Vec<usize>)> {
        let kind = EditKind::parse(path, self.scope)?;
        let named = self.dependencies.reach(self.starts_of_kind(&kind));
        let flow =
            named.iter().filter(|&&instruction| self.instructions[instruction].is_flow).count();
        Ok((EditCost { edit: kind.to_string(), hint: Hint::new((named.len(), flow)) }, named))
    }

    fn starts_of_kind(&self, kind: &EditKind) -> Vec<usize> {
        self.starts(&kind.change, |read| read.matches_kind(kind))
    }

    /// The cells that a change affects directly, through the rules that `matches` accepts.
    fn starts(&self, change: &Change, matches: impl Fn(&Read) -> bool) -> Vec<usize> {
        // Where blank text is stripped, new text may make a node come or go.
        let is_text_only = change.is_text_only && !self.strips_space;
        let cells =
            self.rules.iter().filter(|rule| matches(&rule.read)).flat_map(|rule| &rule.cells);
        cells.filter(|(_, with_text)| *with_text || !is_text_only).map(|(cell, _)| *cell).collect()
    }
}

impl Hint {
    fn new((instructions, flow): (usize, usize)) -> Self {
        let cost = match (instructions, flow) {
            (0, _) => Cost::None,
            (..=10, 0) => Cost::Low,
            (..=100, ..=10) => Cost::Medium,
            _ => Cost::High,
        };
        Self { cost, instructions, flow }
    }
}
