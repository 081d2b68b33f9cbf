//! Notices when other programs change files.
//!
//! The system's events only say when to look. Whether a file has changed is decided by its
//! [`Stamp`], so it does not matter how it was saved, or whether events were merged or lost.

mod events;
mod mounts;
mod route;
mod stamp;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{self, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use events::{Events, Signal};
use stamp::Stamp;

/// A save or a checkout is a burst of events. It counts as over after a pause of this length.
const PAUSE: Duration = Duration::from_millis(50);
/// A file that is written without a pause is still looked at this often.
const LONGEST_BURST: Duration = Duration::from_millis(700);

/// Watches a list of files, which need not exist, from a thread of its own.
pub struct FileWatcher {
    messages: Sender<Message>,
    changes: Receiver<Vec<PathBuf>>,
    watched: Mutex<BTreeSet<PathBuf>>,
}

enum Message {
    Watch { all: BTreeSet<PathBuf>, added: Vec<(PathBuf, Stamp)> },
    Signal(Signal),
    Stop,
}

/// The watcher's thread.
struct Worker {
    messages: Receiver<Message>,
    events: Events,
    stamps: BTreeMap<PathBuf, Stamp>,
}

impl FileWatcher {
    /// Starts with no files. `wake` is called, on another thread, whenever there are new changes.
    pub fn start(wake: impl Fn() + Send + 'static) -> Self {
        Self::with_events(Events::new, wake)
    }

    /// Replaces the list of files. A file that is new to the list counts as changed from now on.
    pub fn watch(&self, paths: Vec<PathBuf>) {
        self.replace_list(paths, Stamp::of);
    }

    /// Like [`watch`](Self::watch), for files that the caller began to read at `read_at`. A new one
    /// that was written since is reported too, because the caller may have its older text.
    pub fn watch_since(&self, paths: Vec<PathBuf>, read_at: SystemTime) {
        self.replace_list(paths, |path| Stamp::at(path, read_at));
    }

    /// The files that have changed, appeared or gone since the last call, each named once.
    pub fn changed(&self) -> Vec<PathBuf> {
        self.with_later_changes(Vec::new())
    }

    /// Like [`changed`](Self::changed), but waits until there is a change.
    pub fn wait(&self) -> Vec<PathBuf> {
        self.with_later_changes(self.changes.recv().expect("the thread lives as long as this"))
    }

    fn with_events(
        events: fn(Sender<Message>) -> Events,
        wake: impl Fn() + Send + 'static,
    ) -> Self {
        let (messages, inbox) = channel();
        let (outbox, changes) = channel();
        let signals = messages.clone();
        std::thread::spawn(move || {
            let events = events(signals);
            let mut worker = Worker { messages: inbox, events, stamps: BTreeMap::new() };
            while worker.wait_for_cause().is_some() {
                let changed = worker.look();
                if !changed.is_empty() && outbox.send(changed).is_ok() {
                    wake();
                }
            }
        });
        Self { messages, changes, watched: Mutex::default() }
    }

    fn replace_list(&self, paths: Vec<PathBuf>, stamp: impl Fn(&path::Path) -> Stamp) {
        let all = BTreeSet::from_iter(paths);
        let mut watched = self.watched.lock().unwrap_or_else(PoisonError::into_inner);
        if all == *watched {
            return;
        }
        // Stamped here and not by the thread, so that a change right after this call is not missed.
        let added = all.difference(&watched).map(|path| (path.clone(), stamp(path))).collect();
        watched.clone_from(&all);
        self.messages.send(Message::Watch { all, added }).ok();
    }

    fn with_later_changes(&self, first: Vec<PathBuf>) -> Vec<PathBuf> {
        let all = first.into_iter().chain(self.changes.try_iter().flatten());
        all.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl Drop for FileWatcher {
    fn drop(&mut self) {
        // The thread's event handlers hold senders too, so its channel never closes by itself.
        self.messages.send(Message::Stop).ok();
    }
}

impl Worker {
    /// Returns when there is a reason to look at the files, or with `None` when it is time to stop.
    fn wait_for_cause(&mut self) -> Option<()> {
        while !self.take(self.messages.recv().ok()?)? {}
        let latest = Instant::now() + LONGEST_BURST;
        let mut due = Instant::now() + PAUSE;
        while let Some(left) = due.checked_duration_since(Instant::now())
            && let Ok(message) = self.messages.recv_timeout(left)
        {
            if self.take(message)? {
                due = latest.min(Instant::now() + PAUSE);
            }
        }
        Some(())
    }

    /// Whether a message is a reason to look at the files, or `None` if it says to stop.
    fn take(&mut self, message: Message) -> Option<bool> {
        match message {
            Message::Watch { all, added } => {
                self.stamps.retain(|path, _| all.contains(path));
                self.stamps.extend(added);
                Some(true)
            }
            Message::Signal(signal) => Some(self.events.take(&signal)),
            Message::Stop => None,
        }
    }

    /// The files whose stamps have changed.
    fn look(&mut self) -> Vec<PathBuf> {
        // Listening comes first: a change is then either in the new stamps or gives a new event.
        let files: Vec<_> =
            self.stamps.keys().filter_map(|file| path::absolute(file).ok()).collect();
        self.events.listen_to(&files);
        let mut changed = Vec::new();
        for (path, known) in &mut self.stamps {
            let stamp = Stamp::of(path);
            if stamp != *known {
                *known = stamp;
                changed.push(path.clone());
            }
        }
        changed
    }
}
