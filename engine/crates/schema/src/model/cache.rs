//! Remembers the definitions of each name. Editing and validation ask for them several times a node.

use std::sync::OnceLock;

use super::Definitions;
use recto_tree::Name;

/// Names are numbered as they are first seen, so those of one document seldom share a slot.
const SLOTS: usize = 2048;

/// Any thread reads it without a lock. A slot keeps the first name that it is asked for.
pub(crate) struct DefinitionCache(Box<[OnceLock<(Name, Definitions)>]>);

impl DefinitionCache {
    pub fn new() -> Self {
        Self((0..SLOTS).map(|_| OnceLock::new()).collect())
    }

    pub fn get_or_find(&self, name: Name, find: impl Fn() -> Definitions) -> Definitions {
        let slot = &self.0[name.expanded().index() as usize % SLOTS];
        let (owner, definitions) = slot.get_or_init(|| (name, find()));
        // The prefix counts too, since a DTD knows names as they are spelled.
        if *owner == name { Definitions::from_slice(definitions) } else { find() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_looked_up_once_and_never_taken_for_another() {
        let cache = DefinitionCache::new();
        let name = Name::new("a", "item", "urn:cache");
        let respelled = Name::new("b", "item", "urn:cache");
        assert_eq!(cache.get_or_find(name, || Definitions::from_slice(&[1]))[..], [1]);
        assert_eq!(cache.get_or_find(respelled, || Definitions::from_slice(&[2]))[..], [2]);
        assert_eq!(cache.get_or_find(name, || unreachable!())[..], [1]);
    }
}
