//! One view of the document: its configuration, the worker that runs it, and the page that shows the result.

use std::collections::BTreeMap;
use std::sync::mpsc::TryRecvError;
use std::time::{Duration, Instant};

use recto_engine::{Edit, Error, ErrorKind, NodeId, Result, Stylesheet};
use recto_project::PresentationConfig;
use recto_xml::{Document, Loader};
use recto_xslt::{OutputId, Parameter, Transformation};
use url::Url;

use super::view::ResultView;
use super::worker::{FilesRead, Report, Run, RunSetup, StylesheetMessages, Worker};
use crate::support::panics::contain;
use crate::support::promise::Promise;
use crate::support::waker::Waker;
use crate::support::{refusal, summary};

/// How long one frame may spend on patches before it lets input through.
const FRAME_BUDGET: Duration = Duration::from_millis(30);

/// The window's side of one running stylesheet.
pub struct Presentation<V: ResultView> {
    pub config: PresentationConfig,
    /// After a restart this is the old page, until the new one has something to show.
    pub page: V,
    /// The project's parameters, as they were at the last start.
    inherited: BTreeMap<String, String>,
    failure: Option<Error>,
    messages: StylesheetMessages,
    files: FilesRead,
    last_edit: Option<Cost>,
    generation: u64,
    /// The result node that was last clicked. It may have gone since.
    pub clicked: Option<(OutputId, NodeId)>,
    /// Whether the next start records time and counts for each template.
    pub profile: bool,
    worker: Option<Worker<V::Outputs>>,
    /// Whether the worker was lost to a panic that a fresh run may well not meet.
    needs_restart: bool,
    /// The page of a run that has reported nothing yet.
    next_page: Option<V>,
    /// How much of the result exists, until all of it does.
    share: Option<f32>,
    busy_since: Instant,
}

/// What the last edit took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub elapsed: Duration,
    pub units: usize,
    pub patches: usize,
}

pub enum Progress {
    Idle,
    /// Running for so long, towards the first screen or the far effects of a change.
    Working(Duration),
    /// This share of the page is there.
    Partial(f32),
}

/// The parameters for every stylesheet. A presentation's own override them.
pub struct SharedParameters {
    /// The window's own, such as the one that shows comments. They are not published.
    pub view: Vec<(String, String)>,
    pub project: BTreeMap<String, String>,
}

/// What every presentation of a document is run with.
pub struct RunContext<'a> {
    pub document: &'a Document,
    pub shared: &'a SharedParameters,
    /// Stylesheets that have only just been read.
    pub compiled: &'a [Stylesheet],
    pub waker: &'a Waker,
}

impl<'a> RunContext<'a> {
    pub fn new(document: &'a Document, shared: &'a SharedParameters, waker: &'a Waker) -> Self {
        Self { document, shared, compiled: &[], waker }
    }
}

impl<V: ResultView> Presentation<V> {
    pub(crate) fn new(config: PresentationConfig, context: &RunContext) -> Self {
        let mut presentation = Self {
            config,
            page: new_page(context, None),
            inherited: BTreeMap::new(),
            failure: None,
            messages: StylesheetMessages::default(),
            files: FilesRead::default(),
            last_edit: None,
            generation: 0,
            clicked: None,
            profile: false,
            worker: None,
            needs_restart: false,
            next_page: None,
            share: None,
            busy_since: Instant::now(),
        };
        presentation.restart(context);
        presentation
    }

    /// Why the page is out of date, if it is.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    pub fn last_edit(&self) -> Option<Cost> {
        self.last_edit
    }

    /// Counts results, for those who keep something that they derived from one.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// The files that the stylesheet is made of.
    pub fn modules(&self) -> &[Url] {
        &self.files.modules
    }

    pub(crate) fn messages(&self) -> &StylesheetMessages {
        &self.messages
    }

    /// The files that the stylesheet is made of or has read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Url> {
        self.files.modules.iter().chain(&self.files.others)
    }

    /// Brings the page up to date after a file has changed, if it depends on that file.
    pub(crate) fn follow_file(&mut self, url: &Url, context: &RunContext) {
        let failed_at = self.failure.as_ref().and_then(Error::location);
        let has_failed_here = failed_at.is_some_and(|at| *at.file == recto_xml::display_name(url));
        let is_module = self.files.modules.contains(url);
        let was_read = is_module || self.files.others.contains(url);
        if self.page.css_files().contains(url) {
            self.page.reload_resources();
        } else if self.is_running() && is_module {
            self.reread(url.clone());
        } else if was_read || has_failed_here || self.is_starting() {
            // A stylesheet that is still starting has not named its files, so this may be one.
            self.restart(context);
        }
    }

    /// Changes the transformation on its thread. The page follows.
    pub fn change(
        &mut self,
        change: impl FnOnce(&mut Transformation) -> Result<()> + Send + 'static,
    ) {
        if let Some(worker) = &mut self.worker {
            if !worker.is_busy() {
                self.busy_since = Instant::now();
            }
            worker.change(change);
        }
    }

    /// Reads a module of the stylesheet again. While it is broken, the last good version is used.
    pub fn reread(&mut self, module: Url) {
        self.put_screen_first();
        if let Some(worker) = &mut self.worker {
            self.busy_since = Instant::now();
            worker.reread(module);
        }
    }

    /// Runs a closure on the transformation's thread. `None` if none is running.
    pub fn ask<T: Send + Sync + 'static>(
        &self,
        question: impl FnOnce(&mut Transformation) -> T + Send + 'static,
    ) -> Option<Promise<T>> {
        Some(self.worker.as_ref()?.ask(question))
    }

    pub fn set_parameter(&mut self, name: String, value: Option<String>) {
        match &value {
            Some(value) => self.config.parameters.insert(name.clone(), value.clone()),
            None => self.config.parameters.remove(&name),
        };
        self.config.expressions.remove(&name);
        let value = value.or_else(|| self.inherited.get(&name).cloned());
        self.pass_parameter(name, value);
    }

    /// The parameters that it is published with. Of two values for one name, the later counts.
    pub fn parameters(&self) -> impl Iterator<Item = (String, Parameter)> {
        let inherited = self.inherited.clone().into_iter();
        let inherited = inherited.map(|(name, value)| (name, Parameter::String(value)));
        inherited.chain(self.config.all_parameters())
    }

    /// The stylesheet of each stage.
    pub fn stages(&self, document: &Document, loader: &Loader) -> Result<Vec<Url>> {
        self.config.stages().map(|stage| loader.resolve(stage, Some(document.url()))).collect()
    }

    pub fn is_running(&self) -> bool {
        self.worker.is_some()
    }

    /// Whether changes were sent that the page does not show yet.
    pub fn is_pending(&self) -> bool {
        self.worker.as_ref().is_some_and(Worker::is_busy)
    }

    /// Whether places in the page lead to the source as it is now.
    pub fn is_live(&self) -> bool {
        self.is_running() && self.next_page.is_none()
    }

    /// Whether the stylesheet runs, but has not yet said which files it is made of.
    pub fn is_starting(&self) -> bool {
        self.is_running() && self.next_page.is_some()
    }

    /// Whether the page shows everything that was sent, and all of the result.
    pub fn is_up_to_date(&self) -> bool {
        self.is_live() && matches!(self.progress(), Progress::Idle)
    }

    pub fn progress(&self) -> Progress {
        match self.share {
            Some(share) if share < 1.0 => Progress::Partial(share),
            None if !self.is_pending() => Progress::Idle,
            _ => Progress::Working(self.busy_since.elapsed()),
        }
    }

    /// While the page is still growing, has the output of a source node made next.
    pub fn prioritize(&mut self, node: NodeId) {
        if self.next_page.is_some() || matches!(self.progress(), Progress::Partial(_)) {
            // Not a change, whose cost the status line would report as that of an edit.
            self.ask(move |transformation| transformation.look_at(node));
        }
    }

    pub fn stop(&mut self) {
        self.end(Error::new(ErrorKind::Cancelled, "The stylesheet was stopped"));
    }

    pub(crate) fn pass_parameter(&mut self, name: String, value: Option<String>) {
        self.put_screen_first();
        self.change(move |transformation| {
            transformation.set_parameter(&name, value.map(Parameter::String));
            Ok(())
        });
    }

    /// Sends the source's edits to the worker. [`Presentation::poll`] applies the patches later.
    pub(crate) fn edit(&mut self, edits: Vec<Edit>) {
        self.change(move |transformation| {
            transformation.edit(&edits);
            Ok(())
        });
    }

    pub(crate) fn needs_restart(&self) -> bool {
        self.needs_restart
    }

    /// Reads the stylesheet and transforms the document afresh.
    pub(crate) fn restart(&mut self, context: &RunContext) {
        log::info!("starting {:?}", Vec::from_iter(self.config.stages()));
        self.inherited.clone_from(&context.shared.project);
        let start = self.stages(context.document, context.document.loader()).and_then(|stages| {
            self.next_page = Some(new_page(context, stages.last().cloned()));
            self.files.modules.clone_from(&stages);
            let view = context.shared.view.clone().into_iter();
            let view = view.map(|(name, value)| (name, Parameter::String(value)));
            let setup = RunSetup {
                stages,
                compiled: context.compiled.to_vec(),
                parameters: view.chain(self.parameters()).collect(),
                source: context.document.tree().clone(),
                in_view: self.page.scroll_anchor().map(|(node, _)| node),
                loader: context.document.loader().clone(),
                profile: self.profile,
                describe_outputs: V::describe_outputs,
            };
            Worker::start(setup, context.waker)
        });
        self.needs_restart = false;
        self.failure = None;
        self.share = None;
        self.last_edit = None;
        self.messages = StylesheetMessages::default();
        self.busy_since = Instant::now();
        match start {
            Ok(worker) => self.worker = Some(worker),
            Err(error) => self.end(error),
        }
    }

    /// Applies the worker's reports. Returns whether the list of modules may have changed.
    pub(crate) fn poll(&mut self, waker: &Waker) -> bool {
        let started = Instant::now();
        let mut new_modules = false;
        while let Some(worker) = &mut self.worker {
            if started.elapsed() > FRAME_BUDGET {
                waker.wake();
                break;
            }
            match worker.receive() {
                Ok(Report::Ran { outcome: Ok(run), changes_answered }) => {
                    new_modules |= run.files.is_some();
                    let was_changed = worker.was_changed();
                    let apply = || self.apply(*run, changes_answered > 0);
                    // Later patches would not fit a page that has missed some.
                    if let Err(error) = contain("the page", apply) {
                        self.end_after_panic(error, was_changed);
                    }
                }
                Ok(Report::Ran { outcome: Err(error), .. }) => {
                    log::warn!("the transformation failed: {}", summary(&error));
                    self.failure = Some(error);
                    self.share = None;
                    new_modules = true;
                }
                Ok(Report::Panicked(error)) => {
                    let was_changed = worker.was_changed();
                    self.end_after_panic(error, was_changed);
                }
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => {
                    let cause = self.failure.take();
                    self.end(
                        cause.unwrap_or_else(|| refusal("The transformation ended unexpectedly")),
                    );
                }
            }
        }
        new_modules
    }

    /// Has the next change reach what is on screen before the rest of the page.
    fn put_screen_first(&mut self) {
        let seen = self.page.visible_text();
        if let Some(&node) = seen.get(seen.len() / 2) {
            self.change(move |transformation| {
                transformation.look_at(node);
                Ok(())
            });
        }
    }

    /// Patches the page with what the worker has made.
    fn apply(&mut self, run: Run<V::Outputs>, answers_change: bool) {
        let units = run.update.units_run;
        let patches = run.update.patches.len();
        log::debug!("{units} units gave {patches} patches in {:.1?}", run.elapsed);
        if let Some(mut page) = self.next_page.take() {
            page.continue_from(&self.page);
            self.page = page;
            self.clicked = None;
        } else if answers_change {
            self.last_edit = Some(Cost { elapsed: run.elapsed, units, patches });
        }
        self.page.apply(run.outputs, &run.update);
        if let Some(files) = run.files {
            self.files = files;
        }
        self.failure = run.broken;
        self.messages = run.messages;
        self.share = run.share;
        self.generation += 1;
    }

    fn end_after_panic(&mut self, cause: Error, was_changed: bool) {
        // A run that panicked without any change would only do so again.
        self.needs_restart = was_changed;
        self.end(cause);
    }

    fn end(&mut self, cause: Error) {
        self.worker = None;
        self.next_page = None;
        self.share = None;
        self.failure = Some(cause);
    }
}

fn new_page<V: ResultView>(context: &RunContext, stylesheet: Option<Url>) -> V {
    let loader = context.document.loader().clone().with_images_around(&context.document.files());
    V::new(context.document.url(), stylesheet, &loader)
}
