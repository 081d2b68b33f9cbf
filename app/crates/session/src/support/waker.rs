//! How a thread tells the owner of a session that there is something new to take in.

use std::sync::Arc;
use std::time::Duration;

/// Asks for [`Session::poll`](crate::Session::poll) to be called. The window draws a frame for it.
#[derive(Clone)]
pub struct Waker(Arc<dyn Fn(Duration) + Send + Sync>);

impl Waker {
    /// `wake_after` is given the longest delay that is acceptable. Any thread may call it.
    pub fn new(wake_after: impl Fn(Duration) + Send + Sync + 'static) -> Self {
        Self(Arc::new(wake_after))
    }

    pub fn wake(&self) {
        self.wake_after(Duration::ZERO);
    }

    pub fn wake_after(&self, delay: Duration) {
        (self.0)(delay);
    }
}

impl Default for Waker {
    /// Wakes nobody, for an owner that polls by itself.
    fn default() -> Self {
        Self::new(|_| {})
    }
}
