//! One update: each stage in turn is brought up to date, and then the result is extended.

use super::Scheduler;
use crate::machine::Machine;
use crate::options::Mode;
use recto_tree::Result;

/// How much of the result one lazy update adds, as a multiple of the granularity.
const LAZY_STRETCH: u64 = 500;

impl Scheduler<'_> {
    pub fn update(&mut self) -> Result<()> {
        let machine = &mut *self.machine;
        machine.results.start_update();
        machine.meter.check_soon();
        machine.recorder.start_revision();
        machine.observer.iter_mut().for_each(|observer| observer.start_update());
        let was_edited = is_out_of_date(machine);
        for stage in self.machine.pipeline.stages() {
            self.propagate(stage)?;
            let result = self.machine.pipeline.result(stage);
            self.machine.reconciler().reconcile(result)?;
        }
        self.extend_result(was_edited)?;
        self.machine.reconciler().reconcile_outputs()?;
        if !is_out_of_date(self.machine) {
            self.machine.recorder.sweep(&mut self.machine.forest);
        }
        Ok(())
    }

    /// Fills as much of the frontier as the mode says.
    fn extend_result(&mut self, was_edited: bool) -> Result<()> {
        let options = &self.machine.options;
        let until = match options.mode {
            Mode::OnDemand => 0,
            // An edit is answered first, so that typing is not held up by the rest of a book.
            Mode::Lazy if was_edited || is_out_of_date(self.machine) => 0,
            Mode::Lazy => self.machine.meter.steps() + 1 + LAZY_STRETCH * options.granularity,
            Mode::Batch | Mode::Live => u64::MAX,
        };
        let mut in_view = self.in_view().filter(|_| options.mode == Mode::Lazy);
        while self.machine.meter.steps() < until && !self.machine.results.frontier().is_empty() {
            // Once the node in view has its output, the rest comes in document order.
            in_view = in_view.filter(|&node| self.machine.reconciler().prioritize(node));
            self.machine.reconciler().advance_frontier()?;
        }
        self.run_deferred(until)
    }
}

/// Whether any stage has a unit that waits to run again.
pub fn is_out_of_date(machine: &Machine) -> bool {
    let Machine { pipeline, recorder, .. } = machine;
    pipeline.stages().any(|stage| recorder.units()[pipeline.root(stage)].state().is_out_of_date())
}
