//! Makes tree nodes from pieces: resolves namespaces, adds default attributes and joins text.

use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expand::{Instance, Link};
use super::include::XINCLUDE_NAMESPACE;
use super::lexical::{
    attributes, declared_prefix, entity_names, leading_name, skip_space, tag_name, unify_line_ends,
};
use super::markup;
use super::markup::repeated_attribute;
use super::places::Fault;
use super::store::{SourceId, Store};
use super::syntax::Kind;
use super::transclusion;
use crate::dtd::{AttributeType, ValueContext, spend};
use crate::limits;
use recto_tree::{Content, Name, NodeId, Scope, Tree, XML_NAMESPACE};
use recto_tree::{Result, code};

/// The start of the namespace that a prefix has while the DTD that may bind it is missing. It is in
/// no scope, so no edit writes it to a file.
const UNKNOWN_NAMESPACE: &str = "urn:x-recto:unknown-prefix:";

/// A tree, and the instance that each node came from: for text the first, for an attribute its element's.
pub(crate) struct View {
    pub tree: Tree,
    pub origins: Vec<Instance>,
    /// All the instances of the text nodes that have more than one.
    pub runs: FxHashMap<NodeId, Box<[Instance]>>,
}

/// An element or a top, with what its children inherit.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub instance: Instance,
    pub scope: Scope,
    pub depth: usize,
}

/// What a start tag means.
pub(crate) struct Start {
    pub name: Name,
    pub scope: Scope,
    pub attributes: SmallVec<[Attribute; 4]>,
    /// The attributes of transclusion that apply to it, the outermost include's last.
    pub directives: Vec<Attribute>,
    /// What is ill-formed in its namespace declarations, if they are understood all the same.
    flaw: Option<&'static str>,
    /// A prefix in it that only a missing file of the DTD can have declared.
    unknown_prefix: Option<&'static str>,
}

#[derive(Clone)]
pub(crate) struct Attribute {
    pub name: Name,
    pub value: EcoString,
    pub is_id: bool,
}

/// The last meaning of each spelling, which saves locking the shared table of names.
#[derive(Default)]
pub(crate) struct Names {
    elements: FxHashMap<&'static str, (Scope, Name)>,
    attributes: FxHashMap<&'static str, (Scope, Name)>,
}

impl Store {
    /// The tree of the main document.
    pub fn main_view(&mut self) -> Result<View> {
        let top = self.top(SourceId::MAIN);
        let mut view = self.view(top)?;
        if self.has_transclusion {
            for edit in self.transclusion(&view)?.edits(&view.tree) {
                view.tree.apply(&edit);
            }
        }
        Ok(view)
    }

    /// The tree of the document whose top is `top`, before transclusion.
    pub fn view(&mut self, top: Instance) -> Result<View> {
        let mut view = View::new(top);
        view.tree.properties.url = Some(self.url(top).clone());
        view.tree.properties.unparsed_entities = self.unparsed_entities(top);
        let mut instances = Vec::new();
        let context = Context { instance: top, scope: Scope::EMPTY, depth: 0 };
        self.children(top, &mut instances)?;
        self.build(&mut view, context, instances)?;
        Ok(view)
    }

    /// Appends the nodes for `instances`, which lie in `context`, to the root of `view`.
    pub fn build(
        &mut self,
        view: &mut View,
        context: Context,
        mut instances: Vec<Instance>,
    ) -> Result<()> {
        // `instances` is a stack: each open element owns the part from its `start` up.
        let mut open = vec![(NodeId::ROOT, context, 0, 0)];
        let mut next = 0;
        while let Some(&(parent, context, start, resume)) = open.last() {
            if next == instances.len() {
                instances.truncate(start);
                open.pop();
                next = resume;
                continue;
            }
            let instance = instances[next];
            let count = self.node_length(&instances[next..]);
            next += count;
            if self.syntax[instance.piece].kind != Kind::Element {
                let run = &instances[next - count..next];
                let node = view.append(parent, self.content(run), instance);
                if count > 1 {
                    view.runs.insert(node, run.into());
                }
                continue;
            }
            let Start { name, scope, attributes, .. } = self.element(instance, context)?;
            let node = view.append(parent, Content::Element { name, scope }, instance);
            for Attribute { name, value, is_id } in attributes {
                view.append(node, Content::Attribute { name, value, is_id }, instance);
            }
            if instance.usage != context.instance.usage
                && self[self.written(instance).usage].link == Link::External
            {
                view.tree.properties.entity_bases.insert(node, self.url(instance).clone());
            }
            open.push((
                node,
                Context { instance, scope, depth: context.depth + 1 },
                instances.len(),
                next,
            ));
            next = instances.len();
            self.children(instance, &mut instances)?;
        }
        Ok(())
    }

    /// How many of `instances` make up the first node.
    pub fn node_length(&self, instances: &[Instance]) -> usize {
        instances
            .iter()
            .take_while(|instance| self.syntax[instance.piece].kind.is_text())
            .count()
            .max(1)
    }

    /// The text node, comment or instruction that `instances` make up.
    pub fn content(&self, instances: &[Instance]) -> Content {
        let piece = instances[0].piece;
        let inside = |open: &str, close: &str| {
            let spelling = self.syntax.spelling(piece);
            &spelling[open.len()..spelling.len() - close.len()]
        };
        match self.syntax[piece].kind {
            Kind::Comment => Content::Comment(unify_line_ends(inside("<!--", "-->")).into()),
            Kind::Instruction => {
                let body = inside("<?", "?>");
                let (target, data) = body.split_at(leading_name(body).len());
                Content::Instruction {
                    target: Name::plain(target),
                    data: unify_line_ends(skip_space(data)).into(),
                }
            }
            _ if instances.len() == 1 => Content::text(&*self.syntax.value(piece)),
            _ => Content::text(
                instances
                    .iter()
                    .map(|instance| self.syntax.value(instance.piece))
                    .collect::<String>(),
            ),
        }
    }

    /// What the element `instance` is as a child of `context`.
    pub fn element(&mut self, instance: Instance, context: Context) -> Result<Start> {
        if context.depth >= limits::NESTING {
            return Err(self.error(instance, markup::too_deep(0)));
        }
        let is_as_written =
            instance.usage == context.instance.usage && !self.is_assembled(instance);
        let mut start = match is_as_written {
            true => self.start_tag(instance, context.scope)?,
            false => self.start_tag_in_place(instance)?,
        };
        if self.loader.assemblies {
            let own = start.attributes.iter().filter(|it| transclusion::is_directive(it.name));
            start.directives.extend(own.cloned());
        }
        if !is_as_written {
            self.fix_up(instance, context.instance, &mut start)?;
            self.assemble_tag(instance, &mut start)?;
        }
        self.has_transclusion |= !start.directives.is_empty();
        // An include that points into its own document shows as itself while that is looked into.
        if self.loader.xinclude
            && start.name.is(XINCLUDE_NAMESPACE, "fallback")
            && !self.includes.is_pointing()
        {
            self.report_misuse(instance, Some("a fallback belongs directly in an include"));
        }
        Ok(start)
    }

    /// What a start tag means where it is written.
    pub fn start_tag_in_place(&mut self, instance: Instance) -> Result<Start> {
        let scope = self.inherited_scope(instance)?;
        self.start_tag(instance, scope)
    }

    /// The namespaces that the elements around `instance` declare.
    pub fn inherited_scope(&mut self, instance: Instance) -> Result<Scope> {
        let enclosing: Vec<Instance> = self.enclosing(instance).collect();
        enclosing
            .into_iter()
            .rev()
            .try_fold(Scope::EMPTY, |scope, outer| Ok(self.start_tag(outer, scope)?.scope))
    }

    pub fn start_tag(&mut self, instance: Instance, inherited: Scope) -> Result<Start> {
        let dtd = &self.sources[self[instance.usage].document.0 as usize].body.dtd;
        let mut values = ValueContext { dtd, budget: &mut self.budget, undeclared: Vec::new() };
        let start = Start::read(
            self.syntax.spelling(instance.piece),
            inherited,
            &mut values,
            &mut self.names,
        );
        if let Some(name) = values.undeclared.pop() {
            self.report_undeclared(instance, &name)?;
        }
        let start = start.map_err(|fault| self.error(instance, fault))?;
        if let Some(flaw) = start.flaw {
            self.report(instance, Fault::flaw(0, flaw).unplaced());
        }
        if let Some(prefix) = start.unknown_prefix {
            self.report(instance, undeclared_prefix(prefix).unplaced());
        }
        if self[self[instance.usage].document].body.is_standalone {
            let tag = self.syntax.spelling(instance.piece);
            for name in entity_names(tag).map(String::from).collect::<Vec<_>>() {
                self.check_standalone(instance, &name);
            }
        }
        Ok(start)
    }

    pub fn unparsed_entities(&self, top: Instance) -> FxHashMap<String, String> {
        let dtd = Arc::clone(self.dtd(top.usage));
        let unparsed = dtd.entities().filter_map(|(name, entity)| {
            let crate::EntityValue::Unparsed(id) = &entity.value else { return None };
            let url = id.base.join(&id.system).map_or_else(|_| id.system.clone(), String::from);
            Some((name.to_string(), url))
        });
        unparsed.collect()
    }
}

impl View {
    pub fn new(top: Instance) -> Self {
        Self { tree: Tree::new(), origins: vec![top], runs: FxHashMap::default() }
    }

    pub fn origin(&self, node: NodeId) -> Instance {
        self.origins[node.index()]
    }

    /// The instances that make up a node: one, unless it is text.
    pub fn instances(&self, node: NodeId) -> &[Instance] {
        self.runs.get(&node).map_or(std::slice::from_ref(&self.origins[node.index()]), |run| run)
    }

    fn append(&mut self, parent: NodeId, content: Content, origin: Instance) -> NodeId {
        self.origins.push(origin);
        self.tree.append(parent, content)
    }
}

impl Start {
    pub fn attribute(&self, uri: &str, local: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|attribute| attribute.name.is(uri, local));
        found.map(|attribute| attribute.value.as_str())
    }

    fn read(
        tag: &str,
        inherited: Scope,
        values: &mut ValueContext,
        names: &mut Names,
    ) -> Result<Self, Fault> {
        let dtd = values.dtd;
        let spelled = tag_name(tag);
        let declared = dtd.element(spelled);
        let mut list: SmallVec<[(&str, usize, EcoString, bool); 6]> = SmallVec::new();
        for written in attributes(tag) {
            let declaration = declared.and_then(|element| element.attribute(written.name));
            let kind = declaration.map_or(&AttributeType::Cdata, |declaration| &declaration.kind);
            let value = values.normalize(&tag[written.value.clone()], kind);
            let value = value.map_err(|fault| fault.shifted(written.value.start))?;
            list.push((written.name, written.start, value, matches!(kind, AttributeType::Id)));
        }
        for declaration in declared.into_iter().flat_map(|element| &element.attributes) {
            if let Some(value) = declaration.default_value()
                && !list.iter().any(|(name, ..)| declaration.name == *name)
            {
                spend(values.budget, 0)?;
                list.push((
                    &declaration.name,
                    0,
                    value.clone(),
                    declaration.kind == AttributeType::Id,
                ));
            }
        }
        let declarations = list
            .iter()
            .filter_map(|(name, _, uri, _)| Some((declared_prefix(name)?, uri.as_str())));
        let scope = declare(inherited, declarations.collect())?;
        let mut unknown_prefix = None;
        let mut provisional = |spelled: &str, fault: Fault| {
            let parts = recto_tree::split_qname(spelled).filter(|_| dtd.lacks_file);
            let (prefix, local) = parts.ok_or(fault)?;
            let name = Name::new(prefix, local, &format!("{UNKNOWN_NAMESPACE}{prefix}"));
            unknown_prefix = Some(name.prefix());
            Ok::<_, Fault>(name)
        };
        let name = resolve(&mut names.elements, spelled, scope, Scope::element_name)
            .or_else(|fault| provisional(spelled, fault))
            .map_err(|fault| fault.shifted(1))?;
        let flaw = list.iter().find_map(|(name, _, uri, _)| binding_flaw(name, uri));
        let mut start = Self {
            name,
            scope,
            attributes: SmallVec::new(),
            directives: Vec::new(),
            flaw,
            unknown_prefix: None,
        };
        for (spelled, at, value, is_id) in
            list.into_iter().filter(|(name, ..)| declared_prefix(name).is_none())
        {
            let name = resolve(&mut names.attributes, spelled, scope, Scope::attribute_name)
                .or_else(|fault| provisional(spelled, fault))
                .map_err(|fault| fault.shifted(at))?;
            if !name.uri().is_empty() && start.attribute(name.uri(), name.local()).is_some() {
                return Err(repeated_attribute(at, spelled));
            }
            start.attributes.push(Attribute {
                name,
                value,
                is_id: is_id || dtd.implies_id(spelled),
            });
        }
        Ok(Self { unknown_prefix, ..start })
    }
}

/// What Namespaces in XML 1.0 forbids in this attribute, if it is a namespace declaration.
fn binding_flaw(attribute: &str, uri: &str) -> Option<&'static str> {
    match declared_prefix(attribute)? {
        _ if uri == "http://www.w3.org/2000/xmlns/" => Some("the namespace of xmlns is reserved"),
        _ if attribute == "xmlns" => None,
        prefix if !recto_tree::is_ncname(prefix) => Some("a prefix must follow \"xmlns:\""),
        _ => uri.is_empty().then_some("a prefix cannot be bound to an empty namespace"),
    }
}

fn declare(scope: Scope, declarations: Vec<(&str, &str)>) -> Result<Scope, Fault> {
    if declarations
        .iter()
        .any(|&(prefix, uri)| (prefix == "xml") != (uri == XML_NAMESPACE) || prefix == "xmlns")
    {
        return Err(Fault::syntax(
            0,
            "the prefixes xml and xmlns, and their namespaces, are reserved",
        ));
    }
    if declarations.iter().all(|&(prefix, uri)| scope.uri(prefix).unwrap_or_default() == uri) {
        return Ok(scope);
    }
    let scope = Scope::new(scope.bindings().iter().copied().chain(declarations));
    if scope.bindings().len() > limits::NAMESPACES {
        return Err(Fault::limit(
            0,
            format!("more than {} namespaces are in scope", limits::NAMESPACES),
        ));
    }
    Ok(scope)
}

fn resolve(
    known: &mut FxHashMap<&'static str, (Scope, Name)>,
    spelled: &str,
    scope: Scope,
    lookup: fn(Scope, &str) -> Option<Name>,
) -> Result<Name, Fault> {
    if let Some(&(_, name)) = known.get(spelled).filter(|(earlier, _)| *earlier == scope) {
        return Ok(name);
    }
    let name = lookup(scope, spelled).ok_or_else(|| match recto_tree::split_qname(spelled) {
        Some((prefix, _)) => undeclared_prefix(prefix),
        None => Fault::syntax(0, format!("\"{spelled}\" is not a valid name")),
    })?;
    known.insert(name.qualified(), (scope, name));
    Ok(name)
}

fn undeclared_prefix(prefix: &str) -> Fault {
    Fault::syntax(0, format!("the namespace prefix \"{prefix}\" is not declared"))
        .with_code(code::UNDECLARED_PREFIX)
}
