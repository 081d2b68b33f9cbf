//! Prints an analysis, for people and for other programs.

pub mod export;
pub mod text;
