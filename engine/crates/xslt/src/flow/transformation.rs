//! The public face of this layer.

use std::mem;
use std::sync::Arc;

use url::Url;

use super::effects::Message;
use super::forest::{Fill, SOURCE};
use super::inspect::Evaluated;
use super::machine::Machine;
use super::observe::Profile;
use super::options::{Mode, Options, Parameter};
use super::update::{OutputId, Update};
use super::urgent::place_of;
use super::with_stack;
use crate::compile::Stylesheet;
use recto_tree::{Edit, NodeId, Scope, Tree};
use recto_tree::{Error, ErrorKind, Result};
use recto_xml::Parsed;
use recto_xpath::Node;
use recto_xpath::formats::OutputFormat;

/// How much of the result one lazy update adds, in grains.
const STRETCH_GRAINS: u64 = 500;
/// The top bits of a site hold its stage.
const MAX_STAGES: usize = 16;

/// A document under a stylesheet, or under a pipeline of them, and the result.
pub struct Transformation(pub(super) Box<Machine>);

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
        Self(Box::new(Machine::new(stages, source, options)))
    }

    /// Makes these edits to the source. They must have been made for the tree as it is now.
    pub fn edit(&mut self, edits: &[Edit]) {
        for edit in edits {
            self.0.in_view = place_of(edit, self.source());
            self.0.edit(SOURCE, edit.clone());
        }
        self.restart_unless_live();
    }

    /// Gives a top-level parameter a value, or with `None` its default.
    pub fn set_parameter(&mut self, name: &str, value: Option<Parameter>) {
        let parameters = &mut self.0.options.parameters;
        parameters.retain(|given| given.0 != name);
        parameters.extend(value.map(|value| (name.to_owned(), value)));
        for stage in 0..self.0.stages.len() as u8 {
            self.0.invalidate_globals(stage, |global| super::machine::is_called(global, name));
        }
        self.restart_unless_live();
    }

    /// Brings the result up to date. After an error, the next update that succeeds catches up.
    pub fn update(&mut self) -> Result<Update> {
        if !(1..=MAX_STAGES).contains(&self.0.stages.len()) {
            return Err(Error::new(
                ErrorKind::Request,
                format!("a pipeline has from 1 to {MAX_STAGES} stylesheets"),
            ));
        }
        with_stack(|| self.0.advance())?;
        Ok(mem::take(&mut self.0.update))
    }

    /// Whether the whole result has been computed, and is up to date.
    pub fn is_complete(&self) -> bool {
        let holding = &self.0.forest[self.0.main_result()];
        !self.0.is_out_of_date()
            && self.0.frontier.iter().all(|&node| holding.fill(node) != Fill::Empty)
    }

    /// In [`Mode::OnDemand`], computes the attributes and children of a node of the principal
    /// result, if that has not been done, and returns the tree. Start from [`NodeId::ROOT`].
    pub fn expand(&mut self, node: NodeId) -> Result<&Tree> {
        let tree = self.0.main_result();
        self.0.filled_bytes = 0;
        with_stack(|| self.0.expand(Node::new(tree, node)))?;
        Ok(&self.0.forest[tree].tree)
    }

    /// The principal result, then those of `exsl:document`.
    pub fn outputs(&self) -> impl Iterator<Item = Output<'_>> {
        let machine = &*self.0;
        let main = machine.stages.last().map(|stage| Output {
            id: OutputId::MAIN,
            href: None,
            tree: &machine.forest[stage.result].tree,
            format: &stage.sheet.program().output,
        });
        main.into_iter().chain(machine.outputs.documents.iter().map(|(id, tree, document)| {
            Output {
                id: *id,
                href: Some(&document.href),
                tree: &machine.forest[*tree].tree,
                format: &document.format,
            }
        }))
    }

    /// The messages and warnings given since the last call, in order.
    pub fn take_messages(&mut self) -> Vec<Message> {
        mem::take(&mut self.0.new_messages)
    }

    /// The source, with every edit so far.
    pub fn source(&self) -> &Tree {
        &self.0.forest[SOURCE].tree
    }
}

/// What the editor and the command line need beyond the public API.
#[doc(hidden)]
impl Transformation {
    pub fn stylesheets(&self) -> impl Iterator<Item = &Stylesheet> {
        self.0.stages.iter().map(|stage| &stage.sheet)
    }

    /// Says which source node is on the screen, so that a lazy result changes there first. An edit
    /// says so too.
    pub fn look_at(&mut self, node: NodeId) {
        self.0.in_view = Some(node);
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
        modules
            .chain(self.0.stages.iter().flat_map(|stage| stage.documents.keys()))
            .cloned()
            .collect()
    }

    /// Gives a stylesheet module new content, in every stage that has it. If that does not compile,
    /// the last good version stays in force, and the content is tried again with the next change.
    pub fn replace_module(&mut self, url: &Url, parsed: Parsed) -> Result<()> {
        self.0.drafts.retain(|draft| draft.0 != *url);
        self.0.drafts.push((url.clone(), Arc::new(parsed)));
        let sheets = self.stylesheets().map(|sheet| sheet.with_modules(&self.0.drafts));
        let sheets = sheets.collect::<Result<Vec<_>>>()?;
        let edited = mem::take(&mut self.0.drafts);
        (0..).zip(sheets).for_each(|(stage, sheet)| self.0.restyle(stage, sheet, &edited));
        self.restart_unless_live();
        Ok(())
    }

    /// The messages that stand now. In a batch run, those not yet taken.
    pub fn messages(&self) -> Vec<Message> {
        if !self.0.is_live {
            return self.0.new_messages.clone();
        }
        let effects = self.0.unit_effects.values().flatten();
        effects.filter_map(|effect| effect.message().cloned()).collect()
    }

    /// How much of the source a lazy result has reached, from 0 to 1.
    pub fn progress(&self) -> f32 {
        let holding = &self.0.forest[self.0.main_result()];
        let source = self.source();
        let waiting = self.0.frontier.iter().filter(|&&node| holding.fill(node) == Fill::Empty);
        let Some(&next) = waiting.min_by_key(|&&node| holding.tree.order(node)) else {
            return 1.0;
        };
        let reached = holding
            .tree
            .ancestors_or_self(next)
            .find_map(|node| holding.specification(node)?.source);
        let end = source.order(source.last_descendant_or_self(NodeId::ROOT)).max(1);
        reached.map_or(0.0, |node| source.order(node) as f32 / end as f32)
    }

    /// Evaluates an XPath at a source node, with the stylesheet's keys and globals.
    pub fn evaluate(&mut self, xpath: &str, node: NodeId, scope: Scope) -> Result<Evaluated> {
        self.0.evaluate(xpath, node, scope)
    }

    /// Empty unless profiling is on.
    pub fn profile(&self) -> Profile {
        self.0.profile()
    }

    /// Starts or stops the profiler.
    pub fn set_profiling(&mut self, is_on: bool) {
        if is_on != self.0.observer.is_some() {
            self.0.observer = is_on.then(super::observe::Observer::profiling);
        }
    }

    /// A measure of the work done so far, which does not depend on the machine.
    pub fn steps(&self) -> u64 {
        self.0.steps - self.0.memo.saved_steps
    }

    /// Updates, and says whether that took no more than `steps`.
    #[cfg(test)]
    pub(super) fn update_within(&mut self, steps: u64) -> bool {
        self.0.max_steps = steps;
        _ = self.update();
        self.0.steps <= steps
    }

    pub fn footprint(&self) -> Footprint {
        let bytes = |tree: &Tree| {
            tree.arena_bytes()
                + tree.subtree_nodes(NodeId::ROOT).map(|node| tree.text(node).len()).sum::<usize>()
        };
        let tree_bytes =
            self.outputs().map(|output| output.tree).chain([self.source()]).map(bytes).sum();
        Footprint {
            units: self.0.units.count(),
            record_bytes: self.0.units.bytes() + self.0.index.bytes(),
            tree_bytes,
        }
    }

    /// Without a record of reads, a change means starting again.
    fn restart_unless_live(&mut self) {
        if !self.0.is_live && self.0.steps > 0 {
            let sheets = self.stylesheets().cloned().collect();
            let options = self.0.options.clone();
            *self = Self::new(sheets, mem::take(&mut self.0.forest[SOURCE].tree), options);
        }
    }
}

impl Machine {
    /// One update: settles each stage in turn, then extends the result as far as the mode says.
    pub fn advance(&mut self) -> Result<()> {
        self.filled_bytes = 0;
        self.next_check = 0;
        self.memo.forget();
        self.observer.iter_mut().for_each(|observer| observer.start_update());
        let was_edited = self.is_out_of_date();
        for stage in 0..self.stages.len() {
            self.settle(stage as u8)?;
            self.sync(self.stages[stage].result)?;
        }
        // An edit is answered first, so that typing is not held up by the rest of a book.
        let allowed = match self.options.mode {
            Mode::OnDemand => 0,
            Mode::Lazy if was_edited || self.is_out_of_date() => 0,
            Mode::Lazy => self.steps + 1 + STRETCH_GRAINS * self.options.grain,
            Mode::Batch | Mode::Live => u64::MAX,
        };
        let mut is_hastening = self.options.mode == Mode::Lazy;
        while self.steps < allowed && !self.frontier.is_empty() {
            is_hastening = is_hastening && self.hasten_frontier();
            self.advance_frontier()?;
        }
        self.sync_outputs()?;
        if !self.is_out_of_date() {
            self.units.sweep();
            while let Some(tree) = self.dropped_trees.pop() {
                self.forest.remove(tree);
            }
        }
        Ok(())
    }

    fn is_out_of_date(&self) -> bool {
        self.stages.iter().any(|stage| self.units[stage.root].state.is_out_of_date())
    }
}
