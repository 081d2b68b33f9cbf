//! Reads and rewrites expressions as text, so that what a refinement leaves keeps its spelling.

use super::emit::escape_braces;
use super::model::{Element, Node};
use recto_tree::{Name, is_name_char};

/// A part of an attribute value template.
pub enum Piece<'a> {
    Text(&'a str),
    Expression(&'a str),
}

/// The characters of an expression that are outside its string literals, with their offsets.
pub fn code(expression: &str) -> impl Iterator<Item = (usize, char)> + '_ {
    let mut quote = None;
    expression.char_indices().filter(move |&(_, c)| {
        let was_open = quote.is_some();
        quote = match quote {
            None => matches!(c, '\'' | '"').then_some(c),
            Some(open) => (c != open).then_some(open),
        };
        !was_open && quote.is_none()
    })
}

/// The parts of an expression between the `separator`s that are outside all brackets.
pub fn split(expression: &str, separator: char) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (offset, c) in code(expression) {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        if c == separator && depth == 0 {
            parts.push(expression[start..offset].trim());
            start = offset + 1;
        }
    }
    parts.push(expression[start..].trim());
    parts
}

/// The branches of a union.
pub fn alternatives(expression: &str) -> Vec<&str> {
    split(expression, '|')
}

/// The string, if `expression` is just a string literal.
pub fn string_literal(expression: &str) -> Option<&str> {
    let expression = expression.trim();
    ['\'', '"'].into_iter().find_map(|quote| {
        expression.strip_prefix(quote)?.strip_suffix(quote).filter(|inner| !inner.contains(quote))
    })
}

/// Cuts an attribute value template into text and expressions. Doubled braces become single ones.
pub fn pieces(mut template: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(brace) = template.find(['{', '}']) {
        let (text, rest) = template.split_at(brace);
        let close = code(rest).find(|&(_, c)| c == '}').map(|(offset, _)| offset);
        match close.filter(|_| rest.starts_with('{') && !rest.starts_with("{{")) {
            Some(close) => {
                pieces.extend([Piece::Text(text), Piece::Expression(&rest[1..close])]);
                template = &rest[close + 1..];
            }
            None => {
                pieces.push(Piece::Text(&template[..=brace]));
                template = rest[1..].strip_prefix(&rest[..1]).unwrap_or(&rest[1..]);
            }
        }
    }
    pieces.push(Piece::Text(template));
    pieces
}

/// The attribute value template that gives the same string as `content`, if there is one.
pub fn value_template(content: &[Node]) -> Option<String> {
    let piece = |node: &Node| match node {
        Node::Text(text) => Some(escape_braces(text)),
        Node::Element(text) if text.is("text") && text.attributes.is_empty() => text
            .children
            .iter()
            .all(|child| matches!(child, Node::Text(_)))
            .then(|| escape_braces(&text.text())),
        Node::Element(value)
            if value.is("value-of") && value.attributes.len() == 1 && value.children.is_empty() =>
        {
            value
                .get("select")
                .filter(|select| !select.contains(['{', '}']))
                .map(|select| format!("{{{select}}}"))
        }
        _ => None,
    };
    content.iter().map(piece).collect()
}

/// The expressions and patterns in an element's attributes.
pub fn expressions(element: &Element) -> Vec<&str> {
    let mut found = Vec::new();
    for (name, value) in &element.attributes {
        if is_expression(element.is_xslt(), *name) {
            found.push(value.as_str());
            continue;
        }
        found.extend(pieces(value).into_iter().filter_map(|piece| match piece {
            Piece::Expression(expression) => Some(expression),
            Piece::Text(_) => None,
        }));
    }
    found
}

/// Replaces each expression and pattern in an element's attributes by what `change` makes of it.
pub fn rewrite(element: &mut Element, change: &impl Fn(&str) -> String) {
    let is_xslt = element.is_xslt();
    for (name, value) in &mut element.attributes {
        if is_expression(is_xslt, *name) {
            *value = change(value);
            continue;
        }
        let spell = |change: &dyn Fn(&str) -> String| -> String {
            let piece = |piece| match piece {
                Piece::Text(text) => escape_braces(text),
                Piece::Expression(expression) => format!("{{{}}}", change(expression)),
            };
            pieces(value).into_iter().map(piece).collect()
        };
        // A value that is no proper template would not come back as it was, and is left alone.
        if spell(&str::to_owned) == *value {
            *value = spell(change);
        }
    }
}

/// The names of the variables that an expression refers to, with their offsets.
pub fn references(expression: &str) -> impl Iterator<Item = (usize, &str)> {
    code(expression).filter(|&(_, c)| c == '$').map(|(offset, _)| {
        let rest = &expression[offset + 1..];
        (offset + 1, &rest[..rest.find(|c| !is_name_char(c) && c != ':').unwrap_or(rest.len())])
    })
}

/// `expression` with `$old` replaced by `$new`.
pub fn rename_variable(expression: &str, old: &str, new: &str) -> String {
    let mut renamed = String::new();
    let mut done = 0;
    for (offset, _) in references(expression).filter(|&(_, name)| name == old) {
        renamed.extend([&expression[done..offset], new]);
        done = offset + old.len();
    }
    renamed + &expression[done..]
}

/// The name of each function that `text` calls, and the text after its opening bracket.
pub fn calls(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices('(').map(|(offset, _)| {
        let before = text[..offset].trim_end();
        let name = &before[before.trim_end_matches(|c| is_name_char(c) || c == ':').len()..];
        (name.rsplit("::").next().unwrap_or(name), &text[offset + 1..])
    })
}

fn is_expression(on_instruction: bool, attribute: Name) -> bool {
    on_instruction
        && attribute.uri().is_empty()
        && matches!(
            attribute.local(),
            "select" | "test" | "match" | "use" | "count" | "from" | "value"
        )
}
