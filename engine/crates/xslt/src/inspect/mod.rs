//! Explaining a transformation to a person: where output came from, and where the time went.

mod evaluate;
mod origins;
mod profile;
mod stack;

use std::time::Instant;

pub use evaluate::{Evaluated, evaluate};
pub use origins::Description;
pub use profile::{Profile, Rerun, TemplateTime, note_rerun, profile};
pub use stack::{Inspection, LosingRule, StackFrame, reach_breakpoint};

use crate::run::{BodyCall, FocusReads, Runtime};
use profile::Profiler;
use recto_tree::Result;
use stack::Trace;

/// Sees every call, while the profiler is on or an instruction is being looked for.
#[derive(Default)]
pub struct Observer {
    profiler: Profiler,
    trace: Option<Trace>,
}

impl Observer {
    pub fn start_update(&mut self) {
        self.profiler.start_update();
    }
}

/// Runs a call under the observer.
pub fn observe(
    mut runtime: Runtime<'_>,
    call: BodyCall<'_>,
    run: impl FnOnce(Runtime<'_>) -> Result<FocusReads>,
) -> Result<FocusReads> {
    let Some(observer) = runtime.observer() else { return run(runtime) };
    let siblings_time = observer.profiler.enter();
    observer.trace.iter_mut().for_each(|trace| trace.enter(call));
    let started = Instant::now();
    let result = run(runtime.reborrow());
    let elapsed = started.elapsed();
    if let Some(observer) = runtime.observer() {
        let site = call.body.site.in_stage(call.context.stage);
        observer.profiler.leave(site, elapsed, siblings_time);
        observer.trace.iter_mut().for_each(Trace::leave);
    }
    result
}
