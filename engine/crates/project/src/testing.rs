//! Folders of files for the tests.

use std::path::{Path, PathBuf};

/// A temporary folder, which is removed when this is dropped.
pub struct Files(tempfile::TempDir);

impl Files {
    /// A folder with these files, each given by its path and its text.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// The same, as the root of a repository.
    pub fn repository(files: &[(&str, &str)]) -> Self {
        let folder = Self::new(files);
        folder.write(".git/HEAD", "");
        folder
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    /// These paths, as they are named from the folder.
    pub fn names(&self, paths: &[PathBuf]) -> Vec<String> {
        let name = |path: &PathBuf| path.strip_prefix(self.root()).unwrap().display().to_string();
        paths.iter().map(|path| name(path).replace('\\', "/")).collect()
    }
}
