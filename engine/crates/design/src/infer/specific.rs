//! Writes and reads stylesheets that fit only the examples, because every path has its indexes.
//!
//! Such a stylesheet holds exactly the information of the outlines. Structure and Generalize read
//! their outlines back from it, and so see whatever an earlier refinement has done to it.

use rustc_hash::FxHashMap;

use super::examples::corpus::Corpus;
use super::examples::discriminator;
use super::examples::forest::{Forest, NodeIndex};
use super::outline::{Part, TargetElement, Value, push_literal};
use super::xslt::emit;
use super::xslt::model::{Element, Module, Node, xsl};
use super::xslt::path::{Path, node_test, quoted};
use super::xslt::syntax::{self, Piece};
use recto_tree::{NodeKind, Scope};

/// The stylesheet that gives each example's outline.
pub fn write(corpus: &Corpus, outlines: &[Vec<Part>]) -> Module {
    let sources = &corpus.sources;
    let mut writer = Writer { sources, templates: Vec::new() };
    let mut bodies: Vec<_> = outlines
        .iter()
        .zip(&sources.roots)
        .map(|(parts, &root)| writer.sequence(parts, root))
        .collect();
    let last = bodies.pop().unwrap_or_default();
    let body = if bodies.is_empty() {
        last
    } else {
        let when = |(example, body): (usize, Vec<Node>)| {
            let mut terms: Vec<String> = (example + 1..outlines.len())
                .filter_map(|other| difference(sources, example, other))
                .collect();
            terms.dedup();
            let test = if terms.is_empty() { "true()".into() } else { terms.join(" and ") };
            xsl("when").with("test", test).with_children(body).into()
        };
        let whens = bodies.into_iter().enumerate().map(when);
        vec![
            xsl("choose")
                .with_children(whens)
                .with_children([xsl("otherwise").with_children(last).into()])
                .into(),
        ]
    };
    let mut templates = writer.templates;
    templates.insert(0, xsl("template").with("match", "/").with_children(body));
    templates.iter_mut().for_each(emit::tidy);
    emit::stylesheet(corpus, templates)
}

/// The outlines that `module` gives, or `None` if it is not of the form that [`write`] makes.
pub fn read(corpus: &Corpus, module: &Module) -> Option<Vec<Vec<Part>>> {
    let sources = &corpus.sources;
    let mut reader =
        Reader { sources, rules: FxHashMap::default(), constants: FxHashMap::default() };
    for template in module.templates() {
        for pattern in syntax::alternatives(template.get("match")?) {
            reader.rules.insert((template.get("mode"), pattern), template);
        }
    }
    for variable in module.top.elements().filter(|element| element.is("variable")) {
        reader
            .constants
            .insert(variable.get("name")?, syntax::string_literal(variable.get("select")?)?);
    }
    let (&(_, pattern), first) = reader
        .rules
        .iter()
        .find(|((mode, pattern), _)| mode.is_none() && pattern.starts_with('/'))?;
    let outline = |(example, &root): (usize, &NodeIndex)| {
        let context = if pattern == "/" {
            root
        } else {
            Path::parse(sources, pattern)?.first(sources, root)?
        };
        // With several examples, the root template has one branch for each.
        let body = match first.children.as_slice() {
            [Node::Element(choose)] if choose.is("choose") => choose.elements().nth(example)?,
            _ => first,
        };
        reader.sequence(&body.children, context, module.top.scope?)
    };
    sources.roots.iter().enumerate().map(outline).collect()
}

/// A test that holds for the source of `example` and not for that of `other`, if they differ.
pub fn difference(sources: &Forest, example: usize, other: usize) -> Option<String> {
    let find = |ours: NodeIndex, theirs: NodeIndex| {
        (ours + 1..sources[ours].end).filter(|&node| !sources.is_blank_text(node)).find_map(
            |node| {
                let path = Path::exact(sources, ours, node);
                match path.first(sources, theirs) {
                    None => Some(path.to_string()),
                    Some(counterpart) => (sources[counterpart].text != sources[node].text)
                        .then(|| format!("{path} = {}", quoted(&sources[node].text))),
                }
            },
        )
    };
    let ours = sources.roots[example];
    let theirs = sources.roots[other];
    // Paths by name cannot tell apart two sources that differ only in the order of their elements.
    let in_another_order = || {
        let names = |root: NodeIndex| {
            (root..sources[root].end)
                .filter(|&at| sources.is_element(at))
                .map(|at| sources[at].name)
        };
        let (index, (name, _)) =
            names(ours).zip(names(theirs)).enumerate().find(|(_, (a, b))| a != b)?;
        Some(format!("(//*)[{}]/self::{name}", index + 1))
    };
    find(ours, theirs)
        .or_else(|| Some(format!("not({})", find(theirs, ours)?)))
        .or_else(in_another_order)
}

struct Writer<'a> {
    sources: &'a Forest,
    templates: Vec<Element>,
}

impl Writer<'_> {
    fn sequence(&mut self, parts: &[Part], context: NodeIndex) -> Vec<Node> {
        parts.iter().map(|part| self.part(part, context)).collect()
    }

    fn part(&mut self, part: &Part, context: NodeIndex) -> Node {
        match part {
            Part::Literal(text) => emit::text(text),
            Part::Value(Value { node, normalized, .. }) => {
                let path = Path::exact(self.sources, context, *node);
                emit::value_of(if *normalized {
                    format!("normalize-space({path})")
                } else {
                    path.to_string()
                })
            }
            Part::Element(target_element) => {
                let mut element = emit::element(target_element);
                for (name, value) in &target_element.attributes {
                    emit::add_attribute(&mut element, *name, self.sequence(value, context));
                }
                element.with_children(self.sequence(&target_element.children, context)).into()
            }
            Part::Apply(node, body) => {
                let index = self.templates.len();
                let stem = if self.sources.is_element(*node) {
                    discriminator::base_name(self.sources[*node].name)
                } else {
                    "text"
                };
                // A mode of its own makes the template apply to this one node.
                let mode = format!("{stem}-{}", index + 1);
                let pattern = node_test(self.sources.label(*node));
                self.templates.push(xsl("template").with("match", pattern).with("mode", &mode));
                self.templates[index].children = self.sequence(body, *node);
                let path = Path::exact(self.sources, context, *node);
                xsl("apply-templates").with("select", path.to_string()).with("mode", mode).into()
            }
        }
    }
}

struct Reader<'a> {
    sources: &'a Forest,
    rules: FxHashMap<(Option<&'a str>, &'a str), &'a Element>,
    constants: FxHashMap<&'a str, &'a str>,
}

impl Reader<'_> {
    fn sequence(&self, nodes: &[Node], context: NodeIndex, scope: Scope) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        for node in nodes {
            match node {
                Node::Misc(_) => {}
                Node::Text(text) => push_literal(&mut parts, text),
                Node::Element(text) if text.is("text") => push_literal(&mut parts, &text.text()),
                Node::Element(value) if value.is("value-of") => {
                    self.value(value.get("select")?, context, &mut parts)?
                }
                Node::Element(apply) if apply.is("apply-templates") => {
                    let node = self.node(apply.get("select")?, context)?;
                    let rule = self
                        .rules
                        .get(&(apply.get("mode"), node_test(self.sources.label(node)).as_str()))
                        .copied()?;
                    // The examples have passed through this stylesheet, so its rules come to an
                    // end.
                    parts.push(Part::Apply(node, self.sequence(&rule.children, node, scope)?));
                }
                Node::Element(element) => parts.push(self.element(element, context, scope)?),
            }
        }
        Some(parts)
    }

    fn element(&self, element: &Element, context: NodeIndex, scope: Scope) -> Option<Part> {
        if element.is_xslt() && !element.is("comment") && !element.is("processing-instruction") {
            return None;
        }
        let scope = element.scope.unwrap_or(scope);
        let mut attributes = Vec::new();
        for (name, template) in &element.attributes {
            let mut parts = Vec::new();
            for piece in syntax::pieces(template) {
                match piece {
                    Piece::Text(text) => push_literal(&mut parts, text),
                    Piece::Expression(select) => self.value(select, context, &mut parts)?,
                }
            }
            attributes.push((*name, parts));
        }
        let mut content = element.children.as_slice();
        while let [Node::Element(attribute), rest @ ..] = content
            && attribute.is("attribute")
        {
            let name = scope.attribute_name(attribute.get("name")?)?;
            attributes.push((name, self.sequence(&attribute.children, context, scope)?));
            content = rest;
        }
        let children = self.sequence(content, context, scope)?;
        Some(Part::Element(Box::new(TargetElement {
            name: element.name,
            scope,
            attributes,
            children,
            owner: None,
        })))
    }

    fn value(&self, select: &str, context: NodeIndex, parts: &mut Vec<Part>) -> Option<()> {
        if let Some(name) = select.strip_prefix('$') {
            push_literal(parts, self.constants.get(name)?);
            return Some(());
        }
        let inner = select.strip_prefix("normalize-space(").and_then(|rest| rest.strip_suffix(')'));
        let node = self.node(inner.unwrap_or(select), context)?;
        parts.push(Part::Value(Value::new(node, inner.is_some())));
        Some(())
    }

    fn node(&self, select: &str, context: NodeIndex) -> Option<NodeIndex> {
        let path = Path::parse(self.sources, select)?;
        let is_exact = path
            .steps
            .iter()
            .all(|step| step.index.is_some() || step.label.0 == NodeKind::Attribute);
        path.first(self.sources, context).filter(|_| is_exact)
    }
}
