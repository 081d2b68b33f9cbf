//! A question to a transformation that a pane keeps up to date.

use crate::editor::Answer;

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

impl<K: PartialEq, T> Query<K, T> {
    /// Asks again if `key` has changed. Returns whether a new answer has come.
    pub fn refresh(&mut self, key: K, ask: impl FnOnce() -> Option<Answer<T>>) -> bool {
        let ended = self.awaited.take_if(|answer| answer.is_settled());
        let answer = ended.filter(|answer| answer.get().is_some());
        let is_new = answer.is_some();
        self.latest = answer.or(self.latest.take());
        if self.awaited.is_none() && self.asked_for.as_ref() != Some(&key) {
            (self.asked_for, self.awaited) = (Some(key), ask());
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
