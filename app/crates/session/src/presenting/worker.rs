//! The thread that keeps one transformation up to date, so that the window never waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};

use recto_engine::{Error, ErrorKind, NodeId, Result, Tree};
use recto_xml::Loader;
use recto_xslt::{Mode, Options, Parameter, Stylesheet, Transformation, Update};
use url::Url;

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
}

/// What the thread needs to begin.
pub struct Job<O> {
    pub stages: Vec<Url>,
    /// Stylesheets that need not be read again.
    pub compiled: Vec<Stylesheet>,
    pub parameters: Vec<(String, String)>,
    pub source: Tree,
    /// The source node whose output is wanted first.
    pub in_view: Option<NodeId>,
    pub loader: Loader,
    pub profile: bool,
    /// Makes what the view needs to know of the result documents.
    pub describe_outputs: fn(&Transformation) -> O,
}

/// The outcome of one run.
pub struct Report<O> {
    pub outcome: Result<Run<O>>,
    /// How many changes it is the answer to. A further stretch of the result answers none.
    pub answers: usize,
}

/// The stylesheet's messages with their source nodes, and the errors of refused changes.
pub type Messages = Arc<Vec<(Error, Option<NodeId>)>>;

pub struct Run<O> {
    pub update: Update,
    pub outputs: O,
    pub messages: Messages,
    /// Why an older version of the stylesheet is in force, if one is.
    pub broken: Option<Error>,
    /// The stylesheet's modules and the other files that it has read, if those are new.
    pub files: Option<(Vec<Url>, Vec<Url>)>,
    pub elapsed: Duration,
    /// An estimate of the share of the result that exists, until all of it does.
    pub share: Option<f32>,
}

impl<O: Send + 'static> Worker<O> {
    pub fn start(job: Job<O>, waker: &Waker) -> Result<Self> {
        let (requests, inbox) = channel();
        let (outbox, reports) = channel();
        let cancel = Arc::new(AtomicBool::new(false));
        let link = Link { inbox, outbox, waker: waker.clone() };
        let flag = Arc::clone(&cancel);
        std::thread::Builder::new()
            .name("transformation".into())
            .stack_size(recto_xslt::STACK_BYTES)
            .spawn(move || serve(job, flag, &link))
            .map_err(|error| {
                Error::new(ErrorKind::Io, format!("cannot start a thread: {error}"))
            })?;
        Ok(Self { requests, reports, cancel, unanswered: 1 })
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

    /// The next report. `Disconnected` means that the thread has ended.
    pub fn receive(&mut self) -> Result<Report<O>, TryRecvError> {
        let report = self.reports.try_recv()?;
        self.unanswered -= report.answers;
        if report.answers == 0 {
            self.requests.send(Request::Continue).ok();
        }
        Ok(report)
    }

    fn send(&mut self, change: Request) {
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

struct Link<O> {
    inbox: Receiver<Request>,
    outbox: Sender<Report<O>>,
    waker: Waker,
}

impl<O> Link<O> {
    fn report(&self, outcome: Result<Run<O>>, answers: usize) {
        self.outbox.send(Report { outcome, answers }).ok();
        self.waker.wake_after(if answers == 0 { PROGRESS_INTERVAL } else { Duration::ZERO });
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
    messages: Messages,
}

fn serve<O>(job: Job<O>, cancel: Arc<AtomicBool>, link: &Link<O>) {
    let mut runner = match Runner::new(job, Arc::clone(&cancel)) {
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
    fn new(job: Job<O>, cancel: Arc<AtomicBool>) -> Result<Self> {
        let load = |url| match job.compiled.iter().find(|sheet| sheet.url() == url) {
            Some(sheet) => Ok(sheet.clone()),
            None => Stylesheet::load(url, &job.loader),
        };
        let stages = job.stages.iter().map(load).collect::<Result<_>>()?;
        let mut options = options_with(job.parameters);
        (options.mode, options.provenance) = (Mode::Lazy, true);
        (options.profile, options.cancel) = (job.profile, cancel);
        let mut transformation = Transformation::new(stages, job.source, options);
        job.in_view.into_iter().for_each(|node| transformation.look_at(node));
        Ok(Self {
            transformation,
            describe_outputs: job.describe_outputs,
            loader: job.loader,
            files: Vec::new(),
            broken: Vec::new(),
            refused: Vec::new(),
            messages: Messages::default(),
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
        transformation.take_messages();
        let update = update?;
        let messages = transformation.messages().into_iter().map(|message| {
            let error = Error::new(ErrorKind::Transform, message.text.trim());
            (error.at(transformation.describe(message.site).location), message.source)
        });
        let messages = self.refused.drain(..).map(|error| (error, None)).chain(messages).collect();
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
                let inputs = files.into_iter().filter(|url| !modules.contains(url)).collect();
                (modules, inputs)
            }),
            update,
            elapsed,
        })
    }
}

/// The default options, with these string parameters.
pub fn options_with(parameters: impl IntoIterator<Item = (String, String)>) -> Options {
    let mut options = Options::default();
    options.parameters =
        parameters.into_iter().map(|(name, value)| (name, Parameter::String(value))).collect();
    options
}
