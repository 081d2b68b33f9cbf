//! Whether two string-values are equal, without building them if their starts already differ.
//!
//! Stylesheets write `$a = $b` to ask whether two nodes are the same, and one may be the whole
//! document. Reading only its start also keeps the comparison from depending on all the rest.

use super::host::{Class, Host, Question};
use super::text_of;
use crate::value::Node;
use crate::value::text::Text;
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind};

/// After this many nodes, reading the whole of both is the smaller record.
const MAX_NODES: usize = 32;

pub fn have_equal_text<H: Host>(host: &mut H, a: Node, b: Node) -> Result<bool> {
    if a == b {
        return Ok(true);
    }
    if !is_long(host, a) {
        let text = text_of(host, a)?;
        return has_text(host, b, &text);
    }
    let decided = match is_long(host, b) {
        true => compare_starts(host, Reader::inside(a), Reader::inside(b))?,
        false => return have_equal_text(host, b, a),
    };
    match decided {
        Some(is_equal) => Ok(is_equal),
        None => Ok(text_of(host, a)?.as_str() == text_of(host, b)?.as_str()),
    }
}

#[inline]
pub fn has_text<H: Host>(host: &mut H, node: Node, text: &Text) -> Result<bool> {
    if is_long(host, node) {
        let given = Reader { top: node, next: None, piece: text.clone(), at: 0 };
        if let Some(is_equal) = compare_starts(host, Reader::inside(node), given)? {
            return Ok(is_equal);
        }
    }
    Ok(text_of(host, node)?.as_str() == text.as_str())
}

/// This only picks the way to the answer, so it needs no read.
#[inline]
fn is_long<H: Host>(host: &H, node: Node) -> bool {
    node.namespace == 0 && host.tree(node.tree).seems_to_have_child_elements(node.id)
}

fn compare_starts<H: Host>(host: &mut H, mut a: Reader, mut b: Reader) -> Result<Option<bool>> {
    for _ in 0..MAX_NODES {
        let common = a.rest().len().min(b.rest().len());
        if a.rest()[..common] != b.rest()[..common] {
            return Ok(Some(false));
        }
        a.at += common;
        b.at += common;
        if !(a.refill(host)? || b.refill(host)?) {
            return Ok(Some(a.rest().is_empty() && b.rest().is_empty()));
        }
    }
    Ok(None)
}

/// A string-value, one text node at a time.
struct Reader {
    top: Node,
    next: Option<NodeId>,
    piece: Text,
    at: usize,
}

impl Reader {
    fn inside(top: Node) -> Self {
        Self { top, next: Some(top.id), piece: Text::default(), at: 0 }
    }

    fn rest(&self) -> &[u8] {
        &self.piece.as_bytes()[self.at..]
    }

    /// Goes on by one node if the piece is used up, and says whether it did.
    fn refill<H: Host>(&mut self, host: &mut H) -> Result<bool> {
        let Some(id) = self.next.filter(|_| self.rest().is_empty()) else { return Ok(false) };
        let node = self.top.with(id);
        let tree = host.tree(self.top.tree);
        match tree.kind(id) {
            NodeKind::Text if !tree.is_stripped(id) => {
                self.piece = text_of(host, node)?;
                self.at = 0;
            }
            NodeKind::Root | NodeKind::Element => host.ask(node, Question::Children(Class::Any))?,
            _ => {}
        }
        self.next = host.tree(node.tree).next_within(id, self.top.id);
        Ok(true)
    }
}
