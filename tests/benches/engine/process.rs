//! Measurements of whole processes. They need GNU `time` and `xsltproc`.

use std::process::{Command, Stdio};

use recto_xslt::OutputFormat;
use recto_xslt::serialize;

use crate::Outcome;
use crate::measure::Subject;

/// The most kilobytes that `recto transform` holds.
pub fn peak_memory(subject: &Subject) -> Outcome<f64> {
    let recto = env!("CARGO_BIN_EXE_recto-under-test");
    let report = run(subject, "time", &["--format", "%M", recto, "transform"])?;
    Ok(report.lines().last().unwrap_or_default().parse()?)
}

/// The seconds that libxslt takes to transform, once it has read and compiled everything.
pub fn libxslt_time(subject: &Subject) -> Outcome<f64> {
    let report = run(subject, "xsltproc", &["--nonet", "--timing"])?;
    let time = report.lines().find_map(|line| line.strip_prefix("Applying stylesheet took "));
    Ok(time.ok_or(&*report)?.trim_end_matches(" ms").parse::<f64>()? / 1e3)
}

pub fn source_text(subject: &Subject) -> Outcome<Vec<u8>> {
    Ok(serialize(&subject.source, &OutputFormat::default())?)
}

/// Gives what the program printed on standard error.
fn run(subject: &Subject, program: &str, arguments: &[&str]) -> Outcome<String> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, source_text(subject)?)?;
    let mut command = Command::new(program);
    command.args(arguments).args(["--stringparam", "section.autolabel", "1"]);
    command.arg(subject.sheet.url().as_str()).arg(file.path()).stdout(Stdio::null());
    let output = command.output().map_err(|error| format!("{program}: {error}"))?;
    let report = String::from_utf8_lossy(&output.stderr).into_owned();
    if output.status.success() { Ok(report) } else { Err(report.into()) }
}
