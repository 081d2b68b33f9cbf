//! Pins the public API, so that nothing joins it by accident and nothing leaves it.
//!
//! The items are read from the sources, relying on the layout that `rustfmt` gives them. To add one
//! for good, add its line to `public_api.txt`. To keep one internal, mark it `#[doc(hidden)]`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_public_items_are_those_on_the_list() {
    let found = public_items();
    let listed: BTreeSet<String> = include_str!("public_api.txt").lines().map(Into::into).collect();
    let added: Vec<_> = found.difference(&listed).collect();
    let lost: Vec<_> = listed.difference(&found).collect();
    assert!(added.is_empty() && lost.is_empty(), "not listed: {added:#?}\nlost: {lost:#?}");
}

#[test]
fn the_facade_has_no_public_modules_and_nothing_hidden() {
    let facade = include_str!("../src/lib.rs");
    assert!(!facade.contains("pub mod") && !facade.contains("hidden") && !facade.contains("::*"));
}

fn public_items() -> BTreeSet<String> {
    let mut items = BTreeSet::new();
    for statement in include_str!("../src/lib.rs").split("\npub use ").skip(1) {
        let (origin, names) = statement.split_once(';').unwrap().0.split_once("::").unwrap();
        let sources = match origin.strip_prefix("recto_") {
            Some(name) => sources_in(&Path::new(ROOT).join("crates").join(name).join("src")),
            None => sources_in(&Path::new(ROOT).join("src")),
        };
        for name in names.split(['{', '}', ',', ' ', '\n']).filter(|name| !name.is_empty()) {
            items.insert(name.to_owned());
            items.extend(members(name, &sources).map(|member| format!("{name}::{member}")));
        }
    }
    items
}

fn sources_in(folder: &Path) -> String {
    let read = |path: &Path| match path.extension() {
        _ if path.is_dir() => sources_in(path),
        Some(extension) if extension == "rs" => fs::read_to_string(path).unwrap(),
        _ => String::new(),
    };
    fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

/// The documented fields, variants, methods and constants of a type.
fn members<'a>(name: &'a str, sources: &'a str) -> impl Iterator<Item = &'a str> {
    let mut block = None;
    let mut is_hidden = false;
    sources.lines().filter_map(move |line| {
        if line.trim_start().starts_with(['#', '/']) {
            is_hidden |= line.trim() == "#[doc(hidden)]";
            return None;
        }
        let is_shown = !std::mem::take(&mut is_hidden);
        if line.starts_with(|c: char| !c.is_whitespace()) {
            let kinds = ["pub struct ", "pub enum ", "impl ", "impl<'a> "];
            let opens =
                |kind: &&str| line.strip_prefix(kind).is_some_and(|rest| word(rest) == name);
            block = kinds.into_iter().find(opens).filter(|_| is_shown && !line.contains(" for "));
            return None;
        }
        let member = line.strip_prefix("    ").filter(|_| is_shown)?;
        let member = match block? {
            "pub enum " => member,
            _ => {
                member.strip_prefix("pub ")?.trim_start_matches("const ").trim_start_matches("fn ")
            }
        };
        Some(word(member)).filter(|word| !word.is_empty())
    })
}

fn word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}
