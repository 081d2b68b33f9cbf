//! The interpreter: executes instructions, and is the host in which expressions are evaluated.
//!
//! A [`Frame`] is one running body. All that it needs from outside it gets from the [`Runtime`],
//! which records each read on the way.

mod context;
mod copy;
mod dispatch;
mod document;
mod execute;
mod exslt;
mod extensions;
mod frame;
mod functions;
mod key;
mod list;
mod number;
mod pattern;
mod preceding;
mod runtime;
mod sort;
mod user_function;

pub use context::{BodyCall, Context, FocusReads};
pub use frame::{BUILT_IN, Frame, run_body, run_stage};
pub use key::key_values;
pub use list::{Found, Job, Members, SegmentEnd, run_segment};
pub use runtime::{Interpreter, Runtime};
pub use sort::SortedRows;
pub use user_function::{Returned, run_function};
