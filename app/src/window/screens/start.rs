//! The start page: unrecovered work, new documents, samples, and recent folders and files.

use std::path::{Path, PathBuf};

use egui::accesskit::Role;
use egui::{
    Event, FontId, Rect, RichText, ScrollArea, Sense, StrokeKind, TextureHandle, Ui, UiBuilder,
    WidgetInfo, vec2,
};
use recto_session::stored::{Folders, file_name};
use recto_session::{SAMPLES, recoverable_drafts};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Icon, Line};

use super::unrecovered::UnrecoveredList;
use crate::window::commands::action::{Action, Destination, FileAction, PathPurpose, Queue};
use crate::window::commands::folder::FolderAction;
use crate::window::commands::tabs::TabAction;
use crate::window::settings::preferences::Preferences;

/// `assets/recto.svg`, drawn at 256 pixels.
pub const ICON: &[u8] = include_bytes!("../../../../assets/recto.png");

const WIDTH: f32 = 720.0;

pub struct StartPage {
    drafts: Vec<PathBuf>,
    journals: PathBuf,
    /// Read when the page is first shown, as most start pages are only passed through.
    unrecovered: Option<UnrecoveredList>,
    icon: Option<TextureHandle>,
}

impl StartPage {
    pub fn new(folders: &Folders) -> Self {
        Self {
            drafts: recoverable_drafts(&folders.drafts),
            journals: folders.journals.clone(),
            unrecovered: None,
            icon: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, preferences: &Preferences, queue: &mut Queue) {
        let recent = &preferences.recent;
        let top = (ui.available_height() * 0.5 - 290.0).clamp(20.0, 110.0);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let margin = ((ui.available_width() - WIDTH) / 2.0).max(20.0);
            ui.scope_builder(
                UiBuilder::new().max_rect(ui.max_rect().shrink2(vec2(margin, 0.0))),
                |ui| {
                    ui.add_space(top);
                    self.masthead(ui);
                    self.show_unrecovered(ui, recent, queue);
                    section(ui, "Start");
                    let beginnings = [
                        (
                            Icon::FilePlus,
                            "New Article",
                            "An empty page to write in",
                            TabAction::Open(Destination::NewArticle).into(),
                        ),
                        (
                            Icon::BookOpen,
                            "New Book",
                            "With chapters and contents",
                            TabAction::Open(Destination::NewBook).into(),
                        ),
                        (
                            Icon::FolderOpen,
                            "Open…",
                            "Or drop a DocBook file here",
                            FileAction::Choose(PathPurpose::Open).into(),
                        ),
                    ];
                    cards(ui, beginnings, queue);
                    section(ui, "Projects");
                    let choose = FileAction::Choose(PathPurpose::OpenFolder).into();
                    cards(
                        ui,
                        [(Icon::FolderTree, "Open Folder…", "All the documents in it", choose)],
                        queue,
                    );
                    paths(
                        ui,
                        &preferences.recent_folders,
                        |path| FolderAction::Open(path).into(),
                        queue,
                    );
                    section(ui, "Samples");
                    let sample = |index: usize| {
                        let action = TabAction::Open(Destination::Sample(index)).into();
                        (Icon::FileText, SAMPLES[index].title, SAMPLES[index].summary, action)
                    };
                    cards(ui, std::array::from_fn::<_, 3, _>(sample), queue);
                    section(ui, "Design");
                    let by_example = (
                        Icon::WandSparkles,
                        "Stylesheet from Example",
                        "Show the output you want",
                        TabAction::Open(Destination::Example).into(),
                    );
                    cards(ui, [by_example], queue);
                    if !self.drafts.is_empty() {
                        section(ui, "Drafts that were never saved");
                        paths(ui, &self.drafts, open_file, queue);
                    }
                    section(ui, "Recent");
                    if recent.is_empty() {
                        ui.weak("The files that you open will be listed here.");
                    }
                    paths(ui, recent, open_file, queue);
                    ui.add_space(20.0);
                },
            );
        });
    }

    fn show_unrecovered(&mut self, ui: &mut Ui, recent: &[PathBuf], queue: &mut Queue) {
        // Another window may have crashed, or recovered some work, while this one was behind.
        let has_returned = ui.input(|input| input.events.contains(&Event::WindowFocused(true)));
        self.unrecovered.take_if(|_| has_returned);
        let list =
            self.unrecovered.get_or_insert_with(|| UnrecoveredList::read(&self.journals, recent));
        self.drafts.retain(|draft| !list.has_document(draft));
        if !list.is_empty() {
            section(ui, "Unrecovered work");
            list.show(ui, queue);
        }
    }

    fn masthead(&mut self, ui: &mut Ui) {
        let icon = self.icon.get_or_insert_with(|| {
            let image = eframe::icon_data::from_png_bytes(ICON).unwrap_or_default();
            let options =
                egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
            ui.ctx().load_texture("icon", egui::ColorImage::from(&image), options)
        });
        ui.horizontal(|ui| {
            ui.add(egui::Image::new((icon.id(), vec2(64.0, 64.0))).alt_text("Recto's icon"));
            ui.add_space(8.0);
            ui.vertical(|ui| {
                ui.add_space(2.0);
                ui.label(RichText::new("Recto").font(bold(28.0)));
                ui.label(
                    RichText::new("Write DocBook in the page that your readers will see.")
                        .size(14.5)
                        .weak(),
                );
            });
        });
    }
}

/// What the window shows while a document is read.
pub fn opening(ui: &mut Ui, path: &Path) {
    ui.add_space(ui.available_height() * 0.4);
    ui.vertical_centered(|ui| ui.weak(format!("Opening {}…", file_name(path))));
}

/// Says what dropping the file that is held over the window would do.
pub fn invite_drop(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let layer = egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop"));
        let painter = ui.ctx().layer_painter(layer);
        let rect = ui.ctx().content_rect();
        let text = "Drop a document or a folder to open it, a stylesheet to use it, or an image to insert it";
        painter.rect_filled(rect, 0, colors(ui).selection.gamma_multiply(0.92));
        painter.text(
            rect.center(),
            egui::Align2::CENTER_CENTER,
            text,
            bold(sizes().heading),
            colors(ui).accent,
        );
    }
}

fn section(ui: &mut Ui, title: &str) {
    ui.add_space(24.0);
    ui.label(RichText::new(title).font(bold(sizes().text)).weak());
    ui.add_space(4.0);
}

fn cards<const N: usize>(ui: &mut Ui, cards: [(Icon, &str, &str, Action); N], queue: &mut Queue) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 12.0;
        let size = vec2((ui.available_width() - 24.0) / 3.0, 68.0);
        for (icon, title, detail, action) in cards {
            let (rect, response) = ui.allocate_exact_size(size, Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, title));
            let colors = colors(ui);
            let border = if response.hovered() || response.has_focus() {
                colors.accent
            } else {
                colors.border
            };
            ui.painter().rect(
                rect,
                sizes().radius * 2,
                colors.raised,
                (1.0, border),
                StrokeKind::Inside,
            );
            let (upper, lower) = rect.shrink(13.0).split_top_bottom_at_fraction(0.5);
            widgets::paint_icon(
                ui,
                Rect::from_min_size(upper.min, vec2(18.0, upper.height())),
                icon,
                colors.accent,
            );
            let left = upper.left() + 26.0;
            Line::default()
                .with_font(title, colors.text, bold(sizes().text + 0.5))
                .paint(ui, upper.with_min_x(left));
            Line::default().with(detail, colors.weak).paint(ui, lower.with_min_x(left));
            if response.clicked() {
                queue.push(action);
            }
        }
    });
}

fn open_file(path: PathBuf) -> Action {
    TabAction::Open(Destination::File(path)).into()
}

fn paths(ui: &mut Ui, paths: &[PathBuf], open: fn(PathBuf) -> Action, queue: &mut Queue) {
    for path in paths {
        let name = file_name(path);
        let row = widgets::list_row(ui, sizes().row, &name, false);
        let folder = path.parent().unwrap_or(path).to_string_lossy();
        Line::default()
            .with(&name, colors(ui).accent)
            .with_font(&folder, colors(ui).weak, FontId::proportional(sizes().small))
            .paint(ui, row.rect.shrink2(vec2(6.0, 0.0)));
        if row.clicked() {
            queue.push(open(path.clone()));
        }
    }
}
