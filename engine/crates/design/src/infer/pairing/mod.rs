//! Pairing: which strings of a target come from which nodes of its source.
//!
//! `segment` finds where the source's strings occur in the target. Several nodes may have the same
//! string, so `choose` picks one for each match, and `coincidence` drops the matches that are there
//! by chance. The user's `hand_pairs` overrule all three.

mod choose;
mod coincidence;
mod hand_pairs;
mod segment;
mod slot_class;

use std::ops::Range;

use rustc_hash::FxHashSet;

use self::choose::{Chooser, SlotMatch};
pub use self::hand_pairs::{HandPair, HandPairs};
use self::segment::StringTrie;
pub use self::slot_class::SlotClass;
use super::examples::corpus::Corpus;
use super::examples::forest::{Forest, NodeIndex, TEXT};
use super::outline::{Part, TargetElement, Value, normalize_space, push_literal};
use recto_tree::{Error, ErrorKind, Result};
use recto_tree::{NodeId, NodeKind, Scope, Tree, is_blank, is_space};

/// A stretch of a target's text or attribute, its *slot*, and the source node that it comes from.
#[derive(Clone, PartialEq)]
pub struct Link {
    pub slot: NodeIndex,
    pub range: Range<usize>,
    pub source: NodeIndex,
    pub by_hand: bool,
}

/// How to decide what the evidence leaves open. No one policy suits every document, so all of
/// [`POLICIES`] are tried.
#[derive(Clone, Copy)]
struct Policy {
    /// Whether to use a node of the surrounding item a second time, rather than a node of its
    /// neighbour.
    is_confined: bool,
    /// Whether a short match counts only if most slots of its column have one.
    is_cautious: bool,
    /// Whether what the rest of the column took counts for more than a node's being near and
    /// unused.
    trusts_columns: bool,
    /// Whether a match belongs to the same item as the next certain one, as a number does with the
    /// text after it.
    looks_ahead: bool,
    /// How many levels of the target, from the slot up, take a chosen node as their anchor.
    reach: usize,
}

const USUAL: Policy = Policy {
    is_confined: true,
    is_cautious: false,
    trusts_columns: true,
    looks_ahead: false,
    reach: 1,
};

const POLICIES: [Policy; 7] = [
    USUAL,
    Policy { trusts_columns: false, ..USUAL },
    Policy { is_cautious: true, ..USUAL },
    Policy { is_confined: false, reach: 3, ..USUAL },
    Policy { is_confined: false, trusts_columns: false, reach: 2, ..USUAL },
    Policy { is_cautious: true, trusts_columns: false, reach: 3, ..USUAL },
    Policy { looks_ahead: true, ..USUAL },
];

/// For each policy, the links of one example in the target's order.
pub fn links(corpus: &Corpus, example: usize, hand: &HandPairs) -> Result<Vec<Vec<Link>>> {
    let Corpus { sources, targets, .. } = corpus;
    let ours = |pair: &&HandPair| pair.example == example + 1;
    let mut removed = FxHashSet::default();
    for pair in hand.remove.iter().filter(ours) {
        let (nodes, slots) = resolve(corpus, example, pair)?;
        removed.extend(nodes.iter().flat_map(|&node| slots.iter().map(move |&slot| (node, slot))));
    }
    let mut links = Vec::new();
    for pair in hand.add.iter().filter(ours) {
        links.push(hand_link(corpus, example, pair, &links)?);
    }
    links.sort_by_key(|link| (link.slot, link.range.start));

    let strings = StringTrie::of(sources, sources.roots[example]);
    let root = targets.roots[example];
    let mut slot_matches = Vec::new();
    for slot in (root..targets[root].end).filter(|&slot| !is_blank(&targets[slot].text)) {
        let text = &targets[slot].text;
        let taken = links.iter().filter(|link| link.slot == slot).map(|link| link.range.clone());
        let mut start = 0;
        let mut ordinal = 0;
        // Matches are sought between the pairs made by hand. The empty last range stands for the
        // end.
        for taken in taken.chain(std::iter::once(text.len()..text.len())) {
            for found in
                strings.matches(&text[start..taken.start], |node| !removed.contains(&(node, slot)))
            {
                let range = start + found.range.start..start + found.range.end;
                slot_matches.push(SlotMatch { slot, range, string: found.string, ordinal });
                ordinal += 1;
            }
            start = taken.end;
            ordinal += 1;
        }
    }
    let is_removed = |node, slot| removed.contains(&(node, slot));
    let chooser = Chooser::new(corpus, &strings, &slot_matches, &links, &is_removed);
    let follow = |policy| {
        let mut all = [chooser.choose(&links, policy), links.clone()].concat();
        all.sort_by_key(|link| (link.slot, link.range.start));
        all
    };
    Ok(POLICIES.map(follow).into())
}

/// The content of the target node `parent`, with its linked strings replaced by values.
pub fn outline(corpus: &Corpus, parent: NodeIndex, links: &[Link]) -> Vec<Part> {
    let targets = &corpus.targets;
    let mut parts = Vec::new();
    for &child in &targets[parent].children {
        let entry = &targets[child];
        if entry.kind == NodeKind::Text {
            parts.extend(slot_parts(corpus, child, links));
            continue;
        }
        let attribute = |&at: &NodeIndex| (targets[at].name, slot_parts(corpus, at, links));
        parts.push(Part::Element(Box::new(TargetElement {
            name: entry.name,
            scope: entry.scope,
            attributes: entry.attributes.iter().map(attribute).collect(),
            children: outline(corpus, child, links),
            owner: None,
        })));
    }
    parts
}

/// One slot's text, as literals and values.
fn slot_parts(corpus: &Corpus, slot: NodeIndex, links: &[Link]) -> Vec<Part> {
    let Corpus { sources, targets, vocabulary, .. } = corpus;
    let text = &targets[slot].text;
    let links = &links[links.partition_point(|link| link.slot < slot)..];
    let mut parts = Vec::new();
    let mut done = 0;
    for link in links.iter().take_while(|link| link.slot == slot) {
        let string = sources.string(link.source);
        let before = text[..link.range.start].trim_end_matches(is_space).len().max(done);
        let after = text.len() - text[link.range.end..].trim_start_matches(is_space).len();
        let leading = string.len() - string.trim_start_matches(is_space).len();
        // Matching ignored white space. A plain copy is right if the target has the source's own.
        let exact = link.range.start.checked_sub(leading).filter(|&start| start >= done);
        let exact =
            exact.filter(|&start| text.get(start..).is_some_and(|rest| rest.starts_with(&string)));
        let is_mixed_content = sources[link.source].kind == NodeKind::Text
            || vocabulary.is_inline(sources, link.source);
        let (range, normalized) = match exact {
            Some(start) => (start..start + string.len(), false),
            // In mixed content the blanks at a value's ends part it from its neighbours, so
            // `normalize-space()` would join words.
            None if is_mixed_content => {
                let start = if leading > 0 { before } else { link.range.start };
                (start..if string.ends_with(is_space) { after } else { link.range.end }, false)
            }
            None => (link.range.clone(), true),
        };
        push_literal(&mut parts, &literal(targets, slot, done..range.start));
        parts.push(Part::Value(Value::new(link.source, normalized)));
        done = range.end;
    }
    push_literal(&mut parts, &literal(targets, slot, done..text.len()));
    parts
}

/// A stretch of a slot as literal text. Line breaks and indentation that only lay out the target's
/// file become single spaces, or go where they touch the parent's tags.
fn literal(targets: &Forest, slot: NodeIndex, range: Range<usize>) -> String {
    let whole = &targets[slot].text;
    let parent = targets[slot].parent.unwrap_or(slot);
    let text = &whole[range.clone()];
    let is_verbatim = |at: NodeIndex| {
        matches!(
            targets[at].name.local(),
            "pre" | "textarea" | "script" | "style" | "comment" | "programlisting"
        )
    };
    let is_plain_text = targets[targets.root_of(slot)].is_leaf;
    if targets.label(slot) != TEXT
        || !text.contains('\n')
        || is_plain_text
        || targets.ancestors_or_self(slot).any(is_verbatim)
    {
        return text.into();
    }
    if is_blank(whole) {
        return String::new();
    }
    let siblings = &targets[parent].children;
    let mut joined = String::new();
    let last = text.matches('\n').count();
    for (index, line) in text.split('\n').enumerate() {
        let line = if index > 0 { line.trim_start_matches(is_space) } else { line };
        joined.push_str(if index < last { line.trim_end_matches(is_space) } else { line });
        let opens = joined.is_empty() && range.start == 0 && siblings.first() == Some(&slot);
        if index < last && !opens && !joined.ends_with(' ') {
            joined.push(' ');
        }
    }
    if range.end == whole.len()
        && siblings.last() == Some(&slot)
        && text.rsplit('\n').next().is_some_and(is_blank)
    {
        joined.truncate(joined.trim_end_matches(' ').len());
    }
    joined
}

/// The link for a pair made by hand: the first occurrence of the source's string that no `earlier`
/// link has taken.
fn hand_link(corpus: &Corpus, example: usize, pair: &HandPair, earlier: &[Link]) -> Result<Link> {
    let (nodes, slots) = resolve(corpus, example, pair)?;
    let &[source] = nodes.as_slice() else {
        return Err(refusal(format!(
            "the pair's source {} selects {} nodes, not one",
            pair.source,
            nodes.len()
        )));
    };
    let string = corpus.sources.string(source);
    let spellings = [string.trim_matches(is_space).to_owned(), normalize_space(&string)];
    for &slot in &slots {
        let text = &corpus.targets[slot].text;
        let found = spellings
            .iter()
            .filter(|spelling| !spelling.is_empty())
            .flat_map(|spelling| text.match_indices(spelling));
        let is_free = |range: &Range<usize>| {
            earlier.iter().all(|link| {
                link.slot != slot || link.range.end <= range.start || range.end <= link.range.start
            })
        };
        if let Some(range) = found.map(|(start, found)| start..start + found.len()).find(is_free) {
            return Ok(Link { slot, range, source, by_hand: true });
        }
    }
    let message = format!(
        "cannot pair {} with {}, which does not contain “{}”",
        pair.source, pair.target, spellings[1]
    );
    Err(refusal(message).at(corpus.source_location(source)))
}

/// The source values and the slots that a pair names.
fn resolve(
    corpus: &Corpus,
    example: usize,
    pair: &HandPair,
) -> Result<(Vec<NodeIndex>, Vec<NodeIndex>)> {
    let Corpus { sources, targets, examples, .. } = corpus;
    let select = |forest: &Forest, tree: &Tree, path: &str, side: &str| {
        let declared = tree.document_element().map_or(Scope::EMPTY, |top| tree.scope(top));
        let given = Scope::new(sources.prefixes.iter().map(|(prefix, uri)| (&**prefix, &**uri)));
        let nodes = recto_xpath::select(tree, NodeId::ROOT, path, given.overlaid(declared))
            .map_err(|error| {
                refusal(format!("in the pair's {side} {path}: {}", error.message()))
            })?;
        let nodes: Vec<NodeIndex> =
            nodes.into_iter().filter_map(|id| forest.find(example, id)).collect();
        if nodes.is_empty() {
            Err(refusal(format!("the pair's {side} {path} selects nothing")))
        } else {
            Ok(nodes)
        }
    };
    let value = |node: NodeIndex| match sources[node].parent {
        Some(parent) if sources.label(node) == TEXT && sources[parent].is_leaf => parent,
        _ => node,
    };
    let slots = |node: NodeIndex| {
        if targets.is_element(node) { targets.labelled(node, TEXT).to_vec() } else { vec![node] }
    };
    let nodes = select(sources, &examples[example].source.tree, &pair.source, "source")?;
    let slot_classes = select(targets, examples[example].target.tree(), &pair.target, "target")?;
    Ok((nodes.into_iter().map(value).collect(), slot_classes.into_iter().flat_map(slots).collect()))
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Request, message)
}
