//! Tells how long the work takes: as it goes on a terminal, and afterwards for `--timing`.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::failure::tell;

/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Runs the steps of a command.
#[derive(Clone, Copy)]
pub struct Steps {
    pub timing: bool,
}

impl Steps {
    /// Does `work`, which must print nothing.
    pub fn run<T>(self, label: &str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        if !io::stderr().is_terminal() {
            return self.time(label, work);
        }
        self.time(label, || {
            std::thread::scope(|scope| {
                let (_running, finished) = mpsc::channel();
                scope.spawn(move || show_until(&finished, label, started));
                work()
            })
        })
    }

    /// Does `work` that is too brief to show progress.
    pub fn time<T>(self, label: &str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        log::info!("{label}");
        let value = work();
        if self.timing {
            tell(format_args!("{label} took {:.1} ms", started.elapsed().as_secs_f64() * 1000.0));
        }
        value
    }
}

fn show_until(finished: &mpsc::Receiver<()>, label: &str, started: Instant) {
    let mut wait = PATIENCE;
    let mut line = String::new();
    while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        line = format!("{label}... {:.1} s", started.elapsed().as_secs_f64());
        let _ = write!(io::stderr(), "\r{line}");
        wait = TICK;
    }
    if !line.is_empty() {
        let _ = write!(io::stderr(), "\r{}\r", " ".repeat(line.len()));
    }
}
