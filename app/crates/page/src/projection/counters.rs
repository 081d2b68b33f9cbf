//! Works out the values of CSS counters, and writes them into `::before` and `::after`.
//!
//! Only mounted elements have styles. So a counter that may have been changed by a part of the page
//! that is not mounted has no known value, and is shown as such, never as a wrong number.

use recto_xml::css::{Token, tokens};

use super::Projection;
use super::workarounds::label;
use crate::dom::CounterEvent;

const UNKNOWN: &str = "#";

/// A `::before` or an `::after` that shows a counter.
pub struct CounterText {
    /// Its `content` as the page's CSS has it.
    content: String,
    /// The CSS string that was set in its place.
    text: String,
}

struct Counter {
    name: String,
    value: Option<i64>,
    /// It lasts until the end of the element at this depth.
    depth: usize,
}

#[derive(Default)]
struct Counters {
    /// Those in scope, the outermost first.
    open: Vec<Counter>,
    /// Whether a part that is not mounted may have started more.
    follows_gap: bool,
}

impl Projection {
    pub(super) fn count(&mut self) {
        let mut counters = Counters::default();
        let mut old = std::mem::take(&mut self.counter_texts);
        self.has_unknown_counters = false;
        for event in self.dom.counter_events() {
            let CounterEvent::Show { element, pseudo, content } = event else {
                counters.follow(event);
                continue;
            };
            let known = old.remove(&(element, pseudo));
            let Some(mut shown) = known.or_else(|| {
                content.contains("counter").then(|| CounterText { content, text: String::new() })
            }) else {
                continue;
            };
            let (text, is_known) = counters.spell(&shown.content);
            self.has_unknown_counters |= !is_known;
            if shown.text != text {
                self.dom.set_generated_text(element, pseudo, &text);
                shown.text = text;
            }
            self.counter_texts.insert((element, pseudo), shown);
        }
    }
}

impl Counters {
    fn follow(&mut self, event: CounterEvent) {
        match event {
            CounterEvent::Reset { name, value, depth } => {
                // It takes the place of one that an earlier sibling started.
                self.open.retain(|counter| counter.name != name || counter.depth != depth);
                self.open.push(Counter { name, value: Some(value), depth });
            }
            CounterEvent::Increment { name, by, depth } => {
                match self.open.iter_mut().rfind(|counter| counter.name == name) {
                    Some(counter) => counter.value = counter.value.map(|value| value + by),
                    None => {
                        let value = (!self.follows_gap).then_some(by);
                        self.open.push(Counter { name, value, depth });
                    }
                }
            }
            CounterEvent::Gap => {
                self.open.iter_mut().for_each(|counter| counter.value = None);
                self.follows_gap = true;
            }
            CounterEvent::End(depth) => self.open.retain(|counter| counter.depth < depth),
            CounterEvent::Show { .. } => {}
        }
    }

    /// The CSS string for a value of `content`, and whether all its counters are known.
    fn spell(&self, content: &str) -> (String, bool) {
        let mut text = String::new();
        let mut is_known = true;
        let mut tokens = tokens(content).map(|(_, token)| token);
        while let Some(token) = tokens.next() {
            match token {
                Token::QuotedString(string) => text.push_str(&string),
                Token::Function(function) => {
                    let arguments = tokens.by_ref().take_while(|it| *it != Token::CloseParenthesis);
                    let arguments: Vec<String> = (arguments.filter_map(|it| match it {
                        Token::Ident(word) | Token::QuotedString(word) => Some(word.to_string()),
                        _ => None,
                    }))
                    .collect();
                    let numbers = self.call(&function, &arguments);
                    is_known &= numbers.is_some();
                    text.push_str(numbers.as_deref().unwrap_or(UNKNOWN));
                }
                // The rest is for screen readers.
                Token::Delim('/') => break,
                _ => {}
            }
        }
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\a ");
        (format!("\"{escaped}\""), is_known)
    }

    fn call(&self, function: &str, arguments: &[String]) -> Option<String> {
        let (name, separator, style) = match (function, arguments) {
            ("counter", [name, style @ ..]) => (name, None, style.first()),
            ("counters", [name, separator, style @ ..]) => (name, Some(separator), style.first()),
            _ => return Some(String::new()),
        };
        let named = self.open.iter().filter(|counter| counter.name == *name);
        let mut values: Vec<Option<i64>> = named.map(|counter| counter.value).collect();
        if values.is_empty() {
            values.push((!self.follows_gap).then_some(0));
        }
        let shown = if separator.is_some() { &values[..] } else { &values[values.len() - 1..] };
        let style = style.map_or("decimal", String::as_str);
        let labels = shown.iter().map(|value| Some(label(style, (*value)?).unwrap_or_default()));
        Some(labels.collect::<Option<Vec<String>>>()?.join(separator.map_or("", String::as_str)))
    }
}
