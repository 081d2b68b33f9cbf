//! Actions on the presentations, the layout and the preferences.

use egui::ThemePreference;
use recto_engine::Result;
use recto_session::refusal;

use super::App;
use crate::window::commands::action::{PresentAction, ViewAction};
use crate::window::settings::layout::{Layout, Pane};
use crate::window::settings::preferences::{Appearance, within_zoom_range};

impl App {
    pub(super) fn run_present(&mut self, action: PresentAction) -> Result<()> {
        if action == PresentAction::Save && self.is_draft() {
            return Err(refusal("Save the document first"));
        }
        self.screen.workbench_mut()?.run_present(action, &mut self.messages)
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
                self.screen.workbench_mut()?.focus_source();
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
                    session.presentations_mut().set_view_parameters(preferences.view_parameters());
                }
            }
        }
        if is_lasting {
            self.save_preferences();
        }
        Ok(())
    }

    pub(super) fn apply_appearance(&self) {
        self.ctx.set_zoom_factor(self.preferences.window_zoom);
        self.ctx.set_theme(match self.preferences.appearance {
            Appearance::System => ThemePreference::System,
            Appearance::Light => ThemePreference::Light,
            Appearance::Dark => ThemePreference::Dark,
        });
    }
}
