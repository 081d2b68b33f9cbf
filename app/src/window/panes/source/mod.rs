//! The source tree: every node as a row that can be selected, edited in place and dragged.

mod keys;
mod label;
mod rows;

use egui::accesskit::Role;
use egui::{
    Frame, Id, Key, Margin, Modifiers, Rect, Response, ScrollArea, Sense, StrokeKind, TextEdit, Ui,
    WidgetInfo, vec2,
};
use recto_author::Command;
use recto_engine::{Edit, NodeId, NodeKind, Tree};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon};
use recto_xml::Document;

use self::rows::{Row, Rows, holds_only_text, inner_rows};
use crate::session::Session;
use crate::window::commands::action::{EditAction, Prompt, Queue};

const INDENT: f32 = 13.0;

#[derive(Default)]
pub struct SourcePane {
    rows: Rows,
    /// The selected node that the pane last scrolled to.
    followed: Option<NodeId>,
    editing: Option<InlineEdit>,
    rows_in_view: usize,
    takes_focus: bool,
}

/// The id that has the keyboard focus when the tree has.
pub fn focus_id() -> Id {
    Id::unique("source tree")
}

struct InlineEdit {
    node: NodeId,
    text: String,
    is_new: bool,
    /// The field's height when it was last drawn.
    height: f32,
}

struct Dragged(NodeId);

impl SourcePane {
    pub fn focus(&mut self) {
        self.takes_focus = true;
    }

    pub fn follow(&mut self, document: &Document, edits: &[Edit]) {
        self.rows.follow(document, edits);
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let tree = session.tree();
        let pane = ui.interact(ui.max_rect(), focus_id(), Sense::click());
        pane.widget_info(|| WidgetInfo::labeled(Role::Tree, true, "Source tree"));
        if std::mem::take(&mut self.takes_focus) {
            pane.request_focus();
        }
        self.editing.take_if(|editing| !tree.contains(editing.node));

        let selected = session.current_node();
        let moved = self.followed.replace(selected) != Some(selected);
        // Rows must not shift under the pointer or the keys that are at work in the tree.
        if pane.has_focus() || pane.contains_pointer() {
            self.rows.pin();
        }
        if moved {
            self.rows.uncover(tree, selected);
        }
        self.rows.refresh(session.document());
        if pane.has_focus() {
            self.read_keys(ui, session, self.rows.index_of(tree, selected).unwrap_or(0), queue);
        }
        let current = self.rows.index_of(tree, selected);

        let height = sizes().row - 2.0;
        self.rows_in_view = (ui.available_height() / height) as usize;
        Frame::new().inner_margin(Margin::same(4)).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).animated(false).show_viewport(
                ui,
                |ui, view| {
                    ui.set_height(height * self.rows.count() as f32 + 4.0 * height);
                    let first_rect =
                        Rect::from_min_size(ui.max_rect().min, vec2(ui.available_width(), height));
                    let rect_of =
                        |index: usize| first_rect.translate(vec2(0.0, index as f32 * height));
                    if let Some(index) = current.filter(|_| moved) {
                        ui.scroll_to_rect(rect_of(index).expand(height), None);
                    }
                    let in_view = (view.min.y / height) as usize..=(view.max.y / height) as usize;
                    let rows = in_view.map_while(|index| Some((index, self.rows.get(index)?)));
                    let mut field = None;
                    for (index, row) in rows.collect::<Vec<_>>() {
                        let place = self.show_row(
                            ui,
                            session,
                            row,
                            rect_of(index),
                            Some(index) == current,
                            queue,
                        );
                        field = field.or(place);
                    }
                    self.show_field(ui, tree, field, queue);
                    widgets::scroll_while_dragging::<Dragged>(ui);
                },
            );
        });
    }

    /// Draws a row. If its text is being edited, returns the place for the field.
    fn show_row(
        &mut self,
        ui: &Ui,
        session: &Session,
        row: Row,
        rect: Rect,
        selected: bool,
        queue: &mut Queue,
    ) -> Option<Rect> {
        let tree = session.tree();
        let node = row.node;
        let response = ui.interact(rect, focus_id().with(node), Sense::CLICK | Sense::DRAG);
        widgets::paint_background(ui, &response, selected);
        if selected && ui.memory(|memory| memory.has_focus(focus_id())) {
            ui.painter().rect_stroke(
                rect,
                sizes().radius,
                (1.0, colors(ui).accent),
                StrokeKind::Inside,
            );
        }

        let indent = (row.depth as f32 * INDENT).min(rect.width() * 0.6);
        let arrow = Rect::from_min_size(rect.min + vec2(indent, 0.0), vec2(18.0, rect.height()));
        let is_branch = inner_rows(session.document(), node).next().is_some();
        let is_open = self.rows.is_expanded(node);
        if is_branch {
            let icon = if is_open { Icon::ChevronDown } else { Icon::ChevronRight };
            widgets::paint_icon(ui, arrow, icon, colors(ui).weak);
        }
        let text_rect = rect.with_min_x(arrow.right());
        let is_invalid = session.is_invalid(node);
        if self.editing.as_ref().is_some_and(|editing| editing.node == node) {
            let width = label::name(ui, tree, node, is_invalid).paint(ui, text_rect);
            return Some(
                rect.with_min_x((text_rect.left() + width + 4.0).min(rect.right() - 120.0)),
            );
        }
        let line = label::full(ui, tree, node, is_invalid, is_open);
        response.widget_info(|| WidgetInfo::selected(Role::TreeItem, true, selected, line.text()));
        line.paint(ui, text_rect);

        let on_arrow =
            is_branch && response.interact_pointer_pos().is_some_and(|at| arrow.contains(at));
        if response.clicked() && on_arrow {
            self.rows.set_expanded(node, !is_open);
        } else if response.double_clicked() {
            self.activate(tree, node);
        } else if response.clicked() || response.secondary_clicked() {
            ui.memory_mut(|memory| memory.request_focus(focus_id()));
            queue.push(EditAction::SelectNode(node));
        }
        if response.clicked() {
            ui.ctx().request_repaint();
        }
        response.context_menu(|ui| self.context_menu(ui, tree, node, queue));
        drag_and_drop(ui, tree, &response, node, is_open && is_branch, text_rect, queue);
        None
    }

    /// Edits a node's text in place, or else opens or closes it.
    fn activate(&mut self, tree: &Tree, node: NodeId) {
        if tree.is_element(node) && !holds_only_text(tree, node) {
            self.rows.set_expanded(node, !self.rows.is_expanded(node));
        } else {
            self.editing =
                Some(InlineEdit { node, text: tree.string_value(node), is_new: true, height: 0.0 });
        }
    }

    /// The field of in-place editing, over the rows. Each keystroke in it is an edit.
    fn show_field(&mut self, ui: &mut Ui, tree: &Tree, place: Option<Rect>, queue: &mut Queue) {
        let Some(editing) = &mut self.editing else { return };
        let id = focus_id().with("field");
        let is_new = std::mem::take(&mut editing.is_new);
        if is_new {
            let end = editing.text.trim_end().chars().count();
            widgets::select_in_field(ui.ctx(), id, end, end);
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        // The Enter that began the editing must not end it.
        let is_enter = !widgets::is_pressed_with_shift(ui, Key::Enter)
            && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        let by_key = (is_enter && !is_new) || ui.input(|input| input.key_pressed(Key::Escape));
        let response = place.map(|place| {
            // A field of several lines near the bottom is moved up, to stay in view.
            let lift = (place.top() + editing.height - ui.clip_rect().bottom()).max(0.0);
            let field = TextEdit::multiline(&mut editing.text)
                .id(id)
                .desired_rows(1)
                .desired_width(place.width())
                .return_key(egui::KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter));
            ui.place(place.translate(vec2(0.0, -lift)), field).accessible_name("Text of the node")
        });
        let finished = by_key || !response.as_ref().is_some_and(Response::has_focus);
        editing.height = response.as_ref().map_or(0.0, |response| response.rect.height());
        // An empty text node does not exist, so its removal waits until the author is done.
        let would_vanish = editing.text.is_empty() && tree.kind(editing.node) == NodeKind::Text;
        let has_changed = response.is_some_and(|response| response.changed());
        let is_due = if would_vanish { finished } else { has_changed };
        if is_due {
            queue.push(assignment(tree, editing.node, Some(editing.text.clone())));
            queue.push(EditAction::PickNode(editing.node));
        }
        if by_key {
            ui.memory_mut(|memory| memory.request_focus(focus_id()));
        }
        if finished {
            self.editing = None;
        }
    }

    fn context_menu(&mut self, ui: &mut Ui, tree: &Tree, node: NodeId, queue: &mut Queue) {
        let is_element = tree.is_element(node);
        if (!is_element || holds_only_text(tree, node)) && ui.button("Edit Text").clicked() {
            self.activate(tree, node);
        }
        for (label, prompt, applies) in [
            ("Insert After…", Prompt::Insert, tree.kind(node) != NodeKind::Attribute),
            ("Insert Inside…", Prompt::InsertInside(node), is_element),
            ("Rename…", Prompt::Rename, is_element),
            ("Set Attribute…", Prompt::Attribute, is_element),
            ("Edit as XML…", Prompt::Xml, is_element),
        ] {
            if applies && ui.button(label).clicked() {
                queue.push(prompt);
            }
        }
        if is_element && ui.button("Expand All").clicked() {
            self.rows.set_all_expanded(tree, node, true);
        }
        ui.separator();
        if ui.button("Delete").clicked() {
            queue.push(removal(tree, node));
        }
    }
}

fn removal(tree: &Tree, node: NodeId) -> Command {
    assignment(tree, node, None)
}

/// The command that sets a node's text, or with `None` removes the node.
fn assignment(tree: &Tree, node: NodeId, value: Option<String>) -> Command {
    match (tree.kind(node), tree.parent(node), value) {
        (NodeKind::Attribute, Some(element), value) => {
            Command::SetAttribute { element, name: tree.name(node).qualified().into(), value }
        }
        (.., Some(text)) => Command::SetText(node, text),
        (.., None) => Command::Remove(node),
    }
}

/// The top and bottom of a row take a node before and after it, and the middle of an element in it.
fn drag_and_drop(
    ui: &Ui,
    tree: &Tree,
    row: &Response,
    target: NodeId,
    is_open: bool,
    rect: Rect,
    queue: &mut Queue,
) {
    let Some(parent) = tree.parent(target).filter(|_| tree.kind(target) != NodeKind::Attribute)
    else {
        return;
    };
    row.dnd_set_drag_payload(Dragged(target));
    let (Some(dragged), Some(pointer)) =
        (row.dnd_hover_payload::<Dragged>(), ui.ctx().pointer_interact_pos())
    else {
        return;
    };
    let node = dragged.0;
    if !tree.contains(node) || tree.is_within(target, node) {
        return;
    }
    let stroke = (2.0, colors(ui).accent);
    let share = (pointer.y - rect.top()) / rect.height();
    let (parent, before) = if tree.is_element(target) && share > 0.3 && (share < 0.7 || is_open) {
        ui.painter().rect_stroke(rect, sizes().radius, stroke, StrokeKind::Inside);
        (target, None)
    } else if share < 0.5 {
        ui.painter().hline(rect.x_range(), rect.top(), stroke);
        (parent, Some(target))
    } else {
        ui.painter().hline(rect.x_range(), rect.bottom(), stroke);
        (parent, tree.next_sibling(target))
    };
    if row.dnd_release_payload::<Dragged>().is_some() && before != Some(node) {
        queue.push(Command::Move { node, parent, before });
        queue.push(EditAction::SelectNode(node));
    }
}
