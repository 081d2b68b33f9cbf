//! Reads a RELAX NG schema in XML syntax.

use rustc_hash::FxHashMap;
use url::Url;

use super::{FORMAT_VERSION, Grammar, NameClass, Pattern};
use recto_tree::{Error, ErrorKind, NodeId, Result};
use recto_xml::{Loader, Parsed};

pub const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// The name under which a grammar's start is kept. No `define` can have it.
const START: &str = "#start";

pub fn read(url: &Url, title: String, loader: &Loader) -> Result<Grammar> {
    let mut reader = Reader {
        loader,
        rules: FxHashMap::default(),
        grammars: Vec::new(),
        grammars_begun: 0,
        open_files: vec![url.clone()],
        references: Vec::new(),
    };
    let file = loader.read(url)?;
    let start = reader.pattern(Node::top(&file, "")?)?;
    if let Some((_, error)) =
        reader.references.iter().find(|(key, _)| !reader.rules.contains_key(key))
    {
        return Err(error.clone());
    }
    let namespace = Some(String::new());
    let rules = reader.rules;
    Ok(Grammar { version: FORMAT_VERSION, title, namespace, start, rules })
}

struct Reader<'l> {
    loader: &'l Loader,
    rules: FxHashMap<String, Pattern>,
    /// The numbers of the grammars being read, which keep their definitions apart.
    grammars: Vec<usize>,
    grammars_begun: usize,
    open_files: Vec<Url>,
    /// Each reference, and the error that it is if nothing defines it.
    references: Vec<(String, Error)>,
}

/// The parts of one grammar's definitions, each with its `combine`.
type Defines = FxHashMap<String, Vec<(Option<String>, Pattern)>>;

/// An element of the schema, and the `ns` that it inherits.
#[derive(Clone, Copy)]
struct Node<'a> {
    file: &'a Parsed,
    id: NodeId,
    namespace: &'a str,
}

impl<'a> Node<'a> {
    fn top(file: &'a Parsed, namespace: &'a str) -> Result<Self> {
        let root = Self { file, id: NodeId::ROOT, namespace };
        let id = file.tree.document_element().unwrap_or(NodeId::ROOT);
        let wrong = || Self { id, ..root }.error("this is not a RELAX NG schema in XML syntax");
        root.children().next().ok_or_else(wrong)
    }

    fn kind(self) -> &'static str {
        self.file.tree.name(self.id).local()
    }

    fn attribute(self, name: &str) -> Option<&'a str> {
        self.file.tree.attribute(self.id, name).map(str::trim)
    }

    fn required(self, name: &str) -> Result<&'a str> {
        self.attribute(name).ok_or_else(|| self.error(format!("<{}> needs {name}", self.kind())))
    }

    fn text(self) -> String {
        self.file.tree.string_value(self.id)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        let tree = &self.file.tree;
        tree.child_elements(self.id).filter(|&id| tree.name(id).uri() == NAMESPACE).map(move |id| {
            Self { id, namespace: tree.attribute(id, "ns").unwrap_or(self.namespace), ..self }
        })
    }

    fn error(self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Validity, message).at(self.file.location(self.id))
    }

    fn name(self, qualified: &str, default_namespace: &str) -> Result<NameClass> {
        let Some((prefix, local)) = qualified.split_once(':') else {
            return Ok(NameClass::In(default_namespace.into(), qualified.into()));
        };
        let uri = self.file.tree.scope(self.id).uri(prefix);
        let uri = uri.ok_or_else(|| self.error(format!("the prefix {prefix} is not declared")))?;
        Ok(NameClass::In(uri.into(), local.into()))
    }

    fn name_class(self) -> Result<NameClass> {
        let inner = || self.children().map(Self::name_class).collect::<Result<Vec<_>>>();
        match self.kind() {
            "name" => self.name(self.text().trim(), self.namespace),
            "anyName" => Ok(NameClass::Any(inner()?)),
            "nsName" => Ok(NameClass::Within(self.namespace.into(), inner()?)),
            "choice" | "except" => Ok(NameClass::Either(inner()?)),
            other => Err(self.error(format!("expected a name, not <{other}>"))),
        }
    }

    /// The name of a `define` or `start`.
    fn defined_name(self) -> Result<&'a str> {
        if self.kind() == "start" { Ok(START) } else { self.required("name") }
    }

    /// The names that an `include` replaces.
    fn overrides(self) -> Vec<&'a str> {
        let names = |child: Self| match child.kind() {
            "div" => child.overrides(),
            _ => child.defined_name().into_iter().collect(),
        };
        self.children().flat_map(names).collect()
    }
}

impl Reader<'_> {
    fn pattern(&mut self, node: Node) -> Result<Pattern> {
        let mut group =
            || Ok::<_, Error>(Box::new(Pattern::Group(self.patterns(node.children())?)));
        Ok(match node.kind() {
            "empty" => Pattern::Empty,
            "text" => Pattern::Text,
            "notAllowed" => Pattern::NotAllowed,
            "group" => *group()?,
            "optional" => Pattern::Optional(group()?),
            "zeroOrMore" => Pattern::ZeroOrMore(group()?),
            "oneOrMore" => Pattern::OneOrMore(group()?),
            "list" => Pattern::List(group()?),
            "mixed" => Pattern::Interleave(vec![Pattern::Text, *group()?]),
            "choice" => Pattern::Choice(self.patterns(node.children())?),
            "interleave" => Pattern::Interleave(self.patterns(node.children())?),
            "element" | "attribute" => self.named(node)?,
            "value" if node.attribute("type") == Some("string") => Pattern::Exact(node.text()),
            "value" => Pattern::Token(node.text()),
            "data" => self.data(node)?,
            "ref" => self.reference(node, node.required("name")?, 0)?,
            "parentRef" => self.reference(node, node.required("name")?, 1)?,
            "externalRef" => self.in_file(node, |reader, top| reader.pattern(top))?,
            "grammar" => self.grammar(node)?,
            other => return Err(node.error(format!("expected a pattern, not <{other}>"))),
        })
    }

    fn patterns<'a>(&mut self, nodes: impl Iterator<Item = Node<'a>>) -> Result<Vec<Pattern>> {
        nodes.map(|node| self.pattern(node)).collect()
    }

    fn named(&mut self, node: Node) -> Result<Pattern> {
        let is_element = node.kind() == "element";
        let mut children = node.children();
        let names = match node.attribute("name") {
            Some(name) if is_element => node.name(name, node.namespace)?,
            Some(name) => node.name(name, node.attribute("ns").unwrap_or(""))?,
            None => children.next().ok_or_else(|| node.error("a name is missing"))?.name_class()?,
        };
        let mut content = self.patterns(children)?;
        Ok(match is_element {
            true => Pattern::Element(names, Box::new(Pattern::Group(content))),
            false => Pattern::Attribute(names, Box::new(content.pop().unwrap_or(Pattern::Text))),
        })
    }

    fn data(&mut self, node: Node) -> Result<Pattern> {
        let parameters = node.children().filter(|child| child.kind() == "param");
        let facets = parameters.map(|param| Ok((param.required("name")?.to_owned(), param.text())));
        let name = node.required("type")?;
        let facets = facets.collect::<Result<Vec<_>>>()?;
        // The compiler checks this too, but no longer knows where it was written.
        crate::model::datatype::Datatype::new(name, &facets, false)
            .map_err(|why| node.error(why))?;
        let data = Pattern::Data(name.to_owned(), facets);
        let Some(except) = node.children().find(|child| child.kind() == "except") else {
            return Ok(data);
        };
        Ok(Pattern::Except(
            Box::new(data),
            Box::new(Pattern::Choice(self.patterns(except.children())?)),
        ))
    }

    fn reference(&mut self, node: Node, name: &str, levels_out: usize) -> Result<Pattern> {
        let grammar = self.grammars.iter().rev().nth(levels_out);
        let key = key(*grammar.ok_or_else(|| node.error("no grammar is around this"))?, name);
        let message = match name {
            START => "the grammar has no <start>".to_owned(),
            _ => format!("\"{name}\" is not defined"),
        };
        self.references.push((key.clone(), node.error(message)));
        Ok(Pattern::Ref(key))
    }

    fn grammar(&mut self, node: Node) -> Result<Pattern> {
        let number = self.grammars_begun;
        let mut definitions = Defines::default();
        self.grammars_begun += 1;
        self.grammars.push(number);
        self.components(node, &[], &mut definitions)?;
        for (name, parts) in definitions {
            let interleaves = parts.iter().any(|part| part.0.as_deref() == Some("interleave"));
            let combine = if interleaves { Pattern::Interleave } else { Pattern::Choice };
            let pattern = combine(parts.into_iter().map(|part| part.1).collect());
            self.rules.insert(key(number, &name), pattern);
        }
        let start = self.reference(node, START, 0);
        self.grammars.pop();
        start
    }

    fn components(&mut self, node: Node, overridden: &[&str], into: &mut Defines) -> Result<()> {
        for child in node.children() {
            match child.kind() {
                "div" => self.components(child, overridden, into)?,
                "include" => {
                    let replaced = [overridden, &child.overrides()].concat();
                    self.in_file(child, |reader, top| reader.components(top, &replaced, into))?;
                    self.components(child, overridden, into)?;
                }
                "start" | "define" if overridden.contains(&child.defined_name()?) => {}
                "start" | "define" => {
                    let name = child.defined_name()?;
                    let combine = child.attribute("combine");
                    let pattern = Pattern::Group(self.patterns(child.children())?);
                    let parts = into.entry(name.to_owned()).or_default();
                    if combine.is_none() && parts.iter().any(|part| part.0.is_none()) {
                        return Err(child.error("this is defined twice, with no combine"));
                    }
                    parts.push((combine.map(str::to_owned), pattern));
                }
                other => return Err(child.error(format!("expected a definition, not <{other}>"))),
            }
        }
        Ok(())
    }

    /// Reads the top element of the file that `node` refers to.
    fn in_file<T>(
        &mut self,
        node: Node,
        read: impl FnOnce(&mut Self, Node) -> Result<T>,
    ) -> Result<T> {
        let place = |error: Error| error.at(node.file.location(node.id));
        let base = node.file.tree.base_url(node.id);
        let url = self.loader.resolve(node.required("href")?, base.as_ref()).map_err(place)?;
        if self.open_files.contains(&url) {
            return Err(node.error("the schema includes itself"));
        }
        let file = self.loader.read(&url).map_err(place)?;
        self.open_files.push(url);
        let result = read(self, Node::top(&file, node.namespace)?);
        self.open_files.pop();
        result
    }
}

/// The name under which a definition is kept. A nested grammar may reuse the names of another.
fn key(grammar: usize, name: &str) -> String {
    if grammar == 0 { name.to_owned() } else { format!("{name} (grammar {grammar})") }
}
