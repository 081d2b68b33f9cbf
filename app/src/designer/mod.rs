//! The stylesheet designer: change a template and see the page follow.
//!
//! [`Sources`] holds the stylesheet's text. Unsaved text is a draft in the session's loader, so
//! that whatever reads the file sees it, and an edit takes the same path as a file that another
//! editor has saved: the running transformations recompile only the declaration that differs.

mod choosing;
mod files;
mod layering;
mod marks;
mod panes;
mod run;

use egui::{Context, Ui};
use recto_author::Selection;
use recto_design::sources::{Place, Sources};
use recto_engine::{Location, NodeId, Result};
use recto_session::{DraftRecorder, Promise};
use recto_xml::recovery::Report;
use recto_xslt::OutputId;
use url::Url;

use self::marks::Marks;
use self::panes::analysis::AnalysisPane;
use self::panes::html::HtmlPane;
use self::panes::inspector::InspectorPane;
use self::panes::parameters::ParametersPane;
use self::panes::profiler::ProfilerPane;
use self::panes::stylesheet::StylesheetPane;
use self::panes::xpath::XPathPane;
pub use self::panes::{DesignAction, DesignPane, DesignRequest};
use self::panes::{Queue, Scene};
pub use self::run::Outcome;
use crate::session::Session;

/// The designer's state for one open document. It reads no stylesheet until it is first used.
#[derive(Default)]
pub struct Designer {
    sources: Sources,
    /// The document is a new one, in a folder where the user would not find a layer.
    pub is_document_a_draft: bool,
    /// What `sources` were gathered for.
    gathered_for: Option<Gathering>,
    /// The session's count of changes on disk that the buffers have followed.
    followed: Option<u64>,
    recorder: Option<DraftRecorder>,
    recovered: Report,
    /// Whether the user has been told how to keep the stylesheet with the document.
    was_reminded: bool,
    /// The result node that was last clicked, and the selection that the click left.
    last_click: Option<((OutputId, NodeId), Selection)>,
    marks: Marks,
    /// The instruction whose template is to be overridden, once the worker has found it.
    to_override: Option<Promise<Option<Location>>>,
    stylesheet: StylesheetPane,
    inspector: InspectorPane,
    parameters: ParametersPane,
    html: HtmlPane,
    xpath: XPathPane,
    profiler: ProfilerPane,
    analysis: AnalysisPane,
}

#[derive(PartialEq)]
struct Gathering {
    document: Url,
    stages: Vec<String>,
    revision: u64,
}

impl Designer {
    /// Draws one of the designer's panes.
    pub fn show(&mut self, ui: &mut Ui, pane: DesignPane, session: &Session, queue: &mut Queue) {
        self.gather(session);
        let scene = Scene { session, sources: &self.sources };
        let edited = || Some(self.sources.declaration_at(self.stylesheet.caret.as_ref()?)?.place());
        match pane {
            DesignPane::Stylesheet => self.stylesheet.show(ui, &scene, queue),
            DesignPane::Inspector => self.inspector.show(ui, &scene, queue),
            DesignPane::Parameters => self.parameters.show(ui, &scene, queue),
            DesignPane::Html => self.html.show(ui, &scene, queue),
            DesignPane::XPath => self.xpath.show(ui, &scene, queue),
            DesignPane::Profiler => self.profiler.show(ui, &scene, queue),
            DesignPane::Analysis => self.analysis.show(ui, &scene, edited(), queue),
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
        self.keep_journal_current(session, ctx);
        let clicked = session.presentation().clicked;
        if clicked != self.last_click.map(|(clicked, _)| clicked) {
            self.last_click = clicked.map(|clicked| (clicked, session.selection()));
        }
        let is_shown = std::mem::take(&mut self.stylesheet.was_shown);
        let caret = self.stylesheet.caret.as_ref().filter(|_| is_shown && is_in_text);
        let inspected = self.inspector.take_element().filter(|_| !is_in_text);
        self.marks.follow(caret, inspected, &self.sources, session, ctx);
        if let Some(location) = self.to_override.as_ref().and_then(Promise::get).cloned() {
            self.to_override = None;
            queue.push(DesignAction::OverrideAt(location));
        }
        if self.followed.replace(session.disk_revision()) != Some(session.disk_revision()) {
            queue.push(DesignAction::FollowDisk);
        }
    }

    /// Whether keys go to the stylesheet's text or to its search bar.
    pub fn has_focus(&self, ctx: &Context) -> bool {
        self.stylesheet.has_focus(ctx, &self.sources)
    }

    /// Gives the focus to the stylesheet's text, unless that is out of sight.
    pub fn take_focus(&self, ctx: &Context) -> bool {
        self.stylesheet.take_focus(ctx, &self.sources)
    }

    /// Lets the pages and the journal follow a buffer's new text.
    fn pass_on(&mut self, file: usize, session: &mut Session) -> Result<()> {
        self.record();
        let buffer = &self.sources.buffers[file];
        if !buffer.has_broken_css() {
            let draft = buffer.is_modified().then(|| buffer.bytes()).transpose()?;
            session.loader().set_draft(&buffer.url, draft);
            session.follow_stylesheet(&buffer.url);
        }
        Ok(())
    }

    /// Reads the files of the active presentation's stylesheets, if those are new.
    fn gather(&mut self, session: &Session) {
        let presentation = session.presentation();
        let wanted = Gathering {
            document: session.document().url().clone(),
            stages: presentation.config.stages().cloned().collect(),
            revision: self.sources.xslt_revision(),
        };
        if self.gathered_for.as_ref() != Some(&wanted) {
            let old_main = self.sources.main();
            self.sources.gather(&wanted.stages, &wanted.document, session.loader());
            if self.sources.main() != old_main && self.sources.main().is_some() {
                self.stylesheet.leave_for(self.sources.main().map(Place::start_of));
                // Its files were not watched while no page used them.
                self.followed = None;
            }
            self.gathered_for = Some(wanted);
        }
        self.sources.link_css(presentation.page.style_sheets(), session.loader());
    }
}
