//! The compiled stylesheet.

/// An instruction or declaration of a stylesheet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);
