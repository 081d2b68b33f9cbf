//! The stylesheet designer: change a template and see the page follow.
//!
//! [`StylesheetFiles`] holds the stylesheet's text. Unsaved text is a draft in the session's loader, so
//! that whatever reads the file sees it, and an edit takes the same path as a file that another
//! editor has saved: the running transformations recompile only the declaration that differs.

mod files;
mod layering;
mod outlines;
mod panes;
mod pickers;
mod run;

use std::path::Path;

use egui::{Context, Ui};
use recto_author::Selection;
use recto_design::sources::Place;
use recto_engine::{Error, Location, NodeId, Result};
use recto_session::Promise;
use recto_xml::SaveBatch;
use recto_xslt::OutputId;
use url::Url;

pub use self::files::StylesheetFiles;
use self::outlines::PageOutlines;
use self::panes::analysis::AnalysisPane;
use self::panes::html::HtmlPane;
use self::panes::inspector::InspectorPane;
use self::panes::parameters::ParametersPane;
use self::panes::profiler::ProfilerPane;
use self::panes::stylesheet::StylesheetPane;
pub use self::panes::suggestions::{CompletionPopup, PopupResponse};
use self::panes::xpath::XPathPane;
pub use self::panes::{DesignAction, DesignPane, DesignRequest};
use self::panes::{Queue, Scene};
pub use self::run::BringUp;
use crate::session::Session;

/// The designer's state for one open document. It reads no stylesheet until it is first used.
#[derive(Default)]
pub struct Designer {
    files: StylesheetFiles,
    panes: Panes,
    outlines: PageOutlines,
    /// The document is a new one, in a folder where the user would not find a layer.
    is_document_a_draft: bool,
    /// Whether the user has been told how to keep the stylesheet with the document.
    was_reminded: bool,
    /// The result node that was last clicked, and the selection that the click left.
    last_click: Option<((OutputId, NodeId), Selection)>,
    /// The instruction whose template is to be overridden, once the worker has found it.
    to_override: Option<Promise<Option<Location>>>,
}

/// The view state of the designer's panes.
#[derive(Default)]
struct Panes {
    stylesheet: StylesheetPane,
    inspector: InspectorPane,
    parameters: ParametersPane,
    html: HtmlPane,
    xpath: XPathPane,
    profiler: ProfilerPane,
    analysis: AnalysisPane,
}

impl Designer {
    /// Draws one of the designer's panes.
    pub fn show(&mut self, ui: &mut Ui, pane: DesignPane, session: &Session, queue: &mut Queue) {
        self.load_sources(session);
        let scene = Scene { session, sources: &self.files.sources };
        let edited = || {
            Some(self.files.sources.declaration_at(self.panes.stylesheet.caret.as_ref()?)?.place())
        };
        match pane {
            DesignPane::Stylesheet => self.panes.stylesheet.show(ui, &scene, queue),
            DesignPane::Inspector => self.panes.inspector.show(ui, &scene, queue),
            DesignPane::Parameters => self.panes.parameters.show(ui, &scene, queue),
            DesignPane::Html => self.panes.html.show(ui, &scene, queue),
            DesignPane::XPath => self.panes.xpath.show(ui, &scene, queue),
            DesignPane::Profiler => self.panes.profiler.show(ui, &scene, queue),
            DesignPane::Analysis => self.panes.analysis.show(ui, &scene, edited(), queue),
        }
    }

    /// Takes in what the disk and the workers have to say. It is called after each frame.
    pub fn update(
        &mut self,
        session: &mut Session,
        is_in_text: bool,
        ctx: &Context,
        queue: &mut Queue,
    ) {
        self.files.keep_journal_current(session, ctx);
        let clicked = session.presentation().clicked;
        if clicked != self.last_click.map(|(clicked, _)| clicked) {
            self.last_click = clicked.map(|clicked| (clicked, session.selection()));
        }
        let is_shown = std::mem::take(&mut self.panes.stylesheet.was_shown);
        let caret = self.panes.stylesheet.caret.as_ref().filter(|_| is_shown && is_in_text);
        let inspected = self.panes.inspector.take_element().filter(|_| !is_in_text);
        self.outlines.follow(caret, inspected, &self.files.sources, session, ctx);
        if let Some(location) = self.to_override.as_ref().and_then(Promise::get).cloned() {
            self.to_override = None;
            queue.push(DesignAction::OverrideAt(location));
        }
        if self.files.take_disk_change(session) {
            queue.push(DesignAction::FollowDisk);
        }
    }

    pub fn set_document_is_draft(&mut self, is_draft: bool) {
        self.is_document_a_draft = is_draft;
    }

    /// Whether keys go to the stylesheet's text or to its search bar.
    pub fn has_focus(&self, ctx: &Context) -> bool {
        self.panes.stylesheet.has_focus(ctx, &self.files.sources)
    }

    /// Gives the focus to the stylesheet's text, unless that is out of sight.
    pub fn take_focus(&self, ctx: &Context) -> bool {
        self.panes.stylesheet.take_focus(ctx, &self.files.sources)
    }

    pub fn files(&self) -> &StylesheetFiles {
        &self.files
    }

    /// Starts the journal of unsaved stylesheet text, and shows what a crash left in it.
    pub fn recover(&mut self, session: &mut Session, journals: &Path) -> Result<()> {
        let has_texts = self.files.open_journal(session, journals);
        if has_texts {
            self.load_sources(session);
        }
        self.files
            .restore(session, |file| self.panes.stylesheet.leave_for(Some(Place::start_of(file))))
    }

    /// A batch with every edited file, or else one that cannot be saved, with the cause. The text's
    /// caret goes to that.
    pub fn stage_save(&mut self, session: &mut Session) -> Result<SaveBatch, (Url, Error)> {
        self.files.stage_save(session).map_err(|(file, error)| {
            self.panes.stylesheet.return_to(file);
            (self.files.sources.buffers[file].url.clone(), error)
        })
    }

    /// Notes that the batch was committed.
    pub fn finish_save(&mut self, session: &Session) -> Result<()> {
        self.files.finish_save(session)
    }

    /// True the first time, so that a reminder after saving comes only once.
    pub fn take_reminder(&mut self) -> bool {
        !std::mem::replace(&mut self.was_reminded, true)
    }

    /// Ends the work on purpose: nothing is to be recovered.
    pub fn close(self) {
        self.files.close();
    }

    /// Reads the files of the active presentation's stylesheets, and shows a main module that is new.
    fn load_sources(&mut self, session: &Session) {
        if let Some(main) = self.files.load(session) {
            self.panes.stylesheet.leave_for(Some(Place::start_of(main)));
        }
    }
}
