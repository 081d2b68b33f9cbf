//! Lets the processes that share a folder take turns in it.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

/// After this long the other process is taken to hang, and must not stop this one too.
const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(5);

/// Makes others who lock the same folder wait until it is dropped. It leaves no file there.
pub struct FolderLock(Option<File>);

impl FolderLock {
    /// Waits for its turn. Where the folder is missing or the system has no such lock, it holds none.
    pub fn acquire(folder: &Path) -> Self {
        let lock = File::open(folder).ok();
        let is_taken = |file: &File| matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        let mut waited = Duration::ZERO;
        while waited < PATIENCE && lock.as_ref().is_some_and(is_taken) {
            std::thread::sleep(PAUSE);
            waited += PAUSE;
        }
        Self(lock)
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is being started shares the handle.
        let _ = self.0.as_ref().map(File::unlock);
    }
}
