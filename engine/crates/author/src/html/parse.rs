//! Builds a tree from HTML, with the end tags that HTML lets authors leave out.

use html5gum::{DefaultEmitter, Token, Tokenizer};

use crate::markup::{Markup, Part};
use crate::shape::Kind;

/// Elements nested deeper than this lose their tags.
const MAX_DEPTH: usize = 100;

const VOID: Kind = Kind("area base br col embed hr img input link meta source track wbr");
pub const BLOCK: Kind = Kind(
    "address article aside blockquote body center dd details div dl dt fieldset figcaption figure \
     footer form h1 h2 h3 h4 h5 h6 header hr html li main nav ol p pre section summary table ul",
);
/// An end tag that is left out is never supplied across one of these.
const SCOPE: Kind = Kind("ul ol dl table");

pub fn parse(html: &str) -> Vec<Part> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut open = vec![Markup::default()];
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                let mut element = Markup::new(&text(&tag.name));
                element.attributes.extend(tag.attributes.iter().map(|(k, v)| (text(k), text(v))));
                let ended = match element.name.as_str() {
                    "li" => Kind("li"),
                    "dt" | "dd" => Kind("dt dd"),
                    "td" | "th" => Kind("td th"),
                    "tr" => Kind("tr"),
                    "thead" | "tbody" | "tfoot" => Kind("thead tbody tfoot"),
                    name if BLOCK.has(name) => Kind("p"),
                    _ => Kind("/"),
                };
                let nearest = open.iter().rposition(|e| ended.has(&e.name) || SCOPE.has(&e.name));
                if let Some(depth) = nearest.filter(|&depth| ended.has(&open[depth].name)) {
                    close(&mut open, depth);
                }
                if VOID.has(&element.name) || tag.self_closing {
                    append(&mut open, Part::Element(element));
                } else if open.len() < MAX_DEPTH {
                    open.push(element);
                }
            }
            Token::EndTag(tag) => {
                if let Some(depth) =
                    open.iter().rposition(|element| element.name.as_bytes() == &tag.name[..])
                {
                    close(&mut open, depth);
                }
            }
            Token::String(string) => append(&mut open, Part::Text(text(&string))),
            _ => {}
        }
    }
    close(&mut open, 1);
    open.pop().unwrap_or_default().parts
}

fn close(open: &mut Vec<Markup>, depth: usize) {
    while open.len() > depth.max(1) {
        let element = open.pop().unwrap_or_default();
        append(open, Part::Element(element));
    }
}

fn append(open: &mut [Markup], part: Part) {
    if let Some(parent) = open.last_mut() {
        parent.parts.push(part);
    }
}
