//! A plain prompt for a path, for desktops where no file dialog answers.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::{Id, Key, Rect, ScrollArea, Ui, vec2};

use super::{Content, Reply, claim_focus, footer};
use crate::theme::{colors, sizes};
use crate::widgets::{self, Icon, Line};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PathKind {
    Existing,
    New,
    Folder,
}

pub struct PathPrompt<A> {
    /// Makes the action for the path that was chosen.
    submit: Box<dyn Fn(PathBuf) -> A>,
    kind: PathKind,
    /// Where a relative path starts.
    folder: PathBuf,
    text: String,
    /// What the typed folder holds that starts like the typed name. A folder's name ends in a separator.
    entries: Vec<String>,
    /// The name that is offered for a new file, until another is typed.
    name: String,
    /// The file that the user has been warned would be replaced.
    warned_of: Option<PathBuf>,
}

impl<A> PathPrompt<A> {
    pub fn new(
        kind: PathKind,
        folder: PathBuf,
        name: &str,
        submit: impl Fn(PathBuf) -> A + 'static,
    ) -> Self {
        let text = folder.join(name).to_string_lossy().into();
        let mut prompt = Self {
            submit: Box::new(submit),
            kind,
            folder,
            text,
            name: name.into(),
            entries: Vec::new(),
            warned_of: None,
        };
        prompt.list();
        prompt
    }

    fn resolve(&self, text: &str) -> PathBuf {
        match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(text),
        }
    }

    /// The typed text, as its folder and the start of a name.
    fn split(&self) -> (&str, &str) {
        self.text.split_at(self.text.rfind(std::path::is_separator).map_or(0, |at| at + 1))
    }

    fn list(&mut self) {
        let (folder, start) = self.split();
        let start = if start == self.name { "" } else { start };
        let entries = self.resolve(folder).read_dir().into_iter().flatten().flatten();
        let mut entries: Vec<_> = entries
            .filter_map(|entry| {
                Some((!entry.path().is_dir(), entry.file_name().into_string().ok()?))
            })
            .filter(|(is_file, _)| !(*is_file && self.kind == PathKind::Folder))
            .filter(|(_, name)| {
                name.starts_with(start) && (!name.starts_with('.') || !start.is_empty())
            })
            .collect();
        entries.sort();
        let up = start.is_empty().then(|| (false, "..".into()));
        let spell = |(is_file, name): (bool, String)| {
            if is_file { name } else { format!("{name}{MAIN_SEPARATOR}") }
        };
        self.entries = up.into_iter().chain(entries).map(spell).collect();
        self.warned_of = None;
    }

    fn enter(&mut self, ui: &Ui, entry: &str) {
        let folder = self.resolve(self.split().0);
        let is_up = Path::new(entry) == Path::new("..");
        let path =
            if is_up { folder.parent().unwrap_or(&folder).join("") } else { folder.join(entry) };
        let keeps_name = self.kind == PathKind::New && path.is_dir();
        self.text = if keeps_name { path.join(&self.name) } else { path }.to_string_lossy().into();
        self.list();
        let end = self.text.chars().count();
        widgets::select_in_field(ui.ctx(), field_id(), end, end);
    }

    fn accept(&mut self, ui: &Ui, reply: &mut Reply<A>) {
        let path = self.resolve(&self.text);
        if self.kind != PathKind::Folder && path.is_dir() {
            self.text = path.join("").to_string_lossy().into();
            self.enter(ui, "");
        } else if self.kind == PathKind::New
            && path.exists()
            && self.warned_of.as_ref() != Some(&path)
        {
            self.warned_of = Some(path);
        } else {
            *reply = Reply::Submit((self.submit)(path));
        }
    }

    /// Draws the entries, and returns the one that was clicked.
    fn show_entries(&self, ui: &mut Ui) -> Option<String> {
        let height = sizes().row;
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        let area =
            ScrollArea::vertical().max_height(height * 9.0).min_scrolled_height(height * 9.0);
        area.auto_shrink(false).show_rows(ui, height, self.entries.len(), |ui, range| {
            for entry in &self.entries[range] {
                let row = widgets::list_row(ui, height, entry, false);
                let icon =
                    if entry.ends_with(MAIN_SEPARATOR) { Icon::Folder } else { Icon::FileText };
                widgets::paint_icon(
                    ui,
                    Rect::from_min_size(row.rect.min, vec2(26.0, height)),
                    icon,
                    colors(ui).weak,
                );
                Line::default()
                    .with(entry, colors(ui).text)
                    .paint(ui, row.rect.with_min_x(row.rect.left() + 28.0));
                clicked = clicked.take().or(row.clicked().then(|| entry.clone()));
            }
        });
        clicked
    }
}

impl<A> Content<A> for PathPrompt<A> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<A>) {
        if claim_focus(ui, field_id()) && !ui.input(|input| input.pointer.any_released()) {
            // Typing replaces it all, since a bare name still means a file in this folder.
            widgets::select_in_field(ui.ctx(), field_id(), 0, self.text.chars().count());
        }
        let field = widgets::field(&mut self.text, field_id(), "")
            .desired_width(f32::INFINITY)
            .return_key(None);
        let field = ui.add(field).accessible_name("Path");
        if field.changed() {
            self.list();
        }
        ui.add_space(6.0);
        let mut entered = field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if let Some(entry) = ui.scope(|ui| self.show_entries(ui)).inner {
            self.enter(ui, &entry);
            entered |= self.kind == PathKind::Existing && !entry.ends_with(MAIN_SEPARATOR);
        }
        let (error, label) = match (&self.warned_of, self.kind) {
            (Some(_), _) => (Some("A file of this name exists. Replace it?"), "Replace"),
            (None, PathKind::New) => (error, "Save"),
            (None, _) => (error, "Choose"),
        };
        if footer(ui, error, label, reply) || entered {
            self.accept(ui, reply);
        }
    }

    fn width(&self) -> f32 {
        560.0
    }
}

fn field_id() -> Id {
    Id::unique("path field")
}
