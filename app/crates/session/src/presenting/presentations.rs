//! The presentations of one document, and which of them commands act on.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use recto_engine::{Error, Result, Stylesheet};
use recto_project::PresentationConfig;
use recto_xml::Document;
use url::Url;

use super::presentation::{Presentation, RunContext, SharedParameters};
use super::view::ResultView;
use super::worker::StylesheetMessages;
use crate::support::refusal;
use crate::support::waker::Waker;

/// A list that is never empty. It is read as a slice.
pub struct Presentations<V: ResultView> {
    list: Vec<Presentation<V>>,
    active: usize,
    shared: SharedParameters,
    /// How many CSS files the pages had at the last poll.
    css_file_count: usize,
    /// Each presentation's failure and messages at the last poll.
    reported: Vec<(Option<Error>, StylesheetMessages)>,
    waker: Waker,
}

/// What has changed since the last poll, besides the pages.
pub struct PollOutcome {
    pub has_new_files: bool,
    pub has_new_problems: bool,
}

impl<V: ResultView> Presentations<V> {
    /// The index of the presentation that commands act on.
    pub fn active(&self) -> usize {
        self.active
    }

    pub fn activate(&mut self, index: usize) {
        self.active = index.min(self.list.len() - 1);
    }

    pub fn close_active(&mut self) -> Result<()> {
        if self.list.len() == 1 {
            return Err(refusal("The last presentation cannot be closed"));
        }
        self.list.remove(self.active);
        self.active = self.active.saturating_sub(1);
        Ok(())
    }

    pub fn set_view_parameters(&mut self, parameters: Vec<(String, String)>) {
        if parameters == self.shared.view {
            return;
        }
        let new_value = |name: &str| {
            parameters.iter().find(|(other, _)| other == name).map(|(_, value)| value.clone())
        };
        for presentation in &mut self.list {
            // The old names are passed too, so that one that has gone gets its default again.
            for (name, _) in self.shared.view.iter().chain(&parameters) {
                if !presentation.parameters().any(|(given, _)| given == *name) {
                    presentation.pass_parameter(name.clone(), new_value(name));
                }
            }
        }
        self.shared.view = parameters;
    }

    /// They count from each presentation's next start.
    pub(crate) fn set_project_parameters(&mut self, parameters: BTreeMap<String, String>) {
        self.shared.project = parameters;
    }

    /// `compiled` are stylesheets that have only just been read, and need not be read again.
    pub(crate) fn start(
        document: &Document,
        configs: Vec<PresentationConfig>,
        shared: SharedParameters,
        compiled: &[Stylesheet],
        waker: &Waker,
    ) -> Self {
        let context = RunContext { compiled, ..RunContext::new(document, &shared, waker) };
        let list = configs.into_iter().map(|config| Presentation::new(config, &context)).collect();
        Self {
            list,
            active: 0,
            shared,
            css_file_count: 0,
            reported: Vec::new(),
            waker: waker.clone(),
        }
    }

    pub(crate) fn add(&mut self, config: PresentationConfig, document: &Document) {
        let context = RunContext::new(document, &self.shared, &self.waker);
        self.active = self.list.len();
        self.list.push(Presentation::new(config, &context));
    }

    pub(crate) fn restart(&mut self, index: usize, document: &Document) {
        self.list[index].restart(&RunContext::new(document, &self.shared, &self.waker));
    }

    pub(crate) fn follow_file(&mut self, url: &Url, document: &Document) {
        let context = RunContext::new(document, &self.shared, &self.waker);
        self.list.iter_mut().for_each(|presentation| presentation.follow_file(url, &context));
    }

    /// Applies what the workers have reported, and replaces those that a panic has ended.
    pub(crate) fn poll(&mut self, document: &Document) -> PollOutcome {
        let context = RunContext::new(document, &self.shared, &self.waker);
        let mut has_new_files = false;
        for presentation in &mut self.list {
            has_new_files |= presentation.poll(&self.waker);
            if presentation.needs_restart() {
                presentation.restart(&context);
            }
        }
        // A page asks for its CSS when it is first drawn, a frame after its patches came.
        let css_file_count = self.list.iter().map(|shown| shown.page.css_files().len()).sum();
        has_new_files |= css_file_count != self.css_file_count;
        self.css_file_count = css_file_count;

        let report = |shown: &Presentation<V>| (shown.failure().cloned(), shown.messages().clone());
        let reported: Vec<_> = self.list.iter().map(report).collect();
        let has_new_problems = reported != self.reported;
        self.reported = reported;
        PollOutcome { has_new_files, has_new_problems }
    }

    /// The files on which a page depends.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for presentation in &self.list {
            let css_files = presentation.page.css_files();
            paths.extend(presentation.files().chain(&css_files).filter_map(recto_xml::local_path));
            // A module that failed to load is in no list, but correcting it must restart the page.
            let failed_at = presentation.failure().and_then(Error::location);
            paths.extend(failed_at.map(|place| PathBuf::from(&*place.file)));
        }
        paths
    }
}

impl<V: ResultView> Deref for Presentations<V> {
    type Target = [Presentation<V>];

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}

impl<V: ResultView> DerefMut for Presentations<V> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.list
    }
}
