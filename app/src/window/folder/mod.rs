//! The open folder, in a pane beside the tabs: its documents, and the search through them.

mod files;
mod search;

use egui::{Align, Frame, Label, Layout, Margin, Panel, RichText, Ui};
use recto_project::Project;
use recto_session::Waker;
use recto_session::stored::file_name;
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Icon};

use self::files::FileList;
use self::search::SearchPane;
use crate::window::commands::action::Queue;
use crate::window::commands::folder::FolderAction;
use crate::window::screens::{Screen, Tabs};

pub struct OpenFolder {
    project: Project,
    files: FileList,
    pub search: SearchPane,
    /// `None` while the pane is hidden.
    pub view: Option<FolderView>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FolderView {
    Files,
    Search,
}

impl OpenFolder {
    /// Its pane is hidden at first.
    pub fn new(project: Project) -> Self {
        Self { project, files: FileList::default(), search: SearchPane::default(), view: None }
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Takes the project as it is now, and looks at its files again if they are shown.
    pub fn refresh(&mut self, project: Project, waker: &Waker) {
        if self.view == Some(FolderView::Files) {
            self.files.refresh(project.clone(), waker);
        }
        self.project = project;
    }

    pub fn show(&mut self, ui: &mut Ui, front: &Screen, tabs: &Tabs, queue: &mut Queue) {
        let Some(view) = self.view else { return };
        let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::same(4));
        let widest = ui.available_width() / 2.0;
        let panel = Panel::left("folder").frame(frame).resizable(true).default_size(260.0);
        panel.size_range(200.0..=widest.max(200.0)).show(ui, |ui| {
            ui.horizontal(|ui| self.show_header(ui, view, queue));
            match view {
                FolderView::Files => self.files.show(ui, front, tabs, queue),
                FolderView::Search => self.search.show(ui, &self.project, queue),
            }
        });
    }

    fn show_header(&mut self, ui: &mut Ui, view: FolderView, queue: &mut Queue) {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if widgets::tool(ui, Icon::X, "Hide this pane").clicked() {
                self.view = None;
            }
            if widgets::tool(ui, Icon::Settings, "Project settings").clicked() {
                queue.push(FolderAction::EditSettings);
            }
            let mut is_chosen = |icon, name, offered| {
                let button = widgets::icon_button(ui, icon, name, Some(view == offered));
                button.on_hover_text(name).clicked() && view != offered
            };
            if is_chosen(Icon::Search, "Find in the project", FolderView::Search) {
                queue.push(FolderAction::ShowSearch);
            }
            if is_chosen(Icon::FolderTree, "Documents and their files", FolderView::Files) {
                queue.push(FolderAction::ToggleFiles);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add_space(6.0);
                let root = self.project.root();
                let name = RichText::new(file_name(root)).font(bold(sizes().text));
                ui.add(Label::new(name).truncate()).on_hover_text(root.to_string_lossy());
            });
        });
    }
}
