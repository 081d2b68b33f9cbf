//! `recto` without a command: the editor.

use std::path::PathBuf;

use clap::Args;

use super::common::failure::{Failure, Outcome, Status};

#[derive(Args)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Arguments {
    /// The document to edit, a part of one, or a folder; without it, a start page opens
    file: Option<PathBuf>,
    /// The main document to open the file in [default: the one that includes it]
    #[arg(long, value_name = "BOOK", requires = "file")]
    main: Option<PathBuf>,
    /// The stylesheet to show it with: a path, a URI in an XML catalog, or builtin:NAME
    #[arg(long, value_name = "SHEET")]
    stylesheet: Option<String>,
    /// Set a top-level parameter to the value of an XPath expression
    #[arg(long, num_args = 2, value_names = ["NAME", "XPATH"], allow_hyphen_values = true)]
    param: Vec<String>,
    /// Set a top-level parameter to a string
    #[arg(long, num_args = 2, value_names = ["NAME", "VALUE"], allow_hyphen_values = true)]
    stringparam: Vec<String>,
    /// Also look in these folders for DTDs, entities and documents (separated by spaces or colons)
    #[arg(long, value_name = "FOLDERS")]
    path: Vec<String>,
}

impl Arguments {
    #[cfg(feature = "window")]
    pub fn run(self) -> Outcome {
        use super::common::settings::{folders, pairs};

        let launch = crate::window::Launch {
            file: self.file,
            main: self.main,
            search_path: folders(&self.path),
            stylesheet: self.stylesheet,
            parameters: pairs(&self.stringparam).collect(),
            expressions: pairs(&self.param).collect(),
        };
        let reports = super::start_reporting(recto_report::LevelFilter::Info);
        crate::window::run(launch, reports).map_err(|line| Failure::new(Status::General, line))
    }

    #[cfg(not(feature = "window"))]
    pub fn run(self) -> Outcome {
        Err(Failure::new(
            Status::General,
            "this build has no editor: see `recto --help` for commands",
        ))
    }
}
