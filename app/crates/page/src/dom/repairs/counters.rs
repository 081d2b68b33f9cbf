//! Works out CSS counters and quotation marks, of which Blitz shows nothing, and writes them into
//! `::before`, `::after` and `::marker`.
//!
//! Only mounted elements have styles. So a counter that may have been changed by a part of the page
//! that is not mounted has no known value, and is shown as such, never as a wrong number.

use blitz_dom::Node;
use recto_xml::css::{Token, tokens};
use rustc_hash::FxHashMap;

use super::numbering::{bullet, label};
use crate::dom::editing::role;
use crate::dom::{Dom, Handle};
use crate::result::css::{COUNTER_SET, Pseudo};

const UNKNOWN: &str = "#";

/// What `quotes: auto` stands for, unless `preview.css` knows the language.
const QUOTES: &str = "'“' '”' '‘' '’'";

/// A `::before` or an `::after` that is given its text.
pub struct GeneratedText {
    /// Its `content` as the page's CSS has it.
    content: String,
    text: String,
}

struct Counter {
    name: String,
    value: Option<i64>,
    /// It lasts until the end of the element at this depth.
    depth: usize,
}

/// A walk through the page.
struct Counting<'a> {
    dom: &'a Dom,
    /// Those in scope, the outermost first.
    open: Vec<Counter>,
    /// Whether a part that is not mounted may have started more.
    follows_gap: bool,
    open_quotes: usize,
    has_unknown: bool,
    generated: FxHashMap<(Handle, &'static str), GeneratedText>,
    markers: Vec<(Handle, String)>,
}

impl Dom {
    pub fn has_unknown_counters(&self) -> bool {
        self.repairs.has_unknown_counters
    }

    pub(super) fn count(&mut self) {
        let is_needed = self.resources.css_uses().counters
            || self.repairs.has_quotes
            || self.repairs.markers.values().any(|marker| marker.helper.is_some());
        let Some(root) = self.document.try_root_element().filter(|_| is_needed) else { return };
        let mut counting = Counting {
            dom: self,
            open: Vec::new(),
            follows_gap: false,
            open_quotes: 0,
            has_unknown: false,
            generated: FxHashMap::default(),
            markers: Vec::new(),
        };
        counting.visit(root, 1);
        let Counting { generated, markers, has_unknown, .. } = counting;
        self.repairs.has_unknown_counters = has_unknown;
        markers.iter().for_each(|(helper, text)| self.set_only_text(*helper, text));
        let mut all = std::mem::take(&mut self.repairs.generated);
        all.retain(|(element, _), _| self.document.get_node(*element).is_some());
        for ((element, pseudo), shown) in generated {
            self.set_generated_text(element, pseudo, &shown.text);
            all.insert((element, pseudo), shown);
        }
        self.repairs.generated = all;
    }
}

impl Counting<'_> {
    fn visit(&mut self, node: &Node, depth: usize) {
        let dom = self.dom;
        if node.primary_styles().is_none_or(|styles| styles.clone_display().is_none()) {
            return;
        }
        match role(node) {
            Some("gap") => {
                self.open.iter_mut().for_each(|counter| counter.value = None);
                self.follows_gap = true;
                return;
            }
            Some(role) if role == Pseudo::Marker.name() => return,
            _ => self.change(node, depth - 1),
        }
        if let Some(helper) = dom.repairs.markers.get(&node.id).and_then(|marker| marker.helper)
            && let Some(content) = dom.marker_content(helper)
        {
            let text = self.spell(&content, helper);
            self.markers.push((helper, text));
        }
        self.generate(node.id, node.before(), "before", depth);
        for child in node.children.iter().filter_map(|&child| dom.document.get_node(child)) {
            self.visit(child, depth + 1);
        }
        self.generate(node.id, node.after(), "after", depth);
        self.open.retain(|counter| counter.depth < depth);
    }

    fn generate(&mut self, owner: Handle, inner: Option<Handle>, name: &'static str, depth: usize) {
        let dom = self.dom;
        let Some(inner) = inner.and_then(|inner| dom.displayed(inner)) else { return };
        self.change(inner, depth);
        let known = dom.repairs.generated.get(&(owner, name)).map(|it| it.content.clone());
        let content = known.unwrap_or_else(|| dom.style(inner.id, "content"));
        if content.contains("counter") || content.contains("-quote") {
            let text = self.spell(&content, inner.id);
            self.generated.insert((owner, name), GeneratedText { content, text });
        }
    }

    /// Follows what an element does to counters. `depth` is that of its parent.
    fn change(&mut self, node: &Node, depth: usize) {
        let Some(styles) = node.primary_styles() else { return };
        let counters = styles.get_counters();
        for pair in counters.counter_reset.iter() {
            let name = pair.name.0.to_string();
            // It takes the place of one that an earlier sibling started.
            self.open.retain(|counter| counter.name != name || counter.depth != depth);
            self.open.push(Counter { name, value: Some(pair.value.into()), depth });
        }
        for pair in counters.counter_increment.iter() {
            let value = self.value(&pair.name.0, depth);
            *value = value.map(|value| value + i64::from(pair.value));
        }
        if styles.clone_display().is_list_item() {
            *self.value("list-item", depth) = Some(self.dom.number(node.id));
        }
        let set = self.dom.style(node.id, COUNTER_SET);
        let mut words = set.split_ascii_whitespace().filter(|&word| word != "none").peekable();
        while let Some(name) = words.next() {
            let number = words.next_if(|word| word.parse::<i32>().is_ok());
            *self.value(name, depth) = Some(number.and_then(|it| it.parse().ok()).unwrap_or(0));
        }
    }

    /// The value of the innermost counter of a name, which is started if there is none.
    fn value(&mut self, name: &str, depth: usize) -> &mut Option<i64> {
        let index =
            self.open.iter().rposition(|counter| counter.name == name).unwrap_or_else(|| {
                let value = (!self.follows_gap).then_some(0);
                self.open.push(Counter { name: name.to_owned(), value, depth });
                self.open.len() - 1
            });
        &mut self.open[index].value
    }

    /// The text for a value of `content`.
    fn spell(&mut self, content: &str, shown_in: Handle) -> String {
        let mut text = String::new();
        let mut tokens = tokens(content).map(|(_, token)| token);
        while let Some(token) = tokens.next() {
            match token {
                Token::QuotedString(string) => text.push_str(&string),
                Token::Ident(name) => text.extend(self.quote(&name, shown_in)),
                Token::Function(function) => {
                    let arguments = tokens.by_ref().take_while(|it| *it != Token::CloseParenthesis);
                    let numbers = self.call(&function, &words(arguments));
                    self.has_unknown |= numbers.is_none();
                    text.push_str(numbers.as_deref().unwrap_or(UNKNOWN));
                }
                // The rest is for screen readers.
                Token::Delim('/') => break,
                _ => {}
            }
        }
        text
    }

    fn quote(&mut self, keyword: &str, shown_in: Handle) -> Option<String> {
        let closes = keyword.strip_suffix("-quote")?.ends_with("close");
        let level = self.open_quotes.checked_sub(usize::from(closes))?;
        self.open_quotes = level + usize::from(!closes);
        let quotes = self.dom.style(shown_in, "quotes");
        let marks = words(tokens(if quotes == "auto" { QUOTES } else { &quotes }).map(|it| it.1));
        let pair = marks.chunks_exact(2).take(level + 1).next_back()?;
        (!keyword.starts_with("no-")).then(|| pair[usize::from(closes)].clone())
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
        let labels = shown.iter().map(|value| {
            Some(label(style, (*value)?).unwrap_or_else(|| bullet(style).unwrap_or("").into()))
        });
        Some(labels.collect::<Option<Vec<String>>>()?.join(separator.map_or("", String::as_str)))
    }
}

/// The names and strings among some tokens.
fn words<'a>(tokens: impl Iterator<Item = Token<'a>>) -> Vec<String> {
    let word = |token: Token| match token {
        Token::Ident(word) | Token::QuotedString(word) => Some(word.to_string()),
        _ => None,
    };
    tokens.filter_map(word).collect()
}
