//! The tokens that are still to be read, and the prefixes that the file declares.

use rustc_hash::FxHashMap;

use super::tokens::Token;
use crate::datatype::XSD_LIBRARY;
use crate::grammar::relaxng::builder::{Inherited, check_depth};
use crate::grammar::relaxng::{Place, incorrect};
use recto_tree::{Error, Result, Scope, XML_NAMESPACE};

pub struct Input<'t> {
    /// Never empty: the end is not taken.
    pub rest: &'t [(Token, Place)],
    /// The default namespace has the empty prefix.
    namespaces: FxHashMap<&'t str, String>,
    libraries: FxHashMap<&'t str, String>,
    pub depth: usize,
}

/// Declarations.
impl<'t> Input<'t> {
    /// Reads the declarations, and stops at the body.
    pub fn new(tokens: &'t [(Token, Place)], inherited: Inherited) -> Result<Self> {
        let mut input = Self {
            rest: tokens,
            namespaces: FxHashMap::default(),
            libraries: FxHashMap::default(),
            depth: inherited.depth,
        };
        while let Token::Keyword(kind @ ("default" | "namespace" | "datatypes")) = input.peek() {
            input.declaration(kind, inherited.namespace)?;
        }
        input.namespaces.entry("").or_insert_with(|| inherited.namespace.into());
        input.namespaces.entry("xml").or_insert_with(|| XML_NAMESPACE.into());
        input.libraries.entry("xsd").or_insert_with(|| XSD_LIBRARY.into());
        Ok(input)
    }

    pub fn namespace(&self, prefix: &str, place: &Place) -> Result<String> {
        declared(&self.namespaces, "namespace", prefix, place)
    }

    pub fn library(&self, prefix: &str, place: &Place) -> Result<String> {
        declared(&self.libraries, "datatypes", prefix, place)
    }

    pub fn scope(&self) -> Scope {
        Scope::new(self.namespaces.iter().map(|(&prefix, uri)| (prefix, uri.as_str())))
    }

    fn declaration(&mut self, kind: &str, inherited: &str) -> Result<()> {
        let place = self.place();
        self.advance();
        let mut prefixes = Vec::new();
        if kind == "default" {
            self.expect(&Token::Keyword("namespace"))?;
            prefixes.push("");
        }
        if kind != "default" || !self.is_at("=") {
            prefixes.push(self.word()?);
        }
        self.expect(&Token::Symbol("="))?;
        let is_namespace = kind != "datatypes";
        let inherits = is_namespace && self.take(&Token::Keyword("inherit"));
        let uri = if inherits { inherited.to_owned() } else { self.literal()? };
        for prefix in prefixes {
            if is_namespace && (prefix == "xmlns" || (prefix == "xml") != (uri == XML_NAMESPACE)) {
                return Err(incorrect("XML reserves this prefix or namespace", place));
            }
            let declared = if is_namespace { &mut self.namespaces } else { &mut self.libraries };
            if declared.insert(prefix, uri.clone()).is_some() {
                return Err(incorrect("this is declared twice", place));
            }
        }
        Ok(())
    }
}

/// Tokens.
impl<'t> Input<'t> {
    pub fn peek(&self) -> &'t Token {
        &self.rest[0].0
    }

    pub fn place(&self) -> &'t Place {
        &self.rest[0].1
    }

    pub fn is_at(&self, symbol: &'static str) -> bool {
        *self.peek() == Token::Symbol(symbol)
    }

    /// Whether the token after the next is one of `symbols`.
    pub fn second_is(&self, symbols: &[&str]) -> bool {
        matches!(self.rest.get(1), Some((Token::Symbol(symbol), _)) if symbols.contains(symbol))
    }

    pub fn advance(&mut self) -> &'t Token {
        let token = self.peek();
        if *token != Token::End {
            self.rest = &self.rest[1..];
        }
        token
    }

    pub fn take(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn take_symbol(&mut self, symbol: &'static str) -> bool {
        self.take(&Token::Symbol(symbol))
    }

    pub fn expect(&mut self, token: &Token) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&token.to_string())) }
    }

    pub fn expected(&self, what: &str) -> Error {
        incorrect(format!("expected {what}, not {}", self.peek()), self.place())
    }

    /// A name without a prefix, where a keyword is one too.
    pub fn word(&mut self) -> Result<&'t str> {
        let word = match self.peek() {
            Token::Identifier(name) => name.as_str(),
            Token::Keyword(word) => word,
            _ => return Err(self.expected("a name")),
        };
        self.advance();
        Ok(word)
    }

    /// A namespace and a local name. A name without a prefix is in `default_namespace`.
    pub fn name(&mut self, default_namespace: &str) -> Result<(String, &'t str)> {
        let Token::Prefixed(prefix, local) = self.peek() else {
            return Ok((default_namespace.to_owned(), self.word()?));
        };
        let uri = self.namespace(prefix, self.place())?;
        self.advance();
        Ok((uri, local))
    }

    /// A quoted text, or several that `~` joins.
    pub fn literal(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            let Token::Literal(piece) = self.peek() else {
                return Err(self.expected("a quoted text"));
            };
            text += piece;
            self.advance();
            if !self.take_symbol("~") {
                return Ok(text);
            }
        }
    }

    /// Takes an opening bracket of any kind.
    pub fn open(&mut self, bracket: &'static str) -> Result<()> {
        self.depth += 1;
        check_depth(self.depth, self.place())?;
        self.expect(&Token::Symbol(bracket))
    }

    pub fn close(&mut self, bracket: &'static str) -> Result<()> {
        self.depth -= 1;
        self.expect(&Token::Symbol(bracket))
    }
}

fn declared(
    declarations: &FxHashMap<&str, String>,
    keyword: &str,
    prefix: &str,
    place: &Place,
) -> Result<String> {
    let missing = || incorrect(format!("the prefix {prefix} has no {keyword} declaration"), place);
    declarations.get(prefix).cloned().ok_or_else(missing)
}
