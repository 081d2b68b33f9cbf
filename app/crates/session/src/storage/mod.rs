//! Files other than the document's own: the journal, settings, samples, and watching for changes.

pub mod bookmark;
pub mod own_file;
pub mod recorder;
pub mod starters;
pub mod stored;
pub mod watcher;
