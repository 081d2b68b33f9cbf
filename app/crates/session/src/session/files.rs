//! Saving the document, and reading it again.

use std::path::Path;

use recto_author::{Command, Position, Selection};
use recto_engine::{NodeId, Result};
use url::Url;

use super::Session;
use crate::presenting::presentation::Presentation;
use crate::presenting::view::ResultView;
use crate::storage::bookmark::Bookmark;
use crate::storage::stored;

impl<V: ResultView> Session<V> {
    /// Saves every edited file. `overwrite` allows that over another program's changes.
    pub fn save(&mut self, overwrite: bool) -> Result<()> {
        self.recorder.record(&self.document);
        if overwrite {
            self.document.keep_texts(&self.document.modified_files())?;
        }
        self.document.save()?;
        self.recorder.record(&self.document);
        Ok(())
    }

    /// Saves the document in another place, where it still finds its images and stylesheets.
    pub fn save_as(&mut self, path: &Path) -> Result<()> {
        let old_url = self.document.url().clone();
        let url = recto_xml::file_url(path)?;
        self.document.save_as(&url)?;
        self.path = path.into();
        self.recorder.move_to(&url);
        self.broadcast_edits();

        let new_folder = self.folder().to_owned();
        let rebase = |reference: &str| {
            let file_from = |base: &Url| {
                base.join(reference).ok()?.to_file_path().ok().filter(|file| file.is_file())
            };
            let is_lost = Path::new(reference).is_absolute() || file_from(&url).is_none();
            let target =
                file_from(&old_url).filter(|_| is_lost && old_url.join(".") != url.join("."))?;
            Some(stored::reference(Some(&new_folder), &target))
        };
        for index in 0..self.presentations.len() {
            let config = &mut self.presentations[index].config;
            for stage in std::iter::once(&mut config.stylesheet).chain(&mut config.then) {
                *stage = rebase(stage).unwrap_or_else(|| stage.clone());
            }
            self.restart(index);
        }
        let image = |element| {
            let reference = self
                .tree()
                .attribute(element, "fileref")
                .filter(|_| *self.document.file_of(element) == url)?;
            Some(Command::SetAttribute {
                element,
                name: "fileref".into(),
                value: Some(rebase(reference)?),
            })
        };
        let commands: Vec<_> = self.tree().descendants(NodeId::ROOT).filter_map(image).collect();
        let selection = self.selection;
        commands.iter().try_for_each(|command| self.run(command))?;
        self.select(selection);
        self.watch_files();
        self.save(false)
    }

    /// Reads the files again, dropping any unsaved edits, and keeps the place.
    pub fn reload(&mut self) -> Result<()> {
        let ends = [self.selection.anchor, self.selection.focus];
        let bookmarks = ends.map(|end| Bookmark::of(self.tree(), end));
        let place_of = |presentation: &Presentation<V>| {
            let (node, height) = presentation.page.scroll_anchor()?;
            let position = Position::Text { node, offset: 0 };
            position.is_in(self.tree()).then(|| (Bookmark::of(self.tree(), position), height))
        };
        let places: Vec<_> = self.presentations.iter().map(place_of).collect();
        self.document.reload()?;
        self.recorder.discard();

        let tree = self.document.tree();
        for (presentation, place) in self.presentations.iter_mut().zip(places) {
            if let Some((bookmark, height)) = place
                && let Some(position) = bookmark.find(tree)
            {
                presentation.page.scroll_to(position.node(), height);
            }
        }
        let [anchor, focus] = bookmarks.map(|bookmark| bookmark.find(tree));
        let focus = focus.unwrap_or_else(|| recto_author::first_position(tree));
        (self.selection, self.node) = (Selection { anchor: anchor.unwrap_or(focus), focus }, None);
        self.restart_all();
        Ok(())
    }

    /// Ends the session on purpose: nothing is to be recovered.
    pub fn close(mut self) {
        self.recorder.discard();
    }
}
