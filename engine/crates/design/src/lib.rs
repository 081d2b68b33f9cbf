//! Tools for the people who write stylesheets. Nothing here draws.
//!
//! | Module | Job |
//! |---|---|
//! | [`sources`] | A stylesheet's files as text to edit, with completion and definitions |
//! | [`layer`] | Writes overrides into a customization layer |
//! | [`analysis`] | Says, without a document, which instructions an edit may run again |
//! | [`infer`] | Learns a stylesheet from examples, and simplifies any stylesheet |

pub mod analysis;
pub mod infer;
pub mod layer;
pub mod sources;
