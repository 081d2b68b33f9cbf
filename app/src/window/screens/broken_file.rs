//! A file that is not well-formed, open as text at its fault.

use std::path::{Path, PathBuf};

use egui::{Align, Frame, Id, Margin, Panel, Ui};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use recto_engine::{Error, Result, Url};
use recto_session::stored::io_error;
use recto_session::{Template, TextRecorder, refusal};
use recto_ui::code::{CodeField, CodeText, Decorations, Jump};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};
use recto_xml::recovery::{Report, Subject, UnsavedText, unrecovered};
use recto_xml::scan::word_at;
use recto_xml::{Merge, file_url};

use crate::session::waker;
use crate::window::commands::action::{FileAction, Queue};
use crate::window::messages::recovery;
use crate::window::panes::problems::short_place;

const BOOK_NOT_FOUND: &str = "If this is a part of a book, Recto has not found that: run the \
    project’s generators, or list the book under “main” in recto.ron. ";

pub struct BrokenFile {
    /// The document to open once this file, which may be one of its parts, is mended.
    pub document: PathBuf,
    pub path: PathBuf,
    url: Url,
    error: Error,
    text: String,
    original_text: String,
    original_bytes: Vec<u8>,
    encoding: &'static Encoding,
    /// The file's own, if all its lines end alike. In `text` they end in `\n`.
    line_end: &'static str,
    has_shown_fault: bool,
    code: CodeField,
    recorder: TextRecorder,
    /// What became of the edits that a crash left.
    notice: String,
}

impl BrokenFile {
    /// Gives the error back if it has no place in a file that can be read.
    pub fn open(document: PathBuf, error: Error, journals: &Path) -> Result<Self> {
        let Some(path) = error.location().map(|place| PathBuf::from(&*place.file)) else {
            return Err(error);
        };
        let Ok(bytes) = std::fs::read(&path) else { return Err(error) };
        let (text, encoding) = decode(&bytes);
        let line_end = line_end_of(&text);
        let text = text.replace(line_end, "\n");
        let original_text = text.clone();
        let url = file_url(&path)?;
        let (recorder, report) = TextRecorder::open(journals, Subject::BrokenFile, &url);
        let notice = notice_of_recovery(&report, &file_url(&document)?, journals);
        let mut file = Self {
            document,
            path,
            url,
            error,
            text: report.restored.into_iter().next().map_or(text, |restored| restored.text),
            original_text,
            original_bytes: bytes,
            encoding,
            line_end,
            has_shown_fault: false,
            code: CodeField::default(),
            recorder,
            notice,
        };
        file.record();
        Ok(file)
    }

    /// Drops the unsaved edits for good.
    pub fn close(self) {
        self.recorder.discard();
    }

    /// Why the latest edits would not survive a crash, if they would not.
    pub fn journal_failure(&self) -> Option<&Error> {
        self.recorder.failure()
    }

    fn record(&mut self) {
        let edited = UnsavedText { url: &self.url, saved: &self.original_bytes, text: &self.text };
        self.recorder.record(self.is_modified().then_some(edited));
    }

    /// Whether saving would change the file. Decoding alone mends a stray byte, but is not an edit.
    pub fn is_modified(&self) -> bool {
        self.text != self.original_text
    }

    /// Writes the text, merged with what another program has changed on other lines.
    pub fn save(&mut self) -> Result<()> {
        let on_disk =
            std::fs::read(&self.path).map_err(|error| io_error("read", &self.path, &error))?;
        if on_disk != self.original_bytes {
            let (theirs, encoding) = decode(&on_disk);
            let line_end = line_end_of(&theirs);
            let theirs = theirs.replace(line_end, "\n");
            let merged = Merge::of(&self.original_text, &self.text, &theirs).clean();
            self.text = merged
                .ok_or_else(|| refusal("Another program has changed the lines that you edited"))?;
            self.original_text = theirs;
            self.original_bytes = on_disk;
            self.encoding = encoding;
            self.line_end = line_end;
            // Their version is not this author's to mend: it is opened as it is.
            if !self.is_modified() {
                return Ok(());
            }
        }
        let bytes = self.bytes();
        if bytes != self.original_bytes {
            recto_xml::write_file(&self.path, &bytes)?;
        }
        self.original_bytes = bytes;
        self.original_text = self.text.clone();
        Ok(())
    }

    /// What saving would write.
    pub fn bytes(&self) -> Vec<u8> {
        let has_mark = Encoding::for_bom(&self.original_bytes).is_some();
        encode(&self.text.replace('\n', self.line_end), self.encoding, has_mark)
    }

    pub fn show(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let frame = Frame::new().fill(colors(ui).notice).inner_margin(Margin::symmetric(12, 8));
        Panel::top("fault").frame(frame).show(ui, |ui| {
            ui.with_layout(egui::Layout::right_to_left(Align::Min), |ui| {
                if widgets::primary_button(ui, "Save and Open").clicked() {
                    queue.push(FileAction::Save);
                }
                if !self.text.trim().is_empty() {
                    self.has_shown_fault &= !ui.button("Go to Fault").clicked();
                } else if ui.button("Start an Article").clicked() {
                    self.text = Template::Article.text().into();
                    queue.push(FileAction::Save);
                }
                ui.with_layout(egui::Layout::left_to_right(Align::Min), |ui| {
                    ui.label(widgets::icon(Icon::CircleX).color(colors(ui).error));
                    let place = self.error.location().map(short_place).unwrap_or_default();
                    let advice = format!(
                        "{place}: {}. Mend the XML here, then save. {}{}",
                        self.error.message(),
                        if self.may_lack_its_book() { BOOK_NOT_FOUND } else { "" },
                        self.notice
                    );
                    // A wrapping layout would make each line as tall as the whole panel.
                    ui.add(egui::Label::new(advice).wrap());
                });
            });
        });
        self.show_text(ui);
        if self.recorder.wants_retry(&waker(ui.ctx())) {
            self.record();
        }
    }

    fn may_lack_its_book(&self) -> bool {
        self.error.diagnostic().code == recto_tree::code::UNDECLARED_ENTITY
            && self.path == self.document
            && !self.original_text.contains("<!DOCTYPE")
    }

    fn show_text(&mut self, ui: &mut Ui) {
        let (line, column) = self.error.location().map_or((1, 1), |at| (at.line, at.column));
        let lines_before = self.text.split_inclusive('\n').take(line.saturating_sub(1) as usize);
        let start: usize = lines_before.map(str::len).sum();
        let before = self.text[start..].chars().take(column.saturating_sub(1) as usize);
        let at = start + before.map(char::len_utf8).sum::<usize>();
        if !std::mem::replace(&mut self.has_shown_fault, true) {
            self.code.jump(Jump { range: at..at, takes_focus: true, align: Some(Align::Center) });
        }
        let id = Id::unique(("broken file", &self.path));
        let name = "The file's text";
        let text = CodeText { id, name, text: &self.text, is_css: false, is_read_only: false };
        let decorations = Decorations {
            error: Some(word_at(&self.text, at)),
            caret: at,
            ..Decorations::default()
        };
        if let Some(text) = self.code.show(ui, &text, &decorations).text {
            self.text = text;
            self.record();
        }
    }
}

/// Says what came back of this file's text, and which edits wait for the document to open.
fn notice_of_recovery(report: &Report, document: &Url, journals: &Path) -> String {
    let restored = (!report.restored.is_empty()).then(|| {
        "Your unsaved edits are back. To discard them, close the file without saving.".to_string()
    });
    let waiting = unrecovered(journals, std::slice::from_ref(document))
        .into_iter()
        .filter(|work| work.document.as_ref() == Some(document))
        .map(|work| {
            let names = recovery::names(&work.files);
            format!("Your unsaved edits to {names} are recovered once the document opens.")
        });
    let sentences = restored.into_iter().chain(recovery::not_restored(report)).chain(waiting);
    sentences.collect::<Vec<_>>().join(" ")
}

/// Reads any bytes as text. In UTF-8, a stray byte is taken for Windows-1252, its usual source.
fn decode(bytes: &[u8]) -> (String, &'static Encoding) {
    let (marked, skip) =
        Encoding::for_bom(bytes).map_or((None, 0), |(encoding, length)| (Some(encoding), length));
    let encoding = marked.or_else(|| declared_encoding(bytes)).unwrap_or(UTF_8);
    if encoding != UTF_8 {
        return (encoding.decode_without_bom_handling(&bytes[skip..]).0.into(), encoding);
    }
    let mut text = String::new();
    for chunk in bytes[skip..].utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    (text, UTF_8)
}

fn line_end_of(text: &str) -> &'static str {
    let is_only = |end: &&str| text.contains(end) && !text.replace(end, "").contains(['\r', '\n']);
    ["\r\n", "\r"].into_iter().find(is_only).unwrap_or("\n")
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}

fn encode(text: &str, encoding: &'static Encoding, has_mark: bool) -> Vec<u8> {
    let text = if has_mark { format!("\u{feff}{text}") } else { text.into() };
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(&text).0.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_goes_back_into_the_form_that_it_came_in() {
        let files: [&[u8]; 3] = [
            b"<?xml version='1.0' encoding='windows-1251'?>\r\n<a>\xc4\xe0 & </a>",
            b"\xff\xfe<\0a\0>\0\x14\x04",
            b"\xef\xbb\xbf<a>\xc3\xa9",
        ];
        for bytes in files {
            let (text, encoding) = decode(bytes);
            assert_eq!(encode(&text, encoding, Encoding::for_bom(bytes).is_some()), bytes);
        }
    }

    #[test]
    fn a_stray_byte_becomes_the_letter_that_was_meant() {
        assert_eq!(decode(b"<a>caf\xe9 \xc3\xa9</a>").0, "<a>café é</a>");
    }
}
