//! The file that holds the preferences, which all the user's windows share.

use std::path::Path;

use recto_engine::Result;
use recto_session::OwnFile;
use recto_session::stored::{FileTime, file_time};

use super::preferences::{Preferences, VERSION};

pub struct SettingsFile {
    file: OwnFile,
    /// This window's preferences as of its last visit to the file. What differs was changed here.
    baseline: Preferences,
    /// The file's time and size at that visit.
    stamp: FileTime,
}

impl SettingsFile {
    /// With no file, the preferences are the defaults.
    pub fn open(path: &Path) -> (Self, Result<Preferences>) {
        let stamp = file_time(path);
        let mut file = OwnFile::new(path.into(), VERSION);
        let preferences =
            file.read().map(|read| read.unwrap_or_default()).map(Preferences::in_range);
        (Self { file, baseline: preferences.clone().unwrap_or_default(), stamp }, preferences)
    }

    /// Adds this window's changes to the file, and takes in those of other windows. A file that
    /// cannot be read stays as it is, and the changes wait for the next time.
    pub fn save(&mut self, preferences: &mut Preferences) -> Result<()> {
        let merged = self.file.update(|stored: Option<Preferences>| match stored {
            Some(stored) => stored.with_changes(&self.baseline, preferences),
            None => preferences.clone(),
        })?;
        preferences.share(&merged);
        self.baseline = preferences.clone();
        Ok(())
    }

    /// Takes in what other windows have saved. Returns whether the file had changed.
    pub fn follow(&mut self, preferences: &mut Preferences) -> bool {
        let stamp = file_time(self.file.path());
        if std::mem::replace(&mut self.stamp, stamp) == stamp {
            return false;
        }
        // A file that has become unreadable is reported when there is something to save.
        let Ok(Some(stored)) = self.file.read::<Preferences>() else { return false };
        preferences.share(&stored.clone().with_changes(&self.baseline, preferences));
        self.baseline.share(&stored);
        true
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use super::*;
    use crate::window::settings::preferences::{Appearance, Switch};

    fn window(path: &Path) -> (SettingsFile, Preferences) {
        let (file, preferences) = SettingsFile::open(path);
        (file, preferences.unwrap_or_default())
    }

    #[test]
    fn two_windows_keep_and_pick_up_each_others_changes() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("settings.ron");
        let (mut first_file, mut first) = window(&path);
        let (mut second_file, mut second) = window(&path);
        first.words.insert("zorpy".into());
        first.words.remove("stylesheets");
        first.remember(Path::new("/a.xml"));
        first.appearance = Appearance::Dark;
        first.page_zoom = 2.0;
        first_file.save(&mut first).unwrap();
        second.words.insert("blick".into());
        second.remember(Path::new("/b.xml"));
        second.toggle(Switch::Comments);
        second_file.save(&mut second).unwrap();
        assert!(first_file.follow(&mut first) && !first_file.follow(&mut first));
        second_file.save(&mut second).unwrap();

        let (_, next) = window(&path);
        for preferences in [&first, &second, &next] {
            assert_eq!(Vec::from_iter(&preferences.words), ["blick", "stylesheet", "zorpy"]);
            assert_eq!(preferences.recent, ["/b.xml", "/a.xml"].map(PathBuf::from));
            assert!(
                preferences.appearance == Appearance::Dark && preferences.is_on(Switch::Comments)
            );
        }
        assert_eq!([first.page_zoom, second.page_zoom, next.page_zoom], [2.0, 1.0, 2.0]);
    }

    #[test]
    fn changes_wait_while_the_file_cannot_be_read() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("settings.ron");
        let (mut file, mut preferences) = window(&path);
        std::fs::write(&path, "(version: 9)").unwrap();
        preferences.words.insert("mine".into());
        assert!(file.save(&mut preferences).is_err());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "(version: 9)");
        std::fs::write(&path, "(version: 1, words: [\"theirs\"])").unwrap();
        file.save(&mut preferences).unwrap();
        assert_eq!(Vec::from_iter(window(&path).1.words), ["mine", "theirs"]);
    }
}
