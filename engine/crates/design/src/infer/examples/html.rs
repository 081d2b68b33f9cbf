//! Reads ordinary HTML into the tree that its author wrote: end tags are implied, elements are not.

use html5gum::{DefaultEmitter, Token, Tokenizer};

use recto_tree::Location;
use recto_tree::{Content, Name, NodeId, NodeKind, Scope, Tree, is_blank, is_ncname};

const VOID: &str = "area base br col embed hr img input link meta param source track wbr";
const BLOCKS: &str = "address article aside blockquote details div dl fieldset figure footer form \
                      h1 h2 h3 h4 h5 h6 header hr main nav ol p pre section table ul";

/// Whether text that starts so, in lower case, opens with an element of HTML.
pub fn is_html(start: &str) -> bool {
    let name =
        start.strip_prefix('<').unwrap_or("").split(|c: char| !c.is_ascii_alphanumeric()).next();
    name.is_some_and(|name| has(BLOCKS, name) || has("html head body meta title select", name))
}

/// The text, if a `meta` near the start names an encoding that it is in.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let value =
        start.split_once("<meta")?.1.split_once("charset=")?.1.trim_start_matches(['"', '\'']);
    let label = value.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?;
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes())?;
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

/// The tree, and the place of each node by id.
pub fn parse(text: &str, file: &str) -> (Tree, Vec<Option<Location>>) {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(true);
    let mut builder = Builder {
        tree: Tree::new(),
        open: Vec::new(),
        places: Vec::new(),
        text,
        offset: 0,
        place: Location { file: file.into(), line: 1, column: 1 },
    };
    builder.places.push(Some(builder.place.clone()));
    let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    for token in Tokenizer::new_with_emitter(text, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                let mut attributes: Vec<_> = tag.attributes.iter().collect();
                attributes.sort_by_key(|(_, value)| value.span.start);
                let attributes: Vec<_> = attributes
                    .iter()
                    .map(|(name, value)| (string(name), string(value), value.span.start))
                    .collect();
                builder.start(&string(&tag.name), &attributes, tag.self_closing, tag.span.start);
            }
            Token::EndTag(tag) => builder.close(&string(&tag.name), ""),
            Token::String(run) => builder.text(&string(&run), run.span.start),
            Token::Comment(comment) => {
                builder.add(
                    builder.parent(),
                    Content::Comment(string(&comment).into()),
                    comment.span.start,
                );
            }
            Token::Doctype(_) | Token::Error(_) => {}
        }
    }
    (builder.tree, builder.places)
}

struct Builder<'a> {
    tree: Tree,
    open: Vec<NodeId>,
    places: Vec<Option<Location>>,
    text: &'a str,
    /// How far `place` has been counted.
    offset: usize,
    place: Location,
}

impl Builder<'_> {
    fn start(
        &mut self,
        name: &str,
        attributes: &[(String, String, usize)],
        is_empty: bool,
        offset: usize,
    ) {
        // The serializer writes its own declaration of the encoding.
        let is_charset = |(name, value, _): &(String, String, usize)| {
            name == "charset" || name == "http-equiv" && value.eq_ignore_ascii_case("content-type")
        };
        if !is_ncname(name) || name == "meta" && attributes.iter().any(is_charset) {
            return;
        }
        match name {
            "li" => self.close("li", "ul ol"),
            "dt" | "dd" => self.close("dt dd", "dl"),
            "td" | "th" => self.close("td th", "table"),
            "tr" => self.close("tr", "table"),
            "thead" | "tbody" | "tfoot" => {
                self.close("tr", "table");
                self.close("thead tbody tfoot", "table");
            }
            "option" => self.close("option", "select"),
            "body" => self.close("head", ""),
            _ if has(BLOCKS, name) => {
                self.close("head", "");
                self.close("p", "table button");
            }
            _ => {}
        }
        let content = Content::Element { name: Name::plain(name), scope: Scope::EMPTY };
        let element = self.add(self.parent(), content, offset);
        for (name, value, offset) in attributes.iter().filter(|(name, ..)| name != "xmlns") {
            if let Some(name) = Scope::EMPTY.attribute_name(name) {
                self.add(element, Content::attribute(name, value.as_str()), *offset);
            }
        }
        if !is_empty && !has(VOID, name) {
            self.open.push(element);
        }
    }

    /// Ends the innermost open element of one of `names`, unless one of `limits` is inside it.
    fn close(&mut self, names: &str, limits: &str) {
        let name = |node: NodeId| self.tree.name(node).local();
        let found =
            self.open.iter().rposition(|&node| has(names, name(node)) || has(limits, name(node)));
        if let Some(index) = found.filter(|&index| has(names, name(self.open[index]))) {
            self.open.truncate(index);
        }
    }

    fn text(&mut self, text: &str, offset: usize) {
        let parent = self.parent();
        match self.tree.last_child(parent).filter(|&last| self.tree.kind(last) == NodeKind::Text) {
            Some(last) => {
                let joined = [self.tree.text(last), text].concat();
                self.tree.replace_text(last, joined.into());
            }
            None if parent == NodeId::ROOT && is_blank(text) => {}
            None => {
                self.add(parent, Content::text(text), offset);
            }
        }
    }

    fn parent(&self) -> NodeId {
        self.open.last().copied().unwrap_or(NodeId::ROOT)
    }

    fn add(&mut self, parent: NodeId, content: Content, offset: usize) -> NodeId {
        if let Some(passed) = self.text.get(self.offset..offset) {
            for c in passed.chars() {
                let Location { line, column, .. } = self.place;
                (self.place.line, self.place.column) =
                    if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            self.offset = offset;
        }
        self.places.push(Some(self.place.clone()));
        self.tree.append(parent, content)
    }
}

fn has(names: &str, name: &str) -> bool {
    names.split_ascii_whitespace().any(|listed| listed == name)
}
