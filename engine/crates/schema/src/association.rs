//! The schemas that a document names, and what language each is in.

use std::sync::LazyLock;

use regex::Regex;
use url::Url;

use crate::builtin::minor_version;
use crate::grammar::relaxng;
use recto_tree::{Edit, NodeId, NodeKind, Tree};

const SCHEMA_INSTANCE_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Whether an edit, which `tree` has been given, touches the attributes that choose its schema.
pub fn may_change_schema(tree: &Tree, edit: &Edit) -> bool {
    match *edit {
        Edit::Attribute { element, name, .. } => {
            (name.is("", "version") || name.uri() == SCHEMA_INSTANCE_NAMESPACE)
                && Some(element) == tree.document_element()
        }
        Edit::Insert { ref subtree, .. } => Some(subtree.top()) == tree.document_element(),
        _ => false,
    }
}

pub struct Association {
    /// It is empty if the instruction lacks one.
    pub href: String,
    pub language: Language,
    /// Whether the schema is only offered, and need not be used.
    pub is_optional: bool,
    /// The instruction or attribute that names it, unless the project does.
    pub node: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    RelaxNg,
    Schematron,
    /// One that cannot be read, with words that finish "it is …".
    Other(&'static str),
}

/// A schema at one of the addresses where DocBook's own are published.
pub struct Stock {
    /// The version that the address names.
    pub version: Option<String>,
}

impl Association {
    /// A schema of which only the address is known.
    pub fn new(href: &str) -> Self {
        let language = match href.rsplit('.').next() {
            Some("sch") => Language::Schematron,
            Some("xsd") => Language::XML_SCHEMA,
            Some("nvdl") => Language::NVDL,
            Some("dtd") => Language::DTD,
            _ => Language::RelaxNg,
        };
        Self { href: href.to_owned(), language, is_optional: false, node: None }
    }

    /// Those of the `xml-model` instructions, and then those of the document element.
    pub fn all_in(tree: &Tree) -> Vec<Self> {
        let is_model = |&node: &NodeId| {
            tree.kind(node) == NodeKind::Instruction && tree.name(node).local() == "xml-model"
        };
        let prolog = tree.children(NodeId::ROOT).take_while(|&node| !tree.is_element(node));
        let models = prolog.filter(is_model).map(|node| Self::of_instruction(tree, node));
        let attributes = tree.document_element().into_iter().flat_map(|top| tree.attributes(top));
        models.chain(attributes.flat_map(|node| Self::of_attribute(tree, node))).collect()
    }

    /// What messages call the schema.
    pub fn title(&self) -> &str {
        self.href.rsplit('/').next().unwrap_or_default()
    }

    pub fn stock(&self) -> Option<Stock> {
        let url = Url::parse(&self.href).ok()?;
        let host = format!(".{}", url.host_str()?);
        let (name, extension) = self.title().split_once('.')?;
        let is_stock = (host.ends_with(".docbook.org") || host.ends_with(".oasis-open.org"))
            && matches!(name, "docbook" | "docbookxi" | "assembly" | "assemblyxi")
            && matches!(extension, "rng" | "rnc" | "xsd" | "dtd" | "sch");
        let mut folders = url.path_segments()?.map(|folder| folder.trim_start_matches('v'));
        let version = folders.find(|folder| minor_version(folder).is_some());
        is_stock.then(|| Stock { version: version.map(str::to_owned) })
    }

    fn of_instruction(tree: &Tree, node: NodeId) -> Self {
        let value = |name| pseudo_attribute(tree.text(node), name);
        let by_address = Self::new(&value("href").unwrap_or_default());
        let language = match (value("schematypens").as_deref(), value("type").as_deref()) {
            (Some(relaxng::NAMESPACE), _) => Language::RelaxNg,
            (Some(namespace), _) if namespace.ends_with("/schematron") => Language::Schematron,
            (Some(namespace), _) if namespace.contains("/nvdl/") => Language::NVDL,
            (Some("http://www.w3.org/2001/XMLSchema"), _) => Language::XML_SCHEMA,
            (_, Some("application/relax-ng-compact-syntax")) => Language::RelaxNg,
            (_, Some("application/xml-dtd")) => Language::DTD,
            (Some(_), _) => Language::Other("in an unknown language"),
            (None, _) => by_address.language,
        };
        // A group of schemas applies only to someone who asks for it.
        let is_optional = value("group").is_some_and(|group| !group.is_empty());
        Self { language, is_optional, node: Some(node), ..by_address }
    }

    /// XML Schema calls its attributes hints.
    fn of_attribute(tree: &Tree, node: NodeId) -> Vec<Self> {
        let name = tree.name(node);
        let words = tree.text(node).split_ascii_whitespace();
        let addresses: Vec<&str> = match (name.uri(), name.local()) {
            (SCHEMA_INSTANCE_NAMESPACE, "noNamespaceSchemaLocation") => words.collect(),
            // A namespace comes before each address.
            (SCHEMA_INSTANCE_NAMESPACE, "schemaLocation") => words.skip(1).step_by(2).collect(),
            _ => Vec::new(),
        };
        let language = Language::XML_SCHEMA;
        let hint =
            |href: &str| Self { href: href.into(), language, is_optional: true, node: Some(node) };
        addresses.into_iter().map(hint).collect()
    }
}

impl Language {
    const XML_SCHEMA: Self = Self::Other("a W3C XML Schema");
    const NVDL: Self = Self::Other("in NVDL");
    const DTD: Self = Self::Other("a DTD that no DOCTYPE names");
}

fn pseudo_attribute(instruction: &str, wanted: &str) -> Option<String> {
    static PAIR: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')"#).expect("the expression is well-formed")
    });
    let mut pairs = PAIR.captures_iter(instruction).map(|pair| pair.extract());
    let (_, [_, value]) = pairs.find(|(_, [name, _])| *name == wanted)?;
    Some(value.replace("&apos;", "'").replace("&amp;", "&"))
}
