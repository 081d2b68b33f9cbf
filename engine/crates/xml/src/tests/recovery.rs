//! The journal, and processes that are killed while they edit and save.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{Folder, find, loader, outline};
use crate::{Document, Journal, Recovery, file_url};

/// Both files hold the number of the last edit, so a mixed state shows.
pub(super) const COUNTERS: &[(&str, &str)] = &[
    ("main.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a><m>0</m>&e;</a>"),
    ("e.ent", "<e>0</e>"),
];

pub(super) fn open_journal(folder: &Path) -> Journal {
    Journal::open(&folder.join("state"), &file_url(&folder.join("main.xml")).unwrap()).unwrap()
}

pub(super) fn recovered(folder: &Path) -> (Journal, Document) {
    let mut journal = open_journal(folder);
    let document = match journal.recover(&loader()).unwrap() {
        Recovery::Nothing => {
            Document::open(&file_url(&folder.join("main.xml")).unwrap(), &loader()).unwrap()
        }
        Recovery::Restored(document) => *document,
        Recovery::SetAside(files) => panic!("set aside {files:?}"),
    };
    (journal, document)
}

pub(super) fn count(document: &Document) -> u32 {
    let [main, entity] =
        ["//m", "//e"].map(|path| document.tree().string_value(find(document, path)));
    assert_eq!(main, entity);
    main.parse().unwrap()
}

/// A journal file with one record for each of `edits` edits.
pub(super) fn crash_after(folder: &Folder, edits: u32) -> PathBuf {
    let (mut journal, mut document) = recovered(&folder.path(""));
    for _ in 0..edits {
        advance(&mut document);
        journal.record(&document).unwrap();
    }
    drop(journal);
    std::fs::read_dir(folder.path("state")).unwrap().next().unwrap().unwrap().path()
}

fn advance(document: &mut Document) -> u32 {
    let old = count(document);
    for path in ["//m/text()", "//e/text()"] {
        document
            .splice(find(document, path), 0..old.to_string().len(), &(old + 1).to_string())
            .unwrap();
    }
    old + 1
}

#[test]
fn edits_come_back_unsaved_until_they_are_saved_or_discarded() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 3);
    let (mut journal, mut document) = recovered(&folder.path(""));
    assert_eq!((count(&document), document.is_modified(), count(&folder.open())), (3, true, 0));
    assert!(matches!(open_journal(&folder.path("")).recover(&loader()), Ok(Recovery::Nothing)));
    document.save().unwrap();
    journal.record(&document).unwrap();
    assert_eq!((count(&folder.open()), path.exists()), (3, false));
    advance(&mut document);
    journal.record(&document).unwrap();
    journal.discard().unwrap();
    assert!(!path.exists());
}

#[test]
fn a_torn_journal_gives_all_that_precedes_the_tear() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 3);
    let whole = std::fs::read(&path).unwrap();
    for length in (0..=whole.len()).step_by(7) {
        std::fs::write(&path, &whole[..length]).unwrap();
        let lines = whole.iter().take(length + 1).filter(|&&byte| byte == b'\n').count() as u32;
        assert_eq!(count(&recovered(&folder.path("")).1), lines.saturating_sub(1));
    }
}

#[test]
fn a_journal_is_never_replayed_over_a_changed_file() {
    let folder = Folder::new(COUNTERS);
    crash_after(&folder, 2);
    folder.write("e.ent", "<e>theirs</e>");
    folder.write("e.recovered.ent", "taken");
    let Ok(Recovery::SetAside(files)) = open_journal(&folder.path("")).recover(&loader()) else {
        panic!()
    };
    assert_eq!(files, ["main.recovered.xml", "e.recovered-2.ent"].map(|name| folder.path(name)));
    assert_eq!(
        ["e.ent", "e.recovered-2.ent"].map(|name| folder.text(name)),
        ["<e>theirs</e>", "<e>2</e>"]
    );
}

#[test]
fn a_listing_in_the_wrong_encoding_is_recovered_as_it_was() {
    let main = "<a XI><xi:include href='i.xml'/><xi:include href='i.xml' parse='text'/></a>";
    let folder = Folder::new(&[("main.xml", main)]);
    folder.write("i.xml", b"<?xml version='1.0' encoding='ISO-8859-1'?><i>\xE9</i>");
    let (mut journal, mut document) = recovered(&folder.path(""));
    document.splice(find(&document, "//i/text()"), 0..0, "x").unwrap();
    journal.record(&document).unwrap();
    drop(journal);
    assert_eq!(outline(recovered(&folder.path("")).1.tree()), outline(document.tree()));
}

#[test]
fn a_journal_of_another_version_is_kept() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 1);
    std::fs::write(&path, "recto-journal 99\n").unwrap();
    let mut journal = open_journal(&folder.path(""));
    assert!(journal.recover(&loader()).is_err());
    journal.record(&folder.open()).unwrap();
    assert!(path.with_extension("unrecovered").exists());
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
        let restored = count(&recovered(&folder.path("")).1);
        assert!((last..=last + 1).contains(&restored), "{restored} after {last}");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), COUNTERS.len() + 1);
    }
}

fn edit_until_killed(folder: &Path) -> ! {
    let (mut journal, mut document) = recovered(folder);
    loop {
        let count = advance(&mut document);
        journal.record(&document).unwrap();
        eprintln!("{count}");
        if count.is_multiple_of(3) {
            document.save().unwrap();
            journal.record(&document).unwrap();
        }
    }
}
