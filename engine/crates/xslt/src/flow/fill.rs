//! Turning output into the nodes of a tree, for the first time.
//!
//! An element is filled when it is first looked at. So a temporary tree that is only passed on costs
//! nothing, and a stage computes only what the next one reads.

use std::rc::Rc;

use ecow::EcoString;
use smallvec::SmallVec;

use super::effects::Message;
use super::execute::failure;
use super::forest::{Fill, Made, Role, grown};
use super::fragment::{Element, Item};
use super::machine::{Machine, check_size};
use super::unit::{State, UnitId};
use super::update::{Origin, Provenance, Run};
use super::with_stack;
use crate::compile::{MAX_SITES, Site, xslt_name};
use recto_tree::{Content, Edit, Name, NodeId, Scope, XML_NAMESPACE, code};
use recto_tree::{Error, ErrorKind, Result};
use recto_xpath::{Node, Text, TextBuilder};

/// The most text that one update may put into trees.
const MAX_FILLED_BYTES: usize = 1 << 30;

/// What an element is to contain, with holes opened and neighbouring text joined.
pub struct Gathered {
    pub scope: Scope,
    pub attributes: SmallVec<[(Name, EcoString); 4]>,
    pub children: Vec<Child>,
    /// A hole was left shut because its unit has not run.
    is_waiting: bool,
}

pub enum Child {
    Element(Rc<Element>),
    Text { pieces: SmallVec<[(Text, Site); 1]>, raw: bool },
    Other(Content),
}

impl Child {
    pub fn content(&self) -> Content {
        match self {
            Self::Element(element) => Content::Element { name: element.name, scope: element.scope },
            Self::Text { pieces, raw } => {
                Content::Text { text: join(pieces).shared().clone(), raw: *raw }
            }
            Self::Other(content) => content.clone(),
        }
    }

    /// Where a child of the output for `source` came from.
    pub fn provenance(&self, source: Option<NodeId>) -> Option<Provenance> {
        let pieces = match self {
            Self::Element(element) => {
                return Some(Provenance::Element { source: element.source, site: element.site });
            }
            Self::Text { pieces, .. } => pieces,
            Self::Other(_) => return None,
        };
        let mut runs = Vec::new();
        for (text, site) in pieces {
            let origin = Origin::Generated { source, site: *site };
            let mut at = 0;
            for span in text.spans() {
                runs.push(Run { len: span.at as usize - at, origin });
                let origin = Origin::Source { node: span.node, offset: span.offset as usize };
                runs.push(Run { len: span.len as usize, origin });
                at = (span.at + span.len) as usize;
            }
            runs.push(Run { len: text.len() - at, origin });
        }
        runs.retain(|run| run.len > 0);
        Some(Provenance::Text(runs))
    }
}

pub fn join(pieces: &[(Text, Site)]) -> Text {
    let mut builder = TextBuilder::default();
    pieces.iter().for_each(|piece| builder.push(&piece.0));
    builder.finish()
}

pub fn is_id(name: Name) -> bool {
    name.is(XML_NAMESPACE, "id")
}

impl Machine {
    /// Makes sure that this much of a node is in its tree.
    #[inline]
    pub fn fill(&mut self, node: Node, wanted: Fill) -> Result<()> {
        if self.forest[node.tree].fill(node.id) >= wanted {
            Ok(())
        } else {
            self.fill_more(node, wanted)
        }
    }

    fn fill_more(&mut self, node: Node, wanted: Fill) -> Result<()> {
        if self.forest[node.tree].fill(node.id) == Fill::Empty {
            let result = self.populate(node, wanted, true);
            self.forest[node.tree].tree.label_inside(node.id);
            self.strip_space(node.tree, node.id);
            return result;
        }
        let mut next = self.forest[node.tree].tree.first_child(node.id);
        while let Some(child) = next {
            with_stack(|| self.fill(node.with(child), Fill::Deep))?;
            next = self.forest[node.tree].tree.next_sibling(child);
        }
        self.forest[node.tree].made[node.id.index()].fill = Fill::Deep;
        Ok(())
    }

    /// Gives an empty element its content, without order labels. Unless `forces`, an element that
    /// needs a suspended unit is left empty and put on the frontier.
    pub fn populate(&mut self, node: Node, wanted: Fill, forces: bool) -> Result<()> {
        let Some(element) = self.forest[node.tree].specification(node.id).cloned() else {
            return Ok(());
        };
        let gathered = self.gather(node, &element, forces)?;
        if gathered.is_waiting {
            self.frontier.push(node.id);
            return Ok(());
        }
        let holding = &mut self.forest[node.tree];
        check_size(holding.tree.id_bound() + gathered.children.len())?;
        holding.made[node.id.index()].fill = Fill::Children;
        if gathered.scope != element.scope {
            holding.tree.apply(&Edit::Rename {
                node: node.id,
                name: element.name,
                scope: gathered.scope,
            });
        }
        for (name, value) in gathered.attributes {
            let attribute = holding.tree.attach(
                node.id,
                None,
                Content::Attribute { name, value, is_id: is_id(name) },
            );
            if holding.is_tracked {
                holding.displace(attribute, self.clock);
            }
        }
        // After a failure the other children still go in, so that the element is not half filled.
        let mut result = Ok(());
        for child in &gathered.children {
            let id = self.forest[node.tree].tree.attach(node.id, None, child.content());
            self.specify(node.with(id), child, element.source);
            if wanted == Fill::Deep && result.is_ok() && matches!(child, Child::Element(_)) {
                result = with_stack(|| self.populate(node.with(id), wanted, forces));
            }
        }
        result?;
        self.forest[node.tree].made[node.id.index()].fill = wanted;
        Ok(())
    }

    /// Notes what a new node was made from.
    pub fn specify(&mut self, node: Node, child: &Child, parent_source: Option<NodeId>) {
        let holding = &mut self.forest[node.tree];
        if holding.is_tracked {
            holding.displace(node.id, self.clock);
        }
        match child {
            Child::Element(element) => {
                *grown(&mut holding.made, node.id) =
                    Made { specification: Some(element.clone()), fill: Fill::Empty };
            }
            Child::Text { pieces, .. }
                if self.traces && !matches!(holding.role, Role::Output(_)) =>
            {
                *grown(&mut holding.texts, node.id) = Some((join(pieces), pieces[0].1));
            }
            _ => {}
        }
        self.report_provenance(node, child, parent_source);
    }

    pub fn report_provenance(&mut self, node: Node, child: &Child, parent_source: Option<NodeId>) {
        if let (Role::Output(output), true) = (self.forest[node.tree].role, self.options.provenance)
        {
            self.update
                .provenance
                .extend(child.provenance(parent_source).map(|found| (output, node.id, found)));
        }
    }

    /// What the element `node` is to contain.
    pub fn gather(&mut self, node: Node, element: &Element, forces: bool) -> Result<Gathered> {
        let attributes = SmallVec::new();
        let children = Vec::with_capacity(element.items.len());
        let mut gathered =
            Gathered { scope: element.scope, attributes, children, is_waiting: false };
        self.gather_items(node, &element.items, forces, &mut gathered)?;
        if self.filled_bytes > MAX_FILLED_BYTES {
            let message =
                format!("the result has more text than the limit of {} MB", MAX_FILLED_BYTES >> 20);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(gathered)
    }

    fn gather_items(
        &mut self,
        node: Node,
        items: &[Item],
        forces: bool,
        into: &mut Gathered,
    ) -> Result<()> {
        for item in items {
            let takes_attributes = node.id != NodeId::ROOT && into.children.is_empty();
            match item {
                Item::Text { text, site, raw } => {
                    self.filled_bytes += text.len();
                    let piece = (text.clone(), *site);
                    match into.children.last_mut() {
                        Some(Child::Text { pieces, raw: was_raw }) if was_raw == raw => {
                            pieces.push(piece)
                        }
                        _ => into
                            .children
                            .push(Child::Text { pieces: SmallVec::from_buf([piece]), raw: *raw }),
                    }
                }
                Item::Element(element) => into.children.push(Child::Element(element.clone())),
                Item::Comment(text) => {
                    into.children.push(Child::Other(Content::Comment(text.clone())))
                }
                Item::Instruction(target, data) => {
                    into.children.push(Child::Other(Content::Instruction {
                        target: *target,
                        data: data.clone(),
                    }));
                }
                Item::Attribute(name, value, _) if takes_attributes => {
                    self.filled_bytes += value.len();
                    match into.attributes.iter_mut().find(|old| old.0.expanded() == name.expanded())
                    {
                        Some(old) => *old = (*name, value.clone()),
                        None => into.attributes.push((*name, value.clone())),
                    }
                }
                Item::Namespace(scope) if takes_attributes => {
                    into.scope = into.scope.overlaid(*scope)
                }
                &Item::Attribute(name, _, site) => self.misplaced_attribute(node, name, site)?,
                Item::Namespace(_) => {}
                &Item::Hole(unit) if !forces && self.units[unit].state == State::Suspended => {
                    into.is_waiting = true
                }
                &Item::Hole(unit) => {
                    let output = self.open_hole(unit, node)?;
                    check_size(into.children.len())?;
                    with_stack(|| {
                        self.gather_items(node, output.as_deref().unwrap_or(&[]), forces, into)
                    })?;
                }
            }
        }
        Ok(())
    }

    /// An attribute that comes too late, or has no element, is left out. As in libxslt, copying one
    /// to the root is an error. In a temporary tree none of this matters yet.
    #[cold]
    fn misplaced_attribute(&mut self, parent: Node, name: Name, site: Site) -> Result<()> {
        if !matches!(self.forest[parent.tree].role, Role::Output(_)) {
            return Ok(());
        }
        let sheet = &self.stages[(site.0 / MAX_SITES) as usize].sheet;
        let at_root = parent.id == NodeId::ROOT;
        let instruction =
            sheet.place(site).and_then(|at| xslt_name(&at.module.parsed.tree, at.node));
        if at_root && matches!(instruction, Some("copy" | "copy-of")) {
            let error = failure(format!("there is no element to give the attribute `{name}` to"));
            return Err(error.with_code(code::ATTRIBUTE_WITHOUT_ELEMENT).at(sheet.location(site)));
        }
        let fault = if at_root { "has no element" } else { "comes after its element's content" };
        let text = format!("the attribute `{name}` {fault}, so it is left out");
        let code = if at_root { code::ATTRIBUTE_WITHOUT_ELEMENT } else { code::LATE_ATTRIBUTE };
        self.new_messages.push(Message { text, is_warning: true, code, site, source: None });
        Ok(())
    }

    /// A transient tree's holes are reads of the running code. Other trees are patched instead.
    fn open_hole(&mut self, unit: UnitId, element: Node) -> Result<Option<Rc<[Item]>>> {
        if self.forest[element.tree].role == Role::Transient {
            return self.look_into(unit);
        }
        self.force(unit)?;
        let mounts = &mut self.units[unit].mounts;
        if self.is_live && mounts.last() != Some(&element) {
            if mounts.len() == mounts.capacity() {
                mounts.sort_unstable();
                mounts.dedup();
                mounts.retain(|old| self.forest[old.tree].specification(old.id).is_some());
                mounts.reserve(mounts.len());
            }
            mounts.push(element);
        }
        Ok(self.units[unit].output.clone())
    }
}
