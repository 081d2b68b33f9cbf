//! Asks `notify` for the events that may concern a list of files.
//!
//! Folders are watched, not files: a watch on a file ends when the file is saved by renaming, and
//! cannot begin before it exists. A file for which the system gives no events is polled.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;
use std::time::Duration;

use notify::RecursiveMode::NonRecursive;
use notify::{Config, Event, EventKindMask, PollWatcher, RecommendedWatcher, Watcher};

use super::Message;
use super::mounts::Mounts;
use super::route::Route;

const POLL_INTERVAL: Duration = Duration::from_millis(700);

/// Only inotify watches a folder without holding it open, or following all that is below it.
/// Elsewhere just the folders that hold the files and links are watched.
const WATCHES_ANCESTORS: bool = cfg!(target_os = "linux");

/// What `notify` has reported.
pub enum Signal {
    /// Something happened to these entries of watched folders.
    Entries(Vec<PathBuf>),
    /// Events were lost, or the system's watcher failed.
    Lost,
    /// Polling found a difference.
    Polled,
}

pub struct Events {
    messages: Sender<Message>,
    /// `None` if the system has no watcher to spare.
    native: Option<RecommendedWatcher>,
    /// Started when it is first needed.
    poller: Option<PollWatcher>,
    /// The entries on the routes to the files.
    entries: BTreeSet<PathBuf>,
    /// The folders that `native` watches.
    folders: BTreeSet<PathBuf>,
    /// Whether one of `folders` may have been replaced, which leaves its watch on the old one.
    are_folders_stale: bool,
    polled: BTreeSet<PathBuf>,
}

impl Events {
    pub fn new(messages: Sender<Message>) -> Self {
        let sender = messages.clone();
        let handler = move |event: notify::Result<Event>| {
            let signal = match event {
                Ok(event) if !event.need_rescan() => Signal::Entries(event.paths),
                _ => Signal::Lost,
            };
            sender.send(Message::Signal(signal)).ok();
        };
        // Without the events for reading, which Recto itself would cause.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        Self { native: RecommendedWatcher::new(handler, config).ok(), ..Self::polling(messages) }
    }

    /// What is left when the system gives no events.
    pub fn polling(messages: Sender<Message>) -> Self {
        Self {
            messages,
            native: None,
            poller: None,
            entries: BTreeSet::new(),
            folders: BTreeSet::new(),
            are_folders_stale: false,
            polled: BTreeSet::new(),
        }
    }

    /// Notes a signal, and says whether it may concern one of the files.
    pub fn take(&mut self, signal: &Signal) -> bool {
        match signal {
            Signal::Entries(paths) => {
                self.are_folders_stale |= paths.iter().any(|path| self.folders.contains(path));
                paths.iter().any(|path| self.entries.contains(path))
            }
            Signal::Lost => {
                self.are_folders_stale = true;
                true
            }
            Signal::Polled => true,
        }
    }

    /// Makes sure that any later change to one of `files` gives a signal.
    pub fn listen_to(&mut self, files: &[PathBuf]) {
        if std::mem::take(&mut self.are_folders_stale) {
            self.watch_folders(&BTreeSet::new());
        }
        let mounts = Mounts::read();
        let mut routes: Vec<Route> = files.iter().map(|file| Route::of(file)).collect();
        loop {
            self.entries = entries_of(&routes);
            self.watch_folders(&routes.iter().flat_map(folders_of).map(Path::to_owned).collect());
            let unheard =
                files.iter().zip(&routes).filter(|(_, route)| !self.hears(route, &mounts));
            self.poll(&unheard.filter_map(|(file, route)| to_poll(file, route)).collect());

            // A folder that was made before its parent was watched has given no event.
            routes = files.iter().map(|file| Route::of(file)).collect();
            if entries_of(&routes) == self.entries {
                return;
            }
        }
    }

    /// A folder stays out of `self.folders` if it cannot be watched, as at the user's limit.
    fn watch_folders(&mut self, wanted: &BTreeSet<PathBuf>) {
        let Some(native) = &mut self.native else { return };
        replace_watches(native, &mut self.folders, wanted);
    }

    /// Whether the system will report a change at the end of `route`.
    fn hears(&self, route: &Route, mounts: &Mounts) -> bool {
        route.end().is_some_and(|end| {
            folders_of(route).all(|folder| self.folders.contains(folder))
                && !mounts.is_silent(end)
                && !has_other_names(end)
        })
    }

    fn poll(&mut self, wanted: &BTreeSet<PathBuf>) {
        if self.poller.is_none() && !wanted.is_empty() {
            let sender = self.messages.clone();
            let handler =
                move |_: notify::Result<Event>| drop(sender.send(Message::Signal(Signal::Polled)));
            let config = Config::default().with_poll_interval(POLL_INTERVAL);
            self.poller = PollWatcher::new(handler, config).ok();
        }
        if let Some(poller) = &mut self.poller {
            replace_watches(poller, &mut self.polled, wanted);
        }
    }
}

fn replace_watches(
    watcher: &mut impl Watcher,
    watched: &mut BTreeSet<PathBuf>,
    wanted: &BTreeSet<PathBuf>,
) {
    for path in watched.extract_if(.., |path| !wanted.contains(path)) {
        // This fails if the watch has ended with its folder.
        watcher.unwatch(&path).ok();
    }
    for path in wanted {
        if !watched.contains(path) && watcher.watch(path, NonRecursive).is_ok() {
            watched.insert(path.clone());
        }
    }
}

fn entries_of(routes: &[Route]) -> BTreeSet<PathBuf> {
    routes.iter().flat_map(|route| &route.entries).map(|entry| entry.path.clone()).collect()
}

fn folders_of(route: &Route) -> impl Iterator<Item = &Path> {
    let entries = route.entries.iter().filter(|entry| WATCHES_ANCESTORS || !entry.is_folder);
    entries.filter_map(|entry| entry.path.parent())
}

/// Only what exists can be polled, so a missing file is awaited in the folder where its route ends.
fn to_poll(file: &Path, route: &Route) -> Option<PathBuf> {
    if file.exists() { Some(file) } else { route.end()?.parent() }.map(Path::to_owned)
}

/// A write through another hard link is reported only to the folder of that link.
fn has_other_names(file: &Path) -> bool {
    #[cfg(unix)]
    let is_linked = |data: std::fs::Metadata| {
        data.is_file() && std::os::unix::fs::MetadataExt::nlink(&data) > 1
    };
    #[cfg(not(unix))]
    let is_linked = |_| false;
    file.metadata().is_ok_and(is_linked)
}
