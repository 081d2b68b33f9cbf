//! Compiled top-level elements. Each is compiled alone, so an edit recompiles only its own.

use std::sync::Arc;

use super::instruction::{Body, Site};
use crate::compile::Pattern;
use recto_tree::{Name, NodeId, Scope};
use recto_xpath::formats::DecimalFormat;
use recto_xpath::{Expr, NodeTest};

/// A top-level element of a module.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub node: NodeId,
    /// The element's own site. The nodes inside it follow in document order.
    pub site: Site,
    pub site_count: u32,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Template(Arc<Template>),
    Global(Arc<Global>),
    Key(Arc<Key>),
    AttributeSet(Arc<AttributeSet>),
    Function(Arc<UserFunction>),
    DecimalFormat(Name, Arc<DecimalFormat>),
    Output(Vec<(&'static str, String)>, Scope),
    Space { tests: Vec<NodeTest>, strip: bool },
}

#[derive(Debug)]
pub struct Template {
    pub name: Option<Name>,
    pub pattern: Option<Pattern>,
    /// The `match` attribute as it was written.
    pub pattern_text: Option<String>,
    /// `Name::NONE` for the default mode.
    pub mode: Name,
    pub priority: Option<f64>,
    pub body: Arc<Body>,
}

/// A top-level `xsl:variable` or `xsl:param`.
#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub is_parameter: bool,
    /// The slot of `body` that has the value.
    pub slot: u32,
    pub body: Arc<Body>,
}

#[derive(Debug)]
pub struct Key {
    pub name: Name,
    pub pattern: Pattern,
    pub value: Expr,
    /// Empty: the frame that the two are evaluated in.
    pub body: Arc<Body>,
}

#[derive(Debug)]
pub struct AttributeSet {
    pub name: Name,
    pub uses: Box<[Name]>,
    pub body: Arc<Body>,
}

/// `func:function`.
#[derive(Debug)]
pub struct UserFunction {
    pub name: Name,
    pub body: Arc<Body>,
}

impl Template {
    /// How the template is named to a person, such as `match="para" mode="toc"`.
    pub fn label(&self) -> String {
        let name = self.name.map(|name| format!("name=\"{name}\""));
        let pattern = self.pattern_text.as_ref().map(|text| {
            format!("match=\"{}\"", text.split_whitespace().collect::<Vec<_>>().join(" "))
        });
        let mode = (self.mode != Name::NONE).then(|| format!("mode=\"{}\"", self.mode));
        [name, pattern, mode].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}
