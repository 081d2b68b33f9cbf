//! The sizes past which input is refused. `docs/files.md` lists them for users.

/// The most elements that may be open at once.
pub const NESTING: usize = 1000;

/// The most entities and includes that may be open at once.
pub const REFERENCE_DEPTH: usize = 64;

/// The most documents that includes may be pointing into at once.
pub const POINTER_DEPTH: usize = 8;

/// The most groups that may be open at once in a content model.
pub const MODEL_DEPTH: usize = 128;

/// The most attributes on one element, written or declared.
pub const ATTRIBUTES: usize = 2000;

/// The most namespace prefixes that may be in scope on one element.
pub const NAMESPACES: usize = 256;

/// The bytes that a DTD, or a document beyond [`EXPANSION_FACTOR`], may expand to.
pub const EXPANSION_BYTES: usize = 32 << 20;

/// How many times the size of its files a document may expand to.
pub const EXPANSION_FACTOR: usize = 10;

/// The size of one file, and of all the text of one document.
pub const FILE_BYTES: usize = 512 << 20;
