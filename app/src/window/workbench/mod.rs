//! An open document as the window has it: the session, its panes, the find bar and the designer.

mod finding;
mod presenting;
mod selecting;
mod source_text;

use std::path::{Path, PathBuf};

use egui::{Context, Ui};
use recto_engine::{Error, Result, Url};
use recto_session::{PresentationsFile, contain};
use recto_xml::SaveBatch;
pub use selecting::{all_text, first_text, reveal_selection, selection_for_click};

use crate::designer::{BringUp, DesignAction, Designer};
use crate::session::Session;
use crate::window::bars::MenuItem;
use crate::window::commands::action::Queue;
use crate::window::panes::attributes::AttributesPane;
use crate::window::panes::find::FindBar;
use crate::window::panes::guard::PaneGuard;
use crate::window::panes::outline::OutlinePane;
use crate::window::panes::pages::{self, PagesPane};
use crate::window::panes::problems;
use crate::window::panes::review::Review;
use crate::window::panes::source::SourcePane;
use crate::window::panes::source_text::SourceTextPane;
use crate::window::settings::layout::{Layout, Pane};

/// All that lasts exactly as long as the document is open.
pub struct Workbench {
    session: Session,
    designer: Designer,
    panes: Panes,
    /// Not among the other panes, which may be reset, since it can hold typed text.
    source_text: SourceTextPane,
    /// That of the tree whose nodes the panes remember.
    tree_generation: u64,
    pane_guard: PaneGuard,
    find: FindBar,
    presentations_file: PresentationsFile,
    published_to: Option<PathBuf>,
}

/// The view state of the author's panes.
#[derive(Default)]
struct Panes {
    source: SourcePane,
    outline: OutlinePane,
    attributes: AttributesPane,
    pages: PagesPane,
}

impl Workbench {
    pub fn new(session: Session, presentations_file: PresentationsFile) -> Self {
        Self {
            tree_generation: session.tree_generation(),
            session,
            presentations_file,
            designer: Designer::default(),
            panes: Panes::default(),
            source_text: SourceTextPane::default(),
            pane_guard: PaneGuard::default(),
            find: FindBar::default(),
            published_to: None,
        }
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn session_mut(&mut self) -> &mut Session {
        &mut self.session
    }

    pub fn designer(&self) -> &Designer {
        &self.designer
    }

    pub fn designer_mut(&mut self) -> &mut Designer {
        &mut self.designer
    }

    /// The folder that the document was last published to.
    pub fn published_to(&self) -> Option<&Path> {
        self.published_to.as_deref()
    }

    pub fn set_published_to(&mut self, folder: PathBuf) {
        self.published_to = Some(folder);
    }

    /// Whether the document or a stylesheet has any.
    pub fn has_unsaved_edits(&self) -> bool {
        self.session.document().is_modified()
            || self.source_text.unapplied_file().is_some()
            || !self.designer.files().unsaved().is_empty()
    }

    pub fn run_design(&mut self, action: DesignAction) -> Result<BringUp> {
        self.designer.run(action, &mut self.session)
    }

    /// Takes up the unsaved stylesheet text that an earlier run left in the journal.
    pub fn recover_stylesheets(&mut self, journals: &Path) -> Result<()> {
        self.designer.recover(&mut self.session, journals)
    }

    /// A batch with the edited stylesheet files, or else one that cannot be saved, with the cause.
    pub fn stage_stylesheets(&mut self) -> Result<SaveBatch, (Url, Error)> {
        self.designer.stage_save(&mut self.session)
    }

    pub fn finish_saving_stylesheets(&mut self) -> Result<()> {
        self.designer.finish_save(&self.session)
    }

    /// Ends the work on purpose: nothing is to be recovered.
    pub fn close(self) {
        self.session.close();
        self.designer.close();
    }

    pub fn review_mut(&mut self) -> &mut Review {
        &mut self.panes.pages.review
    }

    pub fn focus_source(&mut self) {
        self.panes.source.focus();
    }

    /// Whether a page's context menu has opened, and has no items yet.
    pub fn awaits_menu(&self) -> bool {
        self.panes.pages.awaits_menu()
    }

    pub fn fill_menu(&mut self, groups: Vec<Vec<MenuItem>>) {
        self.panes.pages.fill_menu(groups);
    }

    /// Lets the panes that keep something derived from the tree catch up with its edits.
    pub fn follow_edits(&mut self, ctx: &Context) {
        let generation = self.session.tree_generation();
        if std::mem::replace(&mut self.tree_generation, generation) != generation {
            self.panes = Panes::default();
        }
        let edits = self.session.take_unseen_edits();
        let follow = || self.panes.source.follow(self.session.document(), &edits);
        if contain("the source pane", follow).is_err() {
            self.panes = Panes::default();
        }
        if contain("the search", || self.find.refresh(&self.session, ctx)).is_err() {
            self.find = FindBar::default();
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        layout: &mut Layout,
        options: &pages::PageOptions,
        queue: &mut Queue,
    ) {
        let Self { session, designer, panes, source_text, pane_guard, find, .. } = self;
        let problem_count = session.problem_count();
        let mut draw = |ui: &mut Ui, pane| match pane {
            Pane::Pages => panes.pages.show(ui, session, find, options, queue),
            Pane::Source => panes.source.show(ui, session, queue),
            Pane::SourceText => source_text.show(ui, session, queue),
            Pane::Outline => panes.outline.show(ui, session, queue),
            Pane::Attributes => panes.attributes.show(ui, session, queue),
            Pane::Problems => problems::show(ui, session, queue),
            _ => {
                if let Some(pane) = pane.in_designer() {
                    queue.collect_from(|requests| designer.show(ui, pane, session, requests));
                }
            }
        };
        let clicked = layout.show(ui, problem_count, &mut |ui, pane| {
            pane_guard.show(ui, pane, |ui| draw(ui, pane));
        });
        source_text.watch_for_pause(ui.ctx(), queue);
        // Whoever brings up a pane to type in must not find the keys going to the document.
        match clicked {
            Some(Pane::Stylesheet) => queue.push(DesignAction::FocusText),
            Some(Pane::XPath) => queue.push(DesignAction::Evaluate),
            _ => {}
        }
        queue.collect_from(|requests| {
            designer.update(session, options.is_designing, ui.ctx(), requests);
        });
    }
}
