//! What the two syntaxes share: definitions, references, other files, names and datatypes. This is
//! section 4.

use std::collections::BTreeMap;

use url::Url;

use super::{Place, XMLNS_NAMESPACE, compact, incorrect, xml};
use crate::datatype::{Context, Datatype};
use crate::grammar::{FORMAT_VERSION, Grammar, NameClass, Pattern};
use recto_tree::{Result, Scope};
use recto_xml::Loader;
use recto_xml::limits::MODEL_DEPTH;

/// The name under which a grammar's start is kept. No definition can have it.
pub const START: &str = "#start";

/// Files that each refer twice to the next would otherwise be read for ever.
const MAX_FILES: usize = 2000;

pub struct Builder<'l> {
    loader: &'l Loader,
    /// The definitions of the grammars that have ended.
    rules: Vec<(String, Pattern)>,
    /// The grammars that are being read, the innermost last.
    grammars: Vec<OpenGrammar>,
    grammars_begun: usize,
    open_files: Vec<Url>,
    files_read: usize,
}

/// A reference to another file.
pub struct Link<'a> {
    pub href: &'a str,
    pub base: Option<Url>,
    pub inherited: Inherited<'a>,
    pub place: Place,
}

/// What a file takes over from the place that refers to it.
#[derive(Clone, Copy)]
pub struct Inherited<'a> {
    pub namespace: &'a str,
    /// How deeply that place is nested.
    pub depth: usize,
}

/// What is wanted of a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Pattern,
    /// The definitions of its grammar, which go to the grammar that is open.
    Definitions,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Combine {
    Choice,
    Interleave,
}

struct OpenGrammar {
    /// It keeps the definitions apart from those of other grammars.
    number: usize,
    definitions: BTreeMap<String, Vec<(Option<Combine>, Pattern)>>,
    /// The includes that are being read, the innermost last.
    includes: Vec<OpenInclude>,
}

/// An include's own definitions are read first, and then its file.
#[derive(Default)]
struct OpenInclude {
    is_in_file: bool,
    overrides: Vec<Override>,
}

struct Override {
    name: String,
    place: Place,
    has_replaced: bool,
}

impl<'l> Builder<'l> {
    pub fn new(loader: &'l Loader) -> Self {
        Self {
            loader,
            rules: Vec::new(),
            grammars: Vec::new(),
            grammars_begun: 0,
            open_files: Vec::new(),
            files_read: 0,
        }
    }

    pub fn grammar(mut self, url: &Url, title: String) -> Result<Grammar> {
        let start = self.read(url, Inherited { namespace: "", depth: 0 }, Wanted::Pattern)?;
        let names: Vec<String> = self.rules.iter().map(|(name, _)| name.clone()).collect();
        let rules = self.rules.into_iter().collect();
        let namespace = Some(String::new());
        let grammar = Grammar { version: FORMAT_VERSION, title, namespace, start, rules };
        for name in names {
            check_references(&grammar.rules[&name], &None, &grammar)?;
        }
        Ok(grammar)
    }

    pub fn begin_grammar(&mut self) {
        let number = self.grammars_begun;
        self.grammars_begun += 1;
        self.grammars.push(OpenGrammar { number, definitions: BTreeMap::new(), includes: vec![] });
    }

    /// Gives the pattern that the grammar stands for.
    pub fn end_grammar(&mut self, place: &Place) -> Result<Pattern> {
        let grammar = self.grammars.pop().expect("a grammar was begun");
        if !grammar.definitions.contains_key(START) {
            return Err(incorrect("the grammar has no start", place));
        }
        for (name, parts) in grammar.definitions {
            let interleaves = parts.iter().any(|part| part.0 == Some(Combine::Interleave));
            let combine = if interleaves { Pattern::Interleave } else { Pattern::Choice };
            let pattern = combine(parts.into_iter().map(|part| part.1).collect());
            self.rules.push((key(grammar.number, &name), pattern));
        }
        Ok(Pattern::Ref(key(grammar.number, START)))
    }

    pub fn define(
        &mut self,
        name: &str,
        combine: Option<Combine>,
        pattern: Pattern,
        place: &Place,
    ) -> Result<()> {
        let grammar = self.open_grammar();
        for include in grammar.includes.iter_mut().rev() {
            if !include.is_in_file {
                let place = place.clone();
                include.overrides.push(Override { name: name.into(), place, has_replaced: false });
            } else if include.overrides.iter().any(|other| other.name == name) {
                let replacements = include.overrides.iter_mut().filter(|other| other.name == name);
                replacements.for_each(|replacement| replacement.has_replaced = true);
                return Ok(());
            }
        }
        let parts = grammar.definitions.entry(name.to_owned()).or_default();
        let others = || parts.iter().map(|part| part.0);
        let fault = match combine {
            None if others().any(|other| other.is_none()) => "is defined twice, with no combine",
            Some(combine) if others().flatten().any(|other| other != combine) => {
                "is combined both by choice and by interleave"
            }
            _ => {
                parts.push((combine, pattern.at(place.clone())));
                return Ok(());
            }
        };
        Err(incorrect(format!("{} {fault}", in_words(name)), place))
    }

    /// A reference to a definition of the open grammar, or of one further out.
    pub fn reference(&self, name: &str, levels_out: usize, place: &Place) -> Result<Pattern> {
        match self.grammars.iter().rev().nth(levels_out) {
            Some(grammar) => Ok(Pattern::Ref(key(grammar.number, name))),
            None => Err(incorrect(format!("there is no grammar to define \"{name}\""), place)),
        }
    }

    /// The definitions from here to [`Self::end_include`] replace those of the included file.
    pub fn begin_include(&mut self) {
        self.open_grammar().includes.push(OpenInclude::default());
    }

    pub fn end_include(&mut self, link: &Link) -> Result<()> {
        self.open_grammar().includes.last_mut().expect("an include was begun").is_in_file = true;
        self.follow(link, Wanted::Definitions)?;
        let include = self.open_grammar().includes.pop().unwrap_or_default();
        match include.overrides.iter().find(|replacement| !replacement.has_replaced) {
            Some(Override { name, place, .. }) => {
                Err(incorrect(format!("{} has no {} to replace", link.href, in_words(name)), place))
            }
            None => Ok(()),
        }
    }

    pub fn external(&mut self, link: &Link) -> Result<Pattern> {
        self.follow(link, Wanted::Pattern)
    }

    fn follow(&mut self, link: &Link, wanted: Wanted) -> Result<Pattern> {
        let url = self.loader.resolve(link.href, link.base.as_ref());
        let url = url.map_err(|error| error.at(link.place.clone()))?;
        self.files_read += 1;
        let fault: String = if link.href.contains('#') {
            "the address of a schema cannot have a fragment".into()
        } else if self.open_files.contains(&url) {
            "the schema includes itself".into()
        } else if self.files_read > MAX_FILES {
            format!("the schema refers to files past the limit of {MAX_FILES} times")
        } else {
            let pattern = self.read(&url, link.inherited, wanted);
            return pattern.map_err(|error| error.at(link.place.clone()));
        };
        Err(incorrect(fault, &link.place))
    }

    /// The content tells the syntax: no schema in the compact one begins with `<`.
    fn read(&mut self, url: &Url, inherited: Inherited, wanted: Wanted) -> Result<Pattern> {
        let text = recto_xml::decode(&self.loader.bytes(url)?, url)?;
        let text = text.trim_start_matches('\u{FEFF}');
        self.open_files.push(url.clone());
        let pattern = if text.trim_start().starts_with('<') {
            let file = self.loader.parse(text, url)?;
            xml::read(self, &file, inherited, wanted)
        } else {
            compact::read(self, text, url, inherited, wanted)
        };
        self.open_files.pop();
        pattern
    }

    fn open_grammar(&mut self) -> &mut OpenGrammar {
        self.grammars.last_mut().expect("definitions are read only in a grammar")
    }
}

pub fn element(names: NameClass, content: Pattern, place: &Place) -> Result<Pattern> {
    check_exceptions(&names, None, place)?;
    Ok(Pattern::Element(names, Box::new(content)))
}

pub fn attribute(names: NameClass, value: Pattern, place: &Place) -> Result<Pattern> {
    check_exceptions(&names, None, place)?;
    let is_declaration = |names: &&NameClass| match names {
        NameClass::In(uri, local) => uri == XMLNS_NAMESPACE || uri.is_empty() && local == "xmlns",
        NameClass::Within(uri, _) => uri == XMLNS_NAMESPACE,
        _ => false,
    };
    if names.with_inner_classes().iter().any(is_declaration) {
        return Err(incorrect("a namespace declaration is not an attribute", place));
    }
    Ok(Pattern::Attribute(names, Box::new(value)))
}

pub fn data(
    library: &str,
    name: &str,
    parameters: &[(String, String)],
    except: Option<Pattern>,
    place: &Place,
) -> Result<Pattern> {
    let datatype = Datatype::in_library(library, name, parameters);
    let data = Pattern::Typed(Box::new(datatype.map_err(|why| incorrect(why, place))?));
    Ok(match except {
        Some(except) => Pattern::Except(Box::new(data), Box::new(except)),
        None => data,
    })
}

/// `scope` has the namespaces for a value that is a qualified name.
pub fn value(
    library: &str,
    name: &str,
    text: &str,
    scope: Scope,
    place: &Place,
) -> Result<Pattern> {
    let datatype = Datatype::in_library(library, name, &[]).map_err(|why| incorrect(why, place))?;
    Ok(match name {
        "token" => Pattern::Token(text.to_owned()),
        "string" => Pattern::Exact(text.to_owned()),
        _ => {
            let constant = datatype.constant(text, Context::in_schema(scope));
            Pattern::Constant(Box::new(constant.map_err(|why| incorrect(why, place))?))
        }
    })
}

pub fn check_depth(depth: usize, place: &Place) -> Result<()> {
    if depth > MODEL_DEPTH {
        return Err(incorrect(
            format!("the schema is nested past the limit of {MODEL_DEPTH}"),
            place,
        ));
    }
    Ok(())
}

/// How messages name the definition that is kept under `key`.
pub fn in_words(key: &str) -> String {
    match key.split(' ').next().unwrap_or(key) {
        START => "start".into(),
        name => format!("\"{name}\""),
    }
}

/// The name under which a definition is kept. A nested grammar may reuse the names of another.
fn key(grammar: usize, name: &str) -> String {
    format!("{name} {grammar}")
}

/// An exception must be narrower than the wildcard, `outer`, that it is taken from.
fn check_exceptions(names: &NameClass, outer: Option<&NameClass>, place: &Place) -> Result<()> {
    match (names, outer) {
        (NameClass::Any(_), Some(_)) | (NameClass::Within(..), Some(NameClass::Within(..))) => {
            Err(incorrect("an exception must be narrower than its wildcard", place))
        }
        (NameClass::Any(inner) | NameClass::Within(_, inner), _) => {
            inner.iter().try_for_each(|inner| check_exceptions(inner, Some(names), place))
        }
        (NameClass::Either(inner), _) => {
            inner.iter().try_for_each(|inner| check_exceptions(inner, outer, place))
        }
        _ => Ok(()),
    }
}

/// Even a definition that nothing uses must refer only to those that exist.
fn check_references(pattern: &Pattern, place: &Place, grammar: &Grammar) -> Result<()> {
    match pattern {
        Pattern::At(place, inner) => check_references(inner, place, grammar),
        Pattern::Ref(key) if !grammar.rules.contains_key(key) => {
            Err(incorrect(format!("{} is not defined", in_words(key)), place))
        }
        _ => {
            pattern.parts().into_iter().try_for_each(|part| check_references(part, place, grammar))
        }
    }
}
