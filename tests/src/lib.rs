//! Support for the end-to-end tests and benchmarks.

pub mod by_example;
pub mod generated;
