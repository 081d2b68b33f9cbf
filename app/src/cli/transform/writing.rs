//! The options of `transform` that say what may be written, and the writing.

use std::path::{self, Path, PathBuf};

use clap::Args;
use recto_engine::NodeId;
use recto_xslt::{Output, Transformation, destination, serialize};
use url::Url;

use crate::cli::common::failure::{Failure, Outcome, Status};
use crate::cli::common::job::Job;

#[derive(Args)]
pub struct Writing {
    /// Do not write the main result
    #[arg(long)]
    noout: bool,
    /// Refuse to make any folder
    #[arg(long)]
    nomkdir: bool,
    /// Refuse to write any file outside this folder
    #[arg(long, value_name = "FOLDER")]
    writesubtree: Option<PathBuf>,
}

impl Writing {
    /// Writes the files, and gives what is left for standard output.
    pub fn write(&self, job: &Job, transformation: &Transformation) -> Outcome<Vec<u8>> {
        let mut page = Vec::new();
        let file = job.output.as_deref().filter(|&path| path != "-").map(path_or_url);
        let base = base_url(file.as_deref().unwrap_or(".".as_ref()));
        for output in transformation.outputs() {
            match (output.href, &file) {
                (Some(href), _) => {
                    let path = base.as_ref().and_then(|base| destination(base, href));
                    let no_file = || Failure::new(Status::Write, format!("{href} is not a file"));
                    self.write_file(job, &output, &path.ok_or_else(no_file)?)?;
                }
                // A chunking stylesheet has no main result, and `-o` then only says where chunks go.
                _ if self.noout || output.tree.children(NodeId::ROOT).next().is_none() => {}
                (None, Some(file)) => self.write_file(job, &output, file)?,
                (None, None) => {
                    page = serialize(output.tree, output.format).map_err(Failure::processing)?;
                }
            }
        }
        Ok(page)
    }

    fn write_file(&self, job: &Job, output: &Output, path: &Path) -> Outcome {
        let refuse = |status, option: &str| {
            Err(Failure::new(status, format!("{option} forbids writing {}", path.display())))
        };
        if self.writesubtree.as_deref().is_some_and(|top| !is_inside(path, top)) {
            return refuse(Status::Processing, "--writesubtree");
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        if self.nomkdir && folder.is_some_and(|folder| !folder.is_dir()) {
            let status = if output.href.is_some() { Status::Processing } else { Status::Write };
            return refuse(status, "--nomkdir");
        }
        job.write(output, path)
    }
}

/// `xsltproc` takes a `file:` URL for its output too.
fn path_or_url(output: &Path) -> PathBuf {
    let url = output.to_str().filter(|text| text.starts_with("file:/")).map(Url::parse);
    url.and_then(|url| recto_xml::local_path(&url.ok()?)).unwrap_or_else(|| output.into())
}

/// What the `href` of a further document resolves against.
fn base_url(output: &Path) -> Option<Url> {
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(path::is_separator);
    let path = path::absolute(output).ok()?;
    if is_folder { Url::from_directory_path(path) } else { Url::from_file_path(path) }.ok()
}

fn is_inside(path: &Path, folder: &Path) -> bool {
    real_path(path).zip(real_path(folder)).is_some_and(|(path, folder)| path.starts_with(folder))
}

/// Where a path leads through its links and `..`, though its end may not exist yet. There is no
/// answer for a link that leads nowhere, or a `..` after what does not exist.
fn real_path(path: &Path) -> Option<PathBuf> {
    let path = path::absolute(path).ok()?;
    let existing = path.ancestors().find(|part| part.symlink_metadata().is_ok())?;
    let rest = path.strip_prefix(existing).ok()?;
    let goes_up = rest.components().any(|part| part == path::Component::ParentDir);
    existing.canonicalize().ok().filter(|_| !goes_up).map(|start| start.join(rest))
}
