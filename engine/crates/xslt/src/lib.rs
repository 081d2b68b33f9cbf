//! XSLT: compiling a stylesheet, running it, and keeping its result up to date.

pub mod flow;
pub mod output;
pub mod sheet;
