//! The body of a file: definitions, patterns and name classes.

use url::Url;

use super::input::Input;
use super::tokens::Token;
use crate::grammar::relaxng::builder::{self, Builder, Combine, Inherited, Link, START, Wanted};
use crate::grammar::relaxng::{Place, incorrect};
use crate::grammar::{NameClass, Pattern};
use recto_tree::Result;

pub struct Parser<'a, 'l> {
    pub input: Input<'a>,
    pub builder: &'a mut Builder<'l>,
    pub url: &'a Url,
}

/// Whether what is being read stands alone. Only then may it have an exception, since `-` has no
/// precedence over the other operators.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    First,
    Operand,
}

/// Definitions.
impl Parser<'_, '_> {
    pub fn body(mut self, wanted: Wanted) -> Result<Pattern> {
        let place = self.input.place();
        let pattern = match (wanted, self.is_at_definition()?) {
            (Wanted::Pattern, false) => self.pattern()?,
            (Wanted::Pattern, true) => {
                self.builder.begin_grammar();
                self.definitions(true)?;
                self.builder.end_grammar(place)?
            }
            (Wanted::Definitions, true) => self.definitions(true).map(|()| Pattern::Empty)?,
            (Wanted::Definitions, false) => {
                self.input.skip_leading_annotations()?;
                self.input.expect(&Token::Keyword("grammar"))?;
                self.definitions_in_braces(true).map(|()| Pattern::Empty)?
            }
        };
        self.input.expect(&Token::End)?;
        Ok(pattern)
    }

    fn is_at_definition(&mut self) -> Result<bool> {
        let start = self.input.rest;
        self.input.skip_leading_annotations()?;
        let is_definition = self.input.second_is(&["=", "|=", "&=", "["])
            || matches!(self.input.peek(), Token::Keyword("div" | "include") | Token::End);
        self.input.rest = start;
        Ok(is_definition)
    }

    fn definitions(&mut self, may_include: bool) -> Result<()> {
        while !matches!(self.input.peek(), Token::Symbol("}") | Token::End) {
            self.input.skip_leading_annotations()?;
            match self.input.peek() {
                Token::Keyword("start") => self.define(START)?,
                Token::Keyword("div") => {
                    self.input.advance();
                    self.definitions_in_braces(may_include)?;
                }
                Token::Keyword("include") if may_include => self.include()?,
                Token::Identifier(name) if !self.input.second_is(&["["]) => self.define(name)?,
                Token::Identifier(_) | Token::Prefixed(..) => {
                    self.input.skip_annotation_element()?
                }
                _ => return Err(self.input.expected("a definition")),
            }
        }
        Ok(())
    }

    fn definitions_in_braces(&mut self, may_include: bool) -> Result<()> {
        self.input.open("{")?;
        self.definitions(may_include)?;
        self.input.close("}")
    }

    fn define(&mut self, name: &str) -> Result<()> {
        let place = self.input.place();
        self.input.advance();
        let combine = match self.input.peek() {
            Token::Symbol("=") => None,
            Token::Symbol("|=") => Some(Combine::Choice),
            Token::Symbol("&=") => Some(Combine::Interleave),
            _ => return Err(self.input.expected("\"=\", \"|=\" or \"&=\"")),
        };
        self.input.advance();
        let pattern = self.pattern()?;
        self.builder.define(name, combine, pattern, place)
    }

    fn include(&mut self) -> Result<()> {
        let place = self.input.place();
        self.input.advance();
        let href = self.input.literal()?;
        let namespace = self.namespace_to_inherit()?;
        self.builder.begin_include();
        if self.input.is_at("{") {
            self.definitions_in_braces(false)?;
        }
        let link = self.link(&href, &namespace, place);
        self.builder.end_include(&link)
    }

    fn namespace_to_inherit(&mut self) -> Result<String> {
        let place = self.input.place();
        let mut prefix = "";
        if self.input.take(&Token::Keyword("inherit")) {
            self.input.expect(&Token::Symbol("="))?;
            prefix = self.input.word()?;
        }
        self.input.namespace(prefix, place)
    }

    fn link<'s>(&self, href: &'s str, namespace: &'s str, place: &Place) -> Link<'s> {
        let inherited = Inherited { namespace, depth: self.input.depth + 1 };
        Link { href, base: Some(self.url.clone()), inherited, place: place.clone() }
    }
}

/// Patterns.
impl Parser<'_, '_> {
    fn pattern(&mut self) -> Result<Pattern> {
        let first = self.particle(Position::First)?;
        let place = self.input.place();
        let (operator, join): (_, fn(_) -> _) = match self.input.peek() {
            Token::Symbol(",") => (",", Pattern::Group),
            Token::Symbol("&") => ("&", Pattern::Interleave),
            Token::Symbol("|") => ("|", Pattern::Choice),
            _ => return Ok(first),
        };
        let mut operands = vec![first];
        while self.input.take_symbol(operator) {
            operands.push(self.particle(Position::Operand)?);
        }
        self.refuse_operator()?;
        Ok(join(operands).at(place.clone()))
    }

    fn particle(&mut self, position: Position) -> Result<Pattern> {
        let primary = self.primary(position)?;
        self.input.skip_following_annotations()?;
        let place = self.input.place();
        let repeat = match self.input.peek() {
            Token::Symbol("?") => Pattern::Optional,
            Token::Symbol("*") => Pattern::ZeroOrMore,
            Token::Symbol("+") => Pattern::OneOrMore,
            _ => return Ok(primary),
        };
        self.input.advance();
        self.input.skip_following_annotations()?;
        Ok(repeat(Box::new(primary)).at(place.clone()))
    }

    fn primary(&mut self, position: Position) -> Result<Pattern> {
        self.input.skip_leading_annotations()?;
        let place = self.input.place();
        let pattern = match self.input.peek() {
            Token::Symbol("(") => return self.pattern_between("(", ")"),
            Token::Literal(_) => Pattern::Token(self.input.literal()?),
            Token::Keyword("string" | "token") | Token::Prefixed(..) => self.typed(position)?,
            Token::Identifier(_) => self.builder.reference(self.input.word()?, 0, place)?,
            Token::Keyword(_) => self.after_keyword()?,
            _ => return Err(self.input.expected("a pattern")),
        };
        Ok(pattern.at(place.clone()))
    }

    fn after_keyword(&mut self) -> Result<Pattern> {
        let place = self.input.place();
        Ok(match self.input.word()? {
            "empty" => Pattern::Empty,
            "text" => Pattern::Text,
            "notAllowed" => Pattern::NotAllowed,
            "element" => {
                let names = self.name_class(&self.input.namespace("", place)?)?;
                builder::element(names, self.pattern_between("{", "}")?, place)?
            }
            "attribute" => {
                let names = self.name_class("")?;
                builder::attribute(names, self.pattern_between("{", "}")?, place)?
            }
            "list" => Pattern::List(Box::new(self.pattern_between("{", "}")?)),
            "mixed" => Pattern::Interleave(vec![Pattern::Text, self.pattern_between("{", "}")?]),
            "parent" => self.builder.reference(self.input.word()?, 1, place)?,
            "external" => {
                let href = self.input.literal()?;
                let namespace = self.namespace_to_inherit()?;
                let link = self.link(&href, &namespace, place);
                self.builder.external(&link)?
            }
            "grammar" => {
                self.builder.begin_grammar();
                self.definitions_in_braces(true)?;
                self.builder.end_grammar(place)?
            }
            other => {
                let message =
                    format!("{other} is a keyword; a definition of that name is \\{other}");
                return Err(incorrect(message, place));
            }
        })
    }

    /// A datatype, with a value or else with parameters and an exception.
    fn typed(&mut self, position: Position) -> Result<Pattern> {
        let place = self.input.place();
        let (library, name) = match self.input.peek() {
            Token::Prefixed(prefix, name) => {
                self.input.advance();
                (self.input.library(prefix, place)?, name.as_str())
            }
            _ => (String::new(), self.input.word()?),
        };
        if let Token::Literal(_) = self.input.peek() {
            return builder::value(
                &library,
                name,
                &self.input.literal()?,
                self.input.scope(),
                place,
            );
        }
        let mut parameters = Vec::new();
        if self.input.take_symbol("{") {
            while !self.input.take_symbol("}") {
                self.input.skip_leading_annotations()?;
                let parameter = self.input.word()?.to_owned();
                self.input.expect(&Token::Symbol("="))?;
                parameters.push((parameter, self.input.literal()?));
            }
        }
        let except = self.exception(position, |parser| parser.primary(Position::Operand))?;
        builder::data(&library, name, &parameters, except, place)
    }

    fn pattern_between(&mut self, opener: &'static str, closer: &'static str) -> Result<Pattern> {
        self.input.open(opener)?;
        let pattern = self.pattern()?;
        self.input.close(closer)?;
        Ok(pattern)
    }

    /// What follows a `-`, if one comes next.
    fn exception<T>(
        &mut self,
        position: Position,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if position == Position::Operand && self.input.is_at("-") {
            self.refuse_operator()?;
        }
        if !self.input.take_symbol("-") {
            return Ok(None);
        }
        let exception = read(self)?;
        self.input.skip_following_annotations()?;
        self.refuse_operator()?;
        Ok(Some(exception))
    }

    fn refuse_operator(&self) -> Result<()> {
        match self.input.peek() {
            Token::Symbol(operator @ ("," | "&" | "|" | "-" | "?" | "*" | "+")) => {
                let message =
                    format!("\"{operator}\" needs parentheses to go with another operator");
                Err(incorrect(message, self.input.place()))
            }
            _ => Ok(()),
        }
    }
}

/// Name classes. A name without a prefix is in `namespace`.
impl Parser<'_, '_> {
    fn name_class(&mut self, namespace: &str) -> Result<NameClass> {
        let first = self.simple_name_class(namespace, Position::First)?;
        if !self.input.is_at("|") {
            return Ok(first);
        }
        let mut alternatives = vec![first];
        while self.input.take_symbol("|") {
            alternatives.push(self.simple_name_class(namespace, Position::Operand)?);
        }
        Ok(NameClass::Either(alternatives))
    }

    fn simple_name_class(&mut self, namespace: &str, position: Position) -> Result<NameClass> {
        self.input.skip_leading_annotations()?;
        let place = self.input.place();
        let except = |parser: &mut Self| -> Result<Vec<NameClass>> {
            parser.input.advance();
            let read = |parser: &mut Self| parser.simple_name_class(namespace, Position::Operand);
            Ok(parser.exception(position, read)?.into_iter().collect())
        };
        let names = match self.input.peek() {
            Token::Symbol("*") => NameClass::Any(except(self)?),
            Token::Wildcard(prefix) => {
                NameClass::Within(self.input.namespace(prefix, place)?, except(self)?)
            }
            Token::Symbol("(") => {
                self.input.open("(")?;
                let names = self.name_class(namespace)?;
                self.input.close(")")?;
                names
            }
            _ => {
                let (uri, local) = self.input.name(namespace)?;
                NameClass::In(uri, local.into())
            }
        };
        self.input.skip_following_annotations()?;
        Ok(names)
    }
}
