//! The editor for XSLT and CSS: which file it shows, where, and what keys do in it.

use std::ops::Range;

use egui::{Align, Context, Event, Id, Key, Modifiers, Ui};
use recto_design::sources::{Buffer, Place, Sources, completion};
use recto_ui::code::{self, CodeField, CodeText, Decorations, Jump};
use recto_ui::widgets::{self, Icon};
use recto_xml::scan::{is_qname_char, word_at};

use super::search::{SearchBar, SearchResponse};
use super::suggestions::{CompletionPopup, PopupResponse};
use super::{DesignAction, DesignRequest, Queue, Scene, file_bars};

#[derive(Default)]
pub struct StylesheetPane {
    /// The file in view and the selection in it.
    pub caret: Option<Place>,
    pub search: SearchBar,
    /// Whether it was drawn in this frame.
    pub was_shown: bool,
    /// Where jumps came from.
    back_stack: Vec<Place>,
    code: CodeField,
    suggestions: Option<CompletionPopup>,
    /// Completions are looked for in the frame after a change, when the buffer has it.
    wants_suggestions: bool,
    /// A key was typed into a read-only file.
    was_refused: bool,
    /// What a menu has sent, for the text field to take as if it came from the keyboard.
    injected_event: Option<Event>,
}

impl StylesheetPane {
    pub fn go_to(&mut self, place: Place) {
        self.code.jump(Jump {
            range: place.range.clone(),
            takes_focus: true,
            align: Some(Align::TOP),
        });
        self.leave_for(Some(place));
    }

    pub fn peek(&mut self, place: Place) {
        self.code.jump(Jump {
            range: place.range.clone(),
            takes_focus: false,
            align: Some(Align::Center),
        });
        self.leave_for(Some(place));
    }

    /// Shows another file, and leaves the focus where it is.
    pub fn leave_for(&mut self, place: Option<Place>) {
        let from = std::mem::replace(&mut self.caret, place);
        self.back_stack.extend(from.filter(|from| Some(from) != self.caret.as_ref()));
        self.suggestions = None;
        self.was_refused = false;
    }

    /// Shows a file at the place where it was left.
    pub fn return_to(&mut self, file: usize) {
        let left =
            self.back_stack.iter().chain(&self.caret).rfind(|place| place.file == file).cloned();
        let place = left.unwrap_or(Place::start_of(file));
        self.leave_for(Some(place.clone()));
        self.resume(place.range);
    }

    pub fn can_go_back(&self) -> bool {
        !self.back_stack.is_empty()
    }

    pub fn go_back(&mut self) {
        if let Some(place) = self.back_stack.pop() {
            self.caret = Some(place.clone());
            self.resume(place.range);
        }
    }

    /// Gives the focus back to the text, with this selection.
    pub fn resume(&mut self, range: Range<usize>) {
        self.suggestions = None;
        self.code.jump(Jump { range, takes_focus: true, align: None });
    }

    /// Has the text take an event as if it had the focus.
    pub fn send(&mut self, event: Event, selection: Range<usize>) {
        self.injected_event = Some(event);
        self.resume(selection);
    }

    pub fn has_focus(&self, ctx: &Context, sources: &Sources) -> bool {
        let focused = ctx.memory(|memory| memory.focused());
        focused
            .is_some_and(|id| Some(id) == self.text_id(sources) || SearchBar::ids().contains(&id))
    }

    pub fn take_focus(&self, ctx: &Context, sources: &Sources) -> bool {
        if self.code.is_jumping() || self.search.is_opening() {
            return true;
        }
        let id = self.text_id(sources).filter(|&id| ctx.read_response(id).is_some());
        id.inspect(|&id| ctx.memory_mut(|memory| memory.request_focus(id))).is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let Some(caret) = self.caret.clone() else {
            return widgets::empty_pane(
                ui,
                Icon::FileX,
                "The stylesheet could not be read. See the problems.",
            );
        };
        self.was_shown = true;
        let buffer = &scene.sources.buffers[caret.file];
        file_bars::tools(ui, buffer, &caret, self.can_go_back(), queue);
        file_bars::notice(ui, scene, &caret, self.was_refused, queue);
        if self.search.is_open {
            match self.search.show(ui, buffer.text(), caret.range.start, !buffer.is_installed) {
                Some(SearchResponse::Show(range)) => {
                    self.code.jump(Jump { range, takes_focus: false, align: None })
                }
                Some(SearchResponse::Replace(text)) => {
                    queue.push(DesignAction::Type(caret.file, text))
                }
                Some(SearchResponse::Close) => {
                    self.resume(self.search.current().unwrap_or(caret.range.clone()));
                    self.search.close();
                    // The text must not take the key that closed the bar.
                    ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
                }
                None => {}
            }
        }
        let error = file_bars::error_line(ui, scene, &caret, queue)
            .filter(|place| place.file == caret.file);
        let decorations = Decorations {
            matches: &self.search.matches.clone(),
            current_match: self.search.current(),
            caret: caret.range.start,
            error: error.map(|place| underlined(buffer, place.range.start)),
            declaration: buffer
                .markup()
                .declaration_at(caret.range.start)
                .map(|tag| tag.range.clone()),
        };
        self.edit(ui, scene, &caret, &decorations, queue);
    }

    fn edit(
        &mut self,
        ui: &mut Ui,
        scene: &Scene,
        caret: &Place,
        decorations: &Decorations,
        queue: &mut Queue,
    ) {
        let file = caret.file;
        let buffer = &scene.sources.buffers[caret.file];
        let had_focus = ui.memory(|memory| memory.has_focus(id_of(buffer)));
        let pressed =
            |modifiers, key| had_focus && ui.input_mut(|input| input.consume_key(modifiers, key));
        if (std::mem::take(&mut self.wants_suggestions) || pressed(Modifiers::CTRL, Key::Space))
            && !buffer.is_installed
        {
            let offset = buffer.text().floor_char_boundary(caret.range.end);
            self.suggestions = completion::at(scene.sources, file, offset, scene.session.tree())
                .map(CompletionPopup::new);
        }
        let popup_response =
            self.suggestions.as_mut().map(|list| list.read_keys(ui, buffer.text()));
        let commands = if had_focus { self.read_keys(ui, buffer, caret) } else { Vec::new() };
        if pressed(Modifiers::NONE, Key::Escape) {
            queue.push(DesignRequest::FocusPage);
        }
        ui.input_mut(|input| input.events.extend(self.injected_event.take()));
        let text = CodeText {
            id: id_of(buffer),
            name: "Stylesheet text",
            text: buffer.text(),
            is_css: buffer.is_css(),
            is_read_only: buffer.is_installed,
        };
        let outcome = self.code.show(ui, &text, decorations);
        let mut range = outcome.selection;
        match popup_response {
            Some(PopupResponse::Accepted(text, after)) if outcome.text.is_none() => {
                // A completed attribute name leaves the caret in quotes, where its values are offered.
                self.wants_suggestions = text[..after].ends_with('"');
                queue.push(DesignAction::Type(file, text));
                range = after..after;
                self.resume(range.clone());
            }
            Some(PopupResponse::Accepted(..) | PopupResponse::Dismissed) => self.suggestions = None,
            Some(PopupResponse::Open) | None => {}
        }
        if let Some(text) = outcome.text {
            let starts_name =
                text[..range.end].ends_with(|c| is_qname_char(c) || "<$@".contains(c));
            self.wants_suggestions =
                starts_name && (text.len() > buffer.text().len() || self.suggestions.is_some());
            self.suggestions = self.suggestions.take().filter(|_| self.wants_suggestions);
            queue.push(DesignAction::Type(file, text));
        }
        commands.into_iter().for_each(|command| queue.push(command));
        if let Some(list) = &mut self.suggestions {
            let is_pointed_at = list.show(ui, outcome.caret_rect);
            if !(self.wants_suggestions
                || list.covers(range.end) && (outcome.has_focus || is_pointed_at))
            {
                self.suggestions = None;
            }
        }
        self.was_refused |= outcome.was_refused;
        if range != caret.range {
            // The bars and marks were drawn for the old place.
            ui.ctx().request_repaint();
        }
        self.caret = Some(Place { file, range });
        if outcome.was_command_clicked {
            queue.push(DesignAction::GoToDefinition);
        }
    }

    /// Takes the keys that the text field would treat too simply: undo, redo, and Tab on lines.
    fn read_keys(&mut self, ui: &Ui, buffer: &Buffer, caret: &Place) -> Vec<DesignAction> {
        let presses =
            |modifiers, key| ui.input_mut(|input| input.count_and_consume_key(modifiers, key));
        // Redo is taken first: egui would let Ctrl+Z match with Shift down too.
        let redo = presses(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            + presses(Modifiers::COMMAND, Key::Y);
        let steps = [(presses(Modifiers::COMMAND, Key::Z), false), (redo, true)];
        let mut commands: Vec<_> = steps
            .into_iter()
            .flat_map(|(count, forward)| vec![DesignAction::UndoOrRedo { forward }; count])
            .collect();
        let selected = buffer.text().get(caret.range.clone()).filter(|_| !buffer.is_installed);
        let Some(selected) = selected else { return commands };
        let outdents = presses(Modifiers::SHIFT, Key::Tab) > 0;
        if outdents || selected.contains('\n') && presses(Modifiers::NONE, Key::Tab) > 0 {
            let (text, range) = code::reindent(buffer.text(), &caret.range, !outdents);
            commands.extend([DesignAction::Type(caret.file, text), DesignAction::Select(range)]);
        }
        commands
    }

    fn text_id(&self, sources: &Sources) -> Option<Id> {
        self.caret.as_ref().map(|caret| id_of(&sources.buffers[caret.file]))
    }
}

/// Each file has a field of its own, and so its own caret and scroll place.
fn id_of(buffer: &Buffer) -> Id {
    Id::unique(("stylesheet text", buffer.url.as_str()))
}

/// The start tag or the word at an offset.
fn underlined(buffer: &Buffer, offset: usize) -> Range<usize> {
    let tag = buffer.markup().tags().find(|tag| tag.range.start == offset);
    tag.map_or_else(|| word_at(buffer.text(), offset), |tag| offset..tag.content.start)
}
