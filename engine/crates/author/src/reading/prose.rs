//! The document as running text: its words, their number and their language.

use std::ops::Range;

use recto_schema::Schema;
use recto_tree::{NodeId, NodeKind, Tree, XML_NAMESPACE};
use unicode_segmentation::UnicodeSegmentation;

use crate::model::Structure;
use crate::model::vocabulary::{NameSet, VERBATIM, is_block_name};

/// Code and names, which no dictionary has.
const UNCHECKED: NameSet = NameSet(
    "literal code command option filename function parameter varname constant type classname \
     methodname interfacename exceptionname structname structfield envar systemitem userinput \
     computeroutput prompt replaceable sgmltag tag markup token symbol property returnvalue \
     errorcode errorname keycap keysym keycode package uri email database acronym abbrev \
     cmdsynopsis funcsynopsis classsynopsis methodsynopsis refentrytitle refname foreignphrase \
     firstname surname othername personname authorinitials mathphrase math svg givenname \
     buildtarget enumidentifier enumname enumvalue macroname macroprototype templatename \
     typedefname unionname",
);
/// Inlines whose text is not part of the sentence around them.
pub const OUT_OF_FLOW: NameSet = NameSet("footnote indexterm remark annotation");
const UNCOUNTED: NameSet = NameSet("indexterm remark");

/// A word to look up in a dictionary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// The text node.
    pub node: NodeId,
    pub range: Range<usize>,
}

/// The number of words in a node, index terms and remarks aside.
pub fn word_count(tree: &Tree, node: NodeId) -> usize {
    let count = |passage: &Vec<NodeId>| {
        let text: String = passage.iter().map(|&text| tree.text(text)).collect();
        // A hyphenated word or a path is one word, but Chinese and Japanese have no spaces.
        let in_chunk =
            |chunk: &str| match chunk.chars().any(|c| matches!(c, '\u{2E80}'..='\u{9FFF}')) {
                true => chunk.unicode_words().count(),
                false => usize::from(chunk.chars().any(char::is_alphanumeric)),
            };
        text.split(|c: char| c.is_whitespace() || c == '—').map(in_chunk).sum::<usize>()
    };
    passages(tree, node, UNCOUNTED).iter().map(count).sum()
}

/// The words in a node that should be spelled as in a dictionary. Code is left out, and so are
/// addresses, words with digits or inner capitals, and words that markup cuts in two.
pub fn words_to_check(tree: &Tree, node: NodeId) -> Vec<Word> {
    let is_code = |e: NodeId| {
        tree.is_element(e)
            && [UNCHECKED, VERBATIM].iter().any(|kind| kind.has(tree.name(e).local()))
    };
    let texts = tree.descendants_or_self(node).filter(|&n| tree.kind(n) == NodeKind::Text);
    let mut words = Vec::new();
    for node in texts.filter(|&text| !tree.ancestors(text).any(is_code)) {
        let text = tree.text(node);
        let mut start = 0;
        let runs_on = |neighbour: Option<NodeId>, edge: fn(&str) -> Option<char>| {
            let inline =
                neighbour.filter(|&n| tree.is_element(n) && !OUT_OF_FLOW.has(tree.name(n).local()));
            inline.and_then(|n| edge(&tree.string_value(n))).is_some_and(char::is_alphabetic)
        };
        let cut_at_start = runs_on(tree.previous_sibling(node), |text| text.chars().next_back());
        let cut_at_end = runs_on(tree.next_sibling(node), |text| text.chars().next());
        for chunk in text.split_inclusive(char::is_whitespace) {
            let is_address = chunk.contains("://") || chunk.contains('@') || chunk.starts_with('/');
            for (at, word) in chunk.unicode_word_indices().filter(|_| !is_address) {
                let range = start + at..start + at + word.len();
                let is_cut =
                    cut_at_start && range.start == 0 || cut_at_end && range.end == text.len();
                let is_odd = |c: char| c.is_numeric() || matches!(c, '_' | '.' | ':');
                let is_name = word.contains(is_odd) || word.chars().skip(1).any(char::is_uppercase);
                if !is_cut && !is_name && word.chars().nth(1).is_some() {
                    words.push(Word { node, range });
                }
            }
            start += chunk.len();
        }
    }
    words
}

/// The language that a node is in, such as `de` or `pt_BR`, if the document says.
pub fn language(tree: &Tree, node: NodeId) -> Option<&str> {
    let node = if node == NodeId::ROOT { tree.document_element()? } else { node };
    let declared =
        |e| tree.attribute_in(e, XML_NAMESPACE, "lang").or_else(|| tree.attribute(e, "lang"));
    tree.ancestors_or_self(node).find_map(declared).filter(|language| !language.is_empty())
}

/// An element that the walk in [`passages`] is inside.
#[derive(Clone, Copy)]
struct OpenElement {
    node: NodeId,
    /// The index of the passage that its text goes to, once it has started one.
    passage: Option<usize>,
    holds_text: bool,
}

/// The text nodes in `top`, grouped into the stretches that read as one, less those in `skipped`.
pub fn passages(tree: &Tree, top: NodeId, skipped: NameSet) -> Vec<Vec<NodeId>> {
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let mut open =
        vec![OpenElement { node: structure.parent(top), passage: None, holds_text: false }];
    let mut passages: Vec<Vec<NodeId>> = Vec::new();
    let mut next = Some(top);
    while let Some(node) = next {
        open.truncate(
            open.iter().rposition(|entry| Some(entry.node) == tree.parent(node)).unwrap_or(0) + 1,
        );
        let depth = open.len() - 1;
        let name = structure.name(node);
        let OpenElement { passage, holds_text, .. } = open[depth];
        let is_inline = holds_text
            && !is_block_name(name)
            && !OUT_OF_FLOW.has(name)
            && tree.first_child(node).is_some();
        let mut current = || {
            *open[depth].passage.get_or_insert_with(|| {
                passages.push(Vec::new());
                passages.len() - 1
            })
        };
        match tree.kind(node) {
            NodeKind::Text
                if holds_text || passage.is_some() || !tree.text(node).trim_ascii().is_empty() =>
            {
                let index = current();
                passages[index].push(node);
            }
            NodeKind::Element if is_inline => {
                let index = current();
                open.push(OpenElement { node, passage: Some(index), holds_text: true });
            }
            NodeKind::Element | NodeKind::Root => {
                // The sentence goes on after a footnote or an anchor, but not after a block.
                open[depth].passage = passage.filter(|_| OUT_OF_FLOW.has(name) || name == "anchor");
                open.push(OpenElement {
                    node,
                    passage: None,
                    holds_text: structure.holds_text(node),
                });
            }
            _ => {}
        }
        next = if skipped.has(name) {
            tree.next_after_subtree(node, top)
        } else {
            tree.next_within(node, top)
        };
    }
    passages
}
