//! Actions on the presentations, the layout and the preferences.

use egui::ThemePreference;
use recto_engine::Result;

use crate::editor::stored::file_name;
use crate::editor::{Recipe, Viewport, refusal};
use crate::window::App;
use crate::window::action::{PresentAction, ViewAction};
use crate::window::bars::Notice;
use crate::window::layout::{Layout, Pane};
use crate::window::preferences::{Appearance, within_zoom_range};

impl App {
    pub(super) fn run_present(&mut self, action: PresentAction) -> Result<()> {
        let is_draft = self.is_draft();
        let session = self.screen.session_mut()?;
        match action {
            PresentAction::Activate(index) => {
                session.active = index.min(session.presentations.len() - 1)
            }
            PresentAction::Clicked(output, node) => {
                session.presentation_mut().clicked = Some((output, node))
            }
            PresentAction::Add(recipe) => {
                session.add_presentation(recipe);
                session.presentation_mut().page.reveal_selection();
            }
            PresentAction::Close if session.presentations.len() == 1 => {
                return Err(refusal("The last presentation cannot be closed"));
            }
            PresentAction::Close => {
                session.presentations.remove(session.active);
                session.active = session.active.saturating_sub(1);
            }
            PresentAction::Stylesheet(stylesheet) => {
                let recipe = &mut session.presentation_mut().recipe;
                let suggested = Recipe::new(stylesheet);
                let is_chosen = matches!(recipe.viewport, Viewport::Desktop | Viewport::Phone);
                let viewport = if is_chosen { recipe.viewport } else { suggested.viewport };
                *recipe = Recipe { name: std::mem::take(&mut recipe.name), viewport, ..suggested };
                session.restart(session.active);
            }
            PresentAction::Stages(mut stages) => {
                let recipe = &mut session.presentation_mut().recipe;
                (recipe.stylesheet, recipe.then) = (stages.remove(0), stages);
                session.restart(session.active);
            }
            PresentAction::Viewport(viewport) => {
                session.presentation_mut().recipe.viewport = viewport
            }
            PresentAction::Rename(name) => session.presentation_mut().recipe.name = name,
            PresentAction::Parameters(parameters) => {
                for (name, value) in parameters {
                    session.presentation_mut().set_parameter(name, value);
                }
            }
            PresentAction::Stop => session.presentation_mut().stop(),
            PresentAction::Restart => session.restart(session.active),
            PresentAction::Save if is_draft => return Err(refusal("Save the document first")),
            PresentAction::Save => {
                let recipes =
                    session.presentations.iter().map(|presentation| presentation.recipe.clone());
                let path = Recipe::save_all(&session.path, recipes.collect())?;
                self.notice =
                    Some(Notice::news(format!("Saved the presentations in {}", file_name(&path))));
            }
        }
        Ok(())
    }

    pub(super) fn run_view(&mut self, action: ViewAction) -> Result<()> {
        // The wheel zooms many times a second, so that is saved only with the next change.
        let is_lasting = !matches!(action, ViewAction::ZoomPage(_) | ViewAction::FocusPage);
        let preferences = &mut self.preferences;
        let layout = preferences.layouts.get_mut(preferences.workspace);
        let scaled = |zoom: f32, factor: Option<f32>| {
            factor.map_or(1.0, |factor| within_zoom_range(zoom * factor))
        };
        match action {
            ViewAction::Workspace(workspace) => preferences.workspace = workspace,
            ViewAction::TogglePane(pane) if layout.has(pane) => layout.close(pane),
            ViewAction::TogglePane(pane) | ViewAction::ShowPane(pane) => layout.reveal(pane),
            ViewAction::ResetLayout => *layout = Layout::new(preferences.workspace),
            ViewAction::FocusPage => {
                layout.reveal(Pane::Pages);
                self.focus_page();
            }
            ViewAction::FocusSource => {
                layout.reveal(Pane::Source);
                self.panes.source.focus();
            }
            ViewAction::Appearance(appearance) => {
                preferences.appearance = appearance;
                self.apply_appearance();
            }
            ViewAction::ZoomPage(factor) => {
                preferences.page_zoom = scaled(preferences.page_zoom, factor)
            }
            ViewAction::ZoomWindow(factor) => {
                preferences.window_zoom = scaled(preferences.window_zoom, factor);
                self.apply_appearance();
            }
            ViewAction::Toggle(switch) => {
                preferences.toggle(switch);
                if let Ok(session) = self.screen.session_mut() {
                    session.set_marks(preferences.mark_parameters());
                }
            }
        }
        if is_lasting {
            self.save_preferences();
        }
        Ok(())
    }

    pub(in crate::window) fn apply_appearance(&self) {
        self.ctx.set_zoom_factor(self.preferences.window_zoom);
        self.ctx.set_theme(match self.preferences.appearance {
            Appearance::System => ThemePreference::System,
            Appearance::Light => ThemePreference::Light,
            Appearance::Dark => ThemePreference::Dark,
        });
    }
}
