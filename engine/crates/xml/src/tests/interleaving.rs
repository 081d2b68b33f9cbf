//! Edits, outside changes, saves, failed writes and kills, interleaved at random over several files.
//!
//! Everything that anyone writes is a unique mark. Two things must hold after every action: a mark
//! that was unsaved is still in the document or in a copy that was announced, and a mark that was
//! on disk is still there, unless the author chose to drop it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::PathBuf;

use fastrand::Rng;
use url::Url;

use super::{Folder, for_seeds, loader, outline};
use crate::storage::recovery::{Journal, Subject};
use crate::{Change, Document, IncludedFiles, Point, SaveBatch, Side, StepId, local_path};
use recto_tree::NodeId;

const FILES: &[(&str, &str)] = &[
    (
        "main.xml",
        "<!DOCTYPE a [<!ENTITY two SYSTEM 'two.ent'>]>\n<a XI>\n<p>a</p>\n<p>b</p>\n\
         <xi:include href='one.xml'/>\n<p>c</p>\n&two;\n</a>\n",
    ),
    ("one.xml", "<c XI>\n<p>d</p>\n<p>e</p>\n<xi:include href='sub/three.xml'/>\n<p>f</p>\n</c>\n"),
    ("two.ent", "<p>g</p>\r\n<p>h</p>\r\n"),
    ("sub/three.xml", "<s>\n<p>i</p>\n<p>j</p>\n</s>\n"),
];

type Marks = BTreeSet<String>;
type Disk = BTreeMap<PathBuf, String>;

struct World<'a> {
    rng: &'a mut Rng,
    folder: Folder,
    journals: tempfile::TempDir,
    journal: Journal,
    document: Document,
    mark_count: usize,
    /// The mark that each typing step added.
    typed: HashMap<StepId, String>,
    /// All the marks that the author has chosen to drop.
    dropped: Marks,
    /// Every well-formed text that each file has had on disk, for a checkout to go back to.
    versions: HashMap<PathBuf, Vec<String>>,
}

#[test]
fn no_text_is_lost_unless_the_author_drops_it() {
    for_seeds(30, |rng| {
        let mut world = World::new(rng);
        for _ in 0..50 {
            world.act();
        }
    });
}

impl<'a> World<'a> {
    fn new(rng: &'a mut Rng) -> Self {
        let folder = Folder::new(FILES);
        let journals = tempfile::tempdir().unwrap();
        let mut world = Self {
            rng,
            journal: Journal::new(journals.path(), Subject::Document),
            document: folder.open(),
            folder,
            journals,
            mark_count: 0,
            typed: HashMap::new(),
            dropped: Marks::new(),
            versions: HashMap::new(),
        };
        world.disk().into_iter().for_each(|(path, text)| world.remember(path, text));
        world
    }

    fn act(&mut self) {
        let unsaved = self.unsaved_marks();
        // What this action may take out of the document.
        let mut excused = Marks::new();
        match self.rng.u8(..32) {
            0..=8 => self.type_text(),
            9 => excused = self.delete_paragraph(),
            10..=12 => excused = self.undo_or_redo(),
            13..=19 => self.change_outside(),
            20..=23 => excused = self.follow_and_choose(),
            24..=26 => self.save(),
            27 | 28 => self.fail_to_save(),
            29 => self.save_as(),
            _ => excused = self.kill_and_recover(),
        }
        self.journal.record(&self.document).unwrap();
        let lost = &(&unsaved - &self.marks()) - &excused;
        assert!(lost.is_empty(), "{lost:?} was typed and is lost");
    }

    fn type_text(&mut self) {
        let mark = self.new_mark('m');
        let Some(paragraph) = self.paragraph() else { return };
        let element = format!("<p>{mark}</p>\n");
        let href = format!("new{}.xml", self.mark_count);
        let outcome = match self.rng.u8(..8) {
            0 => {
                self.document.add_included_file(Point::Before(paragraph), &href, &element).map(drop)
            }
            1 | 2 => self.document.insert_xml(Point::Before(paragraph), &element).map(drop),
            _ => self.document.insert_text(Point::End(paragraph), &mark).map(drop),
        };
        self.typed.extend(self.document.last_step().zip(outcome.ok().map(|()| mark)));
    }

    fn delete_paragraph(&mut self) -> Marks {
        let Some(paragraph) = self.paragraph() else { return Marks::new() };
        let marks = marks_in(&self.document.tree().string_value(paragraph));
        self.document.remove(paragraph).ok();
        self.drop_marks(marks)
    }

    fn undo_or_redo(&mut self) -> Marks {
        let before = self.marks();
        let step = if self.rng.u8(..3) > 0 { self.document.undo() } else { self.document.redo() };
        let Some(step) = step else { return Marks::new() };
        let taken_back = &before - &self.marks();
        let is_overridden = !self.document.follow_disk().overridden.is_empty();
        let marks = match self.typed.get(&step) {
            Some(mark) if !is_overridden => Marks::from([mark.clone()]),
            // A deletion or a choice is made or taken back as a whole, and overriding is announced.
            _ => taken_back,
        };
        self.drop_marks(marks)
    }

    fn change_outside(&mut self) {
        let mark = self.new_mark('t');
        let paths = self.document.files().into_iter().filter_map(|url| local_path(&url));
        let paths: Vec<_> = paths.filter(|path| self.versions.contains_key(path)).collect();
        let Some(path) = self.rng.choice(paths) else { return };
        let versions = &self.versions[&path];
        let latest = versions.last().unwrap();
        let mut lines: Vec<String> = latest.split_inclusive('\n').map(String::from).collect();
        let is_whole = |line: &str| line.starts_with("<p>") && line.trim_end().ends_with("</p>");
        // The files that the author adds have a paragraph as their root, which can have no sibling.
        let has_siblings = !path.file_name().unwrap().to_string_lossy().contains("new");
        let indexes: Vec<usize> = (0..lines.len()).filter(|&i| is_whole(&lines[i])).collect();
        match (self.rng.u8(..14), self.rng.choice(indexes)) {
            (0, _) => return drop(fs::remove_file(&path)),
            (1, _) => return fs::write(&path, format!("<<<<<<< HEAD\n{latest}")).unwrap(),
            (2, _) => return fs::write(&path, "").unwrap(),
            (3 | 4, _) => lines = vec![self.rng.choice(versions).unwrap().clone()],
            (5, _) => lines = vec![latest.replace("\r\n", "\n").replace('\n', "\r\n")],
            (6, _) => lines.retain(|line| !line.starts_with("<xi:include") || line.contains("<p>")),
            (7, Some(index)) if has_siblings => drop(lines.remove(index)),
            (8 | 9, Some(index)) if has_siblings => lines.insert(index, format!("<p>{mark}</p>\n")),
            (_, Some(index)) => lines[index].insert_str("<p>".len(), &mark),
            (_, None) => {}
        }
        fs::write(&path, lines.concat()).unwrap();
        self.remember(path, lines.concat());
    }

    fn follow_and_choose(&mut self) -> Marks {
        let report = self.document.follow_disk();
        let mut given_up = Marks::new();
        for conflict in &report.conflicts {
            let mut left_out = Marks::new();
            let choose = |change: &Change| {
                let asked = [Side::Mine, Side::Theirs, Side::Both][self.rng.usize(..3)];
                let side = change.side().filter(|_| conflict.error.is_none()).unwrap_or(asked);
                let offered = marks_in(&[&*change.mine, &change.theirs].concat());
                left_out.extend(&offered - &marks_in(&change.text(side)));
                side
            };
            let sides: Vec<Side> = conflict.merge.changes().map(choose).collect();
            if self.rng.u8(..4) > 0 && self.document.resolve(&[(conflict, &sides)]).is_ok() {
                given_up.extend(left_out);
            }
        }
        for url in report.unreadable.iter().map(|(url, _)| url).chain(&report.gone) {
            if self.rng.bool() && self.document.keep_texts(std::slice::from_ref(url)).is_ok() {
                let on_disk = fs::read_to_string(local_path(url).unwrap()).unwrap_or_default();
                self.dropped.extend(marks_in(&on_disk));
            }
        }
        self.drop_marks(given_up)
    }

    fn save(&mut self) {
        let before = self.disk();
        let texts = self.unsaved_texts();
        let Ok(written) = self.document.save() else { return assert_eq!(self.disk(), before) };
        let after = self.check_written(&before, &written);
        assert!(texts.iter().all(|(path, text)| after[path] == *text));
        assert!(!self.document.is_modified());
        if self.document.changed_on_disk().is_empty() {
            let reopened = Document::open(self.document.url(), &loader()).unwrap();
            assert_eq!(outline(reopened.tree()), outline(self.document.tree()));
        }
    }

    /// Not even root can rename a file over a folder, and that rename comes after all the others.
    fn fail_to_save(&mut self) {
        let before = self.disk();
        let modified = self.document.modified_files();
        let mut batch = SaveBatch::default();
        if self.document.stage_save(&mut batch).is_ok() {
            batch.write(&self.folder.path("blocked"), b"text").unwrap();
            fs::create_dir(self.folder.path("blocked")).unwrap();
            assert!(batch.commit().is_err());
            fs::remove_dir(self.folder.path("blocked")).unwrap();
        } else {
            drop(batch);
        }
        assert_eq!((self.disk(), self.document.modified_files()), (before, modified));
    }

    /// Whatever has become of the originals, this must work and leave them alone.
    fn save_as(&mut self) {
        let before = self.disk();
        let unsaved = self.unsaved_marks();
        self.mark_count += 1;
        let url = self.folder.url(&format!("copy{}.xml", self.mark_count));
        let included = [IncludedFiles::CopyEdited, IncludedFiles::CopyAll][self.rng.usize(..2)];
        let plan = self.document.plan_save_as(&url, included).unwrap();
        let written = self.document.save_by_plan(&plan, SaveBatch::default()).unwrap();
        self.journal.discard().unwrap();
        let after = self.check_written(&before, &written);
        assert!(before.iter().all(|(path, text)| after.get(path) == Some(text)));
        let texts: String = written.iter().map(|url| &*after[&local_path(url).unwrap()]).collect();
        assert!(unsaved.is_subset(&marks_in(&texts)) && !self.document.is_modified());
    }

    /// Returns the marks that were set aside.
    fn kill_and_recover(&mut self) -> Marks {
        let unsaved = self.unsaved_marks();
        // The kill may come between two renames of a save.
        if self.rng.bool() && self.document.stage_save(&mut SaveBatch::default()).is_ok() {
            let before = self.disk();
            if let Some((path, text)) = self.rng.choice(self.unsaved_texts()) {
                fs::write(&path, text).unwrap();
                self.check_written(&before, &[crate::file_url(&path).unwrap()]);
            }
        }
        self.journal = Journal::new(self.journals.path(), Subject::Document);
        let url = self.document.url().clone();
        let (document, report) = self.journal.open_document(&url, &loader()).unwrap_or_else(|_| {
            // Someone mends the files, and the edits must have waited for that.
            for (path, versions) in &self.versions {
                fs::write(path, versions.last().unwrap()).unwrap();
            }
            self.journal.open_document(&url, &loader()).unwrap()
        });
        assert!(report.failures.is_empty());
        self.document = document;
        self.typed.clear();
        let copies = report.set_aside.iter().map(|file| fs::read_to_string(&file.copy).unwrap());
        let mut elsewhere = marks_in(&copies.collect::<String>());
        // A file that was saved just in time may be one that the document no longer includes.
        elsewhere.extend(&unsaved & &marks_in(&self.disk().into_values().collect::<String>()));
        elsewhere
    }

    /// Checks that exactly these files were written, and that nothing on disk was lost by it.
    fn check_written(&mut self, before: &Disk, written: &[Url]) -> Disk {
        let after = self.disk();
        let changed = after.iter().filter(|&(path, text)| before.get(path) != Some(text));
        let changed: BTreeSet<PathBuf> = changed.map(|(path, _)| path.clone()).collect();
        assert_eq!(changed, written.iter().filter_map(local_path).collect());
        for (path, text) in before {
            let kept = marks_in(after.get(path).map_or("", String::as_str));
            let lost = &(&marks_in(text) - &kept) - &self.dropped;
            assert!(lost.is_empty(), "{lost:?} was in {} and is overwritten", path.display());
        }
        changed.into_iter().for_each(|path| self.remember(path.clone(), after[&path].clone()));
        after
    }

    fn remember(&mut self, path: PathBuf, text: String) {
        self.versions.entry(path).or_default().push(text);
    }

    fn drop_marks(&mut self, marks: Marks) -> Marks {
        self.dropped.extend(marks.iter().cloned());
        marks
    }

    fn new_mark(&mut self, writer: char) -> String {
        self.mark_count += 1;
        format!("[{writer}{}]", self.mark_count)
    }

    fn paragraph(&mut self) -> Option<NodeId> {
        let tree = self.document.tree();
        let nodes = tree.descendants(NodeId::ROOT).filter(|&node| tree.name(node).local() == "p");
        self.rng.choice(nodes.collect::<Vec<_>>())
    }

    /// The marks in the text that the document has of its files.
    fn marks(&self) -> Marks {
        let texts = self.document.files().into_iter().filter_map(|url| self.document.text_of(&url));
        marks_in(&texts.collect::<String>())
    }

    fn unsaved_marks(&self) -> Marks {
        let unsaved = |url: Url| {
            let saved = marks_in(self.document.base_text(&url).as_deref().unwrap_or_default());
            &marks_in(&self.document.text_of(&url).unwrap()) - &saved
        };
        self.document.modified_files().into_iter().flat_map(unsaved).collect()
    }

    fn unsaved_texts(&self) -> Vec<(PathBuf, String)> {
        let text = |url: Url| (local_path(&url).unwrap(), self.document.text_of(&url).unwrap());
        self.document.modified_files().into_iter().map(text).collect()
    }

    /// Every file in the folder, so that one left behind by a save shows too.
    fn disk(&self) -> Disk {
        let entries =
            ["", "sub"].into_iter().flat_map(|name| fs::read_dir(self.folder.path(name)).unwrap());
        let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
        paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
    }
}

fn marks_in(text: &str) -> Marks {
    let mark = |rest: &str| Some(format!("[{}]", rest.split_once(']')?.0));
    text.split('[').skip(1).filter(|rest| rest.starts_with(['m', 't'])).filter_map(mark).collect()
}
