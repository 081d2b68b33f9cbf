//! What the subcommands share: their options, their input, and how they report.

pub mod failure;
pub mod input;
pub mod job;
pub mod progress;
pub mod project;
pub mod report;
pub mod settings;
pub mod threads;
