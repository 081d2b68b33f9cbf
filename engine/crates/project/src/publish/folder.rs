//! The output folder. All writing goes through here, and none of it gets outside.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashSet;
use url::Url;

use recto_tree::Result;
use recto_xml::unwritable;

/// A folder, and the places in it that the site's files have taken. A place is a relative path.
pub struct Folder {
    root: PathBuf,
    url: Url,
    /// In lower case, because the site may move to a file system that ignores case.
    taken: FxHashSet<String>,
    /// The files that the site was made from.
    inputs: FxHashSet<PathBuf>,
}

impl Folder {
    /// Makes the folder if it is not there.
    pub fn create(path: &Path) -> Result<Self> {
        let open = || {
            fs::create_dir_all(path)?;
            let url = Url::from_directory_path(path.canonicalize()?).ok();
            let found = url.and_then(|url| Some((url.to_file_path().ok()?, url)));
            found.ok_or_else(|| io::Error::other("its name cannot be part of a URL"))
        };
        let (root, url) = open().map_err(|error| unwritable(path, &error))?;
        Ok(Self { root, url, taken: FxHashSet::default(), inputs: FxHashSet::default() })
    }

    pub fn url(&self) -> &Url {
        &self.url
    }

    pub fn path(&self, place: &Path) -> PathBuf {
        self.root.join(place)
    }

    /// Makes it an error to write over these files.
    pub fn protect<'a>(&mut self, inputs: impl IntoIterator<Item = &'a Url>) {
        let paths = inputs.into_iter().filter_map(|url| url.to_file_path().ok());
        self.inputs.extend(paths.filter_map(|path| path.canonicalize().ok()));
    }

    /// Whether the site is made from the file at `path` itself, which a link to one is not.
    fn is_input(&self, path: &Path) -> bool {
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        folder
            .zip(path.file_name())
            .is_some_and(|(folder, name)| self.inputs.contains(&folder.join(name)))
    }

    /// The place of an absolute path, if it is inside and no part of it is hidden, as `.git` is.
    pub fn place_of<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let is_plain = |part: Component| match part {
            Component::Normal(name) => !name.as_encoded_bytes().starts_with(b"."),
            _ => false,
        };
        let place = path.strip_prefix(&self.root).ok()?;
        (place.file_name().is_some() && place.components().all(is_plain)).then_some(place)
    }

    /// Takes the place `wanted`, or if it is taken, one with a number added.
    pub fn claim(&mut self, wanted: &Path) -> PathBuf {
        let mut place = wanted.to_owned();
        let mut number = 1;
        while !self.taken.insert(place.to_string_lossy().to_lowercase()) {
            number += 1;
            let stem = wanted.file_stem().unwrap_or_default().to_string_lossy();
            let extension = wanted.extension().map(|e| format!(".{}", e.to_string_lossy()));
            place.set_file_name(format!("{stem}-{number}{}", extension.unwrap_or_default()));
        }
        place
    }

    pub fn release_all(&mut self) {
        self.taken.clear();
    }

    /// Makes the folder again if it has been removed.
    pub fn restore(&self) -> Result<()> {
        fs::create_dir_all(&self.root).map_err(|error| unwritable(&self.root, &error))
    }

    /// Writes a file in one step, unless it has this content already. Says whether it wrote.
    pub fn write(&self, place: &Path, content: impl Read + Seek) -> Result<bool> {
        let path = self.path(place);
        self.replace(&path, content).map_err(|error| unwritable(&path, &error))
    }

    /// Removes a file of the site, and the folders that this leaves empty. Says whether it did:
    /// the file may be gone already, or be one that the site is made from.
    pub fn remove(&self, place: &Path) -> Result<bool> {
        let path = self.path(place);
        if self.is_input(&path) {
            return Ok(false);
        }
        match self.check_inside(&path).and_then(|()| fs::remove_file(&path)) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
            Err(error) => return Err(unwritable(&path, &error)),
        }
        for folder in path.ancestors().skip(1).take_while(|&folder| folder != self.root) {
            // This fails for a folder that still holds something.
            if fs::remove_dir(folder).is_err() {
                break;
            }
        }
        Ok(true)
    }

    /// Renaming over a link replaces the link, and leaves the file that it points to alone.
    fn replace(&self, path: &Path, mut content: impl Read + Seek) -> io::Result<bool> {
        self.check_inside(path)?;
        let length = content.seek(io::SeekFrom::End(0))?;
        let old = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file);
        if old.is_some_and(|old| old.len() == length) && has_content(path, &mut content)? {
            return Ok(false);
        }
        let parent = path.parent().unwrap_or(&self.root);
        fs::create_dir_all(parent)?;
        if self.is_input(path) {
            return Err(io::Error::other("the site is made from it"));
        }
        let mut file =
            tempfile::Builder::new().make_in(parent, |path| fs::File::create_new(path))?;
        content.rewind()?;
        io::copy(&mut content, file.as_file_mut())?;
        file.persist(path)?;
        Ok(true)
    }

    fn check_inside(&self, path: &Path) -> io::Result<()> {
        // The nearest folder that exists decides, since those below it will be made here.
        let real = path.ancestors().skip(1).find_map(|folder| folder.canonicalize().ok());
        if real
            .is_some_and(|real| self.root.canonicalize().is_ok_and(|root| real.starts_with(root)))
        {
            Ok(())
        } else {
            Err(io::Error::other("a symbolic link leads out of the output folder"))
        }
    }
}

/// Compares a piece at a time, since a video may not fit in memory. The lengths are the same.
fn has_content(path: &Path, mut content: impl Read + Seek) -> io::Result<bool> {
    const PIECE_BYTES: usize = 64 << 10;
    content.rewind()?;
    let mut file = BufReader::with_capacity(PIECE_BYTES, fs::File::open(path)?);
    let mut wanted = Vec::new();
    loop {
        let piece = file.fill_buf()?;
        wanted.resize(piece.len(), 0);
        content.read_exact(&mut wanted)?;
        if piece.is_empty() || piece != wanted {
            return Ok(piece.is_empty());
        }
        file.consume(wanted.len());
    }
}

/// The last part of a path, as the name of a file that is not hidden.
pub fn plain_name(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Some(name.trim_start_matches('.')).filter(|name| !name.is_empty()).unwrap_or("file").into()
}

/// The relative reference by which the file at the place `from` reaches the place `to`.
pub fn reference(from: &Path, to: &Path) -> String {
    use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    let from = from.parent().unwrap_or(from);
    let folder = to.parent().unwrap_or(to);
    let shared = from.iter().zip(folder).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".to_owned());
    let down = to.iter().skip(shared).map(|p| percent_encode(p.as_encoded_bytes(), ESCAPED));
    up.chain(down.map(|part| part.to_string())).collect::<Vec<_>>().join("/")
}
