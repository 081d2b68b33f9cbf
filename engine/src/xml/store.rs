//! All the files and internal entities of one document, each cut into pieces once.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use url::Url;

use super::build::Names;
use super::dtd::{Dtd, Overlay};
use super::encoding::Format;
use super::expand::{Leaf, Uses};
use super::include::Includes;
use super::markup::{self, Shape};
use super::places::{Fault, Lines};
use super::syntax::{Kind, PieceId, Span, Syntax};
use super::{Loader, limits, prolog};
use crate::error::{Error, ErrorKind, Location, Result};

pub(super) struct Store {
    pub loader: Loader,
    pub overlay: Overlay,
    pub syntax: Syntax,
    pub sources: Vec<Source>,
    files: FxHashMap<(Arc<Url>, Form), SourceId>,
    replacements: FxHashMap<EcoString, SourceId>,
    /// Files that were wanted and could not be read.
    pub missing: Vec<Url>,
    pub uses: Uses,
    pub includes: Includes,
    pub names: Names,
    /// Problems that did not stop the reading, by the piece that has them.
    pub problems: FxHashMap<PieceId, Error>,
    /// The bytes that expansion may still produce.
    pub budget: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct SourceId(pub u32);

/// A file, or the replacement text of an internal entity.
pub(super) struct Source {
    /// `None` for replacement text.
    pub url: Option<Arc<Url>>,
    pub form: Form,
    pub top: PieceId,
    /// The text as it was read.
    pub span: Span,
    /// Empty unless this is a document.
    pub dtd: Arc<Dtd>,
    pub lines: Lines,
}

/// What a source is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Document,
    Entity,
    Text,
}

impl SourceId {
    pub const MAIN: Self = Self(0);
}

impl Store {
    pub fn new(loader: Loader) -> Self {
        Self {
            loader,
            overlay: Overlay::default(),
            syntax: Syntax::default(),
            sources: Vec::new(),
            files: FxHashMap::default(),
            replacements: FxHashMap::default(),
            missing: Vec::new(),
            uses: Uses::default(),
            includes: Includes::default(),
            names: Names::default(),
            problems: FxHashMap::default(),
            budget: limits::EXPANSION_BYTES,
        }
    }

    /// The source of a file, read now if it has not been. `label` is a text file's encoding.
    pub fn file(&mut self, url: Url, form: Form, label: Option<&str>) -> Result<SourceId> {
        let key = (Arc::new(url), form);
        if let Some(&known) = self.files.get(&key) {
            return Ok(known);
        }
        let url = &*key.0;
        let bytes = self.loader.referenced_bytes(url).inspect_err(|_| {
            if !self.missing.contains(url) {
                self.missing.push(url.clone());
            }
        })?;
        let label = (form == Form::Text).then(|| label.unwrap_or("utf-8"));
        let (_, text) = Format::decode(&bytes, url, label)?;
        self.add_file(url, form, &text)
    }

    pub fn add_file(&mut self, url: &Url, form: Form, text: &str) -> Result<SourceId> {
        let url = Arc::new(url.clone());
        let (top, span, dtd) = self.cut_file(&url, form, text)?;
        self.budget += text.len() * limits::EXPANSION_FACTOR;
        let source = self.add(Source {
            url: Some(url.clone()),
            form,
            top,
            span,
            dtd,
            lines: Lines::default(),
        });
        self.files.insert((url, form), source);
        Ok(source)
    }

    /// Cuts a whole file's text into pieces under a new top, and reads its DTD.
    pub fn cut_file(
        &mut self,
        url: &Arc<Url>,
        form: Form,
        text: &str,
    ) -> Result<(PieceId, Span, Arc<Dtd>)> {
        let placed = |fault: Fault| fault.in_file(url, text);
        let (top, span) = self.start(text).map_err(placed)?;
        if form == Form::Text {
            self.syntax.append(top, Kind::Plain, span);
            return Ok((top, span, Arc::default()));
        }
        let declaration = prolog::declaration_length(text).map_err(placed)?;
        let is_document = form == Form::Document;
        let doctype =
            if is_document { prolog::doctype(text, declaration).map_err(placed)? } else { None };
        let dtd = match doctype.clone() {
            Some(range) => self.loader.dtds.read(&self.loader, &self.overlay, url, text, range)?,
            None => Arc::default(),
        };
        markup::cut(&mut self.syntax, span, &Shape { is_document, declaration, doctype }, top)
            .map_err(placed)?;
        Ok((top, span, dtd))
    }

    /// Cuts content that is not a file into pieces under a new top.
    pub fn cut_fragment(&mut self, text: &str) -> Result<(PieceId, Span), Fault> {
        let (top, span) = self.start(text)?;
        markup::cut(&mut self.syntax, span, &Shape::default(), top)?;
        Ok((top, span))
    }

    /// The source of an internal entity's replacement text.
    pub fn replacement(&mut self, text: &EcoString) -> Result<SourceId, Fault> {
        if let Some(&known) = self.replacements.get(text) {
            return Ok(known);
        }
        let (top, span) = self.cut_fragment(text)?;
        let (dtd, lines) = Default::default();
        let source = self.add(Source { url: None, form: Form::Entity, top, span, dtd, lines });
        self.replacements.insert(text.clone(), source);
        Ok(source)
    }

    /// Every file that was read or wanted, the main one first.
    pub fn file_urls(&self) -> Vec<Url> {
        let read = self.sources.iter().filter_map(|source| source.url.as_deref());
        let declarations = self.sources.iter().flat_map(|source| &source.dtd.files);
        let mut seen = rustc_hash::FxHashSet::default();
        let all = read.chain(declarations).chain(&self.missing);
        all.filter(|url| url.host().is_none() && seen.insert(*url)).cloned().collect()
    }

    /// The warnings of all the DTDs.
    pub fn dtd_warnings(&self) -> impl Iterator<Item = Error> + '_ {
        self.sources.iter().flat_map(|source| source.dtd.warnings.iter().cloned())
    }

    /// Where a leaf, plus `offset` bytes, was when its file was read. Inside an internal entity
    /// that is the place of the reference.
    pub fn locate(&self, leaf: Leaf, offset: usize) -> Option<Location> {
        let written = self.written(leaf);
        let source = &self[self[written.usage].source];
        let start = self.syntax[written.piece].span.start;
        let at =
            source.span.range().contains(&(start as usize)).then(|| start - source.span.start)?;
        let at = at as usize + if written == leaf { offset } else { 0 };
        Some(source.lines.locate(source.url.as_ref()?, self.syntax.text(source.span), at))
    }

    /// The error for a fault that counts from the start of `leaf`.
    pub fn error(&self, leaf: Leaf, fault: Fault) -> Error {
        let location = self.locate(leaf, fault.at);
        fault.unplaced().at(location)
    }

    /// Notes a problem that leaves the rest of the document usable.
    pub fn report(&mut self, leaf: Leaf, problem: Error) {
        let problem = problem.at(self.locate(leaf, 0));
        self.problems.insert(self.written(leaf).piece, problem);
    }

    /// An undeclared entity is fatal only where no unread declaration could have declared it.
    pub fn report_undeclared(&mut self, leaf: Leaf, name: &str) -> Result<()> {
        let problem =
            Error::new(ErrorKind::Syntax, format!("the entity \"{name}\" is not declared"));
        if !self.dtd(leaf.usage).is_open {
            return Err(problem.at(self.locate(leaf, 0)));
        }
        self.report(leaf, problem);
        Ok(())
    }

    fn start(&mut self, text: &str) -> Result<(PieceId, Span), Fault> {
        if self.syntax.buffer.len() + text.len() > limits::FILE_BYTES {
            let megabytes = limits::FILE_BYTES >> 20;
            return Err(Fault::limit(0, format!("the document is larger than {megabytes} MB")));
        }
        Ok((self.syntax.add(Kind::Top, Span::default()), self.syntax.store(text)))
    }

    fn add(&mut self, source: Source) -> SourceId {
        self.sources.push(source);
        SourceId(self.sources.len() as u32 - 1)
    }
}

impl Index<SourceId> for Store {
    type Output = Source;

    fn index(&self, source: SourceId) -> &Source {
        &self.sources[source.0 as usize]
    }
}

impl IndexMut<SourceId> for Store {
    fn index_mut(&mut self, source: SourceId) -> &mut Source {
        &mut self.sources[source.0 as usize]
    }
}
