//! Running a stylesheet, and keeping its result up to date.
//!
//! There is one evaluator. A batch run is a live run with recording off, and a lazy run is one with
//! some units left suspended. To read the incremental core, start with `fragment`, `unit` and
//! `reads`, then `reuse`, `change` and `propagate`.

mod access;
mod align;
mod change;
mod copy;
mod diagnose;
mod dispatch;
mod document;
mod effects;
mod execute;
mod exslt;
mod fill;
mod forest;
mod fragment;
mod frame;
mod functions;
mod globals;
mod inspect;
mod keys;
mod machine;
mod memo;
mod number;
mod observe;
mod options;
mod patch;
mod propagate;
mod reads;
mod restyle;
mod reuse;
mod siblings;
mod sort;
#[cfg(test)]
mod tests;
mod tracing;
mod transformation;
mod unit;
mod update;
mod urgent;

pub use effects::Message;
pub use inspect::{Evaluated, Inspection, LosingRule, StackFrame};
pub use observe::{Profile, Rerun, TemplateTime};
pub use options::{Mode, Options, Parameter};
pub use tracing::Description;
pub use transformation::{Footprint, Output, Transformation};
pub use update::{Origin, OutputId, Provenance, Run, Update};

/// A thread with this much stack runs most transformations without having to grow it.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on a new stretch of stack if little is left, so that no recursion can overflow it.
#[inline]
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}
