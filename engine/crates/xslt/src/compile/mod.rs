//! The compiled stylesheet. Nothing here runs it or sees a source document.

pub(crate) mod advice;
mod declaration;
mod functions;
mod instruction;
mod load;
mod module;
mod parallel;
mod pattern;
mod program;
mod stylesheet;
mod translate;

pub use declaration::{AttributeSet, Declaration, Definition, Global, Key, Template, UserFunction};
pub use functions::{Callee, XsltFunction, extension_functions};
pub(crate) use functions::{
    EXSLT_COMMON, EXSLT_DATES, EXSLT_FUNCTIONS, SAXON, dialect, parse_expression,
};
pub use instruction::{
    Action, ApplyTemplates, Binding, BindingValue, Body, Branch, DocumentAction, ElementAction,
    ForEach, Instruction, NodeName, NumberLevel, Numbering, Sequence, Site, Sort,
};
pub use load::Placed;
pub use module::Module;
pub use pattern::{PathPattern, Pattern};
pub use program::{Level, Program, Rule, RuleKey, matched_nodes};
pub use stylesheet::{MAX_SITES, ParameterInfo, Place, Stylesheet};
pub use translate::is_instruction;

use recto_tree::{NodeId, Tree};

/// The namespace of XSLT's own elements.
pub const XSLT_NAMESPACE: &str = "http://www.w3.org/1999/XSL/Transform";

/// The local name of an element in the XSLT namespace.
pub fn xslt_name(tree: &Tree, node: NodeId) -> Option<&'static str> {
    let name = tree.name(node);
    (tree.is_element(node) && name.uri() == XSLT_NAMESPACE).then(|| name.local())
}
