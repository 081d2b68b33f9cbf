//! Man pages and shell completions, made from the same definition as `--help`.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use recto_xml::unwritable;

use super::CommandLine;
use super::common::failure::{Failure, Outcome, print};

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(recto completions bash)")]
pub struct Completions {
    shell: Shell,
}

/// Write the man pages into a folder
#[derive(Args)]
#[command(after_help = "Example:\n  recto man ~/.local/share/man/man1")]
pub struct Man {
    folder: PathBuf,
}

impl Completions {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut CommandLine::command(), "recto", &mut script);
        print(script)
    }
}

impl Man {
    pub fn run(self) -> Outcome {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(CommandLine::command(), &self.folder))
            .map_err(|error| Failure::write(unwritable(&self.folder, &error)))
    }
}
