//! The children that a new element starts with: those that writers mean, not the fewest that are valid.

use recto_tree::{NodeId, Result};

use crate::editor::Editor;
use crate::markup::Markup;
use crate::model::StablePoint;
use crate::model::vocabulary::{COMPONENT, NameSet, SECTION};

/// Elements, and the children to give them. Of several lists, the first that the schema allows is
/// used, and what else it requires is added.
const TEMPLATES: &[(&str, &[&str])] = &[
    ("keycombo shortcut", &["keycap keycap"]),
    ("menuchoice", &["guimenu guimenuitem"]),
    ("citerefentry refmeta", &["refentrytitle manvolnum"]),
    ("index setindex toc", &[""]),
    ("indexterm", &["primary"]),
    ("author editor othercredit", &["firstname surname", "personname"]),
    ("personname", &["firstname surname"]),
    ("authorgroup", &["author"]),
    ("affiliation", &["orgname"]),
    ("copyright", &["year holder"]),
    ("revision", &["revnumber date revremark"]),
    ("glossentry", &["glossterm glossdef"]),
    ("glossary glossdiv", &["title glossentry"]),
    ("bibliography bibliodiv", &["title biblioentry"]),
    ("biblioentry", &["title author"]),
    ("qandaentry", &["question answer"]),
    ("example", &["title programlisting"]),
    ("informalexample", &["programlisting"]),
    ("figure", &["title mediaobject"]),
    ("informalfigure screenshot", &["mediaobject"]),
    ("mediaobject inlinemediaobject", &["imageobject"]),
    ("equation", &["title mathphrase"]),
    ("informalequation inlineequation", &["mathphrase"]),
    ("cmdsynopsis", &["command arg"]),
    ("group", &["arg arg"]),
    ("funcprototype", &["funcdef paramdef"]),
    ("refentry", &["refmeta refnamediv refsect1"]),
    ("refnamediv", &["refname refpurpose"]),
    ("refsynopsisdiv", &["cmdsynopsis"]),
    ("reference", &["title refentry"]),
    ("book part", &["title chapter"]),
];

impl Editor<'_> {
    /// Makes an element at `place`, with what it requires and somewhere to write.
    pub fn create(&mut self, place: StablePoint, name: &str) -> Result<NodeId> {
        if let Ok(Some(element)) = self.attempt(|editor| editor.create_like_neighbour(place, name))
        {
            return Ok(element);
        }
        let structure = self.structure();
        let markup =
            match structure.schema.skeleton(structure.tree, place.gap(structure.tree), name) {
                Some(skeleton) => self.instantiate(&skeleton, place)?,
                None => Markup::new(name),
            };
        let bare = Markup { parts: Vec::new(), ..markup.clone() };
        for children in templates_for(name) {
            if let Ok(element) = self.attempt(|editor| editor.create_with(place, &bare, children)) {
                return Ok(element);
            }
        }
        self.insert_element(place, markup)
    }

    fn create_with(&mut self, place: StablePoint, bare: &Markup, children: &str) -> Result<NodeId> {
        let element = self.insert_element(place, bare.clone())?;
        for child in children.split_whitespace() {
            self.create(StablePoint::end(self.tree(), element), child)?;
        }
        Ok(element)
    }
}

fn templates_for(name: &str) -> &'static [&'static str] {
    match TEMPLATES.iter().find(|(names, _)| NameSet(names).has(name)) {
        Some((_, templates)) => templates,
        None if SECTION.has(name) || COMPONENT.has(name) => &["title para", "para"],
        None => &[],
    }
}
