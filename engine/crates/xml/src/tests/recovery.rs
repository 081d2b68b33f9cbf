//! The journal, and processes that are killed while they edit and save.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{Folder, find, loader, outline};
use crate::storage::recovery::{
    Cause, Journal, Report, Subject, UnsavedText, discard_restored, unrecovered,
};
use crate::{Document, file_url, stable_hash};

/// Both files hold the number of the last edit, so a mixed state shows.
pub(super) const COUNTERS: &[(&str, &str)] = &[
    ("main.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a><m>0</m>&e;</a>"),
    ("e.ent", "<e>0</e>"),
];

const BOOK: &[(&str, &str)] = &[
    ("book/main.xml", "<a XI>\n<m>apple</m>\n<xi:include href='one.xml'/>\n</a>\n"),
    ("book/one.xml", "<one>\n<p>pear</p>\n<hr/>\n<hr/>\n<q>fig</q>\n</one>\n"),
];

/// A document that is open, with its journal.
pub(super) struct Editor {
    pub journal: Journal,
    pub document: Document,
    pub report: Report,
}

impl Editor {
    /// The journals are in the folder `state`.
    pub fn open(folder: &Path, name: &str) -> Self {
        Self::try_open(folder, name).unwrap()
    }

    fn try_open(folder: &Path, name: &str) -> recto_tree::Result<Self> {
        let mut journal = Journal::new(&folder.join("state"), Subject::Document);
        let url = file_url(&folder.join(name))?;
        let (document, report) = journal.open_document(&url, &loader())?;
        Ok(Self { journal, document, report })
    }

    fn book(folder: &Folder) -> Self {
        Self::open(&folder.path(""), "book/main.xml")
    }

    fn edit(&mut self, element: &str, text: &str) -> &mut Self {
        let node = find(&self.document, &format!("//{element}/text()"));
        self.document.splice(node, 0..self.document.tree().text(node).len(), text).unwrap();
        self
    }

    fn record(&mut self) -> &mut Self {
        self.journal.record(&self.document).unwrap();
        self
    }

    fn words(&self) -> String {
        let text = self.document.tree().string_value(recto_tree::NodeId::ROOT);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn causes(&self) -> Vec<Cause> {
        self.report.set_aside.iter().map(|aside| aside.cause).collect()
    }
}

pub(super) fn count(document: &Document) -> u32 {
    let [main, entity] =
        ["//m", "//e"].map(|path| document.tree().string_value(find(document, path)));
    assert_eq!(main, entity);
    main.parse().unwrap()
}

fn counters(folder: &Path) -> Editor {
    let editor = Editor::open(folder, "main.xml");
    assert_eq!(editor.causes(), []);
    editor
}

/// A journal file with one record for each of `edits` edits.
pub(super) fn crash_after(folder: &Folder, edits: u32) -> PathBuf {
    let mut editor = counters(&folder.path(""));
    for _ in 0..edits {
        advance(&mut editor);
    }
    drop(editor);
    journals(folder).pop().unwrap()
}

fn advance(editor: &mut Editor) -> u32 {
    let next = count(&editor.document) + 1;
    editor.edit("m", &next.to_string()).edit("e", &next.to_string()).record();
    next
}

/// The book, after a crash with an edit in each of its files.
fn crashed_book() -> Folder {
    let folder = Folder::new(BOOK);
    Editor::book(&folder).edit("m", "quince").edit("p", "medlar").record();
    folder
}

fn journals(folder: &Folder) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder.path("state")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|end| end == "journal")).collect()
}

fn change(folder: &Folder, name: &str, old: &str, new: &str) {
    folder.write(name, fs::read_to_string(folder.path(name)).unwrap().replace(old, new));
}

/// Writes a journal as the first release did: one record for each of the file's texts.
fn write_version_1(folder: &Folder, document: &str, file: &str, texts: &[&str]) {
    let saved = folder.bytes(file);
    let mut journal = String::from("recto-journal 1\n");
    for text in texts {
        let json = format!(
            r#"[{{"url":"{}","base":{{"length":{},"hash":{}}},"head":0,"tail":0,"text":{text:?}}}]"#,
            folder.url(file),
            saved.len(),
            stable_hash(&saved),
        );
        journal += &format!("{:016x} {json}\n", stable_hash(json.as_bytes()));
    }
    let name = stable_hash(folder.url(document).as_str().as_bytes());
    folder.write(&format!("state/{name:016x}-0.journal"), journal);
}

#[test]
fn edits_come_back_unsaved_until_they_are_saved_or_discarded() {
    let folder = Folder::new(COUNTERS);
    crash_after(&folder, 3);
    let mut editor = counters(&folder.path(""));
    assert_eq!((count(&editor.document), count(&folder.open())), (3, 0));
    assert!(editor.document.is_modified());
    editor.document.save().unwrap();
    editor.record();
    assert_eq!((count(&folder.open()), journals(&folder).len()), (3, 0));
    advance(&mut editor);
    editor.journal.discard().unwrap();
    assert_eq!(fs::read_dir(folder.path("state")).unwrap().count(), 0);
}

#[test]
fn a_torn_journal_gives_all_that_precedes_the_tear() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 3);
    let whole = fs::read(&path).unwrap();
    for length in (0..=whole.len()).step_by(7) {
        fs::write(&path, &whole[..length]).unwrap();
        let lines = whole.iter().take(length + 1).filter(|&&byte| byte == b'\n').count() as u32;
        assert_eq!(count(&counters(&folder.path("")).document), lines.saturating_sub(1));
    }
}

#[test]
fn damage_within_a_journal_is_announced_and_the_rest_is_kept() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 3);
    let damaged = fs::read_to_string(&path).unwrap().replace(r#""text":"2""#, r#""text":"?""#);
    fs::write(&path, &damaged).unwrap();
    let mut editor = counters(&folder.path(""));
    assert_eq!(count(&editor.record().document), 1);
    let (_, kept) = editor.report.failures[0].message().split_once("kept as ").unwrap();
    assert_eq!(fs::read_to_string(kept).unwrap(), damaged);
}

#[test]
fn an_unchanged_file_is_recovered_although_another_has_changed() {
    let folder = crashed_book();
    change(&folder, "book/one.xml", "pear", "theirs");
    folder.write("book/one.recovered.xml", "taken");
    // Until the editor has had the time to tell the author, a crash repeats the news.
    for _ in 0..2 {
        let editor = Editor::book(&folder);
        assert_eq!(
            (editor.words(), editor.causes()),
            ("quince theirs fig".into(), vec![Cause::Changed])
        );
        assert_eq!(editor.report.set_aside[0].copy, folder.path("book/one.recovered-2.xml"));
    }
    assert_eq!(folder.text("book/one.recovered-2.xml"), BOOK[1].1.replace("pear", "medlar"));
    Editor::book(&folder).record();
    assert_eq!(Editor::book(&folder).causes(), []);
}

#[test]
fn a_change_on_other_lines_is_merged() {
    let folder = crashed_book();
    change(&folder, "book/one.xml", "fig", "date");
    let mut editor = Editor::book(&folder);
    assert_eq!(editor.words(), "quince medlar date");
    assert_eq!(editor.report.restored.iter().filter(|file| file.is_merged).count(), 1);
    editor.document.save().unwrap();
    assert!(folder.text("book/one.xml").contains("medlar"));
}

#[test]
fn edits_wait_while_the_document_cannot_be_read() {
    let folder = crashed_book();
    change(&folder, "book/one.xml", "</one>", "<<<<<<< HEAD\n</one>");
    assert!(Editor::try_open(&folder.path(""), "book/main.xml").is_err());
    assert_eq!(fs::read_dir(folder.path("book")).unwrap().count(), BOOK.len());
    assert_eq!(unrecovered(&folder.path("state"), &[]).len(), 1);
    change(&folder, "book/one.xml", "<<<<<<< HEAD\n", "");
    assert_eq!(Editor::book(&folder).words(), "quince medlar fig");
}

#[test]
fn text_that_no_longer_fits_is_set_aside_and_the_rest_comes_back() {
    let folder = crashed_book();
    write_version_1(&folder, "book/other.xml", "book/one.xml", &["<one>&gone;</one>"]);
    folder.write("book/other.xml", folder.bytes("book/main.xml"));
    let other = Editor::open(&folder.path(""), "book/other.xml");
    assert_eq!((other.words(), other.causes()), ("apple pear fig".into(), vec![Cause::Unfit]));
    assert_eq!(other.report.elsewhere, [folder.url("book/main.xml")]);
}

#[test]
fn a_missing_file_comes_back_only_if_the_document_wants_it() {
    let folder = crashed_book();
    fs::remove_file(folder.path("book/one.xml")).unwrap();
    assert_eq!(Editor::book(&folder).words(), "quince medlar fig");
    folder.write("book/main.xml", "<a>alone</a>");
    assert_eq!(Editor::book(&folder).causes(), [Cause::Changed, Cause::Gone]);
}

#[test]
fn a_document_is_found_under_another_name() {
    for (old, new, opened) in [
        ("book/main.xml", "book/guide: 1.xml", "book/guide: 1.xml"),
        ("book", "tome", "tome/main.xml"),
    ] {
        let folder = crashed_book();
        fs::rename(folder.path(old), folder.path(new)).unwrap();
        let mut editor = Editor::open(&folder.path(""), opened);
        assert_eq!(editor.words(), "quince medlar fig");
        assert_eq!(editor.report.moved_from, Some(folder.url("book/main.xml")));
        editor.document.save().unwrap();
        assert!(folder.text(opened).contains("quince") && !folder.path(old).exists());
    }
}

#[test]
fn a_copy_gets_the_edits_only_once_the_original_is_gone() {
    let folder = crashed_book();
    for name in ["main.xml", "one.xml"] {
        folder.write(&format!("copy/{name}"), folder.bytes(&format!("book/{name}")));
    }
    assert_eq!(Editor::open(&folder.path(""), "copy/main.xml").words(), "apple pear fig");
    fs::remove_dir_all(folder.path("book")).unwrap();
    folder.write("book/new.xml", "<a>unrelated</a>");
    assert!(Editor::open(&folder.path(""), "book/new.xml").report.restored.is_empty());
    assert_eq!(Editor::open(&folder.path(""), "copy/main.xml").words(), "quince medlar fig");
}

#[cfg(unix)]
#[test]
fn a_document_is_found_through_a_link_and_the_other_way_round() {
    for (target, link, opened) in
        [("book", "short", "short/main.xml"), ("book/main.xml", "book/link.xml", "book/link.xml")]
    {
        let folder = crashed_book();
        std::os::unix::fs::symlink(folder.path(target), folder.path(link)).unwrap();
        let mut editor = Editor::open(&folder.path(""), opened);
        assert_eq!(editor.edit("q", "date").record().words(), "quince medlar date");
        assert_eq!(editor.report.moved_from, None);
        drop(editor);
        assert_eq!(Editor::book(&folder).words(), "quince medlar date");
    }
}

#[test]
fn two_editors_leave_each_others_journal_alone_and_both_are_recovered() {
    let folder = Folder::new(BOOK);
    let mut first = Editor::book(&folder);
    first.edit("m", "first").edit("p", "medlar").record();
    let mut second = Editor::book(&folder);
    assert_eq!(second.words(), "apple pear fig");
    second.edit("m", "dropped").record().journal.discard().unwrap();
    second.edit("m", "second").record();
    assert_eq!(unrecovered(&folder.path("state"), &[]), []);
    let earlier = journals(&folder).into_iter().min().unwrap();
    drop((first, second));
    fs::File::open(earlier).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();

    let mut editor = Editor::book(&folder);
    assert_eq!((editor.words(), editor.causes()), ("second medlar fig".into(), vec![Cause::Rival]));
    assert!(folder.text("book/main.recovered.xml").contains("first"));
    editor.record();
    assert_eq!(journals(&folder).len(), 1);
}

#[test]
fn a_write_that_failed_can_be_tried_again() {
    let folder = Folder::new(BOOK);
    let mut editor = Editor::book(&folder);
    editor.edit("m", "quince").record().edit("p", "medlar");
    fs::remove_dir_all(folder.path("state")).unwrap();
    folder.write("state", "in the way");
    assert!(editor.journal.record(&editor.document).is_err());
    fs::remove_file(folder.path("state")).unwrap();
    editor.record();
    drop(editor);
    assert_eq!(Editor::book(&folder).words(), "quince medlar fig");
}

#[test]
fn a_journal_that_cannot_be_read_is_announced_and_never_written_over() {
    for foreign in ["recto-journal 99\nfuture\n", "garbage"] {
        let folder = Folder::new(COUNTERS);
        let path = crash_after(&folder, 1);
        fs::write(&path, foreign).unwrap();
        let mut editor = counters(&folder.path(""));
        assert_eq!(editor.report.failures.len(), 1);
        advance(&mut editor);
        editor.journal.discard().unwrap();
        assert!(unrecovered(&folder.path("state"), &[])[0].failure.is_some());
        assert_eq!(fs::read_to_string(path).unwrap(), foreign);
    }
}

#[test]
fn the_text_of_a_document_that_is_gone_can_be_taken_out() {
    let folder = crashed_book();
    fs::remove_dir_all(folder.path("book")).unwrap();
    let [work] = &unrecovered(&folder.path("state"), &[])[..] else { panic!() };
    assert_eq!(work.document, Some(folder.url("book/main.xml")));
    assert_eq!(work.save_into(&folder.path("rescue")).unwrap().len(), 2);
    assert!(folder.text("rescue/main.recovered.xml").contains("quince"));
    assert!(folder.text("rescue/one.recovered.xml").contains("medlar"));
    assert_eq!(unrecovered(&folder.path("state"), &[]), []);
}

#[test]
fn listed_work_cannot_be_discarded_once_an_editor_has_it() {
    let folder = crashed_book();
    let listed = unrecovered(&folder.path("state"), &[]);
    let editor = Editor::book(&folder);
    assert!(listed[0].discard().is_err());
    drop(editor);
    listed[0].discard().unwrap();
    assert_eq!(Editor::book(&folder).words(), "apple pear fig");
}

#[test]
fn a_version_1_journal_is_listed_and_recovered() {
    let folder = Folder::new(BOOK);
    let texts = ["<one>first</one>", "<one><p>last</p></one>"];
    write_version_1(&folder, "book/main.xml", "book/one.xml", &texts);
    let listed = unrecovered(&folder.path("state"), &[]);
    assert_eq!(listed[0].document, Some(folder.url("book/main.xml")));
    assert_eq!(Editor::book(&folder).words(), "apple last");
    fs::rename(folder.path("book/main.xml"), folder.path("book/new.xml")).unwrap();
    Editor::open(&folder.path(""), "book/new.xml").edit("m", "quince").record();
    assert_eq!(Editor::open(&folder.path(""), "book/new.xml").words(), "quince last");
    assert_eq!(journals(&folder).len(), 1);
}

#[test]
fn drafts_follow_their_document_and_are_merged_or_set_aside() {
    let folder = Folder::new(BOOK);
    let saved = "a\r\nb\r\nc\r\nd\r\n";
    let urls = ["book/merged.css", "book/clashing.css"].map(|name| {
        folder.write(name, saved);
        folder.url(name)
    });
    let journal = || Journal::new(&folder.path("state"), Subject::Stylesheets);
    let texts =
        urls.iter().map(|url| UnsavedText { url, saved: saved.as_bytes(), text: "A\nb\nc\nd\n" });
    journal().record_texts(&folder.url("book/main.xml"), texts).unwrap();
    assert!(Editor::book(&folder).record().report.restored.is_empty());
    change(&folder, "book/merged.css", "d", "D");
    change(&folder, "book/clashing.css", "a", "z");
    fs::rename(folder.path("book"), folder.path("tome")).unwrap();

    let report = journal().recover_texts(&folder.url("tome/main.xml"));
    assert_eq!(report.restored[0].url, folder.url("tome/merged.css"));
    assert_eq!(report.restored[0].text, "A\nb\nc\nD\n");
    assert_eq!(report.set_aside[0].copy, folder.path("tome/clashing.recovered.css"));
}

#[test]
fn text_that_was_mending_a_file_is_set_aside_once_someone_else_has_mended_it() {
    let folder = Folder::new(BOOK);
    let url = folder.url("book/one.xml");
    let edited = UnsavedText { url: &url, saved: b"<one>", text: "<one>mine" };
    let mut journal = Journal::new(&folder.path("state"), Subject::BrokenFile);
    journal.record_texts(&url, [edited]).unwrap();
    drop(journal);
    assert_eq!(Editor::book(&folder).record().causes(), [Cause::Changed]);
    assert_eq!(folder.text("book/one.recovered.xml"), "<one>mine");
    assert_eq!(unrecovered(&folder.path("state"), &[]), []);
}

#[test]
fn discarding_is_one_step_that_keeps_later_typing_and_the_changes_of_others() {
    let folder = crashed_book();
    change(&folder, "book/one.xml", "fig", "date");
    let mut editor = Editor::book(&folder);
    editor.edit("m", "quince jam");
    assert_eq!(discard_restored(&mut editor.document, &editor.report.restored), Ok(0));
    assert_eq!(editor.words(), "apple jam pear date");
    assert_eq!(editor.document.modified_files(), [folder.url("book/main.xml")]);
    editor.document.undo();
    assert_eq!(editor.words(), "quince jam medlar date");
}

#[test]
fn discarding_forgets_a_new_file_unless_it_has_been_typed_in_since() {
    for (typed, words, kept) in
        [(None, "apple pear fig", 0), (Some("sloe"), "sloe apple pear fig", 1)]
    {
        let folder = Folder::new(BOOK);
        let mut editor = Editor::book(&folder);
        let before = crate::Point::Before(find(&editor.document, "//m"));
        editor.document.add_included_file(before, "two 2.xml", "<two>plum</two>").unwrap();
        editor.edit("two", "plum ").record();
        drop(editor);

        let mut editor = Editor::book(&folder);
        assert_eq!(editor.words(), "plum apple pear fig");
        if let Some(text) = typed {
            editor.edit("two", &format!("{text} "));
        }
        assert_eq!(discard_restored(&mut editor.document, &editor.report.restored), Ok(kept));
        assert_eq!(editor.words(), words);
        editor.document.save().unwrap();
        assert_eq!(folder.path("book/two 2.xml").exists(), typed.is_some());
    }
}

#[test]
fn a_listing_in_the_wrong_encoding_is_recovered_as_it_was() {
    let main = "<a XI><xi:include href='i.xml'/><xi:include href='i.xml' parse='text'/></a>";
    let folder = Folder::new(&[("main.xml", main)]);
    folder.write("i.xml", b"<?xml version='1.0' encoding='ISO-8859-1'?><i>\xE9</i>");
    let mut editor = Editor::open(&folder.path(""), "main.xml");
    let before = outline(editor.edit("i", "x\u{E9}").record().document.tree());
    drop(editor);
    assert_eq!(outline(Editor::open(&folder.path(""), "main.xml").document.tree()), before);
}

/// The test starts its own program again as the editor that it kills.
#[test]
fn killing_the_editor_at_random_moments_harms_nothing() {
    const FOLDER_VARIABLE: &str = "RECTO_TEST_VICTIM_FOLDER";
    if let Some(folder) = std::env::var_os(FOLDER_VARIABLE) {
        edit_until_killed(folder.as_ref());
    }
    let folder = Folder::new(COUNTERS);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut editor = Command::new(std::env::current_exe().unwrap())
            .args(["killing_the_editor_at_random_moments", "--nocapture"])
            .env(FOLDER_VARIABLE, folder.path(""))
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut recorded =
            BufReader::new(editor.stderr.take().unwrap()).lines().map(Result::unwrap);
        let first: u32 = recorded.next().unwrap().parse().unwrap();
        std::thread::sleep(Duration::from_micros(random.u64(..8000)));
        editor.kill().unwrap();
        editor.wait().unwrap();
        let last = recorded.map(|line| line.parse().unwrap()).fold(first, u32::max);
        for (name, original) in COUNTERS {
            let text = folder.text(name);
            assert_eq!(text.replace(|c: char| c.is_ascii_digit(), ""), original.replace('0', ""));
        }
        let restored = count(&counters(&folder.path("")).document);
        assert!((last..=last + 1).contains(&restored), "{restored} after {last}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), COUNTERS.len() + 1);
    }
}

fn edit_until_killed(folder: &Path) -> ! {
    let mut editor = counters(folder);
    loop {
        let count = advance(&mut editor);
        eprintln!("{count}");
        if count.is_multiple_of(3) {
            editor.document.save().unwrap();
            editor.record();
        }
    }
}
