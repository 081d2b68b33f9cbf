//! `recto publish`: a site, written once or kept up to date.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use recto_project::publish::{self, LiveSite, Report};
use recto_project::take_messages;
use recto_xslt::Transformation;

use super::common::failure::{Failure, Outcome, Status, print, tell};
use super::common::input::{STDIN, load_both, read_document};
use super::common::progress::Steps;
use super::common::project::{PageChoice, Plan};
use super::common::report;

/// Write a web site: the page or its chunks, with their styles and images
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The document, or - for standard input
    file: String,
    /// The folder to write into; nothing is written outside it
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Keep running, and update the site when the document, the stylesheet or an image changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    page: PageChoice,
}

const EXAMPLES: &str = "\
Examples:
  recto publish guide.xml -o site
  recto publish book.xml --stringparam split 1 -o site      A page for each chapter
  recto publish book.xml --stylesheet custom.xsl --watch -o site";

impl Arguments {
    pub fn run(self) -> Outcome {
        let plan = self.page.plan(&self.file)?;
        let outcome = if self.watch { self.watch(&plan) } else { self.publish(&plan) };
        outcome.map_err(|failure| plan.explain(failure))
    }

    fn publish(&self, plan: &Plan) -> Outcome {
        let loader = &plan.loader;
        let steps = Steps { timing: false };
        let started = Instant::now();
        let (stages, document) = steps.run("Reading", || {
            load_both(loader, plan.stylesheets.iter(), &self.file, read_document)
        })?;
        plan.warn(&document.warnings);
        let is_whole = publish::first_omission(&document.warnings).is_none();
        let files = document.files().to_vec();
        let transformation = Transformation::new(stages, document.tree, plan.options.clone());
        let mut transformation = std::mem::ManuallyDrop::new(transformation);
        let ran = steps.run("Transforming", || transformation.update().map(std::mem::forget));
        take_messages(&mut transformation).iter().for_each(report::warning);
        ran.map_err(Failure::processing)?;
        let report = steps
            .run("Writing", || publish::write_site(&transformation, &files, loader, &self.output));
        summarize(plan, &report.map_err(Failure::write)?, started)?;
        if is_whole {
            Ok(())
        } else {
            Err(Failure::new(Status::Document, "The site lacks a part of the document."))
        }
    }

    fn watch(&self, plan: &Plan) -> Outcome {
        let loader = &plan.loader;
        if self.file == STDIN {
            return Err(Failure::new(Status::General, "--watch needs a file, not standard input"));
        }
        let document = loader.resolve(&self.file, None).map_err(Failure::document)?;
        let resolve =
            |name: &String| loader.resolve(name, None).map_err(Failure::unreadable_stylesheet);
        let stylesheets = plan.stylesheets.iter().map(resolve).collect::<Outcome<_>>()?;
        let mut site =
            LiveSite::new(document, stylesheets, plan.options.clone(), loader, &self.output)
                .map_err(Failure::write)?;
        tell("Watching for changes. Ctrl+C stops.");
        loop {
            let started = Instant::now();
            match site.publish() {
                Ok(report) => summarize(plan, &report, started)?,
                Err(error) => {
                    plan.explain(Failure::processing(error));
                    tell("The site is left as it was.");
                }
            }
            site.wait_for_change();
        }
    }
}

fn summarize(plan: &Plan, report: &Report, started: Instant) -> Outcome {
    plan.warn(&report.warnings);
    let Some(start) = &report.start else {
        return print("The stylesheet made no page.\n");
    };
    let working = std::env::current_dir().unwrap_or_default();
    let start = start.strip_prefix(working).unwrap_or(start).display();
    let written = report.written.len();
    let all = report.files.len();
    let removed = match report.removed.len() {
        0 => String::new(),
        count => format!(", removed {count}"),
    };
    let files = if all == 1 { "file" } else { "files" };
    let time = started.elapsed().as_millis();
    print(format!("Published {start}: wrote {written} of {all} {files}{removed} in {time} ms\n"))
}
