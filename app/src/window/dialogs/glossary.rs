//! Plain words for DocBook's most used elements and for symbols, so that a newcomer can search for what they mean.

use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Deserialize)]
struct Glossary {
    elements: Vec<(String, String)>,
    symbols: Vec<(char, String)>,
}

static GLOSSARY: LazyLock<Glossary> = LazyLock::new(|| {
    ron::from_str(include_str!("../../../../assets/glossary.ron"))
        .expect("the bundled glossary parses")
});

pub fn symbols() -> &'static [(char, String)] {
    &GLOSSARY.symbols
}

/// Each name with its meaning, which may be empty. The most used come first.
pub fn described(mut names: Vec<String>) -> impl Iterator<Item = (String, &'static str)> {
    let entry = |name: &str| GLOSSARY.elements.iter().position(|(known, _)| known == name);
    names.sort_by_cached_key(|name| (entry(name).unwrap_or(usize::MAX), name.clone()));
    names.into_iter().map(move |name| {
        let meaning = entry(&name).map_or("", |index| &GLOSSARY.elements[index].1);
        (name, meaning)
    })
}
