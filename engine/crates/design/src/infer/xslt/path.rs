//! The simple location paths that inferred stylesheets are made of.

use std::fmt;

use crate::infer::examples::forest::{Forest, Label, NodeIndex, TEXT};
use recto_tree::{Name, NodeKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub start: Start,
    pub steps: Vec<LocationStep>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// The context node, after this many `..`.
    Up(usize),
    /// The nearest ancestor of this name.
    Ancestor(Name),
    Root,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocationStep {
    pub label: Label,
    pub index: Option<usize>,
}

impl Path {
    pub const HERE: Self = Self { start: Start::Up(0), steps: Vec::new() };

    /// The path from `context` that selects `node` alone, with an index on every step.
    pub fn exact(sources: &Forest, context: NodeIndex, node: NodeIndex) -> Self {
        let is_inside = sources.is_within(node, context) && sources[context].parent.is_some();
        let (start, top) =
            if is_inside { (Start::Up(0), context) } else { (Start::Root, sources.root_of(node)) };
        Self {
            start,
            steps: steps(sources, top, node, |at| sources[at].kind != NodeKind::Attribute),
        }
    }

    /// The path from `context` to `node` without indexes, which also selects the nodes like it.
    pub fn general(sources: &Forest, context: NodeIndex, node: NodeIndex) -> Self {
        let top = sources.common_ancestor(context, node);
        let up = sources.ancestors_or_self(context).take_while(|&outer| outer != top).count();
        Self { start: Start::Up(up), steps: steps(sources, top, node, |_| false) }
    }

    /// The paths from `context` to `node`, the most natural first. Only a step to an element that
    /// has siblings of its name gets an index.
    pub fn candidates(sources: &Forest, context: NodeIndex, node: NodeIndex) -> Vec<Self> {
        let from =
            |start, top| Self { start, steps: steps(sources, top, node, |at| sources.repeats(at)) };
        let top = sources.common_ancestor(context, node);
        let up = sources.ancestors_or_self(context).take_while(|&outer| outer != top).count();
        let mut candidates = vec![from(Start::Up(up), top)];
        if up > 0 {
            let absolute = from(Start::Root, sources.root_of(node));
            if sources.is_element(top) {
                candidates
                    .insert(usize::from(up < 3), from(Start::Ancestor(sources[top].name), top));
            }
            if sources.ancestors_or_self(top).count() <= 2
                || absolute.steps.iter().all(|s| s.index.is_none())
            {
                // A field of the document element is best named from the root.
                let is_global = sources.ancestors_or_self(top).count() <= 2 && up > 1;
                candidates.insert(if is_global { 0 } else { candidates.len() }, absolute);
            }
        }
        candidates
    }

    /// Reads what [`Path::exact`] and its shortened forms print.
    pub fn parse(sources: &Forest, text: &str) -> Option<Self> {
        let start = if text.starts_with('/') { Start::Root } else { Start::Up(0) };
        let step = |text: &str| {
            let predicate = text.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
            let indexed = predicate.and_then(|(test, index)| Some((test, index.parse().ok()?)));
            let (test, index) = indexed.map_or((text, None), |(test, index)| (test, Some(index)));
            let label = match test.strip_prefix('@') {
                Some(name) => (NodeKind::Attribute, parse_name(sources, name)?),
                None if test == "text()" => TEXT,
                None => (NodeKind::Element, parse_name(sources, test)?),
            };
            Some(LocationStep { label, index })
        };
        let texts = text.strip_prefix('/').unwrap_or(text).split('/').filter(|&step| step != ".");
        Some(Self { start, steps: texts.map(step).collect::<Option<_>>()? })
    }

    #[must_use]
    pub fn then(&self, label: Label) -> Self {
        let mut path = self.clone();
        path.steps.push(LocationStep { label, index: None });
        path
    }

    /// This path without its last step.
    #[must_use]
    pub fn parent(&self) -> Self {
        Self { start: self.start, steps: self.steps[..self.steps.len().saturating_sub(1)].to_vec() }
    }

    pub fn is_indexed(&self) -> bool {
        self.steps.iter().any(|step| step.index.is_some())
    }

    /// This path as further steps of another: `/title`, or nothing.
    pub fn as_rest(&self) -> String {
        if *self == Self::HERE { String::new() } else { format!("/{self}") }
    }

    /// `last` as a further step: `title/node()`, or `node()` alone.
    pub fn followed_by(&self, last: &str) -> String {
        if *self == Self::HERE { last.into() } else { format!("{self}/{last}") }
    }

    pub fn select(&self, sources: &Forest, context: NodeIndex) -> Vec<NodeIndex> {
        let mut nodes: Vec<NodeIndex> = self.origin(sources, context).into_iter().collect();
        for step in &self.steps {
            nodes = nodes.iter().flat_map(|&node| step.select(sources, node)).copied().collect();
        }
        nodes
    }

    pub fn first(&self, sources: &Forest, context: NodeIndex) -> Option<NodeIndex> {
        fn descend(sources: &Forest, node: NodeIndex, steps: &[LocationStep]) -> Option<NodeIndex> {
            let Some((step, rest)) = steps.split_first() else { return Some(node) };
            step.select(sources, node).iter().find_map(|&inner| descend(sources, inner, rest))
        }
        descend(sources, self.origin(sources, context)?, &self.steps)
    }

    /// XPath's `string()` of the path.
    pub fn string(&self, sources: &Forest, context: NodeIndex) -> String {
        self.first(sources, context).map(|node| sources.string(node)).unwrap_or_default()
    }

    fn origin(&self, sources: &Forest, context: NodeIndex) -> Option<NodeIndex> {
        match self.start {
            Start::Up(up) => sources.ancestors_or_self(context).nth(up),
            Start::Ancestor(name) => {
                sources.ancestors_or_self(context).skip(1).find(|&at| sources[at].name == name)
            }
            Start::Root => Some(sources.root_of(context)),
        }
    }
}

impl LocationStep {
    fn select<'a>(&self, sources: &'a Forest, parent: NodeIndex) -> &'a [NodeIndex] {
        let all = sources.labelled(parent, self.label);
        self.index.map_or(all, |index| all.get(index.wrapping_sub(1)..index).unwrap_or(&[]))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = match self.start {
            Start::Up(0) if self.steps.is_empty() => vec![".".into()],
            Start::Up(up) => vec!["..".to_owned(); up],
            Start::Ancestor(name) => vec![format!("ancestor::{name}[1]")],
            Start::Root if self.steps.is_empty() => vec!["/".into()],
            Start::Root => vec![String::new()],
        };
        parts.extend(self.steps.iter().map(|step| match step.index {
            Some(index) => format!("{}[{index}]", node_test(step.label)),
            None => node_test(step.label),
        }));
        f.write_str(&parts.join("/"))
    }
}

/// How a step or pattern spells a label.
pub fn node_test((kind, name): Label) -> String {
    match kind {
        NodeKind::Attribute => format!("@{name}"),
        NodeKind::Text => "text()".into(),
        NodeKind::Root => "/".into(),
        _ => name.to_string(),
    }
}

/// An XPath expression whose value is `text`.
pub fn quoted(text: &str) -> String {
    match (text.contains('\''), text.contains('"')) {
        (false, _) => format!("'{text}'"),
        (true, false) => format!("\"{text}\""),
        (true, true) => format!("concat('{}')", text.replace('\'', "', \"'\", '")),
    }
}

/// Paths to `node` itself and to the attributes and elements in it, breadth first. They go at most
/// three steps down, and only to the first of each name.
pub fn fields(sources: &Forest, node: NodeIndex) -> Vec<(Path, NodeIndex)> {
    const LIMIT: usize = 48;
    let mut found = vec![(Path::HERE, node)];
    let mut next = 0;
    while let Some((path, outer)) =
        found.get(next).cloned().filter(|(path, _)| path.steps.len() < 3)
    {
        let inner =
            sources[outer].attributes.iter().copied().chain(sources.elements(outer).take(LIMIT));
        let inner =
            inner.filter(|&at| sources[at].index == 1).take(LIMIT.saturating_sub(found.len()));
        found.extend(inner.map(|at| (path.then(sources.label(at)), at)));
        next += 1;
    }
    found
}

fn steps(
    sources: &Forest,
    top: NodeIndex,
    node: NodeIndex,
    is_indexed: impl Fn(NodeIndex) -> bool,
) -> Vec<LocationStep> {
    let step = |at: NodeIndex| LocationStep {
        label: sources.label(at),
        index: is_indexed(at).then(|| sources[at].index),
    };
    let mut steps: Vec<LocationStep> =
        sources.ancestors_or_self(node).take_while(|&at| at != top).map(step).collect();
    steps.reverse();
    steps
}

/// A name as [`Forest`] spells it, with the predicate that a discriminator may have added.
fn parse_name(sources: &Forest, text: &str) -> Option<Name> {
    let (name, key) = text.split_at(text.find('[').unwrap_or(text.len()));
    let (prefix, local) = recto_tree::split_qname(name)?;
    let uri = match prefix {
        "" => "",
        "xml" => recto_tree::XML_NAMESPACE,
        _ => &sources.prefixes.iter().find(|known| known.0 == prefix)?.1,
    };
    (key.is_empty() || key.ends_with(']')).then(|| Name::new(prefix, &[local, key].concat(), uri))
}
