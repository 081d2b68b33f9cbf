//! Turns the solver's facts into the lists of an [`Analysis`].

use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::DependencyGraph;
use super::node_type::KindTest;
use super::read::{EditKind, Read};
use super::solver::{self, Cell, CellRead, Facts, Procedure};
use super::{Analysis, Call, EditCost, Hint, InstructionInfo, Rule, TemplateInfo};
use recto_tree::{Name, NodeId, Scope, Tree};
use recto_xslt::{Definition, Placed, Site, Stylesheet, Template};

pub fn analysis(stylesheet: &Stylesheet) -> Analysis {
    // A module that is imported twice counts where it ranks highest.
    let mut declarations = stylesheet.declarations();
    let mut seen = FxHashSet::default();
    declarations.reverse();
    declarations.retain(|placed| seen.insert(placed.declaration.site));
    declarations.reverse();
    let templates: Vec<(&Template, u32)> = declarations
        .iter()
        .filter_map(|placed| Some((template(placed)?, placed.precedence)))
        .collect();
    let facts = solver::solve(stylesheet.program(), &templates);

    let main = &stylesheet.modules()[0].parsed.tree;
    let mut analysis = Analysis {
        templates: Vec::new(),
        instructions: Vec::new(),
        calls: Vec::new(),
        rules: Vec::new(),
        edits: Vec::new(),
        dependencies: DependencyGraph::default(),
        main_file: recto_xml::display_name(stylesheet.url()).into(),
        scope: main.document_element().map_or(Scope::EMPTY, |top| main.scope(top)),
        strips_space: !stylesheet.program().space.is_empty(),
    };
    let mut builder =
        Builder { facts: &facts, cells: FxHashMap::default(), procedures: FxHashMap::default() };
    builder.list_code(&mut analysis, &declarations);
    builder.connect(&mut analysis);
    builder.list_rules(&mut analysis);
    add_hints(&mut analysis);
    analysis
}

struct Builder<'a> {
    facts: &'a Facts,
    cells: FxHashMap<Cell, usize>,
    procedures: FxHashMap<Procedure, usize>,
}

impl Builder<'_> {
    /// Lists the templates, and the instructions that read, call or depend on anything.
    fn list_code(&mut self, analysis: &mut Analysis, declarations: &[Placed]) {
        let facts = self.facts;
        let live: FxHashSet<Procedure> = facts.live.iter().copied().collect();
        let mut active: FxHashSet<Cell> = facts.reads.iter().map(|read| read.cell).collect();
        active.extend(facts.inputs.iter().map(|input| input.0).chain(facts.calls.keys().copied()));
        let mut add = |analysis: &mut Analysis, cell: Cell, info: &dyn Fn() -> InstructionInfo| {
            if active.contains(&cell) {
                self.cells.insert(cell, analysis.instructions.len());
                analysis
                    .instructions
                    .push(InstructionInfo { is_flow: facts.flow.contains(&cell), ..info() });
            }
        };
        for placed in declarations {
            let parsed = &placed.module.parsed;
            let declaration = placed.declaration;
            let index = template(placed).map(|template| {
                let index = analysis.templates.len();
                self.procedures.insert(Procedure::Template(index), index);
                analysis.templates.push(TemplateInfo {
                    label: template.label(),
                    location: parsed.location(declaration.node),
                    site: declaration.site,
                    is_reachable: live.contains(&Procedure::Template(index)),
                });
                index
            });
            for (site, node) in (declaration.site.0..)
                .map(Site)
                .zip(parsed.tree.descendants_or_self(declaration.node))
            {
                let info = || InstructionInfo {
                    label: label(&parsed.tree, node),
                    location: parsed.location(node),
                    site,
                    template: index,
                    is_flow: false,
                };
                add(analysis, Cell::Instruction(site), &info);
            }
        }
        for &procedure in &facts.live {
            let Procedure::BuiltIn(mode) = procedure else { continue };
            let index = analysis.templates.len();
            let site = Site::default();
            let in_mode =
                if mode == Name::NONE { String::new() } else { format!(" mode=\"{mode}\"") };
            self.procedures.insert(procedure, index);
            analysis.templates.push(TemplateInfo {
                label: format!("built-in{in_mode}"),
                location: None,
                site,
                is_reachable: true,
            });
            for (cell, what) in
                [(Cell::BuiltIn(mode), "apply-templates"), (Cell::BuiltInText(mode), "value-of")]
            {
                let label = format!("built-in {what}{in_mode}");
                add(analysis, cell, &|| InstructionInfo {
                    label: label.clone(),
                    location: None,
                    site,
                    template: Some(index),
                    is_flow: false,
                });
            }
        }
    }

    /// Builds the template graph and the dependency graph.
    fn connect(&mut self, analysis: &mut Analysis) {
        let facts = self.facts;
        for (cell, lists) in &facts.calls {
            let mut templates: Vec<usize> = lists
                .iter()
                .flat_map(|procedures| procedures.iter())
                .map(|procedure| self.procedures[procedure])
                .collect();
            templates.sort_unstable();
            templates.dedup();
            analysis
                .calls
                .extend(self.cells.get(cell).map(|&instruction| Call { instruction, templates }));
        }
        analysis.calls.sort_by_key(|call| call.instruction);

        let dependencies = &mut analysis.dependencies;
        dependencies.instructions = analysis.instructions.len();
        // The cells that are no instructions are numbered after those that are.
        for cell in
            facts.inputs.iter().map(|input| input.0).chain(facts.reads.iter().map(|read| read.cell))
        {
            let number = self.cells.len();
            self.cells.entry(cell).or_insert(number);
        }
        dependencies.dependents.resize(self.cells.len(), Vec::new());
        for (dependent, input) in &facts.inputs {
            if let Some(&input) = self.cells.get(input) {
                dependencies.dependents[input].push(self.cells[dependent]);
            }
        }
    }

    fn list_rules(&self, analysis: &mut Analysis) {
        let mut readers: FxHashMap<&Read, Vec<(usize, bool)>> = FxHashMap::default();
        for CellRead { cell, read, with_text } in &self.facts.reads {
            readers.entry(read).or_default().push((self.cells[cell], *with_text));
        }
        for (read, mut cells) in readers {
            cells.sort_unstable();
            cells.dedup();
            let readers = analysis.dependencies.nearest(cells.iter().map(|(cell, _)| *cell));
            analysis.rules.push(Rule {
                pattern: read.to_string(),
                readers,
                hint: Hint::default(),
                read: read.clone(),
                cells,
            });
        }
        analysis.rules.retain(|rule| !rule.readers.is_empty());
        analysis.rules.sort_by(|a, b| a.pattern.cmp(&b.pattern));
    }
}

/// Works out the cost of each rule, and of editing each name that the rules mention.
fn add_hints(analysis: &mut Analysis) {
    let is_flow: Vec<bool> =
        analysis.instructions.iter().map(|instruction| instruction.is_flow).collect();
    let starts: Vec<Vec<usize>> = analysis
        .rules
        .iter()
        .map(|rule| rule.cells.iter().map(|(cell, _)| *cell).collect())
        .collect();
    for (rule, counts) in
        analysis.rules.iter_mut().zip(analysis.dependencies.count(&starts, &is_flow))
    {
        rule.hint = Hint::new(counts);
    }

    let tests = analysis.rules.iter().flat_map(|rule| [rule.read.test, rule.read.scope.test()]);
    let named: FxHashSet<KindTest> = tests.filter(|test| test.name().is_some()).collect();
    let mut kinds: Vec<EditKind> =
        named.iter().map(|&test| EditKind::new(Vec::new(), test)).collect();
    let texts = analysis
        .rules
        .iter()
        .filter(|rule| rule.read.test == KindTest::Text)
        .map(|rule| rule.read.scope.test());
    let typed: FxHashSet<KindTest> = texts.filter(|test| test.name().is_some()).collect();
    kinds.extend(typed.into_iter().map(|element| EditKind::new(vec![element], KindTest::Text)));
    let starts: Vec<Vec<usize>> = kinds.iter().map(|kind| analysis.starts_of_kind(kind)).collect();
    let counts = analysis.dependencies.count(&starts, &is_flow);
    analysis.edits = kinds
        .iter()
        .zip(counts)
        .map(|(kind, counts)| EditCost { edit: kind.to_string(), hint: Hint::new(counts) })
        .collect();
    analysis.edits.retain(|edit| edit.hint.instructions > 0);
    analysis.edits.sort_by(|a, b| b.hint.cmp(&a.hint).then(a.edit.cmp(&b.edit)));
}

fn template<'a>(placed: &Placed<'a>) -> Option<&'a Template> {
    match &placed.declaration.definition {
        Definition::Template(template) => Some(template),
        _ => None,
    }
}

/// An element's name with the attributes that tell most about it.
fn label(tree: &Tree, node: NodeId) -> String {
    const SHOWN: [&str; 8] = ["name", "select", "test", "mode", "value", "count", "match", "use"];
    let is_instruction = recto_xslt::xslt_name(tree, node).is_some();
    let is_shown = |&attribute: &NodeId| match is_instruction {
        true => SHOWN.contains(&tree.name(attribute).local()),
        false => tree.text(attribute).contains('{'),
    };
    let spell = |attribute: NodeId| {
        format!(
            " {}=\"{}\"",
            tree.name(attribute),
            tree.text(attribute).split_whitespace().collect::<Vec<_>>().join(" ")
        )
    };
    std::iter::once(tree.name(node).to_string())
        .chain(tree.attributes(node).filter(is_shown).map(spell))
        .collect()
}
