//! Actions on the presentations, the layout and the preferences.

use egui::Context;
use recto_engine::Result;
use recto_session::refusal;
use recto_session::stored::Folders;

use crate::window::commands::action::{PresentAction, ViewAction};
use crate::window::messages::Messages;
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::settings::UserSettings;
use crate::window::settings::layout::{Layout, Pane};
use crate::window::settings::preferences::within_zoom_range;

pub struct ViewHandler<'a> {
    pub ctx: &'a Context,
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub keyboard: &'a mut Keyboard,
}

impl ViewHandler<'_> {
    pub fn run_present(&mut self, action: PresentAction) -> Result<()> {
        if action == PresentAction::Save && self.screen.is_draft(self.folders) {
            return Err(refusal("Save the document first"));
        }
        self.screen.workbench_mut()?.run_present(action, self.messages)
    }

    pub fn run_view(&mut self, action: ViewAction) -> Result<()> {
        // The wheel zooms many times a second, so that is saved only with the next change.
        let is_lasting = !matches!(action, ViewAction::ZoomPage(_) | ViewAction::FocusPage);
        let preferences = &mut self.settings.preferences;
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
                self.keyboard.focus_page(self.screen);
            }
            ViewAction::FocusSource => {
                layout.reveal(Pane::Source);
                self.screen.workbench_mut()?.focus_source();
            }
            ViewAction::Appearance(appearance) => {
                preferences.appearance = appearance;
                self.settings.apply_appearance(self.ctx);
            }
            ViewAction::ZoomPage(factor) => {
                preferences.page_zoom = scaled(preferences.page_zoom, factor)
            }
            ViewAction::ZoomWindow(factor) => {
                preferences.window_zoom = scaled(preferences.window_zoom, factor);
                self.settings.apply_appearance(self.ctx);
            }
            ViewAction::Toggle(switch) => {
                preferences.toggle(switch);
                if let Ok(session) = self.screen.session_mut() {
                    session.presentations_mut().set_view_parameters(preferences.view_parameters());
                }
            }
        }
        if is_lasting {
            self.messages.warn_if_failed(self.settings.save());
        }
        Ok(())
    }
}
