//! Notices when files change on disk, without waking the window otherwise.
//!
//! It polls, because that also works on network drives and for files that are replaced by renaming.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, SystemTime};

use crate::support::waker::Waker;

const INTERVAL: Duration = Duration::from_millis(700);
/// A book of many files is looked at less often, so that an idle window stays idle.
const FILES_PER_INTERVAL: usize = 150;

pub struct Watcher {
    lists: Sender<Vec<PathBuf>>,
    changes: Receiver<PathBuf>,
}

impl Watcher {
    pub fn start(waker: &Waker) -> Self {
        let (lists, inbox) = channel::<Vec<PathBuf>>();
        let (outbox, changes) = channel();
        let waker = waker.clone();
        std::thread::spawn(move || {
            let mut stamps: HashMap<PathBuf, Stamp> = HashMap::new();
            loop {
                let interval = INTERVAL * (1 + stamps.len() / FILES_PER_INTERVAL) as u32;
                match inbox.recv_timeout(interval) {
                    Ok(paths) => {
                        let known = |path: &PathBuf| {
                            stamps.get(path).copied().unwrap_or_else(|| stamp(path))
                        };
                        stamps = paths.iter().map(|path| (path.clone(), known(path))).collect();
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                for (path, known) in &mut stamps {
                    let now = stamp(path);
                    if std::mem::replace(known, now) != now {
                        outbox.send(path.clone()).ok();
                        waker.wake();
                    }
                }
            }
        });
        Self { lists, changes }
    }

    /// Replaces the list of files to watch.
    pub fn watch(&self, paths: Vec<PathBuf>) {
        self.lists.send(paths).ok();
    }

    pub fn changed(&self) -> Vec<PathBuf> {
        self.changes.try_iter().collect()
    }
}

type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
