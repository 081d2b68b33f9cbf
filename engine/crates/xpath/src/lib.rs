//! XPath 1.0: parsing and evaluation. It knows nothing of stylesheets or recording: what it needs
//! of them it gets from a [`Host`].

mod ast;
mod axis;
mod compare;
mod equal;
mod eval;
pub mod formats;
mod function;
mod host;
mod join;
mod library;
mod parse;
mod path;
mod select;
#[cfg(test)]
mod tests;
mod text;
mod value;

pub use ast::{
    Axis, Call, Comparison, Expr, NodeTest, Operator, PathPattern, Pattern, Predicate,
    PredicateKind, Start, Step, Variable,
};
pub use axis::{Cursor, before, binding, effective_scope, name_of, parent, passes};
pub use eval::{boolean, evaluate, nodes, number, string, text_of, to_nodes, to_number, to_string};
pub use function::{EXSLT_COMMON, EXSLT_DATES, EXSLT_FUNCTIONS, Function, SAXON, Type};
pub use host::{Class, Focus, Host, Question};
pub use library::{check_length, first_or_context};
pub use parse::{Faults, Locals, parse, parse_pattern, parse_pattern_with, parse_with};
pub use path::{Need, matches, matches_path, order_key, sort};
pub use select::{PlainHost, path_of, select};
pub use text::{Span, Text, TextBuilder};
pub use value::{
    Node, NodeList, NodeSet, TreeId, Value, number_to_string, round, string_to_number,
};
