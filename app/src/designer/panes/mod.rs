//! The designer's panes. They draw and queue actions.

mod action;
pub mod analysis;
mod explanation;
mod file_bars;
mod graph;
pub mod html;
pub mod inspector;
pub mod parameters;
pub mod profiler;
mod search;
pub mod stylesheet;
pub mod suggestions;
pub mod xpath;

use egui::{Align, FontId, Frame, Layout, Margin, Panel, Rect, Response, ScrollArea, Ui, vec2};
use recto_design::sources::{Place, Sources, title_of};
use recto_engine::{Location, NodeId, NodeKind, Tree};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line, excerpt};

pub use self::action::{DesignAction, DesignRequest, Queue};
use crate::session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DesignPane {
    Stylesheet,
    Inspector,
    Parameters,
    Html,
    XPath,
    Profiler,
    Analysis,
}

/// What the panes show.
pub struct Scene<'a> {
    pub session: &'a Session,
    pub sources: &'a Sources,
}

/// How a pane names a template, and where a click on that name leads.
pub struct TemplateLabel {
    pub title: String,
    pub file_and_line: String,
    pub place: Option<Place>,
}

/// Changes whenever the result in view does, so that a pane knows when to ask again.
#[derive(Clone, Copy, PartialEq)]
pub struct ResultVersion {
    presentation: usize,
    generation: u64,
}

impl Scene<'_> {
    pub fn result_version(&self) -> ResultVersion {
        ResultVersion {
            presentation: self.session.presentations().active(),
            generation: self.session.presentation().generation(),
        }
    }

    pub fn place_of(&self, location: &Option<Location>) -> Option<Place> {
        self.sources.place_of(location.as_ref()?)
    }

    /// Asks for a place to be shown in the editor, if it has one.
    pub fn show(&self, location: &Option<Location>, queue: &mut Queue) {
        self.place_of(location).into_iter().for_each(|place| queue.push(DesignAction::Show(place)));
    }

    /// `None` stands for a built-in rule.
    pub fn template(&self, location: &Option<Location>) -> TemplateLabel {
        let place = self.place_of(location);
        let found = place.as_ref().and_then(|place| self.sources.declaration_at(place));
        let title = match (found, location) {
            (Some(found), _) => title_of(found.tag),
            (None, Some(_)) => "template".into(),
            (None, None) => "built-in rule".into(),
        };
        TemplateLabel {
            title,
            file_and_line: place
                .as_ref()
                .map(|place| self.sources.short_name(place))
                .unwrap_or_default(),
            place,
        }
    }
}

/// A row of controls at the top of a pane.
fn strip<T>(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui) -> T) -> T {
    let panel = Panel::top(name).frame(Frame::new().inner_margin(Margin::symmetric(6, 2)));
    let shown = panel.resizable(false).exact_size(sizes().row + 10.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.with_layout(Layout::left_to_right(Align::Center), content).inner
    });
    shown.inner
}

/// Fills the pane with a list of [`entry_row`]s. Each `tab` keeps its own place.
fn list<T>(ui: &mut Ui, tab: u8, rows: &[T], mut show: impl FnMut(&mut Ui, &T)) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let scroll = ScrollArea::vertical().id_salt(tab).auto_shrink(false).content_margin(4);
    scroll.show_rows(ui, sizes().row, rows.len(), |ui, range| {
        rows[range].iter().for_each(|row| show(ui, row))
    });
}

/// A row of a list: code at the left, and a remark at the right.
fn entry_row(
    ui: &mut Ui,
    icon: Option<Icon>,
    title: &str,
    detail: &str,
    is_selected: bool,
) -> Response {
    let row = widgets::list_row(ui, sizes().row, title, is_selected);
    let mut rect = row.rect.shrink2(vec2(5.0, 0.0));
    if let Some(icon) = icon {
        widgets::paint_icon(
            ui,
            Rect::from_min_size(rect.min, vec2(16.0, rect.height())),
            icon,
            colors(ui).weak,
        );
        rect.min.x += 22.0;
    }
    let small = FontId::proportional(sizes().small);
    let wanted =
        ui.painter().layout_no_wrap(detail.into(), small.clone(), colors(ui).weak).size().x + 1.0;
    let split = rect.right() - wanted.min(rect.width() * 0.55);
    Line::default().with_font(detail, colors(ui).weak, small).paint(ui, rect.with_min_x(split));
    let title = Line::default().with_font(
        &excerpt(title, 200),
        colors(ui).text,
        FontId::monospace(sizes().code),
    );
    title.paint(ui, rect.with_max_x(split - 8.0));
    row
}

fn has_words(text: &str, filter: &str) -> bool {
    filter.split_whitespace().all(|word| text.contains(word))
}

/// A source node by its name or kind, and the start of its text.
fn describe_node(tree: &Tree, node: NodeId) -> (String, String) {
    if !tree.contains(node) {
        return Default::default();
    }
    let name = match tree.kind(node) {
        NodeKind::Root => "/".into(),
        NodeKind::Element => format!("<{}>", tree.name(node).qualified()),
        NodeKind::Attribute => format!("@{}", tree.name(node).qualified()),
        NodeKind::Text => "text()".into(),
        NodeKind::Comment => "comment()".into(),
        NodeKind::Instruction => format!("<?{}?>", tree.name(node).local()),
    };
    let texts = tree.descendants_or_self(node).take(12).map(|node| excerpt(tree.text(node), 60));
    (name, excerpt(&texts.collect::<Vec<_>>().join(" "), 60))
}
