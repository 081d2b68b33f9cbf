//! The page in a headless window, with a real document and transformation behind it.
//!
//! A selection is written into the source: `‸` is the caret, and `[` and `]` are anchor and focus.

mod caret;
mod details;
mod dragging;
mod edges;
mod formulas;
mod growing;
mod included;
mod marks;
mod outputs;
mod random;
mod scrolling;
mod typing;
mod typography;
mod unseen;

use egui::{Key, Modifiers, PointerButton, Pos2, Rect, vec2};
use egui_kittest::Harness;
use recto_author::{Author, Command, Position, Selection};
use recto_schema::Schema;
use recto_tree::{NodeId, NodeKind};
use recto_xml::{Document, Loader};
use recto_xslt::{Mode, Options, Parameter, Stylesheet, Transformation};
use url::Url;

use super::{Event, OutputInfo, Page, PageInputs, View};

const CTRL: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;

/// As much of an editor as the page needs.
struct Editor {
    document: Document,
    author: Author,
    transformation: Transformation,
    page: Page,
    selection: Option<Selection>,
    marked: Option<NodeId>,
    zoom: f32,
    shows_markup: bool,
    changes: crate::marks::ChangeMarks,
    /// How many frames an update takes to arrive, and how many this one still does.
    delay: u32,
    waiting: Option<u32>,
    /// The events that are not edits or selections.
    others: Vec<Event>,
}

struct Window(Harness<'static, Editor>);

impl Editor {
    fn update(&mut self) {
        self.transformation.edit(&self.document.take_edits());
        let update = self.transformation.update().unwrap();
        self.page.set_outputs(OutputInfo::all_of(&self.transformation));
        self.page.apply(&update);
    }

    fn frame(&mut self, ui: &mut egui::Ui) {
        if self.waiting == Some(0) {
            self.update();
        }
        self.waiting = self.waiting.and_then(|frames| frames.checked_sub(1));
        let selection = self.selection;
        let pending = self.waiting.is_some();
        let growing = !self.transformation.is_complete();
        let schema = self.author.schema().clone();
        let view = View {
            schema: Some(&schema),
            shows_markup: self.shows_markup,
            changes: Some(&self.changes),
            document: Some(&self.document),
            selection,
            pending,
            growing,
            marked: self.marked,
            zoom: self.zoom,
            ..View::new(self.document.tree())
        };
        for event in self.page.show(ui, &view) {
            match event {
                Event::Select(selection) => self.selection = Some(selection),
                Event::SelectNode(node) => {
                    self.selection = Some(Selection::of_node(self.document.tree(), node));
                }
                Event::Text(text) => self.run(&Command::Type(text)),
                Event::Key(Key::Enter, _) => self.run(&Command::Enter),
                Event::Key(Key::Backspace, _) => self.run(&Command::Backspace),
                Event::Unwrap(element) => self.run(&Command::Unwrap(element)),
                Event::Drop { to, is_copy } => self.run(&Command::Drop { to, is_copy }),
                other => self.others.push(other),
            }
        }
        if self.waiting.is_some() {
            ui.ctx().request_repaint();
        }
    }

    fn run(&mut self, command: &Command) {
        let selection = self.selection.unwrap();
        self.selection =
            self.author.run(&mut self.document, selection, command).ok().or(self.selection);
        self.waiting.get_or_insert(self.delay);
    }
}

impl Window {
    /// An article with this content under `builtin:article`.
    fn article(content: &str) -> Self {
        Self::open(&format!("<article><title>Top</title>{content}</article>"), &[])
    }

    fn open(xml: &str, parameters: &[(&str, &str)]) -> Self {
        let mut options = Options::default();
        options.mode = Mode::Live;
        let parameter =
            |&(name, value): &(&str, &str)| (name.into(), Parameter::String(value.into()));
        options.parameters.extend(parameters.iter().map(parameter));
        Self::under("builtin:article", xml, options)
    }

    /// Under a stylesheet of these templates, and one that makes a `p` of a `para`.
    fn styled(templates: &str, xml: &str) -> Self {
        let sheet = format!(
            "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>
               <xsl:template match='para'><p><xsl:apply-templates/></p></xsl:template>{templates}
             </xsl:stylesheet>"
        );
        let mut options = Options::default();
        options.mode = Mode::Live;
        Self::with_files("file:///s.xsl", xml, &[("s.xsl", &sheet)], options)
    }

    fn under(sheet: &str, xml: &str, options: Options) -> Self {
        Self::with_files(sheet, xml, &[], options)
    }

    /// `files` lie beside the document, but only in memory.
    fn with_files(sheet: &str, xml: &str, files: &[(&str, &str)], mut options: Options) -> Self {
        let loader = Loader::new().with_xinclude(true);
        let url = Url::parse("file:///article.xml").unwrap();
        for (name, text) in files {
            loader.set_draft(&url.join(name).unwrap(), Some(text.as_bytes().into()));
        }
        let document = Document::from_text(xml, &url, &loader).unwrap();
        let sheet = loader.resolve(sheet, None).unwrap();
        options.provenance = true;
        let stages = vec![Stylesheet::load(&sheet, &loader).unwrap()];
        let mut editor = Editor {
            transformation: Transformation::new(stages, document.tree().clone(), options),
            author: Author::new(Schema::builtin_for(document.tree())),
            page: Page::new(PageInputs { document: Some(url), stylesheet: Some(sheet), loader }),
            document,
            selection: None,
            marked: None,
            zoom: 1.0,
            shows_markup: false,
            changes: Default::default(),
            delay: 0,
            waiting: None,
            others: Vec::new(),
        };
        editor.update();
        editor.page.focus();
        let builder = Harness::builder().with_size(vec2(600.0, 500.0)).with_step_dt(0.02);
        let frame = |ui: &mut egui::Ui, editor: &mut Editor| editor.frame(ui);
        Self(builder.allow_missing_glyphs().with_max_steps(100).build_ui_state(frame, editor))
    }

    fn editor(&mut self) -> &mut Editor {
        self.0.state_mut()
    }

    /// The position at the `‸` of a text that occurs in the source.
    fn position(&self, marked: &str) -> Position {
        let (before, after) = marked.split_once('‸').unwrap();
        let tree = self.0.state().document.tree();
        let found = tree.descendants(NodeId::ROOT).find_map(|node| {
            let offset = tree.text(node).find(&format!("{before}{after}"))? + before.len();
            Some(Position::Text { node, offset })
        });
        found.unwrap()
    }

    fn place_caret(&mut self, marked: &str) -> &mut Self {
        self.editor().selection = Some(Selection::caret(self.position(marked)));
        self.editor().page.reveal_selection();
        self.send([])
    }

    /// Where the caret for a marked text is in the window.
    fn point(&self, marked: &str) -> Pos2 {
        let editor = self.0.state();
        editor.page.rect_of(editor.document.tree(), self.position(marked)).unwrap().center()
    }

    fn caret(&self) -> Rect {
        let page = &self.0.state().page;
        page.to_screen(page.caret.rect.unwrap())
    }

    /// The middle of the first place on screen that shows `text`.
    fn shown(&self, text: &str) -> Pos2 {
        let Editor { page, document, .. } = self.0.state();
        let text_map = page.paragraphs.text_map(&page.preview, document.tree());
        let found = text_map.visible_rows().find_map(|((index, _), row)| {
            let start = text_map.paragraph(index).text.find(text)?;
            row.stretches(|glyph| (start..start + text.len()).contains(&glyph.shown.start)).pop()
        });
        page.to_screen(found.unwrap()).center()
    }

    /// Selects a text as Find does.
    fn find(&mut self, text: &str) -> &mut Self {
        let anchor = self.position(&format!("‸{text}"));
        let focus = self.position(&format!("{text}‸"));
        self.editor().selection = Some(Selection { anchor, focus });
        self.editor().page.reveal_selection();
        self.send([])
    }

    /// The rectangles that the last frame filled with the colour of the caret, however faint.
    fn accented(&self) -> Vec<Rect> {
        let shapes = self.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Rect(shape) => Some(shape),
            _ => None,
        });
        shapes.filter(|it| it.fill.b() / 4 > it.fill.r()).map(|it| it.rect).collect()
    }

    /// The texts that the last frame drew over the page.
    fn labels(&self) -> Vec<String> {
        let texts = self.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Text(shape) => Some(shape.galley.text().to_owned()),
            _ => None,
        });
        texts.collect()
    }

    /// The document's text after its first title.
    fn body(&self) -> String {
        let text = self.0.state().document.text();
        text.split_once("</title>").unwrap().1.replace("</article>", "")
    }

    fn sees(&self, text: &str) -> bool {
        self.0.state().page.preview.words().iter().any(|word| word.text == text)
    }

    /// Delivers events in one frame, and runs until nothing more happens.
    fn send(&mut self, events: impl IntoIterator<Item = egui::Event>) -> &mut Self {
        self.0.input_mut().events.extend(events);
        self.0.run();
        self
    }

    fn press(&mut self, key: Key, modifiers: Modifiers) -> &mut Self {
        self.send([key_event(key, modifiers)])
    }

    fn keys(&mut self, keys: &[Key]) -> &mut Self {
        self.send(keys.iter().map(|&key| key_event(key, Modifiers::NONE)))
    }

    fn write(&mut self, text: &str) -> &mut Self {
        self.send(text.chars().map(|c| egui::Event::Text(c.into())))
    }

    fn click(&mut self, at: Pos2, times: usize, modifiers: Modifiers) -> &mut Self {
        // Long enough after the last click not to count with it.
        self.editor().page.queue = super::input::InputQueue::default();
        self.send([egui::Event::PointerMoved(at)]);
        self.send([true, false].repeat(times).into_iter().map(|down| button(at, down, modifiers)))
    }

    /// The source text, with the selection marked, and `|` between its nodes.
    fn marked(&self) -> String {
        let editor = self.0.state();
        let tree = editor.document.tree();
        let selection = editor.selection.unwrap();
        let marks = match selection.is_caret(tree) {
            true => vec![(selection.focus, '‸')],
            false => vec![(selection.anchor, '['), (selection.focus, ']')],
        };
        let parts = tree.descendants(NodeId::ROOT).filter_map(|node| {
            let mut own: Vec<(usize, char)> =
                (marks.iter().map(|&(p, mark)| (p.in_text(tree), mark)))
                    .filter(|(position, _)| position.node() == node)
                    .map(|(position, mark)| match position {
                        Position::Text { offset, .. } => (offset, mark),
                        Position::Between { .. } => (0, mark),
                    })
                    .collect();
            own.sort_unstable();
            let mut text = tree.text(node).to_owned();
            own.into_iter().rev().for_each(|(offset, mark)| text.insert(offset, mark));
            (tree.kind(node) == NodeKind::Text || !text.is_empty()).then_some(text)
        });
        parts.skip(1).collect::<Vec<String>>().join("|")
    }
}

fn key_event(key: Key, modifiers: Modifiers) -> egui::Event {
    egui::Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }
}

fn button(pos: Pos2, pressed: bool, modifiers: Modifiers) -> egui::Event {
    egui::Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers }
}

fn table(rows: &[&[&str]]) -> String {
    let entries =
        |row: &[&str]| -> String { row.iter().map(|e| format!("<entry>{e}</entry>")).collect() };
    let body: String = rows.iter().map(|row| format!("<row>{}</row>", entries(row))).collect();
    let columns = rows[0].len();
    format!(
        "<informaltable><tgroup cols='{columns}'><tbody>{body}</tbody></tgroup></informaltable>"
    )
}

/// Sections with the titles "Part 0" and so on, each a screen long.
fn sections(count: usize) -> String {
    let section = |number| {
        let paragraphs: String =
            (0..12).map(|p| format!("<para>Text {number}.{p}.</para>")).collect();
        format!("<section id='s{number}'><title>Part {number}</title>{paragraphs}</section>")
    };
    (0..count).map(section).collect()
}
