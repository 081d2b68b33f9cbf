//! Recto's window without a display: frames run when it asks for them, as they do on a desktop.

use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use eframe::App as _;
use egui::{Color32, Context, Event, ImageData, Pos2, RawInput, Rect, Vec2, vec2};
use recto::session::{Presentation, Session};
use recto::window::{App, Desktop};
use recto_author::{Position, Selection};
use recto_engine::{NodeId, NodeKind, Result};
use recto_session::Progress;
use recto_session::stored::Folders;
use tempfile::TempDir;

use crate::{failure, threads};

const SIZE: Vec2 = vec2(1440.0, 900.0);

/// The shortest text, in bytes, that counts as a paragraph to type in.
const PARAGRAPH: usize = 150;

/// The time between two frames of a desktop, which is the most that anything here waits for one.
const FRAME: Duration = Duration::from_millis(16);

/// Longer than the checker and the journal wait after an edit.
const PAUSE: Duration = Duration::from_millis(450);

pub struct Window {
    app: App,
    context: Context,
    wakes: Receiver<()>,
    /// The page as the GPU would have it.
    pixels: Vec<Color32>,
    started: Instant,
    _home: TempDir,
}

/// Times from the request to open a file.
pub struct Opening {
    /// Until the last change to the pixels of the page, so a later jump would count.
    pub first_screen: Duration,
    pub whole_page: Duration,
}

impl Window {
    /// Opens a file, and waits for all of its page.
    pub fn open(file: &Path, sheet: &str) -> Result<(Self, Opening)> {
        let home = tempfile::tempdir().map_err(|error| failure(&error.to_string()))?;
        let context = Context::default();
        let (waker, wakes) = channel();
        context.set_request_repaint_callback(move |request| {
            if request.delay.is_zero() {
                waker.send(()).ok();
            }
        });
        let app = App::new(&context, Folders::new(home.path(), home.path()), Desktop::Isolated);
        let started = Instant::now();
        let mut window = Self { app, context, wakes, pixels: Vec::new(), started, _home: home };
        window.frame(None);

        let started = Instant::now();
        let mut first_screen = Duration::ZERO;
        window.app.begin(recto::window::Launch {
            file: Some(file.into()),
            stylesheet: Some(sheet.into()),
            ..Default::default()
        });
        while !window.is_idle()? {
            std::thread::sleep(FRAME);
            let is_changed = window.frame(None).1;
            first_screen = if is_changed { started.elapsed() } else { first_screen };
        }
        Ok((window, Opening { first_screen, whole_page: started.elapsed() }))
    }

    /// Puts the caret into the paragraph that comes after this share of them.
    pub fn place_caret(&mut self, share: f32) -> Result<()> {
        let session = self.app.session_mut()?;
        let tree = session.tree();
        let is_paragraph = |&node: &NodeId| {
            tree.kind(node) == NodeKind::Text
                && tree.text(node).trim().len() >= PARAGRAPH
                && tree.parent(node).is_some_and(|parent| tree.name(parent).local() == "para")
        };
        let all: Vec<NodeId> = tree.descendants(NodeId::ROOT).filter(is_paragraph).collect();
        let node = all.get((share * all.len() as f32) as usize);
        let node = *node.ok_or_else(|| failure("the document has no paragraph to type in"))?;
        let offset = tree.text(node).floor_char_boundary(PARAGRAPH / 2);
        session.select(Selection::caret(Position::Text { node, offset }));
        let page = &mut session.presentation_mut().page;
        page.focus();
        page.reveal_selection();
        for _ in 0..5 {
            self.frame(None);
        }
        Ok(())
    }

    /// The time from a key press to the end of the frame that shows its character.
    pub fn press(&mut self, key: char) -> Result<Duration> {
        let started = Instant::now();
        let generation = self.presentation()?.generation();
        let (mut ended, mut is_changed) = self.frame(Some(Event::Text(key.into())));
        while self.presentation()?.generation() == generation || !self.is_idle()? {
            self.wakes.recv_timeout(FRAME).ok();
            (ended, is_changed) = self.frame(None);
            if !self.presentation()?.is_pending() && self.presentation()?.generation() == generation
            {
                return Err(failure("the page did not take a key"));
            }
        }
        if !is_changed && key != ' ' {
            return Err(failure("the page did not show a key"));
        }
        Ok(ended - started)
    }

    /// Shows the marks for markup, or hides them again.
    pub fn toggle_markup(&mut self) {
        self.shortcut(egui::Modifiers::COMMAND | egui::Modifiers::SHIFT, egui::Key::B);
    }

    /// Opens the source text beside the page, and goes back to the page.
    pub fn open_source_text(&mut self) {
        self.shortcut(egui::Modifiers::COMMAND, egui::Key::F6);
        self.shortcut(egui::Modifiers::NONE, egui::Key::F6);
    }

    pub fn close_source_text(&mut self) {
        // The first press goes there.
        self.shortcut(egui::Modifiers::COMMAND, egui::Key::F6);
        self.shortcut(egui::Modifiers::COMMAND, egui::Key::F6);
    }

    fn shortcut(&mut self, modifiers: egui::Modifiers, key: egui::Key) {
        self.frame(Some(Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        }));
        self.frame(Some(Event::Key {
            key,
            physical_key: None,
            pressed: false,
            repeat: false,
            modifiers,
        }));
        for _ in 0..5 {
            self.frame(None);
        }
    }

    /// The time for a frame in which the page is painted whole, though nothing has changed.
    pub fn repaint(&mut self) -> Duration {
        let started = Instant::now();
        if let Ok(session) = self.app.session_mut() {
            session.presentation_mut().page.repaint();
        }
        self.frame(None).0 - started
    }

    pub fn session_mut(&mut self) -> Result<&mut Session> {
        self.app.session_mut()
    }

    /// Runs frames until all that follows an edit is done. Each waits for the other threads, so
    /// that a busy machine does not make for more of them.
    pub fn come_to_rest(&mut self) -> Result<()> {
        self.frame(None);
        while !self.is_idle()? {
            threads::wait_for_others();
            self.frame(None);
        }
        std::thread::sleep(PAUSE);
        threads::wait_for_others();
        self.frame(None);
        threads::wait_for_others();
        Ok(())
    }

    fn presentation(&self) -> Result<&Presentation> {
        let session = self.app.session().ok_or_else(|| failure("no document is open"))?;
        let presentation = session.presentation();
        presentation.failure().cloned().map_or(Ok(presentation), Err)
    }

    fn is_idle(&self) -> Result<bool> {
        if self.app.session().is_none() {
            return Ok(false);
        }
        Ok(matches!(self.presentation()?.progress(), Progress::Idle))
    }

    /// Runs a frame, and says when it was ready for the GPU and whether the page looks different.
    fn frame(&mut self, event: Option<Event>) -> (Instant, bool) {
        self.wakes.try_iter().for_each(drop);
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, SIZE)),
            time: Some(self.started.elapsed().as_secs_f64()),
            events: event.into_iter().collect(),
            ..RawInput::default()
        };

        let mut frame = eframe::Frame::_new_kittest();
        let mut output = self.context.run_ui(input, |ui| {
            self.app.logic(ui.ctx(), &mut frame);
            self.app.ui(ui, &mut frame);
        });
        std::hint::black_box(self.context.tessellate(output.shapes, output.pixels_per_point));
        let ended = Instant::now();

        let textures = self.context.tex_manager();
        let mut is_changed = false;
        for (id, deltas) in output.textures_delta.set.drain() {
            let is_page = textures.read().meta(id).is_some_and(|meta| meta.name == "page");
            for delta in deltas.into_iter().filter(|_| is_page) {
                let ImageData::Color(image) = &delta.image;
                let start = delta.pos.map_or(0, |[_, top]| top * image.width());
                let end = start + image.pixels.len();
                self.pixels.resize(end.max(self.pixels.len()), Color32::TRANSPARENT);
                is_changed |= self.pixels[start..end] != image.pixels;
                self.pixels[start..end].copy_from_slice(&image.pixels);
            }
        }
        output.textures_delta.clear();
        (ended, is_changed)
    }
}
