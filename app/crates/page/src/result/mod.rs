//! The window's copy of the result documents, and the files that they refer to.

pub mod css;
mod empty;
mod mirror;
mod omissions;
mod output;
pub mod resources;
pub mod tags;

pub use empty::empty_source;
pub use mirror::Mirror;
pub use omissions::Omission;
pub use output::{OutputInfo, OutputKind, Syntax};
pub use resources::{PageInputs, Resources};
