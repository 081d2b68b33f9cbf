//! Bringing dirty units up to date.
//!
//! Why the result equals a fresh run: a body's output is a function of its inputs and its reads. An
//! edit dirties every unit whose reads it touches. Units are then cleaned from the top down and in
//! the order in which they ran, so a unit runs again only after its parent has either confirmed its
//! inputs or replaced them, and after every unit whose output it can look at. Whatever that changes
//! lies later in the same order.

use std::mem;
use std::rc::Rc;

use super::fragment::Item;
use super::frame::{run_body, run_stage};
use super::machine::{Machine, Marks};
use super::observe::Cause;
use super::options::Mode;
use super::reads::Read;
use super::reuse::{Call, Reusable};
use super::unit::{Context, State, Task, UnitId};
use super::with_stack;
use recto_tree::Result;
use recto_xpath::Node;

impl Machine {
    /// Dirties the units that made a read.
    pub fn touch(&mut self, read: Read, cause: Cause) {
        if !matches!(cause, Cause::Output) {
            self.memo.forget();
        }
        for unit in self.index.readers(read) {
            if self.units.mark_dirty(unit)
                && let Some(observer) = &mut self.observer
            {
                observer.dirtied(unit, cause);
            }
        }
    }

    pub fn invalidate(&mut self, unit: UnitId, cause: Cause) {
        if self.units.mark_dirty(unit)
            && let Some(observer) = &mut self.observer
        {
            observer.dirtied(unit, cause);
        }
    }

    /// Cleans a stage's keys and globals, then its templates, until nothing is left to do. A lazy
    /// result may be left partly out of date.
    pub fn settle(&mut self, stage: u8) -> Result<()> {
        let root = self.stages[usize::from(stage)].root;
        loop {
            self.refresh_keys()?;
            let is_due = |&unit: &UnitId| !matches!(self.units[unit].task, Task::Global(later, _) if later > stage);
            if let Some(index) = self.units.unsettled.iter().rposition(is_due) {
                let unit = self.units.unsettled.swap_remove(index);
                if let Task::Global(stage, name) = self.units[unit].task {
                    self.refresh_global(unit, stage, name)?;
                }
            } else if !self.units[root].state.is_out_of_date() {
                return Ok(());
            } else if self.options.mode == Mode::Lazy && usize::from(stage) + 1 == self.stages.len()
            {
                self.clean_a_slice(root)?;
                if self.units[root].state.is_out_of_date() {
                    return Ok(());
                }
            } else {
                self.clean(root)?;
            }
        }
    }

    /// Brings a unit and everything below it up to date.
    pub fn clean(&mut self, unit: UnitId) -> Result<()> {
        loop {
            match self.units[unit].state {
                State::Dirty => self.run_unit(unit)?,
                State::Suspect => {
                    if let Some(child) = self.units.next_suspect(unit, 0) {
                        with_stack(|| self.clean(child))
                            .inspect_err(|_| self.units.mark_ancestors(child))?;
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    /// Runs a unit if it is suspended.
    pub fn force(&mut self, unit: UnitId) -> Result<()> {
        match self.units[unit].state {
            State::Suspended => self
                .run_unit(unit)
                .and_then(|()| self.clean(unit).inspect_err(|_| self.units.mark_ancestors(unit))),
            _ => Ok(()),
        }
    }

    /// A unit's output, for code that depends on it from now on.
    pub fn look_into(&mut self, unit: UnitId) -> Result<Option<Rc<[Item]>>> {
        self.force(unit)?;
        if self.is_live {
            self.reads.push(Read::output(unit));
        }
        Ok(self.units[unit].output.clone())
    }

    /// Runs a unit, for the first time or again. If it fails, it keeps the work that was done and
    /// waits to be run as before.
    pub fn run_unit(&mut self, unit: UnitId) -> Result<()> {
        let waiting = mem::replace(&mut self.units[unit].state, State::Running);
        self.units.forget_suspects(unit);
        self.index.unlink(mem::take(&mut self.units[unit].reads));
        self.observe_run(unit);
        let old_children = mem::take(&mut self.units[unit].children);
        let reusable = Reusable::new(self, &old_children);
        let outer = (
            mem::replace(&mut self.reusable, reusable),
            self.lazy_since.take(),
            mem::take(&mut self.returns),
        );
        let marks = self.begin();
        let result = with_stack(|| self.perform(unit, waiting));
        let steps = self.end(marks);
        let unclaimed = mem::replace(&mut self.reusable, outer.0).unclaimed();
        (self.lazy_since, self.returns) = (outer.1, outer.2);
        if result.is_ok() {
            self.units[unit].state = State::Clean;
            self.store(unit, marks, steps);
            unclaimed.for_each(|child| self.drop_unit(child));
        } else {
            let children = self.children.drain(marks.children..).chain(unclaimed).collect();
            self.units[unit].state = State::Dirty;
            self.units.adopt(unit, children);
            self.units[unit].state = waiting;
            self.out.truncate(marks.out);
            self.reads.truncate(marks.reads);
            self.effects.truncate(marks.effects);
        }
        result
    }

    /// Moves what a call left on the stacks into its unit.
    pub fn store(&mut self, unit: UnitId, marks: Marks, steps: u64) {
        self.foreign_steps += steps;
        self.update.units_run += 1;
        self.units[unit].ran_at = self.clock;
        let children = self.children.drain(marks.children..).collect();
        self.units.adopt(unit, children);
        self.store_effects(unit, marks.effects);
        self.store_reads(unit, marks.reads);

        let old = self.units[unit].output.as_deref();
        if old == Some(&self.out[marks.out..]) {
            return self.out.truncate(marks.out);
        }
        let new: Rc<[Item]> = self.out.drain(marks.out..).collect();
        if let Some(old) = self.units[unit].output.replace(new.clone()) {
            self.touch(Read::output(unit), Cause::Output);
            let mut mounts = mem::take(&mut self.units[unit].mounts);
            mounts.retain(|&mut parent| self.show_output(parent, &old, &new));
            self.units[unit].mounts = mounts;
        }
    }

    /// Takes a unit and those below it out of the record.
    pub fn drop_unit(&mut self, unit: UnitId) {
        let mut doomed = vec![unit];
        while let Some(unit) = doomed.pop() {
            self.index.unlink(mem::take(&mut self.units[unit].reads));
            self.store_effects(unit, self.effects.len());
            doomed.extend(mem::take(&mut self.units[unit].children));
            self.units.mark_dropped(unit);
            if let Task::Tree(tree, _) = self.units[unit].task {
                self.drop_tree(tree);
            }
        }
    }

    fn perform(&mut self, unit: UnitId, waiting: State) -> Result<()> {
        match self.units[unit].task {
            Task::Stage(stage) => {
                let node =
                    Node::new(self.stages[usize::from(stage)].input, recto_tree::NodeId::ROOT);
                let context = Context { is_direct: true, ..Context::start(stage, node, 0) };
                self.allow(context, waiting);
                run_stage(self, context)
            }
            Task::Body(ref invocation) => {
                let old = invocation.clone();
                let program = self.stages[usize::from(old.context.stage)].sheet.program().clone();
                self.allow(old.context, waiting);
                let call =
                    Call { body: &old.body, context: old.context, arguments: &old.arguments };
                let focus_reads = run_body(self, &program, call)?;
                if let Task::Body(invocation) = &mut self.units[unit].task {
                    invocation.focus_reads = focus_reads;
                }
                // The caller has not been counting the focus that it passed on as an input.
                if let Some((parent, _)) = self.units[unit].parent
                    && old.context.shares_focus
                    && focus_reads.adds_inputs_to(old.focus_reads)
                {
                    self.invalidate(parent, Cause::Inputs);
                }
                Ok(())
            }
            Task::Global(stage, name) => self.evaluate_global(stage, name),
            Task::Tree(tree, _) => self.sync(tree).and_then(|()| self.refresh_keys()),
            Task::KeyEntry(..) | Task::None => Ok(()),
        }
    }

    /// Lets a unit suspend its calls. An earlier stage is always lazy, since it may be endless. The
    /// last one is lazy only on its first pass, so that an edit's effects show whole.
    fn allow(&mut self, context: Context, waiting: State) {
        let is_lazy = usize::from(context.stage) + 1 < self.stages.len()
            || (waiting == State::Suspended
                && matches!(self.options.mode, Mode::Lazy | Mode::OnDemand));
        self.lazy_since = is_lazy.then_some((self.steps, context.depth));
    }

    fn store_reads(&mut self, unit: UnitId, start: usize) {
        let mut reads = self.reads.split_off(start);
        reads.sort_unstable();
        reads.dedup();
        if let Task::Body(invocation) = &self.units[unit].task {
            self.merge_inherited(invocation.context.node, &mut reads);
        }
        self.units[unit].reads = self.index.link(unit, &reads);
    }

    /// Nearly every unit looks for an attribute such as `lang` on all of its ancestors. That is kept
    /// as one read of its own node, so that the root is not on every unit's list.
    fn merge_inherited(&self, node: Node, reads: &mut Vec<Read>) {
        let ancestors: Vec<_> = self.forest[node.tree].tree.ancestors(node.id).take(32).collect();
        let inherited = |read: &Read| {
            read.asked()
                .filter(|asked| asked.tree == node.tree && ancestors.contains(&asked.id))?;
            read.code.as_inherited()
        };
        let mut codes: Vec<_> = reads.iter().filter_map(inherited).collect();
        codes.sort_unstable();
        let repeated: Vec<_> =
            codes.chunk_by(PartialEq::eq).filter(|run| run.len() > 1).map(|run| run[0]).collect();
        if !repeated.is_empty() {
            reads.retain(|read| !inherited(read).is_some_and(|code| repeated.contains(&code)));
            reads.extend(repeated.iter().map(|&code| Read::node(node, code)));
            reads.sort();
        }
    }
}
