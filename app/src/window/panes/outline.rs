//! The document's headings, numbered, with the one that holds the caret selected. They can be folded,
//! and dragged to another place.

use std::sync::Arc;

use egui::accesskit::Role;
use egui::{
    FontId, Frame, Margin, Rect, Response, ScrollArea, Sense, StrokeKind, Ui, WidgetInfo, vec2,
};
use recto_author::{Command, Heading, Placement, Position, Selection, outline_numbers};
use recto_engine::{NodeId, Tree};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Icon, Line};
use rustc_hash::FxHashSet;

use crate::session::Session;
use crate::window::commands::action::{EditAction, Queue};

const INDENT: f32 = 13.0;
const ARROW_WIDTH: f32 = 18.0;

#[derive(Default)]
pub struct OutlinePane {
    /// The heading that the pane last scrolled to.
    followed: Option<NodeId>,
    folded: FxHashSet<NodeId>,
    headings: Arc<Vec<Heading>>,
    numbers: Vec<String>,
    /// The indices of the headings that no folded one hides. `None` if they must be listed again.
    rows: Option<Arc<[usize]>>,
}

struct Dragged(NodeId);

impl OutlinePane {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let Some(results) = session.check_results() else { return };
        let tree = session.tree();
        let rows = self.rows_of(&results.overview.headings, tree);
        if rows.is_empty() {
            let advice = "No headings yet. Choose Insert > Section to add one.";
            return widgets::empty_pane(ui, Icon::Heading, advice);
        }
        let around_caret: Vec<_> = tree.ancestors_or_self(session.current_node()).collect();
        let current = rows.iter().rposition(|&it| around_caret.contains(&self.headings[it].node));
        let current_node = current.map(|row| self.headings[rows[row]].node);
        let has_moved = std::mem::replace(&mut self.followed, current_node) != current_node;

        let height = sizes().row;
        Frame::new().inner_margin(Margin::same(4)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = ScrollArea::vertical().auto_shrink(false);
            area.show_rows(ui, height, rows.len(), |ui, range| {
                if let Some(row) = current.filter(|_| has_moved) {
                    widgets::scroll_to_row(ui, row, &range);
                }
                for row in range {
                    self.show_row(ui, tree, rows[row], Some(row) == current, queue);
                }
                widgets::scroll_while_dragging::<Dragged>(ui);
            });
        });
    }

    fn rows_of(&mut self, headings: &Arc<Vec<Heading>>, tree: &Tree) -> Arc<[usize]> {
        if !Arc::ptr_eq(headings, &self.headings) {
            self.headings = Arc::clone(headings);
            self.numbers = outline_numbers(tree, headings);
            self.rows = None;
        }
        let rows = self.rows.get_or_insert_with(|| {
            let mut folded_depth = usize::MAX;
            let is_shown = |&index: &usize| {
                let Heading { node, depth, .. } = headings[index];
                if depth <= folded_depth {
                    folded_depth = if self.folded.contains(&node) { depth } else { usize::MAX };
                    return true;
                }
                false
            };
            (0..headings.len()).filter(is_shown).collect()
        });
        Arc::clone(rows)
    }

    fn show_row(
        &mut self,
        ui: &mut Ui,
        tree: &Tree,
        index: usize,
        is_current: bool,
        queue: &mut Queue,
    ) {
        let headings = Arc::clone(&self.headings);
        let Heading { node, depth, ref title } = headings[index];
        let first_child = headings.get(index + 1).filter(|next| next.depth > depth);
        let is_folded = self.folded.contains(&node);
        let colors = colors(ui);
        let (title, color) =
            if title.is_empty() { ("Untitled", colors.weak) } else { (&**title, colors.text) };
        let name = format!("{} {title}", self.numbers[index]);
        let name = name.trim_start();

        let row = widgets::list_row(ui, sizes().row, name, is_current).interact(Sense::drag());
        let left = row.rect.left() + INDENT * depth as f32;
        let arrow =
            Rect::from_min_size([left, row.rect.top()].into(), vec2(ARROW_WIDTH, sizes().row));
        let text = row.rect.with_min_x(arrow.right());
        let font = if depth == 0 { bold(sizes().text) } else { FontId::proportional(sizes().text) };
        Line::default()
            .with(&self.numbers[index], colors.weak)
            .with_font(title, color, font)
            .paint(ui, text);
        if first_child.is_some() {
            let (icon, verb) = match is_folded {
                true => (Icon::ChevronRight, "Unfold"),
                false => (Icon::ChevronDown, "Fold"),
            };
            let button = ui.interact(arrow, row.id.with("fold"), Sense::click());
            button
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{verb} {name}")));
            widgets::paint_icon(ui, arrow, icon, colors.weak);
            if button.clicked() {
                self.fold(|it| it.node == node, !is_folded);
            }
        }
        if row.clicked() {
            queue.push(EditAction::GoTo(node));
        }
        // The outline may be a few edits behind the tree.
        if tree.contains(node) {
            let shown_child = first_child.filter(|_| !is_folded).map(|child| child.node);
            drag_and_drop(ui, tree, &row, node, shown_child, text, queue);
            row.context_menu(|ui| self.show_menu(ui, tree, &headings[index], queue));
        }
    }

    fn show_menu(&mut self, ui: &mut Ui, tree: &Tree, heading: &Heading, queue: &mut Queue) {
        let inside =
            Position::Between { parent: heading.node, before: tree.first_child(heading.node) };
        let moves = [
            ("Move Up", Command::MoveSectionUp),
            ("Move Down", Command::MoveSectionDown),
            ("Promote", Command::PromoteSection),
            ("Demote", Command::DemoteSection),
        ];
        for (label, command) in moves {
            if ui.button(label).clicked() {
                queue.push(EditAction::At(Selection::caret(inside), command));
            }
        }
        ui.separator();
        if ui.button("Fold All at This Level").clicked() {
            self.fold(|other| other.depth == heading.depth, true);
        }
        if ui.button("Unfold All").clicked() {
            self.fold(|_| true, false);
        }
    }

    fn fold(&mut self, is_meant: impl Fn(&Heading) -> bool, is_folded: bool) {
        for heading in self.headings.iter().filter(|heading| is_meant(heading)) {
            match is_folded {
                true => self.folded.insert(heading.node),
                false => self.folded.remove(&heading.node),
            };
        }
        self.rows = None;
    }
}

/// The top and the bottom of a row take a section before and after it, and the middle inside it.
fn drag_and_drop(
    ui: &Ui,
    tree: &Tree,
    row: &Response,
    node: NodeId,
    shown_child: Option<NodeId>,
    rect: Rect,
    queue: &mut Queue,
) {
    row.dnd_set_drag_payload(Dragged(node));
    let Some(section) = row.dnd_hover_payload::<Dragged>().map(|dragged| dragged.0) else { return };
    let Some(pointer) = ui.ctx().pointer_interact_pos() else { return };
    if !tree.contains(section) || tree.is_within(node, section) {
        return;
    }
    let stroke = (2.0, colors(ui).accent);
    let (target, placement) = match ((pointer.y - rect.top()) / rect.height(), shown_child) {
        (..0.3, _) => {
            ui.painter().hline(rect.x_range(), rect.top(), stroke);
            (node, Placement::Before)
        }
        (..0.7, _) => {
            ui.painter().rect_stroke(rect, sizes().radius, stroke, StrokeKind::Inside);
            (node, Placement::Inside)
        }
        (_, Some(child)) => {
            ui.painter().hline(rect.left() + INDENT..=rect.right(), rect.bottom(), stroke);
            (child, Placement::Before)
        }
        (_, None) => {
            ui.painter().hline(rect.x_range(), rect.bottom(), stroke);
            (node, Placement::After)
        }
    };
    if row.dnd_release_payload::<Dragged>().is_some() && target != section {
        queue.push(Command::PlaceSection { section, target, placement });
    }
}
