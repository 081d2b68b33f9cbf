//! Tests of whole transformations. A [`Bench`] follows the patches as a client would, and checks
//! after every change that they add up to a fresh run.

mod bulk;
mod economy;
mod extensions;
mod generate;
mod identity;
mod language;
mod lazy;
mod lists;
mod passes;
mod random;
mod reads;

use std::cell::Cell;
use std::collections::BTreeMap;

use url::Url;

use super::{
    Mode, Options, Origin, Output, OutputId, Parameter, Provenance, Transformation, Update,
};
use crate::compile::Stylesheet;
use recto_tree::{AttributeValue, Edit, Name, NodeId, NodeKind, Result, Scope, Tree};
use recto_xml::{Loader, Parsed};

thread_local! {
    static WORK: Cell<usize> = const { Cell::new(0) };
}

/// Counts bookkeeping that takes no steps, so that a test can tell how it grows without a clock.
pub fn count_work(amount: usize) {
    WORK.set(WORK.get() + amount);
}

fn url(name: &str) -> Url {
    Url::parse(&format!("file:///tests/{name}")).unwrap()
}

pub fn parse(xml: &str) -> Parsed {
    Loader::new().parse(xml, &url("source.xml")).unwrap()
}

fn module(declarations: &str) -> String {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
         xmlns:exsl='http://exslt.org/common' xmlns:func='http://exslt.org/functions' \
         xmlns:str='http://exslt.org/strings' xmlns:f='urn:f' \
         extension-element-prefixes='exsl func str f'>{declarations}</xsl:stylesheet>"
    )
}

fn stage_url(stage: usize) -> Url {
    url(&format!("stage{stage}.xsl"))
}

fn compile(loader: &Loader, stage: usize, declarations: &str) -> Result<Stylesheet> {
    let url = stage_url(stage);
    Stylesheet::from_parsed(&url, loader.parse(&module(declarations), &url)?, loader)
}

fn options(mode: Mode) -> Options {
    Options { mode, provenance: true, ..Options::default() }
}

/// Tests put out a generated id as a namespace that starts like this. Nothing reads namespaces, so
/// the spelling of ids, which differs between runs, decides nothing.
const ID_NAMESPACE: &str = "urn:id:";

/// Documents by `href`, with each generated id replaced by its rank of first appearance.
fn with_ids_ranked(documents: BTreeMap<Option<&str>, String>) -> Vec<(Option<&str>, String)> {
    let mut ranks = BTreeMap::new();
    let mut ranked = |text: &str| -> String {
        let piece = |(index, piece): (usize, &str)| match index % 2 {
            0 => piece.to_owned(),
            _ => {
                let next = ranks.len();
                format!("#{}", ranks.entry(piece.to_owned()).or_insert(next))
            }
        };
        text.split(['«', '»']).enumerate().map(piece).collect()
    };
    documents.iter().map(|(&href, text)| (href, ranked(text))).collect()
}

/// A tree as text, with nothing escaped.
fn show(tree: &Tree, node: NodeId) -> String {
    let name = tree.name(node);
    let text = tree.text(node);
    let inside = || tree.children(node).map(|child| show(tree, child)).collect::<String>();
    match tree.kind(node) {
        NodeKind::Root => inside(),
        NodeKind::Element => {
            let attributes: String = tree.attributes(node).map(|a| show(tree, a)).collect();
            let id = name.uri().strip_prefix(ID_NAMESPACE).map(|id| format!(" «{id}»"));
            format!("<{name}{}{attributes}>{}</{name}>", id.unwrap_or_default(), inside())
        }
        NodeKind::Attribute => format!(" {name}='{text}'"),
        NodeKind::Text => text.into(),
        NodeKind::Comment => format!("<!--{text}-->"),
        NodeKind::Instruction => format!("<?{name} {text}?>"),
    }
}

/// A live transformation, and a client's copy of its results.
struct Bench {
    loader: Loader,
    stages: Vec<String>,
    /// Compiled from nothing, for fresh runs.
    sheets: Vec<Stylesheet>,
    source: Tree,
    options: Options,
    live: Transformation,
    mirrors: BTreeMap<OutputId, Tree>,
    provenance: BTreeMap<(OutputId, NodeId), Provenance>,
}

impl Bench {
    /// Complete, and checked.
    fn new(declarations: &str, source: &str) -> Self {
        let mut bench = Self::with(Loader::new(), &[declarations], source, options(Mode::Live));
        bench.check();
        bench
    }

    /// Not yet run.
    fn with(loader: Loader, stages: &[impl AsRef<str>], source: &str, options: Options) -> Self {
        let stages: Vec<String> = stages.iter().map(|stage| stage.as_ref().into()).collect();
        let source = parse(source).tree;
        let compile = |(stage, text): (usize, &String)| compile(&loader, stage, text).unwrap();
        let sheets: Vec<_> = stages.iter().enumerate().map(compile).collect();
        let live = Transformation::new(sheets.clone(), source.clone(), options.clone());
        let mirrors = BTreeMap::new();
        let provenance = BTreeMap::new();
        Self { loader, stages, sheets, source, options, live, mirrors, provenance }
    }

    fn node(&self, path: &str) -> NodeId {
        recto_xpath::select(&self.source, NodeId::ROOT, path, Scope::EMPTY).unwrap()[0]
    }

    /// Returns the inverse.
    fn edit(&mut self, edit: Edit) -> Edit {
        self.live.edit(std::slice::from_ref(&edit));
        self.source.apply(&edit)
    }

    fn insertion(&mut self, parent: NodeId, before: Option<NodeId>, xml: &str) -> Edit {
        let fragment = parse(&format!("<w>{xml}</w>")).tree;
        let top = fragment.first_child(fragment.document_element().unwrap()).unwrap();
        Edit::Insert { parent, before, subtree: self.source.adopt(fragment.subtree(top)) }
    }

    fn attribute(&mut self, element: NodeId, name: Name, value: Option<&str>) -> Edit {
        let id = self.source.reserve_id();
        let is_id = name == Name::xml("id");
        let value = value.map(|text| AttributeValue { id, before: None, text: text.into(), is_id });
        Edit::Attribute { element, name, value }
    }

    fn set_text(&mut self, path: &str, text: &str) -> Update {
        self.edit(Edit::Text { node: self.node(path), text: text.into() });
        self.check()
    }

    fn insert_before(&mut self, path: &str, xml: &str) -> Update {
        let before = self.node(path);
        let edit = self.insertion(self.source.parent(before).unwrap(), Some(before), xml);
        self.edit(edit);
        self.check()
    }

    fn set_parameter(&mut self, name: &str, value: &str) {
        let value = Parameter::String(value.into());
        self.options.parameters.push((name.into(), value.clone()));
        self.live.set_parameter(name, Some(value));
    }

    fn restyle(&mut self, stage: usize, declarations: &str) {
        let parsed = self.loader.parse(&module(declarations), &stage_url(stage)).unwrap();
        self.live.replace_module(&stage_url(stage), parsed).unwrap();
        self.stages[stage] = declarations.into();
        self.sheets[stage] = compile(&self.loader, stage, declarations).unwrap();
    }

    /// One update, with its patches applied to the mirrors.
    fn update(&mut self) -> Result<Update> {
        let update = self.live.update()?;
        for (output, patch) in &update.patches {
            self.mirrors.entry(*output).or_default().apply(patch);
        }
        let reported = update.provenance.iter().cloned();
        self.provenance.extend(reported.map(|(output, node, found)| ((output, node), found)));
        Ok(update)
    }

    /// The steps that `change` takes.
    fn cost<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> (u64, T) {
        let before = self.live.steps();
        let result = change(self);
        (self.live.steps() - before, result)
    }

    fn result(&self) -> String {
        self.mirrors.get(&OutputId::MAIN).map_or(String::new(), |tree| show(tree, NodeId::ROOT))
    }

    /// Updates until the result is complete, compares it with a fresh run, and returns the first
    /// update. If one of the two fails, so must the other.
    fn check(&mut self) -> Update {
        let mut update = self.update();
        while update.is_ok() && !self.live.is_complete() {
            update = self.update().and(update);
        }
        let mut batch = self.fresh(Mode::Batch);
        let expected = batch.update();
        assert_eq!(update.is_ok(), expected.is_ok(), "{:?}", update.err().or(expected.err()));
        let Ok(update) = update else { return Update::default() };

        let mirror = |id| self.mirrors.get(&id).map_or(String::new(), |t| show(t, NodeId::ROOT));
        // What an earlier stage says or writes depends on how far ahead of the next one it has run.
        let is_alone = self.stages.len() == 1;
        let counts = |output: &Output<'_>| is_alone || output.href.is_none();
        let patched = self.live.outputs().filter(counts).map(|o| (o.href, mirror(o.id)));
        let fresh = batch.outputs().filter(counts).map(|o| (o.href, show(o.tree, NodeId::ROOT)));
        assert_eq!(with_ids_ranked(patched.collect()), with_ids_ranked(fresh.collect()));
        if is_alone {
            assert_eq!(messages(&self.live), messages(&batch));
        }
        self.check_origins();
        update
    }

    fn check_origins(&self) {
        let mut fresh = self.fresh(Mode::Live);
        let reported = fresh.update().unwrap().provenance.into_iter();
        let expected = reported.map(|(output, node, found)| ((output, node), found)).collect();
        assert_eq!(origins(&self.live, &self.provenance), origins(&fresh, &expected));
    }

    fn fresh(&self, mode: Mode) -> Transformation {
        let parameters = self.options.parameters.clone();
        Transformation::new(
            self.sheets.clone(),
            self.source.clone(),
            Options { parameters, ..options(mode) },
        )
    }
}

fn messages(transformation: &Transformation) -> std::collections::BTreeSet<String> {
    let said = transformation.messages().into_iter().filter(|message| !message.is_warning);
    said.map(|message| message.text).collect()
}

/// The source of each byte of the main result's text, and of each element.
fn origins(
    transformation: &Transformation,
    provenance: &BTreeMap<(OutputId, NodeId), Provenance>,
) -> Vec<Option<(NodeId, usize)>> {
    let tree = transformation.outputs().next().unwrap().tree;
    let mut found = Vec::new();
    for node in tree.descendants(NodeId::ROOT) {
        match (tree.kind(node), provenance.get(&(OutputId::MAIN, node))) {
            (NodeKind::Element, Some(Provenance::Element { source, .. })) => {
                found.push(source.map(|source| (source, 0)));
            }
            (NodeKind::Text, Some(Provenance::Text(runs))) => {
                found.extend(runs.iter().flat_map(|run| {
                    (0..run.len).map(|at| match run.origin {
                        Origin::Source { node, offset } => Some((node, offset + at)),
                        Origin::Generated { .. } => None,
                    })
                }));
            }
            (kind, _) => assert!(matches!(kind, NodeKind::Comment | NodeKind::Instruction)),
        }
    }
    found
}
