//! Whether a document is valid, and what is wrong where it is not.

pub mod check;
pub mod message;
mod tables;
pub mod validator;
