//! Rewrites declarations, and finds those that have no effect here.

use recto_xml::css::Token;

use super::{COUNTER_SET, CssFacts, Spelled, nesting};

/// Properties that have no effect, unless their value is one that has none in a browser either.
const LACKING: [&str; 16] = [
    "-webkit-line-clamp",
    "animation",
    "animation-name",
    "border-image",
    "column-count",
    "column-width",
    "columns",
    "empty-cells",
    "hyphens",
    "initial-letter",
    "mix-blend-mode",
    "shape-outside",
    "tab-size",
    "text-emphasis",
    "text-wrap",
    "writing-mode",
];
const IDLE_VALUES: &str = "none auto inherit initial unset revert normal manual show wrap nowrap \
                           horizontal-tb lr-tb";

/// The properties whose lengths need no unit in quirks mode, apart from those of single sides.
const UNITLESS: &str = "background-position border-spacing border-width bottom font-size height \
                        left letter-spacing margin max-height max-width min-height min-width \
                        padding right text-indent top vertical-align width word-spacing";

pub fn write(out: &mut String, declaration: &[Spelled], is_quirks: bool, facts: &mut CssFacts) {
    let Some(((spelling, Token::Ident(name)), value)) = declaration.split_first() else {
        return out.extend(declaration.iter().map(|(spelling, _)| *spelling));
    };
    let name = name.to_ascii_lowercase();
    note(&name, value, facts);
    out.push_str(if name == "counter-set" { COUNTER_SET } else { spelling });
    let lacks_unit = is_quirks && takes_bare_lengths(&name);
    let lacks_hash = is_quirks && takes_bare_colours(&name);
    let mut depth = 0;
    for (spelling, token) in value {
        if lacks_hash && depth == 0 && spelling.bytes().all(|it| it.is_ascii_hexdigit()) {
            // What starts with a digit is a number, which may lack its leading zeros.
            match (token, spelling.len()) {
                (Token::Ident(_), 3 | 6) => out.push('#'),
                (Token::Ident(_), _) | (_, 7..) => {}
                (_, length) => out.push_str(&"#000000"[..7 - length]),
            }
        }
        out.push_str(spelling);
        if lacks_unit && depth == 0 && matches!(token, Token::Number { .. }) {
            out.push_str("px");
        }
        depth += nesting(token);
    }
}

fn note(name: &str, value: &[Spelled], facts: &mut CssFacts) {
    let mut tokens = value.iter().map(|(_, token)| token);
    tokens.find(|token| **token == Token::Colon);
    let mut tokens = tokens.filter(|token| !matches!(token, Token::WhiteSpace(_)));
    if name == "content" {
        for token in tokens {
            match token {
                Token::Function(it) if it.starts_with("counter") => facts.uses.counters = true,
                Token::Ident(it) if it.ends_with("-quote") => facts.uses.counters = true,
                Token::UnquotedUrl(_) | Token::Function(_) if is_image(token) => {
                    facts.lacking.insert("images in content");
                }
                _ => {}
            }
        }
    } else if let Some(lacking) = LACKING.into_iter().find(|it| *it == name)
        && !matches!(tokens.next(), Some(Token::Ident(it)) if is_among(it, IDLE_VALUES))
    {
        facts.lacking.insert(lacking);
    }
}

fn is_image(token: &Token) -> bool {
    !matches!(token, Token::Function(name) if !name.eq_ignore_ascii_case("url"))
}

fn takes_bare_lengths(name: &str) -> bool {
    is_among(&without_side(name), UNITLESS)
}

fn takes_bare_colours(name: &str) -> bool {
    is_among(&without_side(name), "color background-color border-color")
}

fn without_side(name: &str) -> String {
    let sides = ["-top", "-right", "-bottom", "-left"];
    sides.iter().fold(name.to_owned(), |name, side| name.replace(side, ""))
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|other| other.eq_ignore_ascii_case(word))
}
