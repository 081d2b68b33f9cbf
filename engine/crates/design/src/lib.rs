//! Tools for the people who write stylesheets.

pub mod analysis;
pub mod infer;
