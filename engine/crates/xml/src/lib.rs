//! Reading and saving XML.
//!
//! A file is decoded, cut into pieces that keep their spelling (`markup`, `syntax`), and expanded
//! into the tree that XPath sees (`expand`, `include`, `build`). A [`Parsed`] keeps only that tree.
//! A [`Document`] keeps the pieces too, and they are what is saved.
//!
//! [`html`] reads HTML into the same kind of tree, and [`css`] cuts CSS into tokens.

mod address;
mod base;
mod build;
mod catalog;
pub mod css;
mod disk;
mod document;
mod dtd;
mod encoder;
mod encoding;
mod expand;
mod folder_lock;
pub mod html;
mod include;
mod lexical;
pub mod limits;
mod loader;
mod markup;
mod merge;
mod parsed;
mod places;
mod pointer;
mod prolog;
pub mod recovery;
mod save_batch;
pub mod scan;
mod store;
mod syntax;
#[cfg(test)]
mod tests;
mod writer;

pub use address::{
    bundled_files, display_name, file_url, local_path, path_reference,
    readable as readable_reference, relative as relative_reference,
};
pub use disk::{stable_hash, unwritable, write_file};
pub use document::{
    AdaptedExcerpt, Conflict, DiskReport, Document, Excerpt, FileCopy, IncludedFiles, Inclusion,
    InclusionKind, Point, Reference, SaveAsPlan, StagedSave, StepId, UnsavedFile,
};
pub use dtd::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Dtd, ElementType, Entity,
    EntityValue, ExternalId, Occurrence, Particle, Term,
};
pub use encoder::encode_like;
pub use encoding::decode;
pub use folder_lock::FolderLock;
pub use loader::Loader;
pub use merge::{Change, Hunk, Merge, Side};
pub use parsed::Parsed;
pub use save_batch::SaveBatch;
pub use url::Url;
