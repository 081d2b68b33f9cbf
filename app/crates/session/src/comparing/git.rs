//! Reading a document as a commit of its git repository has it.

use std::path::{Path, PathBuf};

use gix::ObjectId;
use recto_engine::{Result, Tree};
use recto_xml::{Document, Loader, Url, local_path};

use crate::support::refusal;

/// How many commits are offered to compare with.
const RECENT_COMMITS: usize = 50;

pub struct Repository {
    repository: gix::Repository,
    /// Its working folder, without symbolic links.
    root: PathBuf,
}

/// Something to compare with.
pub struct Revision {
    /// What git calls it.
    pub name: String,
    /// A commit's subject, or else what kind of name this is.
    pub description: String,
}

/// A document's files as they were in one commit.
pub struct Baseline {
    main: Url,
    /// Has a draft of every file of the repository that the document read.
    loader: Loader,
}

impl Repository {
    /// The repository that a file is in.
    pub fn around(file: &Path) -> Result<Self> {
        let found = || {
            let repository = gix::discover(file.parent()?).ok()?;
            let root = repository.workdir()?.canonicalize().ok()?;
            Some(Self { repository, root })
        };
        found().ok_or_else(|| refusal("This document is not in a git repository"))
    }

    pub fn commit_named(&self, name: &str) -> Result<ObjectId> {
        let object = self.repository.rev_parse_single(name).ok().and_then(|id| id.object().ok());
        let commit = object.and_then(|object| object.peel_to_commit().ok());
        Ok(commit
            .ok_or_else(|| refusal(format!("The repository has no commit named “{name}”")))?
            .id)
    }

    /// The branches and tags, and then the latest commits.
    pub fn revisions(&self) -> Vec<Revision> {
        let references = self.repository.references().ok();
        let all = references.as_ref().and_then(|references| references.all().ok());
        let mut revisions: Vec<Revision> = (all.into_iter().flatten().flatten())
            .map(|reference| {
                let is_tag = reference.name().as_bstr().starts_with(b"refs/tags/");
                let description = if is_tag { "Tag" } else { "Branch" }.into();
                Revision { name: reference.name().shorten().to_string(), description }
            })
            .collect();
        // A project can have a thousand tags, which must not hide its branches and commits.
        let tags =
            revisions.extract_if(.., |revision| revision.description == "Tag").collect::<Vec<_>>();
        let history = self.repository.head_id().ok().and_then(|head| head.ancestors().all().ok());
        let commits =
            history.into_iter().flatten().flatten().take(RECENT_COMMITS).filter_map(|info| {
                let description = info.object().ok()?.message().ok()?.summary().to_string();
                Some(Revision { name: info.id.to_hex_with_len(10).to_string(), description })
            });
        revisions.into_iter().chain(commits).chain(tags).collect()
    }

    /// Whether any of these files is not on disk as the commit has it. `None` if it has none of them.
    pub fn differs_on_disk(&self, commit: ObjectId, files: &[Url]) -> Option<bool> {
        let differs = |file: &Url| {
            let committed = self.committed(commit, file)?;
            let on_disk = std::fs::read(local_path(file)?).unwrap_or_default();
            // A checkout may have changed the line ends.
            let is_text = |byte: &u8| *byte != b'\r';
            Some(!committed.into_iter().filter(is_text).eq(on_disk.into_iter().filter(is_text)))
        };
        files.iter().filter_map(differs).reduce(|a, b| a || b)
    }

    /// The document with this main file, whose other files are now `files`, as of a commit. What
    /// the commit lacks is read from disk, so generated files count as unchanged.
    pub fn baseline(
        &self,
        commit: ObjectId,
        files: &[Url],
        loader: &Loader,
    ) -> Result<(Baseline, Tree)> {
        let loader = loader.without_drafts();
        let main = files.first().ok_or_else(|| refusal("The document has no file"))?.clone();
        let mut drafted: Vec<Url> = Vec::new();
        let mut wanted = files.to_vec();
        loop {
            for file in wanted {
                let is_inside = self.path_of(&file).is_some();
                let on_disk = || std::fs::read(local_path(&file)?).ok().filter(|_| is_inside);
                loader.set_draft(&file, self.committed(commit, &file).or_else(on_disk));
                drafted.push(file);
            }
            // The earlier version may include files that the present one does not.
            let parsed = loader.with_fresh_dtds().read(&main)?;
            wanted =
                parsed.files().iter().filter(|file| !drafted.contains(file)).cloned().collect();
            if wanted.iter().all(|file| self.path_of(file).is_none()) {
                return Ok((Baseline { main, loader }, parsed.tree));
            }
        }
    }

    fn committed(&self, commit: ObjectId, file: &Url) -> Option<Vec<u8>> {
        let path = self.path_of(file)?;
        let entry = self
            .repository
            .find_commit(commit)
            .ok()?
            .tree()
            .ok()?
            .lookup_entry_by_path(path)
            .ok()??;
        Some(entry.object().ok().filter(|_| entry.mode().is_blob())?.detach().data)
    }

    /// A file's path from the root. The file need not exist any more, nor its folder.
    fn path_of(&self, file: &Url) -> Option<PathBuf> {
        let path = local_path(file)?;
        let real = path.ancestors().find_map(|existing| {
            let rest = path.strip_prefix(existing).ok()?;
            Some(
                existing
                    .canonicalize()
                    .ok()?
                    .components()
                    .chain(rest.components())
                    .collect::<PathBuf>(),
            )
        });
        Some(real?.strip_prefix(&self.root).ok()?.to_owned())
    }
}

impl Baseline {
    /// The document with its spelling, which takes more memory than the tree that is compared.
    pub fn document(&self) -> Result<Document> {
        Document::open(&self.main, &self.loader.with_fresh_dtds())
    }
}
