//! XSLT: compiling a stylesheet, running it, and keeping its result up to date.

mod compile;
mod flow;
mod serialize;

pub use compile::*;
pub use flow::*;
pub use serialize::*;
