//! The table of the functions that XSLT, EXSLT and Recto add to XPath's.

use recto_tree::{Name, Result, Scope};
use recto_xpath::formats::dates;
use recto_xpath::{Call, Dialect, Expr, Faults, Function, ReadsNode, Signature, Type};

pub const EXSLT_COMMON: &str = "http://exslt.org/common";
pub const EXSLT_DATES: &str = "http://exslt.org/dates-and-times";
pub const EXSLT_FUNCTIONS: &str = "http://exslt.org/functions";
const CRYPTO: &str = "http://exslt.org/crypto";
const DYNAMIC: &str = "http://exslt.org/dynamic";
const MATH: &str = "http://exslt.org/math";
const RECTO: &str = "urn:recto:functions";
const SETS: &str = "http://exslt.org/sets";
const STRINGS: &str = "http://exslt.org/strings";
const LIBXSLT: &str = "http://xmlsoft.org/XSLT/namespace";
pub const SAXON: &str = "http://icl.com/saxon";
const XT: &str = "http://www.jclark.com/xt";

/// The namespaces in which `node-set()` was known before EXSLT.
const NODE_SET_ALIASES: [&str; 3] = [LIBXSLT, SAXON, XT];

/// The function that a call is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Core(Function),
    Xslt(XsltFunction),
}

impl Callee {
    #[inline]
    pub fn of(call: &Call) -> Self {
        match call.function {
            Function::Host(signature) => {
                let known = XsltFunction::ALL.get(usize::from(signature.id));
                Self::Xslt(known.copied().unwrap_or(XsltFunction::Extension))
            }
            core => Self::Core(core),
        }
    }
}

/// XPath with these functions.
pub fn dialect(faults: Faults) -> Dialect {
    Dialect { faults, functions: |name| XsltFunction::named(name).signature() }
}

/// Parses an expression that is not written in a stylesheet, and so sees only top-level variables.
pub fn parse_expression(text: &str, scope: Scope) -> Result<Expr> {
    recto_xpath::parse_with(text, scope, &mut [].as_slice(), dialect(Faults::AtOnce))
}

/// The namespace and local name of every extension function.
pub fn extension_functions() -> impl Iterator<Item = (&'static str, &'static str)> {
    let tabled = [EXSLT_COMMON, CRYPTO, DYNAMIC, MATH, SETS, STRINGS, SAXON, RECTO]
        .into_iter()
        .flat_map(|uri| XsltFunction::names_in(uri).iter().map(move |&local| (uri, local)));
    let dates = dates::NAMES.map(|local| (EXSLT_DATES, local));
    tabled.chain(dates).chain(NODE_SET_ALIASES.map(|uri| (uri, "node-set")))
}

macro_rules! functions {
    ($($uri:expr => { $($local:literal $variant:ident $min:literal $max:literal $result:ident,)* })*) => {
        /// A function of XSLT or EXSLT.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum XsltFunction {
            $($($variant,)*)*
            /// Any other name, which is looked up when it is called.
            Extension,
        }

        impl XsltFunction {
            /// By the ids in their signatures.
            const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            /// The function with this name.
            pub fn named(name: Name) -> Self {
                if name.local() == "node-set" && NODE_SET_ALIASES.contains(&name.uri()) {
                    return Self::NodeSet;
                }
                $(if name.uri() == $uri {
                    match name.local() {
                        $($local => return Self::$variant,)*
                        _ => {}
                    }
                })*
                Self::Extension
            }

            /// The local names of the functions in a namespace.
            pub fn names_in(uri: &str) -> &'static [&'static str] {
                $(if uri == $uri {
                    return &[$($local),*];
                })*
                &[]
            }

            fn signature(self) -> &'static Signature {
                match self {
                    $($(Self::$variant => const { &Self::$variant.describe($min, $max, Type::$result) },)*)*
                    Self::Extension => &Signature::UNKNOWN,
                }
            }
        }
    };
}

functions! {
    "" => {
        "document" Document 1 2 Nodes,
        "key" Key 2 2 Nodes,
        "format-number" FormatNumber 2 3 String,
        "current" Current 0 0 Nodes,
        "unparsed-entity-uri" UnparsedEntityUri 1 1 String,
        "generate-id" GenerateId 0 1 String,
        "system-property" SystemProperty 1 1 Unknown,
        "element-available" ElementAvailable 1 1 Boolean,
        "function-available" FunctionAvailable 1 1 Boolean,
    }
    EXSLT_COMMON => {
        "node-set" NodeSet 1 1 Nodes,
        "object-type" ObjectType 1 1 String,
    }
    DYNAMIC => {
        "evaluate" Evaluate 1 1 Unknown,
        "map" Map 2 2 Nodes,
    }
    MATH => {
        "min" Min 1 1 Number,
        "max" Max 1 1 Number,
        "highest" Highest 1 1 Nodes,
        "lowest" Lowest 1 1 Nodes,
        "constant" Constant 2 2 Number,
        "random" Random 0 0 Number,
        "abs" Abs 1 1 Number,
        "sqrt" Sqrt 1 1 Number,
        "power" Power 2 2 Number,
        "log" Log 1 1 Number,
        "sin" Sin 1 1 Number,
        "cos" Cos 1 1 Number,
        "tan" Tan 1 1 Number,
        "asin" Asin 1 1 Number,
        "acos" Acos 1 1 Number,
        "atan" Atan 1 1 Number,
        "atan2" Atan2 2 2 Number,
        "exp" Exp 1 1 Number,
    }
    SETS => {
        "difference" Difference 2 2 Nodes,
        "intersection" Intersection 2 2 Nodes,
        "distinct" Distinct 1 1 Nodes,
        "has-same-node" HasSameNode 2 2 Boolean,
        "leading" Leading 2 2 Nodes,
        "trailing" Trailing 2 2 Nodes,
    }
    STRINGS => {
        "tokenize" Tokenize 1 2 Nodes,
        "split" Split 1 2 Nodes,
        "encode-uri" EncodeUri 2 3 String,
        "decode-uri" DecodeUri 1 2 String,
        "padding" Padding 1 2 String,
        "align" Align 2 3 String,
        "concat" ConcatNodes 1 1 String,
        "replace" Replace 3 3 Nodes,
    }
    CRYPTO => {
        "md4" Md4 1 1 String,
        "md5" Md5 1 1 String,
        "sha1" Sha1 1 1 String,
        "rc4_encrypt" Rc4Encrypt 2 2 String,
        "rc4_decrypt" Rc4Decrypt 2 2 String,
    }
    SAXON => {
        "evaluate" SaxonEvaluate 1 1 Unknown,
        "expression" SaxonExpression 1 1 String,
        "eval" SaxonEval 1 1 Unknown,
        "line-number" LineNumber 0 1 Number,
        "systemId" SystemId 0 0 String,
    }
    RECTO => {
        "highlight" Highlight 2 2 Unknown,
        "unparsed-text" UnparsedText 1 2 String,
        "main-document" MainDocument 1 1 Nodes,
    }
}

impl XsltFunction {
    /// Whether it evaluates an expression that is in a string, and so may read anything.
    pub const fn is_dynamic(self) -> bool {
        matches!(self, Self::Evaluate | Self::Map | Self::SaxonEvaluate | Self::SaxonEval)
    }

    const fn describe(self, least: usize, most: usize, result: Type) -> Signature {
        let name_argument = match self {
            Self::Key | Self::SystemProperty | Self::ElementAvailable | Self::FunctionAvailable => {
                Some(0)
            }
            Self::FormatNumber => Some(2),
            _ => None,
        };
        // `dyn:map()` gives its expression a focus of its own.
        let passes_focus_on = self.is_dynamic() && !matches!(self, Self::Map);
        let reads_context_node = match self {
            Self::Key | Self::UnparsedEntityUri | Self::UnparsedText | Self::Highlight => {
                ReadsNode::Always
            }
            _ if passes_focus_on => ReadsNode::Always,
            Self::Current => ReadsNode::Never,
            _ => ReadsNode::IfNoArgument,
        };
        Signature {
            id: self as u8,
            arity: least..=most,
            result,
            name_argument,
            reads_context_node,
            reads_position: passes_focus_on,
            // An expression in a string may call `current()`.
            reads_outer_node: matches!(self, Self::Current) || self.is_dynamic(),
            reads_variables: self.is_dynamic(),
        }
    }
}
