//! Validation, outline and word count: questions about the whole document, answered on a thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use egui::Context;
use recto_author::Overview;
use recto_engine::{Edit, Tree};
use recto_schema::{Problem, Schema, Validator};

/// Findings wait for a pause in typing, so that they do not flicker or take the page's processor.
const PAUSE: Duration = Duration::from_millis(150);

pub struct Survey {
    /// The latest answers. They may name nodes that have just been removed.
    pub findings: Option<Findings>,
    edits: Sender<Vec<Edit>>,
    reports: Receiver<Findings>,
}

pub struct Findings {
    pub problems: Vec<Problem>,
    pub overview: Overview,
}

impl Survey {
    pub fn start(mut tree: Tree, schema: Arc<Schema>, ctx: &Context) -> Self {
        let (edits, inbox) = channel::<Vec<Edit>>();
        let (outbox, reports) = channel();
        let ctx = ctx.clone();
        std::thread::spawn(move || {
            let mut validator = Validator::new(schema, &tree);
            let mut overview = Overview::new(&tree);
            loop {
                let findings =
                    Findings { problems: validator.problems(&tree), overview: overview.clone() };
                outbox.send(findings).ok();
                ctx.request_repaint();
                let Ok(first) = inbox.recv() else { return };
                let rest = std::iter::from_fn(|| inbox.recv_timeout(PAUSE).ok());
                for edits in std::iter::once(first).chain(rest) {
                    for edit in &edits {
                        overview.apply(&mut tree, edit);
                    }
                    validator.update(&tree, &edits);
                }
            }
        });
        Self { findings: None, edits, reports }
    }

    pub(super) fn edit(&self, edits: Vec<Edit>) {
        self.edits.send(edits).ok();
    }

    /// Takes in new findings, and says whether there were any.
    pub(super) fn poll(&mut self) -> bool {
        self.reports.try_iter().last().map(|findings| self.findings = Some(findings)).is_some()
    }
}
