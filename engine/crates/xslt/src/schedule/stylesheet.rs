//! Following changes to the stylesheet and its parameters.
//!
//! Each lookup that was ever made in the old stylesheet is made again in the new one, and the users
//! of those that now give something else are invalidated.

use std::sync::Arc;

use url::Url;

use super::Scheduler;
use crate::compile::{Program, Rule, Stylesheet};
use crate::machine::Machine;
use crate::record::{Cause, KeyedBy, Lookup, Task};
use recto_tree::{Name, NodeId};

impl Scheduler<'_> {
    /// Invalidates the globals for which `is_affected` holds.
    pub fn invalidate_globals(&mut self, stage: u8, is_affected: impl Fn(Name) -> bool) {
        let Machine { interpreter, recorder, .. } = self.machine;
        for unit in interpreter.global_units(stage) {
            if let Task::Global(_, name) = *recorder.units()[unit].task()
                && is_affected(name)
            {
                recorder.invalidate(unit, Cause::Declaration(Lookup::Global(name.expanded())));
            }
        }
    }

    /// Gives a stage a later version of its stylesheet, in which the modules in `edited` changed.
    pub fn replace_stylesheet(&mut self, stage: u8, sheet: Stylesheet, edited: &[Url]) {
        let Machine { pipeline, interpreter, recorder, .. } = self.machine;
        let new = sheet.program().clone();
        let old = pipeline.replace_sheet(stage, sheet).program().clone();
        // A stylesheet can read its own modules with `document()`.
        let old_documents = interpreter.forget_documents(stage, edited);

        let old_selectors = interpreter.forget_selectors(stage, pipeline.sheet(stage));

        let has_changed = |&lookup: &Lookup| {
            !is_unchanged(lookup, &old, &new)
                || matches!(lookup, Lookup::Document(tree) if old_documents.contains(&tree))
                || matches!(lookup, Lookup::Selector(number) if old_selectors.contains(&number))
        };
        let changed: Vec<_> = recorder.lookups_in(stage).filter(has_changed).collect();
        recorder.invalidate_lookups(stage, &changed);
        self.invalidate_globals(stage, |name| {
            let name = name.expanded();
            !is_same(old.globals.get(&name), new.globals.get(&name))
        });

        let Machine { recorder, forest, .. } = self.machine;
        old_documents.into_iter().for_each(|tree| recorder.drop_tree(tree, forest));
        let strips_otherwise = old.space != new.space;
        let is_edited = |name: Name| !is_unchanged(Lookup::Key(name.expanded()), &old, &new);
        for tree in forest.ids() {
            recorder.drop_keys(tree, forest, |key| {
                strips_otherwise
                    || matches!(key.by, KeyedBy::Selector(number) if old_selectors.contains(&number))
                    || (key.stage == stage
                        && matches!(key.by, KeyedBy::Key(name) if is_edited(name)))
            });
        }
        if strips_otherwise {
            self.strip_space_again();
        }
    }

    /// With other white space stripped, every document is another one, so everything runs again.
    fn strip_space_again(&mut self) {
        let machine = &mut *self.machine;
        machine.recorder.tick();
        machine.forest.ids().for_each(|tree| machine.editor().strip_space(tree, NodeId::ROOT));
        for unit in machine.recorder.units().ids() {
            machine.recorder.invalidate(unit, Cause::Inputs);
        }
    }
}

/// Whether a lookup gives the same in both programs. A global's readers wait to see if its value changes.
fn is_unchanged(lookup: Lookup, old: &Program, new: &Program) -> bool {
    match lookup {
        Lookup::Rules(key) => are_same_rules(tried(old.rules(key)), tried(new.rules(key))),
        Lookup::ImportedRules(key) => {
            old.imports == new.imports && are_same_rules(old.rules(key), new.rules(key))
        }
        Lookup::Template(name) => {
            is_same(old.named_templates.get(&name), new.named_templates.get(&name))
        }
        Lookup::EagerGlobals => old.eager_globals == new.eager_globals,
        Lookup::Key(name) => are_same(old.keys.get(&name), new.keys.get(&name)),
        Lookup::AttributeSet(name) => {
            are_same(old.attribute_sets.get(&name), new.attribute_sets.get(&name))
        }
        Lookup::Function(name) => is_same(old.functions.get(&name), new.functions.get(&name)),
        Lookup::DecimalFormat(name) => {
            old.decimal_formats.get(&name) == new.decimal_formats.get(&name)
        }
        Lookup::Global(_) | Lookup::Document(_) | Lookup::Selector(_) => true,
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
