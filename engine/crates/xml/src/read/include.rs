//! XInclude: whole documents, parts of them, plain text and fallbacks.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use super::address::display_name;
use super::build::{Start, View};
use super::expand::{Instance, Link, UseId};
use super::lexical::{forbidden_character, tag_name};
use super::places::Fault;
use super::pointer;
use super::store::{Form, SourceId, Store};
use super::syntax::{Kind, PieceId, Syntax};
use crate::limits;
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{NodeId, NodeKind, XML_NAMESPACE};

pub const XINCLUDE_NAMESPACE: &str = "http://www.w3.org/2001/XInclude";
const DRAFT_NAMESPACE: &str = "http://www.w3.org/2003/XInclude";

/// The documents that pointers look into.
#[derive(Default)]
pub(crate) struct Includes {
    views: FxHashMap<SourceId, Arc<PointedView>>,
    /// The documents whose views are being built. Pointers back into them select nothing there.
    pending: Vec<SourceId>,
    selections: FxHashMap<(SourceId, String), Selection>,
    /// The resources of the assembly, by their IDs.
    pub resources: Option<Arc<FxHashMap<String, Instance>>>,
}

/// How an include reads its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parse {
    Xml,
    Text,
}

/// What one pointer selects in one document.
#[derive(Default)]
struct Selection {
    instances: Arc<[Instance]>,
    /// The sources that the document draws on.
    sources: Arc<FxHashSet<SourceId>>,
    /// Those of them whose text the pointer may have read.
    text_sources: Arc<FxHashSet<SourceId>>,
    /// The includes that have this pointer.
    includes: FxHashSet<PieceId>,
    is_stale: bool,
}

/// A document on its own.
struct PointedView {
    view: View,
    ids: pointer::Ids,
    /// The sources that it draws on.
    sources: Arc<FxHashSet<SourceId>>,
}

impl Parse {
    /// What the `parse` attribute says, by a keyword or a media type.
    pub fn of(include: &Start) -> Option<Self> {
        let written = include.attribute("", "parse").unwrap_or("xml");
        let media_type = written.split(';').next()?.trim_ascii().to_ascii_lowercase();
        match (written, media_type.split_once('/')) {
            ("xml", _) | (_, Some(("application" | "text", "xml"))) => Some(Self::Xml),
            (_, Some((_, subtype))) if subtype.ends_with("+xml") => Some(Self::Xml),
            ("text", _) | (_, Some(("text", _))) => Some(Self::Text),
            _ => None,
        }
    }
}

impl Includes {
    /// Whether the tree that is being built is one for a pointer to look into.
    pub fn is_pointing(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Whether the pointer of `include` selects `piece` itself, and not only something around it.
    pub fn selects(&self, include: PieceId, piece: PieceId) -> bool {
        let mut own = self.selections.values().filter(|known| known.includes.contains(&include));
        own.any(|selection| selection.instances.iter().any(|selected| selected.piece == piece))
    }

    /// Drops all that is known, to be worked out again when it is needed.
    pub fn forget(&mut self) {
        self.views.clear();
        self.resources = None;
        for selection in self.selections.values_mut() {
            selection.is_stale = true;
        }
    }

    /// Drops what a change among the children of `container` may have made wrong, and returns the
    /// includes that may now select something else.
    pub fn invalidate(
        &mut self,
        syntax: &Syntax,
        source: SourceId,
        container: PieceId,
        is_markup: bool,
    ) -> Vec<PieceId> {
        self.views.retain(|_, pointed| !pointed.sources.contains(&source));
        let mut includes = Vec::new();
        for ((_, pointer), selection) in &mut self.selections {
            let is_inside = |instance: &Instance| {
                syntax.ancestors_or_self(container).any(|outer| outer == instance.piece)
            };
            let may_differ = || match is_markup {
                true => {
                    pointer::looks_inside(pointer) || !selection.instances.iter().any(is_inside)
                }
                false => selection.text_sources.contains(&source),
            };
            if selection.sources.contains(&source) && (selection.is_stale || may_differ()) {
                selection.is_stale = true;
                includes.extend(&selection.includes);
            }
        }
        includes
    }
}

impl Store {
    pub fn is_include(&mut self, element: Instance) -> Result<bool> {
        Ok(self.loader.xinclude && self.is_xinclude(element, "include")?)
    }

    /// Appends what an include stands for. One that fails stays in the tree as an element.
    pub fn include_instances(
        &mut self,
        include: Instance,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        self.clear_problem(include.piece);
        let start = instances.len();
        self.included_or_fallback(include, instances)?;
        self.check_included_root(include, &instances[start..]);
        Ok(())
    }

    fn included_or_fallback(
        &mut self,
        include: Instance,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        let failure = match self.included(include, instances) {
            Err(failure) if failure.kind() == ErrorKind::Io => failure,
            done => return done,
        };
        let children: Vec<_> = self.syntax.children(include.piece).collect();
        for piece in children {
            if self.syntax[piece].kind == Kind::Element
                && self.is_xinclude(Instance { piece, ..include }, "fallback")?
            {
                let usage = self.enter(include, Link::Fallback, self[include.usage].source)?;
                return self.instances(Instance { piece, usage }, instances);
            }
        }
        self.report(include, failure.with_code(code::MISSING_PART));
        instances.push(include);
        Ok(())
    }

    /// The URL that references on an element, or in a top, are relative to.
    pub fn base(&mut self, instance: Instance) -> Result<Url> {
        let url = self.url(instance).clone();
        let in_file = self.enclosing(instance).take_while(|&outer| *self.url(outer) == url);
        let mut rebased: Vec<Instance> = std::iter::once(instance).chain(in_file).collect();
        rebased.retain(|outer| {
            self.syntax[outer.piece].kind == Kind::Element
                && self.syntax.spelling(outer.piece).contains("xml:base")
        });
        let mut base = Url::clone(&url);
        for outer in rebased.into_iter().rev() {
            let start = self.start_tag_in_place(outer)?;
            base = base
                .join(start.attribute(XML_NAMESPACE, "base").unwrap_or_default())
                .unwrap_or(base);
        }
        Ok(base)
    }

    /// The file that an include names.
    pub fn include_target(&mut self, include: Instance, start: &Start) -> Result<Url> {
        match start.attribute("", "href").unwrap_or_default() {
            "" => Ok(Url::clone(self.url(self.document_top(include)))),
            href => {
                let base = self.base(include)?;
                self.loader.resolve(href, Some(&base))
            }
        }
    }

    fn document_top(&self, instance: Instance) -> Instance {
        let is_document =
            |outer: &Instance| matches!(self[outer.usage].link, Link::Document | Link::Pointer);
        self.chain(instance).find(is_document).unwrap_or(instance)
    }

    fn is_xinclude(&mut self, element: Instance, local: &str) -> Result<bool> {
        let spelled = tag_name(self.syntax.spelling(element.piece));
        if !spelled
            .strip_suffix(local)
            .is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(':'))
        {
            return Ok(false);
        }
        Ok([XINCLUDE_NAMESPACE, DRAFT_NAMESPACE]
            .contains(&self.start_tag_in_place(element)?.name.uri()))
    }

    /// Errors of kind `Io` are those that a fallback answers.
    fn included(&mut self, include: Instance, instances: &mut Vec<Instance>) -> Result<()> {
        let start = self.start_tag_in_place(include)?;
        self.check_include(include, &start)?;
        let url = self.include_target(include, &start)?;
        let in_href = start.attribute("", "href").and_then(|href| Some(href.split_once('#')?.1));
        let fragid = start.attribute("", "fragid");
        match Parse::of(&start) {
            Some(Parse::Xml) => {}
            Some(Parse::Text) => {
                let source = self.text_file(url, text_encoding(&start))?;
                return self.included_text(include, source, fragid, instances);
            }
            None => {
                let parse = start.attribute("", "parse").unwrap_or_default();
                return Err(unavailable(format!(
                    "parse=\"{parse}\" must be \"xml\", \"text\" or a media type for one of those"
                )));
            }
        }
        let source = self.file(url, Form::Document, None)?;
        if let Some(pointer) = start.attribute("", "xpointer").or(fragid).or(in_href) {
            return self.pointed(include, source, pointer, instances);
        }
        let repeats = |outer: Instance| {
            self[outer.usage].source == source && self[outer.usage].link == Link::Document
        };
        // Past a pointer only a part of the outer document is in use, so it may come up again.
        if self
            .chain(include)
            .take_while(|outer| self[outer.usage].link != Link::Pointer)
            .any(repeats)
        {
            return Err(self.include_loop(include));
        }
        let usage = self.enter(include, Link::Document, source)?;
        self.instances(Instance { piece: self[source].body.top, usage }, instances)
    }

    fn included_text(
        &mut self,
        include: Instance,
        source: SourceId,
        fragid: Option<&str>,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        let usage = self.enter(include, Link::Text, source)?;
        let top = Instance { piece: self[source].body.top, usage };
        let Some(fragid) = fragid else { return self.instances(top, instances) };
        let start = instances.len();
        self.fragment_instances(include, top, fragid, instances).map_err(|problem| {
            let file = display_name(self.url(top));
            unavailable(format!("fragid=\"{fragid}\" {problem} {file}"))
        })?;
        let shown = instances[start..].iter().map(|it| self.syntax[it.piece].span.len()).sum();
        crate::dtd::spend(&mut self.budget, shown).map_err(|fault| self.error(include, fault))
    }

    fn text_file(&mut self, url: Url, encoding: Option<&str>) -> Result<SourceId> {
        let name = display_name(&url);
        let source = self.file(url, Form::Text, encoding).map_err(|error| match error.kind() {
            ErrorKind::Syntax => unavailable(error.to_string()),
            _ => error,
        })?;
        match forbidden_character(self.syntax.text(self[source].body.span)) {
            Some((_, c)) => Err(unavailable(format!(
                "{name} has the character U+{:04X}, which XML does not allow",
                u32::from(c)
            ))),
            None => Ok(source),
        }
    }

    pub(super) fn pointed(
        &mut self,
        include: Instance,
        source: SourceId,
        pointer: &str,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        if self.includes.pending.contains(&source) {
            instances.push(include);
            return Ok(());
        }
        if self.chain(include).skip(1).any(|outer| outer.piece == include.piece) {
            return Err(self.include_loop(include));
        }
        let usage = self.enter(include, Link::Pointer, source)?;
        for &selected in self.selection(include, source, pointer)?.iter() {
            let instance = Instance { usage: self.rebase(selected.usage, usage)?, ..selected };
            if self.syntax[instance.piece].kind == Kind::Element && self.is_include(instance)? {
                self.include_instances(instance, instances)?;
            } else {
                crate::dtd::spend(&mut self.budget, self.syntax[instance.piece].span.len())
                    .map_err(|fault| self.error(include, fault))?;
                instances.push(instance);
            }
        }
        Ok(())
    }

    /// What a pointer selects in a document on its own.
    fn selection(
        &mut self,
        include: Instance,
        source: SourceId,
        pointer: &str,
    ) -> Result<Arc<[Instance]>> {
        let key = (source, pointer.to_string());
        if self.includes.selections.get(&key).is_none_or(|known| known.is_stale) {
            let pointed = self.pointed_view(include, source)?;
            let PointedView { view, ids, sources } = &*pointed;
            let selected = pointer::select(&view.tree, ids, pointer).map_err(unavailable)?;
            let text_sources = if selected.text_read_in.contains(&NodeId::ROOT) {
                sources.clone()
            } else {
                let read = selected.text_read_in.iter();
                let nodes = read.flat_map(|&element| view.tree.descendants_or_self(element));
                Arc::new(self.sources_of(nodes.flat_map(|node| view.instances(node))))
            };
            let mut instances = Vec::new();
            for node in selected.nodes {
                match view.tree.kind(node) {
                    NodeKind::Attribute => {
                        return Err(unavailable("an include cannot select an attribute"));
                    }
                    NodeKind::Root => {
                        instances.extend(view.tree.children(node).map(|child| view.origin(child)))
                    }
                    _ => instances.extend(view.instances(node)),
                }
            }
            let selection = self.includes.selections.entry(key.clone()).or_default();
            selection.instances = instances.into();
            selection.sources = sources.clone();
            selection.text_sources = text_sources;
            selection.is_stale = false;
        }
        let selection = self.includes.selections.entry(key).or_default();
        selection.includes.insert(include.piece);
        if selection.instances.is_empty() {
            let file = self[source].url.as_deref().map(display_name).unwrap_or_default();
            return Err(unavailable(format!(
                "the pointer \"{pointer}\" selects nothing in {file}"
            )));
        }
        Ok(selection.instances.clone())
    }

    fn pointed_view(&mut self, include: Instance, source: SourceId) -> Result<Arc<PointedView>> {
        if let Some(view) = self.includes.views.get(&source) {
            return Ok(view.clone());
        }
        if self.includes.pending.len() >= limits::POINTER_DEPTH {
            let message = format!(
                "includes with pointers are nested more than {} deep",
                limits::POINTER_DEPTH
            );
            return Err(self.error(include, Fault::limit(0, message)));
        }
        let top = self.top(source);
        self.includes.pending.push(source);
        let view = self.view(top);
        self.includes.pending.pop();
        let view = view?;
        let instances = view.origins.iter().chain(view.runs.values().flatten());
        let sources = Arc::new(self.sources_of(instances));
        let pointed = PointedView { ids: pointer::Ids::of(&view.tree), view, sources };
        Ok(self.includes.views.entry(source).or_insert(Arc::new(pointed)).clone())
    }

    /// The sources that instances are written in, and those that lead to them.
    fn sources_of<'a>(&self, instances: impl Iterator<Item = &'a Instance>) -> FxHashSet<SourceId> {
        let chains = instances.flat_map(|&instance| self.chain(instance));
        chains.map(|instance| self[instance.usage].source).collect()
    }

    /// The use that is to `onto` what `usage` is to its document on its own.
    pub(super) fn rebase(&mut self, usage: UseId, onto: UseId) -> Result<UseId> {
        let inner = self[usage];
        let Some(via) = inner.via else { return Ok(onto) };
        let usage = self.rebase(via.usage, onto)?;
        self.enter(Instance { usage, ..via }, inner.link, inner.source)
    }

    fn include_loop(&self, include: Instance) -> Error {
        self.error(include, Fault::limit(0, "this include leads back to itself"))
    }
}

/// The `encoding` of an include, or else the `charset` of its media type.
fn text_encoding(include: &Start) -> Option<&str> {
    let mut parameters = include.attribute("", "parse")?.split(';');
    let charset = parameters.find_map(|parameter| parameter.trim_ascii().strip_prefix("charset="));
    include.attribute("", "encoding").or(charset.map(|name| name.trim_matches('"')))
}

fn unavailable(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Io, message)
}
