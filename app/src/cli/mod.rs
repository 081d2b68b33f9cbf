//! The command line. Each subcommand is a file with an `Arguments` struct and its `run`.

mod common;
mod editor;
mod explain;
mod infer;
mod live;
mod manual;
mod publish;
mod refine;
#[cfg(feature = "window")]
mod render;
mod spelling;
mod transform;
mod validate;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use recto_report::{LevelFilter, Reports};

use common::failure::{self, Failure, Outcome};
use common::threads::on_large_stack;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome = match CommandLine::try_parse_from(spelling::arguments()) {
        Ok(CommandLine { command: Some(command), .. }) => {
            // A command may be one step of a build, so it writes no log file unless it is asked to.
            start_reporting(LevelFilter::Off);
            log::info!("recto {}", spelling::arguments()[1].display());
            on_large_stack(|| command.run())
        }
        Ok(CommandLine { editor, .. }) => editor.run(),
        Err(error) => failure::usage(&mistyped_command().unwrap_or(error)),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Write DocBook in the page that your XSLT stylesheet produces.
///
/// Without a command, Recto opens its editor. The commands need no display.
#[derive(Parser)]
#[command(name = "recto", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(args_override_self = true)]
struct CommandLine {
    #[command(flatten)]
    editor: editor::Arguments,
    #[command(subcommand)]
    command: Option<Command>,
}

const EXAMPLES: &str = "\
Examples:
  recto guide.xml                             Edit a document
  recto chapters/intro.xml                    Edit a chapter within its book
  recto guide.xml --stylesheet custom.xsl     Edit it in your own stylesheet's page
  recto publish guide.xml -o site             Write a web site
  recto transform custom.xsl guide.xml        Transform it, as xsltproc would";

#[derive(Subcommand)]
enum Command {
    Transform(Box<transform::Arguments>),
    Live(live::Arguments),
    Publish(publish::Arguments),
    #[cfg(feature = "window")]
    Render(render::Arguments),
    Validate(validate::Arguments),
    Explain(explain::Arguments),
    Infer(infer::Arguments),
    Refine(refine::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Transform(arguments) => arguments.run(),
            Self::Live(arguments) => arguments.run(),
            Self::Publish(arguments) => arguments.run(),
            #[cfg(feature = "window")]
            Self::Render(arguments) => arguments.run(),
            Self::Validate(arguments) => arguments.run(),
            Self::Explain(arguments) => arguments.run(),
            Self::Infer(arguments) => arguments.run(),
            Self::Refine(arguments) => arguments.run(),
            Self::Completions(arguments) => arguments.run(),
            Self::Man(arguments) => arguments.run(),
        }
    }
}

/// Starts the log at this level unless `RECTO_LOG` gives another, and has panics leave a report.
fn start_reporting(level: LevelFilter) -> Reports {
    recto_report::install(recto_report::user_folder(), level)
}

/// A mistyped command is taken for the editor's file, which hides what is really wrong.
fn mistyped_command() -> Option<clap::Error> {
    let arguments = spelling::arguments();
    let is_word = arguments.get(1)?.to_str()?.chars().all(|c| c.is_ascii_lowercase());
    let commands = Command::augment_subcommands(clap::Command::new("recto"));
    let error = commands.try_get_matches_from(arguments).err()?;
    (is_word && error.kind() == clap::error::ErrorKind::InvalidSubcommand).then_some(error)
}
