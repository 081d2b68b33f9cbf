//! The "Stylesheet from example" workspace: a source and a target side by side, the stylesheet that
//! is inferred from them, and a preview of it on another document.

mod action;
mod draft;
mod draft_file;
mod inference;
mod job;
mod marks;
mod pairs;
mod preview;
mod program;
mod sides;

use std::path::{Path, PathBuf};

use egui::{Align, CentralPanel, Context, Frame, Layout, Margin, Panel, RichText, Ui};
use recto_engine::Result;
use recto_session::stored::{self, Folders};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets;

use self::action::Queue;
pub use self::action::{Discard, ExampleAction, ExampleFile};
use self::draft::{Draft, FileText, SHIPPED};
use self::draft_file::DraftFile;
use self::inference::Inference;
use self::marks::PairMarks;
use self::preview::PreviewPanel;
use self::program::ProgramPanel;
use self::sides::SidesPanel;

/// Owns the draft, and lays out the panels that show it and what follows from it.
pub struct ExampleEditor {
    draft: Draft,
    /// The index of the example that is shown.
    current: usize,
    /// Where the draft is kept between runs, and the designer's copies are made.
    folder: PathBuf,
    draft_file: DraftFile,
    inference: Inference,
    sides: SidesPanel,
    program: ProgramPanel,
    preview: PreviewPanel,
    /// Why the last pair was not made.
    pair_error: Option<String>,
}

impl ExampleEditor {
    /// Continues the draft of the last time, or else starts from the first shipped example.
    pub fn open(folders: &Folders) -> Self {
        let folder = folders.drafts.with_file_name("examples");
        let draft_file = DraftFile::open(&folder);
        Self {
            draft: draft_file.kept().clone(),
            draft_file,
            pair_error: None,
            folder,
            current: 0,
            inference: Inference::default(),
            sides: SidesPanel::default(),
            program: ProgramPanel::default(),
            preview: PreviewPanel::default(),
        }
    }

    pub fn would_lose_work(&self, change: Discard) -> bool {
        let mut unedited = (0..SHIPPED.len()).map(Draft::shipped).chain([Draft::blank()]);
        match change {
            Discard::All(_) => unedited.all(|draft| draft != self.draft),
            Discard::Current => !self.draft.examples[self.current].is_blank(),
        }
    }

    pub fn discard(&mut self, change: Discard) {
        match change {
            Discard::All(shipped) => self.draft = shipped.map_or_else(Draft::blank, Draft::shipped),
            Discard::Current => self.draft.remove_example(self.current),
        }
        self.current = 0;
        self.pair_error = None;
        self.inference.forget_last_good();
        self.sides = SidesPanel::default();
        self.program = ProgramPanel::default();
        self.preview = PreviewPanel::default();
    }

    pub fn add_example(&mut self) {
        self.current = self.draft.examples.len();
        self.sides = SidesPanel::default();
        self.draft.examples.extend(Draft::blank().examples);
    }

    /// Reads or writes a file that the user chose.
    pub fn use_file(&mut self, file: ExampleFile, path: &Path) -> Result<()> {
        let texts = &mut self.draft.examples[self.current];
        match file {
            ExampleFile::Source => texts.source = FileText::read(path)?,
            ExampleFile::Target => texts.target = FileText::read(path)?,
            ExampleFile::Other => self.draft.other = FileText::read(path)?,
            ExampleFile::Stylesheet => {
                return stored::write_bytes(path, self.stylesheet()?.as_bytes());
            }
            ExampleFile::Pairs => {
                return stored::write_bytes(path, self.draft.pairs.to_ron().as_bytes());
            }
        }
        // Pairs made by hand name nodes of the text that has just gone.
        if file != ExampleFile::Other {
            self.draft.forget_pairs_of(self.current);
        }
        Ok(())
    }

    /// Writes the stylesheet and the preview's document into a new folder, and returns their paths.
    pub fn export(&self) -> Result<(PathBuf, PathBuf)> {
        let stylesheet = self.stylesheet()?;
        let mut folders = (1..).map(|number| self.folder.join(format!("Example {number}")));
        let folder = folders.find(|folder| !folder.exists()).unwrap_or_default();
        let text = self.draft.previewed(self.current);
        let sheet = folder.join("stylesheet.xsl");
        let document = text.unchanged_file();
        stored::write_bytes(&sheet, stylesheet.as_bytes())?;
        if let Some(document) = document {
            return Ok((sheet, document));
        }
        let document = folder.join("document.xml");
        stored::write_bytes(&document, text.as_utf8_file().as_bytes())?;
        Ok((sheet, document))
    }

    /// Writes the draft to where [`ExampleEditor::open`] finds it. False if it is not there now.
    pub fn keep(&mut self) -> bool {
        self.draft_file.keep(&self.draft)
    }

    /// Keeps the draft in place of whatever is there.
    pub fn keep_anyway(&mut self) -> Result<()> {
        self.draft_file.replace(&self.draft)
    }

    #[cfg(test)]
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    /// Why the draft is not being kept, as a sentence.
    pub fn why_unkept(&self) -> Option<&str> {
        self.draft_file.obstacle()
    }

    pub fn is_busy(&self) -> bool {
        self.inference.is_busy() || self.preview.is_busy()
    }

    /// What a file that is dropped on the window is taken for: whatever is still missing.
    pub fn role_of(&self, extension: &str) -> ExampleFile {
        let texts = &self.draft.examples[self.current];
        match extension {
            "html" | "htm" | "xhtml" | "txt" => ExampleFile::Target,
            _ if texts.source.is_blank() => ExampleFile::Source,
            _ if texts.target.is_blank() => ExampleFile::Target,
            _ => ExampleFile::Other,
        }
    }

    /// The finished stylesheet for the draft as it is now.
    pub fn stylesheet(&self) -> Result<&str> {
        self.inference.stylesheet(&self.draft)
    }

    pub fn show(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let bar = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(10, 6));
        Panel::top("example bar").frame(bar).show(ui, |ui| self.show_bar(ui, queue));
        let height = ui.available_height();
        Panel::bottom("example results")
            .frame(Frame::new())
            .resizable(true)
            .default_size(height * 0.46)
            .size_range(120.0..=(height - 220.0).max(120.0))
            .show(ui, |ui| self.show_results(ui, queue));
        Panel::bottom("example pairs").frame(bar).show(ui, |ui| self.show_pair_bar(ui, queue));
        CentralPanel::no_frame().show(ui, |ui| self.show_sides(ui, queue));
        self.follow_draft(ui.ctx());
    }

    /// The stylesheet at the left, and its preview at the right.
    fn show_results(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let width = ui.available_width();
        Panel::left("example program")
            .frame(Frame::new())
            .resizable(true)
            .default_size(width * 0.52)
            .size_range(240.0..=(width - 400.0).max(240.0))
            .show(ui, |ui| self.program.show(ui, &self.inference, &mut self.draft.without));
        let stylesheet = self.program.stylesheet(&self.inference);
        CentralPanel::no_frame().show(ui, |ui| {
            self.preview.show(ui, stylesheet, &mut self.draft, self.current, queue);
        });
    }

    fn show_sides(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let marks = self.inference.marks(&self.draft, self.current);
        let texts = &mut self.draft.examples[self.current];
        let response = self.sides.show(ui, texts, self.current, marks, queue);
        if response.has_new_selection {
            self.pair_error = None;
        }
        if response.has_chosen_pair {
            self.make_pair(ui.ctx());
        }
    }

    fn follow_draft(&mut self, ctx: &Context) {
        let step_count = |inference: &Inference| Some(inference.last_good()?.steps.len());
        let steps_before = step_count(&self.inference);
        if self.inference.follow(ctx, &self.draft) {
            // With other steps, the index of the chosen one would mean something else.
            if step_count(&self.inference) != steps_before {
                self.program = ProgramPanel::default();
            }
            self.keep();
        }
    }

    /// The marks of the example that is shown, if they are for its present texts.
    fn marks(&self) -> Option<&PairMarks> {
        self.inference.marks(&self.draft, self.current)
    }

    fn show_bar(&mut self, ui: &mut Ui, queue: &mut Queue) {
        ui.horizontal(|ui| {
            if ui.available_width() > 900.0 {
                ui.label(RichText::new("Stylesheet from example").font(bold(sizes().text + 1.0)));
                ui.add_space(8.0);
            }
            ui.menu_button("Start From", |ui| {
                let shipped =
                    SHIPPED.iter().enumerate().map(|(index, example)| (example.title, Some(index)));
                for (title, choice) in shipped.chain([("Nothing", None)]) {
                    if ui.button(title).clicked() {
                        queue.push(ExampleAction::Discard(Discard::All(choice)));
                    }
                }
            });
            self.show_example_tabs(ui, queue);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_enabled_ui(self.is_enabled(&ExampleAction::OpenInDesigner), |ui| {
                    if widgets::primary_button(ui, "Open in Designer").clicked() {
                        queue.push(ExampleAction::OpenInDesigner);
                    }
                });
                self.button(
                    ui,
                    "Save Stylesheet…",
                    ExampleAction::Choose(ExampleFile::Stylesheet),
                    queue,
                );
            });
        });
    }

    fn show_example_tabs(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let count = self.draft.examples.len();
        let shown = self.current;
        for index in (0..count).filter(|_| count > 1) {
            let number = (index + 1).to_string();
            ui.selectable_value(&mut self.current, index, &number)
                .on_hover_text(format!("Example {number}"));
        }
        self.button(ui, "Add Example", ExampleAction::AddExample, queue)
            .on_hover_text("A further source and target, which the stylesheet must fit too");
        if count > 1 {
            self.button(ui, "Remove Example", ExampleAction::Discard(Discard::Current), queue);
        }
        if self.current != shown {
            self.sides = SidesPanel::default();
        }
    }
}

impl Drop for ExampleEditor {
    /// What was typed since the last inference is kept too.
    fn drop(&mut self) {
        self.keep();
    }
}

/// The strip at the top of a panel: its title, and then `controls` from the right.
fn heading(ui: &mut Ui, title: &str, detail: &str, controls: impl FnOnce(&mut Ui)) {
    Frame::new().inner_margin(Margin::symmetric(10, 5)).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.label(RichText::new(title).font(bold(sizes().text)));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                controls(ui);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(egui::Label::new(RichText::new(detail).weak()).truncate());
                });
            });
        });
    });
}
