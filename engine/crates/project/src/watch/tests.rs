//! Each way of changing a file, with the system's events and with polling.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

use super::{Events, FileWatcher};

/// Only ends a test that would otherwise hang.
const PATIENCE: Duration = Duration::from_secs(60);

struct Scene {
    folder: TempDir,
    watcher: FileWatcher,
}

impl Scene {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Saves by renaming.
    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path("draft"), text).unwrap();
        self.rename("draft", name);
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    fn watch(&self, names: &[&str]) {
        self.watcher.watch(names.iter().map(|name| self.path(name)).collect());
    }

    #[track_caller]
    fn expect(&self, name: &str) {
        assert_eq!(self.watcher.changes.recv_timeout(PATIENCE), Ok(vec![self.path(name)]));
    }
}

fn in_both_ways(test: impl Fn(&Scene)) {
    for events in [Events::new, Events::polling] {
        let watcher = FileWatcher::with_events(events, || {});
        test(&Scene { folder: tempfile::tempdir().unwrap(), watcher });
    }
}

#[test]
fn every_kind_of_save_is_noticed_and_other_files_are_not() {
    in_both_ways(|scene| {
        scene.write("a", "1");
        scene.write("b", "1");
        scene.watch(&["a", "b"]);
        scene.write("unwatched", "1");
        for text in ["22", "333"] {
            scene.write("a", text);
            scene.expect("a");
        }
        fs::File::options().write(true).open(scene.path("a")).unwrap().set_len(1).unwrap();
        scene.expect("a");
        fs::remove_file(scene.path("b")).unwrap();
        scene.expect("b");
        scene.watch(&["b"]);
        scene.write("a", "no longer watched");
        scene.write("b", "back");
        scene.expect("b");
    });
}

#[test]
fn a_file_is_followed_through_folders_that_come_and_go() {
    in_both_ways(|scene| {
        scene.watch(&["x/y/a"]);
        scene.write("x/y/a", "1");
        scene.expect("x/y/a");
        fs::remove_dir_all(scene.path("x")).unwrap();
        scene.expect("x/y/a");
        scene.write("x/y/a", "22");
        scene.expect("x/y/a");
        scene.rename("x", "old");
        scene.expect("x/y/a");
        scene.write("new/y/a", "333");
        scene.rename("new", "x");
        scene.expect("x/y/a");
        scene.write("x/y/a", "4444");
        scene.expect("x/y/a");
    });
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_may_be_turned() {
    use std::os::unix::fs::symlink;
    in_both_ways(|scene| {
        scene.write("one/a", "1");
        scene.write("two/a", "22");
        scene.write("book/other", "");
        symlink("one", scene.path("current")).unwrap();
        symlink("../current/a", scene.path("book/a")).unwrap();
        symlink("loop", scene.path("loop")).unwrap();
        scene.watch(&["book/a", "loop"]);
        scene.write("one/a", "333");
        scene.expect("book/a");
        symlink("two", scene.path("next")).unwrap();
        scene.rename("next", "current");
        scene.expect("book/a");
        fs::remove_file(scene.path("two/a")).unwrap();
        scene.expect("book/a");
        scene.write("two/a", "4444");
        scene.expect("book/a");
    });
}

#[cfg(unix)]
#[test]
fn a_write_through_another_hard_link_is_noticed() {
    in_both_ways(|scene| {
        scene.write("shared/a", "1");
        fs::hard_link(scene.path("shared/a"), scene.path("a")).unwrap();
        scene.watch(&["a"]);
        for length in [2, 3] {
            let file = fs::File::options().write(true).open(scene.path("shared/a")).unwrap();
            file.set_len(length).unwrap();
            scene.expect("a");
        }
    });
}

#[test]
fn a_file_that_was_written_while_it_was_read_is_reported() {
    in_both_ways(|scene| {
        let read_at = SystemTime::now() - PATIENCE;
        scene.write("old", "");
        let old = fs::File::options().write(true).open(scene.path("old")).unwrap();
        old.set_modified(read_at - PATIENCE).unwrap();
        scene.write("new", "");
        scene.watcher.watch_since(vec![scene.path("old"), scene.path("new")], read_at);
        scene.expect("new");
    });
}
