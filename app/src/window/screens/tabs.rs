//! The tabs of the window.
//!
//! The screen and the messages of the tab in front are lent out, so that the rest of the window
//! works as if there were no other. The tabs behind it are neither polled nor drawn.

use std::path::{Path, PathBuf};

use recto_engine::Url;
use recto_session::SharedFiles;
use recto_session::stored::file_name;

use super::Screen;
use crate::session::Session;
use crate::window::bars::TabLabel;
use crate::window::commands::tabs::TabId;
use crate::window::messages::Messages;

#[derive(Default)]
pub struct Tabs {
    /// All but the one in front, the one that was last there at the end.
    behind: Vec<Tab>,
    front: TabId,
    /// From left to right. It is empty until there is a second tab.
    order: Vec<TabId>,
    last_id: u64,
    shared: SharedFiles,
}

struct Tab {
    id: TabId,
    screen: Screen,
    messages: Messages,
    /// The names of the edited files that no other tab can save: stylesheets, or a broken file.
    unshared_edits: Vec<String>,
}

impl Tabs {
    pub fn front(&self) -> TabId {
        self.front
    }

    pub fn has_several(&self) -> bool {
        !self.behind.is_empty()
    }

    pub fn is_behind(&self, id: TabId) -> bool {
        self.behind.iter().any(|tab| tab.id == id)
    }

    pub fn shared(&self) -> &SharedFiles {
        &self.shared
    }

    pub fn screens_behind_mut(&mut self) -> impl Iterator<Item = (TabId, &mut Screen)> {
        self.behind.iter_mut().map(|tab| (tab.id, &mut tab.screen))
    }

    /// The tab whose screen is wanted: the one in front, or else the one that was there last.
    pub fn find(&self, front: &Screen, is_wanted: impl Fn(&Screen) -> bool) -> Option<TabId> {
        let behind = self.behind.iter().rev().map(|tab| (tab.id, &tab.screen));
        let mut all = std::iter::once((self.front, front)).chain(behind);
        all.find(|(_, screen)| is_wanted(screen)).map(|(id, _)| id)
    }

    /// The tab to the right or to the left of the one in front. The row goes round.
    pub fn neighbour(&self, is_next: bool) -> Option<TabId> {
        let index = self.order.iter().position(|&id| id == self.front)?;
        let step = if is_next { 1 } else { self.order.len() - 1 };
        Some(self.order[(index + step) % self.order.len()])
    }

    /// Puts a new tab in front, at the end of the row.
    pub fn add(&mut self, new: Screen, screen: &mut Screen, messages: &mut Messages) {
        if self.order.is_empty() {
            self.order.push(self.front);
        }
        self.last_id += 1;
        let id = TabId(self.last_id);
        self.order.push(id);
        let tab = Tab { id, screen: new, messages: Messages::default(), unshared_edits: vec![] };
        self.behind.push(tab);
        self.show(id, screen, messages);
    }

    /// Exchanges the screen and the messages in front for those of another tab.
    pub fn show(&mut self, id: TabId, screen: &mut Screen, messages: &mut Messages) {
        let Some(index) = self.behind.iter().position(|tab| tab.id == id) else { return };
        self.collect(screen);
        if let Ok(session) = screen.session_mut() {
            session.write_journal();
        }
        let mut tab = self.behind.remove(index);
        tab.unshared_edits = screen.unshared_edits();
        std::mem::swap(&mut tab.id, &mut self.front);
        std::mem::swap(&mut tab.screen, screen);
        std::mem::swap(&mut tab.messages, messages);
        self.behind.push(tab);
        if let Ok(session) = screen.session_mut() {
            self.shared.catch_up(session);
        }
    }

    /// Drops the tab in front, whose screen must hold no work, for the one that was there before.
    /// Returns whether there was another.
    pub fn remove_front(&mut self, screen: &mut Screen, messages: &mut Messages) -> bool {
        let Some(previous) = self.behind.last().map(|tab| tab.id) else { return false };
        self.show(previous, screen, messages);
        let removed = self.behind.pop().map(|tab| tab.id);
        self.order.retain(|&id| Some(id) != removed);
        true
    }

    /// Gives up all the tabs behind, with whatever is unsaved in them.
    pub fn take_behind(&mut self) -> Vec<Screen> {
        self.order.clear();
        self.shared = SharedFiles::default();
        self.behind.drain(..).map(|tab| tab.screen).collect()
    }

    pub fn move_to(&mut self, id: TabId, index: usize) {
        if let Some(from) = self.order.iter().position(|&other| other == id) {
            self.order.remove(from);
            self.order.insert(index.min(self.order.len()), id);
        }
    }

    /// See [`SharedFiles::follow`].
    pub fn follow(&mut self, front: &mut Screen) {
        self.with_sessions(front, SharedFiles::follow);
    }

    /// See [`SharedFiles::collect`].
    pub fn collect(&mut self, front: &mut Screen) {
        self.with_sessions(front, SharedFiles::collect);
    }

    /// See [`SharedFiles::release`].
    pub fn release(&mut self, front: &mut Screen) {
        self.with_sessions(front, SharedFiles::release);
    }

    /// See [`SharedFiles::held_only_by`].
    pub fn held_only_by(&mut self, front: &mut Screen) -> Vec<Url> {
        self.with_sessions(front, SharedFiles::held_only_by).unwrap_or_default()
    }

    /// Tries again to write the journals that have failed. The rest have all that there is.
    pub fn retry_journals(&mut self) {
        let sessions = self.behind.iter_mut().filter_map(|tab| tab.screen.session_mut().ok());
        sessions.for_each(Session::follow_journal);
    }

    /// A tab whose saving would write something.
    pub fn next_unsaved(&self, front: &Screen) -> Option<TabId> {
        let is_keeper = |screen: &Screen| {
            screen.session().is_ok_and(|session| self.shared.keeps_unsaved_files(session))
        };
        // A keeper comes first, because another tab may be unable to take its text.
        let unshared = || self.behind.iter().find(|tab| !tab.unshared_edits.is_empty());
        (self.find(front, is_keeper))
            .or_else(|| front.has_unsaved_edits().then_some(self.front))
            .or_else(|| unshared().map(|tab| tab.id))
    }

    /// The names of the unsaved files of all the tabs, each once.
    pub fn unsaved_names(&self, front: &Screen) -> Vec<String> {
        let mut names: Vec<String> = self.shared.unsaved_files().map(file_name).collect();
        names.sort();
        names.extend(front.unshared_edits());
        names.extend(self.behind.iter().flat_map(|tab| tab.unshared_edits.clone()));
        names
    }

    /// From left to right.
    pub fn labels(&self, front: &Screen) -> Vec<TabLabel> {
        let label = |&id: &TabId| {
            let tab = self.behind.iter().find(|tab| tab.id == id);
            let screen = tab.map_or(front, |tab| &tab.screen);
            let is_edited = match tab {
                None => front.has_unsaved_edits(),
                Some(tab) => {
                    let is_edited = |session| self.shared.has_unsaved_files(session);
                    !tab.unshared_edits.is_empty() || screen.session().is_ok_and(is_edited)
                }
            };
            let path = screen.path().map(PathBuf::from);
            TabLabel { id, name: screen.title(), path, is_edited, is_front: tab.is_none() }
        };
        let mut labels: Vec<TabLabel> = self.order.iter().map(label).collect();
        tell_apart(&mut labels);
        labels
    }

    fn with_sessions<T>(
        &mut self,
        front: &mut Screen,
        call: impl FnOnce(&mut SharedFiles, &mut Session, &mut [&mut Session]) -> T,
    ) -> Option<T> {
        let front = front.session_mut().ok()?;
        let behind = self.behind.iter_mut().filter_map(|tab| tab.screen.session_mut().ok());
        Some(call(&mut self.shared, front, &mut behind.collect::<Vec<_>>()))
    }
}

/// Puts its folder before each name that two tabs have.
fn tell_apart(labels: &mut [TabLabel]) {
    let names: Vec<String> = labels.iter().map(|label| label.name.clone()).collect();
    for label in labels {
        if names.iter().filter(|name| **name == label.name).count() > 1
            && let Some(folder) = label.path.as_deref().and_then(Path::parent)
        {
            label.name = format!("{}/{}", file_name(folder), label.name);
        }
    }
}
