//! New content, before it is written into a document.

mod writer;

use recto_xml::Excerpt;

pub use writer::escape;

/// An element that is in no document yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup {
    pub name: String,
    /// The namespace, if it is not that of the element that this goes into.
    pub namespace: Option<String>,
    pub attributes: Vec<(String, String)>,
    pub parts: Vec<MarkupPart>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MarkupPart {
    Text(String),
    Element(Markup),
    /// XML that is written as it is, such as a comment or an instruction.
    Xml(String),
    /// Content that was copied from a document.
    Copied {
        /// As its file spells it, which is what pasting tries first.
        source: Box<Excerpt>,
        /// With its references expanded, for a place where the spelling does not work.
        expanded: Vec<MarkupPart>,
        /// Its indentation where it was copied.
        indent: Option<String>,
    },
}

impl Markup {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn attribute(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    /// The value of an attribute.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.parts.extend(children.into_iter().map(MarkupPart::Element));
        self
    }

    pub fn text(mut self, text: &str) -> Self {
        self.parts.push(MarkupPart::Text(text.to_owned()));
        self
    }

    /// This element with the names of DocBook 5, or of DocBook 4. Copied content is expanded.
    pub fn translated(mut self, to_5: bool) -> Self {
        let is_web_link =
            self.name == "ulink" || self.name == "link" && self.value("xlink:href").is_some();
        let mut pairs = vec![("id", "xml:id"), ("lang", "xml:lang")];
        if is_web_link {
            self.name = if to_5 { "link" } else { "ulink" }.into();
            pairs.push(("url", "xlink:href"));
        } else if self.name == "sgmltag" || self.name == "tag" {
            self.name = if to_5 { "tag" } else { "sgmltag" }.into();
        }
        for (name, _) in self.attributes.iter_mut().filter(|_| self.namespace.is_none()) {
            if let Some(pair) = pairs.iter().find(|pair| pair.0 == name || pair.1 == name) {
                *name = if to_5 { pair.1 } else { pair.0 }.into();
            }
        }
        Self { parts: translated(&self.parts, to_5), ..self }
    }
}

/// [`Markup::translated`] for each part.
pub fn translated(parts: &[MarkupPart], to_5: bool) -> Vec<MarkupPart> {
    let translate = |part: &MarkupPart| match part {
        MarkupPart::Element(markup) => vec![MarkupPart::Element(markup.clone().translated(to_5))],
        MarkupPart::Copied { expanded, .. } => translated(expanded, to_5),
        other => vec![other.clone()],
    };
    parts.iter().flat_map(translate).collect()
}

impl MarkupPart {
    /// The element that this part is, or the first one if it is a copied reference.
    pub fn element(&self) -> Option<&Markup> {
        match self {
            Self::Element(markup) => Some(markup),
            Self::Copied { expanded, .. } => expanded.iter().find_map(Self::element),
            _ => None,
        }
    }
}

/// The text without the characters that XML cannot hold, and with plain line ends.
pub fn clean(text: &str) -> String {
    let is_allowed = |&c: &char| matches!(c, '\t' | '\n' | ' '..='\u{FFFD}' | '\u{10000}'..);
    text.replace("\r\n", "\n").replace('\r', "\n").chars().filter(is_allowed).collect()
}
