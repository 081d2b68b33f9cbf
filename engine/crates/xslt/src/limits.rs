//! What keeps a runaway stylesheet from taking all of the stack or the memory.

use recto_tree::{Error, ErrorKind, Result};

/// A thread with this much stack runs most transformations without having to grow it.
pub const STACK_BYTES: usize = 64 << 20;

/// The most output that may be held at once, in nodes.
const MAX_RESULT_NODES: usize = 15_000_000;

/// Runs `work` on a new stretch of stack if little is left, so that no recursion can overflow it.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}

/// Refuses output past [`MAX_RESULT_NODES`].
pub fn check_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_RESULT_NODES {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("the result is larger than the limit of {MAX_RESULT_NODES} nodes"),
    ))
}
