//! XPath 1.0: parsing and evaluation. It knows nothing of stylesheets or recording: what it needs
//! of them it gets from a [`Host`].

mod eval;
pub mod formats;
mod functions;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use eval::host::{Class, Focus, FocusNumber, Host, Question};
pub use eval::list::NodeMap;
pub use eval::path::{Need, order_key, passes_predicates, sort};
pub use eval::plain::{PlainHost, path_of, select};
pub use eval::view::axis::{Cursor, name_of, parent, passes};
pub use eval::view::{ReadLog, TreeView};
pub use eval::{
    argument_nodes, boolean, evaluate, nodes, number, string, text_of, to_nodes, to_number,
    to_string,
};
pub use functions::library::check_length;
pub use functions::{Function, ReadsNode, Signature, Type};
pub use syntax::ast::{
    Axis, Call, Comparison, Expr, NodeTest, Operator, Predicate, PredicateKind, Start, Step,
    Variable, WrittenPath,
};
pub use syntax::parse::{Dialect, Faults, Locals, parse, parse_paths, parse_with};
pub use value::text::{Span, Text, TextBuilder};
pub use value::{
    Node, NodeList, NodeSet, TreeId, Value, number_to_string, round, string_to_number,
};
