//! `document()`.

use std::rc::Rc;
use std::sync::LazyLock;

use url::Url;

use super::forest::{Holding, Role, SOURCE};
use super::fragment::{Value, mix};
use super::frame::Frame;
use super::keys::{By, KeyId};
use super::restyle::Declared;
use recto_tree::Result;
use recto_tree::{Name, NodeId, code};
use recto_xpath::{Expr, Focus, Host, Need, Node, NodeList, NodeSet, Question, Text, TreeId};

/// What a reference is relative to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Base {
    /// The body with this site.
    Stylesheet(crate::compile::Site),
    Node(Node),
}

/// Where a reference leads: a tree, and an ID in it.
pub type Target = (TreeId, Option<Rc<str>>);

impl Frame<'_> {
    pub fn documents(&mut self, arguments: &[Expr], focus: Focus) -> Result<NodeSet> {
        let references = recto_xpath::evaluate(self, &arguments[0], focus)?;
        let base = match arguments.get(1) {
            Some(nodes) => match recto_xpath::nodes(self, nodes, focus, Need::First)?.first() {
                Some(&node) => Some(Base::Node(node)),
                None => return Ok(NodeSet::Empty),
            },
            None => None,
        };
        let mut found = NodeList::new();
        if let Value::Nodes(nodes) = &references {
            for &node in nodes.iter() {
                let reference = recto_xpath::text_of(self, node)?;
                found.extend(self.open(&reference, base.unwrap_or(Base::Node(node)))?);
            }
        } else {
            let reference = recto_xpath::to_string(self, &references)?;
            found.extend(self.open(&reference, base.unwrap_or(Base::Stylesheet(self.body.site)))?);
        }
        recto_xpath::sort(self, &mut found);
        Ok(found[..].into())
    }

    /// A document that cannot be read is a recoverable error.
    fn open(&mut self, reference: &Text, base: Base) -> Result<Option<Node>> {
        let stage = self.context.stage;
        let cache_key = (base, reference.shared().clone());
        let (tree, fragment) = match self.machine.stages[usize::from(stage)]
            .references
            .get(&cache_key)
        {
            Some(known) => known.clone(),
            None => {
                let base_url = self.base_url(base)?;
                match self.resolve(reference, base_url.as_ref()) {
                    Ok(found) => {
                        let is_fixed =
                            |holding: &Holding| holding.role == Role::Parsed && !holding.is_tracked;
                        if !matches!(base, Base::Node(node) if !is_fixed(&self.machine.forest[node.tree]))
                        {
                            self.machine.stages[usize::from(stage)]
                                .references
                                .insert(cache_key, found.clone());
                        }
                        found
                    }
                    Err(error) => {
                        self.say(
                            format!("document() gives nothing: {error}"),
                            code::UNREADABLE_DOCUMENT,
                            self.body.site,
                        );
                        return Ok(None);
                    }
                }
            }
        };
        self.machine.uses(stage, Declared::Document(tree));
        Ok(match fragment {
            Some(id) => {
                self.machine.lookup(KeyId { tree, stage, by: By::Id }, &id)?.first().copied()
            }
            None => Some(Node::new(tree, NodeId::ROOT)),
        })
    }

    /// A temporary tree has no base of its own. A lasting one is most often a copy of the source.
    fn base_url(&mut self, base: Base) -> Result<Option<Url>> {
        static XML_BASE: LazyLock<Name> = LazyLock::new(|| Name::xml("base"));
        let of_stylesheet = self.body.base.as_deref().cloned();
        let Base::Node(node) = base else { return Ok(of_stylesheet) };
        for ancestor in self.tree(node.tree).ancestors_or_self(node.id).collect::<Vec<_>>() {
            self.ask(node.with(ancestor), Question::Attribute(XML_BASE.expanded()))?;
        }
        Ok(match self.machine.forest[node.tree].role {
            Role::Parsed => self.tree(node.tree).base_url(node.id),
            Role::Transient => of_stylesheet,
            _ => self.tree(SOURCE).base_url(NodeId::ROOT),
        })
    }

    fn resolve(&mut self, reference: &str, base: Option<&Url>) -> Result<Target> {
        let (path, fragment) = reference
            .split_once('#')
            .map_or((reference, None), |(path, id)| (path, Some(id.into())));
        let machine = &mut *self.machine;
        let stage = &mut machine.stages[usize::from(self.context.stage)];
        let url = match base {
            Some(base) if path.is_empty() => base.clone(),
            _ => stage.sheet.loader().resolve(path, base)?,
        };
        if stage.input == SOURCE
            && machine.forest[SOURCE].tree.properties.url.as_deref() == Some(&url)
        {
            return Ok((SOURCE, fragment));
        }
        if let Some(known) = stage.documents.get(&url) {
            return Ok((known.clone()?, fragment));
        }
        let tree = match stage.sheet.module(&url) {
            Some(module) => Ok(module.parsed.tree.clone()),
            None => stage.sheet.loader().read(&url).map(|parsed| parsed.tree),
        };
        let stripped_for = Some(self.context.stage);
        let tree = tree
            .map(|tree| machine.forest.add(Holding { tree, stripped_for, ..Holding::default() }));
        stage.documents.insert(url, tree.clone());
        let tree = tree?;
        machine.documents_read += 1;
        machine.forest[tree].identity = mix(machine.documents_read, 0);
        machine.strip_space(tree, NodeId::ROOT);
        Ok((tree, fragment))
    }
}
