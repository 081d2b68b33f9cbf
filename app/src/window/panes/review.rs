//! The differences from a commit: their marks for the page, and the bar that steps through them.

use egui::{Align, Frame, Layout, Margin, Panel, RichText, Ui};
use recto_author::{Difference, DifferenceKind, Position};
use recto_engine::{NodeId, Tree};
use recto_page::{ChangeMarks, Highlight, HighlightKind, MarginMark};
use recto_session::{Comparison, LAST_COMMIT};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};
use rustc_hash::FxHashMap;

use crate::session::Session;
use crate::window::commands::action::{Prompt, Queue};
use crate::window::commands::review::ReviewAction;

/// How many characters of deleted text the page shows in one place.
const LONGEST_DELETION: usize = 400;

pub struct Review {
    /// Whether the bar is shown, and the page has insertions and deletions besides the margin's marks.
    pub is_open: bool,
    /// What git calls the commit to compare with.
    pub revision: String,
    marks: ChangeMarks,
    insertions: FxHashMap<NodeId, Vec<Highlight>>,
    /// The comparison's generation for which those two were made, and whether the review was open.
    made_for: Option<(u64, bool)>,
}

impl Default for Review {
    fn default() -> Self {
        Self {
            is_open: false,
            revision: LAST_COMMIT.into(),
            marks: ChangeMarks::default(),
            insertions: FxHashMap::default(),
            made_for: None,
        }
    }
}

impl Review {
    pub fn marks(&self) -> &ChangeMarks {
        &self.marks
    }

    /// The inserted parts of a text node.
    pub fn insertions_in(&self, text: NodeId) -> &[Highlight] {
        self.insertions.get(&text).map_or(&[], Vec::as_slice)
    }

    /// Keeps the comparison running for as long as it is wanted, and takes up what it has found.
    pub fn follow(&mut self, session: &mut Session, marks_margin: bool) {
        // It must not hold up the first screen.
        let can_start = session.comparison().is_some() || !session.presentation().is_running();
        let is_wanted = self.is_open || marks_margin && can_start;
        session.compare_with(is_wanted.then_some(&self.revision));
        let comparison = session.comparison();
        let state = comparison.map(|comparison| (comparison.generation(), self.is_open));
        if std::mem::replace(&mut self.made_for, state) == state {
            return;
        }
        self.marks.clear();
        self.insertions.clear();
        for difference in comparison.map_or(&[][..], Comparison::differences) {
            for &block in &difference.blocks {
                self.marks.mark_block(block, margin_mark(difference.kind));
            }
            if self.is_open {
                self.mark_words(difference, session);
            }
        }
    }

    fn mark_words(&mut self, difference: &Difference, session: &Session) {
        let tree = session.tree();
        for (node, range) in difference.inserted_text(tree) {
            let highlight = Highlight { node, range, kind: HighlightKind::Inserted };
            self.insertions.entry(node).or_default().push(highlight);
        }
        if let Some(Position::Text { node, offset }) =
            difference.place_of_deletion(tree, session.schema())
        {
            let mut text = widgets::excerpt(&difference.deleted_text, LONGEST_DELETION);
            let is_apart = difference.kind != DifferenceKind::Text;
            let space = |has_one: bool| if has_one || is_apart { " " } else { "" };
            text.insert_str(0, space(difference.deleted_text.starts_with(' ')));
            text += space(difference.deleted_text.ends_with(' '));
            self.marks.mark_deletion(node, offset, text);
        }
    }

    pub fn show(&self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let Some(comparison) = session.comparison().filter(|_| self.is_open) else { return };
        let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(8, 5));
        let current = at_selection(session);
        Panel::top("review").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                let name =
                    if self.revision == LAST_COMMIT { "Last commit" } else { &self.revision };
                if widgets::chooser(ui, Icon::GitCommitHorizontal, name, "Compare with").clicked() {
                    queue.push(Prompt::Revision);
                }
                for (icon, name, action) in [
                    (Icon::ChevronUp, "Previous Change", ReviewAction::Previous),
                    (Icon::ChevronDown, "Next Change", ReviewAction::Next),
                ] {
                    if widgets::tool(ui, icon, name).clicked() {
                        queue.push(action);
                    }
                }
                if ui.add_enabled(current.is_some(), egui::Button::new("Revert")).clicked() {
                    queue.push(ReviewAction::Revert);
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if widgets::tool(ui, Icon::X, "End Review").clicked() {
                        queue.push(ReviewAction::Toggle);
                    }
                    let status = RichText::new(status(comparison, current, session.tree())).weak();
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(egui::Label::new(status).truncate());
                    });
                });
            });
        });
    }
}

/// The index of the difference that is selected, or that the caret is in.
pub fn at_selection(session: &Session) -> Option<usize> {
    let tree = session.tree();
    let selected = session.selection().ordered(tree);
    let is_same = |a: Position, b: Position| a.compare(b, tree).is_eq();
    let all = session.comparison()?.differences().iter().enumerate();
    let around = all.filter(|(_, difference)| difference.selection.is_in(tree)).filter_map(
        |(index, difference)| {
            let (start, end) = difference.selection.ordered(tree);
            let is_inside =
                start.compare(selected.0, tree).is_le() && selected.1.compare(end, tree).is_le();
            is_inside.then_some((index, is_same(start, selected.0) && is_same(end, selected.1)))
        },
    );
    around.max_by_key(|&(_, is_exact)| is_exact).map(|(index, _)| index)
}

fn margin_mark(kind: DifferenceKind) -> MarginMark {
    match kind {
        DifferenceKind::NewBlocks => MarginMark::Added,
        DifferenceKind::DeletedBlocks { were_before: true } => MarginMark::DeletedAbove,
        DifferenceKind::DeletedBlocks { were_before: false } => MarginMark::DeletedBelow,
        _ => MarginMark::Changed,
    }
}

fn status(comparison: &Comparison, current: Option<usize>, tree: &Tree) -> String {
    let all = comparison.differences();
    match (comparison.failure(), current) {
        (Some(error), _) => error.message().to_owned(),
        (None, Some(index)) => {
            format!("{} of {}: {}", index + 1, all.len(), description(&all[index], tree))
        }
        (None, None) if comparison.generation() == 0 => "Comparing…".into(),
        (None, None) if all.is_empty() => "No changes".into(),
        (None, None) => widgets::counted(all.len(), "change", "changes"),
    }
}

/// Says what the page may not show: markup, comments and other text that readers do not see.
fn description(difference: &Difference, tree: &Tree) -> String {
    let name = |node: NodeId| match tree.contains(node) && tree.is_element(node) {
        true => format!("<{}>", tree.name(node).local()),
        false => "a comment or an instruction".into(),
    };
    let block = difference.blocks.first().map(|&block| name(block)).unwrap_or_default();
    let deleted = widgets::excerpt(&difference.deleted_text, 60);
    match difference.kind {
        DifferenceKind::Tag(element) => {
            format!("the name or attributes of {} changed", name(element))
        }
        DifferenceKind::NewBlocks => format!("{block} was added"),
        DifferenceKind::ReplacedBlocks => format!("{block} replaced “{deleted}”"),
        DifferenceKind::DeletedBlocks { .. } if deleted.is_empty() => "markup was deleted".into(),
        DifferenceKind::Text if deleted.is_empty() => format!("text or markup in {block} changed"),
        _ => format!("“{deleted}” was deleted"),
    }
}
