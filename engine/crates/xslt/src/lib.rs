//! XSLT: compiling a stylesheet, running it, and keeping its result up to date.

pub mod flow;
pub mod output;
pub mod sheet;

pub use flow::*;
pub use output::*;
pub use sheet::*;
