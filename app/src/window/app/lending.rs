//! Lends each handler the parts of the window that its subject needs.

use super::App;
use crate::window::commands::action::Queue;
use crate::window::handlers::design::DesignHandler;
use crate::window::handlers::edit::EditHandler;
use crate::window::handlers::example::ExampleHandler;
use crate::window::handlers::open::OpenHandler;
use crate::window::handlers::paths::PathHandler;
use crate::window::handlers::prompts::PromptHandler;
use crate::window::handlers::publish::PublishHandler;
use crate::window::handlers::recovery::RecoveryHandler;
use crate::window::handlers::save::SaveHandler;
use crate::window::handlers::view::ViewHandler;

impl App {
    pub(super) fn designing(&mut self) -> DesignHandler<'_> {
        DesignHandler {
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            keyboard: &mut self.keyboard,
            clipboard: &mut self.clipboard,
        }
    }

    pub(super) fn editing<'a>(&'a mut self, next: &'a mut Queue) -> EditHandler<'a> {
        EditHandler {
            speller: &self.speller,
            ctx: &self.ctx,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            background: &self.background,
            keyboard: &mut self.keyboard,
            clipboard: &mut self.clipboard,
            next,
        }
    }

    pub(super) fn examples<'a>(&'a mut self, next: &'a mut Queue) -> ExampleHandler<'a> {
        ExampleHandler {
            ctx: &self.ctx,
            screen: &mut self.screen,
            messages: &mut self.messages,
            first_stylesheet: &mut self.launch.stylesheet,
            next,
        }
    }

    pub(super) fn opening<'a>(&'a mut self, next: &'a mut Queue) -> OpenHandler<'a> {
        OpenHandler {
            ctx: &self.ctx,
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            background: &self.background,
            keyboard: &mut self.keyboard,
            os_window: &mut self.os_window,
            launch: &mut self.launch,
            projects: &mut self.projects,
            tabs: &mut self.tabs,
            folder: &mut self.folder,
            next,
        }
    }

    pub(super) fn paths<'a>(&'a mut self, next: &'a mut Queue) -> PathHandler<'a> {
        PathHandler {
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            background: &self.background,
            keyboard: &mut self.keyboard,
            clipboard: &mut self.clipboard,
            os_window: &mut self.os_window,
            next,
        }
    }

    pub(super) fn prompts(&mut self) -> PromptHandler<'_> {
        PromptHandler {
            ctx: &self.ctx,
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            keyboard: &mut self.keyboard,
            speller: &self.speller,
            tabs: &self.tabs,
            has_folder: self.folder.is_some(),
        }
    }

    pub(super) fn publishing(&mut self) -> PublishHandler<'_> {
        PublishHandler {
            browser_folder: &mut self.browser_folder,
            screen: &mut self.screen,
            messages: &mut self.messages,
            background: &self.background,
        }
    }

    pub(super) fn recovering(&mut self) -> RecoveryHandler<'_> {
        RecoveryHandler {
            folders: &self.folders,
            screen: &mut self.screen,
            messages: &mut self.messages,
            keyboard: &mut self.keyboard,
        }
    }

    pub(super) fn saving<'a>(&'a mut self, next: &'a mut Queue) -> SaveHandler<'a> {
        SaveHandler {
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            keyboard: &mut self.keyboard,
            next,
        }
    }

    pub(super) fn viewing(&mut self) -> ViewHandler<'_> {
        ViewHandler {
            ctx: &self.ctx,
            folders: &self.folders,
            settings: &mut self.settings,
            screen: &mut self.screen,
            messages: &mut self.messages,
            keyboard: &mut self.keyboard,
        }
    }
}
