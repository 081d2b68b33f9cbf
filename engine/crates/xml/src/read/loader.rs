//! Finds and reads files. Nothing here, or anywhere, reaches a network.

use std::borrow::Cow;
use std::io;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::address::{self, display_name, file_url};
use super::catalog::Catalogs;
use super::images::ImageSearch;
use super::store::{Form, Store};
use crate::dtd::DtdCache;
use crate::{Parsed, limits};
use recto_tree::{Error, ErrorKind, Result};

/// Gives the file of the document that a link calls by this name.
type DocumentFinder = dyn Fn(&str) -> Option<Url> + Send + Sync + RefUnwindSafe;

/// How XML is found and read. Clones share the catalogs and DTDs that have been read.
#[derive(Clone)]
pub struct Loader {
    catalogs: Arc<Catalogs>,
    search_path: Arc<[PathBuf]>,
    pub(super) images: ImageSearch,
    document_finder: Option<Arc<DocumentFinder>>,
    drafts: Arc<Mutex<FxHashMap<Url, Vec<u8>>>>,
    unreadable: Arc<Mutex<FxHashSet<Url>>>,
    pub(crate) external_dtd: bool,
    pub(crate) default_attributes: bool,
    pub(crate) dtd_validation: bool,
    pub(crate) xinclude: bool,
    xinclude_in_modules: bool,
    pub(crate) assemblies: bool,
    /// The ID of the structure that an assembly is read as, if not its first.
    pub(crate) structure: Option<Arc<str>>,
    /// Is told of each file that is read.
    trace: Option<fn(&Url)>,
    pub(crate) dtds: Arc<DtdCache>,
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl Loader {
    /// A loader that reads external DTDs, leaves XInclude alone, and uses the catalogs that
    /// `XML_CATALOG_FILES` lists, or else `/etc/xml/catalog`.
    pub fn new() -> Self {
        Self {
            catalogs: Arc::new(Catalogs::from_environment()),
            search_path: Arc::new([]),
            images: ImageSearch::default(),
            document_finder: None,
            drafts: Arc::default(),
            unreadable: Arc::default(),
            external_dtd: true,
            default_attributes: true,
            dtd_validation: false,
            xinclude: false,
            xinclude_in_modules: false,
            assemblies: false,
            structure: None,
            trace: None,
            dtds: Arc::default(),
        }
    }

    /// Whether to resolve XInclude.
    #[must_use]
    pub fn with_xinclude(self, xinclude: bool) -> Self {
        Self { xinclude, ..self }
    }

    /// Whether to read a DocBook assembly as the document that it describes, and to follow the
    /// transclusion attributes of any element, not only those of an include.
    #[doc(hidden)]
    #[must_use]
    pub fn with_assemblies(self, assemblies: bool) -> Self {
        Self { assemblies, ..self }
    }

    /// Reads an assembly as its structure with this ID, not as its first.
    #[doc(hidden)]
    #[must_use]
    pub fn with_structure(self, id: Option<&str>) -> Self {
        Self { structure: id.map(Arc::from), ..self }
    }

    /// Whether to resolve XInclude in stylesheet modules, where it is otherwise left alone.
    #[doc(hidden)]
    #[must_use]
    pub fn with_xinclude_in_modules(self, xinclude_in_modules: bool) -> Self {
        Self { xinclude_in_modules, ..self }
    }

    /// The loader for stylesheet modules.
    #[doc(hidden)]
    #[must_use]
    pub fn for_modules(&self) -> Self {
        self.clone().with_xinclude(self.xinclude_in_modules).with_assemblies(false)
    }

    /// Whether to read the DTD that a DOCTYPE names. Its internal subset is always read.
    #[must_use]
    pub fn with_external_dtd(self, external_dtd: bool) -> Self {
        Self { external_dtd, dtds: Arc::default(), ..self }
    }

    /// Whether elements get the default attributes of the DTD.
    #[doc(hidden)]
    #[must_use]
    pub fn with_default_attributes(self, default_attributes: bool) -> Self {
        Self { default_attributes, dtds: Arc::default(), ..self }
    }

    /// Whether the warnings of a document that is only read include what makes it invalid under
    /// its DTD without showing in its tree, such as an element that is declared twice.
    #[doc(hidden)]
    #[must_use]
    pub fn with_dtd_validation(self, dtd_validation: bool) -> Self {
        Self { dtd_validation, dtds: Arc::default(), ..self }
    }

    /// Calls `trace` with each file that is read, other than a catalog.
    #[doc(hidden)]
    #[must_use]
    pub fn with_trace(self, trace: Option<fn(&Url)>) -> Self {
        Self { trace, ..self }
    }

    /// Folders in which to look, by file name, for what is not found elsewhere.
    #[must_use]
    pub fn with_search_path(self, folders: Vec<PathBuf>) -> Self {
        Self { search_path: folders.into(), dtds: Arc::default(), ..self }
    }

    /// Shares the drafts of a loader that this one replaces.
    pub(crate) fn with_drafts_of(self, other: &Self) -> Self {
        Self { drafts: other.drafts.clone(), ..self }
    }

    /// Lets stylesheets link to other documents by their names.
    #[doc(hidden)]
    #[must_use]
    pub fn with_document_finder(self, finder: Arc<DocumentFinder>) -> Self {
        Self { document_finder: Some(finder), ..self }
    }

    #[doc(hidden)]
    pub fn find_document(&self, name: &str) -> Option<Url> {
        self.document_finder.as_ref()?(name)
    }

    /// A loader like this one whose drafts are its own, and that has none yet.
    #[doc(hidden)]
    #[must_use]
    pub fn without_drafts(&self) -> Self {
        Self { drafts: Arc::default(), unreadable: Arc::default(), ..self.with_fresh_dtds() }
    }

    /// A clone that reads its DTDs anew.
    #[doc(hidden)]
    #[must_use]
    pub fn with_fresh_dtds(&self) -> Self {
        Self { dtds: Arc::default(), ..self.clone() }
    }

    /// Uses these catalog files and no others.
    #[must_use]
    pub fn with_catalogs(self, files: &[Url]) -> Self {
        Self { catalogs: Arc::new(Catalogs::new(files.to_vec())), dtds: Arc::default(), ..self }
    }

    /// Looks in these catalog files before the others.
    #[doc(hidden)]
    #[must_use]
    pub fn with_catalogs_first(self, files: &[Url]) -> Self {
        Self { catalogs: Arc::new(self.catalogs.after(files)), dtds: Arc::default(), ..self }
    }

    /// Makes this loader and its clones read `bytes` in place of the file at `url`, which need not
    /// exist. `None` goes back to the file.
    #[doc(hidden)]
    pub fn set_draft(&self, url: &Url, bytes: Option<Vec<u8>>) {
        match bytes {
            Some(bytes) => lock(&self.drafts).insert(url.clone(), bytes),
            None => lock(&self.drafts).remove(url),
        };
    }

    /// Where a reference leads: to a local file if there is one, else to what the catalogs or the
    /// search path offer. Without a base it is a path, a URI or a name such as `builtin:article`.
    /// That nothing is there is an error only on reading.
    pub fn resolve(&self, reference: &str, base: Option<&Url>) -> Result<Url> {
        self.resolve_identifiers(None, reference, base)
    }

    /// Reads a document.
    pub fn read(&self, url: &Url) -> Result<Parsed> {
        self.parse_bytes(&self.bytes(url)?, url)
    }

    /// Reads a document that is already decoded, as if it were at `url`.
    pub fn parse(&self, text: &str, url: &Url) -> Result<Parsed> {
        let mut store = Store::new(self.clone());
        store.add_file(url, Form::Document, text.strip_prefix('\u{FEFF}').unwrap_or(text))?;
        store.into_parsed()
    }

    /// Reads a document from its bytes, as if it were at `url`.
    #[doc(hidden)]
    pub fn parse_bytes(&self, bytes: &[u8], url: &Url) -> Result<Parsed> {
        let mut store = Store::new(self.clone());
        store.add_bytes(url, Form::Document, bytes, None)?;
        store.into_parsed()
    }

    /// The content of a local or bundled file. A pipe or a device is refused: it might never end.
    #[doc(hidden)]
    pub fn bytes(&self, url: &Url) -> Result<Cow<'static, [u8]>> {
        if let Some(draft) = lock(&self.drafts).get(url) {
            return Ok(draft.clone().into());
        }
        if let Some(bytes) = address::bundled(url) {
            return Ok(bytes.into());
        }
        if address::is_null_device(url) {
            return Ok(Cow::default());
        }
        let cause = match address::local_path(url).map(|path| read_limited(&path)) {
            Some(Ok(bytes)) => {
                if let Some(trace) = self.trace {
                    trace(url);
                }
                return Ok(bytes.into());
            }
            Some(Err(error)) => describe(&error),
            None if url.scheme() == address::BUNDLED_SCHEME => {
                "there is no such bundled file".into()
            }
            None => "no XML catalog maps it to a local file, and the network is never used".into(),
        };
        lock(&self.unreadable).insert(url.clone());
        let catalog =
            self.catalogs.problem().map(|error| format!(" (a catalog is broken: {error})"));
        let message =
            format!("cannot read {}: {cause}{}", display_name(url), catalog.unwrap_or_default());
        Err(Error::new(ErrorKind::Io, message).with_missing(|file| file.address = url.to_string()))
    }

    /// The files that this loader or a clone has failed to read since the last call.
    #[doc(hidden)]
    pub fn take_unreadable(&self) -> FxHashSet<Url> {
        std::mem::take(&mut lock(&self.unreadable))
    }

    /// Like [`Loader::resolve`], for an entity that may have a public identifier too.
    #[doc(hidden)]
    pub fn resolve_identifiers(
        &self,
        public: Option<&str>,
        system: &str,
        base: Option<&Url>,
    ) -> Result<Url> {
        let url = address::join(system, base)?;
        if self.has_draft(&url) || address::exists(&url) {
            return Ok(url);
        }
        let found = (self.catalogs.lookup(public, url.as_str()))
            .or_else(|| self.catalogs.lookup(None, system))
            .or_else(|| self.search(&url));
        Ok(found.unwrap_or(url))
    }

    pub(crate) fn has_draft(&self, url: &Url) -> bool {
        lock(&self.drafts).contains_key(url)
    }

    fn search(&self, url: &Url) -> Option<Url> {
        let name = percent_encoding::percent_decode_str(url.path().rsplit('/').next()?);
        let name = name.decode_utf8().ok()?;
        let mut candidates = self.search_path.iter().map(|folder| folder.join(&*name));
        file_url(&candidates.find(|path| path.is_file())?).ok()
    }
}

/// The system's reason, without its error number.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    match path.metadata()? {
        data if data.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        data if !data.is_file() => Err(io::Error::other("it is not a regular file")),
        data if data.len() >= limits::FILE_BYTES as u64 => Err(io::ErrorKind::FileTooLarge.into()),
        _ => std::fs::read(path),
    }
}
