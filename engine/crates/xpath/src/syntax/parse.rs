//! A recursive-descent parser. It needs no lexer: the grammar's position already tells an operator
//! from a name.

use std::sync::Arc;

use super::ast::{
    Axis, Call, Comparison, Expr, NodeTest, Operator, Predicate, Start, Step, Variable, WrittenPath,
};
use crate::functions::{Function, Signature};
use recto_tree::{Error, ErrorKind, Result, Subject, code};
use recto_tree::{Name, Scope, is_name_char, is_name_start, is_space};

/// How deeply an expression may nest, so that nothing that walks it can overflow the stack.
const MAX_DEPTH: usize = 128;

/// Gives local variables their slots while an expression is parsed.
pub trait Locals {
    /// The slot of the local variable with this name, if one is in scope.
    fn slot(&mut self, name: Name) -> Option<u32>;
    /// Every local variable in scope.
    fn visible(&mut self) -> Vec<Variable>;
}

impl Locals for &[Variable] {
    fn slot(&mut self, name: Name) -> Option<u32> {
        self.iter().find(|variable| variable.name.expanded() == name.expanded())?.slot
    }

    fn visible(&mut self) -> Vec<Variable> {
        self.to_vec()
    }
}

/// When an undeclared prefix or a wrong number of arguments is an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Faults {
    AtOnce,
    /// As in libxslt. Customization layers have such faults in branches that never run.
    WhenEvaluated,
}

/// What the host decides about the language.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub faults: Faults,
    /// The host's function with a name that no core function has.
    pub functions: fn(Name) -> &'static Signature,
}

/// Parses an expression of plain XPath, in which every variable is a top-level one.
pub fn parse(text: &str, scope: Scope) -> Result<Expr> {
    let dialect = Dialect { faults: Faults::AtOnce, functions: |_| &Signature::UNKNOWN };
    parse_with(text, scope, &mut [].as_slice(), dialect)
}

/// Parses an expression.
pub fn parse_with(
    text: &str,
    scope: Scope,
    locals: &mut dyn Locals,
    dialect: Dialect,
) -> Result<Expr> {
    let mut parser = Parser { text, at: 0, depth: 0, scope, locals, dialect, fault: None };
    let expr = parser.expr()?;
    parser.end().map(|()| expr)
}

/// Parses a union of paths, and leaves their steps as they are written. `check` may refuse each, with
/// the reason. Only a fault inside a predicate can wait until it is evaluated.
pub fn parse_paths(
    text: &str,
    scope: Scope,
    locals: &mut dyn Locals,
    dialect: Dialect,
    check: fn(&WrittenPath) -> Result<(), &'static str>,
) -> Result<Vec<WrittenPath>> {
    let mut parser = Parser { text, at: 0, depth: 0, scope, locals, dialect, fault: None };
    let mut paths = Vec::new();
    while paths.is_empty() || parser.eat("|") {
        let is_parenthesized = parser.rest().starts_with('(');
        let (start, steps) = parser.start_and_steps()?;
        let path = WrittenPath { start, steps, is_parenthesized };
        check(&path).map_err(|problem| parser.error(problem))?;
        paths.push(path);
    }
    parser.end()?;
    parser.fault.map_or(Ok(paths), Err)
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    scope: Scope,
    locals: &'a mut dyn Locals,
    dialect: Dialect,
    /// The first fault in the innermost path that is being parsed.
    fault: Option<Error>,
}

impl<'a> Parser<'a> {
    fn expr(&mut self) -> Result<Expr> {
        let depth = self.depth;
        self.descend()?;
        let expr =
            self.list("or", Expr::Or, |parser| parser.list("and", Expr::And, Self::equality));
        self.depth = depth;
        expr
    }

    fn list(
        &mut self,
        separator: &str,
        make: fn(Vec<Expr>) -> Expr,
        item: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let first = item(self)?;
        if !self.eat(separator) {
            return Ok(first);
        }
        let mut items = vec![first, item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(make(items))
    }

    fn chain<T: Copy>(
        &mut self,
        operators: &[(&str, T)],
        make: fn(T, Box<[Expr; 2]>) -> Expr,
        operand: fn(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let depth = self.depth;
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.eat(token)) {
            self.descend()?;
            left = make(operator, Box::new([left, operand(self)?]));
        }
        self.depth = depth;
        Ok(left)
    }

    fn equality(&mut self) -> Result<Expr> {
        let operators = [("=", Comparison::Equal), ("!=", Comparison::NotEqual)];
        self.chain(&operators, Expr::Compare, Self::relation)
    }

    fn relation(&mut self) -> Result<Expr> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let operators = [("<=", LessOrEqual), ("<", Less), (">=", GreaterOrEqual), (">", Greater)];
        self.chain(&operators, Expr::Compare, Self::sum)
    }

    fn sum(&mut self) -> Result<Expr> {
        let operators = [("+", Operator::Add), ("-", Operator::Subtract)];
        self.chain(&operators, Expr::Arithmetic, Self::product)
    }

    fn product(&mut self) -> Result<Expr> {
        use Operator::{Divide, Modulo, Multiply};
        self.chain(
            &[("*", Multiply), ("div", Divide), ("mod", Modulo)],
            Expr::Arithmetic,
            Self::unary,
        )
    }

    fn unary(&mut self) -> Result<Expr> {
        if self.eat("-") {
            self.descend()?;
            return Ok(Expr::Negate(Box::new(self.unary()?)));
        }
        self.list("|", Expr::Union, Self::path)
    }

    fn path(&mut self) -> Result<Expr> {
        let outer = self.fault.take();
        let (start, steps) = self.start_and_steps()?;
        Ok(match (std::mem::replace(&mut self.fault, outer), start) {
            (Some(fault), _) if self.dialect.faults == Faults::AtOnce => return Err(fault),
            (Some(fault), _) => Expr::fault(&fault),
            (None, Start::Expr(expr)) if steps.is_empty() => *expr,
            (None, start) => Expr::Path(start, simplify(steps)),
        })
    }

    fn start_and_steps(&mut self) -> Result<(Start, Vec<Step>)> {
        let mut steps = Vec::new();
        let start = if self.rest().starts_with('/') {
            let after = self.rest()[1..].trim_start_matches(is_space);
            // A slash that stands alone is used up here. One before a step is left for the loop below.
            if !after.starts_with(|c: char| is_name_start(c) || "/.@*".contains(c)) {
                self.at += 1;
            }
            Start::Root
        } else if let Some(primary) = self.primary()? {
            let predicates = self.predicates()?;
            Start::Expr(Box::new(match predicates.is_empty() {
                true => primary,
                false => Expr::Filter(Box::new(primary), predicates),
            }))
        } else {
            steps.push(self.step()?);
            Start::Context
        };
        loop {
            if self.eat("//") {
                steps.push(Step::new(Axis::DescendantOrSelf, NodeTest::Node));
            } else if !self.eat("/") {
                return Ok((start, steps));
            }
            steps.push(self.step()?);
        }
    }

    fn step(&mut self) -> Result<Step> {
        if self.eat("..") {
            return Ok(Step::new(Axis::Parent, NodeTest::Node));
        }
        if self.eat(".") {
            return Ok(Step::new(Axis::SelfNode, NodeTest::Node));
        }
        let axis = self.axis()?;
        Ok(Step { axis, test: self.node_test()?, predicates: self.predicates()? })
    }

    fn axis(&mut self) -> Result<Axis> {
        if self.eat("@") {
            return Ok(Axis::Attribute);
        }
        let start = self.at;
        let word = self.ncname();
        if !self.eat("::") {
            self.at = start;
            return Ok(Axis::Child);
        }
        let known = Axis::ALL.iter().find(|(name, _)| *name == word);
        known.map(|&(_, axis)| axis).ok_or_else(|| self.error(format!("there is no axis `{word}`")))
    }

    fn node_test(&mut self) -> Result<NodeTest> {
        if self.eat("*") {
            return Ok(NodeTest::Principal);
        }
        let (prefix, local) = self.qname(true).ok_or_else(|| self.expected("a name or a step"))?;
        if !(prefix.is_empty() && self.eat("(")) {
            let name = self.resolve(prefix, local);
            return Ok(if local == "*" { NodeTest::Namespace(name) } else { NodeTest::Name(name) });
        }
        let test = match local {
            "node" => NodeTest::Node,
            "text" => NodeTest::Text,
            "comment" => NodeTest::Comment,
            "processing-instruction" => NodeTest::Instruction(self.literal()?.map(Name::plain)),
            _ => return Err(self.error(format!("`{local}()` cannot be a step"))),
        };
        self.expect(")").map(|()| test)
    }

    fn predicates(&mut self) -> Result<Arc<[Predicate]>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(Predicate::new(self.expr()?));
            self.expect("]")?;
        }
        // The empty list is shared, and takes no allocation.
        Ok(if predicates.is_empty() { Arc::default() } else { predicates.into() })
    }

    fn primary(&mut self) -> Result<Option<Expr>> {
        if self.eat("$") {
            let (prefix, local) =
                self.qname(false).ok_or_else(|| self.expected("a variable's name"))?;
            let name = self.resolve(prefix, local);
            return Ok(Some(Expr::Variable(Variable { name, slot: self.locals.slot(name) })));
        }
        if self.eat("(") {
            let inner = self.expr()?;
            return self.expect(")").map(|()| Some(inner));
        }
        if let Some(text) = self.literal()? {
            return Ok(Some(Expr::Literal(text.into())));
        }
        if let Some(number) = self.number() {
            return Ok(Some(Expr::Number(number)));
        }
        let start = self.at;
        match self.qname(false) {
            Some(("", "node" | "text" | "comment" | "processing-instruction")) | None => {}
            Some((prefix, local)) if self.eat("(") => return self.call(prefix, local).map(Some),
            Some(_) => {}
        }
        self.at = start;
        Ok(None)
    }

    fn call(&mut self, prefix: &str, local: &str) -> Result<Expr> {
        let name = self.resolve(prefix, local);
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.expr()?);
        }
        let function =
            Function::named(name).unwrap_or_else(|| Function::Host((self.dialect.functions)(name)));
        if !function.arity().contains(&arguments.len()) {
            self.note(
                code::UNKNOWN_FUNCTION,
                format!("{name}() cannot take {} arguments", arguments.len()),
            );
        }
        let signature = function.signature();
        let literal_name = match signature.and_then(|host| arguments.get(host.name_argument?)) {
            Some(Expr::Literal(text)) => self.scope.attribute_name(text),
            _ => None,
        };
        let visible = match signature.is_some_and(|host| host.reads_variables) {
            true => self.locals.visible().into(),
            false => Box::default(),
        };
        let arguments = arguments.into();
        let scope = self.scope;
        Ok(Expr::Call(Box::new(Call { function, name, arguments, scope, literal_name, visible })))
    }

    fn literal(&mut self) -> Result<Option<&'a str>> {
        let rest = self.rest();
        let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Ok(None);
        };
        let length = rest[1..].find(quote).ok_or_else(|| self.error("a string is not closed"))?;
        self.at += length + 2;
        Ok(Some(&rest[1..=length]))
    }

    fn number(&mut self) -> Option<f64> {
        let rest = self.rest();
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let mut length = digits(rest);
        if rest[length..].starts_with('.') {
            length += 1 + digits(&rest[length + 1..]);
        }
        let number = rest[..length].parse().ok()?;
        self.at += length;
        Some(number)
    }

    fn qname(&mut self, wildcard: bool) -> Option<(&'a str, &'a str)> {
        let first = Some(self.ncname()).filter(|name| !name.is_empty())?;
        match self.text[self.at..].strip_prefix(':') {
            Some(after) if after.starts_with(is_name_start) => {
                self.at += 1;
                Some((first, self.ncname()))
            }
            Some(after) if wildcard && after.starts_with('*') => {
                self.at += 2;
                Some((first, "*"))
            }
            _ => Some(("", first)),
        }
    }

    fn ncname(&mut self) -> &'a str {
        let rest = self.rest();
        if !rest.starts_with(is_name_start) {
            return "";
        }
        let length = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn resolve(&mut self, prefix: &str, local: &str) -> Name {
        let uri = if prefix.is_empty() { Some("") } else { self.scope.uri(prefix) };
        uri.map(|uri| Name::new(prefix, local, uri)).unwrap_or_else(|| {
            self.note(code::XPATH_PREFIX, format!("the prefix `{prefix}` is not declared"));
            Name::plain(local)
        })
    }

    /// Notes a fault that does not stop the parsing.
    #[cold]
    fn note(&mut self, code: code::Code, problem: String) {
        let error = self.error(problem).with_code(code);
        self.fault.get_or_insert(error);
    }

    /// What is left, after skipping whitespace.
    #[inline]
    fn rest(&mut self) -> &'a str {
        while self.text.as_bytes().get(self.at).is_some_and(|&byte| is_space(byte.into())) {
            self.at += 1;
        }
        &self.text[self.at..]
    }

    #[inline]
    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn end(&mut self) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("an operator or the end")) }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("an expression nests more than {MAX_DEPTH} levels deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(())
    }

    fn expected(&mut self, what: &str) -> Error {
        let found: String = self.rest().chars().take(16).collect();
        self.error(match found.as_str() {
            "" => format!("expected {what} at the end"),
            _ => format!("expected {what} at `{found}`"),
        })
    }

    fn error(&self, problem: impl std::fmt::Display) -> Error {
        let words: Vec<&str> = self.text.split_whitespace().collect();
        Error::new(ErrorKind::Stylesheet, format!("in the XPath `{}`: {problem}", words.join(" ")))
            .with_code(code::XPATH_SYNTAX)
            .about(Subject::Expression { text: self.text.into(), offset: self.at })
    }
}

/// Drops `.` steps, and rewrites `//x` to use the descendant axis: that is one lookup in the name
/// index and one recorded read, where the literal steps would visit every node.
fn simplify(steps: Vec<Step>) -> Arc<[Step]> {
    let mut simple: Vec<Step> = Vec::with_capacity(steps.len());
    let count = steps.len();
    for (index, mut step) in steps.into_iter().enumerate() {
        let is_dot = step.axis == Axis::SelfNode
            && step.test == NodeTest::Node
            && step.predicates.is_empty();
        if is_dot && index + 1 < count {
            continue;
        }
        if step.axis == Axis::Child && simple.pop_if(|last| last.is_double_slash()).is_some() {
            if step.is_positional() {
                simple.push(Step::new(Axis::Descendant, step.test));
                simple.push(Step::new(Axis::Parent, NodeTest::Node));
            } else {
                step.axis = Axis::Descendant;
            }
        }
        simple.push(step);
    }
    simple.into()
}
