//! What Linux tells of this process's threads. Processor time hardly depends on other programs.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};
use std::time::Duration;

use recto_engine::Result;

use crate::failure;

/// Processor time.
#[derive(Clone, Copy)]
pub struct Usage {
    pub all: Duration,
    /// The share of the thread that asked.
    pub own: Duration,
}

impl Usage {
    pub fn now() -> Result<Self> {
        // The figure of a running thread is brought up to date only when the kernel schedules.
        std::thread::yield_now();
        let own = time_of(Path::new("/proc/thread-self"));
        let own = own.ok_or_else(|| failure("this benchmark needs Linux's /proc"))?;
        Ok(Self { all: threads().filter_map(|thread| time_of(&thread)).sum(), own })
    }

    pub fn since(self, earlier: Self) -> Self {
        Self { all: self.all.saturating_sub(earlier.all), own: self.own - earlier.own }
    }

    pub fn min(self, other: Self) -> Self {
        Self { all: self.all.min(other.all), own: self.own.min(other.own) }
    }
}

/// Waits until every other thread sleeps.
pub fn wait_for_others() {
    let is_running = |thread: &PathBuf| {
        read_to_string(thread.join("stat")).is_ok_and(|figures| figures.contains(") R "))
    };
    // The thread that asks is always running.
    while threads().filter(is_running).count() > 1 {
        std::thread::sleep(Duration::from_millis(50));
    }
}

fn threads() -> impl Iterator<Item = PathBuf> {
    read_dir("/proc/self/task").into_iter().flatten().flatten().map(|entry| entry.path())
}

fn time_of(thread: &Path) -> Option<Duration> {
    let figures = read_to_string(thread.join("schedstat")).ok()?;
    Some(Duration::from_nanos(figures.split(' ').next()?.parse().ok()?))
}
