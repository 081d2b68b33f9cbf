//! `recto live`: the live protocol on standard input and output.

use std::io::{self, BufRead};
use std::mem::ManuallyDrop;

use clap::Args;
use recto_engine::Result;
use recto_project::live::Server;
use recto_xml::{Document, Loader};

use super::common::failure::{Failure, Outcome, printed};
use super::common::input::{STDIN, load_both, locate, stdin_url, unreadable};
use super::common::job::Job;
use super::common::report;

/// Take edits and answer with patches to the result, as JSON Lines
///
/// The first reply builds the whole result. After that each request on standard input gets one
/// reply. When the input ends, the status tells whether the result is up to date, and -o writes it.
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// The stylesheet: a path, a URI in an XML catalog, or builtin:article, :outline or :slides
    sheet: String,
    /// The document, or - for standard input
    file: String,
    #[command(flatten)]
    job: Job,
}

const EXAMPLE: &str = r#"Example:
  echo '{"op":"splice","node":"(//text()[normalize-space()])[1]","at":0,"insert":"New "}' |
    recto live builtin:outline guide.xml"#;

impl Arguments {
    pub fn run(self) -> Outcome {
        let job = &self.job;
        let steps = self.job.steps();
        let loader = job.settings.loader(job.xinclude);
        let (stages, document) = steps.run("Reading", || {
            load_both(&loader, job.stylesheets(&self.sheet), &self.file, open_document)
        })?;
        document.problems().iter().for_each(report::warning);

        let mut server = ManuallyDrop::new(Server::new(document, stages, job.options(), loader));
        if job.nowrite {
            server.forbid_saving("--nowrite forbids saving");
        } else if self.file == STDIN {
            server.forbid_saving("a document from standard input has no file to be saved in");
        }
        let mut stdin = io::stdin().lock();
        let mut stdout = io::stdout();
        let mut request = Vec::new();
        let first = steps.run("Transforming", || server.update());
        printed(server.open(first, &mut stdout))?;

        let broken = |error| Failure::document(unreadable(STDIN, &error));
        while stdin.read_until(b'\n', &mut request).map_err(broken)? > 0 {
            if !request.trim_ascii().is_empty() {
                printed(steps.time("The request", || server.answer(&request, &mut stdout)))?;
            }
            request.clear();
        }

        job.print_profile(server.transformation());
        if let Some(error) = server.failure() {
            return Err(Failure::processing(error.clone()));
        }
        match (server.transformation().outputs().next(), &job.output) {
            (Some(main), Some(path)) => job.write(&main, path),
            _ => Ok(()),
        }
    }
}

fn open_document(loader: &Loader, name: &str) -> Outcome<Document> {
    let document = match name {
        STDIN => read_leading_document(loader),
        _ => locate(loader, name).and_then(|url| Document::open(&url, loader)),
    };
    document.map_err(Failure::document)
}

/// On standard input the requests follow the document, which ends with the first line that makes
/// it well-formed.
fn read_leading_document(loader: &Loader) -> Result<Document> {
    let url = stdin_url()?;
    let mut stdin = io::stdin().lock();
    let mut bytes = Vec::new();
    loop {
        let waiting = stdin.fill_buf().map_err(|error| unreadable(STDIN, &error))?;
        // Parsing is tried only where the writer may be waiting for the first reply, or has gone on.
        let request = waiting.windows(2).position(|pair| pair == b"\n{");
        let length = request.map_or(waiting.len(), |at| at + 1);
        let has_ended = waiting.is_empty();
        bytes.extend_from_slice(&waiting[..length]);
        stdin.consume(length);
        if has_ended || bytes.ends_with(b"\n") && bytes.trim_ascii_end().ends_with(b">") {
            let document = Document::from_bytes(&bytes, &url, loader);
            if has_ended || document.is_ok() {
                report::remember_pipe(&url, &bytes);
                return document;
            }
        }
    }
}
