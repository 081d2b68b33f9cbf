//! From an address to a tree.
//!
//! 1. `address`, `catalog` and `loader` find a file's bytes, and `encoding` decodes them.
//! 2. `prolog` and `markup` parse the text into pieces that keep their spelling (`syntax`). The
//!    `store` holds the pieces of all of a document's files and entities.
//! 3. `expand`, `include` and `pointer` follow references and includes from piece to piece, and
//!    `assembly` follows the modules of an assembly.
//! 4. `build` makes the nodes of the tree that XPath sees. `fixup` and `transclusion` adjust the
//!    attributes of what was included.

pub(crate) mod address;
mod assembly;
pub(crate) mod build;
pub(crate) mod catalog;
pub(crate) mod encoding;
pub(crate) mod expand;
mod fixup;
mod gaps;
mod images;
pub(crate) mod include;
mod include_misuse;
pub(crate) mod lexical;
pub(crate) mod loader;
pub(crate) mod markup;
pub(crate) mod parsed;
pub(crate) mod places;
pub(crate) mod pointer;
pub(crate) mod prolog;
pub(crate) mod repertoire;
pub(crate) mod store;
pub(crate) mod syntax;
mod text_fragment;
mod transclusion;
mod validity;
