//! XPath's core functions, and what a host must say of those that it adds.

pub mod library;

use std::ops::RangeInclusive;

use recto_tree::Name;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Boolean,
    Number,
    String,
    Nodes,
    Unknown,
}

/// What parsing and optimizing need to know of a function that the host implements.
#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    /// The host's own number for it.
    pub id: u8,
    pub arity: RangeInclusive<usize>,
    pub result: Type,
    /// Which argument is a QName.
    pub name_argument: Option<usize>,
    pub reads_context_node: ReadsNode,
    /// Whether it may read the context position or size.
    pub reads_position: bool,
    /// Whether it may read the node that was the context node outside all predicates.
    pub reads_outer_node: bool,
    /// Whether it evaluates a string, which may name the variables in scope.
    pub reads_variables: bool,
}

/// When a function reads the context node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadsNode {
    Never,
    IfNoArgument,
    Always,
}

impl Signature {
    /// A function that is looked up only when it is called, so that it may do anything.
    pub const UNKNOWN: Self = Self {
        id: u8::MAX,
        arity: 0..=MANY,
        result: Type::Unknown,
        name_argument: None,
        reads_context_node: ReadsNode::Always,
        reads_position: true,
        reads_outer_node: true,
        reads_variables: false,
    };
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($local:literal $variant:ident $min:literal $max:tt $result:ident,)*) => {
        /// A function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($variant,)*
            /// Any other name.
            Host(&'static Signature),
            /// Stands for an expression that cannot be evaluated. Its arguments are the
            /// message and the code of the error.
            Fault,
        }

        impl Function {
            /// The names of the core functions.
            pub const NAMES: &[&str] = &[$($local),*];

            /// The core function with this name.
            pub fn named(name: Name) -> Option<Self> {
                match name.uri().is_empty().then(|| name.local())? {
                    $($local => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $min..=$max,)*
                    Self::Host(signature) => signature.arity.clone(),
                    Self::Fault => 0..=MANY,
                }
            }

            /// The type that it returns.
            #[inline]
            pub fn result(self) -> Type {
                match self {
                    $(Self::$variant => Type::$result,)*
                    Self::Host(signature) => signature.result,
                    Self::Fault => Type::Unknown,
                }
            }
        }
    };
}

functions! {
    "last" Last 0 0 Number,
    "position" Position 0 0 Number,
    "count" Count 1 1 Number,
    "id" Id 1 1 Nodes,
    "local-name" LocalName 0 1 String,
    "namespace-uri" NamespaceUri 0 1 String,
    "name" Name 0 1 String,
    "string" String 0 1 String,
    "concat" Concat 2 MANY String,
    "starts-with" StartsWith 2 2 Boolean,
    "contains" Contains 2 2 Boolean,
    "substring-before" SubstringBefore 2 2 String,
    "substring-after" SubstringAfter 2 2 String,
    "substring" Substring 2 3 String,
    "string-length" StringLength 0 1 Number,
    "normalize-space" NormalizeSpace 0 1 String,
    "translate" Translate 3 3 String,
    "boolean" Boolean 1 1 Boolean,
    "not" Not 1 1 Boolean,
    "true" True 0 0 Boolean,
    "false" False 0 0 Boolean,
    "lang" Lang 1 1 Boolean,
    "number" Number 0 1 Number,
    "sum" Sum 1 1 Number,
    "floor" Floor 1 1 Number,
    "ceiling" Ceiling 1 1 Number,
    "round" Round 1 1 Number,
}

impl Function {
    /// What the host said of it, if it is the host's.
    #[inline]
    pub fn signature(self) -> Option<&'static Signature> {
        match self {
            Self::Host(signature) => Some(signature),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn reads_context_node(self) -> ReadsNode {
        match self {
            Self::Id | Self::Lang => ReadsNode::Always,
            Self::True | Self::False | Self::Position | Self::Last => ReadsNode::Never,
            Self::Host(signature) => signature.reads_context_node,
            _ => ReadsNode::IfNoArgument,
        }
    }
}
