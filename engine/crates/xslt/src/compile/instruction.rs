//! Compiled templates: instructions, and the frames that they run in.

use std::sync::Arc;

use ecow::EcoString;
use url::Url;

use crate::compile::Pattern;
use recto_tree::{Code, ExpandedName, Name, Scope};
use recto_xpath::formats::NumberFormat;
use recto_xpath::{Expr, Variable};

/// An instruction or declaration of a stylesheet. It stays the same until its declaration is edited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

/// Code that runs with one current node and one set of variable slots: a template, the content of
/// `xsl:for-each`, or any other declaration. So a variable can wait to be evaluated until it is
/// used, and a body can be run again from its node and arguments alone.
#[derive(Debug)]
pub struct Body {
    pub site: Site,
    /// The slot that each argument goes to. For `xsl:for-each` these are the outer variables it uses.
    pub parameters: Box<[(ExpandedName, u32)]>,
    /// How each slot gets its value if no argument gives it one.
    pub slots: Box<[Binding]>,
    pub instructions: Sequence,
    /// Whether anything in it, besides the templates that it calls, may use the current node.
    pub reads_node: bool,
    /// Whether it holds a `func:result`, and so gives more than its output.
    pub gives_result: bool,
    /// What `document()` resolves a string against.
    pub base: Option<Arc<Url>>,
}

/// `xsl:variable`, `xsl:param` or `xsl:with-param`.
#[derive(Debug)]
pub struct Binding {
    pub site: Site,
    pub name: Name,
    pub value: BindingValue,
    /// It may reach `xsl:message` or `exsl:document`, so it runs even if nothing uses it.
    pub is_eager: bool,
    /// Some expression refers to it.
    pub is_used: bool,
}

#[derive(Debug)]
pub enum BindingValue {
    Select(Expr),
    Content(Sequence),
}

pub type Sequence = Box<[Instruction]>;

#[derive(Debug)]
pub struct Instruction {
    pub site: Site,
    pub action: Action,
}

/// What an instruction does. An attribute value template is compiled to an expression.
#[derive(Debug)]
pub enum Action {
    Text {
        text: EcoString,
        raw: bool,
    },
    ValueOf {
        select: Expr,
        raw: bool,
    },
    Element(Box<ElementAction>),
    Attribute {
        name: Box<NodeName>,
        content: Sequence,
    },
    Comment(Sequence),
    Instruction {
        target: Expr,
        content: Sequence,
    },
    Copy {
        attribute_sets: Box<[Name]>,
        content: Sequence,
    },
    CopyOf(Expr),
    Number(Box<Numbering>),
    /// `xsl:choose`, or `xsl:if` as one branch.
    Choose {
        branches: Box<[Branch]>,
        otherwise: Sequence,
    },
    ApplyTemplates(Box<ApplyTemplates>),
    ApplyImports,
    CallTemplate {
        name: Name,
        arguments: Box<[Binding]>,
    },
    ForEach(Box<ForEach>),
    /// Evaluates the eager variable in this slot. Other variables have no instruction.
    Bind(u32),
    Message {
        terminate: bool,
        content: Sequence,
    },
    Document(Box<DocumentAction>),
    /// `func:result`.
    Return(Box<Binding>),
    /// An error that counts only if it is reached.
    Fail(Code, String),
}

/// A literal result element or `xsl:element`.
#[derive(Debug)]
pub struct ElementAction {
    pub name: NodeName,
    pub scope: Scope,
    pub attribute_sets: Box<[Name]>,
    pub attributes: Box<[(Name, Expr)]>,
    pub content: Sequence,
}

#[derive(Debug)]
pub enum NodeName {
    Fixed(Name),
    Computed { name: Expr, namespace: Option<Expr>, scope: Scope },
}

#[derive(Debug)]
pub struct Branch {
    pub site: Site,
    pub test: Expr,
    pub content: Sequence,
}

#[derive(Debug)]
pub struct ApplyTemplates {
    pub select: Expr,
    /// `Name::NONE` for the default mode.
    pub mode: Name,
    pub sorts: Arc<[Sort]>,
    pub arguments: Box<[Binding]>,
}

#[derive(Debug)]
pub struct ForEach {
    pub select: Expr,
    pub sorts: Arc<[Sort]>,
    /// The outer variables that become the body's arguments.
    pub captures: Box<[Variable]>,
    pub body: Arc<Body>,
}

#[derive(Debug)]
pub struct Sort {
    pub select: Expr,
    pub lang: Option<Expr>,
    pub data_type: Option<Expr>,
    pub order: Option<Expr>,
    pub case_order: Option<Expr>,
}

/// `xsl:number`.
#[derive(Debug)]
pub struct Numbering {
    pub value: Option<Expr>,
    pub level: NumberLevel,
    pub count: Option<Pattern>,
    pub from: Option<Pattern>,
    pub format: Expr,
    /// `format`, if it is a constant.
    pub fixed_format: Option<NumberFormat>,
    pub lang: Option<Expr>,
    pub letter_value: Option<Expr>,
    /// The separator and the size.
    pub grouping: Option<(Expr, Expr)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberLevel {
    Single,
    Multiple,
    Any,
}

/// `exsl:document` or `saxon:output`.
#[derive(Debug)]
pub struct DocumentAction {
    pub href: Expr,
    /// The attributes that it shares with `xsl:output`.
    pub format: Box<[(&'static str, Expr)]>,
    pub scope: Scope,
    pub content: Sequence,
}

impl Body {
    /// Whether an argument with this name can make a difference.
    pub fn needs_argument(&self, name: ExpandedName) -> bool {
        let parameters = self.parameters.iter().filter(|parameter| parameter.0 == name);
        // Without the argument, an eager default would run.
        parameters
            .map(|parameter| &self.slots[parameter.1 as usize])
            .any(|it| it.is_used || it.is_eager)
    }
}

impl NodeName {
    /// The name that `xsl:element` or `xsl:attribute` gives a node, if `text` is a usable QName.
    pub fn resolve(
        text: &str,
        namespace: Option<&str>,
        scope: Scope,
        is_element: bool,
    ) -> Option<Name> {
        let (prefix, local) = recto_tree::split_qname(text)?;
        if !is_element && text == "xmlns" {
            return None;
        }
        match namespace {
            Some(recto_tree::XML_NAMESPACE) => Some(Name::xml(local)),
            Some(uri) if uri.is_empty() || matches!(prefix, "xml" | "xmlns") => {
                Some(Name::new("", local, uri))
            }
            Some(uri) => Some(Name::new(prefix, local, uri)),
            None if is_element => scope.element_name(text),
            None => scope.attribute_name(text),
        }
    }
}
