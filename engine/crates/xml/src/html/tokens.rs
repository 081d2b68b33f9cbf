//! Stands between `html5ever`'s tokenizer and its tree builder, to note where each token is written
//! and to keep the tree as it was written.

use std::cell::Cell;

use html5ever::tokenizer::{
    BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts,
};
use html5ever::tree_builder::{ElementFlags, TreeBuilder, TreeBuilderOpts, TreeSink};
use html5ever::{LocalName, QualName, TokenizerResult, local_name, ns};
use recto_tree::is_blank;

use super::MAX_DEPTH;
use super::dom::{Attribute, Data, Dom, Handle, Node};

/// The elements that have no end tag.
const VOID: &str = "area base basefont bgsound br col embed frame hr img input keygen link meta \
                    param source track wbr";

/// How deep a browser's tree may get. Chromium's limit is higher, but layout recurses.
const MAX_BROWSER_DEPTH: usize = 200;

/// What a text is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Document,
    Fragment,
    /// A document, without regard to what its author meant.
    Browser,
}

struct Filter<'a> {
    reading: Reading,
    builder: TreeBuilder<Handle, Dom>,
    text: &'a str,
    /// How much of the text the tokenizer has been given.
    fed: Cell<usize>,
    /// Where the last tag, comment or DOCTYPE ended.
    markup_end: Cell<usize>,
    is_after_body: Cell<bool>,
}

/// The nodes of a document or a fragment, with the document node first.
pub fn parse(text: &str, reading: Reading) -> Vec<Node> {
    // `iframe_srcdoc` keeps text without a DOCTYPE out of quirks mode, where a table stays in a
    // `p`.
    let iframe_srcdoc = reading != Reading::Browser;
    let options = TreeBuilderOpts { scripting_enabled: false, iframe_srcdoc, ..Default::default() };
    let dom = Dom::new();
    let builder = if reading == Reading::Fragment {
        // A template is the one element that can hold anything, even the rows of a table.
        let name = QualName::new(None, ns!(html), local_name!("template"));
        let context = dom.create_element(name, Vec::new(), ElementFlags::default());
        TreeBuilder::new_for_fragment(dom, context, None, options)
    } else {
        TreeBuilder::new(dom, options)
    };
    let filter = Filter {
        reading,
        builder,
        text,
        fed: Cell::new(0),
        markup_end: Cell::new(0),
        is_after_body: Cell::new(false),
    };
    // It would drop a U+FEFF at the start of every piece.
    let options = TokenizerOpts { discard_bom: false, ..Default::default() };
    let tokenizer = Tokenizer::new(filter, options);
    let queue = BufferQueue::default();
    // Tokens come without offsets. Fed like this, each tag ends where the last piece does.
    for piece in text.split_inclusive('>') {
        tokenizer.sink.fed.update(|fed| fed + piece.len());
        queue.push_back(piece.into());
        while !matches!(tokenizer.feed(&queue), TokenizerResult::Done) {}
    }
    tokenizer.end();
    tokenizer.sink.builder.sink.finish()
}

impl TokenSink for Filter<'_> {
    type Handle = Handle;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<Handle> {
        let start = match &token {
            Token::TagToken(_) | Token::CommentToken(_) | Token::DoctypeToken(_) => {
                self.pass_markup()
            }
            // A browser would add this to the end of the body.
            Token::CharacterTokens(text) if self.is_after_body.get() && is_blank(text) => {
                return TokenSinkResult::Continue;
            }
            _ => self.markup_end.get(),
        };
        self.builder.sink.offset.set(start);
        match &token {
            Token::TagToken(tag) => {
                let ends_body =
                    tag.kind == TagKind::EndTag && matches!(&*tag.name, "body" | "html");
                self.is_after_body.set(ends_body);
            }
            Token::CharacterTokens(_) => self.is_after_body.set(false),
            _ => {}
        }
        match token {
            Token::TagToken(tag) if tag.kind == TagKind::StartTag => self.start_element(tag, line),
            other => self.builder.process_token(other, line),
        }
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

impl Filter<'_> {
    /// Notes that a tag, comment or DOCTYPE has ended, and gives its start.
    fn pass_markup(&self) -> usize {
        let start = self.markup_end.replace(self.fed.get());
        let passed = &self.text.as_bytes()[start..self.fed.get()];
        let opens = |pair: &[u8]| {
            pair[0] == b'<' && (pair[1].is_ascii_alphabetic() || b"/!?".contains(&pair[1]))
        };
        start + passed.windows(2).position(opens).unwrap_or(0)
    }

    fn start_element(&self, tag: Tag, line: u64) -> TokenSinkResult<Handle> {
        let dom = &self.builder.sink;
        let name = tag.name.clone();
        let is_self_closing = tag.self_closing;
        let known = dom.nodes.borrow().len();
        let outcome = self.builder.process_token(Token::TagToken(tag), line);

        // The tag's own element comes after any that it implies. It has none if it is ignored.
        let mut nodes = dom.nodes.borrow_mut();
        let last = nodes.len() - 1;
        let element = match &mut nodes[last].data {
            Data::Element(it) if last >= known && it.name.eq_ignore_ascii_case(&name) => it,
            _ => return outcome,
        };
        element.has_start_tag = true;
        let start = dom.offset.get();
        place_attributes(&mut element.attributes, &self.text[start..self.fed.get()], start);
        let is_open = match element.is_html {
            true => !VOID.split(' ').any(|void| void == &*name),
            false => !is_self_closing,
        };
        drop(nodes);

        // The limit bounds the parser's time too: it looks through the open elements for each tag.
        let is_browser = self.reading == Reading::Browser;
        let limit = if is_browser { MAX_BROWSER_DEPTH } else { MAX_DEPTH };
        let is_too_deep = matches!(outcome, TokenSinkResult::Continue) && dom.depth(last) > limit;
        if is_open && ((is_self_closing && !is_browser) || is_too_deep) {
            return self.builder.process_token(end_tag(name), line);
        }
        if !is_browser && matches!(&*name, "pre" | "listing" | "textarea") {
            // The builder drops one line break here. Let it be this one, and not the author's.
            let _ = self.builder.process_token(Token::CharacterTokens("\n".into()), line);
        }
        outcome
    }
}

fn end_tag(name: LocalName) -> Token {
    Token::TagToken(Tag {
        kind: TagKind::EndTag,
        name,
        self_closing: false,
        attrs: Vec::new(),
        had_duplicate_attributes: false,
    })
}

/// Finds the attributes, which are in order, in the text of their tag. That is at the byte `start`.
fn place_attributes(attributes: &mut [Attribute], tag: &str, start: usize) {
    let tag = tag.to_ascii_lowercase();
    let mut passed = 0;
    for attribute in attributes {
        let name = attribute.name.to_ascii_lowercase();
        let is_whole_name = |at: &usize| {
            tag[..*at].ends_with(|c: char| c.is_ascii_whitespace() || "\"'/".contains(c))
                && tag[at + name.len()..]
                    .starts_with(|c: char| c.is_ascii_whitespace() || "=/>".contains(c))
        };
        let mut places = tag[passed..].match_indices(&name).map(|(at, _)| passed + at);
        let Some(at) = places.find(is_whole_name) else { return };
        attribute.offset = start + at;
        passed = at + name.len();
        // The next name may also stand inside this value.
        let value = tag[passed..].trim_ascii_start().strip_prefix('=').map(str::trim_ascii_start);
        if let Some(value) = value.filter(|value| value.starts_with(['"', '\''])) {
            let length = value[1..].find(&value[..1]).unwrap_or(0);
            passed = tag.len() - value.len() + 1 + length;
        }
    }
}
