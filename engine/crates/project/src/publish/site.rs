//! Gives each page and asset a place in the folder, and makes the references agree.
//!
//! Every file has an address, where the stylesheet meant it to be, and a place, where it is put.
//! References are read against addresses, and rewritten only if they would miss the place.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::assets::{self, SearchPath};
use super::folder::{self, Folder};
use super::links::{self, Purpose};
use super::{Report, css};
use recto_tree::{Code, Error, ErrorKind, NodeId, Result, Severity, code, is_blank};
use recto_xml::{Loader, display_name, local_path};
use recto_xslt::Method;
use recto_xslt::{Output, OutputId, Transformation};

/// The folder for assets whose own path leads out of the site.
const ASSETS: &str = "assets";

/// A site in a folder, which can be brought up to date.
pub struct Site {
    folder: Folder,
    loader: Loader,
    document: Option<Url>,
    search: SearchPath,
    pages: Vec<PlacedPage>,
    /// The place of the page at each address.
    places: FxHashMap<PathBuf, PathBuf>,
    /// The place of each asset, by its source.
    assets: FxHashMap<Url, PathBuf>,
    /// Assets that have a place but have yet to be copied there.
    pending: Vec<(Url, PathBuf)>,
    /// Where assets were looked for in vain.
    missing: FxHashSet<Url>,
    /// The assets, found or not, that each page refers to, by its place.
    needs: FxHashMap<PathBuf, Vec<Url>>,
    /// The same for the page that is being rendered.
    needs_of_page: Vec<Url>,
    /// The places that have been filled, and are emptied when they are no longer needed.
    owned: BTreeSet<PathBuf>,
    report: Report,
}

#[derive(Clone, PartialEq)]
struct PlacedPage {
    id: OutputId,
    address: PathBuf,
    place: PathBuf,
}

/// A page that is ready to be written.
struct RenderedPage {
    place: PathBuf,
    bytes: Vec<u8>,
    needs: Vec<Url>,
}

/// A file that holds references.
struct Referrer<'a> {
    address: Url,
    place: &'a Path,
    /// For an asset, the file that it is copied from.
    source: Option<&'a Url>,
}

impl Site {
    pub fn new(folder: &Path, loader: &Loader) -> Result<Self> {
        Ok(Self {
            folder: Folder::create(folder)?,
            loader: loader.clone(),
            document: None,
            search: SearchPath::new(None, &[]),
            pages: Vec::new(),
            places: FxHashMap::default(),
            assets: FxHashMap::default(),
            pending: Vec::new(),
            missing: FxHashSet::default(),
            needs: FxHashMap::default(),
            needs_of_page: Vec::new(),
            owned: BTreeSet::new(),
            report: Report::default(),
        })
    }

    /// Writes all of the site, and removes what it held earlier and no longer needs.
    pub fn write_all(
        &mut self,
        transformation: &Transformation,
        source_files: &[Url],
    ) -> Result<Report> {
        let document = transformation.source().properties.url.as_deref();
        self.search = SearchPath::new(document, &transformation.modules());
        self.document = document.cloned();
        self.loader = self.loader.clone().with_images_around(source_files);
        self.folder.protect(source_files.iter().chain(&transformation.files()));
        self.report = Report::default();
        self.assets.clear();
        self.pending.clear();
        self.missing.clear();
        self.place_pages(transformation);
        let rendered = self.render_pages(transformation, |_| true)?;
        self.folder.restore()?;
        self.needs.clear();
        for page in rendered {
            self.write_file(&page.place, Cursor::new(&page.bytes))?;
            self.needs.insert(page.place, page.needs);
        }
        // Copying a style sheet can add the images that it refers to.
        while let Some((source, place)) = self.pending.pop() {
            self.copy(&source, &place)?;
        }
        self.remove_unneeded()?;
        Ok(self.take_report())
    }

    /// Writes only the chosen pages. If that would not bring the site up to date, it writes nothing
    /// and gives `None`.
    pub fn write_pages(
        &mut self,
        transformation: &Transformation,
        chosen: impl Fn(OutputId) -> bool,
    ) -> Result<Option<Report>> {
        let placed = self.pages.iter().map(|page| (page.id, page.address.clone()));
        let is_intact = self.owned.iter().all(|place| self.folder.path(place).exists());
        if !is_intact || !self.addresses(transformation).eq(placed) {
            return Ok(None);
        }
        let rendered = self.render_pages(transformation, chosen)?;
        // Which assets stay, and what they are named, depends on all the pages together.
        if rendered.iter().any(|page| self.needs.get(&page.place) != Some(&page.needs)) {
            return Ok(None);
        }
        for page in rendered {
            self.write_file(&page.place, Cursor::new(&page.bytes))?;
        }
        Ok(Some(self.take_report()))
    }

    /// The files that the assets came from, or would have.
    pub fn asset_sources(&self) -> impl Iterator<Item = &Url> {
        self.assets.keys().chain(&self.missing)
    }

    fn remove_unneeded(&mut self) -> Result<()> {
        let needed: BTreeSet<PathBuf> = self.all_places().cloned().collect();
        for place in self.owned.extract_if(.., |place| !needed.contains(place)) {
            if self.folder.remove(&place)? {
                self.report.removed.push(self.folder.path(&place));
            }
        }
        Ok(())
    }

    fn take_report(&mut self) -> Report {
        let is_index = |page: &&PlacedPage| page.place.ends_with("index.html");
        let start = self.pages.iter().find(is_index).or(self.pages.first());
        Report {
            start: start.map(|page| self.folder.path(&page.place)),
            files: self.all_places().map(|place| self.folder.path(place)).collect(),
            ..std::mem::take(&mut self.report)
        }
    }

    fn all_places(&self) -> impl Iterator<Item = &PathBuf> {
        self.pages.iter().map(|page| &page.place).chain(self.assets.values())
    }

    /// A chunking stylesheet leaves the main result empty, and then it is no page.
    fn addresses(
        &self,
        transformation: &Transformation,
    ) -> impl Iterator<Item = (OutputId, PathBuf)> {
        transformation.outputs().filter_map(|output| {
            let href = name_of(&output)?;
            let address = recto_xslt::destination(self.folder.url(), href);
            Some((output.id, address.unwrap_or_else(|| href.into())))
        })
    }

    fn place_pages(&mut self, transformation: &Transformation) {
        self.folder.release_all();
        self.pages.clear();
        self.places.clear();
        for (id, address) in self.addresses(transformation).collect::<Vec<_>>() {
            let inside = self.folder.place_of(&address).map(Path::to_owned);
            let place = self.folder.claim(&inside.clone().unwrap_or(folder::plain_name(&address)));
            if inside.as_ref() != Some(&place) {
                let address = address.display();
                let place = place.display();
                let message =
                    format!("{address} is outside the site, hidden or taken: wrote {place}");
                self.warn(code::MOVED_PAGE, message);
            }
            self.places.entry(address.clone()).or_insert_with(|| place.clone());
            self.pages.push(PlacedPage { id, address, place });
        }
    }

    /// All are rendered before any is written, so that an error in one leaves the site as it was.
    fn render_pages(
        &mut self,
        transformation: &Transformation,
        chosen: impl Fn(OutputId) -> bool,
    ) -> Result<Vec<RenderedPage>> {
        let by_id: FxHashMap<_, _> =
            transformation.outputs().map(|output| (output.id, output)).collect();
        let pages: Vec<PlacedPage> =
            self.pages.iter().filter(|page| chosen(page.id)).cloned().collect();
        pages.iter().map(|page| self.render(&by_id[&page.id], page)).collect()
    }

    fn render(&mut self, output: &Output, page: &PlacedPage) -> Result<RenderedPage> {
        self.needs_of_page.clear();
        let from =
            Referrer { address: self.url_of(&page.address), place: &page.place, source: None };
        let changes = if assets::has_extension(&page.place, "css") {
            let text = output.tree.string_value(NodeId::ROOT);
            let new = css::rewrite(&text, |r| self.redirect(r, Purpose::Embedded, &from));
            new.map(|new| links::new_text(output.tree, NodeId::ROOT, &new)).unwrap_or_default()
        } else {
            links::rewrite(output.tree, |reference, purpose| {
                self.redirect(reference, purpose, &from)
            })
        };
        // The result belongs to the transformation, so it is copied if a reference must change.
        let mut tree = Cow::Borrowed(output.tree);
        for (node, text) in changes {
            tree.to_mut().replace_text(node, text);
        }
        let bytes = recto_xslt::serialize(&tree, output.format)?;
        Ok(RenderedPage {
            place: page.place.clone(),
            bytes,
            needs: std::mem::take(&mut self.needs_of_page),
        })
    }

    fn copy(&mut self, source: &Url, place: &Path) -> Result<()> {
        let is_style = assets::has_extension(place, "css");
        // A video may be larger than the loader's limit. The loader words the error, if there is one.
        if !is_style && let Some(Ok(file)) = local_path(source).map(File::open) {
            return self.write_file(place, file);
        }
        let mut bytes = match self.loader.bytes(source) {
            Ok(bytes) => bytes,
            Err(error) => {
                self.report
                    .warnings
                    .push(error.with_code(code::MISSING_ASSET).with_severity(Severity::Warning));
                return Ok(());
            }
        };
        if is_style {
            let from = Referrer { address: self.url_of(place), place, source: Some(source) };
            if let Some(new) =
                css::rewrite_file(&bytes, |r| self.redirect(r, Purpose::Embedded, &from))
            {
                bytes = new.into();
            }
        }
        self.write_file(place, Cursor::new(bytes))
    }

    fn write_file(&mut self, place: &Path, content: impl Read + Seek) -> Result<()> {
        if self.folder.write(place, content)? {
            self.report.written.push(self.folder.path(place));
        }
        // A file that had the right bytes already comes from an earlier run, and is ours too.
        self.owned.insert(place.to_owned());
        Ok(())
    }

    /// What to write in place of `reference`, unless it is right as it is.
    fn redirect(&mut self, reference: &str, purpose: Purpose, from: &Referrer) -> Option<String> {
        let reference = reference.trim();
        let (file, suffix) =
            reference.split_at(reference.find(['?', '#']).unwrap_or(reference.len()));
        let is_local = |url: &Url| matches!(url.scheme(), "file" | "builtin") && !url.has_host();
        let target = Some(file).filter(|file| !file.is_empty()).map(|file| from.address.join(file));
        let target = target?.ok().filter(is_local)?;
        let place = match target.to_file_path().ok().and_then(|path| self.places.get(&path)) {
            Some(place) => place.clone(),
            None => self.asset(file, &target, purpose, from)?,
        };
        // A reference that is absolute, or climbs out of the site and back in, breaks when it
        // moves.
        let stays_inside = Url::parse(file).is_err()
            && !file.starts_with('/')
            && file.matches("..").count() < from.place.iter().count();
        let reached =
            self.url_of(from.place).join(file).ok().and_then(|url| url.to_file_path().ok());
        let is_right = stays_inside && reached == Some(self.folder.path(&place));
        (!is_right).then(|| folder::reference(from.place, &place) + suffix)
    }

    /// The place of the asset that `file` names, which is copied later if it is new.
    fn asset(
        &mut self,
        file: &str,
        target: &Url,
        purpose: Purpose,
        from: &Referrer,
    ) -> Option<PathBuf> {
        let candidates = match from.source {
            Some(source) => source.join(file).into_iter().collect(),
            None => self
                .search
                .candidates(file, target.as_str().strip_prefix(self.folder.url().as_str())),
        };
        let is_there =
            |url: &&Url| self.assets.contains_key(*url) || assets::exists(url, &self.loader);
        let found = candidates.iter().find(is_there).cloned();
        let elsewhere = || self.loader.find_image(file, self.document.as_ref()?);
        let Some(source) = &found.or_else(elsewhere) else {
            // A link may lead to something that is added to the site later, so it is no warning.
            let likeliest = candidates.first().filter(|_| purpose == Purpose::Embedded)?;
            self.needs_of_page.push(likeliest.clone());
            if self.missing.insert(likeliest.clone()) {
                let page = from.place.display();
                let warning = Error::new(ErrorKind::Io, format!("{page}: cannot find {file}"))
                    .with_code(code::MISSING_ASSET)
                    .with_missing(|missing| missing.address = file.into());
                self.report.warnings.push(warning.with_severity(Severity::Warning));
            }
            return None;
        };
        self.needs_of_page.push(source.clone());
        if let Some(place) = self.assets.get(source) {
            return Some(place.clone());
        }
        if !assets::may_be_copied(source) {
            let page = from.place.display();
            let name = display_name(source);
            let message = format!(
                "{page}: {name} is not an image, a style, sound or video, so it is not copied"
            );
            self.warn(code::REFUSED_ASSET, message);
            return None;
        }
        let address = target.to_file_path().unwrap_or_else(|()| target.path().into());
        let inside = self.folder.place_of(&address).map(Path::to_owned);
        let wanted = inside.unwrap_or_else(|| Path::new(ASSETS).join(folder::plain_name(&address)));
        let place = self.folder.claim(&wanted);
        self.folder.protect([source]);
        self.assets.insert(source.clone(), place.clone());
        self.pending.push((source.clone(), place.clone()));
        Some(place)
    }

    fn url_of(&self, path: &Path) -> Url {
        Url::from_file_path(self.folder.path(path)).unwrap_or_else(|()| self.folder.url().clone())
    }

    fn warn(&mut self, code: Code, message: String) {
        let warning =
            Error::new(ErrorKind::Io, message).with_code(code).with_severity(Severity::Warning);
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
    }
}

/// The name under which a result is published, unless it is empty.
pub fn name_of<'a>(output: &Output<'a>) -> Option<&'a str> {
    output.href.or_else(|| main_name(output))
}

fn main_name(output: &Output) -> Option<&'static str> {
    let tree = output.tree;
    let top = tree.document_element().map(|element| tree.name(element).local());
    if top.is_none() && is_blank(&tree.string_value(NodeId::ROOT)) {
        return None;
    }
    Some(match recto_xslt::method_of(tree, output.format) {
        Method::Text => "index.txt",
        Method::Xml if top != Some("html") => "index.xml",
        _ => "index.html",
    })
}
