//! From pieces back to the disk, without losing a byte or an edit.
//!
//! `writer` and `encoder` give a file's text and bytes. `save_batch` writes several files or none.
//! `base` and `merge` reconcile edits with what other programs wrote, and `recovery` keeps unsaved
//! text where it survives a crash.

pub(crate) mod base;
pub(crate) mod disk;
pub(crate) mod encoder;
pub(crate) mod folder_lock;
pub(crate) mod merge;
pub mod recovery;
pub(crate) mod save_batch;
mod sources;
pub(crate) mod writer;
