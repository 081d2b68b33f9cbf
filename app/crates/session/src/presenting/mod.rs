//! The presentations: each runs a stylesheet on a thread, and patches a view of its result.

pub mod presentation;
pub mod presentations;
pub mod view;
pub mod worker;
