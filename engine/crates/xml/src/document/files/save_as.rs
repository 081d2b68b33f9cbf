//! Saves a document under another name, with copies of its files where that is wanted or needed.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use crate::document::history::StepKind;
use crate::document::{Document, refusal};
use crate::read::address::{self, display_name, local_path};
use crate::read::expand::{Instance, UseId};
use crate::read::lexical::{quoted, skip_space};
use crate::read::places::Lines;
use crate::read::store::{Form, SourceId};
use crate::read::syntax::{Kind, PieceId};
use crate::storage::base::Base;
use crate::storage::disk::{self, Version};
use crate::storage::save_batch::{SaveBatch, real_path};
use recto_tree::Result;

/// The attribute with which DocBook names an image or another file that is not read as XML.
const FILE_ATTRIBUTE: &str = "fileref";

/// What Save As does with the files that the main one draws on. In every case, one that is gone
/// from the disk is copied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IncludedFiles {
    /// Copies those with unsaved edits, and those that lead to them. No original is changed.
    CopyEdited,
    /// Copies them all.
    CopyAll,
    /// Goes on using them, and saves their edits in them.
    Share,
}

/// What saving under another name will write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SaveAsPlan {
    /// The files that the document will use in place of others. The main file is first.
    pub copies: Vec<FileCopy>,
    /// The originals in which edits will be saved.
    pub overwritten: Vec<Url>,
    /// The originals that both documents will use, and that are not written.
    pub shared: Vec<Url>,
    /// Whether images that are named by absolute paths get relative ones. That is for a document
    /// that had no folder of its own until now.
    pub makes_images_relative: bool,
}

/// A file that takes the place of another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileCopy {
    /// The original, which is left alone.
    pub from: Url,
    /// The new file.
    pub to: Url,
}

/// A mention of one file in another.
struct Mention {
    place: Place,
    target: Url,
}

#[derive(Clone)]
enum Place {
    Attribute {
        element: Instance,
        name: &'static str,
        value: String,
    },
    /// A system identifier in a DOCTYPE or in a part of a DTD.
    Literal {
        piece: PieceId,
        range: Range<usize>,
    },
}

/// A source's name and state before it was renamed.
struct Former {
    source: SourceId,
    url: Url,
    base: Base,
}

impl Document {
    /// Saves with the main file at `url`, over whatever is there, and shares the included files.
    /// Returns the files that were written.
    pub fn save_as(&mut self, url: &Url) -> Result<Vec<Url>> {
        let plan = self.plan_save_as(url, IncludedFiles::Share)?;
        self.save_by_plan(&plan, SaveBatch::default())
    }

    /// Works out which files saving with the main one at `url` would write. It writes nothing.
    pub fn plan_save_as(&mut self, url: &Url, included: IncludedFiles) -> Result<SaveAsPlan> {
        let main = self.url().clone();
        let real = |url: &Url| local_path(url).map(|path| real_path(&path));
        if self.files().iter().any(|part| *part != main && real(part) == real(url)) {
            return Err(refusal(format!("{} is a part of this document", display_name(url))));
        }
        let used = self.used_sources();
        let parts = self.parts(&used);
        let mut targets = FxHashMap::default();
        for part in &parts {
            targets.insert(part, self.files_named_in(part, &used)?);
        }

        let is_copied = |part: &&Url| {
            let source = self.store.source_of_file(part);
            let is_edited = source.is_some_and(|source| self.store.is_unsaved(source));
            match included {
                _ if !address::exists(part) => source.is_some(),
                IncludedFiles::CopyEdited => is_edited,
                IncludedFiles::CopyAll => source.is_some() || path_below(part, &main).is_some(),
                IncludedFiles::Share => false,
            }
        };
        let mut copied: Vec<&Url> = parts.iter().skip(1).filter(is_copied).collect();
        if included != IncludedFiles::Share {
            copied.push(&main);
        }
        // A file that leads to a copy has to be changed, so it must be copied too.
        let leads_to =
            |part: &Url, copied: &[&Url]| targets[part].iter().any(|t| copied.contains(&t));
        while let Some(part) = parts.iter().find(|p| !copied.contains(p) && leads_to(p, &copied)) {
            copied.push(part);
        }

        let copies = vec![FileCopy { from: main.clone(), to: url.clone() }];
        let mut plan = SaveAsPlan {
            copies,
            overwritten: Vec::new(),
            shared: Vec::new(),
            makes_images_relative: false,
        };
        for part in parts.iter().skip(1) {
            let source = self.store.source_of_file(part);
            let is_edited = source.is_some_and(|source| self.store.is_unsaved(source));
            if copied.contains(&part) {
                // After its folder was renamed, a file may well be at the new place already.
                let is_unchanged = !is_edited && !address::exists(part) && !leads_to(part, &copied);
                let same = source.and_then(|s| self.store[s].base.version).filter(|_| is_unchanged);
                let to = self.name_of_copy(part, &plan.copies, same)?;
                plan.copies.push(FileCopy { from: part.clone(), to });
            } else if is_edited {
                plan.overwritten.push(part.clone());
            } else if source.is_some() || path_below(part, &main).is_some() {
                plan.shared.push(part.clone());
            }
        }
        Ok(plan)
    }

    /// Carries out a plan, and commits `batch` with it. References are rewritten to lead to the
    /// same files or to their copies. The history stays, but a clone of the tree keeps the old URL.
    /// Returns the files that were written. After an error nothing has changed.
    pub fn save_by_plan(&mut self, plan: &SaveAsPlan, mut batch: SaveBatch) -> Result<Vec<Url>> {
        let mut folders =
            plan.copies.iter().filter_map(|copy| local_path(&copy.to.join(".").ok()?));
        if folders.next().is_some_and(|main| main.is_dir()) {
            folders.try_for_each(|folder| batch.create_folder(&folder))?;
        }
        let used = self.used_sources();
        let mut mentions = Vec::new();
        for FileCopy { from, to } in &plan.copies {
            if self.store.source_of_file(from).is_none() {
                self.store.file(from.clone(), Form::Opaque, None)?;
            }
            mentions.push((to, self.mentions_in(from, &used)?));
        }

        let former = self.rename_files(plan);
        let mut rewritten = self.rewrite_all(&mentions, plan, true);
        if rewritten.is_err() {
            // A part of a DTD that is broken on disk must not keep the text from being saved. Until
            // it is mended the declarations stay, so their addresses have to lead to the copies.
            for Former { source, url, .. } in &former {
                if self.store[*source].form == Form::Entity {
                    self.store.files.insert((Arc::new(url.clone()), Form::Entity), *source);
                }
            }
            rewritten = self.rewrite_all(&mentions, plan, false);
        }
        let saved =
            rewritten.and_then(|()| self.save_with(batch).inspect_err(|_| self.retract_step()));
        if saved.is_err() {
            for Former { source, url, base } in former.into_iter().rev() {
                self.rename_source(source, &url, base);
            }
            self.refresh_overlay();
        }
        saved
    }

    /// The local files that are in use or have edits, the main one first.
    fn parts(&self, used: &FxHashMap<SourceId, UseId>) -> Vec<Url> {
        let mut parts = self.files();
        parts.retain(|url| {
            let matters = |source| used.contains_key(&source) || self.store.is_unsaved(source);
            let is_there = |source: SourceId| self.store[source].body.exists;
            let mut sources = self.store.sources_of_file(url);
            url == self.url()
                || local_path(url).is_some()
                    && (self.store.is_in_a_dtd(url) || sources.any(|s| is_there(s) && matters(s)))
        });
        parts
    }

    /// The XML files and parts of DTDs that a file refers to.
    fn files_named_in(&mut self, url: &Url, used: &FxHashMap<SourceId, UseId>) -> Result<Vec<Url>> {
        if self.store.source_of_file(url).is_some() {
            return Ok(self.mentions_in(url, used)?.into_iter().map(|m| m.target).collect());
        }
        let text = disk::read(url).and_then(|bytes| crate::decode(&bytes, url).ok());
        let text = text.unwrap_or_default();
        Ok(system_literals(&text).filter_map(|range| url.join(&text[range]).ok()).collect())
    }

    fn mentions_in(
        &mut self,
        url: &Url,
        used: &FxHashMap<SourceId, UseId>,
    ) -> Result<Vec<Mention>> {
        let Some(source) = self.store.source_of_file(url) else { return Ok(Vec::new()) };
        let top = self.store[source].body.top;
        let declarations = match self.store[source].form {
            Form::Opaque => self.store.syntax[top].first,
            _ => self.doctype(source).map(|(piece, _)| piece),
        };
        let mut mentions = Vec::new();
        if let Some(piece) = declarations {
            let text = self.store.syntax.spelling(piece);
            mentions.extend(system_literals(text).filter_map(|range| {
                let target = url.join(&text[range.clone()]).ok()?;
                Some(Mention { place: Place::Literal { piece, range }, target })
            }));
        }
        // The tags of an entity mean something only where it is used.
        let usage = match used.get(&source) {
            Some(&usage) => usage,
            None if self.store[source].form == Form::Document => self.store.top(source).usage,
            None => return Ok(mentions),
        };
        for piece in self.store.syntax.descendants_or_self(top).collect::<Vec<_>>() {
            let element = Instance { piece, usage };
            let kind = self.store.syntax[piece].kind;
            let name = match kind {
                Kind::Element
                    if self.store.is_include(element)? || self.store.is_resource(element) =>
                {
                    "href"
                }
                Kind::Element if self.store.syntax.spelling(piece).contains(FILE_ATTRIBUTE) => {
                    FILE_ATTRIBUTE
                }
                _ => continue,
            };
            let start = self.store.start_tag_in_place(element)?;
            let value = start.attribute("", name).unwrap_or_default().to_string();
            // An empty reference means the file that it is in, under any name.
            if !value.is_empty()
                && !value.starts_with('#')
                && let Ok(target) = address::join(&value, Some(&self.store.base(element)?))
            {
                mentions.push(Mention { place: Place::Attribute { element, name, value }, target });
            }
        }
        Ok(mentions)
    }

    /// Rewrites the mentions in each copy, in a step that undo passes under.
    fn rewrite_all(
        &mut self,
        mentions: &[(&Url, Vec<Mention>)],
        plan: &SaveAsPlan,
        rereads: bool,
    ) -> Result<()> {
        self.outside_step(StepKind::Outside { rereads }, |document| {
            for (file, mentions) in mentions {
                // Backwards, so that a new identifier does not shift those that are still to do.
                for mention in mentions.iter().rev() {
                    document.rewrite(mention, file, plan)?;
                }
            }
            if rereads { document.reread_dtds() } else { Ok(()) }
        })
    }

    /// Makes a mention in the copy `file` lead to the same file as before, or to the copy of that.
    fn rewrite(&mut self, mention: &Mention, file: &Url, plan: &SaveAsPlan) -> Result<()> {
        let copy = plan.copies.iter().find(|copy| copy.from == mention.target);
        let target = match copy {
            Some(copy) => &copy.to,
            None if address::exists(&mention.target) => &mention.target,
            // A catalog or the search path finds it, or nothing does.
            None => return Ok(()),
        };
        match mention.place.clone() {
            Place::Literal { piece, range } => {
                let written = &self.store.syntax.spelling(piece)[range.clone()];
                if file.join(written).as_ref() != Ok(target) {
                    let reference = address::relative(target, file).replace('\'', "%27");
                    self.splice_spelling(piece, range, &reference);
                }
            }
            Place::Attribute { element, name, value } => {
                let base = self.store.base(element)?;
                let reached = address::join(&value, Some(&base)).ok();
                // An image of that name at the new place is taken to be the one that is meant.
                let is_found =
                    name == FILE_ATTRIBUTE && reached.as_ref().is_some_and(address::exists);
                let is_absolute_image =
                    name == FILE_ATTRIBUTE && std::path::Path::new(&value).is_absolute();
                let is_lost = reached.as_ref() != Some(target) && !is_found;
                if is_lost || (is_absolute_image && plan.makes_images_relative) {
                    let fragment = value.find('#').map_or("", |at| &value[at..]);
                    let reference = address::relative(target, &base) + fragment;
                    self.write_attribute(element.piece, name, Some(&reference));
                }
            }
        }
        Ok(())
    }

    /// A free name for the copy of a part: its own, in the same place relative to the main file,
    /// or else with the new main file's name in front. A file of the version `same` counts as free.
    fn name_of_copy(&self, part: &Url, copies: &[FileCopy], same: Option<Version>) -> Result<Url> {
        let main = &copies[0];
        let last_segment =
            |url: &Url| url.path().rsplit('/').next().unwrap_or_default().to_string();
        let name = last_segment(part);
        let path = path_below(part, &main.from).unwrap_or(&name);
        let folder = &path[..path.len() - name.len()];
        let main_name = last_segment(&main.to);
        let stem = main_name.rsplit_once('.').map_or(&*main_name, |(stem, _)| stem);
        let files = self.files();
        for attempt in 0.. {
            let prefix = match attempt {
                0 => String::new(),
                1 => format!("{stem}-"),
                _ => format!("{stem}-{attempt}-"),
            };
            let url = address::join(&format!("./{folder}{prefix}{name}"), Some(&main.to))?;
            let is_taken =
                copies.iter().any(|copy| copy.to == url) || (url != *part && files.contains(&url));
            let is_there = local_path(&url).is_some_and(|path| path.symlink_metadata().is_ok());
            if !is_taken && (!is_there || (same.is_some() && Version::on_disk(&url) == same)) {
                return Ok(url);
            }
        }
        unreachable!("some number is free")
    }

    /// Gives the sources their new names, under which they are all unsaved.
    fn rename_files(&mut self, plan: &SaveAsPlan) -> Vec<Former> {
        let mut former = Vec::new();
        for source in self.store.file_sources() {
            let url = self.store.url_of(source).clone();
            let base = self.store[source].base.clone();
            if let Some(index) = plan.copies.iter().position(|copy| copy.from == url) {
                let to = &plan.copies[index].to;
                // Only the main file may replace another. A copy that finds one fails to save.
                let is_expected =
                    |bytes: &Vec<u8>| index == 0 || Some(Version::of(bytes)) == base.version;
                let bytes = disk::read(to).filter(is_expected);
                self.rename_source(source, to, Base::of(bytes.as_deref(), None));
            } else if !self.store[source].body.exists {
                // Saving would remove this file, but the original document may still include it.
                self.rename_source(source, &url, Base::absent(self.store[source].revision));
            } else {
                continue;
            }
            former.push(Former { source, url, base });
        }
        former
    }

    fn rename_source(&mut self, source: SourceId, url: &Url, base: Base) {
        let url = Arc::new(url.clone());
        let file = &mut self.store[source];
        let old = file.url.replace(url.clone());
        file.base = base;
        file.lines = Lines::default();
        let form = file.form;
        self.store.files.retain(|_, known| *known != source);
        self.store.files.insert((url.clone(), form), source);
        let properties = &mut self.view.tree.properties;
        let bases = properties.entity_bases.values_mut().chain(&mut properties.url);
        for base in bases.filter(|base| Some(&**base) == old.as_ref()) {
            *base = url.clone();
        }
        self.disk.forget(source);
        self.layouts = Default::default();
    }
}

/// The path of `part` from the folder of `main`, if it is in that folder or below.
fn path_below<'a>(part: &'a Url, main: &Url) -> Option<&'a str> {
    part.as_str().strip_prefix(main.join(".").ok()?.as_str())
}

/// Where the system identifiers are in declarations, without their quotes.
fn system_literals(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut keywords: Vec<_> =
        text.match_indices("SYSTEM").chain(text.match_indices("PUBLIC")).collect();
    keywords.sort();
    keywords.into_iter().filter_map(move |(at, keyword)| {
        let (mut literal, mut rest) = quoted(skip_space(&text[at + keyword.len()..]))?;
        if keyword == "PUBLIC" {
            (literal, rest) = quoted(skip_space(rest))?;
        }
        let end = text.len() - rest.len() - 1;
        Some(end - literal.len()..end)
    })
}
