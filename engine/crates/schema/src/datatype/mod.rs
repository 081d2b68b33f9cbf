//! The datatypes of XML Schema 1.0, which RELAX NG borrows and which include those of a DTD.

mod atom;
mod base;
mod calendar;
mod decimal;
mod facet;
mod regex;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use self::atom::Atom;
use self::base::Base;
pub use self::base::is_uri;
use self::facet::Facet;
use recto_tree::{NodeId, Scope, Tree, is_space};

/// The URI by which RELAX NG names XML Schema's datatypes.
pub const XSD_LIBRARY: &str = "http://www.w3.org/2001/XMLSchema-datatypes";

const DTD_COMPATIBILITY_LIBRARY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// What a value has to do with the rest of the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Id,
    /// One ID or more.
    Reference,
    /// The name of one unparsed entity or more.
    Entity,
}

#[derive(Clone, Debug)]
pub struct Datatype {
    base: Base,
    /// Whether a value is a list of the base type, as `IDREFS` is.
    repeats: bool,
    /// In a DTD names may have colons, and only spaces separate them.
    is_in_dtd: bool,
    facets: Vec<Facet>,
    pub role: Option<Role>,
}

/// One value of a datatype, which may have many spellings: `1` is the boolean `true`.
#[derive(Clone, Debug)]
pub struct Constant {
    datatype: Datatype,
    atom: Atom,
    /// How the schema spells it.
    pub text: String,
}

/// What the meaning of a text depends on, where it stands.
#[derive(Clone, Copy)]
pub struct Context<'t> {
    scope: Scope,
    /// `None` outside a document, where any name may be that of an entity.
    unparsed_entities: Option<&'t FxHashMap<String, String>>,
}

impl<'t> Context<'t> {
    /// The context of an element's attributes and text.
    pub fn of(tree: &'t Tree, element: NodeId) -> Self {
        let unparsed_entities = Some(&tree.properties.unparsed_entities);
        Self { scope: tree.scope(element), unparsed_entities }
    }

    pub fn in_schema(scope: Scope) -> Self {
        Self { scope, unparsed_entities: None }
    }
}

impl Datatype {
    /// The error says what is wrong with the name or the facets.
    pub fn new(name: &str, facets: &[(String, String)], is_in_dtd: bool) -> Result<Self, String> {
        let role = match name {
            "ID" => Some(Role::Id),
            "IDREF" | "IDREFS" => Some(Role::Reference),
            "ENTITY" | "ENTITIES" => Some(Role::Entity),
            _ => None,
        };
        let base = match role {
            Some(_) if is_in_dtd => Base::Name,
            Some(_) => Base::NcName,
            None => Base::named(name).ok_or_else(|| format!("unknown datatype \"{name}\""))?,
        };
        let repeats = matches!(name, "IDREFS" | "ENTITIES" | "NMTOKENS");
        let facets = facets.iter().map(|(facet, value)| Facet::new(facet, value, base, name));
        Ok(Self { base, repeats, is_in_dtd, facets: facets.collect::<Result<_, _>>()?, role })
    }

    /// A datatype as RELAX NG names it. Its own library has the empty URI.
    pub fn in_library(
        library: &str,
        name: &str,
        facets: &[(String, String)],
    ) -> Result<Self, String> {
        let names = match library {
            XSD_LIBRARY => return Self::new(name, facets, false),
            "" => &["string", "token"][..],
            DTD_COMPATIBILITY_LIBRARY => &["ID", "IDREF", "IDREFS"],
            _ => return Err(format!("the datatype library {library} is not supported")),
        };
        let advice = format!("XML Schema's datatypes are in the library {XSD_LIBRARY}");
        if !names.contains(&name) {
            Err(format!("unknown datatype \"{name}\"; {advice}"))
        } else if !facets.is_empty() {
            Err(format!("this {name} takes no parameters; {advice}"))
        } else {
            Self::new(name, &[], false)
        }
    }

    pub fn allows(&self, text: &str, context: Context) -> bool {
        self.parse(text, context).is_some()
    }

    /// The value that `text` spells.
    pub fn constant(self, text: &str, context: Context) -> Result<Constant, String> {
        match self.parse(text, context) {
            Some(atom) => Ok(Constant { datatype: self, atom, text: text.to_owned() }),
            None => Err(format!("the value \"{text}\" is not {}", self.description())),
        }
    }

    /// Words that finish "expected …".
    pub fn description(&self) -> String {
        let base = if self.repeats { "names".into() } else { self.base.description() };
        self.facets.iter().fold(base, |text, facet| format!("{text} {}", facet.description()))
    }

    /// A value to start from.
    pub fn example(&self) -> Option<&str> {
        let usual = [self.base.example(), "1", "0", "-1", "name"];
        let mut candidates = usual.into_iter().chain(self.facets.iter().filter_map(Facet::limit));
        candidates.find(|value| self.allows(value, Context::in_schema(Scope::EMPTY)))
    }

    fn parse(&self, text: &str, context: Context) -> Option<Atom> {
        let text = self.normalized(text);
        let item = |item: &str| {
            let entities = context.unparsed_entities.filter(|_| self.role == Some(Role::Entity));
            let is_declared = entities.is_none_or(|entities| entities.contains_key(item));
            self.base.parse(item, context.scope).filter(|_| is_declared)
        };
        let atom = match self.repeats {
            true => Atom::List(text.split(' ').map(item).collect::<Option<_>>()?),
            false => item(&text)?,
        };
        self.facets.iter().all(|facet| facet.allows(&text, &atom)).then_some(atom)
    }

    fn normalized<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match self.base {
            Base::String => text.into(),
            _ if !text.contains(is_space) => text.into(),
            Base::NormalizedString => text.replace(is_space, " ").into(),
            _ if self.is_in_dtd && text.contains(['\t', '\n', '\r']) => text.into(),
            _ => collapse(text).into(),
        }
    }
}

impl Constant {
    pub fn is_spelled(&self, text: &str, context: Context) -> bool {
        self.datatype.parse(text, context).is_some_and(|atom| atom == self.atom)
    }
}

/// The text with single spaces between its words and none around them.
pub fn collapse(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
