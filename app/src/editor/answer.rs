//! Values that other threads will give, so that the window never waits for one.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use egui::Context;
use recto_xslt::STACK_BYTES;

/// A value to come. The window is drawn again when it has.
pub struct Answer<T>(Arc<OnceLock<T>>);

impl<T> Answer<T> {
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    /// Whether the value has come, or never will because its thread has ended.
    pub fn is_settled(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }
}

impl<T: Send + Sync + 'static> Answer<T> {
    /// Does the work on a thread of its own.
    pub fn compute(ctx: &Context, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (answer, give) = Self::pending();
        let ctx = ctx.clone();
        let job = move || {
            catch_unwind(AssertUnwindSafe(|| give(work()))).ok();
            ctx.request_repaint();
        };
        // If the thread does not start, the answer is settled and empty.
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(job).ok();
        answer
    }

    /// An answer, and the means to give it.
    pub(super) fn pending() -> (Self, impl FnOnce(T) + Send + 'static) {
        let slot = Arc::new(OnceLock::new());
        (Self(Arc::clone(&slot)), move |value| drop(slot.set(value)))
    }
}

/// A question that is asked again whenever its key changes.
/// At most one is under way, so that fast changes build no queue on the worker.
pub struct Query<K, T> {
    asked_for: Option<K>,
    awaited: Option<Answer<T>>,
    latest: Option<Answer<T>>,
}

impl<K, T> Default for Query<K, T> {
    fn default() -> Self {
        Self { asked_for: None, awaited: None, latest: None }
    }
}

impl<K: Clone + PartialEq, T> Query<K, T> {
    /// Asks again if `key` has changed. Returns whether a new answer has come.
    pub fn refresh(&mut self, key: &K, ask: impl FnOnce() -> Option<Answer<T>>) -> bool {
        let ended = self.awaited.take_if(|answer| answer.is_settled());
        let answer = ended.filter(|answer| answer.get().is_some());
        let is_new = answer.is_some();
        self.latest = answer.or(self.latest.take());
        if self.awaited.is_none() && self.asked_for.as_ref() != Some(key) {
            (self.asked_for, self.awaited) = (Some(key.clone()), ask());
        }
        is_new
    }

    /// The last answer, which may be to an earlier question.
    pub fn latest(&self) -> Option<&T> {
        self.latest.as_ref()?.get()
    }

    pub fn is_waiting(&self) -> bool {
        self.awaited.is_some()
    }
}
