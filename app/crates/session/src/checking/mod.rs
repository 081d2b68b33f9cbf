//! What is wrong with the document: validity, spelling, and the list of problems.

pub mod checker;
pub mod checks;
pub mod problems;
pub mod spelling;
