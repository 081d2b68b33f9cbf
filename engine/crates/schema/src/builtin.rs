//! The built-in DocBook schemas, and which of them a document is held to.

use std::sync::{Arc, OnceLock};

use crate::model::Schema;
use crate::model::compile::compile;
use recto_tree::Tree;

pub use recto_xml::DOCBOOK_NAMESPACE;

/// A schema in `assets/schemas`, which is compiled when it is first needed.
pub(crate) struct Builtin {
    grammar: &'static str,
    shared: OnceLock<Arc<Schema>>,
}

macro_rules! builtin {
    ($file:literal) => {
        Builtin {
            grammar: include_str!(concat!("../../../../assets/schemas/", $file)),
            shared: OnceLock::new(),
        }
    };
}

static DOCBOOK_4_5: Builtin = builtin!("docbook-4.5.ron");
static DOCBOOK_5_0: Builtin = builtin!("docbook-5.0.ron");
static DOCBOOK_5_1: Builtin = builtin!("docbook-5.1.ron");
static DOCBOOK_5_2: Builtin = builtin!("docbook-5.2.ron");
static ASSEMBLY_5_1: Builtin = builtin!("assembly-5.1.ron");
static ASSEMBLY_5_2: Builtin = builtin!("assembly-5.2.ron");

impl Schema {
    /// The DocBook that the document element's namespace, name and `version` ask for.
    pub fn builtin_for(tree: &Tree) -> Arc<Self> {
        Builtin::for_tree(tree).shared()
    }

    /// The newest DocBook, in which new documents are written.
    pub fn latest_docbook() -> Arc<Self> {
        DOCBOOK_5_2.shared()
    }
}

impl Builtin {
    pub fn for_tree(tree: &Tree) -> &'static Self {
        match tree.document_element().filter(|&top| tree.name(top).uri() == DOCBOOK_NAMESPACE) {
            Some(top) => Self::five(tree, tree.attribute(top, "version").unwrap_or_default()),
            None => &DOCBOOK_4_5,
        }
    }

    /// A version of DocBook 5, or of its assemblies if only they have the document element.
    pub fn five(tree: &Tree, version: &str) -> &'static Self {
        let (docbook, assembly) = match minor_version(version) {
            // Assemblies came with 5.1, but its drafts still called them 5.0.
            Some(0) => (&DOCBOOK_5_0, &ASSEMBLY_5_1),
            Some(1) => (&DOCBOOK_5_1, &ASSEMBLY_5_1),
            _ => (&DOCBOOK_5_2, &ASSEMBLY_5_2),
        };
        let is_assembly = tree.document_element().map(|top| tree.name(top)).is_some_and(|top| {
            let knows = |builtin: &Self| builtin.shared().knows(top);
            !knows(docbook) && !knows(&DOCBOOK_5_2) && knows(assembly)
        });
        if is_assembly { assembly } else { docbook }
    }

    pub fn shared(&self) -> Arc<Schema> {
        Arc::clone(self.shared.get_or_init(|| Arc::new(self.compiled())))
    }

    /// A copy of the schema that no other document has.
    pub fn compiled(&self) -> Schema {
        let grammar = ron::from_str(self.grammar).expect("the built-in schemas are well-formed");
        compile(&grammar).expect("the built-in schemas are sound")
    }
}

/// The 1 of "5.1", "5.1CR3" or "5.1-variant house-2.0".
pub(crate) fn minor_version(version: &str) -> Option<u32> {
    let rest = version.trim().strip_prefix("5.")?;
    rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}
