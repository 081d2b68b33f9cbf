//! Writes a report for each panic, and remembers which the user has not been shown.

use std::backtrace::Backtrace;
use std::collections::HashSet;
use std::io::{self, Write};
use std::panic::PanicHookInfo;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::private_file;

pub const VERSION: &str = concat!("Recto ", env!("CARGO_PKG_VERSION"));

/// The version of the report's layout, for whoever reads reports with a script.
const FORMAT_VERSION: u32 = 1;
/// Older reports are removed.
const MOST_REPORTS: usize = 20;
const PREFIX: &str = "panic-";
/// An empty file with this extension, beside a report, has the next window show that report.
const UNSEEN_EXTENSION: &str = "unseen";

/// What a panic says of itself.
pub struct Panic {
    pub message: String,
    /// The file, line and column in Recto's source.
    pub location: String,
}

/// A report that the user is to be told of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The file, or why it could not be written.
    pub path: Result<PathBuf, String>,
    /// Whether its panic ended an earlier run.
    pub ended_last_run: bool,
}

/// The panic reports of this process. Its clones share them.
#[derive(Clone)]
pub struct Reports {
    folder: PathBuf,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// The places in the source that have a report.
    locations: HashSet<String>,
    latest_path: Option<PathBuf>,
    unseen: Option<Report>,
}

impl Reports {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, state: Arc::default() }
    }

    /// Writes a report with this thread's backtrace, and returns what to say on standard error.
    ///
    /// Each place in the source is reported once, since a contained panic may recur in every frame.
    pub fn record(&self, panic: &Panic, recent_log: &[String]) -> Option<String> {
        let mut state = self.state();
        if !state.locations.insert(panic.location.clone()) {
            return None;
        }
        let message = without_quoted_text(&panic.message);
        let text = compose(message, &panic.location, recent_log);
        let path = self.write(&text, state.locations.len());
        let sequel = match &path {
            Ok(path) => format!("Please report it, and attach {}", path.display()),
            Err(error) => format!("No file could be written ({error}). Please report:\n\n{text}"),
        };
        state.latest_path = path.as_ref().ok().cloned();
        let path = path.map_err(|error| error.to_string());
        state.unseen = Some(Report { path, ended_last_run: false });
        Some(format!("recto: internal error: {message}\nThis is a bug in Recto. {sequel}"))
    }

    /// The newest report since the last call, if there is one.
    pub fn take_unseen(&self) -> Option<Report> {
        self.state().unseen.take()
    }

    /// For a window that a panic is about to end: its standard error may go nowhere.
    pub fn leave_for_next_run(&self) {
        if let Some(path) = &self.state().latest_path {
            private_file::open_to_append(&path.with_extension(UNSEEN_EXTENSION)).ok();
        }
    }

    /// The report that [`Reports::leave_for_next_run`] left. It is given only once.
    pub fn take_from_last_run(&self) -> Option<Report> {
        let markers = self.files_with_extension(UNSEEN_EXTENSION);
        for marker in &markers {
            std::fs::remove_file(marker).ok();
        }
        let path = markers.last()?.with_extension("txt");
        path.is_file().then_some(Report { path: Ok(path), ended_last_run: true })
    }

    fn write(&self, text: &str, number: usize) -> io::Result<PathBuf> {
        // The time comes first, so that the order of the names is that of the reports.
        let time = jiff::Timestamp::now().strftime("%Y%m%d-%H%M%S");
        let name = format!("{PREFIX}{time}-{}-{number:02}.txt", std::process::id());
        let path = self.folder.join(name);
        private_file::open_to_append(&path)?.write_all(text.as_bytes())?;

        // The new one is spared by name: after the clock was set back, it sorts among the oldest.
        let others = self.files_with_extension("txt").into_iter().filter(|other| *other != path);
        for old in others.rev().skip(MOST_REPORTS - 1) {
            std::fs::remove_file(old).ok();
        }
        Ok(path)
    }

    /// Oldest first.
    fn files_with_extension(&self, extension: &str) -> Vec<PathBuf> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|end| end == extension))
            .collect();
        paths.sort();
        paths
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl From<&PanicHookInfo<'_>> for Panic {
    fn from(info: &PanicHookInfo) -> Self {
        Self {
            message: info.payload_as_str().unwrap_or("(no message)").into(),
            location: info.location().map(ToString::to_string).unwrap_or_default(),
        }
    }
}

/// The system and the processor.
pub fn platform() -> String {
    format!("{} {}", std::env::consts::OS, std::env::consts::ARCH)
}

fn compose(message: &str, location: &str, recent_log: &[String]) -> String {
    let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
    let distribution = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="));
    let distribution = distribution.map(|name| format!(", {}", name.trim_matches('"')));
    format!(
        "Recto panic report, format {FORMAT_VERSION}\n\n\
         Version:  {VERSION}\n\
         Platform: {platform}\n\
         Time:     {time:.0}\n\
         Thread:   {thread}\n\
         Location: {location}\n\
         Message:  {message}\n\n\
         Backtrace:\n{backtrace}\n\
         Recent log:\n{log}\n",
        platform = platform() + &distribution.unwrap_or_default(),
        time = jiff::Timestamp::now(),
        thread = std::thread::current().name().unwrap_or("(unnamed)"),
        backtrace = Backtrace::force_capture(),
        log = recent_log.join("\n"),
    )
}

/// Cuts a message where it starts to quote a string, which may be the author's. The standard
/// library does that for a bad slice, and `Debug` does for `unwrap` and `assert_eq!`.
fn without_quoted_text(message: &str) -> &str {
    let starts = ["\"", "; it is inside ", " of `", " when slicing `"];
    let end = starts.iter().filter_map(|start| message.find(start)).min();
    message[..end.unwrap_or(message.len())].trim_end()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panic_at(line: usize) -> Panic {
        Panic { message: "no parent".into(), location: format!("src/a.rs:{line}:1") }
    }

    #[test]
    fn a_place_is_reported_once_and_only_the_newest_reports_stay() {
        let folder = tempfile::tempdir().unwrap();
        let reports = Reports::new(folder.path().into());
        std::fs::write(folder.path().join("notes.txt"), "").unwrap();
        for line in 0..MOST_REPORTS + 3 {
            reports.record(&panic_at(line), &[]);
        }
        let kept = reports.files_with_extension("txt");
        assert_eq!(kept.len(), MOST_REPORTS);
        assert_eq!(reports.take_unseen().unwrap().path.ok().as_ref(), kept.last());
        assert!(folder.path().join("notes.txt").exists());

        reports.record(&panic_at(0), &[]);
        assert_eq!(reports.take_unseen(), None);
    }

    #[test]
    fn the_next_run_is_told_once_of_a_panic_that_ended_this_one() {
        let folder = tempfile::tempdir().unwrap();
        let next_run = || Reports::new(folder.path().into()).take_from_last_run();
        let reports = Reports::new(folder.path().into());
        reports.record(&panic_at(1), &[]);
        assert_eq!(next_run(), None);

        reports.leave_for_next_run();
        let path = reports.take_unseen().unwrap().path;
        assert_eq!(next_run(), Some(Report { path, ended_last_run: true }));
        assert_eq!(next_run(), None);
    }

    #[test]
    fn a_report_that_cannot_be_written_is_still_announced() {
        let not_a_folder = tempfile::NamedTempFile::new().unwrap();
        let reports = Reports::new(not_a_folder.path().into());
        assert!(reports.record(&panic_at(1), &[]).unwrap().contains("Location: src/a.rs:1:1"));
        assert!(reports.take_unseen().unwrap().path.is_err());
    }

    #[test]
    fn the_standard_librarys_messages_lose_the_text_that_they_quote() {
        let faults: [fn(&str); 5] = [
            |text| _ = &text[..1],
            |text| _ = &text[..99],
            |text| _ = &text[text.len()..text.len() - 1],
            |text| assert_eq!(text, ""),
            |text| text.parse::<u8>().map(drop).map_err(|_| text).unwrap(),
        ];
        for fault in faults {
            let payload = std::panic::catch_unwind(|| fault("é secret")).unwrap_err();
            let message = without_quoted_text(payload.downcast_ref::<String>().unwrap());
            assert!(message.len() > 10 && !message.contains(['é']), "{message}");
            assert!(!message.contains("secret"), "{message}");
        }
    }
}
