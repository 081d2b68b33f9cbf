//! Files other than the document's own: the journal, settings and samples.

pub mod bookmark;
pub mod recorder;
pub mod starters;
pub mod stored;
