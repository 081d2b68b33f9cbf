//! Keeps a site up to date while its files are changed by other programs.

use std::mem;
use std::path::Path;

use rustc_hash::FxHashSet;
use url::Url;

use super::changes::Stamps;
use super::compare::catch_up;
use super::site::Site;
use super::{Report, load};
use crate::live::take_messages;
use recto_tree::{Error, NodeId, Result, Tree};
use recto_xml::{Loader, file_url};
use recto_xslt::{Mode, Module, Options, OutputId, Stylesheet, Transformation};

/// A site, with the live transformation that makes it.
pub struct Watcher {
    document: Url,
    stylesheets: Vec<Url>,
    options: Options,
    loader: Loader,
    site: Site,
    stamps: Stamps,
    /// The changed files that the site does not show yet. They stay here while there is an error.
    stale: FxHashSet<Url>,
    has_started: bool,
    running: Option<Running>,
}

struct Running {
    transformation: Transformation,
    /// A copy of the transformation's source, on which edits are worked out.
    source: Tree,
    source_files: Vec<Url>,
    /// Whether the site shows the last update, so that the next one's patches say what to write.
    is_written: bool,
}

impl Watcher {
    /// Makes the folder. Nothing is read until the first [`poll`](Self::poll).
    pub fn new(
        document: Url,
        stylesheets: Vec<Url>,
        mut options: Options,
        loader: &Loader,
        folder: &Path,
    ) -> Result<Self> {
        let mut stamps = Stamps::default();
        stamps.follow(stylesheets.iter().chain([&document]));
        options.mode = Mode::Live;
        Ok(Self {
            document,
            stylesheets,
            options,
            loader: loader.clone(),
            site: Site::new(folder, loader)?,
            stamps,
            stale: FxHashSet::default(),
            has_started: false,
            running: None,
        })
    }

    /// Publishes, if this is the first call or a file has changed since the last.
    pub fn poll(&mut self) -> Option<Result<Report>> {
        let changed = self.stamps.take_changed();
        if mem::replace(&mut self.has_started, true) && changed.is_empty() {
            return None;
        }
        self.stale.extend(changed);
        let outcome = self.refresh();
        match &outcome {
            Ok(_) => self.stale.clear(),
            // The fault may lie in a file that has never been read whole, or be that one is missing.
            Err(error) => {
                let file = error.location().and_then(|at| file_url(Path::new(&*at.file)).ok());
                self.stamps.follow(file.iter().chain(&self.loader.take_unreadable()));
            }
        }
        Some(outcome)
    }

    fn refresh(&mut self) -> Result<Report> {
        let mut warnings = Vec::new();
        // Only a new transformation reads again what `document()` has read.
        self.running.take_if(|running| {
            let is_of_module =
                |file| modules(&running.transformation).any(|m| m.parsed.files().contains(file));
            let files = running.transformation.files();
            self.stale.iter().any(|file| files.contains(file) && !is_of_module(file))
        });
        let is_source_stale =
            |running: &Running| running.source_files.iter().any(|file| self.stale.contains(file));
        if self.running.as_ref().is_none_or(is_source_stale) {
            warnings = self.read_source()?;
        }
        let Some(running) = &mut self.running else { return Ok(Report::default()) };
        let transformation = &mut running.transformation;

        let is_stale = |file: &Url| self.stale.contains(file);
        let stale =
            modules(transformation).filter(|module| module.parsed.files().iter().any(is_stale));
        // Modules that change together may compile only together, so the last outcome counts.
        let mut compiled = Ok(());
        for url in stale.map(|module| module.url.clone()).collect::<Vec<_>>() {
            compiled = transformation.replace_module(&url, self.loader.for_modules().read(&url)?);
            running.is_written = false;
        }
        compiled?;

        let update = transformation.update();
        self.stamps.follow(&transformation.files());
        warnings.extend(take_messages(transformation));
        let patched: FxHashSet<OutputId> = update?.patches.iter().map(|patch| patch.0).collect();
        let is_partial = mem::take(&mut running.is_written)
            && !self.site.asset_sources().any(is_stale)
            && self.site.fits(transformation);
        let mut report = if is_partial {
            self.site.write(transformation, |id| patched.contains(&id))?
        } else {
            self.site.write_all(transformation, &running.source_files)?
        };
        running.is_written = true;
        self.stamps.follow(self.site.asset_sources());
        report.warnings.splice(..0, warnings);
        Ok(report)
    }

    /// Passes the document's changes on as edits, or starts afresh. Gives its warnings.
    fn read_source(&mut self) -> Result<Vec<Error>> {
        let parsed = self.loader.read(&self.document)?;
        let source_files = parsed.files().to_vec();
        self.stamps.follow(&source_files);
        if let Some(mut running) = self.running.take() {
            let edits = catch_up(&mut running.source, &parsed.tree);
            if has_same_properties(&running.source, &parsed.tree) {
                running.transformation.edit(&edits);
                self.running = Some(Running { source_files, ..running });
                return Ok(parsed.warnings);
            }
        }
        let stages = load(&self.stylesheets, &self.loader)?;
        let transformation = Transformation::new(stages, parsed.tree.clone(), self.options.clone());
        self.running =
            Some(Running { transformation, source: parsed.tree, source_files, is_written: false });
        Ok(parsed.warnings)
    }
}

/// Whether two equal trees also agree in what no edit can change.
fn has_same_properties(a: &Tree, b: &Tree) -> bool {
    let left = &a.properties;
    let right = &b.properties;
    let mut nodes = a.descendants(NodeId::ROOT).zip(b.descendants(NodeId::ROOT));
    left.unparsed_entities == right.unparsed_entities
        && nodes.all(|(x, y)| left.entity_bases.get(&x) == right.entity_bases.get(&y))
}

fn modules(transformation: &Transformation) -> impl Iterator<Item = &Module> {
    transformation.stylesheets().flat_map(Stylesheet::modules).map(AsRef::as_ref)
}
