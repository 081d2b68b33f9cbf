//! The text of one stylesheet file while it is edited.

use std::collections::BTreeSet;
use std::ops::Range;

use recto_tree::{Error, ErrorKind, Location, Result};
use recto_xml::scan::{self, Element, Markup};
use recto_xml::{Loader, Merge, SaveBatch, Side};
use similar::{DiffTag, TextDiff};
use url::Url;

use super::css;
use super::history::History;

pub struct Buffer {
    pub url: Url,
    /// What a [`Location`] calls it.
    pub path: String,
    /// Bundled and installed files are only ever read.
    pub is_installed: bool,
    /// The file has changed on disk under unsaved edits.
    pub is_in_conflict: bool,
    /// Since the last save, a change on disk has been merged with unsaved edits.
    pub is_merged: bool,
    /// Counts changes to the text.
    pub revision: u64,
    /// With `\n` for every line end.
    text: String,
    elements: Vec<Element>,
    line_starts: Vec<usize>,
    saved: Saved,
    history: History,
}

/// The file as it was last read or written.
#[derive(Default)]
struct Saved {
    bytes: Vec<u8>,
    /// With the file's own line ends.
    spelling: String,
    text: String,
}

impl Buffer {
    pub fn read(url: &Url, loader: &Loader, is_installed: bool) -> Result<Self> {
        let saved = Saved::new(loader.bytes(url)?.into_owned(), url)?;
        let mut buffer = Self { is_installed, text: saved.text.clone(), saved, ..Self::empty(url) };
        buffer.scan();
        Ok(buffer)
    }

    /// For a file that is not there.
    pub fn empty(url: &Url) -> Self {
        Self {
            url: url.clone(),
            path: recto_xml::display_name(url),
            is_installed: false,
            is_in_conflict: false,
            is_merged: false,
            revision: 0,
            text: String::new(),
            elements: Vec::new(),
            line_starts: vec![0],
            saved: Saved::default(),
            history: History::default(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Changes the text in one step of its history.
    pub fn set_text(&mut self, text: String) {
        self.history.record(&self.text, &text, false);
        self.put(text);
    }

    /// Changes the text in a step that joins the typing before it.
    pub fn type_text(&mut self, text: String) {
        self.history.record(&self.text, &text, true);
        self.put(text);
    }

    /// Makes one part of a change. [`Self::end_step`] must follow the last.
    pub fn replace(&mut self, range: Range<usize>, new: &str) {
        let mut text = std::mem::take(&mut self.text);
        text.replace_range(range, new);
        self.put(text);
    }

    /// Makes one step of all that was replaced since the text was `before`, or takes it back.
    pub fn end_step(&mut self, before: String, is_kept: bool) {
        if is_kept { self.history.record(&before, &self.text, false) } else { self.put(before) }
    }

    pub fn can_travel(&self, forward: bool) -> bool {
        self.history.can_travel(forward)
    }

    /// Undoes or redoes a step, and returns where the caret goes.
    pub fn travel(&mut self, forward: bool) -> Option<usize> {
        let mut text = self.text.clone();
        self.history.travel(&mut text, forward).inspect(|_| self.put(text))
    }

    /// The file as it was last read or written.
    pub fn saved_bytes(&self) -> &[u8] {
        &self.saved.bytes
    }

    pub fn markup(&self) -> Markup<'_> {
        Markup { text: &self.text, elements: &self.elements }
    }

    /// The file's name without its folder.
    pub fn name(&self) -> String {
        let path = self.path.trim_start_matches("builtin:");
        path.rsplit(std::path::is_separator).next().unwrap_or_default().into()
    }

    pub fn is_css(&self) -> bool {
        self.url.path().to_ascii_lowercase().ends_with(".css")
    }

    pub fn is_modified(&self) -> bool {
        self.text != self.saved.text
    }

    /// What is wrong with CSS text. XSLT is checked by compiling it.
    pub fn css_error(&self) -> Option<Error> {
        let (offset, message) = self.is_css().then(|| css::first_fault(&self.text))??;
        let line = self.line_of(offset);
        let column = self.text[self.line_starts[line - 1]..offset].chars().count() + 1;
        let file = self.path.as_str().into();
        let location = Location { file, line: line as u32, column: column as u32 };
        Some(Error::new(ErrorKind::Syntax, message).at(location))
    }

    /// Whether the edits have broken CSS that was whole.
    pub fn has_broken_css(&self) -> bool {
        self.css_error().is_some() && css::first_fault(&self.saved.text).is_none()
    }

    /// The line of a byte offset, from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The byte offset of a line and column, or the nearest one that there is.
    pub fn offset_of(&self, line: u32, column: u32) -> usize {
        let start = self
            .line_starts
            .get(line.saturating_sub(1) as usize)
            .map_or(self.text.len(), |&start| start);
        let characters = self.text[start..].chars().take_while(|&c| c != '\n');
        start
            + characters.take(column.saturating_sub(1) as usize).map(char::len_utf8).sum::<usize>()
    }

    /// What saving would write: the text in the file's encoding, with its line ends. A character
    /// that the encoding lacks becomes a reference.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        if !self.is_modified() {
            return Ok(self.saved.bytes.clone());
        }
        let encode = |text: &str| recto_xml::encode_like(text, &self.saved.bytes, &self.url);
        let text = self.saved.respell(&self.text);
        encode(&text).or_else(|error| {
            let Some((declaration, _)) = text.split_once("?>") else { return Err(error) };
            let unusual: BTreeSet<_> = text.chars().filter(|c| !c.is_ascii()).collect();
            let lacking =
                unusual.into_iter().filter(|c| encode(&format!("{declaration}?>{c}")).is_err());
            encode(
                &lacking
                    .fold(text.clone(), |text, c| text.replace(c, &format!("&#{};", u32::from(c)))),
            )
        })
    }

    /// Adds the file to a batch, unless another program has changed it since it was read.
    pub fn stage_save(&mut self, batch: &mut SaveBatch) -> Result<()> {
        let refusal = |reason| Error::new(ErrorKind::Request, format!("{} {reason}", self.name()));
        let path = recto_xml::local_path(&self.url).filter(|_| !self.is_installed);
        let path = path.ok_or_else(|| refusal("is installed, and is never written to"))?;
        // First, because from then on the batch itself looks out for changes.
        batch.write(&path, &self.bytes()?)?;
        if self.is_in_conflict || self.on_disk().is_some_and(|bytes| bytes != self.saved.bytes) {
            let error = refusal("has changed on disk. Choose a version in the stylesheet pane");
            self.is_in_conflict = true;
            return Err(error);
        }
        Ok(())
    }

    /// Notes that the batch was committed.
    pub fn finish_save(&mut self) -> Result<()> {
        self.saved = Saved::new(self.bytes()?, &self.url)?;
        self.is_merged = false;
        // A character that the encoding lacks has become a reference.
        if self.is_modified() {
            self.set_text(self.saved.text.clone());
        }
        Ok(())
    }

    /// Takes up a change on disk, merging it with unsaved edits on other lines, or notes a conflict.
    pub fn follow_disk(&mut self) -> Result<()> {
        let Some(bytes) = self.on_disk().filter(|bytes| *bytes != self.saved.bytes) else {
            self.is_in_conflict = false;
            return Ok(());
        };
        if !self.is_modified() || self.bytes().as_ref() == Ok(&bytes) {
            return self.resolve(false);
        }
        let theirs = Saved::new(bytes, &self.url)?;
        match Merge::of(&self.saved.text, &self.text, &theirs.text).clean() {
            Some(merged) => self.take_merge(theirs, merged),
            None => self.is_in_conflict = true,
        }
        Ok(())
    }

    /// Accepts what is on disk as the saved state. With `keep_edits`, the edited text wins where
    /// the two conflict. Without, it is dropped.
    pub fn resolve(&mut self, keep_edits: bool) -> Result<()> {
        if let Some(bytes) = self.on_disk() {
            let theirs = Saved::new(bytes, &self.url)?;
            let text = match keep_edits {
                true => Merge::of(&self.saved.text, &self.text, &theirs.text).text(|_| Side::Mine),
                false => theirs.text.clone(),
            };
            self.take_merge(theirs, text);
        } else if !keep_edits {
            self.set_text(self.saved.text.clone());
        }
        self.is_in_conflict = false;
        self.is_merged = false;
        Ok(())
    }

    fn take_merge(&mut self, on_disk: Saved, text: String) {
        self.saved = on_disk;
        if text != self.text {
            self.set_text(text);
        }
        self.is_in_conflict = false;
        self.is_merged = true;
    }

    fn put(&mut self, text: String) {
        self.text = text;
        self.revision += 1;
        self.scan();
    }

    fn scan(&mut self) {
        self.elements = if self.is_css() { Vec::new() } else { scan::scan(&self.text) };
        self.line_starts =
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    }

    fn on_disk(&self) -> Option<Vec<u8>> {
        std::fs::read(recto_xml::local_path(&self.url)?).ok()
    }
}

impl Saved {
    fn new(bytes: Vec<u8>, url: &Url) -> Result<Self> {
        let spelling = recto_xml::decode(&bytes, url)?;
        Ok(Self { text: spelling.replace("\r\n", "\n").replace('\r', "\n"), spelling, bytes })
    }

    /// Gives unchanged lines the ends that they had, and new ones that of the first line.
    fn respell(&self, text: &str) -> String {
        use similar::DiffableStr;
        if !self.spelling.contains('\r') {
            return text.into();
        }
        let old = self.spelling.tokenize_lines();
        let new = text.tokenize_lines();
        let end = &old[0][old[0].trim_end_matches(['\r', '\n']).len()..];
        let mut spelled = String::new();
        for change in TextDiff::from_lines(self.text.as_str(), text).ops() {
            match change.tag() {
                DiffTag::Equal => spelled.extend(old[change.old_range()].iter().copied()),
                _ => spelled
                    .extend(new[change.new_range()].iter().map(|line| line.replace('\n', end))),
            }
        }
        spelled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Buffer {
        fn save(&mut self) -> Result<()> {
            let mut batch = SaveBatch::default();
            self.stage_save(&mut batch)?;
            batch.commit()?;
            self.finish_save()
        }
    }

    fn open(bytes: &[u8]) -> (tempfile::NamedTempFile, Buffer) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let buffer =
            Buffer::read(&Url::from_file_path(&file).unwrap(), &Loader::new(), false).unwrap();
        (file, buffer)
    }

    #[test]
    fn saving_keeps_the_encoding_and_each_line_end() {
        let head = b"<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<a>\xe9\n\r";
        let (file, mut buffer) = open(&[head, &b"</a>"[..]].concat());
        let at = buffer.offset_of(4, 1);
        buffer.replace(at..at, "ü€\n");
        buffer.save().unwrap();
        assert_eq!(std::fs::read(&file).unwrap(), [head, &b"\xfc&#8364;\r\n</a>"[..]].concat());
        assert!(!buffer.is_modified());
    }

    #[test]
    fn a_change_on_disk_is_followed_but_never_over_edits_nor_overwritten() {
        let (file, mut buffer) = open(b"<a/>");
        std::fs::write(&file, "<b/>").unwrap();
        buffer.follow_disk().unwrap();
        assert_eq!(buffer.text(), "<b/>");

        buffer.set_text("<mine/>".into());
        std::fs::write(&file, "<theirs/>").unwrap();
        assert!(buffer.save().is_err());
        buffer.follow_disk().unwrap();
        assert!(buffer.is_in_conflict && buffer.text() == "<mine/>");
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "<theirs/>");

        buffer.resolve(true).unwrap();
        buffer.save().unwrap();
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "<mine/>");
    }

    #[test]
    fn broken_css_is_an_error_with_its_place() {
        let mut buffer = Buffer::empty(&Url::parse("file:///a.css").unwrap());
        buffer.set_text("a {}\né {}}".into());
        let error = buffer.css_error().unwrap();
        assert!(error.to_string().ends_with("a.css:2:5: this brace closes nothing"), "{error}");
    }

    #[test]
    fn changes_on_other_lines_are_merged() {
        let (file, mut buffer) = open(b"a\nb\nc\n");
        buffer.set_text("mine\nb\nc\n".into());
        std::fs::write(&file, "a\nb\ntheirs\n").unwrap();
        buffer.follow_disk().unwrap();
        assert_eq!((buffer.text(), buffer.is_merged), ("mine\nb\ntheirs\n", true));

        std::fs::write(&file, "rival\nb\nlater\n").unwrap();
        buffer.follow_disk().unwrap();
        assert!(buffer.is_in_conflict);
        buffer.resolve(true).unwrap();
        assert_eq!(buffer.text(), "mine\nb\nlater\n");
    }

    #[test]
    fn an_installed_file_is_not_written() {
        let (file, mut buffer) = open(b"<a/>");
        buffer.is_installed = true;
        buffer.set_text("<b/>".into());
        assert!(buffer.save().is_err());
        assert_eq!(std::fs::read_to_string(&file).unwrap(), "<a/>");
    }
}
