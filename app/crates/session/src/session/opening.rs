//! Reading a document, with what the journal has kept of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_engine::{Result, Stylesheet};
use recto_project::{PresentationConfig, Project};
use recto_schema::Schema;
use recto_xml::{Document, Loader};
use recto_xslt::STACK_BYTES;
use url::Url;

use crate::storage::recorder::Recorder;

/// A document that has been read. Reading takes a while, and may happen on any thread.
pub struct Opened {
    pub(super) document: Document,
    pub(super) path: PathBuf,
    pub(super) project: Project,
    pub(super) schema: Result<Arc<Schema>>,
    pub(super) recorder: Recorder,
    /// The stylesheets that were compiled meanwhile.
    pub(super) compiled: Vec<Stylesheet>,
}

impl Opened {
    /// Reads a document, and on another core the stylesheets that it is to be shown with.
    pub fn read(
        project: Project,
        path: &Path,
        journals: &Path,
        configs: &[PresentationConfig],
    ) -> Result<Self> {
        let url = recto_xml::file_url(path)?;
        let loader = project.loader(path);
        // One that fails is read again by its presentation, which reports the fault.
        let compile = |stage: &String| {
            Stylesheet::load(&loader.resolve(stage, Some(&url)).ok()?, &loader).ok()
        };
        let compile_all =
            || configs.iter().flat_map(PresentationConfig::stages).filter_map(compile).collect();
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let compiler = thread.spawn_scoped(scope, compile_all).ok();
            let opened = Self::read_document(project, path, &url, journals, &loader);
            let compiled = compiler.and_then(|thread| thread.join().ok()).unwrap_or_default();
            Ok(Self { compiled, ..opened? })
        })
    }

    fn read_document(
        project: Project,
        path: &Path,
        url: &Url,
        journals: &Path,
        loader: &Loader,
    ) -> Result<Self> {
        let (recorder, document) = Recorder::open(journals, url, loader)?;
        let schema = Schema::for_document_in_project(&document, loader, &project.schemas(path));
        Ok(Self { document, path: path.into(), project, schema, recorder, compiled: Vec::new() })
    }
}
