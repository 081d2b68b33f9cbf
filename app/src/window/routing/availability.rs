//! Which commands apply now, and which are switched on.

use egui::{Context, Event, Key, Modifiers};

use super::keyboard::{InputTarget, focused_page};
use crate::designer::DesignAction;
use crate::window::bars::MenuItem;
use crate::window::commands::action::{
    Action, Destination, EditAction, FileAction, FindAction, PresentAction, Prompt, Queue,
    ViewAction,
};
use crate::window::commands::source_text::SourceTextAction;
use crate::window::commands::{self, CommandState, MENUS, MenuCommand, Needs};
use crate::window::screens::{Screen, Tabs};
use crate::window::settings::layout::Workspace;
use crate::window::settings::preferences::Preferences;

/// A look at all that decides what a command would do now.
#[derive(Clone, Copy)]
pub struct Availability<'a> {
    screen: &'a Screen,
    has_several_tabs: bool,
    has_folder: bool,
    preferences: &'a Preferences,
    target: InputTarget,
}

impl<'a> Availability<'a> {
    pub fn new(
        screen: &'a Screen,
        tabs: &Tabs,
        has_folder: bool,
        preferences: &'a Preferences,
        target: InputTarget,
    ) -> Self {
        Self { screen, has_several_tabs: tabs.has_several(), has_folder, preferences, target }
    }

    /// Takes this frame's shortcuts out of the input, and queues their commands.
    pub fn read_shortcuts(&self, ctx: &Context, queue: &mut Queue) {
        let in_page = focused_page(self.screen).is_some();
        let in_field = ctx.text_edit_focused();
        let applies = |command: &&MenuCommand| {
            // A page passes its keys on by itself, so that they stay in order with its text. But it
            // would take those that go between tabs for its own Tab, Page Up and Page Down.
            let is_for_page = in_page && command.needs != Needs::SeveralTabs;
            let is_for_field = in_field && command.needs == Needs::Caret;
            !is_for_page && !is_for_field && self.is_enabled(command)
        };
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                let Event::Key { key, modifiers, pressed: true, .. } = *event else { return true };
                let Some(command) = commands::for_key(key, modifiers).filter(applies) else {
                    return true;
                };
                queue.push(command.action.clone());
                false
            });
        });
    }

    /// The commands of the page's context menu, in a group for each menu.
    pub fn context_menu(&self, ctx: &Context) -> Vec<Vec<MenuItem>> {
        let applies = |command: &&MenuCommand| command.in_context_menu && self.is_enabled(command);
        let item = |command| MenuItem::of(command, self, ctx);
        MENUS.iter().map(|menu| menu.commands().filter(applies).map(item).collect()).collect()
    }

    /// What Undo and Redo mean while the user types in the source text.
    pub fn for_source_text(&self, action: &Action) -> Option<SourceTextAction> {
        let forward = *action == EditAction::Redo.into();
        let is_step = forward || *action == EditAction::Undo.into();
        (is_step && self.target == InputTarget::SourceText)
            .then_some(SourceTextAction::Step { forward })
    }

    /// What an action means to the designer, given where the user is typing.
    pub fn for_designer(&self, action: &Action) -> Option<DesignAction> {
        let in_text = self.target == InputTarget::Stylesheet;
        let step = |forward| {
            let step = DesignAction::FindNext { forward };
            self.screen.designer()?.is_enabled(&step, self.screen.session().ok()?).then_some(step)
        };
        Some(match action {
            Action::Design(DesignAction::Override(None)) if !in_text => {
                DesignAction::OverrideOutput
            }
            Action::Design(action) => action.clone(),
            _ if !in_text => return None,
            Action::Edit(EditAction::Undo) => DesignAction::UndoOrRedo { forward: false },
            Action::Edit(EditAction::Redo) => DesignAction::UndoOrRedo { forward: true },
            Action::Edit(EditAction::Cut) => DesignAction::Send(Event::Cut),
            Action::Edit(EditAction::Copy) => DesignAction::Send(Event::Copy),
            Action::Edit(EditAction::Paste(_) | EditAction::PasteAsText) => {
                DesignAction::Send(Event::Paste(String::new()))
            }
            Action::Edit(EditAction::SelectAll) => DesignAction::Send(Event::Key {
                key: Key::A,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers: Modifiers::COMMAND,
            }),
            &Action::Find(FindAction::Open { replace }) => DesignAction::Find { replace },
            Action::Find(FindAction::Next) => step(true)?,
            Action::Find(FindAction::Previous) => step(false)?,
            _ => return None,
        })
    }
}

impl CommandState for Availability<'_> {
    fn is_enabled(&self, command: &MenuCommand) -> bool {
        if let Action::Example(action) = &command.action {
            return matches!(self.screen, Screen::Example(open) if open.is_enabled(action));
        }
        match command.needs {
            Needs::SeveralTabs => return self.has_several_tabs,
            Needs::Folder => return self.has_folder,
            Needs::Project => return self.has_folder || self.screen.path().is_some(),
            _ => {}
        }
        let Some(session) = self.screen.session().ok() else {
            if command.action == Action::from(FileAction::Leave(Destination::StartPage)) {
                return self.has_several_tabs || !matches!(self.screen, Screen::Start(_));
            }
            let is_broken = matches!(self.screen, Screen::Broken(_));
            return command.needs == Needs::Nothing || (command.needs == Needs::File && is_broken);
        };
        if let Some(action) = self.for_designer(&command.action) {
            return self
                .screen
                .designer()
                .is_some_and(|designer| designer.is_enabled(&action, session));
        }
        match (&command.action, command.needs) {
            (_, Needs::DesignerLayout) => self.preferences.workspace == Workspace::Designer,
            (_, Needs::Inside(names)) => session.enclosing(names).is_some(),
            (Action::Edit(EditAction::Undo), _) => session.document().can_undo(),
            (Action::Edit(EditAction::Redo), _) => session.can_redo(),
            (Action::Edit(EditAction::Cut | EditAction::Copy), _) => {
                !session.selection().is_caret(session.tree())
            }
            (Action::Ask(Prompt::Revert | Prompt::Changes), _) => session.document().is_modified(),
            (Action::Present(PresentAction::Close), _) => session.presentations().len() > 1,
            (Action::Present(PresentAction::Stop), _) => session.presentation().is_running(),
            _ => true,
        }
    }

    fn is_on(&self, action: &Action) -> Option<bool> {
        let preferences = self.preferences;
        Some(match *action {
            Action::View(ViewAction::Toggle(switch)) => preferences.is_on(switch),
            Action::View(ViewAction::Appearance(appearance)) => {
                preferences.appearance == appearance
            }
            Action::View(ViewAction::Workspace(workspace)) => preferences.workspace == workspace,
            Action::View(ViewAction::TogglePane(pane)) => {
                preferences.layouts.get(preferences.workspace).has(pane)
            }
            Action::Present(PresentAction::Viewport(viewport)) => {
                self.screen.session().ok()?.presentation().config.viewport == viewport
            }
            Action::Present(PresentAction::Scheme(scheme)) => {
                self.screen.session().ok()?.presentation().config.scheme == scheme
            }
            Action::Present(PresentAction::Medium(medium)) => {
                self.screen.session().ok()?.presentation().config.medium == medium
            }
            Action::Author(recto_author::Command::Toggle(inline)) => {
                let session = self.screen.session().ok()?;
                session.author().is_active(session.tree(), session.selection(), inline)
            }
            _ => return None,
        })
    }
}
