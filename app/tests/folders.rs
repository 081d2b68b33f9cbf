//! No two folders of the app import each other, directly or by way of others.
//!
//! The compiler checks that for crates. This test does it for the folders inside each crate, by
//! reading every path that starts with `crate`, `super`, `self` or the name of a child module.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// For each folder, the others that its files name.
type Imports = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

/// Folders that only add methods to the type that their parent defines, and whose state that type
/// holds. They are a part of their parent, and not a layer.
const PARTS: [&str; 2] = ["page/src/dom/repairs", "page/src/dom/table"];

#[test]
fn no_folders_import_each_other() {
    let app = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = entries(&app.join("crates"));
    for package in crates.iter().map(PathBuf::as_path).chain([app]) {
        let circle = find_circle(&imports_in(&package.join("src")));
        assert_eq!(circle, None, "these folders import each other");
    }
    let imports = imports_in(&app.join("src"));
    assert!(imports[&app.join("src/window/app")].contains(&app.join("src/designer")));
}

#[test]
fn a_circle_is_found_however_the_import_is_spelled() {
    for import in ["use crate::a::A;", "use super::{a::A, c};", "fn f() { super::a::f() }"] {
        let root = tempfile::tempdir().unwrap();
        for (folder, text) in [("a", "use crate::b::B;"), ("b", import)] {
            std::fs::create_dir(root.path().join(folder)).unwrap();
            std::fs::write(root.path().join(folder).join("mod.rs"), text).unwrap();
        }
        assert!(find_circle(&imports_in(root.path())).is_some(), "{import}");
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn imports_in(root: &Path) -> Imports {
    let mut imports = Imports::new();
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        let mut imported = BTreeSet::new();
        for entry in entries(&folder) {
            if entry.is_dir() {
                folders.push(entry);
            } else if entry.extension().is_some_and(|extension| extension == "rs") {
                imported.extend(folders_named_in(&entry, root));
            }
        }
        let layer = layer_of(&folder);
        imported.remove(&layer);
        imports.entry(layer).or_default().extend(imported);
    }
    imports
}

fn folders_named_in(file: &Path, root: &Path) -> Vec<PathBuf> {
    let is_folder_module = file.ends_with("mod.rs") || file.ends_with("lib.rs");
    let module =
        if is_folder_module { file.parent().unwrap().into() } else { file.with_extension("") };
    let text = std::fs::read_to_string(file).unwrap();
    // Inline modules hold unit tests and end the file, and `super` means something else in them.
    let opens_module =
        |line: &str| line.trim_start_matches("pub ").starts_with("mod ") && line.ends_with('{');
    let code = text.lines().take_while(|line| !opens_module(line));
    let lines: Vec<_> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
    // `pub(in path)` limits who may import an item, and imports nothing.
    let code = lines.join("\n").replace("pub(in ", "pub(in_");
    paths_in(&code).iter().filter_map(|path| folder_of(path, &module, root)).collect()
}

/// Every path with `::` in it. `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn paths_in(code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    // For each open brace, what the paths inside it continue.
    let mut prefixes = vec![String::new()];
    let mut word = String::new();
    for character in code.chars() {
        if character.is_alphanumeric() || matches!(character, '_' | ':') {
            word.push(character);
            continue;
        }
        let path = prefixes.last().cloned().unwrap_or_default() + &word;
        let opens_group = character == '{' && word.ends_with("::");
        if !word.is_empty() && !opens_group && path.contains("::") {
            paths.push(path.clone());
        }
        match character {
            '{' => prefixes.push(if opens_group { path } else { String::new() }),
            '}' => drop(prefixes.pop()),
            _ => {}
        }
        word.clear();
    }
    paths
}

/// The folder that holds what a path names, unless that is in another crate.
fn folder_of(path: &str, module: &Path, root: &Path) -> Option<PathBuf> {
    let first = path.split("::").next()?;
    let is_child = !first.is_empty() && module.join(first).is_dir();
    if !is_child && !matches!(first, "crate" | "super" | "self") {
        return None;
    }
    let mut place = module.to_owned();
    for segment in path.split("::") {
        match segment {
            "crate" => place = root.into(),
            "super" => drop(place.pop()),
            "self" | "" => {}
            name => place.push(name),
        }
    }
    place.ancestors().find(|ancestor| ancestor.is_dir()).map(layer_of)
}

fn layer_of(folder: &Path) -> PathBuf {
    let is_part = PARTS.iter().any(|part| folder.ends_with(part));
    folder.parent().filter(|_| is_part).unwrap_or(folder).into()
}

/// A chain of imports that leads from a folder back to it.
fn find_circle(imports: &Imports) -> Option<Vec<PathBuf>> {
    imports.keys().find_map(|start| {
        let mut seen = BTreeSet::new();
        let mut chains = vec![vec![start.clone()]];
        while let Some(chain) = chains.pop() {
            for next in &imports[chain.last()?] {
                let longer = [&chain[..], std::slice::from_ref(next)].concat();
                if next == start {
                    return Some(longer);
                } else if seen.insert(next) {
                    chains.push(longer);
                }
            }
        }
        None
    })
}
