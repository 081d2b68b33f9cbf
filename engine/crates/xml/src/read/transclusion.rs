//! DocBook's transclusion: the IDs in a part that is included many times get a suffix, and
//! references follow them.
//!
//! Which ID a reference means can depend on the whole document. So the tree is first made with the
//! values as they are written, and this pass then gives the edits that fix them up.

use ecow::{EcoString, eco_format};
use rustc_hash::FxHashMap;

use super::build::{Attribute, Context, View};
use super::store::Store;
use crate::XLINK_NAMESPACE;
use recto_tree::{AttributeValue, Edit, Name, NodeId, Result, Tree};

/// The namespace of DocBook 5.2, and that of the proposal.
const NAMESPACES: [&str; 2] =
    ["http://docbook.org/ns/transclusion", "http://docbook.org/ns/transclude"];

const REFERENCES: [&str; 9] = [
    "arearefs",
    "endterm",
    "headers",
    "linkend",
    "linkends",
    "otherterm",
    "startref",
    "targetptr",
    "zone",
];

/// The IDs and references of a document as they are written, and how they are to be fixed up.
#[derive(Default)]
pub(crate) struct Transclusion {
    /// What holds in each element that has directives, and in all inside it.
    settings: FxHashMap<NodeId, Setting>,
    /// The elements that have each written ID, in document order.
    owners: FxHashMap<EcoString, Vec<NodeId>>,
    mentions: Vec<(NodeId, Attribute)>,
}

#[derive(Clone, Default)]
struct Setting {
    suffix: EcoString,
    scope: LinkScope,
}

/// Which of the elements with an ID a reference means.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LinkScope {
    /// The one that has it after fix-up.
    User,
    /// The one with the reference's own suffix.
    Local,
    /// The first in the innermost element that holds both it and the reference.
    #[default]
    Near,
    /// The first.
    Global,
}

/// Whether an attribute is `trans:idfixup`, `trans:suffix` or `trans:linkscope`.
pub(crate) fn is_directive(name: Name) -> bool {
    NAMESPACES.contains(&name.uri())
}

/// What is wrong with the directives among `attributes`.
pub(crate) fn misuse(attributes: &[Attribute]) -> Option<&'static str> {
    let scope = directive(attributes, "linkscope");
    Some(match (directive(attributes, "idfixup"), directive(attributes, "suffix")) {
        _ if scope.is_some_and(|scope| LinkScope::named(scope).is_none()) => {
            "trans:linkscope must be user, local, near or global"
        }
        (Some("suffix"), Some(_)) | (None | Some("none" | "auto"), None) => return None,
        (Some("suffix"), None) => "trans:idfixup=\"suffix\" needs a trans:suffix",
        (None | Some("none" | "auto"), Some(_)) => "trans:suffix needs trans:idfixup=\"suffix\"",
        _ => "trans:idfixup must be none, suffix or auto",
    })
}

impl Store {
    /// Reads the IDs, references and directives of the elements in `view` again from their tags.
    pub fn transclusion(&mut self, view: &View) -> Result<Transclusion> {
        let tree = &view.tree;
        let mut found = Transclusion::default();
        let mut automatic = 0;
        for element in tree.descendants(NodeId::ROOT).filter(|&node| tree.is_element(node)) {
            let parent = tree.parent(element).unwrap_or(NodeId::ROOT);
            let instance = view.origin(element);
            let matters = |attribute| {
                let name = tree.name(attribute);
                tree.is_id(attribute) || is_reference(name) || is_directive(name)
            };
            if instance.usage == view.origin(parent).usage
                && !self.is_assembled(instance)
                && !tree.attributes(element).any(matters)
            {
                continue;
            }
            let context =
                Context { instance: view.origin(parent), scope: tree.scope(parent), depth: 0 };
            let start = self.element(instance, context)?;
            if !start.directives.is_empty() {
                let setting = found.setting(tree, parent).under(&start.directives, &mut automatic);
                found.settings.insert(element, setting);
            }
            for attribute in start.attributes {
                if attribute.is_id {
                    found.owners.entry(attribute.value.clone()).or_default().push(element);
                }
                if attribute.is_id || is_reference(attribute.name) {
                    found.mentions.push((element, attribute));
                }
            }
        }
        Ok(found)
    }
}

impl Transclusion {
    /// The edits that give the IDs and references of `tree` their values.
    pub fn edits(&self, tree: &Tree) -> Vec<Edit> {
        let edit = |&(element, ref attribute): &(NodeId, Attribute)| {
            let Attribute { name, ref value, is_id } = *attribute;
            let text = match is_id {
                true => eco_format!("{value}{}", self.setting(tree, element).suffix),
                false => map_ids(name, value, |id| self.target(tree, element, id)),
            };
            let id = tree.attribute_node(element, name.expanded())?;
            let is_new = tree.text(id) != text;
            let value = Some(AttributeValue { id, before: None, text, is_id });
            is_new.then_some(Edit::Attribute { element, name, value })
        };
        self.mentions.iter().filter_map(edit).collect()
    }

    /// What to write in or on `element` for an attribute that is to have `value` in the tree.
    pub fn unfixed(&self, tree: &Tree, element: NodeId, name: Name, value: &str) -> EcoString {
        let setting = self.setting(tree, element);
        let bare = |id| str::strip_suffix(id, &*setting.suffix).filter(|bare| !bare.is_empty());
        let is_id = matches!(name.qualified(), "xml:id" | "id");
        if is_id {
            return bare(value).unwrap_or(value).into();
        } else if !is_reference(name) || setting.scope == LinkScope::User {
            return value.into();
        }
        map_ids(name, value, |id| {
            // Each start of the ID may be what is written, with the rest as its suffix.
            let mut starts = id.char_indices().skip(1).map(|(at, _)| &id[..at]);
            let written = starts.find(|start| self.target(tree, element, start) == id);
            // An ID that is just being given to an element has no owner yet.
            let planned = || {
                let bare = id.strip_suffix(&*setting.suffix)?;
                (!self.owners.contains_key(bare) && !self.owners.contains_key(id)).then_some(bare)
            };
            written.or_else(planned).unwrap_or(id).into()
        })
    }

    fn setting(&self, tree: &Tree, element: NodeId) -> Setting {
        let mut around = tree.ancestors_or_self(element);
        around.find_map(|outer| self.settings.get(&outer)).cloned().unwrap_or_default()
    }

    /// The fixed-up ID that a reference to `id` on `element` means.
    fn target(&self, tree: &Tree, element: NodeId, id: &str) -> EcoString {
        let owners = self.owners.get(id).map_or(&[][..], Vec::as_slice);
        let first_within = |outer: NodeId| {
            let earlier = owners.partition_point(|&owner| tree.order(owner) < tree.order(outer));
            owners
                .get(earlier)
                .copied()
                .filter(|&owner| owner == outer || tree.is_within(owner, outer))
        };
        let source_of_suffix = match self.setting(tree, element).scope {
            LinkScope::User => None,
            LinkScope::Local => Some(element),
            LinkScope::Near => tree.ancestors_or_self(element).find_map(first_within),
            LinkScope::Global => owners.first().copied(),
        };
        let suffix = source_of_suffix.map(|owner| self.setting(tree, owner).suffix);
        eco_format!("{id}{}", suffix.unwrap_or_default())
    }
}

impl Setting {
    /// What holds inside this setting under `directives`. `automatic` counts the suffixes made up.
    fn under(mut self, directives: &[Attribute], automatic: &mut usize) -> Self {
        match directive(directives, "idfixup") {
            Some("none") => self.suffix.clear(),
            Some("suffix") => self.suffix += directive(directives, "suffix").unwrap_or_default(),
            Some("auto") => {
                *automatic += 1;
                self.suffix = eco_format!("---{automatic}");
            }
            _ => {}
        }
        let scope = directive(directives, "linkscope").and_then(LinkScope::named);
        Self { scope: scope.unwrap_or(self.scope), ..self }
    }
}

impl LinkScope {
    fn named(name: &str) -> Option<Self> {
        match name {
            "user" => Some(Self::User),
            "local" => Some(Self::Local),
            "near" => Some(Self::Near),
            "global" => Some(Self::Global),
            _ => None,
        }
    }
}

/// The last is that of the outermost include, which overrides the others.
fn directive<'a>(attributes: &'a [Attribute], local: &str) -> Option<&'a str> {
    let found = attributes.iter().rfind(|it| it.name.local() == local && is_directive(it.name));
    found.map(|attribute| attribute.value.as_str())
}

fn is_reference(name: Name) -> bool {
    name.is(XLINK_NAMESPACE, "href") || REFERENCES.contains(&name.qualified())
}

/// The value of a reference, with each ID in it replaced.
fn map_ids(name: Name, value: &str, replace: impl Fn(&str) -> EcoString) -> EcoString {
    if name.uri() == XLINK_NAMESPACE {
        return value.strip_prefix('#').map_or(value.into(), |id| eco_format!("#{}", replace(id)));
    }
    let words = value.split(' ').map(|id| if id.is_empty() { id.into() } else { replace(id) });
    words.collect::<Vec<_>>().join(" ").into()
}
