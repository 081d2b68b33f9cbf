//! The window as a user drives it: by keys and clicks, with no display and no GPU.

mod designing;
mod everyday;
mod example;
mod files;
mod finding;
mod finish;
mod folder;
mod included;
mod outline;
mod own_files;
mod page;
mod panics;
mod presenting;
mod projects;
mod reviewing;
mod source_text;
mod tree;
mod writing;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use recto_author::Position;
use recto_engine::NodeId;
use recto_session::Progress;
use recto_session::stored::Folders;
use tempfile::TempDir;

use crate::session::{Presentation, Session};
use crate::window::Launch;
use crate::window::app::App;
use crate::window::input::clipboard::Desktop;
use crate::window::input::pacing::Pacing;
use crate::window::screens::Screen;

pub const CTRL: Modifiers = Modifiers::COMMAND;

const ARTICLE: &str = r#"<article xmlns="http://docbook.org/ns/docbook" version="5.0">
  <title>Bees</title>
  <para>Workers gather nectar.</para>
  <para role='last'>Drones gather nothing.</para>
</article>
"#;

pub fn typed(text: &str) -> Event {
    Event::Text(text.into())
}

pub fn key(key: Key) -> Event {
    pressed(Modifiers::NONE, key)
}

pub fn shortcut(key: Key) -> Event {
    pressed(CTRL, key)
}

fn pressed(modifiers: Modifiers, key: Key) -> Event {
    Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }
}

pub struct User {
    pub window: Harness<'static, App>,
    pub home: TempDir,
}

impl User {
    /// At the start page, with an empty home folder.
    pub fn new() -> Self {
        Self::launch(tempfile::tempdir().unwrap(), None)
    }

    /// Editing `bees.xml`, which has this text.
    pub fn editing(text: &str) -> Self {
        let mut user = Self::opening(text);
        user.settle();
        user
    }

    /// Just after the start, before `bees.xml` has been read.
    pub fn opening(text: &str) -> Self {
        let home = tempfile::tempdir().unwrap();
        let file = home.path().join("bees.xml");
        std::fs::write(&file, text).unwrap();
        Self::start(home, Some(file))
    }

    pub fn launch(home: TempDir, file: Option<PathBuf>) -> Self {
        let mut user = Self::start(home, file);
        user.settle();
        user
    }

    fn start(home: TempDir, file: Option<PathBuf>) -> Self {
        Self { window: Self::window(home.path(), file), home }
    }

    fn window(home: &Path, file: Option<PathBuf>) -> Harness<'static, App> {
        Self::launched(home, Launch { file, ..Launch::default() })
    }

    fn launched(home: &Path, launch: Launch) -> Harness<'static, App> {
        let folders = Folders::new(&home.join("config"), &home.join("state"));
        Harness::builder().with_size([1024.0, 700.0]).allow_missing_glyphs().build_eframe(
            |creation| {
                let mut app = App::new(&creation.egui_ctx, folders, Desktop::Isolated);
                app.begin(launch);
                app
            },
        )
    }

    pub fn session(&self) -> &Session {
        self.window.state().session().expect("a document is open")
    }

    pub fn file(&self) -> PathBuf {
        self.home.path().join("bees.xml")
    }

    pub fn on_disk(&self) -> String {
        std::fs::read_to_string(self.file()).unwrap()
    }

    pub fn text_in(&self, name: &str) -> String {
        std::fs::read_to_string(self.home.path().join(name)).unwrap()
    }

    pub fn source(&self) -> String {
        self.session().document().text()
    }

    /// The text of a presentation's result.
    pub fn page_text(&self, index: usize) -> String {
        let page = &self.session().presentations()[index].page;
        page.result(page.shown()).map(|tree| tree.string_value(NodeId::ROOT)).unwrap_or_default()
    }

    pub fn sees(&self, label: &str) -> bool {
        self.window.query_all_by_label_contains(label).next().is_some()
    }

    pub fn click(&mut self, label: &str) -> &mut Self {
        // A dialog comes last, and is what covers anything else of the same name.
        self.window.get_all_by_label(label).last().unwrap().click();
        self.settle()
    }

    pub fn write(&mut self, text: &str) -> &mut Self {
        self.burst(&[typed(text)])
    }

    /// Sends events that all arrive in one frame.
    pub fn burst(&mut self, events: &[Event]) -> &mut Self {
        self.window.input_mut().events.extend_from_slice(events);
        self.settle()
    }

    pub fn click_in_page(&mut self, index: usize, start: &str, offset: usize) -> &mut Self {
        self.click_at(self.place_in_page(index, start, offset))
    }

    /// Where a page shows an offset in the source text that starts with `start`.
    pub fn place_in_page(&self, index: usize, start: &str, offset: usize) -> egui::Pos2 {
        let tree = self.session().tree();
        let page = &self.session().presentations()[index].page;
        let node = tree.descendants(NodeId::ROOT).find(|&n| tree.text(n).starts_with(start));
        let position = Position::Text { node: node.unwrap(), offset };
        page.rect_of(tree, position).unwrap().center()
    }

    pub fn click_at(&mut self, place: egui::Pos2) -> &mut Self {
        self.window.hover_at(place);
        self.window.drag_at(place);
        self.window.drop_at(place);
        self.settle()
    }

    pub fn press(&mut self, key: Key) -> &mut Self {
        self.chord(Modifiers::NONE, key)
    }

    pub fn chord(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.window.key_press_modifiers(modifiers, key);
        self.settle()
    }

    /// Runs a command from the palette.
    pub fn command(&mut self, name: &str) -> &mut Self {
        self.chord(CTRL, Key::P).write(name).press(Key::Enter)
    }

    /// Selects the first match of a text in the page.
    pub fn find(&mut self, text: &str) -> &mut Self {
        self.chord(CTRL, Key::F).write(text).press(Key::Escape)
    }

    pub fn wait_until(&mut self, condition: impl Fn(&Self) -> bool) -> &mut Self {
        let started = Instant::now();
        while !condition(self) {
            assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
            self.window.step();
        }
        self
    }

    /// Lets every key be delivered, and every page catch up.
    pub fn settle(&mut self) -> &mut Self {
        let is_calm = |user: &Self| {
            let is_done = |p: &Presentation| {
                matches!(p.progress(), Progress::Idle) && !p.page.has_waiting_input()
            };
            user.window.ctx.plugin::<Pacing>().lock().is_idle()
                && match &user.window.state().screen() {
                    Screen::Opening(_) => false,
                    Screen::Example(workspace) => !workspace.is_busy(),
                    Screen::Editing(workbench) => {
                        workbench.session().presentations().iter().all(is_done)
                    }
                    _ => true,
                }
        };
        self.window.step();
        self.wait_until(is_calm).window.run_steps(3);
        self.wait_until(is_calm)
    }
}
