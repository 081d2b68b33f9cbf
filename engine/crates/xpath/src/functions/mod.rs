//! The table of built-in functions: those of XPath, XSLT and EXSLT.

pub mod library;

use recto_tree::Name;

pub const EXSLT_COMMON: &str = "http://exslt.org/common";
pub const EXSLT_DATES: &str = "http://exslt.org/dates-and-times";
pub const EXSLT_FUNCTIONS: &str = "http://exslt.org/functions";
const DYNAMIC: &str = "http://exslt.org/dynamic";
const MATH: &str = "http://exslt.org/math";
const SETS: &str = "http://exslt.org/sets";
const STRINGS: &str = "http://exslt.org/strings";
const LIBXSLT: &str = "http://xmlsoft.org/XSLT/namespace";
pub const SAXON: &str = "http://icl.com/saxon";
const XT: &str = "http://www.jclark.com/xt";

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Boolean,
    Number,
    String,
    Nodes,
    Unknown,
}

const MANY: usize = usize::MAX;

macro_rules! functions {
    ($($uri:expr => { $($local:literal $variant:ident $min:literal $max:tt $result:ident,)* })*) => {
        /// A function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($($variant,)*)*
            /// Any other name, which is looked up when it is called.
            Extension,
            /// Stands for an expression that cannot be evaluated. Its arguments are the
            /// message and the code of the error.
            Fault,
        }

        impl Function {
            /// The function with this name.
            pub fn named(name: Name) -> Self {
                if matches!(name.uri(), LIBXSLT | SAXON | XT) && name.local() == "node-set" {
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

            /// How many arguments it takes.
            pub fn arity(self) -> std::ops::RangeInclusive<usize> {
                match self {
                    $($(Self::$variant => $min..=$max,)*)*
                    Self::Extension | Self::Fault => 0..=MANY,
                }
            }

            /// The type that it returns.
            pub fn result(self) -> Type {
                match self {
                    $($(Self::$variant => Type::$result,)*)*
                    Self::Extension | Self::Fault => Type::Unknown,
                }
            }
        }
    };
}

functions! {
    "" => {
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
}

impl Function {
    /// Which argument is a QName.
    pub(crate) fn name_argument(self) -> Option<usize> {
        match self {
            Self::Key | Self::SystemProperty | Self::ElementAvailable | Self::FunctionAvailable => {
                Some(0)
            }
            Self::FormatNumber => Some(2),
            _ => None,
        }
    }
}
