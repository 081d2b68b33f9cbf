//! Makes a presentation of the `xsltproc` command in a project's build.

mod make;
mod shell;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use recto_tree::{Error, ErrorKind, Result};
use recto_xml::{file_url, local_path, readable_reference, relative_reference};
use url::Url;

use self::make::{Makefile, UNKNOWN};
use crate::project::folders::{normal, upwards};
use crate::project::{folder_of, is_catalog};
use crate::setup::Remedy;
use crate::{PresentationConfig, Project};

const MAKEFILES: [&str; 4] = ["GNUmakefile", "makefile", "Makefile", "Makefile.am"];

/// The options that take one value, which means nothing to a presentation.
const IGNORED_WITH_VALUE: [&str; 8] = [
    "o",
    "output",
    "maxdepth",
    "maxvars",
    "maxparserdepth",
    "encoding",
    "writesubtree",
    "seed-rand",
];

/// Like `-o`, these say where the build puts its files.
const OUTPUT_PARAMETERS: [&str; 2] = ["base.dir", "chunk.base.dir"];

/// What an `xsltproc` command does, as far as the page depends on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// Its stylesheets are named from the document's folder.
    pub presentation: PresentationConfig,
    pub search_path: Vec<PathBuf>,
    pub catalogs: Vec<PathBuf>,
}

/// Why a command gives no recipe yet.
#[derive(Debug, PartialEq)]
pub enum NoRecipe {
    /// The variables of these names need values.
    NeedsValues(Vec<String>),
    Failed(Error),
}

/// The words of a command that matter, which may still have unknown variables in them.
#[derive(Default)]
struct Arguments {
    stylesheets: Vec<String>,
    parameters: BTreeMap<String, String>,
    expressions: BTreeMap<String, String>,
    search_path: Vec<String>,
    catalogs: Vec<String>,
    /// Where `cd` has gone.
    folder: String,
    /// The variables that stand where options or the stylesheet may.
    unknown_words: Vec<String>,
}

impl Recipe {
    /// Reads a command that was pasted from a makefile or a script, to show `document` with.
    ///
    /// Its variables come from `values`, from the pasted text, or from the nearest makefile.
    pub fn parse(
        text: &str,
        document: &Path,
        values: &BTreeMap<String, String>,
    ) -> Result<Self, NoRecipe> {
        let is_command = |line: &String| {
            line.to_ascii_lowercase().contains("xsltproc") && !line.starts_with('#')
        };
        let lines = make::logical_lines(text).into_iter().map(|(_, line)| line);
        let command = lines.filter(is_command).find(|line| !make::is_assignment(line));
        let command = command.ok_or_else(|| failed("there is no xsltproc command in this"))?;

        let start = folder_of(document);
        let (mut makefile, home) = makefile_of(&command, &start);
        if home.is_none() {
            makefile.read(text, &start);
            makefile.enter_rule_of(&command);
        }
        values.iter().for_each(|(name, value)| makefile.set(name, value));
        let arguments = Arguments::read(&makefile.expand(&command))?;
        let unknown = arguments.unknown_variables();
        if !unknown.is_empty() {
            return Err(NoRecipe::NeedsValues(unknown));
        }
        let folders = home.into_iter().chain(upwards(&start));
        arguments.into_recipe(folders, document).map_err(NoRecipe::Failed)
    }

    /// Adds the search path and the catalogs to a project's settings. A build may name some that it
    /// has yet to make, and those are returned.
    pub fn set_up(&self, project: &mut Project) -> Result<Vec<PathBuf>> {
        let (folders, mut absent): (Vec<_>, Vec<_>) =
            self.search_path.iter().cloned().partition(|folder| folder.is_dir());
        for folder in folders {
            Remedy::SearchFolder(folder).apply(project)?;
        }
        // The system's catalog is consulted anyway.
        for catalog in self.catalogs.iter().filter(|path| *path != Path::new("/etc/xml/catalog")) {
            match is_catalog(catalog) {
                true => Remedy::Catalog(catalog.clone()).apply(project)?,
                false => absent.push(catalog.clone()),
            }
        }
        Ok(absent)
    }
}

impl Arguments {
    fn read(line: &str) -> Result<Self, NoRecipe> {
        let commands = shell::commands(line).ok_or_else(|| failed("a quote is never closed"))?;
        let mut arguments = Self::default();
        let mut has_begun = false;
        for command in commands {
            if has_begun && !command.is_piped {
                break;
            }
            let program = command.words.iter().position(|word| word.ends_with("xsltproc"));
            let (before, after) = command.words.split_at(program.unwrap_or(command.words.len()));
            arguments.read_environment(before);
            if let [_, options @ ..] = after {
                has_begun = true;
                arguments.read_options(options)?;
            }
        }
        if has_begun { Ok(arguments) } else { Err(failed("there is no xsltproc command in this")) }
    }

    fn read_environment(&mut self, words: &[String]) {
        if let [cd, folder] = words
            && cd.trim_start_matches('@') == "cd"
        {
            self.folder.clone_from(folder);
        }
        let lists = words.iter().filter_map(|word| Some(word.split_once("XML_CATALOG_FILES=")?.1));
        self.catalogs.extend(lists.map(String::from));
    }

    fn read_options(&mut self, words: &[String]) -> Result<(), NoRecipe> {
        let mut words = words.iter();
        let mut has_stylesheet = false;
        while let Some(word) = words.next() {
            let mut value =
                || words.next().cloned().ok_or_else(|| failed(&format!("{word} lacks its value")));
            match word.strip_prefix('-').map(|name| name.trim_start_matches('-')) {
                Some("stringparam") => drop(self.parameters.insert(value()?, value()?)),
                Some("param") => drop(self.expressions.insert(value()?, value()?)),
                Some("path") => self.search_path.push(value()?),
                Some(name) if IGNORED_WITH_VALUE.contains(&name) => drop(value()?),
                Some(_) => {}
                // The others are documents, and the open one takes their place.
                None if has_stylesheet => {}
                None if word.ends_with(UNKNOWN[1]) => self.unknown_words.push(word.clone()),
                None => {
                    self.stylesheets.push(word.clone());
                    has_stylesheet = true;
                }
            }
        }
        for name in OUTPUT_PARAMETERS {
            self.parameters.remove(name);
            self.expressions.remove(name);
        }
        Ok(())
    }

    fn unknown_variables(&self) -> Vec<String> {
        let parameters = self.parameters.iter().chain(&self.expressions);
        let lists = [&self.unknown_words, &self.stylesheets, &self.search_path, &self.catalogs];
        let words = (parameters.flat_map(|(name, value)| [name, value]))
            .chain(lists.into_iter().flatten())
            .chain([&self.folder]);
        let mut names: Vec<String> = Vec::new();
        for name in words.flat_map(|word| word.split(UNKNOWN).skip(1).step_by(2)) {
            if !names.iter().any(|known| known == name) {
                names.push(name.into());
            }
        }
        names
    }

    /// The command runs in the first of `folders` from which its stylesheets are found.
    fn into_recipe<'a>(
        self,
        folders: impl Iterator<Item = &'a Path>,
        document: &Path,
    ) -> Result<Recipe> {
        let refusal = |message: String| Error::new(ErrorKind::Request, message);
        let paths = || self.stylesheets.iter().filter(|name| address(name).is_none());
        let mut folders = folders.map(|folder| folder.join(&self.folder));
        let folder = folders.find(|folder| paths().all(|path| folder.join(path).is_file()));
        let folder = folder.ok_or_else(|| {
            let names = paths().map(String::as_str).collect::<Vec<_>>().join(" and ");
            refusal(format!("cannot find {names} from the document's folder or any above it"))
        })?;
        let base = file_url(document)?;
        let reference = |name: &String| match address(name) {
            Some(_) => Ok(name.clone()),
            None => {
                Ok(readable_reference(&relative_reference(&file_url(&folder.join(name))?, &base)))
            }
        };
        let mut stages =
            self.stylesheets.iter().map(reference).collect::<Result<Vec<_>>>()?.into_iter();
        let first =
            stages.next().ok_or_else(|| refusal("the command names no stylesheet".into()))?;
        let locate = |name: &str| {
            let path = address(name).as_ref().and_then(local_path);
            path.unwrap_or_else(|| normal(&folder.join(name)))
        };
        let search_path = self.search_path.iter().flat_map(|list| list.split([' ', ':']));
        let catalogs = self.catalogs.iter().flat_map(|list| list.split_whitespace());
        Ok(Recipe {
            search_path: search_path.filter(|name| !name.is_empty()).map(locate).collect(),
            catalogs: catalogs.map(locate).collect(),
            presentation: PresentationConfig {
                then: stages.collect(),
                parameters: self.parameters,
                expressions: self.expressions,
                ..PresentationConfig::new(first)
            },
        })
    }
}

/// The makefile that has a command, with its folder. Failing that, the nearest one, without.
fn makefile_of<'a>(command: &str, start: &'a Path) -> (Makefile, Option<&'a Path>) {
    let mut nearest = None;
    for folder in upwards(start) {
        for path in MAKEFILES.iter().map(|name| folder.join(name)).filter(|path| path.is_file()) {
            let mut makefile = Makefile::default();
            makefile
                .read(&String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()), folder);
            if makefile.enter_rule_of(command) {
                return (makefile, Some(folder));
            }
            nearest.get_or_insert(makefile);
        }
    }
    (nearest.unwrap_or_default(), None)
}

/// A word that is an address with a scheme. One letter before the colon is a drive.
fn address(word: &str) -> Option<Url> {
    Url::parse(word).ok().filter(|url| url.scheme().len() > 1)
}

fn failed(message: &str) -> NoRecipe {
    NoRecipe::Failed(Error::new(ErrorKind::Request, message))
}
