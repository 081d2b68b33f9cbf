//! Reading and saving XML.
//!
//! `read` parses files into pieces that keep their spelling, and expands those into the tree that
//! XPath sees, with the declarations from `dtd`. A [`Parsed`] keeps only that tree. A [`Document`]
//! keeps the pieces too: edits change them, and `storage` saves them.
//!
//! [`scan`] finds the markup in text that may be broken.
//! [`html`] reads HTML into the same kind of tree, and [`css`] cuts CSS into tokens.

pub mod css;
mod document;
mod dtd;
pub mod html;
pub mod limits;
mod read;
pub mod scan;
mod storage;
#[cfg(test)]
mod tests;

pub use document::{
    AdaptedExcerpt, Conflict, DiskReport, Document, ElementLines, Excerpt, FileCopy, FileStamp,
    FileState, FileText, IncludedFiles, IncludedPart, Inclusion, InclusionKind, Point, Reference,
    SaveAsPlan, StagedSave, StepId, TextMap, UnsavedFile, WrittenSpace,
};
pub use dtd::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Dtd, ElementType, Entity,
    EntityValue, ExternalId, Occurrence, Particle, Term,
};
pub use read::address::{
    bundled_files, display_name, file_url, local_path, path_reference,
    readable as readable_reference, relative as relative_reference,
};
pub use read::encoding::{decode, decode_as};
pub use read::include::XINCLUDE_NAMESPACE;
pub use read::lexical::entity_names;
pub use read::loader::Loader;
pub use read::parsed::Parsed;
pub use read::places::as_verdict;
pub use read::repertoire::NarrowEncoding;
pub use storage::disk::{stable_hash, unwritable, write_file};
pub use storage::encoder::encode_like;
pub use storage::folder_lock::FolderLock;
pub use storage::merge::{Change, Hunk, Merge, Side};
pub use storage::recovery;
pub use storage::save_batch::SaveBatch;
pub use url::Url;

/// The namespace of DocBook 5.
pub const DOCBOOK_NAMESPACE: &str = "http://docbook.org/ns/docbook";

/// The namespace of `xlink:href`.
pub const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";
