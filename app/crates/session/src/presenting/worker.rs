//! The thread that keeps one transformation up to date, so that the window never waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};

use recto_engine::{Diagnostic, Error, ErrorKind, NodeId, Result, Severity, Tree};
use recto_xml::Loader;
use recto_xslt::{Mode, Options, Parameter, Stylesheet, Transformation, Update};
use url::Url;

use crate::support::panics::contain;
use crate::support::promise::Promise;
use crate::support::waker::Waker;

/// How many stretches of a lazy result may wait for the window. An edit's patches queue behind them.
const MOST_UNREAD: usize = 6;
/// While a result grows, the window is drawn no more often than this for it.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(120);

/// The window's end of the thread. Dropping it stops the transformation.
pub struct Worker<O> {
    requests: Sender<Request>,
    reports: Receiver<Report<O>>,
    cancel: Arc<AtomicBool>,
    /// The changes that no report has answered yet.
    unanswered: usize,
    was_changed: bool,
}

/// What the thread needs to begin.
pub struct RunSetup<O> {
    pub stages: Vec<Url>,
    /// Stylesheets that need not be read again.
    pub compiled: Vec<Stylesheet>,
    pub parameters: Vec<(String, Parameter)>,
    pub source: Tree,
    /// The source node whose output is wanted first.
    pub in_view: Option<NodeId>,
    pub loader: Loader,
    pub profile: bool,
    /// Makes what the view needs to know of the result documents.
    pub describe_outputs: fn(&Transformation) -> O,
}

/// What the thread tells the window.
pub enum Report<O> {
    Ran {
        outcome: Result<Box<Run<O>>>,
        /// How many changes it is the answer to. A further stretch of a lazy result answers none.
        changes_answered: usize,
    },
    /// The thread has ended, and its transformation is lost.
    Panicked(Error),
}

/// The stylesheet's messages and warnings, and a warning for each change that was refused.
pub type StylesheetMessages = Arc<Vec<Diagnostic>>;

/// The patches of one update, and what else is new with them.
pub struct Run<O> {
    pub update: Update,
    pub outputs: O,
    pub messages: StylesheetMessages,
    /// Why an older version of the stylesheet is in force, if one is.
    pub broken: Option<Error>,
    /// `None` if they are the same as in the last run.
    pub files: Option<FilesRead>,
    pub elapsed: Duration,
    /// An estimate of the share of the result that exists, until all of it does.
    pub share: Option<f32>,
}

/// The files that a transformation depends on.
#[derive(Default)]
pub struct FilesRead {
    pub modules: Vec<Url>,
    /// Entities, and what `document()` named.
    pub others: Vec<Url>,
}

impl<O: Send + 'static> Worker<O> {
    pub fn start(setup: RunSetup<O>, waker: &Waker) -> Result<Self> {
        let (requests, inbox) = channel();
        let (outbox, reports) = channel();
        let cancel = Arc::new(AtomicBool::new(false));
        let link = Link { inbox, outbox, waker: waker.clone() };
        let flag = Arc::clone(&cancel);
        std::thread::Builder::new()
            .name("transformation".into())
            .stack_size(recto_xslt::STACK_BYTES)
            .spawn(move || {
                if let Err(error) = contain("the transformation", || serve(setup, flag, &link)) {
                    link.send(Report::Panicked(error));
                }
            })
            .map_err(|error| {
                Error::new(ErrorKind::Io, format!("cannot start a thread: {error}"))
            })?;
        // The first run counts as a change, so that the worker is busy until it is reported.
        Ok(Self { requests, reports, cancel, unanswered: 1, was_changed: false })
    }

    /// Changes the source, a parameter or the stylesheet. A report follows.
    pub fn change(
        &mut self,
        change: impl FnOnce(&mut Transformation) -> Result<()> + Send + 'static,
    ) {
        self.send(Request::Change(Box::new(change)));
    }

    /// Reads a module of the stylesheet again. A report follows.
    pub fn reread(&mut self, module: Url) {
        self.send(Request::Reread(module));
    }

    /// Asks about the transformation as it is after all the changes sent so far.
    pub fn ask<T: Send + Sync + 'static>(
        &self,
        question: impl FnOnce(&mut Transformation) -> T + Send + 'static,
    ) -> Promise<T> {
        let (answer, give) = Promise::pending();
        let ask = move |transformation: &mut Transformation| give(question(transformation));
        // If the thread has ended, the answer stays empty and `receive` says why.
        self.requests.send(Request::Ask(Box::new(ask))).ok();
        answer
    }

    pub fn is_busy(&self) -> bool {
        self.unanswered > 0
    }

    /// Whether anything has been changed since the job began.
    pub fn was_changed(&self) -> bool {
        self.was_changed
    }

    /// The next report. `Disconnected` means that the thread has ended.
    pub fn receive(&mut self) -> Result<Report<O>, TryRecvError> {
        let report = self.reports.try_recv()?;
        match report {
            // The thread waits once `MOST_UNREAD` stretches are unread, so it is told of each.
            Report::Ran { changes_answered: 0, .. } => drop(self.requests.send(Request::Continue)),
            Report::Ran { changes_answered, .. } => self.unanswered -= changes_answered,
            Report::Panicked(_) => {}
        }
        Ok(report)
    }

    fn send(&mut self, change: Request) {
        self.was_changed = true;
        self.unanswered += usize::from(self.requests.send(change).is_ok());
    }
}

impl<O> Drop for Worker<O> {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}

type Task<T> = Box<dyn FnOnce(&mut Transformation) -> T + Send>;

enum Request {
    Change(Task<Result<()>>),
    Reread(Url),
    Ask(Task<()>),
    /// The window has read a stretch of the result.
    Continue,
}

/// The thread's ends of the channels to the window.
struct Link<O> {
    inbox: Receiver<Request>,
    outbox: Sender<Report<O>>,
    waker: Waker,
}

impl<O> Link<O> {
    fn report(&self, outcome: Result<Run<O>>, changes_answered: usize) {
        self.send(Report::Ran { outcome: outcome.map(Box::new), changes_answered });
    }

    fn send(&self, report: Report<O>) {
        let is_progress = matches!(report, Report::Ran { changes_answered: 0, .. });
        self.outbox.send(report).ok();
        self.waker.wake_after(if is_progress { PROGRESS_INTERVAL } else { Duration::ZERO });
    }
}

impl<O> Drop for Link<O> {
    fn drop(&mut self) {
        // The window must learn of the thread's end, whatever its cause.
        self.waker.wake_after(Duration::from_millis(50));
    }
}

/// The transformation, and what must be remembered between its reports.
struct Runner<O> {
    describe_outputs: fn(&Transformation) -> O,
    transformation: Transformation,
    loader: Loader,
    files: Vec<Url>,
    /// The modules whose latest text was refused, so that an older one is in force.
    broken: Vec<(Url, Error)>,
    refused: Vec<Error>,
    /// Kept while they stay the same, so that the window can tell that at a glance.
    messages: StylesheetMessages,
}

/// The thread's loop: update and report, answer questions, and take the requests that came since.
fn serve<O>(setup: RunSetup<O>, cancel: Arc<AtomicBool>, link: &Link<O>) {
    let mut runner = match Runner::new(setup, Arc::clone(&cancel)) {
        Ok(runner) => runner,
        Err(error) => return link.report(Err(error), 1),
    };
    let mut questions: Vec<Task<()>> = Vec::new();
    let mut changes = 1;
    let mut unfinished = true;
    let mut unread = 0;
    let mut started = Instant::now();
    while !cancel.load(Ordering::Relaxed) {
        if changes > 0 || (unfinished && unread < MOST_UNREAD) {
            unread += usize::from(changes == 0);
            let outcome = runner.run(started);
            unfinished = outcome.as_ref().is_ok_and(|run| run.share.is_some());
            link.report(outcome, std::mem::take(&mut changes));
        }
        for question in questions.drain(..) {
            question(&mut runner.transformation);
            link.waker.wake();
        }
        let mut first = None;
        if !unfinished || unread == MOST_UNREAD {
            // Progress wakes the window late, but now the thread has nothing to do without it.
            if unread > 0 {
                link.waker.wake();
            }
            let Ok(request) = link.inbox.recv() else { return };
            first = Some(request);
        }
        started = Instant::now();
        // Everything that came meanwhile goes into one update, so that fast typing builds no queue.
        for request in first.into_iter().chain(link.inbox.try_iter()) {
            changes += usize::from(matches!(request, Request::Change(_) | Request::Reread(_)));
            match request {
                Request::Change(change) => {
                    runner.refused.extend(change(&mut runner.transformation).err())
                }
                Request::Reread(url) => runner.reread(url),
                Request::Ask(question) => questions.push(question),
                Request::Continue => unread -= 1,
            }
        }
    }
}

impl<O> Runner<O> {
    fn new(setup: RunSetup<O>, cancel: Arc<AtomicBool>) -> Result<Self> {
        let load = |url| match setup.compiled.iter().find(|sheet| sheet.url() == url) {
            Some(sheet) => Ok(sheet.clone()),
            None => Stylesheet::load(url, &setup.loader),
        };
        let stages = setup.stages.iter().map(load).collect::<Result<_>>()?;
        let mut options = options_with(setup.parameters);
        options.mode = Mode::Lazy;
        options.provenance = true;
        options.profile = setup.profile;
        options.cancel = cancel;
        let mut transformation = Transformation::new(stages, setup.source, options);
        setup.in_view.into_iter().for_each(|node| transformation.look_at(node));
        Ok(Self {
            transformation,
            describe_outputs: setup.describe_outputs,
            loader: setup.loader,
            files: Vec::new(),
            broken: Vec::new(),
            refused: Vec::new(),
            messages: StylesheetMessages::default(),
        })
    }

    fn reread(&mut self, url: Url) {
        let outcome = self
            .loader
            .for_modules()
            .read(&url)
            .and_then(|parsed| self.transformation.replace_module(&url, parsed));
        // A module that parsed but did not compile is tried again with every other.
        self.broken.retain(|(other, error)| {
            *other != url && (outcome.is_err() || error.kind() != ErrorKind::Stylesheet)
        });
        self.broken.extend(outcome.err().map(|error| (url, error)));
    }

    fn run(&mut self, started: Instant) -> Result<Run<O>> {
        let transformation = &mut self.transformation;
        let update = transformation.update();
        let elapsed = started.elapsed();
        // New messages would pile up. The window lists all that stand, not the latest.
        transformation.take_messages();
        let update = update?;
        let messages = transformation.messages().into_iter().map(|message| {
            let mut diagnostic = transformation.diagnostic(&message);
            diagnostic.message = message.text.trim().into();
            diagnostic
        });
        let refused = self.refused.drain(..).map(|error| error.with_severity(Severity::Warning));
        let messages: Vec<_> = refused.map(Diagnostic::from).chain(messages).collect();
        if *self.messages != messages {
            self.messages = Arc::new(messages);
        }
        let files = transformation.files();
        Ok(Run {
            share: (!transformation.is_complete()).then(|| transformation.progress()),
            outputs: (self.describe_outputs)(transformation),
            messages: self.messages.clone(),
            broken: self.broken.last().map(|(_, error)| error.clone()),
            files: (std::mem::replace(&mut self.files, files.clone()) != files).then(|| {
                let modules = transformation.modules();
                let others = files.into_iter().filter(|url| !modules.contains(url)).collect();
                FilesRead { modules, others }
            }),
            update,
            elapsed,
        })
    }
}

/// The default options, with these parameters.
pub fn options_with(parameters: impl IntoIterator<Item = (String, Parameter)>) -> Options {
    let mut options = Options::default();
    options.parameters = parameters.into_iter().collect();
    options
}
