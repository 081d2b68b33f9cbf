//! The panes, and how the two layouts dock them.

use egui::{Color32, Id, Stroke, Ui, Visuals, WidgetText};
use egui_tiles::{
    Behavior, Container, Linear, LinearDir, SimplificationOptions, TabState, Tabs, Tile, TileId,
    Tiles, Tree, UiResponse,
};
use recto_ui::theme::{self, Colors};
use serde::{Deserialize, Serialize};

use crate::designer::DesignPane;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pane {
    /// The presentations, side by side. Every layout has it.
    Pages,
    Outline,
    Source,
    Attributes,
    Problems,
    Stylesheet,
    Inspector,
    Parameters,
    Html,
    XPath,
    Profiler,
    Analysis,
    SourceText,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Workspace {
    Author,
    Designer,
}

/// One arrangement of panes for each workspace.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Layouts {
    author: Layout,
    designer: Layout,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Layout(Tree<Pane>);

impl Pane {
    /// The panes that can be closed.
    pub fn optional() -> impl Iterator<Item = Self> {
        let author = [Self::Outline, Self::Source, Self::Attributes, Self::Problems];
        let designer = [Self::Stylesheet, Self::Inspector, Self::Parameters, Self::Html];
        author.into_iter().chain(designer).chain([
            Self::XPath,
            Self::Profiler,
            Self::Analysis,
            Self::SourceText,
        ])
    }

    /// The designer's name for the pane, if it is one of the designer's.
    pub fn in_designer(self) -> Option<DesignPane> {
        Some(match self {
            Self::Stylesheet => DesignPane::Stylesheet,
            Self::Inspector => DesignPane::Inspector,
            Self::Parameters => DesignPane::Parameters,
            Self::Html => DesignPane::Html,
            Self::XPath => DesignPane::XPath,
            Self::Profiler => DesignPane::Profiler,
            Self::Analysis => DesignPane::Analysis,
            Self::Pages
            | Self::Outline
            | Self::Source
            | Self::SourceText
            | Self::Attributes
            | Self::Problems => {
                return None;
            }
        })
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Pages => "Page",
            Self::Outline => "Outline",
            Self::Source => "Source Tree",
            Self::SourceText => "Source Text",
            Self::Attributes => "Attributes",
            Self::Problems => "Problems",
            Self::Stylesheet => "Stylesheet",
            Self::Inspector => "Inspector",
            Self::Parameters => "Parameters",
            Self::Html => "HTML",
            Self::XPath => "XPath",
            Self::Profiler => "Profiler",
            Self::Analysis => "Analysis",
        }
    }
}

impl From<DesignPane> for Pane {
    fn from(pane: DesignPane) -> Self {
        match pane {
            DesignPane::Stylesheet => Self::Stylesheet,
            DesignPane::Inspector => Self::Inspector,
            DesignPane::Parameters => Self::Parameters,
            DesignPane::Html => Self::Html,
            DesignPane::XPath => Self::XPath,
            DesignPane::Profiler => Self::Profiler,
            DesignPane::Analysis => Self::Analysis,
        }
    }
}

impl Default for Layouts {
    fn default() -> Self {
        Self { author: Layout::new(Workspace::Author), designer: Layout::new(Workspace::Designer) }
    }
}

impl Layouts {
    pub fn get(&self, workspace: Workspace) -> &Layout {
        match workspace {
            Workspace::Author => &self.author,
            Workspace::Designer => &self.designer,
        }
    }

    pub fn get_mut(&mut self, workspace: Workspace) -> &mut Layout {
        match workspace {
            Workspace::Author => &mut self.author,
            Workspace::Designer => &mut self.designer,
        }
    }
}

impl Layout {
    /// The arrangement that a workspace starts with.
    pub fn new(workspace: Workspace) -> Self {
        let mut tiles = Tiles::default();
        let mut tabs = |panes: &[Pane]| {
            let children = panes.iter().map(|&pane| tiles.insert_pane(pane)).collect();
            tiles.insert_tab_tile(children)
        };
        let pages = tabs(&[Pane::Pages]);
        let (upper, lower, upper_share, side_share) = match workspace {
            Workspace::Author => (
                tabs(&[Pane::Source, Pane::Outline]),
                tabs(&[Pane::Attributes, Pane::Problems]),
                0.66,
                0.27,
            ),
            Workspace::Designer => (
                tabs(&[Pane::Stylesheet, Pane::Html, Pane::Analysis]),
                tabs(&[
                    Pane::Inspector,
                    Pane::Parameters,
                    Pane::XPath,
                    Pane::Profiler,
                    Pane::Problems,
                ]),
                0.56,
                0.45,
            ),
        };
        let side = tiles.insert_container(Linear::new_binary(
            LinearDir::Vertical,
            [upper, lower],
            upper_share,
        ));
        let root = tiles.insert_container(Linear::new_binary(
            LinearDir::Horizontal,
            [side, pages],
            side_share,
        ));
        Self(Tree::new(Id::unique(("layout", workspace as u8)), root, tiles))
    }

    pub fn has(&self, pane: Pane) -> bool {
        self.0.tiles.find_pane(&pane).is_some()
    }

    /// Brings a pane to the front. One that was closed joins the first group of side panes,
    /// but the source text needs the whole height, and opens on the other side of the page.
    pub fn reveal(&mut self, pane: Pane) {
        if !self.has(pane) {
            let tiles = &mut self.0.tiles;
            let neighbour =
                Pane::optional().find_map(|other| tiles.parent_of(tiles.find_pane(&other)?));
            let tile = tiles.insert_pane(pane);
            match (neighbour.and_then(|id| tiles.get_mut(id)), self.0.root) {
                (_, Some(root)) if pane == Pane::SourceText => {
                    let beside = Linear::new_binary(LinearDir::Horizontal, [root, tile], 0.6);
                    self.0.root = Some(tiles.insert_container(beside));
                }
                (Some(Tile::Container(group)), _) => group.add_child(tile),
                (_, Some(root)) => {
                    let beside = Linear::new_binary(LinearDir::Horizontal, [tile, root], 0.27);
                    self.0.root = Some(tiles.insert_container(beside));
                }
                (_, None) => self.0.root = Some(tile),
            }
        }
        self.0.make_active(|_, tile| matches!(tile, Tile::Pane(found) if *found == pane));
    }

    pub fn close(&mut self, pane: Pane) {
        if let Some(tile) = self.0.tiles.find_pane(&pane) {
            self.0.remove_recursively(tile);
        }
    }

    /// Draws the tabs and dividers, and lets `draw` fill each visible pane. Returns the pane whose
    /// tab was clicked.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        problems: usize,
        draw: &mut dyn FnMut(&mut Ui, Pane),
    ) -> Option<Pane> {
        if !self.has(Pane::Pages) {
            self.reveal(Pane::Pages);
        }
        let pages = self.0.tiles.find_pane(&Pane::Pages);
        let mut dock = Dock { draw, pages, problems, clicked: None, colors: theme::colors(ui) };
        self.0.ui(&mut dock, ui);
        dock.clicked
    }
}

struct Dock<'a> {
    draw: &'a mut dyn FnMut(&mut Ui, Pane),
    pages: Option<TileId>,
    problems: usize,
    clicked: Option<Pane>,
    colors: &'static Colors,
}

impl Behavior<Pane> for Dock<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        ui.painter().rect_filled(ui.max_rect(), 0, self.colors.pane);
        ui.shrink_clip_rect(ui.max_rect());
        (self.draw)(ui, *pane);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        match (pane, self.problems) {
            (Pane::Problems, count @ 1..) => format!("{} ({count})", pane.title()).into(),
            _ => pane.title().into(),
        }
    }

    fn on_tab_button(
        &mut self,
        tiles: &mut Tiles<Pane>,
        tile: TileId,
        tab: egui::Response,
    ) -> egui::Response {
        if tab.clicked() {
            self.clicked = tiles.get_pane(&tile).copied();
        }
        if Some(tile) != self.pages {
            tab.context_menu(|ui| {
                if ui.button("Close Pane").clicked()
                    && let Some(Tile::Container(Container::Tabs(group))) =
                        tiles.parent_of(tile).and_then(|parent| tiles.get_mut(parent))
                {
                    group.children.retain(|&child| child != tile);
                }
            });
        }
        tab
    }

    fn is_tab_bar_visible(&self, _: TileId, tabs: &Tabs) -> bool {
        tabs.children.iter().any(|&tile| Some(tile) != self.pages)
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions { all_panes_must_have_tabs: true, ..SimplificationOptions::default() }
    }

    fn tab_bar_height(&self, _: &egui::Style) -> f32 {
        theme::sizes().row + 6.0
    }

    fn tab_title_spacing(&self, _: &Visuals) -> f32 {
        12.0
    }

    fn tab_hover_cursor_icon(&self) -> egui::CursorIcon {
        egui::CursorIcon::Default
    }

    fn min_size(&self) -> f32 {
        90.0
    }

    fn tab_bar_color(&self, _: &Visuals) -> Color32 {
        self.colors.chrome
    }

    fn tab_bg_color(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, tab: &TabState) -> Color32 {
        if tab.active { self.colors.pane } else { Color32::TRANSPARENT }
    }

    fn tab_text_color(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, tab: &TabState) -> Color32 {
        if tab.active { self.colors.text } else { self.colors.weak }
    }

    fn resize_stroke(&self, _: &egui::Style, state: egui_tiles::ResizeState) -> Stroke {
        match state {
            egui_tiles::ResizeState::Idle => Stroke::new(1.0, self.colors.border),
            _ => Stroke::new(2.0, self.colors.accent),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_panes_come_back_and_the_layout_survives_its_file() {
        let mut layout = Layout::new(Workspace::Author);
        Pane::optional().for_each(|pane| layout.close(pane));
        layout.reveal(Pane::Problems);
        layout.reveal(Pane::Outline);
        let read: Layout = ron::from_str(&ron::to_string(&layout).unwrap()).unwrap();
        let open: Vec<_> = Pane::optional().filter(|&pane| read.has(pane)).collect();
        assert_eq!(open, [Pane::Outline, Pane::Problems]);
    }
}
