//! The functions that XSLT adds to XPath, and those that a stylesheet defines.

use ecow::eco_format;
use smallvec::SmallVec;

use super::frame::Frame;
use crate::compile::{
    Callee, EXSLT_DATES, UserFunction, XSLT_NAMESPACE, XsltFunction, advice, is_instruction,
};
use crate::forest::SOURCE;
use crate::fragment::Value;
use crate::record::{KeyId, KeyedBy, Lookup};
use recto_tree::{Error, ErrorKind, Name, Result, code, is_space};
use recto_xpath::formats::{self, DecimalFormat, dates};
use recto_xpath::{Call, Expr, Focus, Function, Host, Need, Node, NodeList, NodeSet, Text};

impl<'a> Frame<'a> {
    pub(super) fn function(&mut self, call: &Call, focus: Focus) -> Result<Value> {
        let arguments = &*call.arguments;
        let Callee::Xslt(function) = Callee::of(call) else {
            // Of the core functions, XPath leaves only `id()` to its host.
            return self.keyed(KeyedBy::Id, &arguments[0], focus).map(Value::Nodes);
        };
        Ok(match function {
            XsltFunction::Current => Value::Nodes(NodeSet::One(self.current)),
            XsltFunction::Key => {
                let name = self.name_argument(call, 0, focus)?;
                Value::Nodes(self.keyed(KeyedBy::Key(name), &arguments[1], focus)?)
            }

            XsltFunction::Document => Value::Nodes(self.documents(arguments, focus)?),
            XsltFunction::GenerateId => match self.first_or_context(arguments, focus)? {
                Some(node) => Value::string(self.generate_id(node)?),
                None => Value::string(""),
            },
            XsltFunction::FormatNumber => Value::string(self.format_number(call, focus)?),
            XsltFunction::UnparsedEntityUri => {
                let name = recto_xpath::string(self, &arguments[0], focus)?;
                let uri = |tree| self.tree(tree).unparsed_entity(&name);
                Value::string(uri(focus.node.tree).or(uri(SOURCE)).unwrap_or(""))
            }
            XsltFunction::SystemProperty => match self.name_argument(call, 0, focus)? {
                name if name.is(XSLT_NAMESPACE, "version") => Value::Number(1.0),
                name if name.is(XSLT_NAMESPACE, "vendor") => Value::string("Recto"),
                name if name.is(XSLT_NAMESPACE, "vendor-url") => Value::string("urn:recto"),
                _ => Value::string(""),
            },
            XsltFunction::ElementAvailable => {
                let text = recto_xpath::string(self, &arguments[0], focus)?;
                Value::Boolean(call.scope.element_name(&text).is_some_and(is_instruction))
            }
            XsltFunction::FunctionAvailable => {
                let name = self.name_argument(call, 0, focus)?;
                let is_known = Function::named(name).is_some()
                    || XsltFunction::named(name) != XsltFunction::Extension
                    || date_function(name).is_some();
                Value::Boolean(is_known || self.user_function(name).is_some())
            }
            XsltFunction::Highlight => self.highlight(arguments, focus)?,
            XsltFunction::UnparsedText => self.unparsed_text(arguments, focus)?,
            XsltFunction::MainDocument => self.main_document(&arguments[0], focus)?,
            XsltFunction::Extension => self.extension(call, focus)?,
            _ => self.exslt(function, call, focus)?,
        })
    }

    /// The first node of the only argument, or without one the context node. Here libxslt takes no
    /// result tree fragment either.
    pub(super) fn first_or_context(
        &mut self,
        arguments: &[Expr],
        focus: Focus,
    ) -> Result<Option<Node>> {
        let Some(argument) = arguments.first() else { return Ok(Some(focus.node)) };
        Ok(recto_xpath::nodes(self, argument, focus, Need::First)?.first().copied())
    }

    fn name_argument(&mut self, call: &Call, index: usize, focus: Focus) -> Result<Name> {
        if let Some(name) = call.literal_name {
            return Ok(name);
        }
        let text = recto_xpath::string(self, &call.arguments[index], focus)?;
        (call.scope.attribute_name(&text)).ok_or_else(|| {
            failure(format!(
                "in {}(), `{}` is not a name, or its prefix is not declared",
                call.name,
                text.as_str()
            ))
        })
    }

    /// Lets `search` pick from a function's nodes. Grouping asks each node whether it is the first
    /// with its key, so in a long list that depends only on the nodes up to the one found.
    pub(super) fn search_function(
        &mut self,
        call: &Call,
        focus: Focus,
        search: impl FnOnce(&mut Self, &[Node]) -> Result<NodeSet>,
    ) -> Result<NodeSet> {
        if Callee::of(call) != Callee::Xslt(XsltFunction::Key) || !self.runtime.keeps_units() {
            let nodes = recto_xpath::to_nodes(self.function(call, focus)?)?;
            return search(self, &nodes);
        }
        let name = self.name_argument(call, 0, focus)?;
        let (key, texts) = self.key_and_values(KeyedBy::Key(name), &call.arguments[1], focus)?;
        let [text] = &texts[..] else {
            let nodes = self.nodes_with(key, &texts)?;
            return search(self, &nodes);
        };
        let nodes = self.runtime.unread_lookup(key, text)?;
        let found = search(self, &nodes)?;
        let last = found.last().filter(|_| nodes.len() >= self.long_list(key.tree));
        self.runtime.read_lookup(key, text, last.copied());
        Ok(found)
    }

    /// `key()` or `id()`.
    fn keyed(&mut self, by: KeyedBy, argument: &Expr, focus: Focus) -> Result<NodeSet> {
        let (key, texts) = self.key_and_values(by, argument, focus)?;
        self.nodes_with(key, &texts)
    }

    #[inline]
    fn key_and_values(
        &mut self,
        by: KeyedBy,
        argument: &Expr,
        focus: Focus,
    ) -> Result<(KeyId, SmallVec<[Text; 1]>)> {
        let key = KeyId { tree: focus.node.tree, stage: self.context.stage, by };
        if let KeyedBy::Key(name) = by {
            self.runtime.uses(key.stage, Lookup::Key(name.expanded()));
        }
        let texts: SmallVec<[Text; 1]> = match recto_xpath::evaluate(self, argument, focus)? {
            Value::Nodes(nodes) => {
                nodes.iter().map(|&node| recto_xpath::text_of(self, node)).collect::<Result<_>>()?
            }
            other => SmallVec::from_buf([recto_xpath::to_string(self, &other)?]),
        };
        Ok((key, texts))
    }

    #[inline]
    fn nodes_with(&mut self, key: KeyId, texts: &[Text]) -> Result<NodeSet> {
        let mut found = NodeList::new();
        for text in texts {
            if key.by == KeyedBy::Id {
                for id in text.split(is_space).filter(|id| !id.is_empty()) {
                    found.extend(self.runtime.lookup(key, id)?.first().copied());
                }
            } else if texts.len() == 1 {
                return self.runtime.lookup(key, text);
            } else {
                found.extend_from_slice(&self.runtime.lookup(key, text)?);
            }
        }
        recto_xpath::sort(self, &mut found);
        Ok(found[..].into())
    }

    fn generate_id(&mut self, node: Node) -> Result<Text> {
        let number = self.runtime.stable_number(node)?;
        // The widths are fixed, so that no two nodes can run together into the same digits.
        let tree = self.runtime.identity(node.tree) % 1_000_000_000_000;
        Ok(Text::from(match node.namespace {
            0 if node.tree == SOURCE => eco_format!("idn{number}"),
            0 => eco_format!("idn{tree:012}{number}"),
            namespace => eco_format!("idn{tree:012}{number:010}{namespace}"),
        }))
    }

    fn format_number(&mut self, call: &Call, focus: Focus) -> Result<String> {
        let number = recto_xpath::number(self, &call.arguments[0], focus)?;
        let pattern = recto_xpath::string(self, &call.arguments[1], focus)?;
        let name =
            if call.arguments.len() > 2 { self.name_argument(call, 2, focus)? } else { Name::NONE };
        self.runtime.uses(self.context.stage, Lookup::DecimalFormat(name.expanded()));
        match self.program.decimal_formats.get(&name.expanded()) {
            Some(format) => formats::format_number(number, &pattern, format),
            None if name == Name::NONE => {
                formats::format_number(number, &pattern, &DecimalFormat::default())
            }
            None => Err(failure(format!("there is no decimal format called `{name}`"))
                .with_code(code::UNKNOWN_DECIMAL_FORMAT)),
        }
    }

    fn user_function(&mut self, name: Name) -> Option<&'a UserFunction> {
        self.runtime.uses(self.context.stage, Lookup::Function(name.expanded()));
        self.program.functions.get(&name.expanded()).map(AsRef::as_ref)
    }

    fn extension(&mut self, call: &Call, focus: Focus) -> Result<Value> {
        let too_many = || {
            failure(format!("{}() cannot take {} arguments", call.name, call.arguments.len()))
                .with_code(code::UNKNOWN_FUNCTION)
        };
        if let Some(function) = self.user_function(call.name) {
            if call.arguments.len() > function.body.parameters.len() {
                return Err(too_many());
            }
            let mut arguments = Vec::new();
            for (argument, parameter) in call.arguments.iter().zip(&function.body.parameters) {
                arguments.push((parameter.0, recto_xpath::evaluate(self, argument, focus)?));
            }
            return self.call_function(function, &arguments, focus);
        }
        let function = date_function(call.name)
            .ok_or_else(|| advice::unknown_function(self.program, call.name))?;
        if !function.arity.contains(&call.arguments.len()) {
            return Err(too_many());
        }
        let texts =
            call.arguments.iter().map(|argument| self.date_argument(&function, argument, focus));
        let texts = texts.collect::<Result<Vec<_>>>()?.concat();
        Ok(
            match function
                .call(&texts.iter().map(Text::as_str).collect::<Vec<_>>(), self.runtime.now())
            {
                dates::Scalar::String(text) => Value::string(text),
                dates::Scalar::Number(number) => Value::Number(number),
                dates::Scalar::Boolean(value) => Value::Boolean(value),
            },
        )
    }

    /// `date:sum()` takes every node of its argument; the others take one string.
    fn date_argument(
        &mut self,
        function: &dates::DateFunction,
        argument: &Expr,
        focus: Focus,
    ) -> Result<Vec<Text>> {
        if !function.takes_node_set {
            return Ok(vec![recto_xpath::string(self, argument, focus)?]);
        }
        let nodes = recto_xpath::argument_nodes(self, argument, focus, Need::All)?;
        nodes.iter().map(|&node| recto_xpath::text_of(self, node)).collect()
    }
}

fn date_function(name: Name) -> Option<dates::DateFunction> {
    dates::function(name.local()).filter(|_| name.uri() == EXSLT_DATES)
}

#[cold]
fn failure(message: String) -> Error {
    Error::new(ErrorKind::Expression, message)
}
