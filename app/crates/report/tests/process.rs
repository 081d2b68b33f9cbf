//! The log and the panic hook belong to a whole process, so this test runs itself as one.

use std::path::{Path, PathBuf};
use std::process::Command;

use recto_report::LevelFilter;

const TEST: &str = "a_panic_leaves_a_report_and_says_where";
const FOLDER_VARIABLE: &str = "RECTO_TEST_REPORT_FOLDER";

#[test]
fn a_panic_leaves_a_report_and_says_where() {
    if let Some(folder) = std::env::var_os(FOLDER_VARIABLE) {
        return log_and_panic(folder.into());
    }
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("recto.log");
    let told = run_child(folder.path(), "");
    assert!(told.contains("internal error: the tree has no root"), "{told}");
    let path = told.lines().find_map(|line| line.split_once("attach ")).unwrap().1;
    let report = std::fs::read_to_string(path).unwrap();
    let parts = [
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        "Message:  the tree has no root",
        "process.rs:",
        "log_and_panic",
        "opened guide.xml",
    ];
    for part in parts {
        assert!(report.contains(part), "no {part} in {report}");
    }
    assert!(!log.exists());

    assert!(run_child(folder.path(), "loud").contains("RECTO_LOG is loud, but must be"));
    run_child(folder.path(), "debug");
    assert!(std::fs::read_to_string(log).unwrap().contains("DEBUG recto: 3 patches"));
}

/// Gives its standard error.
fn run_child(folder: &Path, level: &str) -> String {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", TEST])
        .env(FOLDER_VARIABLE, folder)
        .env("RECTO_LOG", level)
        .output()
        .unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[inline(never)]
fn log_and_panic(folder: PathBuf) {
    recto_report::install(folder, LevelFilter::Off);
    log::info!(target: "recto", "opened guide.xml");
    log::debug!(target: "recto", "3 patches");
    panic!("the tree has no root");
}
