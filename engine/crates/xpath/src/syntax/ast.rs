//! The syntax tree of expressions.

use std::sync::Arc;

use ecow::EcoString;

use crate::functions::{Function, ReadsNode, Signature, Type};
use recto_tree::Error;
use recto_tree::{Name, Scope};

/// An XPath 1.0 expression.
#[derive(Clone, Debug)]
pub enum Expr {
    Literal(EcoString),
    Number(f64),
    Variable(Variable),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Arithmetic(Operator, Box<[Expr; 2]>),
    Negate(Box<Expr>),
    Union(Vec<Expr>),
    Call(Box<Call>),
    Filter(Box<Expr>, Arc<[Predicate]>),
    Path(Start, Arc<[Step]>),
}

/// A variable reference.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Name,
    /// Its slot in the running frame, or `None` for a top-level variable.
    pub slot: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// A function call.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    pub name: Name,
    pub arguments: Box<[Expr]>,
    /// For arguments that are QNames or expressions.
    pub scope: Scope,
    /// The argument that is a QName, if the function has one and it is a literal.
    pub literal_name: Option<Name>,
    /// The local variables that a function which evaluates a string may refer to.
    pub visible: Box<[Variable]>,
}

/// Where a path starts.
#[derive(Clone, Debug)]
pub enum Start {
    Context,
    Root,
    Expr(Box<Expr>),
}

/// A location step.
#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    pub predicates: Arc<[Predicate]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    SelfNode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeTest {
    Name(Name),
    /// `prefix:*`, as a name whose local part is `*`.
    Namespace(Name),
    /// `*`.
    Principal,
    Node,
    Text,
    Comment,
    Instruction(Option<Name>),
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub expr: Expr,
    pub kind: PredicateKind,
}

/// What a predicate needs to know, which decides how early a step can stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PredicateKind {
    /// Only the node.
    Test,
    /// It keeps the node at this position.
    Position(usize),
    /// It keeps the last node.
    Last,
    /// Nothing of the focus, so it is evaluated once. It may be a number.
    Invariant,
    /// The node's position, or the size of its list.
    General,
}

/// A path with its steps as they were written.
#[derive(Clone, Debug)]
pub struct WrittenPath {
    pub start: Start,
    pub steps: Vec<Step>,
    /// Whether it starts with an expression in parentheses.
    pub is_parenthesized: bool,
}

impl Axis {
    pub const ALL: [(&str, Self); 13] = [
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("attribute", Self::Attribute),
        ("child", Self::Child),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("following", Self::Following),
        ("following-sibling", Self::FollowingSibling),
        ("namespace", Self::Namespace),
        ("parent", Self::Parent),
        ("preceding", Self::Preceding),
        ("preceding-sibling", Self::PrecedingSibling),
        ("self", Self::SelfNode),
    ];

    /// Whether it stays within the node that it starts from.
    pub fn is_downward(self) -> bool {
        matches!(
            self,
            Self::Attribute
                | Self::Child
                | Self::Descendant
                | Self::DescendantOrSelf
                | Self::SelfNode
        )
    }

    /// Whether positions count against document order.
    pub fn is_reverse(self) -> bool {
        matches!(
            self,
            Self::Ancestor | Self::AncestorOrSelf | Self::Preceding | Self::PrecedingSibling
        )
    }
}

impl Step {
    /// A step without predicates.
    pub fn new(axis: Axis, test: NodeTest) -> Self {
        Self { axis, test, predicates: Arc::default() }
    }

    /// Whether this is the step that `//` stands for.
    pub fn is_double_slash(&self) -> bool {
        self.axis == Axis::DescendantOrSelf
            && self.test == NodeTest::Node
            && self.predicates.is_empty()
    }

    /// Calls `visit` on every expression inside its predicates.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.predicates.iter().for_each(|predicate| predicate.expr.walk(visit));
    }

    /// Whether a node's place among its siblings can decide a predicate.
    pub fn is_positional(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.kind != PredicateKind::Test)
    }
}

impl Predicate {
    pub fn new(expr: Expr) -> Self {
        let calls = |expr: &Expr, f: Function| matches!(expr, Expr::Call(c) if c.function == f);
        let index = match &expr {
            Expr::Compare(Comparison::Equal, sides) if calls(&sides[0], Function::Position) => {
                &sides[1]
            }
            other => other,
        };
        let kind = match *index {
            Expr::Number(n) if n >= 1.0 && n.fract() == 0.0 => PredicateKind::Position(n as usize),
            _ if calls(index, Function::Last) => PredicateKind::Last,
            _ if expr.reads_position() => PredicateKind::General,
            _ if !matches!(expr.static_type(), Type::Number | Type::Unknown) => PredicateKind::Test,
            _ if expr.is_invariant() => PredicateKind::Invariant,
            _ => PredicateKind::General,
        };
        Self { expr, kind }
    }
}

impl Expr {
    /// An expression that gives this error if it is evaluated.
    pub fn fault(error: &Error) -> Self {
        Self::Call(Box::new(Call {
            function: Function::Fault,
            name: Name::NONE,
            arguments: [error.message(), error.diagnostic().code.as_str()]
                .map(|text| Self::Literal(text.into()))
                .into(),
            scope: Scope::EMPTY,
            literal_name: None,
            visible: Box::default(),
        }))
    }

    /// The type of the value, as far as the syntax tells.
    pub fn static_type(&self) -> Type {
        match self {
            Self::Literal(_) => Type::String,
            Self::Number(_) | Self::Arithmetic(..) | Self::Negate(_) => Type::Number,
            Self::Variable(_) => Type::Unknown,
            Self::Or(_) | Self::And(_) | Self::Compare(..) => Type::Boolean,
            Self::Union(_) | Self::Filter(..) | Self::Path(..) => Type::Nodes,
            Self::Call(call) => call.function.result(),
        }
    }

    /// The subexpressions that have the same focus: all but predicates.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Or(list) | Self::And(list) | Self::Union(list) => list,
            Self::Compare(_, sides) | Self::Arithmetic(_, sides) => &sides[..],
            Self::Negate(inner) | Self::Filter(inner, _) | Self::Path(Start::Expr(inner), _) => {
                std::slice::from_ref(inner)
            }
            Self::Call(call) => &call.arguments,
            _ => &[],
        }
    }

    /// Calls `visit` on this expression and every one inside it, predicates included.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
        match self {
            Self::Filter(_, predicates) => predicates.iter().for_each(|p| p.expr.walk(visit)),
            Self::Path(_, steps) => steps.iter().for_each(|step| step.walk(visit)),
            _ => {}
        }
    }

    /// Whether the value may depend on the context node, even from inside a predicate.
    pub fn may_read_context_node(&self) -> bool {
        let mut reads_outer_node = false;
        self.walk(&mut |inner| {
            reads_outer_node |= inner.signature().is_some_and(|host| host.reads_outer_node);
        });
        reads_outer_node || self.reads_focus_node()
    }

    pub(crate) fn reads_focus_node(&self) -> bool {
        let is_own = match self {
            Self::Path(start, _) => !matches!(start, Start::Expr(_)),
            Self::Call(call) => match call.function.reads_context_node() {
                ReadsNode::Never => false,
                ReadsNode::IfNoArgument => call.arguments.is_empty(),
                ReadsNode::Always => true,
            },
            _ => false,
        };
        is_own || self.operands().iter().any(Self::reads_focus_node)
    }

    pub(crate) fn reads_position(&self) -> bool {
        matches!(self, Self::Call(call) if matches!(call.function, Function::Position | Function::Last))
            || self.signature().is_some_and(|host| host.reads_position)
            || self.operands().iter().any(Self::reads_position)
    }

    /// The signature, if this is a call of one of the host's functions.
    pub fn signature(&self) -> Option<&'static Signature> {
        match self {
            Self::Call(call) => call.function.signature(),
            _ => None,
        }
    }

    fn is_invariant(&self) -> bool {
        !matches!(self, Self::Call(_) | Self::Path(..))
            && self.operands().iter().all(Self::is_invariant)
    }
}
