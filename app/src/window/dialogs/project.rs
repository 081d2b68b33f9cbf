//! The form for a project's `recto.ron`.

use std::collections::BTreeMap;

use egui::{ComboBox, Frame, Id, Margin, RichText, ScrollArea, Ui};
use recto_project::{PresentationConfig, Project, ProjectSettings, SchemaRule, Viewport};
use recto_ui::dialogs::{Content, Reply, button_row, show_error};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Icon};

use crate::window::commands::action::Action;
use crate::window::commands::folder::FolderAction;

const FIELD_WIDTH: f32 = 500.0;

/// The settings as they are typed: a row may be empty, and a number may be none.
pub struct ProjectForm {
    project: Project,
    main: Vec<String>,
    catalogs: Vec<String>,
    search_path: Vec<String>,
    image_folders: Vec<String>,
    parameters: Vec<[String; 2]>,
    presentations: Vec<PresentationRows>,
    schemas: Vec<[String; 2]>,
    line_width: String,
    word_list: String,
    /// Those of the document in front, named from the project's root.
    presentations_in_front: Vec<PresentationConfig>,
    complaint: Option<String>,
}

struct PresentationRows {
    /// It keeps what the form does not show.
    config: PresentationConfig,
    parameters: Vec<[String; 2]>,
}

impl ProjectForm {
    pub fn new(project: Project, presentations_in_front: Vec<PresentationConfig>) -> Self {
        let settings = project.settings.clone();
        Self {
            main: settings.main,
            catalogs: settings.catalogs,
            search_path: settings.search_path,
            image_folders: settings.image_folders,
            parameters: rows_of(&settings.parameters),
            presentations: settings.presentations.into_iter().map(PresentationRows::from).collect(),
            schemas: settings.schemas.into_iter().map(|rule| [rule.schema, rule.under]).collect(),
            line_width: settings.line_width.map(|width| width.to_string()).unwrap_or_default(),
            word_list: settings.word_list.unwrap_or_default(),
            complaint: project.problem().map(|error| format!("recto.ron was not read: {error}")),
            presentations_in_front,
            project,
        }
    }

    fn settings(&self) -> Result<ProjectSettings, String> {
        let paths = |typed: &[String]| typed.iter().filter_map(|it| self.path_of(it)).collect();
        let mut presentations = Vec::new();
        for PresentationRows { config, parameters } in &self.presentations {
            let stylesheet =
                self.path_of(&config.stylesheet).ok_or("A presentation needs a stylesheet")?;
            let parameters = parameters_of(parameters)?;
            presentations.push(PresentationConfig {
                stylesheet,
                then: paths(&config.then),
                parameters,
                ..config.clone()
            });
        }
        let rule = |[schema, under]: &[String; 2]| {
            let under = self.path_of(under).unwrap_or_default();
            Some(SchemaRule { schema: self.path_of(schema)?, under })
        };
        let line_width = Some(self.line_width.trim()).filter(|width| !width.is_empty());
        let line_width = line_width.map(str::parse).transpose();
        let settings = ProjectSettings {
            main: paths(&self.main),
            catalogs: paths(&self.catalogs),
            search_path: paths(&self.search_path),
            image_folders: paths(&self.image_folders),
            parameters: parameters_of(&self.parameters)?,
            presentations,
            schemas: self.schemas.iter().filter_map(rule).collect(),
            line_width: line_width.map_err(|_| "The line width must be a whole number")?,
            word_list: self.path_of(&self.word_list),
            ..self.project.settings.clone()
        };
        settings.check().map_err(|error| error.message().to_owned())?;
        Ok(settings)
    }

    /// How the settings name what was typed, if anything was. A full path in the project is made relative.
    fn path_of(&self, typed: &str) -> Option<String> {
        let typed = typed.trim();
        let path = std::path::Path::new(typed);
        let is_inside = path.is_absolute() && self.project.contains(path);
        let relative = is_inside.then(|| self.project.relative(path).ok()).flatten();
        (!typed.is_empty()).then(|| relative.unwrap_or_else(|| typed.into()))
    }

    fn show_sections(&mut self, ui: &mut Ui) {
        let project = &self.project;
        heading(
            ui,
            "Presentations",
            "How every document is shown, unless it has presentations of its own.",
        );
        rows(ui, "presentation", &mut self.presentations, |ui, id, rows| {
            rows.show(ui, id, project)
        });
        let in_front = &self.presentations_in_front;
        if !in_front.is_empty() && ui.button("Take Them from the Document in Front").clicked() {
            self.presentations = in_front.iter().cloned().map(PresentationRows::from).collect();
        }
        heading(ui, "Parameters", "For every stylesheet. A presentation’s own come first.");
        rows(ui, "parameter", &mut self.parameters, |ui, id, pair| {
            pair_row(ui, id, pair, ["Name", "Value"])
        });

        let lists = [
            (
                "Catalogs",
                "catalog",
                "XML catalogs, consulted before the system’s.",
                &mut self.catalogs,
            ),
            (
                "Search Path",
                "search folder",
                "Where else to look for DTDs, entities and includes.",
                &mut self.search_path,
            ),
            (
                "Image Folders",
                "image folder",
                "Where else to look for images.",
                &mut self.image_folders,
            ),
            (
                "Main Documents",
                "main document",
                "Needed only where several documents include a file.",
                &mut self.main,
            ),
        ];
        for (title, noun, help, paths) in lists {
            heading(ui, title, help);
            rows(ui, noun, paths, |ui, id, path| {
                path_field(ui, id, path, &widgets::capitalized(noun), FIELD_WIDTH, project);
            });
        }
        heading(ui, "Schemas", "RELAX NG schemas, each for a document, a folder, or else for all.");
        rows(ui, "schema", &mut self.schemas, |ui, id, pair| {
            pair_row(ui, id, pair, ["Schema", "For the documents under"]);
        });
        heading(
            ui,
            "Word List",
            "A file with a word on each line, which the spelling check accepts.",
        );
        text_field(ui, Id::unique("word list"), &mut self.word_list, "Word list", FIELD_WIDTH);
        heading(
            ui,
            "Line Width",
            "Where typed text is wrapped. If it is empty, each file’s own is kept.",
        );
        text_field(ui, Id::unique("line width"), &mut self.line_width, "Line width", 90.0);
    }
}

impl Content<Action> for ProjectForm {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        ui.weak(format!("Paths start at {}.", self.project.root().display()));
        let height = ui.ctx().content_rect().height() * 0.8 - 150.0;
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        area.auto_shrink([false, true]).show(ui, |ui| self.show_sections(ui));
        show_error(ui, self.complaint.as_deref().or(error));
        let saves = button_row(ui, |ui| {
            let save = widgets::primary_button(ui, "Save recto.ron");
            let apply =
                ui.button("Apply").on_hover_text("For this window only. No file is written.");
            if ui.button("Cancel").clicked() {
                *reply = Reply::Close;
            }
            (save.clicked() || apply.clicked()).then(|| save.clicked())
        });
        let Some(saves) = saves else { return };
        let root = self.project.root().into();
        self.complaint = match self.settings().map(Box::new) {
            Ok(settings) => {
                *reply = Reply::Submit(FolderAction::Configure { root, settings, saves }.into());
                None
            }
            Err(complaint) => Some(complaint),
        };
    }

    fn width(&self) -> f32 {
        640.0
    }
}

impl PresentationRows {
    fn show(&mut self, ui: &mut Ui, id: Id, project: &Project) {
        let frame = Frame::new().stroke((1.0, colors(ui).border)).corner_radius(sizes().radius);
        let config = &mut self.config;
        frame.inner_margin(Margin::same(8)).show(ui, |ui| {
            ui.vertical(|ui| {
                ui.horizontal(|ui| {
                    path_field(ui, id, &mut config.stylesheet, "Stylesheet", 230.0, project);
                    text_field(ui, id.with("title"), &mut config.name, "Title", 110.0);
                    let chooser =
                        ComboBox::from_id_salt("viewport").selected_text(config.viewport.label());
                    let chooser = chooser.show_ui(ui, |ui| {
                        for viewport in Viewport::ALL {
                            ui.selectable_value(&mut config.viewport, viewport, viewport.label());
                        }
                    });
                    chooser.response.accessible_name("Viewport");
                });
                rows(ui, "further stage", &mut config.then, |ui, id, path| {
                    path_field(ui, id, path, "Next stylesheet", 230.0, project);
                });
                rows(ui, "own parameter", &mut self.parameters, |ui, id, pair| {
                    pair_row(ui, id, pair, ["Name", "Value"]);
                });
            });
        });
    }
}

impl Default for PresentationRows {
    fn default() -> Self {
        PresentationConfig::new("").into()
    }
}

impl From<PresentationConfig> for PresentationRows {
    fn from(config: PresentationConfig) -> Self {
        Self { parameters: rows_of(&config.parameters), config }
    }
}

fn rows_of(parameters: &BTreeMap<String, String>) -> Vec<[String; 2]> {
    parameters.clone().into_iter().map(<[String; 2]>::from).collect()
}

fn parameters_of(rows: &[[String; 2]]) -> Result<BTreeMap<String, String>, String> {
    let mut parameters = BTreeMap::new();
    for [name, value] in rows {
        match name.trim() {
            "" if value.is_empty() => {}
            "" => return Err(format!("The value “{value}” needs the name of its parameter")),
            name if parameters.insert(name.into(), value.clone()).is_none() => {}
            name => return Err(format!("The parameter {name} has two values")),
        }
    }
    Ok(parameters)
}

fn heading(ui: &mut Ui, title: &str, help: &str) {
    ui.add_space(10.0);
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(title).font(bold(sizes().text)));
        ui.weak(help);
    });
}

/// A list with a button to remove each row, and one to add another. `show` gives a row's first field
/// the id that it is passed, so that a new row can have the focus.
fn rows<T: Default>(
    ui: &mut Ui,
    noun: &str,
    items: &mut Vec<T>,
    mut show: impl FnMut(&mut Ui, Id, &mut T),
) {
    let list = ui.make_persistent_id(noun);
    let mut count = 0_usize;
    items.retain_mut(|item| {
        count += 1;
        let id = list.with(count);
        let row = ui.push_id(id, |ui| {
            ui.horizontal(|ui| {
                show(ui, id, item);
                widgets::tool(ui, Icon::X, &format!("Remove this {noun}")).clicked()
            })
        });
        !row.inner.inner
    });
    // The focus waits for a frame, because a field that has not been drawn cannot have it.
    if ui.data_mut(|data| data.remove_temp::<bool>(list)).is_some() {
        ui.memory_mut(|memory| memory.request_focus(list.with(count)));
    }
    let label = format!("Add {noun}");
    let content = (widgets::icon(Icon::Plus).weak(), RichText::new(&label).weak());
    if widgets::flat_button(ui, content).accessible_name(label).clicked() {
        items.push(T::default());
        ui.data_mut(|data| data.insert_temp(list, true));
    }
}

fn pair_row(ui: &mut Ui, id: Id, pair: &mut [String; 2], names: [&str; 2]) {
    for ((text, name), id) in pair.iter_mut().zip(names).zip([id, id.with("second")]) {
        text_field(ui, id, text, name, FIELD_WIDTH / 2.0 - 20.0);
    }
}

/// A field with a sign beside it if it names no file. An address is for the catalogs to find.
fn path_field(ui: &mut Ui, id: Id, text: &mut String, name: &str, width: f32, project: &Project) {
    text_field(ui, id, text, name, width);
    let typed = text.trim();
    if !typed.is_empty() && !typed.contains(':') && !project.path(typed).exists() {
        let sign = ui.label(widgets::icon(Icon::TriangleAlert).color(colors(ui).warning));
        let warning = format!("There is no {}", project.path(typed).display());
        sign.on_hover_text(&warning).accessible_name(warning);
    }
}

fn text_field(ui: &mut Ui, id: Id, text: &mut String, name: &str, width: f32) {
    ui.add(widgets::field(text, id, name).desired_width(width)).accessible_name(name);
}
