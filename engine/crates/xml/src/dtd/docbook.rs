//! What stands in for the DocBook 4 DTD on a machine that does not have it.

use super::{Dtd, Entity, EntityValue, ExternalId};

/// A name and its code points in hexadecimal on each line. `scripts/entities.py` writes it.
const CHARACTER_ENTITIES: &str = include_str!("entities.txt");

/// Declares what matters for reading if the missing file is DocBook's or a variant of it. Says
/// whether that is all: a variant has declarations of its own, which nothing can stand in for.
pub(super) fn stand_in(dtd: &mut Dtd, missing: &ExternalId) -> bool {
    let public = missing.public.as_deref().unwrap_or_default();
    let is_dtd = public.contains("//DTD DocBook") || missing.system.ends_with("docbookx.dtd");
    let is_entity_set =
        public.starts_with("ISO 8879") || public.contains("//ENTITIES DocBook Character Entities");
    dtd.stands_in |= is_dtd;
    if is_dtd || is_entity_set {
        for (name, codes) in CHARACTER_ENTITIES.lines().filter_map(|line| line.split_once(' ')) {
            let value = EntityValue::Internal(replacement(codes).into());
            dtd.entities.entry(name.into()).or_insert(Entity { value, definition: None });
        }
    }
    is_entity_set || (is_dtd && missing.public.as_deref().is_none_or(is_stock))
}

/// Whether a public identifier is that of a release of DocBook, such as
/// `-//OASIS//DTD DocBook XML V4.5//EN`.
fn is_stock(public: &str) -> bool {
    let [_, owner, title, ..] = public.split("//").collect::<Vec<_>>()[..] else { return false };
    let is_version = |word: &str| {
        word.trim_start_matches('V').starts_with(|c: char| c.is_ascii_digit())
            && !word.contains('-')
    };
    ["OASIS", "Norman Walsh", "Davenport"].contains(&owner)
        && (title.split_ascii_whitespace())
            .all(|word| ["DTD", "DocBook", "DocBk", "XML"].contains(&word) || is_version(word))
}

fn replacement(codes: &str) -> String {
    let character = |code| char::from_u32(u32::from_str_radix(code, 16).ok()?);
    codes.split(' ').filter_map(character).collect()
}
