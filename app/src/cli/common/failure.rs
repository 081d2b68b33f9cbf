//! How a command fails: a message on standard error, and an exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::error::ErrorKind as Usage;
use recto_engine::{Error, ErrorKind};

/// What every command returns.
pub type Outcome<T = ()> = Result<T, Failure>;

/// A command's end in failure.
pub struct Failure {
    status: Status,
    error: Option<Error>,
}

/// The exit statuses, which are those of `xsltproc`.
#[derive(Clone, Copy)]
pub enum Status {
    /// An argument is missing, or the command's answer is no.
    General = 1,
    UnknownOption = 3,
    UnreadableStylesheet = 4,
    Stylesheet = 5,
    Document = 6,
    Processing = 9,
    Stopped = 10,
    Write = 11,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self::of(status, Error::new(ErrorKind::Request, message.to_string()))
    }

    pub fn of(status: Status, error: Error) -> Self {
        Self { status, error: Some(error) }
    }

    pub fn general(error: Error) -> Self {
        Self::of(Status::General, error)
    }

    pub fn document(error: Error) -> Self {
        Self::of(Status::Document, error)
    }

    pub fn unreadable_stylesheet(error: Error) -> Self {
        Self::of(Status::UnreadableStylesheet, error)
    }

    pub fn stylesheet(error: Error) -> Self {
        Self::of(Status::Stylesheet, error)
    }

    pub fn write(error: Error) -> Self {
        Self::of(Status::Write, error)
    }

    pub fn processing(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Terminated | ErrorKind::Expression | ErrorKind::Limit => {
                Self::of(Status::Stopped, error)
            }
            _ => Self::of(Status::Processing, error),
        }
    }

    /// For a command that has already said what is wrong.
    pub fn silent(status: Status) -> Self {
        Self { status, error: None }
    }

    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// Says what is wrong now, for a command that goes on and fails later.
    pub fn reported(self) -> Self {
        self.error.iter().for_each(super::report::error);
        Self::silent(self.status)
    }

    pub fn report(self) -> ExitCode {
        log::warn!("failed with status {}", self.status as u8);
        if let Some(error) = &self.error {
            super::report::error(error);
        }
        ExitCode::from(self.status as u8)
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Outcome {
    let mut stdout = io::stdout().lock();
    printed(stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()))
}

/// Judges a write to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn printed(outcome: io::Result<()>) -> Outcome {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::write(Error::new(
            ErrorKind::Io,
            format!("cannot write the output: {error}"),
        ))),
        _ => Ok(()),
    }
}

/// Prints help, the version, or what is wrong with the arguments.
pub fn usage(error: &clap::Error) -> Outcome {
    let _ = error.print();
    match error.kind() {
        Usage::DisplayHelp | Usage::DisplayVersion => Ok(()),
        Usage::UnknownArgument => Err(Failure::silent(Status::UnknownOption)),
        _ => Err(Failure::silent(Status::General)),
    }
}
