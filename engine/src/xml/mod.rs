//! Reading and saving XML.
//!
//! A file is decoded, cut into pieces that keep their spelling (`markup`, `syntax`), and expanded
//! into the tree that XPath sees (`expand`, `include`, `build`). A [`Parsed`] keeps only that tree.
//! A document that is being edited keeps the pieces too, and they are what is saved.

mod address;
mod build;
mod catalog;
mod dtd;
mod encoding;
mod expand;
mod include;
mod lexical;
pub mod limits;
mod loader;
mod markup;
mod parsed;
mod places;
mod pointer;
mod prolog;
mod store;
mod syntax;

pub use address::{display_name, file_url};
pub use dtd::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Dtd, ElementType, Entity,
    EntityValue, ExternalId, Occurrence, Particle, Term,
};
pub use encoding::decode;
pub use loader::Loader;
pub use parsed::Parsed;
