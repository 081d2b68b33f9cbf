//! The codes of diagnostics. Scripts rely on them, so none may change. `docs/diagnostics.md` says
//! what each means.

use std::fmt;

use crate::ErrorKind;

/// Says exactly what a diagnostic is about: `XPST0003`, for example, or `unknown-element`.
///
/// Where the specifications of XPath and XSLT 2.0 have a code for an error, it is that one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(&'static str);

macro_rules! codes {
    ($($name:ident $text:literal,)*) => {
        $(pub const $name: Code = Code($text);)*

        /// Every code.
        pub const ALL: &[Code] = &[$($name),*];
    };
}

codes! {
    // One for each `ErrorKind`, for what has no closer code.
    FILE "file",
    SYNTAX "syntax",
    SCHEMA "schema",
    STYLESHEET "stylesheet",
    INSTRUCTION "instruction",
    EXPRESSION "expression",
    TERMINATED "XTMM9000",
    LIMIT "limit",
    CANCELLED "cancelled",
    REQUEST "request",

    // XML.
    ENCODING "encoding",
    END_TAG "end-tag",
    BARE_AMPERSAND "bare-ampersand",
    MISSING_PART "missing-part",
    INCLUDE "include",
    UNSUPPORTED "unsupported",
    UNDECLARED_ENTITY "undeclared-entity",
    UNDECLARED_PREFIX "undeclared-prefix",
    REPEATED_ATTRIBUTE "repeated-attribute",

    // Validity.
    UNKNOWN_ELEMENT "unknown-element",
    MISPLACED_ELEMENT "misplaced-element",
    MISPLACED_TEXT "misplaced-text",
    MISSING_CONTENT "missing-content",
    NOT_EMPTY "not-empty",
    UNKNOWN_ATTRIBUTE "unknown-attribute",
    ATTRIBUTE_VALUE "attribute-value",
    ATTRIBUTE_CONFLICT "attribute-conflict",
    MISSING_ATTRIBUTE "missing-attribute",
    REPEATED_ID "repeated-id",
    MISSING_ID "missing-id",
    TABLE_STRUCTURE "table-structure",
    UNCHECKED_SCHEMA "unchecked-schema",

    // XPath.
    XPATH_SYNTAX "XPST0003",
    UNKNOWN_VARIABLE "XPST0008",
    UNKNOWN_FUNCTION "XPST0017",
    XPATH_PREFIX "XPST0081",
    WRONG_TYPE "XPTY0004",

    // XSLT's static errors.
    STYLESHEET_STRUCTURE "XTSE0010",
    STYLESHEET_VALUE "XTSE0020",
    TOP_LEVEL_TEXT "XTSE0120",
    NOT_A_STYLESHEET "XTSE0150",
    INCLUDES_ITSELF "XTSE0180",
    LATE_IMPORT "XTSE0200",
    IMPORTS_ITSELF "XTSE0210",
    STYLESHEET_PREFIX "XTSE0280",
    PATTERN_SYNTAX "XTSE0340",
    UNCLOSED_BRACE "XTSE0350",
    UNOPENED_BRACE "XTSE0370",
    NAMELESS_TEMPLATE "XTSE0500",
    PRIORITY "XTSE0530",
    SELECT_AND_CONTENT "XTSE0620",
    REPEATED_GLOBAL "XTSE0630",
    UNKNOWN_TEMPLATE "XTSE0650",
    REPEATED_TEMPLATE "XTSE0660",
    UNKNOWN_ATTRIBUTE_SET "XTSE0710",
    CIRCULAR_ATTRIBUTE_SET "XTSE0720",
    UNPREFIXED_FUNCTION "XTSE0740",
    EXCLUDED_PREFIX "XTSE0808",
    ALIAS_PREFIX "XTSE0812",
    EXTENSION_PREFIX "XTSE1430",

    // XSLT's dynamic errors.
    COMPUTED_VALUE "XTDE0030",
    LATE_ATTRIBUTE "XTDE0410",
    ATTRIBUTE_WITHOUT_ELEMENT "XTDE0420",
    NO_CURRENT_RULE "XTDE0560",
    CIRCULAR_DEFINITION "XTDE0640",
    ELEMENT_NAME "XTDE0820",
    ATTRIBUTE_NAME "XTDE0850",
    INSTRUCTION_NAME "XTDE0890",
    UNKNOWN_KEY "XTDE1260",
    UNKNOWN_DECIMAL_FORMAT "XTDE1280",
    NUMBER_PATTERN "XTDE1310",
    NO_FALLBACK "XTDE1450",
    UNREADABLE_DOCUMENT "FODC0002",
    MESSAGE "message",

    // Publishing.
    MISSING_ASSET "missing-asset",
    REFUSED_ASSET "refused-asset",
    MOVED_PAGE "moved-page",

    // Stylesheets by example.
    UNEXPLAINED "unexplained",
    CONTRADICTION "contradiction",
    NOT_REFINED "not-refined",
}

impl Code {
    /// The code as it is printed.
    pub fn as_str(self) -> &'static str {
        self.0
    }
}

/// The code that is printed as `text`.
pub fn named(text: &str) -> Option<Code> {
    ALL.iter().copied().find(|code| code.0 == text)
}

pub(crate) fn of_kind(kind: ErrorKind) -> Code {
    match kind {
        ErrorKind::Io => FILE,
        ErrorKind::Syntax => SYNTAX,
        ErrorKind::Validity => SCHEMA,
        ErrorKind::Stylesheet => STYLESHEET,
        ErrorKind::Transform => INSTRUCTION,
        ErrorKind::Expression => EXPRESSION,
        ErrorKind::Terminated => TERMINATED,
        ErrorKind::Limit => LIMIT,
        ErrorKind::Cancelled => CANCELLED,
        ErrorKind::Request => REQUEST,
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
