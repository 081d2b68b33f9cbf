//! `recto explain`: the static analysis of a stylesheet.

use recto_design::analysis::{Analysis, Detail};
use recto_xml::Loader;
use recto_xslt::Stylesheet;
use serde_json::json;

use super::common::failure::{Failure, Outcome, Status, print};

/// Show a stylesheet's template graph, its re-evaluation rules and what edits cost
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A path, a URI in an XML catalog, or builtin:NAME
    sheet: String,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Show what one kind of edit may change: chapter/section, title/text() or link/@href
    #[arg(long, value_name = "PATH")]
    edit: Option<String>,
    /// Show only the templates, rules and edits whose name has this text
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Cut no list short
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    /// The whole analysis
    Json,
    /// The template graph, for Graphviz
    Dot,
}

const EXAMPLES: &str = "\
Examples:
  recto explain custom.xsl
  recto explain custom.xsl --edit chapter/section      What a new section may change
  recto explain custom.xsl --only note --format dot | dot -Tsvg > note.svg";

impl Arguments {
    pub fn run(self) -> Outcome {
        let loader = Loader::new();
        let stylesheet =
            loader.resolve(&self.sheet, None).and_then(|url| Stylesheet::load(&url, &loader));
        let analysis = Analysis::of(&stylesheet.map_err(Failure::stylesheet)?);
        let detail = Detail { is_full: self.all, filter: self.only.unwrap_or_default() };
        let edit = self.edit.map(|path| analysis.edit(&path)).transpose();
        print(match (self.format, edit.map_err(Failure::general)?) {
            (Format::Text, None) => analysis.to_text(&detail),
            (Format::Text, Some((cost, named))) => analysis.edit_to_text(&cost, &named, &detail),
            (Format::Json, edit) => {
                let mut whole = analysis.to_json();
                if let Some((cost, named)) = edit {
                    whole["edit"] = json!({ "cost": cost, "instructions": named });
                }
                format!("{whole}\n")
            }
            (Format::Dot, None) => analysis.to_dot(&detail),
            (Format::Dot, Some(_)) => {
                return Err(Failure::new(
                    Status::General,
                    "--edit has no graph: use --format text or json",
                ));
            }
        })
    }
}
