//! The documents that `document()` has read. Each stage reads a file once, so its nodes stay the same.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::LazyLock;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use url::Url;

use super::{Interpreter, Runtime};
use crate::compile::Site;
use crate::forest::{Role, SOURCE};
use crate::fragment::mix;
use crate::machine::Machine;
use recto_tree::{Error, ErrorKind, Name, NodeId, Result};
use recto_xpath::{Node, Question, TreeId};

/// What a reference is relative to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Base {
    /// The body with this site.
    Stylesheet(Site),
    Node(Node),
}

/// Where a reference leads.
#[derive(Clone)]
pub struct Target {
    pub tree: TreeId,
    /// The ID after a `#`.
    pub id: Option<Rc<str>>,
}

#[derive(Default)]
pub(super) struct Documents {
    by_stage: Vec<StageDocuments>,
    count: u64,
}

#[derive(Default)]
struct StageDocuments {
    trees: FxHashMap<Url, Result<TreeId>>,
    /// The files that were read as text.
    texts: FxHashMap<Url, Result<Cow<'static, [u8]>>>,
    /// Resolving a URL is slow, and stylesheets give the same few references again and again.
    targets: FxHashMap<(Base, EcoString), Target>,
}

impl Documents {
    pub fn new(stages: usize) -> Self {
        Self { by_stage: (0..stages).map(|_| StageDocuments::default()).collect(), count: 0 }
    }

    fn of(&mut self, stage: u8) -> &mut StageDocuments {
        &mut self.by_stage[usize::from(stage)]
    }
}

impl Interpreter {
    /// Every file that a stylesheet has asked for, whether or not it could be read.
    pub fn document_urls(&self) -> impl Iterator<Item = &Url> {
        self.documents
            .by_stage
            .iter()
            .flat_map(|stage| stage.trees.keys().chain(stage.texts.keys()))
    }

    /// Forgets what a stage has read of these files, and returns the trees that it had of them.
    pub fn forget_documents(&mut self, stage: u8, urls: &[Url]) -> Vec<TreeId> {
        let documents = self.documents.of(stage);
        documents.targets.clear();
        urls.iter().filter_map(|url| documents.trees.remove(url)?.ok()).collect()
    }
}

impl Runtime<'_> {
    /// Where a reference led before, if it must lead there again.
    pub fn known_target(&mut self, stage: u8, base: Base, reference: &EcoString) -> Option<Target> {
        self.machine
            .interpreter
            .documents
            .of(stage)
            .targets
            .get(&(base, reference.clone()))
            .cloned()
    }

    /// The URL that references at `base` are relative to. A temporary tree has none of its own: a
    /// local one takes the stylesheet's, and a top-level one is most often a copy of the source.
    pub fn base_url(&mut self, base: Base, of_stylesheet: Option<&Url>) -> Result<Option<Url>> {
        static XML_BASE: LazyLock<Name> = LazyLock::new(|| Name::xml("base"));
        let Base::Node(node) = base else { return Ok(of_stylesheet.cloned()) };
        let tree = self.machine.forest[node.tree].tree();
        for ancestor in tree.ancestors_or_self(node.id).collect::<Vec<_>>() {
            self.ask(node.with(ancestor), Question::Attribute(XML_BASE.expanded()))?;
        }
        let forest = &self.machine.forest;
        Ok(match forest[node.tree].role() {
            Role::Parsed => forest[node.tree].tree().base_url(node.id),
            Role::Transient | Role::Temporary(_) if !forest[node.tree].is_top_level() => {
                of_stylesheet.cloned()
            }
            _ => forest[SOURCE].tree().base_url(NodeId::ROOT),
        })
    }

    /// Follows a reference at `base`, whose URL is `base_url`.
    pub fn resolve(
        &mut self,
        stage: u8,
        reference: &EcoString,
        base: Base,
        base_url: Option<&Url>,
    ) -> Result<Target> {
        let (path, id) = match reference.split_once('#') {
            Some((path, id)) => (path, Some(id.into())),
            None => (reference.as_str(), None),
        };
        let url = match base_url {
            Some(base_url) if path.is_empty() => base_url.clone(),
            _ => self.machine.pipeline.sheet(stage).loader().resolve(path, base_url)?,
        };
        let target = Target { tree: self.load(stage, url)?, id };
        let Machine { forest, interpreter, .. } = self.machine;
        let is_base_fixed = match base {
            Base::Stylesheet(_) => true,
            Base::Node(node) => {
                forest[node.tree].role() == Role::Parsed && !forest[node.tree].is_tracked()
            }
        };
        if is_base_fixed {
            interpreter
                .documents
                .of(stage)
                .targets
                .insert((base, reference.clone()), target.clone());
        }
        Ok(target)
    }

    /// The text of a file, with its line ends as XML has them. An empty `encoding` means UTF-8.
    pub fn read_text(
        &mut self,
        stage: u8,
        reference: &str,
        base_url: Option<&Url>,
        encoding: &str,
    ) -> Result<String> {
        let Machine { pipeline, interpreter, .. } = self.machine;
        let loader = pipeline.sheet(stage).loader();
        let url = loader.resolve(reference, base_url)?;
        let texts = &mut interpreter.documents.of(stage).texts;
        let bytes = texts.entry(url.clone()).or_insert_with(|| loader.bytes(&url));
        let bytes = bytes.as_ref().map_err(Error::clone)?;
        let encoding = if encoding.is_empty() { "UTF-8" } else { encoding };
        let text = recto_xml::decode_as(bytes, &url, encoding)?;
        if text.contains('\0') {
            let message = format!("{} is not a text file", recto_xml::display_name(&url));
            return Err(Error::new(ErrorKind::Io, message));
        }
        Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
    }

    fn load(&mut self, stage: u8, url: Url) -> Result<TreeId> {
        let Machine { pipeline, forest, interpreter, .. } = self.machine;
        let source_url = forest[SOURCE].tree().properties.url.as_deref();
        if pipeline.input(stage) == SOURCE && source_url == Some(&url) {
            return Ok(SOURCE);
        }
        let documents = &mut interpreter.documents;
        if let Some(known) = documents.of(stage).trees.get(&url) {
            return known.clone();
        }
        let sheet = pipeline.sheet(stage);
        // A module may have been edited and not saved, so its file will not do.
        let tree = match sheet.module(&url) {
            Some(module) => Ok(module.parsed.tree.clone()),
            None => sheet.loader().read(&url).map(|parsed| parsed.tree),
        };
        let tree = tree.map(|tree| {
            documents.count += 1;
            forest.add_parsed(tree, mix(documents.count, 0))
        });
        documents.of(stage).trees.insert(url, tree.clone());
        let tree = tree?;
        forest[tree].make_input_of(stage, false);
        self.machine.editor().strip_space(tree, NodeId::ROOT);
        Ok(tree)
    }
}
