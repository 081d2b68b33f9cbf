//! Writes patches as JSON, straight from the edits and without recursion.

use std::io::{self, Write};

use recto_tree::{Content, Edit, Name, NodeId, Subtree};

/// A long reply is sent in parts of about this size, so that a book is never in memory as JSON.
const PART_BYTES: usize = 64 << 10;

/// A reply that is being written.
pub struct ReplyWriter<'a> {
    out: &'a mut dyn Write,
    unsent: Vec<u8>,
    outcome: io::Result<()>,
}

impl<'a> ReplyWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, unsent: Vec::with_capacity(1 << 10), outcome: Ok(()) }
    }

    /// Closes the reply's object and its line.
    pub fn finish(mut self) -> io::Result<()> {
        self.raw("}\n").send();
        self.outcome.and_then(|()| self.out.flush())
    }

    pub fn raw(&mut self, text: &str) -> &mut Self {
        self.unsent.extend_from_slice(text.as_bytes());
        self
    }

    pub fn value(&mut self, value: &(impl serde::Serialize + ?Sized)) -> &mut Self {
        // Strings and numbers always serialize, and a vector always takes them.
        let _ = serde_json::to_writer(&mut self.unsent, value);
        self
    }

    /// Writes a JSON array.
    pub fn patches<'e>(&mut self, edits: impl Iterator<Item = &'e Edit>) -> &mut Self {
        self.raw("[");
        for edit in edits {
            self.patch(edit);
        }
        self.raw("]")
    }

    fn patch(&mut self, edit: &Edit) {
        match edit {
            Edit::Insert { parent, before, subtree } => {
                self.item(r#"{"op":"insert""#).place(*parent, *before).raw(r#","node":"#);
                self.subtree(subtree)
            }
            Edit::Remove { node } => self.item(r#"{"op":"remove","id":"#).id(*node),
            Edit::Move { node, parent, before } => {
                self.item(r#"{"op":"move","id":"#).id(*node).place(*parent, *before)
            }
            Edit::Text { node, text } => self.item(r#"{"op":"text","id":"#).id(*node).text(text),
            Edit::Attribute { element, name, value } => {
                self.item(r#"{"op":"attribute","id":"#).id(*element).raw(r#","name":"#).name(*name);
                self.raw(r#","value":"#).value(&value.as_ref().map(|value| value.text.as_str()))
            }
            // In a result this changes only prefixes and namespace nodes, which are not reported.
            Edit::Rename { .. } => return,
        }
        .raw("}");
    }

    fn subtree(&mut self, subtree: &Subtree) -> &mut Self {
        let mut open: Vec<NodeId> = Vec::new();
        let mut nodes = subtree.nodes.iter().peekable();
        while let Some(node) = nodes.next() {
            while open.pop_if(|element| Some(*element) != node.parent).is_some() {
                self.raw("]}");
            }
            self.item(r#"{"id":"#).id(node.id);
            match &node.content {
                Content::Element { name, .. } => {
                    self.raw(r#","element":"#).name(*name).raw(r#","attributes":{"#);
                    while let Some(Content::Attribute { name, value, .. }) =
                        nodes.peek().map(|next| &next.content)
                    {
                        self.item("").name(*name).raw(":").value(value.as_str());
                        nodes.next();
                    }
                    open.push(node.id);
                    self.raw(r#"},"children":["#)
                }
                Content::Text { text, raw: true } => self.text(text).raw(r#","raw":true}"#),
                Content::Text { text, .. } | Content::Attribute { value: text, .. } => {
                    self.text(text).raw("}")
                }
                Content::Comment(text) => self.raw(r#","comment":true"#).text(text).raw("}"),
                Content::Instruction { target, data } => {
                    self.raw(r#","pi":"#).name(*target).text(data).raw("}")
                }
            };
        }
        self.raw(&"]}".repeat(open.len()))
    }

    /// Starts a member of an array or object, with a comma unless it is the first.
    fn item(&mut self, start: &str) -> &mut Self {
        if !matches!(self.unsent.last(), Some(b'[' | b'{' | b':')) {
            self.unsent.push(b',');
        }
        if self.unsent.len() >= PART_BYTES {
            self.send();
        }
        self.raw(start)
    }

    fn send(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.unsent);
        }
        self.unsent.clear();
    }

    fn id(&mut self, node: NodeId) -> &mut Self {
        self.value(&node.index())
    }

    fn place(&mut self, parent: NodeId, before: Option<NodeId>) -> &mut Self {
        self.raw(r#","parent":"#).id(parent).raw(r#","before":"#).value(&before.map(NodeId::index))
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.raw(r#","text":"#).value(text)
    }

    fn name(&mut self, name: Name) -> &mut Self {
        match name.uri() {
            "" => self.value(name.local()),
            uri => self.value(&format_args!("{{{uri}}}{}", name.local())),
        }
    }
}
