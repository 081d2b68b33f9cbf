//! Shows text that was made with `disable-output-escaping` as the markup that it is.

use html5gum::{DefaultEmitter, Token, Tokenizer};
use url::Url;

use super::attributes::create_element;
use crate::dom::{Dom, Handle};
use crate::result::Resources;
use crate::result::tags;

/// Elements nested deeper than this become siblings, as they do in browsers.
const DEEPEST: usize = 100;

/// An element without a box of its own that holds `markup`. Each raw text is read alone: tags
/// that it leaves open are closed, and end tags that it did not open are dropped.
pub fn build(dom: &mut Dom, resources: &Resources, page: &Url, markup: &str) -> Handle {
    let top = dom.element("recto-raw", false, &[]);
    let mut open: Vec<(String, Handle)> = Vec::new();
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    for token in Tokenizer::new_with_emitter(markup, emitter).flatten() {
        let parent = open.last().map_or(top, |(_, element)| *element);
        match token {
            Token::StartTag(start) => {
                let tag = text(&start.name);
                let owned: Vec<(String, String)> = start
                    .attributes
                    .iter()
                    .map(|(name, value)| (text(name), text(value)))
                    .collect();
                let attributes: Vec<(&str, &str)> =
                    owned.iter().map(|(name, value)| (&**name, &**value)).collect();
                let element = if tags::is_omitted(&tag) {
                    dom.element("span", false, &[("hidden", "")])
                } else {
                    create_element(dom, resources, page, &tag, &attributes)
                };
                dom.insert(parent, None, &[element]);
                if !start.self_closing && !is_void(&tag) && open.len() < DEEPEST {
                    open.push((tag, element));
                }
            }
            Token::EndTag(end) => {
                let tag = text(&end.name);
                open.truncate(open.iter().rposition(|(name, _)| *name == tag).unwrap_or(DEEPEST));
            }
            Token::String(content) => {
                let node = dom.text(&text(&content));
                dom.insert(parent, None, &[node]);
            }
            Token::Comment(_) | Token::Doctype(_) | Token::Error(_) => {}
        }
    }
    top
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn is_void(tag: &str) -> bool {
    matches!(tag, "area" | "base" | "br" | "col" | "embed" | "hr" | "img" | "input" | "link")
        || matches!(tag, "meta" | "source" | "track" | "wbr")
}
