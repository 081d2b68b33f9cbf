//! What a user can attach to a bug: a log, and a report of each panic.
//!
//! Other crates only use the `log` macros. Their lines may name files, commands and error codes, but
//! never hold a document's text, because people send these files to strangers. An error's message
//! may quote the document, so its code is logged instead.

mod log_file;
mod logger;
mod panics;
mod private_file;
mod variant;

use std::path::PathBuf;

pub use log::LevelFilter;
pub use panics::{Panic, Report, Reports};
pub use variant::VariantName;

use log_file::LogFile;
use logger::Logger;

/// The environment variable that sets the level of the log file.
const LEVEL_VARIABLE: &str = "RECTO_LOG";

/// Starts the log, and has every panic from now on write a report and say so on standard error.
///
/// Both go into `folder`, which is made only when there is something to write. `default_level` is
/// that of the log file, unless the environment gives one.
pub fn install(folder: PathBuf, default_level: LevelFilter) -> Reports {
    let level = level_from_environment().unwrap_or(default_level);
    // `log` wants a logger that lives as long as the process.
    let logger: &Logger = Box::leak(Box::new(Logger::new(LogFile::new(&folder), level)));
    if log::set_logger(logger).is_ok() {
        log::set_max_level(logger.max_level());
    }
    log::info!("{} on {}", panics::VERSION, panics::platform());

    let reports = Reports::new(folder);
    let for_hook = reports.clone();
    std::panic::set_hook(Box::new(move |info| {
        let panic = Panic::from(info);
        log::error!("panic at {}", panic.location);
        if let Some(message) = for_hook.record(&panic, &logger.recent_lines()) {
            tell(&message);
        }
    }));
    reports
}

/// Where the log and the reports are kept, by the system's conventions.
pub fn user_folder() -> PathBuf {
    match directories::ProjectDirs::from("", "", "Recto") {
        Some(dirs) => dirs.state_dir().unwrap_or(dirs.data_local_dir()).join("logs"),
        None => std::env::temp_dir().join("recto").join("logs"),
    }
}

fn level_from_environment() -> Option<LevelFilter> {
    let value = std::env::var_os(LEVEL_VARIABLE).filter(|value| !value.is_empty())?;
    let level = value.to_str().and_then(|value| value.parse().ok());
    if level.is_none() {
        tell(&format!(
            "warning: {LEVEL_VARIABLE} is {}, but must be off, error, warn, info, debug or trace",
            value.display()
        ));
    }
    level
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn tell(line: &str) {
    use std::io::Write;
    std::io::stderr().write_all(format!("{line}\n").as_bytes()).ok();
}
