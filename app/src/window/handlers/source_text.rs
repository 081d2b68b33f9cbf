//! Opening the source text, and guarding what was typed there against other actions.

use recto_engine::Result;
use recto_session::refusal;

use super::view::ViewHandler;
use crate::window::commands::action::{Action, EditAction, FileAction, PathPurpose, ViewAction};
use crate::window::commands::source_text::SourceTextAction;
use crate::window::routing::InputTarget;
use crate::window::settings::layout::Pane;

impl ViewHandler<'_> {
    pub fn run_source_text(&mut self, action: SourceTextAction) -> Result<()> {
        let preferences = &self.settings.preferences;
        let is_there = self.keyboard.target() == InputTarget::SourceText
            && preferences.layouts.get(preferences.workspace).has(Pane::SourceText);
        let workbench = self.screen.workbench_mut()?;
        match action {
            SourceTextAction::Toggle if is_there => {
                self.run_view(ViewAction::TogglePane(Pane::SourceText))?;
                self.keyboard.focus_page(self.screen);
            }
            SourceTextAction::Toggle | SourceTextAction::Show => {
                workbench.focus_source_text();
                self.keyboard.set_target(InputTarget::SourceText);
                self.run_view(ViewAction::ShowPane(Pane::SourceText))?;
            }
            SourceTextAction::Apply => workbench.apply_source_text(false),
            SourceTextAction::Overwrite => workbench.apply_source_text(true),
            SourceTextAction::Discard => workbench.discard_source_text(),
            SourceTextAction::Step { forward } => workbench.step_in_source_text(forward)?,
        }
        Ok(())
    }

    /// Gives the document the typed source text before an action. If it cannot take that, it is
    /// neither edited nor saved, since it is not what the author sees.
    pub fn settle_source_text(&mut self, action: &Action) -> Result<()> {
        let Ok(workbench) = self.screen.workbench_mut() else { return Ok(()) };
        if workbench.source_text().is_waiting() {
            workbench.apply_source_text(false);
        }
        let Some(obstacle) = workbench.source_text().obstacle() else { return Ok(()) };
        let outcome = match action {
            Action::Author(_)
            | Action::Edit(
                EditAction::Undo
                | EditAction::Redo
                | EditAction::Cut
                | EditAction::Paste(_)
                | EditAction::PasteAsText
                | EditAction::Unwrap
                | EditAction::RemoveElement,
            ) => "Nothing was changed",
            Action::File(
                FileAction::Save
                | FileAction::SaveDocumentOnly
                | FileAction::SaveAndLeave(_)
                | FileAction::SaveAs(..)
                | FileAction::Choose(PathPurpose::SaveAs { .. }),
            ) => "Nothing was saved",
            _ => return Ok(()),
        };
        Err(refusal(format!("{outcome}. {obstacle}. Mend or discard your typing first.")))
    }
}
