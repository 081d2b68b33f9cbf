//! From an element's output to the attributes and children that it stands for.

use std::mem;
use std::rc::Rc;

use smallvec::SmallVec;

use super::stretch::{Layout, Passed, Stretches};
use super::update::{Origin, Provenance, Run};
use super::{Host, Parts, Reconciler};
use crate::compile::{Site, xslt_name};
use crate::forest::Role;
use crate::fragment::{Element, Item, LeafText};
use crate::limits::{check_size, with_stack};
use crate::record::{Message, Place, State, UnitId};
use recto_tree::{Content, Error, ErrorKind, Name, NodeId, Result, Scope, code};
use recto_xpath::{Node, Text, TextBuilder};

/// The most text that one update may put into trees.
const MAX_FILLED_BYTES: usize = 1 << 30;

/// How many of the places that show a unit are searched before another is added.
const RECENT_PLACES: usize = 4;

/// What to do at a hole whose unit has not run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfSuspended {
    Run,
    /// Run it, knowing that all inside its output is wanted too.
    Finish,
    Wait,
}

/// What an element is to contain, with holes opened and neighbouring text joined.
pub struct Gathered {
    pub scope: Scope,
    pub attributes: SmallVec<[(Name, LeafText); 4]>,
    pub children: Vec<Child>,
    /// A hole was left shut because its unit has not run.
    pub is_waiting: bool,
    /// Only an element that shows segments has one.
    pub(super) layout: Option<Box<Layout>>,
}

impl Gathered {
    /// The last child, if the next would come straight after it.
    #[inline]
    fn last_child(&mut self) -> Option<&mut Child> {
        let index = self.children.len();
        let is_parted = self.layout.as_ref().is_some_and(|layout| layout.has_passed_before(index));
        self.children.last_mut().filter(|_| !is_parted)
    }

    #[inline]
    fn has_children(&self) -> bool {
        !self.children.is_empty() || self.layout.as_ref().is_some_and(|it| !it.passed.is_empty())
    }
}

pub enum Child {
    Element(Rc<Element>),
    Text {
        pieces: SmallVec<[(Text, Site); 1]>,
        raw: bool,
    },
    /// A comment, or with a target an instruction.
    Other(Option<Name>, LeafText),
}

impl Child {
    pub fn content(&self) -> Content {
        match self {
            Self::Element(element) => Content::Element { name: element.name, scope: element.scope },
            Self::Text { pieces, raw } => {
                Content::Text { text: join(pieces).shared().clone(), raw: *raw }
            }
            Self::Other(None, text) => Content::Comment(text.shared().clone()),
            &Self::Other(Some(target), ref data) => {
                Content::Instruction { target, data: data.shared().clone() }
            }
        }
    }

    /// Where a child of the output for `source` came from.
    pub fn provenance(&self, source: Option<NodeId>) -> Option<Provenance> {
        let pieces = match self {
            Self::Element(element) => {
                return Some(Provenance::Element { source: element.source, site: element.site });
            }
            Self::Text { pieces, .. } => pieces,
            Self::Other(..) => return None,
        };
        let mut runs = Vec::new();
        for (text, site) in pieces {
            let origin = Origin::Generated { source, site: *site };
            // What lies between the spans of source text was written by the instruction.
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

impl<H: Host> Reconciler<'_, H> {
    /// Where an element or text node of a constructed tree came from.
    pub fn provenance(&mut self, node: Node) -> Option<Provenance> {
        let entry = self.entry(node.tree);
        let tree = entry.tree();
        let parent = tree.contains(node.id).then(|| tree.parent(node.id))??;
        let element = entry.made_from(parent)?.clone();
        let index = tree.children(parent).position(|child| child == node.id)?;
        let gathered = self.gather(node.with(parent), &element, IfSuspended::Wait).ok()?;
        gathered.children.get(index)?.provenance(element.source)
    }

    /// What the element `node` is to contain.
    pub(super) fn gather(
        &mut self,
        node: Node,
        element: &Element,
        if_suspended: IfSuspended,
    ) -> Result<Gathered> {
        self.gather_beside(node, element, if_suspended, None)
    }

    /// The same, less the children that are in these stretches of it already.
    pub(super) fn gather_beside(
        &mut self,
        node: Node,
        element: &Element,
        if_suspended: IfSuspended,
        stretches: Option<Stretches>,
    ) -> Result<Gathered> {
        let mut gathered = Gathered {
            scope: element.scope,
            attributes: SmallVec::new(),
            children: Vec::with_capacity(element.items.len()),
            is_waiting: false,
            layout: stretches.map(|old| Box::new(Layout::beside(old))),
        };
        self.gather_items(node, &element.items, if_suspended, &mut gathered)?;
        if self.results().filled_bytes > MAX_FILLED_BYTES {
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
        if_suspended: IfSuspended,
        into: &mut Gathered,
    ) -> Result<()> {
        for item in items {
            let takes_attributes =
                |into: &Gathered| node.id != NodeId::ROOT && !into.has_children();
            if let Some(layout) = &mut into.layout {
                layout.note(item, into.children.len());
            }
            match item {
                Item::Text { text, site, raw } => {
                    self.results().filled_bytes += text.len();
                    let piece = (text.clone(), *site);
                    match into.last_child() {
                        Some(Child::Text { pieces, raw: was_raw }) if was_raw == raw => {
                            pieces.push(piece)
                        }
                        _ => into
                            .children
                            .push(Child::Text { pieces: SmallVec::from_buf([piece]), raw: *raw }),
                    }
                }
                Item::Element(element) => into.children.push(Child::Element(element.clone())),
                Item::Comment(text) => into.children.push(Child::Other(None, text.clone())),
                Item::Instruction(target, data) => {
                    into.children.push(Child::Other(Some(*target), data.clone()));
                }
                Item::Attribute(name, value, _) if takes_attributes(into) => {
                    self.results().filled_bytes += value.shared().len();
                    match into.attributes.iter_mut().find(|old| old.0.expanded() == name.expanded())
                    {
                        Some(old) => *old = (*name, value.clone()),
                        None => into.attributes.push((*name, value.clone())),
                    }
                }
                Item::Namespace(scope) if takes_attributes(into) => {
                    into.scope = into.scope.overlaid(*scope)
                }
                &Item::Attribute(name, _, site) => self.misplaced_attribute(node, name, site)?,
                Item::Namespace(_) => {}
                &Item::Hole(unit)
                    if if_suspended == IfSuspended::Wait && self.is_suspended(unit) =>
                {
                    into.is_waiting = true
                }
                &Item::Hole(unit) => {
                    with_stack(|| self.gather_hole(node, unit, if_suspended, into))?
                }
            }
        }
        Ok(())
    }

    fn gather_hole(
        &mut self,
        node: Node,
        unit: UnitId,
        if_suspended: IfSuspended,
        into: &mut Gathered,
    ) -> Result<()> {
        let Parts { forest, recorder, .. } = self.host.parts();
        let mut opens_stretch = false;
        if recorder.units()[unit].segment().is_some() && !forest[node.tree].is_transient() {
            let layout = into.layout.get_or_insert_default();
            if layout.open_segment().is_none()
                && let Some(stretch) = layout.old.take(unit)
            {
                self.gather_items(node, &stretch.head, if_suspended, into)?;
                if let [Some(first), Some(last)] = stretch.ends {
                    let passed = Passed { index: into.children.len(), first, last };
                    into.layout.get_or_insert_default().passed.push(passed);
                }
                self.gather_items(node, &stretch.tail, if_suspended, into)?;
                into.layout.get_or_insert_default().keep(unit, stretch);
                return Ok(());
            }
            opens_stretch = layout.open(unit);
        }
        let through = into.layout.as_ref().and_then(|layout| layout.open_segment()).unwrap_or(unit);
        self.host.force(unit, if_suspended == IfSuspended::Finish)?;
        let output = self.open_hole(unit, Place { tree: node.tree, element: node.id, through });
        check_size(into.children.len())?;
        self.gather_items(node, output.as_deref().unwrap_or(&[]), if_suspended, into)?;
        into.layout.iter_mut().filter(|_| opens_stretch).for_each(|layout| layout.close());
        Ok(())
    }

    fn is_suspended(&mut self, unit: UnitId) -> bool {
        self.host.parts().recorder.units()[unit].state() == State::Suspended
    }

    /// An attribute that comes too late, or has no element, is left out. As in libxslt, copying one
    /// to the root is an error. In a temporary tree none of this matters yet.
    #[cold]
    fn misplaced_attribute(&mut self, parent: Node, name: Name, site: Site) -> Result<()> {
        let Parts { results, forest, pipeline, .. } = self.host.parts();
        if !matches!(forest[parent.tree].role(), Role::Output(_)) {
            return Ok(());
        }
        let sheet = pipeline.sheet(site.stage());
        let at_root = parent.id == NodeId::ROOT;
        let instruction =
            sheet.place(site).and_then(|at| xslt_name(&at.module.parsed.tree, at.node));
        if at_root && matches!(instruction, Some("copy" | "copy-of")) {
            let error = Error::new(
                ErrorKind::Transform,
                format!("there is no element to give the attribute `{name}` to"),
            );
            return Err(error.with_code(code::ATTRIBUTE_WITHOUT_ELEMENT).at(sheet.location(site)));
        }
        let fault = if at_root { "has no element" } else { "comes after its element's content" };
        let text = format!("the attribute `{name}` {fault}, so it is left out");
        let code = if at_root { code::ATTRIBUTE_WITHOUT_ELEMENT } else { code::LATE_ATTRIBUTE };
        results.add_message(Message { text, is_warning: true, code, site, source: None });
        Ok(())
    }

    /// A unit's output, for an element that shows it from now on.
    fn open_hole(&mut self, unit: UnitId, place: Place) -> Option<Rc<[Item]>> {
        let Parts { forest, recorder, .. } = self.host.parts();
        if forest[place.tree].is_transient() {
            // Such a tree is never patched: the code that looks at it runs again instead.
            recorder.read_output(unit);
        } else if recorder.is_live() {
            let mut shown_in = mem::take(recorder.shown_in(unit));
            // An earlier place in the same element is needed only while it may have a stretch.
            let is_replaced = |old: &&mut Place| {
                let through = &recorder.units()[old.through];
                (old.tree, old.element) == (place.tree, place.element)
                    && (old.through == place.through
                        || through.segment().is_none()
                        || through.state() == State::Dropped)
            };
            if let Some(old) = shown_in.iter_mut().rev().take(RECENT_PLACES).find(is_replaced) {
                *old = place;
            } else {
                // Weeding the list only when it is full keeps that to constant amortized time.
                if shown_in.len() == shown_in.capacity() {
                    shown_in.sort_unstable();
                    shown_in.dedup();
                    shown_in.retain(|old| forest[old.tree].made_from(old.element).is_some());
                    shown_in.reserve(shown_in.len());
                }
                shown_in.push(place);
            }
            *recorder.shown_in(unit) = shown_in;
        }
        recorder.units()[unit].output().cloned()
    }
}
