//! Running a stylesheet, and keeping its result up to date.

mod update;

pub use update::{Origin, OutputId, Provenance, Run, Update};

/// The stack that a thread needs to run a transformation to its default depth limit.
pub const STACK_BYTES: usize = 1 << 30;
