//! The "Stylesheet from example" workspace: a source and a target side by side, the stylesheet that
//! is inferred from them, and a preview of it on another document.

mod action;
mod draft;
mod job;
mod keeping;
mod marks;
mod pairs;
mod preview;
mod program;
mod sides;

use std::path::{Path, PathBuf};

use egui::{Align, CentralPanel, Frame, Layout, Margin, Panel, RichText, Ui};
use recto_design::infer::{Derivation, Example, Pairing, Target};
use recto_engine::Result;
use recto_session::refusal;
use recto_session::stored::{self, Folders};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets;
use recto_xml::Loader;

use self::action::Queue;
pub use self::action::{Discard, ExampleAction, ExampleFile};
use self::draft::{Draft, SHIPPED, Text};
use self::job::Job;
use self::keeping::Keeper;
use self::marks::Marks;

const ADVICE: &str = "Write or open a source, and the target that you want for it.";

pub struct Workspace {
    draft: Draft,
    /// Where the draft is kept between runs, and the designer's copies are made.
    folder: PathBuf,
    keeper: Keeper,
    /// The index of the example that is shown.
    current: usize,
    inference: Job<Draft, Inference>,
    /// The last derivation that succeeded. It stays in sight while a text is broken.
    last_good: Option<Derivation>,
    sides: sides::Sides,
    /// The step that the program panel shows, if it is not the last.
    step: Option<usize>,
    preview: preview::Preview,
    /// Why the last pair was not made.
    complaint: Option<String>,
}

/// All that follows from a draft.
struct Inference {
    /// For each example, or none if they could not be paired.
    marks: Vec<Marks>,
    derivation: Result<Derivation>,
}

impl Workspace {
    /// Continues the draft of the last time, or else starts from the first shipped example.
    pub fn open(folders: &Folders) -> Self {
        let folder = folders.drafts.with_file_name("examples");
        let keeper = Keeper::open(&folder);
        Self {
            draft: keeper.kept().clone(),
            keeper,
            complaint: None,
            folder,
            current: 0,
            inference: Job::default(),
            last_good: None,
            sides: sides::Sides::default(),
            step: None,
            preview: preview::Preview::default(),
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
        (self.current, self.step, self.complaint) = (0, None, None);
        (self.sides, self.preview, self.last_good) = Default::default();
    }

    pub fn add_example(&mut self) {
        (self.current, self.sides) = (self.draft.examples.len(), sides::Sides::default());
        self.draft.examples.extend(Draft::blank().examples);
    }

    /// Reads or writes a file that the user chose.
    pub fn use_file(&mut self, file: ExampleFile, path: &Path) -> Result<()> {
        let texts = &mut self.draft.examples[self.current];
        match file {
            ExampleFile::Source => texts.source = Text::read(path)?,
            ExampleFile::Target => texts.target = Text::read(path)?,
            ExampleFile::Other => self.draft.other = Text::read(path)?,
            ExampleFile::Stylesheet => {
                return stored::write_bytes(path, self.stylesheet()?.as_bytes());
            }
            ExampleFile::Pairs => {
                return stored::write_bytes(path, self.draft.pairs.to_ron().as_bytes());
            }
        }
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

    /// Writes the draft to where [`Workspace::open`] finds it. False if it is not there now.
    pub fn keep(&mut self) -> bool {
        self.keeper.keep(&self.draft)
    }

    /// Keeps the draft in place of whatever is there.
    pub fn keep_anyway(&mut self) -> Result<()> {
        self.keeper.replace(&self.draft)
    }

    #[cfg(test)]
    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    /// Why the draft is not being kept, as a sentence.
    pub fn why_unkept(&self) -> Option<&str> {
        self.keeper.obstacle()
    }

    pub fn is_busy(&self) -> bool {
        self.inference.is_busy() || self.preview.is_busy()
    }

    /// Whether the last inference gave no stylesheet.
    fn is_stuck(&self) -> bool {
        self.inference.has_failed()
            || self.inference.latest().is_some_and(|(_, found)| found.derivation.is_err())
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
        match self.inference.answer_to(&self.draft) {
            Some(Inference { derivation, .. }) => {
                Ok(derivation.as_ref().map_err(Clone::clone)?.stylesheet())
            }
            None => Err(refusal("The stylesheet is still being inferred")),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let bar = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(10, 6));
        Panel::top("example bar").frame(bar).show(ui, |ui| self.show_bar(ui, queue));
        let (width, height) = ui.available_size().into();
        let results = Panel::bottom("example results").frame(Frame::new()).resizable(true);
        results.default_size(height * 0.46).size_range(120.0..=(height - 220.0).max(120.0)).show(
            ui,
            |ui| {
                let program = Panel::left("example program").frame(Frame::new()).resizable(true);
                program
                    .default_size(width * 0.52)
                    .size_range(240.0..=(width - 400.0).max(240.0))
                    .show(ui, |ui| self.show_program(ui));
                CentralPanel::no_frame().show(ui, |ui| self.show_preview(ui, queue));
            },
        );
        Panel::bottom("example pairs").frame(bar).show(ui, |ui| self.show_pair_bar(ui, queue));
        CentralPanel::no_frame().show(ui, |ui| self.show_sides(ui, queue));
        if self.inference.ask(ui.ctx(), &self.draft, infer_from) {
            if let Some((_, Inference { derivation: Ok(derivation), .. })) = self.inference.latest()
            {
                let steps = |known: &Derivation| known.steps.len();
                self.step = self
                    .step
                    .filter(|_| self.last_good.as_ref().map(steps) == Some(steps(derivation)));
                self.last_good = Some(derivation.clone());
            }
            self.keep();
        }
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
            self.sides = sides::Sides::default();
        }
    }
}

impl Drop for Workspace {
    /// What was typed since the last inference is kept too.
    fn drop(&mut self) {
        self.keep();
    }
}

fn infer_from(draft: &Draft) -> Inference {
    let loader = Loader::new();
    let mut marks = Vec::new();
    let mut derive = || {
        // An example that was only just added says nothing yet.
        let written =
            draft.examples.iter().rposition(|texts| !texts.is_blank()).map_or(1, |last| last + 1);
        let read = |texts: &draft::Texts| {
            if texts.source.is_blank() || texts.target.is_blank() {
                return Err(refusal(ADVICE));
            }
            let source =
                loader.parse(&texts.source.text, &recto_xml::file_url(&texts.source.path)?)?;
            let target = Target::parse(
                &texts.target.text,
                &recto_xml::file_url(&texts.target.path)?,
                &loader,
            )?;
            Ok(Example { source, target })
        };
        let examples = draft.examples[..written].iter().map(read).collect::<Result<Vec<_>>>()?;
        let pairing = Pairing::new(&examples, &draft.pairs, &loader)?;
        let pairs = pairing.pairs();
        let mark = |(index, example)| Marks::new(&draft.examples[index], example, index, &pairs);
        marks.extend(examples.iter().enumerate().map(mark));
        pairing.derive(&draft.refinements())
    };
    let derivation = derive();
    Inference { marks, derivation }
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
