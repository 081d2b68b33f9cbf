//! Prepares MathML for the rules of `math.css`, which cannot look at text.

use recto_tree::{NodeId, Tree};

use crate::result::tags::tag;

/// Operators that have no space around them.
const TIGHT: &str = "()[]{}⟨⟩⌈⌉⌊⌋|‖/\\.!′″'∂∇\u{2061}\u{2062}\u{2063}\u{2064}";
const LARGE: &str = "∑∏∐∫∬∭∮⋃⋂⋀⋁";

/// Whether a MathML element holds only other elements, so that text in it is not shown.
pub fn is_layout(tag: &str) -> bool {
    matches!(tag, "math" | "mrow" | "mstyle" | "mpadded" | "mphantom" | "merror" | "semantics")
        || matches!(tag, "mfrac" | "msqrt" | "mroot" | "menclose" | "mfenced")
        || has_scripts(tag)
}

/// Whether the look of a MathML element depends on its text.
pub fn is_styled_by_text(tag: &str) -> bool {
    matches!(tag, "mi" | "mo")
}

/// The attribute that tells `math.css` what an identifier or an operator is.
pub fn role(tree: &Tree, element: NodeId) -> Option<(&'static str, &'static str)> {
    let name = Some(tag(tree, element)).filter(|name| is_styled_by_text(name))?;
    let text = tree.string_value(element);
    let text = text.trim();
    let role = match name {
        "mi" if text.chars().count() == 1 && text.starts_with(char::is_alphabetic) => "variable",
        "mi" => return None,
        _ if TIGHT.contains(text) => "tight",
        _ if LARGE.contains(text) => "large",
        _ if matches!(text, "," | ";") => "separator",
        _ => "spaced",
    };
    Some(("data-recto-math", role))
}

fn has_scripts(tag: &str) -> bool {
    matches!(tag, "msub" | "msup" | "msubsup" | "munder" | "mover" | "munderover")
}
