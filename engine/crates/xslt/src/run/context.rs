//! The inputs of a body: its dynamic context and its arguments.

use std::sync::Arc;

use crate::compile::{Body, Level, Site};
use crate::fragment::Argument;
use recto_tree::ExpandedName;
use recto_xpath::Node;

/// A call about to be made.
#[derive(Clone, Copy)]
pub struct BodyCall<'a> {
    pub body: &'a Arc<Body>,
    pub context: Context,
    pub arguments: &'a [Argument],
}

#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub node: Node,
    pub position: u32,
    pub size: u32,
    pub rule: Option<CurrentRule>,
    /// A hash of the calls that led here. No other call has it, and it stays when this one runs again.
    pub path: u64,
    pub depth: u32,
    pub stage: u8,
    /// The position and size are the caller's own.
    pub shares_focus: bool,
    /// The output goes straight to the stage's result.
    pub is_direct: bool,
}

/// What `xsl:apply-imports` needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CurrentRule {
    pub mode: ExpandedName,
    pub level: Level,
}

/// Which parts of the focus were read. The position and size are a unit's inputs only if so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FocusReads {
    pub node: bool,
    pub position: bool,
    pub size: bool,
}

impl FocusReads {
    /// Whether the position or the size is read now, and was not before.
    pub fn adds_inputs_to(self, earlier: Self) -> bool {
        (self.position && !earlier.position) || (self.size && !earlier.size)
    }

    #[inline]
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            node: self.node | other.node,
            position: self.position | other.position,
            size: self.size | other.size,
        }
    }
}

impl Context {
    /// The context of a stage's first rule, of its globals, and of keys.
    pub fn start(stage: u8, node: Node, path: u64) -> Self {
        Self {
            node,
            position: 1,
            size: 1,
            rule: None,
            path,
            depth: 0,
            stage,
            shares_focus: false,
            is_direct: false,
        }
    }
}

impl<'a> BodyCall<'a> {
    /// The arguments that the body has parameters for. The built-in rule passes on all.
    pub fn inputs(self) -> impl Iterator<Item = &'a Argument> + Clone {
        let body = self.body;
        self.arguments.iter().filter(move |(name, _)| {
            body.site == Site::default()
                || body.parameters.iter().any(|parameter| parameter.0 == *name)
        })
    }

    /// Every node among its inputs.
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        self.inputs().flat_map(|(_, value)| value.nodes()).copied().chain([self.context.node])
    }
}
