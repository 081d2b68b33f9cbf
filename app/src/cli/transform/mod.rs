//! `recto transform`, which stands in for `xsltproc`.

mod association;
mod reading;
mod writing;

use clap::{ArgAction, Args};
use recto_engine::{ErrorKind, NodeId};
use recto_project::take_messages;
use recto_xml::Loader;
use recto_xslt::{Stylesheet, Transformation};

use super::common::failure::{Failure, Outcome, Status, print};
use super::common::input::{compile, load_both, load_stylesheet, locate};
use super::common::job::Job;
use super::common::report;
use reading::{Reading, Source};
use writing::Writing;

/// Transform documents, as xsltproc does
///
/// It takes xsltproc's options, with one dash or two. Run under the name xsltproc, as through a
/// link, the program is this command.
#[derive(Args)]
#[command(after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Arguments {
    /// The stylesheet: a path, a URI in an XML catalog, or builtin:article, :outline or :slides.
    /// Alone, it may be a document that names its stylesheet in <?xml-stylesheet?>
    sheet: Option<String>,
    /// The documents, or - for standard input. Without one, the stylesheet is only checked
    #[arg(value_name = "FILE")]
    files: Vec<String>,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    writing: Writing,
    /// Start math:random() from this number
    #[arg(long, value_name = "NUMBER")]
    seed_rand: Option<u64>,
    /// Transform 20 times, or 100 times if given twice
    #[arg(long, action = ArgAction::Count)]
    repeat: u8,
    /// The same as --load-trace --timing
    #[arg(short, long)]
    verbose: bool,
    /// List the extension functions
    #[arg(long)]
    dumpextensions: bool,
    /// Print the version, and that of the libxslt it stands in for
    #[arg(short = 'V', long)]
    version: bool,
    #[command(flatten)]
    ignored: Ignored,
}

/// The options that tune libxml2's limits and memory. Recto's limits are fixed, and higher.
#[derive(Args)]
struct Ignored {
    #[arg(long, hide = true)]
    huge: bool,
    #[arg(long, hide = true)]
    maxparserdepth: Option<u64>,
    #[arg(long, hide = true)]
    maxvars: Option<u64>,
    #[arg(long, hide = true)]
    nodict: bool,
}

const EXAMPLES: &str = "\
--huge, --maxparserdepth, --maxvars and --nodict are accepted, and have no effect.

Examples:
  recto transform builtin:article guide.xml > guide.html
  recto transform --xinclude --stringparam toc.depth 3 -o guide.html custom.xsl guide.xml
  recto transform profile.xsl guide.xml --then builtin:slides";

/// Configure scripts pick the libraries' numbers out of the first line of `xsltproc --version`.
const VERSION: &str = concat!(
    "recto ",
    env!("CARGO_PKG_VERSION"),
    ", standing in for libxml 20914, libxslt 10135 and libexslt 820\n"
);

impl Arguments {
    pub fn run(mut self) -> Outcome {
        self.job.timing |= self.verbose;
        self.reading.load_trace |= self.verbose;
        if self.version {
            print(VERSION)?;
        }
        if self.dumpextensions {
            print(list_of_extensions())?;
        }
        let Some(sheet) = &self.sheet else { return Ok(()) };
        let loader = self.reading.adapt(self.job.settings.loader(self.job.xinclude));
        match self.files.split_first() {
            Some((first, rest)) => self.run_on_each(&loader, sheet, first, rest),
            None => self.run_alone(&loader, sheet),
        }
    }

    /// A document that fails does not stop those after it. The last failure gives the status.
    fn run_on_each(
        &self,
        loader: &Loader,
        sheet: &String,
        first: &str,
        rest: &[String],
    ) -> Outcome {
        let reading = self.reading.clone();
        let read = move |loader: &Loader, name: &str| Ok(reading.read(loader, name));
        let (stages, document) = (self.job.steps())
            .run("Reading", || load_both(loader, self.job.stylesheets(sheet), first, read))?;
        let transform = |document: Outcome<Source>, is_last: bool| {
            document.and_then(|document| self.transform(&stages, document, is_last))
        };
        let mut outcome = transform(document, rest.is_empty()).map_err(Failure::reported);
        for (number, name) in (1..).zip(rest) {
            let document = self.job.steps().run("Reading", || self.reading.read(loader, name));
            outcome =
                transform(document, number == rest.len()).map_err(Failure::reported).and(outcome);
        }
        outcome
    }

    /// One argument is a document that names its stylesheet, or else a stylesheet to check. Builds
    /// find out in that way whether DocBook XSL is installed.
    fn run_alone(&self, loader: &Loader, name: &str) -> Outcome {
        let url = locate(loader, name).map_err(Failure::unreadable_stylesheet)?;
        let quiet = loader.clone().with_trace(None);
        let parsed =
            quiet.with_xinclude(false).read(&url).map_err(Failure::unreadable_stylesheet)?;
        let named = association::stylesheet_of(&parsed.tree, &url, loader);
        let later = self.job.settings.then.iter().map(|name| load_stylesheet(loader, name));
        let Some(sheet) = named.map_err(Failure::stylesheet)? else {
            return [compile(loader, &url)]
                .into_iter()
                .chain(later)
                .try_for_each(|it| it.map(drop));
        };
        let first = Stylesheet::load(&sheet, loader).map_err(Failure::stylesheet);
        let stages = [first].into_iter().chain(later).collect::<Outcome<Vec<_>>>()?;
        let source = Source::from(loader.read(&url).map_err(Failure::document)?);
        self.transform(&stages, source.named(name), true)
    }

    fn transform(&self, stages: &[Stylesheet], document: Source, is_last: bool) -> Outcome {
        document.warnings.iter().for_each(report::warning);
        let is_whole = !(self.job.xinclude && lacks_an_include(&document));
        let source = document.tree;
        let mut options = self.job.options();
        options.random_seed = self.seed_rand;

        let runs = match self.repeat {
            0 => 1,
            1 => 20,
            _ => 100,
        };
        for _ in 1..runs {
            let mut rehearsal =
                Transformation::new(stages.to_vec(), source.clone(), options.clone());
            // The last run reports any failure.
            _ = self.job.steps().run("Transforming", || rehearsal.update());
        }

        let mut transformation = Transformation::new(stages.to_vec(), source, options);
        let outcome = self.run_and_write(&mut transformation);
        if is_last {
            // The process is about to end, which frees everything faster than destructors do.
            std::mem::forget(transformation);
        }
        outcome.and(if is_whole { Ok(()) } else { Err(Failure::silent(Status::Document)) })
    }

    fn run_and_write(&self, transformation: &mut Transformation) -> Outcome {
        let ran =
            self.job.steps().run("Transforming", || transformation.update().map(std::mem::forget));
        take_messages(transformation).iter().for_each(report::warning);
        self.job.print_profile(transformation);
        ran.map_err(Failure::processing)?;
        print(self.job.steps().run("Writing", || self.writing.write(&self.job, transformation))?)
    }
}

fn list_of_extensions() -> String {
    let functions = recto_xslt::extension_functions();
    let lines: String = functions.map(|(uri, local)| format!("{{{uri}}}{local}\n")).collect();
    format!("Registered Extension Functions:\n{lines}")
}

/// An include that could not be read stays in the tree.
fn lacks_an_include(document: &Source) -> bool {
    let tree = &document.tree;
    let is_include = |node| tree.name(node).is("http://www.w3.org/2001/XInclude", "include");
    document.warnings.iter().any(|warning| warning.kind() == ErrorKind::Io)
        && tree.descendants(NodeId::ROOT).any(is_include)
}
