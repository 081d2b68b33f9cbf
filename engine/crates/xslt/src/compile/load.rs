//! Following imports and includes, and compiling what is new.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::declaration::Declaration;
use super::instruction::Site;
use super::module::{Module, Part};
use super::parallel::map_in_parallel;
use super::program::{Imports, Level, Program};
use super::stylesheet::{MAX_SITES, Stylesheet};
use recto_tree::{Error, ErrorKind, Result, code};
use recto_xml::{Parsed, display_name};

/// How many times modules may be imported or included in all. Shared imports multiply.
const MAX_MODULE_USES: usize = 10_000;

/// A declaration at its place in the import tree.
pub struct Placed<'a> {
    pub module: &'a Module,
    pub declaration: &'a Declaration,
    pub precedence: u32,
    pub level: Level,
}

/// Builds the stylesheet that `old` becomes when the modules in `changed` have new content.
/// With no modules in `old`, that is loading it.
pub(super) fn build(old: &Stylesheet, changed: &[(Url, Arc<Parsed>)]) -> Result<Stylesheet> {
    let mut modules = outline_all(old, changed)?;
    let mut aliases = Vec::new();
    Levels::walk(&modules, |module, part, _| {
        if let Part::Alias(alias) = modules[module].parts[part] {
            aliases.push(alias);
        }
    })?;

    // Each module to compile gets its own range of sites, so that they can be compiled side by side.
    let mut next_site = old.next_site;
    let mut jobs = Vec::new();
    for (index, module) in modules.iter().enumerate() {
        // An alias changes literal result elements in every module, so then nothing can be kept.
        let earlier = old.module(&module.url).filter(|_| aliases == old.aliases);
        if !earlier.is_some_and(|earlier| Arc::ptr_eq(&earlier.parsed, &module.parsed)) {
            jobs.push((index, Site(next_site), earlier));
            next_site += module.site_bound();
        }
    }
    if next_site >= MAX_SITES {
        return Err(Error::new(
            ErrorKind::Limit,
            "the stylesheet has been edited too often; load it again",
        ));
    }
    let compiled = map_in_parallel(&jobs, |&(index, site, earlier)| {
        let mut module = Module::clone(&modules[index]);
        module.compile(&aliases, site, earlier.map(Arc::as_ref)).map(|()| Arc::new(module))
    });
    for (job, module) in jobs.iter().zip(compiled) {
        modules[job.0] = module?;
    }
    let used = modules.iter().flat_map(|module| &module.declarations);
    let next_site = used.map(|d| d.site.0 + d.site_count).fold(old.next_site, u32::max);

    let (placed, imports) = place(&modules)?;
    let program = Arc::new(Program::link(&placed, imports)?);
    let url = old.url.clone();
    let loader = old.loader.clone();
    Ok(Stylesheet { url, loader, modules, aliases, next_site, program })
}

/// Every declaration in order of rising precedence, and what each level imports.
pub(super) fn place(modules: &[Arc<Module>]) -> Result<(Vec<Placed<'_>>, Imports)> {
    let mut placed = Vec::new();
    let mut next = vec![0; modules.len()];
    let imports = Levels::walk(modules, |index, part, (precedence, level)| {
        let module = &modules[index];
        if matches!(module.parts[part], Part::Declaration(_)) {
            // A module that is imported twice is walked twice, and its declarations come round again.
            let declaration = &module.declarations[next[index] % module.declarations.len()];
            next[index] += 1;
            placed.push(Placed { module, declaration, precedence, level });
        }
    })?;
    Ok((placed, imports))
}

/// The outline of every module that the main one reaches, the main one first.
fn outline_all(old: &Stylesheet, changed: &[(Url, Arc<Parsed>)]) -> Result<Vec<Arc<Module>>> {
    let outline =
        |url: &Url| match (changed.iter().find(|module| module.0 == *url), old.module(url)) {
            (Some((_, parsed)), _) => {
                Module::outline(url.clone(), parsed.clone(), &old.loader).map(Arc::new)
            }
            (_, Some(known)) => Ok(known.clone()),
            _ => {
                let mut file = url.clone();
                file.set_fragment(None);
                Module::outline(
                    url.clone(),
                    Arc::new(old.loader.for_modules().read(&file)?),
                    &old.loader,
                )
                .map(Arc::new)
            }
        };
    let mut modules = vec![outline(&old.url)?];
    let mut done = 0;
    while done < modules.len() {
        let mut wanted: Vec<(&Url, &Module, _)> = Vec::new();
        for module in &modules[done..] {
            for part in &module.parts {
                if let Part::Import(node, url) | Part::Include(node, url) = part
                    && !modules
                        .iter()
                        .map(|m| &m.url)
                        .chain(wanted.iter().map(|w| w.0))
                        .any(|known| known == url)
                {
                    wanted.push((url, module, *node));
                }
            }
        }
        let read = |&(url, from, node): &(&Url, &Module, _)| {
            outline(url).map_err(|error| error.at(from.parsed.location(node)))
        };
        let found: Vec<_> = match old.modules.is_empty() {
            true => map_in_parallel(&wanted, read),
            false => wanted.iter().map(read).collect(),
        };
        done = modules.len();
        modules.extend(found.into_iter().collect::<Result<Vec<_>>>()?);
    }
    Ok(modules)
}

/// A walk of the import tree in order of rising precedence.
struct Levels<'a, F> {
    modules: &'a [Arc<Module>],
    visit: F,
    open: Vec<usize>,
    uses: usize,
    imports: Imports,
}

impl<'a, F: FnMut(usize, usize, (u32, Level))> Levels<'a, F> {
    /// Calls `visit` with the indexes of each module and part, and with its precedence and level.
    fn walk(modules: &'a [Arc<Module>], visit: F) -> Result<Imports> {
        let mut levels =
            Self { modules, visit, open: Vec::new(), uses: 0, imports: FxHashMap::default() };
        levels.level(0, Level(0))?;
        Ok(levels.imports)
    }

    fn level(&mut self, module: usize, mut level: Level) -> Result<()> {
        let first = self.imports.len() as u32;
        let mut parts = Vec::new();
        self.gather(module, level, &mut parts)?;
        // A level is a hash of the imports that lead to it, so two may collide.
        while self.imports.contains_key(&level) {
            level.0 = level.0.wrapping_add(1);
        }
        let precedence = self.imports.len() as u32;
        self.imports.insert(level, first..precedence);
        parts
            .into_iter()
            .for_each(|(module, part)| (self.visit)(module, part, (precedence, level)));
        Ok(())
    }

    /// Walks a module's imports, and lists its own parts with those of its includes in place.
    fn gather(
        &mut self,
        index: usize,
        level: Level,
        parts: &mut Vec<(usize, usize)>,
    ) -> Result<()> {
        let modules = self.modules;
        self.open.push(index);
        for (number, part) in modules[index].parts.iter().enumerate() {
            let (Part::Import(node, url) | Part::Include(node, url)) = part else {
                parts.push((index, number));
                continue;
            };
            let target = modules.iter().position(|module| module.url == *url).unwrap_or(index);
            let refuse = |kind, code, message: String| {
                Err(Error::new(kind, message)
                    .with_code(code)
                    .at(modules[index].parsed.location(*node)))
            };
            self.uses += 1;
            if self.open.contains(&target) {
                let is_include = matches!(part, Part::Include(..));
                return refuse(
                    ErrorKind::Stylesheet,
                    if is_include { code::INCLUDES_ITSELF } else { code::IMPORTS_ITSELF },
                    format!("{} imports or includes itself", display_name(url)),
                );
            } else if self.uses > MAX_MODULE_USES {
                return refuse(
                    ErrorKind::Limit,
                    code::LIMIT,
                    format!("modules are imported more than {MAX_MODULE_USES} times"),
                );
            } else if matches!(part, Part::Include(..)) {
                self.gather(target, level, parts)?;
            } else {
                // Unlike a precedence, this stays the same when another import is added or removed.
                let mut hasher = DefaultHasher::new();
                (level, url).hash(&mut hasher);
                self.level(target, Level(hasher.finish() as u32))?;
            }
        }
        self.open.pop();
        Ok(())
    }
}
