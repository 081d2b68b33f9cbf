//! The EXSLT functions that work on nodes and values: all but dates, and with them Saxon's.

use rustc_hash::FxHashSet;

use super::frame::Frame;
use crate::compile::{EXSLT_COMMON, Site, XsltFunction, dialect};
use crate::forest::SOURCE;
use crate::fragment::{Element, Item, Value};
use crate::limits::with_stack;
use recto_tree::{Error, ErrorKind, Name, Result, Scope};
use recto_xpath::formats::crypto;
use recto_xpath::formats::strings::{self, Piece};
use recto_xpath::{
    Call, Expr, Faults, Focus, Host, Need, Node, NodeList, NodeSet, Text, TextBuilder, TreeId,
};

impl Frame<'_> {
    pub(super) fn exslt(
        &mut self,
        function: XsltFunction,
        call: &Call,
        focus: Focus,
    ) -> Result<Value> {
        use XsltFunction as F;
        let arguments = &*call.arguments;
        let nodes = |frame: &mut Self, index: usize| {
            recto_xpath::argument_nodes(frame, &arguments[index], focus, Need::All)
        };
        let number =
            |frame: &mut Self, index: usize| recto_xpath::number(frame, &arguments[index], focus);
        let text =
            |frame: &mut Self, index: usize| recto_xpath::string(frame, &arguments[index], focus);
        let optional = |frame: &mut Self, index: usize| {
            (index < arguments.len()).then(|| text(frame, index)).transpose()
        };
        Ok(match function {
            F::NodeSet => match recto_xpath::evaluate(self, &arguments[0], focus)? {
                Value::Fragment(fragment) => {
                    Value::Nodes(NodeSet::One(self.fragment_root(&fragment)?))
                }
                nodes @ Value::Nodes(_) => nodes,
                other => {
                    let text = recto_xpath::to_string(self, &other)?;
                    Value::Nodes(self.new_nodes(vec![text_item(text)], focus)?)
                }
            },
            F::ObjectType => {
                Value::string(recto_xpath::evaluate(self, &arguments[0], focus)?.type_name())
            }
            F::Evaluate => {
                let expr = parse_dynamic(&text(self, 0)?, call);
                // EXSLT gives an empty node-set for text that is no expression.
                expr.map_or(Ok(Value::Nodes(NodeSet::Empty)), |expr| {
                    self.evaluate_dynamic(&expr, focus)
                })?
            }
            F::Map => {
                let nodes = nodes(self, 0)?;
                let expr = parse_dynamic(&text(self, 1)?, call);
                Value::Nodes(
                    expr.map_or(Ok(NodeSet::Empty), |expr| self.map(&nodes, &expr, focus))?,
                )
            }
            F::SaxonEvaluate | F::SaxonEval => {
                let expr = parse_dynamic(&text(self, 0)?, call)?;
                self.evaluate_dynamic(&expr, focus)?
            }
            // XPath has no type for a stored expression, so its text stands for it.
            F::SaxonExpression => {
                let source = text(self, 0)?;
                parse_dynamic(&source, call)?;
                Value::String(source)
            }
            F::LineNumber => {
                let node = self.first_or_context(arguments, focus)?;
                let line = node.and_then(|node| self.tree(node.tree).line_number(node.id));
                Value::Number(line.map_or(-1.0, f64::from))
            }
            F::SystemId => Value::string(self.system_id(focus.node.tree)),
            F::Md4 => digest(crypto::md4, &text(self, 0)?),
            F::Md5 => digest(crypto::md5, &text(self, 0)?),
            F::Sha1 => digest(crypto::sha1, &text(self, 0)?),
            F::Rc4Encrypt | F::Rc4Decrypt => {
                Value::string(rc4(function, &text(self, 0)?, &text(self, 1)?)?)
            }
            F::Min | F::Max | F::Highest | F::Lowest => {
                let nodes = nodes(self, 0)?;
                let numbers: Vec<f64> = self
                    .texts(&nodes)?
                    .iter()
                    .map(|text| recto_xpath::string_to_number(text))
                    .collect();
                let pick = if matches!(function, F::Min | F::Lowest) { f64::min } else { f64::max };
                let best = numbers
                    .iter()
                    .copied()
                    .reduce(pick)
                    .filter(|_| !numbers.iter().any(|n| n.is_nan()));
                match function {
                    F::Min | F::Max => Value::Number(best.unwrap_or(f64::NAN)),
                    _ => Value::Nodes(
                        nodes
                            .iter()
                            .zip(numbers)
                            .filter(|pair| Some(pair.1) == best)
                            .map(|pair| *pair.0)
                            .collect(),
                    ),
                }
            }
            F::Constant => Value::Number(constant(&text(self, 0)?, number(self, 1)?)),
            F::Random => {
                self.runtime.prevent_memoizing();
                Value::Number(fastrand::f64())
            }
            F::Power => Value::Number(number(self, 0)?.powf(number(self, 1)?)),
            F::Atan2 => Value::Number(number(self, 0)?.atan2(number(self, 1)?)),
            F::Difference | F::Intersection | F::HasSameNode => {
                let first = nodes(self, 0)?;
                let second = nodes(self, 1)?.iter().copied().collect::<FxHashSet<_>>();
                let mut kept = first
                    .iter()
                    .copied()
                    .filter(|node| second.contains(node) != (function == F::Difference));
                if function == F::HasSameNode {
                    Value::Boolean(kept.next().is_some())
                } else {
                    Value::Nodes(kept.collect())
                }
            }
            F::Distinct => {
                let nodes = nodes(self, 0)?;
                let mut seen = FxHashSet::default();
                let pairs = nodes.iter().zip(self.texts(&nodes)?);
                Value::Nodes(
                    pairs
                        .filter(|pair| seen.insert(pair.1.shared().clone()))
                        .map(|pair| *pair.0)
                        .collect(),
                )
            }
            F::Leading | F::Trailing => {
                let all = nodes(self, 0)?;
                let marks = nodes(self, 1)?;
                Value::Nodes(
                    match marks.first().map(|mark| all.iter().position(|node| node == mark)) {
                        None => all,
                        Some(None) => NodeSet::Empty,
                        Some(Some(at)) if function == F::Leading => all[..at].into(),
                        Some(Some(at)) => all[at + 1..].into(),
                    },
                )
            }
            F::Tokenize | F::Split => {
                let whole = text(self, 0)?;
                let separator = optional(self, 1)?;
                let ranges = match function {
                    F::Split => strings::split(&whole, separator.as_deref().unwrap_or(" ")),
                    _ => strings::tokenize(&whole, separator.as_deref().unwrap_or(" \t\r\n")),
                };
                let token = Name::plain("token");
                Value::Nodes(
                    self.new_nodes(
                        ranges
                            .into_iter()
                            .map(|range| text_element(token, whole.slice(range)))
                            .collect(),
                        focus,
                    )?,
                )
            }
            F::EncodeUri => {
                let uri = text(self, 0)?;
                let escapes_reserved = recto_xpath::boolean(self, &arguments[1], focus)?;
                Value::string(strings::encode_uri(
                    &uri,
                    escapes_reserved,
                    optional(self, 2)?.as_deref(),
                ))
            }
            F::DecodeUri => {
                Value::string(strings::decode_uri(&text(self, 0)?, optional(self, 1)?.as_deref()))
            }
            F::Padding => Value::string(strings::padding(
                number(self, 0)?,
                optional(self, 1)?.as_deref().unwrap_or(" "),
            )),
            F::Align => {
                let string = text(self, 0)?;
                let padding = text(self, 1)?;
                Value::string(strings::align(
                    &string,
                    &padding,
                    optional(self, 2)?.as_deref().unwrap_or("left"),
                ))
            }
            F::ConcatNodes => {
                let nodes = nodes(self, 0)?;
                let mut joined = TextBuilder::default();
                self.texts(&nodes)?.iter().for_each(|text| joined.push(text));
                Value::String(joined.finish())
            }
            F::Replace => {
                let text = self.replace(arguments, focus)?;
                Value::Nodes(self.new_nodes(vec![text_item(text)], focus)?)
            }
            function => Value::Number(real_function(function)(number(self, 0)?)),
        })
    }

    /// DocBook XSL puts the source's folder before the paths of images, so an absolute URL would end
    /// up in the page. Unless a command line named the source, it is as if seen from its own folder.
    fn system_id(&self, id: TreeId) -> &str {
        let tree = self.tree(id);
        let url = tree.url().unwrap_or_default();
        let file_name = url.rsplit('/').next().unwrap_or_default();
        tree.given_name().unwrap_or(if id == SOURCE { file_name } else { url })
    }

    fn texts(&mut self, nodes: &[Node]) -> Result<Vec<Text>> {
        nodes.iter().map(|&node| recto_xpath::text_of(self, node)).collect()
    }

    fn new_nodes(&mut self, items: Vec<Item>, focus: Focus) -> Result<NodeSet> {
        let identity = self.fresh_identity(focus);
        self.runtime.nodes_of(items, identity)
    }

    /// An expression may evaluate itself, so this counts as a call.
    fn evaluate_dynamic(&mut self, expr: &Expr, focus: Focus) -> Result<Value> {
        if self.context.depth > self.runtime.max_depth() {
            return Err(Error::new(
                ErrorKind::Limit,
                "dynamic expressions evaluate each other too deeply",
            ));
        }
        self.runtime.step()?;
        self.context.depth += 1;
        let was_dynamic = std::mem::replace(&mut self.is_dynamic, true);
        let value = with_stack(|| recto_xpath::evaluate(self, expr, focus));
        self.is_dynamic = was_dynamic;
        self.context.depth -= 1;
        value
    }

    fn map(&mut self, nodes: &[Node], expr: &Expr, focus: Focus) -> Result<NodeSet> {
        let mut found = NodeList::new();
        let mut scalars = Vec::new();
        for (index, &node) in nodes.iter().enumerate() {
            let value = self.evaluate_dynamic(expr, Focus::at(node, index + 1, nodes.len()))?;
            let text = match &value {
                Value::Nodes(nodes) => {
                    found.extend_from_slice(nodes);
                    continue;
                }
                Value::Boolean(false) => Text::default(),
                other => recto_xpath::to_string(self, other)?,
            };
            scalars.push(text_element(Name::new("exsl", value.type_name(), EXSLT_COMMON), text));
        }
        found.extend_from_slice(&self.new_nodes(scalars, focus)?);
        recto_xpath::sort(self, &mut found);
        Ok(found[..].into())
    }

    fn replace(&mut self, arguments: &[Expr], focus: Focus) -> Result<Text> {
        let whole = recto_xpath::string(self, &arguments[0], focus)?;
        let mut list = |argument| match recto_xpath::evaluate(self, argument, focus)? {
            Value::Nodes(nodes) => self.texts(&nodes),
            other => Ok(vec![recto_xpath::to_string(self, &other)?]),
        };
        let searches = list(&arguments[1])?;
        let replacements = list(&arguments[2])?;
        let mut result = TextBuilder::default();
        for piece in
            strings::replace_pieces(&whole, &searches.iter().map(Text::as_str).collect::<Vec<_>>())
        {
            match piece {
                Piece::Kept(range) => result.push(&whole.slice(range)),
                Piece::Replaced(index) => {
                    replacements.get(index).into_iter().for_each(|text| result.push(text))
                }
            }
            recto_xpath::check_length(result.len())?;
        }
        Ok(result.finish())
    }
}

fn parse_dynamic(text: &str, call: &Call) -> Result<Expr> {
    recto_xpath::parse_with(text, call.scope, &mut &*call.visible, dialect(Faults::AtOnce))
}

/// As in libxslt, an empty string has an empty digest.
fn digest(algorithm: fn(&str) -> String, text: &str) -> Value {
    Value::string(if text.is_empty() { String::new() } else { algorithm(text) })
}

fn rc4(function: XsltFunction, key: &str, text: &str) -> Result<String> {
    let failure = |message: String| Error::new(ErrorKind::Expression, message);
    match function {
        _ if key.is_empty() || text.is_empty() => Ok(String::new()),
        _ if key.len() > crypto::RC4_KEY_BYTES => {
            Err(failure(format!("an RC4 key has at most {} bytes", crypto::RC4_KEY_BYTES)))
        }
        XsltFunction::Rc4Encrypt => Ok(crypto::rc4_encrypt(key, text)),
        _ => crypto::rc4_decrypt(key, text)
            .ok_or_else(|| failure("this is not a text that was encrypted with this key".into())),
    }
}

fn text_item(text: Text) -> Item {
    Item::Text { text, site: Site::default(), raw: false }
}

fn text_element(name: Name, text: Text) -> Item {
    let items = (!text.is_empty()).then(|| text_item(text)).into_iter().collect();
    Item::Element(Element::new(name, Scope::EMPTY, Site::default(), None, items))
}

fn real_function(function: XsltFunction) -> fn(f64) -> f64 {
    match function {
        XsltFunction::Sqrt => f64::sqrt,
        XsltFunction::Log => f64::ln,
        XsltFunction::Exp => f64::exp,
        XsltFunction::Sin => f64::sin,
        XsltFunction::Cos => f64::cos,
        XsltFunction::Tan => f64::tan,
        XsltFunction::Asin => f64::asin,
        XsltFunction::Acos => f64::acos,
        XsltFunction::Atan => f64::atan,
        _ => f64::abs,
    }
}

/// `math:constant()`: as in libxslt, the precision is a number of characters.
fn constant(name: &str, precision: f64) -> f64 {
    use std::f64::consts::{E, FRAC_1_SQRT_2, LN_2, LN_10, LOG2_E, PI, SQRT_2};
    let value = match name {
        "PI" => PI,
        "E" => E,
        "SQRRT2" => SQRT_2,
        "LN2" => LN_2,
        "LN10" => LN_10,
        "LOG2E" => LOG2_E,
        "SQRT1_2" => FRAC_1_SQRT_2,
        _ => return f64::NAN,
    };
    let digits = format!("{value:.20}");
    recto_xpath::string_to_number(&digits[..digits.len().min(precision as usize)])
}
