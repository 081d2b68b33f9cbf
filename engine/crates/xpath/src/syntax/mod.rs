//! The text of an expression, and the tree that it is parsed into.

pub mod ast;
pub mod parse;
