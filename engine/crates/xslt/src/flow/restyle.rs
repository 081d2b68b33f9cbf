//! Following changes to the stylesheet and its parameters.
//!
//! A unit's use of a declaration is a read like any other. After relinking, each lookup that was
//! ever made is made again, and the users of those that now give something else are dirtied.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::keys::By;
use super::machine::Machine;
use super::observe::Cause;
use super::reads::Read;
use super::unit::Task;
use crate::compile::{Program, Rule, RuleKey, Stylesheet};
use recto_tree::{ExpandedName, Name, NodeId};
use recto_xml::Parsed;
use recto_xpath::TreeId;

/// A lookup in the stylesheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Declared {
    /// Which rule matches.
    Rules(RuleKey),
    /// Which imported rule matches.
    ImportedRules(RuleKey),
    Template(ExpandedName),
    Global(ExpandedName),
    EagerGlobals,
    Key(ExpandedName),
    AttributeSet(ExpandedName),
    Function(ExpandedName),
    DecimalFormat(ExpandedName),
    /// A tree that `document()` gave.
    Document(TreeId),
}

/// Numbers the lookups that were made, by stage.
#[derive(Default)]
pub struct UsedDeclarations {
    /// The number, and where on the stack of reads it was last pushed.
    table: FxHashMap<(u8, Declared), (u32, usize)>,
}

impl UsedDeclarations {
    /// Pushes the read, unless it is already among those from `floor` up.
    #[inline]
    pub fn record(&mut self, lookup: (u8, Declared), reads: &mut Vec<Read>, floor: usize) {
        let next = self.table.len() as u32;
        let (number, at) = self.table.entry(lookup).or_insert((next, 0));
        let read = Read::declaration(*number);
        if *at < floor || reads.get(*at) != Some(&read) {
            *at = reads.len();
            reads.push(read);
        }
    }
}

impl Machine {
    pub fn touch_declarations(&mut self, lookups: &[(u8, Declared)]) {
        self.memo.forget();
        let known: FxHashMap<u32, Declared> = lookups
            .iter()
            .filter_map(|lookup| Some((self.used.table.get(lookup)?.0, lookup.1)))
            .collect();
        for (unit, number) in self.index.users(&known.keys().copied().collect::<Vec<_>>()) {
            self.invalidate(unit, Cause::Declaration(known[&number]));
        }
    }

    /// Dirties the globals for which `is_affected` holds.
    pub fn invalidate_globals(&mut self, stage: u8, is_affected: impl Fn(Name) -> bool) {
        let units: Vec<_> =
            self.stages[usize::from(stage)].globals.iter().filter_map(|slot| slot.unit).collect();
        for unit in units {
            if let Task::Global(_, name) = self.units[unit].task
                && is_affected(name)
            {
                self.invalidate(unit, Cause::Declaration(Declared::Global(name.expanded())));
            }
        }
    }

    /// Gives a stage a later version of its stylesheet, in which the modules in `edited` changed.
    pub fn restyle(&mut self, stage: u8, sheet: Stylesheet, edited: &[(Url, Arc<Parsed>)]) {
        let state = &mut self.stages[usize::from(stage)];
        let old = std::mem::replace(&mut state.sheet, sheet).program().clone();
        let new = state.sheet.program().clone();
        state.references.clear();
        let old_documents: Vec<TreeId> =
            edited.iter().filter_map(|module| state.documents.remove(&module.0)?.ok()).collect();

        let used = self.used.table.keys().copied().filter(|lookup| lookup.0 == stage);
        let has_changed = |declared| {
            !is_unchanged(declared, &old, &new)
                || matches!(declared, Declared::Document(tree) if old_documents.contains(&tree))
        };
        let changed: Vec<_> = used.filter(|lookup| has_changed(lookup.1)).collect();
        self.touch_declarations(&changed);
        self.invalidate_globals(stage, |name| {
            let name = name.expanded();
            !is_same(old.globals.get(&name), new.globals.get(&name))
                || old.tree_globals.contains(&name) != new.tree_globals.contains(&name)
        });
        old_documents.into_iter().for_each(|tree| self.drop_tree(tree));
        let restrips = old.space != new.space;
        for tree in self.forest.ids() {
            self.drop_keys(tree, |key| {
                let is_edited =
                    |name: Name| !is_unchanged(Declared::Key(name.expanded()), &old, &new);
                restrips
                    || (key.stage == stage && matches!(key.by, By::Key(name) if is_edited(name)))
            });
        }
        if restrips {
            self.restrip();
        }
    }

    /// Other whitespace is other documents, as far as any unit can tell.
    fn restrip(&mut self) {
        self.clock += 1;
        self.forest.ids().for_each(|tree| self.strip_space(tree, NodeId::ROOT));
        self.units.ids().for_each(|unit| self.invalidate(unit, Cause::Inputs));
    }
}

/// Whether a lookup gives the same in both programs. A global's readers wait to see if its value changes.
fn is_unchanged(declared: Declared, old: &Program, new: &Program) -> bool {
    match declared {
        Declared::Rules(key) => are_same_rules(tried(old.rules(key)), tried(new.rules(key))),
        Declared::ImportedRules(key) => {
            old.imports == new.imports && are_same_rules(old.rules(key), new.rules(key))
        }
        Declared::Template(name) => {
            is_same(old.named_templates.get(&name), new.named_templates.get(&name))
        }
        Declared::EagerGlobals => old.eager_globals == new.eager_globals,
        Declared::Key(name) => are_same(old.keys.get(&name), new.keys.get(&name)),
        Declared::AttributeSet(name) => {
            are_same(old.attribute_sets.get(&name), new.attribute_sets.get(&name))
        }
        Declared::Function(name) => is_same(old.functions.get(&name), new.functions.get(&name)),
        Declared::DecimalFormat(name) => {
            old.decimal_formats.get(&name) == new.decimal_formats.get(&name)
        }
        Declared::Global(_) | Declared::Document(_) => true,
    }
}

/// The rules up to the first that always matches.
fn tried(rules: &[Rule]) -> &[Rule] {
    rules.split_inclusive(|rule| rule.is_certain).next().unwrap_or(&[])
}

fn are_same_rules(old: &[Rule], new: &[Rule]) -> bool {
    let identity = |rule: &Rule| (Arc::as_ptr(&rule.template), rule.alternative, rule.level);
    old.iter().map(identity).eq(new.iter().map(identity))
}

fn is_same<T>(old: Option<&Arc<T>>, new: Option<&Arc<T>>) -> bool {
    old.map(Arc::as_ptr) == new.map(Arc::as_ptr)
}

fn are_same<T>(old: Option<&Vec<Arc<T>>>, new: Option<&Vec<Arc<T>>>) -> bool {
    old.into_iter().flatten().map(Arc::as_ptr).eq(new.into_iter().flatten().map(Arc::as_ptr))
}
