//! Recto's own extension functions, which `docs/stylesheets.md` describes.

use std::rc::Rc;

use smallvec::SmallVec;

use super::frame::Frame;
use super::runtime::Base;
use crate::fragment::{Element, Item, LeafText, ResultFragment, Value};
use crate::highlight::{self, Token};
use recto_tree::{Name, Result, Scope, code};
use recto_xpath::{Expr, Focus, NodeSet, Text};

/// Stands for an element in the text that is searched for tokens, and is a part of no word.
const ELEMENT_MARK: char = '\u{FFFC}';

impl Frame<'_> {
    /// `recto:highlight()`. The text is only cut, so each character keeps its origin. Elements in
    /// the content stay as they are, and a comment or a string goes on after one.
    pub(super) fn highlight(&mut self, arguments: &[Expr], focus: Focus) -> Result<Value> {
        let site = self.staged(self.body.site);
        let content = match recto_xpath::evaluate(self, &arguments[0], focus)? {
            Value::Fragment(fragment) => self.without_holes(&fragment.items)?,
            other => {
                vec![Item::Text { text: recto_xpath::to_string(self, &other)?, site, raw: false }]
            }
        };
        let language = recto_xpath::string(self, &arguments[1], focus)?;
        let mut whole = String::new();
        let mut starts = Vec::new();
        for item in &content {
            starts.push(whole.len());
            match item {
                Item::Text { text, .. } => whole.push_str(text),
                _ => whole.push(ELEMENT_MARK),
            }
        }
        let tokens = highlight::tokens(&whole, &language);
        self.runtime.add_steps(tokens.len() as u64);

        let source = self.runtime.source_of(self.context.node);
        let span = Name::plain("span");
        let class = Name::plain("class");
        let mut items = SmallVec::new();
        for (item, start) in content.into_iter().zip(starts) {
            let Item::Text { text, site: text_site, raw } = item else {
                items.push(item);
                continue;
            };
            let piece = |from: usize, to: usize| {
                (from < to).then(|| Item::Text { text: text.slice(from..to), site: text_site, raw })
            };
            let first = tokens.partition_point(|token| token.range.end <= start);
            let is_inside = |token: &&Token| token.range.start < start + text.len();
            let mut done = 0;
            for Token { range, kind } in tokens[first..].iter().take_while(is_inside) {
                let from = range.start.saturating_sub(start);
                items.extend(piece(done, from));
                done = text.len().min(range.end - start);
                let attribute = Item::Attribute(class, LeafText::Plain(kind.class().into()), site);
                let inner = [attribute].into_iter().chain(piece(from, done)).collect();
                items.push(Item::Element(Element::new(span, Scope::EMPTY, site, source, inner)));
            }
            items.extend(piece(done, text.len()));
        }
        let identity = self.fresh_identity(focus);
        let weight = tokens.len() as u32;
        Ok(Value::Fragment(Rc::new(ResultFragment { items, identity, tree: None, weight })))
    }

    /// `recto:unparsed-text()`. As for `document()`, a file that cannot be read is a warning.
    pub(super) fn unparsed_text(&mut self, arguments: &[Expr], focus: Focus) -> Result<Value> {
        let reference = recto_xpath::string(self, &arguments[0], focus)?;
        let encoding = match arguments.get(1) {
            Some(encoding) => recto_xpath::string(self, encoding, focus)?,
            None => Text::default(),
        };
        let base = self.runtime.base_url(Base::Node(focus.node), self.body.base.as_deref())?;
        let text = self.runtime.read_text(self.context.stage, &reference, base.as_ref(), &encoding);
        Ok(Value::string(text.unwrap_or_else(|error| {
            let message = format!("a text is left out: {error}");
            self.report(message, code::UNREADABLE_DOCUMENT, self.body.site);
            String::new()
        })))
    }

    /// `recto:main-document()`.
    pub(super) fn main_document(&mut self, name: &Expr, focus: Focus) -> Result<Value> {
        let name = recto_xpath::string(self, name, focus)?;
        let loader = self.runtime.pipeline().sheet(self.context.stage).loader();
        let root = match loader.find_document(&name) {
            Some(url) => self.open(&url.as_str().into(), Base::Stylesheet(self.body.site))?,
            None => None,
        };
        Ok(Value::Nodes(root.map_or(NodeSet::Empty, NodeSet::One)))
    }

    /// The items with the output of units in place of their holes, other than inside elements.
    fn without_holes(&mut self, items: &[Item]) -> Result<Vec<Item>> {
        let mut pending: Vec<Item> = items.iter().rev().cloned().collect();
        let mut opened = Vec::new();
        while let Some(item) = pending.pop() {
            match item {
                Item::Hole(unit) => {
                    let output = self.runtime.look_into(unit)?.unwrap_or_default();
                    pending.extend(output.iter().rev().cloned());
                }
                item => opened.push(item),
            }
        }
        Ok(opened)
    }
}
