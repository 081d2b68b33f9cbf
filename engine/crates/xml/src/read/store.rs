//! All the files and internal entities of one document, each cut into pieces once.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use url::Url;

use super::address::{display_name, is_null_device};
use super::assembly::Assembly;
use super::build::Names;
use super::encoding::Format;
use super::expand::{Instance, Uses};
use super::include::Includes;
use super::markup::{self, Prolog};
use super::places::{Fault, Lines};
use super::syntax::{Kind, PieceId, Span, Syntax};
use super::text_fragment::TextFragments;
use super::{catalog, prolog};
use crate::dtd::{Dtd, Overlay};
use crate::storage::base::Base;
use crate::storage::encoder::Encoder;
use crate::{Loader, limits};
use recto_tree::{Error, ErrorKind, Location, Result, code};

pub(crate) struct Store {
    pub loader: Loader,
    /// Whether to note what saving needs: each file's version and the way to write it.
    pub is_editable: bool,
    pub overlay: Overlay,
    pub syntax: Syntax,
    pub sources: Vec<Source>,
    pub files: FxHashMap<(Arc<Url>, Form), SourceId>,
    /// The pairs of sources that are one file, read in two forms: each is an alias of the other.
    pub aliases: Vec<[SourceId; 2]>,
    /// The file that each top is, or was, the top of.
    pub tops: FxHashMap<PieceId, SourceId>,
    pub replacements: FxHashMap<EcoString, SourceId>,
    /// Files that were wanted and could not be read.
    pub missing: Vec<Url>,
    pub uses: Uses,
    pub includes: Includes,
    pub fragments: TextFragments,
    pub assembly: Assembly,
    /// Whether any element has had a directive of transclusion.
    pub has_transclusion: bool,
    pub names: Names,
    /// Problems that did not stop the reading, by the piece that has them.
    pub problems: FxHashMap<PieceId, Problem>,
    /// What each entry of `problems` was before it changed, for a document to put in its history.
    pub former_problems: Vec<(PieceId, Option<Problem>)>,
    /// The bytes that expansion may still produce.
    pub budget: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SourceId(pub u32);

/// A file, or the replacement text of an internal entity.
pub(crate) struct Source {
    /// `None` for replacement text.
    pub url: Option<Arc<Url>>,
    pub form: Form,
    pub body: Body,
    pub lines: Lines,
    pub base: Base,
    /// Names the present text, by the document's revision that made it. It is 0 for the text as it was read, and undo restores it.
    pub revision: u64,
}

/// What replacing the whole text of a source changes.
#[derive(Clone)]
pub(crate) struct Body {
    pub top: PieceId,
    /// The text as it was read.
    pub span: Span,
    /// Empty unless this is a document.
    pub dtd: Arc<Dtd>,
    pub encoder: Arc<Encoder>,
    pub is_standalone: bool,
    /// What is ill-formed in the XML declaration.
    pub flaw: Option<Error>,
    /// False for a new file whose creation was undone.
    pub exists: bool,
}

pub(crate) struct Problem {
    pub instance: Instance,
    pub error: Error,
}

/// What a source is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Document,
    Entity,
    Text,
    /// Kept as one hidden piece, as is a part of a DTD that is being edited.
    Opaque,
}

impl SourceId {
    pub const MAIN: Self = Self(0);
}

impl Store {
    pub fn new(loader: Loader) -> Self {
        Self {
            loader,
            is_editable: false,
            overlay: Overlay::default(),
            aliases: Vec::new(),
            tops: FxHashMap::default(),
            syntax: Syntax::default(),
            sources: Vec::new(),
            files: FxHashMap::default(),
            replacements: FxHashMap::default(),
            missing: Vec::new(),
            uses: Uses::default(),
            includes: Includes::default(),
            fragments: TextFragments::default(),
            assembly: Assembly::default(),
            has_transclusion: false,
            names: Names::default(),
            problems: FxHashMap::default(),
            former_problems: Vec::new(),
            budget: limits::EXPANSION_BYTES,
        }
    }

    /// The source of a file, read now if it has not been. `label` is a text file's encoding.
    pub fn file(&mut self, url: Url, form: Form, label: Option<&str>) -> Result<SourceId> {
        let key = (Arc::new(url), form);
        let url = &*key.0;
        match self.files.get(&key) {
            Some(&known) if self[known].body.exists => return Ok(known),
            Some(_) => {
                return Err(Error::new(
                    ErrorKind::Io,
                    format!("{} does not exist", display_name(url)),
                ));
            }
            None => {}
        }
        let label = (form == Form::Text).then(|| label.unwrap_or("utf-8"));
        let bytes = self.loader.bytes(url);
        if let Some(unsaved) = self.overlay.get(url).cloned() {
            // Text that was unreadable stays so: what is unsaved is then its alias, in another encoding.
            if let (Form::Text, Ok(bytes)) = (form, &bytes) {
                Format::decode(bytes, url, label)?;
            }
            return self.add_unsaved(url, form, &unsaved, bytes.ok().as_deref(), label);
        }
        let was_missing = self.missing.contains(url);
        if bytes.is_err() && !was_missing {
            self.missing.push(url.clone());
        }
        // A file that turns up broken while the document is open goes on counting as missing.
        // Otherwise it would stop every edit and save that reads its surroundings again.
        self.add_bytes(url, form, &bytes?, label).map_err(|error| match was_missing {
            true => Error::new(ErrorKind::Io, error.to_string()),
            false => error,
        })
    }

    pub fn add_bytes(
        &mut self,
        url: &Url,
        form: Form,
        bytes: &[u8],
        label: Option<&str>,
    ) -> Result<SourceId> {
        let (format, text) = Format::decode(bytes, url, label)?;
        let source = self.add_file(url, form, &text)?;
        if matches!(form, Form::Document | Form::Entity) && self[source].body.flaw.is_none() {
            self[source].body.flaw =
                format.contradiction(&text).map(|flaw| flaw.in_file(url, &text));
        }
        if self.is_editable {
            self[source].body.encoder = Arc::new(Encoder::like(format, bytes));
            self[source].base = Base { revisions: vec![0], ..Base::of(Some(bytes), Some(&text)) };
        }
        Ok(source)
    }

    /// Adds a file whose text is not what the disk has, which is `on_disk`.
    pub fn add_unsaved(
        &mut self,
        url: &Url,
        form: Form,
        text: &str,
        on_disk: Option<&[u8]>,
        label: Option<&str>,
    ) -> Result<SourceId> {
        let encoder = Encoder::for_text(text, on_disk.unwrap_or_default(), url, label)?;
        let source = self.add_file(url, form, text)?;
        self[source].body.encoder = Arc::new(encoder);
        let saved = on_disk.and_then(|bytes| Format::decode(bytes, url, label).ok());
        self[source].base = Base::of(on_disk, saved.as_ref().map(|(_, text)| text.as_str()));
        Ok(source)
    }

    pub fn add_file(&mut self, url: &Url, form: Form, text: &str) -> Result<SourceId> {
        let url = Arc::new(url.clone());
        let body = self.parse_file(&url, form, text)?;
        self.budget += text.len() * limits::EXPANSION_FACTOR;
        let source = self.add(Some(url.clone()), form, body);
        let forms = [Form::Document, Form::Entity, Form::Text, Form::Opaque];
        let aliases = forms.iter().filter_map(|&form| self.files.get(&(url.clone(), form)));
        self.aliases.extend(aliases.map(|&alias| [alias, source]));
        self.files.insert((url, form), source);
        Ok(source)
    }

    /// Cuts a whole file's text into pieces under a new top, and reads its DTD.
    pub fn parse_file(&mut self, url: &Arc<Url>, form: Form, text: &str) -> Result<Body> {
        let placed = |fault: Fault| fault.in_file(url, text);
        let mut body = self.start(text).map_err(placed)?;
        if matches!(form, Form::Text | Form::Opaque) {
            self.syntax.append(
                body.top,
                if form == Form::Text { Kind::Plain } else { Kind::Hidden },
                body.span,
            );
            return Ok(body);
        }
        let declaration = prolog::declaration_length(text).map_err(placed)?;
        let mut head = Prolog { is_document: form == Form::Document, declaration, doctype: None };
        body.flaw = self.declaration_flaw(&text[..declaration], form).map(placed);
        body.is_standalone =
            prolog::declared(text, "standalone").is_some_and(|(_, value)| value == "yes");
        if head.is_document {
            head.doctype = prolog::doctype(text, declaration).map_err(placed)?;
        }
        if let Some(range) = head.doctype.clone() {
            let catalogs = catalog::named_in_prolog(&text[..range.start], url);
            if !catalogs.is_empty() {
                self.loader = self.loader.clone().with_catalogs_first(&catalogs);
            }
            body.dtd = self.loader.dtds.read(&self.loader, &self.overlay, url, text, range)?;
        }
        markup::parse(&mut self.syntax, body.span, &head, body.top)
            .map_err(|fault| placed(prolog::blame_sgml(fault, body.dtd.public_id.as_deref())))?;
        Ok(body)
    }

    /// Cuts content that is not a file into pieces under a new top.
    pub fn parse_fragment(&mut self, text: &str) -> Result<Body, Fault> {
        let body = self.start(text)?;
        markup::parse(&mut self.syntax, body.span, &Prolog::default(), body.top)?;
        Ok(body)
    }

    /// The source of an internal entity's replacement text.
    pub fn replacement(&mut self, text: &EcoString) -> Result<SourceId, Fault> {
        if let Some(&known) = self.replacements.get(text) {
            return Ok(known);
        }
        let body = self.parse_fragment(text)?;
        let source = self.add(None, Form::Entity, body);
        self.replacements.insert(text.clone(), source);
        Ok(source)
    }

    /// Every file that was read or wanted, the main one first.
    pub fn file_urls(&self) -> Vec<Url> {
        let read = self.sources.iter().filter_map(|source| source.url.as_deref());
        let declarations = self.sources.iter().flat_map(|source| &source.body.dtd.files);
        let mut seen = rustc_hash::FxHashSet::default();
        let all = read.chain(declarations).chain(&self.missing);
        all.filter(|url| url.host().is_none() && !is_null_device(url) && seen.insert(*url))
            .cloned()
            .collect()
    }

    /// The problems that were met, in the order in which their pieces were read.
    pub fn sorted_problems(&self) -> Vec<&Problem> {
        let mut problems: Vec<_> = self.problems.values().collect();
        problems.sort_by_key(|problem| problem.instance.piece);
        problems
    }

    /// The source that a piece is in, unless it has been taken out.
    pub fn source_holding(&self, piece: PieceId) -> Option<SourceId> {
        let top = self.syntax.outermost(piece);
        self.tops.get(&top).copied().filter(|&source| self[source].body.top == top)
    }

    /// The warnings of all the XML declarations and DTDs.
    pub fn prolog_warnings(&self) -> impl Iterator<Item = Error> + '_ {
        let bodies = self.sources.iter().map(|source| &source.body);
        let all = bodies
            .flat_map(|body| body.flaw.iter().chain(&body.dtd.warnings).chain(&body.dtd.faults));
        // Many files of a book may read one file of declarations.
        let mut seen = rustc_hash::FxHashSet::default();
        all.filter(move |warning| seen.insert(warning.to_string())).cloned()
    }

    /// Where an instance, plus `offset` bytes, was when its file was read. Inside an internal entity
    /// that is the place of the reference.
    pub fn locate(&self, instance: Instance, offset: usize) -> Option<Location> {
        let written = self.written(instance);
        let source = &self[self[written.usage].source];
        let span = self.syntax[written.piece].span;
        let whole = source.body.span;
        let at = whole.holds(span).then(|| span.start - whole.start)?;
        let at = at as usize + if written == instance { offset } else { 0 };
        Some(source.lines.locate(source.url.as_ref()?, self.syntax.text(whole), at))
    }

    /// The error for a fault that counts from the start of `instance`.
    pub fn error(&self, instance: Instance, fault: Fault) -> Error {
        let location = self.locate(instance, fault.at);
        fault.unplaced().at(location)
    }

    /// Notes a problem that leaves the rest of the document usable.
    pub fn report(&mut self, instance: Instance, problem: Error) {
        let error = problem.at(self.locate(instance, 0));
        let instance = self.written(instance);
        let former = self.problems.insert(instance.piece, Problem { instance, error });
        self.former_problems.push((instance.piece, former));
    }

    /// Withdraws a piece's problem, as it is about to be looked at again.
    pub fn clear_problem(&mut self, piece: PieceId) {
        if let Some(former) = self.problems.remove(&piece) {
            self.former_problems.push((piece, Some(former)));
        }
    }

    /// An undeclared entity is fatal only where no unread declaration could have declared it.
    pub fn report_undeclared(&mut self, instance: Instance, name: &str) -> Result<()> {
        let problem =
            Error::new(ErrorKind::Syntax, format!("the entity \"{name}\" is not declared"))
                .with_code(code::UNDECLARED_ENTITY)
                .with_fix(self.dtd(instance.usage).entity_fix(name));
        if !self.dtd(instance.usage).is_open {
            return Err(problem.at(self.locate(instance, 0)));
        }
        self.report(instance, problem);
        Ok(())
    }

    /// Reports a reference to the entity `name` if a standalone document must not make it.
    pub fn check_standalone(&mut self, instance: Instance, name: &str) {
        let body = &self[self[instance.usage].document].body;
        if body.is_standalone && !body.dtd.internal.entities.contains(name) {
            let message =
                format!("with standalone=\"yes\", the DOCTYPE itself must declare \"{name}\"");
            let flaw = Fault::flaw(0, &message);
            // The text of an entity that nothing declares is missing, too.
            let is_missing = body.dtd.entity(name).is_none();
            let flaw = if is_missing { flaw.with_code(code::UNDECLARED_ENTITY) } else { flaw };
            self.report(instance, flaw.unplaced());
        }
    }

    fn declaration_flaw(&self, declaration: &str, form: Form) -> Option<Fault> {
        let newer = |text| prolog::declared(text, "version").filter(|&(_, value)| value == "1.1");
        let main = self.sources.first().map_or("", |main| self.syntax.text(main.body.span));
        if let Some((at, _)) = newer(declaration)
            && form == Form::Entity
            && newer(main).is_none()
        {
            return Some(Fault::flaw(at, "an entity of an XML 1.0 document cannot be XML 1.1"));
        }
        prolog::declaration_flaw(declaration, form == Form::Document)
    }

    fn start(&mut self, text: &str) -> Result<Body, Fault> {
        if self.syntax.buffer.len() + text.len() > limits::FILE_BYTES {
            let megabytes = limits::FILE_BYTES >> 20;
            return Err(Fault::limit(0, format!("the document is larger than {megabytes} MB")));
        }
        self.syntax.buffer.reserve(text.len() + 1);
        let top = self.syntax.add(Kind::Top, Span::default());
        let span = self.syntax.store(text);
        // Typing lengthens a piece that ends the buffer, which must never be a piece of a source.
        self.syntax.store("\n");
        Ok(Body {
            top,
            span,
            dtd: Arc::default(),
            encoder: Arc::default(),
            is_standalone: false,
            flaw: None,
            exists: true,
        })
    }

    fn add(&mut self, url: Option<Arc<Url>>, form: Form, body: Body) -> SourceId {
        let source = SourceId(self.sources.len() as u32);
        self.tops.insert(body.top, source);
        let lines = Lines::default();
        self.sources.push(Source { url, form, body, lines, base: Base::absent(0), revision: 0 });
        source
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
