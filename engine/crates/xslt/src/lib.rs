//! XSLT: compiling a stylesheet, running it, and keeping its result up to date.
//!
//! There is one evaluator. A batch run is a live run with recording off, and a lazy run is one with
//! some units left suspended. Four parts share the work:
//!
//! | Folder | Part | Job |
//! |---|---|---|
//! | `run` | interpreter | Executes instructions, and sees trees only through recorded reads |
//! | `record` | recorder | Keeps the units and what each read, and marks those that an edit affects |
//! | `schedule` | scheduler | Decides which calls become units, and when each runs |
//! | `result` | reconciler | Turns output into trees, and changed output into patches |
//!
//! `machine` owns them and says what each may touch. To read the incremental core, start with
//! `fragment`, `record::unit` and `record::change`, then `schedule::call` and `schedule::propagate`.

mod compile;
mod forest;
mod fragment;
mod highlight;
mod inspect;
mod limits;
mod machine;
mod options;
mod record;
mod result;
mod run;
mod schedule;
mod serialize;
#[cfg(test)]
mod tests;
mod transformation;

pub use compile::*;
pub use inspect::{
    Description, Evaluated, Inspection, LosingRule, Profile, Rerun, StackFrame, TemplateTime,
};
pub use limits::STACK_BYTES;
pub use options::{Mode, Options, Parameter};
pub use record::Message;
pub use result::{Origin, OutputId, Provenance, Run, Update};
pub use serialize::*;
pub use transformation::{Footprint, Output, Transformation};
