//! The window's copy of the result documents, and the files that they refer to.

mod empty;
mod mirror;
mod output;
pub mod resources;
pub mod tags;

pub use empty::empty_source;
pub use mirror::Mirror;
pub use output::{OutputInfo, OutputKind};
pub use resources::{PageInputs, Resources};
