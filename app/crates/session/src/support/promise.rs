//! Values that other threads will give, so that the window never waits for one.

use std::sync::{Arc, OnceLock};

use recto_xslt::STACK_BYTES;

use super::panics::contain;
use super::waker::Waker;

/// A value to come. The waker is called when it has.
pub struct Promise<T>(Arc<OnceLock<T>>);

impl<T> Promise<T> {
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    /// Whether the value has come, or never will because its thread has ended.
    pub fn is_finished(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

impl<T: Send + Sync + 'static> Promise<T> {
    /// Does the work on a thread of its own.
    pub fn compute(waker: &Waker, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (promise, give) = Self::pending();
        let waker = waker.clone();
        let job = move || {
            // After a panic the promise is finished and empty.
            contain("work in the background", || give(work())).ok();
            waker.wake();
        };
        // If the thread does not start, the promise is finished and empty.
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).ok();
        promise
    }

    /// A promise, and the function that keeps it.
    pub(crate) fn pending() -> (Self, impl FnOnce(T) + Send + 'static) {
        let slot = Arc::new(OnceLock::new());
        (Self(Arc::clone(&slot)), move |value| drop(slot.set(value)))
    }
}

/// A value that is computed again, on another thread, whenever its key changes.
/// At most one computation is under way, so that fast changes build no queue on the worker.
pub struct AsyncMemo<K, T> {
    asked_for: Option<K>,
    awaited: Option<Promise<T>>,
    latest: Option<Promise<T>>,
}

impl<K, T> Default for AsyncMemo<K, T> {
    fn default() -> Self {
        Self { asked_for: None, awaited: None, latest: None }
    }
}

impl<K: Clone + PartialEq, T> AsyncMemo<K, T> {
    /// Asks again if `key` has changed. Returns whether a new value has come.
    pub fn refresh(&mut self, key: &K, ask: impl FnOnce() -> Option<Promise<T>>) -> bool {
        let ended = self.awaited.take_if(|promise| promise.is_finished());
        let promise = ended.filter(|promise| promise.get().is_some());
        let is_new = promise.is_some();
        self.latest = promise.or(self.latest.take());
        if self.awaited.is_none() && self.asked_for.as_ref() != Some(key) {
            self.asked_for = Some(key.clone());
            self.awaited = ask();
        }
        is_new
    }

    /// The last value, which may be for an earlier key.
    pub fn latest(&self) -> Option<&T> {
        self.latest.as_ref()?.get()
    }

    pub fn is_waiting(&self) -> bool {
        self.awaited.is_some()
    }
}
