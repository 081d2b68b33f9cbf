//! A file's text as it is being typed, and how it and the document take each other's changes.

use recto_author::Selection;
use recto_engine::{Error, NodeId, Url};
use recto_ui::code::LongText;
use recto_xml::{FileText, Merge, TextMap};

use crate::session::Session;

#[derive(Default)]
pub struct Draft {
    pub text: LongText,
    /// The document's text that the typing started from.
    base: Option<FileText>,
    /// The document's selection, when the text's was last the same.
    selected: Option<(Selection, Option<NodeId>)>,
    obstacle: Option<Obstacle>,
}

/// Why the document has not taken the typed text.
pub enum Obstacle {
    Broken(Error),
    /// Another program, tab or command has changed the same lines.
    Conflict,
}

impl Draft {
    pub fn url(&self) -> Option<&Url> {
        self.base.as_ref().map(FileText::url)
    }

    pub fn obstacle(&self) -> Option<&Obstacle> {
        self.obstacle.as_ref().filter(|_| self.text.is_edited())
    }

    /// `None` unless the text is the document's.
    pub fn map<'a>(&'a self, session: &'a Session) -> Option<TextMap<'a>> {
        self.base.as_ref().filter(|_| !self.text.is_edited())?.map(session.document())
    }

    /// Whether the document has moved on. Typed text waits for nothing but [`Draft::apply`].
    pub fn is_behind(&self, session: &Session) -> bool {
        !self.text.is_edited()
            && (self.map(session).is_none() || self.selected != Some(selection_of(session)))
    }

    /// Takes the document's selection, and the text of the file that it is in.
    pub fn catch_up(&mut self, session: &Session) {
        let file = session.file_at_caret();
        if self.url() != Some(file) || self.map(session).is_none() {
            self.read(session, file);
        }
        if let Some([anchor, caret]) = self.map(session).and_then(|map| session.selection_in(map)) {
            self.text.select(anchor, caret);
        }
        self.selected = Some(selection_of(session));
    }

    /// Gives the document the text and the selection, or notes what stands in the way.
    /// With `overwrites`, the changes that the file has had meanwhile are dropped.
    pub fn apply(&mut self, session: &mut Session, overwrites: bool) {
        let Some(base) = &self.base else { return };
        self.obstacle = None;
        if self.text.is_edited() {
            let url = base.url().clone();
            let theirs = session.document().text_of(&url);
            if let Some(theirs) = theirs.filter(|it| it != base.as_str() && !overwrites) {
                let Some(merged) = Merge::of(base.as_str(), self.text.as_str(), &theirs).clean()
                else {
                    self.obstacle = Some(Obstacle::Conflict);
                    return;
                };
                self.rebase(session, &url, &merged);
            }
            match session.retype_file(&url, self.text.as_str(), self.ends()) {
                Ok(()) => self.read(session, &url),
                Err(error) => self.obstacle = Some(Obstacle::Broken(error)),
            }
        } else if let Some(selection) =
            self.map(session).and_then(|map| session.selection_at(map, self.ends()))
        {
            session.select(selection);
        }
        self.selected = Some(selection_of(session));
    }

    /// Drops the typed text.
    pub fn discard(&mut self, session: &Session) {
        self.read(session, session.file_at_caret());
        self.catch_up(session);
    }

    /// The offsets of the anchor and the caret.
    pub fn ends(&self) -> [usize; 2] {
        [self.text.anchor(), self.text.caret()]
    }

    /// Makes `merged` one edit of the file's present text. The selection stays at its words.
    fn rebase(&mut self, session: &Session, url: &Url, merged: &str) {
        self.text.reset(merged);
        let [anchor, caret] = self.ends();
        self.read(session, url);
        self.text.edit_to(merged);
        self.text.select(anchor, caret);
    }

    fn read(&mut self, session: &Session, url: &Url) {
        self.base = session.document().file_text(url);
        self.text.reset(self.base.as_ref().map_or("", FileText::as_str));
        self.obstacle = None;
    }
}

fn selection_of(session: &Session) -> (Selection, Option<NodeId>) {
    (session.selection(), session.selected_node())
}
