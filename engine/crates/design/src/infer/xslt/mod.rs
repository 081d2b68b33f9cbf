//! Stylesheets as inference and simplification build, rewrite and print them.

pub mod emit;
pub mod model;
pub mod path;
pub mod syntax;
