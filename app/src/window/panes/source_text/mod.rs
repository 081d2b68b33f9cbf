//! The whole text of the file that the caret is in, to read and to type in.
//!
//! What is typed here goes to the document at the next pause, or before any other action. Text that
//! the document cannot take stays in the [`Draft`] until it is mended or discarded.

mod completion;
mod draft;
mod flaws;

use std::time::{Duration, Instant};

use egui::{Context, Event, Frame, Id, Key, Label, Margin, Panel, RichText, Ui};
use recto_session::stored::file_name_in;
use recto_ui::code::{Flaw, LongField};
use recto_ui::theme::colors;
use recto_ui::widgets::capitalized;

use self::draft::{Draft, Obstacle};
use crate::designer::{CompletionPopup, PopupResponse};
use crate::session::Session;
use crate::window::commands::action::{Queue, ViewAction};
use crate::window::commands::source_text::SourceTextAction;

/// So long after the last key, one side takes what was typed in the other.
const PAUSE: Duration = Duration::from_millis(250);

/// A text of fewer bytes follows each key in the page, without waiting for a pause.
const SHORT_TEXT: usize = 50_000;

#[derive(Default)]
pub struct SourceTextPane {
    draft: Draft,
    field: LongField,
    popup: Option<CompletionPopup>,
    flaws: Vec<Flaw>,
    /// The address and length of the list of problems that the flaws were found for.
    flaws_source: Option<(usize, usize)>,
    /// When the document is to take the typed text.
    apply_at: Option<Instant>,
    /// The document's revision, and when it was first seen.
    last_change: Option<(u64, Instant)>,
    wants_focus: bool,
}

pub fn focus_id() -> Id {
    Id::unique("source text")
}

impl SourceTextPane {
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    /// The name of the file, if there is typed text that the document does not have.
    pub fn unapplied_file(&self) -> Option<String> {
        self.draft.url().filter(|_| self.draft.text.is_edited()).map(file_name_in)
    }

    /// Why the document could not take the typed text, as a sentence without its full stop.
    pub fn obstacle(&self) -> Option<String> {
        let file = self.unapplied_file()?;
        Some(match self.draft.obstacle()? {
            Obstacle::Conflict => {
                format!("The lines of {file} that you typed in have changed elsewhere")
            }
            Obstacle::Broken(error) => {
                let line = error.location().map(|place| format!(" at line {}", place.line));
                let line = line.unwrap_or_default();
                format!("The source text of {file} is broken{line}: {}", error.message())
            }
        })
    }

    /// Whether there is typed text that the document has not been offered yet.
    pub fn is_waiting(&self) -> bool {
        self.apply_at.is_some()
    }

    pub fn apply(&mut self, session: &mut Session, overwrites: bool) {
        self.draft.apply(session, overwrites);
        self.apply_at = None;
        self.flaws_source = None;
    }

    pub fn discard(&mut self, session: &Session) {
        self.draft.discard(session);
        self.flaws_source = None;
    }

    /// Undoes or redoes a key that the document has not taken. Returns whether there was one.
    pub fn step(&mut self, forward: bool) -> bool {
        let has_stepped = self.draft.text.step(forward);
        if has_stepped {
            self.note_typing();
        }
        has_stepped
    }

    /// Asks for the typed text to be applied when that is due, even if the pane is hidden by then.
    pub fn watch_for_pause(&self, ctx: &Context, queue: &mut Queue) {
        match self.apply_at.map(|due| due.checked_duration_since(Instant::now())) {
            Some(Some(wait)) => ctx.request_repaint_after(wait),
            Some(None) => queue.push(SourceTextAction::Apply),
            None => {}
        }
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        if std::mem::take(&mut self.wants_focus) {
            ui.memory_mut(|memory| memory.request_focus(focus_id()));
        }
        let has_focus = ui.memory(|memory| memory.has_focus(focus_id()));
        let is_pressed =
            ui.rect_contains_pointer(ui.max_rect()) && ui.input(|input| input.pointer.any_down());
        self.follow_document(ui.ctx(), session, has_focus || is_pressed);
        self.find_flaws(session);
        self.show_footer(ui, queue);

        let ends = self.draft.ends();
        if has_focus || self.popup.is_some() {
            self.read_keys(ui, session, queue);
        }
        let text = &mut self.draft.text;
        let caret = self.field.show(ui, focus_id(), "Text of the file", text, &self.flaws);
        self.popup = self.popup.take().filter(|popup| popup.covers(text.caret()));
        if let (Some(popup), Some(caret)) = (&mut self.popup, caret)
            && !popup.show(ui, caret)
            && !has_focus
        {
            self.popup = None;
        }
        if self.draft.ends() != ends && !self.draft.text.is_edited() {
            queue.push(SourceTextAction::Apply);
        }
    }

    fn follow_document(&mut self, ctx: &Context, session: &Session, is_in_use: bool) {
        if !self.draft.is_behind(session) {
            return;
        }
        let revision = session.document().revision();
        self.last_change.take_if(|(seen, _)| *seen != revision);
        let (_, since) = self.last_change.get_or_insert_with(|| (revision, Instant::now()));
        let is_costly =
            self.draft.text.as_str().len() > SHORT_TEXT && self.draft.map(session).is_none();
        match PAUSE.checked_sub(since.elapsed()).filter(|_| is_costly && !is_in_use) {
            Some(wait) => ctx.request_repaint_after(wait),
            None => {
                self.draft.catch_up(session);
                self.field.reveal_caret();
                self.flaws_source = None;
                self.popup = None;
            }
        }
    }

    fn find_flaws(&mut self, session: &Session) {
        let source = (session.problems().as_ptr().addr(), session.problems().len());
        let is_settled = !self.is_waiting() && !self.draft.is_behind(session);
        if is_settled && self.flaws_source.replace(source) != Some(source) {
            self.flaws = flaws::find(&self.draft, session);
        }
    }

    /// The file's name, and what is wrong with the text or at the caret.
    fn show_footer(&self, ui: &mut Ui, queue: &mut Queue) {
        let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(8, 4));
        Panel::bottom(focus_id().with("footer")).frame(frame).resizable(false).show(ui, |ui| {
            let Some(obstacle) = self.obstacle() else {
                let caret = self.draft.text.caret();
                let flaw =
                    self.flaws.iter().find(|it| (it.range.start..=it.range.end).contains(&caret));
                let name = || self.draft.url().map(file_name_in).unwrap_or_default();
                let text = flaw.map_or_else(name, |flaw| flaw.message.clone());
                ui.add(Label::new(RichText::new(text).color(colors(ui).weak)).truncate());
                return;
            };
            ui.add(
                Label::new(RichText::new(capitalized(&obstacle)).color(colors(ui).error)).wrap(),
            );
            ui.horizontal(|ui| {
                let is_conflict = matches!(self.draft.obstacle(), Some(Obstacle::Conflict));
                if is_conflict && ui.button("Keep My Text").clicked() {
                    queue.push(SourceTextAction::Overwrite);
                }
                if ui.button("Discard My Typing").clicked() {
                    queue.push(SourceTextAction::Discard);
                }
            });
        });
    }

    fn read_keys(&mut self, ui: &Ui, session: &Session, queue: &mut Queue) {
        let mut completes = self.read_popup_keys(ui);
        for event in ui.input(|input| input.events.clone()) {
            let length = self.draft.text.as_str().len();
            let edits = self.draft.text.edit_count();
            if let Event::Key { key, modifiers, pressed: true, .. } = event {
                match key {
                    Key::Escape => queue.push(ViewAction::FocusPage),
                    Key::Space if modifiers.ctrl => completes = true,
                    Key::Z | Key::Y if modifiers.command => {
                        let forward = key == Key::Y || modifiers.shift;
                        queue.push(SourceTextAction::Step { forward });
                    }
                    _ => {}
                }
            }
            self.field.read(ui, &event, &mut self.draft.text);
            if self.draft.text.edit_count() != edits {
                let has_shrunk = self.draft.text.as_str().len() < length;
                let was_open = self.popup.is_some();
                completes = matches!(event, Event::Text(_)) || (has_shrunk && was_open);
                self.note_typing();
            }
        }
        if completes {
            let completions = completion::at_caret(&mut self.draft.text, session);
            self.popup = completions.map(CompletionPopup::new);
        }
    }

    /// Returns whether a choice has left the caret between quotes, where values are offered next.
    fn read_popup_keys(&mut self, ui: &Ui) -> bool {
        match self.popup.as_mut().map(|popup| popup.read_keys(ui, self.draft.text.as_str())) {
            Some(PopupResponse::Accepted(text, caret)) => {
                self.draft.text.edit_to(&text);
                self.draft.text.select(caret, caret);
                self.note_typing();
                return text[..caret].ends_with('"');
            }
            Some(PopupResponse::Dismissed) => self.popup = None,
            Some(PopupResponse::Open) | None => {}
        }
        false
    }

    fn note_typing(&mut self) {
        self.apply_at = Some(Instant::now() + PAUSE);
        self.flaws.clear();
        self.popup = None;
        self.field.reveal_caret();
    }
}
