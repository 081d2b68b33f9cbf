//! Keeps a site up to date while its files are changed by other programs.

use std::collections::BTreeSet;
use std::mem;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashSet;
use url::Url;

use super::site::Site;
use super::tree_diff::update_to_match;
use super::{Report, first_omission, load};
use crate::take_messages;
use crate::watch::FileWatcher;
use recto_tree::{Error, NodeId, Result, Tree};
use recto_xml::{Loader, file_url, local_path};
use recto_xslt::{Mode, Module, Options, OutputId, Stylesheet, Transformation};

/// A site, with the live transformation that makes it.
pub struct LiveSite {
    document: Url,
    stylesheets: Vec<Url>,
    options: Options,
    loader: Loader,
    site: Site,
    watcher: FileWatcher,
    /// Every file that has been read or looked for.
    inputs: BTreeSet<Url>,
    /// The changed files that the site does not show yet. They stay here while there is an error.
    stale: FxHashSet<Url>,
    run: Option<LiveRun>,
}

struct LiveRun {
    transformation: Transformation,
    /// A copy of the transformation's source, on which edits are worked out.
    source: Tree,
    source_files: Vec<Url>,
    /// Whether the site shows the last update, so that the next one's patches say what to write.
    is_written: bool,
}

impl LiveSite {
    /// Makes the folder. Nothing is read until the first [`publish`](Self::publish).
    pub fn new(
        document: Url,
        stylesheets: Vec<Url>,
        mut options: Options,
        loader: &Loader,
        folder: &Path,
    ) -> Result<Self> {
        let inputs = stylesheets.iter().chain([&document]).cloned().collect();
        options.mode = Mode::Live;
        Ok(Self {
            document,
            stylesheets,
            options,
            loader: loader.clone(),
            site: Site::new(folder, loader)?,
            watcher: FileWatcher::start(|| {}),
            inputs,
            stale: FxHashSet::default(),
            run: None,
        })
    }

    /// Brings the site up to date. While a file is broken or a part of the document is missing,
    /// that is the error, and the site is left as it was.
    pub fn publish(&mut self) -> Result<Report> {
        let started = SystemTime::now();
        loop {
            let known = self.inputs.len();
            let outcome = self.refresh();
            // The fault may lie in a file that has never been read whole, or be that one is
            // missing.
            let place = outcome.as_ref().err().and_then(Error::location);
            self.inputs.extend(place.and_then(|place| file_url(Path::new(&*place.file)).ok()));
            self.inputs.extend(self.loader.take_unreadable());
            self.watcher.watch_since(self.inputs.iter().filter_map(local_path).collect(), started);
            if outcome.is_ok() {
                self.stale.clear();
                return outcome;
            }
            // A checkout may have put a missing file in place just before it was first watched.
            if self.inputs.len() == known {
                return outcome;
            }
        }
    }

    /// Returns when a file that the site is made from has changed.
    pub fn wait_for_change(&mut self) {
        let changed = BTreeSet::<PathBuf>::from_iter(self.watcher.wait());
        let has_changed = |url: &&Url| local_path(url).is_some_and(|path| changed.contains(&path));
        self.stale.extend(self.inputs.iter().filter(has_changed).cloned());
    }

    fn refresh(&mut self) -> Result<Report> {
        let mut warnings = Vec::new();
        // Only a new transformation reads again what `document()` has read.
        self.run.take_if(|run| {
            let is_of_module =
                |file| modules(&run.transformation).any(|m| m.parsed.files().contains(file));
            let files = run.transformation.files();
            self.stale.iter().any(|file| files.contains(file) && !is_of_module(file))
        });
        let is_source_stale =
            |run: &LiveRun| run.source_files.iter().any(|file| self.stale.contains(file));
        if self.run.as_ref().is_none_or(is_source_stale) {
            warnings = self.read_source()?;
        }
        let Some(run) = &mut self.run else { return Ok(Report::default()) };
        let transformation = &mut run.transformation;

        let is_stale = |file: &Url| self.stale.contains(file);
        let stale =
            modules(transformation).filter(|module| module.parsed.files().iter().any(is_stale));
        // Modules that change together may compile only together, so the last outcome counts.
        let mut compiled = Ok(());
        for url in stale.map(|module| module.url.clone()).collect::<Vec<_>>() {
            compiled = transformation.replace_module(&url, self.loader.for_modules().read(&url)?);
            run.is_written = false;
        }
        compiled?;

        let update = transformation.update();
        self.inputs.extend(transformation.files());
        warnings.extend(take_messages(transformation));
        let patched: FxHashSet<OutputId> = update?.patches.iter().map(|patch| patch.0).collect();
        // Taken, so that after a failed write the next one is of the whole site.
        let mut report = None;
        if mem::take(&mut run.is_written) && !self.site.asset_sources().any(is_stale) {
            report = self.site.write_pages(transformation, |id| patched.contains(&id))?;
        }
        let mut report = match report {
            Some(report) => report,
            None => self.site.write_all(transformation, &run.source_files)?,
        };
        run.is_written = true;
        self.inputs.extend(self.site.asset_sources().cloned());
        report.warnings.splice(..0, warnings);
        Ok(report)
    }

    /// Passes the document's changes on as edits, or starts afresh. Gives its warnings.
    fn read_source(&mut self) -> Result<Vec<Error>> {
        let parsed = self.loader.read(&self.document)?;
        let source_files = parsed.files().to_vec();
        self.inputs.extend(source_files.iter().cloned());
        if let Some(omission) = first_omission(&parsed.warnings) {
            return Err(omission.clone());
        }
        if let Some(mut run) = self.run.take() {
            let edits = update_to_match(&mut run.source, &parsed.tree);
            if has_same_properties(&run.source, &parsed.tree) {
                run.transformation.edit(&edits);
                self.run = Some(LiveRun { source_files, ..run });
                return Ok(parsed.warnings);
            }
        }
        let stages = load(&self.stylesheets, &self.loader)?;
        let transformation = Transformation::new(stages, parsed.tree.clone(), self.options.clone());
        self.run =
            Some(LiveRun { transformation, source: parsed.tree, source_files, is_written: false });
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
