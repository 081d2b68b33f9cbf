//! Changes to the presentations.

use recto_engine::Result;
use recto_session::stored::file_name;
use recto_session::{NotWritten, PresentationConfig, PresentationsFile, Viewport};

use super::Workbench;
use crate::window::commands::action::{Action, PresentAction};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::{Messages, Notice};

impl Workbench {
    pub fn run_present(&mut self, action: PresentAction, messages: &mut Messages) -> Result<()> {
        let session = &mut self.session;
        match action {
            PresentAction::Activate(index) => session.presentations_mut().activate(index),
            PresentAction::Clicked(output, node) => {
                session.presentation_mut().clicked = Some((output, node))
            }
            PresentAction::Add(config) => {
                session.add_presentation(config);
                session.presentation_mut().page.reveal_selection();
            }
            PresentAction::Close => session.presentations_mut().close_active()?,
            PresentAction::Stylesheet(stylesheet) => {
                let config = &mut session.presentation_mut().config;
                let suggested = PresentationConfig::new(stylesheet);
                let is_chosen = matches!(config.viewport, Viewport::Desktop | Viewport::Phone);
                let viewport = if is_chosen { config.viewport } else { suggested.viewport };
                *config = PresentationConfig {
                    name: std::mem::take(&mut config.name),
                    viewport,
                    scheme: config.scheme,
                    medium: config.medium,
                    ..suggested
                };
                session.restart(session.presentations().active());
            }
            PresentAction::Stages(mut stages) => {
                let config = &mut session.presentation_mut().config;
                (config.stylesheet, config.then) = (stages.remove(0), stages);
                session.restart(session.presentations().active());
            }
            PresentAction::Viewport(viewport) => {
                session.presentation_mut().config.viewport = viewport
            }
            PresentAction::Scheme(scheme) => session.presentation_mut().config.scheme = scheme,
            PresentAction::Medium(medium) => session.presentation_mut().config.medium = medium,
            PresentAction::Rename(name) => session.presentation_mut().config.name = name,
            PresentAction::Parameters(parameters) => {
                for (name, value) in parameters {
                    session.presentation_mut().set_parameter(name, value);
                }
            }
            PresentAction::Stop => session.presentation_mut().stop(),
            PresentAction::Restart => session.restart(session.presentations().active()),
            PresentAction::Save => return self.save_presentations(false, messages),
            PresentAction::SaveOver => return self.save_presentations(true, messages),
        }
        Ok(())
    }

    fn save_presentations(&mut self, may_replace: bool, messages: &mut Messages) -> Result<()> {
        let file = &mut self.presentations_file;
        // Since Save As, the document has another file beside it, which has not been read.
        let beside = PresentationsFile::of(self.session.path());
        if beside.path() != file.path() {
            *file = beside;
        }
        let configs =
            self.session.presentations().iter().map(|shown| shown.config.clone()).collect();
        let written = if may_replace {
            file.replace(configs).map_err(NotWritten::Failed)
        } else {
            file.write(configs)
        };
        let name = file_name(file.path());
        match written {
            Ok(()) => messages.notify(Notice::info(format!("Saved the presentations in {name}"))),
            Err(NotWritten::WouldLose(reason)) => {
                let question = Question::new(format!(
                    "{reason} If you replace it, what it holds will be lost."
                ))
                .answer("Cancel", Action::CloseDialog)
                .answer("Replace It", PresentAction::SaveOver);
                messages.open_dialog(Dialog::new(format!("Replace {name}?"), question));
            }
            Err(NotWritten::Failed(error)) => return Err(error),
        }
        Ok(())
    }
}
