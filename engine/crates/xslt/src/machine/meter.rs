//! Counts work in *steps*: about one for each instruction, read or copied node. Decisions rest on
//! steps and not on time, so that every run of the same input makes the same ones.

use std::sync::atomic::{AtomicBool, Ordering};

use recto_tree::{Error, ErrorKind, Result};

/// How many steps pass between looks at the limits and at the request to stop.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;

#[derive(Default)]
pub struct Meter {
    steps: u64,
    /// The steps that belong to a finished unit, and so not to its callers.
    assigned: u64,
    /// The steps that were counted for memoized calls without being taken.
    saved: u64,
    /// What it once took to make the output that was passed on without being made again.
    carried: u64,
    next_check: u64,
    /// Past this, the run stops as if it were cancelled.
    limit: Option<u64>,
}

impl Meter {
    #[inline]
    pub fn add(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Counts a memoized call in full, or which calls become units would depend on the cache.
    pub fn add_recalled(&mut self, steps: u64) {
        self.steps += steps;
        self.saved += steps - 1;
    }

    /// Takes steps off the account of the running code, because a unit of their own has them.
    #[inline]
    pub fn assign_to_unit(&mut self, steps: u64) {
        self.assigned += steps;
    }

    #[inline]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The steps that no finished unit has. Across a call, this grows by what the call itself cost.
    #[inline]
    pub fn unassigned(&self) -> u64 {
        self.steps - self.assigned
    }

    /// Notes that output of this weight is used again.
    #[inline]
    pub fn carry(&mut self, weight: u32) {
        self.carried += u64::from(weight);
    }

    /// Across some code, this grows by the *weight* of its output: about the steps that making all
    /// of it from nothing would take.
    #[inline]
    pub fn weight(&self) -> u64 {
        self.steps + self.carried
    }

    /// The weight of what was put out since [`Meter::weight`] was `earlier`.
    #[inline]
    pub fn weight_since(&self, earlier: u64) -> u32 {
        (self.weight() - earlier).try_into().unwrap_or(u32::MAX)
    }

    /// The steps that were really taken.
    pub fn taken(&self) -> u64 {
        self.steps - self.saved
    }

    #[inline]
    pub fn is_check_due(&self) -> bool {
        self.steps >= self.next_check
    }

    /// Makes the next check due at once.
    pub fn check_soon(&mut self) {
        self.next_check = 0;
    }

    /// Fails if the run should stop.
    pub fn check(&mut self, cancel: &AtomicBool) -> Result<()> {
        self.next_check = self.steps + STEPS_BETWEEN_CHECKS;
        if self.limit.is_some_and(|limit| self.steps > limit) || cancel.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the transformation was stopped"));
        }
        Ok(())
    }

    #[cfg(test)]
    pub fn set_limit(&mut self, steps: u64) {
        self.limit = Some(steps);
    }
}
