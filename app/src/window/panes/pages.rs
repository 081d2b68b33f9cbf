//! The presentations, side by side, and the meaning of what happens in their pages.

use std::collections::BTreeSet;

use egui::{Id, Key, Modifiers, Popup, Pos2, Rect, Ui, UiBuilder};
use recto_author::{Command, Position};
use recto_engine::{NodeId, NodeKind, Tree};
use recto_page::{Event, Highlight, HighlightKind, Media, View, Width};
use recto_project::{ColorScheme, Medium};
use recto_session::{Progress, Speller, Viewport};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};
use recto_xml::{Document, EntityValue};

use super::header;
use super::review::Review;
use super::setup::SetupBar;
use crate::session::{Presentation, Session};
use crate::window::bars::{self, MenuItem};
use crate::window::commands;
use crate::window::commands::action::{
    Action, EditAction, FileAction, FindAction, PresentAction, Prompt, Queue, ViewAction,
};
use crate::window::panes::find::FindBar;

const PHONE_COLUMN: f32 = 420.0;

#[derive(Default)]
pub struct PagesPane {
    /// Where the context menu is open, and its items once the window has supplied them.
    menu: Option<(Pos2, Vec<Vec<MenuItem>>)>,
    revision: u64,
    /// The caret just after the last edit. The word that ends there is unfinished, not misspelt.
    typed_at: Option<Position>,
    misspelt: Vec<Misspelt>,
    pub review: Review,
    setup: SetupBar,
}

pub struct PageOptions<'a> {
    pub zoom: f32,
    pub flash: bool,
    pub marks_changes: bool,
    pub readable_measure: bool,
    pub shows_markup: bool,
    /// The stylesheet is being typed, and its own pane says when it is broken.
    pub is_designing: bool,
    /// The speller and the author's own words, if spelling is checked.
    pub spelling: Option<(&'a Speller, &'a BTreeSet<String>)>,
}

/// The misspelt words of one page, and what they were found for.
#[derive(Default)]
struct Misspelt {
    found_for: SpellingInputs,
    words: Vec<recto_author::Word>,
}

/// All that the misspelt words depend on.
#[derive(Default, PartialEq)]
struct SpellingInputs {
    revision: u64,
    accepted_words: usize,
    dictionaries: usize,
    visible_text: Vec<NodeId>,
}

impl PagesPane {
    pub fn awaits_menu(&self) -> bool {
        self.menu.as_ref().is_some_and(|(_, groups)| groups.is_empty())
    }

    pub fn fill_menu(&mut self, groups: Vec<Vec<MenuItem>>) {
        self.menu = self.menu.take().map(|(at, _)| (at, groups));
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        find: &mut FindBar,
        options: &PageOptions,
        queue: &mut Queue,
    ) {
        bars::breadcrumb(ui, session, queue);
        // A stylesheet that is being typed lacks something at every other key.
        if !options.is_designing {
            self.setup.show(ui, session, queue);
        }
        find.show(ui, session, queue);
        self.review.follow(session, options.marks_changes);
        self.review.show(ui, session, queue);
        if self.revision != session.revision() {
            self.revision = session.revision();
            self.typed_at = Some(session.selection().focus);
        }
        self.misspelt.resize_with(session.presentations().len(), Misspelt::default);
        for (index, rect) in columns(ui.available_rect_before_wrap(), session.presentations())
            .into_iter()
            .enumerate()
        {
            ui.scope_builder(UiBuilder::new().id_salt(index).max_rect(rect), |ui| {
                ui.shrink_clip_rect(rect);
                ui.painter().rect_filled(rect, 0, colors(ui).chrome);
                header::show(ui, session, index, !options.is_designing, queue);
                let highlights = self.highlights(session, index, find, options);
                self.show_page(ui, session, index, &highlights, options, queue);
            });
            if index > 0 {
                ui.painter().vline(rect.left(), rect.y_range(), (1.0, colors(ui).border));
            }
        }
        self.show_menu(ui, queue);
    }

    fn show_page(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        index: usize,
        highlights: &[Highlight],
        options: &PageOptions,
        queue: &mut Queue,
    ) {
        let selection = session.selection();
        let selected_node = session.selected_node();
        let is_active = session.presentations().active() == index;
        let schema = session.schema().clone();
        let (presentation, document) = session.presentation_with_document(index);
        let tree = document.tree();
        let is_live = presentation.is_live();
        let view = View {
            document: Some(document).filter(|_| is_live),
            selection: Some(selection).filter(|_| is_live && selected_node.is_none()),
            marked: selected_node.filter(|_| is_live),
            pending: presentation.is_pending(),
            growing: matches!(presentation.progress(), Progress::Partial(_)),
            zoom: options.zoom,
            schema: Some(&schema),
            shows_markup: options.shows_markup,
            flash: options.flash,
            changes: Some(self.review.marks()).filter(|_| is_live),
            readable_measure: options.readable_measure,
            media: Media {
                is_dark: presentation.config.scheme == ColorScheme::Dark,
                is_print: presentation.config.medium == Medium::Print,
            },
            width: match presentation.config.viewport {
                Viewport::Fit => Width::Pane,
                Viewport::Desktop => Width::Desktop,
                Viewport::Phone => Width::Phone,
                Viewport::Slides => Width::Slides,
            },
            highlights,
            ..View::new(tree)
        };
        let room = ui.available_rect_before_wrap();
        let events = presentation.page.show(ui, &view);
        let has_run_well = presentation.is_up_to_date() && presentation.failure().is_none();
        if has_run_well && presentation.page.is_empty() {
            let advice = "The stylesheet makes nothing of this document. Choose another above.";
            widgets::empty_pane(
                &mut ui.new_child(UiBuilder::new().max_rect(room)),
                Icon::Paintbrush,
                advice,
            );
        }
        if !events.is_empty() && !is_active {
            queue.push(PresentAction::Activate(index));
        }
        self.queue_actions(ui, events, document, is_live, queue);
    }

    /// Turns what the user did in a page into actions. Typed text becomes [`Command::Type`] here.
    fn queue_actions(
        &mut self,
        ui: &Ui,
        events: Vec<Event>,
        document: &Document,
        is_live: bool,
        queue: &mut Queue,
    ) {
        let tree = document.tree();
        let mut has_selected = false;
        for event in events {
            has_selected |= matches!(event, Event::Select(_) | Event::SelectNode(_));
            match event {
                // Places in a page that is out of date may lead to the wrong source.
                Event::Select(_) | Event::Clicked { .. } | Event::Generated { .. } if !is_live => {}
                Event::SelectNode(_) | Event::EditNode(_) if !is_live => {}
                Event::Drop { .. } | Event::Resize { .. } if !is_live => {}
                Event::SelectNode(node) => queue.push(EditAction::PickNode(node)),
                Event::EditNode(node) => {
                    queue.push(EditAction::PickNode(node));
                    queue.push(if tree.is_element(node) {
                        Prompt::Xml
                    } else {
                        Prompt::Note(None)
                    });
                }
                Event::EditEntity(name) => {
                    if let Some(EntityValue::Internal(value)) =
                        document.dtd().entity(&name).map(|entity| &entity.value)
                    {
                        queue.push(Prompt::DefineEntity { name, value: value.to_string() });
                    }
                }
                Event::Unwrap(element) => queue.push(Command::Unwrap(element)),
                Event::Drop { to, is_copy } => queue.push(Command::Drop { to, is_copy }),
                Event::Resize { image, from, to } => {
                    queue.push(Command::ResizeImage { image, from, to })
                }
                Event::Select(selection) => queue.push(EditAction::Select(selection)),
                Event::Text(text) => queue.push(Command::Type(text)),
                Event::Key(key, modifiers) => {
                    key_action(key, modifiers).into_iter().for_each(|action| queue.push(action))
                }
                Event::Copy => queue.push(EditAction::Copy),
                Event::Cut => queue.push(EditAction::Cut),
                Event::Paste(text) => queue.push(EditAction::Paste(Some(text))),
                Event::Clicked { output, node, source } => {
                    queue.push(PresentAction::Clicked(output, node));
                    let Some(source) = source.filter(|&source| tree.contains(source)) else {
                        continue;
                    };
                    if matches!(tree.kind(source), NodeKind::Comment | NodeKind::Instruction) {
                        queue.push(EditAction::PickOutput(source));
                        queue.push(Prompt::Note(Some(source)));
                    } else if !has_selected {
                        queue.push(EditAction::PickOutput(source));
                    }
                }
                Event::Generated { site, .. } => queue.push(EditAction::ExplainGenerated(site)),
                Event::Link(url) => queue.push(FileAction::OpenLink(url)),
                Event::OpenInBrowser => queue.push(FileAction::OpenInBrowser),
                Event::Menu(at) => {
                    self.menu = Some((at, Vec::new()));
                    ui.ctx().request_repaint();
                }
                Event::Zoom(factor) => queue.push(ViewAction::ZoomPage(Some(factor))),
            }
        }
    }

    /// The matches and misspelt words in the text that a page has on screen.
    fn highlights(
        &mut self,
        session: &Session,
        index: usize,
        find: &FindBar,
        options: &PageOptions,
    ) -> Vec<Highlight> {
        let tree = session.tree();
        let mut visible = session.presentations()[index].page.visible_text();
        visible.retain(|&node| tree.contains(node) && tree.kind(node) == NodeKind::Text);
        let mut highlights = Vec::new();
        if find.is_open {
            let current = find.current(session);
            visible
                .iter()
                .for_each(|&node| highlights.extend(matches_in(tree, node, find, current)));
        }
        highlights
            .extend(visible.iter().flat_map(|&node| self.review.insertions_in(node)).cloned());
        // Only an invalid element's own text is underlined: all of a section would be noise.
        let is_invalid =
            |&node: &NodeId| tree.parent(node).is_some_and(|parent| session.is_invalid(parent));
        let whole = |&node| Highlight {
            node,
            range: 0..tree.text(node).len(),
            kind: HighlightKind::Invalid,
        };
        highlights.extend(visible.iter().filter(|node| is_invalid(node)).map(whole));
        if let Some((speller, accepted)) = options.spelling {
            let misspelt = &mut self.misspelt[index];
            let inputs = SpellingInputs {
                revision: session.revision(),
                accepted_words: accepted.len(),
                dictionaries: speller.revision(),
                visible_text: visible,
            };
            if misspelt.found_for != inputs {
                misspelt.words = inputs
                    .visible_text
                    .iter()
                    .flat_map(|&node| speller.misspelt(tree, node, accepted))
                    .collect();
                misspelt.found_for = inputs;
            }
            let typing = self.typed_at.filter(|&caret| caret == session.selection().focus);
            let finished = misspelt.words.iter().filter(|word| {
                typing != Some(Position::Text { node: word.node, offset: word.range.end })
            });
            highlights.extend(finished.map(|word| Highlight {
                node: word.node,
                range: word.range.clone(),
                kind: HighlightKind::Misspelt,
            }));
        }
        highlights
    }

    fn show_menu(&mut self, ui: &Ui, queue: &mut Queue) {
        let Some((at, groups)) = self.menu.as_ref().filter(|_| !self.awaits_menu()) else { return };
        let mut is_open = true;
        let popup = Popup::new(Id::unique("page menu"), ui.ctx().clone(), *at, ui.layer_id());
        popup
            .kind(egui::PopupKind::Menu)
            .accessible_name("Page menu")
            .open_bool(&mut is_open)
            .show(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (index, group) in groups.iter().enumerate() {
                    if index > 0 {
                        ui.set_max_width(ui.min_rect().width());
                        ui.add(egui::Separator::default().spacing(9.0));
                    }
                    group.iter().for_each(|item| item.show(ui, queue));
                }
            });
        self.menu.take_if(|_| !is_open);
    }
}

/// What a key means in a page.
fn key_action(key: Key, modifiers: Modifiers) -> Option<Action> {
    if let Some(command) = commands::for_key(key, modifiers) {
        return Some(command.action.clone());
    }
    let by_word = if cfg!(target_os = "macos") { modifiers.alt } else { modifiers.ctrl };
    let command = match key {
        Key::Escape => return Some(FindAction::Close.into()),
        Key::Enter if modifiers.shift => Command::SoftEnter,
        Key::Enter => Command::Enter,
        Key::Backspace if by_word => Command::BackspaceWord,
        Key::Backspace => Command::Backspace,
        Key::Delete if by_word => Command::DeleteWord,
        Key::Delete => Command::Delete,
        Key::Tab if modifiers.ctrl || modifiers.alt => return None,
        Key::Tab if modifiers.shift => Command::ShiftTab,
        Key::Tab => Command::Tab,
        _ => return None,
    };
    Some(command.into())
}

/// The parts of matches that lie in one text node.
fn matches_in<'a>(
    tree: &'a Tree,
    node: NodeId,
    find: &'a FindBar,
    current: Option<usize>,
) -> impl Iterator<Item = Highlight> + 'a {
    let length = tree.text(node).len();
    let start = Position::Text { node, offset: 0 };
    let end = Position::Text { node, offset: length };
    let offset_or = move |position, outside| match position {
        Position::Text { node: found, offset } if found == node => offset,
        _ => outside,
    };
    let first = find.matches.partition_point(|found| found.focus.compare(start, tree).is_le());
    // A match that runs across an element has those in its attributes between its ends.
    let is_in_text =
        move |&index: &usize| tree.kind(find.matches[index].anchor.node()) == NodeKind::Text;
    (first..find.count_before(tree, end)).filter(is_in_text).map(move |index| Highlight {
        node,
        range: offset_or(find.matches[index].anchor, 0)
            ..offset_or(find.matches[index].focus, length),
        kind: if Some(index) == current {
            HighlightKind::CurrentMatch
        } else {
            HighlightKind::Match
        },
    })
}

/// A phone takes only the room that it needs, and the others share the rest.
fn columns(area: Rect, presentations: &[Presentation]) -> Vec<Rect> {
    let is_phone = |presentation: &Presentation| presentation.config.viewport == Viewport::Phone;
    let phones = presentations.iter().filter(|presentation| is_phone(presentation)).count();
    let others = presentations.len() - phones;
    let even = area.width() / presentations.len() as f32;
    let narrow = if others == 0 { even } else { even.min(PHONE_COLUMN) };
    let wide = (area.width() - narrow * phones as f32) / others.max(1) as f32;
    let mut left = area.left();
    let column = |presentation| {
        let start = left;
        left += if is_phone(presentation) { narrow } else { wide };
        Rect::from_x_y_ranges(start.round()..=left.round(), area.y_range())
    };
    presentations.iter().map(column).collect()
}
