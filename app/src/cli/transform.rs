//! `recto transform`: one transformation, in place of `xsltproc`.

use std::mem::ManuallyDrop;
use std::path::{self, Path};

use clap::Args;
use recto_engine::{ErrorKind, NodeId};
use recto_project::take_messages;
use recto_xml::Parsed;
use recto_xslt::{Transformation, destination, serialize};
use url::Url;

use super::failure::{Failure, Outcome, Status, print};
use super::input::{load_both, read_document};
use super::job::Job;
use super::report;

/// Transform a document once, as xsltproc does
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    job: Job,
    /// Do not write the main result
    #[arg(long)]
    noout: bool,
}

const EXAMPLES: &str = "\
Examples:
  recto transform builtin:article guide.xml > guide.html
  recto transform --xinclude --stringparam toc.depth 3 -o guide.html custom.xsl guide.xml
  recto transform profile.xsl guide.xml --then builtin:slides";

impl Arguments {
    pub fn run(self) -> Outcome {
        let job = &self.job;
        let steps = self.job.steps();
        let loader = job.settings.loader(job.xinclude);
        let (stages, document) = steps
            .run("Reading", || load_both(&loader, job.stylesheets(), &job.file, read_document))?;
        document.warnings.iter().for_each(report::warning);
        let is_whole = !(job.xinclude && lacks_an_include(&document));

        // The process is about to end, which frees everything faster than destructors do.
        let transformation = Transformation::new(stages, document.tree, job.options());
        let mut transformation = ManuallyDrop::new(transformation);
        let ran = steps.run("Transforming", || transformation.update().map(std::mem::forget));
        take_messages(&mut transformation).iter().for_each(report::warning);
        job.print_profile(&transformation);
        ran.map_err(Failure::processing)?;

        let page = steps.run("Writing", || self.write(&transformation))?;
        print(page)?;
        if is_whole { Ok(()) } else { Err(Failure::silent(Status::Document)) }
    }

    /// Writes the files, and gives what is left for standard output.
    fn write(&self, transformation: &Transformation) -> Outcome<Vec<u8>> {
        let job = &self.job;
        let mut page = Vec::new();
        let file = job.output.as_deref().filter(|&path| path != "-");
        let base = base_url(file.unwrap_or(".".as_ref()));
        for output in transformation.outputs() {
            match (output.href, file) {
                (Some(href), _) => {
                    let path = base.as_ref().and_then(|base| destination(base, href));
                    let no_file = || Failure::new(Status::Write, format!("{href} is not a file"));
                    job.write(&output, &path.ok_or_else(no_file)?)?;
                }
                // A chunking stylesheet has no main result, and `-o` then only says where chunks go.
                _ if self.noout || output.tree.children(NodeId::ROOT).next().is_none() => {}
                (None, Some(file)) => job.write(&output, file)?,
                (None, None) => {
                    page = serialize(output.tree, output.format).map_err(Failure::processing)?;
                }
            }
        }
        Ok(page)
    }
}

/// What the `href` of a further document resolves against.
fn base_url(output: &Path) -> Option<Url> {
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(path::is_separator);
    let path = path::absolute(output).ok()?;
    if is_folder { Url::from_directory_path(path) } else { Url::from_file_path(path) }.ok()
}

/// An include that could not be read stays in the tree.
fn lacks_an_include(document: &Parsed) -> bool {
    let tree = &document.tree;
    let is_include = |node| tree.name(node).is("http://www.w3.org/2001/XInclude", "include");
    document.warnings.iter().any(|warning| warning.kind() == ErrorKind::Io)
        && tree.descendants(NodeId::ROOT).any(is_include)
}
