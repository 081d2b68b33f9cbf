//! RELAX NG's XML syntax. This is section 3.

use super::builder::{self, Builder, Combine, Inherited, Link, START, Wanted};
use super::{NAMESPACE, Place, incorrect};
use crate::datatype::is_uri;
use crate::grammar::{NameClass, Pattern};
use recto_tree::{Error, NodeId, NodeKind, Result, is_blank, is_ncname, is_space, split_qname};
use recto_xml::Parsed;

pub fn read(
    builder: &mut Builder,
    file: &Parsed,
    inherited: Inherited,
    wanted: Wanted,
) -> Result<Pattern> {
    // A reference to an entity that is missing would leave a part of the schema out.
    if let Some(problem) = file.warnings.first() {
        return Err(incorrect(problem.message(), &problem.location().cloned()));
    }
    let id = file.tree.document_element().unwrap_or(NodeId::ROOT);
    let outside = Node { file, id, inherited, library: "" };
    if file.tree.name(id).uri() != NAMESPACE {
        return Err(outside.error("this is not a RELAX NG schema"));
    }
    let top = outside.enter(id)?;
    match wanted {
        Wanted::Pattern => top.pattern(builder),
        Wanted::Definitions if top.kind() == "grammar" => {
            top.definitions(builder, true).map(|()| Pattern::Empty)
        }
        Wanted::Definitions => Err(top.error("only a <grammar> can be included")),
    }
}

/// An element of the schema, and the `ns` and `datatypeLibrary` that apply to it.
#[derive(Clone, Copy)]
struct Node<'a> {
    file: &'a Parsed,
    id: NodeId,
    inherited: Inherited<'a>,
    library: &'a str,
}

/// Patterns and definitions.
impl<'a> Node<'a> {
    fn pattern(self, builder: &mut Builder) -> Result<Pattern> {
        let place = self.place();
        let children = self.children()?;
        let mut all = || self.patterns(&children, builder);
        let mut group = || all().map(|patterns| Box::new(Pattern::Group(patterns)));
        let pattern = match self.kind() {
            "empty" | "text" | "notAllowed" | "ref" | "parentRef" | "externalRef"
                if !children.is_empty() =>
            {
                return Err(children[0].error(format!("<{}> must be empty", self.kind())));
            }
            "empty" => Pattern::Empty,
            "text" => Pattern::Text,
            "notAllowed" => Pattern::NotAllowed,
            "group" => *group()?,
            "optional" => Pattern::Optional(group()?),
            "zeroOrMore" => Pattern::ZeroOrMore(group()?),
            "oneOrMore" => Pattern::OneOrMore(group()?),
            "list" => Pattern::List(group()?),
            "mixed" => Pattern::Interleave(vec![Pattern::Text, *group()?]),
            "choice" => Pattern::Choice(all()?),
            "interleave" => Pattern::Interleave(all()?),
            "element" => {
                let (names, content) = self.named(&children, self.inherited.namespace)?;
                builder::element(names, Pattern::Group(self.patterns(content, builder)?), &place)?
            }
            "attribute" => self.attribute_pattern(&children, builder)?,
            "value" => self.value()?,
            "data" => self.data(&children, builder)?,
            "ref" => builder.reference(self.name_in("name")?, 0, &place)?,
            "parentRef" => builder.reference(self.name_in("name")?, 1, &place)?,
            "externalRef" => builder.external(&self.link()?)?,
            "grammar" => {
                builder.begin_grammar();
                self.definitions(builder, true)?;
                builder.end_grammar(&place)?
            }
            other => return Err(self.error(format!("expected a pattern, not <{other}>"))),
        };
        Ok(pattern.at(place))
    }

    /// There must be at least one.
    fn patterns(self, nodes: &[Self], builder: &mut Builder) -> Result<Vec<Pattern>> {
        if nodes.is_empty() {
            return Err(self.error(format!("<{}> needs a pattern", self.kind())));
        }
        nodes.iter().map(|node| node.pattern(builder)).collect()
    }

    fn attribute_pattern(self, children: &[Self], builder: &mut Builder) -> Result<Pattern> {
        // The name in a `name` attribute inherits no namespace.
        let (names, content) = self.named(children, self.attribute("ns").unwrap_or(""))?;
        let value = match content {
            [] => Pattern::Text,
            [value] => value.pattern(builder)?,
            [_, second, ..] => return Err(second.error("<attribute> takes only one pattern")),
        };
        builder::attribute(names, value, &self.place())
    }

    fn value(self) -> Result<Pattern> {
        let (library, name) = match self.attribute("type") {
            Some(_) => (self.library, self.name_in("type")?),
            None => ("", "token"),
        };
        let scope = self.file.tree.scope(self.id).with("", self.inherited.namespace);
        builder::value(library, name, &self.text(), scope, &self.place())
    }

    fn data(self, children: &[Self], builder: &mut Builder) -> Result<Pattern> {
        let count = children.iter().take_while(|child| child.kind() == "param").count();
        let (parameters, rest) = children.split_at(count);
        let parameter = |node: &Self| Ok((node.name_in("name")?.to_owned(), node.text()));
        let parameters = parameters.iter().map(parameter).collect::<Result<Vec<_>>>()?;
        let except = match self.only_except(rest)? {
            Some(except) => Some(Pattern::Choice(except.patterns(&except.children()?, builder)?)),
            None => None,
        };
        builder::data(self.library, self.name_in("type")?, &parameters, except, &self.place())
    }

    fn definitions(self, builder: &mut Builder, may_include: bool) -> Result<()> {
        for child in self.children()? {
            match child.kind() {
                "div" => child.definitions(builder, may_include)?,
                "include" if may_include => {
                    builder.begin_include();
                    child.definitions(builder, false)?;
                    builder.end_include(&child.link()?)?;
                }
                "start" => child.define(START, builder)?,
                "define" => child.define(child.name_in("name")?, builder)?,
                other => return Err(child.error(format!("expected a definition, not <{other}>"))),
            }
        }
        Ok(())
    }

    fn define(self, name: &str, builder: &mut Builder) -> Result<()> {
        let combine = match self.attribute("combine").map(trimmed) {
            None => None,
            Some("choice") => Some(Combine::Choice),
            Some("interleave") => Some(Combine::Interleave),
            Some(_) => return Err(self.error("combine must be \"choice\" or \"interleave\"")),
        };
        let children = self.children()?;
        if let (START, [_, second, ..]) = (name, &children[..]) {
            return Err(second.error("<start> takes only one pattern"));
        }
        let pattern = Pattern::Group(self.patterns(&children, builder)?);
        builder.define(name, combine, pattern, &self.place())
    }

    fn link(self) -> Result<Link<'a>> {
        let href = self.required("href")?;
        let base = self.file.tree.base_url(self.id);
        Ok(Link { href, base, inherited: self.inherited, place: self.place() })
    }
}

/// Names.
impl Node<'_> {
    /// The names of an element or attribute, and the children that remain for its content.
    fn named<'c>(self, children: &'c [Self], namespace: &str) -> Result<(NameClass, &'c [Self])> {
        match (self.attribute("name"), children) {
            (Some(name), _) => Ok((self.qualified_name(name, namespace)?, children)),
            (None, [names, content @ ..]) => Ok((names.name_class()?, content)),
            (None, []) => Err(self.error(format!("<{}> needs a name", self.kind()))),
        }
    }

    fn name_class(self) -> Result<NameClass> {
        let except = || match self.only_except(&self.children()?)? {
            Some(except) => except.name_classes(),
            None => Ok(Vec::new()),
        };
        match self.kind() {
            "name" => self.qualified_name(&self.text(), self.inherited.namespace),
            "anyName" => Ok(NameClass::Any(except()?)),
            "nsName" => Ok(NameClass::Within(self.inherited.namespace.into(), except()?)),
            "choice" => Ok(NameClass::Either(self.name_classes()?)),
            other => Err(self.error(format!("expected a name, not <{other}>"))),
        }
    }

    fn name_classes(self) -> Result<Vec<NameClass>> {
        match &self.children()?[..] {
            [] => Err(self.error(format!("<{}> needs a name", self.kind()))),
            children => children.iter().map(|child| child.name_class()).collect(),
        }
    }

    fn qualified_name(self, text: &str, default_namespace: &str) -> Result<NameClass> {
        let parts = split_qname(trimmed(text));
        let (prefix, local) =
            parts.ok_or_else(|| self.error(format!("\"{text}\" is not a name")))?;
        let uri = match prefix {
            "" => Some(default_namespace),
            _ => self.file.tree.scope(self.id).uri(prefix),
        };
        let uri = uri.ok_or_else(|| self.error(format!("the prefix {prefix} is not declared")))?;
        Ok(NameClass::In(uri.into(), local.into()))
    }
}

/// The markup.
impl<'a> Node<'a> {
    /// The child elements of RELAX NG. Those of other namespaces are annotations.
    fn children(self) -> Result<Vec<Self>> {
        let tree = &self.file.tree;
        let children = tree.child_elements(self.id).filter(|&id| tree.name(id).uri() == NAMESPACE);
        children.map(|id| self.enter(id)).collect()
    }

    /// A child, once its attributes and text are found right.
    fn enter(self, id: NodeId) -> Result<Self> {
        let mut child = Self { id, ..self };
        child.inherited.namespace = child.attribute("ns").unwrap_or(self.inherited.namespace);
        child.inherited.depth += 1;
        builder::check_depth(child.inherited.depth, &child.place())?;
        if let Some(library) = child.attribute("datatypeLibrary") {
            let is_absolute = library.split(['/', '?']).next().is_some_and(|it| it.contains(':'));
            if !(library.is_empty() || is_absolute && is_uri(library) && !library.contains('#')) {
                return Err(child.error("datatypeLibrary must be an absolute URI with no fragment"));
            }
            child.library = library;
        }
        child.check_attributes()?;
        child.check_text()?;
        Ok(child)
    }

    fn check_attributes(self) -> Result<()> {
        let own: &[&str] = match self.kind() {
            "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
            "define" => &["name", "combine"],
            "start" => &["combine"],
            "value" | "data" => &["type"],
            "externalRef" | "include" => &["href"],
            _ => &[],
        };
        let tree = &self.file.tree;
        for name in tree.attributes(self.id).map(|attribute| tree.name(attribute)) {
            let is_allowed = match name.uri() {
                "" => own.iter().chain(&["ns", "datatypeLibrary"]).any(|&it| it == name.local()),
                uri => uri != NAMESPACE,
            };
            if !is_allowed {
                return Err(self.error(format!("<{}> has no attribute {name}", self.kind())));
            }
        }
        Ok(())
    }

    fn check_text(self) -> Result<()> {
        let tree = &self.file.tree;
        let holds_text = matches!(self.kind(), "name" | "value" | "param");
        for child in tree.children(self.id) {
            let wrong = match tree.kind(child) {
                NodeKind::Element if holds_text => "an element",
                NodeKind::Text if !holds_text && !is_blank(tree.text(child)) => "text",
                _ => continue,
            };
            return Err(self.error(format!("<{}> cannot hold {wrong}", self.kind())));
        }
        Ok(())
    }

    fn only_except(self, children: &[Self]) -> Result<Option<Self>> {
        let count = usize::from(children.first().is_some_and(|first| first.kind() == "except"));
        match children.get(count) {
            Some(extra) => {
                Err(extra.error(format!("<{}> is out of place in <{}>", extra.kind(), self.kind())))
            }
            None => Ok(children.first().copied()),
        }
    }

    fn kind(self) -> &'static str {
        self.file.tree.name(self.id).local()
    }

    fn attribute(self, name: &str) -> Option<&'a str> {
        self.file.tree.attribute(self.id, name)
    }

    fn required(self, name: &str) -> Result<&'a str> {
        self.attribute(name).ok_or_else(|| self.error(format!("<{}> needs {name}", self.kind())))
    }

    /// The name, without a prefix, that an attribute must hold.
    fn name_in(self, attribute: &str) -> Result<&'a str> {
        match trimmed(self.required(attribute)?) {
            name if is_ncname(name) => Ok(name),
            other => Err(self.error(format!("\"{other}\" is not a name without a prefix"))),
        }
    }

    fn text(self) -> String {
        self.file.tree.string_value(self.id)
    }

    fn place(self) -> Place {
        self.file.location(self.id)
    }

    fn error(self, message: impl Into<String>) -> Error {
        incorrect(message, &self.place())
    }
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(is_space)
}
