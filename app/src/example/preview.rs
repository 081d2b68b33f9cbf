//! The panel that runs the stylesheet on another document.

use egui::{ScrollArea, TextEdit, Ui};
use recto_design::infer;
use recto_engine::{Result, Tree};
use recto_page::{OutputInfo, Page, PageInputs, View};
use recto_session::stored::file_name;
use recto_ui::highlight;
use recto_ui::widgets::{self, Icon};
use recto_xml::Loader;
use recto_xslt::Method;
use recto_xslt::{Mode, Options, OutputId, Transformation, Update};

use super::action::Queue;
use super::draft::{Draft, FileText};
use super::job::BackgroundJob;
use super::pairs::describe;
use super::sides::code_field;
use super::{ExampleAction, ExampleFile, heading};

#[derive(Default)]
pub struct PreviewPanel {
    /// From a stylesheet's text and a document.
    job: BackgroundJob<(String, FileText), Result<Transformed>>,
    page: Option<Page>,
    /// `None` until the user chooses: the result then decides.
    tab: Option<Tab>,
}

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Document,
    Output,
    Page,
}

struct Transformed {
    source: Tree,
    update: Update,
    outputs: Vec<OutputInfo>,
    output: String,
    is_page: bool,
}

impl PreviewPanel {
    pub fn is_busy(&self) -> bool {
        self.job.is_busy()
    }

    fn follow(&mut self, ui: &Ui, input: &(String, FileText)) {
        if self.job.ask(ui.ctx(), input, run)
            && let Some(((_, document), Ok(run))) = self.job.latest()
        {
            let inputs = PageInputs {
                document: recto_xml::file_url(&document.path).ok(),
                stylesheet: None,
                loader: Loader::new(),
            };
            let mut page = Page::new(inputs);
            self.page.iter().for_each(|old| page.continue_from(old));
            page.set_outputs(run.outputs.clone());
            page.apply(&run.update);
            self.page = Some(page);
        }
    }

    /// Runs `stylesheet` on the draft's other document, or else on the source of `example`.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        stylesheet: Option<&str>,
        draft: &mut Draft,
        example: usize,
        queue: &mut Queue,
    ) {
        let document = draft.previewed(example).clone();
        let name = file_name(&document.path);
        if let Some(stylesheet) = stylesheet {
            self.follow(ui, &(stylesheet.into(), document));
        }
        let run = self.job.latest().map(|(_, run)| run).filter(|_| stylesheet.is_some());
        let usual = if matches!(run, Some(Ok(Transformed { is_page: false, .. }))) {
            Tab::Output
        } else {
            Tab::Page
        };
        let tab = self.tab.unwrap_or(usual);
        heading(ui, "Preview", &format!("on {name}"), |ui| {
            if ui.button("Open Document…").clicked() {
                queue.push(ExampleAction::Choose(ExampleFile::Other));
            }
            for (choice, label) in
                [(Tab::Page, "Page"), (Tab::Output, "Output"), (Tab::Document, "Document")]
            {
                if ui.selectable_label(tab == choice, label).clicked() {
                    self.tab = Some(choice);
                }
            }
        });
        match (tab, run, &mut self.page) {
            (Tab::Document, ..) => show_code(ui, &mut draft.other.text, "Document text"),
            (_, Some(Err(error)), _) => widgets::empty_pane(ui, Icon::CircleX, &describe(error)),
            (Tab::Output, Some(Ok(run)), _) => {
                show_code(ui, &mut run.output.as_str(), "Output text")
            }
            (Tab::Page, Some(Ok(run)), Some(page)) => {
                drop(page.show(ui, &View { editable: false, ..View::new(&run.source) }))
            }
            _ => widgets::empty_pane(
                ui,
                Icon::Eye,
                "The stylesheet runs here on any other document.",
            ),
        }
    }
}

fn show_code(ui: &mut Ui, text: &mut dyn egui::TextBuffer, name: &str) {
    ScrollArea::vertical().id_salt(name).auto_shrink(false).show(ui, |ui| {
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width| {
            highlight::layout(ui, text.as_str(), width)
        };
        let edit = TextEdit::multiline(text)
            .hint_text("Paste or open another document of the same kind.")
            .layouter(&mut layouter);
        ui.add(code_field(ui, edit)).accessible_name(name);
    });
}

fn run((stylesheet, document): &(String, FileText)) -> Result<Transformed> {
    let loader = Loader::new();
    let source = loader.parse(&document.text, &recto_xml::file_url(&document.path)?)?.tree;
    let mut options = Options::default();
    options.mode = Mode::Live;
    options.provenance = true;
    let mut transformation =
        Transformation::new(vec![infer::compile(stylesheet, &loader)?], source.clone(), options);
    let update = transformation.update()?;
    let mut output = String::new();
    let mut is_page = false;
    for result in transformation.outputs().filter(|result| result.id == OutputId::MAIN) {
        output =
            String::from_utf8_lossy(&recto_xslt::serialize(result.tree, result.format)?).into();
        let top = result.tree.document_element().map(|top| result.tree.name(top));
        let is_html = top.is_some_and(|name| {
            matches!(name.local(), "html" | "body" | "div" | "table" | "ul" | "ol" | "dl")
        });
        is_page = is_html || recto_xslt::method_of(result.tree, result.format) == Method::Html;
    }
    Ok(Transformed {
        source,
        update,
        outputs: OutputInfo::all_of(&transformation),
        output,
        is_page,
    })
}
