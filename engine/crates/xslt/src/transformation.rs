//! The public face of a running stylesheet.

use std::mem;
use std::sync::Arc;

use url::Url;

use crate::compile::Stylesheet;
use crate::forest::{Fill, SOURCE};
use crate::inspect::{self, Evaluated, Profile};
use crate::limits::with_stack;
use crate::machine::Machine;
use crate::options::{Options, Parameter, is_called};
use crate::record::Message;
use crate::result::{OutputId, Update};
use crate::schedule::is_out_of_date;
use crate::serialize::OutputFormat;
use recto_tree::{Edit, Error, ErrorKind, NodeId, Result, Scope, Tree};
use recto_xml::Parsed;
use recto_xpath::Node;

/// The top bits of a site hold its stage.
const MAX_STAGES: usize = 16;

/// A document under a stylesheet, or under a pipeline of them, and the result.
pub struct Transformation {
    pub(crate) machine: Box<Machine>,
    /// Edited modules that do not compile yet.
    drafts: Vec<(Url, Arc<Parsed>)>,
}

/// A result document.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Output<'a> {
    /// What patches call it.
    pub id: OutputId,
    /// Where `exsl:document` wants it written, or `None` for the principal result.
    pub href: Option<&'a str>,
    /// Its nodes.
    pub tree: &'a Tree,
    #[doc(hidden)]
    pub format: &'a OutputFormat,
}

/// What the record of a live transformation takes beside its trees, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub units: usize,
    pub record_bytes: usize,
    /// The nodes and text of the source and of the results.
    pub tree_bytes: usize,
}

impl Output<'_> {
    /// The document as its `xsl:output` says it is to be written.
    pub fn serialize(&self) -> Result<Vec<u8>> {
        crate::serialize::serialize(self.tree, self.format)
    }
}

impl Transformation {
    /// Prepares to put `source` through each stylesheet in turn. Nothing runs until
    /// [`update`](Self::update).
    pub fn new(stages: Vec<Stylesheet>, source: Tree, options: Options) -> Self {
        if let Some(seed) = options.random_seed {
            fastrand::seed(seed);
        }
        Self { machine: Box::new(Machine::new(stages, source, options)), drafts: Vec::new() }
    }

    /// Makes these edits to the source. They must have been made for the tree as it is now.
    pub fn edit(&mut self, edits: &[Edit]) {
        let machine = &mut *self.machine;
        for edit in edits {
            machine.agenda.look_at_edit(edit, machine.forest[SOURCE].tree());
            machine.editor().apply(SOURCE, edit);
        }
        self.restart_unless_live();
    }

    /// Gives a top-level parameter a value, or with `None` its default.
    pub fn set_parameter(&mut self, name: &str, value: Option<Parameter>) {
        let parameters = &mut self.machine.options.parameters;
        parameters.retain(|given| given.0 != name);
        parameters.extend(value.map(|value| (name.to_owned(), value)));
        for stage in self.machine.pipeline.stages() {
            self.machine.scheduler().invalidate_globals(stage, |global| is_called(global, name));
        }
        self.restart_unless_live();
    }

    /// Brings the result up to date. After an error, the next update that succeeds catches up.
    pub fn update(&mut self) -> Result<Update> {
        if !(1..=MAX_STAGES).contains(&self.machine.pipeline.stages().len()) {
            return Err(Error::new(
                ErrorKind::Request,
                format!("a pipeline has from 1 to {MAX_STAGES} stylesheets"),
            ));
        }
        with_stack(|| self.machine.scheduler().update())?;
        Ok(self.machine.results.take_update())
    }

    /// Whether the whole result has been computed, and is up to date.
    pub fn is_complete(&self) -> bool {
        let result = &self.machine.forest[self.machine.pipeline.main_result()];
        !is_out_of_date(&self.machine)
            && !self.machine.agenda.has_deferred_calls()
            && self.machine.results.frontier().iter().all(|&node| result.fill(node) != Fill::Empty)
    }

    /// In [`Mode::OnDemand`](crate::Mode::OnDemand), computes the attributes and children of a node of the principal
    /// result, if that has not been done, and returns the tree. Start from [`NodeId::ROOT`].
    pub fn expand(&mut self, node: NodeId) -> Result<&Tree> {
        let tree = self.machine.pipeline.main_result();
        self.machine.results.start_update();
        with_stack(|| self.machine.reconciler().expand(Node::new(tree, node)))?;
        Ok(self.machine.forest[tree].tree())
    }

    /// The principal result, then those of `exsl:document`.
    pub fn outputs(&self) -> impl Iterator<Item = Output<'_>> {
        let Machine { pipeline, forest, results, .. } = &*self.machine;
        let main = pipeline.sheets().last().map(|sheet| Output {
            id: OutputId::MAIN,
            href: None,
            tree: forest[pipeline.main_result()].tree(),
            format: &sheet.program().output,
        });
        main.into_iter().chain(results.secondary().iter().map(|result| Output {
            id: result.id,
            href: Some(&result.document.href),
            tree: forest[result.tree].tree(),
            format: &result.document.format,
        }))
    }

    /// The messages and warnings given since the last call, in order.
    pub fn take_messages(&mut self) -> Vec<Message> {
        self.machine.results.take_messages()
    }

    /// The source, with every edit so far.
    pub fn source(&self) -> &Tree {
        self.machine.forest[SOURCE].tree()
    }
}

/// What the editor and the command line need beyond the public API.
#[doc(hidden)]
impl Transformation {
    pub fn stylesheets(&self) -> impl Iterator<Item = &Stylesheet> {
        self.machine.pipeline.sheets()
    }

    /// Says which source node is on the screen, so that a lazy result changes there first. An edit
    /// says so too.
    pub fn look_at(&mut self, node: NodeId) {
        self.machine.agenda.look_at(node);
    }

    /// The modules of every stage.
    pub fn modules(&self) -> Vec<Url> {
        self.stylesheets().flat_map(Stylesheet::modules).map(|module| module.url.clone()).collect()
    }

    /// Every file read besides the source: modules, their entities, and what `document()` named.
    pub fn files(&self) -> Vec<Url> {
        let modules = self
            .stylesheets()
            .flat_map(Stylesheet::modules)
            .flat_map(|module| module.parsed.files());
        modules.chain(self.machine.interpreter.document_urls()).cloned().collect()
    }

    /// Gives a stylesheet module new content, in every stage that has it. If that does not compile,
    /// the last good version stays in force, and the content is tried again with the next change.
    pub fn replace_module(&mut self, url: &Url, parsed: Parsed) -> Result<()> {
        self.drafts.retain(|draft| draft.0 != *url);
        self.drafts.push((url.clone(), Arc::new(parsed)));
        let sheets = self.stylesheets().map(|sheet| sheet.with_modules(&self.drafts));
        let sheets = sheets.collect::<Result<Vec<_>>>()?;
        let edited: Vec<Url> = self.drafts.drain(..).map(|(url, _)| url).collect();
        for (stage, sheet) in (0..).zip(sheets) {
            self.machine.scheduler().replace_stylesheet(stage, sheet, &edited);
        }
        self.restart_unless_live();
        Ok(())
    }

    /// The messages that stand now. In a batch run, those not yet taken.
    pub fn messages(&self) -> Vec<Message> {
        match self.machine.recorder.is_live() {
            true => self.machine.recorder.messages().cloned().collect(),
            false => self.machine.results.messages().to_vec(),
        }
    }

    /// How much of the source a lazy result has reached, from 0 to 1.
    pub fn progress(&self) -> f32 {
        let result = &self.machine.forest[self.machine.pipeline.main_result()];
        let source = self.source();
        let waiting = self
            .machine
            .results
            .frontier()
            .iter()
            .filter(|&&node| result.fill(node) == Fill::Empty);
        let Some(&next) = waiting.min_by_key(|&&node| result.tree().order(node)) else {
            return 1.0;
        };
        let reached =
            result.tree().ancestors_or_self(next).find_map(|node| result.made_from(node)?.source);
        let end = source.order(source.last_descendant_or_self(NodeId::ROOT)).max(1);
        reached.map_or(0.0, |node| source.order(node) as f32 / end as f32)
    }

    /// Evaluates an XPath at a source node, with the stylesheet's keys and globals.
    pub fn evaluate(&mut self, xpath: &str, node: NodeId, scope: Scope) -> Result<Evaluated> {
        inspect::evaluate(&mut self.machine, xpath, node, scope)
    }

    /// Empty unless profiling is on.
    pub fn profile(&self) -> Profile {
        inspect::profile(&self.machine)
    }

    /// Starts or stops the profiler.
    pub fn set_profiling(&mut self, is_on: bool) {
        self.machine.set_profiling(is_on);
    }

    /// A measure of the work done so far, which does not depend on the machine.
    pub fn steps(&self) -> u64 {
        self.machine.meter.taken()
    }

    /// Updates, and says whether that took no more than `steps`.
    #[cfg(test)]
    pub(crate) fn update_within(&mut self, steps: u64) -> bool {
        self.machine.meter.set_limit(steps);
        _ = self.update();
        self.machine.meter.steps() <= steps
    }

    pub fn footprint(&self) -> Footprint {
        let bytes = |tree: &Tree| {
            tree.arena_bytes()
                + tree.subtree_nodes(NodeId::ROOT).map(|node| tree.text(node).len()).sum::<usize>()
        };
        let tree_bytes =
            self.outputs().map(|output| output.tree).chain([self.source()]).map(bytes).sum();
        Footprint {
            units: self.machine.recorder.units().count(),
            record_bytes: self.machine.recorder.bytes(),
            tree_bytes,
        }
    }

    /// Without a record of reads, a change means starting again.
    fn restart_unless_live(&mut self) {
        if !self.machine.recorder.is_live() && self.machine.meter.steps() > 0 {
            let sheets = self.stylesheets().cloned().collect();
            let options = self.machine.options.clone();
            *self = Self::new(sheets, mem::take(self.machine.forest[SOURCE].tree_mut()), options);
        }
    }
}
