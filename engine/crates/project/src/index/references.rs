//! Finds what one file refers to, from its text alone.
//!
//! The tolerant scanner does the work, so a file that is broken, or whose entities are declared
//! elsewhere, still tells what it includes.

use std::path::Path;

use recto_xml::DOCBOOK_NAMESPACE;
use recto_xml::scan::{self, Markup, Tag, TokenKind};
use url::Url;

/// The elements that a DocBook file without a DOCTYPE or a namespace is known by.
const DOCBOOK_ROOTS: [&str; 10] = [
    "appendix",
    "article",
    "book",
    "chapter",
    "glossary",
    "part",
    "preface",
    "refentry",
    "reference",
    "set",
];

/// A larger file is data, or a book that has been assembled already.
const LARGEST_FILE: u64 = 16 << 20;

/// What the index keeps of a file.
#[derive(Default)]
pub struct Summary {
    /// The name of the first element. A file of declarations has none.
    pub element: Option<String>,
    /// That element's ID.
    pub id: Option<String>,
    pub has_doctype: bool,
    pub is_docbook: bool,
    pub references: Vec<Reference>,
}

pub struct Reference {
    pub kind: Kind,
    pub public: Option<String>,
    pub target: Url,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A DTD or a parameter entity.
    Declarations,
    /// A general entity, which is declared but need not be used.
    Entity,
    /// An XInclude of a whole file, or a resource of an assembly.
    Include,
    /// An XInclude with this pointer.
    Pointer(String),
    /// An XInclude of plain text.
    Text,
}

impl Summary {
    /// A file that cannot be read refers to nothing.
    pub fn read(path: &Path) -> Self {
        let read = || {
            path.metadata().ok().filter(|data| data.is_file() && data.len() <= LARGEST_FILE)?;
            let url = Url::from_file_path(path).ok()?;
            let text = String::from_utf8(std::fs::read(path).ok()?).unwrap_or_else(|error| {
                let bytes = error.as_bytes();
                recto_xml::decode(bytes, &url)
                    .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into())
            });
            Some(Self::of(&text, &url))
        };
        read().unwrap_or_default()
    }

    fn of(text: &str, url: &Url) -> Self {
        let mut summary = Self::default();
        let content = summary.read_prolog(text, url);
        let Some(root) = scan::first_start_tag(content) else { return summary };
        let elements = [root];
        let Some(root) = (Markup { text: content, elements: &elements }).root() else {
            return summary;
        };
        let (prefix, name) = root.name().split_once(':').unwrap_or(("", root.name()));
        summary.is_docbook |= match root.namespace(prefix) {
            Some(namespace) => namespace == DOCBOOK_NAMESPACE,
            None => DOCBOOK_ROOTS.contains(&root.name()),
        };
        summary.element = Some(name.into());
        summary.id = root.attribute("xml:id").or(root.attribute("id")).map(String::from);

        // Most files include nothing, and this spares cutting them into tokens.
        let has = |word: &str| memchr::memmem::find(content.as_bytes(), word.as_bytes()).is_some();
        let is_assembly = name == "assembly";
        if is_assembly || has(":include") || has("<include") {
            let elements = scan::scan(content);
            let tags = Markup { text: content, elements: &elements }.tags();
            summary.references.extend(tags.filter_map(|tag| included(tag, is_assembly, url)));
        }
        summary
    }

    /// Takes in the declarations, and returns the text from the first element on.
    fn read_prolog<'t>(&mut self, text: &'t str, url: &Url) -> &'t str {
        let mut words = Vec::new();
        for token in scan::tokens(text) {
            match token.kind {
                TokenKind::StartTagOpen => return &text[token.range.start..],
                TokenKind::DeclarationOpen => words.clear(),
                TokenKind::Close => self.declare(&words, url),
                TokenKind::Space => {}
                _ => words.push(&text[token.range]),
            }
        }
        ""
    }

    fn declare(&mut self, words: &[&str], url: &Url) {
        let (kind, identifiers) = match words {
            ["DOCTYPE", _, identifiers @ ..] => {
                self.has_doctype = true;
                self.is_docbook = identifiers.concat().to_ascii_lowercase().contains("docbook");
                (Kind::Declarations, identifiers)
            }
            ["ENTITY", "%", _, identifiers @ ..] => (Kind::Declarations, identifiers),
            ["ENTITY", _, identifiers @ ..] => (Kind::Entity, identifiers),
            _ => return,
        };
        let unquoted = |literal: &str| literal.trim_matches(['"', '\'']).to_owned();
        let (public, system) = match identifiers {
            ["SYSTEM", system] => (None, system),
            ["PUBLIC", public, system] => (Some(unquoted(public)), system),
            _ => return,
        };
        let target = url.join(&unquoted(system)).ok();
        self.references.extend(target.map(|target| Reference { kind, public, target }));
    }
}

fn included(tag: Tag, is_assembly: bool, url: &Url) -> Option<Reference> {
    let (prefix, name) = tag.name().split_once(':').unwrap_or(("", tag.name()));
    let is_wanted = match name {
        "resource" => is_assembly,
        // A prefix that the file does not bind is bound by the DTD, or in the including file.
        "include" => (tag.namespace(prefix))
            .map_or(!prefix.is_empty(), |namespace| namespace.ends_with("/XInclude")),
        _ => false,
    };
    if !is_wanted {
        return None;
    }
    let href = tag.attribute("href").or(tag.attribute("fileref"))?;
    let bases: Vec<_> =
        tag.ancestors_or_self().filter_map(|outer| outer.attribute("xml:base")).collect();
    let base = bases.iter().rev().try_fold(url.clone(), |base, inner| base.join(inner)).ok()?;
    let mut target = base.join(&href.replace("&amp;", "&")).ok()?;
    let kind = match (tag.attribute("parse"), tag.attribute("xpointer").or(target.fragment())) {
        (Some("text"), _) => Kind::Text,
        (_, Some(pointer)) if name == "include" => Kind::Pointer(pointer.into()),
        _ => Kind::Include,
    };
    target.set_fragment(None);
    Some(Reference { kind, public: None, target })
}
