//! Rewrites selectors, so that they overlook helper elements, or select those that stand in for
//! pseudo-elements.

use std::fmt::Write;

use recto_xml::css::Token;

use super::{CssUses, HELPER, SiblingReach, Spelled, length_until};

/// Longer chains of `+` than this are not seen through a part of the page that is not laid out.
const LONGEST_CHAIN: usize = 3;

/// No more siblings than this are made up for a selector to count.
const MOST_COUNTED: usize = 720;

/// A pseudo-element that Blitz lacks, and that a helper element stands in for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pseudo {
    Marker,
    FirstLetter,
    FirstLine,
}

struct Writer<'a> {
    out: &'a mut String,
    is_quirks: bool,
    uses: &'a mut CssUses,
}

impl Pseudo {
    pub const ALL: [Self; 3] = [Self::Marker, Self::FirstLetter, Self::FirstLine];

    /// Its name in CSS, which is also the role of its helper.
    pub fn name(self) -> &'static str {
        &self.flag()["--recto-".len()..]
    }

    /// The property that an element has if a rule styles this pseudo-element of it.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Marker => "--recto-marker",
            Self::FirstLetter => "--recto-first-letter",
            Self::FirstLine => "--recto-first-line",
        }
    }
}

/// Writes the selectors of a rule, after any rules that flag the owners of their pseudo-elements.
pub fn write_list(out: &mut String, mut list: &[Spelled], is_quirks: bool, uses: &mut CssUses) {
    let mut written = Vec::new();
    loop {
        let (selector, rest) = list.split_at(length_until(list, |it| *it == Token::Comma));
        let (owner, pseudo) = split_off_pseudo(selector);
        let mut text = String::new();
        Writer { out: &mut text, is_quirks, uses }.complex(owner, pseudo.is_some());
        if let Some(pseudo) = pseudo {
            uses.first_letters |= pseudo != Pseudo::Marker;
            let _ = write!(out, "{text}{{{}:1}}", pseudo.flag());
            let combinator = if pseudo == Pseudo::Marker { '>' } else { ' ' };
            let _ = write!(text, "{combinator}{HELPER}:where([role={}])", pseudo.name());
        }
        written.push(text);
        let Some((_, after_comma)) = rest.split_first() else { break };
        list = after_comma;
    }
    out.push_str(&written.join(","));
}

fn split_off_pseudo<'a, 'b>(selector: &'a [Spelled<'b>]) -> (&'a [Spelled<'b>], Option<Pseudo>) {
    let end = selector.iter().rposition(|(_, token)| !matches!(token, Token::WhiteSpace(_)));
    let selector = &selector[..end.map_or(0, |last| last + 1)];
    if let [owner @ .., (_, Token::Colon), (_, Token::Ident(name))] = selector
        && let Some(pseudo) =
            Pseudo::ALL.into_iter().find(|it| name.eq_ignore_ascii_case(it.name()))
    {
        match owner {
            [owner @ .., (_, Token::Colon)] => return (owner, Some(pseudo)),
            _ if pseudo != Pseudo::Marker => return (owner, Some(pseudo)),
            _ => {}
        }
    }
    (selector, None)
}

fn is_combinator(token: &Token) -> bool {
    matches!(token, Token::WhiteSpace(_) | Token::Delim('>' | '+' | '~'))
}

impl Writer<'_> {
    /// With `had_pseudo`, the last compound selector may be empty.
    fn complex(&mut self, mut tokens: &[Spelled], had_pseudo: bool) {
        if had_pseudo && tokens.last().is_none_or(|(_, token)| is_combinator(token)) {
            self.complex(tokens, false);
            return self.compound(&[]);
        }
        while !tokens.is_empty() {
            let length = length_until(tokens, is_combinator);
            if length == 0 {
                self.parts(&tokens[..1]);
            } else {
                self.compound(&tokens[..length]);
            }
            tokens = &tokens[length.max(1)..];
        }
    }

    fn compound(&mut self, tokens: &[Spelled]) {
        let is_specific = |token: &Token| {
            matches!(token, Token::Delim('.' | '&' | '|') | Token::IDHash(_))
                || *token == Token::SquareBracketBlock
        };
        if matches!(tokens.first(), Some((_, Token::Ident(_))))
            || length_until(tokens, is_specific) < tokens.len()
        {
            return self.parts(tokens);
        }
        let _ = write!(self.out, ":where(:not({HELPER}))");
        let has_star = matches!(tokens.first(), Some((_, Token::Delim('*'))));
        self.parts(&tokens[usize::from(has_star)..]);
    }

    fn parts(&mut self, mut tokens: &[Spelled]) {
        while let Some(((spelling, token), rest)) = tokens.split_first() {
            tokens = rest;
            match (token, rest.first()) {
                (Token::Colon, Some((_, Token::Ident(name)))) if self.pseudo_class(name) => {
                    tokens = &rest[1..];
                }
                (Token::Colon, Some((_, Token::Function(name)))) => {
                    let inside = &rest[1..];
                    let length = length_until(inside, |it| *it == Token::CloseParenthesis);
                    if self.function(name, &inside[..length]) {
                        tokens = inside.get(length + 1..).unwrap_or(&[]);
                    } else {
                        self.out.push(':');
                    }
                }
                // In quirks mode, elements are also given their classes in lower case.
                (Token::Delim('.'), Some((name, Token::Ident(_)))) if self.is_quirks => {
                    let _ = write!(self.out, ".{}", name.to_ascii_lowercase());
                    tokens = &rest[1..];
                }
                (Token::IDHash(id), _) if self.is_quirks => {
                    let _ = write!(self.out, ":is({spelling},[id={id:?} i])", id = &**id);
                }
                _ => {
                    if matches!(token, Token::Delim('+' | '~')) {
                        self.count_siblings(0, 0);
                    }
                    self.out.push_str(spelling);
                }
            }
        }
    }

    /// Writes a pseudo-class if it needs rewriting, and says whether it did.
    fn pseudo_class(&mut self, name: &str) -> bool {
        let name = name.to_ascii_lowercase();
        if name.ends_with("-child") || name.ends_with("-of-type") {
            self.count_siblings(0, 1);
        }
        match &*name {
            "first-child" => self.nth("nth-child", "1"),
            "last-child" => self.nth("nth-last-child", "1"),
            "only-child" => {
                self.nth("nth-child", "1");
                self.out.push_str(":where(");
                self.nth("nth-last-child", "1");
                self.out.push(')');
            }
            _ => return false,
        }
        true
    }

    /// The same for a pseudo-class with arguments.
    fn function(&mut self, name: &str, arguments: &[Spelled]) -> bool {
        let name = name.to_ascii_lowercase();
        let text = || arguments.iter().map(|(spelling, _)| *spelling).collect::<String>();
        match &*name {
            "nth-child" | "nth-last-child" | "nth-of-type" | "nth-last-of-type" => {
                let text = text().to_ascii_lowercase();
                let (formula, selector) = text.split_once(" of ").unzip();
                let (step, offset) = step_and_offset(formula.unwrap_or(&text));
                self.count_siblings(step, offset);
                let counts_all = name.ends_with("-child") && selector.is_none();
                if counts_all {
                    self.nth(&name, &text);
                }
                counts_all
            }
            "lang" => {
                let language = text();
                let own = format!("[lang|=\"{}\" i]", language.trim().trim_matches(['"', '\'']));
                let other = format!("{own} [lang]:not({own})");
                let _ = write!(self.out, ":is({own},{own} :where(:not({other},{other} *)))");
                true
            }
            _ => {
                self.uses.descendants |= name == "has";
                false
            }
        }
    }

    fn nth(&mut self, name: &str, formula: &str) {
        let _ = write!(self.out, ":{name}({formula} of :where(:not({HELPER})))");
    }

    fn count_siblings(&mut self, step: usize, offset: usize) {
        let least = SiblingReach { exact: LONGEST_CHAIN, period: 1 };
        let SiblingReach { exact, period } = self.uses.siblings.get_or_insert(least);
        *exact = offset.clamp(*exact, MOST_COUNTED);
        let mut multiples = (*period..=MOST_COUNTED).step_by(*period);
        *period = multiples.find(|multiple| multiple % step.max(1) == 0).unwrap_or(*period);
    }
}

/// The sizes of A and B in the formula An+B.
fn step_and_offset(formula: &str) -> (usize, usize) {
    let size = |text: &str| text.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(1);
    match formula.split_once('n') {
        _ if matches!(formula.trim(), "odd" | "even") => (2, 1),
        Some((step, offset)) => (size(step), size(offset)),
        None => (0, size(formula)),
    }
}
