//! The linked stylesheet: which declaration wins for each name, and the rules for each node.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declaration::{AttributeSet, Definition, Global, Key, Template, UserFunction};
use super::load::Placed;
use crate::compile::PathPattern;
use crate::serialize::OutputFormat;
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{ExpandedName, Name, NodeKind};
use recto_xpath::formats::DecimalFormat;
use recto_xpath::{Axis, NodeTest, Start};

/// The precedences that each level of the import tree imports.
pub type Imports = FxHashMap<Level, std::ops::Range<u32>>;

type ByName<T> = FxHashMap<ExpandedName, T>;

/// A stylesheet with import precedence resolved. Linking again after an edit is cheap, and
/// declarations that did not change keep their addresses.
#[derive(Default)]
pub struct Program {
    rules: FxHashMap<RuleKey, Vec<Rule>>,
    pub named_templates: ByName<Arc<Template>>,
    pub globals: ByName<Arc<Global>>,
    /// The globals that run even if nothing uses them, in the order of their declarations.
    pub eager_globals: Vec<Name>,
    pub keys: ByName<Vec<Arc<Key>>>,
    pub attribute_sets: ByName<Vec<Arc<AttributeSet>>>,
    pub functions: ByName<Arc<UserFunction>>,
    pub decimal_formats: ByName<Arc<DecimalFormat>>,
    pub output: OutputFormat,
    /// Whether to strip whitespace in the elements that pass each test. The first match decides.
    pub space: Vec<(NodeTest, bool)>,
    pub imports: Imports,
}

/// A module and its includes at one place in the import tree. Unlike its precedence, it stays the
/// same when other imports come and go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Level(pub(super) u32);

/// All that decides which rules are tried on a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleKey {
    pub mode: ExpandedName,
    pub name: ExpandedName,
    pub kind: NodeKind,
}

/// One alternative of a template's pattern.
#[derive(Clone, Debug)]
pub struct Rule {
    pub template: Arc<Template>,
    pub alternative: usize,
    pub level: Level,
    pub precedence: u32,
    pub priority: f64,
    /// It matches every node with its [`RuleKey`], so its pattern need not be tried.
    pub is_certain: bool,
    /// Its place among the declarations: of two rules that tie, the later wins.
    order: usize,
}

impl Rule {
    pub fn pattern(&self) -> &PathPattern {
        &self.template.pattern.as_ref().map_or(&[][..], |pattern| &pattern.0)[self.alternative]
    }
}

impl Program {
    /// The rules that may match a node, the best first.
    #[inline]
    pub fn rules(&self, key: RuleKey) -> &[Rule] {
        let any_name = || self.rules.get(&RuleKey { name: Name::NONE.expanded(), ..key });
        self.rules.get(&key).or_else(any_name).map_or(&[], Vec::as_slice)
    }

    /// Whether whitespace-only text is stripped from elements with this name.
    pub fn strips(&self, element: Name) -> bool {
        let decides = |(test, _): &&(NodeTest, bool)| match test {
            NodeTest::Name(name) => name.expanded() == element.expanded(),
            NodeTest::Namespace(name) => name.uri() == element.uri(),
            _ => true,
        };
        self.space.iter().find(decides).is_some_and(|rule| rule.1)
    }

    /// Links declarations that are in order of rising precedence.
    pub(super) fn link(placed: &[Placed<'_>], imports: Imports) -> Result<Self> {
        let mut program = Self { imports, ..Self::default() };
        let mut taken: FxHashMap<(bool, ExpandedName), u32> = FxHashMap::default();
        let mut space = Vec::new();
        for (order, item) in placed.iter().enumerate() {
            let location = || item.module.parsed.location(item.declaration.node);
            let mut claim = |is_template: bool, name: Name| {
                if taken.insert((is_template, name.expanded()), item.precedence)
                    != Some(item.precedence)
                {
                    return Ok(name.expanded());
                }
                let what = if is_template { "template" } else { "top-level variable" };
                let message = format!(
                    "there is already a {what} called `{name}` with the same import precedence"
                );
                let code =
                    if is_template { code::REPEATED_TEMPLATE } else { code::REPEATED_GLOBAL };
                Err(Error::new(ErrorKind::Stylesheet, message).with_code(code).at(location()))
            };
            match &item.declaration.definition {
                Definition::Template(template) => {
                    if let Some(name) = template.name {
                        program.named_templates.insert(claim(true, name)?, template.clone());
                    }
                    program.add_rules(template, item, order);
                }
                Definition::Global(global) => match claim(false, global.name) {
                    // Layers repeat parameters by mistake, and libxslt takes the first.
                    Err(_) if global.is_parameter => {}
                    name => {
                        program.globals.insert(name?, global.clone());
                        program.eager_globals.push(global.name);
                    }
                },
                Definition::Key(key) => {
                    program.keys.entry(key.name.expanded()).or_default().push(key.clone())
                }
                Definition::AttributeSet(set) => {
                    program
                        .attribute_sets
                        .entry(set.name.expanded())
                        .or_default()
                        .push(set.clone());
                }
                Definition::Function(function) => {
                    program.functions.insert(function.name.expanded(), function.clone());
                }
                Definition::DecimalFormat(name, format) => {
                    program.decimal_formats.insert(name.expanded(), format.clone());
                }
                Definition::Output(values, scope) => {
                    for (attribute, value) in values {
                        program
                            .output
                            .set(attribute, value, *scope)
                            .map_err(|error| error.at(location()))?;
                    }
                }
                Definition::Space { tests, strip } => {
                    space.extend(tests.iter().map(|&test| (item.precedence, test, *strip)));
                }
            }
        }
        space.sort_by_key(|&(precedence, test, _)| {
            (precedence, matches!(test, NodeTest::Name(_)), matches!(test, NodeTest::Namespace(_)))
        });
        if space.iter().any(|rule| rule.2) {
            program.space = space.into_iter().rev().map(|(_, test, strip)| (test, strip)).collect();
        }
        let Self { eager_globals, globals, .. } = &mut program;
        eager_globals.retain(|name| {
            let global = &globals[&name.expanded()];
            global.body.slots[global.slot as usize].is_eager
        });
        program.rank_rules();
        Ok(program)
    }

    fn add_rules(&mut self, template: &Arc<Template>, item: &Placed<'_>, order: usize) {
        for (alternative, pattern) in template.pattern.iter().flat_map(|p| &p.0).enumerate() {
            let (kinds, name) = matched_nodes(pattern);
            let is_certain = match (&pattern.start, pattern.bare_step()) {
                (Start::Root, _) => pattern.steps.is_empty(),
                (_, step) => step.is_some_and(|step| !matches!(step.test, NodeTest::Namespace(_))),
            };
            for &kind in kinds {
                let key = RuleKey { mode: template.mode.expanded(), name: name.expanded(), kind };
                self.rules.entry(key).or_default().push(Rule {
                    template: template.clone(),
                    alternative,
                    level: item.level,
                    precedence: item.precedence,
                    priority: template.priority.unwrap_or_else(|| pattern.default_priority()),
                    is_certain,
                    order,
                });
            }
        }
    }

    /// Adds the rules for any name to the list of each name, and puts the best first.
    fn rank_rules(&mut self) {
        let no_name = Name::NONE.expanded();
        let general: FxHashMap<RuleKey, Vec<Rule>> = self
            .rules
            .iter()
            .filter(|(key, _)| key.name == no_name)
            .map(|(key, rules)| (*key, rules.clone()))
            .collect();
        for (key, rules) in &mut self.rules {
            if key.name != no_name {
                rules.extend_from_slice(
                    general.get(&RuleKey { name: no_name, ..*key }).map_or(&[], Vec::as_slice),
                );
            }
            rules.sort_by(|a, b| {
                (b.precedence.cmp(&a.precedence))
                    .then(b.priority.total_cmp(&a.priority))
                    .then(b.order.cmp(&a.order))
            });
        }
    }
}

/// The kinds of node that a pattern can match, and their name if it has to be one.
pub fn matched_nodes(pattern: &PathPattern) -> (&'static [NodeKind], Name) {
    use NodeKind::{Attribute, Comment, Element, Instruction, Root, Text};
    let Some(step) = pattern.steps.last() else {
        return match pattern.start {
            Start::Root => (&[Root], Name::NONE),
            _ => (&[Root, Element, Attribute, Text, Comment, Instruction], Name::NONE),
        };
    };
    let kinds: &[NodeKind] = match (step.axis == Axis::Attribute, step.test) {
        (true, NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_)) => &[],
        (true, _) => &[Attribute],
        (_, NodeTest::Node) => &[Element, Text, Comment, Instruction],
        (_, NodeTest::Text) => &[Text],
        (_, NodeTest::Comment) => &[Comment],
        (_, NodeTest::Instruction(_)) => &[Instruction],
        _ => &[Element],
    };
    match step.test {
        NodeTest::Name(name) | NodeTest::Instruction(Some(name)) => (kinds, name),
        _ => (kinds, Name::NONE),
    }
}
