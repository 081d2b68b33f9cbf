//! Chooses which records are kept, and sends them to the file and to memory.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::log_file::LogFile;

/// How many lines are kept in memory for a panic report.
const RECENT_LINES: usize = 200;
const LONGEST_MESSAGE: usize = 1000;

/// The libraries whose warnings explain trouble with the desktop. All others are left out, since
/// those that parse, style or lay out a page quote it.
const DESKTOP_CRATES: [&str; 7] =
    ["arboard", "eframe", "egui_glow", "glutin", "notify", "rfd", "winit"];

pub struct Logger {
    file: LogFile,
    file_level: LevelFilter,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    lines: VecDeque<String>,
    /// The last record, without its time.
    last: Option<(Level, String)>,
    /// How often it has come again. Typing would otherwise push all else out of the log.
    repeats: usize,
}

impl Logger {
    pub fn new(file: LogFile, file_level: LevelFilter) -> Self {
        Self { file, file_level, memory: Mutex::default() }
    }

    /// A panic report has the recent `info` lines even if no file is written.
    pub fn max_level(&self) -> LevelFilter {
        self.file_level.max(LevelFilter::Info)
    }

    pub fn recent_lines(&self) -> Vec<String> {
        self.memory().lines.iter().cloned().collect()
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, memory: &mut Memory, level: Level, text: &str) {
        let time = jiff::Timestamp::now();
        let line = format!("{time:.3} [{}] {level:5} {text}", std::process::id());
        if level <= self.file_level {
            // A log that cannot be written must not stop the work. The lines are still in memory.
            self.file.append(&line).ok();
        }
        if memory.lines.len() == RECENT_LINES {
            memory.lines.pop_front();
        }
        memory.lines.push_back(line);
    }
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        let source = metadata.target().split("::").next().unwrap_or_default();
        let is_wanted = source.starts_with("recto")
            || (metadata.level() <= Level::Warn && DESKTOP_CRATES.contains(&source));
        is_wanted && metadata.level() <= self.max_level()
    }

    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        // This comes before the lock: formatting may panic, and the panic hook logs too.
        let mut message = record.args().to_string().replace(char::is_control, " ");
        message.truncate(message.floor_char_boundary(LONGEST_MESSAGE));
        let entry = (record.level(), format!("{}: {message}", record.target()));

        let mut memory = self.memory();
        if memory.last.as_ref() == Some(&entry) {
            memory.repeats += 1;
            return;
        }
        let repeats = std::mem::take(&mut memory.repeats);
        if let Some((level, _)) = memory.last.take().filter(|_| repeats > 0) {
            self.write(&mut memory, level, &format!("(the same, {} times in all)", repeats + 1));
        }
        self.write(&mut memory, entry.0, &entry.1);
        memory.last = Some(entry);
    }

    fn flush(&self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the file and the memory have of these records, without the times.
    fn kept(file_level: LevelFilter, records: &[(Level, &str, &str)]) -> [Vec<String>; 2] {
        let folder = tempfile::tempdir().unwrap();
        let logger = Logger::new(LogFile::new(folder.path()), file_level);
        for &(level, target, text) in records {
            let mut record = Record::builder();
            logger.log(&record.level(level).target(target).args(format_args!("{text}")).build());
        }
        let file = std::fs::read_to_string(folder.path().join("recto.log")).unwrap_or_default();
        [file, logger.recent_lines().join("\n")].map(|text| {
            text.lines().map(|line| line.split_once("] ").unwrap().1.to_owned()).collect()
        })
    }

    #[test]
    fn the_file_follows_its_level_and_the_memory_always_has_info() {
        let records = [
            (Level::Warn, "recto", "a"),
            (Level::Info, "recto", "b"),
            (Level::Debug, "recto", "c"),
        ];
        let counts = |level| kept(level, &records).map(|lines| lines.len());
        assert_eq!(counts(LevelFilter::Off), [0, 2]);
        assert_eq!(counts(LevelFilter::Warn), [1, 2]);
        assert_eq!(counts(LevelFilter::Debug), [3, 3]);
    }

    #[test]
    fn libraries_that_see_the_page_are_left_out_at_every_level() {
        let records = [
            (Level::Error, "html5ever::tree_builder", "the author's words"),
            (Level::Debug, "winit::window", "a key"),
            (Level::Warn, "winit::window", "two\nlines"),
        ];
        assert_eq!(kept(LevelFilter::Trace, &records)[0], ["WARN  winit::window: two lines"]);
    }

    #[test]
    fn repeats_are_counted_and_the_memory_is_bounded() {
        let mut records = vec![(Level::Info, "recto", "Type"); 500];
        records.push((Level::Info, "recto", "Save"));
        assert_eq!(
            kept(LevelFilter::Info, &records)[0],
            ["INFO  recto: Type", "INFO  (the same, 500 times in all)", "INFO  recto: Save"]
        );
        let alternating = records[499..].repeat(RECENT_LINES);
        assert_eq!(kept(LevelFilter::Off, &alternating)[1].len(), RECENT_LINES);
    }
}
