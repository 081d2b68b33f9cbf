//! Reads a document's DTD as a grammar.

use rustc_hash::FxHashMap;

use super::{FORMAT_VERSION, Grammar, NameClass, Pattern};
use recto_xml::{
    AttributeDecl, AttributeDefault, AttributeType, ContentModel, Dtd, Occurrence, Particle, Term,
};

/// The pattern for any declared element. No element can have this name.
const ANY: &str = "#any";

/// Gives `None` unless the DTD declares the element `top`.
pub fn read(dtd: &Dtd, top: &str) -> Option<Grammar> {
    dtd.element(top)?.content()?;
    let mut declared: Vec<_> = dtd
        .elements()
        .filter_map(|(name, element)| Some((name, element, element.content()?)))
        .collect();
    declared.sort_by_key(|declaration| declaration.0);
    let names = declared.iter().map(|declaration| declaration.0.to_owned()).collect();
    let mut rules = FxHashMap::from_iter([(ANY.to_owned(), Pattern::OneOf(names))]);
    for (name, element, content) in &declared {
        let parts = element.attributes.iter().map(attribute).chain([model(content)]);
        let body = Box::new(Pattern::Group(parts.collect()));
        rules
            .insert((*name).to_owned(), Pattern::Element(NameClass::Own((*name).to_owned()), body));
    }
    // A model may name an element that is not declared, which then cannot be used.
    for (_, _, content) in &declared {
        for name in mentioned(content) {
            if !rules.contains_key(name) {
                rules.insert(name.to_owned(), Pattern::NotAllowed);
            }
        }
    }
    let root = dtd.root.as_deref().filter(|&root| rules.contains_key(root));
    let start = root.map_or(Pattern::NotAllowed, |root| Pattern::Ref(root.to_owned()));
    Some(Grammar { version: FORMAT_VERSION, title: title(dtd), namespace: None, start, rules })
}

/// "DocBook XML V4.5" from "-//OASIS//DTD DocBook XML V4.5//EN".
fn title(dtd: &Dtd) -> String {
    let public = dtd
        .public_id
        .as_deref()
        .and_then(|id| id.split("//").find_map(|part| part.strip_prefix("DTD ")));
    let file = dtd.system_id.as_deref().and_then(|id| id.rsplit('/').next());
    public.or(file).unwrap_or("the DTD").to_owned()
}

fn model(content: &ContentModel) -> Pattern {
    let mixed = |names| {
        Pattern::ZeroOrMore(Box::new(Pattern::Choice(vec![Pattern::Text, Pattern::OneOf(names)])))
    };
    match content {
        ContentModel::Empty => Pattern::Empty,
        ContentModel::Any => mixed(vec![ANY.to_owned()]),
        ContentModel::Mixed(names) => mixed(names.iter().map(ToString::to_string).collect()),
        ContentModel::Children(children) => particle(children),
    }
}

fn particle(Particle { term, occurrence }: &Particle) -> Pattern {
    let pattern = match term {
        Term::Name(name) => Pattern::Ref(name.to_string()),
        Term::Sequence(members) => Pattern::Group(members.iter().map(particle).collect()),
        Term::Choice(members) => Pattern::Choice(members.iter().map(particle).collect()),
    };
    match occurrence {
        Occurrence::Once => pattern,
        Occurrence::Optional => Pattern::Optional(Box::new(pattern)),
        Occurrence::ZeroOrMore => Pattern::ZeroOrMore(Box::new(pattern)),
        Occurrence::OneOrMore => Pattern::OneOrMore(Box::new(pattern)),
    }
}

fn mentioned(content: &ContentModel) -> Vec<&str> {
    fn in_particle(particle: &Particle) -> Vec<&str> {
        match &particle.term {
            Term::Name(name) => vec![name],
            Term::Sequence(members) | Term::Choice(members) => {
                members.iter().flat_map(in_particle).collect()
            }
        }
    }
    match content {
        ContentModel::Empty | ContentModel::Any => Vec::new(),
        ContentModel::Mixed(names) => names.iter().map(|name| name.as_str()).collect(),
        ContentModel::Children(children) => in_particle(children),
    }
}

fn attribute(declaration: &AttributeDecl) -> Pattern {
    let data = |name: &str| Pattern::Data(name.to_owned(), Vec::new());
    let value = match (&declaration.default, &declaration.kind) {
        (AttributeDefault::Fixed(value), _) => Pattern::Exact(value.to_string()),
        (_, AttributeType::Cdata) => Pattern::Text,
        (_, AttributeType::Id) => data("ID"),
        (_, AttributeType::IdRef) => data("IDREF"),
        (_, AttributeType::IdRefs) => data("IDREFS"),
        (_, AttributeType::Entity) => data("ENTITY"),
        (_, AttributeType::Entities) => data("ENTITIES"),
        (_, AttributeType::NmToken) => data("NMTOKEN"),
        (_, AttributeType::NmTokens) => data("NMTOKENS"),
        (_, AttributeType::Notation(names) | AttributeType::Enumeration(names)) => {
            Pattern::Tokens(names.iter().map(ToString::to_string).collect())
        }
    };
    let pattern =
        Pattern::Attribute(NameClass::Plain(declaration.name.to_string()), Box::new(value));
    if declaration.default == AttributeDefault::Required {
        pattern
    } else {
        Pattern::Optional(Box::new(pattern))
    }
}
