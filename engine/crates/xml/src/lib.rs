//! Reading and saving XML.
//!
//! A file is decoded, cut into pieces that keep their spelling (`markup`, `syntax`), and expanded
//! into the tree that XPath sees (`expand`, `include`, `build`). A [`Parsed`] keeps only that tree.
//! A [`Document`] keeps the pieces too, and they are what is saved.

mod address;
mod build;
mod catalog;
mod disk;
mod document;
mod dtd;
mod encoder;
mod encoding;
mod expand;
mod include;
mod journal;
mod lexical;
pub mod limits;
mod loader;
mod markup;
mod parsed;
mod places;
mod pointer;
mod prolog;
pub mod scan;
mod store;
mod syntax;
#[cfg(test)]
mod tests;
mod writer;

pub use address::{bundled_files, display_name, file_url, local_path};
pub use disk::{stable_hash, unwritable, write_file};
pub use document::{Document, Point, Reference, StepId, UnsavedFile};
pub use dtd::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Dtd, ElementType, Entity,
    EntityValue, ExternalId, Occurrence, Particle, Term,
};
pub use encoder::encode_like;
pub use encoding::decode;
pub use journal::{Draft, Journal, Recovery};
pub use loader::Loader;
pub use parsed::Parsed;
