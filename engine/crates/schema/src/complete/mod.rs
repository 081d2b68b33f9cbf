//! What an editor asks of a schema: what fits at a place, and what must be filled in.

pub mod fill;
pub mod fit;
